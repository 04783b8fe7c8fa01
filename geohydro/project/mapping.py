"""Applying the mapping: which of the user's columns holds each of our fields, and what its cells mean."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geohydro import fields
from geohydro.errors import Problem
from geohydro.fields import Field, System
from geohydro.fields.declare import real
from geohydro.hydraulics import Flags
from geohydro.locale import Text, reference, tr
from geohydro.project.derived_fields import Unused, derive, kind_words, source_fields
from geohydro.project.tabular import units
from geohydro.project.tabular.values import Complain, ValueConventions, as_text, parse_fields, truth_of, value_key
from geohydro.settings import Settings
from geohydro.settings.resolve import unknown_setting
from geohydro.spelling import difference, look

ROLES = ("pipes", "nodes", "areas")
RETIRED = "retired"
"""The status of a feature that is out of service for good, and the field that holds the date of that."""
LIFECYCLE_COLUMNS = {RETIRED: "gh_retired", "successor": "gh_successor", "laid": "gh_laid"}
"""The fields of an asset's life, each with the column that holds it where the register has none of its own."""
PLACE = (real("x", "X"), real("y", "Y"))
"""The coordinates of a node that is given as a row of a table."""
DBF_NAME = 10
"""A Shapefile cuts a column's name at this many bytes."""

_NO_DATE = re.compile(r"-?|null|none|(0000|1899|9999)(-.*)?", re.IGNORECASE)
"""What programs write for a day that has not come."""


class Headings(NamedTuple):
    """The role, the name and the column names of a layer."""

    role: str
    name: str
    columns: Sequence[str]


def layer_kinds(role: str, system: System) -> list[str]:
    """The kinds that a whole layer can be given."""
    table = fields.table(role, system)
    return [*dict.fromkeys([*table["kind"].choices, *kind_words(role, system)])] if "kind" in table.names else []


def mappable(role: str, system: System) -> list[str]:
    """The names that `[fields]` takes beside the source fields: input fields, those of `LIFECYCLE_COLUMNS`, and
    results.
    """
    results = {"pipes": "gh_segments", "nodes": "gh_junctions"}.get(role)
    carried = [field.name for field in fields.table(results, system).fields if field.gather] if results else []
    return [*fields.table(role, system).names, *LIFECYCLE_COLUMNS, *carried, *(["x", "y"] if role == "nodes" else [])]


def readable(role: str, system: System) -> dict[str, Field]:
    """The fields that a layer's columns can be read as: ours, and the source fields from which ours are worked out."""
    return {field.name: field for field in (*fields.table(role, system).fields, *source_fields(role, system))}


def _nameable(role: str, system: System) -> list[str]:
    return [*mappable(role, system), *(field.name for field in source_fields(role, system))]


def _plain(column: str) -> str:
    return as_text(column).casefold()


def find_columns(layer: Headings, settings: Settings) -> dict[str, str]:
    """The layer's own column for each field that it has."""
    own = {_plain(column): column for column in reversed(layer.columns)}
    names, mapped = _nameable(layer.role, settings.system), dict[str, str]()
    by_layer = next((m for name, m in settings.fields.layers.items() if name.casefold() == layer.name.casefold()), {})
    for level in (settings.fields.all, getattr(settings.fields, layer.role), by_layer):
        for field, column in level.items():
            if field in names and (not column or _plain(column) in own):
                mapped[field] = column if column in layer.columns else own.get(_plain(column), "")
    by_name = (field for field in mappable(layer.role, settings.system) if field not in mapped)
    unmapped = {field: own.get(LIFECYCLE_COLUMNS.get(field, field), "") for field in by_name}
    found = {field: column for field, column in unmapped.items() if column not in mapped.values()} | mapped
    return {field: found[field] for field in names if found.get(field)}


