"""The results of designed sewers: their flow, cover and depth, their manholes and their long sections."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats, Ints
from geohydro.hydraulics.sections import OPEN
from geohydro.network.model import Network
from geohydro.settings.sewer import Sewer
from geohydro.sewer.gravity import CLEANSING_SHARE, height_m, limit_by_size
from geohydro.sewer.kinds import count_at, is_gravity, is_link, is_structure
from geohydro.sewer.layout import Drainage
from geohydro.sewer.sections import full_area_m2, is_circular, laws, nominal_mm, roughness_of
from geohydro.sewer.structures import lowest_at, siphon_loss, siphon_zeta

_DRAWN_WITHIN_M = 0.1


def uniform_flow(sewers: Network, flow_lps: Floats, settings: Sewer) -> tuple[Floats, Floats]:
    """The fill and velocity of a flow in each link. A siphon runs full; a structure, or an unknown pipe, has NaN."""
    bore, slope, rough = sewers.link("gh_inner_mm") / 1000, sewers.link("gh_slope"), roughness_of(sewers, settings)
    flow, siphon = flow_lps / 1000, is_link(sewers, "siphon")
    fill, speed = np.empty((2, len(bore)))
    for rows, law in laws(sewers.links, settings):
        fill[rows], speed[rows] = law.uniform(flow[rows], bore[rows], slope[rows], rough[rows])
        speed[rows] = np.where(siphon[rows], flow[rows] / law.area(bore[rows]), speed[rows])
    unknown = np.isnan(bore + slope) | is_structure(sewers)
    return np.where(unknown, np.nan, np.where(siphon, 1.0, fill)), np.where(unknown, np.nan, speed)


def _inverts(sewers: Network) -> Floats:
    """The invert under each point of the ground."""
    up, down, ground = sewers.link("gh_invert_up_m"), sewers.link("gh_invert_down_m"), sewers.ground
    return up[ground.link] + (down - up)[ground.link] * ground.share


def _point_of_least(sewers: Network, values: Floats) -> Ints:
    """For each link, the point of the ground where the value is least."""
    return np.lexsort((values, sewers.ground.link))[sewers.ground.offsets[:-1]]


def with_hydraulics(sewers: Network, settings: Sewer) -> Network:
    """Add all the results of each gravity link.

    `gh_shallowest_at` and `gh_deepest_at` are the shares of its length at which its depth is least and greatest.
    """
    up, down, dn = sewers.link("gh_invert_up_m"), sewers.link("gh_invert_down_m"), sewers.link("gh_dn_mm")
    length, gravity, siphon = sewers.link("gh_length_m"), is_gravity(sewers), is_link(sewers, "siphon")
    slope = np.where(is_structure(sewers), np.nan, (up - down) / length)
    sewers = sewers.with_links(gh_slope=slope)
    rough, bore, flow = roughness_of(sewers, settings), sewers.link("gh_inner_mm") / 1000, sewers.link("gh_flow_lps")
    fill, speed = uniform_flow(sewers, flow, settings)
    full, friction, manning, cleansing = np.empty((4, len(flow)))
    zeta, sloped = siphon_zeta(sewers) * siphon, np.fmax(slope, 1e-4)
    for rows, law in laws(sewers.links, settings):
        height, k = bore[rows], rough[rows]
        full[rows] = law.full_velocity(height, slope[rows], k)
        cleansing[rows] = law.at_ratio(CLEANSING_SHARE)[1]
        known = np.nan_to_num(height, nan=1)
        friction[rows] = siphon_loss(law, flow[rows] / 1000, known, k, length[rows], zeta[rows])
        radius = law.section.diameter * height / 4
        manning[rows] = radius ** (2 / 3) * np.sqrt(sloped[rows]) / law.full_velocity(height, sloped[rows], k)
    full, area = np.where(gravity, full, np.nan), full_area_m2(sewers.links, settings)
    loss = np.select([fill >= 1, fill < 1], [friction, np.maximum(up - down, 0)], np.nan)
    depth = sewers.ground.level - _inverts(sewers)
    shallowest, deepest = _point_of_least(sewers, depth), _point_of_least(sewers, -depth)
    roofed = gravity & ~sewers.links["gh_shape"].isin(OPEN).to_numpy()
    cover = depth[shallowest] - height_m(dn, bore * 1000, sewers.link("gh_wall_mm"))
    siphon_head = _heads_in_siphons(sewers, up + fill * bore, loss * siphon)
    is_round = is_circular(sewers.links) & ~is_link(sewers, "weir")
    return sewers.with_links(
        gh_height_mm=bore * 1000,
        gh_width_mm=np.where(is_round, bore * 1000, sewers.link("gh_width_mm")),
        gh_full_area_m2=area,
        gh_fill=fill,
        gh_velocity_ms=speed,
        gh_min_velocity_ms=uniform_flow(sewers, sewers.link("gh_min_flow_lps"), settings)[1],
        gh_headloss_m=loss,
        gh_head_up_m=np.where(siphon, np.maximum(up + bore, siphon_head + loss), up + fill * bore),
        gh_head_down_m=np.where(siphon, np.maximum(down + bore, siphon_head), down + fill * bore),
        gh_available_head_m=np.where(siphon, _available_head(sewers), np.nan),
        gh_roughness_mm=np.where(is_structure(sewers) | (settings.friction != "colebrook"), np.nan, rough * 1000),
        gh_manning_n=np.where(is_structure(sewers), np.nan, manning),
        gh_full_flow_lps=1000 * full * area,
        gh_full_velocity_ms=full,
        gh_cleansing_ms=full * cleansing,
        gh_max_fill=np.where(
            gravity & (bore > 0), limit_by_size(settings.max_fill, nominal_mm(sewers.links, settings)), np.nan
        ),
        gh_min_cover_m=np.where(roofed, cover, np.nan),
        gh_max_depth_m=np.where(gravity, depth[deepest], np.nan),
        gh_shallowest_at=sewers.ground.share[shallowest],
        gh_deepest_at=sewers.ground.share[deepest],
    )


def siphon_runs(sewers: Network) -> Ints:
    """For each link, the last link of the siphon that it belongs to. Consecutive siphon links form one siphon."""
    siphon, tree = is_link(sewers, "siphon"), Drainage(sewers).tree
    is_last = ~siphon | ~np.append(siphon, False)[tree.parent]
    return np.where(is_last, np.arange(len(siphon)), tree.nearest_above(is_last))


def _heads_in_siphons(sewers: Network, water: Floats, loss: Floats) -> Floats:
    """The head at the lower end of each siphon link: the `water` level after the siphon, plus the `loss` to come."""
    tree, last = Drainage(sewers).tree, siphon_runs(sewers)
    crown = sewers.link("gh_invert_down_m") + sewers.link("gh_inner_mm") / 1000
    beyond = tree.from_root(np.nan_to_num(loss))
    return (np.fmax(crown, np.append(water, np.nan)[tree.parent]) - beyond + loss)[last] + beyond - loss


def _available_head(sewers: Network) -> Floats:
    """The fall available to each link's siphon: from the invert of the sewer that feeds it to that of the next."""
    up, down, last = sewers.link("gh_invert_up_m"), sewers.link("gh_invert_down_m"), siphon_runs(sewers)
    feeding = ~is_link(sewers, "siphon")
    inlet = np.full(len(up), np.nan)
    np.fmax.at(inlet, last, np.fmax(up, lowest_at(sewers, sewers.end[feeding], down[feeding])[sewers.start]))
    return (inlet - np.fmax(down, np.append(entry_levels(sewers), np.nan)[Drainage(sewers).tree.parent]))[last]


