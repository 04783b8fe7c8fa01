"""Where lines and points join: ends that nearly meet, and ends or points on the side of a line."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from networkx.utils import UnionFind
from scipy.spatial import KDTree

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.lines import Lines

SAME_PLACE_M = 0.01
"""Closer than this, two things are drawn at one place."""
_HOOK_TOLERANCES = 10
"""An end never joins the stretch of its own line that lies within this many tolerances of it."""


@dataclass(frozen=True)
class Joints:
    """The nodes of a drawing: first the drawn ones, in their order, then those that arise where lines meet or end."""

    xy: Floats
    ends: Ints
    """For each line, the nodes at its start and its end."""
    cut_line: Ints
    cut_share: Floats
    cut_node: Ints


def join(lines: Any, tips: Floats, stated: Ints, points: Floats, is_valve: Flags, tolerance: float) -> Joints:
    """Join `lines`, whose ends lie at `tips` (line, end, xy), to each other and to the drawn `points`.

    `stated` gives for each end the point that it is said to reach, or -1. Two drawn points never become one node.
    """
    tolerance, drawn, free = max(tolerance, SAME_PLACE_M), len(points), stated < 0
    places, first, site = np.unique(np.round(tips[free], 4) @ [1, 1j], return_index=True, return_inverse=True)
    xy, ends = np.vstack([points, tips[free][first]]), stated.copy()
    ends[free] = drawn + site
    named = np.isin(np.arange(len(xy)), stated)
    index = shapely.STRtree(lines)

    apart = np.zeros(len(xy), bool)
    apart[:drawn] = _beside_joint(index, tips, points, is_valve & ~named[:drawn], tolerance)
    short = ends[shapely.length(lines) <= 2 * tolerance]
    node, vicinity = _cluster(xy, drawn, apart, short, tolerance)

    # A cluster stands where most of its ends were drawn; a drawn point outweighs one end, and a named one all.
    weight = np.bincount(ends.ravel(), minlength=len(xy)) + np.r_[np.full(drawn, 1.5), np.zeros(len(places))]
    by_weight = np.argsort(np.where(named, np.inf, weight), kind="stable")
    xy[node[by_weight]] = xy[by_weight]

    kept = np.unique(node)
    near, line = index.query(shapely.points(xy[kept]), predicate="dwithin", distance=tolerance)
    near = kept[near]
    foreign = (vicinity[ends[line]] != vicinity[near, None]).all(axis=1) & ~(named[near] & ~free[line].any(axis=1))
    cuts = _cuts(lines, xy, near[foreign], line[foreign], vicinity, tolerance)
    own_cuts = _cuts_of_own_line(lines, xy, node[ends], free, tolerance)
    near, line, share = np.r_[cuts[0], own_cuts[0]], np.r_[cuts[1], own_cuts[1]], np.r_[cuts[2], own_cuts[2]]

    same = _meet_on_line(near, line, share * shapely.length(lines[line]), drawn, len(xy))
    _, once = np.unique(same[near] * len(lines) + line, return_index=True)
    node, near, line, share = same[node], same[near][once], line[once], share[once]
    feet = shapely.get_coordinates(shapely.line_interpolate_point(lines[line], share, normalized=True))
    xy[near[~named[near]]] = feet[~named[near]]
    kept = np.unique(node)
    return Joints(xy[kept], np.searchsorted(kept, node[ends]), line, share, np.searchsorted(kept, near))


def _beside_joint(index: Any, tips: Floats, points: Floats, is_valve: Flags, tolerance: float) -> Flags:
    """Valves drawn on a line and short of its end: they close that line, and must not be drawn into the junction.

    One drawn by hand counts as on a line if it is four times closer to the line's side than to any end.
    """
    valves = np.flatnonzero(is_valve)
    valve, line = index.query(shapely.points(points[valves]), predicate="dwithin", distance=tolerance)
    valve, to_side, to_end = valves[valve], np.full(len(points), np.inf), np.full(len(points), np.inf)
    np.minimum.at(to_side, valve, shapely.distance(shapely.points(points[valve]), index.geometries[line]))
    np.minimum.at(to_end, valve, np.linalg.norm(tips[line] - points[valve, None], axis=2).min(axis=1))
    return (to_end > SAME_PLACE_M) & (4 * to_side < to_end)


def _cluster(xy: Floats, drawn: int, apart: Flags, short: Ints, tolerance: float) -> tuple[Ints, Ints]:
    """Each site's node (its cluster's lowest site) and vicinity (the nodes that very short lines tie together).

    The closest sites join first. Sites of one vicinity stay apart, or a short line would collapse into a loop.
    """
    pairs = KDTree(xy).query_pairs(tolerance, output_type="ndarray")
    pairs = pairs[~apart[pairs].any(axis=1)]
    node, vicinity = np.arange(len(xy)), np.arange(len(xy))
    lone = (np.bincount(np.r_[pairs.ravel(), short.ravel()], minlength=len(xy))[pairs] == 1).all(axis=1)
    low, high = pairs[lone & (pairs[:, 1] >= drawn)].T  # most are a node on an end, with nothing else near
    node[high] = vicinity[high] = low
    pairs = pairs[~lone]
    distance = np.round(np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1), 6)
    clusters, vicinities = UnionFind(), UnionFind()
    for one, other in short.tolist():
        vicinities.union(one, other)
    lowest = list(range(len(xy)))
    for one, other in pairs[np.lexsort((*xy[pairs].sum(axis=1).T, distance))].tolist():
        low, high = sorted((lowest[clusters[one]], lowest[clusters[other]]))
        if high >= drawn and vicinities[one] != vicinities[other]:
            clusters.union(one, other)
            vicinities.union(one, other)
            lowest[clusters[one]] = low
    node[list(clusters)] = [lowest[clusters[site]] for site in list(clusters)]
    vicinity[list(vicinities)] = [vicinities[site] for site in list(vicinities)]
    return node, vicinity


def _cuts(
    lines: Any, xy: Floats, near: Ints, line: Ints, vicinity: Ints, tolerance: float
) -> tuple[Ints, Ints, Floats]:
    """Of the pairs of a node and a line near it, those where the node cuts the line, and at what share.

    A node cuts only its nearest lines. Of the two ends of a short stub, only the nearer does.
    """
    points = shapely.points(xy[near])
    distance, nearest = shapely.distance(points, lines[line]), np.full(len(xy), np.inf)
    np.minimum.at(nearest, near, distance)
    along, length = shapely.line_locate_point(lines[line], points), shapely.length(lines[line])
    cuts = (distance <= nearest[near] + SAME_PLACE_M) & (along > SAME_PLACE_M) & (along < length - SAME_PLACE_M)
    cuts = np.flatnonzero(cuts)[np.lexsort((*xy[near[cuts]].T, np.round(distance[cuts], 6)))]
    _, group, counts = np.unique(
        vicinity[near[cuts]] * len(lines) + line[cuts], return_inverse=True, return_counts=True
    )
    is_kept, taken = counts[group] == 1, defaultdict[int, list[float]](list)
    for at in np.flatnonzero(~is_kept).tolist():
        if all(abs(along[cuts[at]] - other) > 2 * tolerance for other in taken[group[at]]):
            taken[group[at]].append(along[cuts[at]])
            is_kept[at] = True
    cuts = np.sort(cuts[is_kept])
    return near[cuts], line[cuts], along[cuts] / length[cuts]


def _cuts_of_own_line(lines: Any, xy: Floats, ends: Ints, free: Flags, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """As `_cuts`, for lines that come round and end on their own side. A small hook at an end is no such ring."""
    hook, length = _HOOK_TOLERANCES * tolerance, shapely.length(lines)
    line, side = np.nonzero(free & ((shapely.get_num_points(lines) > 3) & (length > 2 * hook))[:, None])
    near, length = ends[line, side], length[line]
    if not len(line):
        return near, line, length
    bent, row = np.unique(line, return_inverse=True)
    vertices, start, end = Lines.of(lines[bent]), (side == 0) * hook / length, 1 - (side == 1) * hook / length
    rest = vertices.pieces(row, start, end, vertices.at(row, start), vertices.at(row, end))
    along = start * length + shapely.line_locate_point(rest, shapely.points(xy[near]))
    gap = np.linalg.norm(vertices.at(row, along / length) - xy[near], axis=1)
    cuts = (gap <= tolerance) & (np.minimum(along, length - along) > tolerance) & (ends[line, 0] != ends[line, 1])
    return near[cuts], line[cuts], (along / length)[cuts]


def _meet_on_line(near: Ints, line: Ints, along: Floats, drawn: int, count: int) -> Ints:
    """For each node, the one that stands for it: nodes that reach a line at one place, from either side, are one."""
    order = np.lexsort((along, line))
    same = np.arange(count)
    for at in np.flatnonzero((np.diff(line[order]) == 0) & (np.diff(along[order]) <= SAME_PLACE_M)).tolist():
        low, high = sorted(same[near[order[at : at + 2]]])
        if high >= drawn:
            same[same == high] = low
    return same
