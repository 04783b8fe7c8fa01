"""Sheets, such as the catalogue, from CSV files and workbooks as people save them."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import pandas as pd

from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import Field, Table
from geohydro.locale import Text
from geohydro.project.tabular import units
from geohydro.project.tabular.spreadsheets import Grid, read_grids
from geohydro.project.tabular.values import ValueConventions, is_numeric, parse_fields
from geohydro.spelling import folded

_MISSPELT = 0.8
"""A heading that is this like the name of a field was meant for it."""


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


def read_lookup_table(path: Path, table: Table, tell: Callable[[Text], None] | None = None) -> pd.DataFrame:
    """The declared columns of a sheet, from its file. `tell` learns of each other column, which is not read."""
    grid = _choose(read_grids(path, lambda heading: field_for(heading, table.fields)[0] is not None), table, path)
    columns, stated, others, problems = {}, {}, [], []

    def blame(heading: str, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, str(path), table.name, field=heading))

    for at, heading in enumerate(grid.cells.columns):
        field, unit = field_for(heading, table.fields)
        if field is None:
            others += [heading] if grid.cells.iloc[:, at].notna().any() else []
        elif field.name in columns:
            blame(heading, f"Two columns give {field.name}.", "Delete or rename one.")
        else:
            columns[field.name], stated[field.name] = grid.cells.iloc[:, at], unit if field.unit else ""
            if unit and field.unit and is_numeric(field) and units.factor(unit, field) is None:
                blame(heading, f"{unit!r} is no unit of this column.", f"Give it in {field.unit}.")
    lacking = {name: field.name for name, field in spellings(table.fields).items() if field.name not in columns}
    for heading in others:
        if nearest := get_close_matches(folded(heading), lacking, 1, _MISSPELT):
            remedy = f"If it is {lacking[nearest[0]]}, name it so; if not, give it a name less like that."
            blame(heading, "The column is not known, and seems to be misspelt.", remedy)
        elif tell:
            tell(
                Text(
                    "The column {heading!r} of {file} is not known, and was not read.", heading=heading, file=path.name
                )
            )
    cells = pd.DataFrame(columns, index=grid.cells.index)
    is_guessed = grid.encoding and not grid.encoding.startswith("utf")
    if tell and is_guessed and any(isinstance(cell, str) and not cell.isascii() for cell in cells.to_numpy().ravel()):
        tell(
            Text(
                "{file} was read as {encoding}, which is a guess. If its names are garbled, save it as UTF-8.",
                file=path.name,
                encoding=grid.encoding,
            )
        )
    for field in table.fields:
        if field.required and field.name not in columns and not (field.name == "material" and "dn_mm" in columns):
            blame(field.name, "There is no such column.", f"Add it; the header has: {', '.join(grid.cells.columns)}.")
    if problems:
        raise InputError(problems)
    return parse_lookup_table(cells, table, path, ValueConventions(stated, decimal=grid.decimal))


def _choose(grids: list[Grid], table: Table, path: Path) -> Grid:
    """Of a workbook's sheets, the one that holds the table."""
    most = max((grid.known for grid in grids), default=0)
    if not most:
        raise refusal("The file has no header.", f"Put one above the rows, such as: {','.join(table.names)}", path)
    fitting = [grid for grid in grids if grid.known > most / 2]
    names = {folded(name) for name in (table.name, *(table.label.translations() if table.label else ()))}
    fitting = [grid for grid in fitting if folded(grid.name) in names] or fitting
    if len(fitting) > 1:
        message = f"The sheets {', '.join(grid.name for grid in fitting)} could each be the {table.name}."
        raise refusal(message, f"Name the right one `{table.name}`, or hide the others.", path)
    return fitting[0]


def parse_lookup_table(
    cells: pd.DataFrame, table: Table, file: Path, habits: ValueConventions | None = None
) -> pd.DataFrame:
    """The declared columns of a sheet, from cells indexed by their row's number."""
    problems = []

    def complain(row: int, field: Field, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, str(file), table.name, f"row {cells.index[row]}", None, field.name))

    rows = parse_fields(cells, table.fields, complain, habits)
    if problems:
        raise InputError(problems)
    return rows
