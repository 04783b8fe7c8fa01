"""The sizing problem: the options of each pipe, the heads to be met, and the trial of one choice of options."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.tree import Tree
from geohydro.supply.friction import design_gradient, velocity_head
from geohydro.supply.solver import Solver, Steady
from geohydro.supply.toolkit import State

FLOW_EXPONENT = 1.85
"""A loss grows about as this power of the flow."""
_LEAST_FLOW_LPS = 0.01
_FLATTEST, _STEEPEST = 1e-7, 1e6
"""Bounds of a link's slope, in m for 1 L/s."""


@dataclass(frozen=True)
class Options:
    """The pipes that each link to be sized may take, the cheapest first. A row is padded with its last option."""

    links: Ints
    count: Ints
    size: Ints
    """Rows of the catalogue."""
    bore: Floats
    roughness: Floats
    cost: Floats
    """Of the whole link, in €."""
    capacity: Floats
    """The highest flow, in L/s."""

    @cached_property
    def real(self) -> Flags:
        """Which cells of the tables are options, and not padding."""
        return np.arange(self.size.shape[1]) < self.count[:, None]

    @cached_property
    def _rows(self) -> Ints:
        return np.arange(len(self.links))

    def of(self, table: np.ndarray, choice: Ints) -> np.ndarray:
        """From a table like `cost`, the value of each link's chosen option."""
        return table[self._rows, choice]


@dataclass(frozen=True)
class Trial:
    """A choice of one option for each link, solved in every scenario."""

    choice: Ints
    cost: float
    states: list[Steady]
    margin: Floats
    """The head above the required one, in m, with a row for each scenario and a column for each point."""
    flow: Floats
    """The largest flow of any scenario in each link to be sized."""
    fault: float
    """The sum of the shortfalls of head in m, and of the shares by which flows pass their capacities."""

    @property
    def rank(self) -> tuple[float, float]:
        """The key by which trials are compared. The lower is the better."""
        return self.fault, self.cost


class SizingProblem:
    """The options, demands and required heads of a network, with the solver that tries them.

    Heads are required at points: first the nodes, and then the ridges between them.

    `weights` gives the head at each point from those at the nodes; `demands` and `required` have a row for each
    scenario, and `required` is -inf where nothing is asked. `spent` counts the solves.
    """

    def __init__(self, solver: Solver, options: Options, demands: Floats, weights: csr_array, required: Floats) -> None:
        self.solver, self.model, self.options = solver, solver.model, options
        self.demands, self.weights, self.required = demands, weights, required
        self.spent, self.exact = 0, False
        model = self.model
        self.kind, self.setting, self.zeta = (
            model.links["kind"].to_numpy(object),
            model.link("setting"),
            model.link("zeta"),
        )
        self.pumps = np.flatnonzero(model.is_kind("pump"))
        self.reducing = model.is_kind("prv") & ~np.isnan(self.setting)
        self.regulating = model.is_kind("psv", "fcv")
        self._has_length = solver.length > 0

    @cached_property
    def in_loop(self) -> Flags:
        """The links whose flow depends on the sizes: those in a loop, or on a path between two sources."""
        model, usable = self.model, self.model.link("closed") == 0
        tree = Tree.grow(len(model.nodes), model.start, model.end, np.flatnonzero(model.fixed), usable)
        chord = usable & ~np.isin(np.arange(len(usable)), tree.link)
        marks = np.random.default_rng(0).integers(1, 2**30, len(chord)) * chord
        ends = np.bincount(model.start, marks, len(model.nodes)) - np.bincount(model.end, marks, len(model.nodes))
        chord[tree.link[tree.children]] = tree.from_leaves(ends)[tree.children] != 0
        return chord

    def solved(self, bore: Floats, roughness: Floats, scenarios: Ints | range) -> list[Steady] | None:
        """The states of some scenarios with these pipes, or None if one has no solution."""
        self.solver.resize(self.options.links, bore, roughness)
        states = []
        for scenario in scenarios:
            self.spent += 1
            steady = self.solver.solve(self.demands[scenario], exact=self.exact)
            if steady is None or steady.starved.any():
                return None
            states.append(steady)
        return states

    def trial(self, choice: Ints) -> Trial | None:
        """Solve a choice in every scenario. Returns None if a scenario has no solution."""
        options = self.options
        bore, roughness = options.of(options.bore, choice), options.of(options.roughness, choice)
        if (states := self.solved(bore, roughness, range(len(self.demands)))) is None:
            return None
        heads = np.array([state.head for state in states])
        margin = (heads if heads.shape[1] == self.required.shape[1] else heads @ self.weights.T) - self.required
        margin[np.isnan(margin)] = np.inf
        flow = np.abs([state.flow[options.links] for state in states]).max(axis=0)
        fault = np.maximum(flow / options.of(options.capacity, choice) - 1, 0).sum() - margin[margin < 0].sum()
        return Trial(choice, float(options.of(options.cost, choice).sum()), states, margin, flow, float(fault))

    def losses(self, flow: Floats, links: Ints, bore: Floats, roughness: Floats) -> Floats:
        """The losses of some pipes, with the sign of the flow. The arrays may have a column for each option."""
        friction = design_gradient(flow, bore, roughness, self.solver.law) * self.solver.length[links]
        return np.sign(flow) * (friction + self.zeta[links] * velocity_head(flow, bore))

    def slopes(self, steady: Steady) -> Floats:
        """How each link's loss grows with its flow, in m for 1 L/s, at the sizes that the solver holds."""
        model, flow = self.model, np.maximum(np.abs(steady.flow), _LEAST_FLOW_LPS)
        loss, pipes = np.abs(np.nan_to_num(steady.head[model.start] - steady.head[model.end])), self._has_length
        loss[pipes] = self.losses(
            flow[pipes], np.flatnonzero(pipes), self.solver.bore[pipes], self.solver.roughness[pipes]
        )
        slope = FLOW_EXPONENT * loss / flow
        for pump in self.pumps.tolist():
            slope[pump] = self._pump_slope(pump, flow[pump], loss[pump])
        held = (steady.state <= State.CLOSED) | ((self.regulating | self.reducing) & (steady.state == State.ACTIVE))
        return np.where(held, _STEEPEST, np.clip(slope, _FLATTEST, _STEEPEST))

    def _pump_slope(self, pump: int, flow: float, lift: float) -> float:
        curve = self.model.curves.get(self.model.links["curve"].iloc[pump])
        if curve is None:
            return lift / flow
        speed = self.setting[pump]
        if len(curve) == 1:
            return 2 * curve[0, 1] * flow / (3 * curve[0, 0] ** 2)
        piece = np.clip(np.searchsorted(curve[:, 0], flow / speed), 1, len(curve) - 1)
        more, less = curve[piece] - curve[piece - 1]
        return -speed * less / more
