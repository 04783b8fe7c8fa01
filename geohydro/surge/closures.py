"""The devices that close, one at a time, with the flow that each stops and its closing time (Δ22200/1977, §12.6)."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Flags, Floats
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.settings.surge import Surge

_AT_HEAD_M = 20.0
"""A valve drawn within this distance of the start of a side branch counts as the valve of that branch."""


def branch_valves(network: Network, tree: Tree, settings: Surge) -> Flags:
    """The links that get a valve at their start: each side branch that has no drawn one at its head.

    At a fork the main line goes on along the greatest flow; between equals, along the longest pipework.
    """
    valves = np.zeros(len(network.links), bool)
    if not settings.branch_valves:
        return valves
    child, length = tree.children, tree.on_nodes(network.link("gh_length_m"))
    flow, beyond = tree.on_nodes(network.link("gh_flow_lps")), tree.from_leaves(length)
    keys = (
        *np.round(network.xy[child], 2).T,
        -np.round(beyond[child], 1),
        -np.round(flow[child], 6),
        tree.parent[child],
    )
    child = child[np.lexsort(keys)]
    side = child[1:][np.diff(tree.parent[child]) == 0]
    drawn = network.is_kind("valve")
    valves[tree.link[side[~(drawn[side] & (length[side] <= _AT_HEAD_M))]]] = True
    return valves


def closures(network: Network, tree: Tree, settings: Surge) -> pd.DataFrame:
    """A row for each closure: `node`, `device`, `branch` (the link that it shuts, or -1), `flow_lps`, `closure_s`.

    The links carry `gh_valve_up`. A node's own `cut_flow_lps` stands for all that closes there.
    """
    flow, bore = network.link("gh_flow_lps"), network.link("gh_inner_mm")

    def valve_time(bore: Floats) -> Floats:
        return np.where(bore > settings.large_valve_mm, settings.large_valve_closure_s, settings.valve_closure_s)

    hydrant, valve, cut = network.is_kind("hydrant"), network.is_kind("valve"), network.node("cut_flow_lps")
    own = np.where(valve, tree.on_nodes(flow), np.nan_to_num(network.node("gh_demand_lps")))
    at_nodes = {
        "node": np.arange(len(cut)),
        "device": np.select([hydrant, valve | ~np.isnan(cut)], ["hydrant", "valve"], "draw"),
        "branch": -1,
        "flow_lps": np.where(np.isnan(cut), own, cut),
        "closure_s": np.where(hydrant, settings.hydrant_closure_s, valve_time(tree.on_nodes(bore))),
    }
    branch = np.flatnonzero(network.links["gh_valve_up"].to_numpy() & np.isnan(cut[network.start]))
    at_branches = {
        "node": network.start[branch],
        "device": "branch_valve",
        "branch": branch,
        "flow_lps": flow[branch],
        "closure_s": valve_time(bore[branch]),
    }
    rows = pd.concat([pd.DataFrame(at_nodes), pd.DataFrame(at_branches)], ignore_index=True)
    rows = rows[(rows["flow_lps"] > 0) & (tree.parent[rows["node"]] >= 0)].reset_index(drop=True)
    own_time = network.node("closure_s")[rows["node"]]
    return rows.assign(closure_s=np.where(np.isnan(own_time), rows["closure_s"], own_time))
