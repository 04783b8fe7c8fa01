"""A drawing apart from its format: lines, symbols and text on named layers, in millimetres of paper with y up."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from geohydro.hydraulics import Floats
from geohydro.report.typography import CAPITAL_HEIGHT, FONT, one_line

Align = Literal["start", "middle", "end"]
TEXT_MM = 2.1
WIDE_MM = 264.6
"""The width of a picture on a page that is turned on its side."""


class Pen(NamedTuple):
    colour: str
    aci: int
    """The nearest of AutoCAD's colours, 7 being black on paper and white on a dark screen."""
    width_mm: float = 0.18
    dashes: tuple[float, ...] = ()


PENS = {
    "PIPES": Pen("#1461a8", 150, 0.5),
    "PIPES_EXISTING": Pen("#777777", 8, 0.35),
    "RISING_MAINS": Pen("#a0309a", 212, 0.5, (2.5, 0.8)),
    "PIPE_LABELS": Pen("#1461a8", 150),
    "FLOW": Pen("#1461a8", 150),
    "NODES": Pen("#000000", 7),
    "NODE_LABELS": Pen("#000000", 7),
    "DEVICES": Pen("#b3261e", 1),
    "BLOCKS": Pen("#7a5c2e", 34),
    "LEADERS": Pen("#909090", 8, 0.09),
    "CROWDED_LABELS": Pen("#909090", 8),
    "TITLES": Pen("#000000", 7),
    "SECTION_GROUND": Pen("#5c7a29", 64, 0.25),
    "SECTION_PIPE": Pen("#000000", 7, 0.35),
    "SECTION_MANHOLES": Pen("#000000", 7),
    "SECTION_HEAD": Pen("#1461a8", 150, 0.25),
    "SECTION_STATIC": Pen("#1461a8", 150, 0.18, (3.0, 0.8, 0.4, 0.8)),
    "SECTION_SURGE": Pen("#c75b00", 30, 0.25, (1.6, 0.8)),
    "SECTION_DEVICES": Pen("#b3261e", 1),
    "SECTION_GRID": Pen("#b0b0b0", 9, 0.09),
    "SECTION_BANDS": Pen("#000000", 7, 0.13),
    "SECTION_TEXT": Pen("#000000", 7),
}


class Shape(NamedTuple):
    """A part of a symbol: a circle of `radius`, or else a closed outline."""

    points: tuple[tuple[float, float], ...] = ()
    radius: float = 0.0
    solid: bool = False


def _square(half: float, solid: bool = False) -> Shape:
    return Shape(((-half, -half), (half, -half), (half, half), (-half, half)), solid=solid)


_PUMP = (Shape(radius=1.5), Shape(((-0.7, -1.2), (1.5, 0), (-0.7, 1.2)), solid=True))
SYMBOLS: dict[str, tuple[Shape, ...]] = {
    "junction": (Shape(radius=0.45, solid=True),),
    "source": (_square(1.4), _square(0.8, True)),
    "pump": _PUMP,
    "booster": (Shape(radius=1.5), Shape(((-0.7, -1.2), (1.5, 0), (-0.7, 1.2)))),
    "pump_station": _PUMP,
    "hydrant": (Shape(radius=0.9), Shape(radius=0.3, solid=True)),
    "fire_hydrant": (Shape(radius=1.1), _square(0.55, True)),
    "manhole": (Shape(radius=0.7),),
    "outfall": (_square(1.4), Shape(((-0.9, 0.8), (0.9, 0.8), (0, -0.9)), solid=True)),
    "valve": (Shape(((-1, -0.7), (0, 0), (-1, 0.7)), solid=True), Shape(((1, -0.7), (0, 0), (1, 0.7)), solid=True)),
    "relief": (Shape(((-1.2, 0), (0, -1.2), (1.2, 0), (0, 1.2)), solid=True),),
    "air_valve": (Shape(((-0.9, -0.65), (0.9, -0.65), (0, 0.95))),),
    "washout": (Shape(((-0.9, 0.65), (0.9, 0.65), (0, -0.95)), solid=True),),
    "reducer": (Shape(((-0.6, -0.7), (0.6, -0.3), (0.6, 0.3), (-0.6, 0.7))),),
    "block": (_square(0.5, True),),
    "arrow": (Shape(((-0.8, -0.6), (0.9, 0), (-0.8, 0.6)), solid=True),),
    "north": (Shape(((0, 4), (-1.4, -3), (0, -1.8)), solid=True), Shape(((0, 4), (1.4, -3), (0, -1.8)))),
    "dot": (Shape(radius=1.0, solid=True),),
}


class Line(NamedTuple):
    layer: str
    points: Floats


