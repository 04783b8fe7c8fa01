"""Which column of a layer holds each field: by its heading, and by whether its values can be such."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geohydro.exchange.gis import names
from geohydro.exchange.gis.layer import Caution, RejectedColumn
from geohydro.exchange.gis.roles import LayerInRole, is_named_after_size
from geohydro.exchange.gis.value_mapping import PLAIN_KINDS, kinds_of, mapped_values, meaning, sizeless_kind
from geohydro.fields import Field
from geohydro.fields.declare import real
from geohydro.fields.supply import VALVE_KINDS
from geohydro.locale import reference, tr
from geohydro.project.mapping import LIFECYCLE_COLUMNS, find_columns, readable
from geohydro.project.tabular import units
from geohydro.project.tabular.pipe_labels import INCH_MM, read_label
from geohydro.project.tabular.values import ValueConventions, as_text, is_numeric, parse_fields, truth_of, value_key
from geohydro.settings import Settings
from geohydro.spelling import folded

_SAMPLE = 2000
_ROUGHEST_MM = 20
_HAZEN_WILLIAMS, _MANNING = (30, 170), (0.008, 0.035)
_DEEPEST_TANK_M = 15.0
_TALLEST_TOWER_M = 70.0
_MAX_RELATIVE_SPEED = 5.0
_MOST_CODES = 30
_BESIDE_INVERT = {"TOPELEV", "SYSTOPELEV", "RIM", "RIMELEV", "RIMELEVATION", "MAXDEPTH"}
"""Beside one of these, a manhole's elevation is its invert, as in Giswater and SWMM."""
_SILENTLY = "silently"
"""In place of a reason for not reading a column: its values are so unlike the field's that no note is needed."""
_NUMBER = real("number", "")
_ENDS = ("from_node", "to_node")
_USUAL_MM = {16, 20, 25, 32, 40, 50, 60, 63, 65, 75, 80, 90, 110, 125, 140, 160, 175, 180, 225, 280, 315, 355, 560}
_USUAL_MM |= {630, 710, *range(100, 3001, 50)}


def numbers_in(cells: pd.Series, field: Field, decimal: str = "") -> Any:
    """A column as numbers, whatever their limits; NaN where a cell is none."""
    free = replace(field, type="real", at_least=None, above=None, at_most=None)
    return parse_fields(cells.to_frame(field.name), [free], lambda *_: None, ValueConventions(decimal=decimal))[
        field.name
    ].to_numpy()


def is_blank(cells: pd.Series) -> bool:
    """Whether a column says nothing: each cell is empty, 0 or no."""
    return all(value_key(cell) in ("", "0", "FALSE", "NO") for cell in cells.dropna().unique()[:_SAMPLE])


class _Candidate(NamedTuple):
    """A column whose heading suggests a field. These sort from the likeliest to the least."""

    is_empty: bool
    rank: int
    field: str
    lacks_unit: bool
    column: str


