"""Finds each label of a plan a place where it covers no other label, no symbol and, if it can, no line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import shapely
from scipy.optimize import isotonic_regression

from geohydro.hydraulics import Floats
from geohydro.report.drawing.sketch import TEXT_MM, Sketch
from geohydro.report.typography import width

LINE_MM = 1.2 * TEXT_MM
_CELL_MM = 20.0
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
_AROUND = np.radians([45, 135, -45, -135, 90, 0, 180, -90, 20, 160, -20, -160, 70, 110, -70, -110])


class Labeller:
    """Writes on a sketch that has its lines and symbols. `bounds` keeps labels on a page."""

    def __init__(self, sketch: Sketch, bounds: tuple[float, float, float, float] | None = None) -> None:
        self._sketch, self._bounds = sketch, bounds
        self._lines = shapely.STRtree([shapely.LineString(line.points) for line in sketch.lines])
        self._taken: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
        self._leaders: defaultdict[tuple[int, int], list[Any]] = defaultdict(list)
        for symbol in sketch.symbols:
            half = 0.8 if symbol.kind in ("junction", "manhole", "arrow", "block") else 1.3
            self._keep(self._taken, shapely.box(symbol.x - half, symbol.y - half, symbol.x + half, symbol.y + half))

    def beside(self, layer: str, lines: Sequence[str], at: Floats, reaches: Sequence[float] = (1.5, 4, 8)) -> bool:
        """Level text near a point, with a leader if it is not next to it. False if there is no room."""
        size, ways = _size(lines), np.column_stack([np.cos(_AROUND), np.sin(_AROUND)])
        corner = ways / np.abs(ways).max(axis=1, keepdims=True) * size / 2
        for over_lines, reach in product((False, True), reaches):
            centres = at + ways * reach + corner
            if (choice := self._place(layer, lines, centres, np.zeros(len(ways)), over_lines)) is not None:
                if reach > 2:
                    self._sketch.line("LEADERS", at, at + ways[choice] * reach)
                    self._keep(self._leaders, shapely.LineString(self._sketch.lines[-1].points))
                return True
        return False

    def along(self, layer: str, lines: Sequence[str], pipe: Any) -> bool:
        """Text that runs beside a line, not much longer than it. False if there is no room."""
        size = _size(lines)
        if size[0] > pipe.length + 3:
            return False
        places = np.array([0.5, 0.4, 0.6, 0.25, 0.75] if size[0] < 0.75 * pipe.length else [0.5]) * pipe.length
        reach = np.array([[-size[0] / 2], [size[0] / 2]])
        ends = shapely.line_interpolate_point(pipe, np.clip(places + reach, 0, pipe.length))
        one, other = (shapely.get_coordinates(points) for points in ends)
        angle = (np.degrees(np.arctan2(*(other - one).T[::-1])) + 89) % 180 - 89
        normal = np.column_stack([-np.sin(np.radians(angle)), np.cos(np.radians(angle))])
        offsets = [side * (size[1] / 2 + gap) for gap in (0.5, 0.95, 1.6) for side in (1, -1)]
        centres = np.concatenate([(one + other) / 2 + normal * offset for offset in offsets])
        return self._place(layer, lines, centres, np.tile(angle, len(offsets)), False) is not None

    def _place(self, layer: str, lines: Sequence[str], centres: Floats, angles: Floats, over_lines: bool) -> int | None:
        """Write at the first of the places that is free, and give its number."""
        cos, sin = np.cos(np.radians(angles))[:, None], np.sin(np.radians(angles))[:, None]
        x, y = (_CORNERS * _size(lines)).T
        corners = centres[:, None] + np.stack([x * cos - y * sin, x * sin + y * cos], axis=-1)
        boxes, free = shapely.polygons(corners), np.ones(len(centres), bool)
        if self._bounds:
            free &= ((corners >= self._bounds[:2]) & (corners <= self._bounds[2:])).all(axis=(1, 2))
        if not over_lines:
            free[self._lines.query(boxes, "intersects")[0]] = False
        cells = list(_cells(*corners.min(axis=(0, 1)), *corners.max(axis=(0, 1))))
        near = [shape for kept in (self._taken, self._leaders) for cell in cells for shape in kept.get(cell, ())]
        if near and free.any():
            free[shapely.STRtree(near).query(boxes, "intersects")[0]] = False
        if not free.any():
            return None
        choice = int(free.argmax())
        self._keep(self._taken, boxes[choice])
        up = np.array([-sin[choice, 0], cos[choice, 0]])
        for row, words in enumerate(lines):
            at = centres[choice] + up * LINE_MM * ((len(lines) - 1) / 2 - row)
            self._sketch.text(layer, words, at[0], at[1], "middle", float(angles[choice]))
        return choice

    @staticmethod
    def _keep(kept: defaultdict[tuple[int, int], list[Any]], shape: Any) -> None:
        for cell in _cells(*shape.bounds):
            kept[cell].append(shape)


def _size(lines: Sequence[str]) -> Floats:
    return np.array([max(width(words, TEXT_MM) for words in lines) + 0.5, LINE_MM * len(lines)])


def _cells(west: float, south: float, east: float, north: float) -> Iterator[tuple[int, int]]:
    spans = (range(int(low // _CELL_MM), int(high // _CELL_MM) + 1) for low, high in ((west, east), (south, north)))
    return ((column, row) for column, row in product(*spans))


def spread(wanted: Floats, gap: float, length: float) -> Floats:
    """The places between 0 and `length` nearest to `wanted`, which must not fall, that lie at least `gap` apart."""
    steps = gap * np.arange(len(wanted))
    return np.clip(isotonic_regression(wanted - steps).x, 0, max(length - steps[-1], 0)) + steps
