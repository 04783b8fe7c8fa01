"""The workbook: a sheet for each table of the book, with headings in its first row."""

import math
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname, xl_range, xl_rowcol_to_cell

from geohydro.errors import refusal
from geohydro.locale import Language, Text, tr
from geohydro.progress import Progress
from geohydro.report.document import Block, Column, DataTable, TitleBlock, WrittenReport

_MOST_ROWS = 1_048_574
_LONGEST_NAME = 31
_MARKS: dict[str, dict[str, Any]] = {"": {}, "strong": {"bold": True}, "failed": {"bg_color": "#FBE3E0"}}
_HEADING = {"bold": True, "bg_color": "#DDE7EE", "text_wrap": True, "valign": "top", "bottom": 1}


def write_xlsx(
    path: Path, front: TitleBlock, blocks: Sequence[Block], language: Language, progress: Progress
) -> WrittenReport:
    grids = [block for block in blocks if isinstance(block, DataTable) and block.only != "pdf"]
    for grid in grids:
        if len(grid.rows) > _MOST_ROWS:
            message = tr(
                "The table {title!r} has {rows:,} rows, more than a sheet holds.", title=grid.title, rows=len(grid.rows)
            )
            raise refusal(message, tr("Split the project, or read the table from the GeoPackage."))
    book = _Workbook(path, front)
    index = book.sheet(Text("Contents").say(language))
    index.set_column(0, 0, 48)
    index.set_column(1, 1, 110)
    _write_text(index, 0, 0, front.title, book.style(bold=True, font_size=14))
    _write_text(index, 1, 0, front.subject, None)
    pairs = [*front.parties, *front.provenance]
    for row, pair in enumerate(pairs, 3):
        for column, words in enumerate(pair):
            _write_text(index, row, column, words, None)
    for done, grid in enumerate(grids):
        progress("tables", done / len(grids))
        sheet, row = book.sheet(grid.title), len(pairs) + 4 + done
        _write_grid(book, sheet, grid)
        link = book.style(font_color="#17405C", underline=1, valign="top", text_wrap=True)
        index.write_url(row, 0, f"internal:{quote_sheetname(sheet.name)}!A1", link, grid.title)
        _write_text(index, row, 1, grid.note, book.style(text_wrap=True, valign="top"))
    try:
        book.file.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error
    return WrittenReport(tr("{n} table", "{n} tables", n=len(grids)))


class _Workbook:
    def __init__(self, path: Path, front: TitleBlock) -> None:
        self.file = xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False})
        self.file.set_properties({"comments": front.stamp})
        self.style = cache(lambda **properties: self.file.add_format(properties))
        self._stamp, self._names = front.stamp, {"history"}

    def sheet(self, title: str) -> Any:
        """A new sheet, named as nearly `title` as Excel allows."""
        words = " ".join(re.sub(r"[\[\]:*?/\\'!#\x00-\x1f]", " ", title).split())
        short = words if len(words) <= _LONGEST_NAME else words[: _LONGEST_NAME + 1].rsplit(" ", 1)[0].rstrip(",")
        name, count = short[:_LONGEST_NAME], 1
        while name.casefold() in self._names:
            count += 1
            name = f"{short[: _LONGEST_NAME - 1 - len(str(count))]} {count}"
        self._names.add(name.casefold())
        sheet = self.file.add_worksheet(name)
        sheet.set_paper(9)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{self._stamp}&R&P")
        return sheet


def _heading(column: Column) -> str:
    return " ".join(word for word in (column.label, column.symbol, column.unit and f"({column.unit})") if word)


def _write_text(sheet: Any, row: int, column: int, words: str, style: Any) -> None:
    if words.startswith("<r>") and words.endswith("</r>"):  # xlsxwriter would take it for its own markup
        sheet.write_rich_string(row, column, words[:1], words[1:2], words[2:], *([style] if style else []))
    elif words:
        sheet.write_string(row, column, words, style)


def _write_grid(book: _Workbook, sheet: Any, grid: DataTable) -> None:
    count, names = len(grid.rows), [column.name for column in grid.columns]
    marks = grid.marks or [""] * count
    for place, column in enumerate(grid.columns):
        _write_text(sheet, 0, place, _heading(column), book.style(**_HEADING))
        values = grid.rows[column.name].tolist()
        longest = max(len(str(value)) for value in values) if column.decimals is None else 12
        sheet.set_column(place, place, 2 + min(max(longest, *map(len, _heading(column).split())), 70))
        decimals = (
            grid.rows[column.decimals].tolist() if isinstance(column.decimals, str) else [column.decimals] * count
        )
        for row, (value, digits, mark) in enumerate(zip(values, decimals, marks, strict=True), 1):
            if isinstance(value, int | float) and math.isfinite(value):
                form = "General" if digits is None else _digits(int(digits), column)
                sheet.write_number(row, place, value, book.style(num_format=form, **_MARKS[mark]))
            else:
                style = book.style(text_wrap=longest > 70, **_MARKS[mark])
                _write_text(sheet, row, place, column.missing if pd.isna(value) else str(value), style)
        if column.product:
            _write_products(book, sheet, grid, column, [names.index(name) for name in (column.name, *column.product)])
        if column.summed:
            style = book.style(num_format=_digits(int(decimals[0] or 0), column), bold=True, top=1)
            cells = xl_range(1, place, count, place)
            sheet.write_formula(count + 1, place, f"=SUM({cells})", style, float(np.nansum(values)))
    if grid.total:
        _write_text(sheet, count + 1, 0, grid.total, book.style(bold=True))
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, count, len(names) - 1)


def _write_products(book: _Workbook, sheet: Any, grid: DataTable, column: Column, places: list[int]) -> None:
    """Live amounts, with their values for readers that do not calculate. A rate typed in later prices its row."""
    for row, value in enumerate(grid.rows[column.name].tolist(), 1):
        quantity, rate = (xl_rowcol_to_cell(row, place) for place in places[1:])
        style = book.style(num_format=_digits(int(column.decimals or 0), column), align="right")
        if math.isnan(value):
            formula = f'=IF(COUNT({quantity},{rate})=2,{quantity}*{rate},"{column.missing}")'
            sheet.write_formula(row, places[0], formula, style, column.missing)
        else:
            sheet.write_formula(row, places[0], f"={quantity}*{rate}", style, value)


def _digits(decimals: int, column: Column) -> str:
    return ("#,##0" if column.unit == "€" else "0") + "." * bool(decimals) + "0" * decimals
