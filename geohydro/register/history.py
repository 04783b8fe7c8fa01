"""Writes an update into a register, records each value in its history, and undoes it.

The history is the same in every language.
"""

import json
import sqlite3
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geohydro import __version__
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import Table
from geohydro.fields.declare import integer, text
from geohydro.locale import tr
from geohydro.project import geopackage as gpkg
from geohydro.project.geopackage import NOW, Layer, quoted
from geohydro.project.mapping import LIFECYCLE_COLUMNS, RETIRED

ADD, CHANGE, RETIRE = "add", "change", "retire"
_NEW_COLUMN, _UNCHANGED = "add_column", "keep"
_UPDATES = Table(
    "gh_updates",
    "result",
    (
        text("made_at", "Made"),
        text("project", "Project"),
        text("fingerprint", "Design"),
        text("version", "Version"),
        text("undone_at", "Undone"),
    ),
)
_HISTORY = Table(
    "gh_history",
    "result",
    (
        integer("update_fid", "Update"),
        text("action", "Action"),
        text("layer", "Layer"),
        integer("asset_fid", "Fid"),
        text("asset", "Asset"),
        text("field", "Column"),
        text("old_value", "Old value"),
        text("new_value", "New value"),
    ),
)
_ROWS = f"SELECT action, layer, asset_fid, asset, field, old_value, new_value FROM {_HISTORY.name}"


@dataclass(frozen=True)
class Edit:
    """What happens to one asset. `new` and `old` are cells by column; a new asset's shape is among them."""

    action: str
    layer: str
    fid: int
    asset: str
    new: dict[str, Any]
    old: dict[str, Any] = field(default_factory=dict)
    unchanged: dict[str, Any] = field(default_factory=dict)
    """Cells that stay, and on which the edit rests: the size of a retired pipe, the id of a changed asset."""


@dataclass(frozen=True)
class PastUpdates:
    """What earlier updates have done."""

    added: set[tuple[str, int]]
    written: dict[tuple[str, int, str], tuple[str, Any]]
    """By layer, feature id and column: the project that wrote it last, and the cell."""
    found: dict[tuple[str, int, str], Any]
    """Likewise, the cells that an update from the very same design found there, before it was undone."""


def _dumped(cell: Any) -> str:
    """A cell as JSON, which keeps its type and every digit."""
    return json.dumps({"hex": cell.hex()} if isinstance(cell, bytes) else cell, ensure_ascii=False)


def _loaded(stored: Any) -> Any:
    try:
        cell = json.loads(stored)
        return bytes.fromhex(cell["hex"]) if isinstance(cell, dict) else cell
    except (ValueError, TypeError, KeyError) as error:
        message = tr("A value of the history was edited: {value!r}.", value=stored)
        raise refusal(message, tr("Restore it."), layer=_HISTORY.name) from error


def updates_in_force(db: sqlite3.Connection) -> list[tuple[int, str, str]]:
    """The number, project and design's fingerprint of each update that is not undone, the latest last."""
    if not (gpkg.has_table(db, _UPDATES.name) and gpkg.has_table(db, _HISTORY.name)):
        return []
    return db.execute(
        f"SELECT fid, project, fingerprint FROM {_UPDATES.name} WHERE undone_at IS NULL ORDER BY 1"
    ).fetchall()


def read_past_updates(db: sqlite3.Connection, fingerprint: str) -> PastUpdates:
    past, projects = PastUpdates(set(), {}, {}), {number: project for number, project, _ in updates_in_force(db)}
    if gpkg.has_table(db, _UPDATES.name) and gpkg.has_table(db, _HISTORY.name):
        undone = f"SELECT fid FROM {_UPDATES.name} WHERE fingerprint = ? AND undone_at IS NOT NULL"
        rows = db.execute(
            f"{_ROWS} WHERE update_fid IN ({undone}) AND action IN (?, ?)", (fingerprint, CHANGE, _UNCHANGED)
        )
        past.found.update({(layer, fid, column): _loaded(old) for _, layer, fid, _, column, old, _ in rows})
    query = f"SELECT update_fid, action, layer, asset_fid, field, new_value FROM {_HISTORY.name} ORDER BY fid"
    for number, action, layer, fid, column, new in db.execute(query) if projects else ():
        if number in projects and action not in (_NEW_COLUMN, _UNCHANGED):
            past.written[layer, fid, column] = (projects[number], _loaded(new))
            if action == ADD:
                past.added.add((layer, fid))
    return past


