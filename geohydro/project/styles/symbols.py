"""The plain map: what was drawn, and over it the designed pipes by size, their devices and the findings."""

import math
from collections.abc import Mapping, Sequence

from geohydro.fields import System
from geohydro.fields.inputs import NODE_KINDS
from geohydro.fields.results import SEVERITIES
from geohydro.fields.works import FITTING_KINDS
from geohydro.locale import Language, Text, localised_digits, verbatim
from geohydro.project.styles import qml
from geohydro.project.styles.qml import CLEAR, Class, line, literal, marker

INK, GREY, RED, AMBER = "#222222", "#9aa0a6", "#d7191c", "#f59e0b"
_NAVY, _BLUE = "#0b3d66", "#1976d2"
_DETAIL_SCALE = 4000
"""At 1:4000 and closer, the map shows small things such as thrust blocks."""

_SIZE_COLOURS = {
    **{63: "#8bc34a", 75: "#b59b00", 90: "#00acc1", 110: "#2e9e4f", 125: "#e6b800", 140: "#ff8a80", 160: "#1e88e5"},
    **{180: "#7986cb", 200: "#f57c00", 225: "#8e44ad", 250: "#e5489b", 280: "#00897b", 315: "#c62828"},
    **{355: "#795548", 400: "#283593", 450: "#827717", 500: "#6a1b4d", 630: "#004d40", 800: "#4e342e", 1000: "#111111"},
}
"""A size has one colour in every project; one that is not listed takes that of the nearest."""

_VALVE = [marker("triangle", 2.6, INK, width=0.15, angle=angle, offset="0,1.3") for angle in (90, 270)]
_MARKERS = {
    "junction": [marker("circle", 1.5, INK, beneath=True)],
    "source": [marker("square", 4.2, _NAVY), marker("square", 1.6, "#ffffff", CLEAR)],
    "pump": [marker("circle", 5.2, _NAVY), marker("equilateral_triangle", 3.6, "#ffffff", CLEAR, angle=90)],
    "booster": [marker("circle", 4.2, "#6a1b9a"), marker("equilateral_triangle", 2.8, "#ffffff", CLEAR, angle=90)],
    "hydrant": [marker("circle", 2.5, "#ffffff", _BLUE, 0.6), marker("circle", 0.8, _BLUE, CLEAR)],
    "valve": _VALVE,
    "relief": [marker("diamond", 3.4, RED)],
    "fire_hydrant": [marker("pentagon", 3.4, RED)],
    "manhole": [marker("circle", 2.0, "#ffffff", INK, 0.35)],
    "outfall": [marker("equilateral_triangle", 5.0, _NAVY, angle=180)],
}
_MARKERS["pump_station"] = _MARKERS["pump"]


def decimal(name: str, places: int, language: Language, factor: float = 1) -> str:
    """An expression that shows a number, with the decimal mark of the language."""
    shown = f"to_string(round({qml.column(name)} * {factor}, {places}))"
    mark = localised_digits(".", language)
    return shown if mark == "." else f"replace({shown}, '.', '{mark}')"


def width_of(size: float) -> float:
    return min(2.6, max(0.6, 0.9 + 0.55 * math.log2(size / 110)))


def pipe(colour: str, width: float, style: str = "solid") -> list[str]:
    """A designed pipe: an arrow shows the flow where there is some, and room for it."""
    head = marker("filled_arrowhead", 2.8 + 1.4 * width, colour, "#ffffff", 0.2, offset="1.2,0")
    room = '"gh_flow_lps" > 0 AND "gh_length_m" * 1000 / @map_scale > 6'
    return [
        *([] if style == "solid" else [line("#ffffff", width)]),
        line(colour, width, style),
        qml.at_middle(head, room),
    ]


def sizes(found: Sequence[tuple[float, bool]], system: System, language: Language) -> str:
    """`found` holds each size of the design, and whether it is that of a rising main."""
    classes, main = [], "\"gh_kind\" IS 'rising_main'"
    for size, pumped in found:
        colour = _SIZE_COLOURS[min(_SIZE_COLOURS, key=lambda listed: abs(listed - size))]
        name, where = f"Ø{size:g}", f'"gh_dn_mm" = {size!r}'
        if system == "sewer":
            where += f" AND {'' if pumped else 'NOT '}({main})"
        label = Text("{name} rising main", name=name) if pumped else verbatim(name)
        classes.append(Class(label, where, pipe(colour, width_of(size), "dash" if pumped else "solid")))
    classes.append(Class(Text("Other"), "ELSE", pipe(GREY, 0.7)))
    more = f"' PN' || {decimal('gh_pn_bar', 1, language)}"
    if system == "sewer":
        more += f", ' ' || {decimal('gh_slope', 1, language, 1000)} || ' ‰'"
    whole = f'concat("gh_material", \' Ø\' || "gh_dn_mm", {more})'
    return qml.renderer("line", classes, language) + along(f"if({room_for(32)}, {whole}, 'Ø' || \"gh_dn_mm\")")


def room_for(millimetres: float) -> str:
    return f'"gh_length_m" * 1000 / @map_scale > {millimetres}'


