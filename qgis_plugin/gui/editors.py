"""A widget for each shape of setting, chosen from its JSON Schema. The engine judges the values."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem

from ..languages import current_locale
from ..messages import localised_digits, tr
from ..phrases import systems
from . import widgets

Schema = Mapping[str, Any]


def editor_for(setting: Mapping[str, Any], folder: Path) -> Any:
    """A widget with `value()`, which raises ValueError for text that is no value of its type."""
    whole = setting["schema"]
    schema = _resolved(whole, whole)
    items = _resolved(schema.get("items", {}), whole)
    if "enum" in schema:
        return Choice(setting, schema["enum"], optional="anyOf" in whole)
    if schema.get("type") == "boolean":
        return Flag(setting["value"])
    if "prefixItems" in items:
        columns = items["prefixItems"]
        return Grid(setting["value"], columns, _headings(setting, columns))
    if schema.get("type") == "object":
        return Names(setting["value"], schema)
    if setting["is_file"]:
        return File(setting, folder)
    return Line(setting, items or schema, many=bool(items))


def _resolved(schema: Schema, whole: Schema) -> Schema:
    """The schema that a `$ref` points to, or that of an optional value when it is given."""
    if "$ref" in schema:
        return whole["$defs"][schema["$ref"].rpartition("/")[2]]
    options = [option for option in schema.get("anyOf", ()) if option.get("type") != "null"]
    return _resolved(options[0], whole) if len(options) == 1 else schema


def _headings(setting: Mapping[str, Any], columns: Sequence[Schema]) -> list[str]:
    units = setting["unit"].split(", ")
    return units if len(units) == len(columns) else [column.get("title", "") for column in columns]


def shown(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(f"({shown(item)})" if isinstance(item, list) else shown(item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (int, float)):
        return localised_digits(repr(int(value) if float(value).is_integer() else value))
    return "" if value in (None, {}) else str(value)


def parsed(text: str, schema: Schema) -> Any:
    """A number may have a decimal point or comma. What could be a mark of thousands (`1,500`) is refused as unclear."""
    if schema.get("type") not in ("number", "integer"):
        return text
    _, decimal_mark, group_mark = current_locale()
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}{re.escape(group_mark)}\d{{3}}", text):
        whole, decimal = text.replace(group_mark, ""), text.replace(group_mark, decimal_mark)
        raise ValueError(tr("{text} is unclear: write {whole} or {decimal}.", text=text, whole=whole, decimal=decimal))
    try:
        value = float(text.replace(decimal_mark, ".").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(tr("“{text}” is not a number.", text=text))
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _choice_names() -> dict[str, str]:
    return {
        **systems(),
        "rotation": tr("Rotation"),
        "clement": tr("On demand (Clément)"),
        "colebrook": "Colebrook-White",
        "swamee-jain": "Swamee-Jain",
        "hazen-williams": "Hazen-Williams",
        "chen": "Chen",
        "manning": "Manning",
        "michaud": "Michaud",
        "circular": tr("As the circular"),
        "max_day": tr("Peak day"),
        "mean": tr("Mean day"),
        "area": tr("share of demand|Area"),
        "length": tr("Length"),
        "economic": tr("Least cost"),
        "velocity": tr("sizing method|By velocity"),
        "share": tr("As a share"),
        "fittings": tr("Fitting by fitting"),
        "both": tr("Both"),
        "design": tr("Design flows"),
        "alone": tr("No other draw"),
        "flow": tr("The flow falls"),
        "opening": tr("The opening falls"),
    }


class Choice(QComboBox):
    def __init__(self, setting: Mapping[str, Any], choices: Sequence[Any], optional: bool) -> None:
        super().__init__()
        self.choices: list[Any] = [None] * optional + list(choices)
        self.addItems([_choice_names().get(choice, shown(choice)) for choice in self.choices])
        self.setCurrentIndex(self.choices.index(setting["value"]))

    def value(self) -> Any:
        return self.choices[self.currentIndex()]

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # scrolling the form must not change a method


class Flag(QCheckBox):
    def __init__(self, value: bool) -> None:
        super().__init__()
        self.setChecked(bool(value))

    def value(self) -> bool:
        return self.isChecked()


class Line(QLineEdit):
    """A text or number, or `many` of them. Left empty, a number takes its default, which shows in grey."""

    def __init__(self, setting: Mapping[str, Any], schema: Schema, many: bool) -> None:
        super().__init__(shown(setting["value"]))
        self._schema, self._many, self._default = schema, many, setting["default"]
        self.setPlaceholderText(tr("a; b; c") if many else shown(setting["default"]))

    def value(self) -> Any:
        text = self.text().strip()
        if self._many:
            return [parsed(part.strip(), self._schema) for part in re.split(r";|,\s", text) if part.strip()]
        return parsed(text, self._schema) if text else self._default


class File(QLineEdit):
    """`chosen` tells that a file was picked, perhaps the same one again, which is then read anew."""

    def __init__(self, setting: Mapping[str, Any], folder: Path) -> None:
        super().__init__(setting["value"])
        self.chosen = False
        browse = self.addAction(widgets.icon("mActionFileOpen"), QLineEdit.ActionPosition.TrailingPosition)
        browse.triggered.connect(lambda: self._browse(setting["title"], folder))

    def _browse(self, title: str, folder: Path) -> None:
        path = widgets.ask_file(self, title, "", folder)
        if path:
            self.chosen = True
            self.setText(str(path))

    def value(self) -> str:
        return self.text().strip()


class Grid(QTableWidget):
    """Rows of values, with an empty one at the end for the next. A row is removed by emptying it."""

    def __init__(self, rows: Sequence[Sequence[Any]], columns: Sequence[Schema], headings: Sequence[str]) -> None:
        super().__init__(len(rows) + 1, len(columns))
        self._columns = columns
        self.setHorizontalHeaderLabels(list(headings))
        self.horizontalHeader().setVisible(any(headings))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for at, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self.setItem(at, column, QTableWidgetItem(shown(cell)))
        self.cellChanged.connect(self._grow)
        self._grow()

    def _grow(self, *_: Any) -> None:
        if any(self._texts(self.rowCount() - 1)):
            self.insertRow(self.rowCount())
        self.setFixedHeight((min(self.rowCount(), 10) + 1) * self.verticalHeader().defaultSectionSize() + 8)

    def _texts(self, at: int) -> list[str]:
        items = (self.item(at, column) for column in range(self.columnCount()))
        return ["" if item is None else item.text().strip() for item in items]

    def value(self) -> Any:
        rows = filter(any, map(self._texts, range(self.rowCount())))
        return [[_cell(text, schema) for text, schema in zip(texts, self._columns)] for texts in rows]


def _cell(text: str, schema: Schema) -> Any:
    return schema["default"] if not text and "default" in schema else parsed(text, schema)


class Names(Grid):
    """A table of names, or of tables of names: a column for each level, and one for the value."""

    def __init__(self, value: Mapping[str, Any], schema: Schema) -> None:
        depth = 0
        while schema.get("type") == "object":
            depth, schema = depth + 1, schema["additionalProperties"]
        self._typed = {tuple(map(shown, cells)): cells[-1] for cells in flattened(value)}
        headings = [tr("In")] * (depth - 1) + [tr("Name"), tr("Value")]
        super().__init__(list(flattened(value)), [*[{}] * depth, schema], headings)

    def value(self) -> dict[str, Any]:
        tree: dict[str, Any] = {}
        for cells in super().value():
            branch = tree
            for name in cells[:-2]:
                branch = branch.setdefault(name, {})
            branch[cells[-2]] = self._typed.get(tuple(map(shown, cells)), cells[-1])
        return tree


def flattened(tree: Mapping[str, Any]) -> Iterator[tuple[Any, ...]]:
    for name, value in tree.items():
        yield from ((name, *rest) for rest in (flattened(value) if isinstance(value, dict) else [(value,)]))
