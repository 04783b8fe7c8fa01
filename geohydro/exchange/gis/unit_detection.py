"""The units of the columns that state none, as their values and the drawing show them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geohydro import fields
from geohydro.errors import refusal
from geohydro.exchange.gis.columns import numbers_in
from geohydro.exchange.gis.layer import Caution
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.exchange.gis.value_mapping import mapped_values
from geohydro.locale import reference, tr
from geohydro.network.frame import Frame
from geohydro.project.derived_fields import PIPE_DEPTHS, TANK_LEVELS
from geohydro.project.mapping import ROLES, find_columns, may_be_cut_mm, readable, unit_of
from geohydro.project.tabular import units
from geohydro.project.tabular.values import is_numeric
from geohydro.settings import Settings

_LARGEST_M, _LARGEST_INCHES, _USUAL_INCHES = 3.0, 96.0, 20.0
_LARGEST_SECTION_M, _SMALLEST_SECTION_MM = 10.0, 300.0
_LENGTH_UNITS = ("m", "ft", "km")
_SIDES = ("height_mm", "width_mm")
_LEVELS = ("ground_m", "axis_m", "head_m", "static_head_m", "suction_m", "invert_m", "invert_up_m", "invert_down_m")
_HEIGHTS = (*TANK_LEVELS, *PIPE_DEPTHS, "depth_m", "pump_head_m", "crest_m")
_DEVICE_FLOWS = ("set_flow_lps", "valve_flow_lps", "pump_flow_lps")
_POWERS = ("power_kw", "water_power_kw")
_US = {
    **dict.fromkeys((*_LEVELS, *_HEIGHTS), "ft"),
    **dict.fromkeys(("demand_lps", *_DEVICE_FLOWS), "gpm"),
    **dict.fromkeys(_POWERS, "hp"),
    "set_pressure_m": "psi",
    "roughness_mm": "mft",
}
"""EPANET's US units. It has others for flows, but gallons a minute are its default."""
_PURE_SI = {"demand_lps": "m3/s", "roughness_mm": "m", **dict.fromkeys(_POWERS, "W")}
"""The units in which WNTR writes a model."""
_FIELDS_IN_TEXT = {
    "setting": ("set_pressure_m", "set_flow_lps", "valve_flow_lps"),
    "pressure_setting": ("set_pressure_m",),
    "flow_setting": ("set_flow_lps", "valve_flow_lps"),
    "pump_properties": _POWERS,
    "curve": ("pump_flow_lps", "pump_head_m"),
}
"""The fields whose units bear on a column of text."""


class _Column(NamedTuple):
    one: LayerInRole
    name: str
    numbers: Any
    """Those above 0; NaN for the others."""


def propose_units(taken: Sequence[LayerInRole], settings: Settings, frame: Frame, notes: list[str]) -> dict[str, Any]:
    """The setting `units`, and the entries of `values` for the zeros that stand for no value."""
    values: dict[str, dict[str, str]] = {}
    unstated: dict[str, list[_Column]] = defaultdict(list)
    stated: dict[str, str] = {}
    for one in taken:
        declared = readable(one.role, settings.system)
        for name, column in find_columns(one.headings, settings).items():
            for held in _FIELDS_IN_TEXT.get(name, ()) if not units.split_heading(column)[1] else ():
                if held in declared and held not in settings.units:
                    unstated[held].append(_Column(one, column, np.empty(0)))
            if name not in declared or not is_numeric(field := declared[name]):
                continue
            numbers = numbers_in(one.layer.cells[column], field, one.layer.decimal)
            is_zero_mapped = "0" in mapped_values(settings, name)
            may_be_blank = (one.layer.dimension is not None or name in _SIDES) and not name.endswith("speed")
            if (
                (field.above == 0 or name == "manning_n")
                and (numbers == 0).any()
                and may_be_blank
                and not is_zero_mapped
            ):
                values[name] = {"0": ""}  # many programs write 0 for no value
            is_cut = field.unit == "mm" and may_be_cut_mm(column) and pd.Series(numbers).median() > _LARGEST_M
            if (is_cut or not units.split_heading(column)[1]) and name not in settings.units:
                unstated[name].append(_Column(one, column, np.where(numbers > 0, numbers, np.nan)))
            elif not one.kind or one.role == "nodes":
                stated[name] = unit_of(column, field, settings)
    found = _diameter_units(unstated, settings, notes) | _length_units(unstated, frame, notes)
    known = stated | settings.units | found
    found |= _section_units(unstated, known, notes) | _model_units(unstated, known, frame, settings, notes)
    found |= _dependent_units(unstated, known | found)
    return {"units": dict(sorted(found.items())), "values": values}


