"""What a project keeps besides layers and results: its format version, settings and lookup tables."""

import json
import os
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from geohydro import __version__, fields, resources
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import System, Table
from geohydro.fields.declare import text
from geohydro.locale import Text, reference, tr
from geohydro.project.geopackage import find_layer, has_table, read_columns, replace_table
from geohydro.project.tabular.lookup_tables import parse_lookup_table, read_lookup_table
from geohydro.project.toml_files import read_toml
from geohydro.settings import Settings
from geohydro.settings.resolve import declared, nested, overlay, resolve

FORMAT_VERSION = 1
"""The format of a new project. `migrations.STEPS` brings the earlier formats up to it."""
_PAIR = (text("key", "Key"), text("value", "Value"))
_META, _SETTINGS = Table("gh_meta", "result", _PAIR), Table("gh_settings", "result", _PAIR)


@dataclass(frozen=True)
class ProjectSettings:
    """Settings, with files named relative to the project's folder, and the lookup tables that they name."""

    settings: Settings
    lookup_tables: Mapping[str, pd.DataFrame]
    notes: tuple[Text, ...] = ()
    """Notes for the user on how the lookup tables were read."""


def lookup_table_declarations(system: System) -> list[Table]:
    return [table for table in fields.tables(system).values() if table.role == "lookup"]


def file_keys() -> set[str]:
    return {"dem", *(table.name for system in fields.SYSTEMS for table in lookup_table_declarations(system))}


def _pairs(db: sqlite3.Connection, table: Table) -> dict[str, str]:
    return dict(db.execute(f"SELECT key, value FROM {table.name}")) if has_table(db, table.name) else {}


def read_meta(db: sqlite3.Connection) -> dict[str, str]:
    """The keys and values of `gh_meta`. A file of a later format is refused."""
    meta = _pairs(db, _META)
    version = str(meta.get("format_version", FORMAT_VERSION))
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        raise refusal(
            tr(
                "The project has format {version}; this geohydro reads {latest}.",
                version=version,
                latest=FORMAT_VERSION,
            ),
            tr("Upgrade geohydro."),
        )
    return meta


def write_meta(db: sqlite3.Connection, **values: str | None) -> None:
    """Set keys of `gh_meta`; None deletes one. A file keeps the format that it states until it is migrated."""
    meta = read_meta(db) | values
    meta |= {"format_version": meta.get("format_version", str(FORMAT_VERSION)), "geohydro_version": __version__}
    rows = [(key, value) for key, value in meta.items() if value is not None]
    replace_table(db, _META, pd.DataFrame(rows, columns=["key", "value"]))


def read_config(path: Path) -> dict[str, Any]:
    """The values of a settings file, with the files that it names made absolute."""
    values = read_toml(path, file_keys())
    with_slashes = {key: name.replace("\\", "/") for key in file_keys() if isinstance(name := values.get(key), str)}
    return with_absolute_paths(values | with_slashes, path.parent)


def with_absolute_paths(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Settings whose files, named relative to `folder`, are made absolute."""
    try:
        return _with_files(values, lambda name: (folder / name).resolve())
    except (OSError, ValueError) as error:
        raise refusal(tr("A setting names no possible file ({error}).", error=error), tr("Check the path.")) from error


def _with_files(values: Mapping[str, Any], change: Any) -> dict[str, Any]:
    named = {key: name for key in file_keys() if isinstance(name := values.get(key), str | Path) and name}
    return {**values, **{key: change(name).as_posix() for key, name in named.items()}}


def _relative(file: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(file, folder.resolve()))
    except ValueError:  # on another Windows drive
        return file


def moved(setup: ProjectSettings, old_folder: Path, new_folder: Path) -> ProjectSettings:
    """The settings for a copy of the project in another folder, from which they name the same files."""
    values = _with_files(setup.settings.model_dump(), lambda name: _relative((old_folder / name).resolve(), new_folder))
    return replace(setup, settings=resolve(values))


def read_project_settings(db: sqlite3.Connection | None, path: Path, given: Mapping[str, Any]) -> ProjectSettings:
    """Defaults, then what the project stores (if it exists yet), then the `given` values, whose files are absolute.

    A lookup table is read from its file when `given` names it, or is the built-in one when `given` empties it.
    Otherwise the project's own copy is used, so that the project file alone reproduces a run.
    """
    stored = {} if db is None else stored_settings(db)
    settings = resolve(overlay(stored, _with_files(given, lambda name: _relative(Path(name), path.parent))))
    lookup_tables, problems, notes = {}, list[Problem](), list[Text]()
    for table in lookup_table_declarations(settings.system):
        name, copy = getattr(settings, table.name, ""), db and find_layer(db, f"gh_{table.name}")
        outdated = not name and stored.get("system") != settings.system
        try:
            if db and copy and table.name not in given and not outdated:
                lookup_tables[table.name] = parse_lookup_table(read_columns(db, copy), table, path)
                if name and _differs(path.parent / name, table, lookup_tables[table.name], notes):
                    notes.append(_file_differs_note(table.name, name))
            elif name:
                lookup_tables[table.name] = read_lookup_table(path.parent / name, table, notes.append)
            else:
                lookup_tables[table.name] = built_in(table, settings.system)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return ProjectSettings(settings, lookup_tables, tuple(notes))


def _differs(file: Path, table: Table, copy: pd.DataFrame, notes: list[Text]) -> bool:
    """Whether the file from which a lookup table was copied has changed since. A missing file counts as unchanged."""
    try:
        return file.is_file() and not read_lookup_table(file, table, notes.append).equals(copy)
    except (InputError, OSError):
        return True


def _file_differs_note(key: str, name: str) -> Text:
    return Text(
        "The project's own copy of {name} was used, and that file now differs from it. To use the file, name it again "
        "in the setting {key}.",
        name=name,
        key=reference("setting", key),
    )


def stored_settings(db: sqlite3.Connection) -> dict[str, Any]:
    read_meta(db)
    values = {}
    for key, value in _pairs(db, _SETTINGS).items():
        try:
            values[str(key)] = json.loads(value or "null")
        except ValueError:
            values[str(key)] = value  # typed into the table without quotes
    return nested(values)


_read_built_in = cache(read_lookup_table)


def built_in(table: Table, system: System) -> pd.DataFrame:
    """The rows of `resources/<table>.csv`, and those of `resources/<system>/<table>.csv`."""
    files = [folder / f"{table.name}.csv" for folder in (resources.FOLDER, resources.FOLDER / system)]
    parts = [_read_built_in(file, table).copy() for file in files if file.exists()]
    return pd.concat(parts, ignore_index=True) if parts else parse_lookup_table(pd.DataFrame(), table, resources.FOLDER)


def flat_settings(settings: Settings) -> dict[str, Any]:
    """The settings that bear on the project's system, by dotted key, as JSON holds them."""
    values, flat = settings.model_dump(mode="json"), {}
    for key, info, section in declared():
        value = values
        for name in key.split("."):
            value = value[name]
        if settings.system in section.systems or value != to_jsonable_python(info.default):
            flat[key] = value
    return flat


def write_project_settings(db: sqlite3.Connection, setup: ProjectSettings) -> None:
    rows = [(key, json.dumps(value, ensure_ascii=False)) for key, value in flat_settings(setup.settings).items()]
    replace_table(db, _SETTINGS, pd.DataFrame(rows, columns=["key", "value"]))
    for table in lookup_table_declarations(setup.settings.system):
        replace_table(db, replace(table, name=f"gh_{table.name}"), setup.lookup_tables[table.name])
    write_meta(db)
