"""A line chart, drawn with Qt alone: not every QGIS has matplotlib."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import Any, NamedTuple, Sequence

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPainterPath, QPen
from qgis.PyQt.QtWidgets import QWidget

from ..messages import number

_DASHES = {"solid": Qt.PenStyle.SolidLine, "dash": Qt.PenStyle.DashLine, "dot": Qt.PenStyle.DotLine}
_INK = QColor("#333333")
_CLOSEST = 1e-3
_CENTRE = Qt.AlignmentFlag.AlignCenter


class Series(NamedTuple):
    """`points` rise in x; a y of None breaks the line. `fill` shades what lies beneath."""

    name: str
    points: Sequence[tuple[float, float | None]]
    colour: str
    dash: str = "solid"
    width: float = 1.6
    fill: str = ""
    shown: bool = True

    def at(self, x: float) -> float | None:
        after = bisect_left([point[0] for point in self.points], x)
        if after == len(self.points) or x < self.points[0][0]:
            return None
        (x0, y0), (x1, y1) = self.points[max(after - 1, 0)], self.points[after]
        if y0 is None or y1 is None or x0 == x1:
            return y1 if x == x1 else None
        return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


class Plot(NamedTuple):
    """`marks` name places along x, and `bands` name stretches of it."""

    x_title: str
    y_title: str
    series: Sequence[Series]
    marks: Sequence[tuple[float, str]] = ()
    bands: Sequence[tuple[float, float, str]] = ()


def ticks(low: float, high: float, most: int) -> tuple[list[float], int]:
    """Round values within a range, and the decimals that they need."""
    rough = (high - low) / max(most, 2)
    power = math.floor(math.log10(rough))
    step = next(step for step in (factor * 10.0**power for factor in (1, 2, 5, 10)) if step >= rough)
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return values, max(0, -math.floor(math.log10(step)))


class Chart(QWidget):
    """The legend gives the values under the pointer, and a click in it hides or shows a line. The wheel zooms."""

    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(320, 190)
        self.setMouseTracking(True)
        self.plot: Plot | None = None
        self.message = ""
        self._hidden: set[str] = set()
        self._keys: dict[str, QRectF] = {}
        self._area, self._range = QRectF(), (0.0, 1.0, 0.0, 1.0)
        self._pointer: float | None = None
        self._whole = self._window = (0.0, 1.0)

    def show_plot(self, plot: Plot | None, message: str = "") -> None:
        series = [one for one in plot.series if any(y is not None for _, y in one.points)] if plot else []
        self.plot, self.message = plot._replace(series=series) if plot and series else None, message
        self._hidden = {one.name for one in series if not one.shown}
        xs = [x for one in series for x, _ in one.points] or [0.0]
        self._whole = self._window = (min(xs), max(max(xs), min(xs) + 1e-6))
        self._pointer = None
        self.update()

    def wheelEvent(self, event: Any) -> None:
        (left, right), (first, last) = self._window, self._whole
        about = (left + right) / 2 if self._pointer is None else self._pointer
        scale = max(0.7 ** (event.angleDelta().y() / 120), _CLOSEST * (last - first) / (right - left))
        span = min(scale * (right - left), last - first)
        start = min(max(first, about - scale * (about - left)), last - span)
        self._window = start, start + span
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        self._hidden ^= {name for name, box in self._keys.items() if box.contains(QPointF(event.pos()))}
        self.update()

    def mouseMoveEvent(self, event: Any) -> None:
        left, right = self._range[:2]
        inside = self.plot is not None and self._area.contains(QPointF(event.pos()))
        share = (event.pos().x() - self._area.left()) / max(self._area.width(), 1)
        self._point_at(left + share * (right - left) if inside else None)

    def leaveEvent(self, event: Any) -> None:
        self._point_at(None)

    def _point_at(self, x: float | None) -> None:
        self._pointer = x
        self.hovered.emit(x)
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.fillRect(self.rect(), QColor("white"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(_INK)
            if self.plot is None:
                painter.drawText(QRectF(self.rect()), _CENTRE, self.message)
            else:
                self._paint(painter, self.plot)
        finally:
            painter.end()

    def _paint(self, painter: QPainter, plot: Plot) -> None:
        line = self.fontMetrics().height()
        shown = [series for series in plot.series if series.name not in self._hidden]
        self._range = (*self._window, *_levels(shown or plot.series, *self._window))
        top = self._legend(painter, plot) + (line + 2 if plot.marks else 4)
        left, bottom = 1.5 * line + self._width("0.000,0"), (3.8 if plot.bands else 2.4) * line
        self._area = QRectF(left, top, self.width() - left - 1.5 * line, max(self.height() - top - bottom, 10))
        painter.save()
        painter.setClipRect(self._area)
        for series in shown:
            if series.fill:
                painter.fillPath(self._path(series, closed=True), QColor(series.fill))
        painter.restore()
        self._axes(painter, plot)
        self._marks(painter, plot)
        self._bands(painter, plot)
        painter.setClipRect(self._area.adjusted(-4, 0, 4, 0))
        for series in shown:
            painter.setPen(QPen(QColor(series.colour), series.width, _DASHES[series.dash]))
            painter.drawPath(self._path(series))
            if len(series.points) == 1:
                painter.drawEllipse(self._place(*series.points[0]), 3, 3)
        if self._pointer is not None:
            painter.setPen(QPen(_INK, 1))
            painter.drawLine(self._place(self._pointer, self._range[2]), self._place(self._pointer, self._range[3]))

    def _width(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text)

    def _place(self, x: float, y: Any) -> QPointF:
        left, right, low, high = self._range
        area = self._area
        return QPointF(
            area.left() + area.width() * (x - left) / (right - left),
            area.bottom() - area.height() * (y - low) / (high - low),
        )

    def _path(self, series: Series, closed: bool = False) -> QPainterPath:
        path, drawing = QPainterPath(), False
        points = [point for point in series.points if point[1] is not None] if closed else list(series.points)
        if closed:
            points = [(points[0][0], self._range[2]), *points, (points[-1][0], self._range[2])]
        for x, y in points:
            if y is not None:
                (path.lineTo if drawing else path.moveTo)(self._place(x, y))
            drawing = y is not None
        return path

    def _legend(self, painter: QPainter, plot: Plot) -> float:
        """Draw it across the top, and give its height. Each entry keeps room for its value, so that nothing jumps."""
        line, x, y = self.fontMetrics().height(), 8.0, 4.0
        self._keys = {}
        for series in plot.series:
            width = 30 + self._width(f"{series.name}: 000,00") + 8
            if x + width > self.width() and self._keys:
                x, y = 8.0, y + line
            box = self._keys[series.name] = QRectF(x, y, width, line)
            value = None if self._pointer is None else series.at(self._pointer)
            painter.setOpacity(0.35 if series.name in self._hidden else 1)
            painter.setPen(QPen(QColor(series.colour), series.width, _DASHES[series.dash]))
            painter.drawLine(QPointF(x, box.center().y()), QPointF(x + 24, box.center().y()))
            painter.setPen(_INK)
            text = series.name if value is None else f"{series.name}: {number(value, 2)}"
            painter.drawText(box.adjusted(30, 0, 20, 0), Qt.AlignmentFlag.AlignVCenter, text)
            x += width
        painter.setOpacity(1)
        return y + line + 2

    def _axes(self, painter: QPainter, plot: Plot) -> None:
        line, area = self.fontMetrics().height(), self._area
        left, right, low, high = self._range
        below = area.bottom() + (1.4 * line if plot.bands else 0)
        values, decimals = ticks(low, high, int(area.height() / (1.6 * line)))
        for y in values:
            at = self._place(left, y)
            painter.setPen(QPen(QColor(0, 0, 0, 22), 1))
            painter.drawLine(at, self._place(right, y))
            painter.setPen(_INK)
            box = QRectF(0, at.y() - line / 2, area.left() - 5, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, number(y, decimals))
        values, decimals = ticks(left, right, int(area.width() / (5 * line)))
        for x in values:
            at = self._place(x, low).x()
            painter.drawLine(QPointF(at, below), QPointF(at, below + 3))
            painter.drawText(QRectF(at - 50, below + 2, 100, line), _CENTRE, number(x, decimals))
        painter.drawRect(area)
        at_pointer = "" if self._pointer is None else f": {number(self._pointer, decimals + 1)}"
        painter.drawText(
            QRectF(area.left(), below + 1.1 * line, area.width(), line), _CENTRE, plot.x_title + at_pointer
        )
        painter.save()
        painter.translate(2, area.center().y())
        painter.rotate(-90)
        painter.drawText(QRectF(-200, 0, 400, line), _CENTRE, plot.y_title)
        painter.restore()

    def _marks(self, painter: QPainter, plot: Plot) -> None:
        """A name is left out where it would run into another; those of the two ends come first."""
        line, marks = self.fontMetrics().height(), [mark for mark in plot.marks if _within(mark[0], *self._window)]
        taken: list[QRectF] = []
        for x, name in (*marks[:1], *marks[-1:], *marks[1:-1]):
            top, width = self._place(x, self._range[3]), self._width(name) + 8
            painter.setPen(QPen(QColor(0, 0, 0, 40), 1, Qt.PenStyle.DotLine))
            painter.drawLine(top, self._place(x, self._range[2]))
            box = QRectF(max(0, min(top.x() - width / 2, self.width() - width)), top.y() - line - 1, width, line)
            if not any(box.intersects(other) for other in taken):
                taken.append(box)
                painter.setPen(_INK)
                painter.drawText(box, _CENTRE, name)

    def _bands(self, painter: QPainter, plot: Plot) -> None:
        height = 1.4 * self.fontMetrics().height()
        painter.setPen(_INK)
        left, right = self._window
        seen = [(max(start, left), min(end, right), name) for start, end, name in plot.bands]
        for start, end, name in (band for band in seen if band[0] < band[1]):
            corner, far = self._place(start, self._range[2]), self._place(end, self._range[2])
            box = QRectF(corner.x(), corner.y(), far.x() - corner.x(), height)
            painter.drawRect(box)
            words = name.split(" ")
            fitting = (text for text in (name, *(word for word in words if word.startswith("Ø"))))
            painter.drawText(box, _CENTRE, next((text for text in fitting if self._width(text) < box.width() - 2), ""))


def _within(x: float, left: float, right: float) -> bool:
    return left - 1e-3 <= x <= right + 1e-3


def _levels(shown: Sequence[Series], left: float, right: float) -> tuple[float, float]:
    """The range of y that holds the lines between two values of x."""
    inside = [y for series in shown for x, y in series.points if left <= x <= right]
    ys = [y for y in (*inside, *(series.at(x) for series in shown for x in (left, right))) if y is not None] or [0.0]
    margin = max(0.06 * (max(ys) - min(ys)), 0.25)
    return min(ys) - margin, max(ys) + margin
