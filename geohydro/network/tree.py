"""A branched network as a parent array and one ordering, and the sweeps over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop


@dataclass(frozen=True)
class Tree:
    """A forest. Arrays run over the nodes; a root has the parent and the link -1, as has a node that none reaches."""

    parent: Ints
    link: Ints
    """The link that joins each node to its parent."""
    order: Ints
    """The nodes that a root reaches, each after its parent."""

    @classmethod
    def grow(cls, count: int, start: Ints, end: Ints, roots: Ints, usable: Flags | None = None) -> "Tree":
        """The forest that spans `count` nodes from `roots`, over the `usable` links. Those closing loops stay out."""
        links = np.arange(len(start)) if usable is None else np.flatnonzero(usable)
        one, other = start[links], end[links]
        ends = (np.concatenate([one, np.full(len(roots), count)]), np.concatenate([other, roots]))
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(count + 1, count + 1)).tocsr()
        order, before = breadth_first_order(graph, count, directed=False)
        parent = np.where((before[:count] < 0) | (before[:count] == count), -1, before[:count]).astype(np.int64)
        link = np.full(count, -1)
        for upper, lower in ((one, other), (other, one)):
            joins = parent[lower] == upper
            link[lower[joins]] = links[joins]
        return cls(parent, link, order[1:].astype(np.int64))

    @cached_property
    def children(self) -> Ints:
        """The nodes that have a parent, each after it."""
        return self.order[self.parent[self.order] >= 0]

    @cached_property
    def root(self) -> Ints:
        """The root of each node."""
        return self.nearest_above(np.zeros(len(self.parent), bool))

    def on_nodes(self, of_links: ArrayLike, at_roots: float = 0.0) -> Floats:
        """For each node, the value of the link to its parent."""
        return np.append(np.asarray(of_links, float), at_roots)[self.link]

    def _sweep(self, values: ArrayLike, upward: bool, highest: bool) -> Floats:
        nodes = self.children[::-1] if upward else self.children
        sender, receiver = (nodes, self.parent[nodes]) if upward else (self.parent[nodes], nodes)
        return run_loop(_carry, len(nodes) // 20, np.asarray(values, float), sender, receiver, highest)

    def from_leaves(self, values: ArrayLike) -> Floats:
        """For each node, the sum of the values at it and at all the nodes beyond it."""
        return self._sweep(values, upward=True, highest=False)

    def from_root(self, values: ArrayLike) -> Floats:
        """For each node, the sum of the values on the path from its root to it, both included."""
        return self._sweep(values, upward=False, highest=False)

    def highest_beyond(self, values: ArrayLike) -> Floats:
        """For each node, the highest of the values at it and at all the nodes beyond it."""
        return self._sweep(values, upward=True, highest=True)

    def highest_from_root(self, values: ArrayLike) -> Floats:
        """For each node, the highest of the values on the path from its root to it, both included."""
        return self._sweep(values, upward=False, highest=True)

    def nearest_above(self, marked: Flags) -> Ints:
        """For each node, the nearest one toward its root that is `marked`, or else the root. A root is its own."""
        above = np.where(self.parent < 0, np.arange(len(marked)), self.parent)
        passed = ~marked & (self.parent >= 0)
        while (onward := passed[above]).any():
            above = np.where(onward, above[above], above)
        return above


def _carry(values: Floats, sender: Ints, receiver: Ints, highest: bool) -> Floats:
    for step in range(len(sender)):
        if not highest:
            values[receiver[step]] += values[sender[step]]
        elif values[sender[step]] > values[receiver[step]]:
            values[receiver[step]] = values[sender[step]]
    return values
