"""A sewer design as it is stored: the tables of flows, the results at the nodes, and the summary."""

import numpy as np
import pandas as pd

from geohydro.locale import Text, joined
from geohydro.network.model import Network
from geohydro.results import Figure, Results
from geohydro.settings.sewer import Sewer
from geohydro.sewer import network_rules, rules
from geohydro.sewer.flows import Flows, Loads, growth_factor, peaked
from geohydro.sewer.kinds import count_at, is_link, is_rising
from geohydro.sewer.reaches import uniform_flow
from geohydro.sewer.splits import Split
from geohydro.sewer.stations import Stations

_AT_STATIONS = {
    "gh_pump_flow_lps": "flow_lps",
    "gh_pump_head_m": "pump_head_m",
    "gh_power_kw": "shaft_kw",
    "gh_well_volume_m3": "well_volume_m3",
    "gh_surge_m": "surge_m",
    "gh_plant_eur": "plant_eur",
}
_STATION_FIGURES = (
    ("pump_flow_lps", "flow_lps", Text("Pump flow"), "L/s", 2),
    ("pump_head_m", "pump_head_m", Text("Pump head"), "m", 2),
    ("motor_kw", "motor_kw", Text("Motor"), "kW", 2),
    ("energy_kwh", "energy_kwh", Text("Yearly energy"), "kWh", 0),
)


def flow_results(network: Network, sewers: Network, loads: Loads, flows: Flows, settings: Sewer) -> Results:
    """The tables `gh_flows` and `gh_load_cases`. `network` has all the links, and `sewers` the gravity ones."""
    gravity, goes_on = ~is_rising(network), count_at(network, network.start) > 0
    stations, outfalls = network.is_kind("pump_station") & goes_on, ~goes_on & (count_at(network, network.end) > 0)
    residents, visitors = (
        loads.at_nodes[name].sum() + loads.on_links[name].sum() for name in ("residents", "visitors")
    )
    rows, cases = [], []
    for case, links, nodes in zip(settings.cases, flows.links, flows.nodes, strict=True):
        if gravity.any():
            fill, speed = uniform_flow(sewers, links["design_lps"].to_numpy()[gravity], settings)
            ids = sewers.links["id"].to_numpy()
            rows.append(links[gravity].assign(place="segment", feature=ids, fill=fill, velocity_ms=speed))
        places = nodes.assign(place=np.where(stations, "station", "outfall"), feature=network.nodes["id"])
        rows += [places[where] for where in (stations, outfalls) if where.any()]
        factor = growth_factor(case, settings)
        cases.append(
            (*case, factor, (residents + case.visitors * visitors) * factor, nodes["design_lps"][outfalls].sum())
        )
    table = pd.DataFrame(
        cases, columns=["load_case", "years", "visitor_share", "growth_factor", "population", "outflow_lps"]
    )

    dry = (stations | outfalls) & (flows.at_nodes().max(axis=0) == 0)
    findings = [
        rules.NO_LOAD.at_nodes(network, dry),
        rules.DENSITY.overall(network, loads.by_density > 0, value=loads.by_density, limit=settings.residents_per_ha),
    ]
    summary = [
        Figure("population", Text("Design population"), table["population"].max()),
        Figure("flow_lps", Text("Design flow"), table["outflow_lps"].max(), "L/s", 2),
    ]
    tables = {
        "gh_flows": pd.concat(rows, ignore_index=True),
        "gh_load_cases": table.assign(residents=residents, visitors=visitors),
    }
    return Results(network, findings, tables, summary)


