"""The findings of a study. Their places are in the project's CRS, as the stored tables are."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.findings import Findings, Rule
from geohydro.locale import Text
from geohydro.transient import remarks, rules
from geohydro.transient.analysis import Part, TransientAnalysis
from geohydro.transient.envelope import worst_of_each
from geohydro.transient.results import mean_adjustment
from geohydro.transient.stored import Stored

_COARSE_PCT = 10.0
_SAME_START_M = 0.25
_NAMED = Text("leave out --event to run the worst")
_MORE = Text("raise {setting.transient.closures} to run more")


def findings(study: TransientAnalysis, made: dict[str, pd.DataFrame], stored: Stored, named: bool) -> list[Findings]:
    events, adjustment = made["gh_transient_events"], mean_adjustment(made["gh_segments"], stored)
    failed = pd.DataFrame(study.failures, columns=["event", "node", "why"])
    some = named or study.passed_over > 0
    return [
        *(found for part in study.parts for found in (*_pressures(part), *_start(part))),
        _over_shortcut(made["gh_segments"], stored),
        *_vessels(made["gh_transient_vessels"], stored),
        _at_nodes(rules.NOT_RUN, failed["node"], stored, event=failed["event"], why=failed["why"]),
        _unsettled(events[~events["settled"]], stored),
        _overall(rules.COARSE, adjustment > _COARSE_PCT, stored, value=adjustment, limit=_COARSE_PCT),
        _overall(rules.NO_FRICTION, not stored.settings.transient.friction, stored),
        _overall(rules.SOME_EVENTS, some, stored, value=len(events), how=_NAMED if named else _MORE),
        *_remarks(study, stored),
    ]


def _unsettled(events: pd.DataFrame, stored: Stored) -> Findings:
    """The runs that a set duration cut short, the worst first, and those that were given up."""
    events = events.sort_values("missed_m", ascending=False, kind="stable")
    why = [remarks.cut_short(row.missed_m, row.needed_s) for row in events.itertuples()]
    values = {"event": events["event"], "value": events["duration_s"], "limit": events["needed_s"], "why": why}
    return _at_nodes(rules.UNSETTLED, events["node"], stored, **values)


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value.to_numpy() if isinstance(value, pd.Series) else value for name, value in values.items()}


def _at_nodes(rule: Rule, ids: Any, stored: Stored, **values: Any) -> Findings:
    """A node that is not in `gh_junctions`, such as a reducer, is shown at the first that is."""
    points = stored.nodes["geometry"].iloc[np.maximum(stored.nodes.index.get_indexer(list(ids)), 0)]
    return rule.at("nodes", ids, shapely.get_coordinates(points.to_numpy()), **_plain(values))


def _on_segments(rule: Rule, rows: Any, share: Any, stored: Stored, **values: Any) -> Findings:
    segments = stored.segments.iloc[rows]
    points = shapely.line_interpolate_point(segments["geometry"].to_numpy(), share, normalized=True)
    return rule.at("pipes", segments["pipe"], shapely.get_coordinates(points), **_plain(values))


def _overall(rule: Rule, broken: bool, stored: Stored, **values: Any) -> Findings:
    place = shapely.get_coordinates(stored.nodes["geometry"].to_numpy()[: int(broken)])
    return rule.at(None, [None] * int(broken), place, **values)


def _pressures(part: Part) -> list[Findings]:
    """One finding of a rule for each drawn pipe, where it is worst."""
    envelope, stations, stored = part.envelope, part.bench.stations, part.bench.stored
    pipe = stored.segments["pipe_fid"].to_numpy(np.int64)[stations.segment]
    share = stations.distance / stored.segments["gh_length_m"].to_numpy()[stations.segment]
    names = np.array([event.name for event in part.events], object)
    boils = envelope.lowest < stations.floor + 1e-3
    low = np.where(np.isin(pipe, pipe[boils]), 0, stations.least - envelope.lowest)
    checks = (
        (rules.CLASS, envelope.highest - stations.most, envelope.highest, stations.most, envelope.highest_event),
        (rules.VAPOUR, boils * 1.0, envelope.lowest, np.full(len(pipe), stations.floor), envelope.lowest_event),
        (rules.LOW, low, envelope.lowest, stations.least, envelope.lowest_event),
    )
    found = []
    for rule, excess, value, limit, event in checks:
        rows = worst_of_each(pipe, excess)
        rows = rows[excess[rows] > 1e-6]
        rows = rows[np.argsort(-excess[rows], kind="stable")]
        values = {"value": value[rows], "limit": limit[rows], "event": names[event[rows]]}
        found.append(_on_segments(rule, stations.segment[rows], share[rows], stored, **values))
    return found


def _start(part: Part) -> list[Findings]:
    """Where the model's own steady state is farthest from the design's, if the two should be the same."""
    stations, stored = part.bench.stations, part.bench.stored
    on_demand = stored.settings.system == "irrigation" and stored.settings.irrigation.demand == "clement"
    if on_demand or not stored.settings.transient.friction:
        return []
    first = worst_of_each(stations.segment, -stations.distance)
    segments = stored.segments.iloc[stations.segment[first]]
    own, designed = stations.steady[first], segments["gh_head_up_m"].to_numpy()
    one_way_tanks = stored.nodes.index[stored.nodes["tank_state"].isin(("full", "empty"))]
    one_way = (segments["gh_kind"] == "check_valve") | segments["from_node"].isin(one_way_tanks)
    apart = np.nan_to_num(np.abs(own - designed)) * ~one_way.to_numpy()
    rows = np.argsort(-apart)[: int(apart.max() > _SAME_START_M)]
    return [
        _on_segments(
            rules.OTHER_START, stations.segment[first][rows], 0.0, stored, value=own[rows], limit=designed[rows]
        )
    ]


def _over_shortcut(simulated: pd.DataFrame, stored: Stored) -> Findings:
    both = stored.segments.assign(value=simulated["gh_transient_max_m"].reindex(stored.segments["id"]).to_numpy())
    over = both[both["value"] > np.maximum(1.05 * both["gh_max_pressure_m"], both["gh_max_pressure_m"] + 0.5)]
    worst = over.loc[(over["value"] - over["gh_max_pressure_m"]).nlargest(1).index]
    values = {"value": worst["value"], "limit": worst["gh_max_pressure_m"], "count": over["pipe"].nunique()}
    return _on_segments(rules.OVER_SHORTCUT, worst.index, 0.5, stored, **values)


def _vessels(vessels: pd.DataFrame, stored: Stored) -> list[Findings]:
    if vessels.empty:
        return []
    vessels = vessels.assign(limit=vessels["volume_l"].fillna(0))
    checks = (
        (rules.EMPTIES, vessels["max_air_l"] > vessels["volume_l"], "max_air_l"),
        (rules.CHARGE, vessels["air_given"] == 0, "air_l"),
        (rules.SIZED, vessels["sized_l"] > 0, "sized_l"),
        (rules.NO_VESSEL, vessels["tried_l"].notna(), "tried_l"),
    )
    return [
        _at_nodes(rule, rows["node"], stored, value=rows[value], limit=rows["limit"], air=rows["sized_air_l"])
        for rule, rows, value in ((rule, vessels[where], value) for rule, where, value in checks)
    ]


def _remarks(study: TransientAnalysis, stored: Stored) -> list[Findings]:
    found = []
    for rule, left_out in ((rules.ASSUMED, False), (rules.LEFT_OUT, True)):
        remarks = [remark for remark in dict.fromkeys(study.remarks) if remark.left_out == left_out]
        at, on = [one for one in remarks if one.segment is None], [one for one in remarks if one.segment is not None]
        found.append(_at_nodes(rule, [one.node for one in at], stored, what=[one.what for one in at]))
        found.append(_on_segments(rule, [one.segment for one in on], 0.5, stored, what=[one.what for one in on]))
    return found
