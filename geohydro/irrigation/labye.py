"""Labye's discontinuous method: the exact least cost of a branched network whose pipes may change size once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geohydro.hydraulics import Floats, Ints
from geohydro.hydraulics.compiled import run_loop
from geohydro.hydraulics.hull import falling_hulls
from geohydro.irrigation import curves
from geohydro.network.lines import spread
from geohydro.network.tree import Tree


@dataclass(frozen=True)
class Hulls:
    """The candidates that can be economic: for each group of links, the lower convex hull of cost against head loss.

    Within a group they run from the least loss to the least cost. Loss and cost are per metre.
    """

    first: Ints
    """The candidates of group `g` are `first[g]:first[g + 1]`."""
    loss: Floats
    cost: Floats
    size: Ints
    """The number by which the caller knows each candidate."""

    @classmethod
    def of(cls, group: Ints, loss: Floats, cost: Floats, size: Ints) -> "Hulls":
        """Build the hulls from all the candidates. Groups count from 0, and each has at least one candidate."""
        order = np.argsort(loss, kind="stable")
        order = order[np.argsort(group[order], kind="stable")]
        keep = order[falling_hulls(group[order], loss[order], cost[order])]
        return cls(_offsets(np.bincount(group[keep])), loss[keep], cost[keep], size[keep])


def _offsets(counts: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)])


@dataclass(frozen=True)
class Curve:
    """The characteristic curve at a source: the least cost of the network against the head there.

    It is straight between its points, and flat after the last.
    """

    head: Floats
    cost: Floats

    def at(self, head: Any) -> Floats:
        """The cost at each head. It is infinite below the lowest head that serves every node."""
        return np.where(np.asarray(head) < self.head[0] - 1e-9, np.inf, np.interp(head, self.head, self.cost))


class Labye:
    """The least-cost designs of a forest, for every head at its roots.

    Arrays run over the nodes: the `length` and the `group` in `hulls` of the pipe above each node (0 at a root), and
    the finite head `required` there.
    """

    def __init__(self, tree: Tree, hulls: Hulls, group: Ints, length: Floats, required: Floats) -> None:
        self._tree, self._largest = tree, hulls.first[group]
        cheapest = np.where(tree.parent < 0, self._largest, hulls.first[group + 1] - 1)
        node, rank = spread(cheapest - self._largest)
        vertex = self._largest[node] + rank
        extra_loss = hulls.loss[vertex + 1] - hulls.loss[vertex]
        self._pipes = (
            length * hulls.loss[self._largest],
            _offsets(cheapest - self._largest),
            extra_loss * length[node],
        )
        self._least_cost = length * hulls.cost[cheapest]
        rate = (hulls.cost[vertex] - hulls.cost[vertex + 1]) / extra_loss
        self._lowest, self._used_from, self._counts, self._ends, self._drops = run_loop(
            curves.ascend, len(group) + len(node), tree.order, tree.parent, required, *self._pipes, rate
        )

    def curves(self) -> dict[int, Curve]:
        """The characteristic curve at each root."""
        tree, found, end = self._tree, {}, 0
        least_cost = np.bincount(tree.root, self._least_cost, len(tree.parent))
        for root in tree.order[tree.parent[tree.order] < 0][::-1].tolist():
            start, end = end, end + self._counts[root]
            head = np.concatenate([[0], self._ends[start:end]])
            saving = np.diff(head)[::-1] * np.cumsum(self._drops[start:end][::-1])
            found[root] = Curve(self._lowest[root] + head, least_cost[root] + np.append(np.cumsum(saving)[::-1], 0))
        return found

    def sizes(self, head: Floats) -> tuple[Ints, Floats]:
        """For given heads at the roots, each pipe's candidate, and the share of its length that takes the next cheaper
        one.
        """
        tree, items = self._tree, len(head) + len(self._used_from)
        used = run_loop(curves.descend, items, tree.order, tree.parent, head, *self._pipes, self._used_from)
        whole = np.floor(used + 1e-9).astype(np.int64)
        return self._largest + whole, np.where(used - whole < 1e-9, 0.0, used - whole)
