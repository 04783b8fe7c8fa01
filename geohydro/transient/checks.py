"""The findings of a transient analysis. Their places are in the coordinates of the design's geometries."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.findings import Findings, Rule
from geohydro.locale import Text
from geohydro.transient import remarks, rules
from geohydro.transient.analysis import Subnetwork, TransientAnalysis
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.envelope import worst_of_each
from geohydro.transient.results import mean_adjustment

_COARSE_PCT = 10.0
_SAME_START_M = 0.25
_NAMED = Text("leave out {option.event} to run the worst")
_MORE = Text("raise {setting.transient.closures} to run more")


def findings(
    analysis: TransientAnalysis, tables: dict[str, pd.DataFrame], design: DesignedNetwork, named: bool
) -> list[Findings]:
    events, adjustment = tables["gh_transient_events"], mean_adjustment(tables["gh_segments"], design)
    failed = pd.DataFrame(analysis.failures, columns=["event", "node", "why"])
    some = named or analysis.closures_not_run > 0
    return [
        *(found for part in analysis.parts for found in (*_pressures(part), *_start(part))),
        _over_shortcut(tables["gh_segments"], design),
        *_vessels(tables["gh_transient_vessels"], design),
        _at_nodes(rules.NOT_RUN, failed["node"], design, event=failed["event"], why=failed["why"]),
        _unsettled(events[~events["settled"]], design),
        _overall(rules.COARSE, adjustment > _COARSE_PCT, design, value=adjustment, limit=_COARSE_PCT),
        _overall(rules.NO_FRICTION, not design.settings.transient.friction, design),
        _overall(rules.SOME_EVENTS, some, design, value=len(events), how=_NAMED if named else _MORE),
        *_remarks(analysis, design),
    ]


def _unsettled(events: pd.DataFrame, design: DesignedNetwork) -> Findings:
    """The runs that a set duration cut short, the worst first, and those that were given up."""
    events = events.sort_values("missed_m", ascending=False, kind="stable")
    why = [remarks.cut_short(row.missed_m, row.needed_s) for row in events.itertuples()]
    values = {"event": events["event"], "value": events["duration_s"], "limit": events["needed_s"], "why": why}
    return _at_nodes(rules.UNSETTLED, events["node"], design, **values)


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value.to_numpy() if isinstance(value, pd.Series) else value for name, value in values.items()}


def _at_nodes(rule: Rule, ids: Any, design: DesignedNetwork, **values: Any) -> Findings:
    """A node that is not in `gh_junctions`, such as a reducer, is shown at the first that is."""
    points = design.nodes["geometry"].iloc[np.maximum(design.nodes.index.get_indexer(list(ids)), 0)]
    return rule.at("nodes", ids, shapely.get_coordinates(points.to_numpy()), **_plain(values))


def _on_segments(rule: Rule, rows: Any, share: Any, design: DesignedNetwork, **values: Any) -> Findings:
    segments = design.segments.iloc[rows]
    points = shapely.line_interpolate_point(segments["geometry"].to_numpy(), share, normalized=True)
    return rule.at("pipes", segments["pipe"], shapely.get_coordinates(points), **_plain(values))


def _overall(rule: Rule, broken: bool, design: DesignedNetwork, **values: Any) -> Findings:
    place = shapely.get_coordinates(design.nodes["geometry"].to_numpy()[: int(broken)])
    return rule.at(None, [None] * int(broken), place, **values)


def _pressures(part: Subnetwork) -> list[Findings]:
    """One finding of a rule for each drawn pipe, where it is worst."""
    envelope, stations, design = part.envelope, part.setup.stations, part.setup.design
    pipe = design.segments["pipe_fid"].to_numpy(np.int64)[stations.segment]
    share = stations.distance / design.segments["gh_length_m"].to_numpy()[stations.segment]
    names = np.array([event.name for event in part.events], object)
    boils = envelope.lowest < stations.floor + 1e-3
    low = np.where(np.isin(pipe, pipe[boils]), 0, stations.min_allowed - envelope.lowest)
    checks = (
        (
            rules.CLASS,
            envelope.highest - stations.max_allowed,
            envelope.highest,
            stations.max_allowed,
            envelope.highest_event,
        ),
        (rules.VAPOUR, boils * 1.0, envelope.lowest, np.full(len(pipe), stations.floor), envelope.lowest_event),
        (rules.LOW, low, envelope.lowest, stations.min_allowed, envelope.lowest_event),
    )
    found = []
    for rule, excess, value, limit, event in checks:
        rows = worst_of_each(pipe, excess)
        rows = rows[excess[rows] > 1e-6]
        rows = rows[np.argsort(-excess[rows], kind="stable")]
        values = {"value": value[rows], "limit": limit[rows], "event": names[event[rows]]}
        found.append(_on_segments(rule, stations.segment[rows], share[rows], design, **values))
    return found


def _start(part: Subnetwork) -> list[Findings]:
    """Where the model's own steady state is farthest from the design's, if the two should be the same."""
    stations, design = part.setup.stations, part.setup.design
    on_demand = design.settings.system == "irrigation" and design.settings.irrigation.demand == "clement"
    if on_demand or not design.settings.transient.friction:
        return []
    first = worst_of_each(stations.segment, -stations.distance)
    segments = design.segments.iloc[stations.segment[first]]
    own, designed = stations.steady[first], segments["gh_head_up_m"].to_numpy()
    one_way_tanks = design.nodes.index[design.nodes["tank_state"].isin(("full", "empty"))]
    one_way = (segments["gh_kind"] == "check_valve") | segments["from_node"].isin(one_way_tanks)
    apart = np.nan_to_num(np.abs(own - designed)) * ~one_way.to_numpy()
    rows = np.argsort(-apart)[: int(apart.max() > _SAME_START_M)]
    return [
        _on_segments(
            rules.OTHER_START, stations.segment[first][rows], 0.0, design, value=own[rows], limit=designed[rows]
        )
    ]


def _over_shortcut(simulated: pd.DataFrame, design: DesignedNetwork) -> Findings:
    both = design.segments.assign(value=simulated["gh_transient_max_m"].reindex(design.segments["id"]).to_numpy())
    over = both[both["value"] > np.maximum(1.05 * both["gh_max_pressure_m"], both["gh_max_pressure_m"] + 0.5)]
    worst = over.loc[(over["value"] - over["gh_max_pressure_m"]).nlargest(1).index]
    values = {"value": worst["value"], "limit": worst["gh_max_pressure_m"], "count": over["pipe"].nunique()}
    return _on_segments(rules.OVER_SHORTCUT, worst.index, 0.5, design, **values)


def _vessels(vessels: pd.DataFrame, design: DesignedNetwork) -> list[Findings]:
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
        _at_nodes(rule, rows["node"], design, value=rows[value], limit=rows["limit"], air=rows["sized_air_l"])
        for rule, rows, value in ((rule, vessels[where], value) for rule, where, value in checks)
    ]


def _remarks(analysis: TransientAnalysis, design: DesignedNetwork) -> list[Findings]:
    found = []
    for rule, left_out in ((rules.ASSUMED, False), (rules.LEFT_OUT, True)):
        remarks = [remark for remark in dict.fromkeys(analysis.remarks) if remark.left_out == left_out]
        at, on = [one for one in remarks if one.segment is None], [one for one in remarks if one.segment is not None]
        found.append(_at_nodes(rule, [one.node for one in at], design, what=[one.what for one in at]))
        found.append(_on_segments(rule, [one.segment for one in on], 0.5, design, what=[one.what for one in on]))
    return found