def propose_columns(
    one: LayerInRole, settings: Settings, ids: Collection[str], in_place: bool, notes: list[str]
) -> dict[str, str]:
    """A column for each field that the settings leave open; an empty name rejects the column of the field's own name.

    For pipes, `ids` are those of the nodes. For nodes, they are those that the pipes give as their ends.
    """
    found, declared = find_columns(one.headings, settings), readable(one.role, settings.system)
    mapped = {
        field for level in one.mappings(settings) for field, column in level.items() if not column or found.get(field)
    }
    decided, named = found.keys() | mapped, _candidates(one, found, settings)
    proposed = (
        {"dn_mm": "layer"} if one.role == "pipes" and is_named_after_size(one.layer) and "dn_mm" not in decided else {}
    )
    if one.role == "pipes" and "dn_mm" not in {*decided, *proposed, *(entry.field for entry in named)}:
        proposed = _column_of_size_labels(one, found | {x.field: x.column for x in named if x.field != "id"}, notes)
        named = [entry for entry in named if entry.column not in proposed.values()]
    if "id" not in mapped:
        others = [entry.column for entry in named if entry.field == "id"]
        proposed |= _id_column(one, found.get("id"), others, ids, 1 if in_place else 2, notes)
    rejections = []
    for entry in named:
        name, column, cells = entry.field, entry.column, one.layer.cells[entry.column].dropna()
        if name in (*decided, *proposed, "id") or (name in ("x", "y") and one.layer.shapes is not None):
            continue
        reason = _reason_to_reject(one, declared[name], cells, settings, ids) if name in declared and len(cells) else ""
        if not reason:
            proposed[name] = column
        elif reason != _SILENTLY:
            layer = one.layer.name
            note = tr(
                "The column {column} of {layer} was not taken as {field}: {reason}.",
                column=column,
                layer=layer,
                field=reference("field", name),
                reason=reason,
            )
            rejections.append((name, note if is_blank(cells) else RejectedColumn.of(layer, column, note)))
    notes += [note for name, note in rejections if name not in proposed]
    _warn_of_towers(one, found | proposed, proposed.get("head_m", ""), notes)
    return proposed | _fixed_open(one, found | proposed, decided, notes)


def _devices(one: LayerInRole, found: Mapping[str, str], settings: Settings) -> list[str]:
    """Which of `valve` and `pump` a layer holds, by its kind or by a column of kinds."""
    kinds = {one.kind}
    for column in one.layer.columns if not one.kind and one.role != "areas" else ():
        name = (names.field_named(column, one.role, settings.system) or [""])[0]
        if name == "valve_kind":
            kinds.add("valve")
        elif "kind" in readable(one.role, settings.system) and (name == "kind" or column == found.get("kind")):
            kinds |= set(kinds_of(one, column, settings))
    held = {"valve": {"valve", *VALVE_KINDS}, "pump": {"pump", "booster", "pump_station"}}
    return [device for device, own in held.items() if kinds & own]


def _candidates(one: LayerInRole, found: Mapping[str, str], settings: Settings) -> list[_Candidate]:
    devices, known = (
        _devices(one, found, settings),
        {*readable(one.role, settings.system), *LIFECYCLE_COLUMNS, "x", "y"},
    )
    matches = {
        column: match
        for column in one.layer.columns
        if column not in found.values()
        and (
            match := names.device_field_named(column, one.role, devices, bool(one.kind))
            or names.field_named(column, one.role, settings.system)
        )
    }
    present = {*found, *(name for name, _ in matches.values())}
    named = []
    for column, (name, rank) in matches.items():
        cells = one.layer.cells[column]
        if (name := _field_meant(one, name, cells, present, matches, settings)) in known:
            named.append(_Candidate(bool(cells.isna().all()), rank, name, not units.split_heading(column)[1], column))
    return sorted(named)


def _field_meant(
    one: LayerInRole, name: str, cells: pd.Series, present: set[str], matches: Mapping[str, Any], settings: Settings
) -> str:
    """The field of a column whose heading means one thing or another, as its values and the other columns show."""
    heading, system = folded(str(cells.name)), settings.system
    is_typed = bool({"kind", "valve_kind"} & present) or one.kind in VALVE_KINDS
    if name == "roughness_mm" and not units.split_heading(str(cells.name))[1]:
        values = pd.Series(numbers_in(cells, _NUMBER, one.layer.decimal))
        values = values[values > 0]
        if len(values) and system == "supply" and values.between(*_HAZEN_WILLIAMS).all():
            return "hazen_williams_c"
        if len(values) and system == "sewer" and heading != "KS" and values.between(*_MANNING).all():
            return "manning_n"
    if name == "dn_mm" and heading == "DIAMETER" and "DN" in map(folded, matches):
        return "inner_mm" if "MINORLOSS" in map(folded, matches) else name  # QWater has both
    if name == "ground_m" and system == "sewer" and heading in ("ELEV", "ELEVATION"):
        others = {folded(column) for column, match in matches.items() if match[0] in ("ground_m", "depth_m")}
        return "invert_m" if others & _BESIDE_INVERT else name
    if name in ("min_level_m", "max_level_m") and "initial_level_m" not in present:
        is_level = "ground_m" not in present or _are_levels(cells, one, matches)
        return {"min_level_m": "head_m", "max_level_m": "static_head_m"}[name] if is_level else name
    if name in ("pressure_setting", "flow_setting") and not heading.startswith(("PRESSURES", "FLOWSET")):
        return name if "valve_kind" in present and "setting" not in present else ""  # else a rating, or a result
    if name == "pressure_setting" and not is_typed:
        return "set_pressure_m"
    if name == "setting" and not is_typed and one.kind == "valve":
        return ""
    if name == "valve_bore_mm" and not present & {"valve_loss_coefficient", "setting", "throttle_setting"}:
        return ""
    if name in ("pump_head_m", "pump_flow_lps") and (one.role, one.kind) == ("nodes", "pump"):
        return "head_m" if heading == "HEAD" else ""
    if name == "pump_head_m" and system == "irrigation" and one.kind == "booster":
        return "head_m"
    return name


