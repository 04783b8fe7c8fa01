"""Steady states of a model, by EPANET's gradient method."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geohydro.errors import refusal
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.locale import tr
from geohydro.settings.common import Hydraulics
from geohydro.supply.friction import SMOOTHEST_MM, design_gradient, epanet_gradient, is_native, velocity_head
from geohydro.supply.inp import Names, Units, as_text, sections
from geohydro.supply.model import PIPES, Model
from geohydro.supply.toolkit import EpanetError, Link, Node, State, Statistic, Toolkit

_TRIALS = 200
_ACCEPTED_ERROR_M = 1e-3
_OPTIONS = {"ACCURACY": 1e-4, "HEADERROR": 1e-4, "UNBALANCED": "STOP"}
_WITH_CONSTANT_POWER = {"ACCURACY": 1e-5, "HEADERROR": 0, "FLOWCHANGE": 0.003}
"""The options for a model with a pump of constant power. Such a pump stalls against a shut valve, and its head error
then never falls, so convergence is judged by the flows.
"""
_STALLED_LPS, _OVERRUN_LPS = 5e-3, 1e-3
_CORRECTIONS = 20
_CORRECTED_TO_M = 2e-5


@dataclass(frozen=True)
class Steady:
    """A steady state, with a value for each node or link of a model. A node that no water reaches has the head NaN."""

    head: Floats
    flow: Floats
    """L/s, from start to end."""
    state: Ints
    """The status of each link, as a `toolkit.State`."""
    starved: Flags
    """The nodes that draw or give water but are cut off. If there is any, the whole state is invalid."""


class Solver:
    """A model kept open in EPANET, to be solved again and again with other demands and sizes.

    EPANET has neither Colebrook-White nor local losses as a share of friction. So each pipe's length is multiplied by a
    stretch: the ratio of the loss that the settings ask for to EPANET's own. Where that ratio depends on the flow, the
    model is solved again until the two losses agree.
    """

    def __init__(self, model: Model, law: Hydraulics) -> None:
        self.model, self.law = model, law
        self.length, self.bore, self.roughness = (model.link(name) for name in ("length", "bore", "roughness"))
        self._stretch = np.full(len(model.links), 1 + law.local_loss_fraction)
        self._demand = np.zeros(len(model.nodes))
        one_way = model.is_tank("full", "empty")
        self._pipes = np.flatnonzero(model.is_kind(*PIPES))
        self._switching = np.flatnonzero(~model.is_kind("pipe") | one_way[model.start] | one_way[model.end])
        self._given_state = np.where(model.link("closed") == 1, State.CLOSED, State.OPEN)
        self._powered = powered = np.flatnonzero(model.of_constant_power & (model.link("closed") == 0))
        self._stalled = powered[:0]
        self._max_valve_flow = np.where(model.is_kind("fcv"), model.link("setting") + _OVERRUN_LPS, np.nan)
        self._fed: dict[bytes, Flags] = {}
        self._warm = False
        self.held_open = powered[:0]
        """The sustaining valves with which EPANET finds a solution only while they are held open."""

        names = Names.numbered(model)
        written = sections(model.with_links(length=self.length * self._stretch), self._demand, law, names, Units())
        options = {"TRIALS": _TRIALS} | _OPTIONS | (_WITH_CONSTANT_POWER if len(powered) else {})
        written["OPTIONS"] |= {key: [key, str(value)] for key, value in options.items()}
        written["REPORT"] = {0: ["MESSAGES", "NO"]}
        try:
            self._toolkit = toolkit = Toolkit(as_text(written))
        except EpanetError as error:
            raise refusal(
                tr("EPANET refuses the network: {error}", error=str(error)), tr("Check its pumps and valves.")
            ) from error
        self._nodes = np.array([toolkit.whole("nodeindex", name.encode()) for name in names.nodes])
        self._links = np.array([toolkit.whole("linkindex", name.encode()) for name in names.links])
        self._heads, self._flows = toolkit.reader(Node.HEAD, self._nodes), toolkit.reader(Link.FLOW, self._links)
        self._powered_flows = toolkit.reader(Link.FLOW, self._links[powered])
        self._states = toolkit.reader(Link.STATE, self._links[self._switching])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._toolkit.close()

    def resize(self, rows: Ints, bore: Floats, roughness: Floats) -> None:
        """Give some links other bores and roughnesses."""
        for what, held, new in ((Link.BORE, self.bore, bore), (Link.ROUGHNESS, self.roughness, roughness)):
            changed = held[rows] != new
            self._toolkit.write(what, self._links[rows[changed]], np.maximum(new[changed], SMOOTHEST_MM))
            held[rows] = new

    def solve(self, demand_lps: Floats, *, exact: bool = True) -> Steady | None:
        """The state under these demands, or None if it does not converge.

        Unless `exact`, each pipe keeps its last stretch, which is within about 1 % of the right one.
        """
        changed = np.flatnonzero((self._demand != demand_lps) & ~self.model.fixed)
        self._toolkit.write(Node.BASE_DEMAND, self._nodes[changed], demand_lps[changed])
        self._demand[changed] = demand_lps[changed]
        for _ in range(_CORRECTIONS):
            self._warm = (self._warm and self._converges(warm=True)) or self._converges(warm=False)
            self._warm = self._warm or (self._open_sustaining_valves() and self._converges(warm=False))
            if not self._warm:
                return None
            flow = self._flows()
            if not exact or is_native(self.law) or not self._correct_stretches(flow):
                return self._steady(flow)
        return None

    def _open_sustaining_valves(self) -> bool:
        """Hold open each pressure-sustaining valve that is the only feed of a zone. Returns whether that changed any.

        EPANET starts with them throttling, which leaves that zone with no head to work from, and may then give up.
        """
        model, usable = self.model, self.model.link("closed") == 0
        sustaining = model.is_kind("psv") & usable & ~np.isnan(model.link("setting"))
        if len(self.held_open) or not sustaining.any():
            return False
        self.held_open = np.flatnonzero(sustaining & ~model.fed(usable & ~sustaining)[model.end])
        self._toolkit.write(Link.FIRST_STATUS, self._links[self.held_open], np.ones(len(self.held_open)))
        return len(self.held_open) > 0

    def _converges(self, warm: bool) -> bool:
        """Solve once, and tell whether the solution converged.

        With no demand the flows never reach a relative accuracy, so such a solve is judged by its heads alone.
        """
        toolkit = self._toolkit
        if not toolkit.solve(warm):
            return False
        settled = toolkit.get("statistic", Statistic.TRIALS) <= _TRIALS
        before, self._stalled = self._stalled, self._powered[self._powered_flows() < _STALLED_LPS]
        if (warm and not np.array_equal(before, self._stalled)) or (self._demand.any() and not settled):
            return False
        trusted = settled and not len(self._stalled)
        return (toolkit.get("statistic", Statistic.HEAD_ERROR) if trusted else self._pipe_error()) <= _ACCEPTED_ERROR_M

    def _pipe_error(self) -> float:
        """The largest difference between a flowing pipe's loss and the fall of head between its ends."""
        flow, head = self._flows(), self._heads()
        rows = self._pipes[flow[self._pipes] != 0]
        loss = epanet_gradient(flow[rows], self.bore[rows], self.roughness[rows], self.law) * self._stretch[rows]
        loss = loss * self.length[rows] + self.model.link("zeta")[rows] * velocity_head(flow[rows], self.bore[rows])
        fall = (head[self.model.start[rows]] - head[self.model.end[rows]]) * np.sign(flow[rows])
        return float(np.max(np.abs(fall - loss) / (1 + loss), initial=0))

    def _correct_stretches(self, flow: Floats) -> bool:
        """Correct the stretch of each pipe whose loss differs from the friction law's. Returns whether any did."""
        rows = self._pipes[flow[self._pipes] != 0]
        pipe = (flow[rows], self.bore[rows], self.roughness[rows], self.law)
        of_epanet, of_law = epanet_gradient(*pipe), design_gradient(*pipe)
        off = np.abs(of_law - of_epanet * self._stretch[rows]) * self.length[rows] > _CORRECTED_TO_M * (1 + of_law)
        rows = rows[off]
        self._stretch[rows] = of_law[off] / of_epanet[off]
        self._toolkit.write(Link.LENGTH, self._links[rows], self.length[rows] * self._stretch[rows])
        return len(rows) > 0

    def _steady(self, flow: Floats) -> Steady | None:
        state, head = self._given_state.copy(), self._heads()
        if not np.isfinite(head.sum() + flow.sum()):
            self._warm = False
            return None
        state[self._switching] = self._states()
        state[self._stalled] = State.CANNOT_LIFT
        # EPANET forces through a flow-control valve what is drawn beyond it, at a loss of kilometres.
        flowing = (state > State.CLOSED) & ~(flow > self._max_valve_flow)
        if len(held := self.held_open):  # one that cannot keep its pressure would pass less than is drawn
            inlet = self.model.start[held]
            flowing[held] &= head[inlet] >= self.model.node("axis")[inlet] + self.model.link("setting")[held]
        if (key := flowing[self._switching].tobytes()) not in self._fed:
            self._fed[key] = self.model.fed(flowing)
        fed = self._fed[key]
        flow = np.where(flowing & fed[self.model.start], flow, 0.0)
        return Steady(np.where(fed, head, np.nan), flow, state, ~fed & (self._demand != 0))
