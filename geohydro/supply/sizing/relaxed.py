"""The relaxed sizing problem, in which a link may be split among several sizes.

For given flows this is a linear programme. The programme may also shift the flows a little.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, coo_array, diags_array, eye_array

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.supply.sizing.problem import FLOW_EXPONENT, SizingProblem
from geohydro.supply.solver import Steady
from geohydro.supply.toolkit import State

_SOLVES_PER_SCENARIO = 15
"""What one scenario of a programme counts for in the budget."""
_HOPELESS = 3.0
"""An option is left out if it alone would lose this many times the available head."""
_NEGLIGIBLE = 0.02
"""An option is ample if, taken in every link, it would lose less than this share of the head. Wider ones are left out.
"""
_WINDOW = 3
"""Only the options within this many sizes of the last choice are considered."""


@dataclass(frozen=True)
class Mix:
    """A solution of the programme. `share` is the part of each link's length that each of its options takes."""

    share: Floats
    cost: float
    """The cost of the pipes, plus the penalty for any shortfall."""
    flows: list[Floats]

    @property
    def rounded(self) -> Ints:
        """For each link, the option that takes most of its length."""
        return self.share.argmax(axis=1)


class Relaxation:
    """The programme, linearised about `states` that the solver has just found with the sizes that it now holds.

    The unknowns are the shares of the options; then for each scenario the heads, the shifts of the flows, and priced
    slacks on each link's loss (up, down), on each link's capacity and on each required head.
    """

    def __init__(self, problem: SizingProblem, scenarios: Ints, states: list[Steady]) -> None:
        self.problem, self.scenarios, self.states = problem, scenarios, states
        self.slopes = [problem.slopes(state) for state in states]
        model, options = problem.model, problem.options
        self.nodes, self.links = len(model.nodes), len(model.links)
        ends = (np.tile(np.arange(self.links), 2), np.concatenate([model.start, model.end]))
        self.incidence = coo_array((np.repeat([1.0, -1.0], self.links), ends), (self.links, self.nodes)).tocsr()
        self.scale = max(options.cost[:, 0].sum(), 1e-3 * options.cost[:, -1].sum(), 1.0) / 1000
        self.price = 1000 + options.cost[:, -1].sum() / self.scale / 10
        heads, is_required = np.array([state.head for state in states]), problem.required[np.isfinite(problem.required)]
        self.span = max(np.nanmax(heads) - is_required.min(initial=np.inf), 1.0)

    def solve(self, before: Mix | None = None, flow_shift: float = 0.0, cut: Flags | None = None) -> Mix | None:
        """The cheapest mix whose flows differ from those `before` by at most the share `flow_shift`.

        The `cut` links may lose any head.
        """
        problem, options = self.problem, self.problem.options
        problem.spent += _SOLVES_PER_SCENARIO * len(self.states)
        flows = [state.flow for state in self.states] if before is None else before.flows
        links = options.links[:, None]
        losses = [problem.losses(flow[links], links, options.bore, options.roughness) for flow in flows]
        row, option = np.nonzero(self._useful(flows, losses, flow_shift, before))
        unknown, count = np.arange(len(row)), len(options.links)
        loose = np.zeros(self.links, bool) if cut is None else cut

        blocks = [
            self._block(at, flows[at], losses[at], row, option, before, flow_shift, loose) for at in range(len(flows))
        ]
        whole = coo_array((np.ones(len(row)), (row, unknown)), (count, len(row)))
        equal = [[whole, *[None] * len(blocks)]]
        below: list[list[coo_array | None]] = []
        for at, block in enumerate(blocks):
            for rows, (of_shares, own) in ((equal, block.equal), (below, block.below)):
                rows.append([of_shares, *(own if other == at else None for other in range(len(blocks)))])
        found = linprog(
            np.concatenate([options.cost[row, option] / self.scale, *(block.price for block in blocks)]),
            A_ub=block_array(below),
            b_ub=np.concatenate([block.at_most for block in blocks]),
            A_eq=block_array(equal),
            b_eq=np.concatenate([np.ones(count), *(block.equal_to for block in blocks)]),
            bounds=np.vstack([np.tile([0, np.inf], (len(row), 1)), *(block.bounds for block in blocks)]),
            method="highs-ds",
        )
        if not found.success:
            return None
        share = np.zeros(options.cost.shape)
        share[row, option] = found.x[: len(row)]
        shifts = found.x[len(row) :].reshape(len(blocks), -1)[:, self.nodes : self.nodes + self.links]
        return Mix(share, found.fun * self.scale, [flow + shift for flow, shift in zip(flows, shifts, strict=True)])

    def _useful(self, flows: list[Floats], losses: list[Floats], flow_shift: float, before: Mix | None) -> Flags:
        """The options that get an unknown: those large enough for the flow, and near the last choice, if any."""
        options = self.problem.options
        least = np.abs(flows)[:, options.links].max(axis=0) * (1 - flow_shift * self.problem.in_loop[options.links])
        able = (
            options.real & (options.capacity >= least[:, None]) & (np.abs(losses).max(axis=0) < _HOPELESS * self.span)
        )
        ample = able & (np.abs(losses).max(axis=0) < _NEGLIGIBLE * self.span / len(able))
        ample &= options.capacity >= least[:, None] * (1 + flow_shift) / (1 - flow_shift)
        able &= ample.cumsum(axis=1) - ample == 0
        able[np.arange(len(able)), options.count - 1] |= ~able.any(axis=1)
        if before is None:
            return able
        rank = able.cumsum(axis=1)
        return able & (np.abs(rank - options.of(rank, before.rounded)[:, None]) <= _WINDOW)

    def _block(
        self,
        at: int,
        flow: Floats,
        loss: Floats,
        row: Ints,
        option: Ints,
        before: Mix | None,
        flow_shift: float,
        cut: Flags,
    ) -> "_Block":
        problem, model, options, steady = self.problem, self.problem.model, self.problem.options, self.states[at]
        free, unknown, shape = options.links, np.arange(len(row)), (self.links, len(row))
        slope = self.slopes[at].copy()
        given = np.nan_to_num(self.incidence @ steady.head) + slope * (flow - steady.flow)
        shut = (steady.state <= State.CLOSED) | np.isnan(self.incidence @ steady.head) | cut
        holding = problem.regulating & (steady.state == State.ACTIVE)
        throttles = holding | problem.reducing
        if before is not None:
            slope[free] = (
                FLOW_EXPONENT * np.abs((before.share * loss).sum(axis=1)) / np.maximum(np.abs(flow[free]), 1e-3)
            )
        slope[shut | throttles], given[shut | throttles], given[free] = 0, 0, 0
        moves = problem.in_loop & ~shut & ~holding
        step = moves * flow_shift * (np.abs(flow) + 0.05 * np.abs(flow[moves]).sum() / max(moves.sum(), 1))

        required = problem.required[self.scenarios[at]]
        points = np.flatnonzero(np.isfinite(problem.required).any(axis=0))
        is_required = np.isfinite(required[points]) & ~np.isnan(problem.weights[points] @ steady.head)
        one, junctions = eye_array(self.links, format="csr"), self.incidence.T.tocsr()[np.flatnonzero(~model.fixed)]
        none = coo_array((self.links, len(free) + len(points)))
        equal = (
            coo_array((-loss[row, option], (free[row], unknown)), (self.links + junctions.shape[0], len(row))),
            block_array([[self.incidence, -diags_array(slope), -one, one, none], [None, junctions, None, None, None]]),
        )
        # A capacity is held as a share of the flow at hand, so that its slack is priced like a metre of head.
        size = np.abs(flow[free]) + step[free] + 1e-3
        carried = -np.minimum(options.capacity[row, option] / size[row], 2)
        along = diags_array(np.sign(flow[free]) / size) @ one[free]
        unused = coo_array((len(free), 2 * self.links))
        below = (
            coo_array((carried, (row, unknown)), (len(free) + len(points), shape[1])),
            block_array(
                [
                    [None, along, unused, -eye_array(len(free)), None],
                    [-problem.weights[points], None, None, None, -eye_array(len(points))],
                ]
            ),
        )
        top = np.where(model.fixed, steady.head, np.inf)
        kept = problem.reducing & ~shut
        np.minimum.at(top, model.end[kept], model.node("axis")[model.end[kept]] + problem.setting[kept])
        slacks = np.concatenate([~(shut | throttles), ~shut, ~shut[free], is_required])
        return _Block(
            equal,
            np.concatenate([given, np.zeros(junctions.shape[0])]),
            below,
            np.concatenate([-np.abs(flow[free]) / size, -np.where(is_required, required[points], 0)]),
            np.concatenate([np.zeros(self.nodes + self.links), self.price * slacks]),
            np.column_stack(
                [
                    np.concatenate([np.where(model.fixed, steady.head, -np.inf), -step, np.zeros(len(slacks))]),
                    np.concatenate([top, step, np.full(len(slacks), np.inf)]),
                ]
            ),
        )


@dataclass(frozen=True)
class _Block:
    """The constraints of one scenario. Each pair of matrices is over the shares and over its own unknowns."""

    equal: tuple[coo_array, coo_array]
    equal_to: Floats
    below: tuple[coo_array, coo_array]
    at_most: Floats
    price: Floats
    bounds: Floats
