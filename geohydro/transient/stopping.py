"""When a run has passed its extremes, and may stop.

A run is looked at between stretches of steps. It stops after a quiet time in which no extreme has grown and nothing
that could raise one was still to come: a closure, the run-down of a pump, the collapse of a cavity, or the emptying of
a part that has lost its feed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from geohydro.hydraulics import GRAVITY, Flags, Floats
from geohydro.transient.kernel import FLOW_VALVE, OPENING_VALVE, PUMP, REGULATOR, THROTTLE, Records
from geohydro.transient.model import Model

LEAST_PRESSURE_M = 0.1
"""An outlet with less pressure has run dry."""
_GROWTH, _LEAST_GROWTH_M = 0.005, 0.01
"""An extreme has grown when it has moved by more than this share of the event's largest swing, and these metres."""
_QUIET_CROSSINGS, _QUIET_SHARE = 8, 0.5
"""The quiet time is the longest of so many crossings, this share of the time for which the event was active, the
period of the slowest wave, and that of the vessels.
"""
_BOUNCING_PERIODS, _MOST_PERIODS = 25, 200
_STOPPED_SPEED = 0.1
"""At this share of its speed a pump has a hundredth of its head left."""
_SMALL_CAVITY = 0.05
"""A cavity that a wave of this share of the swing fills in one crossing comes and goes with the waves."""
_FORESIGHT, _LEAST_PUSH_M = 5.0, 0.1
"""The growth of a cavity is extrapolated for so many times the length of the run, to see whether it will collapse; or
for as long as this head needs to stop the water and bring it back, if that is longer.
"""


@dataclass(frozen=True)
class Snapshot:
    """A run at one `time`. `highest` and `lowest` are the heads so far at the points of the grid."""

    time: float
    highest: Floats
    lowest: Floats
    nodes: Records
    gates: Records
    cavities: Floats
    """The volume of vapour or air in each pipe, and then at each node."""

    def beyond(self, earlier: "Snapshot") -> float:
        """The most by which an extreme head has grown since an earlier time."""
        return float(max((self.highest - earlier.highest).max(), (earlier.lowest - self.lowest).max()))

    def grew_since(self, earlier: "Snapshot", start: "Snapshot") -> bool:
        """Whether an extreme head, or the largest volume of a vessel's air, has grown by more than the tolerance."""
        expanded = self.nodes["most_air"] > (1 + _GROWTH) * earlier.nodes["most_air"]
        return bool(expanded.any() or self.beyond(earlier) > max(_GROWTH * self.beyond(start), _LEAST_GROWTH_M))


