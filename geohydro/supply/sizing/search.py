"""The search for the cheapest sizes.

In a looped network the cheapest design is nearly a tree, with the smallest pipes closing its loops. So the first part
of the budget goes on finding that tree. Each spanning tree that is tried is sized by linear programmes, which then
shift its flows so that the cost falls.

The rest of the budget goes on the best designs so far: a few pipes are changed at random, and a descent repairs the
heads that then fail.
"""

from itertools import islice

import numpy as np
from networkx.utils import UnionFind

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.progress import Progress
from geohydro.supply.sizing.descent import Descent
from geohydro.supply.sizing.problem import SizingProblem, Trial
from geohydro.supply.sizing.relaxed import Mix, Relaxation

_TREE_BUDGET_SHARE = 0.6
"""The share of the budget that goes on trying spanning trees."""
_FLOW_SHIFTS = (0.4, 0.2, 0.07)
"""The shares by which successive linear programmes may shift the flows."""
_MOST_SCENARIOS = 4
_PROMISING = 1.02
_NEAR_CHEAPEST = 1.02
"""A design this close to the cost of the smallest pipes is not worth trying other trees or starts for."""
_MOST_STARTS = 4
_PATIENCE = 2000
_FEW_PIPES, _SAMPLES, _SWAPS, _NEAR = 16, 200_000, 1000, 0.97
_CUT_MM = 5.0
"""The bore that stands for a link left out of a spanning tree."""
_MOST_ROUNDS = 60


