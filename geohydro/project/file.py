"""A project file: reading it for a design, writing results into it, and reading those back."""

import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from pyproj import CRS

from geohydro import __version__
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import SYSTEMS, Table
from geohydro.locale import Text, tr
from geohydro.network.drawing import Drawing
from geohydro.project import geopackage as gpkg
from geohydro.project.fingerprint import fingerprint, layers_digest
from geohydro.project.layers import Source, by_layer, find_sources, in_users_names, read_drawing, read_layer
from geohydro.project.migrations import NOTES, migrate, migration_notes, opened_project
from geohydro.project.result_tables import Tables, layer_columns, result_tables
from geohydro.project.stored_settings import (
    ProjectSettings,
    moved,
    read_meta,
    read_project_settings,
    write_meta,
    write_project_settings,
)
from geohydro.project.styles import store_styles


@dataclass(frozen=True)
class Project:
    """A project as it was read. `fingerprint` lets a write notice that it has changed since."""

    path: Path
    setup: ProjectSettings
    sources: dict[str, Source]
    fingerprint: str
    migration_notes: tuple[Text, ...] = ()


@dataclass(frozen=True)
class StoredDesign:
    project: Project
    crs: CRS
    tables: Tables
    meta: dict[str, str]
    """`designed_by` (the version), `designed_at` (ISO, UTC), `fingerprint`, `format_version`."""


def _project(db: sqlite3.Connection, path: Path, given: Mapping[str, Any]) -> Project:
    setup = read_project_settings(db, path, given)
    sources = find_sources(db, setup.settings)
    digest = fingerprint(db, layers_digest(db, sources), setup.settings.system)
    return Project(path, setup, sources, digest, tuple(migration_notes(read_meta(db))))


def read_project(path: Path, given: Mapping[str, Any]) -> tuple[Project, Drawing, list[Problem]]:
    """A project under the `given` settings, its drawing, and the faults of its features."""
    with opened_project(path) as db:
        project = _project(db, path, given)
        setup = project.setup
        try:
            return project, *read_drawing(db, path, project.sources, setup.settings, setup.lookup_tables["materials"])
        except InputError as error:
            raise InputError(in_users_names(error.problems, project.sources)) from error


def _state(project: Project, meta: Mapping[str, str]) -> str:
    if "fingerprint" not in meta:
        return "none"
    return "current" if meta["fingerprint"] == project.fingerprint else "stale"


def design_state(path: Path) -> str:
    """Whether a project's results are `none`, `current`, or `stale`: its input has changed since."""
    with opened_project(path) as db:
        meta = read_meta(db)
        try:
            return _state(_project(db, path, {}), meta)
        except InputError:
            return "stale" if "fingerprint" in meta else "none"


def read_design(path: Path, given: Mapping[str, Any] | None = None) -> StoredDesign:
    """The results in a project. One that was never designed, or has changed since, is refused.

    `given` may change the settings that are read after a design, such as those of the report.
    """
    try:
        with opened_project(path) as db:
            project, meta = _project(db, path, given or {}), read_meta(db)
            if _state(project, meta) == "none":
                raise refusal(tr("The project has no design yet."), tr("Run `{action.design}` first."))
            if _state(project, meta) == "stale":
                message = tr("The layers or settings changed after the last design, so its results are stale.")
                raise refusal(message, tr("Run `{action.design}` again."))
            tables = {table.name: _read_table(db, table) for table in result_tables(project.setup.settings.system)}
            if tables["gh_segments"].empty:
                raise refusal(tr("The results were deleted from the project."), tr("Run `{action.design}` again."))
    except InputError as error:
        raise error.within(path) from error
    return StoredDesign(project, read_layer(path, project.sources["pipes"].layer, max_features=1).crs, tables, meta)


def _read_table(db: sqlite3.Connection, table: Table) -> pd.DataFrame:
    layer = gpkg.find_layer(db, table.name)
    if layer is None:
        return pd.DataFrame(columns=[*table.names, *(["geometry"] if table.geometry else [])])
    cells = gpkg.read_columns(db, layer, [*layer.columns, *([layer.geometry] if layer.geometry else [])])
    rows = cells.reindex(columns=table.names)
    rows = rows.astype({field.name: float for field in table.fields if field.type in ("real", "integer")})
    rows = rows.assign(**{field.name: _booleans(rows[field.name]) for field in table.fields if field.type == "boolean"})
    if layer.geometry:
        rows = rows.assign(geometry=[gpkg.decode(blob) for blob in cells[layer.geometry]])
    return rows.reset_index(drop=True)


def _booleans(cells: pd.Series) -> pd.Series:
    """Booleans, with None where there is no value."""
    return cells.eq(1) if cells.notna().all() else cells.eq(1).astype(object).where(cells.notna(), None)