def _layer(db: sqlite3.Connection, name: str) -> Layer:
    if (layer := gpkg.find_layer(db, name)) is None:
        raise refusal(tr("The layer is gone."), tr("Give it back the name that it had."), layer=name)
    return layer


def _row(db: sqlite3.Connection, layer: Layer, fid: int) -> dict[str, Any] | None:
    names = [*layer.columns, layer.geometry or layer.key]
    select = f"SELECT {', '.join(map(quoted, names))} FROM {quoted(layer.name)} WHERE {quoted(layer.key)} = ?"
    found = db.execute(select, (fid,)).fetchone()
    return found and dict(zip(names, found, strict=True))


def _set(db: sqlite3.Connection, layer: Layer, fid: int, cells: Mapping[str, Any]) -> None:
    assignments = ", ".join(f"{quoted(column)} = ?" for column in cells)
    db.execute(f"UPDATE {quoted(layer.name)} SET {assignments} WHERE {quoted(layer.key)} = ?", (*cells.values(), fid))


def apply(db: sqlite3.Connection, edits: Sequence[Edit], project: str, fingerprint: str) -> int:
    """Make and record the edits within the caller's transaction, and give the update's number."""
    db.text_factory = _exact_text
    for table in (_UPDATES, _HISTORY):
        if not gpkg.has_table(db, table.name):
            gpkg.replace_table(db, table, pd.DataFrame())
    insert = f"INSERT INTO {_UPDATES.name} (made_at, project, fingerprint, version) VALUES ({NOW}, ?, ?, ?)"
    number = db.execute(insert, (project, fingerprint, __version__)).lastrowid or 0
    rows: list[tuple[Any, ...]] = []
    for name in dict.fromkeys(edit.layer for edit in edits):
        own = [edit for edit in edits if edit.layer == name]
        rows += [
            (_NEW_COLUMN, name, None, None, column, None, None) for column in _add_columns(db, _layer(db, name), own)
        ]
        layer = _layer(db, name)
        for edit in own:
            before = {} if edit.action == ADD else _row(db, layer, edit.fid) or {}
            if edit.action == ADD:
                names, marks = ", ".join(map(quoted, [layer.key, *edit.new])), ", ?" * len(edit.new)
                db.execute(f"INSERT INTO {quoted(name)} ({names}) VALUES (?{marks})", (edit.fid, *edit.new.values()))
            else:
                _set(db, layer, edit.fid, edit.new)
            after = _row(db, layer, edit.fid) or {}  # with whatever the layer's own defaults and triggers did
            about = (edit.action, name, edit.fid, edit.asset)
            rows += [
                (*about, c, _dumped(before.get(c)), _dumped(new)) for c, new in after.items() if new != before.get(c)
            ]
            rows += [
                (_UNCHANGED, *about[1:], column, _dumped(cell), _dumped(cell))
                for column, cell in edit.unchanged.items()
            ]
        _extend(db, layer, [edit.new[layer.geometry or ""] for edit in own if edit.action == ADD])
    db.executemany(
        f"INSERT INTO {_HISTORY.name} ({', '.join(_HISTORY.names)}) VALUES ({number}, ?, ?, ?, ?, ?, ?, ?)", rows
    )
    _touch(db, {edit.layer for edit in edits})
    return number


def _exact_text(raw: bytes) -> str | bytes:
    """Text that is not UTF-8 is kept as its bytes, so that the history loses nothing of it."""
    try:
        return raw.decode()
    except UnicodeError:
        return raw


def _add_columns(db: sqlite3.Connection, layer: Layer, edits: Sequence[Edit]) -> list[str]:
    cells = {column: cell for edit in edits for column, cell in edit.new.items() if column != layer.geometry}
    lacking = [column for column in cells if not layer.column(column)]
    for column in lacking:
        kind = "DATE" if column == LIFECYCLE_COLUMNS[RETIRED] else "TEXT" if isinstance(cells[column], str) else "REAL"
        db.execute(f"ALTER TABLE {quoted(layer.name)} ADD COLUMN {quoted(column)} {kind}")
    return lacking


def _extend(db: sqlite3.Connection, layer: Layer, shapes: Sequence[bytes]) -> None:
    """Widen the extent that the file states for a layer. A shape with no envelope is the copy of one inside it."""
    boxes = [struct.unpack_from("<4d", shape, 8) for shape in shapes if shape[3] == 3]
    if boxes:
        (west, _, south, _), (_, east, _, north) = np.min(boxes, axis=0).tolist(), np.max(boxes, axis=0).tolist()
        extent = "min_x = min(min_x, ?), min_y = min(min_y, ?), max_x = max(max_x, ?), max_y = max(max_y, ?)"
        db.execute(f"UPDATE gpkg_contents SET {extent} WHERE table_name = ?", (west, south, east, north, layer.name))


