"""What the nodes draw at the start of an event."""

from dataclasses import replace

import numpy as np

from geohydro.hydraulics import Floats
from geohydro.network.tree import Tree
from geohydro.transient.model import Model
from geohydro.transient.network_models import NetworkModel
from geohydro.transient.stored import Stored


def branched(
    net: NetworkModel, node: int | None = None, flow: float = 0.0, *, valve: bool = False, alone: bool = False
) -> Model:
    """A branched network in which `flow` is about to be cut at `node`, or to pass a `valve` to it.

    Design flows on demand do not add up at a fork, so they are no steady state. Here every pipe on the way to `node`
    carries its design flow, which gives the design's heads along it, and at each fork the other branches share what is
    left in proportion to theirs. Design flows that do add up come out unchanged. `alone` shuts all else.
    """
    model, pipes, gates = net.model, net.model.pipes, net.model.gates
    start, end = np.r_[pipes["start"], gates["up"]], np.r_[pipes["end"], gates["down"]]
    tree = Tree.grow(len(model.nodes), start, end, np.flatnonzero(model.held))
    most = tree.on_nodes(np.r_[net.flows, np.full(len(gates), np.inf)], np.inf).tolist()
    own, parent, children = model.nodes["draw"].copy(), tree.parent.tolist(), tree.children.tolist()
    if node is not None and not valve:
        own[node] = max(own[node] - flow, 0.0)
    wanted, design = own.tolist(), most.copy()
    for child in children[::-1]:
        design[child] = wanted[child] if np.isinf(design[child]) else design[child]
        wanted[parent[child]] += design[child]
    for child in children:
        most[child] = most[parent[child]] if np.isinf(most[child]) else most[child]

    served = np.full(len(own), np.nan)
    served[tree.parent < 0] = not alone
    on_way, through, behind = node if node is not None else -1, flow, 0.0
    if valve:
        served[on_way], behind, on_way = flow / wanted[on_way], design[on_way], parent[on_way]
    while on_way >= 0:
        others = max(wanted[on_way] - behind, 0.0)
        spare = 0.0 if alone else min(max(most[on_way] - through, 0.0), others)
        served[on_way] = spare / others if others > 1e-12 else 0.0
        through, behind, on_way = through + spare, design[on_way], parent[on_way]
    for child in children:
        if np.isnan(served[child]):
            served[child] = served[parent[child]] * design[child] / wanted[child] if wanted[child] > 0 else 0.0
    model = model.with_nodes(draw=own * served)
    return model if node is None or valve else model.with_nodes(node, cut=flow)


def looped(model: Model, node: int, flow: float, *, alone: bool) -> Model:
    """A town in which `flow` is about to be cut at `node`. What that adds to the peak hour, the others draw less."""
    draws: Floats = model.nodes["draw"].copy()
    added, draws[node] = max(flow - max(draws[node], 0), 0.0), max(draws[node] - flow, min(draws[node], 0))
    drawn = draws[draws > 0].sum()
    draws[draws > 0] *= 0.0 if alone or drawn <= added else 1 - added / drawn
    return model.with_nodes(draw=draws).with_nodes(node, cut=flow)


def at_static_heads(net: NetworkModel, stored: Stored) -> NetworkModel:
    """With each source, and each pump that keeps its head, at its highest level at rest."""
    nodes = stored.nodes.reindex(net.ids)
    rise = (nodes["gh_static_head_m"] - nodes["gh_head_m"]).fillna(0).to_numpy()
    model = net.model.with_nodes(held=net.model.nodes["held"] + rise)
    for pump in net.pumps:
        if pump.regulated and nodes["kind"].iloc[pump.node] == "pump":
            model = model.with_gates(pump.gate, shutoff=model.gates["shutoff"][pump.gate] + rise[pump.node])
    return replace(net, model=model)
