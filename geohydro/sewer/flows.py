"""The flow in every sewer, station and outfall in each load case, from the people and areas that drain there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array, csr_array

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text, tr
from geohydro.network.areas import area_problem, serving_nodes
from geohydro.network.model import NOT_DRAWN, Network
from geohydro.settings import Settings
from geohydro.settings.sewer import Case, Sewer
from geohydro.sewer.kinds import count_at, is_gravity, is_rising, is_structure
from geohydro.sewer.layout import Drainage
from geohydro.sewer.splits import Split

_SECONDS_A_DAY = 86_400
_LOADS = ["residents", "visitors", "area_ha", "sewer_km", "fixed_lps"]


@dataclass(frozen=True)
class Loads:
    """What enters at each node and along each link: `residents`, `visitors`, `area_ha`, `sewer_km`, `fixed_lps`."""

    at_nodes: pd.DataFrame
    on_links: pd.DataFrame
    by_density: float
    """The number of residents that were not given, but computed from an area and the density."""


def _people_and_area(rows: pd.DataFrame, area_ha: Floats, settings: Sewer) -> tuple[Floats, float]:
    """The residents, visitors and area of each node or area, and the number of residents that came from the density."""
    given = rows["residents"].to_numpy(float)
    residents = np.where(np.isnan(given), area_ha * settings.residents_per_ha, given)
    visitors = rows["visitors"].to_numpy(float)
    visitors = np.where(np.isnan(visitors), residents * settings.seasonal_fraction, visitors)
    return np.column_stack([residents, visitors, area_ha]), residents[np.isnan(given)].sum()


def _takes_loads(network: Network) -> Flags:
    """The nodes where sewage can enter: not within a rising main, nor on closed pipes alone."""
    sewer_leaves = count_at(network, network.start[~is_rising(network)]) > 0
    is_end = (count_at(network, network.start) == 0) & (count_at(network, network.end) > 0)
    return sewer_leaves | is_end | (network.is_kind("pump_station") & (count_at(network, network.start) > 0))


def _catchments(network: Network, loads: Floats, tolerance: float) -> tuple[Floats, Floats, list[Problem]]:
    """Assign the `loads` of the areas to nodes and links. Also returns the problems of areas that drain nowhere.

    An area goes to the node that it names. Failing that, it goes to the only manhole in it, if the user drew that
    manhole. Otherwise it is shared among the sewers in it by their lengths.
    """
    can_take_load, shapes = _takes_loads(network), network.areas["geometry"].to_numpy()
    named, node = network.areas["node"].notna().to_numpy(), np.full(len(shapes), -1)
    node[named], problems = serving_nodes(
        replace(network, areas=network.areas[named]), can_take_load, "manhole, station or outfall", tolerance
    )

    inlets = np.flatnonzero(can_take_load)
    area, found = shapely.STRtree(shapely.points(network.xy[inlets])).query(shapes, "dwithin", tolerance)
    alone = ~named[area] & (np.bincount(area, minlength=len(shapes))[area] == 1)
    alone &= network.nodes["fid"].to_numpy()[inlets[found]] != NOT_DRAWN
    node[area[alone]] = inlets[found[alone]]

    rest, sewers = np.flatnonzero(~named & (node < 0)), np.flatnonzero(is_gravity(network))
    lines = network.links["geometry"].to_numpy()[sewers]
    area, found = shapely.STRtree(lines).query(shapes[rest], "dwithin", tolerance)
    inside = shapely.length(shapely.intersection(shapely.buffer(shapes[rest], 1e-3)[area], lines[found]))
    total = np.bincount(area, inside, len(rest))
    for row in rest[total < 0.01].tolist():
        message = tr("The area names no node, and holds neither a sewer nor a single node.")
        problems.append(
            area_problem(
                network, row, message, tr("Give the id of the manhole, station or outfall that it drains to."), "node"
            )
        )

    at_nodes, on_links = np.zeros((len(network.nodes), 3)), np.zeros((len(network.links), 3))
    np.add.at(at_nodes, node[node >= 0], loads[node >= 0])
    np.add.at(on_links, sewers[found], loads[rest[area]] * (inside / np.maximum(total[area], 1e-9))[:, None])
    return at_nodes, on_links, problems


def loads_of(network: Network, settings: Settings) -> tuple[Loads, list[Problem]]:
    """The loads of a network whose links run with the flow, and the problems of loads that cannot be placed."""
    sewer, problems = settings.sewer, list[Problem]()
    at_nodes, by_density = _people_and_area(network.nodes, np.nan_to_num(network.node("area_ha")), sewer)
    on_links: Floats = np.zeros((len(network.links), 3))
    if len(network.areas):
        of_areas, more = _people_and_area(
            network.areas, shapely.area(network.areas["geometry"].to_numpy()) / 1e4, sewer
        )
        served, on_links, problems = _catchments(network, of_areas, settings.network.snap_m)
        at_nodes, by_density = at_nodes + served, by_density + more

    km = network.link("gh_length_m") * ~(is_rising(network) | is_structure(network)) / 1000
    placed = at_nodes[:, 0].sum() + on_links[:, 0].sum()
    rest = 0.0 if sewer.residents is None else sewer.residents - placed
    if rest < -0.5 or (rest > 0.5 and not km.any()):
        too_many = Text(
            "The setting {setting.sewer.residents} is {total:g}, but nodes and areas hold {placed:.0f}: more."
        )
        too_few = Text(
            "The setting {setting.sewer.residents} is {total:g}, but nodes and areas hold {placed:.0f}: fewer, and "
            "there is no gravity sewer to spread the rest along."
        )
        message = (too_many if rest < 0 else too_few).filled(total=sewer.residents, placed=placed).say()
        problems.append(Problem(message, tr("Correct it, or empty it.")))
    elif km.any():
        on_links[:, :2] += np.outer(max(rest, 0) * km / km.sum(), [1, sewer.seasonal_fraction])

    fixed = np.nan_to_num(network.node("demand_lps"))
    cut_off = (count_at(network, np.r_[network.start, network.end]) == 0) & (at_nodes.sum(axis=1) + fixed > 0)
    fault = (tr("The node has a load, but all its pipes are closed."), tr("Open one, or move the load."))
    problems += [network.node_problem(row, *fault) for row in np.flatnonzero(cut_off).tolist()]
    nodes = pd.DataFrame(np.column_stack([at_nodes, np.zeros(len(fixed)), fixed]), columns=_LOADS)
    links = pd.DataFrame(np.column_stack([on_links, km, np.zeros(len(km))]), columns=_LOADS)
    return Loads(nodes, links, by_density), problems


def growth_factor(case: Case, settings: Sewer) -> float:
    return (1 + settings.growth_rate) ** case.years


def peaked(loads: pd.DataFrame, case: Case, settings: Sewer) -> pd.DataFrame:
    """The columns of `gh_flows` for loads in one case, without pumped inflows, and `yearly_lps`, their mean.

    With the factor `min(3, 1.5 + 2.5/√Q)` on the mean flow, 8,223 people give 15.23, 48.90 and in all 53.79 L/s.
    """
    return loads.assign(load_case=case.name, **_flow_columns(loads, case, settings))


def _population(loads: Any, case: Case, settings: Sewer) -> Any:
    return (loads["residents"] + case.visitors * loads["visitors"]) * growth_factor(case, settings)


def _flow_columns(loads: Any, case: Case, settings: Sewer) -> dict[str, Any]:
    """Each step from population to design flow, for a table of loads or a single row.

    The peak factor is computed for the `factor_population`, where the loads have one.
    """
    people = _population(loads, case, settings)
    water = people * settings.resident_lpd / _SECONDS_A_DAY
    mean = water * settings.return_fraction
    max_day = mean * settings.peak_day_factor
    more = np.fmax(loads.get("factor_population", np.nan) / np.maximum(people, 1e-300), 1)
    inputs = np.maximum(more * (mean if settings.peak_basis == "mean" else max_day), 1e-12)
    factor = np.minimum(1.5 + 2.5 / np.sqrt(inputs), settings.max_peak_hour_factor)
    seepage = loads["area_ha"] * settings.infiltration_lps_ha + loads["sewer_km"] * settings.infiltration_lps_km
    infiltration = seepage + factor * max_day * settings.infiltration_share
    return {
        "population": people,
        "water_lps": water,
        "mean_lps": mean,
        "max_day_lps": max_day,
        "peak_factor": factor,
        "peak_lps": factor * max_day,
        "infiltration_lps": infiltration,
        "design_lps": factor * max_day + infiltration + loads["fixed_lps"],
        "yearly_lps": mean * (1 + settings.infiltration_share) + seepage + loads["fixed_lps"],
    }


@dataclass(frozen=True)
class Flows:
    """For each load case, rows of `gh_flows` for all the links and nodes.

    Among the nodes, only the rows of stations, splits and outfalls are meaningful.

    The links also have their `split_share`, and the nodes the `split_level_m` at which the flow divides.
    """

    links: list[pd.DataFrame]
    nodes: list[pd.DataFrame]

    def on_links(self, column: str = "design_lps") -> Floats:
        """A column of the links' flows, with a row for each load case."""
        return np.array([case[column].to_numpy(float) for case in self.links])

    def at_nodes(self, column: str = "design_lps") -> Floats:
        return np.array([case[column].to_numpy(float) for case in self.nodes])


