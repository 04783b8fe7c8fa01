"""Turns a sizing into a network in which each link has one size, with its heads and velocities."""

import numpy as np

from geohydro.catalogue.sizes import with_sizes
from geohydro.hydraulics import Ints
from geohydro.hydraulics.friction import velocity
from geohydro.irrigation.sizing import Sizing, boosts, static_heads
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.network.tree import Tree


def grow_tree(network: Network) -> Tree:
    """The forest of the open links, from the sources and pumps."""
    roots = np.flatnonzero(network.is_kind("source", "pump"))
    return Tree.grow(len(network.nodes), network.start, network.end, roots, is_open(network))


def with_the_flow(network: Network, tree: Tree) -> Network:
    """Turn every open link so that it runs away from its source."""
    return network.turned(tree.link[network.start] == np.arange(len(network.links)))


def apply_sizing(network: Network, sizing: Sizing) -> tuple[Network, Tree, Ints]:
    """Cut the links where their size changes, and add the sizes and heads.

    Returns the new network, its tree, and for each new link the row of the link that it was cut from.
    """
    pieces = sizing.pieces
    link, reached = pieces["link"].to_numpy(), pieces.groupby("link")["share"].cumsum().to_numpy()
    goes_on = np.append(link[1:] == link[:-1], False)
    network, origin = network.cut(link[goes_on], reached[goes_on], "reducer", "R")
    network = with_sizes(network, sizing.candidates.sizes.iloc[pieces["size"]])
    tree, start, end = grow_tree(network), network.start, network.end

    loss = pieces["loss"].to_numpy() * network.link("gh_length_m")
    head = np.concatenate([sizing.head, np.full(goes_on.sum(), np.nan)])
    static, boost = static_heads(network, tree, head), boosts(network, tree)
    head = head[tree.root] + boost - tree.from_root(tree.on_nodes(loss))
    # A booster's head and requirement are given as it delivers them.
    required = network.node("gh_required_head_m") + np.where(tree.parent < 0, 0, boost - boost[tree.parent])
    network = network.with_nodes(
        gh_head_m=head,
        gh_pressure_m=head - network.node("gh_axis_m"),
        gh_required_head_m=required,
        gh_margin_m=head - required,
        gh_static_head_m=static,
    )
    flowing = is_open(network)
    network = network.with_links(
        gh_velocity_ms=velocity(network.link("gh_flow_lps") / 1000, network.link("gh_inner_mm") / 1000),
        gh_hazen_williams_c=network.links["gh_own_c"].fillna(network.links["gh_hazen_williams_c"]),
        gh_headloss_m=loss,
        gh_head_up_m=head[start],
        gh_head_down_m=np.where(flowing, head[start] - loss, head[end]),
        gh_static_head_m=np.where(flowing, static[start], np.maximum(static[start], static[end])),
    )
    return network, tree, origin
