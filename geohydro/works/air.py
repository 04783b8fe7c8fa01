"""Air valves and washouts (circular Δ22200/1977, §13). The circular does not treat washouts."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import GRAVITY, Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop
from geohydro.network.model import Network
from geohydro.settings import Settings
from geohydro.settings.works import Works
from geohydro.works.geometry import device_rows, links_with_start_valve, start_valve_share
from geohydro.works.laying import prominences
from geohydro.works.profile import Profile, is_new, optional_column
from geohydro.works.runs import STATIONS, Runs

_GRADE_M = 50.0
"""A grade is the mean over this length, so that ripples of the ground make no break."""
_APART_M = 100.0
"""Breaks of grade nearer than this to one another share one valve."""


def draining_flow(inner: Floats, roughness: Floats, slope: Floats, viscosity: float) -> Floats:
    """The flow in m³/s of a full pipe whose friction equals its `slope`: Colebrook-White, solved for the velocity.

    V = -2 sqrt(2 g D J) log10(k / 3.7 D + 2.51 ν / (D sqrt(2 g D J))). D 0.3 m, k 0.1 mm and 2 % give 0.191 m³/s.
    """
    root = np.sqrt(2 * GRAVITY * inner * np.maximum(slope, 1e-12))
    speed = -2 * root * np.log10(roughness / (3.7 * inner) + 2.51 * viscosity / (inner * root))
    return np.maximum(speed, 0) * np.pi * inner**2 / 4


def air_valves_and_washouts(network: Network, profile: Profile, runs: Runs, settings: Settings) -> list[pd.DataFrame]:
    """The air valves and washouts of the new pipes.

    High and low points are those of the whole network, since air leaves a tee by a rising branch.
    """
    works, link = settings.works, profile.link
    place, vented, drained = _places(network, profile, settings)
    new, inner = is_new(network)[link], network.link("gh_inner_mm")[link]
    # Of the points that share a node, one of the largest new pipe stands for it.
    ends = np.append(profile.first, profile.last)
    ends = ends[np.lexsort((-inner[ends], ~new[ends], place[ends]))]
    represents_node = new.copy()
    represents_node[ends[1:][np.diff(place[ends]) == 0]] = False

    high = _summits(profile, place, profile.axis + vented * works.least_rise_m, works) & ~vented
    low = _summits(profile, place, drained * works.least_rise_m - profile.axis, works) & ~drained
    at_node, at_head = _beside_valves(network, profile, works)
    beside = np.isin(place, place[at_node]) & ~high
    reasons = {
        "high_point": np.flatnonzero(high & represents_node),
        "line_valve": np.append(np.flatnonzero(beside & represents_node), at_head),
        "grade_break": _grade_breaks(runs, high | beside, new, works),
    }

    roughness = np.nan_to_num(optional_column(network, "gh_roughness_mm"))[link] / 1000
    slope = runs.on_profile(runs.draining_slope())
    own = 1000 * draining_flow(inner / 1000, roughness, slope, settings.hydraulics.viscosity_m2s)
    shared = np.zeros(place.max() + 1)
    np.maximum.at(shared, place, own)
    found = []
    for reason, point in reasons.items():
        share, air = profile.share[point], shared[place[point]]
        if reason == "line_valve" and len(at_head):
            share[-len(at_head) :], air[-len(at_head) :] = 1.5 * start_valve_share(network, link[at_head]), own[at_head]
        size = _device_size(1000 * np.sqrt(4 * air / 1000 / (np.pi * works.air_speed_ms)), works)
        orifice = inner[point] / works.orifice_ratio
        found.append(
            device_rows("air_valve", network, link[point], share, size, reason=reason, air_lps=air, orifice_mm=orifice)
        )
    point = np.flatnonzero(low & represents_node)
    size = _device_size(inner[point] / works.washout_ratio, works)
    return [*found, device_rows("washout", network, link[point], profile.share[point], size)]


def _device_size(needed_mm: Floats, works: Works) -> Floats:
    """The smallest size on offer that suffices; beyond them all, the next 50 mm."""
    sizes = np.sort(works.device_sizes_mm)
    listed = sizes[np.minimum(np.searchsorted(sizes, needed_mm), len(sizes) - 1)]
    return np.where(listed >= needed_mm, listed, np.ceil(needed_mm / 50) * 50)


def _places(network: Network, profile: Profile, settings: Settings) -> tuple[Ints, Flags, Flags]:
    """Three arrays over the points of the profile.

    The first numbers them, with one number for all the points at a joint. The second marks where air leaves the pipe
    freely, and the third where water does too.
    """
    count, station = len(network.nodes), network.is_kind(*STATIONS)
    place = count + np.arange(len(profile.link))
    vented, drained = np.zeros((2, len(place)), bool)
    for point, node in ((profile.first, network.start), (profile.last, network.end)):
        place[point] = np.where(station[node], place[point], node)
        vented[point] = network.is_kind("source")[node]
    if settings.system == "sewer":
        drained[profile.last] = (station | (np.bincount(network.start, minlength=count) == 0))[network.end]
    return place, vented | drained, drained


def _summits(profile: Profile, place: Ints, level: Floats, works: Works) -> Flags:
    """The points from which the pipes descend by `least_rise_m` or more on the way to any higher one."""
    turn = np.flatnonzero(profile.turns)
    places, vertex = np.unique(place[turn], return_inverse=True)
    height = np.full(len(places), -np.inf)
    np.maximum.at(height, vertex, level[turn])
    edge = np.flatnonzero(np.diff(profile.link[turn]) == 0)
    edge = edge[np.argsort(-np.minimum(height[vertex[edge]], height[vertex[edge + 1]]), kind="stable")]
    prominence = run_loop(prominences, len(edge) // 20, height, vertex[edge], vertex[edge + 1])
    summit = np.zeros(len(place), bool)
    summit[turn] = prominence[vertex] >= works.least_rise_m - 1e-9
    return summit


def _beside_valves(network: Network, profile: Profile, works: Works) -> tuple[Ints, Ints]:
    """The ends of links that fall away from a line valve: from drawn valves, and from those that start a link."""
    turn = np.flatnonzero(profile.turns)
    falls = np.zeros(len(profile.link), bool)
    for end, step in ((profile.first, 1), (profile.last, -1)):
        falls[end] = profile.axis[end] - profile.axis[turn[np.searchsorted(turn, end) + step]] >= works.least_rise_m
    valve = network.is_kind("valve")
    at_node = np.append(profile.first[valve[network.start]], profile.last[valve[network.end]])
    at_head = profile.first[links_with_start_valve(network)]
    return at_node[falls[at_node]], at_head[falls[at_head]]


def _grade_breaks(runs: Runs, served: Flags, new: Flags, works: Works) -> Ints:
    """The breaks of grade that need an air valve: the sharpest point of each convex stretch that has none yet."""
    before, after = runs.grades(_GRADE_M)
    sharpness = np.where(served[runs.point], np.inf, before - after)
    marked = np.flatnonzero((sharpness >= works.grade_break) & new[runs.point])
    stretch = np.cumsum(np.diff(runs.measure[marked], prepend=-np.inf) > _APART_M)
    sharpest = marked[np.lexsort((-sharpness[marked], stretch))][np.diff(stretch, prepend=0) > 0]
    return runs.point[sharpest[np.isfinite(sharpness[sharpest])]]
