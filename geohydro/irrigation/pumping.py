"""Pumps: the economic head, the curve of cost against head, and the duty of each (circular Δ22200/1977, §14)."""

import numpy as np
import pandas as pd

from geohydro.cost.economics import pumping_costs, shaft_power_kw
from geohydro.hydraulics import METRES_PER_BAR, Floats
from geohydro.irrigation import rules
from geohydro.irrigation.labye import Curve
from geohydro.irrigation.sizing import Sizer, static_heads
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.results import Figure, Results
from geohydro.settings.economics import Economics

_STEP_M = 2.0
"""The step by which the search raises a pump's head, and the spacing of the rows of the cost curve."""
_ROWS = 30
_PAST_MINIMUM_SHARE = 0.04
"""The search for a head ends when the present cost is this share past the flat range."""


def _pump_head(network: Network, pump: int, head: Floats, economics: Economics) -> Floats:
    return np.maximum(head - network.nodes["suction_m"].iloc[pump] + economics.station_loss_m, 0)


def _costs(network: Network, root: int, head: Floats, network_eur: Floats, economics: Economics) -> dict[str, Floats]:
    """The columns of the cost curve; those of pumping are empty at a source, or without a suction level."""
    node = network.nodes.iloc[root]
    lift = _pump_head(network, root, head, economics) if node["kind"] == "pump" else np.full(len(head), np.nan)
    pumping = pumping_costs(network_eur, lift, node["gh_through_lps"], node["gh_yearly_m3"], economics)
    return {"head_m": head, "network_eur": network_eur, "pump_head_m": lift, **pumping}


def economic_heads(sizer: Sizer, min_class: Floats, economics: Economics) -> tuple[Floats, dict[int, Curve]]:
    """The head at each source and pump, and the cost curve of each pump whose head the user left empty.

    Such a pump gets the head of least present cost. A higher head may call for higher classes of pipe, so its curve is
    put together step by step, each step being sized for the head at its upper end. The curve ends at the head that the
    strongest class of some pipe can no longer hold.
    """
    network = sizer.network
    head = network.node("head_m")
    pumps = np.flatnonzero(network.is_kind("pump") & np.isnan(head)).tolist()
    if not pumps:
        return head, {}
    head[pumps] = np.fmax(sizer.tree.highest_beyond(sizer.required), network.node("suction_m"))[pumps]
    steps: dict[int, list[tuple[Floats, Floats]]] = {pump: [] for pump in pumps}
    least, searching = dict.fromkeys(pumps, np.inf), set(pumps)
    while searching:
        low = head.copy()
        head[list(searching)] += _next_steps(sizer, head, min_class)[list(searching)]
        curves = sizer.size(head, sizer.least_classes(head, min_class)).curves
        for pump in list(searching):
            curve = curves[pump]
            if curve.head[0] > head[pump]:
                head[pump] = max(head[pump], (head[pump] + curve.head[0]) / 2 - _STEP_M)
                continue
            start = max(curve.head[0], low[pump] + 1e-5)
            heads = np.r_[start, curve.head[(curve.head > start) & (curve.head < head[pump])], head[pump]]
            steps[pump].append((heads, curve.at(heads)))
            present = _costs(network, pump, heads, curve.at(heads), economics)["present_eur"]
            least[pump] = min(least[pump], present.min())
            is_past_minimum = (
                present[-1] > least[pump] * (1 + economics.flat_range + _PAST_MINIMUM_SHARE)
                and present[-1] > present[0]
            )
            if is_past_minimum or head[pump] > curve.head[-1] + 5 * _STEP_M:
                searching.remove(pump)
    found = {pump: Curve(*map(np.concatenate, zip(*steps[pump], strict=True))) for pump in pumps}
    highest, root = sizer.highest_heads(), sizer.tree.root[network.start]
    for pump in pumps:
        found[pump] = curve = _up_to(found[pump], highest[root == pump])
        head[pump] = curve.head[np.argmin(_costs(network, pump, curve.head, curve.cost, economics)["present_eur"])]
    return head, found


def _up_to(curve: Curve, limits: Floats) -> Curve:
    """The curve, cut off at the lowest of the `limits` that lies within its range of heads."""
    limit = limits[limits > curve.head[0]].min(initial=curve.head[-1])
    head = np.append(curve.head[curve.head < limit], limit)
    return Curve(head, curve.at(head))


