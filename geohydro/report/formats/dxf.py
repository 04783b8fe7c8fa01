"""The drawings for CAD: the plan in the project's coordinates, and the long sections to its right."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.enums import InsertUnits, MTextEntityAlignment, TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.lldxf.const import BYBLOCK, LWPOLYLINE_PLINEGEN

from geohydro.hydraulics import Floats
from geohydro.locale import tr
from geohydro.progress import Progress
from geohydro.report.context import ReportContext
from geohydro.report.document import TitleBlock, WrittenReport
from geohydro.report.drawing import sections
from geohydro.report.drawing.legend import LEGEND_ROW_MM, legend
from geohydro.report.drawing.plan import Plan, drawn, label
from geohydro.report.drawing.profiles import Profile, profiles
from geohydro.report.drawing.sketch import PENS, SYMBOLS, Sketch, round_scale
from geohydro.report.typography import CAPITAL_HEIGHT, one_line, width, wrapped

_ALIGNS = {"start": "MIDDLE_LEFT", "middle": "MIDDLE_CENTER", "end": "MIDDLE_RIGHT"}
_CODES = re.compile(r"%%|\^|\\[UuMm]\+")
"""What a TEXT entity would not show as typed."""
_HIDDEN = ("BLOCKS", "CROWDED_LABELS")
_UNITS = {1.0: InsertUnits.Meters, 0.3048: InsertUnits.Feet}
_LINEWEIGHTS = np.array([9, 13, 18, 25, 35, 50])
_STYLE = "GEOHYDRO"
_MIDDLING_PIPE_MM = 60.0
_BLOCK_MM, _APART_MM = 185.0, 50.0


def write_dxf(path: Path, front: TitleBlock, report: ReportContext, progress: Progress) -> WrittenReport:
    settings, plan, drawing = report.settings.report, Plan.of(report, for_cad=True), _Drawing(report)
    low, high = plan.bounds.reshape(2, 2)
    per_metre = _units_per_metre(report, (low + high) / 2)
    scale = settings.plan_scale or round_scale(plan.middling_length / per_metre * 1000 / _MIDDLING_PIPE_MM)
    plan_mm, section_mm = scale * per_metre / 1000, settings.length_scale * per_metre / 1000

    progress("plan", 0.0)
    paper = plan.on_paper(low, plan_mm)
    sketch = drawn(paper, details=True)
    crowded = label(sketch, paper)
    drawing.add(sketch, low, plan_mm)
    drawing.add(_title_block(front, report, paper, scale), low - np.array([0, _APART_MM * plan_mm]), plan_mm, "TITLES")

    progress("sections", 0.4)
    lines, overhang = list(profiles(report)), max(width(each.text, each.size) for each in sketch.labels)
    corner = np.array([max(high[0], low[0] + _BLOCK_MM * plan_mm) + (overhang + _APART_MM) * plan_mm, high[1]])
    sheet = _sections(report, lines)
    drawing.add(sheet, corner, section_mm)
    drawing.add(legend(sections.entries(report, sheet), 2 * _BLOCK_MM)[0], corner, section_mm, "TITLES")

    progress("write", 0.8)
    drawing.save(path, (low + high) / 2, float(np.max(high - low)) + 2 * _APART_MM * plan_mm)
    remarks = []
    if crowded:
        remarks.append(
            tr(
                "{n} label had no room at 1:{scale}, and is on the hidden layer CROWDED_LABELS. A smaller "
                "{setting.report.plan_scale} makes room.",
                "{n} labels had no room at 1:{scale}, and are on the hidden layer CROWDED_LABELS. A smaller "
                "{setting.report.plan_scale} makes room.",
                n=crowded,
                scale=scale,
            )
        )
    if report.design.crs.is_geographic:
        remarks.append(tr("The plan is in degrees, like the project: CAD cannot measure on it. Use a projected CRS."))
    contents = tr(
        "the plan, lettered for 1:{scale}, and {n} long section",
        "the plan, lettered for 1:{scale}, and {n} long sections",
        scale=scale,
        n=len(lines),
    )
    return WrittenReport(contents, remarks)


def _units_per_metre(report: ReportContext, centre: Floats) -> float:
    """Of the project's CRS. In degrees, or where a grid stretches lengths by over 1 %, as measured northward."""
    crs, here = report.design.crs, report.frame.to_metres(centre[None])
    measured = float(np.hypot(*np.diff(report.frame.to_map(here + np.array([[0, -0.5], [0, 0.5]])), axis=0)[0]))
    nominal = 1 / crs.axis_info[0].unit_conversion_factor
    return nominal if not crs.is_geographic and abs(measured / nominal - 1) < 0.01 else measured