def mapping_problems(layers: Sequence[Headings], settings: Settings) -> list[Problem]:
    """Each entry of `[fields]`, `[units]` and `[values]` that names nothing, so that no slip goes unnoticed."""
    groups = [
        (f"fields.{role}", getattr(settings.fields, role), [x for x in layers if x.role == role]) for role in ROLES
    ]
    groups.append(("fields", settings.fields.all, list(layers)))
    for name, mapped in settings.fields.layers.items():
        groups.append((f"fields.layers.{name}", mapped, [x for x in layers if x.name.casefold() == name.casefold()]))
    problems = []
    for key, mapped, among in groups:
        names = [name for role in {x.role for x in among} or ROLES for name in _nameable(role, settings.system)]
        for field, column in mapped.items():
            having = (x for x in among if field in _nameable(x.role, settings.system))
            if field not in names:
                problems.append(_unknown(key, field, names))
            elif column and not any(_plain(column) == _plain(own) for x in having for own in x.columns):
                there = ", ".join(dict.fromkeys(own for x in among for own in x.columns))
                setting = reference("setting", f"{key}.{field}")
                if among:
                    remedy = tr("Mend the setting {setting}; there are: {columns}.", setting=setting, columns=there)
                else:
                    remedy = tr("Mend the setting {setting}; no layer fits.", setting=setting)
                where = among[0].name if len(among) == 1 else None
                problems.append(Problem(tr("There is no such column."), remedy, layer=where, field=column))
    inputs = {name: field for role in ROLES for name, field in readable(role, settings.system).items()}
    for name, meanings in settings.values.items():
        tables = {own: ours for own, ours in meanings.items() if isinstance(ours, Mapping)}
        problems += [
            _unknown(f"values.{name}.{own}", key, inputs) for own in tables for key in tables[own] if key not in inputs
        ]
    problems += [_unknown("values", name, inputs) for name in settings.values if name not in inputs]
    return problems + _unit_problems(layers, settings, inputs)


def _unknown(key: str, name: str, known: Iterable[str]) -> Problem:
    return unknown_setting(f"{key}.{name}", get_close_matches(name, known, 1, 0)[0])


def _unit_problems(layers: Sequence[Headings], settings: Settings, inputs: Mapping[str, Field]) -> list[Problem]:
    problems, found = [], [(layer, find_columns(layer, settings)) for layer in layers]
    for name, unit in settings.units.items():
        if name not in inputs or not inputs[name].unit:
            problems.append(_unknown("units", name, [name for name, field in inputs.items() if field.unit]))
        elif (size := units.factor(unit, inputs[name])) is None:
            remedy = tr(
                "Choose one of {choices}.", choices=", ".join(units.choices(inputs[name]) or [inputs[name].unit])
            )
            problems.append(
                Problem(tr("The setting {setting} cannot be {unit!r}.", setting=_unit_setting(name), unit=unit), remedy)
            )
        else:
            used = {columns[name] for _, columns in found if name in columns}
            if used and size not in {units.factor(unit_of(own, inputs[name], settings), inputs[name]) for own in used}:
                message = tr(
                    "The setting {setting} says {unit}, but the column's name states another unit.",
                    setting=_unit_setting(name),
                    unit=unit,
                )
                problems.append(Problem(message, tr("Rename the column, or drop the setting."), field=min(used)))
    for layer, columns in found:
        for name in columns.keys() & {name for name, field in inputs.items() if field.unit} - settings.units.keys():
            unit = units.split_heading(columns[name])[1]
            if unit and units.factor(unit, inputs[name]) is None:
                message, remedy = (
                    tr("{unit!r} is no unit of {name}.", unit=unit, name=reference("field", name)),
                    tr("Give the unit in the setting {setting}.", setting=_unit_setting(name)),
                )
                problems.append(Problem(message, remedy, layer=layer.name, field=columns[name]))
    return problems


def _unit_setting(field: str) -> Text:
    return reference("setting", f"units.{field}")


def unit_of(column: str, field: Field, settings: Settings) -> str:
    """The unit that a column's name states, else that of the setting `units`; empty if neither gives one."""
    stated, given = units.split_heading(column)[1], settings.units.get(field.name, "")
    if given == "mm" and may_be_cut_mm(column):
        return given
    return stated if field.unit and stated and units.factor(stated, field) else given


def may_be_cut_mm(column: str) -> bool:
    """`diameter_m` is what a Shapefile makes of `diameter_mm`."""
    return len(column) == DBF_NAME and column.casefold().endswith("_m")


def read_fields(
    cells: pd.DataFrame,
    columns: Mapping[str, str],
    declared: Sequence[Field],
    settings: Settings,
    complain: Complain,
    decimal: str = "",
) -> pd.DataFrame:
    """The `declared` fields, from cells that are under the fields' names already and came from those `columns`."""
    stated = {field.name: unit_of(columns[field.name], field, settings) for field in declared if field.name in columns}
    return parse_fields(cells, declared, complain, ValueConventions(stated, settings.values, decimal, can_map=True))