def entry_levels(sewers: Network) -> Floats:
    """The level above which water enters each designed link."""
    return np.where(is_structure(sewers), sewers.link("gh_sill_m"), sewers.link("gh_invert_up_m"))


class Joints(NamedTuple):
    """Where each link meets the sewer that follows it; NaN where none does."""

    following: Ints
    step: Floats
    """How far each link's invert lies above that of the next one."""
    drop: Floats
    """How far its crown lies above that of the next one."""

    @classmethod
    def of(cls, sewers: Network) -> "Joints":
        following, bore = Drainage(sewers).tree.parent, sewers.link("gh_inner_mm") / 1000
        step = sewers.link("gh_invert_down_m") - np.append(entry_levels(sewers), np.nan)[following]
        bore = np.where(is_gravity(sewers), bore, np.nan)
        return cls(following, step, step + bore - bore[following])


def with_manhole_levels(sewers: Network, settings: Sewer) -> Network:
    """Add the invert, depth and water level of each node on a sewer, and its kind of manhole."""
    start, end = sewers.start, sewers.end
    is_dry_branch = (count_at(sewers, start)[start] > 1) & (sewers.link("gh_flow_lps") == 0)
    invert, water, drop = np.full((3, len(sewers.nodes)), np.nan)
    np.fmin.at(invert, np.r_[start, end], np.r_[sewers.link("gh_invert_up_m"), sewers.link("gh_invert_down_m")])
    np.fmax.at(drop, end, np.maximum(Joints.of(sewers).drop, 0))
    water[end] = sewers.link("gh_head_down_m")
    leaving = -lowest_at(sewers, start, -np.where(is_dry_branch, np.nan, sewers.link("gh_head_up_m")))
    water = np.where(np.isnan(leaving), water, leaving)
    arriving, alone = count_at(sewers, end), count_at(sewers, np.r_[start, end]) == 0
    kind = np.select([drop > settings.drop_m, arriving > 1, arriving == 1], ["drop", "junction", "through"], "head")
    return sewers.with_nodes(
        gh_manhole=pd.Series(kind, dtype=object).mask(alone | sewers.is_kind("pump_station", "junction")),
        gh_invert_m=invert,
        gh_depth_m=sewers.node("gh_ground_m") - invert,
        gh_drop_m=drop,
        gh_head_m=water,
    )


def long_sections(sewers: Network) -> pd.DataFrame:
    """Rows of `gh_profile`: both ends of each link, its least cover, its greatest depth and its bends of the ground."""
    ground, invert = sewers.ground, _inverts(sewers)
    link, level = ground.link, ground.level
    first, last = ground.offsets[:-1], ground.offsets[1:] - 1
    bulge = level - level[first][link] - (level[last] - level[first])[link] * ground.share
    keep = (np.maximum.reduceat(np.abs(bulge), first) > _DRAWN_WITHIN_M)[link]
    keep[np.r_[first, last, _point_of_least(sewers, level - invert), _point_of_least(sewers, invert - level)]] = True
    link, invert, bore = link[keep], invert[keep], sewers.link("gh_inner_mm")[link[keep]] / 1000
    bore = np.where(is_structure(sewers)[link], np.nan, bore)
    up, down = sewers.link("gh_head_up_m")[link], sewers.link("gh_head_down_m")[link]
    return pd.DataFrame(
        {
            "segment": pd.Series(sewers.links["id"].to_numpy(object)[link], dtype=object),
            "chainage_m": ground.share[keep] * sewers.link("gh_length_m")[link],
            "ground_m": level[keep],
            "axis_m": invert + bore / 2,
            "invert_m": invert,
            "head_m": up + (down - up) * ground.share[keep],
        }
    )
