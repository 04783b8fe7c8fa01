"""Shares a town's demand among its nodes, by its residents, areas and pipes."""

from typing import Any

import numpy as np
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.locale import Text, tr
from geohydro.network.areas import area_problem
from geohydro.network.connection import is_open
from geohydro.network.lines import spread
from geohydro.network.model import Network
from geohydro.results import Figure, Results
from geohydro.settings.supply import Supply
from geohydro.supply.demand import M3_A_DAY, demand_table, forecast_problems, growth, growth_rate, town_residents
from geohydro.supply.model import is_pipe

_STEP_M = 5.0
_MOST_POINTS = 50_000


def _placed_residents(network: Network) -> float:
    """The residents that are given on nodes and areas."""
    return float(network.nodes["residents"].sum() + network.areas["residents"].sum())


def _serves_houses(network: Network) -> Flags:
    """The open pipes along which houses draw water."""
    ends = network.is_kind("source", "pump")
    mains = network.links["serves"].eq(False).to_numpy() | (ends[network.start] & ends[network.end])
    return is_pipe(network) & is_open(network) & ~mains


def _area_nodes(network: Network) -> Ints:
    """The node that each area names, or -1."""
    rows = {name: row for row, name in enumerate(network.nodes["id"].tolist())} if len(network.areas) else {}
    return np.array([rows.get(name, -1) for name in network.areas["node"]], int)


def problems(network: Network, settings: Supply) -> list[Problem]:
    """Every reason why the demand cannot be shared among the nodes."""
    found, node = forecast_problems(settings, _placed_residents(network)), _area_nodes(network)
    named = network.areas["node"].notna().to_numpy()
    roots = network.is_kind("source", "pump")
    for row in np.flatnonzero(named & ((node < 0) | roots[node])).tolist():
        message = tr("There is no node {name!r} that draws from the network.", name=network.areas["node"].iloc[row])
        found.append(area_problem(network, row, message, tr("Give the id of a node, or empty it."), "node"))
    for field in ("residents", "area_ha"):
        fault = (tr("A source or pump draws no water."), tr("Move the value to a node of the network."), field)
        found += [
            network.node_problem(row, *fault) for row in np.flatnonzero(roots & (network.node(field) > 0)).tolist()
        ]
    if town_residents(settings, _placed_residents(network)) <= _placed_residents(network):
        idle = (network.node("area_ha") > 0) & network.nodes[["residents", "demand_lps"]].isna().all(axis=1) & ~roots
        fault = (
            tr("The node has an area, but there are no residents to share by it."),
            tr("Set {setting.supply.residents}."),
            "area_ha",
        )
        found += [network.node_problem(row, *fault) for row in np.flatnonzero(idle).tolist()]
    if (
        found
        or not demand_table(town_residents(settings, _placed_residents(network)), 0, settings)["mean_day_m3"].iloc[-1]
    ):
        return found
    serving = _serves_houses(network)
    lines = shapely.STRtree(network.links["geometry"].to_numpy()[serving])
    for row in np.flatnonzero(~named & (network.areas["residents"] != 0)).tolist():
        if not len(lines.query(network.areas["geometry"].iloc[row], predicate="dwithin", distance=settings.reach_m)):
            message = tr("No pipe that serves houses comes within {reach:g} m of the area.", reach=settings.reach_m)
            found.append(area_problem(network, row, message, tr("Draw one, or name the node that serves it."), "node"))
    if not serving.any() and not _placed_residents(network) and not named.any() and not network.nodes["area_ha"].sum():
        remedy = tr("Empty `{field.serves}` on the pipes that do, or give `{field.residents}` on the nodes.")
        found.append(Problem(tr("No pipe serves houses."), remedy, layer="pipes", field="serves"))
    return found


class _Influence:
    """The part of a region that each serving pipe takes: the land nearest to it, or its length within the region."""

    def __init__(self, network: Network, settings: Supply) -> None:
        self.count, self.by_area = len(network.links), settings.share_by == "area"
        self.links = np.flatnonzero(_serves_houses(network))
        self.lines, self.length = network.links["geometry"].to_numpy()[self.links], network.link("gh_length_m")
        self.network, self.reach = network, settings.reach_m

    def everywhere(self) -> Floats:
        """The weight of each link when the whole town is shared out."""
        if self.by_area and len(self.links):
            return self.within(shapely.union_all(shapely.buffer(self.lines, self.reach)))
        return self.length * np.isin(np.arange(self.count), self.links)

    def within(self, region: Any) -> Floats:
        """The weight of each link in a region, in m² or m. A region that no pipe crosses is always shared by area."""
        shapely.prepare(region)
        near = shapely.dwithin(region, self.lines, self.reach)
        lines, links = self.lines[near], self.links[near]
        if not self.by_area:
            inside = shapely.length(shapely.intersection(lines, region)) / np.maximum(shapely.length(lines), 1e-9)
            if inside.any():
                return np.bincount(links, inside * self.length[links], self.count).astype(float)
        step = max(_STEP_M, shapely.length(lines).sum() / _MOST_POINTS)
        counts = np.maximum(np.ceil(shapely.length(lines) / step - 1e-6), 2).astype(int)
        line, rank = spread(counts)
        xy = np.round(self.network.lines.at(links[line], (rank + 0.5) / counts[line]), 3)
        sites, site, sharing = np.unique(xy, axis=0, return_inverse=True, return_counts=True)
        area = _cell_areas(sites, region)
        return np.bincount(links[line], (area / sharing)[site.ravel()], self.count).astype(float)


