"""Layers of Shapefiles, GeoJSON, GeoPackages, KML and the like, with the types that they declare."""

import json
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import fiona
import numpy as np
import pandas as pd
import pyogrio
import shapely
from fiona._err import CPLE_BaseError
from fiona.errors import FionaError
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError
from shapely.geometry import shape

from geohydro.errors import refusal
from geohydro.exchange.gis.layer import SourceLayer, object_array
from geohydro.exchange.gis.views import as_layer, views_of
from geohydro.locale import tr
from geohydro.project import limits
from geohydro.project.crs import gdal_environment, identified
from geohydro.project.layers import CHORDS
from geohydro.project.tabular.decoding import decode, encoding_of, guess_notes, known_encoding, read_bytes
from geohydro.project.tabular.numbers import is_ambiguous

DRIVERS = {
    ".shp": "ESRI Shapefile",
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".gpkg": "GPKG",
    ".fgb": "FlatGeobuf",
    ".sqlite": "SQLite",
    ".db": "SQLite",
}
_BYTES = "ISO-8859-1"
"""Under this encoding a Shapefile's text comes byte for byte, to be decoded once its code page is known."""
_FAULTS: tuple[type[Exception], ...] = (
    FionaError,
    CPLE_BaseError,
    DataLayerError,
    DataSourceError,
    ShapelyError,
    OSError,
    ValueError,
    TypeError,
)
_FAULTS += (AttributeError, SystemError)  # JSON of another form; a message of GDAL's that is not UTF-8
_KML_DISPLAY = ("tessellate", "extrude", "visibility", "drawOrder", "icon", "altitudeMode")
_ELEMENT_ID = re.compile(r"ID_\d+|.*\D\.\d+|[0-9A-F]{20}")
"""As ArcGIS, GDAL and Google Earth number placemarks: no id of an asset."""
_VERTEX_BYTES, _RECORD_BYTES = 16, 56


