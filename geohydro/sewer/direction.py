"""The direction of flow in each link: the recorded one if that leads to an outfall, and otherwise toward one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from geohydro.catalogue.sizes import has_size
from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.locale import Text, tr
from geohydro.network.connection import listed
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.sewer.kinds import count_at, is_existing, is_gravity, is_link, is_rising

_LOOP_REMEDY = Text(
    "Set `{field.head_manhole}` on a node between them, from which the sewers drain both ways; or close or delete a "
    "pipe. If the flow is meant to divide, give `{field.split_share}` to the pipe that branches off, or give the "
    "sizes and inverts."
)
_BRANCH_COST, _AGAINST_INFERRED_COST, _AGAINST_STATED_COST = 1e5, 1e8, 1e10
"""The costs of a link in the search for the shortest path to an outfall, where an ordinary link costs 1.

They apply to a link that branches off, to flow against an inferred direction, and to flow against a stated one.
"""
_ROUNDING_M = 0.02


def _drawn_ends(network: Network) -> tuple[Ints, Ints]:
    """For each link, the nodes at which its whole drawn pipe starts and ends. No link may have been turned yet."""
    pipes = network.links.groupby("fid", sort=False)
    return pipes["start"].transform("first").to_numpy(), pipes["end"].transform("last").to_numpy()


def _stated_direction(network: Network) -> Floats:
    """1 where `from_node` and `to_node` agree with the drawn direction, -1 where they oppose it, else 0."""
    first, last = (network.nodes["id"].to_numpy(object)[ends] for ends in _drawn_ends(network))
    source, target = (network.links[name].to_numpy(object) for name in ("from_node", "to_node"))
    return np.select([(source == first) | (target == last), (source == last) | (target == first)], [1.0, -1.0], 0.0)


def _is_recorded(network: Network) -> Flags:
    """The links that describe something built or fully decided, so that their direction is a fact."""
    at_nodes = np.add(*(network.node("invert_m")[ends] for ends in _drawn_ends(network)))
    own = network.link("invert_up_m") + network.link("invert_down_m")
    given = has_size(network) & ~np.isnan(np.fmin(own, at_nodes)) & ~is_rising(network)
    return is_existing(network) | given | ~(is_gravity(network) | is_rising(network))


def _inverts_fit(network: Network) -> Floats:
    """1 if a pipe's own inverts fit its manholes only as it is drawn, -1 if only the other way round, else 0.

    An invert does not fit if it lies below the floor of its manhole.
    """
    first, last = (network.node("invert_m")[ends] - _ROUNDING_M for ends in _drawn_ends(network))
    up, down = network.link("invert_up_m"), network.link("invert_down_m")
    return ((up < last) | (down < first)).astype(float) - ((up < first) | (down < last))


def _direction_from_station(network: Network) -> Floats:
    """For the links of a rising main that touches just one station: 1 if they are drawn away from it, else -1."""
    rising, direction = np.flatnonzero(is_rising(network)), np.zeros(len(network.links))
    link_ends, count = np.r_[network.start[rising], network.end[rising]], len(network.nodes)
    at_station = network.is_kind("pump_station")[link_ends]
    apart = at_station | (count_at(network, link_ends)[link_ends] != 2)
    link_ends, count = np.where(apart, count + np.arange(len(link_ends)), link_ends), count + len(link_ends)
    start, end = link_ends.reshape(2, -1)
    main = connected_components(coo_array((np.ones(len(start)), (start, end)), shape=(count, count)), False)[1]
    alone = np.bincount(main[link_ends[at_station]], minlength=count)[main] == 1
    tree = Tree.grow(count, start, end, link_ends[at_station & alone[link_ends]])
    direction[rising] = alone[start] * np.where(tree.parent[end] == start, 1, -1)
    return direction


@dataclass(frozen=True)
class Directions:
    """The direction of flow in the open links of a network as it was drawn, toward the nodes marked in `ends`.

    Each node drains along the path that reverses the fewest recorded links. Any other recorded link keeps its
    direction, so that the flow divides at its upper node, unless the sewage would then go round in a ring.
    """

    network: Network
    ends: Flags

    @cached_property
    def _preferred(self) -> tuple[Floats, Floats]:
        """Each link's own direction (1 as drawn, -1 against that, 0 none), and the cost of flowing against it."""
        network = self.network
        known = _is_recorded(network) | ~np.isnan(network.link("split_share"))
        first, last = (network.node("invert_m")[ends] for ends in _drawn_ends(network))
        stated, fall = _stated_direction(network) * known, np.sign(np.nan_to_num(first - last)) * is_gravity(network)
        clues = [stated, _direction_from_station(network), _inverts_fit(network) * known, fall * known, known * 1.0]
        direction = np.select([clue != 0 for clue in clues], clues)
        return direction, np.where(stated != 0, _AGAINST_STATED_COST, _AGAINST_INFERRED_COST)

    @cached_property
    def _paths_to_ends(self) -> tuple[Floats, Tree]:
        """The cost of each node's cheapest path to an end, and the forest of those paths."""
        network, count = self.network, len(self.network.nodes)
        direction, against = self._preferred
        branch = is_link(network, "weir", "orifice", "rising_main") | ~np.isnan(network.link("split_share"))
        along = np.where(branch & (direction != 0), _BRANCH_COST, 1.0)
        cost = np.r_[np.where(direction < 0, against, along), np.where(direction > 0, against, along)]
        upper, lower = np.r_[network.start, network.end], np.r_[network.end, network.start]
        cheapest = np.argsort(cost, kind="stable")
        pairs, first = np.unique((upper * count + lower)[cheapest], return_index=True)
        used = cheapest[first]
        graph = coo_array((cost[used], (lower[used], upper[used])), shape=(count, count)).tocsr()
        path_cost, parent, _ = dijkstra(
            graph, indices=np.flatnonzero(self.ends), min_only=True, return_predecessors=True
        )
        parent, link, nodes = np.maximum(parent, -1).astype(np.int64), np.full(count, -1), np.flatnonzero(parent >= 0)
        link[nodes] = used[np.searchsorted(pairs, nodes * count + parent[nodes])] % len(network.links)
        return path_cost, Tree(parent, link, np.argsort(path_cost, kind="stable")[: np.isfinite(path_cost).sum()])

    @cached_property
    def _is_off_tree(self) -> Flags:
        """The links that lie on no node's cheapest path. Each closes a loop or leads to another outfall."""
        return ~np.isin(np.arange(len(self.network.links)), self._paths_to_ends[1].link)

    @cached_property
    def turn(self) -> Flags:
        """The links that flow against their drawn direction."""
        (path_cost, tree), start, end = self._paths_to_ends, self.network.start, self.network.end
        turn = np.where(self._is_off_tree, self._preferred[0] < 0, tree.link[end] == np.arange(len(end)))
        turn = np.where(self.ends[start] != self.ends[end], self.ends[start], turn)
        flowing = (np.where(turn, end, start), np.where(turn, start, end))
        ring = connected_components(
            coo_array((np.ones(len(end)), flowing), shape=(len(path_cost),) * 2), True, "strong"
        )[1]
        nearness = np.argsort(np.argsort(path_cost, kind="stable"))
        return np.where(ring[start] == ring[end], nearness[start] < nearness[end], turn)

    @property
    def rank(self) -> Floats:
        """A sort key that puts the pieces of each drawn pipe in the order of the flow."""
        network, links = self.network, self.network.links
        steps = self._paths_to_ends[1].from_root(np.ones(len(network.nodes)))
        divides = links["fid"].isin(links["fid"][self._is_off_tree]).to_numpy()
        along = np.where(self.turn, -1, 1) * network.link("along_start")
        return np.where(divides, along, -np.maximum(steps[network.start], steps[network.end]))

    def problems(self) -> list[Problem]:
        """The refusals of loops, and of paths between two outfalls, in which nothing tells how the flow divides."""
        if not self.ends.any():
            return []
        network, (path_cost, tree), free = self.network, self._paths_to_ends, self._preferred[0] == 0
        upper = np.where(self.turn, network.end, network.start)
        beside_free = np.append(free, False)[tree.link[upper]] & np.isnan(network.link("split_share"))
        unclear = self._is_off_tree & np.isfinite(path_cost[upper]) & (free | beside_free | self.ends[upper])
        problems, pipes, ids = [], network.links["pipe"].to_numpy(), network.nodes["id"].to_numpy()
        for link in np.flatnonzero(unclear).tolist():
            one, other = (self._path_to_end(node) for node in (network.start[link], network.end[link]))
            outfalls = sorted({int(tree.root[network.start[link]]), int(tree.root[network.end[link]])})
            if len(outfalls) == 1:
                ring = [link, *sorted(one ^ other)]
                message = tr("The pipes {pipes} form a loop.", pipes=listed(pipes[ring]))
                problems.append(network.link_problem(link, message, _LOOP_REMEDY.say()))
            else:
                message = tr("One network joins the outfalls {names}.", names=listed(ids[outfalls]))
                problems += [network.node_problem(row, message, _LOOP_REMEDY.say(), "kind") for row in outfalls]
        return problems

    def _path_to_end(self, node: int) -> set[int]:
        """The links from a node to its outfall."""
        tree, links = self._paths_to_ends[1], set()
        while tree.parent[node] >= 0:
            links.add(int(tree.link[node]))
            node = tree.parent[node]
        return links


def with_recorded_inverts(network: Network, turn: Flags) -> Network:
    """Put `invert_up_m` at the end where the sewage enters. Call this before the links in `turn` are turned.

    The inverts of a recorded pipe belong to its `from_node` and `to_node`. Without those, they belong to the drawn ends
    only if they fit the manholes in no other way. `gh_turned` marks the links that flow against their record, and
    `gh_turned_inverts` those whose inverts were taken along the flow although their ends suggest otherwise.
    """
    stated, recorded, flow = _stated_direction(network), _is_recorded(network), np.where(turn, -1, 1)
    up, down = network.link("invert_up_m"), network.link("invert_down_m")
    fit = _inverts_fit(network) * is_existing(network)
    turned = recorded & np.where(stated != 0, stated != flow, turn & (fit > 0))
    doubtful = np.where(stated != 0, stated != flow, turn & is_existing(network) & (fit == 0))
    return network.with_links(
        invert_up_m=np.where(turned, down, up),
        invert_down_m=np.where(turned, up, down),
        gh_turned=turned | (turn & (stated == 0) & is_link(network, "weir")),
        gh_turned_inverts=doubtful & ~turned & ~np.isnan(np.fmin(up, down)),
    )
