"""From cells as people store or type them to the values of declared fields."""

import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from dataclasses import field as default
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from geohydro.fields import Field
from geohydro.locale import Text, reference, tr
from geohydro.project.tabular import numbers, units
from geohydro.project.tabular.numbers import BadValueError
from geohydro.project.tabular.pipe_labels import family, read_label
from geohydro.spelling import folded

Complain = Callable[[int, Field, str, str], None]
"""Takes the position of a row, a field, what is wrong there, and the remedy."""

_BOOLEANS = {
    folded(word): truth
    for truth, words in ((True, "true yes y t 1 ναι αληθές"), (False, "false no n f 0 όχι ψευδές"))
    for word in words.split()
}
_GREEK_INITIALS = {"ν": True, "ο": False}
_DASHES = ("-", "–", "—")
_LABELLED = ("dn_mm", "material")
"""The fields whose cells may hold a whole label."""


@dataclass(frozen=True)
class ValueConventions:
    """How a table writes its values. `units` and `values` are by field, as the settings of those names are."""

    units: Mapping[str, str] = default(default_factory=dict)
    values: Mapping[str, Mapping[str, Any]] = default(default_factory=dict)
    decimal: str = ""
    """The decimal mark that is usual in such a file."""
    can_map: bool = False
    """Whether the setting `values` bears on the table, so that a remedy may name it."""


def parse_fields(
    cells: pd.DataFrame, fields: Sequence[Field], complain: Complain, conventions: ValueConventions | None = None
) -> pd.DataFrame:
    """A column for each of `fields`, from the column of `cells` of its name, if any. A bad cell becomes empty."""
    conventions, by_name = conventions or ValueConventions(), {field.name: field for field in fields}
    columns = {name: np.full(len(cells), np.nan if is_numeric(field) else None) for name, field in by_name.items()}
    faulty = {name: np.zeros(len(cells), bool) for name in by_name}

    def reject(rows: Any, field: Field, message: str, remedy: str) -> None:
        faulty[field.name][rows] = True
        for row in rows.tolist():
            complain(row, field, message, remedy)

    @cache
    def table_marks() -> set[str]:
        numeric = (name for name, field in by_name.items() if is_numeric(field) and name in cells)
        return numbers.marks(cell for name in numeric for cell in cells[name].unique())

    labels, mapped_values = [], []
    for field in (field for field in fields if field.name in cells):
        raw = cells[field.name].to_numpy(object)
        if (clean := _clean_numbers(raw, field, conventions)) is not None:
            columns[field.name] = clean
            continue
        codes, found = pd.factorize(raw)
        column = _Column(field, conventions, found.tolist(), table_marks, by_name)
        columns[field.name] = np.array([*column.values, None], columns[field.name].dtype)[codes]
        rows_of = pd.Series(codes).groupby(codes).indices if column.faults or column.labels or column.tables else {}
        for code, fault in column.faults.items():
            reject(rows_of[code], field, *fault)
        labels += [(rows_of[code], *stated) for code, stated in column.labels.items()]
        mapped_values += [(rows_of[code], parts) for code, parts in column.tables.items()]
    for rows, text, parts in labels:
        for name, value in parts.items():
            _take_from_label(columns[name], rows, value, text, by_name[name], reject)
    for rows, parts in mapped_values:
        for name, value in parts.items():
            columns[name][rows] = value
    for field in (field for field in fields if field.required):
        missing = pd.isna(columns[field.name]) & ~faulty[field.name]
        reject(np.flatnonzero(missing), field, tr("The value is missing."), tr("Give it."))
    # A Series keeps pandas from taking a column of objects for one of strings, whose empty value is not None.
    index = pd.RangeIndex(len(cells) if columns else 0)
    typed = {name: pd.Series(one, index, object) if one.dtype == object else one for name, one in columns.items()}
    return pd.DataFrame(typed, index)


def _clean_numbers(raw: Any, field: Field, conventions: ValueConventions) -> Any:
    """A column of reals that needs no mending, as most do; None for any other."""
    plain = field.type == "real" and field.name not in conventions.values
    if not plain or (units.factor(conventions.units.get(field.name, ""), field) or 1) != 1:
        return None
    if pd.api.types.infer_dtype(raw) not in ("floating", "integer", "mixed-integer-float", "empty"):
        return None
    values = np.where(pd.isna(raw), np.nan, raw).astype(float)
    try:
        for extreme in () if np.isnan(values).all() else (np.nanmin(values), np.nanmax(values)):
            checked(extreme, field)
    except BadValueError:
        return None
    return values


