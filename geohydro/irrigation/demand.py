"""What the hydrants ask for: flows (by rotation or on demand) and heads (circular Δ22200/1977, §3)."""

from statistics import NormalDist

import numpy as np
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Floats
from geohydro.irrigation import rules
from geohydro.locale import tr
from geohydro.network.areas import area_problem, serving_nodes
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.results import Results
from geohydro.settings import Settings
from geohydro.settings.irrigation import Irrigation


def with_units(network: Network, settings: Settings) -> tuple[Network, list[Problem]]:
    """Add to each hydrant the highest ground (`gh_unit_top_m`) and the area (`gh_unit_ha`) of its drawn units."""
    hydrant, problems = serving_nodes(network, network.is_kind("hydrant"), "hydrant", settings.network.snap_m)
    shapes, served = network.areas["geometry"].to_numpy(), hydrant >= 0
    highest = np.full(len(shapes), np.nan) if network.terrain is None else network.terrain.highest(shapes)
    needed = served & np.isnan(network.node("required_head_m"))[hydrant]
    for row in np.flatnonzero(needed & ~np.isfinite(highest)).tolist():
        message = tr("The highest ground of the unit is unknown: no DEM covers all of it.")
        problems.append(
            area_problem(network, row, message, tr("Give such a DEM, or its hydrant's `{field.required_head_m}`."))
        )
    top = np.full(len(network.nodes), np.nan)
    np.fmax.at(top, hydrant[served], highest[served])
    area = np.bincount(hydrant[served], shapely.area(shapes[served]) / 1e4, len(top))
    return network.with_nodes(gh_unit_top_m=top, gh_unit_ha=np.where(area > 0, area, np.nan)), problems


def with_requirements(network: Network, settings: Irrigation) -> Network:
    """Add the head that each node requires.

    A hydrant needs its pressure above the highest ground that it serves. At any other node the head must reach the
    ground.
    """
    pressure = network.nodes["min_pressure_m"].where(
        network.nodes["min_pressure_m"].notna(), network.is_kind("hydrant") * settings.min_pressure_m
    )
    required = network.nodes["gh_unit_top_m"].fillna(network.nodes["gh_ground_m"]) + pressure
    required = required.mask(network.is_kind("source", "pump") & network.nodes["min_pressure_m"].isna())
    return network.with_nodes(gh_required_head_m=network.nodes["required_head_m"].fillna(required))


def with_flows(network: Network, tree: Tree, settings: Irrigation) -> Results:
    """Add the design flow of each link, and `gh_through_lps`, the design flow of each node with all that it feeds."""
    nodes, hydrant = network.nodes, network.is_kind("hydrant")
    outlets = np.where(hydrant, nodes["outlets"].fillna(1), 0.0)
    rated = nodes["outlet_flow_lps"].fillna(settings.outlet_flow_lps).to_numpy()
    fixed = np.nan_to_num(network.node("demand_lps"))
    area = nodes["area_ha"].fillna(nodes["gh_unit_ha"]).to_numpy()
    area = np.where(np.isnan(area) | ~hydrant, outlets * settings.outlet_area_ha, area)
    need = area / np.maximum(outlets, 1) * working_need(settings)
    probability = (
        np.minimum(need / rated, 1) if settings.probability is None else np.full(len(need), settings.probability)
    )

    count, all_open_lps, all_fixed = (
        tree.from_leaves(outlets),
        tree.from_leaves(outlets * rated),
        tree.from_leaves(fixed),
    )
    flow = (
        all_open_lps
        if settings.demand == "rotation"
        else _clement(tree, outlets, rated, probability, count, all_open_lps, settings)
    )
    findings = [
        rules.OUTLET_TOO_SMALL.at_nodes(network, (outlets > 0) & (need > rated + 1e-9), value=need, limit=rated)
    ]
    if settings.demand == "clement":
        uses = tree.from_root((flow < all_open_lps - 1e-9) & (count != count[tree.parent]) & (tree.parent >= 0))
        allowed = max(round(20 * (-np.log10(1 - settings.quality) - 1)), 1)
        first_past = (uses > allowed) & (uses[tree.parent] <= allowed)
        findings.append(rules.CLEMENT_USES.at_nodes(network, first_past, value=uses, limit=allowed))

    open_outlets = np.divide(flow * count, all_open_lps, out=np.zeros(len(flow)), where=all_open_lps > 0)
    in_tree = tree.link[network.end] == np.arange(len(network.links))
    of_links = {
        "gh_flow_lps": flow + all_fixed,
        "gh_hydrants": tree.from_leaves(hydrant),
        "gh_outlets": count,
        "gh_open_outlets": open_outlets,
        "gh_fixed_lps": all_fixed,
    }
    network = network.with_links(**{name: values[network.end] * in_tree for name, values in of_links.items()})
    of_hydrants = {
        "gh_outlets": outlets,
        "gh_outlet_flow_lps": rated,
        "gh_area_ha": area,
        "gh_probability": probability,
    }
    # A fixed draw is taken to water as much land as a hydrant's flow would.
    yearly = tree.from_leaves(area + fixed / working_need(settings)) * settings.yearly_m3_ha
    network = network.with_nodes(
        gh_demand_lps=outlets * rated + fixed,
        gh_through_lps=flow + all_fixed,
        gh_yearly_m3=np.where(nodes["yearly_m3"].isna(), yearly, nodes["yearly_m3"]),
        **{name: np.where(hydrant, values, np.nan) for name, values in of_hydrants.items()},
    )
    return Results(network, findings)


def working_need(settings: Irrigation) -> float:
    """The flow that a hectare takes through the working hours, in L/s."""
    return settings.need_lps_ha * 24 / settings.working_hours / (1 - settings.field_loss_fraction)


def _clement(
    tree: Tree,
    outlets: Floats,
    rated: Floats,
    probability: Floats,
    count: Floats,
    all_open_lps: Floats,
    settings: Irrigation,
) -> Floats:
    """Clément's design flow above each node: `Q = Σ p d + u √(Σ p (1-p) d²)`.

    It is rounded up to whole outlets where all have the same flow. For example, of 35 outlets with p = 0.7, 31 are
    open.
    """
    deviation = np.sqrt(tree.from_leaves(outlets * probability * (1 - probability) * rated**2))
    flow = tree.from_leaves(outlets * probability * rated) + NormalDist().inv_cdf(settings.quality) * deviation
    mean = np.divide(all_open_lps, count, out=np.ones(len(count)), where=count > 0)
    largest = tree.highest_beyond(np.where(outlets > 0, rated, 0))
    flow = np.where(largest < mean * (1 + 1e-9), np.ceil(flow / mean - 1e-9) * mean, flow)
    flow = np.minimum(np.maximum(flow, np.maximum(settings.simple_outlets * mean, largest)), all_open_lps)
    return tree.highest_beyond(flow)  # unequal outlets: a pipe carries no less than one that it feeds
