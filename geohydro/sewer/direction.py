"""Which way each link flows: as it is recorded wherever that leads to an outfall, and otherwise toward one."""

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
_BY_A_BRANCH, _AGAINST_A_GUESS, _AGAINST_THE_RECORD = 1e5, 1e8, 1e10
"""What a link adds to the way to an outfall, where an ordinary one adds 1."""
_ROUNDING_M = 0.02


def _drawn_ends(network: Network) -> tuple[Ints, Ints]:
    """For each link, still as it was drawn, the nodes where its whole pipe starts and ends."""
    pipes = network.links.groupby("fid", sort=False)
    return pipes["start"].transform("first").to_numpy(), pipes["end"].transform("last").to_numpy()


def _stated(network: Network) -> Floats:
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
    """The way in which a pipe's own inverts fit its manholes, if in the other way one would lie below a floor."""
    first, last = (network.node("invert_m")[ends] - _ROUNDING_M for ends in _drawn_ends(network))
    up, down = network.link("invert_up_m"), network.link("invert_down_m")
    return ((up < last) | (down < first)).astype(float) - ((up < first) | (down < last))


def _from_its_station(network: Network) -> Floats:
    """For the links of a rising main that touches just one station: 1 if they are drawn away from it, else -1."""
    rising, way = np.flatnonzero(is_rising(network)), np.zeros(len(network.links))
    tips, count = np.r_[network.start[rising], network.end[rising]], len(network.nodes)
    at_station = network.is_kind("pump_station")[tips]
    apart = at_station | (count_at(network, tips)[tips] != 2)
    tips, count = np.where(apart, count + np.arange(len(tips)), tips), count + len(tips)
    start, end = tips.reshape(2, -1)
    main = connected_components(coo_array((np.ones(len(start)), (start, end)), shape=(count, count)), False)[1]
    alone = np.bincount(main[tips[at_station]], minlength=count)[main] == 1
    tree = Tree.grow(count, start, end, tips[at_station & alone[tips]])
    way[rising] = alone[start] * np.where(tree.parent[end] == start, 1, -1)
    return way


