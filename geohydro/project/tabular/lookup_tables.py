"""Lookup tables, such as the catalogue, from CSV files and workbooks as people save them."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import pandas as pd

from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import Field, Table
from geohydro.locale import Text, reference, tr
from geohydro.project.tabular import units
from geohydro.project.tabular.spreadsheets import Grid, read_grids
from geohydro.project.tabular.values import ValueConventions, is_numeric, parse_fields
from geohydro.spelling import folded

_MISSPELLING_SIMILARITY = 0.8
"""A heading that is at least this similar to the name of a field is taken as a misspelling of it."""


@cache
def spellings(fields: tuple[Field, ...]) -> dict[str, Field]:
    """The field for each folded heading: its name with or without its unit, or one of its labels."""
    loose: dict[str, list[Field]] = {}
    for field in fields:
        for name in {folded(name) for name in (*field.label.translations(), units.split_heading(field.name)[0])}:
            loose.setdefault(name, []).append(field)
    unique = {name: found[0] for name, found in loose.items() if len(found) == 1}
    return unique | {folded(field.name): field for field in fields}


def field_for(heading: str, fields: tuple[Field, ...]) -> tuple[Field | None, str]:
    """The field that a heading names, and the unit that it states."""
    known, (name, unit) = spellings(fields), units.split_heading(heading)
    if field := known.get(folded(heading)):
        return field, ""
    return known.get(folded(name)), unit


def read_lookup_table(path: Path, table: Table, add_note: Callable[[Text], None] | None = None) -> pd.DataFrame:
    """The declared columns of a lookup table, from its file.

    `add_note` gets a note on each column that is not read, and on a code page that had to be guessed.
    """
    grid = _choose_sheet(read_grids(path, lambda heading: field_for(heading, table.fields)[0] is not None), table, path)
    columns, stated, others, problems = {}, {}, [], []

    def add_problem(heading: str, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, str(path), table.name, field=heading))

    for at, heading in enumerate(grid.cells.columns):
        field, unit = field_for(heading, table.fields)
        if field is None:
            others += [heading] if grid.cells.iloc[:, at].notna().any() else []
        elif field.name in columns:
            add_problem(
                heading,
                tr("Two columns give {name}.", name=reference("field", field.name)),
                tr("Delete or rename one."),
            )
        else:
            columns[field.name], stated[field.name] = grid.cells.iloc[:, at], unit if field.unit else ""
            if unit and field.unit and is_numeric(field) and units.factor(unit, field) is None:
                add_problem(
                    heading,
                    tr("{unit!r} is no unit of this column.", unit=unit),
                    tr("Give it in {unit}.", unit=field.unit),
                )
    lacking = {name: field.name for name, field in spellings(table.fields).items() if field.name not in columns}
    for heading in others:
        if nearest := get_close_matches(folded(heading), lacking, 1, _MISSPELLING_SIMILARITY):
            remedy = tr(
                "If it is {heading}, name it so; if not, give it a name less like that.", heading=lacking[nearest[0]]
            )
            add_problem(heading, tr("The column is not known, and seems to be misspelt."), remedy)
        elif add_note:
            add_note(
                Text(
                    "The column {heading!r} of {file} is not known, and was not read.", heading=heading, file=path.name
                )
            )
    cells = pd.DataFrame(columns, index=grid.cells.index)
    is_guessed = grid.encoding and not grid.encoding.startswith("utf")
    if (
        add_note
        and is_guessed
        and any(isinstance(cell, str) and not cell.isascii() for cell in cells.to_numpy().ravel())
    ):
        add_note(
            Text(
                "{file} was read as {encoding}, which is a guess. If its names are garbled, save it as UTF-8.",
                file=path.name,
                encoding=grid.encoding,
            )
        )
    for field in table.fields:
        if field.required and field.name not in columns and not (field.name == "material" and "dn_mm" in columns):
            add_problem(
                field.name,
                tr("There is no such column."),
                tr("Add it; the header has: {headings}.", headings=", ".join(grid.cells.columns)),
            )
    if problems:
        raise InputError(problems)
    return parse_lookup_table(cells, table, path, ValueConventions(stated, decimal=grid.decimal))


def _choose_sheet(grids: list[Grid], table: Table, path: Path) -> Grid:
    """Of a workbook's sheets, the one that holds the table."""
    most = max((grid.known for grid in grids), default=0)
    if not most:
        raise refusal(
            tr("The file has no header."),
            tr("Put one above the rows, such as: {headings}", headings=",".join(table.names)),
            path,
        )
    fitting = [grid for grid in grids if grid.known > most / 2]
    names = {folded(name) for name in (table.name, *(table.label.translations() if table.label else ()))}
    fitting = [grid for grid in fitting if folded(grid.name) in names] or fitting
    if len(fitting) > 1:
        message = tr(
            "The sheets {sheets} could each be the {table}.",
            sheets=", ".join(grid.name for grid in fitting),
            table=reference("layer", table.name),
        )
        raise refusal(message, tr("Name the right one `{name}`, or hide the others.", name=table.name), path)
    return fitting[0]


def parse_lookup_table(
    cells: pd.DataFrame, table: Table, file: Path, conventions: ValueConventions | None = None
) -> pd.DataFrame:
    """The declared columns of a lookup table, from cells indexed by their row's number."""
    problems = []

    def complain(row: int, field: Field, message: str, remedy: str) -> None:
        problems.append(
            Problem(
                message, remedy, str(file), table.name, tr("row {number}", number=cells.index[row]), None, field.name
            )
        )

    rows = parse_fields(cells, table.fields, complain, conventions)
    if problems:
        raise InputError(problems)
    return rows
