"""The reservoirs, draws, pumps and valves of a design, put on the model of its pipes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.hydraulics import GRAVITY
from geohydro.transient import remarks
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.kernel import PUMP, REGULATOR, THROTTLE
from geohydro.transient.model import Model, new_nodes, pump_curve
from geohydro.transient.network_models import NO_FLOW_LPS, PIPE_KINDS, NetworkModel, Pump, Remark, pipe_model
from geohydro.transient.tanks import with_tanks

_SAME_HEAD_M = 1e-3
_CONTROL_VALVES = ("psv", "pbv", "fcv")


def network_model(links: pd.DataFrame, design: DesignedNetwork) -> NetworkModel:
    """The model of one of the `parts` of a design."""
    network = pipe_model(links, design)
    if design.settings.system == "sewer":
        return _rising_main(network, links, design)
    nodes = design.nodes.reindex(network.ids)
    held = nodes["gh_head_m"].where(nodes["kind"] == "source")
    network = replace(network, model=network.model.with_nodes(held=held, draw=_draws(links, nodes, design)))
    network = _with_relief(network, nodes, design)
    for row, node in enumerate(nodes.itertuples()):
        if node.device_status == "closed" and node.kind in ("pump", "booster", "valve"):
            network = network.with_remarks(Remark(remarks.CLOSED, node.id))
        elif node.kind == "pump":
            network = _with_station(network, row, node, node.gh_head_m, node.suction_m, node.gh_pump_flow_lps, design)
        elif node.kind == "booster" or (node.kind == "valve" and _acts(node, row, links)):
            links = _at_outlet(links, row, len(network.model.nodes), node.gh_head_m)
            network = _with_inline(network, row, node, links, design)
        elif node.kind == "source" and node.tank_state in ("full", "empty"):
            network = _with_one_way_tank(network, row, node.tank_state == "full")
        if node.kind == "valve" and node.device_status != "closed" and node.valve_kind in _CONTROL_VALVES:
            network = network.with_remarks(Remark(remarks.FIXED_OPENING, node.id))
    for link in links[links["gh_kind"] != "pipe"].itertuples():
        network = _with_line(network, link, design)
    return with_tanks(network, links, design)


def _is_regulator(node: Any) -> bool:
    return pd.notna(node.set_pressure_m) and (node.valve_kind == "prv" or pd.isna(node.valve_kind))


def _heads_at(links: pd.DataFrame, row: int) -> pd.Series:
    return pd.concat([links["gh_head_down_m"][links["end"] == row], links["gh_head_up_m"][links["start"] == row]])


def _acts(valve: Any, row: int, links: pd.DataFrame) -> bool:
    """Whether a valve on a node does anything to the water before it closes: it lets none back, or it has a loss."""
    passes = (links["gh_flow_lps"][links["end"] == row] > NO_FLOW_LPS).any()
    loses = passes and _heads_at(links, row).max() - valve.gh_head_m > _SAME_HEAD_M
    return _is_regulator(valve) or valve.valve_kind == "check_valve" or loses


def _with_one_way_tank(network: NetworkModel, row: int, full: bool) -> NetworkModel:
    """With a check valve in each pipe of a tank: a full one takes no water, and an empty one gives none."""
    pipes = network.model.pipes
    for pipe in np.flatnonzero((pipes["start"] == row) | (pipes["end"] == row)):
        network = network.split(row, np.array([pipe]), None, kind=PUMP)
        if not full:
            network = replace(network, model=network.model.with_gates(-1, up=network.model.gates["down"][-1], down=row))
    return network


def _draws(links: pd.DataFrame, nodes: pd.DataFrame, design: DesignedNetwork) -> pd.Series:
    """In a town, what the flows of the peak hour leave at each node, which counts inflows and emitters too."""
    if design.settings.system == "irrigation":
        return nodes["gh_demand_lps"].fillna(0) / 1000
    flow = links["gh_flow_lps"].fillna(0)
    left = np.bincount(links["end"], flow, len(nodes)) - np.bincount(links["start"], flow, len(nodes))
    left = pd.Series(np.where(np.abs(left) > NO_FLOW_LPS, left, 0.0), nodes.index)
    return (
        left.mask(
            nodes["kind"].isin(("source", "pump")).to_numpy(), nodes["gh_demand_lps"].fillna(0).clip(0).to_numpy()
        )
        / 1000
    )


def _with_relief(network: NetworkModel, nodes: pd.DataFrame, design: DesignedNetwork) -> NetworkModel:
    """A valve opens at `Ps`, passes `q' = q √((Ps + p) / Pm)` at `Ps + p`, and is an orifice from there on."""
    rating = ("rated_flow_lps", "rated_pressure_m", "rated_overpressure_m")
    valves = design.table("gh_relief", "node", "ground_m", "sealing_m", *rating).set_index("node")
    valves = valves.reindex(network.ids).astype(float)
    flow, pressure, over = (valves[name].to_numpy() for name in rating)
    orifice, ground = flow / 1000 / np.sqrt(pressure), valves["ground_m"].to_numpy()
    sealing = valves["sealing_m"].to_numpy()
    slope = np.nan_to_num(orifice * np.sqrt(np.maximum(sealing + over, 0)) / over)
    model = network.model.with_nodes(
        sealing=ground + sealing, relief_slope=slope, relief_orifice=orifice, relief_level=ground
    )
    unrated = (nodes["gh_relief"].eq(True) | (nodes["kind"] == "relief")).to_numpy() & (slope == 0)
    return replace(network, model=model).with_remarks(
        *(Remark(remarks.NO_RATING, id, left_out=True) for id in nodes["id"][unrated])
    )


def _curve(name: Any, speed: float, flow: float, lift: float, design: DesignedNetwork) -> dict[str, float]:
    """A parabola through the duty point, from the head at rest of the named curve if it tells one."""
    points = design.pump_curves.query("curve == @name") if isinstance(name, str) else pd.DataFrame()
    if len(points) > 1:
        flows, heads = points["flow_lps"].to_numpy(float), points["head_m"].to_numpy(float)
        shutoff = speed**2 * (heads[flows.argmin()] if flows.min() == 0 else np.polyfit(flows**2, heads, 1)[1])
        if shutoff > 1.001 * lift:
            return {"shutoff": shutoff, "fall": (shutoff - lift) / flow**2}
    return pump_curve(flow, lift)


def _pumping(node: Any, lift: float, flow_lps: float, design: DesignedNetwork) -> dict[str, float]:
    """The gate of a pump at a node. With no curve, one of a pressurised system keeps its head, as it was designed."""
    on_curve = isinstance(node.curve, str) or node.water_power_kw > 0 or design.settings.system == "sewer"
    if on_curve and flow_lps > NO_FLOW_LPS and lift > 0:
        speed = np.nan_to_num(node.relative_speed, nan=1.0)
        return _curve(node.curve, speed, flow_lps / 1000, lift, design) | {"flow": flow_lps / 1000}
    return {"shutoff": lift}


def _with_pump(network: NetworkModel, name: str, node: int) -> NetworkModel:
    """With its last gate listed as a pump."""
    gate = len(network.model.gates) - 1
    return replace(network, pumps=(*network.pumps, Pump(name, gate, node, network.model.gates["fall"][gate] == 0)))


def _with_station(
    network: NetworkModel, row: int, node: Any, head: float, suction: float, flow_lps: float, design: DesignedNetwork
) -> NetworkModel:
    """With a pump that lifts from a well of its own."""
    if np.isnan(suction):
        suction = min(network.model.nodes["level"][row], head)
        network = network.with_remarks(Remark(remarks.NO_SUCTION, node.id))
    nodes = np.append(network.model.nodes, new_nodes(1, level=suction, held=suction))
    network = replace(network, model=replace(network.model, nodes=nodes), ids=(*network.ids, None))
    return _with_pump(
        network.joined(len(nodes) - 1, row, **_pumping(node, head - suction, flow_lps, design)), node.id, row
    )


def _at_outlet(links: pd.DataFrame, row: int, outlet: int, head: float) -> pd.DataFrame:
    """With the links on the outlet side of a device moved to that node: those that have its `head` there.

    In a zone with several inlets, water may arrive on that side. Where the heads do not tell, the flows do.
    """
    at = {"start": links["start"] == row, "end": links["end"] == row}
    level = {"start": links["gh_head_up_m"].sub(head).abs(), "end": links["gh_head_down_m"].sub(head).abs()}
    if not any((level[side][at[side]] > _SAME_HEAD_M).any() for side in at):
        return links.assign(start=links["start"].mask(at["start"], outlet))
    return links.assign(**{side: links[side].mask(at[side] & (level[side] <= _SAME_HEAD_M), outlet) for side in at})


def _with_inline(
    network: NetworkModel, row: int, node: Any, links: pd.DataFrame, design: DesignedNetwork
) -> NetworkModel:
    """With a booster or a valve at a node. What the node draws, it draws from the outlet."""
    outlet = len(network.model.nodes)
    beyond = np.flatnonzero(
        np.isin(network.segment, links.index[(links["start"] == outlet) | (links["end"] == outlet)])
    )
    lift = node.gh_head_m - _heads_at(links, row).max()
    if node.kind == "booster":
        gate = _pumping(node, np.nan_to_num(node.head_m) if np.isnan(lift) else lift, node.gh_pump_flow_lps, design)
        network = _with_pump(network.split(row, beyond, node.id, **gate), node.id, outlet)
    elif _is_regulator(node):
        network = network.split(row, beyond, node.id, kind=REGULATOR, shutoff=node.gh_axis_m + node.set_pressure_m)
        network = network.with_remarks(Remark(remarks.REGULATOR, node.id))
    else:
        flow = links["gh_flow_lps"] / 1000
        passing = flow[links["end"] == row].sum() - flow[links["start"] == row].sum()
        fall = -lift / passing**2 if lift < 0 and passing > NO_FLOW_LPS / 1000 else 0.0
        network = network.split(
            row, beyond, node.id, kind=PUMP if node.valve_kind == "check_valve" else THROTTLE, fall=fall
        )
    return replace(network, model=moved(network.model, row, outlet, "draw"))


def moved(model: Model, node: int, other: int, *fields: str) -> Model:
    """The model with the values of some `fields` moved from one node to another."""
    return model.with_nodes([node, other], **{name: [0.0, model.nodes[name][node]] for name in fields})


def _with_line(network: NetworkModel, link: Any, design: DesignedNetwork) -> NetworkModel:
    """With a pump or valve that is drawn as a line, or with the check valve at the start of a pipe."""
    if link.gh_kind in PIPE_KINDS:
        first = np.flatnonzero(network.segment == link.Index)[:1]
        return network.split(int(network.model.pipes["start"][first[0]]), first, None, kind=PUMP)
    flow, loss = np.nan_to_num(link.gh_flow_lps) / 1000, np.nan_to_num(link.gh_headloss_m)
    if link.gh_kind == "pump" and loss < 0:
        curve = _curve(link.curve, link.speed if link.speed > 0 else 1.0, flow, -loss, design)
        return _with_pump(network.joined(link.start, link.end, flow=flow, **curve), link.pipe, link.end)
    if link.gh_kind == "prv" and pd.notna(link.set_pressure_m):
        gate = {"kind": REGULATOR, "shutoff": design.nodes["gh_axis_m"][link.to_node] + link.set_pressure_m}
        network = network.with_remarks(Remark(remarks.REGULATOR, segment=link.Index))
    else:
        gate = {"kind": THROTTLE, "fall": max(loss, 0) / flow**2 if flow > 0 else 0.0}
        if link.gh_kind in (*_CONTROL_VALVES, "pump"):
            network = network.with_remarks(Remark(remarks.FIXED_OPENING, segment=link.Index))
    network = network.joined(link.start, link.end, area=np.pi / 4 * (link.gh_inner_mm / 1000) ** 2, **gate)
    return replace(network, valves=network.valves | {link.pipe: len(network.model.gates) - 1})


def _rising_main(network: NetworkModel, links: pd.DataFrame, design: DesignedNetwork) -> NetworkModel:
    """A pump, its main, and the level against which that delivers."""
    first, last = links.iloc[0], links.iloc[-1]
    node = next(design.nodes.loc[[first["gh_station"]]].itertuples())
    station = design.table("gh_stations", "station", "high_point_m", "suction_m").set_index("station").loc[node.id]
    level, end = last["gh_head_down_m"], int(last["end"])
    if pd.notna(station["high_point_m"]):
        level = station["high_point_m"]
        ids = tuple(None if row == end and last["share"] < 1 else id for row, id in enumerate(network.ids))
        network = replace(network, ids=ids).with_remarks(Remark(remarks.PART_FULL, node.id, left_out=True))
    found = design.table("gh_findings", "rule", "feature")
    if ((found["rule"] == "pump_not_verified") & (found["feature"] == node.id)).any():
        network = network.with_remarks(Remark(remarks.UNKNOWN_PUMP, node.id, left_out=True))
    network = replace(network, model=network.model.with_nodes(end, held=level))
    return _with_station(network, 0, node, first["gh_head_up_m"], station["suction_m"], first["gh_flow_lps"], design)


def tripped(
    network: NetworkModel, pumps: list[Pump], heads: np.ndarray, flows: np.ndarray, design: DesignedNetwork
) -> Model:
    """With the power of `pumps` cut, at the `heads` and gate `flows` at which they work.

    The time constant is `I ω² / P`. Pumps that deliver to one node share the inertia given there.
    """
    model, settings = network.model, design.settings
    for pump in pumps:
        gate, node = model.gates[pump.gate], design.nodes.loc[network.ids[pump.node]]
        flow, lift = flows[pump.gate], heads[gate["down"]] - heads[gate["up"]]
        power = (
            node["gh_power_kw"] if node["gh_power_kw"] > 0 else GRAVITY * flow * lift / settings.economics.efficiency
        )
        speed = np.pi / 30 * (node["speed_rpm"] if pd.notna(node["speed_rpm"]) else settings.transient.speed_rpm)
        share = inertia(node, design) / sum(other.node == pump.node for other in pumps)
        curve = pump_curve(flow, lift) if pump.regulated else {}
        model = model.with_gates(pump.gate, run_down=share * speed**2 / (1000 * power), **curve)
    return model


def inertia(node: pd.Series, design: DesignedNetwork) -> float:
    return node["inertia_kgm2"] if pd.notna(node["inertia_kgm2"]) else design.settings.transient.inertia_kgm2
