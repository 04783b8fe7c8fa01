"""The compiled time step, and the records that it works on.

They share one file because numba renews its cache only when the file of a function changes.

A grid point holds the two characteristics that leave it, `H + B Q` forward and `H - B Q` backward, each less the
friction of the reach ahead; `B = a / (g A)` is the pipe's impedance. Heads are in m, flows in m³/s, volumes in m³.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import uint64

from geohydro.hydraulics import GRAVITY, Floats, Ints
from geohydro.hydraulics.compiled import compiled

Records = Any
"""A structured array of one of the types below, or one row of it."""
Search = tuple[float, float, float, float, float, float, int]


def _record(integers: str, reals: str) -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()])


PIPE = _record("start end first last", "length area speed linear square impedance")
"""Its loss is `linear Q + square Q |Q|`. `first` and `last` are its points in the grid."""
NODE = _record(
    "gated",
    "level held draw cut"  # the axis; a reservoir's head, else NaN; the open draw; the draw that closes
    " sealing relief_slope relief_orifice relief_level"  # a relief valve passes the lesser of a line and an orifice
    " air_inlet air_outlet"  # effective areas of an air valve
    " air outflow_loss inflow_loss"  # a vessel: its air, and the loss per Q² of its throat
    " head calm_below admittance inflow fixed orifice open_orifice cut_orifice outflow void air_mass"
    " gas air_before vessel_flow highest lowest most_air",
)
"""The fields from `head` on belong to a run. Between its axis and `calm_below`, no device of a node acts."""
GATE = _record("kind up down", "flow shutoff slope fall run_down area speed start_flow")
"""A device between two nodes. A pump adds `shutoff s² - slope s Q - fall Q²` at the share `s` of its speed, and slows
with the time constant `run_down` (infinite while it is driven). A regulator holds `down` at `shutoff` or below.
Both let no water back. A throttle loses `fall Q |Q|`, and so does a valve before it begins to close.
"""
PUMP, REGULATOR, THROTTLE, FLOW_VALVE, OPENING_VALVE = range(5)
CONDITIONS = _record("by_opening", "step atmosphere vapour polytropic share")
"""`vapour` is a pressure above the atmosphere's, so negative. `share` is what is left of the closure."""

FLOOR, CAVITY, HIGHEST, LOWEST = range(4)
"""What the points of the grid keep. `FLOOR` is the head of the vapour; the ends of pipes are left to their nodes."""

_BLOCK = 512
"""Points that are passed over together while none has a cavity or a new low."""
_SLIDE = 1024
"""Steps after which the waves are copied back to their first place."""
_AIR_SPEED = math.sqrt(287.05 * 288.15)
"""√(R T) of air at 15 °C, m/s."""


def _compiled(function: Callable[..., Any], fastmath: bool = False) -> Callable[..., Any]:
    """Free of the interpreter's lock, so that threads run events side by side."""
    return compiled(function, nogil=True, error_model="numpy", fastmath=fastmath)


@_compiled
def _search(guess: float, stride: float) -> Search:
    return guess, stride, -math.inf, 0.0, math.inf, 0.0, 0


@_compiled
def _closer(search: Search, value: float) -> Search:
    """The next trial for the root of a falling function that has `value` at this one.

    Strides double until the root is bracketed; the Illinois rule then closes in.
    """
    x, stride, low, at_low, high, at_high, side = search
    if value > 0:
        low, at_low, at_high, side = x, value, at_high / 2 if side > 0 else at_high, 1
    else:
        high, at_high, at_low, side = x, value, at_low / 2 if side < 0 else at_low, -1
    if math.isinf(high - low):
        return x + side * stride, 2 * stride, low, at_low, high, at_high, 0
    return low + (high - low) * at_low / (at_low - at_high), stride, low, at_low, high, at_high, side


@_compiled
def _found(search: Search, value: float, tolerance: float) -> bool:
    return not abs(value) > tolerance or search[4] - search[2] <= 1e-15 * abs(search[0])


@_compiled
def _nozzle(high: float, low: float) -> float:
    """Isentropic flow of air through a unit area, as volume times absolute head per second. It chokes at 0.528."""
    ratio = max(low / high, 0.5283)
    return high * _AIR_SPEED * math.sqrt(max(7 * (ratio ** (10 / 7) - ratio ** (12 / 7)), 0.0))


