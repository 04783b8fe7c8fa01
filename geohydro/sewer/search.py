"""Sizes and inverts of least cost, by dynamic programming over the tree of reaches.

Going downstream, each reach keeps its alternatives: a size, two inverts, and the least cost of all that drains to them.
An alternative is dropped when another is no dearer, no larger and arrives no lower. A second pass, going upstream,
picks one for each reach.

A design that breaks a rule pays a penalty far above any price, so it is chosen only where no design keeps them all.

In this module a line is a pair of inverts, and the `highest_invert` is the highest invert that leaves the least cover.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop

DEPTH_STEP_M = 0.01
"""The step of depth between the columns of the cost tables."""
MOST_KEPT = 48
"""The most alternatives of one size that a reach keeps. Up to this many the search is exact; more are thinned evenly.
"""

# What gives way first where not every rule can be kept.
_CROWNS, _NARROWING, _FILL, _DEPTH, _COVER, _SLOPE, _MISSED_AIM, _STEP_UP, _EXPOSED = (
    1e6,
    2e6,
    5e6,
    1e7,
    1e7,
    1e7,
    1e8,
    2e8,
    1e9,
)
_SLACK = 1e-7


class Reaches(NamedTuple):
    """Pipes from manhole to manhole. The rows of reach `i` in a longer array are `first[i]:first[i + 1]`."""

    order: Ints
    """The reaches, each after those that flow into it."""
    following: Ints
    """The reach that each one flows into, or -1."""
    length: Floats
    mean_ground: Floats
    up: Floats
    """A fixed invert, or NaN; `down` likewise."""
    down: Floats
    aim: Floats
    """A downstream invert to reach if possible. A last reach should end exactly there, and any other no lower."""
    enough_dn: Floats
    """The largest DN worth trying on each reach."""
    first_inflow: Ints
    inflow: Ints
    first_point: Ints
    share: Floats
    ground: Floats


class Options(NamedTuple):
    """The sizes that each reach may take, by rising DN, with the falls that keep the hydraulic rules."""

    first: Ints
    size: Ints
    least_fall: Floats
    most_fall: Floats
    overfull: Flags
    """Marks the option of last resort, whose falls ignore the limit on the fill."""


class Sizes(NamedTuple):
    """The sizes of pipe. `bore` and `height` are in m.

    The costs of a metre of pipe at its mean depth, and of a manhole, have a column for each step of depth.
    """

    dn: Floats
    bore: Floats
    height: Floats
    """From the invert to the top of the pipe."""
    pipe_eur_m: Floats
    manhole_eur: Floats


class Limits(NamedTuple):
    cover: float
    depth: float
    step: float
    most_kept: int = MOST_KEPT


def least_cost(reaches: Reaches, options: Options, sizes: Sizes, limits: Limits) -> tuple[Ints, Floats, Floats]:
    """The size and the two inverts of each reach."""
    reach = np.repeat(np.arange(len(reaches.length)), np.diff(options.first))
    work = 4 * int(np.sum(sizes.dn[options.size] <= reaches.enough_dn[reach]))
    picked = run_loop(_search, work, *map(_copied, (reaches, options, sizes)), limits)
    return picked[:, _SIZE].astype(np.int64), picked[:, _UP], picked[:, _DOWN]


def _copied(table: Any) -> Any:
    """A copy whose arrays have one fixed memory layout, so that numba compiles the search only once."""
    return table._make(map(np.array, table))


# The columns of a table of alternatives.
_SIZE, _UP, _DOWN, _COST = range(4)


@register_jitable
def _round_down(level: float, step: float) -> float:
    return np.floor((level + _SLACK / 10) / step) * step


@register_jitable
def _highest_line(share: Floats, highest_invert: Floats, fall: float) -> float:
    """The highest upper end of a line with this fall that stays under the roof."""
    highest = np.inf
    for point in range(len(share)):
        highest = min(highest, highest_invert[point] + share[point] * fall)
    return highest


@register_jitable
def _highest_end(share: Floats, highest_invert: Floats, other: float, upper: bool) -> float:
    """The highest that one end of a line can lie under the roof, with its other end at `other`."""
    highest = np.inf
    for point in range(len(share)):
        weight = 1 - share[point] if upper else share[point]
        if weight > 1e-6:
            highest = min(highest, other + (highest_invert[point] + _SLACK / 5 - other) / weight)
    return highest


@register_jitable
def _free_lines(
    share: Floats, highest_invert: Floats, starts: list[float], least: float, most: float, limits: Limits
) -> list[tuple[float, float]]:
    """The lines of a reach with no fixed invert.

    First comes the highest line from each start, and then those that start lower to pass under a hollow and end higher.
    """
    step = limits.step
    top = _round_down(_highest_line(share, highest_invert, most), step)
    lines = [
        (up, max(_round_down(min(up - least, _highest_end(share, highest_invert, up, False)), step), up - most))
        for up in [top] + [start for start in starts if start < top]
    ]
    lowest = lines[0][1]
    steps = round((_round_down(_highest_line(share, highest_invert, least), step) - least - lowest) / step)
    for rise in range(steps, 0, -1 - max(steps - 1, 0) // limits.most_kept):
        down = lowest + rise * step
        lines.append((_round_down(min(_highest_end(share, highest_invert, down, True), down + most), step), down))
    return lines


@register_jitable
def _lines_to(
    down: float, share: Floats, highest_invert: Floats, starts: list[float], least: float, most: float, step: float
) -> list[tuple[float, float]]:
    """The highest line from each start to a given lower end. An end that lacks cover raises `highest_invert`."""
    lifted = highest_invert + max(down - highest_invert[-1], 0.0) * share
    top = _round_down(min(_highest_end(share, lifted, down, True), down + most), step)
    return [(max(up, down + least), down) for up in [top] + [start for start in starts if start < top]]


@register_jitable
def _lines(
    reaches: Reaches, reach: int, highest_invert: Floats, starts: list[float], least: float, most: float, limits: Limits
) -> list[tuple[float, float]]:
    """The pairs of inverts worth trying for one size."""
    share = reaches.share[reaches.first_point[reach] : reaches.first_point[reach + 1]]
    up, down, aim = reaches.up[reach], reaches.down[reach], reaches.aim[reach]
    if not np.isnan(up) and not np.isnan(down):
        return [(up, down)]
    if not np.isnan(down):
        return _lines_to(down, share, highest_invert, starts, least, most, limits.step)
    if not np.isnan(up):
        end = _highest_end(share, highest_invert + max(up - highest_invert[0], 0.0) * (1 - share), up, False)
        lines = [(up, max(_round_down(min(up - least, end), limits.step), up - most))]
        if least - _SLACK <= up - aim <= most + _SLACK:
            lines.append((up, aim))
        return lines
    lines = _free_lines(share, highest_invert, starts, least, most, limits)
    return lines if np.isnan(aim) else lines + _lines_to(aim, share, highest_invert, starts, least, most, limits.step)


@register_jitable
def _price(table: Floats, size: int, depth: float) -> float:
    place = max(depth, 0.0) / DEPTH_STEP_M
    column = min(int(place), table.shape[1] - 2)
    return table[size, column] + (place - column) * (table[size, column + 1] - table[size, column])


@register_jitable
def _penalty(weight: float, excess: float) -> float:
    return weight * (1 + excess) if excess > _SLACK else 0.0


@register_jitable
def _reach_cost(reaches: Reaches, reach: int, sizes: Sizes, size: int, up: float, down: float, limits: Limits) -> float:
    """The cost of a reach's pipe and upper manhole, with penalties. A last reach also pays for its lower one."""
    first, last = reaches.first_point[reach], reaches.first_point[reach + 1] - 1
    cost = reaches.length[reach] * _price(sizes.pipe_eur_m, size, reaches.mean_ground[reach] - (up + down) / 2)
    cost += _price(sizes.manhole_eur, size, reaches.ground[first] - up)
    if reaches.following[reach] < 0:
        cost += _price(sizes.manhole_eur, size, reaches.ground[last] - down)
        cost += _penalty(_MISSED_AIM, abs(reaches.aim[reach] - down))
    shallowest, deepest = np.inf, -np.inf
    for point in range(first, last + 1):
        depth = reaches.ground[point] - up + (up - down) * reaches.share[point]
        shallowest, deepest = min(shallowest, depth), max(deepest, depth)
    cover = shallowest - sizes.height[size]
    return (
        cost
        + _penalty(_DEPTH, deepest - limits.depth)
        + _penalty(_COVER, limits.cover - cover)
        + _penalty(_EXPOSED, -cover)
    )


