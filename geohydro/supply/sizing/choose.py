"""Gives every pipe of a town supply a size: the one that the user gave, or one that the search chooses."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, eye_array, vstack

from geohydro.catalogue.sizes import assumed_sizes
from geohydro.errors import refusal
from geohydro.hydraulics import METRES_PER_BAR, Flags, Floats, Ints
from geohydro.locale import Text, tr
from geohydro.network.model import Network
from geohydro.progress import Progress
from geohydro.results import DesignInputs, Figure, Results
from geohydro.settings.supply import Supply
from geohydro.supply.model import Model
from geohydro.supply.pipes import given_supply_sizes, model_of, to_size, with_supply_sizes
from geohydro.supply.ridges import ridges
from geohydro.supply.rules import SIZED_FOR_SURGE
from geohydro.supply.scenarios import accepted_deficits, at_rest, end_heads, flowing_scenarios, refuse_unless_solved
from geohydro.supply.sizing.options import options_of, widest
from geohydro.supply.sizing.problem import Options, SizingProblem
from geohydro.supply.sizing.search import Search
from geohydro.supply.solver import Solver

_SPARE_M = 0.002
"""The sizing aims this far above each required head, so that another solver's rounding shows no shortfall."""
_UNSERVED_SLACK_M = 0.5
"""A node that no sizes can serve must come within this distance of its best attainable head."""
_NARROW_MM = 50.0
_NOTABLE_COST_RATIO = 1.02
"""Designs closer in cost than this may differ by the luck of the search alone."""
_BUDGET = Text("Their budget (a begun step is finished)")
_EFFORT, _OVERHEAD = 4_500_000, 150
"""The default budget of solves is `_EFFORT / (links + _OVERHEAD)`, since a solve takes time in proportion to that sum.
"""


def with_widest_pipes(network: Network, inputs: DesignInputs, least_pn_bar: Floats | float = 0.0) -> Network:
    """Give each link its own size, or the widest pipe on offer if it has none."""
    parts = [given_supply_sizes(network, inputs.catalogue, least_pn_bar).sizes, widest(network, inputs.catalogue)]
    return with_supply_sizes(network, pd.concat([part for part in parts if len(part)]), inputs.settings)


def _highest_pressures(network: Network, inputs: DesignInputs) -> Floats:
    """The highest pressure along each link, at rest or at the peak hour, in a network that has the widest pipes.

    A pump that fills a tank rises on its curve as the pipes narrow, so narrow ones are tried at rest too.
    """
    model, law, ground = model_of(network, inputs), inputs.settings.hydraulics, network.ground
    with Solver(model, law) as solver:
        peak = solver.solve(flowing_scenarios(network, model, inputs.settings.supply)[0].demand, exact=False)
    states = [refuse_unless_solved(network, model, peak), at_rest(model, law)]
    if model.is_kind("pump").any() and to_size(network).any():
        bore = model.link("bore")
        bore[np.flatnonzero(to_size(network))] = _NARROW_MM
        states.append(at_rest(model.with_links(bore=bore), law))
    head = np.fmax.reduce([state.head for state in states if state is not None])
    highest = np.fmax(*end_heads(model, model.filled(head)))[: len(network.links)]
    return highest - np.minimum.reduceat(network.nominal_axis(), ground.offsets[:-1])


def requirements(network: Network, model: Model, settings: Supply) -> tuple[Floats, csr_array, Floats]:
    """The demands, weights and required heads of a `SizingProblem`: at the nodes, and on the ridges between them."""
    scenarios = flowing_scenarios(network, model, settings)
    required = np.array([scenario.required for scenario in scenarios]) - accepted_deficits(network, model)
    high_points = ridges(network, model, required)
    heads = np.hstack([required, np.tile(high_points.level, (len(required), 1))])
    weights = vstack([eye_array(len(model.nodes)), high_points.weights], format="csr")
    return np.array([scenario.demand for scenario in scenarios]), weights, np.nan_to_num(heads, nan=-np.inf) + _SPARE_M


