"""The dock beneath the map: the long section to a chosen node, and the project's other curves."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Callable

from qgis.core import QgsCsException, QgsGeometry, QgsLineSymbol, QgsPointXY, QgsSimpleLineSymbolLayer
from qgis.gui import QgsDockWidget, QgsMapToolEmitPoint, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QVBoxLayout, QWidget

from ..engine.errors import Failure
from ..messages import tr
from ..project import Project, Row
from ..route import Leg, route
from ..session import Session
from . import places, plots
from .chart import Chart, Plot
from .widgets import ask_target, button, row

_PICTURE_SCALE = 2
_OF_JUNCTIONS = ("id", "kind", "gh_ground_m", "gh_head_m", "gh_manhole", "gh_invert_m")
_OF_SEGMENTS = (
    "id",
    "from_node",
    "to_node",
    "gh_length_m",
    "gh_flow_lps",
    "gh_kind",
    "gh_material",
    "gh_dn_mm",
    "gh_pn_bar",
)


class _Body(QWidget):
    def sizeHint(self) -> QSize:
        return QSize(700, 280)


class ChartsDock(QgsDockWidget):
    """The dock of the charts, which reads the project only while it is visible."""

    def __init__(self, session: Session) -> None:
        super().__init__(tr("geohydro: sections and curves"))
        self.setObjectName("geohydro_charts")
        self.session, self.canvas = session, session.iface.mapCanvas()
        self._junctions: list[Row] = []
        self._segments: list[Row] = []
        self._legs: list[Leg] = []
        self._curves: list[tuple[str, str, Callable[[], Plot]]] = []
        self.chart, self.kind, self.node, self._towards = Chart(), QComboBox(), QComboBox(), QLabel()
        self.kind.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.node.setEditable(True)
        self.node.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.node.setMinimumContentsLength(10)
        self._choosing = row(
            self._towards,
            self.node,
            button("pick", tr("Pick on the map"), "mActionSelect", self.pick),
        )
        bar = row(self.kind, self._choosing)
        bar.layout().addStretch(1)
        bar.layout().addWidget(button("picture", tr("Save picture"), "mActionSaveMapAsImage", self._save))
        body = _Body()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(3)
        layout.addWidget(bar)
        layout.addWidget(self.chart, 1)
        self.setWidget(body)

        self.tool, self.band, self._marker = (
            QgsMapToolEmitPoint(self.canvas),
            QgsRubberBand(self.canvas),
            QgsVertexMarker(self.canvas),
        )
        self.band.setSymbol(_route_outline())
        self._marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self._marker.setPenWidth(3)
        self._marker.hide()
        self.tool.canvasClicked.connect(self._picked)
        self.kind.activated.connect(self._draw)
        self.node.activated.connect(self._draw)
        self.chart.hovered.connect(self._point_at)
        self.canvas.destinationCrsChanged.connect(self._outline_route)
        session.changed.connect(self._read)

    def remove_from_map(self) -> None:
        self.session.changed.disconnect(self._read)
        self.hide()
        self.canvas.destinationCrsChanged.disconnect(self._outline_route)
        self.canvas.unsetMapTool(self.tool)
        self.tool.deleteLater()
        for item in (self.band, self._marker):
            self.canvas.scene().removeItem(item)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            self._read()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        if self.isHidden():
            self._read()

    def pick(self) -> None:
        self._open(0)
        self.canvas.setMapTool(self.tool)

    def show_after(self, command: str) -> None:
        """The first chart of what a command has added."""
        self._open(0)
        self._open(next((at + 1 for at, curve in enumerate(self._curves) if curve[0] == command), 0))

    def _open(self, kind: int) -> None:
        if self.isHidden():
            self.show()
        self.raise_()
        self.kind.setCurrentIndex(kind)
        self._draw()

    def _read(self, *_: Any) -> None:
        project = None if self.isHidden() else self.session.project
        kind, node = self.kind.currentText(), self.node.currentText()
        self._junctions = project.rows("gh_junctions", only=_OF_JUNCTIONS) if project else []
        self._segments = project.rows("gh_segments", only=_OF_SEGMENTS) if project else []
        self._curves = list(plots.curves(project)) if project else []
        self.kind.clear()
        self.kind.addItems([tr("Long section"), *(curve[1] for curve in self._curves)])
        self.kind.setCurrentIndex(max(0, self.kind.findText(kind)))
        ids = [junction["id"] for junction in self._junctions]
        self.node.clear()
        self.node.addItems(ids)
        if project and ids:
            self.node.setCurrentIndex(ids.index(node if node in ids else _first_choice(project, self._junctions)))
            self._towards.setText(tr("from node") if project.system == "sewer" else tr("to node"))
        elif self.canvas.mapTool() is self.tool:
            self.session.iface.actionPan().trigger()
        self._draw()

    def _draw(self, *_: Any) -> None:
        project, kind = self.session.project, self.kind.currentIndex()
        self._legs = []
        self._choosing.setVisible(kind <= 0)
        if project is None or not self._junctions:
            self.chart.show_plot(None, tr("There is no design yet."))
        elif kind > 0:
            self.chart.show_plot(self._curves[kind - 1][2]())
        else:
            self._legs = route(self._segments, self._junctions, self.node.currentText(), project.system)
            named = {junction["id"]: junction for junction in self._junctions}
            section = plots.long_section(project, self._legs, named) if self._legs else None
            self.chart.show_plot(section, tr("No section reaches this node."))
        self._outline_route()

    def _outline_route(self) -> None:
        """Mark the section's path on the map."""
        self.band.reset()
        self._marker.hide()
        if self._legs and self.session.project:
            plan = places.plan_layer(self.session.project)
            lines = [[QgsPointXY(*point) for point in leg.segment["points"]] for leg in self._legs]
            self.band.setToGeometry(QgsGeometry.fromMultiPolylineXY(lines).mergeLines(), plan)

    def _point_at(self, x: float | None) -> None:
        leg = next((leg for leg in self._legs if x is not None and leg.start_m <= x < leg.end_m), None)
        self._marker.hide()
        if leg is not None and x is not None and self.session.project:
            share = (x - leg.start_m) / (leg.end_m - leg.start_m)
            line = QgsGeometry.fromPolylineXY([QgsPointXY(*point) for point in leg.segment["points"]])
            point = line.interpolate(line.length() * (share if leg.forward else 1 - share))
            if not point.isEmpty():
                plan = places.plan_layer(self.session.project)
                self._marker.setCenter(self.canvas.mapSettings().layerToMapCoordinates(plan, point.asPoint()))
                self._marker.show()

    def _picked(self, point: QgsPointXY, *_: Any) -> None:
        if self.session.project is None or not self._junctions:
            return
        with suppress(QgsCsException):
            at = self.canvas.mapSettings().mapToLayerCoordinates(places.plan_layer(self.session.project), point)
            distances = [at.sqrDist(*junction["points"][0]) for junction in self._junctions]
            self.node.setCurrentIndex(distances.index(min(distances)))
            self._open(0)

    def _save(self) -> None:
        project = self.session.project
        title = tr("Save picture")
        target = project and ask_target(self, title, "PNG (*.png)", project.path.with_suffix(".png"))
        if target:
            picture = QImage(self.chart.size() * _PICTURE_SCALE, QImage.Format.Format_RGB32)
            picture.setDevicePixelRatio(_PICTURE_SCALE)
            self.chart.render(picture)
            if not picture.save(str(target)):
                self.session.failed.emit(Failure(tr("{file} cannot be written.", file=target)))


def _route_outline() -> QgsLineSymbol:
    """A line on each side of the path, so that the colours of its pipes stay as they are."""
    symbol = QgsLineSymbol()
    symbol.deleteSymbolLayer(0)
    for offset in (-1.7, 1.7):
        side = QgsSimpleLineSymbolLayer(QColor(255, 200, 0, 110), 0.9)
        side.setOffset(offset)
        symbol.appendSymbolLayer(side)  # the constructor would not take it over from Python, and QGIS would crash
    return symbol


def _first_choice(project: Project, junctions: list[Row]) -> str:
    """The node with the lowest head, which lies at the far end; in sewers, the highest manhole."""
    if project.system == "sewer":
        return max(junctions, key=lambda one: (one["gh_invert_m"] is not None, one["gh_invert_m"] or 0))["id"]
    fed = [one for one in junctions if one["kind"] not in ("source", "pump")] or junctions
    return min(fed, key=lambda one: (one["gh_head_m"] is None, one["gh_head_m"] or 0))["id"]
