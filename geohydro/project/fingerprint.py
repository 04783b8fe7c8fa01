"""A digest of all that a design reads from a project, to tell whether its results still belong to it."""

import hashlib
import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from geohydro.fields import System
from geohydro.project.geopackage import Layer, find_layer, has_table, quoted
from geohydro.project.layers import Source
from geohydro.project.stored_settings import lookup_table_declarations, read_meta

AFTER_DESIGN = ("report.", "registry.", "transient.", "reliability.")
"""Settings that no design reads."""
BEFORE_MIGRATION, AFTER_MIGRATION = "fingerprint_before_migration", "fingerprint_after_migration"
"""Keys of `gh_meta`: the two fingerprints of the same input, on either side of the last migration."""


def _add(digest: Any, db: sqlite3.Connection, name: str, layer: Layer, columns: Mapping[str, str]) -> None:
    """Columns that are wholly empty play no part, so a later version may add some."""
    table, names = quoted(layer.name), sorted(columns)
    counts = db.execute(f"SELECT {', '.join(f'count({quoted(columns[field])})' for field in names)} FROM {table}")
    filled = [field for field, count in zip(names, counts.fetchone(), strict=True) if count]
    if not filled:
        return
    digest.update(json.dumps([name, layer.srs_id, filled]).encode())
    selected = ", ".join(quoted(column) for column in (layer.key, *(columns[field] for field in filled)))
    rows = db.execute(f"SELECT {selected} FROM {table} ORDER BY 1")
    while some := rows.fetchmany(10_000):
        digest.update(json.dumps(some, default=bytes.hex).encode())


def layers_digest(db: sqlite3.Connection, sources: Mapping[str, Source]) -> str:
    digest = hashlib.sha256()
    for role, source in sources.items():
        for part in source.parts:
            _add(digest, db, role, part.layer, {**part.columns, "": part.layer.geometry or ""})
    return digest.hexdigest()


def fingerprint(db: sqlite3.Connection, layers: str, system: System) -> str:
    """A digest of the stored settings and lookup tables, together with the digest of the user's `layers`.

    Input that only a migration has changed keeps the fingerprint that it had. The stored design, and the history of a
    register that was updated from it, know it by that one.
    """
    digest = hashlib.sha256(layers.encode())
    for table in lookup_table_declarations(system):
        if lookup_table := find_layer(db, f"gh_{table.name}"):
            _add(digest, db, table.name, lookup_table, {column: column for column in lookup_table.columns})
    if has_table(db, "gh_settings"):
        for key, value in db.execute("SELECT key, value FROM gh_settings ORDER BY key"):
            if not str(key).startswith(AFTER_DESIGN):
                digest.update(f"{key}={value}\0".encode())
    meta = read_meta(db)
    return meta[BEFORE_MIGRATION] if digest.hexdigest() == meta.get(AFTER_MIGRATION) else digest.hexdigest()
