"""The views of a GeoPackage or an SQLite database. A view may have no key, and may not be registered as a layer."""

import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
import shapely

from geohydro.exchange.gis.layer import Caution, SourceLayer
from geohydro.locale import tr
from geohydro.project.geopackage import quoted

_SYSTEM_VIEW = re.compile(
    r"gpkg_|st_|vector_layers|geom_cols_|spatial_ref_sys|geometry_columns|raster_|se_|iso_|rl2", re.I
)
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")


def views_of(path: Path) -> dict[str, list[str]]:
    """The user's views, each with its computed columns, which have no declared type."""
    views = {}
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as db:
        try:
            names = [name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'view'")]
        except sqlite3.Error:
            return {}  # GDAL says what is wrong with the file
        for name in (name for name in names if not _SYSTEM_VIEW.match(name)):
            try:
                columns = db.execute("SELECT name, type FROM pragma_table_info(?)", (name,)).fetchall()
            except sqlite3.Error:
                continue  # it calls a spatial function, or its table is gone; GDAL lists it if it can read it
            views[name] = [column for column, kind in columns if not kind]
    return views


def as_layer(view: SourceLayer, computed: list[str]) -> SourceLayer:
    """A view as GDAL gave it, with its rows numbered apart, its computed numbers as numbers, and its shapes."""
    cells, types = view.cells.copy(), dict(view.types)
    if not cells.index.is_unique:
        cells.index = pd.RangeIndex(1, len(cells) + 1)
    for column in (column for column in computed if types.get(column) == "str"):
        texts = cells[column].dropna()
        if all(_NUMBER.fullmatch(text) for text in texts) and any("." in text for text in texts):
            cells[column], types[column] = cells[column].map(_as_number).astype(object), "float"
    view = replace(view, cells=cells.where(cells.notna(), None), types=types)
    view = _with_shapes(view) if view.crs is None and len(cells) else view
    shapes = pd.Series(shapely.to_wkb(view.shapes)).dropna()
    if repeats := shapes.duplicated().sum():
        note = tr(
            "{n:,} row of the view {view} repeats the shape of another, as a join can make it. It becomes a feature "
            "of its own.",
            "{n:,} rows of the view {view} repeat the shape of another, as a join can make them. Each becomes a "
            "feature of its own.",
            n=repeats,
            view=view.name,
        )
        return replace(view, notes=(Caution(note),))
    return view


def _with_shapes(view: SourceLayer) -> SourceLayer:
    """GDAL finds the shapes of a view that is not registered as a layer only in the result of a query."""
    query = pyogrio.read_dataframe(view.file.resolve(), sql=f"SELECT * FROM {quoted(view.name)}", on_invalid="ignore")
    if not hasattr(query, "geometry") or not hasattr(query, "crs"):
        return view
    blobs = [column for column in view.columns if column not in query.columns or column == query.geometry.name]
    blobs = [column for column in blobs if view.types.get(column) in ("bytes", "str")]
    return replace(view, cells=view.cells.drop(columns=blobs), shapes=query.geometry.to_numpy(), crs=query.crs)


def _as_number(text: Any) -> float | None:
    return float(text) if isinstance(text, str) else None
