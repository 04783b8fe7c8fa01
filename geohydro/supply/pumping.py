"""Pumps on nodes: the economic head of one whose head is open, and the duty of each."""

import numpy as np
from scipy.optimize import minimize_scalar

from geohydro.cost.economics import pumping_costs, shaft_power_kw
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text
from geohydro.network.connection import components, is_open
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Figure, Results
from geohydro.supply.demand import M3_A_DAY
from geohydro.supply.devices import has_duty, is_closed
from geohydro.supply.model import Model
from geohydro.supply.pipes import model_of, to_size
from geohydro.supply.sizing.choose import first_cost, requirements, widest_laid
from geohydro.supply.solver import Solver, Steady

_AMPLE_M = 500.0
_ROUND_M = 0.1


def has_open_head(network: Network) -> Flags:
    return network.is_kind("pump") & np.isnan(network.node("head_m")) & ~has_duty(network) & ~is_closed(network)


def _with_head(network: Network, pumps: Flags | int, head: Floats | float) -> Network:
    heads = network.node("head_m")
    heads[pumps] = head
    return network.with_nodes(head_m=heads)


def _met(network: Network, inputs: DesignInputs) -> Flags:
    """Scenario by point, whether the required head is there."""
    model = model_of(network, inputs)
    demands, weights, required = requirements(network, model, inputs.settings.supply)
    with Solver(model, inputs.settings.hydraulics) as solver:
        states = [solver.solve(demand) for demand in demands]
    heads = np.array([np.full(len(model.nodes), np.nan) if state is None else state.head for state in states])
    return heads @ weights.T >= required


def with_least_heads(network: Network, pumps: Flags, inputs: DesignInputs) -> Network:
    """A laid network, with each of `pumps` as low as it can be without failing a node that it now serves."""
    for pump in np.flatnonzero(pumps).tolist():
        low, high = (
            np.ceil(network.node("suction_m")[pump] / _ROUND_M) - 1,
            np.ceil(network.node("head_m")[pump] / _ROUND_M),
        )
        served, step = _met(network, inputs), 1.0
        while high - low > 1:
            middle = max(high - step, (low + high) // 2)
            if _met(_with_head(network, pump, middle * _ROUND_M), inputs)[served].all():
                high, step = middle, 8 * step
            else:
                low = middle
        network = _with_head(network, pump, round(high * _ROUND_M, 6))
    return network


def with_economic_heads(network: Network, inputs: DesignInputs) -> Network:
    """With a head for each pump that has none, each being the only source of its part of the network.

    Where the pipes are given, it is the least that serves. Otherwise it is that of the least present cost of pipes,
    plant and energy, no higher than the highest pressure allows.
    """
    pumps, part = has_open_head(network), components(network, is_open(network))
    if not pumps.any():
        return network
    network = _with_head(network, pumps, float(network.node("gh_axis_m").max()) + _AMPLE_M)
    network = network.with_nodes(head_m=with_least_heads(widest_laid(network, inputs), pumps, inputs).node("head_m"))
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
    """With the duty of each pump and booster at the peak hour, and the cost of its plant.

    A curve or a power is that of the whole station; to any other head the losses in the station are added.
    """
    economics, count, own = inputs.settings.economics, len(network.nodes), slice(len(network.links))
    pumps, boosters = (network.is_kind(kind) & ~is_closed(network) for kind in ("pump", "booster"))
    start, end, flow = model.start[own], model.end[own], peak.flow[own]
    leaving = (np.bincount(start, flow, len(peak.head)) - np.bincount(end, flow, len(peak.head)))[:count]
    suction = network.node("suction_m")
    inlet = model.nodes["owner"].to_numpy()[count:]
    suction[inlet] = np.where(boosters[inlet], peak.head[count:], suction[inlet])
    lift = peak.head[:count] - suction + economics.station_loss_m * ~has_duty(network)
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
