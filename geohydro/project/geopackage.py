"""A GeoPackage through plain SQLite, so that a write touches only what it names and lands whole or not at all."""

import sqlite3
import struct
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import InputError, refusal
from geohydro.fields import Field, Table
from geohydro.locale import tr

SQL_TYPES = {"real": "REAL", "integer": "INTEGER", "text": "TEXT", "boolean": "BOOLEAN"}
NOW = "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"
_LOCK_WAIT_S = 5.0
_MAX_SQL_VARIABLES = 999
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def quoted(name: str) -> str:
    """A table's or column's name, safe in SQL whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection to an existing GeoPackage. A failure of the file itself becomes a refusal."""
    if not path.is_file():
        raise refusal(tr("There is no such file."), tr("Check the path."), path)
    try:
        with closing(_connect(path)) as db:
            if not has_table(db, "gpkg_contents"):
                raise refusal(
                    tr("The file is not a GeoPackage."),
                    tr("Make a project with `{action.new}` or `{action.import}`."),
                    path,
                )
            yield db
    except sqlite3.Error as error:
        raise _refusal_for(error, path) from error


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection whose changes all land when the block ends, or none do."""
    with opened(path) as db:
        db.execute("PRAGMA cache_size = -200000")
        db.execute("BEGIN IMMEDIATE")
        try:
            yield db
            db.execute("COMMIT")
        finally:
            with suppress(sqlite3.Error):  # the journal that a failed rollback leaves is played at the next opening
                db.rollback()


@contextmanager
def temporary_copy(db: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    """A connection to a copy of the database, which SQLite deletes when the block ends."""
    with closing(_connect("")) as copy:
        db.backup(copy)
        yield copy


def _connect(path: Path | str) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=_LOCK_WAIT_S, isolation_level=None)
    db.text_factory = lambda raw: raw.decode("utf-8", "replace")
    _register_functions(db)
    return db


def _refusal_for(error: sqlite3.Error, path: Path) -> InputError:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return refusal(
            tr("The file is locked by another program."), tr("Save and stop editing it there, then retry."), path
        )
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return refusal(
            tr("The disk is full or failing ({error}); the file is as it was.", error=error),
            tr("Free some space."),
            path,
        )
    if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
        return refusal(
            tr("The file or its folder cannot be written."), tr("Allow writing, or write a copy with -o."), path
        )
    if code.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return refusal(
            tr("The file is not a GeoPackage, or is damaged."), tr("Choose another, or restore a backup."), path
        )
    return refusal(
        tr("SQLite failed ({error}); the file is as it was.", error=error),
        tr("Check its own triggers and constraints."),
        path,
    )


def _register_functions(db: sqlite3.Connection) -> None:
    """Define the SQL functions that the triggers of a spatial index call."""
    db.create_function("ST_IsEmpty", 1, lambda blob: blob and (blob[3] >> 4) & 1, deterministic=True)
    for at, name in enumerate(("ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY")):
        db.create_function(name, 1, lambda blob, at=at: blob and _envelope(blob)[at], deterministic=True)


def _envelope(blob: bytes) -> tuple[float, ...]:
    if (blob[3] >> 1) & 7:
        return struct.unpack_from("<4d" if blob[3] & 1 else ">4d", blob, 8)
    west, south, east, north = decode(blob).bounds
    return west, east, south, north


def encode(shapes: Any, srs_id: int) -> list[bytes | None]:
    """Geometries as a GeoPackage stores them."""
    header = b"GP\x00\x01" + struct.pack("<i", srs_id)
    return [wkb and header + wkb for wkb in shapely.to_wkb(shapes, flavor="iso").tolist()]


def decode(blob: bytes | None) -> Any:
    """A stored geometry that has no curves."""
    return blob and shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[(blob[3] >> 1) & 7] :])


def has_table(db: sqlite3.Connection, name: str) -> bool:
    return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", (name,)).fetchone())


@dataclass(frozen=True)
class Layer:
    """A table as the file declares it."""

    name: str
    key: str
    """The column of feature ids."""
    columns: dict[str, str]
    """The declared type of each column but the key and the geometry."""
    geometry: str | None
    srs_id: int | None

    def column(self, name: str) -> str | None:
        """The layer's own spelling of a column, if it has it. Greek names may differ in letter case alone."""
        if name in self.columns:
            return name
        return next((own for own in (*self.columns, self.key) if own.casefold() == name.casefold()), None)


def find_layer(db: sqlite3.Connection, name: str) -> Layer | None:
    """The table of this name, in any letter case."""
    found = db.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE", (name,))
    if not (row := found.fetchone()):
        return None
    geometry = srs_id = None
    if has_table(db, "gpkg_geometry_columns"):
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
        geometry, srs_id = db.execute(query, row).fetchone() or (None, None)
    info = db.execute("SELECT name, type, pk FROM pragma_table_xinfo(?)", row).fetchall()
    key = next((column for column, kind, primary in info if primary and kind.upper() == "INTEGER"), "rowid")
    columns = {column: kind for column, kind, _ in info if column not in (key, geometry)}
    return Layer(row[0], key, columns, geometry, srs_id)


