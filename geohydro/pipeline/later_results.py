"""Adding the results of a later command, such as `transient`, to a stored design.

Such a command has a section of the settings and a module of `fields` under its own name. What that module declares is
the command's own, as are the findings, rules and figures that it wrote.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro import fields
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import System, Table
from geohydro.findings import Findings, Rule
from geohydro.locale import Text, reference, tr
from geohydro.network.frame import Frame
from geohydro.project.file import Project, StoredDesign, read_design, write_results
from geohydro.project.fingerprint import AFTER_DESIGN
from geohydro.project.migrations import opened_project
from geohydro.project.result_tables import Tables, declared_columns, findings_tables, on_map, summary_table, with_status
from geohydro.project.stored_settings import ProjectSettings, flat_settings, read_project_settings
from geohydro.results import Figure

_BY_ID = ("gh_segments", "gh_junctions")
_SHARED = ("gh_findings", "gh_rules", "gh_summary")
_ONLY_OWN_SETTINGS = {
    "reliability": Text(
        "Run `{action.design}` with it first, or give `{action.reliability}` only the settings under [reliability]."
    ),
    "report": Text("Run `{action.design}` with it first, or give `{action.report}` only the settings under [report]."),
    "transient": Text(
        "Run `{action.design}` with it first, or give `{action.transient}` only the settings under [transient]."
    ),
}


@dataclass(frozen=True)
class Amendment:
    """What one run of a command adds. Whatever it declares and leaves out here is emptied.

    In `tables`, `gh_segments` and `gh_junctions` are indexed by id and need not have every row; the others are whole.
    Places (`x` and `y`, or `geometry`) are in `frame`, or without one in the project's CRS, as the stored tables are.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    findings: Sequence[Findings] = ()
    summary: Sequence[Figure] = ()
    frame: Frame | None = None
    revise: Callable[[Tables], Tables] | None = None
    """Changes what the design itself wrote, where that rests on a setting of the command."""


def read_design_for(command: str, path: Path, given: Mapping[str, Any]) -> StoredDesign:
    """The stored design, with the `given` settings of the command's own section.

    A given setting that the design read is refused unless it is the same, so one settings file can serve both.
    """
    design = read_design(path)
    try:
        with opened_project(path) as db:
            asked = read_project_settings(db, path, given)
        if problems := _changes_of_design(command, design.project.setup, asked):
            raise InputError(problems)
    except InputError as error:
        raise error.within(path) from error
    return replace(design, project=_with_section(design.project, command, asked))


def design_changes(stored: ProjectSettings, asked: ProjectSettings) -> list[str]:
    """The settings and lookup tables that a design reads, and in which the two differ."""
    old, new = flat_settings(stored.settings), flat_settings(asked.settings)
    keys = [key for key in old | new if old.get(key) != new.get(key) and not key.startswith(AFTER_DESIGN)]
    tables = stored.lookup_tables
    return keys + [name for name, rows in tables.items() if not _same(rows, asked.lookup_tables.get(name, rows))]


def _changes_of_design(command: str, stored: ProjectSettings, asked: ProjectSettings) -> list[Problem]:
    keys, remedy = design_changes(stored, asked), _ONLY_OWN_SETTINGS[command].say()
    return [
        Problem(
            tr("The design was made with another value of the setting {setting}.", setting=reference("setting", key)),
            remedy,
        )
        for key in (["system"] if "system" in keys else dict.fromkeys(keys))
    ]


