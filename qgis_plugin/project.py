"""A project's file as the plugin reads it, and those of its layers that are open in QGIS. Only the engine writes."""

from __future__ import annotations

import json
import os
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, Container, Dict, Iterable, Iterator

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsProviderRegistry, QgsVectorLayer

Row = Dict[str, Any]


def source_of(layer: Any) -> tuple[Path, str] | None:
    """The file and table of a GeoPackage layer."""
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = Path(parts.get("path") or "")
    return (path, parts.get("layerName") or "") if path.suffix.lower() == ".gpkg" else None


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as the engine takes it. One with no EPSG code is given as WKT, since other codes may be QGIS's own."""
    if not crs.isValid():
        return "local"
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(crs.WktVariant.WKT_PREFERRED)


def same_file(one: Any, other: Any) -> bool:
    try:
        return Path(one).samefile(other)
    except OSError:
        return False


def layers_of(path: Path) -> list[QgsVectorLayer]:
    """The open layers that read this file."""
    sources = ((layer, source_of(layer)) for layer in QgsProject.instance().mapLayers().values())
    return [layer for layer, source in sources if source and same_file(source[0], path)]


class Project:
    """A project's GeoPackage. `settings` and `tables` are as they were when `read` was last called."""

    def __init__(self, path: Any) -> None:
        self.path = Path(os.path.abspath(path))  # noqa: PTH100 - resolving would turn a mapped drive into its server
        self.read()

    def read(self) -> None:
        self.settings = {row["key"]: _parsed(row["value"]) for row in self.rows("gh_settings")}
        with self._opened() as file:
            count = file.GetLayerCount() if file is not None else 0
            self.tables = {file.GetLayer(index).GetName() for index in range(count)}

    @property
    def system(self) -> str:
        return self.settings.get("system") or "irrigation"

    @property
    def dem(self) -> Path | None:
        return self.path.parent / self.settings["dem"] if self.settings.get("dem") else None

    def table(self, name: str) -> str:
        """The file's own name of a table, which for `pipes`, `nodes` and `areas` may be mapped."""
        wanted = str(self.settings.get(f"layers.{name}") or name)
        return next((table for table in self.tables if table.casefold() == wanted.casefold()), wanted)

    def uri(self, name: str) -> str:
        return f"{self.path.as_posix()}|layername={self.table(name)}"

    def layer(self, name: str) -> QgsVectorLayer | None:
        """The open layer of a table, if there is one."""
        wanted = self.table(name).casefold()
        return next((layer for layer in layers_of(self.path) if table_of(layer).casefold() == wanted), None)

    @property
    def drawn(self) -> list[str]:
        """The tables that the user draws in, from the top of the map down."""
        others = [name for name, kind in (self.settings.get("layers.others") or {}).items() if kind]
        return [table for table in map(self.table, ("nodes", *others, "pipes", "areas")) if table in self.tables]

    def rows(
        self,
        table: str,
        column: str = "",
        among: Iterable[str] = (),
        only: Container[str] = (),
        limit: int | None = None,
    ) -> list[Row]:
        """A table, or those rows whose `column` is `among` some texts, with all columns or `only` some.

        `points` holds the vertices of a point or line. The file is opened afresh: a layer would answer from its cache.
        """
        with self._table(table) as layer:
            if layer is None:
                return []
            if column:
                texts = ", ".join("'" + text.replace("'", "''") + "'" for text in among)
                layer.SetAttributeFilter(f'"{column}" IN ({texts})')
            names = [
                (at, field.GetName()) for at, field in enumerate(layer.schema) if not only or field.GetName() in only
            ]
            return [
                {"points": _points(feature), **{name: feature.GetField(at) for at, name in names}}
                for feature in islice(layer, limit)
            ]

    def count(self, table: str) -> int:
        with self._table(table) as layer:
            return 0 if layer is None else layer.GetFeatureCount()

    @contextmanager
    def _table(self, name: str) -> Iterator[Any]:
        with self._opened() as file:
            yield None if file is None else file.GetLayerByName(name)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            try:
                file = gdal.OpenEx(str(self.path), gdal.OF_VECTOR, allowed_drivers=["GPKG"])
            except RuntimeError:  # GDAL raises or returns None, as other plugins have set it
                file = None
            yield file
        finally:
            gdal.PopErrorHandler()


def _points(feature: Any) -> list[tuple[float, float]]:
    shape = feature.GetGeometryRef()
    return [] if shape is None else [point[:2] for point in shape.GetPoints() or ()]


def table_of(layer: QgsVectorLayer) -> str:
    source = source_of(layer)
    return source[1] if source else ""


def _parsed(value: str | None) -> Any:
    try:
        return json.loads(value or "null")
    except ValueError:
        return value
