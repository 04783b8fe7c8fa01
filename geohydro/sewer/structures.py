"""Weirs, orifices, siphons and links with no pipe: their levels, and the pumps that such links stand for."""

import numpy as np

from geohydro.catalogue.sizes import has_size
from geohydro.errors import Problem
from geohydro.hydraulics import GRAVITY, Flags, Floats, Ints
from geohydro.hydraulics.outlets import SIPHON_ZETA
from geohydro.hydraulics.partfull import PartFullLaw
from geohydro.locale import tr
from geohydro.network.faults import problems_of
from geohydro.network.model import Network
from geohydro.sewer.inverts import given_inverts, is_fixed
from geohydro.sewer.kinds import count_at, is_existing, is_first, is_head, is_link, is_rising, is_structure

_MAIN_COLUMNS = ["kind", "material", "dn_mm", "pn_bar", "inner_mm", "wall_mm", "roughness_mm", "existing"]
_LOADS = ["residents", "visitors", "area_ha", "demand_lps"]


def with_pumps(network: Network) -> Network:
    """Extend each rising main back to its station. The links must run with the flow.

    Registers draw a pump as a link with no pipe from the wet well to the main. That link becomes the first piece of the
    main, marked in `gh_pump_link`, and the loads of the node between them go to the well. Where such a link or an
    existing main starts at no station, one is taken to stand there, and is marked in `gh_station_assumed`.
    """
    links, nodes = network.links.assign(gh_pump_link=False), network.nodes.assign(gh_station_assumed=False)
    start, end, rising, existing = network.start, network.end, is_rising(network), is_existing(network)
    pipeless = is_link(network, "virtual") | (existing & ~has_size(network) & ~rising & ~is_structure(network))
    in_series = (count_at(network, start) == 1) & (count_at(network, end) == 1)
    station, pumped_to = network.is_kind("pump_station"), count_at(network, end[rising]) > 0
    for main in np.flatnonzero(rising & ~station[start] & ~pumped_to[start]).tolist():
        well = start[main]
        while not station[well] and in_series[well] and pipeless[pump := int(np.argmax(end == well))]:
            links.loc[pump, [*_MAIN_COLUMNS, "gh_shape"]] = links.loc[main, [*_MAIN_COLUMNS, "gh_shape"]]
            links.loc[pump, "gh_pump_link"] = True
            nodes.loc[start[pump], _LOADS] = nodes.loc[[start[pump], well], _LOADS].sum(min_count=1)
            nodes.loc[well, _LOADS] = np.nan
            well = start[pump]
        if (existing[main] or well != start[main]) and not station[well]:
            nodes.loc[well, ["kind", "gh_station_assumed"]] = "pump_station", True
    return network.with_nodes(**nodes).with_links(**links)


def lowest_at(network: Network, nodes: Ints, levels: Floats) -> Floats:
    """For each node of the network, the lowest of the `levels` that belong to it, or NaN."""
    lowest = np.full(len(network.nodes), np.nan)
    np.fmin.at(lowest, nodes, levels)
    return lowest


def divides_at(network: Network) -> Flags:
    """The nodes that several links leave. A head manhole shares its load equally, unless a share is stated."""
    stated = count_at(network, network.start[is_first(network) & ~np.isnan(network.link("split_share"))]) > 0
    return (count_at(network, network.start) > 1) & (~is_head(network) | stated)