def _are_levels(cells: pd.Series, one: LayerInRole, matches: Mapping[str, Any]) -> bool:
    """Whether a tank's levels are above the datum, as its ground is, and no depths of water."""
    column = next((column for column, match in matches.items() if match[0] == "ground_m"), "ground_m")
    if column not in one.layer.cells:
        return False
    level, ground = (numbers_in(own, _NUMBER, one.layer.decimal) for own in (cells, one.layer.cells[column]))
    return bool((level > 0).any() and ((level > _DEEPEST_TANK_M) & (level > ground - _DEEPEST_TANK_M))[level > 0].all())


def _warn_of_towers(one: LayerInRole, columns: Mapping[str, str], head: str, notes: list[str]) -> None:
    """On low ground, a tank's least level may as well be the height of the water in a tower."""
    is_doubtful = bool(head and columns.get("ground_m")) and _node_field(head) == "min_level_m"
    if is_doubtful and (numbers_in(one.layer.cells[head], _NUMBER, one.layer.decimal) <= _TALLEST_TOWER_M).any():
        note = tr(
            "The column {column} of {layer} is taken as a level above the datum. If it is a height above {ground}, "
            "set {lowest_key} to {column}, and name the top level in {highest_key}.",
            column=head,
            layer=one.layer.name,
            ground=columns["ground_m"],
            lowest_key="fields.nodes.min_level_m",
            highest_key="fields.nodes.max_level_m",
        )
        notes.append(Caution(note))


def _id_column(
    one: LayerInRole, own: str | None, others: list[str], ids: Collection[str], fewest: int, notes: list[str]
) -> dict[str, str]:
    """The column that tells the features apart best. The one named `id` stays unless another is better.

    It must have `fewest` different values. An update reports two assets with one id, so it asks for only one.
    """

    def score(column: str) -> tuple[bool, bool, bool]:
        cells = one.layer.cells[column].dropna().map(as_text)
        keys = cells[~cells.isin(["", "0"])] if cells.isin(["", "0"]).all() else cells[cells != ""]
        is_distinct = keys.nunique() >= max(0.9 * len(keys) - 1, min(len(keys), fewest), 1)
        is_named = one.role == "nodes" and bool(ids) and 2 * keys.map(value_key).isin(ids).sum() > len(keys)
        return is_distinct, is_distinct and is_named, is_distinct and 2 * len(keys) > len(one.layer.cells)

    best = max([*filter(None, [own]), *others], key=score, default=None)
    if best is None:
        return {}
    if score(best)[0]:
        if own and best != own:
            notes.append(
                tr(
                    "The ids of {layer} are taken from {column}, since {rejected} does not name its features.",
                    layer=one.layer.name,
                    column=best,
                    rejected=own,
                )
            )
        return {} if best == own else {"id": best}
    cells = one.layer.cells[best].dropna()
    if len(cells) < 2 or (own and cells.nunique() > 1):
        return {} if own else {"id": best}
    notes.append(
        tr(
            "The column {column} of {layer} was not taken as {field.id}: its values repeat. Ids are made up.",
            column=best,
            layer=one.layer.name,
        )
    )
    return {"id": ""} if own else {}


