"""What an imported project keeps of its sources: their other columns, the mapping, and the values as they came."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

import pandas as pd

from geohydro.exchange.gis.convert import Converted
from geohydro.fields import Table
from geohydro.fields.declare import integer, text
from geohydro.project.geopackage import has_table, quoted, replace_table
from geohydro.project.stored_settings import read_meta, write_meta

_ORIGIN = Table(
    "gh_origin",
    "result",
    (
        text("role", "Layer"),
        integer("feature", "Fid"),
        text("file", "File"),
        text("fields", "Values"),
    ),
)


def write_origin(db: sqlite3.Connection, layers: Mapping[str, Converted], mapping: Mapping[str, Any]) -> None:
    """Into a project that was just made from `layers`, so that its features are numbered from 1."""
    origins = []
    for role, layer in layers.items():
        for column, kind in layer.types.items():
            db.execute(f"ALTER TABLE {role} ADD COLUMN {quoted(column)} {kind}")
        if layer.types:
            cells = layer.others[list(layer.types)].to_numpy(object).tolist()
            assignments = ", ".join(f"{quoted(column)} = ?" for column in layer.types)
            db.executemany(
                f"UPDATE {role} SET {assignments} WHERE fid = ?", ([*row, fid] for fid, row in enumerate(cells, 1))
            )
        values = {
            name: column.astype(object).where(column.notna(), None).tolist() for name, column in layer.rows.items()
        }
        for row, (file, names) in enumerate(layer.origins):
            origins.append(
                (role, row + 1, file, json.dumps({name: values[name][row] for name in names}, ensure_ascii=False))
            )
    replace_table(db, _ORIGIN, pd.DataFrame(origins, columns=_ORIGIN.names))
    write_meta(db, mapping=json.dumps(mapping, ensure_ascii=False))


def read_origin(db: sqlite3.Connection, role: str) -> dict[int, tuple[str, dict[str, Any]]]:
    """By feature id, the name of the file that each imported feature came from, and its fields then."""
    if not has_table(db, _ORIGIN.name):
        return {}
    rows = db.execute(
        f"SELECT feature, file, fields FROM {_ORIGIN.name} WHERE role = ? AND json_valid(fields)", (role,)
    )
    return {fid: (file, json.loads(values)) for fid, file, values in rows}


def read_mapping(db: sqlite3.Connection) -> dict[str, Any]:
    """The mapping by which a project was imported; empty if it was not."""
    try:
        return dict(json.loads(read_meta(db).get("mapping") or "{}"))
    except (ValueError, TypeError):
        return {}