@_compiled
def _air_mass(node: Records, head: float, given: Records) -> float:
    """The air under an air valve after a step at `head`, as its volume times its absolute head."""
    pressure = head - node.level + given.atmosphere
    if pressure < given.atmosphere:
        return node.air_mass + given.step * node.air_inlet * _nozzle(given.atmosphere, pressure)
    if node.air_mass == 0:
        return 0.0
    return max(node.air_mass - given.step * node.air_outlet * _nozzle(pressure, given.atmosphere), 0.0)


@_compiled
def _drawn(node: Records, head: float) -> float:
    return node.fixed + (node.orifice * math.sqrt(max(head - node.level, 0.0)) if node.orifice else 0.0)


@_compiled
def _surplus(node: Records, head: float, added: float, given: Records) -> float:
    """The water that has no room in a node at `head`, per second. It falls as the head rises."""
    surplus = node.inflow + added - node.admittance * head - _drawn(node, head) - node.void / given.step
    if node.relief_slope > 0 and head > node.sealing:
        wide_open = node.relief_orifice * math.sqrt(max(head - node.relief_level, 0.0))
        surplus -= min(node.relief_slope * (head - node.sealing), wide_open)
    if node.air_inlet > 0:
        surplus += _air_mass(node, head, given) / (head - node.level + given.atmosphere) / given.step
    return surplus


@_compiled
def _plain_head(node: Records, added: float, given: Records) -> float:
    """The head that the pipes and the open draws alone would give a node."""
    spare = node.inflow + added - node.fixed - (node.void / given.step if node.void else 0.0)
    pressure = spare / node.admittance - node.level
    if node.orifice > 0 and pressure > 0:
        half = node.orifice / (2 * node.admittance)
        pressure = (math.sqrt(half * half + pressure) - half) ** 2
    return node.level + pressure


@_compiled
def _air_after(node: Records, outflow: float, given: Records) -> float:
    """A vessel's air after a step, by the two-step backward formula, which neither damps a swing nor rings."""
    return (4 * node.air - node.air_before + 2 * given.step * outflow) / 3


@_compiled
def _vessel_head(node: Records, added: float, given: Records) -> float:
    """The head of a node with an air vessel, whose outflow is left in `vessel_flow`."""
    floor, head = node.level + given.vapour, node.head
    search = _search(node.vessel_flow, 1e-3 * node.admittance)
    for _ in range(200):
        flow = node.vessel_flow = search[0]
        air = max(_air_after(node, flow, given), 1e-3 * node.air)
        loss = (node.outflow_loss if flow > 0 else node.inflow_loss) * flow * abs(flow)
        head = node.level - given.atmosphere + node.gas / air**given.polytropic - loss
        lack = -_surplus(node, max(head, floor), added + flow, given)
        lack = min(lack, (head - floor) * node.admittance)  # a throat cannot feed more than to the vapour pressure
        if _found(search, lack, 1e-10 * node.admittance):
            break
        search = _closer(search, lack)
    return max(head, floor)


@_compiled
def _head(node: Records, added: float, given: Records) -> float:
    """The head of a node into which a gate adds a flow."""
    if not math.isnan(node.held):
        return node.held
    if node.air > 0:
        return _vessel_head(node, added, given)
    floor = node.level + given.vapour
    head = max(_plain_head(node, added, given), floor)
    relieving = node.relief_slope > 0 and head > node.sealing
    if not relieving and not (node.air_inlet > 0 and (node.air_mass > 0 or head < node.level)):
        return head
    if _surplus(node, floor, added, given) <= 0:
        return floor
    search = _search(node.head, 0.01)
    for _ in range(200):
        head = max(search[0], floor)
        surplus = _surplus(node, head, added, given)
        if _found(search, surplus, 1e-7 * node.admittance):
            break
        search = _closer(search, surplus)
    return head


@_compiled
def _settle(node: Records, added: float, given: Records) -> None:
    """Bring a node to the end of the step."""
    head = _head(node, added, given)
    if node.air > 0:
        added += node.vessel_flow
        node.air_before, node.air = node.air, _air_after(node, node.vessel_flow, given)
        node.most_air = max(node.most_air, node.air)
    void = 0.0
    if head <= node.level + given.vapour + 1e-9 and math.isnan(node.held):
        void = max(-_surplus(node, head, added, given) * given.step, 0.0)
    if node.air_inlet > 0:
        node.air_mass = _air_mass(node, head, given)
        void += node.air_mass / (head - node.level + given.atmosphere)
    node.head, node.void = head, void
    node.highest, node.lowest = max(node.highest, head), min(node.lowest, head)


