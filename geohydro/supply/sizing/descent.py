"""From any choice to a good one nearby: enlarge until every head is met, then reduce while they all still are."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.supply.sizing.problem import POWER, SizingProblem, Trial
from geohydro.supply.toolkit import State

_ALL_WATCHED = 80
_MOST_WATCHED = 400
_MOST_BYPASSED = 400


def _as_added_loss(ratio: Floats, bypass: Floats) -> Floats:
    """The loss, as a share of its own, whose adding to a link moves the heads as `ratio` times its resistance does.

    In a branch it is `ratio - 1`. In a loop the flow changes too, by a factor x at which the link's new loss
    `ratio xⁿ` is what the rest of the network then gives it, `1 - n (x - 1) (1 - bypass) / bypass`.
    """
    flow = np.maximum(1, ratio ** (-1 / POWER))
    for _ in range(6):
        loss = ratio * flow**POWER
        excess = bypass * (loss - 1) + (1 - bypass) * POWER * (flow - 1)
        flow = flow - excess / (POWER * (bypass * loss / flow + 1 - bypass))
    return ratio * flow**POWER - 1 - POWER * (flow - 1)


class Descent:
    """Each round solves the network, finds how the heads answer to each pipe's loss, and takes many steps on that."""

    def __init__(self, problem: SizingProblem, flow: Floats, random: np.random.Generator) -> None:
        """`flow` is one that each link to be sized may well carry: its options are compared at that."""
        self.problem, self.random = problem, random
        model, options = problem.model, problem.options
        usual = np.maximum(flow, 0.3e-3 * np.pi / 4 * options.bore[:, 0] ** 2)[:, None]
        self.resistance = problem.losses(usual, options.links[:, None], options.bore, options.roughness)
        self.columns = np.arange(options.size.shape[1])
        count = len(model.nodes)
        rows = np.concatenate([model.start, model.end, model.start, model.end, np.arange(count)])
        columns = np.concatenate([model.start, model.end, model.end, model.start, np.arange(count)])
        cells, self._cell = np.unique(columns * count + rows, return_inverse=True)
        pointers = np.searchsorted(cells // count, np.arange(count + 1))
        self._matrix = csc_array((np.ones(len(cells)), cells % count, pointers), shape=(count, count))
        looped = np.flatnonzero(problem.in_loop[options.links])
        self._looped = looped = looped if len(looped) <= _MOST_BYPASSED else looped[:0]
        self._dipoles = np.zeros((count, len(looped)), order="F")
        for ends, sign in ((model.start, 1), (model.end, -1)):
            self._dipoles[ends[options.links[looped]], np.arange(len(looped))] = sign

    def run(
        self, choice: Ints, rounds: int, trims: int, held: Flags | None = None, seen: set[int] | None = None
    ) -> Trial | None:
        """The best trial of some rounds, of which the first `trims` also reduce pipes.

        The `held` links stay as they are while others can make up for them. It stops at a choice that is in `seen`.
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
        """Each link's next larger option and its next cheaper one that can carry `flow`; its own if there is none."""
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
        dearer = (options.of(options.cost, up) - cost)[able]
        enlarged = np.union1d(np.flatnonzero(forced), able[self._mend(margin, effect[able] * rise[able, None], dearer)])
        choice[enlarged] = up[enlarged]
        if trim:
            able = np.flatnonzero((down != trial.choice) & ~held & (choice == trial.choice))
            saving = (cost - options.of(options.cost, down))[able]
            reduced = able[self._trim(margin, effect[able] * fall[able, None], saving)]
            choice[reduced] = down[reduced]
        return choice

    def _mend(self, margin: Floats, change: Floats, price: Floats) -> list[int]:
        """The steps that make up the shortfalls at the least price for a metre. `margin` follows them."""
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

    def _trim(self, margin: Floats, change: Floats, saving: Floats) -> list[int]:
        """The steps that the margins can bear, first those that save the most for the share of margin that they use."""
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
        """The requirements that may bind: in a large network, those that no neighbour beats, and the closest."""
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
        """The watched margins; link by margin, the change of each were the link's loss added again; and the share of a
        change of flow between each link's ends that the rest of the network would take.
        """
        problem, model, links = self.problem, self.problem.model, self.problem.options.links
        watched, effects = self._watched(trial), [np.empty((len(links), 0))]
        start, end, bypass = model.start[links], model.end[links], np.zeros(len(links))
        for scenario in np.flatnonzero(watched.any(axis=1)).tolist():
            steady = trial.states[scenario]
            ease, pinned = 1 / problem.slopes(steady), model.fixed.astype(float)
            pinned[model.end[problem.reducing & (steady.state == State.ACTIVE)]] = 1
            self._matrix.data = np.bincount(self._cell, np.concatenate([ease, ease, -ease, -ease, pinned * 1e12]))
            factors = splu(self._matrix, permc_spec="MMD_AT_PLUS_A")
            answer = factors.solve(self._loads(np.flatnonzero(watched[scenario])))
            if len(effects) == 1 and len(looped := self._looped):
                across, own = factors.solve(self._dipoles), np.arange(len(looped))
                bypass[looped] = 1 - (across[start[looped], own] - across[end[looped], own]) * ease[links[looped]]
            loss = np.nan_to_num(steady.head[start] - steady.head[end])
            effects.append((answer[start] - answer[end]) * (ease[links] * loss)[:, None])
        return trial.margin[watched], np.hstack(effects), np.clip(bypass, 0, 1 - 1e-9)

    def _loads(self, points: Ints) -> Floats:
        weights = self.problem.weights
        if len(points) and points[-1] >= weights.shape[1]:
            return weights[points].toarray().T
        loads = np.zeros((weights.shape[1], len(points)), order="F")
        loads[points, np.arange(len(points))] = 1
        return loads