def _fixed_open(
    one: LayerInRole, columns: Mapping[str, str], decided: Collection[str], notes: list[str]
) -> dict[str, str]:
    """In a model, a control valve regulates while it is `active`; one that is `open` ignores its setting."""
    column = columns.get("device_status" if one.role == "nodes" else "status")
    if not column or "fixed_open" in decided or not columns.keys() & {"setting", "pressure_setting", "flow_setting"}:
        return {}
    words = set(map(value_key, one.layer.cells[column].dropna().unique()))
    if not words & {"OPEN", "OPENED"} or one.kind in ("pump", "booster"):
        return {}
    if "ACTIVE" in words or folded(column) != "STATUS" or "VALVTYPE" in map(folded, one.layer.columns):
        return {"fixed_open": column} if folded(column).isascii() else {}
    note = tr(
        "The control valves of {layer} whose {column} is open are taken to regulate. If they are held open, as in "
        "EPANET, set {key} to {column}.",
        layer=one.layer.name,
        column=column,
        key=f"fields.{one.role}.fixed_open",
    )
    notes.append(Caution(note))
    return {}


def _column_of_size_labels(one: LayerInRole, used: Mapping[str, str], notes: list[str]) -> dict[str, str]:
    """The column of sizes in a layer where no heading names one: the only one that holds nothing but labels."""
    in_use = {column for name, column in used.items() if name not in ("kind", "material")}
    columns = [name for name in one.layer.columns if name not in in_use and _holds_labels(one.layer.cells[name])]
    if not columns or used.get("material") in columns:
        return {}
    if len(columns) > 1:
        note = tr(
            "Each of {columns} holds sizes, and none was taken: name one in {key}.",
            columns=", ".join(columns),
            key="fields.pipes.dn_mm",
        )
        notes.append(Caution(note))
        return {}
    notes.append(
        tr(
            "The column {column} of {layer} holds labels of sizes, and is taken as {field.dn_mm}.",
            column=columns[0],
            layer=one.layer.name,
        )
    )
    return {"dn_mm": columns[0]}


def _holds_labels(cells: pd.Series) -> bool:
    """Whether every cell is a label of a usual pipe size. Others, such as `D7`, are names of manholes and pipes."""
    distinct = cells.dropna().unique()[:_SAMPLE]
    labels = (read_label(as_text(cell)) if isinstance(cell, str) else None for cell in distinct)
    sizes = (label.values.get("dn_mm") if label else None for label in labels)
    return len(distinct) > 0 and all(dn and (dn in _USUAL_MM or round(4 * dn / INCH_MM, 4) % 1 == 0) for dn in sizes)


def _reason_to_reject(
    one: LayerInRole, field: Field, cells: pd.Series, settings: Settings, node_ids: Collection[str]
) -> str:
    """Why a column whose heading suggests a field is not taken for it; empty if it is."""
    distinct, heading = pd.Series(cells.unique()[:_SAMPLE], dtype=object), str(cells.name)
    if field.name in _ENDS:
        known = np.mean([value_key(cell) in node_ids for cell in distinct])
        return tr("it does not name the nodes") if known < 0.5 and one.layer.shapes is not None else ""
    is_mapped = mapped_values(settings, field.name) & set(map(value_key, distinct))
    if is_mapped and (field.name == "dn_mm" or (field.choices and not (field.name == "kind" and one.kind))):
        return ""
    if field.name == "kind":
        return _reason_to_reject_kinds(one, kinds_of(one, heading, settings)[cells.index])
    if field.choices:
        is_known = any(meaning(cell, field, one.role, settings.system) for cell in distinct)
        return "" if is_known else _no_known_values(field.name)
    if field.type == "boolean":
        return _SILENTLY if any(truth_of(cell) is None for cell in distinct) else ""
    if field.name == "pump_type":
        return "" if {"POWER", "HEAD"} & set(map(value_key, distinct)) else _SILENTLY
    if field.name == "curve" and (one.kind == "source" or settings.system == "sewer"):
        return tr("the curves are not imported with it")
    if field.name == "dn_mm" and folded(heading) == "ARCCATID":
        return _reason_to_reject_codes(distinct, settings)
    return _reason_to_reject_numbers(one, field, distinct, heading) if is_numeric(field) else ""