@_compiled
def _drive(gate: Records, nodes: Records, flow: float, given: Records) -> float:
    """The head left over to drive more than `flow` through a gate."""
    up, down = _head(nodes[gate.up], -flow, given), _head(nodes[gate.down], flow, given)
    if gate.kind == PUMP:
        return up + (gate.shutoff * gate.speed - gate.slope * flow) * gate.speed - gate.fall * flow * abs(flow) - down
    if gate.kind == REGULATOR:
        return min(up, gate.shutoff) - down
    fall = gate.fall
    if gate.kind == OPENING_VALVE:
        jet = given.share * (0.63 + 0.37 * given.share**3)  # Weisbach's contraction, then Borda's loss
        fall = fall / given.share**2 + (1 / jet - 1) ** 2 / (2 * GRAVITY * gate.area**2)
    return up - down - fall * flow * abs(flow)


@_compiled
def _gate_flow(gate: Records, nodes: Records, given: Records) -> float:
    if gate.kind == FLOW_VALVE or (gate.kind == OPENING_VALVE and given.share < 1e-9):
        return gate.start_flow * given.share
    if gate.kind in (PUMP, REGULATOR) and _drive(gate, nodes, 0.0, given) <= 0:
        return 0.0  # the check valve
    search = _search(gate.flow, 1e-2 * max(nodes[gate.up].admittance, nodes[gate.down].admittance))
    for _ in range(200):
        drive = _drive(gate, nodes, search[0], given)
        if _found(search, drive, 1e-8):
            break
        search = _closer(search, drive)
    return search[0]


@_compiled
def _slow_down(gate: Records, step: float) -> None:
    """A pump without power. Its torque is `s (s + v) / 2` of the rated one, at the shares `s` of speed, `v` of flow."""
    if gate.run_down == 0:
        gate.speed = 0.0
    elif not math.isinf(gate.run_down):
        gate.speed /= 1 + step / gate.run_down * (gate.speed + gate.flow / gate.start_flow) / 2


@partial(_compiled, fastmath=True)
def _rub(
    forward: Floats,
    backward: Floats,
    f: int,
    b: int,
    low: int,
    high: int,
    friction: Floats,
    points: Floats,
    whole: bool,
) -> int:
    """Take the friction of a reach from both waves at some points, and tell whether a head there is a new low.

    Where the column is `whole` the waves alone give the head, so the highest is brought up to date as well.
    The waves of point `i` are at `f + i` and `b + i`. Unsigned indices spare the test for negative ones, which would
    keep the loop from being vectorised.
    """
    passed, ignored = 0, 0.0 if whole else 1e9
    for i in range(uint64(low), uint64(high)):
        ahead, behind = forward[uint64(f) + i], backward[uint64(b) + i]
        head = 0.5 * (ahead + behind)
        push = ahead - head
        loss = push * (friction[0, i] + friction[1, i] * abs(push))
        forward[uint64(f) + i], backward[uint64(b) + i] = ahead - loss, behind + loss
        points[HIGHEST, i] = max(points[HIGHEST, i], head - ignored)
        passed |= head < points[LOWEST, i]
    return passed


@partial(_compiled, fastmath=True)
def _sink(forward: Floats, backward: Floats, f: int, b: int, low: int, high: int, points: Floats) -> int:
    """Bring the lowest heads of some points with no cavity up to date, and tell whether one opens."""
    opens = 0
    for i in range(uint64(low), uint64(high)):
        head = 0.5 * (forward[uint64(f) + i] + backward[uint64(b) + i])
        points[LOWEST, i] = min(points[LOWEST, i], max(head, points[FLOOR, i]))
        opens |= head < points[FLOOR, i]
    return opens


