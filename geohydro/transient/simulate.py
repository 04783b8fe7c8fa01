"""One event, from its steady state until its extremes have passed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geohydro.hydraulics import GRAVITY, Floats
from geohydro.locale import Text
from geohydro.transient.grid import Grid
from geohydro.transient.kernel import CAVITY, CONDITIONS, HIGHEST, LOWEST, Records, advance
from geohydro.transient.model import Model, Unsolvable
from geohydro.transient.steady import State
from geohydro.transient.stopping import LEAST_PRESSURE_M, Snapshot, StoppingRule

_BOILS = Text("the steady pressure is already below the vapour pressure")
_NO_PRESSURE = Text("the outlet has no pressure to begin with")
_UNSTABLE = Text("the time step is too long for the losses of a pipe; set a shorter {setting.transient.time_step_s}")
_ENDLESS = Text(
    "it needs too many steps; set a longer {setting.transient.time_step_s} or a shorter {setting.transient.duration_s}"
)
_MOST_STEPS = 10_000_000


@dataclass(frozen=True)
class Closing:
    """How the `cut` draws and the valves among the gates shut. `curve` has the inner points of the closing curve."""

    seconds: float = 0.0
    by_opening: bool = False
    curve: tuple[tuple[float, float], ...] = ()

    def shares(self, times: Floats) -> Floats:
        return np.interp(times / max(self.seconds, 1e-12), *np.transpose([(0, 1), *self.curve, (1, 0)]))


@dataclass(frozen=True)
class Physics:
    """`atmosphere` and `vapour` are absolute heads."""

    atmosphere: float = 10.33
    vapour: float = 0.24
    polytropic: float = 1.2

    @property
    def floor(self) -> float:
        """The lowest pressure that water can have."""
        return self.vapour - self.atmosphere


@dataclass(frozen=True)
class Run:
    """`start` has the heads at the nodes; `highest` and `lowest`, those at the points of the grid."""

    start: Floats
    highest: Floats
    lowest: Floats
    nodes: Records
    """As the run left them."""
    course: Floats
    """For each step from the start, and each probe: head, flow and gas."""
    duration: float
    settled: bool
    """Whether the run is known to have passed its extremes."""
    missed: float = 0.0
    """If a set duration cut the run short, the most by which an extreme head grows after it."""
    needed: float = np.nan
    """If a set duration cut the run short, one that would have been long enough."""


def simulate(
    model: Model,
    state: State,
    grid: Grid,
    closing: Closing = Closing(),
    physics: Physics = Physics(),
    duration: float | None = None,
    probes: ArrayLike = (),
    *,
    look_ahead: bool = False,
    decided: Callable[[Run], bool] | None = None,
) -> Run:
    """Run the closures and trips that the model holds, for a `duration` or until their extremes have passed.

    With `look_ahead` the run goes on past its duration, only to learn whether that held the extremes. A caller that
    asks a question of the run may end it as soon as the answer is `decided`.
    """
    solver = _Solver(model, state, grid, closing, physics, probes)
    if duration and not look_ahead:
        solver.advance(duration)
        return solver.run(solver.snapshot(), settled=False)

    start, crossing = solver.snapshot(), max(grid.crossing, grid.step)
    rule = StoppingRule(model, start, state.flows, crossing, closing.seconds, physics.polytropic)
    at_duration: Snapshot | None = None
    while True:
        until = min(solver.time + rule.stretch(), _MOST_STEPS * grid.step)
        if duration and at_duration is None and (until >= duration or duration > _MOST_STEPS * grid.step):
            solver.advance(duration - solver.time)
            at_duration = solver.snapshot()
        if until - solver.time > grid.step / 2:
            solver.advance(until - solver.time)
        now = solver.snapshot()
        passed = rule.passed(now)
        if solver.steps >= _MOST_STEPS or (decided and decided(solver.run(now, passed))):
            break
        if (passed or rule.hopeless(now, duration or 0.0)) and (at_duration or not duration):
            break
    if at_duration is None:
        return solver.run(now, passed)
    if not now.grew_since(at_duration, start):
        return solver.run(at_duration, passed)
    return replace(solver.run(at_duration, False), missed=now.beyond(at_duration), needed=rule.quiet_from.time)


class _Solver:
    """The arrays of the kernel, filled from a steady state."""

    def __init__(
        self, model: Model, state: State, grid: Grid, closing: Closing, physics: Physics, probes: ArrayLike
    ) -> None:
        self.closing, self.step, self.probes = closing, grid.step, np.asarray(probes, np.int64)
        self.conditions = np.array(
            [(closing.by_opening, grid.step, physics.atmosphere, physics.floor, physics.polytropic, 1.0)], CONDITIONS
        )
        impedance = model.pipes["speed"] / (GRAVITY * model.pipes["area"])
        self.pipes = pipes = model.with_pipes(
            first=grid.first,
            last=grid.last,
            impedance=impedance,
            linear=model.pipes["linear"] / (grid.reaches * impedance),
            square=model.pipes["square"] / (grid.reaches * impedance**2),
        ).pipes
        self.gates = model.with_gates(flow=state.gate_flows, start_flow=state.gate_flows).gates
        self.nodes = _started(model, state, impedance, closing, physics)

        places, pipe, self.start_at_nodes = grid.places, grid.pipe, state.heads
        heads = model.between_nodes(state.heads, places)
        floor = np.interp(places, model.places, model.levels) + physics.floor
        if (heads < floor).any():
            raise Unsolvable(_BOILS)
        push = impedance * state.flows
        loss = pipes["linear"] + pipes["square"] * np.abs(push)
        if loss.max() > 0.5:
            raise Unsolvable(_UNSTABLE)
        carried = (push * (1 - loss))[pipe]
        self.waves = np.array([heads + carried, heads - carried])
        self.friction = np.array([pipes["linear"][pipe], pipes["square"][pipe]], np.float32)
        self.points = np.array([floor, 0 * heads, heads, heads])
        ends = np.r_[grid.first, grid.last]
        self.friction[:, ends], self.points[:, ends] = 0.0, [[-1e9], [0.0], [1e9], [-1e9]]

        probed = self.nodes[self.probes]
        drawn = (model.nodes["draw"] + model.nodes["cut"])[self.probes]
        first = [probed["head"], np.where(probed["gated"], probed["outflow"], drawn), probed["air"]]
        self.course, self.steps = np.transpose(first)[np.newaxis], 0

    @property
    def time(self) -> float:
        return self.steps * self.step

    def advance(self, seconds: float) -> None:
        count = max(round(seconds / self.step), 1)
        if self.steps + count > _MOST_STEPS:
            raise Unsolvable(_ENDLESS)
        shares = self.closing.shares((self.steps + 1 + np.arange(count)) * self.step)
        course = np.empty((self.steps + 1 + count, len(self.probes), 3))
        course[: self.steps + 1] = self.course
        arrays = (self.waves, self.friction, self.points)
        advance(self.pipes, self.nodes, self.gates, self.conditions, *arrays, shares, self.probes, course[-count:])
        if not np.isfinite(self.waves).all():
            raise Unsolvable(_UNSTABLE)
        self.course, self.steps = course, self.steps + count

    def snapshot(self) -> Snapshot:
        highest, lowest = self.points[HIGHEST].copy(), self.points[LOWEST].copy()
        for point, node in (("first", "start"), ("last", "end")):
            highest[self.pipes[point]] = self.nodes["highest"][self.pipes[node]]
            lowest[self.pipes[point]] = self.nodes["lowest"][self.pipes[node]]
        in_pipes = np.add.reduceat(self.points[CAVITY], self.pipes["first"]) * 2 * self.step / self.pipes["impedance"]
        cavities = np.r_[in_pipes, self.nodes["void"]]
        return Snapshot(self.time, highest, lowest, self.nodes.copy(), self.gates.copy(), cavities)

    def run(self, end: Snapshot, settled: bool) -> Run:
        course = self.course[: round(end.time / self.step) + 1]
        return Run(self.start_at_nodes, end.highest, end.lowest, end.nodes, course, end.time, settled)


def _started(model: Model, state: State, impedance: Floats, closing: Closing, physics: Physics) -> Records:
    """The nodes at the start. Open draws become orifices, whose flow follows the root of the pressure.

    A draw with next to no pressure has no orifice that would pass it, and keeps its flow, as an inflow does.
    """
    nodes, pipes, gates, heads = model.nodes.copy(), model.pipes, model.gates, state.heads
    pressure = heads - nodes["level"]
    pressed = (pressure > LEAST_PRESSURE_M) & (nodes["draw"] >= 0)
    per_root = pressed / np.sqrt(np.maximum(pressure, LEAST_PRESSURE_M))
    nodes["open_orifice"] = nodes["draw"] * per_root
    if closing.by_opening:
        if (nodes["cut"] * ~pressed).any():
            raise Unsolvable(_NO_PRESSURE)
        nodes["cut_orifice"] = nodes["cut"] * per_root
    nodes["orifice"] = nodes["open_orifice"] + nodes["cut_orifice"]
    nodes["fixed"] = nodes["draw"] = nodes["draw"] * ~pressed
    nodes["air_inlet"] *= pressure >= 0

    nodes["calm_below"] = np.where(nodes["relief_slope"] > 0, nodes["sealing"], np.inf)
    nodes["calm_below"][model.held | (nodes["air"] > 0)] = -np.inf

    ends = np.r_[pipes["start"], pipes["end"]]
    nodes["admittance"] = np.bincount(ends, np.tile(1 / impedance, 2), len(nodes))
    nodes["head"] = nodes["highest"] = nodes["lowest"] = heads
    nodes["air_before"] = nodes["most_air"] = nodes["air"]
    nodes["gas"] = (pressure + physics.atmosphere) * nodes["air"] ** physics.polytropic
    for side in ("up", "down"):
        nodes["gated"][gates[side]], nodes["outflow"][gates[side]] = 1, state.gate_flows
    return nodes