@register_jitable
def _crown_penalty(reaches: Reaches, arriving: int, leaving: int) -> float:
    """The penalty for crowns that do not match.

    It is 0 where both inverts are fixed, since only a needlessly large pipe would then match them.
    """
    return _CROWNS if np.isnan(reaches.down[arriving] + reaches.up[leaving]) else 0.0


@register_jitable
def _cheapest_inflow(
    rows: Floats, dn: Floats, bore: Floats, size: int, up: float, fixed: bool, largest: bool, crowns: float
) -> tuple[float, int]:
    """The cost and row of the cheapest alternative of a reach that can flow into a pipe of `size` starting at `up`.

    The `rows` are in order of cost. The joint may break a rule only if the pipe has a `fixed` level, and the sewer may
    narrow only if this size is the `largest` on offer.
    """
    best, chosen = np.inf, -1
    for row in range(len(rows)):
        cost, arriving, level = rows[row, _COST], int(rows[row, _SIZE]), rows[row, _DOWN]
        if cost >= best:
            break
        narrows, short = dn[arriving] > dn[size], up - level + max(bore[size] - bore[arriving], 0.0)
        if (largest or not narrows) and (fixed or short <= _SLACK):
            cost += _NARROWING * narrows + _penalty(crowns, short) + _penalty(_STEP_UP, up - level)
            if cost < best:
                best, chosen = cost, row
    return best, chosen


