"""The plan of a network: whole, in sheets, or coloured by pressure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.fields.inputs import NODE_KINDS
from geohydro.fields.works import FITTING_KINDS
from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.report.context import ReportContext
from geohydro.report.document import Picture
from geohydro.report.drawing.labels import Labeller
from geohydro.report.drawing.legend import LEGEND_ROW_MM, Entry, legend
from geohydro.report.drawing.sketch import WIDE_MM, Sketch, as_svg, round_scale
from geohydro.report.sizes import short_sizes
from geohydro.report.typography import shortened

_UPRIGHT_MM, _WIDE_MM = np.array([177.6, 222.0]), np.array([WIDE_MM, 136.0])
_MARGIN_MM = 8.0
_PIPES_TO_A_SHEET = 20
_LEGIBLE_MM = 6.0
"""The length on paper of the middling pipe, from which a plan is labelled."""
_FILLING = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
_DEVICES = ("valve", "relief", "air_valve", "washout", "reducer")
_PIPES = {
    "PIPES": Text("New pipe"),
    "PIPES_EXISTING": Text("Existing pipe"),
    "RISING_MAINS": Text("Rising main"),
}
_NAMES = {**NODE_KINDS, **FITTING_KINDS, "block": Text("Thrust block")}


@dataclass(frozen=True)
class Plan:
    """What a plan shows, in one system of coordinates.

    `pipes` has `id`, `geometry`, `layer`, `flows`, and the labels `full`, `short` and `length`. `points` has `x`, `y`,
    `layer` and `kind`, a node's `name` and a device's `segment`.
    """

    pipes: pd.DataFrame
    points: pd.DataFrame

    @classmethod
    def of(cls, report: ReportContext, *, for_cad: bool) -> "Plan":
        """In the project's CRS and with the blocks for CAD; else in metres."""
        shapes = (lambda rows: rows["geometry"].to_numpy()) if for_cad else report.in_metres
        rows = report.pipes
        rising = rows["gh_kind"].eq("rising_main") if report.system == "sewer" else False
        pipes = {
            "id": rows["id"],
            "geometry": shapes(rows),
            "layer": np.select([rows["gh_existing"].eq(True), rising], ["PIPES_EXISTING", "RISING_MAINS"], "PIPES"),
            "flows": rows["gh_flow_lps"] > 0,
            "full": rows["size"],
            "short": short_sizes(rows),
            "length": [f"L={report.number(length, 1)} m" for length in rows["gh_length_m"]],
        }
        points = _points(report, for_cad)
        x, y = shapely.get_coordinates(shapes(points)).T
        return cls(pd.DataFrame(pipes).set_index("id", drop=False), points.drop(columns="geometry").assign(x=x, y=y))

    @property
    def bounds(self) -> Floats:
        places = self.points[["x", "y"]].to_numpy()
        places = np.concatenate([places, shapely.total_bounds(self.pipes["geometry"].to_numpy()).reshape(2, 2)])
        return np.concatenate([places.min(axis=0), places.max(axis=0)])

    @property
    def middling_length(self) -> float:
        lengths = shapely.length(self.pipes["geometry"].to_numpy())
        return float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0

    def on_paper(self, origin: Floats, per_mm: float, size: Floats | None = None) -> "Plan":
        """In millimetres from `origin`, and only what lies within `size` if that is given."""
        pipes, points = self.pipes, self.points
        lines = pipes["geometry"].to_numpy()
        if size is not None:
            window = (*origin, *(origin + size * per_mm))
            lines, rows = shapely.get_parts(shapely.clip_by_rect(lines, *window), return_index=True)
            pipes = pipes.iloc[rows]
            points = points[points["x"].between(window[0], window[2]) & points["y"].between(window[1], window[3])]
        pipes = pipes.assign(geometry=shapely.transform(lines, lambda xy: (xy - origin) / per_mm))
        return Plan(pipes, points.assign(x=(points["x"] - origin[0]) / per_mm, y=(points["y"] - origin[1]) / per_mm))

    def entries(self, report: ReportContext) -> list[Entry]:
        """The legend of what is on it."""
        lines = [
            Entry(layer, "", name.say(report.language))
            for layer, name in _PIPES.items()
            if (self.pipes["layer"] == layer).any()
        ]
        kinds = self.points.drop_duplicates("kind")
        return lines + [
            Entry(layer, kind, _NAMES[kind].say(report.language))
            for layer, kind in zip(kinds["layer"], kinds["kind"], strict=True)
        ]


