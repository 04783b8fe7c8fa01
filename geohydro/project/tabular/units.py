"""Units as people write them, and what they come to in the unit of a field."""

import re

from geohydro.fields import Field
from geohydro.spelling import folded

_FOOT, _GALLON_L = 0.3048, 3.785411784
_SIZES = {
    "length": {
        "mm|χιλ|χλστ|χιλιοστά": 1e-3,
        "cm|εκ|εκατοστά": 1e-2,
        "m|μ|μέτρα|metre|metres|meter|meters|masl": 1.0,
        "km|χλμ": 1e3,
        "in|inch|inches|ίντσες": 0.0254,
        "ft|foot|feet": _FOOT,
        "mft|millifeet": _FOOT / 1000,
    },
    "flow": {
        "L/s|lps|l/sec|lt/s|lt/sec|λ/δ|λ/δλ": 1.0,
        "L/min|lpm": 1 / 60,
        "L/h|lph": 1 / 3600,
        "m3/s|cms|m3/sec": 1e3,
        "m3/h|cmh|m3/hr|κμ/ω|μ3/ω": 1e3 / 3600,
        "m3/d|cmd|m3/day": 1e3 / 86400,
        "gpm": _GALLON_L / 60,
        "cfs": 1e3 * _FOOT**3,
        "mld": 1e6 / 86400,
        "mgd": 1e6 * _GALLON_L / 86400,
        "imgd": 1e6 * 4.54609 / 86400,
        "afd": 43560e3 * _FOOT**3 / 86400,
    },
    "pressure": {"bar|bars|atm|ατμ": 1.0, "kPa": 0.01, "MPa": 10.0, "psi": 0.0689476},  # a class of 10 atm is PN 10
    "area": {"ha|εκτάρια": 1.0, "stremma|stremmata|στρ|στρέμματα": 0.1, "m2|τμ": 1e-4, "km2": 100.0, "acre": 0.404686},
    "velocity": {"m/s|m/sec|μ/δ": 1.0, "ft/s|fps": _FOOT},
    "time": {"s|sec": 1.0, "min": 60.0},
    "power": {"kW": 1.0, "W": 1e-3, "hp": 0.7457},
    "price of a length": {"€/m|€/μ|€/μμ": 1.0},
    "price": {"€|euro|ευρώ": 1.0},
}
_HEAD_OF_BAR_M = 10.0
_HEAD_OF_PSI_M = _FOOT / 0.4333
"""As EPANET has it, so that a valve from a model in US units keeps the same head."""
_BRACKETED = re.compile(r"(.*\S)\s*[(\[（]([^()\[\]（）]+)[)\]）]\s*")
_SUFFIXED = re.compile(r"(.*[^\W_])[_ ,]+([^_ ,]+)\s*")
_AMBIGUOUS_SUFFIXES = {folded(word) for word in ("in", "min", "s", "w", "εκ")}
"""`INV_IN` is no level in inches."""


def _key(unit: str) -> str:
    return folded(re.sub(r"\"|''|[″”]", "in", unit).replace("€", "eur"))


_UNITS = {
    _key(name): (quantity, size)
    for quantity, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split("|")
}


def is_unit(unit: str) -> bool:
    return _key(unit) in _UNITS


def factor(unit: str, field: Field) -> float | None:
    """What one `unit` is in the field's own; None if it measures something else, or is not known."""
    if _key(unit) == _key(field.unit):
        return 1.0
    (quantity, size), (own, own_size) = _UNITS.get(_key(unit), ("", 0)), _UNITS.get(_key(field.unit), ("?", 0))
    if (_key(unit), field.name) == (_key("psi"), "set_pressure_m"):
        return _HEAD_OF_PSI_M
    if quantity == "pressure" and field.unit == "m" and "pressure" in field.name:
        return size * _HEAD_OF_BAR_M
    if quantity == "price" and field.unit.startswith("€"):
        return 1.0
    return size / own_size if quantity == own else None


def choices(field: Field) -> list[str]:
    """The units that a field can be given in."""
    names = (names.split("|")[0] for sizes in _SIZES.values() for names in sizes)
    return [name for name in names if factor(name, field)]


def split_heading(heading: str) -> tuple[str, str]:
    """A column's name and the unit that it states, if any: `Flow (m³/h)` and `flow_m3h` both state one."""
    if found := _BRACKETED.fullmatch(heading):
        return found[1], found[2].strip()
    found = _SUFFIXED.fullmatch(heading)
    if found and is_unit(found[2]) and folded(found[2]) not in _AMBIGUOUS_SUFFIXES:
        return found[1], found[2]
    return heading, ""
