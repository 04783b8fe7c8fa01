"""Every layer and table of the files that a user names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from geohydro.errors import InputError, Problem, refusal
from geohydro.exchange.gis import names
from geohydro.exchange.gis.dxf import read_dxf
from geohydro.exchange.gis.layer import SourceLayer, by_shape, object_array
from geohydro.exchange.gis.vector_files import DRIVERS, read_gis, read_kml
from geohydro.locale import tr
from geohydro.project.tabular.decoding import guess_notes
from geohydro.project.tabular.spreadsheets import IsHeading, read_grids

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_SIDECARS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".qmd", ".qpj", ".sbn", ".sbx")


def read_sources(paths: Sequence[Path], encoding: str = "", headings: Sequence[str] = ()) -> list[SourceLayer]:
    """Layers of one kind of shape each, under distinct names. `headings` help to find the header of a table."""
    layers, problems, also = [], list[Problem](), {heading.casefold() for heading in headings}
    shapefiles = {path.with_suffix("") for path in paths if path.suffix.casefold() == ".shp"}
    for path in dict.fromkeys(paths):
        if path.suffix.casefold() in _SIDECARS and path.with_suffix("") in shapefiles:
            continue
        try:
            read = _read(path, encoding, lambda heading: heading.casefold() in also or names.is_heading(heading))
            if not (filled := [layer for layer in read if len(layer.cells)]):
                raise refusal(tr("The file has no features or rows."), tr("Check that it was saved whole."), path)
            layers += [part for layer in filled for part in ([layer] if layer.shapes is None else by_shape(layer))]
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return [_with_distinct_columns(layer) for layer in _with_distinct_names(layers)]


def _read(path: Path, encoding: str, knows: IsHeading) -> list[SourceLayer]:
    suffix = path.suffix.casefold()
    if suffix in DRIVERS:
        return read_gis(path, encoding)
    if suffix in (".kml", ".kmz"):
        return read_kml(path)
    if suffix == ".dxf":
        return read_dxf(path)
    if suffix not in _TABLES:
        kinds = ", ".join([*DRIVERS, ".kml", ".kmz", ".dxf", ".csv", ".xlsx"])
        remedy = tr("Save it as one of {formats}; or give one .inp.", formats=kinds)
        raise refusal(tr("This kind of file cannot be imported."), remedy, path)
    return [
        _with_wkt(
            SourceLayer(
                path, grid.name, grid.cells, decimal=grid.decimal, notes=(*guess_notes(path, grid.encoding, encoding),)
            )
        )
        for grid in read_grids(path, knows, encoding)
    ]


def _with_wkt(table: SourceLayer) -> SourceLayer:
    """A table that QGIS saved with its shapes in a column is a layer."""
    if table.columns.count("WKT") != 1:
        return table
    texts = object_array([cell if isinstance(cell, str) else None for cell in table.cells["WKT"]])
    return replace(table, cells=table.cells.drop(columns="WKT"), shapes=shapely.from_wkt(texts, on_invalid="ignore"))


def distinct(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """Names that differ even in another letter case, from each other and from those `taken`: a repeat gets a number."""
    used, result = {name.casefold() for name in taken}, []
    for name in names:
        own, count = name, 1
        while own.casefold() in used:
            count += 1
            own = f"{name}_{count}"
        used.add(own.casefold())
        result.append(own)
    return result


def _with_distinct_names(layers: list[SourceLayer]) -> list[SourceLayer]:
    counts = Counter(layer.name.casefold() for layer in layers)
    wanted = [
        layer.name
        if counts[layer.name.casefold()] == 1 or layer.name == layer.file.stem
        else f"{layer.file.stem} {layer.name}"
        for layer in layers
    ]
    return [replace(layer, name=name) for layer, name in zip(layers, distinct(wanted), strict=True)]


def _with_distinct_columns(layer: SourceLayer) -> SourceLayer:
    own = distinct(layer.columns)
    repeats = [old for old, new in zip(layer.columns, own, strict=True) if old != new]
    if known := [heading for heading in repeats if names.is_heading(heading)]:
        raise refusal(
            tr("Two columns have this name."), tr("Delete or rename one."), layer.file, layer=layer.name, field=known[0]
        )
    return replace(layer, cells=layer.cells.set_axis(own, axis=1))
