"""The findings on pressure pipes along their whole profile."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geohydro.findings import Findings, Rule
from geohydro.hydraulics import GRAVITY, METRES_PER_BAR, Flags, Floats
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Results
from geohydro.settings import Settings
from geohydro.settings.works import Works
from geohydro.works import rules
from geohydro.works.profile import Profile, is_new, least_slopes, lowest_head, optional_column, outer_m
from geohydro.works.runs import Runs

_SLACK_M = 5e-3
_LEAST_FLAT_M = 20.0
"""A flat stretch up to this length is not reported. It is a few lengths of pipe, whose slope is set on site."""
_BEND_GRADE_M, _VERTICAL_BEND_DEG = 15.0, 11.25
_BEDDING, _LAG = 0.1, 1.5
_NEAREST_WHEEL_M = 0.6
"""The least cover for which the wheel load is computed. Boussinesq's point load grows without bound toward the surface,
but a tyre's pressure does not.
"""


def pressure_findings(
    network: Network, profile: Profile, steady: Floats, worst: Floats, settings: Settings
) -> list[Findings]:
    """The findings on the class and the head line of each pipe.

    `steady` and `worst` are the highest heads at each point, without surge and with it.
    """
    rated, link = network.link("gh_pn_bar") * METRES_PER_BAR, profile.link
    static, surge, low = steady - profile.axis, worst - profile.axis, lowest_head(network, profile) - profile.axis
    at_rest, in_surge, ridge = profile.peak(static), profile.peak(surge), profile.peak(-low)
    allowed, over = rated * (1 + settings.surge.tolerance), static[at_rest] > rated + _SLACK_M
    surged = profile.highest(worst - steady) > 0
    share, pn = profile.share, rated / METRES_PER_BAR
    above_head_line = (low[ridge] < -_SLACK_M) & is_open(network)[link[ridge]]
    return [
        rules.CLASS_STATIC.on_links(network, over, share[at_rest], value=static[at_rest], limit=rated, pn=pn),
        rules.CLASS_SURGE.on_links(
            network,
            surged & (surge[in_surge] > allowed + _SLACK_M),
            share[in_surge],
            value=surge[in_surge],
            limit=allowed,
            pn=pn,
        ),
        _counted_finding(rules.CLASS_UNKNOWN, network, np.isnan(rated), surge[in_surge]),
        rules.HEAD_LINE.on_links(
            network, above_head_line, share[ridge], value=low[ridge], limit=0.0, axis=profile.axis[ridge]
        ),
    ]


def _counted_finding(rule: Rule, network: Network, where: Flags, value: Floats) -> Findings:
    """One finding for all the marked links, on the one with the highest value."""
    rows = np.flatnonzero(where)
    count = network.links["fid"].iloc[rows].nunique()
    return rule.on_links(network, rows[np.argsort(-value[rows])[:1]], value=value, count=count)


def laying_checks(network: Network, profile: Profile, inputs: DesignInputs) -> Results:
    """Check cover, depth, slope and ring deflection, and add each link's deflection and mean depth of trench."""
    works, new, outer = inputs.settings.works, is_new(network), outer_m(network)
    depth = profile.ground - profile.axis
    shallowest, deepest = profile.peak(-depth), profile.peak(depth)
    cover, trench = depth[shallowest] - outer / 2, depth[deepest] + outer / 2 + works.bed_m

    covers = np.array([cover, depth[deepest] - outer / 2])
    rings = ring_checks(network, covers, profile.share[np.array([shallowest, deepest])], inputs)

    def on(rule: Rule, where: Flags, point: Any, value: Floats, limit: float) -> Findings:
        return rule.on_links(network, where, profile.share[point], value=value, limit=limit)

    of_new = [
        on(rules.COVER, new & (cover < works.cover_m - _SLACK_M), shallowest, cover, works.cover_m),
        on(rules.DEPTH, new & (trench > works.max_depth_m + _SLACK_M), deepest, trench, works.max_depth_m),
        _flat_stretches(network, profile, inputs.settings),
    ]
    mean_trench_depth = profile.mean(np.maximum(depth + (outer / 2 + works.bed_m)[profile.link], 0))
    network = rings.network.with_links(gh_trench_depth_m=np.where(new, mean_trench_depth, np.nan))
    return Results(network, [*(of_new if new.any() else []), *rings.findings])


