"""The lengths in which new pipes are tested, their test pressures, and the pressures for which thrusts are taken.

Irrigation follows circular Δ22200/1977, §10.2. Town mains and rising mains follow EN 805.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.findings import Findings
from geohydro.hydraulics import METRES_PER_BAR, Flags, Floats, Ints
from geohydro.network.lines import spread
from geohydro.network.model import Network
from geohydro.results import Results
from geohydro.settings import Settings
from geohydro.settings.works import Works
from geohydro.works import rules
from geohydro.works.profile import Profile, is_new
from geohydro.works.runs import Runs

CLASS_FACTOR = 1.5
"""In a test, a pipe is taken to bear this many times its class."""
_EN_805_TOP_FACTOR = 1.1
_SLACK_M = 1e-6
_OVERLOAD_M = 0.01


@dataclass(frozen=True)
class PressureTest:
    """How a length of pipe is tested. Both factors multiply its highest pressure, with or without surge."""

    with_surge: bool
    factor: float
    margin_m: float
    """The most by which the test pressure may exceed the highest pressure."""
    top_factor: float

    @classmethod
    def of(cls, settings: Settings) -> "PressureTest":
        works = settings.works
        if settings.system == "irrigation":
            return cls(False, works.test_factor, np.inf, works.test_top_factor)
        top = _EN_805_TOP_FACTOR if works.test_top_factor == Works().test_top_factor else works.test_top_factor
        return cls(True, works.test_factor, works.test_margin_bar * METRES_PER_BAR, top)

    def at_lowest_point(self, pressure_m: Floats) -> Floats:
        """The test pressure at the lowest point. By EN 805, 60 m is tested at 90 m, and 120 m at 170 m."""
        return np.minimum(self.factor * pressure_m, pressure_m + self.margin_m)


@dataclass(frozen=True)
class _Pieces:
    """The test sections, cut wherever one link ends and the next begins."""

    section: Ints
    link: Ints
    start: Floats
    lowest: Floats

    @classmethod
    def of(cls, profile: Profile, runs: Runs, start: Floats, end: Floats) -> "_Pieces":
        link = profile.link[runs.point]
        cuts = np.unique(np.r_[start, end, runs.measure[np.diff(link, prepend=-1) != 0]])
        middle = (cuts[:-1] + cuts[1:]) / 2
        section = np.searchsorted(start, middle) - 1
        kept = (middle < np.append(end, -np.inf)[section]) & (np.diff(cuts) > 4 * _SLACK_M)
        (depth,) = _highest(runs, cuts[:-1][kept], cuts[1:][kept], -runs.axis)
        return cls(section[kept], link[np.searchsorted(runs.measure, middle[kept]) - 1], cuts[:-1][kept], -depth)

    def change_of_class(self, rated: Floats, sections: int) -> Floats:
        """For each section, the first measure at which the class changes; NaN if it has one class."""
        changes = (np.diff(self.section) == 0) & (np.diff(np.nan_to_num(rated)[self.link]) != 0)
        first = np.full(sections, np.nan)
        np.fmin.at(first, self.section[1:][changes], self.start[1:][changes])
        return first


def pressure_tests(
    network: Network, profile: Profile, runs: Runs, steady_head: Floats, worst_head: Floats, settings: Settings
) -> tuple[Results, Floats]:
    """`gh_test_sections`, and for each link the pressure for which its thrusts are taken.

    The heads are the highest at each point of the profile, without surge and with it. A run is cut into equal lengths.
    One is halved while its highest point sees too little of the test, and cut where the class changes if the test
    would overload one of its pipes. Thrusts are taken at the test factor times the class, or at the test if higher.
    """
    works, test, rated = settings.works, PressureTest.of(settings), network.link("gh_pn_bar") * METRES_PER_BAR
    pressures = [np.maximum(head - profile.axis, 0) for head in (steady_head, worst_head)]
    series = (*(pressure[runs.point] for pressure in pressures), runs.axis, -runs.axis)
    start, end = _equal_lengths(network, profile, runs, works.test_length_m)
    while True:
        static, with_surge_m, highest, depth = _highest(runs, start, end, *series)
        design = with_surge_m if test.with_surge else static
        tested, required = test.at_lowest_point(design), test.top_factor * design
        top = tested - (highest + depth)
        weak = top < required - _SLACK_M
        pieces = _Pieces.of(profile, runs, start, end)
        pressure_on_pipe = (tested - depth)[pieces.section] - pieces.lowest
        overloaded = np.bincount(
            pieces.section, pressure_on_pipe > CLASS_FACTOR * rated[pieces.link] + _OVERLOAD_M, len(start)
        )
        halved = weak & (tested > required) & (end - start >= 2 * works.least_test_length_m - _SLACK_M)
        cuts = np.where(overloaded > 0, pieces.change_of_class(rated, len(start)), np.nan)
        cuts = np.where(np.isnan(cuts) & halved, (start + end) / 2, cuts)
        if not len(cuts := cuts[~np.isnan(cuts)]):
            break
        start, end = np.sort(np.r_[start, cuts]), np.sort(np.r_[end, cuts])

    rows = _located(network, profile, runs, start, end).assign(
        lowest_m=-depth,
        highest_m=highest,
        static_pressure_m=static,
        design_pressure_m=with_surge_m if test.with_surge else np.nan,
        test_pressure_m=tested,
        top_pressure_m=top,
        top_required_m=required,
    )
    in_test = np.full(len(rated), np.nan)
    np.fmax.at(in_test, pieces.link, pressure_on_pipe)
    findings = (
        [] if rows.empty else [_weak_tops(network, profile, runs, rows, start, weak), _overloads(network, in_test)]
    )
    # A new fitting may stand on an existing pipe with no class, which is in no test section.
    unrated = test.at_lowest_point(profile.highest(pressures[test.with_surge]))
    thrust = np.fmax(np.where(np.isnan(rated), unrated, test.factor * rated), in_test)
    return Results(network, findings, {"gh_test_sections": rows}), thrust


def _equal_lengths(network: Network, profile: Profile, runs: Runs, longest: float) -> tuple[Floats, Floats]:
    """The measures at the start and the end of the equal parts of each new run."""
    new = np.flatnonzero(np.bincount(runs.run, is_new(network)[profile.link[runs.point]]))
    start, end = runs.start[new], runs.end[new]
    counts = np.maximum(np.ceil((end - start) / longest - 1e-3), 1).astype(np.int64)
    run, rank = spread(counts)
    length = ((end - start) / counts)[run]
    return start[run] + rank * length, start[run] + (rank + 1) * length


def _located(network: Network, profile: Profile, runs: Runs, start: Floats, end: Floats) -> pd.DataFrame:
    """The id of each test section, and the segment and chainage at which it starts and ends."""
    ids = network.links["id"].to_numpy(object)
    ends: dict[str, np.ndarray] = {}
    for name, measure, inward in (("from", start, _SLACK_M), ("to", end, -_SLACK_M)):
        place = np.maximum(np.searchsorted(runs.measure, measure + inward) - 1, 0)
        point = runs.point[place]
        chainage = np.maximum((profile.chainage[point] + measure - runs.measure[place]).round(6), 0)
        ends |= {f"{name}_segment": ids[profile.link[point]], f"{name}_chainage_m": chainage}
    return pd.DataFrame({"id": [f"T{number + 1}" for number in range(len(start))], **ends, "length_m": end - start})


def _weak_tops(
    network: Network, profile: Profile, runs: Runs, rows: pd.DataFrame, start: Floats, weak: Flags
) -> Findings:
    """One finding for all the sections whose highest point sees too little of the test pressure.

    Every gravity main has such a section beside its tank, where the pressure is next to nothing.
    """
    top, required = rows["top_pressure_m"].to_numpy(), rows["top_required_m"].to_numpy()
    worst = np.argsort(np.where(weak, top - required, 0))[: int(weak.any())]
    point = runs.point[np.searchsorted(runs.measure, start[worst] + _SLACK_M)]
    return rules.TEST_TOP.at(
        "pipes",
        network.links["pipe"].iloc[profile.link[point]],
        network.lines.at(profile.link[point], profile.share[point]),
        value=top[worst],
        limit=required[worst],
        section=rows["id"].to_numpy()[worst],
        count=weak.sum(),
    )


def _overloads(network: Network, in_test: Floats) -> Findings:
    pn = network.link("gh_pn_bar")
    limit = CLASS_FACTOR * pn * METRES_PER_BAR
    return rules.TEST_CLASS.on_links(network, in_test > limit + _OVERLOAD_M, value=in_test, limit=limit, pn=pn)


def _highest(runs: Runs, start: Floats, end: Floats, *series: Floats) -> list[Floats]:
    """The highest of each series between each two measures, without the links that only touch them."""
    start, end = start + _SLACK_M, end - _SLACK_M
    bounds = np.searchsorted(runs.measure, np.column_stack([start, end]).ravel())
    some = bounds[1::2] > bounds[::2]
    found = []
    for values in series:
        inside = np.where(some, np.maximum.reduceat(np.append(values, 0), bounds)[::2], -np.inf)
        at_ends = np.maximum(np.interp(start, runs.measure, values), np.interp(end, runs.measure, values))
        found.append(np.maximum(inside, at_ends))
    return found
