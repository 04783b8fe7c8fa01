"""Pumps that are drawn as nodes: the economic head of those whose head is left empty, and the duty of each."""

import numpy as np
from scipy.optimize import minimize_scalar

from geohydro.cost.economics import pumping_costs, shaft_power_kw
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text
from geohydro.network.connection import components, is_open
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Figure, Results
from geohydro.supply.demand import M3_A_DAY
from geohydro.supply.devices import has_curve_or_power, is_closed
from geohydro.supply.model import Model
from geohydro.supply.pipes import model_of, to_size
from geohydro.supply.sizing.choose import first_cost, requirements, with_widest_pipes
from geohydro.supply.solver import Solver, Steady

_AMPLE_M = 500.0
"""The search for a head starts this far above the highest node."""
_ROUND_M = 0.1


def has_open_head(network: Network) -> Flags:
    """The running pumps whose head the design must choose, since they have no head, curve or power."""
    return (
        network.is_kind("pump") & np.isnan(network.node("head_m")) & ~has_curve_or_power(network) & ~is_closed(network)
    )


def _with_head(network: Network, pumps: Flags | int, head: Floats | float) -> Network:
    heads = network.node("head_m")
    heads[pumps] = head
    return network.with_nodes(head_m=heads)


def _heads_are_met(network: Network, inputs: DesignInputs) -> Flags:
    """Whether each point has its required head, with a row for each scenario."""
    model = model_of(network, inputs)
    demands, weights, required = requirements(network, model, inputs.settings.supply)
    with Solver(model, inputs.settings.hydraulics) as solver:
        states = [solver.solve(demand) for demand in demands]
    heads = np.array([np.full(len(model.nodes), np.nan) if state is None else state.head for state in states])
    return heads @ weights.T >= required


def with_least_heads(network: Network, pumps: Flags, inputs: DesignInputs) -> Network:
    """Lower each of the `pumps` of a sized network as far as it can go without failing a node that it now serves."""
    for pump in np.flatnonzero(pumps).tolist():
        low, high = (
            np.ceil(network.node("suction_m")[pump] / _ROUND_M) - 1,
            np.ceil(network.node("head_m")[pump] / _ROUND_M),
        )
        served, step = _heads_are_met(network, inputs), 1.0
        while high - low > 1:
            middle = max(high - step, (low + high) // 2)
            if _heads_are_met(_with_head(network, pump, middle * _ROUND_M), inputs)[served].all():
                high, step = middle, 8 * step
            else:
                low = middle
        network = _with_head(network, pump, round(high * _ROUND_M, 6))
    return network


def with_economic_heads(network: Network, inputs: DesignInputs) -> Network:
    """Choose a head for each pump that has none. Each must be the only source of its part of the network.

    If all the pipes have a given size, it is the lowest head that serves the nodes. Otherwise it is the head of least
    present cost of pipes, plant and energy, within the highest pressure allowed.
    """
    pumps, part = has_open_head(network), components(network, is_open(network))
    if not pumps.any():
        return network
    network = _with_head(network, pumps, float(network.node("gh_axis_m").max()) + _AMPLE_M)
    network = network.with_nodes(
        head_m=with_least_heads(with_widest_pipes(network, inputs), pumps, inputs).node("head_m")
    )
    for pump in np.flatnonzero(pumps).tolist():
        zone, head = part == part[pump], network.node("head_m")[pump]
        highest = network.node("gh_axis_m")[zone].min() + inputs.settings.supply.max_pressure_m - _ROUND_M
        if to_size(network)[zone[network.start]].any():
            bounds = (head, highest if highest > head else head + inputs.settings.supply.max_pressure_m)
            arguments, options = (network, inputs, pump, zone), {"xatol": 0.25, "maxiter": 12}
            head = minimize_scalar(_present_cost, bounds=bounds, args=arguments, options=options).x
        network = _with_head(network, pump, head)
    return network


def _present_cost(head: float, network: Network, inputs: DesignInputs, pump: int, zone: Flags) -> float:
    economics = inputs.settings.economics
    lift = head - network.node("suction_m")[pump] + economics.station_loss_m
    flow, volume = network.node("gh_demand_lps")[zone].sum(), network.node("gh_mean_lps")[zone].sum() * M3_A_DAY * 365
    pipes = first_cost(_with_head(network, pump, head), inputs)
    return float(pumping_costs(pipes, lift, flow, volume, economics)["present_eur"])


def with_pumping(network: Network, model: Model, peak: Steady, inputs: DesignInputs) -> Results:
    """Add the duty of each pump and booster at the peak hour, and the cost of its plant.

    A given curve or power is that of the whole station. For any other pump the losses in the station are added.
    """
    economics, count, own = inputs.settings.economics, len(network.nodes), slice(len(network.links))
    pumps, boosters = (network.is_kind(kind) & ~is_closed(network) for kind in ("pump", "booster"))
    start, end, flow = model.start[own], model.end[own], peak.flow[own]
    leaving = (np.bincount(start, flow, len(peak.head)) - np.bincount(end, flow, len(peak.head)))[:count]
    suction = network.node("suction_m")
    inlet = model.nodes["owner"].to_numpy()[count:]
    suction[inlet] = np.where(boosters[inlet], peak.head[count:], suction[inlet])
    lift = peak.head[:count] - suction + economics.station_loss_m * ~has_curve_or_power(network)
    lift = np.where(pumps | boosters, np.maximum(lift, 0), np.nan)
    flow = np.where(pumps | boosters, np.maximum(leaving + network.node("gh_demand_lps"), 0), np.nan)
    existing = network.is_kind("pump", "booster") & network.nodes["existing_plant"].eq(True).to_numpy()
    network = network.with_nodes(
        gh_pump_flow_lps=flow,
        gh_pump_head_m=lift,
        gh_power_kw=shaft_power_kw(flow, lift, economics.efficiency),
        gh_plant_eur=np.where(existing, 0.0, pumping_costs(0, lift, flow, 0, economics)["plant_eur"]),
    )
    summary = [
        Figure(key, label, value, "m", 2, network.nodes["id"].iloc[row])
        for row in np.flatnonzero(pumps).tolist()
        for key, label, value in (
            ("source_head_m", Text("Head"), peak.head[row]),
            ("pump_head_m", Text("Pump head"), lift[row]),
        )
        if not np.isnan(value)
    ]
    return Results(network, summary=summary)
