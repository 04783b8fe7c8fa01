"""A project on the map: adding its layers, refreshing them in place, and snapping to them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayerTreeGroup,
    QgsLineSymbol,
    QgsProject,
    QgsRasterContourRenderer,
    QgsRasterLayer,
    QgsSnappingConfig,
    QgsTolerance,
    QgsVectorLayer,
)

from .messages import tr
from .project import Project, layers_of, same_file, table_of
from .themes import Styles

_OVER_THE_PIPES = ("gh_junctions", "gh_fittings", "gh_segments")
_SNAP_PX = 12
_INTERVALS_M = (0.5, 1, 2, 4, 10, 20, 50, 100)
_DEM_SAMPLE, _CONTOUR_PX = 250_000, 6
_DEM_MARK = "geohydro/dem_of"


def add_layers(project: Project) -> None:
    """Add those of the project's map layers that are not open yet."""
    styles, group, first = Styles(project), _group(project), not QgsProject.instance().count()
    beneath = [table for table in project.drawn if table in (project.table("pipes"), project.table("areas"))]
    points, position = [table for table in project.drawn if table not in beneath], 0
    for name in ("gh_findings", *points, *_OVER_THE_PIPES, *beneath):
        layer = project.layer(name)
        if layer is None and project.table(name) in project.tables:
            layer = _added(project, name, styles)
            group.insertLayer(position, layer).setExpanded(name in (*points[:1], "gh_fittings", "gh_segments"))
        if layer is not None and group.findLayer(layer) in group.children():
            position = group.children().index(group.findLayer(layer)) + 1
    pipes = project.layer("pipes")
    if first and pipes is not None:
        QgsProject.instance().setCrs(pipes.crs())
    show_dem(project)


def add_table(project: Project, name: str) -> QgsVectorLayer:
    """The layer of a table or list, which joins the others if it is not open yet."""
    layer = project.layer(name)
    if layer is None:
        layer = _added(project, name, Styles(project))
        _group(project).addLayer(layer)
    return layer


def _added(project: Project, name: str, styles: Styles) -> QgsVectorLayer:
    layer = QgsVectorLayer(project.uri(name), styles.title(project.table(name)), "ogr")
    layer.setReadOnly(name.startswith("gh_") and not is_list(project, name))
    styles.renew(layer, force=True)
    QgsProject.instance().addMapLayer(layer, False)
    return layer


def is_list(project: Project, table: str) -> bool:
    """Whether a table is the project's own copy of an editable list, such as the catalogue."""
    return table.startswith("gh_") and table[len("gh_") :] in project.settings


def _group(project: Project) -> QgsLayerTreeGroup:
    root = QgsProject.instance().layerTreeRoot()
    for layer in layers_of(project.path):
        node = root.findLayer(layer)
        if node is not None:
            return node.parent()
    return root.insertGroup(0, project.path.stem)


def show_dem(project: Project) -> None:
    """Keep the contours of the project's DEM beneath it, unless the user has that raster open already."""
    qgis, dem = QgsProject.instance(), project.dem
    rasters = [layer for layer in qgis.mapLayers().values() if isinstance(layer, QgsRasterLayer)]
    is_open = any(same_file(layer.source(), dem or "") for layer in rasters)
    for layer in rasters:
        if same_file(layer.customProperty(_DEM_MARK) or "", project.path) and not same_file(layer.source(), dem or ""):
            qgis.removeMapLayer(layer.id())
    if is_open or dem is None or not dem.is_file():
        return
    layer = QgsRasterLayer(str(dem), tr("Ground (DEM)"))
    if layer.isValid():
        layer.setRenderer(_contours(layer))
        layer.setCustomProperty(_DEM_MARK, str(project.path))
        qgis.addMapLayer(layer, False)
        _group(project).addLayer(layer).setExpanded(False)


def _contours(dem: QgsRasterLayer) -> QgsRasterContourRenderer:
    levels = dem.dataProvider().bandStatistics(1, sampleSize=_DEM_SAMPLE)
    interval = next((step for step in _INTERVALS_M if levels.range <= 30 * step), _INTERVALS_M[-1])
    contours = QgsRasterContourRenderer(dem.dataProvider())
    contours.setContourInterval(interval)
    contours.setContourIndexInterval(5 * interval)
    contours.setContourSymbol(QgsLineSymbol.createSimple({"color": "#ddd0bb", "width": "0.15"}))
    contours.setContourIndexSymbol(QgsLineSymbol.createSimple({"color": "#c4b08f", "width": "0.25"}))
    contours.setDownscale(_CONTOUR_PX)
    return contours


def refresh(path: Path) -> None:
    """Show in the open layers of a file what the engine has written there."""
    layers = [layer for layer in layers_of(path) if not layer.isEditable()]
    if not layers:
        return
    styles = Styles(Project(path))
    for layer in layers:
        layer.reload()
        styles.renew(layer)
        layer.updateExtents()
        layer.triggerRepaint()


def _vertices_and_segments() -> Any:
    if hasattr(Qgis, "SnappingTypes"):  # since QGIS 3.26
        return Qgis.SnappingTypes(Qgis.SnappingType.Vertex | Qgis.SnappingType.Segment)
    return QgsSnappingConfig.SnappingTypes.VertexFlag | QgsSnappingConfig.SnappingTypes.SegmentFlag


def snap_to(project: Project) -> None:
    """Snap to the user's own pipes and nodes, never to results, and let a shared vertex move as one."""
    qgis = QgsProject.instance()
    config = QgsSnappingConfig(qgis.snappingConfig())
    config.setEnabled(True)
    config.setMode(QgsSnappingConfig.SnappingMode.AdvancedConfiguration)
    snapped = set(project.drawn) - {project.table("areas")}
    for layer in layers_of(project.path):
        settings = config.individualLayerSettings(layer)
        if settings.valid():
            settings.setEnabled(table_of(layer) in snapped)
            settings.setTypeFlag(_vertices_and_segments())
            settings.setTolerance(_SNAP_PX)
            settings.setUnits(QgsTolerance.UnitType.Pixels)
            config.setIndividualLayerSettings(layer, settings)
    qgis.setSnappingConfig(config)
    qgis.setTopologicalEditing(True)