def _no_known_values(field: str) -> str:
    return tr("none of its values is known; map it, and them in {key}", key=f"values.{field}")


def _reason_to_reject_kinds(one: LayerInRole, kinds: pd.Series) -> str:
    """Why a column of types is not read as the kind of each feature; empty if it is.

    Where the layer itself has a kind, such a column mostly holds makes or uses. Only among pipes, valves, manholes and
    junctions does it often name other kinds.
    """
    if not one.kind and one.role == "nodes":
        return "" if kinds.ne("").any() else _no_known_values("kind")
    may_differ = one.kind in ("", "valve", "manhole", "junction")
    names_other_kinds = may_differ and not kinds.isin([*PLAIN_KINDS, one.kind]).all()
    return "" if names_other_kinds or kinds.ne("").all() else _SILENTLY


def _reason_to_reject_codes(codes: pd.Series, settings: Settings) -> str:
    """A column of catalogue codes gives the sizes if any of them states one."""
    materials = set(map(folded, settings.values.get("material", {})))
    if any(read_label(as_text(code), is_size=True, materials=materials) for code in codes):
        return ""
    unknown = sorted(as_text(code) for code in codes if not sizeless_kind(code, settings.system))
    return tr(
        "its codes ({codes}) do not state their sizes, so the pipes have none and would be sized anew. Say what each "
        "code stands for in the setting {key}",
        codes=", ".join(unknown[:_MOST_CODES]),
        key="values.dn_mm",
    )


def _zero_is_meant(one: LayerInRole, field: Field) -> bool:
    """A pump may be stopped, and a tank that states its greatest depth may be empty."""
    if field.name in ("initial_level_m", "min_level_m"):
        tops = (column for column in one.layer.columns if _node_field(column) == "max_level_m")
        return not all(is_blank(one.layer.cells[column]) for column in tops)
    return field.name.endswith("speed")


def _node_field(column: str) -> str:
    return (names.field_named(column, "nodes", "supply") or ("", 0))[0]


def _reason_to_reject_numbers(one: LayerInRole, field: Field, cells: pd.Series, heading: str) -> str:
    if not any(character.isdigit() for cell in cells for character in str(cell)):
        return tr("it holds no numbers")
    values = numbers_in(cells, field)
    if (values == 0).all() and not _zero_is_meant(one, field):
        return tr("it holds only 0")
    if field.name == "roughness_mm" and np.any(values > _ROUGHEST_MM):
        return tr("its values are no millimetres, and may be Hazen-Williams C")
    if field.name == "roughness_mm" and not units.split_heading(heading)[1] and not np.any(values > 0.02):
        return tr("its values may be Manning's n, or metres")
    if field.name == "hazen_williams_c" and not pd.Series(values[values > 0]).between(*_HAZEN_WILLIAMS).all():
        return tr("its values are no Hazen-Williams C")
    if field.name == "manning_n" and not pd.Series(values[values > 0]).between(0.005, 0.1).all():
        return tr("its values are no Manning's n")
    if field.name.endswith("speed") and np.any(values > _MAX_RELATIVE_SPEED):
        return tr("its values are no shares of the curve's speed")
    is_pumps = one.kind in ("pump", "booster") or folded(heading) == "POWER"
    if (field.name == "area_ha" or (field.name == "power_kw" and not is_pumps)) and not units.split_heading(heading)[1]:
        return tr("its unit is not stated")
    if field.name == "head_m" and one.kind == "pump":
        return tr("a pump's head may be its lift, or the level that it delivers")
    return ""