@dataclass(frozen=True)
class Directions:
    """The way of the flow in the open links of a network, as they were drawn, toward the nodes marked in `ends`.

    Each node drains along the way that turns the fewest recorded links. Any other recorded link keeps its direction,
    so that the flow divides at its upper node, unless the sewage would then go round in a ring.
    """

    network: Network
    ends: Flags

    @cached_property
    def _preferred(self) -> tuple[Floats, Floats]:
        """For each link its own way (1 as drawn, -1 against that, 0 none), and what it costs to flow the other way."""
        network = self.network
        known = _is_recorded(network) | ~np.isnan(network.link("split_share"))
        first, last = (network.node("invert_m")[ends] for ends in _drawn_ends(network))
        stated, fall = _stated(network) * known, np.sign(np.nan_to_num(first - last)) * is_gravity(network)
        clues = [stated, _from_its_station(network), _inverts_fit(network) * known, fall * known, known * 1.0]
        way = np.select([clue != 0 for clue in clues], clues)
        return way, np.where(stated != 0, _AGAINST_THE_RECORD, _AGAINST_A_GUESS)

    @cached_property
    def _ways_out(self) -> tuple[Floats, Tree]:
        """The cost of each node's way to an end, and those ways as a forest."""
        network, count = self.network, len(self.network.nodes)
        way, against = self._preferred
        branch = is_link(network, "weir", "orifice", "rising_main") | ~np.isnan(network.link("split_share"))
        along = np.where(branch & (way != 0), _BY_A_BRANCH, 1.0)
        cost = np.r_[np.where(way < 0, against, along), np.where(way > 0, against, along)]
        upper, lower = np.r_[network.start, network.end], np.r_[network.end, network.start]
        cheapest = np.argsort(cost, kind="stable")
        pairs, first = np.unique((upper * count + lower)[cheapest], return_index=True)
        used = cheapest[first]
        graph = coo_array((cost[used], (lower[used], upper[used])), shape=(count, count)).tocsr()
        far, parent, _ = dijkstra(graph, indices=np.flatnonzero(self.ends), min_only=True, return_predecessors=True)
        parent, link, nodes = np.maximum(parent, -1).astype(np.int64), np.full(count, -1), np.flatnonzero(parent >= 0)
        link[nodes] = used[np.searchsorted(pairs, nodes * count + parent[nodes])] % len(network.links)
        return far, Tree(parent, link, np.argsort(far, kind="stable")[: np.isfinite(far).sum()])

    @cached_property
    def _is_further(self) -> Flags:
        """The links that are no node's way to its end: each closes a loop, or leads to another outfall."""
        return ~np.isin(np.arange(len(self.network.links)), self._ways_out[1].link)

    @cached_property
    def turn(self) -> Flags:
        """The links that flow against their drawn direction."""
        (far, tree), start, end = self._ways_out, self.network.start, self.network.end
        turn = np.where(self._is_further, self._preferred[0] < 0, tree.link[end] == np.arange(len(end)))
        turn = np.where(self.ends[start] != self.ends[end], self.ends[start], turn)
        flowing = (np.where(turn, end, start), np.where(turn, start, end))
        ring = connected_components(coo_array((np.ones(len(end)), flowing), shape=(len(far),) * 2), True, "strong")[1]
        nearness = np.argsort(np.argsort(far, kind="stable"))
        return np.where(ring[start] == ring[end], nearness[start] < nearness[end], turn)

    @property
    def rank(self) -> Floats:
        """Rises along the flow among the pieces of each drawn pipe."""
        network, links = self.network, self.network.links
        steps = self._ways_out[1].from_root(np.ones(len(network.nodes)))
        divides = links["fid"].isin(links["fid"][self._is_further]).to_numpy()
        along = np.where(self.turn, -1, 1) * network.link("along_start")
        return np.where(divides, along, -np.maximum(steps[network.start], steps[network.end]))

    def problems(self) -> list[Problem]:
        """The loops, and the ways from outfall to outfall, in which nothing tells how the flow divides."""
        if not self.ends.any():
            return []
        network, (far, tree), free = self.network, self._ways_out, self._preferred[0] == 0
        upper = np.where(self.turn, network.end, network.start)
        beside_free = np.append(free, False)[tree.link[upper]] & np.isnan(network.link("split_share"))
        unclear = self._is_further & np.isfinite(far[upper]) & (free | beside_free | self.ends[upper])
        problems, pipes, ids = [], network.links["pipe"].to_numpy(), network.nodes["id"].to_numpy()
        for link in np.flatnonzero(unclear).tolist():
            one, other = (self._way_out(node) for node in (network.start[link], network.end[link]))
            outfalls = sorted({int(tree.root[network.start[link]]), int(tree.root[network.end[link]])})
            if len(outfalls) == 1:
                ring = [link, *sorted(one ^ other)]
                message = tr("The pipes {pipes} form a loop.", pipes=listed(pipes[ring]))
                problems.append(network.link_problem(link, message, _LOOP_REMEDY.say()))
            else:
                message = tr("One network joins the outfalls {names}.", names=listed(ids[outfalls]))
                problems += [network.node_problem(row, message, _LOOP_REMEDY.say(), "kind") for row in outfalls]
        return problems

    def _way_out(self, node: int) -> set[int]:
        tree, links = self._ways_out[1], set()
        while tree.parent[node] >= 0:
            links.add(int(tree.link[node]))
            node = tree.parent[node]
        return links


def with_recorded_inverts(network: Network, turn: Flags) -> Network:
    """Of links as they were drawn, before those in `turn` are turned: with `invert_up_m` where the sewage enters.

    The inverts of a recorded pipe belong to its `from_node` and `to_node`. Without those, they belong to the drawn ends
    only if they fit the manholes in no other way. `gh_turned` marks the links that flow against their record, and
    `gh_turned_inverts` those whose inverts were taken along the flow although their ends suggest otherwise.
    """
    stated, recorded, flow = _stated(network), _is_recorded(network), np.where(turn, -1, 1)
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