def write_results(project: Project, tables: Tables, copy: Path | None = None, *, designed: bool = True) -> None:
    """Put results in the place of the earlier ones, in one transaction, in the project or in a `copy` of it.

    `designed` is false for results that add to a stored design, which keeps its date and version.
    """
    system = project.setup.settings.system
    columns = layer_columns(tables, system)
    in_place = copy is None or (copy.exists() and copy.samefile(project.path))
    with gpkg.transaction(project.path) if in_place or copy is None else _transaction_on_copy(project.path, copy) as db:
        migrate(db)
        sources = find_sources(db, project.setup.settings)
        layers = layers_digest(db, sources)
        if fingerprint(db, layers, system) != project.fingerprint:
            raise refusal(
                tr("The project was edited during the run; nothing was written."), tr("Run it again."), project.path
            )
        _clear_results(db, tables)
        for table in result_tables(system):
            gpkg.replace_table(db, table, tables[table.name], sources["pipes"].layer.srs_id)
        for role, values in columns.items():
            for layer, own in by_layer(sources[role], values):
                _write_columns(db, layer, own)
        write_project_settings(
            db, project.setup if copy is None else moved(project.setup, project.path.parent, copy.parent)
        )
        store_styles(db, sources, project.setup.settings)
        now = datetime.now(UTC).isoformat(timespec="seconds")
        stamp = {"designed_by": __version__, "designed_at": now, NOTES: None}  # the notes are among the findings now
        write_meta(db, fingerprint=fingerprint(db, layers, system), **(stamp if designed else {}))


def _clear_results(db: sqlite3.Connection, tables: Tables) -> None:
    """Empty the result tables that the project had under another system."""
    for table in {table.name: table for system in SYSTEMS for table in result_tables(system)}.values():
        if table.name not in tables and gpkg.has_table(db, table.name):
            gpkg.replace_table(db, table, pd.DataFrame())


def _write_columns(db: sqlite3.Connection, layer: gpkg.Layer, values: dict[Any, pd.Series]) -> None:
    """Write result columns into a layer of the user's, and empty those that no longer get a value."""
    ours = {
        field.name for system in SYSTEMS for table in result_tables(system) for field in table.fields if field.gather
    }
    name, stale = gpkg.quoted(layer.name), ours & layer.columns.keys()
    filled = {field: column for field, column in values.items() if column.notna().any()}
    if db.execute(f"SELECT count(*) FROM {name}").fetchone()[0] == len(next(iter(values.values()))):
        stale -= {field.name for field in filled}  # else some features, such as retired ones, get no new value
    if stale:
        names = [gpkg.quoted(column) for column in sorted(stale)]
        some = " OR ".join(f"{column} IS NOT NULL" for column in names)
        db.execute(f"UPDATE {name} SET {', '.join(f'{column} = NULL' for column in names)} WHERE {some}")
    gpkg.add_columns(db, layer, tuple(values))
    gpkg.update_columns(db, gpkg.find_layer(db, layer.name) or layer, filled)


@contextmanager
def _transaction_on_copy(source: Path, target: Path) -> Iterator[sqlite3.Connection]:
    """A transaction on a copy of `source`, which becomes `target` when it ends."""
    if target.exists():
        with gpkg.opened(target) as db:
            if "fingerprint" not in read_meta(db):
                raise refusal(
                    tr("The file exists and is no earlier result."), tr("Name another, or delete it first."), target
                )
    with atomic_write(target) as draft:
        with gpkg.opened(source) as original, closing(sqlite3.connect(draft)) as blank:
            original.backup(blank)
        with gpkg.transaction(draft) as db:
            yield db


@contextmanager
def atomic_write(target: Path) -> Iterator[Path]:
    """A path at which to write a file that takes the place of `target` only once it is whole."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".geohydro-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            yield draft
            if target.exists() and target.suffix.casefold() == ".gpkg":
                _replace_contents(draft, target)
            else:
                draft.replace(target)
    except OSError as error:
        remedy = tr("Check the folder and its free space, and close the file if it is open.")
        raise refusal(
            tr("The file cannot be written ({error}).", error=error.strerror or error), remedy, target
        ) from error


def _replace_contents(draft: Path, target: Path) -> None:
    """Copy a GeoPackage into an existing one. The file itself is not replaced, because QGIS may have it open."""

    def give_up_if_locked(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise refusal(tr("The file is locked by another program."), tr("Close it there, then retry."), target)

    with gpkg.opened(target) as old, closing(sqlite3.connect(draft)) as new:
        new.backup(old, progress=give_up_if_locked)