def _touch(db: sqlite3.Connection, layers: set[str]) -> None:
    for name in (*layers, _UPDATES.name, _HISTORY.name):
        gpkg.touch(db, name)
        if gpkg.has_table(db, "gpkg_ogr_contents"):
            count = f"(SELECT count(*) FROM {quoted(name)})"
            db.execute(f"UPDATE gpkg_ogr_contents SET feature_count = {count} WHERE table_name = ?", (name,))


def latest(db: sqlite3.Connection) -> tuple[int, list[Edit]]:
    """The latest update that is not undone, and its edits. Refused if anything that it wrote has changed since."""
    db.text_factory = _exact_text
    if not (updates := updates_in_force(db)):
        raise refusal(tr("The register has no update to undo."), tr("Check that it is the right file."))
    number, edits = updates[-1][0], dict[tuple[str, int], Edit]()
    for action, name, fid, asset, column, old, new in db.execute(
        f"{_ROWS} WHERE update_fid = ? ORDER BY fid", (number,)
    ):
        if action == _UNCHANGED and (name, fid) in edits:
            edits[name, fid].unchanged[column] = _loaded(old)
        elif action not in (_NEW_COLUMN, _UNCHANGED):
            edit = edits.setdefault((name, fid), Edit(action, name, fid, asset, {}))
            edit.new[column], edit.old[column] = _loaded(new), _loaded(old)
    layers = {name: _layer(db, name) for name in {name for name, _ in edits}}
    if problems := [problem for edit in edits.values() for problem in _changed_since(db, layers[edit.layer], edit)]:
        raise InputError(problems)
    return number, list(edits.values())


def _changed_since(db: sqlite3.Connection, layer: Layer, edit: Edit) -> list[Problem]:
    row, place = _row(db, layer, edit.fid), (None, layer.name, edit.asset, edit.fid)
    if row is None:
        return (
            []
            if edit.action == ADD
            else [Problem(tr("The asset was deleted after the update."), tr("Restore it."), *place)]
        )
    if edit.action == ADD:
        ours = [column for column in row if not column.startswith("gh_") or column in LIFECYCLE_COLUMNS.values()]
        changed = {column: edit.new.get(column) for column in ours if row[column] != edit.new.get(column)}
    else:
        changed = {column: new for column, new in edit.new.items() if row.get(column) not in (new, edit.old[column])}
    if edit.action == CHANGE:  # or the layer was numbered anew, and this is another asset
        changed |= {column: cell for column, cell in edit.unchanged.items() if row.get(column) != cell}
    return [
        Problem(
            tr(
                "It was changed to {value} after the update, and an undo would lose that.",
                value=_cell_text(row.get(column)),
            ),
            tr("Put back {value}, then undo.", value=_cell_text(written)),
            *place,
            column,
        )
        for column, written in changed.items()
    ]


def _cell_text(cell: Any) -> str:
    return tr("a shape or file of {size} bytes", size=len(cell)) if isinstance(cell, bytes) else _dumped(cell)


def undo(db: sqlite3.Connection, number: int, edits: Sequence[Edit]) -> None:
    """Take back an update within the caller's transaction. Its history stays, marked as undone."""
    by_layer = defaultdict(list)
    for edit in edits:
        by_layer[edit.layer].append(edit)
    for name, own in by_layer.items():
        layer = _layer(db, name)
        for edit in sorted(own, key=lambda edit: edit.action == ADD):  # first what points to a new asset
            if edit.action == ADD:
                db.execute(f"DELETE FROM {quoted(name)} WHERE {quoted(layer.key)} = ?", (edit.fid,))
            elif cells := {column: cell for column, cell in edit.old.items() if layer.column(column)}:
                _set(db, layer, edit.fid, cells)
    for _, name, _, _, column, *_ in db.execute(
        f"{_ROWS} WHERE update_fid = ? AND action = ?", (number, _NEW_COLUMN)
    ).fetchall():
        with suppress(sqlite3.OperationalError):  # a view or an index of the user's has come to need the column
            if not db.execute(f"SELECT 1 FROM {quoted(name)} WHERE {quoted(column)} IS NOT NULL").fetchone():
                db.execute(f"ALTER TABLE {quoted(name)} DROP COLUMN {quoted(column)}")
    db.execute(f"UPDATE {_UPDATES.name} SET undone_at = {NOW} WHERE fid = ?", (number,))
    _touch(db, set(by_layer))
