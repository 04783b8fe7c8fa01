"""What the charts show, read from a project's result tables."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from itertools import cycle, groupby
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence

from ..messages import number, tr
from ..project import Project, Row
from ..route import Leg
from .chart import Plot, Series

_BLUE, _RED, _BROWN, _GREY, _ORANGE, _PURPLE = "#1f78c8", "#d7301f", "#8c6d46", "#555555", "#f08c00", "#8e44ad"
_COLOURS = (_BLUE, _RED, "#2e9e4f", _ORANGE, _PURPLE, _GREY)


def long_section(project: Project, legs: Sequence[Leg], junctions: Mapping[str, Row]) -> Plot:
    profile = _along(project, "gh_profile", "chainage_m", legs)
    simulated = _along(project, "gh_transient_envelope", "distance_m", legs)
    sewer = project.system == "sewer"

    def line(rows: Sequence[Row], column: str) -> list[tuple[float, float | None]]:
        return [(row["x"], row.get(column)) for row in rows]

    series = [Series(tr("Ground"), line(profile, "ground_m"), _BROWN, fill="#f3ebdd")]
    if sewer:
        series.append(Series(tr("Manholes"), _shafts(legs, junctions), _GREY, width=2.5))
        crowns = [(row["x"], _crown(row)) for row in profile]
        series.append(Series(tr("Crown"), crowns, "#222222", width=1))
        series.append(Series(tr("line of a long section|Invert"), line(profile, "invert_m"), "#222222", width=2))
    else:
        series.append(Series(tr("Pipe"), line(profile, "axis_m"), "#222222", width=2))
    series += [
        Series(tr("Head line"), line(profile, "head_m"), _BLUE, width=1.2 if sewer else 2),
        Series(tr("With surge"), line(profile, "max_head_m"), _RED, shown=not sewer),
        Series(tr("Class limit"), line(profile, "class_head_m"), _GREY, "dash", shown=not sewer),
        Series(tr("Simulated, highest"), line(simulated, "max_head_m"), _ORANGE),
        Series(tr("Simulated, lowest"), line(simulated, "min_head_m"), _PURPLE),
    ]
    runs = [(name, list(run)) for name, run in groupby(legs, key=lambda leg: _pipe_name(leg.segment))]
    return Plot(
        tr("Chainage, m"),
        tr("Level, m"),
        series,
        [(x, node) for x, node in _node_chainages(legs) if node in junctions],
        [(run[0].start_m, run[-1].end_m, name) for name, run in runs],
    )


def _node_chainages(legs: Sequence[Leg]) -> list[tuple[float, str]]:
    return [(0.0, legs[0].nodes[0]), *((leg.end_m, leg.nodes[1]) for leg in legs)]


def _shafts(legs: Sequence[Leg], junctions: Mapping[str, Row]) -> list[tuple[float, float | None]]:
    manholes = [(x, junctions[node]) for x, node in _node_chainages(legs) if junctions.get(node, {}).get("gh_manhole")]
    return [(x, level) for x, manhole in manholes for level in (manhole["gh_invert_m"], manhole["gh_ground_m"], None)]


def _along(project: Project, table: str, distance: str, legs: Sequence[Leg]) -> list[Row]:
    """A table's rows in the order of the section, each with its `x`. A leg that has none breaks the lines."""
    of_segment = defaultdict(list)
    for row in project.rows(table, "segment", [leg.segment["id"] for leg in legs]):
        of_segment[row["segment"]].append(row)
    rows: list[Row] = []
    for leg in legs:
        own = [{**row, "x": leg.chainage(row[distance])} for row in of_segment[leg.segment["id"]]]
        gap = [{"x": leg.start_m}] if leg.end_m > leg.start_m else []
        rows += (own if leg.forward else own[::-1]) or gap
    return rows


def _crown(row: Row) -> float | None:
    known = row.get("axis_m") is not None and row.get("invert_m") is not None
    return 2 * row["axis_m"] - row["invert_m"] if known else None


