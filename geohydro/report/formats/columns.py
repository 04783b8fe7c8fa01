"""A table as text that fits the page: the width of each column, and where its headings and cells break."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.locale import Language, Reader, shown
from geohydro.report.document import Column, DataTable
from geohydro.report.typography import SIZE_MM, number, one_line, width, wrapped

PAGE_MM = 178.0
_SIZES_MM = (SIZE_MM, 2.2, 2.05, 1.9, 1.75)
_PADDING_MM, _SPARE_MM = 0.9, 0.1
_PROSE = 25
"""A column wider than this many times the font's size holds sentences, which may be broken."""
_LONGEST_WORD_MM = 38.0
"""A longer word, such as a register's key, is broken rather than allowed to squeeze the other columns."""
_TURNED_MM = 24.0
_GROUPED = ("€", "kWh", "m³")


def _words(value: Any, language: Language) -> str:
    return "" if pd.isna(value) else one_line(shown(value, "", Reader(language)))


def _cells(grid: DataTable, column: Column, language: Language) -> list[str]:
    values = grid.rows[column.name].tolist()
    if column.decimals is None:
        shown = [_words(value, language) for value in values]
    else:
        own = isinstance(column.decimals, str)
        decimals = grid.rows[column.decimals].tolist() if own else [column.decimals] * len(values)
        grouped = own or column.unit in _GROUPED
        shown = [
            value if isinstance(value, str) else number(value, int(each), language, grouped)
            for value, each in zip(values, decimals, strict=True)
        ]
        if column.summed:
            shown.append(number(float(np.nansum(values)), int(max(decimals)), language, grouped))
    return [cell or column.missing for cell in shown] + [""] * (len(values) + bool(grid.total) - len(shown))


def _needs(column: Column, cells: list[str], strong: list[bool]) -> tuple[float, float, float]:
    """In units of the font's size: the widths that keep each word whole, most cells on a line, and all of them."""
    distinct = Counter(zip(cells, strong, strict=True))
    lines = [width(cell, 1, bold) for cell, bold in distinct]
    fixed = max(width(column.unit, 1), width(column.symbol.replace("_", ""), 1, True))
    whole = max(fixed, *lines)
    if isinstance(column.decimals, int):
        return whole, whole, whole
    word = max(width(word, 1, bold) for cell, bold in distinct for word in cell.split(" "))
    least = max(fixed, min(word, _LONGEST_WORD_MM / SIZE_MM), min(whole, 7))
    return least, max(least, np.quantile(np.repeat(lines, list(distinct.values())), 0.95)), whole


def _widths(columns: list[Column], least: Floats, usual: Floats, most: Floats) -> tuple[Floats, float, bool]:
    """The columns' widths in mm, the font's size, and whether the headings are turned upright to save room."""
    level = np.array([max(width(word, 1) for word in column.label.split(" ")) for column in columns])
    upright = np.array([1.2 * len(wrapped(column.label, _TURNED_MM, SIZE_MM)) for column in columns])
    room, prose = PAGE_MM - (2 * _PADDING_MM + _SPARE_MM) * len(columns), most > _PROSE
    easy = np.maximum(least, np.minimum(usual, 14))
    tries = [(size, False, easy) for size in _SIZES_MM[:2]] + [(size, True, easy) for size in _SIZES_MM[:3]]
    for size, turned, wanted in tries + [(size, True, least) for size in _SIZES_MM[1:]]:
        widths = np.maximum(wanted, upright if turned else level) * size
        if widths.sum() <= room:
            break
    else:
        size, widths = size * room / widths.sum(), widths * room / widths.sum()
    for wish in (usual * ~prose, usual, most):
        lacking = np.maximum(wish * size - widths, 0)
        widths += lacking * min(1, (room - widths.sum()) / max(lacking.sum(), 1e-9))
    shares = 1 + widths if prose.any() else np.sqrt(1 + widths)
    return widths + (room - widths.sum()) * shares / shares.sum() + _SPARE_MM, size, turned


def fitted(grid: DataTable, language: Language) -> dict[str, Any]:
    """The table as `book.typ` reads it. Each row has its `group`, whether or not it is the first of it."""
    columns = [column for column in grid.columns if column.name != grid.group]
    marks = [*(grid.marks or [""] * len(grid.rows)), *["strong"] * bool(grid.total)]
    strong = [mark == "strong" for mark in marks]
    cells = [_cells(grid, column, language) for column in columns]
    if grid.total:
        roomy = next((n for n, column in enumerate(columns) if column.decimals is None and cells[n][-1] == ""), 0)
        cells[roomy][-1] = grid.total
    least, usual, most = np.array([_needs(*pair, strong) for pair in zip(columns, cells, strict=True)]).T
    widths, size, turned = _widths(columns, least, usual, most)
    for index in np.flatnonzero(most * size > widths):
        lines = (wrapped(cell, widths[index], size, bold) for cell, bold in zip(cells[index], strong, strict=True))
        cells[index] = ["\n".join(each) for each in lines]
    groups: list[str | None] = [None] * len(marks)
    if grid.group:
        groups[: len(grid.rows)] = [
            "\n".join(wrapped(one_line(n), PAGE_MM - 4, size, True)) for n in grid.rows[grid.group]
        ]
    return {
        "kind": "grid",
        "note": grid.note,
        "size": size,
        "turned": turned,
        "padding": _PADDING_MM,
        "widths": (widths + 2 * _PADDING_MM).tolist(),
        "aligns": ["left" if column.decimals is None else "right" for column in columns],
        "labels": [
            "\n".join(wrapped(column.label, _TURNED_MM * size / _SIZES_MM[0] if turned else room, size))
            for column, room in zip(columns, widths, strict=True)
        ],
        "symbols": [column.symbol for column in columns],
        "lowered": [index for index, column in enumerate(columns) if column.symbols],
        "units": [column.unit for column in columns],
        "rows": [
            {"cells": row, "mark": mark, "group": group, "index": None}
            for row, mark, group in zip(zip(*cells, strict=True), marks, groups, strict=True)
        ],
    }