def _points(report: ReportContext, with_blocks: bool) -> pd.DataFrame:
    """The blocks, the nodes, and the devices that no node's own symbol shows."""
    nodes, fittings = report.nodes, report["gh_fittings"]
    kinds = nodes["kind"]
    if report.system == "sewer":
        kinds = kinds.mask(nodes["gh_manhole"].notna() & kinds.eq("junction"), "manhole")
    on_own_node = fittings["kind"].to_numpy() == kinds.reindex(fittings["node"]).to_numpy()
    parts = [
        fittings[fittings["block"].notna() & with_blocks].assign(layer="BLOCKS", kind="block", segment=None),
        nodes.assign(layer="NODES", kind=kinds, name=nodes["id"]),
        fittings[fittings["kind"].isin(_DEVICES) & ~on_own_node].assign(layer="DEVICES"),
    ]
    if report.system == "supply":  # pumps and control valves may be drawn as lines
        lines = report.segments[~report.segments["gh_kind"].isin(["pipe", "placeholder"])]
        middles = shapely.line_interpolate_point(lines["geometry"].to_numpy(), 0.5, normalized=True)
        kinds = lines["gh_kind"].where(lines["gh_kind"] == "pump", "valve")
        parts.append(lines.assign(layer="DEVICES", kind=kinds, segment=lines["id"], geometry=middles))
    columns = ["layer", "kind", "name", "segment", "geometry"]
    return pd.concat([part.reindex(columns=columns).astype(object) for part in parts], ignore_index=True)


def drawn(plan: Plan, *, details: bool) -> Sketch:
    """The lines and symbols of a plan that is on paper. Without `details`, only its pipes, sources and outfalls."""
    sketch, points = Sketch(), plan.points
    for pipe in plan.pipes.itertuples():
        sketch.line(pipe.layer, *pipe.geometry.coords)
        if details and pipe.flows and pipe.geometry.length > 7:
            middle = pipe.geometry.interpolate(0.5, normalized=True)
            sketch.symbol("FLOW", "arrow", middle.x, middle.y, _bearing(pipe.geometry, pipe.geometry.length / 2))
    if not details:
        points = points[points["kind"].isin(["source", "pump", "booster", "pump_station", "outfall"])]
    lines = dict(zip(plan.pipes["id"], plan.pipes["geometry"], strict=True))
    occupied = {(round(x), round(y)) for x, y in points.loc[points["layer"] == "NODES", ["x", "y"]].to_numpy().tolist()}
    for point in points.itertuples():
        at, angle, line = np.array([point.x, point.y]), 0.0, lines.get(point.segment)
        if line is not None:
            at, angle = _device_place(sketch, point.kind, at, line, occupied)
        sketch.symbol(point.layer, point.kind, at[0], at[1], angle)
    return sketch


def _bearing(line: Any, along: float) -> float:
    one, other = (line.interpolate(min(max(along + step, 0), line.length)) for step in (-0.1, 0.1))
    return float(np.degrees(np.arctan2(other.y - one.y, other.x - one.x)))


def _device_place(
    sketch: Sketch, kind: str, at: Floats, line: Any, occupied: set[tuple[int, int]]
) -> tuple[Floats, float]:
    """Where a device is shown, and its angle: in line with its pipe, or on a stub beside it if its place is taken."""
    along = line.project(shapely.Point(at))
    angle, shown = _bearing(line, along), at
    if kind == "valve" and along < 1 and line.length > 5:
        shown = np.array(line.interpolate(2.4).coords[0])
    elif kind not in ("valve", "reducer"):
        turns = np.radians(angle + np.array([90, -90, 135, -135]))
        places = [at, *(at + 2.7 * np.column_stack([np.cos(turns), np.sin(turns)]))]
        near = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
        free = (p for p in places if not any((round(p[0]) + x, round(p[1]) + y) in occupied for x, y in near))
        if (shown := next(free, at)) is not at:
            sketch.line("DEVICES", at, shown)
    occupied.add((round(shown[0]), round(shown[1])))
    return shown, angle if kind in ("valve", "reducer") else 0.0


def label(sketch: Sketch, plan: Plan, page: Floats | None = None) -> int:
    """Name the nodes and pipes, and give the number of labels that found no room.

    On a `page` a pipe's label is cut short or left out. For CAD each is whole, and one with no room is kept on a layer
    of its own.
    """
    labeller, crowded = Labeller(sketch, None if page is None else (0.5, 0.5, page[0] - 0.5, page[1] - 0.5)), 0
    reaches = (1.5, 4, 8) if page is not None else (1.5, 4, 8, 13, 19, 27, 38)

    def beside(layer: str, lines: Sequence[str], at: Floats, reaches: Sequence[float]) -> int:
        if labeller.beside(layer, lines, at, reaches):
            return 0
        if page is None:
            sketch.text("CROWDED_LABELS", "  ".join(lines), at[0], at[1])
        return 1

    for node in plan.points[plan.points["layer"] == "NODES"].itertuples():
        name = node.name if page is None else shortened(node.name, 30, 2.1)
        crowded += beside("NODE_LABELS", [name], np.array([node.x, node.y]), reaches)
    for pipe in plan.pipes.itertuples():
        whole = [pipe.id, pipe.full, pipe.length]
        forms = [[pipe.full], [pipe.short]] if page is not None else [[pipe.id, "  ".join(whole[1:])], whole]
        if (
            not any(lines[0] and labeller.along("PIPE_LABELS", lines, pipe.geometry) for lines in forms)
            and page is None
        ):
            middle = np.array(pipe.geometry.interpolate(0.5, normalized=True).coords[0])
            crowded += beside("PIPE_LABELS", whole, middle, reaches[1:])
    return crowded