def ring_checks(network: Network, covers: Floats, shares: Floats, inputs: DesignInputs) -> Results:
    """The ring deflection of the flexible links, as their results and findings.

    `covers` has two rows, the least and the greatest cover of each link, and `shares` their places along it. A rule is
    recorded only if some link was checked against it.
    """
    works, material, links = inputs.settings.works, network.links["gh_material"], np.arange(len(network.links))
    flexible = inputs.catalogue.material(material, "flexible") == 1
    wall, modulus = optional_column(network, "gh_wall_mm") / 1000, inputs.catalogue.material(material, "modulus_gpa")
    both = deflection_pct(covers, outer_m(network), wall, modulus, works)
    worst = np.where(both[0] > both[1], 0, 1), links
    deflection, limit = np.where(flexible, both[worst], np.nan), works.max_deflection_pct
    checked, findings = ~np.isnan(deflection), []
    if checked.any():
        too_much = deflection > limit
        findings.append(rules.DEFLECTION.on_links(network, too_much, shares[worst], value=deflection, limit=limit))
    if flexible.any():
        findings.append(_counted_finding(rules.WALL_UNKNOWN, network, flexible & ~checked, network.link("gh_dn_mm")))
    cover = np.where(checked, covers[worst], np.nan)
    return Results(network.with_links(gh_deflection_pct=deflection, gh_deflection_cover_m=cover), findings)


def deflection_pct(cover: Floats, outer: Floats, wall: Floats, modulus_gpa: Floats, works: Works) -> Floats:
    """Spangler's Iowa formula: δ/D = K (L γ h + p) / (8 S + 0.061 E'), with K = 0.1, L = 1.5 and S = E e³ / (12 D³).

    p = 3 P / (2 π h²) is the wheel's load at the crown. PE 400 with a wall of 23.7 mm under 1 m deflects 1.78 %.
    """
    stiffness_kpa = modulus_gpa * 1e6 * (wall / (outer - wall)) ** 3 / 12
    soil_kpa = works.soil_t_m3 * GRAVITY * np.maximum(cover, 0)
    wheel_kpa = 3 * works.wheel_load_kn / (2 * np.pi * np.maximum(cover, _NEAREST_WHEEL_M) ** 2)
    return 100 * _BEDDING * (_LAG * soil_kpa + wheel_kpa) / (8 * stiffness_kpa + 61 * works.soil_modulus_mpa)


def _flat_stretches(network: Network, profile: Profile, settings: Settings) -> Findings:
    """One finding for each group of joined pipes that lie flatter than they should, on the longest of them."""
    rising, falling = least_slopes(settings)
    run, rise = np.diff(profile.chainage), np.diff(profile.axis)
    least = np.where(rise >= 0, rising, falling)
    step = np.flatnonzero((run > 0) & (np.abs(rise) < least * run - 1e-7))
    step = step[is_new(network)[profile.link[step]]]
    link = profile.link[step]
    length = np.bincount(link, run[step], len(network.links))
    pieces = (np.ones(len(link)), (network.start[link], network.end[link]))
    stretch = connected_components(coo_array(pieces, shape=(len(network.nodes),) * 2), directed=False)[1][network.start]
    total = np.bincount(stretch, length)[stretch]

    order = np.lexsort((-run[step], -length[link], stretch[link]))
    step = step[order[np.diff(stretch[link][order], prepend=-1) > 0]]
    step = step[total[profile.link[step]] > _LEAST_FLAT_M]
    link = profile.link[step]
    return rules.SLOPE.at(
        "pipes",
        network.links["pipe"].iloc[link],
        network.lines.at(link, (profile.share[step] + profile.share[step + 1]) / 2),
        value=1000 * np.abs(rise[step]) / run[step],
        limit=1000 * least[step],
        length=total[link],
    )


def vertical_bends(network: Network, profile: Profile, runs: Runs) -> Findings:
    """The sharpest turn of each new link in its long section, where that takes a bend."""
    before, after = runs.grades(_BEND_GRADE_M)
    angle = runs.on_profile(np.nan_to_num(np.degrees(np.abs(np.arctan(before) - np.arctan(after)))))
    angle[profile.first] = 0  # the link before has this point too
    point = profile.peak(angle)
    sharp = (angle[point] >= _VERTICAL_BEND_DEG) & is_new(network)
    values = {"value": angle[point], "limit": _VERTICAL_BEND_DEG}
    return rules.VERTICAL_BEND.on_links(network, sharp, profile.share[point], **values)
