"""What the nodes draw at the start of an event."""

from dataclasses import replace

import numpy as np

from geohydro.hydraulics import Floats
from geohydro.network.tree import Tree
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.model import Model
from geohydro.transient.network_models import NetworkModel


def branched(
    network: NetworkModel, node: int | None = None, flow: float = 0.0, *, valve: bool = False, alone: bool = False
) -> Model:
    """A branched network in which `flow` is about to be cut at `node`, or to pass a `valve` to it.

    Design flows on demand do not add up at a fork, so they are no steady state. Here every pipe on the path to `node`
    carries its design flow, which gives the design's heads along it, and at each fork the other branches share what is
    left in proportion to theirs. Design flows that do add up come out unchanged. `alone` shuts all else.
    """
    model, pipes, gates = network.model, network.model.pipes, network.model.gates
    start, end = np.r_[pipes["start"], gates["up"]], np.r_[pipes["end"], gates["down"]]
    tree = Tree.grow(len(model.nodes), start, end, np.flatnonzero(model.held))
    most = tree.on_nodes(np.r_[network.flows, np.full(len(gates), np.inf)], np.inf).tolist()
    own, parent, children = model.nodes["draw"].copy(), tree.parent.tolist(), tree.children.tolist()
    if node is not None and not valve:
        own[node] = max(own[node] - flow, 0.0)
    wanted, design_flow = own.tolist(), most.copy()
    for child in children[::-1]:
        design_flow[child] = wanted[child] if np.isinf(design_flow[child]) else design_flow[child]
        wanted[parent[child]] += design_flow[child]
    for child in children:
        most[child] = most[parent[child]] if np.isinf(most[child]) else most[child]

    served = np.full(len(own), np.nan)
    served[tree.parent < 0] = not alone
    on_path, through, behind = node if node is not None else -1, flow, 0.0
    if valve:
        served[on_path], behind, on_path = flow / wanted[on_path], design_flow[on_path], parent[on_path]
    while on_path >= 0:
        others = max(wanted[on_path] - behind, 0.0)
        spare = 0.0 if alone else min(max(most[on_path] - through, 0.0), others)
        served[on_path] = spare / others if others > 1e-12 else 0.0
        through, behind, on_path = through + spare, design_flow[on_path], parent[on_path]
    for child in children:
        if np.isnan(served[child]):
            served[child] = served[parent[child]] * design_flow[child] / wanted[child] if wanted[child] > 0 else 0.0
    model = model.with_nodes(draw=own * served)
    return model if node is None or valve else model.with_nodes(node, cut=flow)


def looped(model: Model, node: int, flow: float, *, alone: bool) -> Model:
    """A town in which `flow` is about to be cut at `node`. What that adds to the peak hour, the others draw less."""
    draws: Floats = model.nodes["draw"].copy()
    added, draws[node] = max(flow - max(draws[node], 0), 0.0), max(draws[node] - flow, min(draws[node], 0))
    drawn = draws[draws > 0].sum()
    draws[draws > 0] *= 0.0 if alone or drawn <= added else 1 - added / drawn
    return model.with_nodes(draw=draws).with_nodes(node, cut=flow)


def at_static_heads(network: NetworkModel, design: DesignedNetwork) -> NetworkModel:
    """With each source, and each pump that keeps its head, at its highest level at rest."""
    nodes = design.nodes.reindex(network.ids)
    rise = (nodes["gh_static_head_m"] - nodes["gh_head_m"]).fillna(0).to_numpy()
    model = network.model.with_nodes(held=network.model.nodes["held"] + rise)
    for pump in network.pumps:
        if pump.regulated and nodes["kind"].iloc[pump.node] == "pump":
            model = model.with_gates(pump.gate, shutoff=model.gates["shutoff"][pump.gate] + rise[pump.node])
    return replace(network, model=model)
