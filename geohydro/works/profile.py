"""The levels at which pressure pipes are laid between their nodes (circular Δ22200/1977, §9.1)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop
from geohydro.network.lines import spread
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings import Settings
from geohydro.works.laying import highest_profiles, one_way_profiles

_LONGEST_STEP_M = 20.0
_MOST_STEPS = 5000
"""The most points between two readings of the ground, however far apart a stated length puts them."""
_RAMP = 0.02
"""The slope at which a pipe returns to its usual depth from a deep node: about a degree, which any joint can take."""
_DIVE = 0.2
"""The slope at which a pipe goes down to its usual depth from a node that lacks cover."""
_LEAST_ROOM_M, _ROOM_M = 0.1, 0.5
"""Where the greatest depth leaves less than `_LEAST_ROOM_M` to gain a slope in, a pipe may go `_ROOM_M` deeper."""


@dataclass(frozen=True)
class Profile:
    """Points along every link, in order of link and chainage, from its start to its end; straight between points."""

    link: Ints
    share: Floats
    chainage: Floats
    ground: Floats
    axis: Floats

    @cached_property
    def offsets(self) -> Ints:
        """The points of link `i` are `offsets[i]:offsets[i + 1]`."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.link))])

    @property
    def first(self) -> Ints:
        return self.offsets[:-1]

    @property
    def last(self) -> Ints:
        return self.offsets[1:] - 1

    @property
    def lowest_axis(self) -> Floats:
        """The lowest level of each link's axis."""
        return -self.highest(-self.axis)

    def highest(self, values: Floats) -> Floats:
        """For each link, the highest of the values at its points."""
        return np.maximum.reduceat(values, self.first)

    def peak(self, values: Floats) -> Ints:
        """For each link, the first point that has the highest value, or its start if the values are NaN."""
        points = np.flatnonzero(~(values < self.highest(values)[self.link]))
        return points[np.diff(self.link[points], prepend=-1) > 0]

    def mean(self, values: Floats) -> Floats:
        """For each link, the mean of the values over its length."""
        steps = np.maximum(np.diff(self.share), 0) * (values[1:] + values[:-1]) / 2
        return np.bincount(self.link[1:], steps, len(self.first)).astype(float)

    def between(self, up: Floats, down: Floats) -> Floats:
        """At each point, a value that runs straight from `up` at the start of its link to `down` at the end."""
        return up[self.link] + (down - up)[self.link] * self.share

    @cached_property
    def turns(self) -> Flags:
        """The ends of the links, and the points where the pipe starts or stops rising or falling."""
        trend = np.sign(np.round(np.diff(self.axis), 9))
        turns = np.zeros(len(self.link), bool)
        turns[1:-1] = trend[1:] != trend[:-1]
        turns[self.first] = turns[self.last] = True
        return turns


def optional_column(network: Network, column: str) -> Floats:
    """A numeric column of the links, or NaN for all if they lack it."""
    return network.link(column) if column in network.links else np.full(len(network.links), np.nan)


def is_new(network: Network) -> Flags:
    return optional_column(network, "gh_existing") != 1


def outer_m(network: Network) -> Floats:
    """The outer diameter of each link: its bore and walls, and no less than its DN."""
    walled = optional_column(network, "gh_inner_mm") + 2 * np.nan_to_num(optional_column(network, "gh_wall_mm"))
    return np.fmax(walled, network.link("gh_dn_mm")) / 1000


def least_slopes(settings: Settings) -> tuple[float, float]:
    """Rising and falling with the flow. Where flow reverses, the steeper holds both ways."""
    slopes = settings.works.rising_slope, settings.works.falling_slope
    return (max(slopes), max(slopes)) if settings.system == "supply" else slopes


