"""The cells of a CSV file or a workbook, and the table among them, whatever stands above or beside it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from geohydro.errors import InputError, refusal
from geohydro.locale import Text, tr
from geohydro.project import limits
from geohydro.project.tabular import units
from geohydro.project.tabular.decoding import decode, read_bytes
from geohydro.project.tabular.values import as_text
from geohydro.spelling import folded

IsHeading = Callable[[str], bool]
"""Whether a text is a heading that the caller looks for."""

_Rows = list[tuple[int, list[Any]]]
_TOP_ROWS = 50
"""The header is among this many first rows that hold anything."""
_SEPARATORS = ",;\t|"
_TOTALS = {folded(word) for word in ("total", "totals", "sum", "grand total", "σύνολο", "σύνολα", "άθροισμα")}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_UNCOMPUTED = Text("a formula that was never computed")
"""Takes the place of such a cell, so that the refusal of its value says what is wrong."""


@dataclass(frozen=True)
class Grid:
    """One table. `cells` has its headings as columns, the numbers of its rows as index, and None for an empty cell."""

    name: str
    """The name of the workbook's sheet, or of the file."""
    cells: pd.DataFrame
    known: int
    """How many of its headings the caller knows."""
    decimal: str = ""
    """The decimal mark that is usual in such a file."""
    encoding: str = ""


def read_grids(path: Path, is_heading: IsHeading, encoding: str = "") -> list[Grid]:
    """The table of a text file, or those of a workbook's visible sheets."""
    raw = read_bytes(path, "MB in a table")
    if raw.startswith(_OLD_WORKBOOK):
        raise refusal(
            tr("The workbook is in Excel's old format, or has a password."), tr("Save it as plain .xlsx."), path
        )
    if raw.startswith(b"PK\x03\x04"):
        return [Grid(name, *_table(rows, is_heading, path)) for name, rows in _sheets(raw, path) if rows]
    text, encoding = decode(raw, path, encoding)
    limits.within("rows", text.count("\n") - _TOP_ROWS, path)
    separator = _separator(text, is_heading)
    limits.within("cells", text.count(separator), path)
    rows = _filled(_lines(text, separator, path))
    if not rows:
        return []
    return [Grid(path.stem, *_table(rows, is_heading, path, separator), "." * (separator == ","), encoding)]


def _filled(rows: Iterable[tuple[int, Iterable[Any]]]) -> _Rows:
    """The rows that hold anything, with None for each blank cell."""
    cleaned = (
        (number, [(cell.strip() or None) if isinstance(cell, str) else cell for cell in row]) for number, row in rows
    )
    return [(number, row) for number, row in cleaned if row.count(None) < len(row)]


def _separator(text: str, is_heading: IsHeading) -> str:
    if found := re.match(rf'"?sep=([{_SEPARATORS}])', text, re.I):
        return found[1]
    lines = list(islice((line for line in io.StringIO(text[:200_000]) if line.strip()), _TOP_ROWS))

    def fitness(separator: str) -> tuple[int, int]:
        rows = [[cell.strip(' "\n') for cell in line.split(separator)] for line in lines]
        return max((_count_headings(row, is_heading) for row in rows), default=0), sum(len(row) > 1 for row in rows)

    return max(filter(text.__contains__, _SEPARATORS), key=fitness, default=",")


