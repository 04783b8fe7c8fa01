"""The units of a file. Those that only EPANET 2.3 has are converted to ones that 2.2 and 2.3 read alike.

The two versions differ in three ways. Version 2.2 takes psi with every US flow unit, and metres for psi with an SI one,
whatever the option PRESSURE says. It divides a pressure in metres by the specific gravity, and 2.3 does not. It takes
an emitter's coefficient in the file's unit of pressure, where 2.3 always takes psi or metres.
"""

from collections.abc import Iterator

from geohydro.exchange.epanet.text import ASIDE, Line, Lines, is_number, option
from geohydro.hydraulics import FOOT
from geohydro.locale import Text, tr
from geohydro.supply.inp import FLOW_UNITS, KPA_M, PSI_M, Units, number

_PRESSURES_M = {"PSI": PSI_M, "KPA": KPA_M, "BAR": PSI_M / 0.068948, "METERS": 1.0, "FEET": FOOT}
_NAMES: dict[str, Text | str] = {
    "PSI": "psi",
    "KPA": "kPa",
    "BAR": "bar",
    "METERS": Text("unit of pressure|metres"),
    "FEET": Text("unit of pressure|feet"),
}
_LEAST_RANGE = 0.1
"""EPANET wants the required pressure this far above the minimum, in any unit, and puts it there if it is not given."""
LINK_WORD = {"STATUS": 0, "CONTROLS": 1, "RULES": 2, "VALVES": 0}
"""Which word of a line names the link."""
_Place = tuple[str, int, int]
"""A section, a line of it, and a word of that."""


def units_of(name: str, lines: Lines) -> Units:
    """As EPANET 2.2 reads them, with the flow unit `name`."""
    return Units.of(name, _pressure_unit(lines) == "KPA", _gravity(lines))


def _gravity(lines: Lines) -> float:
    word = option(lines, "SPEC", "")
    return float(word) if is_number(word) and float(word) > 0 else 1.0


def _is_us(lines: Lines) -> bool:
    return (option(lines, "UNIT").upper() or "GPM").startswith(FLOW_UNITS[:5])


def _pressure_unit(lines: Lines) -> str:
    """As EPANET 2.3 reads it; empty if the option names no unit."""
    stated = option(lines, "PRES").upper() or ("PSI" if _is_us(lines) else "METERS")
    return next((name for name in _PRESSURES_M if stated.startswith(name)), "")


def _head_m(unit: str, gravity: float) -> float:
    """The head that one unit stands for in EPANET 2.3. Metres and feet are already a head of the liquid."""
    return _PRESSURES_M[unit] / (1 if unit in ("METERS", "FEET") else gravity)


def setting_places(lines: Lines, valves: set[str]) -> Iterator[_Place]:
    """Wherever a number is the setting of one of these valves."""
    for section, at in (("STATUS", 1), ("CONTROLS", 2), ("RULES", 5), ("VALVES", 5)):
        for row, line in enumerate(lines[section]):
            of_link = section != "RULES" or (
                line.word(1).startswith(("LINK", "VALV", "PIPE")) and line.word(3) != "FLOW"
            )
            if of_link and is_number(line.word(at)) and line.words[LINK_WORD[section]] in valves:
                yield section, row, at


def _valves(lines: Lines, *kinds: str) -> set[str]:
    return {line.words[0] for line in lines["VALVES"] if line.word(4).startswith(kinds)}


def _pressure_places(lines: Lines) -> list[_Place]:
    """Where valves, controls and rules state a pressure. A control on a tank states a level instead."""
    junctions = {line.words[0] for line in lines["JUNCTIONS"]}
    return [
        *setting_places(lines, _valves(lines, "PRV", "PSV", "PBV")),
        *(
            ("CONTROLS", row, 7)
            for row, line in enumerate(lines["CONTROLS"])
            if line.word(7) and line.words[5] in junctions
        ),
        *(("RULES", row, 5) for row, line in enumerate(lines["RULES"]) if line.word(3).startswith("PRESSURE")),
    ]


def _scale(lines: Lines, places: list[_Place], factor: float) -> None:
    for section, row, at in set(places):
        if is_number(word := lines[section][row].word(at)):
            lines[section][row] = lines[section][row].with_word(at, number(float(word) * factor))


def is_pressure_driven(lines: Lines) -> bool:
    return option(lines, "DEMAND", "MODEL").upper() == "PDA"


def _is_foreign_to_2_2(lines: Lines) -> bool:
    return _pressure_unit(lines) not in (("", "PSI") if _is_us(lines) else ("", "METERS", "KPA"))


def what_versions_read_differently(lines: Lines) -> str:
    """The part of a file that gives other results in EPANET 2.3 than in 2.2, in words; empty if there is none."""
    unit, has_pressures = _pressure_unit(lines), bool(_pressure_places(lines)) or is_pressure_driven(lines)
    if _is_foreign_to_2_2(lines) and has_pressures:
        return tr("pressures in {unit} with these flow units", unit=_NAMES[unit])
    if _is_us(lines):
        return ""
    if unit == "KPA":
        return tr("emitters with pressures in kPa") * bool(lines["EMITTERS"])
    return tr("pressures in metres with a specific gravity") * (
        _gravity(lines) != 1 and (has_pressures or bool(lines["EMITTERS"]))
    )