class Search:
    def __init__(self, problem: SizingProblem, largest: Trial, seed: int) -> None:
        """`largest` is the trial of every link's last option."""
        self.problem, self.best, self.largest = problem, largest, largest
        self.random = np.random.default_rng(seed)
        self.descent = Descent(problem, largest.flow, self.random)
        self.scenarios: Ints = np.array([0])
        self._starts: list[Trial] = []
        self.looped = np.flatnonzero(problem.in_loop[problem.options.links])

    def _record(self, trial: Trial | None) -> Trial | None:
        """Record a trial as the best if it is, and return it."""
        if trial is not None and trial.rank < self.best.rank:
            self.best = trial
        return trial

    def _descend_from(self, choice: Ints) -> Trial | None:
        """Run a descent from a choice, and keep its result among the starts for later improvement."""
        if trial := self._record(self.descent.run(choice, _MOST_ROUNDS, 5)):
            self._starts = sorted([*self._starts, trial], key=lambda start: start.rank)[:_MOST_STARTS]
        return trial

    def relaxed(self, choice: Ints, cut: Flags | None = None, flow_shifts: tuple[float, ...] = (0.0,)) -> Mix | None:
        """Solve one linear programme for each of the `flow_shifts`, starting from the flows of a choice.

        The `cut` links are narrowed so that they carry next to nothing.
        """
        problem, options = self.problem, self.problem.options
        bore = options.of(options.bore, choice)
        bore = bore if cut is None else np.where(cut[options.links], _CUT_MM, bore)
        if (states := problem.solved(bore, options.of(options.roughness, choice), self.scenarios)) is None:
            return None
        relaxation, mix = Relaxation(problem, self.scenarios, states), None
        if flow_shifts[0]:
            mix = Mix(np.eye(options.size.shape[1])[choice], np.inf, [state.flow for state in states])
        for flow_shift in flow_shifts:
            if (mix := relaxation.solve(mix, flow_shift, cut)) is None:
                break
        return mix

    def begin(self) -> Trial:
        """Find a first design.

        The linear programmes cover the peak hour, and the fires that a design for the peak hour alone serves worst.
        """
        problem = self.problem
        cheapest = self._record(problem.trial(np.zeros_like(self.largest.choice)))
        if cheapest is not None and not cheapest.fault:
            return cheapest
        cut = self._chords(self.largest.flow)
        mix = self.relaxed(self.largest.choice, cut)
        if mix is not None and len(problem.demands) > 1 and (trial := problem.trial(mix.rounded)):
            fires = 1 + np.argsort(trial.margin[1:].min(axis=1), kind="stable")
            self.scenarios = np.append(0, fires[: _MOST_SCENARIOS - 1])
            mix = self.relaxed(self.largest.choice, cut)
        for start in (mix, self.relaxed(self.largest.choice)) if len(self.looped) else (mix,):
            if start is not None:
                shifted = self.relaxed(start.rounded, None, _FLOW_SHIFTS) if len(self.looped) else None
                self._descend_from((shifted or start).rounded)
        if self.best.fault or problem.model.fixed.sum() > 1:
            # Wide pipes let tanks drain into each other, which calls for wide pipes: so narrow ones are grown too.
            grown = self._descend_from(np.zeros_like(self.largest.choice))
            if grown is not None and (shifted := self.relaxed(grown.choice, None, _FLOW_SHIFTS)):
                self._descend_from(shifted.rounded)
        if self.best.fault or self.best is self.largest:
            self._descend_from(self.largest.choice)
        return self.best

    def improve(self, budget: int, progress: Progress) -> Trial:
        """The best design found within `budget` solves, including those already made. It may stop sooner."""
        if self.best.cost > _NEAR_CHEAPEST * self.problem.options.cost[:, 0].sum():
            self._try_trees(budget, progress)
        else:
            del self._starts[1:]
        seen: set[int] = set()
        for start in {tuple(start.choice.tolist()): start for start in self._starts}.values():
            if start.choice.any():
                self._try_swaps(self._try_changes(start, seen, budget, progress), budget)
        return self.best

    def _chords(self, weight: Floats) -> Flags:
        """The links to be sized that the spanning tree of greatest `weight` leaves out. The sources count as one."""
        model, links = self.problem.model, self.problem.options.links
        node = np.where(model.fixed, -1, np.arange(len(model.nodes)))
        link_weight = np.full(len(model.links), np.inf)
        link_weight[links] = weight
        looped, joined, chords = np.flatnonzero(self.problem.in_loop), UnionFind(), np.zeros(len(link_weight), bool)
        for link in looped[np.argsort(-link_weight[looped], kind="stable")].tolist():
            one, other = node[model.start[link]], node[model.end[link]]
            chords[link] = joined[one] == joined[other] and np.isfinite(link_weight[link])
            joined.union(one, other)
        return chords

    def _try_trees(self, budget: int, progress: Progress) -> None:
        """Size other spanning trees, and run a descent from each one that promises to be cheaper."""
        problem, links = self.problem, self.problem.options.links
        promising = _PROMISING + 1 / len(links)  # with few pipes, much hangs on how their sizes round
        flow, least, least_tree, rounds_without_gain = self.best.flow, np.inf, np.inf, 0
        tried: set[bytes] = set()
        while (
            len(self.looped)
            and problem.spent < _TREE_BUDGET_SHARE * budget
            and rounds_without_gain < 20 + len(self.looped)
        ):
            progress("sizes", problem.spent / budget)
            weight, rounds_without_gain = flow.copy(), rounds_without_gain + 1
            if tried:  # a loop is opened elsewhere, most often where little flows
                slowest = self.looped[np.argsort(flow[self.looped], kind="stable")]
                weight[slowest[(self.random.random(self.random.integers(1, 3)) ** 2 * len(slowest)).astype(int)]] = -1
            cut = self._chords(weight)
            if cut.tobytes() in tried:
                continue
            tried.add(cut.tobytes())
            tree = self.relaxed(self.largest.choice, cut)
            if tree is None or tree.cost > promising * least_tree:
                continue
            least_tree = min(least_tree, tree.cost)
            mix = self.relaxed(tree.rounded, None, _FLOW_SHIFTS)
            if mix is not None and mix.cost < promising * least:
                self._descend_from(mix.rounded)
            if mix is not None and mix.cost < least:
                rounds_without_gain = 0 if mix.cost < 0.9995 * least else rounds_without_gain
                flow, least = np.abs(mix.flows)[:, links].max(axis=0), mix.cost

    def _try_changes(self, current: Trial, seen: set[int], budget: int, progress: Progress) -> Trial:
        """Change a few pipes at random and run a descent, again and again.

        A dearer design is sometimes taken as the next start, so that the search can leave a local minimum.
        """
        problem, best, rounds_without_gain = self.problem, current, 0
        patience = self._patience(current)
        while problem.spent < budget and rounds_without_gain < patience and current.choice.any():
            if rounds_without_gain % 20 == 19:
                progress("sizes", problem.spent / budget)
            choice, held = self._changed(current)
            trial, rounds_without_gain = (
                self._record(self.descent.run(choice, 6, 4, held, seen)),
                rounds_without_gain + 1,
            )
            leeway = best.cost / len(choice) * self.random.exponential(0.15) * (1 - problem.spent / budget)
            if trial is not None and trial.rank <= (best.fault, max(current.cost, best.cost + leeway)):
                current = trial
            if current.rank < best.rank:
                best, rounds_without_gain = current, 0
        return best

    def _patience(self, start: Trial) -> float:
        """How many changes in a row may bring no gain before the search stops.

        A small network is cheap to search thoroughly, but has few designs to try.
        """
        problem, above_least = self.problem, int(np.count_nonzero(start.choice))
        patience = max(30 * above_least, _PATIENCE // (len(problem.demands) * len(start.choice)))
        designs = float(np.prod(problem.options.count[:30], dtype=float))
        return min(patience, 2 * designs**0.5) / (1 if start.rank <= self.best.rank else 4)

    def _try_swaps(self, best: Trial, budget: int) -> None:
        """In a small network, solve the designs that differ in up to four pipes and cost a little less, dearest first.

        With few pipes each change of size is a large step, and a descent passes over such designs.
        """
        problem, options, count = self.problem, self.problem.options, len(best.choice)
        while count <= _FEW_PIPES:
            steps = np.zeros((_SAMPLES, count), int)
            for _ in range(4):
                steps[np.arange(_SAMPLES), self.random.integers(count, size=_SAMPLES)] = self.random.choice(
                    [-3, -2, -1, -1, -1, 0, 0, 1, 1, 1, 2, 3], _SAMPLES
                )
            choices = np.clip(best.choice + steps, 0, options.count - 1)
            cost = options.cost[np.arange(count), choices].sum(axis=1)
            near = np.flatnonzero((cost < best.cost - 1e-6) & (cost > _NEAR * best.cost))
            dearest = dict.fromkeys(map(tuple, choices[near[np.argsort(-cost[near], kind="stable")]].tolist()))
            trials = (
                self._record(problem.trial(np.array(choice)))
                for choice in islice(dearest, _SWAPS // len(problem.demands))
                if problem.spent < budget
            )
            if (better := next((trial for trial in trials if trial and trial.rank < best.rank), None)) is None:
                return
            best = better

    def _changed(self, trial: Trial) -> tuple[Ints, Flags]:
        """A choice with one to three links a few steps up or down, and those links."""
        choice, count = trial.choice.copy(), self.problem.options.count
        odds = np.where(choice > 0, 1, min(0.15, 0.5 * np.count_nonzero(choice) / len(choice)))
        links = self.random.choice(len(choice), self.random.integers(1, 4), p=odds / odds.sum())
        steps = self.random.choice([-2, -1, 1, 2, 3], len(links), p=[0.1, 0.5, 0.25, 0.08, 0.07])
        choice[links] = np.clip(choice[links] + np.where(choice[links] > 0, steps, np.abs(steps)), 0, count[links] - 1)
        return choice, choice != trial.choice

    def confirmed(self) -> Trial:
        """The best design, checked under the exact friction law and adjusted if that law differs from EPANET's."""
        self.problem.exact = True
        return self.descent.run(self.best.choice, _MOST_ROUNDS, 2) or self.best