class _Errors(logging.Handler):
    """fiona only logs that a file is cut short, or has two columns of one name, and gives what it could read."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR or "field is skipped" in record.getMessage():
            self.messages.append(record.getMessage())


@contextmanager
def _refusing_unreadable(path: Path) -> Iterator[None]:
    errors, log = _Errors(), logging.getLogger("fiona")
    log.addHandler(errors)
    try:
        with warnings.catch_warnings(action="ignore"), gdal_environment(fiona, **CHORDS):
            yield
    except _FAULTS as error:
        errors.messages.append(str(error))
    finally:
        log.removeHandler(errors)
    if errors.messages:
        remedy = tr("Check that it is whole (a Shapefile is several files), or save it again from QGIS.")
        raise refusal(tr("The file cannot be read ({error}).", error=errors.messages[0]), remedy, path)


def read_gis(path: Path, encoding: str = "") -> list[SourceLayer]:
    """Every layer of a file, but those in which we or QGIS keep results and styles."""
    driver = DRIVERS[path.suffix.casefold()]
    limits.file_within("MB in a layer's file", path)
    with _refusing_unreadable(path):
        if driver == "ESRI Shapefile":
            return [_shapefile(path, encoding)]
        if driver == "GeoJSON":
            return [_geojson(path, encoding)]
        layers, views = [], {} if driver == "FlatGeobuf" else views_of(path)
        for name in dict.fromkeys([*fiona.listlayers(path.resolve()), *views]):
            if not name.startswith("gh_") and name not in ("layer_styles", "qgis_projects"):
                with fiona.open(path.resolve(), layer=name, driver=driver) as source:
                    layer = _with_key(_collected(source, path, name))
                layers.append(as_layer(layer, views[name]) if name in views else layer)
        return layers


def _geojson(path: Path, encoding: str) -> SourceLayer:
    text, used = decode(read_bytes(path, "MB in a layer's file"), path, encoding)
    return replace(_from_json(text, path), notes=(*guess_notes(path, used, encoding),))


def _from_json(text: str, path: Path) -> SourceLayer:
    # fiona prints a traceback when GDAL quotes a damaged line and cuts a Greek letter in two
    text = re.sub(r"[^\0-\x7f]+", lambda letters: json.dumps(letters[0])[1:-1], text)
    with fiona.MemoryFile(text.encode(), ext="geojson") as file, file.open(driver="GeoJSON") as source:
        mixed = [name for name, kind in source.schema["properties"].items() if kind == "json"]
        if not mixed:
            return _collected(source, path, path.stem)
    whole = json.loads(text)
    for values in (feature.get("properties") or {} for feature in whole.get("features", [whole])):
        values |= {name: _as_typed(values[name]) for name in mixed if values.get(name) is not None}
    with fiona.MemoryFile(json.dumps(whole).encode(), ext="geojson") as file, file.open(driver="GeoJSON") as source:
        return _collected(source, path, path.stem)


def _as_typed(value: Any) -> str:
    """fiona cannot read a column that mixes numbers and texts, so all its values are made texts."""
    if isinstance(value, str):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return text + "0" * is_ambiguous(text)


def _with_key(layer: SourceLayer) -> SourceLayer:
    """With the feature ids as a column, where the layer gives them a name of its own, such as `asset_id`."""
    key = pyogrio.read_info(layer.file.resolve(), layer=layer.name)["fid_column"]
    if key.casefold() in ("", "fid", "ogc_fid", *map(str.casefold, layer.columns)):  # a view lists its key already
        return layer
    cells = layer.cells.assign(**{key: object_array(layer.cells.index.tolist())})
    return replace(layer, cells=cells, types=layer.types | {key: "int"})


def _collected(source: Any, path: Path, name: str) -> SourceLayer:
    declared = source.schema["properties"]
    limits.within("features", len(source), path, name)
    limits.within("columns", len(declared), path, name)
    fids, rows, shapes, vertices = [], [], [], 0
    for feature in source:
        fids.append(int(feature.id))
        rows.append([_cell(value) for value in feature.properties.values()])
        shapes.append(_shape(feature.geometry))
        vertices += shapely.get_num_coordinates(shapes[-1])
        limits.within("vertices", vertices, path, name)
    cells = pd.DataFrame(rows, index=fids, columns=list(declared), dtype=object)
    types = {column: kind.partition(":")[0].rstrip("0123456789") for column, kind in declared.items()}
    return SourceLayer(path, name, cells, object_array(shapes), crs=_crs(source.crs_wkt), types=types)


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else value


def _shape(geometry: Any) -> Any:
    """None for a shape that cannot exist, such as a line of one vertex."""
    try:
        if geometry is None or geometry.coordinates is None:
            return None if geometry is None else shape(geometry)
        return shape({"type": geometry.type, "coordinates": geometry.coordinates})  # several times faster
    except (ShapelyError, ValueError, IndexError):
        return None


def _crs(definition: str | None) -> CRS | None:
    try:
        crs = CRS(definition) if definition else None
    except CRSError:
        return None
    if crs is None or crs.name.casefold().startswith("undefined"):
        return None
    return identified(crs)


def _sidecar(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def _shapefile(path: Path, encoding: str) -> SourceLayer:
    if _sidecar(path, ".dbf") is None:
        raise refusal(
            tr("Its .dbf file, which holds the attributes, is missing."), tr("Copy that beside it too."), path
        )
    with fiona.open(path.resolve(), driver="ESRI Shapefile", encoding=_BYTES) as source:
        limits.within("vertices", (path.stat().st_size - _RECORD_BYTES * len(source)) / _VERTEX_BYTES / 2, path)
        layer = _collected(source, path, path.stem)
    texts = [column for column, kind in layer.types.items() if kind == "str"]
    written = {text for column in texts for text in layer.cells[column].dropna().unique()} | set(layer.columns)
    raw = {text: text.encode(_BYTES) for text in written if not text.isascii()}
    if not raw:
        return layer
    cpg = _sidecar(path, ".cpg")
    stated = known_encoding(cpg.read_bytes()[:40].decode("ascii", "ignore")) if cpg else ""
    used = encoding or _code_page_of(list(raw.values()), stated)
    if not used:
        remedy = tr("Name it with {option.encoding}, such as cp1253.")
        raise refusal(tr("The code page of its text cannot be told."), remedy, path)
    try:
        plain = {
            text: _without_cut_letter(part).decode(used) if used == "utf-8" else part.decode(used)
            for text, part in raw.items()
        }
    except UnicodeError as error:
        message = tr("Its text is not in {encoding}.", encoding=used)
        raise refusal(message, tr("Name its code page with {option.encoding}."), path) from error
    cells = layer.cells.copy()
    for column in texts:
        cells[column] = pd.Series([plain.get(text, text) for text in cells[column]], cells.index, object)
    return replace(
        layer,
        cells=cells.rename(columns=plain),
        types={plain.get(column, column): kind for column, kind in layer.types.items()},
        notes=() if used in (stated, encoding) else (_guess_note(path, used, stated),),
    )


def _guess_note(path: Path, used: str, stated: str) -> str:
    """That a Shapefile was read in a code page that neither the user nor its .cpg file named."""
    if stated:
        return tr(
            "The text of {file} was read as {used}; its .cpg file says {stated}. If its letters are garbled, give "
            "{option.encoding}.",
            file=path.name,
            used=used,
            stated=stated,
        )
    return tr(
        "The text of {file} was read as {used}; it has no .cpg file to say so. If its letters are garbled, give "
        "{option.encoding}.",
        file=path.name,
        used=used,
    )


def _without_cut_letter(raw: bytes) -> bytes:
    """UTF-8 without the half of a letter that is left where a name or a value was cut to its width."""
    for cut in (1, 2):
        if len(raw) > cut + 1 and raw[-cut] >= (0xC2, 0xE0)[cut - 1] and (cut == 1 or 0x80 <= raw[-1] < 0xC0):
            return raw[:-cut]
    return raw


def _code_page_of(texts: list[bytes], stated: str) -> str:
    uncut = b"\n".join(map(_without_cut_letter, texts))
    if not uncut.isascii() and encoding_of(uncut) == "utf-8":
        return "utf-8"
    is_default = stated in ("iso8859-1", "cp1252")  # what programs write when they are told nothing
    return encoding_of(b"\n".join(texts), "" if is_default else stated) or (stated if is_default else "")


def read_kml(path: Path) -> list[SourceLayer]:
    """Each folder of a KML or KMZ file. fiona's GDAL lacks the driver that reads their extended data."""
    limits.file_within("MB in a layer's file", path)
    layers = []
    with _refusing_unreadable(path):
        for rank, (name, _) in enumerate(pyogrio.list_layers(path.resolve())):
            limits.within("features", pyogrio.read_info(path.resolve(), layer=rank)["features"], path, name)
            read = pyogrio.read_dataframe(path.resolve(), layer=rank, fid_as_index=True, on_invalid="ignore")
            shapes = read.geometry.to_numpy()
            limits.within("vertices", shapely.get_num_coordinates(shapes).sum(), path, name)
            cells = pd.DataFrame(read.drop(columns=["geometry", *_KML_DISPLAY], errors="ignore"))
            cells = cells.dropna(axis=1, how="all").astype(object)
            if "id" in cells and all(_ELEMENT_ID.fullmatch(str(name)) for name in cells["id"].dropna()):
                cells = cells.rename(columns={"id": "kml_id"})
            if not np.any(shapely.get_coordinates(shapes, include_z=True)[:, 2]):
                shapes = shapely.force_2d(shapes)
            layers.append(SourceLayer(path, name, cells.where(cells.notna(), None), shapes, crs=CRS.from_epsg(4326)))
    return layers
