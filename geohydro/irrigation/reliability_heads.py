"""The head lost up to every node of a designed network, for many sets of open outlets at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from geohydro.catalogue.sizes import loss_per_metre
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.lines import spread
from geohydro.network.tree import Tree
from geohydro.settings import Settings

_UNITS_PER_LPS = 1_000_000
"""Flows are added as whole numbers, so that a pipe with nothing open beyond it carries exactly none."""
_OF_NODES = [
    *("gh_outlets", "gh_outlet_flow_lps", "gh_probability", "gh_demand_lps", "gh_through_lps"),
    *("gh_head_m", "gh_margin_m", "accepted_deficit_m", "geometry"),
]
_OF_PIPES = ["gh_length_m", "gh_inner_mm", "gh_roughness_mm", "hazen_williams_c"]


@dataclass(frozen=True)
class BranchedNetwork:
    """The network of one source. Its nodes are in depth-first order, so each is followed by all those downstream.

    `nodes` has `id`, columns of `gh_junctions` (empty at a reducer) and those of the segment that feeds the node,
    whose geometry is `line`. Arrays for many sets have a row for each node (or outlet) and a column for each set.
    """

    nodes: pd.DataFrame
    parent: Ints
    subtree_end: Ints
    """For each node, the first row that follows all the nodes downstream of it."""
    profile: pd.DataFrame
    """Points along the pipes: the `node` that the segment feeds, the `share` of its length, and the `pressure_m` of the
    design.
    """
    settings: Settings

    @property
    def source(self) -> str:
        return self.nodes["id"].iloc[0]

    @property
    def design_lps(self) -> float:
        return self.nodes["gh_through_lps"].iloc[0]

    def column(self, name: str) -> Floats:
        return self.nodes[name].to_numpy(float)

    @cached_property
    def outlets(self) -> Ints:
        return np.nan_to_num(self.column("gh_outlets")).astype(np.int64)

    @cached_property
    def hydrant(self) -> Ints:
        """The node of each outlet."""
        return spread(self.outlets)[0]

    @cached_property
    def rated_lps(self) -> Floats:
        """The flow of each outlet."""
        return self.column("gh_outlet_flow_lps")[self.hydrant]

    @cached_property
    def fixed_lps(self) -> Floats:
        """The fixed draw at each node."""
        rated = self.outlets * np.nan_to_num(self.column("gh_outlet_flow_lps"))
        return np.round(np.nan_to_num(self.column("gh_demand_lps")) - rated, 9)

    @cached_property
    def design_loss(self) -> Floats:
        """The head that the design loses up to each node."""
        return self._summed_from_source(np.nan_to_num(self.column("gh_headloss_m"))[:, None])[:, 0]

    @cached_property
    def _steps(self) -> tuple[Ints, float]:
        """The flow of each outlet as a whole number of steps, and the largest step that allows it, in L/s."""
        units = np.maximum(np.rint(self.rated_lps * _UNITS_PER_LPS), 1).astype(np.int64)
        step = max(int(np.gcd.reduce(units)), 1)
        return (units // step).astype(np.int32 if units.sum() // step < 2**31 else np.int64), step / _UNITS_PER_LPS

    @cached_property
    def _fixed_beyond(self) -> Floats:
        """For each node, the sum of the fixed draws at it and downstream, in L/s."""
        reached = np.append(0, np.cumsum(np.rint(self.fixed_lps * _UNITS_PER_LPS).astype(np.int64)))
        return (reached[self.subtree_end] - reached[:-1]) / _UNITS_PER_LPS

    @cached_property
    def _loss_increments(self) -> csr_array:
        """A matrix that adds each pipe's loss at its node's row and subtracts it after the last node downstream.

        A running sum of the product is then the head lost from the source to each node.
        """
        count = len(self.subtree_end)
        rows, signs = np.r_[np.arange(count), self.subtree_end], np.repeat([1.0, -1.0], count)
        return csr_array((signs, (rows, np.tile(np.arange(count), 2))), shape=(count + 1, count))[:-1]

    def solve(self, is_open: Flags) -> tuple[Floats, Flags]:
        """For sets of open outlets, the head lost up to each node, and whether the node has an outlet open."""
        steps = self._steps[0]
        reached = np.zeros((len(steps) + 1, is_open.shape[1]), steps.dtype)
        np.multiply(is_open, steps[:, None], out=reached[1:])
        first = np.append(0, np.cumsum(self.outlets))
        reached = _running_sum(reached)[first]
        return self._summed_from_source(self._losses(reached[self.subtree_end] - reached[:-1])), reached[1:] > reached[
            :-1
        ]

    def pressures(self, points: Ints, lost: Floats) -> Floats:
        """The pressures at some points of the profile, for the losses that `solve` gave."""
        node, share, pressure = (self.profile[name].to_numpy()[points] for name in ("node", "share", "pressure_m"))
        up, down = (self.design_loss[end, None] - lost[end] for end in (self.parent[node], node))
        return pressure[:, None] + up + share[:, None] * (down - up)

    def _losses(self, steps: Ints) -> Floats:
        """The loss in each pipe, for flows counted in steps. Where few flows differ, each is computed only once."""
        lowest = steps.min(axis=1)
        counts = steps.max(axis=1).astype(np.int64) - lowest + 1
        if counts.sum() >= steps.size:
            return self._loss(np.arange(len(steps))[:, None], steps)
        node, rank = spread(counts)
        return self._loss(node, lowest[node] + rank)[steps + (np.cumsum(counts) - counts - lowest)[:, None]]

    def _loss(self, node: Ints, steps: Ints) -> Floats:
        length, inner, roughness, c = (self.column(name)[node] for name in _OF_PIPES)
        flow = steps * self._steps[1] + self._fixed_beyond[node]
        return np.where(node > 0, length * loss_per_metre(flow, inner, roughness, c, self.settings), 0)

    def _summed_from_source(self, losses: Floats) -> Floats:
        """The head lost from the source to each node, given the loss in each pipe."""
        return _running_sum(self._loss_increments @ losses)


def _running_sum(rows: np.ndarray) -> np.ndarray:
    """The running sum down each column, in place. For long rows a loop is several times faster than `cumsum`."""
    if rows.shape[1] < 200:
        return np.cumsum(rows, axis=0, out=rows)
    for above, row in pairwise(rows):
        row += above
    return rows


def networks(tables: Mapping[str, pd.DataFrame], settings: Settings) -> Iterator[BranchedNetwork]:
    """One network for each source of a stored design, in order of id, without the pipes that carry nothing.

    The caller must have added the input field `accepted_deficit_m` to `gh_junctions`.
    """
    junctions, segments = tables["gh_junctions"], tables["gh_segments"].query("gh_flow_lps > 0")
    pipes = segments.set_index("to_node").rename(columns={"geometry": "line"})
    pipes = pipes.assign(hazen_williams_c=pipes["gh_hazen_williams_c"])
    roots = pd.Index(sorted(junctions["id"][junctions["kind"].isin(("source", "pump"))]), dtype=object)
    ids = roots.append(pd.Index(pipes.index, dtype=object))
    parts = junctions.set_index("id")[_OF_NODES], pipes[["pipe", "line", "gh_headloss_m", *_OF_PIPES]]
    nodes = pd.concat([part.reindex(ids) for part in parts], axis=1).reset_index(names="id")

    end = np.arange(len(roots), len(ids))
    tree = Tree.grow(len(ids), ids.get_indexer(segments["from_node"]), end, np.arange(len(roots)))
    size = pd.Series(tree.from_leaves(np.ones(len(ids))).astype(np.int64))
    before_siblings = size.groupby(tree.parent).cumsum() - size
    place = tree.from_root(before_siblings + (tree.parent >= 0)).astype(np.int64)
    order, profile = np.argsort(place), _profile(tables["gh_profile"], segments, place[end])
    for first, count in zip(place[: len(roots)].tolist(), size.tolist(), strict=False):
        rows = order[first : first + count]
        parent = np.append(0, place[tree.parent[rows[1:]]] - first)
        subtree_end = np.arange(count) + size.to_numpy()[rows]
        points = profile.iloc[slice(*profile["node"].searchsorted([first, first + count]))]
        points = points.assign(node=points["node"] - first).reset_index(drop=True)
        yield BranchedNetwork(nodes.iloc[rows].reset_index(drop=True), parent, subtree_end, points, settings)


def _profile(points: pd.DataFrame, segments: pd.DataFrame, fed_node: Ints) -> pd.DataFrame:
    segment = pd.Index(segments["id"]).get_indexer(points["segment"])
    points, segment = points[segment >= 0], segment[segment >= 0]
    share = points["chainage_m"] / segments["gh_length_m"].to_numpy()[segment]
    rows = pd.DataFrame({"node": fed_node[segment], "share": share, "pressure_m": points["head_m"] - points["axis_m"]})
    return rows.sort_values("node", kind="stable")