def flows_of(network: Network, loads: Loads, splits: Mapping[int, Split], pump_lps: Floats, settings: Sewer) -> Flows:
    """The flows of every load case.

    One peak factor applies to all the people who drain together by gravity. What a station pumps is added without a
    factor. A station pumps its `pump_lps`, or its inflow where that is NaN, and its overflows take the rest.
    """
    start, stops = network.start, network.is_kind("pump_station")
    stops[list(splits)] = True
    drainage = Drainage(network, stops)
    share = ~stops[start] / count_at(network, start)[start]
    on_links = (loads.on_links + loads.at_nodes.to_numpy()[start] * share[:, None]).apply(drainage.tree.from_leaves)
    last = drainage.last
    arriving = on_links[last].groupby(network.end[last]).sum().reindex(loads.at_nodes.index, fill_value=0.0)
    routing = _Routing(drainage, splits, on_links, loads.at_nodes + arriving, pump_lps, settings)
    cases = [routing.in_case(case) for case in settings.cases]
    return Flows([links for links, _ in cases], [nodes for _, nodes in cases])


class _Routing:
    """Carries the loads downstream, from one station or split to the next.

    `on_links` and `at_nodes` hold those that get there undivided. Each place below a split also takes some share w of
    the undivided load p of every split above it. Its population is `Σ w p`, and its peak factor is that of the
    population `(Σ w p)² / Σ w² p`. So the branches of a split keep the factor of the sewer that feeds them and their
    flows add up to its flow, and where they join again everyone is counted once.
    """

    def __init__(
        self,
        drainage: Drainage,
        splits: Mapping[int, Split],
        on_links: pd.DataFrame,
        at_nodes: pd.DataFrame,
        pump_lps: Floats,
        settings: Sewer,
    ) -> None:
        network, self.tree = drainage.network, drainage.tree
        self.splits, self.on_links, self.at_nodes, self.settings = splits, on_links, at_nodes, settings
        self.pump_lps, self.below = pump_lps, network.end[self.tree.root]
        stations = np.flatnonzero(network.is_kind("pump_station") & (drainage.leaving >= 0))
        self.pumps: dict[int, int] = dict(zip(stations.tolist(), drainage.leaving[stations].tolist(), strict=True))
        order = TopologicalSorter[int]()
        for link in np.flatnonzero(np.isin(network.start, [*self.pumps, *splits])).tolist():
            order.add(int(self.below[link]), int(network.start[link]))
        self.order = list(order.static_order())

    def in_case(self, case: Case) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows of the links and of the nodes."""
        settings, undivided = self.settings, self.at_nodes.to_numpy()
        people = _population(self.at_nodes, case, settings).to_numpy()
        yearly = _flow_columns(self.at_nodes, case, settings)["yearly_lps"].to_numpy(copy=True)
        received, level = np.zeros(len(people)), np.full(len(people), np.nan)
        sent, shares = np.zeros(len(self.on_links)), np.full(len(self.on_links), np.nan)
        of_nodes: dict[int, dict[int, float]] = {}
        of_outlets: dict[int, dict[int, float]] = {}
        for node in self.order:
            above = {**of_nodes.get(node, {}), node: 1.0}
            sources, weights = list(above), np.array(list(above.values()))
            here = dict(zip(_LOADS, weights @ undivided[sources], strict=True))
            here["factor_population"] = _factor_population(weights @ people[sources], weights**2 @ people[sources])
            flow = _flow_columns(here, case, settings)["design_lps"] + received[node]
            to_divide, mean_to_divide = flow, yearly[node]
            if node in self.pumps:
                link, pump = self.pumps[node], self.pump_lps[node]
                sent[link] = flow if np.isnan(pump) else pump
                to_divide = max(flow - sent[link], 0)
                mean_to_divide = np.fmax(yearly[node] - pump, 0) * (node in self.splits)
                yearly[node] -= mean_to_divide
                received[self.below[link]] += sent[link]
                yearly[self.below[link]] += yearly[node]
            if split := self.splits.get(node):
                division, links = split.divide(to_divide), split.outlets
                shares[links] = division.shares * (to_divide / max(flow, 1e-300) if node in self.pumps else 1)
                sent[links], level[node] = shares[links] * received[node], division.level
                np.add.at(received, self.below[links], sent[links])
                np.add.at(yearly, self.below[links], split.divide(mean_to_divide).shares * mean_to_divide)
                for link in links[shares[links] > 0].tolist():
                    of_outlets[link] = {source: weight * shares[link] for source, weight in above.items()}
                    below = of_nodes.setdefault(int(self.below[link]), {})
                    for source, weight in of_outlets[link].items():
                        below[source] = below.get(source, 0) + weight

        on_links = self._along_the_sewers(list(of_outlets)) @ _sparse(of_outlets, (len(sent), len(people)))
        rows = peaked(self._with_shares(self.on_links, on_links, case), case, settings)
        nodes = peaked(self._with_shares(self.at_nodes, _sparse(of_nodes, (len(people),) * 2), case), case, settings)
        pumped = self.tree.from_leaves(sent)
        return rows.assign(pumped_lps=pumped, design_lps=rows["design_lps"] + pumped, split_share=shares), nodes.assign(
            pumped_lps=received, design_lps=nodes["design_lps"] + received, yearly_lps=yearly, split_level_m=level
        )

    def _along_the_sewers(self, outlets: list[int]) -> csr_array:
        """A square matrix over the links, with 1 where the row's link lies at or below the column's outlet."""
        passed: dict[int, dict[int, float]] = {}
        for outlet in outlets:
            link = outlet
            while link >= 0:
                passed.setdefault(link, {})[outlet] = 1.0
                link = int(self.tree.parent[link])
        return _sparse(passed, (len(self.on_links),) * 2)

    def _with_shares(self, undivided: pd.DataFrame, weights: csr_array, case: Case) -> pd.DataFrame:
        """Add to the `undivided` loads of links or nodes their shares, `weights`, of the load at each split."""
        loads = undivided + weights @ self.at_nodes.to_numpy()
        own, at_splits, people = (
            _population(rows, case, self.settings).to_numpy() for rows in (undivided, self.at_nodes, loads)
        )
        factor = _factor_population(people, own + weights.power(2) @ at_splits)
        return loads.assign(factor_population=np.where(factor > people * (1 + 1e-9), factor, np.nan))


def _factor_population(people: Any, by_squared_shares: Any) -> Any:
    return people**2 / np.maximum(by_squared_shares, 1e-300)


def _sparse(rows: dict[int, dict[int, float]], shape: tuple[int, ...]) -> csr_array:
    cells = np.array([(row, *cell) for row, cells in rows.items() for cell in cells.items()]).reshape(-1, 3)
    return coo_array((cells[:, 2], tuple(cells[:, :2].T.astype(int))), shape=shape).tocsr()
