"""Lower convex hulls of many groups of points at once."""

import numpy as np

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop


def falling_hulls(group: Ints, x: Floats, y: Floats) -> Flags:
    """Which points lie on the falling part of their group's lower convex hull. They must be sorted by group, then x."""
    return run_loop(_falling_hulls, len(group) // 20, group, x, y)


def _falling_hulls(group: Ints, x: Floats, y: Floats) -> Flags:
    keep, hull, count = np.zeros(len(x), np.bool_), np.zeros(len(x), np.int64), 0
    for new in range(len(x)):
        if new and group[new] != group[new - 1]:
            count = 0
        if count and y[new] >= y[hull[count - 1]]:
            continue
        while count:
            far, near = hull[max(count - 2, 0)], hull[count - 1]
            convex = count == 1 or (y[far] - y[near]) * (x[new] - x[near]) > (y[near] - y[new]) * (x[near] - x[far])
            if convex and x[new] > x[near]:
                break
            keep[near] = False
            count -= 1
        hull[count], keep[new] = new, True
        count += 1
    return keep