class StoppingRule:
    """Follows one run from its `start`. `crossing` is the time in which a wave crosses the network."""

    def __init__(
        self, model: Model, start: Snapshot, flows: Floats, crossing: float, closure: float, polytropic: float
    ) -> None:
        """`flows` are those of the pipes at the start, and `closure` is the time that the closure takes."""
        pipes, count = model.pipes, len(model.nodes)
        ends, admittance = np.r_[pipes["start"], pipes["end"]], GRAVITY * pipes["area"] / pipes["speed"]
        self.model, self.closure, self.polytropic = model, closure, polytropic
        self.start = self.quiet_from = self.last = start
        self.growth, self.largest, self.bounced = np.zeros((3, len(start.cavities)))
        self.last_stretch = 0.0
        self.small = _SMALL_CAVITY * crossing * np.r_[admittance, np.bincount(ends, np.tile(admittance, 2), count)]
        self.zone, self.draining = model.zones(~_closes(model) & ~_from_well(model)), draining(model)

        # Dunkerley's sum bounds the period of the slowest wave, which is long where a narrow pipe feeds wide ones.
        self.inertance = _inertance(model, self.zone)
        storage = np.bincount(ends, np.tile(admittance * pipes["length"] / pipes["speed"] / 2, 2), count)
        self.period = max(_QUIET_CROSSINGS * crossing, 2 * np.pi * np.sqrt((self.inertance * storage).sum()))

        run_down = model.gates["run_down"][np.isfinite(model.gates["run_down"])].max(initial=0)
        coasting = (pipes["length"] * np.abs(flows) / pipes["area"]).sum() / GRAVITY  # against a head of one metre
        self.longest = closure + _MOST_PERIODS * self.period + 60 * run_down + 4 * coasting

    def stretch(self) -> float:
        """The seconds to run before the next look."""
        return max(self.closure - self.last.time, 0) + max(self.period / 2, (self.last.time - self.closure) / 6)

    def passed(self, now: Snapshot) -> bool:
        """Take a look at the run, and tell whether its extremes have passed."""
        active = [self._cavity_will_close(now), self._pump_runs_down(now), self._empties(now)]
        if any(active) or self.last is self.start or now.grew_since(self.quiet_from, self.start):
            self.quiet_from = now
        self.last, since = now, self.quiet_from.time
        quiet = max(self.period, _QUIET_SHARE * (since - self.closure), self._vessel_period(now))
        return now.time - since > 0.99 * quiet

    def hopeless(self, now: Snapshot, asked: float) -> bool:
        """Whether the run is so long that it is given up. That is never before twice the duration `asked` for."""
        draws = self.model.nodes["draw"].clip(0)
        feeding = now.nodes["most_air"].sum() / draws[draws > 0].min(initial=np.inf)
        return now.time > 2 * asked + self.longest + 20 * self._vessel_period(now) + 20 * feeding

    def _vessel_period(self, now: Snapshot) -> float:
        """A long estimate of the swing of the vessels: that of their air at its largest and softest."""
        rows = now.nodes["air"] > 0
        storage = now.nodes["most_air"][rows] ** (1 + self.polytropic) / (self.polytropic * now.nodes["gas"][rows])
        return float(2 * np.pi * np.sqrt((self.inertance[rows] * storage).sum()))

    def _pump_runs_down(self, now: Snapshot) -> bool:
        gates = now.gates
        return bool((np.isfinite(gates["run_down"]) & (gates["flow"] > 0) & (gates["speed"] > _STOPPED_SPEED)).any())

    def _empties(self, now: Snapshot) -> bool:
        """Whether an outlet still lowers the pressure of a part without a feed.

        That ends when air or vapour takes the place of the water, or water is drawn through a stopped pump.
        """
        if not self.draining.any():
            return False
        nodes, pipes = now.nodes, self.model.pipes
        flowing = self.draining & (self.model.nodes["draw"] > 0) & (nodes["head"] > nodes["level"] + LEAST_PRESSURE_M)
        parted = np.bincount(np.r_[self.zone[pipes["start"]], self.zone], now.cavities) > 0
        siphoning = np.isin(self.zone, self.zone[now.gates["down"][_from_well(self.model) & (now.gates["flow"] > 0)]])
        return bool((flowing & ~parted[self.zone] & ~siphoning).any())

    def _cavity_will_close(self, now: Snapshot) -> bool:
        """Whether a cavity has just collapsed, is shrinking, or grows ever more slowly, so that it will.

        The heads do not tell: they stand still while a long column slows down and comes back. A cavity that stays, or
        grows steadily, is a pipe that lies empty or drains. One that keeps collapsing and opening again is followed for
        a limited time, unless it grows much larger than before.
        """
        stretch = now.time - self.last.time
        growth = (now.cavities - self.last.cavities) / stretch
        slowing = np.minimum(growth - self.growth, 0) / ((stretch + self.last_stretch) / 2)
        reopened = (growth > 0) & (self.last.cavities < self.largest / 2)
        self.bounced = np.where(reopened, self.largest, self.bounced)
        self.growth, self.largest, self.last_stretch = growth, np.maximum(self.largest, now.cavities), stretch
        ahead = np.maximum(_FORESIGHT * now.time, 2 * self.inertance.max() * growth / _LEAST_PUSH_M)
        small = self.small * now.beyond(self.start)
        closes = (now.cavities + growth * ahead + slowing * ahead**2 / 2 <= 0) | (growth * stretch < -small)
        if now.time > self.closure + _BOUNCING_PERIODS * self.period:
            small = np.maximum(small, 1.5 * self.bounced)
        return bool((closes & (np.maximum(now.cavities, self.last.cavities) > small)).any())


def _closes(model: Model) -> Flags:
    return np.isin(model.gates["kind"], (FLOW_VALVE, OPENING_VALVE))


def _from_well(model: Model) -> Flags:
    """The tripped pumps that lift from a reservoir."""
    return model.held[model.gates["up"]] & np.isfinite(model.gates["run_down"])


def draining(model: Model) -> Flags:
    """The nodes that an event cuts off from every reservoir, and whose draws then empty them for as long as it runs."""
    pipes, gates, count = model.pipes, model.gates, len(model.nodes)
    forward, back = gates[~_closes(model) & ~_from_well(model)], gates[gates["kind"] == THROTTLE]
    start = np.r_[pipes["start"], pipes["end"], forward["up"], back["down"]]
    end = np.r_[pipes["end"], pipes["start"], forward["down"], back["up"]]
    ways = coo_array((np.ones(len(start)), (start, end)), shape=(count, count)).tocsr()
    cut_off = np.isinf(dijkstra(ways, indices=np.flatnonzero(model.held), min_only=True))
    outlets = np.flatnonzero(cut_off & (model.nodes["draw"] > 0))
    return cut_off & np.isfinite(dijkstra(ways.T, indices=outlets, min_only=True)) if len(outlets) else cut_off & False


def _inertance(model: Model, zone: np.ndarray) -> Floats:
    """`Σ L / (g A)` from each node to the nearest reservoir that takes water back.

    Without one it is the sum to the first node of the zone. A vessel may then swing against air anywhere in the zone,
    so it takes the longest way there.
    """
    one_way = np.isin(model.gates["kind"], (PUMP, REGULATOR))
    joining = ~_closes(model) & ~_from_well(model)
    graph = model.graph(model.pipes["length"] / (GRAVITY * model.pipes["area"]), joining)
    feeding = np.isin(np.arange(len(zone)), model.gates["up"][one_way])
    two_way = dijkstra(graph, directed=False, indices=np.flatnonzero(model.held & ~feeding), min_only=True)
    first = dijkstra(graph, directed=False, indices=np.unique(zone, return_index=True)[1], min_only=True)
    longest = np.zeros(zone.max() + 1)
    np.maximum.at(longest, zone, first)
    return np.where(np.isfinite(two_way), two_way, first + longest[zone] * (model.nodes["air"] > 0))