def _pipe_name(segment: Mapping[str, Any]) -> str:
    size, pressure_class = segment["gh_dn_mm"], segment["gh_pn_bar"]
    return " ".join(
        filter(None, [segment["gh_material"], size and f"Ø{size:.0f}", pressure_class and f"PN{pressure_class:g}"])
    )


def curves(project: Project) -> Iterator[tuple[str, str, Callable[[], Plot]]]:
    """Each further chart that the project has rows for: the command that made it, its title, and how to draw it."""
    kinds = (
        ("design", "gh_cost_curve", "source", tr("chart|Cost against head"), _cost_curve),
        ("design", "gh_system_curves", "station", tr("System curve"), _system_curve),
        ("transient", "gh_transient_series", "event", tr("Transient"), _pressure_history),
        ("reliability", "gh_reliability_curves", "source", tr("Reliability"), _reliability),
    )
    for command, table, key, title, draw in kinds:
        for name in dict.fromkeys(row[key] for row in project.rows(table, only=[key])):
            yield command, f"{title}: {name}", partial(_plot_of, project, table, key, name, draw)


def _plot_of(project: Project, table: str, key: str, name: str, draw: Callable[[Project, list[Row]], Plot]) -> Plot:
    return draw(project, project.rows(table, key, [name]))


def _points(rows: Iterable[Row], x: str, y: str) -> list[tuple[float, float | None]]:
    return sorted(((row[x], row[y]) for row in rows if row[x] is not None), key=lambda point: point[0])


def _cost_curve(project: Project, rows: list[Row]) -> Plot:
    def thousands(column: str) -> list[tuple[float, float | None]]:
        return [(x, y and y / 1000) for x, y in _points(rows, "head_m", column)]

    series = [
        Series(tr("Network"), thousands("network_eur"), _BLUE),
        Series(tr("Present cost"), thousands("present_eur"), _RED),
    ]
    chosen = [
        (row["head_m"], f"{tr('chosen head|Design')} {number(row['head_m'], 1)} m") for row in rows if row["chosen"]
    ]
    return Plot(tr("Head at the source, m"), tr("Thousand €"), series, chosen)


def _system_curve(project: Project, rows: list[Row]) -> Plot:
    series = [
        Series(tr("system curve|System"), _points(rows, "flow_lps", "system_head_m"), _BLUE),
        Series(tr("Pump"), _points(rows, "flow_lps", "pump_head_m"), _RED),
    ]
    duty = _points(project.rows("gh_stations", "station", [rows[0]["station"]]), "flow_lps", "pump_head_m")
    series.append(Series(tr("Duty point"), duty, _GREY, width=2.5))
    return Plot(tr("Flow, L/s"), tr("Pump head, m"), series)


def _grouped(rows: list[Row], key: str, name: Callable[..., str], x: str, y: str) -> list[Series]:
    values = dict.fromkeys(row[key] for row in rows)
    return [
        Series(name(value), _points((row for row in rows if row[key] == value), x, y), colour)
        for value, colour in zip(values, cycle(_COLOURS))
    ]


def _pressure_history(project: Project, rows: list[Row]) -> Plot:
    series = _grouped(rows, "node", str, "time_s", "pressure_m")
    return Plot(tr("Time, s"), tr("Pressure, m"), series)


def _reliability(project: Project, rows: list[Row]) -> Plot:
    source = rows[0]["source"]
    series = _grouped(rows, "share", lambda share: tr("{percent} % served", percent=100 * share), "flow_lps", "head_m")
    figures = project.rows("gh_summary", "feature", [source])
    flows = [row["value"] for row in figures if row["key"] == "reliability_design_lps"]
    heads = [row["gh_head_m"] for row in project.rows("gh_junctions", "id", [source])]
    series.append(Series(tr("point on a curve|Design"), list(zip(flows, heads)), "#000000", width=2.5))
    return Plot(tr("Flow, L/s"), tr("Head at the source, m"), series)