@dataclass(frozen=True)
class _SizingTask:
    """The sizing of one network. The solver holds its model, with the widest pipe on offer in each link to be sized."""

    network: Network
    inputs: DesignInputs
    solver: Solver
    pressure_m: Floats

    def options(self, most_lps: float, surge: Flags | bool = False) -> Options:
        return options_of(self.network, self.inputs.catalogue, self.pressure_m, most_lps, surge)

    def _started(self, problem: SizingProblem) -> Search | None:
        """A search that has found its first design, or None if even the largest options have no solution."""
        if (largest := problem.trial(problem.options.count - 1)) is None:
            return None
        search = Search(problem, largest, self.inputs.settings.supply.seed)
        search.begin()
        return search

    def search(self) -> tuple[Search, float]:
        """A search whose first design meets every requirement that can be met, and a cost to compare it with.

        Where water hammer narrows the choice of pipes, that cost is of a first design that ignores water hammer.
        Otherwise it is NaN.
        """
        network, model, settings = self.network, self.solver.model, self.inputs.settings
        demands, weights, required = requirements(network, model, settings.supply)
        # Pumps and tanks may pass more than the town draws.
        most = np.abs(demands).sum(axis=1).max() if model.fixed.sum() == 1 else np.inf
        problem = SizingProblem(self.solver, self.options(most), demands, weights, required)
        if (search := self._started(problem)) is None:
            message = tr("A fire cannot be solved even with the widest pipes, so none can be sized.")
            raise refusal(message, tr("Check the pumps and valves on the way to the fire hydrants."), layer="pipes")
        best, links = search.best, problem.options.links
        overloaded = best.flow > problem.options.capacity.max(axis=1)
        if best.fault:
            required = required + np.where(best.margin < 0, best.margin - _UNSERVED_SLACK_M, 0)
            too_fast = best.flow > problem.options.of(problem.options.capacity, best.choice)
            overloaded |= too_fast
            problem = SizingProblem(self.solver, _uncapped(problem.options, overloaded), demands, weights, required)
            search = self._started(problem) or search
        if not settings.surge.protect:
            return search, np.nan
        strongest = self.options(most, True)
        protectable = np.isin(np.arange(len(network.links)), links[search.best.flow <= strongest.capacity.max(axis=1)])
        options = _uncapped(self.options(most, protectable), overloaded)
        if np.array_equal(options.capacity, problem.options.capacity):
            return search, np.nan
        protected = self._started(SizingProblem(self.solver, options, demands, weights, required))
        if protected is None or protected.best.fault > search.best.fault:
            return search, np.nan
        return protected, search.best.cost


def _uncapped(options: Options, overloaded: Flags) -> Options:
    """Lift the velocity limit from the largest option of each `overloaded` link, which no option can keep."""
    largest = options.capacity == options.capacity.max(axis=1, keepdims=True)
    return replace(options, capacity=np.where(largest & overloaded[:, None], np.inf, options.capacity))


@contextmanager
def _open_search(network: Network, inputs: DesignInputs, pressure_m: Floats) -> Iterator[tuple[Search, float]]:
    network = with_widest_pipes(network, inputs, pressure_m / METRES_PER_BAR)
    with Solver(model_of(network, inputs), inputs.settings.hydraulics) as solver:
        yield _SizingTask(network, inputs, solver, pressure_m).search()


def first_cost(network: Network, inputs: DesignInputs) -> float:
    """The cost of the links to be sized in a first design, before the search improves it."""
    with _open_search(network, inputs, _highest_pressures(with_widest_pipes(network, inputs), inputs)) as (search, _):
        return search.best.cost


def sized(network: Network, inputs: DesignInputs, progress: Progress) -> Results:
    """Give every link a size: its own, or the cheapest that the search finds within its budget."""
    pressure = _highest_pressures(with_widest_pipes(network, inputs), inputs)
    known, summary = given_supply_sizes(network, inputs.catalogue, pressure / METRES_PER_BAR), []
    parts, findings = [known.sizes], []
    if to_size(network).any():
        budget = inputs.settings.supply.sizing_solves
        budget = _EFFORT // (len(network.links) + _OVERHEAD) if budget is None else budget
        with _open_search(network, inputs, pressure) as (search, unprotected):
            search.improve(budget, progress)
            options, best = search.problem.options, search.confirmed()
        rows: Ints = options.of(options.size, best.choice)
        costs_more = best.cost > _NOTABLE_COST_RATIO * unprotected
        findings.append(SIZED_FOR_SURGE.overall(network, costs_more, value=best.cost, limit=unprotected))
        parts.append(inputs.catalogue.pipes.iloc[rows].set_axis(options.links))
        summary = [
            Figure("sizing_solves", Text("Solves of the sizing"), search.problem.spent),
            Figure("sizing_budget", _BUDGET, budget),
        ]
    network = with_supply_sizes(network, pd.concat([part for part in parts if len(part)]), inputs.settings)
    return Results(network, [assumed_sizes(network, known.assumed), *findings], summary=summary)
