"""The loops of Labye's method, written so that numba can compile them.

A curve of least cost against head is convex and falls in straight pieces from its lowest head. Pipes in series merge
their pieces in order of slope; branches add at equal head. To do both in logarithmic time, a curve is a treap of its
pieces in order of head. A piece holds its width in head and the drop of the saving rate at its upper end, so the head
at a piece is a sum over those before it, and its rate a sum over itself and those after. Row 0 is the empty treap.

A treap is a binary search tree that random priorities keep balanced. Here it is two tables with a row for each piece:
`relatives` holds the rows of its children and its parent, and `data` its own width and drop, their sums over its
subtree, and its priority.
"""

import numpy as np
from numba.extending import register_jitable

from geohydro.hydraulics import Floats, Ints

LEFT, RIGHT, UP = 0, 1, 2
WIDTH, DROP, WIDTHS, DROPS, PRIORITY = 0, 1, 2, 3, 4
_TIE = 1 - 1e-10


@register_jitable(inline="always")
def _refresh(relatives: Ints, data: Floats, piece: int) -> None:
    """Recompute the sums over a piece's subtree from those of its children."""
    left, right = relatives[piece, LEFT], relatives[piece, RIGHT]
    data[piece, WIDTHS] = data[piece, WIDTH] + data[left, WIDTHS] + data[right, WIDTHS]
    data[piece, DROPS] = data[piece, DROP] + data[left, DROPS] + data[right, DROPS]


@register_jitable
def _attach(relatives: Ints, data: Floats, piece: int, parent: int, side: int) -> int:
    """Add a piece as a leaf, and rotate it up as far as its priority demands. Returns the root of the treap."""
    relatives[piece, LEFT], relatives[piece, RIGHT], relatives[piece, UP] = 0, 0, parent
    if parent:
        relatives[parent, side] = piece
    while parent and data[piece, PRIORITY] > data[parent, PRIORITY]:
        side = LEFT if relatives[parent, LEFT] == piece else RIGHT
        inner, grandparent = relatives[piece, 1 - side], relatives[parent, UP]
        relatives[parent, side], relatives[inner, UP] = inner, parent
        relatives[piece, 1 - side], relatives[parent, UP], relatives[piece, UP] = parent, piece, grandparent
        if grandparent:
            relatives[grandparent, LEFT if relatives[grandparent, LEFT] == parent else RIGHT] = piece
        _refresh(relatives, data, parent)
        parent = grandparent
    _refresh(relatives, data, piece)
    while relatives[piece, UP]:
        piece = relatives[piece, UP]
        _refresh(relatives, data, piece)
    return piece


@register_jitable
def _insert_by_rate(relatives: Ints, data: Floats, root: int, piece: int, rate: float) -> tuple[int, float]:
    """Insert a pipe's piece after those that save as much or more. Returns the root and the width before the piece.

    At equal rates the pipes downstream are thus the first to shrink, so sizes never grow along a run of equal flow.
    """
    at, parent, side, previous, before, after = root, 0, LEFT, 0, 0.0, 0.0
    while at:
        parent, own_rate = at, after + data[relatives[at, RIGHT], DROPS] + data[at, DROP]
        if own_rate >= rate * _TIE:
            before += data[relatives[at, LEFT], WIDTHS] + data[at, WIDTH]
            previous, side = at, RIGHT
        else:
            after, side = own_rate, LEFT
        at = relatives[at, side]
    data[piece, DROP] = rate - after
    if previous:
        data[previous, DROP] = max(data[previous, DROP] - data[piece, DROP], 0.0)
    return _attach(relatives, data, piece, parent, side), before


@register_jitable
def _insert_by_head(relatives: Ints, data: Floats, root: int, piece: int, head: float) -> int:
    """Insert a branch's piece at `head` above the lowest head of the curve, splitting the piece there. Returns the
    root.
    """
    at, parent, side, following, before = root, 0, LEFT, 0, 0.0
    while at:
        parent, end = at, before + data[relatives[at, LEFT], WIDTHS] + data[at, WIDTH]
        if end <= head:
            before, side = end, RIGHT
        else:
            following, side = at, LEFT
        at = relatives[at, side]
    data[piece, WIDTH] = head - before
    if following:
        data[following, WIDTH] = max(data[following, WIDTH] - data[piece, WIDTH], 0.0)
    return _attach(relatives, data, piece, parent, side)