def along(text: str) -> str:
    """Labels on the designed pipes that are long enough, at the map's scale, to carry one."""
    return qml.labels("line", f"if({room_for(5)}, {text}, NULL)", priority=4)


def drawn_pipes(columns: Mapping[str, str], language: Language) -> str:
    """Thin, so that a design covers them, and a pipe that was drawn or moved since stands out."""
    classes = [Class(Text("As drawn"), "ELSE", [line(INK, 0.35)])]
    if "status" in columns:
        cross = qml.at_middle(marker("cross2", 3.4, RED, RED, 0.6), "true")
        where = f"lower({qml.column(columns['status'])}) = 'closed'"
        classes.append(Class(Text("legend of pipes|Closed"), where, [line(INK, 0.35, "dash"), cross]))
    return qml.renderer("line", classes, language)


def drawn_nodes(columns: Mapping[str, str], kinds: Mapping[str, Sequence[str]], own: str, language: Language) -> str:
    """`kinds` gives the words by which the layer names each kind; a node that names none is of the kind `own`."""
    classes = []
    if "kind" in columns:
        for kind in (kind for kind in kinds if kind != own):
            words = ", ".join(literal(word.lower()) for word in kinds[kind])
            classes.append(
                Class(NODE_KINDS[kind], f"lower(trim({qml.column(columns['kind'])})) IN ({words})", _MARKERS[kind])
            )
    classes.append(Class(NODE_KINDS[own], "ELSE", _MARKERS[own]))
    special = " OR ".join(one.where for one in classes[:-1]) if own == "junction" else "true"
    scale = f"if({special or 'false'}, 30000, 15000)"
    names = f"if(@map_scale < {scale}, {qml.column(columns['id'])}, NULL)" if "id" in columns else ""
    return qml.renderer("marker", classes, language) + (names and qml.labels("marker", names, _NAVY, 6, 0.6))


def areas(language: Language) -> str:
    return qml.renderer("fill", [Class(Text("legend of polygons|Area"), "ELSE", [qml.fill("#6aa84f", 35)])], language)


def junctions(system: System, language: Language) -> str:
    if system != "sewer":
        joint = Class(Text("Junction"), '"node_fid" IS NULL', [marker("circle", 1.3, INK)], 6 * _DETAIL_SCALE)
        return qml.renderer("marker", [joint], language)
    classes = [
        Class(
            NODE_KINDS["manhole"],
            "\"gh_manhole\" != 'drop'",
            [marker("circle", 1.6, "#ffffff", INK)],
            5 * _DETAIL_SCALE,
        ),
        Class(Text("Drop manhole"), "\"gh_manhole\" = 'drop'", [marker("circle", 2.2, AMBER, INK)]),
    ]
    invert = f"if(@map_scale < 2000, {decimal('gh_invert_m', 2, language)}, NULL)"
    return qml.renderer("marker", classes, language) + qml.labels("marker", invert, priority=3, away=0.6)


def fittings(language: Language) -> str:
    """A device stands on a stalk beside the pipe, where the symbol of its node does not hide it."""

    def beside(kind: str, symbol: str, size: float, colour: str, angle: int, scale: int) -> Class:
        stalk = marker("line", 2.6, colour, colour, 0.3, angle=angle, lift=1.3)
        head = marker(symbol, size, colour, "#ffffff", 0.2, angle=angle, lift=3.2)
        return Class(FITTING_KINDS[kind], f"\"kind\" = '{kind}'", [stalk, head], scale)

    block = marker("square", 3.4, "#cfcac2", "#6f6a62", 0.2)
    classes = [
        Class(Text("Thrust block"), '"block" IS NOT NULL', [block], _DETAIL_SCALE),
        Class(FITTING_KINDS["reducer"], "\"kind\" = 'reducer'", [marker("diamond", 2, "#ffffff", INK)], _DETAIL_SCALE),
        Class(FITTING_KINDS["valve"], "\"kind\" = 'valve'", _VALVE, _DETAIL_SCALE),
        beside("air_valve", "equilateral_triangle", 3.0, "#00a5c9", 0, 6 * _DETAIL_SCALE),
        beside("washout", "equilateral_triangle", 3.0, "#8d6e4f", 180, 6 * _DETAIL_SCALE),
        beside("relief", "diamond", 3.6, RED, 90, 0),
    ]
    named = 'if(@map_scale < 2000, "block", NULL)'
    return qml.renderer("marker", classes, language) + qml.labels("marker", named, "#6f6a62", 2, 1.8)


def findings(language: Language) -> str:
    rings = {"error": (7.0, RED, 0.7, 0), "warning": (5.6, AMBER, 0.55, 0), "note": (4.4, GREY, 0.35, _DETAIL_SCALE)}
    classes = [
        Class(
            SEVERITIES[severity], f"\"severity\" = '{severity}'", [marker("circle", size, CLEAR, colour, width)], scale
        )
        for severity, (size, colour, width, scale) in rings.items()
    ]
    return qml.renderer("marker", classes, language)