def _field_list(names: Iterable[str]) -> str:
    return ", ".join(reference("field", name).say() for name in names)


def _range_note(names: Sequence[str], columns: Sequence[_Column], unit: str) -> str:
    sizes = pd.Series(np.concatenate([column.numbers for column in columns]))
    first, last = reference("field", names[0]), reference("field", names[-1])
    return tr(
        "{fields} runs from {least:g} to {most:g}, so its unit is taken as {unit}.",
        fields=first if len(names) == 1 else tr("{first} and {second}", first=first, second=last),
        least=sizes.min(),
        most=sizes.max(),
        unit=unit,
    )


def _with_numbers(columns: Sequence[_Column]) -> list[_Column]:
    return [column for column in columns if np.isfinite(column.numbers).any()]


def _diameter_units(unstated: Mapping[str, list[_Column]], settings: Settings, notes: list[str]) -> dict[str, str]:
    found = {}
    for name in unstated.keys() & {"dn_mm", "inner_mm"}:
        sized = _with_numbers(unstated[name])
        sized = [column for column in sized if not column.one.kind] or sized  # a valve's size may be a placeholder
        unit = _common_unit(name, [(column, _size_unit(column, settings.system == "sewer")) for column in sized])
        if unit and (unit != "mm" or any(may_be_cut_mm(column.name) for column in sized)):
            found[name] = unit
            notes.append((Caution if unit == "cm" else str)(_range_note([name], sized, unit)))
    return found


def _size_unit(column: _Column, is_sewer: bool) -> str:
    """A sewer is never under 100 mm, so its small numbers are metres, centimetres or inches."""
    sizes = column.numbers[np.isfinite(column.numbers)]
    if may_be_cut_mm(column.name):
        return "mm"
    if sizes.max() <= _LARGEST_M and (is_sewer or sizes.min() < 0.5 or (np.round(sizes * 4, 4) % 1).any()):
        return "m"
    if is_sewer and np.median(sizes) < _LARGEST_INCHES:
        return "cm" if np.median(sizes) >= _USUAL_INCHES and np.mean(sizes % 5 == 0) > 0.75 else "in"
    return "mm" if sizes.max() > _LARGEST_INCHES or np.median(sizes) >= _USUAL_INCHES else "in"


def _section_units(unstated: Mapping[str, list[_Column]], known: Mapping[str, str], notes: list[str]) -> dict[str, str]:
    """The height and the width of a sewer are in one unit."""
    sides = [name for name in _SIDES if _with_numbers(unstated.get(name, []))]
    if not sides:
        return {}
    columns = [column for name in sides for column in _with_numbers(unstated[name])]
    largest = max(np.nanmax(column.numbers) for column in columns)
    is_us = known.get("dn_mm") == "in" or known.get("length_m") == "ft"
    if largest >= _SMALLEST_SECTION_MM and known.get("dn_mm") != "cm":
        return {}
    unit = ("ft" if is_us else "m") if largest <= _LARGEST_SECTION_M else "in" if is_us else "cm"
    notes.append((str if unit == "m" else Caution)(_range_note(sides, columns, unit)))
    return dict.fromkeys(sides, unit)


def _length_units(unstated: Mapping[str, list[_Column]], frame: Frame, notes: list[str]) -> dict[str, str]:
    columns = [column for column in unstated.get("length_m", ()) if not column.one.kind]
    unit = _common_unit("length_m", [(column, _length_unit(column, frame, notes)) for column in columns])
    if unit not in ("", "m"):
        headings = ", ".join(dict.fromkeys(column.name for column in columns))
        notes.append(tr("Beside the drawn lengths, the unit of {columns} is {unit}.", columns=headings, unit=unit))
    return {"length_m": unit} if unit not in ("", "m") else {}


