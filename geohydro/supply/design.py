"""The steps of a town supply design."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import has_size
from geohydro.cost.bill import Item, bill
from geohydro.fields.supply import LINK_KINDS
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.progress import Progress, part
from geohydro.results import DesignInputs, Figure, Results
from geohydro.supply import rules
from geohydro.supply.checks import findings
from geohydro.supply.demand_allocation import with_demands
from geohydro.supply.devices import valve_kinds
from geohydro.supply.fire import available_flows
from geohydro.supply.model import is_pipe
from geohydro.supply.pipes import model_of, with_inputs_interpreted
from geohydro.supply.pumping import has_open_head, with_economic_heads, with_least_heads, with_pumping
from geohydro.supply.refusals import check
from geohydro.supply.results import ScenarioResults, scenario_tables, with_results, without_impossible_heads
from geohydro.supply.ridges import ridges
from geohydro.supply.scenarios import (
    Scenario,
    accepted_deficits,
    at_rest,
    can_give_fire_flow,
    flowing_scenarios,
    mean_hour,
    refuse_unless_solved,
    service_heads,
)
from geohydro.supply.sizing.choose import sized
from geohydro.supply.solver import Solver
from geohydro.works.detail import detail_works

__all__ = ["check", "design"]

_DEVICES = LINK_KINDS | {"check_valve": Text("Check valve")}


def design(network: Network, inputs: DesignInputs, progress: Progress) -> Results:
    """The design of a network that passed `check`."""
    settings = inputs.settings
    progress("demand", 0.0)
    results = with_demands(with_inputs_interpreted(network, settings), settings.supply)

    progress("sizes", 0.05)
    open_heads = has_open_head(network)
    results = results.then(sized(with_economic_heads(results.network, inputs), inputs, part(progress, 0.05, 0.6)))

    progress("scenarios", 0.6)
    network = with_least_heads(results.network, open_heads, inputs)
    model = model_of(network, inputs)
    scenarios = flowing_scenarios(network, model, settings.supply)
    with Solver(model, settings.hydraulics) as solver:
        peak = refuse_unless_solved(network, model, solver.solve(scenarios[0].demand))
        fires = [solver.solve(scenario.demand) for scenario in scenarios[1:]]
        results = results.then(_with_fire_flows(network, solver, inputs, part(progress, 0.65, 0.9)))
    results = results.then(with_pumping(results.network, model, peak, inputs))
    rest = Scenario("static", "static", np.zeros(len(model.nodes)), np.full(len(model.nodes), np.nan))
    states = [peak, *(None if fire is None or fire.starved.any() else fire for fire in fires)]
    solved = ScenarioResults(results.network, model, [*scenarios, rest], [*states, at_rest(model, settings.hydraulics)])
    network = with_results(solved, inputs)
    checked = findings(network, solved, inputs)
    results = results.then(Results(network, checked, scenario_tables(solved), _summary(network)))

    progress("profile and fittings", 0.9)
    return _with_works_and_bill(results, solved, inputs)


def _with_fire_flows(network: Network, solver: Solver, inputs: DesignInputs, progress: Progress) -> Results:
    """Add the fire flow that is available at each node, and the node or pipe that limits it."""
    settings, model, count = inputs.settings.supply, solver.model, len(network.nodes)
    too_many, accepted = count > settings.fire_flow_nodes, accepted_deficits(network, model)
    nodes = np.flatnonzero(network.is_kind("fire_hydrant") if too_many else can_give_fire_flow(network))
    mean, own = mean_hour(network, model, settings), service_heads(network, settings, fire=True) - accepted[:count]
    mean = replace(mean, required=mean.required - accepted)
    high_points = ridges(network, model, mean.required[None])
    flows, limits = available_flows(solver, mean, own, nodes, high_points, progress)
    flow, limit = np.full(count, np.nan), np.full(count, None)
    places = [*network.nodes["id"].iloc[model.nodes["owner"]], *network.links["id"].iloc[high_points.link]]
    names = np.array([*places, None], object)
    flow[nodes], limit[nodes] = flows, names[limits]
    skipped = rules.FIRE_FLOW_SKIPPED.overall(network, too_many, value=count, limit=settings.fire_flow_nodes)
    return Results(network.with_nodes(gh_fire_flow_lps=flow, gh_fire_limit=limit), [skipped])


def _with_works_and_bill(results: Results, solved: ScenarioResults, inputs: DesignInputs) -> Results:
    """Add the profile, fittings, thrust blocks and bill. Control valves and pump links are billed separately."""
    network, pipe = results.network, is_pipe(results.network)
    kinds = network.links["gh_kind"]
    is_plain_joint = (kinds == "tcv") & ~has_size(network)  # it has no bore and no loss, as a register's virtual link
    new = kinds[network.links["existing"].ne(True) & ~kinds.isin(["pipe", "placeholder"]) & ~is_plain_joint]
    on_new = network.links["existing"].ne(True).to_numpy() & pipe
    valves = valve_kinds(network)[np.unique([network.start[on_new], network.end[on_new]])]
    new = pd.Series([*new, *valves[valves != ""]], dtype=object)
    extra = [
        Item("plant" if kind == "pump" else "devices", kind, _DEVICES[kind], "pc", count)
        for kind, count in new.value_counts(sort=False).items()
    ]
    goes_on = np.isin(np.arange(len(network.nodes)), [network.start[~pipe], network.end[~pipe]])
    pumping = (network.links["gh_kind"] == "pump").to_numpy(bool) & (network.link("gh_flow_lps") > 0)
    outlets = np.isin(np.arange(len(network.nodes)), network.end[pumping])
    results = results.then(
        detail_works(network.only(pipe).with_nodes(gh_goes_on=goes_on, gh_pump_outlet=outlets), inputs)
    )
    results = results.then(bill(results, inputs, extra))
    built = results.network.links.set_axis(np.flatnonzero(pipe))
    network = network.with_links(**{name: built[name] for name in built.columns.difference(network.links.columns)})
    existing = network.links["gh_existing"] | is_plain_joint | (~pipe & network.links["existing"].eq(True))
    network = network.with_links(gh_length_m=network.link("gh_length_m") * pipe, gh_existing=existing)
    return replace(results, network=without_impossible_heads(network, solved))


def _summary(network: Network) -> list[Figure]:
    """The figures of the summary: the least margin and the highest pressure, each with its node."""
    ids, figures = network.nodes["id"], []
    margin = network.nodes["gh_worst_margin_m"].dropna()
    static = network.nodes["gh_static_pressure_m"][~network.is_kind("source")].dropna()
    if len(margin):
        label = Text("Least margin")
        figures.append(Figure("least_margin_m", label, margin.min(), "m", 2, ids[margin.idxmin()]))
    if len(static):
        label = Text("Highest pressure")
        figures.append(Figure("highest_pressure_m", label, static.max(), "m", 2, ids[static.idxmax()]))
    return figures
