"""A town supply or a designed irrigation network, made ready for an export."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geohydro import __version__
from geohydro.exchange.epanet.passthrough import placeholders
from geohydro.exchange.epanet.writing import Exported
from geohydro.hydraulics import Floats, Ints
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.supply.friction import design_gradient
from geohydro.supply.model import Model, boosted, link_table
from geohydro.supply.pipes import USUAL_C, model_of, uses_hazen_williams
from geohydro.supply.scenarios import flowing_scenarios
from geohydro.supply.solver import Solver

_USUAL_PLACEHOLDER_MM = 0.0001


def of_supply(network: Network, inputs: DesignInputs) -> Exported:
    """The peak hour of a network whose pipes have their sizes and whose nodes have their demands."""
    model, law = model_of(network, inputs), inputs.settings.hydraulics
    demand = flowing_scenarios(network, model, inputs.settings.supply)[0].demand
    with Solver(model, law) as solver:
        peak = solver.solve(demand)
    unknown = np.zeros(len(model.links)), np.full(len(model.nodes), np.nan)
    flow, head = unknown if peak is None or peak.starved.any() else (peak.flow, peak.head)
    friction = design_gradient(flow, model.link("bore"), model.link("roughness"), law) * model.link("length")
    xy = network.frame.to_map(network.xy)[model.nodes["owner"]]
    lines = network.frame.shapes_to_map(network.links["geometry"].to_numpy())
    title = f"Town supply at the peak hour, from geohydro {__version__}"
    model = _with_placeholders(model, network, inputs)
    held, warnings = model.links.index.isin(solver.held_open), tuple[str, ...]()
    if held.any():
        model = model.with_links(setting=model.links["setting"].mask(held))
        warnings = (
            tr(
                "EPANET cannot solve a sustaining valve that alone feeds a zone, so {valves} are written as open, "
                "without their settings.",
                valves=listed(model.links["id"][held]),
            ),
        )
    return Exported(
        model, law, demand, flow, friction, head, xy, lines, title, inputs.lookup_tables["epanet"], warnings
    )


def _with_placeholders(model: Model, network: Network, inputs: DesignInputs) -> Model:
    """With each placeholder that is not built as the closed pipe that it was in its file."""
    rows = np.flatnonzero(model.is_kind("placeholder"))
    links, given = model.links.copy(), network.links.iloc[rows]
    roughness = (
        given["hazen_williams_c"].fillna(USUAL_C)
        if uses_hazen_williams(inputs.settings)
        else given["roughness_mm"].fillna(0)
    )
    links.loc[rows, "kind"] = "pipe"
    links.loc[rows, "length"] = network.link("gh_length_m")[rows]
    links.loc[rows, "bore"] = np.nan_to_num(
        placeholders(inputs.lookup_tables["epanet"], given["id"]), nan=_USUAL_PLACEHOLDER_MM
    )
    links.loc[rows, "roughness"] = roughness.to_numpy(float)
    return replace(model, links=links)


def of_irrigation(tables: Mapping[str, pd.DataFrame], closed_fids: Ints, inputs: DesignInputs) -> Exported:
    """Each node draws the design flow that reaches it less those that leave, so every pipe carries its own.

    On demand a pipe is sized for less than the sum of its branches, and their junction then has a negative demand.
    """
    segments, junctions = tables["gh_segments"], tables["gh_junctions"].set_index("id")
    ids = pd.Index([*junctions.index, *segments["from_node"], *segments["to_node"]], dtype=object).unique()
    junctions, lines = junctions.reindex(ids), segments["geometry"].to_numpy()
    start, end = ids.get_indexer(segments["from_node"]), ids.get_indexer(segments["to_node"])
    flow, length, loss = (segments[name].to_numpy(float) for name in ("gh_flow_lps", "gh_length_m", "gh_headloss_m"))
    xy, head, arriving = np.zeros((len(ids), 2)), junctions["gh_head_m"].to_numpy(float), np.full(len(ids), np.nan)
    for ends, point in ((start, 0), (end, -1)):
        xy[ends] = shapely.get_coordinates(shapely.get_point(lines, point))
    closed = segments["pipe_fid"].isin(closed_fids).to_numpy()
    arriving[end[~closed]] = segments["gh_head_down_m"].to_numpy(float)[~closed]
    head = np.where(np.isnan(head), arriving, head)

    level = np.where(junctions["kind"].isin(["source", "pump"]), head, np.nan)
    axis = _through_reducers(junctions["gh_axis_m"].to_numpy(float), start, end, length)
    nodes = pd.DataFrame({"id": ids, "axis": axis, "head": level, "static": level, "owner": np.arange(len(ids))})
    roughness = segments["gh_hazen_williams_c" if uses_hazen_williams(inputs.settings) else "gh_roughness_mm"]
    sizes = {"length": length, "bore": segments["gh_inner_mm"], "roughness": roughness}
    model = Model(nodes, link_table(id=segments["id"], start=start, end=end, closed=closed, **sizes), {})
    boosters = np.flatnonzero(junctions["kind"] == "booster")
    for row in boosters.tolist():
        model = boosted(model, row, np.flatnonzero((end == row) & ~closed), head[row] - arriving[row])

    demand = np.round(np.bincount(end, flow, len(ids)) - np.bincount(start, flow, len(ids)), 9)
    none = np.zeros(len(boosters))
    return Exported(
        model,
        inputs.settings.hydraulics,
        np.append(np.where(np.isnan(level), demand, 0), none),
        np.append(flow, none),
        np.append(loss, none),
        np.append(head, arriving[boosters]),
        xy[model.nodes["owner"]],
        lines,
        f"Irrigation network at its design flows, from geohydro {__version__}",
    )


def _through_reducers(axis: Floats, start: Ints, end: Ints, length: Floats) -> Floats:
    """With the level of each reducer, taken on the straight line between the nodes before and after it."""
    reducers, axis = np.flatnonzero(np.isnan(axis)), axis.copy()
    before, after = np.zeros((2, len(axis)), int)
    before[end], after[start] = np.arange(len(end)), np.arange(len(start))
    for node in reducers.tolist():
        sides = []
        for link_at, far in ((before, start), (after, end)):
            at, distance = node, 0.0
            while np.isnan(axis[at]):
                distance, at = distance + length[link_at[at]], far[link_at[at]]
            sides.append((distance, axis[at]))
        axis[node] = np.interp(0, [-sides[0][0], sides[1][0]], [sides[0][1], sides[1][1]])
    return axis
