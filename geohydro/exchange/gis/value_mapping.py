"""What the words in a column stand for: kinds, statuses, shapes, and the codes of links that have no size."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from geohydro.exchange.gis import names
from geohydro.exchange.gis.layer import Caution
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.fields import Field, System
from geohydro.fields.supply import VALVE_KINDS
from geohydro.locale import Text, tr
from geohydro.network.connection import listed
from geohydro.project.mapping import RETIRED, find_columns, readable
from geohydro.project.tabular.values import as_text, choice_of, value_key
from geohydro.settings import Settings

PLAIN_KINDS = ("", "junction", "manhole", "pipe", "gravity")
_SIZELESS = {"supply": ("tcv",), "sewer": ("virtual", "weir")}
_MOST_WORDS = 30
_IF_UNKNOWN = {
    "kind": Text(
        "These values of {column} in {layer} are not known, and are taken as ordinary features of the layer: {words}."
    ),
    "valve_kind": Text(
        "These values of {column} in {layer} are not known, and are taken as valves that only shut: {words}."
    ),
    "device_status": Text("These values of {column} in {layer} are not known, and are taken as open: {words}."),
}
"""The fields in which an unknown word is no reason to refuse an import, each with its warning."""


def meaning(cell: Any, field: Field, role: str, system: System) -> str:
    """The choice that a cell's text commonly stands for; empty if none."""
    text = as_text(cell)
    if choice := choice_of(text, field):
        return choice
    if field.name == "kind":
        return names.node_type_in(system, text) if role == "nodes" else names.line_kind_in(system, text)
    if field.name == "valve_kind":
        return names.valve_named(text)
    if field.name == "section_shape":
        return names.shape_named(text)
    if (field.name, system) == ("status", "supply") and names.valve_named(text) == "check_valve":
        return "check_valve"
    named = names.value_named(text)
    return named if named in field.choices or (named == RETIRED and field.name.endswith("status")) else ""


def mapped_values(settings: Settings, field: str) -> set[str]:
    """The `value_key` of each value of a field to which the setting `values` already gives a meaning."""
    return set(map(value_key, settings.values.get(field, {})))


def kinds_of(one: LayerInRole, column: str, settings: Settings) -> pd.Series:
    """For each feature, the kind that a column gives it by the mapping or by common names; empty if none."""
    field, cells = readable(one.role, settings.system)["kind"], one.layer.cells[column]
    mapped = {value_key(own): ours for own, ours in settings.values.get("kind", {}).items()}

    def kind(cell: Any) -> str:
        ours = mapped[value_key(cell)] if value_key(cell) in mapped else meaning(cell, field, one.role, settings.system)
        return str(ours.get("kind", "") if isinstance(ours, dict) else ours)

    return cells.map({cell: kind(cell) for cell in cells.dropna().unique()}).fillna("")


def sizeless_kind(code: Any, system: System) -> str:
    """The kind of a link whose size is a word such as `VIRTUAL`, since it is no pipe; empty for any other code."""
    kind = names.line_kind_in(system, code) if isinstance(code, str) else ""
    return kind if kind in _SIZELESS.get(system, ()) else ""


def propose_values(
    taken: Sequence[LayerInRole], settings: Settings, in_place: bool, notes: list[str]
) -> dict[str, dict[str, Any]]:
    """The entries of the setting `values` for the words that it does not have yet."""
    values: dict[str, dict[str, Any]] = defaultdict(dict)
    for one in taken:
        declared = readable(one.role, settings.system)
        for name, column in find_columns(one.headings, settings).items():
            if name not in declared or not (declared[name].choices or name in ("dn_mm", "fixed_open")):
                continue
            mapped = mapped_values(settings, name)
            cells = [cell for cell in one.layer.cells[column].dropna().unique() if value_key(cell) not in mapped]
            words = [word for word in dict.fromkeys(map(as_text, cells)) if word]
            if name == "dn_mm":
                kinds = {word: sizeless_kind(word, settings.system) for word in words if not word[0].isdigit()}
                values[name] |= {word: {"kind": kind} for word, kind in kinds.items() if kind}
            elif name == "fixed_open":
                values[name] |= {word: value_key(word) in ("OPEN", "OPENED") for word in words}
            else:
                values[name] |= _choices(one, declared[name], column, words, settings, in_place, notes)
    return {name: meanings for name, meanings in values.items() if meanings}


def _choices(
    one: LayerInRole, field: Field, column: str, words: list[str], settings: Settings, in_place: bool, notes: list[str]
) -> dict[str, Any]:
    known: dict[str, Any] = {word: meaning(word, field, one.role, settings.system) for word in words}
    if field.name == "kind":
        known |= _by_model_type(one, column, known, settings)
        if (settings.system, one.role) == ("irrigation", "nodes"):
            _warn_of_control_valves(one, words, notes)
    unknown = [word for word, ours in known.items() if not ours]
    found = {word: ours for word, ours in known.items() if ours and ours != word}
    found |= {word: "" for word in found if (field.name, found[word]) == ("valve_kind", "valve")}
    found |= {word: {"check_valve": True} for word in found if (field.name, found[word]) == ("status", "check_valve")}
    if unknown and not in_place and _may_be_unknown(one, field, column, settings.system):
        shown = ", ".join(unknown[:_MOST_WORDS])
        if len(unknown) > _MOST_WORDS:
            shown = tr("{words} and more", words=shown)
        note = _IF_UNKNOWN[field.name].filled(column=column, layer=one.layer.name, words=shown).say()
        remedy = tr("If one is something else, say so in the setting {key}.", key=f"values.{field.name}")
        notes.append(Caution(f"{note} {remedy}"))
        found |= dict.fromkeys(unknown, "")
    return found


def _may_be_unknown(one: LayerInRole, field: Field, column: str, system: System) -> bool:
    """Whether an unknown word in a column is only warned of, and not refused.

    A register has many types that make no difference. In a table that was typed by hand, an unknown type is more
    likely a mistake, and in irrigation it may be a hydrant, whose flow would be lost.
    """
    if field.name not in _IF_UNKNOWN or column == field.name:
        return False
    return field.name != "kind" or system == "sewer" or bool(one.kind) or (system == "supply" and not _is_table(one))


def _is_table(one: LayerInRole) -> bool:
    return one.layer.dimension is None


def _by_model_type(one: LayerInRole, column: str, known: dict[str, Any], settings: Settings) -> dict[str, str]:
    """Giswater has a second type, `epa_type`. It tells what an ordinary word means, if all its features agree."""
    second = next((name for name in one.layer.columns if name.casefold() == "epa_type" and name != column), None)
    if second is None:
        return {}
    kinds = kinds_of(one, second, settings).groupby(one.layer.cells[column].map(as_text).to_numpy()).unique()
    agreed = {str(word): found[0] for word, found in kinds.items() if len(found) == 1 and found[0]}
    return {
        word: kind
        for word, kind in agreed.items()
        if word in known and known[word] in PLAIN_KINDS and kind not in PLAIN_KINDS
    }


def _warn_of_control_valves(one: LayerInRole, words: list[str], notes: list[str]) -> None:
    if controls := [word for word in words if names.valve_named(word) in VALVE_KINDS]:
        note = tr(
            "Irrigation has no control or check valves, so those of {layer} ({types}) are taken as open line valves. "
            "To have them act, give {option.system} supply.",
            layer=one.layer.name,
            types=listed(controls),
        )
        notes.append(Caution(note))
