"""Masks that tell the kinds of node and link in a sewer network."""

import numpy as np

from geohydro.hydraulics import Flags, Ints
from geohydro.network.model import Network


def is_link(network: Network, *kinds: str) -> Flags:
    return network.links["kind"].isin(kinds).to_numpy(bool, copy=True)


def is_rising(network: Network) -> Flags:
    return is_link(network, "rising_main")


def is_structure(network: Network) -> Flags:
    """The links that join two nodes without a pipe."""
    return is_link(network, "weir", "orifice", "virtual")


def is_gravity(network: Network) -> Flags:
    """The pipes and channels that run with a free surface."""
    return ~is_link(network, "rising_main", "siphon") & ~is_structure(network)


def is_existing(network: Network) -> Flags:
    return network.links["existing"].eq(True).to_numpy(bool, copy=True)


def is_head(network: Network) -> Flags:
    """The head manholes, from which the sewers drain away in every direction."""
    return network.nodes["head_manhole"].eq(True).to_numpy(bool, copy=True)


def is_first(network: Network) -> Flags:
    """The first piece of each drawn pipe."""
    return ~network.links["fid"].duplicated().to_numpy()


def count_at(network: Network, nodes: Ints) -> Ints:
    """How often each node of the network is among `nodes`."""
    return np.bincount(nodes, minlength=len(network.nodes))
