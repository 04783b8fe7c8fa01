"""The inverts that the user gave. The links must run with the flow, with the pieces of each pipe in order."""

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import has_size
from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import tr
from geohydro.network.faults import problems_of
from geohydro.network.model import Network
from geohydro.sewer.kinds import count_at, is_existing, is_gravity, is_link, is_rising, is_structure


def given_inverts(network: Network, straight: bool = False) -> tuple[Floats, Floats]:
    """The upstream and downstream invert of each link, with NaN where the design may choose.

    A node's `invert_m` is that of the pipe that leaves it. A pipe of a given size whose start is fixed also ends at the
    `invert_m` of its lower node. A pipe that has its size, or both its own inverts, runs straight between two given
    levels. With `straight`, every pipe does.
    """
    fid, node = network.links["fid"], network.node("invert_m")
    first, last = ~fid.duplicated().to_numpy(), ~fid.duplicated(keep="last").to_numpy()
    own_up, own_down = network.link("invert_up_m"), network.link("invert_down_m")
    up = np.where(first & ~np.isnan(own_up), own_up, node[network.start])
    down = np.where(last, own_down, np.nan)

    end = np.where(np.isnan(down), node[network.end], down)
    length = network.links["gh_length_m"]
    reached = length.groupby(fid).cumsum().to_numpy()
    above = pd.DataFrame({"level": up, "at": reached - length + 0 * up}).groupby(fid).ffill().to_numpy()
    below = pd.DataFrame({"level": end, "at": reached + 0 * end}).groupby(fid).bfill().to_numpy()
    slope = (above[:, 0] - below[:, 0]) / (below[:, 1] - above[:, 1])
    between = (straight | has_size(network) | ~np.isnan(own_up + own_down)) & ~np.isnan(slope)
    up = np.where(between & np.isnan(up), below[:, 0] + slope * (below[:, 1] - reached + length), up)
    return up, np.where(between, below[:, 0] + slope * (below[:, 1] - reached), down)


def is_verified(network: Network) -> Flags:
    """The gravity links that are only checked, since their size and both inverts are given."""
    up, down = given_inverts(network)
    return has_size(network) & ~np.isnan(up + down) & ~is_rising(network)


def is_fixed(network: Network) -> Flags:
    """The links, rising mains aside, whose size and levels the design may not choose, even if they are unknown."""
    return (is_verified(network) | is_existing(network) | ~is_gravity(network)) & ~is_rising(network)


def invert_problems(network: Network) -> list[Problem]:
    """The refusals for sizes and inverts that are missing or ambiguous.

    An existing sewer may lack its size or an invert, unless all of them do or a new sewer depends on that level.
    """
    fid, rising, sized = network.links["fid"], is_rising(network), has_size(network)
    forward = network.links["along_end"] > network.links["along_start"]
    drains_two_ways = (forward.groupby(fid).transform("nunique") > 1).to_numpy()
    own = ~np.isnan(network.link("invert_up_m")) | ~np.isnan(network.link("invert_down_m"))
    (up, down), start, end = given_inverts(network), network.start, network.end
    old, fixed = is_existing(network) & ~rising & ~is_structure(network), is_fixed(network)
    designed, by_gravity = ~fixed & ~rising, ~network.is_kind("pump_station")
    joined = np.isnan(up) & ((count_at(network, end[designed]) > 0) & by_gravity)[start]
    continued = np.isnan(down) & ((count_at(network, start[designed & np.isnan(up)]) > 0) & by_gravity)[end]
    give_levels = tr("Give `{field.invert_up_m}` and `{field.invert_down_m}`, or `{field.invert_m}` on its manholes.")
    faults = (
        (
            drains_two_ways & own,
            tr("The pipe has inverts, but drains two ways."),
            tr("Draw it as two pipes."),
            "invert_up_m",
        ),
        (
            ~sized & ((is_existing(network) & rising) | (old & ~sized[old].any())),
            tr("The existing pipe has no size."),
            tr("Give it; for a section that is not circular, give `{field.height_mm}` and `{field.width_mm}`."),
            "dn_mm",
        ),
        (
            old & sized & np.isnan(up + down)[old].all(),
            tr("The existing sewer lacks an invert."),
            give_levels,
            "invert_up_m",
        ),
        (
            fixed & (old | is_link(network, "virtual")) & (joined | continued),
            tr("A new sewer meets this link where its invert is not known."),
            give_levels,
            "invert_up_m",
        ),
    )
    return problems_of(faults, network.link_problem)
