"""A local search for sizes: enlarge pipes until every head is met, then reduce others while all heads stay met."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.supply.sizing.problem import FLOW_EXPONENT, SizingProblem, Trial
from geohydro.supply.toolkit import State

_ALL_WATCHED = 80
"""Up to this many required heads, the search follows them all."""
_MOST_WATCHED = 400
_MOST_BYPASSED = 400
"""Beyond this many links in loops, the search ignores that a change of size diverts flow around the loop."""


def _as_added_loss(ratio: Floats, bypass: Floats) -> Floats:
    """The added loss that moves the heads as multiplying a link's resistance by `ratio` does, as a share of its loss.

    In a branch it is `ratio - 1`. In a loop the flow changes too, by a factor x at which the link's new loss
    `ratio xⁿ` is what the rest of the network then gives it, `1 - n (x - 1) (1 - bypass) / bypass`.
    """
    flow = np.maximum(1, ratio ** (-1 / FLOW_EXPONENT))
    for _ in range(6):
        loss = ratio * flow**FLOW_EXPONENT
        excess = bypass * (loss - 1) + (1 - bypass) * FLOW_EXPONENT * (flow - 1)
        flow = flow - excess / (FLOW_EXPONENT * (bypass * loss / flow + 1 - bypass))
    return ratio * flow**FLOW_EXPONENT - 1 - FLOW_EXPONENT * (flow - 1)


class Descent:
    """Improves a choice of sizes in rounds.

    Each round solves the network, linearises the heads with respect to each pipe's loss, and changes many pipes at once
    on that estimate.
    """

    def __init__(self, problem: SizingProblem, flow: Floats, random: np.random.Generator) -> None:
        """`flow` is a typical flow for each link to be sized, at which the losses of its options are compared."""
        self.problem, self.random = problem, random
        model, options = problem.model, problem.options
        typical_flow = np.maximum(flow, 0.3e-3 * np.pi / 4 * options.bore[:, 0] ** 2)[:, None]
        self.resistance = problem.losses(typical_flow, options.links[:, None], options.bore, options.roughness)
        self.columns = np.arange(options.size.shape[1])
        count = len(model.nodes)
        rows = np.concatenate([model.start, model.end, model.start, model.end, np.arange(count)])
        columns = np.concatenate([model.start, model.end, model.end, model.start, np.arange(count)])
        cells, self._cell = np.unique(columns * count + rows, return_inverse=True)
        pointers = np.searchsorted(cells // count, np.arange(count + 1))
        self._matrix = csc_array((np.ones(len(cells)), cells % count, pointers), shape=(count, count))
        looped = np.flatnonzero(problem.in_loop[options.links])
        self._looped = looped = looped if len(looped) <= _MOST_BYPASSED else looped[:0]
        self._unit_flows = np.zeros((count, len(looped)), order="F")
        for ends, sign in ((model.start, 1), (model.end, -1)):
            self._unit_flows[ends[options.links[looped]], np.arange(len(looped))] = sign

    def run(
        self, choice: Ints, rounds: int, trims: int, held: Flags | None = None, seen: set[int] | None = None
    ) -> Trial | None:
        """The best trial found in some rounds. Only the first `trims` rounds also reduce pipes.

        The `held` links keep their sizes as long as others can make up for them. The search stops at a choice whose
        hash is in `seen`.
        """
        best, own = None, set()
        held = np.zeros(len(choice), bool) if held is None else held
        for turn in range(rounds):
            key = hash(tuple(choice.tolist()))
            if seen is not None and key in seen and turn:
                break
            trims = 0 if key in own else trims
            own.add(key)
            if (trial := self.problem.trial(choice)) is None:
                break
            best = trial if best is None or trial.rank < best.rank else best
            choice = self._step(trial, held, turn < trims)
            if held.any() and np.array_equal(choice, trial.choice):
                held = np.zeros(len(choice), bool)
                choice = self._step(trial, held, turn < trims)
            if np.array_equal(choice, trial.choice):
                break
        if seen is not None:
            seen |= own
        return best

    def neighbours(self, choice: Ints, flow: Floats) -> tuple[Ints, Ints]:
        """For each link, the next larger and the next cheaper option that can carry `flow`, or its own if there is
        none.
        """
        options = self.problem.options
        able = options.real & (options.capacity >= np.minimum(flow, options.capacity.max(axis=1))[:, None])
        too_fast = ~options.of(able, choice)
        wider = self.resistance < options.of(self.resistance, choice)[:, None]
        larger, cheaper = able & (self.columns > choice[:, None]), able & (self.columns < choice[:, None])
        larger &= wider | too_fast[:, None]
        up = np.where(larger.any(axis=1), larger.argmax(axis=1), choice)
        return up, np.where(cheaper.any(axis=1), self.columns[-1] - cheaper[:, ::-1].argmax(axis=1), choice)

    def _step(self, trial: Trial, held: Flags, trim: bool) -> Ints:
        options, choice = self.problem.options, trial.choice.copy()
        up, down = self.neighbours(choice, trial.flow)
        margin, effect, bypass = self._linearised(trial)
        resistance, cost = options.of(self.resistance, choice), options.of(options.cost, choice)
        rise, fall = _as_added_loss(
            np.array([options.of(self.resistance, to) for to in (up, down)]) / resistance, bypass
        )

        forced = (trial.flow > options.of(options.capacity, choice)) & ~held
        margin += rise[forced] @ effect[forced]
        able = np.flatnonzero((up != choice) & ~held & ~forced)
        extra_cost = (options.of(options.cost, up) - cost)[able]
        enlarged = np.union1d(
            np.flatnonzero(forced), able[self._pick_enlargements(margin, effect[able] * rise[able, None], extra_cost)]
        )
        choice[enlarged] = up[enlarged]
        if trim:
            able = np.flatnonzero((down != trial.choice) & ~held & (choice == trial.choice))
            saving = (cost - options.of(options.cost, down))[able]
            reduced = able[self._pick_reductions(margin, effect[able] * fall[able, None], saving)]
            choice[reduced] = down[reduced]
        return choice

    def _pick_enlargements(self, margin: Floats, change: Floats, price: Floats) -> list[int]:
        """Pick the enlargements that remove the shortfalls at the least price per metre of head. Updates `margin` in
        place.
        """
        taken: list[int] = []
        price = np.maximum(price, 1e-9) * self.random.uniform(1, 1.1, len(price))
        while len(price) and len(short := np.flatnonzero(margin < 0)):
            gain = np.minimum(change[:, short], -margin[short]).sum(axis=1)
            gain[taken] = 0
            if gain[best := int(np.argmax(gain / price))] <= 1e-9:
                break
            margin += change[best]
            taken.append(best)
        return taken

    def _pick_reductions(self, margin: Floats, change: Floats, saving: Floats) -> list[int]:
        """Pick the reductions that the margins can bear, starting with those that save most for the margin that they
        use.
        """
        room = np.maximum(margin, 0) + 1e-9
        used = (-change / room).max(axis=1, initial=0)
        worth = saving / (used + 0.1) * self.random.uniform(1, 1.5, len(saving))
        bearable, taken = np.flatnonzero(used <= 1), []
        for step in bearable[np.argsort(-worth[bearable], kind="stable")].tolist():
            if (left := room + change[step]).min(initial=0) >= 0:
                room = left
                taken.append(step)
        return taken

    def _watched(self, trial: Trial) -> Flags:
        """The required heads that may govern the sizes.

        In a large network these are the points whose margin is no larger than any neighbour's, and of those the
        smallest.
        """
        margin, model = trial.margin, self.problem.model
        watched = np.isfinite(margin)
        if watched.sum() <= _ALL_WATCHED:
            return watched
        for one, other in ((model.start, model.end), (model.end, model.start)):
            scenario, link = np.nonzero(margin[:, one] > margin[:, other] + 1e-9)
            watched[scenario, one[link]] = False
        if watched.sum() > _MOST_WATCHED:
            watched &= margin <= np.partition(margin[watched], _MOST_WATCHED)[_MOST_WATCHED]
        return watched

    def _linearised(self, trial: Trial) -> tuple[Floats, Floats, Floats]:
        """A linear model of the network about a trial, as three arrays.

        The first holds the watched margins. The second, with a row for each link, holds the change of each margin if
        that link's loss were added once more. The third holds the share of a change of flow between each link's ends
        that the rest of the network would take.
        """
        problem, model, links = self.problem, self.problem.model, self.problem.options.links
        watched, effects = self._watched(trial), [np.empty((len(links), 0))]
        start, end, bypass = model.start[links], model.end[links], np.zeros(len(links))
        for scenario in np.flatnonzero(watched.any(axis=1)).tolist():
            steady = trial.states[scenario]
            conductance, pinned = 1 / problem.slopes(steady), model.fixed.astype(float)
            pinned[model.end[problem.reducing & (steady.state == State.ACTIVE)]] = 1
            self._matrix.data = np.bincount(
                self._cell, np.concatenate([conductance, conductance, -conductance, -conductance, pinned * 1e12])
            )
            factors = splu(self._matrix, permc_spec="MMD_AT_PLUS_A")
            response = factors.solve(self._unit_demands(np.flatnonzero(watched[scenario])))
            if len(effects) == 1 and len(looped := self._looped):
                across, own = factors.solve(self._unit_flows), np.arange(len(looped))
                bypass[looped] = (
                    1 - (across[start[looped], own] - across[end[looped], own]) * conductance[links[looped]]
                )
            loss = np.nan_to_num(steady.head[start] - steady.head[end])
            effects.append((response[start] - response[end]) * (conductance[links] * loss)[:, None])
        return trial.margin[watched], np.hstack(effects), np.clip(bypass, 0, 1 - 1e-9)

    def _unit_demands(self, points: Ints) -> Floats:
        weights = self.problem.weights
        if len(points) and points[-1] >= weights.shape[1]:
            return weights[points].toarray().T
        loads = np.zeros((weights.shape[1], len(points)), order="F")
        loads[points, np.arange(len(points))] = 1
        return loads