def _next_steps(sizer: Sizer, head: Floats, min_class: Floats) -> Floats:
    """How far to raise the head at each root: one step, or less if a pipe needs a higher class before that.

    In a large network some pipe changes class at almost every head and each change matters little, so very short steps
    are skipped.
    """
    network = sizer.network
    static = static_heads(network, sizer.tree, head)[network.start]
    spare_m = sizer.least_classes(head, min_class) * METRES_PER_BAR + sizer.lowest_axis - static
    steps, is_long_enough = np.full(len(head), _STEP_M), spare_m > _STEP_M * max(len(spare_m) / 2000, 0.01)
    np.minimum.at(steps, sizer.tree.root[network.start[is_long_enough]], spare_m[is_long_enough])
    return steps


def with_pumping(network: Network, tree: Tree, curves: dict[int, Curve], economics: Economics) -> Results:
    """Add the duty and plant cost of each pump and booster, and the table of cost against head at each root."""
    head, pumps, boosters = network.node("gh_head_m"), network.is_kind("pump"), network.is_kind("booster")
    lift = np.where(boosters, network.node("head_m"), head - network.node("suction_m")) + economics.station_loss_m
    lift = np.where(pumps | boosters, np.maximum(lift, 0), np.nan)
    flow = np.where(pumps | boosters, network.node("gh_through_lps"), np.nan)
    costs = pumping_costs(0, lift, flow, network.node("gh_yearly_m3"), economics)
    power = shaft_power_kw(flow, lift, economics.efficiency)
    network = network.with_nodes(
        gh_pump_flow_lps=flow, gh_pump_head_m=lift, gh_power_kw=power, gh_plant_eur=costs["plant_eur"]
    )

    ids, tables, summary = network.nodes["id"].tolist(), [], []
    economic, limited = np.full(len(head), np.nan), np.zeros(len(head), bool)
    pipes_eur = np.bincount(tree.root[network.start], np.nan_to_num(network.link("gh_cost_eur")), len(head))
    for root, curve in sorted(curves.items()):
        tables.append(_curve_rows(network, root, curve, pipes_eur[root], economics).assign(source=ids[root]))
        summary.append(Figure("source_head_m", Text("Head"), head[root], "m", 2, ids[root]))
        if np.isnan(lift[root]):
            continue
        heads = np.union1d(curve.head, np.linspace(curve.head[0], curve.head[-1] + 10 * _STEP_M, 2000))
        if np.isnan(network.nodes["head_m"].iloc[root]):
            heads, limited[root] = heads[heads <= curve.head[-1]], head[root] > curve.head[-1] - 1e-6
        present = _costs(network, root, heads, curve.at(heads), economics)["present_eur"]
        flat = heads[present <= present.min() * (1 + economics.flat_range)]
        if not flat[0] - 1e-6 <= head[root] <= flat[-1] + 1e-6:
            economic[root] = heads[np.argmin(present)]
        figures = (
            ("pump_head_m", Text("Pump head"), lift[root], "m", 2),
            ("installed_kw", Text("Installed power"), costs["power_kw"][root], "kW", 1),
            ("energy_kwh", Text("Yearly energy"), costs["energy_kwh"][root], "kWh", 0),
            ("flat_from_m", Text("Lowest economic head"), flat[0], "m", 1),
            ("flat_to_m", Text("Highest economic head"), flat[-1], "m", 1),
        )
        summary += [Figure(*figure, ids[root]) for figure in figures]
    findings = [
        rules.UNECONOMIC_HEAD.at_nodes(network, ~np.isnan(economic), value=head, limit=economic),
        rules.LIMITED_HEAD.at_nodes(network, limited, value=head),
    ]
    return Results(network, findings, {"gh_cost_curve": pd.concat(tables, ignore_index=True)}, summary)


def _curve_rows(network: Network, root: int, curve: Curve, chosen_eur: float, economics: Economics) -> pd.DataFrame:
    """Rows of `gh_cost_curve`: at round heads, at the lowest head of the curve, and at the head of the design."""
    chosen = network.nodes["gh_head_m"].iloc[root]
    top = min(max(curve.head[-1], chosen), chosen + _STEP_M * _ROWS)
    step = _STEP_M * max(np.ceil((top - curve.head[0]) / _STEP_M / _ROWS), 1)
    heads = np.r_[curve.head[0], np.arange(np.ceil(curve.head[0] / step) * step, top + 1e-9, step)]
    heads = np.sort(np.append(np.unique(heads[np.abs(heads - chosen) > 0.005]), chosen))
    cost = np.where(heads == chosen, chosen_eur, curve.at(heads))
    marks = {"chosen": heads == chosen, "head_given": not np.isnan(network.nodes["head_m"].iloc[root])}
    return pd.DataFrame({**_costs(network, root, heads, cost, economics), **marks})
