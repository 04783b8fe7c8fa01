"""Links joined end to end into runs, for what is measured across nodes: grades, drainage and pressure tests."""

from dataclasses import dataclass

import numpy as np

from geohydro.hydraulics import Floats, Ints
from geohydro.network.lines import spread
from geohydro.network.model import Network
from geohydro.works.profile import Profile, is_new, optional_column

STATIONS = ("source", "pump", "pump_station", "manhole", "outfall")
"""The kinds of node at which pipes end in a structure, and are not joined to one another."""
_GAP_M = 1000.0


@dataclass(frozen=True)
class Runs:
    """The points of a profile in order along the runs.

    `measure` is a chainage that goes on through all the runs, with a gap between one run and the next.
    """

    point: Ints
    """The row of each point in the profile."""
    run: Ints
    measure: Floats
    axis: Floats
    start: Floats
    """The measure at the start of each run."""
    end: Floats

    @classmethod
    def of(cls, network: Network, profile: Profile) -> "Runs":
        head, rank = _ranked(_previous(network))
        order = np.lexsort((rank, head))
        starts, length = rank[order] == 0, network.link("gh_length_m")[order]
        reached = np.cumsum(length + _GAP_M * starts)
        start_measure = np.append(0, reached[:-1]) + _GAP_M * starts
        place, within = spread(np.diff(profile.offsets)[order])
        point = profile.first[order][place] + within
        measure = start_measure[place] * (1 - profile.share[point]) + reached[place] * profile.share[point]
        run = np.cumsum(starts)[place] - 1
        return cls(point, run, measure, profile.axis[point], start_measure[starts], reached[np.roll(starts, -1)])

    def on_profile(self, values: Floats) -> Floats:
        """Reorder values for these points into the order of the profile."""
        ordered = np.empty_like(values)
        ordered[self.point] = values
        return ordered

    def grades(self, window: float) -> tuple[Floats, Floats]:
        """The mean slopes over `window` metres before and after each point; empty too near an end of the run."""
        inside = (self.measure - self.start[self.run] >= window) & (self.end[self.run] - self.measure >= window)
        before, after = (np.interp(self.measure + step * window, self.measure, self.axis) for step in (-1, 1))
        level = np.where(inside, self.axis, np.nan)
        return (level - before) / window, (after - level) / window

    def draining_slope(self) -> Floats:
        """The mean slope from each point down to the next low point of its run, on the steeper side."""
        index, steepest = np.arange(len(self.point)), np.zeros(len(self.point))
        for step in (1, -1):
            axis, run, measure = self.axis[::step], self.run[::step], self.measure[::step]
            stops = np.append((np.diff(axis) > 1e-9) | (np.diff(run) != 0), True)
            low = np.minimum.accumulate(np.where(stops, index, len(index))[::-1])[::-1]
            slope = (axis - axis[low]) / np.maximum(np.abs(measure[low] - measure), 1e-3)
            steepest = np.maximum(steepest, slope[::step])
        return steepest


def _previous(network: Network) -> Ints:
    """The link that each one continues, or -1. At a node the largest that leaves continues the largest that arrives."""
    count, side_branch = len(network.links), optional_column(network, "gh_valve_up") == 1
    by_size = np.lexsort(
        (-np.nan_to_num(optional_column(network, "gh_flow_lps")), -network.link("gh_dn_mm"), side_branch)
    )
    arriving, leaving = (by_size[np.argsort(node[by_size], kind="stable")] for node in (network.end, network.start))
    arrivals = np.bincount(network.end, minlength=len(network.nodes))
    node, rank = spread(np.bincount(network.start, minlength=len(network.nodes)))
    joined = (rank < arrivals[node]) & ~network.is_kind(*STATIONS, "booster")[node]
    link, before = leaving[joined], arriving[((np.cumsum(arrivals) - arrivals)[node] + rank)[joined]]
    static, new = optional_column(network, "gh_static_head_m"), is_new(network)
    alike = ~(np.abs(static[link] - static[before]) > 0.01) & (new[link] == new[before])
    previous = np.full(count, -1)
    previous[link[alike]] = before[alike]
    return previous


def _ranked(previous: Ints) -> tuple[Ints, Ints]:
    """The first link of each link's run, and the link's position in it, found by pointer jumping.

    The links of a closed ring each become a run of their own.
    """
    own = np.arange(len(previous))
    head, rank = np.where(previous < 0, own, previous), (previous >= 0).astype(np.int64)
    for _ in range(len(previous).bit_length()):
        head, rank = head[head], rank + rank[head]
    ring = previous[head] >= 0
    return np.where(ring, own, head), np.where(ring, 0, rank)
