"""The steady state from which an event starts, solved with the very losses and curves that the kernel uses."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, coo_array, diags_array
from scipy.sparse.linalg import MatrixRankWarning, spsolve

from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text
from geohydro.transient.kernel import PUMP, REGULATOR
from geohydro.transient.model import Model, Unsolvable, pump_curve

_NO_BALANCE = Text("no steady state was found to start from")
_NEEDS_FRICTION = Text("without friction there is no steady flow between different levels")
_LEAK = 1e-12
"""m³/s for each metre across a shut gate: it gives a head to the water that is shut in."""


@dataclass(frozen=True)
class State:
    heads: Floats
    flows: Floats
    gate_flows: Floats


def steady(model: Model) -> State:
    """Heads and flows, by Newton's method. Check valves shut, and regulators hold, where they must."""
    gates = model.gates
    regulator, one_way = gates["kind"] == REGULATOR, np.isin(gates["kind"], (PUMP, REGULATOR))
    shut, holding = np.zeros(len(gates), bool), regulator.copy()
    for _ in range(10 + 3 * len(gates)):
        state = _balance(model, shut, holding)
        up, down = state.heads[gates["up"]], state.heads[gates["down"]]
        push = np.where(regulator, np.minimum(up, gates["shutoff"]), up + gates["shutoff"]) - down
        now_shut = one_way & np.where(shut, push < 1e-6, state.gate_flows < -1e-8)
        now_holding = regulator & (up > gates["shutoff"])
        if (now_shut == shut).all() and (now_holding == holding)[~shut].all():
            return State(state.heads, state.flows, np.where(shut, 0.0, state.gate_flows))
        shut, holding = now_shut, now_holding
    raise Unsolvable(_NO_BALANCE)


def _balance(model: Model, shut: Flags, holding: Flags) -> State:
    pipes, gates, count = model.pipes, model.gates, len(model.pipes)
    start, end = np.r_[pipes["start"], gates["up"]], np.r_[pipes["end"], gates["down"]]
    pump = (gates["kind"] == PUMP) & ~shut
    linear = np.r_[pipes["linear"], np.where(shut, 1 / _LEAK, gates["slope"] * pump)]
    square = np.r_[pipes["square"], gates["fall"] * ~shut]
    holds = np.r_[np.zeros(count, bool), holding & ~shut]
    gain = np.r_[np.zeros(count), gates["shutoff"] * (pump | holds[count:])]

    links, shape = np.arange(len(start)), (len(start), len(model.nodes))
    ones = np.ones(len(links))
    leaving, entering = (coo_array((ones, (links, nodes)), shape=shape).tocsc() for nodes in (start, end))
    free = np.flatnonzero(~model.held)
    drop = (diags_array(1.0 - holds) @ leaving - entering).tocsc()
    gathered = (entering - leaving)[:, free].T
    draws = (model.nodes["draw"] + model.nodes["cut"])[free]

    flow = np.r_[0.5 * pipes["area"], np.where(shut, 0, np.maximum(gates["flow"], 1e-3))]
    heads = np.nan_to_num(model.nodes["held"])
    for turn in range(100):
        spare = drop @ heads + gain - flow * (linear + square * np.abs(flow))
        if turn and np.abs(spare).max() < 1e-8:
            return State(heads, flow[:count], flow[count:])
        slope = np.maximum(linear + 2 * square * np.abs(flow), 1e-7)
        system = block_array([[diags_array(slope), -drop[:, free]], [gathered, None]], format="csc")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MatrixRankWarning)
            change = spsolve(system, np.r_[spare, draws - gathered @ flow])
        if not np.isfinite(change).all():
            break
        flow = flow + change[: len(links)]
        heads[free] += change[len(links) :]
    raise Unsolvable(_NO_BALANCE)


def without_friction(model: Model, state: State, tanks: Floats) -> tuple[Model, State]:
    """The same flows in pipes that lose nothing. A pump that fills a reservoir is rated for the lift alone.

    So is one that fills delivery tanks, whose levels `tanks` has at their nodes.
    """
    gates, zone = model.gates, model.zones(gates=[])
    heads = np.full(zone.max() + 1, np.nan)
    heads[zone[model.held]] = model.nodes["held"][model.held]
    if np.abs(heads[zone] - model.nodes["held"])[model.held].max() > 1e-6:
        raise Unsolvable(_NEEDS_FRICTION)
    highest_tank = np.full(len(heads), np.nan)
    np.fmax.at(highest_tank, zone, tanks)
    pumped = zone[gates["down"][(gates["kind"] == PUMP) & (gates["shutoff"] > 0)]]
    heads[pumped] = np.where(np.isnan(heads), highest_tank, heads)[pumped]
    gain = np.where(gates["kind"] == PUMP, state.heads[gates["down"]] - state.heads[gates["up"]], 0.0)
    most = np.where(gates["kind"] == REGULATOR, gates["shutoff"], np.inf)
    up, down = zone[gates["up"]], zone[gates["down"]]
    for _ in range(len(gates)):
        for unknown, given in ((down, np.minimum(heads[up] + gain, most)), (up, heads[down] - gain)):
            fills = np.isnan(heads[unknown]) & ~np.isnan(given)
            heads[unknown[fills]] = given[fills]
            if fills.any():
                break
    for row in np.flatnonzero(np.abs(np.minimum(heads[up] + gain, most) - heads[down]) > 1e-6).tolist():
        flow, lift = state.gate_flows[row], heads[down[row]] - heads[up[row]]
        if gates["kind"][row] != PUMP or lift <= 0 or flow <= 0:
            raise Unsolvable(_NEEDS_FRICTION)
        model = model.with_gates(row, **pump_curve(flow, lift))
    return model.with_pipes(linear=0.0, square=0.0), State(heads[zone], state.flows, state.gate_flows)