def _title_block(front: TitleBlock, report: ReportContext, paper: Plan, scale: int) -> Sketch:
    """The legend, and under it the title block; hanging from the origin."""
    sketch, rows = legend([entry for entry in paper.entries(report) if entry.layer not in _HIDDEN], _BLOCK_MM - 15)
    sketch.symbol("TITLES", "north", _BLOCK_MM - 5, -2)
    y = top = -rows * LEGEND_ROW_MM - 4
    cells = [
        ("", front.title, 5.0),
        ("", f"{front.subject}. {report.say('Plan')} 1:{scale}", 3.5),
        *((name, value, 2.4) for name, value in (*front.parties, *front.provenance)),
    ]
    for name, value, size in cells:
        left = 50 if name else 2
        sketch.text("TITLES", name, 2, y - 1.2 * size, size=size)
        for words in wrapped(one_line(value), _BLOCK_MM - left - 2, size):
            sketch.text("TITLES", words, left, y - 1.2 * size, size=size)
            y -= 1.4 * size
        y -= size
        sketch.line("TITLES", (0, y), (_BLOCK_MM, y))
    sketch.box("TITLES", 0, y, _BLOCK_MM, top)
    return sketch


def _sections(report: ReportContext, lines: list[Profile]) -> Sketch:
    """All the long sections, in rows that hang from the origin."""
    settings, drawings = report.settings.report, []
    for alike in sections.by_kind(lines):
        layout = sections.Layout.of(report, alike)
        for profile in alike:
            title = f"{profile.route.name}: {profile.route.ends}"
            section = sections.Section(profile, layout, 0.0, profile.joints[-1], settings.length_scale, title)
            sketch, (body, height) = layout.titles(), section.drawn(settings.height_scale)
            sketch.add(body, sections.TITLES_MM)
            drawings.append((sketch, sections.TITLES_MM + max(section.width_mm, width(title, 2.4)) + 20, height + 20))
    if not drawings:
        return Sketch()
    sheet = Sketch()
    room = max(np.sqrt(2 * sum(wide * high for _, wide, high in drawings)), *(wide for _, wide, _ in drawings))
    rows: list[list[tuple[Sketch, float, float]]] = [[]]
    for drawing in drawings:
        if sum(wide for _, wide, _ in (*rows[-1], drawing)) > room:
            rows.append([])
        rows[-1].append(drawing)
    y = -10.0
    for row in rows:
        x, y = 0.0, y - max(high for _, _, high in row)
        for sketch, wide, _ in row:
            sheet.add(sketch, x, y)
            x += wide
    return sheet


def _escaped(text: str) -> str:
    """As MTEXT shows it letter for letter. An empty group parts what would be read as a code."""
    text = re.sub(r"[\\{}]", r"\\\g<0>", text).replace("^", "^ ")
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)", r"\g<0>{}", text)


