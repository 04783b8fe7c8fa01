"""Rewrite a file of any version of EPANET so that version 2.2 runs it, without reading or writing any other file."""

import re
from collections.abc import Callable

import numpy as np

from geohydro.exchange.epanet.text import ASIDE, SECTIONS, Line, Lines, is_number, option
from geohydro.exchange.epanet.units import LINK_WORD, convert_flows, convert_pressures, setting_places
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.supply.inp import number

_CURVE_TYPES = ("VOLUME", "PUMP", "EFFIC", "HEADLOSS", "GENERAL", "VALVE")


def in_plain_epanet(lines: Lines) -> tuple[Lines, list[str]]:
    """The lines that EPANET 2.2 can run, and a warning for each change."""
    lines, warnings = {ASIDE: [], **{name: list(rows) for name, rows in lines.items()}}, []

    is_2_3 = _is_of_2_3(lines)

    def set_aside(section: str, wanted: Callable[[Line], bool], what: str) -> None:
        if gone := [line for line in lines[section] if wanted(line)]:
            lines[ASIDE] += [Line((f"[{section}]", *line.words), line.comment) for line in gone]
            lines[section] = [line for line in lines[section] if not wanted(line)]
            warnings.append(tr("{what}: left out of the calculation, and kept for export as comments.", what=what))

    for section in lines.keys() - {*SECTIONS, ASIDE}:
        set_aside(section, lambda line: True, tr("The section [{section}] is not in EPANET 2.2", section=section))
    set_aside("OPTIONS", _is_backflow, tr("Emitter backflow"))
    set_aside("OPTIONS", lambda line: line.starts("HYDR") or line.starts("MAP"), tr("Options that name other files"))
    set_aside("REPORT", lambda line: line.starts("FILE"), tr("The name of the report file"))
    set_aside("CONTROLS", lambda line: line.word(-1) == "DISABLED", tr("Disabled controls"))
    disabled = {
        id(line) for rule in rules(lines["RULES"]) if any(line.starts("DISABLED") for line in rule) for line in rule
    }
    set_aside("RULES", lambda line: id(line) in disabled, tr("Disabled rules"))
    _without_old_pumps(lines)
    _without_old_multiplier(lines)
    _without_status_ranges(lines)
    warnings += convert_flows(lines) + convert_pressures(lines, is_2_3) + _without_positional_valves(lines)
    lines["CURVES"] = [Line(line.words[:3], line.comment) for line in lines["CURVES"]]
    return lines, warnings


def rules(lines: list[Line]) -> list[list[Line]]:
    """The lines of each rule."""
    found: list[list[Line]] = []
    for line in lines:
        if line.word(0) == "RULE" or not found:
            found.append([])
        found[-1].append(line)
    return found


def switched_links(lines: Lines) -> set[str]:
    """The links on which a control or a rule acts."""
    links, acting = {name for line in lines["CONTROLS"] for name in line.words[1:2]}, False
    for line in lines["RULES"]:
        acting = line.word(0) in ("THEN", "ELSE") or (acting and line.word(0) == "AND")
        links.update(line.words[2:3] * acting)
    return links


def _is_of_2_3(lines: Lines) -> bool:
    """Whether the file has something that EPANET 2.2 lacks. Every file that 2.3 saves has the option BACKFLOW."""
    return (
        "LEAKAGE" in lines
        or option(lines, "UNIT").upper() == "CMS"
        or any(map(_is_backflow, lines["OPTIONS"]))
        or any(line.word(4) == "PCV" for line in lines["VALVES"])
        or any(line.word(-1) == "DISABLED" for line in lines["CONTROLS"] + lines["RULES"])
        or any(line.word(3).startswith(_CURVE_TYPES) for line in lines["CURVES"])
    )


def _is_backflow(line: Line) -> bool:
    return line.starts("BACKFLOW") or line.starts("EMIT", "BACK")


def _without_old_multiplier(lines: Lines) -> None:
    """`MULTIPLY 1.2` among the demands is the option DEMAND MULTIPLIER, unless that is given too."""
    junctions = {line.words[0] for line in lines["JUNCTIONS"]}
    old = [line for line in lines["DEMANDS"] if line.starts("MULT") and line.words[0] not in junctions]
    lines["DEMANDS"] = [line for line in lines["DEMANDS"] if line not in old]
    lines["OPTIONS"] = [*(Line(("DEMAND", "MULTIPLIER", *line.words[1:])) for line in old), *lines["OPTIONS"]]


def _without_status_ranges(lines: Lines) -> None:
    """A status line may name a first and a last link. They are compared as numbers if both start with one."""

    def leading(name: str) -> int:
        return int(found[0]) if (found := re.match(r"[0-9]+", name)) else 0

    links, single = [line.words[0] for name in ("PIPES", "PUMPS", "VALVES") for line in lines[name]], []
    check_valves = {line.words[0] for line in lines["PIPES"] if "CV" in (line.word(6), line.word(7))}
    for line in lines["STATUS"]:
        if len(line.words) < 3:
            single.append(line)
            continue
        first, last = line.words[:2]
        if leading(first) and leading(last):
            named = [name for name in links if leading(first) <= leading(name) <= leading(last)]
        else:
            named = [name for name in links if first <= name <= last]
        single += [Line((name, line.words[-1])) for name in named if name not in check_valves]
    lines["STATUS"] = single


def _without_old_pumps(lines: Lines) -> None:
    """EPANET 1 gave a pump bare numbers: a power; a head and a flow; or a shut-off head and two such pairs."""
    for row, line in enumerate(lines["PUMPS"]):
        numbers, curve = line.words[3:], f"{line.words[0]}:curve"
        if numbers and all(map(is_number, numbers)):
            pairs = (numbers[0], "0", *numbers[1:5]) if len(numbers) >= 5 else numbers[:2]
            lines["CURVES"] += [Line((curve, flow, head)) for head, flow in zip(pairs[::2], pairs[1::2], strict=False)]
            duty = ("POWER", numbers[0]) if len(numbers) == 1 else ("HEAD", curve)
            lines["PUMPS"][row] = Line((*line.words[:3], *duty), line.comment)


def _without_positional_valves(lines: Lines) -> list[str]:
    """A valve of EPANET 2.3 that is open by a percentage becomes a throttled one of the same loss."""
    valves = {line.words[0]: line for line in lines["VALVES"] if line.word(4) == "PCV" and is_number(line.word(5))}

    def zeta(name: str, percent: str) -> str:
        valve = valves[name]
        points = [line.words[1:3] for line in lines["CURVES"] if line.words[:1] == valve.words[7:8]]
        curve = np.array([(0, 0), *(point for point in points if all(map(is_number, point))), (100, 100)], float)
        wide_open = float(valve.word(6)) if is_number(valve.word(6)) else 0.0
        return number(wide_open / max(np.interp(float(percent), *curve.T) / 100, 1e-6) ** 2)

    for section, row, at in list(setting_places(lines, set(valves))):
        line = lines[section][row]
        lines[section][row] = line.with_word(at, zeta(line.words[LINK_WORD[section]], line.words[at]))
    lines["VALVES"] = [
        Line(line.with_word(4, "TCV").words[:7], line.comment) if line.words[0] in valves else line
        for line in lines["VALVES"]
    ]
    if not valves:
        return []
    return [tr("The positional valves {valves} became throttled ones of the same loss.", valves=listed(valves))]