def _cell_areas(sites: Floats, region: Any) -> Floats:
    """The area of `region` that is nearer to each site than to any other."""
    if len(sites) < 2:
        return np.full(len(sites), shapely.area(region))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=region, ordered=True))
    area = shapely.area(cells)
    for row in np.flatnonzero(~shapely.contains(region, cells)).tolist():
        nearby = shapely.make_valid(shapely.clip_by_rect(region, *cells[row].bounds))
        area[row] = shapely.area(shapely.intersection(nearby, shapely.make_valid(cells[row])))
    return area


def _shares(network: Network, unplaced: float, settings: Supply) -> tuple[Floats, Floats, Floats]:
    """The residents of the base year at each node and along each link, and each link's area of influence in m².

    The `unplaced` residents are shared by the `area_ha` of the nodes if any has one. Otherwise they go to the areas
    that give no residents, or to all the areas if each gives some. With no areas they are shared over the whole
    network.
    """
    influence, areas, node = _Influence(network, settings), network.areas, _area_nodes(network)
    on_nodes, on_links = np.nan_to_num(network.node("residents")), np.zeros(len(network.links))
    covered: Floats = np.zeros(len(network.links))
    residents, hectares = areas["residents"].to_numpy(float, copy=True), np.nan_to_num(network.node("area_ha"))
    if unplaced and hectares.any():
        on_nodes += unplaced * hectares / hectares.sum()
    elif unplaced and np.any(residents != 0):
        weight = np.where(np.isnan(residents), shapely.area(areas["geometry"].to_numpy()), 0)
        weight = weight if weight.any() else residents
        residents = np.nan_to_num(residents) + unplaced * weight / weight.sum()
    elif unplaced:
        covered = influence.everywhere()
        on_links = unplaced * covered / covered.sum() if covered.any() else on_links
        on_nodes *= 1 if covered.any() else 1 + unplaced / on_nodes.sum()
    for row in np.flatnonzero(residents > 0).tolist():
        if node[row] >= 0:
            on_nodes[node[row]] += residents[row]
        else:
            part = influence.within(areas["geometry"].iloc[row])
            on_links, covered = on_links + residents[row] * part / part.sum(), covered + part
    return on_nodes, on_links, covered if influence.by_area and covered.any() else np.full(len(covered), np.nan)


def mean_flows(network: Network) -> tuple[Floats, Floats]:
    """The fixed draw and the fixed inflow of each node, as their means over the day."""
    share, off_peak = np.nan_to_num(network.node("mean_to_peak"), nan=1), np.nan_to_num(network.node("off_peak_lps"))
    draw, inflow = (share * np.nan_to_num(network.node(name)) for name in ("demand_lps", "inflow_lps"))
    return draw + np.maximum(off_peak, 0), inflow + np.maximum(-off_peak, 0)


def with_demands(network: Network, settings: Supply) -> Results:
    """Add each node's demand in the peak hour and in the mean hour. Every use of water is shared like the residents."""
    roots, placed = network.is_kind("source", "pump"), _placed_residents(network)
    town = max(town_residents(settings, placed), placed)
    residents = round(town * growth(settings)) if growth(settings) != 1 else town
    fixed = np.where(roots, 0, np.nan_to_num(network.node("demand_lps")))
    fixed_mean = np.where(roots, 0, mean_flows(network)[0])
    table = demand_table(residents, fixed.sum(), settings, fixed_mean.sum())
    mean, peak = table["mean_day_m3"].iloc[-1] / M3_A_DAY, table["peak_hour_lps"].iloc[-1]

    count, share = len(network.nodes), np.zeros(len(network.nodes))
    of_links = np.zeros(len(network.links))
    area: Floats = np.full(len(network.links), np.nan)
    if table["count"].notna().any():
        on_nodes, on_links, area = _shares(network, town - placed if town else 1.0, settings)
        start, end = network.start, network.end
        halves = np.concatenate([np.where(roots[start], end, start), np.where(roots[end], start, end)])
        total = on_nodes.sum() + on_links.sum()
        share, of_links = (on_nodes + np.bincount(halves, np.tile(on_links, 2) / 2, count)) / total, on_links / total
    network = network.with_links(gh_area_ha=area / 1e4, gh_demand_lps=of_links * (peak - fixed.sum())).with_nodes(
        gh_residents=share * residents,
        gh_mean_lps=fixed_mean + share * (mean - fixed_mean.sum()),
        gh_demand_lps=fixed + share * (peak - fixed.sum()),
    )
    summary = [
        Figure("residents", Text("Residents in the design year"), residents),
        Figure("growth_percent", Text("Yearly growth"), 100 * growth_rate(settings), "%", 2),
        Figure("mean_day_m3", Text("daily volume of water|Mean day"), mean * M3_A_DAY, "m³", 2),
    ]
    shown = [figure for figure, wanted in zip(summary, (residents, growth(settings) != 1, True), strict=True) if wanted]
    flow = Figure("flow_lps", Text("flow of water|Peak hour"), peak, "L/s", 2)
    return Results(network, [], {"gh_demands": table}, [*shown, flow])


def may_draw(network: Network, settings: Supply) -> Flags:
    """The nodes that may have a demand, found without sharing it out. Every node on a serving pipe counts."""
    draws = (network.node("demand_lps") > 0) | (network.node("residents") > 0)
    if town_residents(settings, _placed_residents(network)) > network.nodes["residents"].sum():
        node, serving = _area_nodes(network), _serves_houses(network)
        draws[node[node >= 0]] = True
        if not len(node) or np.any(node < 0):
            draws[network.start[serving]] = draws[network.end[serving]] = True
    return draws