class _Drawing:
    def __init__(self, report: ReportContext) -> None:
        crs = report.design.crs
        units = (
            InsertUnits.Unitless
            if crs.is_geographic
            else _UNITS.get(round(crs.axis_info[0].unit_conversion_factor, 4), 0)
        )
        self._file = new("R2013", units=units)
        self._file.styles.add(_STYLE, font="arial.ttf")
        self._file.header["$LWDISPLAY"] = 1
        self._space = self._file.modelspace()
        self._low, self._high = np.full(2, np.inf), np.full(2, -np.inf)

    def _layer(self, name: str, per_mm: float) -> str:
        if name not in self._file.layers:
            pen, linetype = PENS[name], "Continuous"
            if pen.dashes:
                pattern = [dash * per_mm * (-1) ** turn for turn, dash in enumerate(pen.dashes)]
                self._file.linetypes.add(linetype := name, [sum(pen.dashes) * per_mm, *pattern])
            weight = int(_LINEWEIGHTS[np.abs(_LINEWEIGHTS - 100 * pen.width_mm).argmin()])
            layer = self._file.layers.add(name, color=pen.aci, linetype=linetype, lineweight=weight)
            if name in _HIDDEN:
                layer.off()
        return name

    def _block(self, kind: str) -> str:
        if (name := f"GH_{kind.upper()}") not in self._file.blocks:
            block = self._file.blocks.new(name)
            for shape in SYMBOLS[kind]:
                if shape.radius and shape.solid:  # a closed line of two half circles, as wide as their diameter
                    half = shape.radius / 2
                    ring = {"const_width": shape.radius}
                    block.add_lwpolyline([(-half, 0, 1), (half, 0, 1)], "xyb", close=True, dxfattribs=ring)
                elif shape.radius:
                    block.add_circle((0, 0), shape.radius)
                elif shape.solid:
                    block.add_solid([*shape.points[:2], *shape.points[:1:-1]])
                else:
                    block.add_lwpolyline(shape.points, close=True)
            for entity in block:
                entity.dxf.color = BYBLOCK
        return name

    def add(self, sketch: Sketch, origin: Floats, per_mm: float, onto: str | None = None) -> None:
        """`onto` takes everything to one layer, still in its own look: a legend's samples are no pipes."""

        def pen(name: str) -> dict[str, Any]:
            if onto is None:
                return {"layer": self._layer(name, per_mm)}
            own = self._file.layers.get(self._layer(name, per_mm)).dxf
            return {"layer": self._layer(onto, per_mm), "color": own.color, "linetype": own.linetype}

        for line in sketch.lines:
            points = origin + line.points * per_mm
            self._low = np.minimum(self._low, points.min(axis=0))
            self._high = np.maximum(self._high, points.max(axis=0))
            self._space.add_lwpolyline(
                points.tolist(), "xy", dxfattribs={**pen(line.layer), "flags": LWPOLYLINE_PLINEGEN}
            )
        for symbol in sketch.symbols:
            at, look = origin + np.array([symbol.x, symbol.y]) * per_mm, {**pen(symbol.layer), "rotation": symbol.angle}
            self._space.add_blockref(self._block(symbol.kind), at.tolist(), look).set_scale(per_mm)
        for each in sketch.labels:
            look = {**pen(each.layer), "style": _STYLE, "rotation": each.angle}
            at, height = (origin + np.array([each.x, each.y]) * per_mm).tolist(), each.size * CAPITAL_HEIGHT * per_mm
            if _CODES.search(each.text):
                text = self._space.add_mtext(_escaped(each.text), {**look, "char_height": height})
                text.set_location(at, attachment_point=MTextEntityAlignment[_ALIGNS[each.align]])
            else:
                words = self._space.add_text(each.text, height=height, dxfattribs=look)
                words.set_placement(at, align=TextEntityAlignment[_ALIGNS[each.align]])

    def save(self, path: Path, centre: Floats, height: float) -> None:
        """Write the file, to open on the plan."""
        self._space.reset_extents((*self._low, 0), (*self._high, 0))
        self._file.set_modelspace_vport(height, centre.tolist())
        self._file.saveas(path)