def _take_from_label(column: Any, rows: Any, value: Any, label: str, field: Field, reject: Callable[..., None]) -> None:
    """Fill a column from a label in another. Where it has a value of its own, the two must agree."""
    column[rows[pd.isna(column[rows])]] = value
    for own in pd.unique(column[rows]).tolist():
        if family(own) != family(value) if isinstance(own, str) else not math.isclose(own, value):
            message = tr("{value} disagrees with the label {label!r}.", value=as_text(own), label=label)
            reject(rows[column[rows] == own], field, message, tr("Mend one of the two."))


def is_numeric(field: Field) -> bool:
    return field.type in ("real", "integer")


def as_text(cell: Any) -> str:
    """A cell as words, without stray spaces. An id that a spreadsheet holds as 7.0 is `7`."""
    if not isinstance(cell, str):
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\u200b\ufeff")
    return cell.strip()


def value_key(cell: Any) -> str:
    """What a cell is looked up by among the entries of the setting `values`."""
    text = as_text(cell)
    if (digits := numbers.split(text))[0] and not digits[1]:
        return digits[0].rstrip("0").rstrip(".") if "." in text and not numbers.is_ambiguous(text) else digits[0]
    return folded(text) or text


def truth_of(cell: Any) -> bool | None:
    """Whether a cell says yes or no; None if neither. A Latin N is a no, and a Greek one a yes."""
    return _GREEK_INITIALS.get(as_text(cell).casefold(), _BOOLEANS.get(value_key(cell)))


def choice_of(text: str, field: Field) -> str | None:
    """The choice that a text names, by its value or by one of its labels."""
    if text in field.choices:
        return text
    named = (
        choice
        for choice, label in field.choices.items()
        if folded(text) in map(folded, (choice, *label.translations()))
    )
    return next(named, None)


class _Column:
    """The distinct cells of one column, parsed.

    `faults`, `labels` and `tables` are by the position of a cell among them. The last two hold values of other fields:
    those that the cell's text states, and those that the mapping gives for it.
    """

    def __init__(
        self,
        field: Field,
        conventions: ValueConventions,
        cells: list[Any],
        table_marks: Callable[[], set[str]],
        fields: Mapping[str, Field],
    ) -> None:
        self._field, self._fields, self._mark = field, fields, ""
        self._unit = conventions.units.get(field.name, "")
        self._scale = (units.factor(self._unit, field) or 1.0) if self._unit else 1.0
        self._can_map = conventions.can_map
        if is_numeric(field) and any(map(numbers.is_ambiguous, cells)):
            self._mark = numbers.column_mark(cells, table_marks(), conventions.decimal)
        meanings = {value_key(own): ours for own, ours in conventions.values.get(field.name, {}).items()}
        self.values: list[Any] = []
        self.faults: dict[int, tuple[str, str]] = {}
        self.labels: dict[int, tuple[str, dict[str, Any]]] = {}
        self.tables: dict[int, dict[str, Any]] = {}
        self._materials = {folded(own): ours for own, ours in conventions.values.get("material", {}).items()}
        for cell in cells:
            try:
                is_mapped = bool(meanings) and value_key(cell) in meanings
                self.values.append(self._mapped_value(meanings[value_key(cell)]) if is_mapped else self._parse(cell))
            except BadValueError as fault:
                self.faults[len(self.values)] = fault.args
                self.values.append(None)

    def _mapped_value(self, meaning: Any) -> Any:
        """The value that the mapping gives for a cell. It is in the field's own unit."""
        if not isinstance(meaning, Mapping):
            return self._parse(meaning, 1.0)
        others = {}
        for name in meaning.keys() & self._fields.keys() - {self._field.name}:
            other = _Column(self._fields[name], ValueConventions(), [meaning[name]], set, {})
            if other.faults:
                message, remedy = other.faults[0]
                raise BadValueError(
                    tr(
                        "In the setting {setting}, {key}: {message}",
                        setting=_values_setting(self._field),
                        key=name,
                        message=message,
                    ),
                    remedy,
                )
            others[name] = other.values[0]
        self.tables[len(self.values)] = others
        return self._parse(meaning.get(self._field.name, ""), 1.0)

    def _parse(self, cell: Any, scale: float | None = None) -> Any:
        field = self._field
        if is_numeric(field) and isinstance(cell, int | float) and not isinstance(cell, bool):
            return checked(_scaled(cell, scale or self._scale), field, self._can_map)
        if not (text := as_text(cell)) or (text in _DASHES and (field.type != "text" or field.choices)):
            return None
        if is_numeric(field):
            return self._number(text, scale or self._scale)
        if field.type == "boolean":
            if (truth := truth_of(text)) is None:
                raise BadValueError(
                    tr("{text!r} is neither true nor false.", text=text),
                    _remedy(tr("Write true or false"), field, self._can_map),
                )
            return truth
        if not field.choices:
            is_label = field.name in _LABELLED and "dn_mm" in self._fields and (parts := self._label(text))
            return parts.get(field.name) if is_label else text
        if (choice := choice_of(text, field)) is None:
            remedy = _remedy(tr("Choose one of {choices}", choices=", ".join(field.choices)), field, self._can_map)
            raise BadValueError(tr("{text!r} is not known in this system.", text=text), remedy)
        return choice

    def _number(self, text: str, scale: float) -> float:
        field, (digits, unit) = self._field, numbers.split(text)
        if digits and (size := units.factor(unit, field) if units.is_unit(unit) else None if unit else scale):
            value = numbers.number(digits, self._mark)
            if value is not None:
                return checked(_scaled(value, size), field, self._can_map)
        if field.name in ("dn_mm", "pn_bar") and field.name in (parts := self._label(text)):
            return checked(parts[field.name], field, self._can_map)
        if field.name == "dn_mm" and self._can_map and not digits and any(map(str.isdigit, text)):
            raise BadValueError(
                tr("{text!r} is not a number, nor a label that states its size.", text=text),
                tr(
                    "Say what it stands for in the setting {setting}: a size in mm, a label such as {label}, or a "
                    "table of fields.",
                    setting=_values_setting(field),
                    label='"PVC DN110 PN16"',
                ),
            )
        if field.unit:
            advice = tr("Give a number in {unit}, or leave it empty", unit=self._unit or field.unit)
        else:
            advice = tr("Give a number, or leave it empty")
        raise BadValueError(tr("{text!r} is not a number.", text=text), _remedy(advice, field, self._can_map))

    def _label(self, text: str) -> dict[str, Any]:
        """The parts of a label. Those for other fields are noted, to be taken once all columns are read."""
        label = read_label(text, is_size=self._field.name == "dn_mm", materials=self._materials)
        stated = label.values if label else {}
        if self._field.name != "material" and (meant := self._materials.get(folded(stated.get("material", "")))):
            stated = _material_parts(meant) | {name: value for name, value in stated.items() if name != "material"}
        parts = {name: value for name, value in stated.items() if name in self._fields}
        others = {name: value for name, value in parts.items() if name != self._field.name}
        for name, value in others.items():
            if is_numeric(self._fields[name]):
                others[name] = _Column(self._fields[name], ValueConventions(), [], set, {})._parse(value)
        if others and (self._field.name in parts or self._field.name == "material"):
            self.labels[len(self.values)] = (text, others)
        return parts


