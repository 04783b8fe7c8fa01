"""The reservoirs, draws, pumps and valves of a design, put on the model of its pipes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.hydraulics import GRAVITY
from geohydro.transient import remarks
from geohydro.transient.kernel import PUMP, REGULATOR, THROTTLE
from geohydro.transient.model import Model, new_nodes, pump_curve
from geohydro.transient.network_models import NO_FLOW_LPS, PIPE_KINDS, NetworkModel, Pump, Remark, piped
from geohydro.transient.stored import Stored
from geohydro.transient.tanks import with_tanks

_SAME_HEAD_M = 1e-3
_CONTROL_VALVES = ("psv", "pbv", "fcv")


def network(links: pd.DataFrame, stored: Stored) -> NetworkModel:
    """The model of one of the `parts` of a design."""
    net = piped(links, stored)
    if stored.settings.system == "sewer":
        return _rising_main(net, links, stored)
    nodes = stored.nodes.reindex(net.ids)
    held = nodes["gh_head_m"].where(nodes["kind"] == "source")
    net = replace(net, model=net.model.with_nodes(held=held, draw=_draws(links, nodes, stored)))
    net = _with_relief(net, nodes, stored)
    for row, node in enumerate(nodes.itertuples()):
        if node.device_status == "closed" and node.kind in ("pump", "booster", "valve"):
            net = net.noting(Remark(remarks.CLOSED, node.id))
        elif node.kind == "pump":
            net = _with_station(net, row, node, node.gh_head_m, node.suction_m, node.gh_pump_flow_lps, stored)
        elif node.kind == "booster" or (node.kind == "valve" and _acts(node, row, links)):
            links = _at_outlet(links, row, len(net.model.nodes), node.gh_head_m)
            net = _with_inline(net, row, node, links, stored)
        elif node.kind == "source" and node.tank_state in ("full", "empty"):
            net = _with_one_way_tank(net, row, node.tank_state == "full")
        if node.kind == "valve" and node.device_status != "closed" and node.valve_kind in _CONTROL_VALVES:
            net = net.noting(Remark(remarks.FIXED_OPENING, node.id))
    for link in links[links["gh_kind"] != "pipe"].itertuples():
        net = _with_line(net, link, stored)
    return with_tanks(net, links, stored)


def _is_regulator(node: Any) -> bool:
    return pd.notna(node.set_pressure_m) and (node.valve_kind == "prv" or pd.isna(node.valve_kind))


def _heads_at(links: pd.DataFrame, row: int) -> pd.Series:
    return pd.concat([links["gh_head_down_m"][links["end"] == row], links["gh_head_up_m"][links["start"] == row]])


def _acts(valve: Any, row: int, links: pd.DataFrame) -> bool:
    """Whether a valve on a node does anything to the water before it closes: it lets none back, or it has a loss."""
    passes = (links["gh_flow_lps"][links["end"] == row] > NO_FLOW_LPS).any()
    loses = passes and _heads_at(links, row).max() - valve.gh_head_m > _SAME_HEAD_M
    return _is_regulator(valve) or valve.valve_kind == "check_valve" or loses


def _with_one_way_tank(net: NetworkModel, row: int, full: bool) -> NetworkModel:
    """With a check valve in each pipe of a tank: a full one takes no water, and an empty one gives none."""
    pipes = net.model.pipes
    for pipe in np.flatnonzero((pipes["start"] == row) | (pipes["end"] == row)):
        net = net.split(row, np.array([pipe]), None, kind=PUMP)
        if not full:
            net = replace(net, model=net.model.with_gates(-1, up=net.model.gates["down"][-1], down=row))
    return net


def _draws(links: pd.DataFrame, nodes: pd.DataFrame, stored: Stored) -> pd.Series:
    """In a town, what the flows of the peak hour leave at each node, which counts inflows and emitters too."""
    if stored.settings.system == "irrigation":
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


def _with_relief(net: NetworkModel, nodes: pd.DataFrame, stored: Stored) -> NetworkModel:
    """A valve opens at `Ps`, passes `q' = q √((Ps + p) / Pm)` at `Ps + p`, and is an orifice from there on."""
    rating = ("rated_flow_lps", "rated_pressure_m", "rated_overpressure_m")
    valves = stored.table("gh_relief", "node", "ground_m", "sealing_m", *rating).set_index("node")
    valves = valves.reindex(net.ids).astype(float)
    flow, pressure, over = (valves[name].to_numpy() for name in rating)
    orifice, ground = flow / 1000 / np.sqrt(pressure), valves["ground_m"].to_numpy()
    sealing = valves["sealing_m"].to_numpy()
    slope = np.nan_to_num(orifice * np.sqrt(np.maximum(sealing + over, 0)) / over)
    model = net.model.with_nodes(
        sealing=ground + sealing, relief_slope=slope, relief_orifice=orifice, relief_level=ground
    )
    unrated = (nodes["gh_relief"].eq(True) | (nodes["kind"] == "relief")).to_numpy() & (slope == 0)
    return replace(net, model=model).noting(
        *(Remark(remarks.NO_RATING, id, left_out=True) for id in nodes["id"][unrated])
    )


def _curve(name: Any, speed: float, flow: float, lift: float, stored: Stored) -> dict[str, float]:
    """A parabola through the duty point, from the head at rest of the named curve if it tells one."""
    points = stored.lookup_tables["curves"].query("curve == @name") if isinstance(name, str) else pd.DataFrame()
    if len(points) > 1:
        flows, heads = points["flow_lps"].to_numpy(float), points["head_m"].to_numpy(float)
        shutoff = speed**2 * (heads[flows.argmin()] if flows.min() == 0 else np.polyfit(flows**2, heads, 1)[1])
        if shutoff > 1.001 * lift:
            return {"shutoff": shutoff, "fall": (shutoff - lift) / flow**2}
    return pump_curve(flow, lift)


def _pumping(node: Any, lift: float, flow_lps: float, stored: Stored) -> dict[str, float]:
    """The gate of a pump at a node. With no curve, one of a pressurised system keeps its head, as it was designed."""
    on_curve = isinstance(node.curve, str) or node.water_power_kw > 0 or stored.settings.system == "sewer"
    if on_curve and flow_lps > NO_FLOW_LPS and lift > 0:
        speed = np.nan_to_num(node.relative_speed, nan=1.0)
        return _curve(node.curve, speed, flow_lps / 1000, lift, stored) | {"flow": flow_lps / 1000}
    return {"shutoff": lift}


def _with_pump(net: NetworkModel, name: str, node: int) -> NetworkModel:
    """With its last gate listed as a pump."""
    gate = len(net.model.gates) - 1
    return replace(net, pumps=(*net.pumps, Pump(name, gate, node, net.model.gates["fall"][gate] == 0)))


def _with_station(
    net: NetworkModel, row: int, node: Any, head: float, suction: float, flow_lps: float, stored: Stored
) -> NetworkModel:
    """With a pump that lifts from a well of its own."""
    if np.isnan(suction):
        suction = min(net.model.nodes["level"][row], head)
        net = net.noting(Remark(remarks.NO_SUCTION, node.id))
    nodes = np.append(net.model.nodes, new_nodes(1, level=suction, held=suction))
    net = replace(net, model=replace(net.model, nodes=nodes), ids=(*net.ids, None))
    return _with_pump(net.joined(len(nodes) - 1, row, **_pumping(node, head - suction, flow_lps, stored)), node.id, row)


def _at_outlet(links: pd.DataFrame, row: int, outlet: int, head: float) -> pd.DataFrame:
    """With the links on the outlet side of a device moved to that node: those that have its `head` there.

    In a zone with several inlets, water may arrive on that side. Where the heads do not tell, the flows do.
    """
    at = {"start": links["start"] == row, "end": links["end"] == row}
    level = {"start": links["gh_head_up_m"].sub(head).abs(), "end": links["gh_head_down_m"].sub(head).abs()}
    if not any((level[side][at[side]] > _SAME_HEAD_M).any() for side in at):
        return links.assign(start=links["start"].mask(at["start"], outlet))
    return links.assign(**{side: links[side].mask(at[side] & (level[side] <= _SAME_HEAD_M), outlet) for side in at})


def _with_inline(net: NetworkModel, row: int, node: Any, links: pd.DataFrame, stored: Stored) -> NetworkModel:
    """With a booster or a valve at a node. What the node draws, it draws from the outlet."""
    outlet = len(net.model.nodes)
    beyond = np.flatnonzero(np.isin(net.segment, links.index[(links["start"] == outlet) | (links["end"] == outlet)]))
    lift = node.gh_head_m - _heads_at(links, row).max()
    if node.kind == "booster":
        gate = _pumping(node, np.nan_to_num(node.head_m) if np.isnan(lift) else lift, node.gh_pump_flow_lps, stored)
        net = _with_pump(net.split(row, beyond, node.id, **gate), node.id, outlet)
    elif _is_regulator(node):
        net = net.split(row, beyond, node.id, kind=REGULATOR, shutoff=node.gh_axis_m + node.set_pressure_m)
        net = net.noting(Remark(remarks.REGULATOR, node.id))
    else:
        flow = links["gh_flow_lps"] / 1000
        passing = flow[links["end"] == row].sum() - flow[links["start"] == row].sum()
        fall = -lift / passing**2 if lift < 0 and passing > NO_FLOW_LPS / 1000 else 0.0
        net = net.split(row, beyond, node.id, kind=PUMP if node.valve_kind == "check_valve" else THROTTLE, fall=fall)
    return replace(net, model=moved(net.model, row, outlet, "draw"))


def moved(model: Model, node: int, other: int, *fields: str) -> Model:
    """With what a node has of `fields` taken to another."""
    return model.with_nodes([node, other], **{name: [0.0, model.nodes[name][node]] for name in fields})


def _with_line(net: NetworkModel, link: Any, stored: Stored) -> NetworkModel:
    """With a pump or valve that is drawn as a line, or with the check valve at the start of a pipe."""
    if link.gh_kind in PIPE_KINDS:
        first = np.flatnonzero(net.segment == link.Index)[:1]
        return net.split(int(net.model.pipes["start"][first[0]]), first, None, kind=PUMP)
    flow, loss = np.nan_to_num(link.gh_flow_lps) / 1000, np.nan_to_num(link.gh_headloss_m)
    if link.gh_kind == "pump" and loss < 0:
        curve = _curve(link.curve, link.speed if link.speed > 0 else 1.0, flow, -loss, stored)
        return _with_pump(net.joined(link.start, link.end, flow=flow, **curve), link.pipe, link.end)
    if link.gh_kind == "prv" and pd.notna(link.set_pressure_m):
        gate = {"kind": REGULATOR, "shutoff": stored.nodes["gh_axis_m"][link.to_node] + link.set_pressure_m}
        net = net.noting(Remark(remarks.REGULATOR, segment=link.Index))
    else:
        gate = {"kind": THROTTLE, "fall": max(loss, 0) / flow**2 if flow > 0 else 0.0}
        if link.gh_kind in (*_CONTROL_VALVES, "pump"):
            net = net.noting(Remark(remarks.FIXED_OPENING, segment=link.Index))
    net = net.joined(link.start, link.end, area=np.pi / 4 * (link.gh_inner_mm / 1000) ** 2, **gate)
    return replace(net, valves=net.valves | {link.pipe: len(net.model.gates) - 1})


def _rising_main(net: NetworkModel, links: pd.DataFrame, stored: Stored) -> NetworkModel:
    """A pump, its main, and the level against which that delivers."""
    first, last = links.iloc[0], links.iloc[-1]
    node = next(stored.nodes.loc[[first["gh_station"]]].itertuples())
    station = stored.tables["gh_stations"].set_index("station").loc[node.id]
    level, end = last["gh_head_down_m"], int(last["end"])
    if pd.notna(station["high_point_m"]):
        level = station["high_point_m"]
        ids = tuple(None if row == end and last["share"] < 1 else id for row, id in enumerate(net.ids))
        net = replace(net, ids=ids).noting(Remark(remarks.PART_FULL, node.id, left_out=True))
    found = stored.table("gh_findings", "rule", "feature")
    if ((found["rule"] == "pump_not_verified") & (found["feature"] == node.id)).any():
        net = net.noting(Remark(remarks.UNKNOWN_PUMP, node.id, left_out=True))
    net = replace(net, model=net.model.with_nodes(end, held=level))
    return _with_station(net, 0, node, first["gh_head_up_m"], station["suction_m"], first["gh_flow_lps"], stored)


def tripped(net: NetworkModel, pumps: list[Pump], heads: np.ndarray, flows: np.ndarray, stored: Stored) -> Model:
    """With the power of `pumps` cut, at the `heads` and gate `flows` at which they work.

    The time constant is `I ω² / P`. Pumps that deliver to one node share the inertia given there.
    """
    model, settings = net.model, stored.settings
    for pump in pumps:
        gate, node = model.gates[pump.gate], stored.nodes.loc[net.ids[pump.node]]
        flow, lift = flows[pump.gate], heads[gate["down"]] - heads[gate["up"]]
        power = (
            node["gh_power_kw"] if node["gh_power_kw"] > 0 else GRAVITY * flow * lift / settings.economics.efficiency
        )
        speed = np.pi / 30 * (node["speed_rpm"] if pd.notna(node["speed_rpm"]) else settings.transient.speed_rpm)
        share = inertia(node, stored) / sum(other.node == pump.node for other in pumps)
        curve = pump_curve(flow, lift) if pump.regulated else {}
        model = model.with_gates(pump.gate, run_down=share * speed**2 / (1000 * power), **curve)
    return model


def inertia(node: pd.Series, stored: Stored) -> float:
    return node["inertia_kgm2"] if pd.notna(node["inertia_kgm2"]) else stored.settings.transient.inertia_kgm2