def _model_units(
    unstated: Mapping[str, list[_Column]], known: Mapping[str, str], frame: Frame, settings: Settings, notes: list[str]
) -> dict[str, str]:
    """A model has one system of units, which its diameters and lengths show."""
    size = known.get("dn_mm") or known.get("inner_mm")
    if size == "m" and any(
        column.name.casefold() in ("base_demand", "base_deman") for column in _all_columns(unstated)
    ):
        found = {name: unit for name, unit in _PURE_SI.items() if name in unstated}
        notes.append(
            tr("As in models that hold diameters in metres, these units are taken: {units}.", units=_unit_list(found))
        )
        return found
    has_lengths = "length_m" in unstated or "length_m" in known
    in_feet = known.get("length_m") == "ft" if has_lengths else "foot" in frame.crs.axis_info[0].unit_name.casefold()
    us = {name: unit for name, unit in _US.items() if name in unstated}
    if size != "in" or not us:
        if "foot" in frame.crs.axis_info[0].unit_name.casefold() and (levels := [x for x in _LEVELS if x in us]):
            note = tr(
                "The plan is in feet, but {fields} state no unit, and are taken in metres. If they are in feet, give "
                "each in the setting `{setting.units}`, as {example}.",
                fields=_field_list(levels),
                example=f"units.{levels[0]}=ft",
            )
            notes.append(Caution(note))
        return {}
    if in_feet or known.get("ground_m") == "ft":
        us |= {name: known["demand_lps"] for name in _DEVICE_FLOWS if name in us and "demand_lps" in known}
        note = tr(
            "Diameters are in inches, and lengths or levels in feet, so US units are taken: {units}. Correct any "
            "other in the setting `{setting.units}`.",
            units=_unit_list(us),
        )
        notes.append(Caution(note))
        return us
    if not has_lengths and "ground_m" not in known:
        own = {name: field.unit for role in ROLES for name, field in readable(role, settings.system).items()}
        metric = _unit_list({name: own[name] for name in us})
        note = tr(
            "Diameters are in inches, but nothing shows the other units, and metric ones are taken: {units}. For US "
            "units, set {key} to ft; the others then follow.",
            units=metric,
            key="units.ground_m",
        )
        notes.append(Caution(note))
    return {}


def _all_columns(unstated: Mapping[str, list[_Column]]) -> list[_Column]:
    return [column for columns in unstated.values() for column in columns]


def _unit_list(found: Mapping[str, str]) -> str:
    return ", ".join(
        tr("unit of a field|{field} in {unit}", field=reference("field", name), unit=unit)
        for name, unit in found.items()
    )


def _dependent_units(unstated: Mapping[str, list[_Column]], known: Mapping[str, str]) -> dict[str, str]:
    """Depths are in the unit of the levels, a device's flows in that of the demands, and its bore in the pipes'."""
    leaders = {**dict.fromkeys(_HEIGHTS, "ground_m"), **dict.fromkeys(_DEVICE_FLOWS, "demand_lps")}
    return {
        name: known[leader]
        for name, leader in (leaders | {"valve_bore_mm": "dn_mm"}).items()
        if name in unstated and name not in known and known.get(leader) and not leader.endswith(f"_{known[leader]}")
    }


def _common_unit(name: str, seen: Sequence[tuple[_Column, str]]) -> str:
    """The unit that the columns of a field seem to have, where they show one. A field has one in all its layers."""
    by_unit = {
        unit: tr("{column} of {layer} in {unit}", column=column.name, layer=column.one.layer.name, unit=unit)
        for column, unit in seen
        if unit
    }
    if len(by_unit) > 1:
        message = tr(
            "The layers seem to have {field} in different units: {columns}.",
            field=reference("field", name),
            columns=", ".join(by_unit.values()),
        )
        remedy = tr(
            "End each column's name with its unit, or give the unit of all in the setting {key}.", key=f"units.{name}"
        )
        raise refusal(message, remedy)
    return next(iter(by_unit), "")


def _length_unit(column: _Column, frame: Frame, notes: list[str]) -> str:
    """The unit in which a column agrees with the drawn lengths; empty if there is none."""
    layer = column.one.layer
    if layer.shapes is None:
        return ""
    ratios = pd.Series(shapely.length(frame.shapes_to_metres(layer.shapes)) / column.numbers).dropna()
    field = fields.table("pipes", "supply")["length_m"]
    fits = [unit for unit in _LENGTH_UNITS if abs(ratios.median() / (units.factor(unit, field) or 1) - 1) < 0.1]
    if len(ratios) and not fits:
        in_feet = frame.crs.geodetic_crs is None and abs(ratios.median() * 0.3048 - 1) < 0.1
        sentences = [
            tr(
                "The lines of {layer} are {ratio:.3g} times as long as {column} says, and that column wins.",
                layer=layer.name,
                ratio=ratios.median(),
                column=column.name,
            )
        ]
        if in_feet:
            sentences.append(tr("The plan seems to be in feet: give {option.crs} local-ft."))
        sentences.append(
            tr(
                "Check its unit and the CRS; to use the drawn lengths, set {key} to an empty text.",
                key="fields.pipes.length_m",
            )
        )
        notes.append(Caution(" ".join(sentences)))
    return fits[0] if fits else ""