@register_jitable
def _undominated(found: Floats, sizes: Sizes, most_kept: int) -> Floats:
    """Drop each alternative that another dominates. The rest are sorted by cost, which now counts from the cheapest."""
    found = found[np.argsort(found[:, _COST], kind="mergesort")]
    count = len(sizes.dn)
    dominating_level, kept = np.full(count, -np.inf), np.zeros(len(found), np.bool_)
    kept_count, lowest, highest = np.zeros(count), np.full(count, np.inf), np.full(count, -np.inf)
    for row in range(len(found)):
        size, level = int(found[row, _SIZE]), found[row, _DOWN]
        if level > dominating_level[size] + _SLACK:
            kept[row], kept_count[size], lowest[size], highest[size] = (
                True,
                kept_count[size] + 1,
                min(lowest[size], level),
                level,
            )
            for other in range(count):
                if sizes.dn[other] >= sizes.dn[size]:
                    dominating_level[other] = max(
                        dominating_level[other], level + min(sizes.bore[size] - sizes.bore[other], 0.0)
                    )
    above, dearer = np.full(count, np.inf), np.full(count, np.inf)
    for row in range(len(found) - 1, -1, -1):
        size, level, cost = int(found[row, _SIZE]), found[row, _DOWN], found[row, _COST]
        if kept[row] and kept_count[size] > most_kept:
            near = above[size] - level < (highest[size] - lowest[size]) / most_kept
            if near and level > lowest[size] and dearer[size] - cost < _CROWNS / 2:
                kept[row] = False
            else:
                above[size], dearer[size] = level, cost
    found = found[kept]
    found[:, _COST] -= found[0, _COST]
    return found


@register_jitable
def _alternatives(
    reaches: Reaches, reach: int, options: Options, sizes: Sizes, limits: Limits, kept: list[Floats]
) -> Floats:
    """The alternatives of one reach, given those `kept` for the reaches upstream."""
    arriving = reaches.inflow[reaches.first_inflow[reach] : reaches.first_inflow[reach + 1]]
    inflows, crowns = [kept[row] for row in arriving], [_crown_penalty(reaches, row, reach) for row in arriving]
    ground = reaches.ground[reaches.first_point[reach] : reaches.first_point[reach + 1]]
    fixed = not (np.isnan(reaches.up[reach]) and np.isnan(reaches.down[reach]))
    first, last = options.first[reach], options.first[reach + 1] - 1
    enough = reaches.enough_dn[reach]
    for rows in inflows:
        for row in range(len(rows)):
            enough = max(enough, sizes.dn[int(rows[row, _SIZE])])
    found = []
    for option in range(first, last + 1):
        size, least, most = options.size[option], options.least_fall[option], options.most_fall[option]
        if option > first and sizes.dn[size] > sizes.dn[options.size[option - 1]] >= enough:
            break
        starts = [
            _round_down(rows[row, _DOWN] + min(sizes.bore[int(rows[row, _SIZE])] - sizes.bore[size], 0.0), limits.step)
            for rows in inflows
            for row in range(len(rows))
        ]
        largest = sizes.dn[size] == sizes.dn[options.size[last]]
        for up, down in _lines(reaches, reach, ground - limits.cover - sizes.height[size], starts, least, most, limits):
            cost = _FILL * options.overfull[option] + _penalty(_SLOPE, max(least - up + down, up - down - most))
            for row in range(len(inflows)):
                cost += _cheapest_inflow(inflows[row], sizes.dn, sizes.bore, size, up, fixed, largest, crowns[row])[0]
            if cost < np.inf:
                found.append((float(size), up, down, cost + _reach_cost(reaches, reach, sizes, size, up, down, limits)))
    return _undominated(np.array(found), sizes, limits.most_kept)


def _search(reaches: Reaches, options: Options, sizes: Sizes, limits: Limits) -> Floats:
    kept: list[Floats] = [np.empty((0, 4)) for _ in range(len(reaches.order))]
    for reach in reaches.order:
        kept[reach] = _alternatives(reaches, reach, options, sizes, limits, kept)
    picked = np.empty((len(kept), 4))
    for reach in reaches.order[::-1]:
        row, following = 0, reaches.following[reach]
        if following >= 0:
            size = int(picked[following, _SIZE])
            fixed = not (np.isnan(reaches.up[following]) and np.isnan(reaches.down[following]))
            largest = sizes.dn[size] == sizes.dn[options.size[options.first[following + 1] - 1]]
            up, crowns = picked[following, _UP], _crown_penalty(reaches, reach, following)
            row = _cheapest_inflow(kept[reach], sizes.dn, sizes.bore, size, up, fixed, largest, crowns)[1]
        for column in range(4):
            picked[reach, column] = kept[reach][row, column]
    return picked