def fit(plan: Plan, *frames: Floats) -> tuple[Floats, int, Floats]:
    """The origin, the scale and the size on paper of the whole plan, in that of the frames that shows it largest."""
    low, high = plan.bounds.reshape(2, 2)
    scales = [round_scale(float(np.max((high - low) * 1000 / (frame - 2 * _MARGIN_MM))), _FILLING) for frame in frames]
    scale, frame = min(scales), frames[int(np.argmin(scales))]
    size = np.array([frame[0], np.clip((high - low)[1] * 1000 / scale + 4 * _MARGIN_MM, 50, frame[1])])
    return (low + high) / 2 - size * scale / 2000, scale, size


def framed(sketch: Sketch, size: Floats, scale: int, entries: Sequence[Entry], report: ReportContext) -> str:
    """With a frame, and under it the legend, the scale and the north."""
    page, rows = legend(entries, size[0] - 62)
    below = max(rows * LEGEND_ROW_MM, 10) + 2
    sheet = Sketch()
    sheet.add(page, 1, below - 2)
    metres = round_scale(scale * 15) / 1000
    left, right = size[0] - 50, size[0] - 50 + metres * 1000 / scale
    sheet.line("TITLES", (left, below - 8), (left, below - 9), (right, below - 9), (right, below - 8))
    sheet.text("TITLES", report.say("{bar} m   (1:{scale})", bar=metres, scale=scale), left, below - 5)
    sheet.symbol("TITLES", "north", size[0] - 6, below - 6)
    sheet.text("TITLES", report.say("N"), size[0] - 2, below - 3.5, "middle")
    sketch.box("TITLES", 0.1, 0, *size)
    sheet.add(sketch, 0, below)
    return as_svg(sheet, size[0] + 0.2, below + size[1] + 0.2)


def _sheet(report: ReportContext, plan: Plan, origin: Floats, scale: int, size: Floats) -> str:
    paper = plan.on_paper(origin, scale / 1000, size)
    sketch = drawn(paper, details=True)
    entries = paper.entries(report)
    if crowded := label(sketch, paper, size):
        entries.append(Entry("TITLES", None, report.say("Nodes not named: {n}", n=crowded)))
    return framed(sketch, size, scale, entries, report)


def _tiles(plan: Plan, scale: int, page: Floats) -> list[Floats]:
    """The origins of the sheets that have any pipe on them, as one reads a page."""
    low, high = plan.bounds.reshape(2, 2)
    step = page * scale / 1000
    counts = np.ceil((high - low + scale / 100) / step)
    first = (low + high - counts * step) / 2
    lines = shapely.segmentize(plan.pipes["geometry"].to_numpy(), step.min() / 20)
    cells = np.unique((shapely.get_coordinates(lines) - first) // step, axis=0)
    return list(first + cells[np.lexsort((cells[:, 0], -cells[:, 1]))] * step)


def _sheets(plan: Plan, whole_scale: int, page: Floats) -> tuple[int, list[Floats]]:
    """The scale and the origins of the sheets: none if the whole plan is legible, or if they would be all but empty."""
    if plan.middling_length * 1000 / whole_scale < _LEGIBLE_MM:
        scale = round_scale(max(plan.middling_length * 1000 / (2.5 * _LEGIBLE_MM), whole_scale / 200), _FILLING)
        while scale < 0.7 * whole_scale:
            if len(tiles := _tiles(plan, scale, page)) <= len(plan.pipes) / _PIPES_TO_A_SHEET:
                return scale, tiles
            scale = round_scale(scale * 1.1, _FILLING)
    return whole_scale, []


def plan_pictures(report: ReportContext) -> list[Picture]:
    """One plan; or, where its labels would have no room, a key plan and sheets at a larger scale."""
    plan = Plan.of(report, for_cad=False)
    origin, scale, size = fit(plan, _UPRIGHT_MM, _WIDE_MM)
    wide = bool(size[0] == WIDE_MM)
    page = _WIDE_MM if wide else _UPRIGHT_MM
    close, tiles = _sheets(plan, scale, page)
    if not tiles:
        whole = partial(_sheet, report, plan, origin, scale, size)
        return [Picture(report.say("Plan of the network"), whole, wide)]

    def key() -> str:
        paper = plan.on_paper(origin, scale / 1000)
        sketch = drawn(paper, details=False)
        for number, corner in enumerate(tiles, 1):
            low, high = (
                np.clip((at - origin) * 1000 / scale, 0, size) for at in (corner, corner + page * close / 1000)
            )
            sketch.box("LEADERS", *low, *high)
            x, y = (low + high) / 2
            sketch.text("DEVICES", str(number), x, y, "middle", size=min(4, (high - low).max() / 3))
        shown = {"", *(symbol.kind for symbol in sketch.symbols)}
        return framed(sketch, size, scale, [entry for entry in paper.entries(report) if entry.kind in shown], report)

    title = Text("Plan, sheet {n} of {all}")
    return [
        Picture(report.say("Key plan"), key, wide),
        *(
            Picture(
                report.say(title, n=number, all=len(tiles)), partial(_sheet, report, plan, corner, close, page), wide
            )
            for number, corner in enumerate(tiles, 1)
        ),
    ]
