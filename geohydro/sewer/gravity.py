"""Designs the gravity sewers: lists the sizes and falls that each reach may take, and runs the search among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import has_size, with_sizes
from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.partfull import PartFullLaw
from geohydro.locale import tr
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings.sewer import Sewer
from geohydro.sewer import prices
from geohydro.sewer.inverts import given_inverts, is_fixed, is_verified
from geohydro.sewer.kinds import is_existing, is_gravity, is_structure
from geohydro.sewer.layout import Drainage
from geohydro.sewer.limits import highest_velocity
from geohydro.sewer.search import DEPTH_STEP_M, Limits, Options, Reaches, Sizes, least_cost
from geohydro.sewer.sections import SECTION, given_sewer_sizes, laws, nominal_mm, roughness_of

CLEANSING_SHARE = 0.1
"""The share of the full capacity at which the self-cleansing velocity is required."""
_STEEPEST = 1.0
_TABLE_DEPTH_M = 8.0
_SHORTEST_REACH_M = 5.0
_PROVISIONAL_MM = 100.0

CostTables = Callable[[pd.DataFrame, Floats, DesignInputs], tuple[Floats, Floats]]


def limit_by_size(pairs: tuple[tuple[float, float], ...], dn_mm: Floats) -> Floats:
    """Look up a limit by DN. Each pair gives a DN and the limit up to and including it. The last also serves beyond."""
    sizes, limits = np.array(pairs).T
    return limits[np.minimum(np.searchsorted(sizes, dn_mm), len(limits) - 1)]


def is_large_flow(min_flow_lps: Floats, settings: Sewer) -> Flags:
    """Where the flow is so large that the lowest velocity is checked in place of the least slope."""
    return min_flow_lps > (settings.large_flow_lps or np.inf)


def height_m(dn_mm: Floats, inner_mm: Floats, wall_mm: Floats) -> Floats:
    """The height from the invert to the top of the pipe, which is taken as no less than its DN."""
    return np.maximum(dn_mm, inner_mm + np.nan_to_num(wall_mm)) / 1000


def _on_offer(inputs: DesignInputs, material: str | None) -> Flags:
    """The priced pipes that a new sewer may take: those with no class, or any if the catalogue has none such."""
    catalogue, settings = inputs.catalogue, inputs.settings.sewer
    offered = (catalogue.pipes["installed_eur_m"].notna() & (catalogue.pipes["dn_mm"] >= settings.min_dn_mm)).to_numpy()
    if names := (material,) if material else settings.materials:
        offered = offered & catalogue.is_material(*names, *(f"{name}-sewer" for name in names))
    classless = offered & catalogue.pipes["pn_bar"].isna().to_numpy()
    return classless if classless.any() else offered


def _offers(sewers: Network, inputs: DesignInputs) -> Flags:
    """For each link, which pipes of the catalogue it may take; none if it has its size."""
    code, materials = pd.factorize(sewers.links["material"].to_numpy(object))
    offers = np.array([_on_offer(inputs, material) for material in (*materials, None)])
    return offers[code] & ~has_size(sewers)[:, None]


def size_problems(sewers: Network, inputs: DesignInputs) -> list[Problem]:
    lacking = ~_offers(sewers, inputs).any(axis=1) & ~has_size(sewers) & is_gravity(sewers) & ~is_existing(sewers)
    lacking &= ~sewers.links["material"].where(lacking, "").duplicated().to_numpy()
    message = tr("The catalogue offers no priced pipe for this sewer, nor for others of its material.")
    remedy = tr(
        "Add pipes to it, or change `{field.material}`, {setting.sewer.materials} or {setting.sewer.min_dn_mm}."
    )
    problems = [sewers.link_problem(row, message, remedy, "material") for row in np.flatnonzero(lacking).tolist()]
    return given_sewer_sizes(sewers, inputs).problems + problems


@dataclass(frozen=True)
class Choices:
    """The sizes that each link may take, as pairs of a `link` and a row `size` of `sizes`, in order of link and DN."""

    sizes: pd.DataFrame
    link: Ints
    size: Ints
    assumed: Flags


def _choices(sewers: Network, inputs: DesignInputs) -> Choices:
    offers, given = _offers(sewers, inputs), given_sewer_sizes(sewers, inputs)
    used = offers.any(axis=0)
    kind = given.sizes.groupby(
        ["material", "dn_mm", "pn_bar", "inner_mm", "wall_mm", *SECTION], dropna=False, sort=False
    ).ngroup()
    parts = (inputs.catalogue.pipes[used], given.sizes[~kind.duplicated()])
    sizes = pd.concat([part for part in parts if len(part)], ignore_index=True).astype(
        {"dn_mm": float, "pn_bar": float}
    )
    sizes = sizes.reindex(columns=sizes.columns.union(SECTION, sort=False))
    sizes = sizes.assign(
        gh_dn_mm=sizes["dn_mm"],
        gh_inner_mm=sizes["inner_mm"].astype(float),
        max_velocity_ms=highest_velocity(sizes, inputs.settings.sewer.max_velocity_ms, inputs),
        roughness_mm=inputs.settings.sewer.roughness_mm,
    )
    sizes = sizes.assign(nominal_mm=nominal_mm(sizes, inputs.settings.sewer))
    link, size = np.nonzero(offers[:, used])
    link, size = np.r_[link, kind.index].astype(np.int64), np.r_[size, used.sum() + kind].astype(np.int64)
    order = np.lexsort((sizes["dn_mm"].to_numpy()[size], link))
    return Choices(sizes, link[order], size[order], given.assumed)


def _slopes(sewers: Network, choices: Choices, settings: Sewer) -> tuple[Floats, Floats, Floats]:
    """Three slopes for each choice: the least for self-cleansing, the least for the allowed fill, and the greatest."""
    slopes = np.empty((3, len(choices.link)))
    for sizes, law in laws(choices.sizes, settings):
        rows = np.isin(choices.size, sizes)
        some = replace(choices, link=choices.link[rows], size=choices.size[rows])
        slopes[:, rows] = _slopes_by(law, sewers, some, settings)
    return slopes[0], slopes[1], slopes[2]


def _slopes_by(law: PartFullLaw, sewers: Network, choices: Choices, settings: Sewer) -> tuple[Floats, Floats, Floats]:
    link = choices.link
    dn, bore, fastest = (
        choices.sizes[name].to_numpy(float)[choices.size] for name in ("nominal_mm", "inner_mm", "max_velocity_ms")
    )
    bore, rough = bore / 1000, roughness_of(sewers, settings)[link]
    flow, low = sewers.link("gh_flow_lps")[link] / 1000, sewers.link("gh_min_flow_lps")[link] / 1000
    for_velocity = law.slope_for_velocity(low, limit_by_size(settings.min_velocity_ms, dn), bore, rough)
    cleansing = law.slope_for(settings.cleansing_velocity_ms / law.at_ratio(CLEANSING_SHARE)[1] + 0 * bore, bore, rough)
    for_cleansing = np.maximum(
        cleansing, np.where(is_large_flow(low * 1000, settings), for_velocity, settings.min_slope)
    )
    for_fill = law.slope_for(flow / law.flow_ratio(limit_by_size(settings.max_fill, dn)) / law.area(bore), bore, rough)
    return for_cleansing, for_fill, np.minimum(law.slope_for_velocity(flow, fastest, bore, rough), _STEEPEST)


def _options(sewers: Network, choices: Choices, fall: Floats, settings: Sewer) -> Options:
    """The choices that can keep the hydraulic rules, followed by the largest size as a last resort.

    `fall` is each link's fall where both its inverts are fixed.
    """
    link, step = choices.link, settings.level_step_m
    length, fall = sewers.link("gh_length_m")[link], fall[link]
    for_cleansing, for_fill, most = (slope * length for slope in _slopes(sewers, choices, settings))
    for_cleansing = np.maximum(np.ceil(for_cleansing / step - 1e-9), 1) * step
    least = np.maximum(for_cleansing, np.ceil(for_fill / step - 1e-9) * step)
    most = np.floor(most / step + 1e-9) * step
    able = least <= most
    # A fixed fall that is too flat or too steep is the user's: the size then need only hold the flow at it.
    fixed = fall > 0
    able[fixed] = (for_fill <= fall)[fixed]
    least[fixed], most[fixed] = np.minimum(least, fall)[fixed], np.maximum(most, fall)[fixed]

    largest = np.append(link[1:] != link[:-1], True)
    last_resort = np.flatnonzero(largest & (~able | (least > for_cleansing)))
    rows = np.r_[np.flatnonzero(able), last_resort]
    overfull = np.arange(len(rows)) >= able.sum()
    order = np.argsort(rows, kind="stable")
    rows, overfull = rows[order], overfull[order]
    least = np.where(overfull, for_cleansing[rows], least[rows])
    first = np.searchsorted(link[rows], np.arange(len(sewers.links) + 1))
    return Options(first, choices.size[rows], least, np.maximum(most[rows], least), overfull)


def _limits_of_smallest(sewers: Network, choices: Choices, settings: Sewer) -> tuple[Floats, Floats]:
    """For the smallest size that can serve each link: its greatest fall, and the least depth of its invert."""
    options = _options(sewers, choices, np.full(len(sewers.links), np.nan), settings)
    first = options.first[:-1]
    size = choices.sizes.iloc[options.size[first]]
    height = height_m(*(size[name].to_numpy(float) for name in ("dn_mm", "inner_mm", "wall_mm")))
    return options.most_fall[first], settings.min_cover_m + height


def is_steep(sewers: Network) -> Flags:
    """The designed links that run at their highest velocity."""
    return sewers.link("gh_velocity_ms") > 0.98 * sewers.link("gh_max_velocity_ms")


def steps_needed(sewers: Network, inputs: DesignInputs) -> Ints:
    """The number of reaches into which each steep link must be divided, so that no drop exceeds the greatest depth.

    Each of those reaches then drops by at most half the depth that is available.
    """
    settings, steps = inputs.settings.sewer, np.ones(len(sewers.links), np.int64)
    if not len(steps) or not (is_steep(sewers) & ~is_fixed(sewers)).any():
        return steps
    sewers = _with_provisional_values(sewers)
    most, shallowest = _limits_of_smallest(sewers, _choices(sewers, inputs), settings)
    ground, spare = sewers.node("gh_ground_m"), settings.max_depth_m - shallowest
    drop = ground[sewers.start] - ground[sewers.end] - most
    divided = (drop > spare) & (spare > 0) & np.isnan(np.add(*given_inverts(sewers)))
    room = np.maximum(sewers.link("gh_length_m") // _SHORTEST_REACH_M, 1)
    steps[divided] = np.minimum(np.ceil(2 * drop[divided] / spare[divided]), room[divided])
    return steps


def _fixed_inverts(sewers: Network, choices: Choices, settings: Sewer) -> tuple[Floats, Floats]:
    """The inverts that the search must keep.

    A pipe runs straight from a given level to the `invert_m` of its manhole, unless it would then lack a fall or its
    cover, or be too fast. A last reach does so whenever it falls.
    """
    (up, down), (line_up, line_down) = given_inverts(sewers), given_inverts(sewers, straight=True)
    fall = line_up - line_down
    if (np.isnan(up + down) & (fall > 0)).any():
        (most, shallowest), ground = _limits_of_smallest(sewers, choices, settings), sewers.ground
        depth = ground.level - line_up[ground.link] + fall[ground.link] * ground.share
        suits = (fall > 0) & (fall <= most) & (np.minimum.reduceat(depth, ground.offsets[:-1]) >= shallowest - 1e-6)
        stretch = np.cumsum(~np.isnan(up) | np.isnan(fall))
        straight = np.bincount(stretch, ~suits)[stretch] == 0
        up, down = np.where(straight, line_up, up), np.where(straight, line_down, down)
    outlet = sewers.node("invert_m")[sewers.end]
    return up, np.where(Drainage(sewers).last & np.isnan(down) & (outlet < up), outlet, down)


def _enough_dn(options: Options, sizes: Sizes, free: Flags) -> Floats:
    """For each reach, the DN beyond which no size is flatter, steeper or cheaper than those before it."""
    reach = np.repeat(np.arange(len(free)), np.diff(options.first))
    gains = pd.DataFrame({"flat": np.where(options.overfull, -np.inf, -options.least_fall), "steep": options.most_fall})
    before = gains.groupby(reach).cummax().groupby(reach).shift()
    cheaper = (sizes.pipe_eur_m[None] < sizes.pipe_eur_m[:, None]).any(axis=2) & (sizes.dn[None] > sizes.dn[:, None])
    useful = ~(gains <= before).all(axis=1).to_numpy() | ~free[reach]
    useful |= np.r_[False, cheaper[options.size[:-1], options.size[1:]]]
    return np.maximum.reduceat(sizes.dn[options.size] * useful, options.first[:-1])


def mean_ground(network: Network) -> Floats:
    """The mean level of the ground along each link."""
    ground = network.ground
    strips = np.maximum(np.diff(ground.share), 0) * (ground.level[1:] + ground.level[:-1]) / 2
    return np.bincount(ground.link[1:], strips, len(network.links)).astype(float)


def _reaches(sewers: Network, up: Floats, down: Floats, enough_dn: Floats) -> Reaches:
    tree, ground = Drainage(sewers).tree, sewers.ground
    inflow = tree.children[np.argsort(tree.parent[tree.children], kind="stable")]
    return Reaches(
        order=tree.order[::-1],
        following=tree.parent,
        length=sewers.link("gh_length_m"),
        mean_ground=mean_ground(sewers),
        up=up,
        down=down,
        aim=np.where(
            np.isnan(down), np.where(tree.parent < 0, sewers.node("invert_m")[sewers.end], up[tree.parent]), np.nan
        ),
        enough_dn=enough_dn,
        first_inflow=np.searchsorted(tree.parent[inflow], np.arange(len(up) + 1)),
        inflow=inflow,
        first_point=ground.offsets,
        share=ground.share,
        ground=ground.level,
    )


def _enlarged(sewers: Network, choices: Choices, reaches: Reaches, dn: Floats, fall: Floats, settings: Sewer) -> Flags:
    """The links that take a larger size than their flow needs, because a smaller one could not lie so flat."""
    arriving, offered = np.zeros(len(dn) + 1), choices.sizes["dn_mm"].to_numpy(float)[choices.size]
    np.maximum.at(arriving, reaches.following, dn)
    smaller = (offered < dn[choices.link]) & (offered >= arriving[choices.link])
    link = choices.link[smaller]
    for_cleansing, for_fill, _ = _slopes(sewers, replace(choices, link=link, size=choices.size[smaller]), settings)
    slope = (fall / reaches.length)[link]
    return np.isin(np.arange(len(dn)), link[(for_fill <= slope) & (slope < for_cleansing * (1 - 1e-6))])


def _with_provisional_values(sewers: Network) -> Network:
    """Give a provisional size and inverts to each fixed link that lacks them, so that the search can pass through it.

    No new sewer meets an invert that is made up here, since such a network is refused.
    """
    incomplete = is_fixed(sewers) & (~is_verified(sewers) | is_structure(sewers))
    if not incomplete.any():
        return sewers
    (up, down), links = given_inverts(sewers), sewers.links
    up = np.where(is_structure(sewers), sewers.link("gh_sill_m"), up)
    known = np.where(np.isnan(up) & np.isnan(down), sewers.node("gh_ground_m")[sewers.start], np.fmax(up, down))
    unsized = incomplete & ~has_size(sewers)
    return sewers.with_links(
        fid=np.where(incomplete, -1 - np.arange(len(links)), links["fid"]),
        invert_up_m=np.where(incomplete, np.where(np.isnan(up), known, up), links["invert_up_m"]),
        invert_down_m=np.where(incomplete, np.where(np.isnan(down), known, down), links["invert_down_m"]),
        inner_mm=np.where(unsized, _PROVISIONAL_MM, links["inner_mm"]),
        gh_shape=links["gh_shape"].mask(unsized, None),
    )


def design_sewers(sewers: Network, inputs: DesignInputs, cost_tables: CostTables = prices.cost_tables) -> Network:
    """Design the gravity links, which must have their largest and smallest flows: add sizes, inverts, depth and cost.

    `gh_assumed` marks the given sizes that name no one pipe, `gh_fixed` the links with a level that is the user's,
    and `gh_enlarged` those that are larger than their flow needs. What a fixed link lacks stays NaN.
    """
    fixed, (given_up, given_down) = is_fixed(sewers), given_inverts(sewers)
    drawn, sewers, unsized = sewers, _with_provisional_values(sewers), fixed & ~has_size(sewers)
    settings, choices = inputs.settings.sewer, _choices(sewers, inputs)
    dn, bore, wall = (choices.sizes[name].to_numpy(float) for name in ("dn_mm", "inner_mm", "wall_mm"))
    depths = np.arange(0, max(settings.max_depth_m, _TABLE_DEPTH_M) + 2 * DEPTH_STEP_M, DEPTH_STEP_M)
    nominal = choices.sizes["nominal_mm"].to_numpy(float)
    sizes = Sizes(nominal, bore / 1000, height_m(dn, bore, wall), *cost_tables(choices.sizes, depths, inputs))

    up, down = _fixed_inverts(sewers, choices, settings)
    options = _options(sewers, choices, up - down, settings)
    reaches = _reaches(sewers, up, down, _enough_dn(options, sizes, np.isnan(up) & np.isnan(down)))
    limits = Limits(float(settings.min_cover_m), float(settings.max_depth_m), float(settings.level_step_m))
    size, up, down = (choices.size, up, down) if fixed.all() else least_cost(reaches, options, sizes, limits)

    enlarged = _enlarged(sewers, choices, reaches, nominal[size], up - down, settings) & ~fixed
    up, down = np.where(fixed, given_up, up), np.where(fixed, given_down, down)
    chosen, depth = choices.sizes.iloc[size].reset_index(drop=True), reaches.mean_ground - (up + down) / 2
    chosen.loc[unsized, ["dn_mm", "inner_mm", "wall_mm", "pn_bar"]] = np.nan
    trench_sizes = chosen.assign(dn_mm=np.fmax(chosen["dn_mm"], chosen["gh_width_mm"].astype(float)))
    sewers = with_sizes(drawn, chosen.assign(installed_eur_m=prices.installed_eur_m(chosen, depth, inputs)))
    free_of_cost = is_existing(sewers) | is_structure(sewers)
    return sewers.with_links(
        **{name: np.where(free_of_cost, 0.0, sewers.link(name)) for name in ("gh_unit_eur_m", "gh_cost_eur")},
        gh_existing=is_existing(sewers),
        gh_sized=~fixed & ~has_size(sewers),
        gh_invert_up_m=np.round(up, 9),
        gh_invert_down_m=np.round(down, 9),
        gh_mean_depth_m=depth,
        gh_trench_width_m=prices.trench_width(trench_sizes, inputs),
        gh_assumed=choices.assumed,
        gh_enlarged=enlarged,
        gh_fixed=~np.isnan(reaches.up) | ~np.isnan(reaches.down) | (np.abs(down - reaches.aim) < 1e-6),
    )
