"""New projects: the three layers with their fields, value lists and styles."""

import sqlite3
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from geohydro import fields
from geohydro.errors import refusal
from geohydro.fields import Table
from geohydro.locale import ENGLISH, tr
from geohydro.project import geopackage as gpkg
from geohydro.project.crs import LOCAL_CRS, parse_crs, storable  # noqa: F401
from geohydro.project.file import atomic_write
from geohydro.project.layers import ROLES, find_sources
from geohydro.project.result_tables import result_tables
from geohydro.project.stored_settings import ProjectSettings, write_project_settings
from geohydro.project.styles import store_styles
from geohydro.readers import in_qgis

_PANDAS_TYPES = {"real": "float64", "integer": "Int64", "text": "object", "boolean": "boolean"}
_GEOMETRIES = {"POINT": "Point", "LINESTRING": "LineString", "POLYGON": "Polygon"}
_SCHEMA_EXTENSION = (
    """CREATE TABLE IF NOT EXISTS gpkg_data_columns (
        table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT, mime_type TEXT,
        constraint_name TEXT, PRIMARY KEY (table_name, column_name), UNIQUE (table_name, name))""",
    """CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
        constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC, min_is_inclusive BOOLEAN,
        max NUMERIC, max_is_inclusive BOOLEAN, description TEXT, UNIQUE (constraint_name, constraint_type, value))""",
    """INSERT INTO gpkg_extensions
        SELECT column1, NULL, 'gpkg_schema', 'http://www.geopackage.org/spec121/#extension_schema', 'read-write'
        FROM (VALUES ('gpkg_data_columns'), ('gpkg_data_column_constraints'))""",
)


def create_project(
    path: Path, crs: CRS, setup: ProjectSettings, layers: Mapping[str, pd.DataFrame] | None = None
) -> None:
    """Write a new project; an existing file is refused.

    `layers` gives features by role: a `geometry` in `crs`, any of our fields, and any other columns, which come along.
    """
    if path.exists():
        raise refusal(tr("The file exists."), tr("Name another, or delete it first."), path)
    if path.suffix.casefold() != ".gpkg":
        raise refusal(tr("A project is a GeoPackage."), tr("End its name with .gpkg."), path)
    settings = setup.settings
    with atomic_write(path) as draft:
        for role in ROLES:
            rows = (layers or {}).get(role, pd.DataFrame({"geometry": []}))
            _write_layer(draft, getattr(settings.layers, role), fields.table(role, settings.system), rows, crs)
        with gpkg.transaction(draft) as db:
            sources = find_sources(db, settings)
            for statement in _SCHEMA_EXTENSION:
                db.execute(statement)
            for role, source in sources.items():
                _describe_columns(db, source.layer.name, fields.table(role, settings.system))
            for table in result_tables(settings.system):
                gpkg.replace_table(db, table, pd.DataFrame(), sources["pipes"].layer.srs_id)
            write_project_settings(db, setup)
            store_styles(db, sources, settings)


def _write_layer(path: Path, name: str, table: Table, rows: pd.DataFrame, crs: CRS) -> None:
    columns: dict[str, Any] = {
        field.name: pd.Series(rows.get(field.name), index=rows.index, dtype=object)
        .where(lambda values: values.notna(), None)
        .astype(_PANDAS_TYPES[field.type])
        for field in table.fields
    }
    columns |= {column: rows[column] for column in rows if column not in columns and column != "geometry"}
    shapes = rows["geometry"].to_numpy(object)
    multi = table.geometry == "POLYGON" or bool((shapely.get_type_id(shapes) > 3).any())
    kind = (
        ("Multi" if multi else "") + _GEOMETRIES[table.geometry or ""] + (" Z" if shapely.has_z(shapes).any() else "")
    )
    with warnings.catch_warnings(action="ignore"):
        gpd.GeoDataFrame(columns, geometry=shapes, crs=storable(crs)).to_file(
            path,
            layer=name,
            driver="GPKG",
            index=False,
            geometry_type=kind,
            promote_to_multi=multi,
            dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns at every opening of a later one
        )


def _describe_columns(db: sqlite3.Connection, layer: str, table: Table) -> None:
    """Titles, help and value lists, as the GeoPackage standard keeps them."""
    for field in table.fields:
        values = f"gh_{table.name}_{field.name}" if field.choices else None
        db.execute(
            "INSERT INTO gpkg_data_columns (table_name, column_name, title, description, constraint_name)"
            " VALUES (?, ?, ?, ?, ?)",
            (layer, field.name, field.label.en, field.help.say(in_qgis(ENGLISH)), values),
        )
        db.executemany(
            "INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, description)"
            " VALUES (?, 'enum', ?, ?)",
            [(values, value, label.en) for value, label in field.choices.items()],
        )
