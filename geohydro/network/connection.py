"""Whether a network is connected: islands, gaps and loops, each with its place."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.locale import Text, tr, verbatim
from geohydro.network.model import Network

_MOST_NAMED = 12

RootKind = Literal["source or pump", "outfall", "pipe of the largest part"]
"""What every part of a network must reach."""


class _Messages(NamedTuple):
    no_root: Text
    island: Text
    """A sentence without its full stop, since the cause may follow."""
    close_gap: Text


_MESSAGES: dict[RootKind, _Messages] = {
    "source or pump": _Messages(
        Text("There is no source or pump."),
        Text("The pipes here ({pipes}) are an island that reaches no source or pump"),
        Text("Close the gap, raise the setting {setting.network.snap_m}, or give this part its own source or pump."),
    ),
    "outfall": _Messages(
        Text("There is no outfall."),
        Text("The pipes here ({pipes}) are an island that reaches no outfall"),
        Text("Close the gap, raise the setting {setting.network.snap_m}, or give this part its own outfall."),
    ),
    "pipe of the largest part": _Messages(
        Text("There is no pipe."),
        Text("The pipes here ({pipes}) are an island that reaches no pipe of the largest part"),
        Text("Close the gap, or raise the setting {setting.network.snap_m}."),
    ),
}


def components(network: Network, usable: Flags | None = None) -> Ints:
    """For each node, a number that it shares with the nodes joined to it by `usable` links."""
    links = slice(None) if usable is None else usable
    ends, count = (network.start[links], network.end[links]), len(network.nodes)
    return connected_components(coo_array((np.ones(len(ends[0])), ends), shape=(count, count)), directed=False)[1]


def degree(network: Network) -> Ints:
    return np.bincount(np.concatenate([network.start, network.end]), minlength=len(network.nodes))


def is_open(network: Network) -> Flags:
    return (network.links["status"] != "closed").to_numpy(bool, copy=True)


def listed_text(names: Iterable[str]) -> Text:
    """Names for a finding: the first few, and how many more there are."""
    unique = list(dict.fromkeys(names))
    first, more = ", ".join(unique[:_MOST_NAMED]), len(unique) - _MOST_NAMED
    return Text("{names} and {count} more", names=first, count=more) if more > 0 else verbatim(first)


def listed(names: Iterable[str]) -> str:
    """The same list, for whoever runs the command."""
    return listed_text(names).say()


def unreached(network: Network, roots: Flags, kind: RootKind, usable: Flags | None = None) -> list[Problem]:
    """Nodes on no pipe, and the parts that reach none of the `roots`, each at the gap that cuts it off."""
    messages = _MESSAGES[kind]
    part, whole, alone = components(network, usable), components(network), degree(network) == 0
    problems = _nodes_on_no_pipe(network, np.flatnonzero(alone))
    if not roots.any():
        problems.append(
            Problem(messages.no_root.say(), tr("Draw one, or set a node's kind."), layer="nodes", field="kind")
        )
    fed = np.isin(part, part[roots & ~alone])
    if not fed.any():  # so that gaps are named too, the largest part stands in for the fed one
        fed = part == np.argmax(np.bincount(part))
    cut_off = np.flatnonzero(~fed & ~alone)
    if not len(cut_off):
        return problems
    link, gap = _nearest_link_of_other_part(network, cut_off, whole)
    pipes = network.links["pipe"].to_numpy()
    own_pipes = network.links["pipe"].groupby(part[network.start]).agg(listed)
    by_gap = np.lexsort((gap, part[cut_off]))
    for at in by_gap[np.unique(part[cut_off][by_gap], return_index=True)[1]].tolist():
        node = cut_off[at]
        island = messages.island.filled(pipes=own_pipes.get(part[node], Text("pipes of an island|closed")))
        if np.any(fed & (whole == whole[node])):
            shut = (part[network.start] == part[node]) != (part[network.end] == part[node])
            message = tr("{island}: {pipes} is closed.", island=island, pipes=listed(pipes[shut]))
            remedy = tr("Open a pipe that leads here, or delete this part.")
        elif link[at] >= 0:
            message = tr(
                "{island}: the gap to pipe {pipe} is {gap:.2f} m.", island=island, pipe=pipes[link[at]], gap=gap[at]
            )
            remedy = messages.close_gap.say()
        else:
            message, remedy = f"{island.say()}.", messages.close_gap.say()
        problems.append(network.node_problem(node, message, remedy))
    return problems


def _nodes_on_no_pipe(network: Network, rows: Ints) -> list[Problem]:
    if not len(rows) or not len(network.links):
        return []
    index = shapely.STRtree(network.links["geometry"].to_numpy())
    (_, link), gap = index.query_nearest(shapely.points(network.xy[rows]), return_distance=True, all_matches=False)
    remedy = tr("Move it onto a pipe (two nodes cannot share a place), or delete it.")
    return [
        network.node_problem(
            row, tr("The node is on no pipe: the gap to pipe {pipe} is {gap:.2f} m.", pipe=pipe, gap=distance), remedy
        )
        for row, pipe, distance in zip(rows.tolist(), network.links["pipe"].iloc[link], gap, strict=True)
    ]


def _nearest_link_of_other_part(network: Network, nodes: Ints, part: Ints) -> tuple[Ints, Floats]:
    """For each of `nodes`, the nearest link of another part and its distance; -1 and infinity where there is none.

    Two different numbers differ in some bit, so one search for each bit and value finds every other part.
    """
    link, gap = np.full(len(nodes), -1), np.full(len(nodes), np.inf)
    lines, points = network.links["geometry"].to_numpy(), shapely.points(network.xy[nodes])
    for bit in range(int(part.max()).bit_length()):
        side = (part >> bit) & 1
        for value in (0, 1):
            asking, others = np.flatnonzero(side[nodes] == value), np.flatnonzero(side[network.start] != value)
            index = shapely.STRtree(lines[others])
            (asked, found), distance = index.query_nearest(points[asking], return_distance=True, all_matches=False)
            closer = distance < gap[asking[asked]]
            link[asking[asked[closer]]], gap[asking[asked[closer]]] = others[found[closer]], distance[closer]
    return link, gap


def loops(network: Network, remedy: str, usable: Flags | None = None) -> list[Problem]:
    """One problem for each independent loop of the `usable` links, naming its pipes."""
    usable = (network.start != network.end) & (True if usable is None else usable)
    if usable.sum() == len(network.nodes) - components(network, usable).max() - 1:
        return []
    graph, rings = nx.Graph(), []
    for link, one, other in zip(np.flatnonzero(usable), network.start[usable], network.end[usable], strict=True):
        if graph.has_edge(one, other):
            rings.append([link, graph.edges[one, other]["link"]])
        graph.add_edge(one, other, link=link)
    rings += [[graph.edges[pair]["link"] for pair in pairwise([*ring, ring[0]])] for ring in nx.cycle_basis(graph)]
    pipes = network.links["pipe"].to_numpy()
    return [
        network.link_problem(int(max(ring)), tr("The pipes {pipes} form a loop.", pipes=listed(pipes[ring])), remedy)
        for ring in rings
    ]


def loose_ends(network: Network, within: float) -> tuple[Ints, Ints, Floats]:
    """Dead ends that lie `within` metres of a link that is not next to them: the nodes, those links, the gaps."""
    start, end, lines = network.start, network.end, network.links["geometry"].to_numpy()
    neighbour = np.zeros(len(network.nodes), int)
    neighbour[start], neighbour[end] = end, start
    ends = np.flatnonzero(degree(network) == 1)
    points = shapely.points(network.xy[ends])
    at, link = shapely.STRtree(lines).query(points, predicate="dwithin", distance=within)
    foreign = (start[link] != neighbour[ends[at]]) & (end[link] != neighbour[ends[at]])
    at, link = at[foreign], link[foreign]
    gap = shapely.distance(points[at], lines[link])
    nearest = np.argsort(gap, kind="stable")
    nearest = nearest[np.unique(at[nearest], return_index=True)[1]]
    return ends[at[nearest]], link[nearest], gap[nearest]
