"""The rise of pressure that closures cause, at their own nodes and upstream (circular Δ22200/1977, §12.3).

With `S = Σ L/D²` from the nearest point of relief, a closure raises the head at any point of its path by
`min(8 Q S / (g π T), a V / g)`: Michaud's formula, up to Joukowsky's in the pipe at the device. The two are equal
when the closure takes as long as the wave's return over the equivalent length.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.compiled import run_loop
from geohydro.hydraulics.friction import velocity
from geohydro.hydraulics.hammer import joukowsky, michaud
from geohydro.hydraulics.hull import falling_hulls
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.settings.surge import Surge
from geohydro.surge import fronts
from geohydro.surge.allowance import Allowance


class Rises(NamedTuple):
    """The greatest rises of head, for each node."""

    at_node: Floats
    """The rise from the closures at the node and downstream, if the node has no relief valve."""
    passed: Floats
    """The rise that those closures cause at the next node upstream."""
    held: Floats
    """The greatest Joukowsky rise among them, which is taken to act on the whole pipe upstream of the node."""


@dataclass(frozen=True)
class Waves:
    """The closures of a branched network."""

    tree: Tree
    reach: Floats
    """For each node, S from its root, in 1/m."""
    reflects: Flags
    """The nodes whose pipe leaves a much larger one, so that their parent is a point of relief for them."""
    closures: pd.DataFrame
    """As `closures` gives them, with `slope` (the rise for each unit of S) and `cap` (Joukowsky's rise)."""

    @classmethod
    def of(cls, network: Network, tree: Tree, closures: pd.DataFrame, settings: Surge) -> "Waves":
        bore = network.link("gh_inner_mm") / 1000
        link, flow = tree.link[closures["node"]], closures["flow_lps"].to_numpy() / 1000
        slope = michaud(1, velocity(flow, 1), closures["closure_s"].to_numpy())
        cap = joukowsky(network.link("gh_wave_speed_ms")[link], velocity(flow, bore[link]))
        closures = closures.assign(slope=slope, cap=np.inf if settings.method == "michaud" else cap)
        arriving = tree.on_nodes(bore, np.nan)
        reflects = arriving[tree.parent] >= arriving * (settings.reflecting_ratio or np.inf)
        return cls(tree, tree.from_root(tree.on_nodes(network.link("gh_length_m") / bore**2)), reflects, closures)

    def points_of_relief(self, relief: Flags) -> Ints:
        """For each node, the node upstream at which its waves are reflected: a root, a `relief` valve or a much larger
        pipe.
        """
        tree, valve = self.tree, self.tree.nearest_above(relief)
        if not self.reflects.any():
            return valve
        small = np.where(self.reflects, np.arange(len(relief)), tree.nearest_above(self.reflects))
        junction = np.where(self.reflects[small], tree.parent[small], small)
        return np.where(self.reach[junction] > self.reach[valve], junction, valve)

    def _sweep(self, loop: Callable[..., Any], *arguments: Any) -> Any:
        node, slope, cap = (self.closures[name].to_numpy() for name in ("node", "slope", "cap"))
        tree, order = self.tree, np.lexsort((-cap, -slope))
        paths = (tree.children[::-1], tree.parent, self.reach, self.reflects)
        return run_loop(loop, len(tree.parent), *paths, node[order], slope[order], cap[order], *arguments)

    def rises(self, relief: Flags) -> Rises:
        return Rises(*self._sweep(fronts.greatest_rises, relief, self.points_of_relief(relief)))

    def fewest_valves(self, allowance: Allowance, node_room: Floats, drawn: Flags, possible: Flags) -> Flags:
        """The nodes with a relief valve: those `drawn`, and the fewest `possible` ones that keep all within class.

        A closure needs a valve somewhere on a stretch of its path that ends at it, so going up from the leaves and
        placing one only at the last node that can still serve gives the fewest. Where no valve can keep a point within
        its class, the nearest possible one is placed; a point that fails even at rest calls for none.
        """
        tree, room = self.tree, allowance.rise_m
        below = np.full(allowance.link[-1] + 1, -1)
        below[tree.link[tree.children]] = tree.children
        point = np.flatnonzero((below[allowance.link] >= 0) & (room > 0) & (room < np.inf))[::-1]
        point = point[falling_hulls(allowance.link[point], 1 - allowance.share[point], room[point])]
        point = point[np.argsort(below[allowance.link[point]], kind="stable")]
        node, share = below[allowance.link[point]], allowance.share[point]
        first = np.searchsorted(node, np.arange(len(tree.parent) + 1))
        reach = self.reach[node] * share + self.reach[tree.parent[node]] * (1 - share)
        sites = (drawn, possible, self.points_of_relief(drawn | possible), np.where(node_room > 0, node_room, np.inf))
        return self._sweep(fronts.fewest_valves, *sites, first, reach, room[point])