@partial(_compiled, fastmath=True)
def _part(forward: Floats, backward: Floats, f: int, b: int, low: int, high: int, points: Floats) -> int:
    """Bring the cavities and the extremes of some points up to date, and tell whether a cavity is still open.

    A point whose head would fall below the vapour's holds a cavity, of `2 Δt / B` times `CAVITY`, until water fills it.
    """
    parted = 0
    for i in range(uint64(low), uint64(high)):
        head = 0.5 * (forward[uint64(f) + i] + backward[uint64(b) + i])
        growth = max(points[FLOOR, i] - head, -points[CAVITY, i])
        if growth:
            points[CAVITY, i] += growth
            forward[uint64(f) + i] += 2 * growth
            backward[uint64(b) + i] += 2 * growth
            parted |= points[CAVITY, i] > 0
        points[HIGHEST, i] = max(points[HIGHEST, i], head + growth)
        points[LOWEST, i] = min(points[LOWEST, i], head + growth)
    return parted


@_compiled
def _solve_nodes(nodes: Records, gates: Records, given: Records) -> None:
    for row in range(len(nodes)):
        node = nodes[row]
        if node.cut > 0 and given.by_opening:
            node.orifice = node.open_orifice + node.cut_orifice * given.share
        elif node.cut > 0:
            node.fixed = node.draw + node.cut * given.share
        if node.gated:
            continue
        head = _plain_head(node, 0.0, given)
        if node.level < head < node.calm_below and node.void == 0:  # nearly every node, at nearly every step
            node.head, node.highest, node.lowest = head, max(node.highest, head), min(node.lowest, head)
        else:
            _settle(node, 0.0, given)
    for row in range(len(gates)):
        gate = gates[row]
        if gate.kind == PUMP:
            _slow_down(gate, given.step)
        gate.flow = _gate_flow(gate, nodes, given)
        _settle(nodes[gate.up], -gate.flow, given)
        _settle(nodes[gate.down], gate.flow, given)
        nodes[gate.up].outflow = nodes[gate.down].outflow = gate.flow


@_compiled
def advance(
    pipes: Records,
    nodes: Records,
    gates: Records,
    conditions: Records,
    waves: Floats,
    friction: Floats,
    points: Floats,
    shares: Floats,
    probes: Ints,
    course: Floats,
) -> None:
    """Take one step for each of the closure's `shares`, and note head, flow and gas at the `probes` in `course`.

    `waves` holds the forward and the backward characteristics, and `friction` the linear and the square loss of a reach
    on `B Q`. A wave is not moved from point to point: it stays where it is in memory, and the grid slides under it.
    """
    given, count = conditions[0], waves.shape[1]
    forward, backward, f, b = np.zeros(count + _SLIDE), np.zeros(count + _SLIDE), _SLIDE, 0
    forward[f:], backward[:count] = waves[0], waves[1]
    parted = np.ones(count // _BLOCK + 1, np.int64)
    for step in range(len(shares)):
        if f == 0:
            forward[_SLIDE:], backward[:count] = forward[:count].copy(), backward[b:].copy()
            f, b = _SLIDE, 0
        f, b, given.share = f - 1, b + 1, shares[step]
        for block in range(len(parted)):
            low, high = block * _BLOCK, min((block + 1) * _BLOCK, count)
            sinks = _rub(forward, backward, f, b, low, high, friction, points, not parted[block])
            if parted[block] or (sinks and _sink(forward, backward, f, b, low, high, points)):
                parted[block] = _part(forward, backward, f, b, low, high, points)

        for row in range(len(nodes)):
            nodes[row].inflow = 0.0
        for row in range(len(pipes)):
            pipe = pipes[row]
            nodes[pipe.start].inflow += backward[b + pipe.first] / pipe.impedance
            nodes[pipe.end].inflow += forward[f + pipe.last] / pipe.impedance
        _solve_nodes(nodes, gates, given)
        for row in range(len(pipes)):
            pipe = pipes[row]
            head = nodes[pipe.start].head
            leaving = head - backward[b + pipe.first]
            forward[f + pipe.first] = head + leaving - leaving * (pipe.linear + pipe.square * abs(leaving))
            head = nodes[pipe.end].head
            entering = forward[f + pipe.last] - head
            backward[b + pipe.last] = head - entering + entering * (pipe.linear + pipe.square * abs(entering))

        for row in range(len(probes)):
            node = nodes[probes[row]]
            course[step, row, 0] = node.head
            course[step, row, 1] = node.outflow if node.gated else _drawn(node, node.head)
            course[step, row, 2] = node.air + node.void
    waves[0], waves[1] = forward[f : f + count], backward[b : b + count]