def lay_profile(network: Network, inputs: DesignInputs) -> Profile:
    """The profile with the least excavation that keeps cover and slopes, for sized links that run with the flow.

    Nodes stay at `gh_axis_m`. A pipe that can rise or fall all the way within the greatest depth does so. An existing
    pipe follows the ground at the depth of its nodes. Where the links have their heads, a new pipe rises above that
    depth only as far as it stays under the head line.
    """
    if network.links.empty:
        return Profile(np.empty(0, np.int64), *np.empty((4, 0)))
    works, new = inputs.settings.works, is_new(network)
    following = _following_the_ground(network, works.smoothing_m)
    length, climb = network.link("gh_length_m"), following.axis[following.last] - following.axis[following.first]
    rising, falling = least_slopes(inputs.settings)
    chord = np.where(length <= works.short_pipe_m, np.abs(climb) / length, np.inf)
    up, down = np.minimum(rising, np.where(climb >= 0, chord, 1)), np.minimum(falling, np.where(climb < 0, chord, 1))

    slope = np.where(climb >= 0, up, -down)
    ceiling = _ceiling(network, following, slope, inputs.settings)
    floor = following.ground - (works.max_depth_m - works.bed_m - outer_m(network) / 2)[following.link]
    floor = np.where(ceiling - floor < _LEAST_ROOM_M, ceiling - _ROOM_M, floor)
    for end in (following.first, following.last):
        floor[end] = ceiling[end]

    axis = run_loop(one_way_profiles, len(ceiling) // 50, following.offsets, following.chainage, ceiling, slope)
    turning = new & (following.highest(floor - axis) > 1e-9)
    if turning.any():
        own, offsets = turning[following.link], np.append(0, np.cumsum(np.diff(following.offsets)[turning]))
        limits = (ceiling[own], floor[own], up[turning], down[turning], float(works.high_point_m2))
        axis[own] = run_loop(highest_profiles, offsets[-1], offsets, following.chainage[own], *limits)
    for end in (following.first, following.last):
        axis[end] = ceiling[end]
    return replace(following, axis=np.where(new[following.link], axis, following.axis))


def _following_the_ground(network: Network, smoothing_m: float) -> Profile:
    """The profile that follows the ground at the depth of the nodes, with added points where the ground has few."""
    ground, length = network.ground, network.link("gh_length_m")
    step = np.append(np.maximum(np.diff(ground.share), 0), 0)
    counts = np.clip(np.ceil(step * length[ground.link] / _LONGEST_STEP_M - 1e-6), 1 + (step == 1), _MOST_STEPS)
    point, rank = spread(counts.astype(np.int64))
    link, part = ground.link[point], rank / counts[point]
    share = ground.share[point] + step[point] * part
    level = ground.level[point] + np.append(np.diff(ground.level), 0)[point] * part

    on_ground = Profile(link, share, share * length[link], level, level)
    level = _smoothed(on_ground, length, smoothing_m) if smoothing_m else level
    axis = network.node("gh_axis_m")
    start, end = axis[network.start], axis[network.end]
    pipe_axis = level - on_ground.between(level[on_ground.first] - start, level[on_ground.last] - end)
    pipe_axis[on_ground.first], pipe_axis[on_ground.last] = start, end
    return Profile(link, share, on_ground.chainage, level, pipe_axis)


def _smoothed(profile: Profile, length: Floats, window: float) -> Floats:
    """The ground averaged over `window` metres.

    Beyond a node the ground is taken as its own reflection through that node, so the level at the node does not change.
    """
    link, share = profile.link, profile.share
    chord = profile.between(profile.ground[profile.first], profile.ground[profile.last])
    above, half = profile.ground - chord, np.minimum(window / 2 / length, 1)[link]
    area = np.append(0, np.cumsum(np.maximum(np.diff(share), 0) * (above[1:] + above[:-1]) / 2))
    ends = (np.abs(share - half), 1 - np.abs(1 - share - half))
    before, after = (np.interp(2.0 * link + end, 2.0 * link + share, area) for end in ends)
    return chord + (after - before) / (2 * half)


def _ceiling(network: Network, following: Profile, slope: Floats, settings: Settings) -> Floats:
    """The highest level that the axis may take at each point. `slope` is each link's least slope toward its end.

    It is the line of least cover, joined to each node by a ramp. A ramp gives way where the pipe could otherwise run
    one way from end to end, so that a ripple of the ground beside a node makes no high point.
    """
    link, first, last, length = following.link, following.first, following.last, network.link("gh_length_m")
    covered = following.ground - (settings.works.cover_m + outer_m(network) / 2)[link]
    ramped, short_of_cover = covered.copy(), np.zeros(len(link))
    remaining = length[link] - following.chainage
    for end, distance in ((first, following.chainage), (last, remaining)):
        spare = covered[end] - following.axis[end]
        reach = np.clip(np.maximum(spare / _RAMP, -spare / _DIVE), 1e-9, length)
        ramped -= spare[link] * np.maximum(1 - distance / reach[link], 0)
        if (spare < 0).any():
            short_of_cover = np.maximum(short_of_cover, -spare[link] * (distance <= settings.works.short_pipe_m))

    lower_end = np.minimum(following.axis[first], following.axis[last])
    one_way = lower_end[link] + np.maximum(slope[link] * following.chainage, -slope[link] * remaining)
    direct = following.highest(one_way - covered - short_of_cover) <= 1e-9
    direct &= np.abs(slope) * length <= np.abs(following.axis[last] - following.axis[first]) + 1e-9
    head = lowest_head(network, following)
    ceiling = np.fmin(ramped, np.maximum(head, following.axis))
    ceiling = np.maximum(ceiling, np.where(direct[link], one_way, np.fmin(np.minimum(one_way, covered), head)))
    ceiling[first], ceiling[last] = following.axis[first], following.axis[last]
    return ceiling


def lowest_head(network: Network, profile: Profile) -> Floats:
    """At each point, the working head or the worst low head, whichever is lower; empty where neither is known."""
    ends = (
        np.fmin(optional_column(network, f"gh_head_{end}_m"), optional_column(network, f"gh_min_head_{end}_m"))
        for end in ("up", "down")
    )
    return profile.between(*ends)