def feature_layers(db: sqlite3.Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT table_name FROM gpkg_contents WHERE data_type = 'features'")]


def read_columns(db: sqlite3.Connection, layer: Layer, columns: list[str] | None = None) -> pd.DataFrame:
    """Values as they are stored, whatever type their column declares, by feature id."""
    names = list(layer.columns) if columns is None else columns
    select = ", ".join(map(quoted, [layer.key, *names]))
    rows = db.execute(f"SELECT {select} FROM {quoted(layer.name)} ORDER BY 1").fetchall()
    cells = np.array(rows, object).reshape(len(rows), len(names) + 1)
    return pd.DataFrame(cells[:, 1:], index=cells[:, 0].astype(np.int64), columns=names, dtype=object)


def touch(db: sqlite3.Connection, name: str) -> None:
    """Record that a table has just changed."""
    db.execute(f"UPDATE gpkg_contents SET last_change = {NOW} WHERE table_name = ? COLLATE NOCASE", (name,))


def _cells(values: pd.Series, field: Field) -> list[Any]:
    """A column as SQLite takes it. It stores NaN as NULL (several times faster than None), and whole reals in an
    integer column as integers.
    """
    if field.type == "text":
        texts = values.to_numpy(object)
        return np.where(pd.isna(texts), np.nan, texts).tolist()
    numbers = (values if values.dtype == float else values.astype(float)).to_numpy()
    return np.where(np.isinf(numbers), np.nan, numbers).tolist()


def replace_table(db: sqlite3.Connection, table: Table, rows: pd.DataFrame, srs_id: int | None = None) -> None:
    """Make `rows` the whole content of one of our tables. Columns that `rows` lacks are empty.

    A table with geometry takes it from the column `geometry`, in the CRS `srs_id`. A table that exists is kept, with
    whatever the user attached to it, and gains the columns that it lacks.
    """
    name = quoted(table.name)
    if (layer := find_layer(db, table.name)) is None:
        layer = _create_table(db, table, srs_id)
    add_columns(db, layer, table.fields)
    db.execute(f"DELETE FROM {name}")
    filled = set(rows.columns[rows.notna().to_numpy(bool).any(axis=0)]) if len(rows) else set()
    given = [field for field in table.fields if field.name in filled]
    names, cells = [layer.key, *(field.name for field in given)], [range(1, len(rows) + 1)]
    columns: list[Any] = [*cells, *(_cells(rows[field.name], field) for field in given)]
    bounds = [None] * 4
    if layer.geometry and srs_id is not None:
        if len(rows):
            shapes = rows["geometry"].to_numpy()
            names, columns = [*names, layer.geometry], [*columns, encode(shapes, srs_id)]
            bounds = shapely.total_bounds(shapes).tolist()
        for register in ("gpkg_contents", "gpkg_geometry_columns"):
            db.execute(f"UPDATE {register} SET srs_id = ? WHERE table_name = ?", (srs_id, table.name))
    _insert(db, table.name, names, columns)
    extent = "min_x = ?, min_y = ?, max_x = ?, max_y = ?"
    db.execute(f"UPDATE gpkg_contents SET {extent} WHERE table_name = ?", (*bounds, table.name))
    if has_table(db, "gpkg_ogr_contents"):
        db.execute("UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", (len(rows), table.name))
    touch(db, table.name)


def _insert(db: sqlite3.Connection, table: str, names: list[str], columns: list[Any]) -> None:
    """Insert many rows with each statement, which takes half the time of one statement for each row."""
    start = f"INSERT INTO {quoted(table)} ({', '.join(map(quoted, names))}) VALUES "
    marks, cells = f"({', '.join('?' * len(names))})", chain.from_iterable(zip(*columns, strict=True))
    while some := list(islice(cells, max(_MAX_SQL_VARIABLES // len(names), 1) * len(names))):
        db.execute(start + ", ".join([marks] * (len(some) // len(names))), some)


def _create_table(db: sqlite3.Connection, table: Table, srs_id: int | None) -> Layer:
    geometry = f", geom {table.geometry}" if table.geometry else ""
    types = {field.name: SQL_TYPES[field.type] for field in table.fields}
    columns = geometry + "".join(f", {quoted(name)} {kind}" for name, kind in types.items())
    db.execute(f"CREATE TABLE {quoted(table.name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{columns})")
    # Titles are unique, and a layer that the user renamed may still bear ours.
    taken = db.execute("SELECT 1 FROM gpkg_contents WHERE identifier = ?", (table.name,)).fetchone()
    title = None if taken else table.name
    db.execute(
        "INSERT OR REPLACE INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, ?, ?, ?)",
        (table.name, "features" if table.geometry else "attributes", title, srs_id if table.geometry else None),
    )
    if table.geometry:
        row = (table.name, "geom", table.geometry, srs_id)
        db.execute("INSERT OR REPLACE INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)", row)
    return Layer(table.name, "fid", types, "geom" if table.geometry else None, srs_id)


def add_columns(db: sqlite3.Connection, layer: Layer, fields: tuple[Field, ...]) -> None:
    """Add those of `fields` that the layer lacks."""
    for field in fields:
        if field.name not in layer.columns and not layer.column(field.name):
            db.execute(f"ALTER TABLE {quoted(layer.name)} ADD COLUMN {quoted(field.name)} {SQL_TYPES[field.type]}")


def update_columns(db: sqlite3.Connection, layer: Layer, values: Mapping[Field, pd.Series]) -> None:
    """Set columns of the features whose ids index the values, adding the columns that the layer lacks."""
    if not values:
        return
    add_columns(db, layer, tuple(values))
    assignments = ", ".join(f"{quoted(field.name)} = ?" for field in values)
    fids = next(iter(values.values())).index.tolist()
    rows = zip(*(_cells(column, field) for field, column in values.items()), fids, strict=True)
    db.executemany(f"UPDATE {quoted(layer.name)} SET {assignments} WHERE {quoted(layer.key)} = ?", rows)
    touch(db, layer.name)
