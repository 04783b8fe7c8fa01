"""The states in which a network must work, and the pressure that each node needs in them."""

from dataclasses import dataclass, replace

import numpy as np

from geohydro.errors import InputError, refusal
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import tr
from geohydro.network.model import Network
from geohydro.settings.common import Hydraulics
from geohydro.settings.supply import Supply
from geohydro.supply.demand_allocation import mean_flows
from geohydro.supply.devices import is_inline
from geohydro.supply.model import Model
from geohydro.supply.solver import Solver, Steady


@dataclass(frozen=True)
class Scenario:
    """One pattern of demand, with the heads that it requires. The arrays have a value for each node of the model.

    `demand` is in L/s, net of any inflow. `required` is a head, and NaN where none is required.
    """

    name: str
    kind: str
    demand: Floats
    required: Floats
    hydrant: int | None = None


def storey_pressure(storeys: Floats, settings: Supply) -> Floats:
    """The pressure that buildings of so many storeys need. Past the listed ones, each adds the last step."""
    steps = np.array(settings.storey_pressures_m, float)
    listed = np.minimum(storeys, len(steps)).astype(int)
    return steps[listed - 1] + (storeys - listed) * (steps[-1] - steps[-2])


def service_heads(network: Network, settings: Supply, *, fire: bool = False) -> Floats:
    """The head that each node needs if water is drawn there."""
    storeys, own, axis = network.node("storeys"), network.node("min_pressure_m"), network.node("gh_axis_m")
    pressure = storey_pressure(np.nan_to_num(storeys, nan=settings.storeys), settings)
    if settings.min_pressure_m is not None:
        pressure[np.isnan(storeys)] = settings.min_pressure_m
    head = np.where(np.isnan(own), pressure, own) + axis
    head = np.where(np.isnan(network.node("required_head_m")), head, network.node("required_head_m"))
    return axis + settings.fire_pressure_m if fire and settings.fire_pressure_m is not None else head


def required_heads(network: Network, model: Model, settings: Supply, *, fire: bool = False) -> Floats:
    """The head that each node of the model needs.

    It is the service head where water is drawn or the node has a requirement of its own, and elsewhere the level of the
    pipe. A source or pump needs none.
    """
    has_requirement = network.nodes[["storeys", "min_pressure_m", "required_head_m"]].notna().any(axis=1).to_numpy()
    draws = (network.node("gh_demand_lps") > 0) | (fire & (network.node("off_peak_lps") > 0))
    served = has_requirement | draws | network.is_kind("hydrant", "fire_hydrant")
    head = model.node("axis")
    head[: len(served)][served] = service_heads(network, settings, fire=fire)[served]
    return np.where(model.fixed | model.padded(network.is_kind("pump")), np.nan, head)


def accepted_deficits(network: Network, model: Model) -> Floats:
    return model.padded(np.nan_to_num(network.node("accepted_deficit_m")))


def _model_demand(model: Model, net_lps: Floats) -> Floats:
    return np.where(model.fixed, 0.0, model.padded(net_lps))


def mean_hour(network: Network, model: Model, settings: Supply) -> Scenario:
    """The scenario of the mean hour, to which each fire is added."""
    required = required_heads(network, model, settings, fire=True)
    return Scenario(
        "mean", "fire", _model_demand(model, network.node("gh_mean_lps") - mean_flows(network)[1]), required
    )


def flowing_scenarios(network: Network, model: Model, settings: Supply) -> list[Scenario]:
    """The peak hour, then a fire at each fire hydrant."""
    drawn = _model_demand(model, network.node("gh_demand_lps") - np.nan_to_num(network.node("inflow_lps")))
    peak = Scenario("peak", "peak", drawn, required_heads(network, model, settings))
    mean, fires = mean_hour(network, model, settings), []
    flow = np.nan_to_num(network.node("fire_flow_lps"), nan=settings.fire_flow_lps)
    for row in np.flatnonzero(network.is_kind("fire_hydrant")).tolist():
        demand = mean.demand.copy()
        demand[row] += flow[row]
        fires.append(Scenario(f"fire {network.nodes['id'].iloc[row]}", "fire", demand, mean.required, row))
    return [peak, *fires]


def at_rest(model: Model, law: Hydraulics) -> Steady | None:
    """The static state: no demand, and every source at its highest level.

    Pumps run, except those of constant power, which have no solution at zero flow.

    Two tanks in one zone would still feed each other. In practice the lower one fills and its inlet shuts, so each node
    is given at least the level of the highest tank. The head that a pressure-reducing valve keeps is treated likewise.
    """
    static, no_curve = model.node("static"), model.of_constant_power
    nodes = model.nodes.assign(head=static, tank_state=np.where(model.is_tank("full"), "full", ""))
    resting = replace(model, nodes=nodes).with_links(closed=model.links["closed"] | no_curve)
    with Solver(resting, law) as solver:
        steady = solver.solve(np.zeros(len(static)), exact=False)
    if steady is None:
        return None
    plain = model.is_kind("pipe") & (model.link("closed") == 0)
    zone, level = model.parts(plain), np.full(len(static), np.nan)
    np.fmax.at(level, zone, static)
    reducing = model.is_kind("prv") & (model.link("closed") == 0)
    start, end = model.start[reducing], model.end[reducing]
    set_head = np.minimum(model.node("axis")[end] + model.link("setting")[reducing], steady.head[start])
    np.fmax.at(level, zone[end], set_head)
    head = np.where(model.fixed, static, np.fmax(steady.head, level[zone]))
    return Steady(head, np.zeros(len(plain)), steady.state, steady.starved)


def end_heads(model: Model, head: Floats) -> tuple[Floats, Floats]:
    """The highest heads at the start and end of each link. A closed pipe may be filled from either side."""
    start, end = head[model.start], head[model.end]
    both, closed = np.fmax(start, end), model.link("closed") == 1
    return np.where(closed, both, start), np.where(closed, both, end)


def can_give_fire_flow(network: Network) -> Flags:
    """The nodes at which a fire flow can be drawn."""
    return ~network.is_kind("source", "pump") & ~is_inline(network)


def refuse_unless_solved(network: Network, model: Model, peak: Steady | None) -> Steady:
    """Return the state of the peak hour, or refuse the network if it has none or a node that draws water is cut off."""
    if peak is None:
        remedy = tr(
            "Check the curves of the pumps and the settings of the valves, and look for a bore in the wrong unit."
        )
        raise refusal(tr("The peak hour has no steady state: EPANET does not converge."), remedy, layer="pipes")
    if peak.starved.any():
        message = tr(
            "The node is cut off at the peak hour: a pump or valve on its way is shut or passes too little, or its "
            "tank is empty."
        )
        rows = np.unique(model.nodes["owner"][peak.starved]).tolist()
        raise InputError(
            network.node_problem(row, message, tr("Check their directions and settings, and `{field.tank_state}`."))
            for row in rows
        )
    return peak
