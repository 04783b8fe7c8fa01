"""The table `layer_styles`, in which QGIS keeps styles. Ours are signed with a digest, which saving over one breaks."""

import hashlib
import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

from geohydro.project.geopackage import NOW, find_layer, quoted, touch

DEFAULT = "geohydro"
"""The name of the style with which a layer opens, and the start of the names of our others."""

_COLUMNS = (
    *("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"),
    *("styleName", "styleQML", "useAsDefault", "description", "owner", "update_time"),
)
_CREATE = f"""CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT ({NOW}))"""
_LONG_AGO = "2000-01-01T00:00:00.000Z"
"""Where no style is the default, QGIS takes the newest: that must be the user's."""


class Style(NamedTuple):
    table: str
    geometry: str
    name: str
    title: str
    qml: str


class _Row(NamedTuple):
    key: int
    table: str
    name: str
    is_default: bool
    signature: str | None
    """None for a style that the user made, or saved over."""


def _signature(qml: str) -> str:
    return f"{DEFAULT} {hashlib.sha256(qml.encode()).hexdigest()[:16]}"


def put_styles(db: sqlite3.Connection, styles: Sequence[Style]) -> None:
    """Make these our styles of their layers. A layer that has one of the user's never gets ours as its default."""
    if (layer := find_layer(db, "layer_styles")) is None:
        db.execute(_CREATE)
        db.execute(
            "INSERT OR REPLACE INTO gpkg_contents (table_name, data_type, identifier) VALUES (?1, 'attributes', ?1)",
            ("layer_styles",),
        )
    elif not all(map(layer.column, _COLUMNS)):
        return  # not QGIS's table
    key, changes = quoted(layer.key if layer else "id"), db.total_changes
    query = f"SELECT {key}, f_table_name, styleName, useAsDefault, owner, CAST(styleQML AS TEXT) FROM layer_styles"
    rows = [
        _Row(at, str(table).casefold(), name, bool(default), owner if owner == _signature(qml or "") else None)
        for at, table, name, default, owner, qml in db.execute(query)
    ]
    stored = {(row.table, row.name): row for row in rows}
    taken = {row.table for row in rows if row.signature is None or row.is_default}
    for style in styles:
        row = stored.pop((style.table.casefold(), style.name), None)
        content = (style.qml, style.title, _signature(style.qml))
        if row is None:
            is_default = style.name == DEFAULT and style.table.casefold() not in taken
            values = ("", "", *style[:3], style.qml, is_default, *content[1:], _LONG_AGO)
            db.execute(
                f"INSERT INTO layer_styles ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(values))})", values
            )
        elif row.signature not in (None, content[-1]):
            db.execute(
                f"UPDATE layer_styles SET styleQML = ?, description = ?, owner = ? WHERE {key} = ?", (*content, row.key)
            )
    styled = {style.table.casefold() for style in styles}
    left = [(row.key,) for row in stored.values() if row.signature and row.table in styled]
    db.executemany(f"DELETE FROM layer_styles WHERE {key} = ?", left)
    if db.total_changes != changes:
        touch(db, "layer_styles")