def _lines(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    if '" ' in text:
        text = re.sub(rf'(?m)((?:^|[{separator}]) *"[^"\n]*") +(?=[{separator}]|$)', r"\1", text)
    reader, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for row in reader:
            if not (row and row[0].startswith("#") and not any(row[1:])):
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        remedy = tr('Close the quotes; write a quote within them as "".')
        raise refusal(
            tr("Line {line} has a quotation mark out of place ({error}).", line=number, error=error), remedy, path
        ) from error


def _sheets(raw: bytes, path: Path) -> list[tuple[str, _Rows]]:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            limits.within("MB in a layer's file", sum(part.file_size for part in archive.infolist()) / 1e6, path)
        sheets = _workbook(raw, path, computed=False)
        uncomputed = _UNCOMPUTED.say()
        if any(uncomputed in row for _, rows in sheets for _, row in rows):
            sheets = _workbook(raw, path, computed=True, formulas=sheets)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part makes its parsers raise
        raise refusal(
            tr("The workbook cannot be read ({error}).", error=error), tr("Save it again as .xlsx or CSV."), path
        ) from error
    return [(name, _filled(rows)) for name, rows in sheets]


def _workbook(raw: bytes, path: Path, computed: bool, formulas: Any = None) -> list[tuple[str, _Rows]]:
    """The visible sheets, with a mark for each formula. With `computed`, its stored result takes the mark's place."""
    import openpyxl

    sheets: list[tuple[str, _Rows]] = []
    uncomputed = _UNCOMPUTED.say()
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=computed)
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            sheet.reset_dimensions()  # some writers state a wrong extent
            rows: _Rows = []
            count = 0
            for number, row in enumerate(sheet.iter_rows(), 1):
                count += len(row)
                limits.within("cells", count + number, path)
                values = [uncomputed if cell.data_type == "f" else cell.value for cell in row]
                for at, mark in enumerate(formulas[len(sheets)][1][number - 1][1] if computed else ()):
                    if mark == uncomputed and values[at] is None and row[at].data_type == "n":
                        values[at] = mark
                rows.append((number, values))
            sheets.append((sheet.title, rows))
    return sheets


def _count_headings(row: list[Any], is_heading: IsHeading) -> int:
    return len({cell for cell in row if isinstance(cell, str) and not cell[:1].isdigit() and is_heading(cell)})


def _table(rows: _Rows, is_heading: IsHeading, path: Path, separator: str = "") -> tuple[pd.DataFrame, int]:
    """The cells under the header, and how many of its headings are known."""
    top = [row for _, row in rows[:_TOP_ROWS]]
    fitness = [(_count_headings(row, is_heading), sum(isinstance(cell, str) for cell in row)) for row in top]
    widest = max(len(row) - row.count(None) for row in top)
    candidates = [at for at, row in enumerate(top) if len(row) - row.count(None) >= min(widest, 2)]
    at = max(candidates, key=lambda at: (fitness[at][0], 0 if fitness[at][0] else fitness[at][1]))
    header, body = list(top[at]), rows[at + 1 :]
    limits.within("rows", len(body), path)
    for number, row in body if separator else ():
        if len(row) > len(header) and (separator == "," or any(row[len(header) :])):
            remedy = tr(
                "Write decimals with a point, or separate the cells with semicolons; quote a text that holds one."
            )
            message = tr(
                "Line {line} has {cells} cells between {separator!r}, and the header has {headings}.",
                line=number,
                cells=len(row),
                separator=separator,
                headings=len(header),
            )
            raise refusal(message, remedy, path)
    if body and _is_units(body[0][1]):
        for column, unit in enumerate(body.pop(0)[1][: len(header)]):
            if header[column] and unit and unit != "-" and not units.split_heading(str(header[column]))[1]:
                header[column] = f"{header[column]} ({unit.strip('()[]')})"
    if body and folded(str(next(cell for cell in body[-1][1] if cell is not None))) in _TOTALS:
        body.pop()
    width = max([len(header), *(len(row) for _, row in body)])
    limits.within("cells", width * len(body), path)
    header, *padded = (row + [None] * (width - len(row)) for row in (header, *(row for _, row in body)))
    cells = pd.DataFrame(padded, index=[number for number, _ in body], columns=range(width), dtype=object)
    kept = [column for column, heading in enumerate(header) if heading is not None or cells[column].notna().any()]
    limits.within("columns", len(kept), path)
    names = [f"column {c + 1}" if header[c] is None else " ".join(as_text(header[c]).split()) for c in kept]
    return cells[kept].set_axis(names, axis=1), fitness[at][0]


def _is_units(row: list[Any]) -> bool:
    """Whether the row under the header holds units, and no data."""
    texts = [cell for cell in row if cell not in (None, "-")]
    if not all(isinstance(cell, str) and not re.match(r"[+-]?[.,]?\d", cell) for cell in texts):
        return False
    return sum(units.is_unit(cell) for cell in texts) > len(texts) / 2 or not texts
