"""The loops over the closures of a tree, written so that numba can compile them.

A closure is described by a slope (its rise of head for each unit of S, as in `waves`) and a cap (Joukowsky's rise).
Closures are numbered in order of falling slope.

The front at a node is the Pareto front of the closures at it and downstream: those that no other exceeds in both slope
and cap. It is a linked list. The node holds the number of the first closure, or -1, and `following` leads from each
closure to the next.
"""

import numpy as np
from numba.extending import register_jitable

from geohydro.hydraulics import Flags, Floats, Ints


@register_jitable
def _merged(one: int, other: int, following: Ints, cap: Floats) -> int:
    """Merge two fronts, and return the first closure of the result."""
    first = last = -1
    while one >= 0 or other >= 0:
        if one < 0 or 0 <= other < one:
            one, other = other, one
        taken, one = one, following[one]
        if last < 0:
            first = last = taken
        elif cap[taken] > cap[last]:
            following[last], last = taken, taken
    if last >= 0:
        following[last] = -1
    return first


@register_jitable
def _own_fronts(count: int, node: Ints, cap: Floats) -> tuple[Ints, Ints]:
    """The front of each node's own closures, and `following`."""
    front, following = np.full(count, -1), np.full(len(node), -1)
    for closure in range(len(node)):
        front[node[closure]] = _merged(front[node[closure]], closure, following, cap)
    return front, following


def greatest_rises(
    upward: Ints,
    parent: Ints,
    reach: Floats,
    reflects: Flags,
    node: Ints,
    slope: Floats,
    cap: Floats,
    relief: Flags,
    above: Ints,
) -> Floats:
    """The three arrays of `Rises`, as rows. `above` is each node's point of relief."""
    front, following = _own_fronts(len(parent), node, cap)
    rises = np.zeros((3, len(parent)))
    for at in upward:
        closure, start = front[at], reach[above[at]]
        while closure >= 0:
            rise = slope[closure] * (reach[at] - start)
            rises[0, at] = max(rises[0, at], min(rise, cap[closure]))
            if not relief[at]:
                rises[1, at] = max(rises[1, at], min(slope[closure] * (reach[parent[at]] - start), cap[closure]))
                rises[2, at] = max(rises[2, at], cap[closure] if rise > cap[closure] else 0.0)
            closure = following[closure]
        if not relief[at] and not reflects[at]:
            front[parent[at]] = _merged(front[parent[at]], front[at], following, cap)
    return rises


def fewest_valves(
    upward: Ints,
    parent: Ints,
    reach: Floats,
    reflects: Flags,
    node: Ints,
    slope: Floats,
    cap: Floats,
    drawn: Flags,
    possible: Flags,
    next_site: Ints,
    node_room: Floats,
    first: Ints,
    point_reach: Floats,
    point_room: Floats,
) -> Flags:
    """Mark the nodes that get a relief valve.

    The points that govern the pipe upstream of node `i` are `first[i]:first[i + 1]`. They run upstream from the node,
    and the last has the least room, which is the rise that its class allows. `next_site` is the next node upstream
    that is or may be a point of relief.

    A node's `need` is the least S at which a point of relief keeps everything downstream of the node within its class.
    """
    front, following = _own_fronts(len(parent), node, cap)
    relief, need = drawn.copy(), np.full(len(parent), -np.inf)
    for start in upward:
        if relief[start] or front[start] < 0:
            continue
        at, ahead, last = start, need[start], next_site[start]
        while at == start or (possible[start] and at != last and ahead <= reach[last]):
            closure = front[start]
            while closure >= 0:
                if cap[closure] > node_room[at]:
                    ahead = max(ahead, reach[at] - node_room[at] / slope[closure])
                if first[at] < first[at + 1] and cap[closure] > point_room[first[at + 1] - 1]:
                    ahead = max(ahead, reach[at] - cap[closure] / slope[closure])
                    for point in range(first[at], first[at + 1]):
                        ahead = max(ahead, point_reach[point] - point_room[point] / slope[closure])
                closure = following[closure]
            if at == start:
                need[start] = ahead
            at = parent[at]
        relief[start] = possible[start] and ahead > reach[last]
        if not relief[start] and not reflects[start]:
            front[parent[start]] = _merged(front[parent[start]], front[start], following, cap)
            need[parent[start]] = max(need[parent[start]], need[start])
    return relief