class Symbol(NamedTuple):
    layer: str
    kind: str
    x: float
    y: float
    angle: float = 0.0
    colour: str = ""


class Label(NamedTuple):
    """One line of text. Its place is at half the height of its capitals; `angle` is in degrees."""

    layer: str
    text: str
    x: float
    y: float
    align: Align = "start"
    angle: float = 0.0
    size: float = TEXT_MM


@dataclass
class Sketch:
    lines: list[Line] = field(default_factory=list)
    symbols: list[Symbol] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def line(self, layer: str, *points: Any) -> None:
        self.lines.append(Line(layer, np.array(points, float)))

    def curve(self, layer: str, x: Floats, y: Floats) -> None:
        """A line through the points, broken where one is NaN."""
        points = np.column_stack([x, y])
        for run in np.split(points, np.flatnonzero(np.isnan(y))):
            if len(known := run[~np.isnan(run[:, 1])]) > 1:
                self.lines.append(Line(layer, known))

    def box(self, layer: str, left: float, bottom: float, right: float, top: float) -> None:
        self.line(layer, (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom))

    def symbol(self, layer: str, kind: str, x: float, y: float, angle: float = 0.0, colour: str = "") -> None:
        self.symbols.append(Symbol(layer, kind, x, y, angle, colour))

    def text(
        self, layer: str, text: str, x: float, y: float, align: Align = "start", angle: float = 0, size: float = TEXT_MM
    ) -> None:
        if text:
            self.labels.append(Label(layer, one_line(text), x, y, align, angle, size))

    def add(self, other: "Sketch", x: float = 0.0, y: float = 0.0) -> None:
        """Draw another sketch with its origin at a point."""
        self.lines += [line._replace(points=line.points + np.array([x, y])) for line in other.lines]
        self.symbols += [symbol._replace(x=symbol.x + x, y=symbol.y + y) for symbol in other.symbols]
        self.labels += [label._replace(x=label.x + x, y=label.y + y) for label in other.labels]


def as_svg(sketch: Sketch, width: float, height: float) -> str:
    """The part of a sketch between its origin and (`width`, `height`)."""

    def path(points: Any) -> str:
        return "M" + " ".join(f"{x:.2f},{height - y:.2f}" for x, y in points)

    parts = []
    for layer in sorted({line.layer for line in sketch.lines}, key=lambda name: (PENS[name].width_mm, name)):
        pen, paths = PENS[layer], (path(line.points.tolist()) for line in sketch.lines if line.layer == layer)
        dashes = f' stroke-dasharray="{" ".join(map(str, pen.dashes))}"' * bool(pen.dashes)
        parts.append(
            f'<path d="{"".join(paths)}" fill="none" stroke="{pen.colour}" stroke-width="{pen.width_mm}"{dashes}/>'
        )
    for symbol in sketch.symbols:
        colour = symbol.colour or PENS[symbol.layer].colour
        cos, sin = math.cos(math.radians(symbol.angle)), math.sin(math.radians(symbol.angle))
        for shape in SYMBOLS[symbol.kind]:
            paint = (
                f'fill="{colour if shape.solid else "white"}" stroke="{PENS[symbol.layer].colour}" stroke-width="0.18"'
            )
            if shape.radius:
                parts.append(f'<circle cx="{symbol.x:.2f}" cy="{height - symbol.y:.2f}" r="{shape.radius}" {paint}/>')
            else:
                turned = ((symbol.x + x * cos - y * sin, symbol.y + x * sin + y * cos) for x, y in shape.points)
                parts.append(f'<path d="{path(turned)}Z" {paint}/>')
    for label in sketch.labels:
        place = f"translate({label.x:.2f} {height - label.y:.2f}) rotate({-label.angle:.1f})"
        style = f'font-size="{label.size}" text-anchor="{label.align}" fill="{PENS[label.layer].colour}"'
        parts.append(
            f'<text transform="{place}" y="{label.size * CAPITAL_HEIGHT / 2:.2f}" {style}>{escape(label.text)}</text>'
        )
    frame = f'width="{width:.2f}mm" height="{height:.2f}mm" viewBox="0 0 {width:.2f} {height:.2f}"'
    look = f'font-family="{FONT}" stroke-linejoin="round" xml:space="preserve"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} {look}>{"".join(parts)}</svg>'


def round_scale(least: float, steps: tuple[float, ...] = (1, 2, 2.5, 5)) -> int:
    """The denominator of the largest usual scale that is no larger than 1:`least`."""
    decade = 10 ** math.floor(math.log10(max(least, 10)))
    return next(round(step * decade) for step in (*steps, 10) if step * decade >= least * (1 - 1e-9))