def convert_pressures(lines: Lines, is_2_3: bool) -> list[str]:
    """Change the lines so that 2.2 reads in them what their author meant, and say how they were read.

    `is_2_3` tells that the file has something else that only 2.3 has. A unit that 2.2 would pass over tells the same.
    """
    unit, gravity, differing = _pressure_unit(lines), _gravity(lines), what_versions_read_differently(lines)
    if not _is_foreign_to_2_2(lines) and not (unit and differing):
        return []
    if not _is_foreign_to_2_2(lines) and not is_2_3:
        return [
            tr(
                "EPANET 2.2 and 2.3 read {what} differently. Nothing in the file is peculiar to 2.3, so it was read "
                "as 2.2 does. If it is meant for 2.3, add the option BACKFLOW ALLOWED YES and import it again.",
                what=differing,
            )
        ]
    new = "PSI" if _is_us(lines) else "KPA" if gravity != 1 and not lines["EMITTERS"] else "METERS"
    factor, plain = _head_m(unit, gravity) / _head_m(new, gravity), _NAMES["PSI" if _is_us(lines) else "METERS"]
    warnings = [
        tr(
            "Pressures in {unit} were read as EPANET 2.3 reads them. An export gives them in {exported}.",
            unit=_NAMES[unit],
            exported=_NAMES[new],
        )
    ]
    if differing and not is_2_3 and unit not in ("BAR", "FEET"):
        warnings[0] += " " + tr(
            "EPANET 2.2 would take them for {unit}: if that is meant, delete the option PRESSURE.", unit=plain
        )
    _scale(lines, _pressure_places(lines), factor)
    warnings += _convert_demand_limits(lines, factor)
    others = [line for line in lines["OPTIONS"] if not line.starts("PRES") or line.starts("PRES", "EXP")]
    lines["OPTIONS"] = [*others, Line(("PRESSURE", new))]
    if new == "METERS" and gravity != 1:
        lines["OPTIONS"] = [line for line in lines["OPTIONS"] if not line.starts("SPEC")]
        lines[ASIDE].append(Line(("[OPTIONS]", "SPECIFIC", "GRAVITY", number(gravity))))
        warnings.append(tr("The specific gravity went into those pressures. An export has it as a comment only."))
    return warnings


def _convert_demand_limits(lines: Lines, factor: float) -> list[str]:
    """The pressures between which a pressure-driven demand rises from nothing to all."""
    given = option(lines, "MINI", ""), option(lines, "REQ", "")
    if not (any(given) or is_pressure_driven(lines)) or not all(is_number(word) for word in given if word):
        return []
    least = float(given[0] or 0)
    least, full = least * factor, (float(given[1] or 0) or least + _LEAST_RANGE) * factor
    allowed = max(full, least + _LEAST_RANGE + 1e-6)
    lines["OPTIONS"] = [
        *(line for line in lines["OPTIONS"] if not line.starts("MINI") and not line.starts("REQ")),
        Line(("MINIMUM", "PRESSURE", number(least))),
        Line(("REQUIRED", "PRESSURE", number(allowed))),
    ]
    raised = tr(
        "The option REQUIRED PRESSURE became {pressure}, the least that EPANET takes in the new unit.",
        pressure=f"{allowed:.4g}",
    )
    return [raised] if allowed > full + 1e-5 and is_pressure_driven(lines) else []


def convert_flows(lines: Lines) -> list[str]:
    """Change flows in m³/s, which EPANET 2.3 added, to L/s."""
    if option(lines, "UNIT").upper() != "CMS":
        return []
    curves = {
        line.words[at + 1] for line in lines["PUMPS"] for at in range(3, len(line.words) - 1) if line.word(at) == "HEAD"
    }
    curves |= {line.words[5] for line in lines["VALVES"] if line.word(4) == "GPV" and line.word(5)}
    curves |= {line.words[-1] for line in lines["ENERGY"] if line.starts("PUMP", "", "EFF")}
    places = list(setting_places(lines, _valves(lines, "FCV")))
    for section, at in (("JUNCTIONS", 2), ("DEMANDS", 1), ("EMITTERS", 1)):
        places += [(section, row, at) for row in range(len(lines[section]))]
    places += [("CURVES", row, 1) for row, line in enumerate(lines["CURVES"]) if line.words[0] in curves]
    places += [("OPTIONS", row, 1) for row, line in enumerate(lines["OPTIONS"]) if line.starts("FLOWCHANGE")]
    for row, line in enumerate(lines["RULES"]):
        variable = 2 if line.starts("", "SYST") else 3
        places += [("RULES", row, variable + 2)] * (line.word(variable) in ("FLOW", "DEMAND"))
    _scale(lines, places, 1000)
    lines["OPTIONS"] = [Line(("UNITS", "LPS")) if line.starts("UNIT") else line for line in lines["OPTIONS"]]
    return [tr("Flows in m³/s are not in EPANET 2.2: an export gives them in L/s.")]