def _material_parts(meaning: Any) -> dict[str, Any]:
    """What the mapping says of a material that a label names: a name, a label such as `PVC PN10`, or a table."""
    if isinstance(meaning, Mapping):
        return dict(meaning)
    label = read_label(as_text(meaning))
    return label.values if label else {"material": as_text(meaning)}


def _scaled(value: float, scale: float) -> float:
    """Rounded so that 0.11 m is the 110 mm that a catalogue lists, even from a column of single precision."""
    return value if scale == 1 else float(f"{value * scale:.7g}")


def checked(value: float, field: Field, can_map: bool = False) -> float:
    """A number that is within the limits of its field."""
    if not math.isfinite(value):
        raise BadValueError(tr("{value} is not a number.", value=str(value)), tr("Give a number, or leave it empty."))
    if field.type == "integer" and value != int(value):
        raise BadValueError(tr("{value:g} is not a whole number.", value=value), tr("Give a whole number."))
    if field.above is not None and value <= field.above:
        limit, advice = field.above, Text("Give more than {limit:g}{unit}, or leave it empty")
    elif field.at_least is not None and value < field.at_least:
        limit, advice = field.at_least, Text("Give {limit:g} or more{unit}, or leave it empty")
    elif field.at_most is not None and value > field.at_most:
        limit, advice = field.at_most, Text("Give {limit:g} or less{unit}, or leave it empty")
    else:
        return float(value)
    message = tr("{value:g} is too high.", value=value) if value > limit else tr("{value:g} is too low.", value=value)
    advice = advice.filled(limit=limit, unit=f" {field.unit}" if field.unit else "")
    raise BadValueError(message, _remedy(advice.say(), field, can_map))


def _remedy(advice: str, field: Field, can_map: bool) -> str:
    """End a sentence of advice, offering the setting `values` as another way where that applies."""
    if not can_map:
        return f"{advice}."
    return tr(
        "{advice}, or say what it stands for in the setting {setting}.", advice=advice, setting=_values_setting(field)
    )


def _values_setting(field: Field) -> Text:
    return reference("setting", f"values.{field.name}")
