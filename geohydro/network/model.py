"""The network that every system designs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import Problem
from geohydro.fields.column_checks import NetworkPart, check_network_columns
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.frame import Frame
from geohydro.network.ground import Ground, Terrain
from geohydro.network.lines import Lines, between_cuts

NOT_DRAWN = -1


@dataclass(frozen=True)
class Network:
    """Nodes and links as tables whose rows count from 0. Places are in the metres of `frame`.

    `nodes` has a row for every drawn node and every place where pipes meet or end: all the input fields (empty where
    it was not drawn, but `id` and `kind` are always filled), `fid` (or NOT_DRAWN), `x`, `y`, `gh_ground_m` and
    `gh_axis_m`.

    `links` has a row for each piece of a drawn pipe between two nodes: all the input fields of that pipe, its id as
    `pipe` and its `fid`; the piece's own `id`, `start` and `end` (rows of `nodes`), `geometry` (from start to end) and
    `gh_length_m`; and `along_start`, `along_end`, the shares of the drawn pipe, as drawn, at which it starts and ends.

    `areas` has the input fields, `fid` and `geometry`.

    A step of a design returns a copy with more `gh_` columns. Those declared in `fields` are written to the project,
    and those of `fields.working` are not. Setting or reading any other column raises an `UndeclaredError`.
    """

    nodes: pd.DataFrame
    links: pd.DataFrame
    areas: pd.DataFrame
    ground: Ground
    frame: Frame
    terrain: Terrain | None = None

    @property
    def start(self) -> Ints:
        return self.links["start"].to_numpy()

    @property
    def end(self) -> Ints:
        return self.links["end"].to_numpy()

    @property
    def xy(self) -> Floats:
        return np.column_stack([self.node("x"), self.node("y")])

    @cached_property
    def lines(self) -> Lines:
        return Lines.of(self.links["geometry"].to_numpy())

    def node(self, column: str) -> Floats:
        """A numeric column of the nodes, as a new array."""
        return _numbers(self.nodes, "nodes", column)

    def link(self, column: str) -> Floats:
        """A numeric column of the links, as a new array."""
        return _numbers(self.links, "links", column)

    def nominal_axis(self) -> Floats:
        """At each point of the ground, the axis of a pipe whose depth runs evenly from node to node."""
        ground, depth = self.ground, self.node("gh_ground_m") - self.node("gh_axis_m")
        start, end = depth[self.start[ground.link]], depth[self.end[ground.link]]
        return ground.level - start - (end - start) * ground.share

    def is_kind(self, *kinds: str) -> Flags:
        return self.nodes["kind"].isin(kinds).to_numpy(copy=True)

    def with_nodes(self, **columns: Any) -> "Network":
        check_network_columns("nodes", (name for name in columns if name not in self.nodes))
        return replace(self, nodes=self.nodes.assign(**columns))

    def with_links(self, **columns: Any) -> "Network":
        check_network_columns("links", (name for name in columns if name not in self.links))
        return replace(self, links=self.links.assign(**columns))

    def only(self, keep: Flags) -> "Network":
        """With only the links marked in `keep`, and all the nodes."""
        rows = np.flatnonzero(keep)
        ground = self.ground.pieces(rows, np.zeros(len(rows)), np.ones(len(rows)))
        return replace(self, links=self.links.iloc[rows].reset_index(drop=True), ground=ground)

    def turned(self, turn: Flags) -> "Network":
        """With the links marked in `turn` running the other way. Results by end (`_up`, `_down`) are not swapped."""
        links, columns = self.links, {}
        for one, other in (("start", "end"), ("along_start", "along_end")):
            columns[one] = np.where(turn, links[other], links[one])
            columns[other] = np.where(turn, links[one], links[other])
        geometry = links["geometry"].to_numpy(copy=True)
        geometry[turn] = shapely.reverse(geometry[turn])
        return replace(self, links=links.assign(geometry=geometry, **columns), ground=self.ground.turned(turn))

    def cut(self, link: Ints, share: Floats, kind: str, prefix: str) -> tuple["Network", Ints]:
        """With a new node of `kind` at each `share` (strictly inside) of each `link`, and each new link's old row.

        The new nodes follow the old ones in the order given, named `prefix` and a number. The pieces of a link follow
        each other from its start, and repeat its other columns.
        """
        if not len(link):
            return self, np.arange(len(self.links))
        xy, ground = self.lines.at(link, share), self.ground.at(link, share)
        depth = self.node("gh_ground_m") - self.node("gh_axis_m")
        axis = ground - depth[self.start[link]] * (1 - share) - depth[self.end[link]] * share
        added = pd.DataFrame({"id": fresh_ids(self.nodes["id"], prefix, xy), "kind": kind, "fid": NOT_DRAWN})
        added = added.assign(x=xy[:, 0], y=xy[:, 1], gh_ground_m=ground, gh_axis_m=axis)
        nodes = pd.concat([self.nodes, added], ignore_index=True)

        old, low, high, before, after = between_cuts(len(self.links), link, share)
        links = self.links.iloc[old].reset_index(drop=True)
        start = np.where(before < 0, links["start"], len(self.nodes) + before)
        end = np.where(after < 0, links["end"], len(self.nodes) + after)
        places, geometry = nodes[["x", "y"]].to_numpy(float), links["geometry"].to_numpy(copy=True)
        part = (before >= 0) | (after >= 0)
        geometry[part] = self.lines.pieces(old[part], low[part], high[part], places[start[part]], places[end[part]])
        span = links["along_end"] - links["along_start"]
        links = links.assign(
            start=start,
            end=end,
            geometry=geometry,
            gh_length_m=links["gh_length_m"] * (high - low),
            along_start=links["along_start"] + span * low,
            along_end=links["along_start"] + span * high,
        )
        return replace(self, nodes=nodes, links=name_pieces(links), ground=self.ground.pieces(old, low, high)), old

    def node_problem(self, row: int, message: str, remedy: str, field: str | None = None) -> Problem:
        """A problem of the input at a node."""
        node = self.nodes.iloc[row]
        x, y = self.frame.to_map(np.array([[node["x"], node["y"]]]))[0].tolist()
        fid = None if node["fid"] == NOT_DRAWN else int(node["fid"])
        return Problem(message, remedy, None, "nodes", node["id"], fid, field, x, y)

    def link_problem(self, row: int, message: str, remedy: str, field: str | None = None) -> Problem:
        """A problem of the input on a link."""
        link = self.links.iloc[row]
        x, y = self.frame.to_map(self.lines.at(np.array([row]), np.array([0.5])))[0].tolist()
        return Problem(message, remedy, None, "pipes", link["pipe"], int(link["fid"]), field, x, y)


def _numbers(rows: pd.DataFrame, part: NetworkPart, column: str) -> Floats:
    if column not in rows:
        check_network_columns(part, (column,))
    return rows[column].to_numpy(float, copy=True)


def fresh_ids(existing: pd.Series, prefix: str, xy: Floats) -> list[str]:
    """Ids for new points that no other has, numbered from west to east so that the drawing's order plays no part."""
    used = set(existing.tolist())
    names = (f"{prefix}{number}" for number in range(1, len(used) + len(xy) + 1))
    free = (name for name in names if name not in used)
    ids = [""] * len(xy)
    for row in np.lexsort(np.round(xy, 2).T[::-1]).tolist():
        ids[row] = next(free)
    return ids


def name_pieces(links: pd.DataFrame) -> pd.DataFrame:
    """Links named after their drawn pipe: `P3` if it is whole, `P3/1`, `P3/2` if it is in pieces."""
    pieces = links.groupby("fid", sort=False)
    ids, rank = links["pipe"].to_numpy(object, copy=True), pieces.cumcount().to_numpy()
    whole = pieces["fid"].transform("size").to_numpy() == 1
    used = set(ids[whole].tolist())
    for row in np.flatnonzero(~whole).tolist():
        name = f"{ids[row]}/{rank[row] + 1}"
        while name in used:
            name += "'"
        ids[row] = name
        used.add(name)
    return links.assign(id=ids)