def split_results(network: Network, sewers: Network, splits: dict[int, Split], flows: Flows) -> Results:
    """Add to the `sewers` how the flow divides at each split in its largest load case, with findings that state it."""
    share, sill, level = np.full((3, len(network.links)), np.nan)
    inflow, shares, levels = flows.at_nodes(), flows.on_links("split_share"), flows.at_nodes("split_level_m")
    station, pipes, share_texts = network.is_kind("pump_station"), network.links["pipe"].to_numpy(), {}
    for node, split in splits.items():
        case, links = np.argmax(inflow[:, node]), split.outlets
        share[links], sill[links], level[links] = shares[case, links], split.levels[:, 0], levels[case, node]
        takes = Text("{pipe} takes {percent:.1f} %")
        share_texts[node] = joined((takes.filled(pipe=pipes[link], percent=100 * share[link]) for link in links), ", ")
    gravity = ~is_rising(network)
    sewers = sewers.with_links(gh_split_share=share[gravity], gh_split_level_m=level[gravity])
    findings, flow = [], inflow.max(axis=0)
    how = pd.Series({node: _division_method(split, station[node]) for node, split in splits.items()}, dtype=object)
    values = {"shares": pd.Series(share_texts, dtype=object), "how": how}
    values = {name: words.reindex(network.nodes.index) for name, words in values.items()}
    for rule, assumed in ((network_rules.SPLIT, False), (network_rules.SPLIT_ASSUMED, True)):
        if nodes := sorted(node for node, split in splits.items() if split.is_assumed == assumed):
            findings.append(rule.at_nodes(network, nodes, value=flow, **values))
    overflow = ~np.isnan(share) & (is_link(network, "weir") | station[network.start])
    if overflow.any():
        spilt = np.nan_to_num(shares * inflow[:, network.start]).max(axis=0)
        findings.append(network_rules.OVERFLOW.on_links(network, overflow & (spilt >= 0.005), value=spilt))
    return Results(sewers.with_links(gh_split_sill_m=sill[gravity]), findings)


def _division_method(split: Split, at_station: bool) -> Text:
    """The sentence that explains how the shares of a split were found."""
    if at_station:
        return network_rules.BY_THE_PUMP
    if np.isnan(split.stated).sum() < 2:
        return network_rules.AS_STATED
    return network_rules.BY_LEVEL if np.isnan(split.stated).all() else network_rules.AS_STATED_THEN_BY_LEVEL


def sewer_figures(sewers: Network) -> list[Figure]:
    manholes = sewers.nodes["gh_manhole"]
    return [
        Figure("manholes", Text("Manholes"), manholes.notna().sum()),
        Figure("drop_manholes", Text("Of them, drop manholes"), (manholes == "drop").sum()),
        Figure("max_depth_m", Text("Deepest sewer"), sewers.links["gh_max_depth_m"].max(), "m", 2),
    ]


def station_figures(stations: pd.DataFrame) -> list[Figure]:
    return [
        Figure(key, label, row[column], unit, decimals, row["station"])
        for row in stations.to_dict("records")
        for key, column, label, unit, decimals in _STATION_FIGURES
        if not np.isnan(row[column])
    ]


def with_node_results(sewers: Network, stations: Stations | None, loads: Loads, settings: Sewer) -> Network:
    """Add each node's own design inflow, its axis and its head, and the duty of each station.

    A node on a rising main gets the axis and head of the main. A station gets those of the main that leaves it.
    """
    nodes = sewers.nodes
    own = np.max([peaked(loads.at_nodes, case, settings)["design_lps"] for case in settings.cases], axis=0)
    axis, head = sewers.node("gh_axis_m"), np.array(nodes.get("gh_head_m", own * np.nan), float)
    if len(sewers.links):
        radius = sewers.link("gh_inner_mm") / 2000
        for ends, column in ((sewers.end, "gh_invert_down_m"), (sewers.start, "gh_invert_up_m")):
            known = ~np.isnan(level := sewers.link(column) + radius)
            axis[ends[known]] = level[known]
    if stations is None:
        return sewers.with_nodes(gh_demand_lps=own, gh_axis_m=axis)

    mains, rows = stations.rising, stations.rows
    highest, pressure = np.full((2, len(nodes)), np.nan)
    with_main = rows[rows["length_m"] > 0]
    head[with_main["end"]] = with_main["delivery_m"]
    head[mains.start] = mains.link("gh_head_up_m")
    highest[mains.end], highest[mains.start] = mains.link("gh_max_head_down_m"), mains.link("gh_max_head_up_m")
    on_main = ~np.isnan(highest)
    axis[on_main] = mains.node("gh_axis_m")[on_main]
    pressure[on_main] = (head - axis)[on_main]
    duty = rows.set_index("node").reindex(nodes.index, columns=list(_AT_STATIONS.values()))
    duty.loc[stations.existing, "plant_eur"] = 0.0
    return sewers.with_nodes(
        gh_demand_lps=own,
        gh_axis_m=axis,
        gh_head_m=head,
        gh_pressure_m=pressure,
        gh_max_pressure_m=highest - axis,
        **{name: duty[column] for name, column in _AT_STATIONS.items()},
    )