def read_features(
    cells: pd.DataFrame,
    columns: Mapping[str, str],
    holds: tuple[str, str],
    settings: Settings,
    complain: Complain,
    decimal: str = "",
    unused: Unused = lambda *_: None,
) -> pd.DataFrame:
    """Our fields and the source fields of a layer. It `holds` a role, and a kind for the features that state none."""
    (role, kind), declared = holds, readable(holds[0], settings.system)
    other_kinds = kind_words(role, settings.system)
    mapped_kinds = {own: other_kinds.get(str(ours), ours) for own, ours in settings.values.get("kind", {}).items()}
    settings = settings.model_copy(update={"values": settings.values | {"kind": other_kinds | mapped_kinds}})
    place = [field for field in PLACE if field.name in cells]  # these show a table's decimal mark too

    def complain_unless_place(row: int, field: Field, message: str, remedy: str) -> None:
        if field not in PLACE:
            complain(row, field, message, remedy)

    def reread(source: str, texts: pd.Series, name: str) -> pd.Series:
        def complain_of_source(row: int, _: Field, message: str, remedy: str) -> None:
            complain(int(texts.index[row]), declared[source], message, remedy)

        stored = pd.Series(cells[source].to_numpy(object))[texts.index] if source in cells else texts
        is_number = stored.map(lambda cell: isinstance(cell, float)) & (source not in settings.values)
        own, heading = stored.where(is_number, texts).to_frame(name), {name: columns.get(source, "")}
        return read_fields(own, heading, [declared[name]], settings, complain_of_source, decimal)[name].set_axis(
            texts.index
        )

    rows = read_fields(cells, columns, [*declared.values(), *place], settings, complain_unless_place, decimal)
    if kind:
        is_plain = rows["kind"].isna()
        for name, value in other_kinds.get(kind, {"kind": kind}).items():
            rows[name] = rows[name].mask(is_plain & rows[name].isna(), value)
    derive(rows, role, settings.system, reread, unused)
    return rows[list(declared)]


def is_retired(cells: pd.DataFrame, settings: Settings) -> Flags:
    """Which features have a date of retirement, or that status."""

    def has_status(name: str) -> Callable[[Any], bool]:
        statuses = {value_key(own): ours for own, ours in settings.values.get(name, {}).items()}
        return lambda cell: value_key(statuses.get(value_key(cell), cell)) == value_key(RETIRED)

    tests = {
        RETIRED: lambda cell: truth_of(cell) is not False and not _NO_DATE.fullmatch(as_text(cell)),
        **{name: has_status(name) for name in ("status", "device_status")},
    }
    retired = np.zeros(len(cells), bool)
    for name in tests.keys() & set(cells):
        codes, distinct = pd.factorize(cells[name].to_numpy(object))
        retired |= np.array([*(tests[name](cell) for cell in distinct.tolist()), False])[codes]
    return retired


def unique_across_layers(ids: Sequence[pd.Series], layers: Sequence[tuple[str, str]]) -> list[pd.Series]:
    """The ids of several layers, each given by its name and kind, made unique across them.

    An id that two layers use gets its layer's name in front. The first layer of plain nodes keeps its ids, since
    the pipes refer to those.
    """
    if len(ids) < 2:
        return list(ids)
    shared = {name for name, count in Counter(n for own in ids for n in set(own.dropna())).items() if count > 1}
    plain = next((at for at, (_, kind) in enumerate(layers) if kind in ("", "junction", "manhole")), None)
    return [
        own if at == plain else own.mask(own.isin(shared), own.map(lambda id, name=name: f"{name}:{as_text(id)}"))
        for at, (own, (name, _)) in enumerate(zip(ids, layers, strict=True))
    ]


def lookalike_ids(ids: Sequence[str]) -> list[tuple[int, str, str]]:
    """The rows whose id only looks the same as another's, each with a message and a remedy."""
    foreign = {look(name): name for name in ids if not name.isascii()}
    return [
        (
            row,
            tr("Two ids look the same: {difference}", difference=difference(name, other)),
            tr("Write both in one alphabet, or tell them apart."),
        )
        for row, name in enumerate(ids if foreign else ())
        if (other := foreign.get(look(name), name)) != name
    ]
