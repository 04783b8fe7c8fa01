"""The steps of a sewer design."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.cost.bill import Item, bill
from geohydro.fields.sewer import PIPE_KINDS
from geohydro.hydraulics import Floats
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.progress import Progress
from geohydro.results import DesignInputs, Results
from geohydro.sewer import checks, existing, layout, prices, rules
from geohydro.sewer import results as sewer_results
from geohydro.sewer.checks import check
from geohydro.sewer.flows import Flows, Loads, flows_of, loads_of
from geohydro.sewer.gravity import design_sewers, steps_needed
from geohydro.sewer.inverts import is_fixed
from geohydro.sewer.kinds import is_first, is_gravity, is_rising, is_structure
from geohydro.sewer.mains import mains_of
from geohydro.sewer.reaches import Joints, long_sections, with_hydraulics, with_manhole_levels
from geohydro.sewer.sections import is_circular, with_sections
from geohydro.sewer.splits import Split, splits_of
from geohydro.sewer.station_checks import station_findings
from geohydro.sewer.stations import Stations, design_stations
from geohydro.sewer.structures import with_pumps, with_sills
from geohydro.surge.rigid import rigid_pipes
from geohydro.works.detail import detail_works

__all__ = ["check", "design"]


def design(network: Network, inputs: DesignInputs, progress: Progress) -> Results:
    """The design of a network that passed `check`."""
    settings = inputs.settings
    progress("manholes", 0.0)
    drawn = layout.with_mains_separated(network)
    network = with_sills(with_pumps(layout.with_the_flow(with_sections(drawn))))
    network = existing.without_false_hollows(network)
    network = layout.with_manholes(network, ~is_rising(network) & ~is_fixed(network), settings.sewer)

    if settings.transient.vessel_l is None:  # no vessel is proposed for a pump that is itself a guess
        vessel = network.node("vessel_l")
        network = network.with_nodes(
            vessel_l=np.where(existing.has_unknown_pump(network) & np.isnan(vessel), 0, vessel)
        )

    progress("sizes", 0.1)
    loads, splits = loads_of(network, settings)[0], splits_of(network, inputs)
    flows, sewers, stations = _design_sewers_and_stations(network, loads, splits, inputs)
    if ((steps := steps_needed(sewers, inputs)) > 1).any():
        network = layout.divided(network, np.flatnonzero(~is_rising(network)), steps)
        loads, splits = loads_of(network, settings)[0], splits_of(network, inputs)
        flows, sewers, stations = _design_sewers_and_stations(network, loads, splits, inputs)

    progress("works", 0.8)
    rows = pd.DataFrame() if stations is None else stations.rows
    results = sewer_results.flow_results(network, sewers, loads, flows, settings.sewer)
    assumptions = [
        *existing.turned_findings(network),
        *existing.taken_as_new(network, settings),
        *existing.heights_assumed(drawn),
    ]
    results = results.then(Results(network, [*checks.unused_values(network, settings.sewer), *assumptions]))
    items, parts = prices.station_items(stations) if stations else [], []
    if len(sewers.links):
        sewers = with_manhole_levels(sewers, settings.sewer)
        divided = sewer_results.split_results(network, sewers, splits, flows)
        rings = checks.ring_deflections(divided.network, inputs)
        sewers = rings.network
        found = [
            *checks.sewer_findings(sewers, settings.sewer),
            *checks.drowned_findings(sewers, rows),
            *rings.findings,
        ]
        found += [*divided.findings, *checks.backed_up_outlets(sewers)]
        found += [
            *checks.siphon_findings(sewers, settings.sewer),
            *existing.missing_data_findings(sewers, settings.sewer),
        ]
        results = results.then(
            Results(sewers, found, {"gh_profile": long_sections(sewers)}, sewer_results.sewer_figures(sewers))
        )
        sewer_items, trench_eur = _sewer_items(sewers, inputs)
        items += sewer_items
        kind = sewers.links["kind"].mask(is_gravity(sewers), "gravity")
        parts.append(sewers.with_links(gh_kind=kind, gh_trench_eur=trench_eur))
    if stations:
        results = results.then(_station_results(stations, inputs))
        parts.append(results.network.with_links(gh_kind="rising_main", gh_trench_eur=0.0))

    whole = layout.with_links_of(sewer_results.with_node_results(sewers, stations, loads, settings.sewer), *parts)
    results = results.then(Results(_as_billed(whole)))
    results = results.then(bill(results, inputs, items))
    billed = whole.link("gh_trench_eur")
    billed[~is_structure(whole)] += results.network.link("gh_billed_eur")
    whole = whole.with_links(gh_billed_eur=billed)
    closed = drawn.only(~is_open(drawn)).with_links(gh_existing=True, gh_cost_eur=0.0)
    return results.then(
        Results(layout.with_links_of(whole, whole, closed), [rules.CLOSED.on_links(closed, ~is_open(closed))])
    )


def _as_billed(network: Network) -> Network:
    """The pipes as the bill lists them, without the structures. A pipe that is not circular is named by its section."""
    links = network.links.reindex(columns=["gh_material", "gh_shape", "gh_width_mm", "gh_height_mm", "gh_dn_mm"])
    shaped = ~is_circular(links)
    names = [
        f"{material} {shape} {width:.0f}×{height:.0f}".strip()
        for material, shape, width, height, _ in links[shaped].fillna({"gh_material": ""}).itertuples(index=False)
    ]
    material = links["gh_material"].to_numpy(object, copy=True)
    material[shaped] = names
    return network.with_links(gh_material=material, gh_dn_mm=links["gh_dn_mm"].mask(shaped)).only(
        ~is_structure(network)
    )


def _sewer_items(sewers: Network, inputs: DesignInputs) -> tuple[list[Item], Floats]:
    """The items of the bill for trenches, manholes and structures, and what the trench of each link costs."""
    is_dug, trench_eur = (
        ~is_structure(sewers) & ~sewers.links["gh_existing"].to_numpy(bool),
        np.zeros(len(sewers.links)),
    )
    trenches = sewers.with_links(gh_dn_mm=np.fmax(sewers.link("gh_dn_mm"), sewers.link("gh_width_mm"))).only(is_dug)
    trench_eur[is_dug] = prices.trench_eur(trenches, inputs)
    dropping = Joints.of(sewers).drop > inputs.settings.sewer.drop_m
    sized = sewers.with_links(gh_dn_mm=np.nan_to_num(sewers.link("gh_dn_mm")))
    new = sewers.links["kind"][~sewers.links["gh_existing"].to_numpy(bool) & is_first(sewers)]
    structures = [Item("structures", kind, PIPE_KINDS[kind], "pc", (new == kind).sum()) for kind in ("weir", "orifice")]
    return [*prices.earthwork_items(trenches, inputs), *prices.manhole_items(sized, dropping), *structures], trench_eur


def _design_sewers_and_stations(
    network: Network, loads: Loads, splits: dict[int, Split], inputs: DesignInputs
) -> tuple[Flows, Network, Stations | None]:
    """Compute the flows, design the sewers and design the stations, repeating until the three agree.

    The flow of a pump on a maker's curve depends on the depth of the sewers that reach it, and the sewers downstream
    depend on that flow. Nothing depends on what lies downstream, so each round settles one more station of a chain.
    """
    settings, rising = inputs.settings, is_rising(network)
    mains, pump_lps = mains_of(network, settings), network.node("pump_flow_lps")
    on_curve, sewers = network.nodes["curve"].notna().to_numpy(), network.only(~rising)
    designed_for: Floats = np.empty(0)
    while True:
        flows = flows_of(network, loads, splits, pump_lps, settings.sewer)
        flow = flows.on_links()[:, ~rising]
        if not rising.all() and not np.array_equal(flow, designed_for):
            sewers = network.only(~rising).with_links(gh_flow_lps=flow.max(axis=0), gh_min_flow_lps=flow.min(axis=0))
            sewers, designed_for = with_hydraulics(design_sewers(sewers, inputs), settings.sewer), flow
        if not mains:
            return flows, sewers, None
        stations = design_stations(network.only(rising), sewers, mains, flows, inputs)
        duty = np.full(len(pump_lps), np.nan)
        duty[stations.rows["node"]] = stations.rows["flow_lps"]
        if np.array_equal(duty[on_curve], pump_lps[on_curve], equal_nan=True):
            return flows, sewers, stations
        pump_lps = np.where(on_curve, duty, pump_lps)


def _station_results(stations: Stations, inputs: DesignInputs) -> Results:
    """The tables and findings of the stations, with the profile and fittings of their mains."""
    mains = stations.rising
    found = station_findings(stations, inputs.settings)
    results = Results(mains, found, stations.tables, sewer_results.station_figures(stations.rows))
    if mains.links.empty:
        return results
    results = results.then(
        Results(mains, [*existing.assumed_size_findings(mains), rigid_pipes(mains, inputs.catalogue)])
    ).then(detail_works(mains, inputs))
    return replace(results, findings=existing.with_unknown_pump_findings(stations, results.findings))
