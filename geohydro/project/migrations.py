"""Bringing a project that an earlier release stored up to the present format.

A command that only reads a project opens it with `opened_project`, which migrates a temporary copy and leaves the file
as it is. A command that writes calls `migrate` at the start of its transaction, so that the migration lands together
with its own changes, or not at all.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from geohydro.errors import InputError
from geohydro.locale import Text
from geohydro.project import geopackage as gpkg
from geohydro.project.fingerprint import AFTER_MIGRATION, BEFORE_MIGRATION, fingerprint, layers_digest
from geohydro.project.layers import find_sources
from geohydro.project.stored_settings import read_meta, stored_settings, write_meta
from geohydro.settings.resolve import resolve

Step = Callable[[sqlite3.Connection], Text | None]
"""Changes a project from one format to the next, and may return a note for the user.

A step must not change what the project designs to. It runs inside a transaction, which it must not end (as `commit`
and `executescript` do). It must leave the names, feature ids and shapes of the user's layers alone, because GDAL reads
those from the file itself and not from the migrated copy.
"""

STEPS: list[Step] = []
"""The first step takes format 1 to format 2, and so on. `stored_settings.FORMAT_VERSION` rises with each new step."""

NOTES = "migration_notes"
"""The key in `gh_meta` of the notes that the steps left. The next design moves them to its findings."""

_LAYER_SETTINGS = ("system", "layers", "fields")
"""The settings that find the user's layers and columns. The others may be invalid until a step has changed them."""


@contextmanager
def opened_project(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection for reading a project in the present format. The file is not changed."""
    with gpkg.opened(path) as db:
        if not _pending_steps(db):
            yield db
            return
        with gpkg.temporary_copy(db) as copy:
            copy.execute("BEGIN")
            migrate(copy)
            yield copy


def migrate(db: sqlite3.Connection) -> None:
    """Bring a project to the present format, within the caller's transaction. A later format is refused.

    The project keeps its fingerprint, so a current design stays current and a stale one stays stale.
    """
    if not (steps := _pending_steps(db)):
        return
    before, notes = _fingerprint(db), migration_notes(read_meta(db))
    for step in steps:
        if note := step(db):
            notes.append(note)
    stored_notes = json.dumps([note.as_data() for note in notes], ensure_ascii=False)
    write_meta(db, format_version=str(len(STEPS) + 1), **{NOTES: stored_notes, AFTER_MIGRATION: None})
    if before and (after := _fingerprint(db)):
        write_meta(db, **{BEFORE_MIGRATION: before, AFTER_MIGRATION: after})


def migration_notes(meta: Mapping[str, str]) -> list[Text]:
    """The notes of the steps that have run since the project was last designed."""
    return [Text.from_data(note) for note in json.loads(meta.get(NOTES) or "[]")]


def _pending_steps(db: sqlite3.Connection) -> list[Step]:
    """A file that states no format, such as a user's own GeoPackage, holds nothing of ours to migrate."""
    version = read_meta(db).get("format_version")
    return [] if version is None else STEPS[max(int(version) - 1, 0) :]


def _fingerprint(db: sqlite3.Connection) -> str | None:
    """None if the layers cannot be found, in which case the design is stale already."""
    try:
        settings = resolve({key: value for key, value in stored_settings(db).items() if key in _LAYER_SETTINGS})
        return fingerprint(db, layers_digest(db, find_sources(db, settings)), settings.system)
    except InputError:
        return None