def with_sills(network: Network) -> Network:
    """Add `gh_sill_m`, the level above which water enters each link, and `gh_crest_m`. The links must run with the
    flow.

    A structure that lacks an invert takes that of its manhole or of the pipes that it meets. A new pipe that leaves a
    node where the flow divides starts level with the lowest pipe there.
    A link with no pipe exists if a pipe that it meets does.
    """
    start, end, structure, pipe = network.start, network.end, is_structure(network), ~is_rising(network)
    up, down = given_inverts(network)
    crest = np.where(is_link(network, "weir", "orifice"), network.link("crest_m"), np.nan)
    for _ in range(structure.sum()):
        around = lowest_at(network, np.r_[start[pipe], end[pipe]], np.r_[up[pipe], down[pipe]])
        around = np.where(np.isnan(network.node("invert_m")), around, network.node("invert_m"))
        unknown = np.isnan(up + down).sum()
        up = np.where(structure & np.isnan(up), np.where(np.isnan(crest), around[start], crest), up)
        down = np.where(structure & np.isnan(down), np.where(np.isnan(around[end]), up, around[end]), down)
        up = np.where(structure & np.isnan(up) & is_link(network, "virtual"), down, up)
        if np.isnan(up + down).sum() == unknown:
            break
    branches = ~is_fixed(network) & pipe & np.isnan(up) & divides_at(network)[start] & ~is_head(network)[start]
    branches &= ~network.is_kind("pump_station")[start]
    up = np.where(branches, lowest_at(network, start[pipe & ~structure], up[pipe & ~structure])[start], up)
    crest = np.where(is_link(network, "weir", "orifice") & np.isnan(crest), up, crest)
    sill = np.select([~np.isnan(crest), is_link(network, "virtual")], [crest, np.fmax(up, down)], up)
    old = is_existing(network)
    on_old = count_at(network, np.r_[start[old], end[old]]) > 0
    unstated = is_link(network, "virtual") & network.links["existing"].isna().to_numpy()
    own_up, own_down = network.link("invert_up_m"), network.link("invert_down_m")
    return network.with_links(
        existing=network.links["existing"].mask(unstated & (on_old[start] | on_old[end]), True),
        invert_up_m=np.where(structure | branches, up, own_up),
        invert_down_m=np.where(structure, down, own_down),
        gh_crest_m=crest,
        gh_sill_m=np.where(pipe, sill, np.nan),
    )


def structure_problems(network: Network) -> list[Problem]:
    """The refusals of new links that cannot be designed, and of stations whose level is unknown.

    The links must have their sills.
    """
    (up, down), new = given_inverts(network), ~is_existing(network)
    start, end, station = network.start, network.end, network.is_kind("pump_station")
    designed = ~is_fixed(network) & ~is_rising(network)
    well_unknown = station & np.isnan(network.node("invert_m")) & np.isnan(network.node("suction_m"))
    well_unknown &= count_at(network, end[~np.isnan(down) | designed | is_rising(network)]) == 0
    faults = (
        (
            new & is_link(network, "siphon", "orifice") & ~has_size(network),
            tr("A siphon or an orifice is verified, not sized, and this one has no size."),
            tr("Give it."),
            "dn_mm",
        ),
        (
            new & is_link(network, "siphon", "orifice", "weir") & np.isnan(up + down),
            tr("A siphon, a weir or an orifice is verified, not laid, and this one lacks a level."),
            tr(
                "Give `{field.invert_up_m}` and `{field.invert_down_m}`, or `{field.crest_m}` for a weir or an orifice."
            ),
            "invert_up_m",
        ),
        (
            designed & np.isnan(up) & (divides_at(network) & ~is_head(network) & ~station)[start],
            tr("The flow divides where this new sewer starts, but no level is given there."),
            tr("Give `{field.invert_m}` on that manhole."),
            "invert_up_m",
        ),
        (
            ~designed & ~is_rising(network) & np.isnan(down) & well_unknown[end],
            tr("The sewer reaches a pump station at a level that is not known."),
            tr("Give its `{field.invert_down_m}`, or `{field.invert_m}` or `{field.suction_m}` on the station."),
            "invert_down_m",
        ),
    )
    return problems_of(faults, network.link_problem)


def siphon_loss(
    law: PartFullLaw, flow: Floats, bore: Floats, roughness: Floats, length: Floats, zeta: Floats
) -> Floats:
    """The head in m that a flow in m³/s loses in a full siphon: `S_f L + Σζ V²/2g`."""
    speed = flow / law.area(bore)
    return law.slope_for(speed, bore, roughness) * length + zeta * speed**2 / (2 * GRAVITY)


def siphon_zeta(network: Network) -> Floats:
    """The local losses of each link, as a siphon. The pieces of one drawn siphon share them by length."""
    share = np.abs(network.link("along_end") - network.link("along_start"))
    return np.nan_to_num(network.link("loss_coefficient"), nan=SIPHON_ZETA) * share