def _same(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return one.to_csv(index=False) == other.to_csv(index=False)


def _with_section(project: Project, command: str, source: ProjectSettings) -> Project:
    settings = project.setup.settings.model_copy(update={command: getattr(source.settings, command)})
    return replace(project, setup=replace(project.setup, settings=settings))


def amend(command: str, design: StoredDesign, amendment: Amendment) -> Tables:
    """Store an amendment, and the settings that made it, in the place of the command's last one, in one transaction.

    `design` is what `read_design_for` gave. Returns all the project's result tables as they now stand.
    """
    now = read_design(design.project.path)  # another command may have added its own during a long run
    if now.project.fingerprint != design.project.fingerprint:
        message = tr("The project was designed again during the run; nothing was written.")
        raise refusal(message, tr("Run it again."), design.project.path)
    stored = amendment.revise(now.tables) if amendment.revise else now.tables
    tables = _amended(command, stored, amendment, now.project.setup.settings.system)
    write_results(_with_section(now.project, command, design.project.setup), tables, designed=False)
    return tables


def written_by(command: str, tables: Mapping[str, pd.DataFrame]) -> Tables:
    """The command's own rows of `gh_findings`, `gh_rules` and `gh_summary`."""
    return {name: tables[name][tables[name]["command"] == command] for name in _SHARED}


def with_design_findings(tables: Tables, rules: Sequence[Rule], findings: Sequence[Findings], system: System) -> Tables:
    """With `findings`, placed in the project's CRS, in the place of all that the design found under some `rules`."""
    revised = dict(tables)
    for name, added in findings_tables(findings, system).items():
        table, kept = fields.table(name, system), tables[name][~tables[name]["rule"].isin([rule.id for rule in rules])]
        revised[name] = _joined(kept, _placed(added, table, None), table)
    return revised


def _amended(command: str, stored: Tables, amendment: Amendment, system: System) -> Tables:
    declared: dict[str, list[str]] = {}
    for part in import_module(f"{fields.__name__}.{command}").TABLES:
        if part.role == "result" and system in part.systems:
            declared.setdefault(part.name, []).extend(part.names)
    if undeclared := amendment.tables.keys() - declared.keys():
        raise KeyError(f"result tables that {command} does not declare: {sorted(undeclared)}")

    tables = dict(stored)
    for name, own in declared.items():
        rows = amendment.tables.get(name, pd.DataFrame())
        if name in _BY_ID:
            tables[name] = _with_columns(stored[name], rows, own)
        else:
            tables[name] = _placed(rows, fields.table(name, system), amendment.frame)
    added = {**findings_tables(amendment.findings, system), "gh_summary": summary_table(amendment.summary)}
    for name in _SHARED:
        table, kept = fields.table(name, system), stored[name][stored[name]["command"] != command]
        tables[name] = _joined(kept, _placed(added[name].assign(command=command), table, amendment.frame), table)
    return with_status(tables)


def _with_columns(stored: pd.DataFrame, given: pd.DataFrame, own: list[str]) -> pd.DataFrame:
    if unknown := [*given.columns.difference(own), *given.index.difference(stored["id"])]:
        raise KeyError(f"columns that are not the command's own, or ids that are not in the design: {unknown}")
    columns = given.reindex(index=stored["id"], columns=own)
    return stored.assign(**{name: columns[name].to_numpy() for name in own})


def _placed(rows: pd.DataFrame, table: Table, frame: Frame | None) -> pd.DataFrame:
    if frame is not None and len(rows):
        return on_map(rows, table, frame)
    declared = declared_columns(rows, table)
    if not table.geometry:
        return declared
    if "geometry" in rows:
        return declared.assign(geometry=rows["geometry"].to_numpy())
    return declared.assign(geometry=shapely.points(rows.reindex(columns=["x", "y"]).to_numpy(float)))


def _joined(kept: pd.DataFrame, added: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Both sets of rows, sorted by severity and then by command, so that the order of the runs plays no part."""
    rows = pd.concat([kept.astype(object), added.astype(object)], ignore_index=True)
    keys = [rows["command"].fillna("").to_numpy(str)]
    if "severity" in rows:
        keys += [(rows["severity"] != severity).to_numpy() for severity in ("warning", "error")]
    numbers = {column.name: float for column in table.fields if column.type in ("real", "integer")}
    return rows.iloc[np.lexsort(keys)].reset_index(drop=True).astype(numbers)
