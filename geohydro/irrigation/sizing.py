"""Least-cost sizes for a branched network, such that the head line also clears the ridges between the nodes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.hydraulics import METRES_PER_BAR, Floats, Ints
from geohydro.irrigation.candidates import Candidates, candidates
from geohydro.irrigation.labye import Curve, Labye
from geohydro.network.lines import between_cuts
from geohydro.network.model import Network
from geohydro.network.tree import Tree

_SLACK_M = 1e-6
_SHORTEST_PIECE_M = 1e-3
_ROUNDS_OF_ONE_RIDGE = 8
"""In this many rounds each link adds only its worst ridge to the tree. Later rounds add every ridge that stands above
the head line.
"""


@dataclass(frozen=True)
class Sizing:
    pieces: pd.DataFrame
    """A row for each length of one size, in order along each link: `link`, `share` of its length, `loss` per metre, and
    `size`, a row of the candidates.
    """
    candidates: Candidates
    curves: dict[int, Curve]
    head: Floats
    """The heads for which the network was sized. Only the values at the roots count."""


def boosts(network: Network, tree: Tree) -> Floats:
    """For each node, the head that the boosters have added up to it, its own included."""
    return tree.from_root(np.where(network.is_kind("booster"), network.node("head_m"), 0))


def static_heads(network: Network, tree: Tree, head: Floats) -> Floats:
    """The head at rest at each node, when each root delivers at its value in `head`."""
    return np.fmax(network.node("static_head_m"), head)[tree.root] + boosts(network, tree)


class Sizer:
    """Sizes a network, whose links run with the flow, for any heads at its roots.

    What the boosters add is subtracted from all heads and levels here, so that Labye's method need not know of them.
    """

    def __init__(self, network: Network, tree: Tree, catalogue: Catalogue) -> None:
        self.network, self.tree, self.catalogue = network, tree, catalogue
        self._length, self._root, self._boost = network.link("gh_length_m"), tree.root, boosts(network, tree)
        self._in_tree = tree.link[network.end] == np.arange(len(network.links))
        ground, axis = network.ground, network.nominal_axis()
        self.lowest_axis = np.minimum.reduceat(axis, ground.offsets[:-1])
        ridge_heads = (ground.share > 0) & (ground.share < 1) & self._in_tree[ground.link]
        self._link, self._share = ground.link[ridge_heads], ground.share[ridge_heads]
        boost = self._boost[network.start[self._link]]
        self._ground, self._axis = ground.level[ridge_heads] - boost, axis[ridge_heads] - boost
        self._ridges = np.zeros(len(self._link), bool)
        wanted = network.node("gh_required_head_m") - np.nan_to_num(network.node("accepted_deficit_m"))
        arriving = np.where(tree.parent < 0, 0, self._boost[tree.parent])
        self.required = np.where(np.isnan(wanted), network.node("gh_axis_m"), wanted) - arriving

    def least_classes(self, head: Floats, min_class: Floats | float = 0.0) -> Floats:
        """For each link, the lowest class on offer that holds its static pressure and is at least `min_class`."""
        network = self.network
        static = static_heads(network, self.tree, head)
        static = np.where(self._in_tree, static[network.start], np.maximum(static[network.start], static[network.end]))
        classes = np.append(np.unique(self.catalogue.pipes["pn_bar"].dropna()), np.inf)
        return classes[
            np.searchsorted(classes, np.maximum((static - self.lowest_axis - _SLACK_M) / METRES_PER_BAR, min_class))
        ]

    def highest_heads(self) -> Floats:
        """For each link, the highest head at its root that the strongest of its candidate pipes holds at rest.

        It allows for a trench of the greatest depth. It is NaN where the class is not known.
        """
        network, settings = self.network, self.catalogue.settings
        options = candidates(network, self.catalogue, np.full(len(network.links), np.inf))
        strongest = options.sizes["pn_bar"].to_numpy(float)[options.hulls.size[options.hulls.first[options.group]]]
        deeper = max(settings.works.max_depth_m - settings.network.laying_depth_m, 0)
        return strongest * METRES_PER_BAR + self.lowest_axis - deeper - self._boost[network.start]

    def size(self, head: Floats, least_pn_bar: Floats) -> Sizing:
        """The least-cost sizes for the given heads at the roots.

        A node that even the largest pipes cannot serve gets the best head that they give. But if the user left a pump's
        head empty, that head is raised until every node is served.

        Between two nodes the head line must reach the ground, or halfway from the pipe's axis to the best attainable
        head if that is lower. Points that fail this are added to the tree as nodes, and the network is sized again
        until none fails.
        """
        network, tree = self.network, self.tree
        options = candidates(network, self.catalogue, least_pn_bar)
        least_loss = options.hulls.loss[options.hulls.first[options.group]] * self._length
        ceiling = np.where(np.isnan(network.node("head_m")), np.inf, head)
        best = ceiling[self._root] - tree.from_root(tree.on_nodes(least_loss))
        best_between = best[network.start[self._link]] - self._share * least_loss[self._link]
        ridge_heads = np.minimum(np.minimum(self._ground, (self._axis + best_between) / 2), best_between)
        # Beyond a ridge that nothing clears, a reducer waits for the first point that is under the head line again.
        after_ridge = np.flatnonzero((best_between < self._axis)[:-1] & (np.diff(self._link) == 0)) + 1
        ridge_heads[after_ridge] = best_between[after_ridge]
        for attempt in range(len(ridge_heads) + 1):
            sizing = self._solve(options, head, np.minimum(self.required, best), ridge_heads)
            short = ridge_heads - self._heads_between(sizing.pieces, sizing.head)
            failing = np.flatnonzero((short > _SLACK_M) & ~self._ridges)
            if not len(failing):
                break
            if attempt < _ROUNDS_OF_ONE_RIDGE:
                failing = failing[np.argsort(-short[failing], kind="stable")]
                failing = failing[np.unique(self._link[failing], return_index=True)[1]]
            self._ridges[failing] = True
        return sizing

    def _solve(self, options: Candidates, head: Floats, required: Floats, ridge_heads: Floats) -> Sizing:
        """Size the network by Labye's method, with the ridges found so far as further nodes."""
        network, hulls, count = self.network, options.hulls, len(self.network.nodes)
        ridge = np.flatnonzero(self._ridges)
        link, low, high, before, after = between_cuts(len(self._length), self._link[ridge], self._share[ridge])
        start = np.where(before < 0, network.start[link], count + before)
        end = np.where(after < 0, network.end[link], count + after)
        roots = np.flatnonzero(self.tree.parent < 0)
        tree = Tree.grow(count + len(ridge), start, end, roots, self._in_tree[link]) if len(ridge) else self.tree
        group = tree.on_nodes(options.group[link]).astype(np.int64)
        length = tree.on_nodes(self._length[link] * (high - low))
        labye = Labye(tree, hulls, group, length, np.concatenate([required, ridge_heads[ridge]]))
        curves, head = labye.curves(), np.concatenate([head, np.zeros(len(ridge))])
        head[roots] = np.maximum(head[roots], [curves[root].head[0] for root in roots.tolist()])
        vertex, next_size_share = labye.sizes(head)
        closed = ~self._in_tree[link]
        vertex = np.where(closed, hulls.first[options.group[link] + 1] - 1, vertex[end])
        next_size_share = np.where(
            closed | (not self.catalogue.settings.irrigation.split_pipes), 0, next_size_share[end]
        )
        shares = np.concatenate([(high - low) * (1 - next_size_share), (high - low) * next_size_share])
        pieces = self._merged(np.tile(link, 2), np.concatenate([vertex, vertex + 1]), shares)
        pieces = pieces.assign(loss=hulls.loss[pieces["vertex"]], size=hulls.size[pieces["vertex"]])
        return Sizing(pieces, options, curves, head[:count])

    def _merged(self, link: Ints, vertex: Ints, share: Floats) -> pd.DataFrame:
        """Merge the pieces of each link that have one size, and put the largest size first.

        That order raises the head all along the link at no cost.
        """
        pieces = pd.DataFrame({"link": link, "vertex": vertex, "share": share})[share > 0]
        pieces = pieces.groupby(["link", "vertex"], as_index=False).sum()
        link, share = pieces["link"].to_numpy(), pieces["share"].to_numpy()
        if self.catalogue.settings.irrigation.split_pipes:
            pieces = pieces[(share * self._length[link] >= _SHORTEST_PIECE_M) | (share > 0.1)]
        else:
            pieces = pieces.drop_duplicates("link")
        total = np.bincount(pieces["link"], pieces["share"])
        return pieces.assign(share=pieces["share"] / total[pieces["link"]]).reset_index(drop=True)

    def _heads_between(self, pieces: pd.DataFrame, head: Floats) -> Floats:
        """The head at each point of the ground between the nodes."""
        if not len(self._link):
            return np.empty(0)
        link, share = pieces["link"].to_numpy(), pieces["share"].to_numpy()
        loss = pieces["loss"].to_numpy() * share * self._length[link]
        at_nodes = head[self._root] - self.tree.from_root(self.tree.on_nodes(np.bincount(link, loss)))
        reached = link + pieces.groupby("link")["share"].cumsum().to_numpy()
        lost = np.cumsum(np.append(0, loss))
        so_far = np.interp(self._link + self._share, np.append(0, reached), lost)
        return at_nodes[self.network.start[self._link]] - so_far + lost[np.searchsorted(link, self._link)]
