"""A pump trip by Joukowsky's formula: `H ± a V / g`. Circular Δ22200/1977, §11, asks for the check."""

import numpy as np
import pandas as pd

from geohydro.findings import Findings, Rule
from geohydro.hydraulics import Floats, Ints
from geohydro.hydraulics.hammer import joukowsky
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.results import Results
from geohydro.surge import rules
from geohydro.surge.allowance import Allowance


def with_pump_trips(network: Network, tree: Tree, allowance: Allowance) -> Results:
    """Add the surge of a trip of each pump and booster, taken in the outgoing pipe where it is greatest.

    The surge counts in the highest pressure of the pump's own node. Further downstream the formula is only a warning
    sign. The points where the same swing would be worst, upward and downward, each get a finding. So does the pipe that
    feeds a booster, whose flow stops too.
    """
    speed, velocity = network.link("gh_wave_speed_ms"), network.link("gh_velocity_ms")
    surge, is_pump, flowing = joukowsky(speed, velocity), network.is_kind("pump", "booster"), is_open(network)
    link = _worst_of_each(network.start, np.where(is_pump[network.start] & flowing, surge, -np.inf))
    pump, pressure, ids = network.start[link], network.node("gh_pressure_m"), network.nodes["id"].to_numpy()
    first = np.searchsorted(allowance.link, link)
    table = {
        "node": ids[pump],
        "velocity_ms": velocity[link],
        "wave_speed_ms": speed[link],
        "pressure_m": pressure[pump],
        "surge_m": surge[link],
        "max_pressure_m": pressure[pump] + surge[link],
        "min_pressure_m": pressure[pump] - surge[link],
        "allowed_m": allowance.static_m[first] + allowance.rise_m[first],
    }
    own = np.full(len(ids), np.nan)
    own[pump] = surge[link]
    network = network.with_nodes(
        gh_surge_m=np.fmax(network.node("gh_surge_m"), own),
        gh_max_pressure_m=np.fmax(network.node("gh_max_pressure_m"), pressure + own),
    )
    findings = []
    if len(pump):
        feeder = np.where(is_pump, np.arange(len(ids)), tree.nearest_above(is_pump))[network.start]
        swing, stopped = np.where(flowing, own[feeder], np.nan), np.where(flowing & is_pump[network.end], surge, np.nan)
        findings += _worst_points(rules.TRIP_HIGH, network, allowance, feeder, swing)
        findings += _worst_points(rules.TRIP_HIGH, network, allowance, network.end, stopped)
        findings += _worst_points(rules.TRIP_LOW, network, allowance, feeder, -swing)
    return Results(network, findings, {"gh_pump_trips": pd.DataFrame(table)})


def _worst_points(rule: Rule, network: Network, allowance: Allowance, pump: Ints, swing: Floats) -> list[Findings]:
    """For each pump, a finding where the `swing` about the working head takes the pressure furthest past its limit.

    `pump` and `swing` have a value for each link.
    """
    point = np.flatnonzero(swing[allowance.link] > 0 if rule is rules.TRIP_HIGH else swing[allowance.link] < 0)
    link, share, static = allowance.link[point], allowance.share[point], allowance.static_m[point]
    up = network.link("gh_head_up_m") - network.link("gh_static_head_m") + swing
    pressure = static + up[link] - network.link("gh_headloss_m")[link] * share
    limit = static + allowance.rise_m[point] if rule is rules.TRIP_HIGH else np.zeros(len(point))
    excess = (pressure - limit) * np.sign(swing[link])
    worst = _worst_of_each(pump[link], np.where(excess > 0, excess, -np.inf))

    link, share, ids = link[worst], share[worst], network.nodes["id"].to_numpy()
    node = np.where(share == 0, network.start[link], network.end[link])
    on_node = ((share == 0) | (share == 1)) & ~network.is_kind("reducer")[node]
    xy, values = network.lines.at(link, share), (pressure[worst], limit[worst], ids[pump[link]])
    places = (("nodes", ids[node], on_node), ("pipes", network.links["pipe"].to_numpy()[link], ~on_node))
    return [
        rule.at(layer, names[own], xy[own], value=values[0][own], limit=values[1][own], pump=values[2][own])
        for layer, names, own in places
    ]


def _worst_of_each(group: Ints, value: Floats) -> Ints:
    """The first row of the greatest finite value of each group."""
    rows = np.flatnonzero(np.isfinite(value))
    greatest = np.full(group.max(initial=0) + 1, -np.inf)
    np.maximum.at(greatest, group[rows], value[rows])
    rows = rows[value[rows] == greatest[group[rows]]]
    return rows[np.unique(group[rows], return_index=True)[1]]
