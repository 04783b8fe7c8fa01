"""The loops that lay out the long sections, written so that numba can compile them for a large network.

`ceiling` is the highest level that a pipe's axis may take at each point, and `floor` the lowest.
"""

import numpy as np

from geohydro.hydraulics import Flags, Floats, Ints

_TOUCH_M = 1e-9
_TOO_DEEP = 1000.0
"""The weight of excavation below the greatest depth, relative to that above it."""


def one_way_profiles(offsets: Ints, x: Floats, ceiling: Floats, slope: Floats) -> Floats:
    """For each link, the highest levels under its `ceiling` that rise at `slope` or more, or fall if it is negative."""
    level = ceiling.copy()
    for link in range(len(slope)):
        first, last = offsets[link], offsets[link + 1] - 1
        if ceiling[last] >= ceiling[first]:
            for point in range(last - 1, first - 1, -1):
                level[point] = min(level[point], level[point + 1] - slope[link] * (x[point + 1] - x[point]))
        else:
            for point in range(first + 1, last + 1):
                level[point] = min(level[point], level[point - 1] + slope[link] * (x[point] - x[point - 1]))
    return level


def highest_profiles(
    offsets: Ints, x: Floats, ceiling: Floats, floor: Floats, rising: Floats, falling: Floats, high_point_cost: float
) -> Floats:
    """For each link, the levels under its `ceiling` that meet it at both ends and keep its two least slopes.

    Of these it takes the one with the least area under the ceiling, counting `high_point_cost` more for each high
    point, and a great deal more for going below the `floor`.

    A high point always touches the ceiling, so a profile is a chain of stretches that fall from a touch or rise to
    one, each as high as its slope allows. The least cost of reaching each point is kept for three states: rising into a
    touch, about to fall from a touch, and falling at any level. A stretch that costs several high points is given up.
    """
    level = ceiling.copy()
    size = np.diff(offsets).max()
    cost, origin, low_level = np.empty((3, size)), np.empty((3, size, 2), np.int64), np.zeros(size)
    rise, fall, low = 0, 1, 2
    for link in range(len(offsets) - 1):
        first, count = offsets[link], offsets[link + 1] - offsets[link]
        at, top, bottom = x[first : first + count], ceiling[first : first + count], floor[first : first + count]
        # The pipes beyond the ends are taken to run as this one does overall, so a high point at an end counts too.
        climbs = top[-1] >= top[0]
        cost[:, :count] = np.inf
        cost[rise, 0], cost[fall, 0] = 0.0, high_point_cost if climbs else 0.0
        for point in range(count):
            for state in (rise, fall):
                step, slope = (-1, rising[link]) if state == rise else (1, falling[link])
                if state == fall and cost[rise, point] + high_point_cost < cost[fall, point]:
                    cost[fall, point] = cost[rise, point] + high_point_cost
                    origin[fall, point, 0], origin[fall, point, 1] = rise, point
                here, z, area, load = point + step, top[point], 0.0, 0.0
                while 0 <= here < count and area <= 4 * high_point_cost:
                    run = abs(at[here] - at[here - step])
                    z = min(z - slope * run, top[here])
                    before, load = load, top[here] - z + _TOO_DEEP * max(bottom[here] - z, 0.0)
                    area += (before + load) / 2 * run
                    touches = z >= top[here] - _TOUCH_M
                    for other in (low, state) if touches else (low, low):
                        # Where two stretches meet at different levels, the higher one dips to the lower.
                        gap = z - low_level[here] if state == rise and other == low and here > 0 else 0.0
                        dip = max(gap * run, -gap * (at[here] - at[here - 1])) / 2
                        if state == rise and cost[other, here] + area + dip < cost[rise, point]:
                            cost[rise, point] = cost[other, here] + area + dip
                            origin[rise, point, 0], origin[rise, point, 1] = other, here
                        elif state == fall and cost[fall, point] + area < cost[other, here]:
                            cost[other, here] = cost[fall, point] + area
                            low_level[here] = z if other == low else low_level[here]
                            origin[other, here, 0], origin[other, here, 1] = fall, point
                    here = -1 if touches else here + step

        point, z_of = count - 1, level[first : first + count]
        state = rise if climbs and cost[rise, point] <= cost[fall, point] else fall
        while point > 0 and cost[state, point] < np.inf:
            earlier, start = origin[state, point, 0], origin[state, point, 1]
            z = top[point] if state == rise else top[start]
            for rank in range(1, point - start + 1):
                here = point - rank if state == rise else start + rank
                if state == rise:
                    z = min(z - rising[link] * (at[here + 1] - at[here]), top[here])
                else:
                    z = min(z - falling[link] * (at[here] - at[here - 1]), top[here])
                z_of[here] = min(z_of[here], z)
            state, point = earlier, start
    return level


def thinned(keep: Flags, x: Floats, levels: Floats, tolerances: Floats) -> Flags:
    """Mark more points to `keep`, so that straight lines between them follow each row of `levels` within its tolerance.

    Both ends of every link are kept already.
    """
    anchor = 0
    least, most = np.full(len(tolerances), -np.inf), np.full(len(tolerances), np.inf)
    for point in range(1, len(x)):
        if keep[point - 1]:
            anchor, least[:], most[:] = point - 1, -np.inf, np.inf
        if keep[point]:
            continue
        for row in range(len(tolerances)):
            height, run = levels[row, point] - levels[row, anchor], x[point] - x[anchor]
            least[row] = max(least[row], (height - tolerances[row]) / run)
            most[row] = min(most[row], (height + tolerances[row]) / run)
            onward = (levels[row, point + 1] - levels[row, anchor]) / (x[point + 1] - x[anchor])
            if not least[row] <= onward <= most[row]:
                keep[point] = True
    return keep


def prominences(level: Floats, one: Ints, other: Ints) -> Floats:
    """For each point of a graph, how far one must descend from it to reach a higher one; infinite for the highest.

    The edges come in order of their lower end, the highest first.
    """
    peak, prominence = np.arange(len(level)), np.full(len(level), np.inf)
    for edge in range(len(one)):
        high, lower = one[edge], other[edge]
        saddle = min(level[high], level[lower])
        while peak[high] != high:
            peak[high] = peak[peak[high]]
            high = peak[high]
        while peak[lower] != lower:
            peak[lower] = peak[peak[lower]]
            lower = peak[lower]
        if level[lower] > level[high]:
            high, lower = lower, high
        if high != lower:
            peak[lower], prominence[lower] = high, level[lower] - saddle
    return prominence