@register_jitable
def _cut(relatives: Ints, data: Floats, root: int, width: float) -> int:
    """Remove `width` from the low end of a curve. Returns the root."""
    at, last = root, 0
    while at and width > 0:
        left, right = relatives[at, LEFT], relatives[at, RIGHT]
        if width < data[left, WIDTHS]:
            last, at = at, left
        elif width < data[left, WIDTHS] + data[at, WIDTH]:
            data[at, WIDTH] -= width - data[left, WIDTHS]
            relatives[at, LEFT], last, at = 0, at, 0
        else:
            width -= data[left, WIDTHS] + data[at, WIDTH]
            relatives[right, UP], at = last, right
            if last:
                relatives[last, LEFT] = right
            else:
                root = right
    while last:
        _refresh(relatives, data, last)
        last = relatives[last, UP]
    return root


@register_jitable
def _write_in_order(relatives: Ints, data: Floats, root: int, pieces: Ints, ends: Floats, count: int) -> int:
    """Write a curve's pieces and the heads at their upper ends from `count` on, in order. Gives the new count."""
    at, head = root, 0.0
    while relatives[at, LEFT]:
        at = relatives[at, LEFT]
    while at:
        head += data[at, WIDTH]
        pieces[count], ends[count] = at, head
        count += 1
        if relatives[at, RIGHT]:
            at = relatives[at, RIGHT]
            while relatives[at, LEFT]:
                at = relatives[at, LEFT]
        else:
            while relatives[at, UP] and relatives[relatives[at, UP], RIGHT] == at:
                at = relatives[at, UP]
            at = relatives[at, UP]
    return count


def ascend(
    order: Ints, parent: Ints, required: Floats, least_loss: Floats, first: Ints, width: Floats, rate: Floats
) -> tuple[Floats, Floats, Ints, Floats, Floats]:
    """Build the curves from the leaves to the roots. The pieces of the pipe above node `i` are `first[i]:first[i+1]`.

    Gives each node's lowest head; for each piece, the head upstream of its pipe from which it is used; and the roots'
    curves: how many pieces each has, and their ends and drops, root after root in reverse `order`.
    """
    total = len(width)
    relatives, data = np.zeros((total + 1, 3), np.int64), np.zeros((total + 1, 5))
    data[1:, WIDTH] = width
    data[1:, PRIORITY] = np.sin(np.arange(total) * 12.9898) * 43758.5453 % 1  # scattered, and the same in every run
    lowest, used_from = required.copy(), np.zeros(total)
    curve, size = np.zeros(len(parent), np.int64), np.zeros(len(parent), np.int64)
    pieces, ends = np.zeros(total, np.int64), np.zeros(total)
    for node in order[::-1]:
        above = parent[node]
        if above < 0:
            continue
        root, low = curve[node], lowest[node] + least_loss[node]
        for piece in range(first[node], first[node + 1]):
            root, before = _insert_by_rate(relatives, data, root, piece + 1, rate[piece])
            used_from[piece] = low + before
        common_head = max(low, lowest[above])
        root, other = (
            _cut(relatives, data, root, common_head - low),
            _cut(relatives, data, curve[above], common_head - lowest[above]),
        )
        count = size[node] + first[node + 1] - first[node]
        if count < size[above]:
            root, other = other, root
        for at in range(_write_in_order(relatives, data, other, pieces, ends, 0)):
            root = _insert_by_head(relatives, data, root, pieces[at], ends[at])
        curve[above], lowest[above] = root, common_head
        size[above] += count
    listed = 0
    for node in order[::-1]:
        if parent[node] < 0:
            size[node] = _write_in_order(relatives, data, curve[node], pieces, ends, listed) - listed
            listed += size[node]
    drops = np.zeros(listed)
    for at in range(listed):
        drops[at] = data[pieces[at], DROP]
    return lowest, used_from, size, ends[:listed], drops


def descend(
    order: Ints, parent: Ints, head: Floats, least_loss: Floats, first: Ints, width: Floats, used_from: Floats
) -> Floats:
    """Go down from the `head` at each root, and find how many pieces of each node's pipe are used, with a fraction."""
    head, used = head.copy(), np.zeros(len(parent))
    for node in order:
        above = parent[node]
        if above >= 0:
            head[node] = head[above] - least_loss[node]
            for piece in range(first[node], first[node + 1]):
                share = min(max((head[above] - used_from[piece]) / width[piece], 0.0), 1.0)
                used[node] += share
                head[node] -= share * width[piece]
    return used
