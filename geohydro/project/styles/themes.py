"""The themes: each colours the designed pipes or the computed nodes by one result, and labels them with it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from geohydro.fields import PRESSURISED, SYSTEMS, System
from geohydro.locale import Language, Text, joined, number
from geohydro.project.styles import qml
from geohydro.project.styles.qml import Class
from geohydro.project.styles.symbols import GREY, INK, RED, along, decimal, pipe

# From bad to good by way of blue, not green, so that the colour-blind can read them too.
_BAD_TO_GOOD = (RED, "#fd9a44", "#f2d548", "#74add1", "#2c5aa0")
_GOOD_TO_BAD = _BAD_TO_GOOD[::-1]
_LOW_TO_HIGH = ("#f2c94c", "#7ac36a", "#21a1a0", "#31688e", "#5b2a86")


class Theme(NamedTuple):
    """`column`, times `factor`, is the label. It is also what is classed at the `breaks`, unless `classed` is given."""

    title: Text
    table: str
    column: str
    decimals: int
    unit: str | Text
    breaks: Sequence[float]
    colours: Sequence[str]
    systems: tuple[System, ...] = SYSTEMS
    factor: float = 1
    classed: str = ""


_PIPES, _NODES = "gh_segments", "gh_junctions"
_MARGINS = ("m", (0, 2, 5, 10), _BAD_TO_GOOD)
_OF_CLASS = (Text("% of the class"), (60, 80, 90, 100), _GOOD_TO_BAD)

THEMES = {
    "margin": Theme(Text("Pressure margin"), _NODES, "gh_margin_m", 1, *_MARGINS, PRESSURISED),
    "worst": Theme(
        Text("Margin, worst scenario"),
        _NODES,
        "gh_worst_margin_m",
        1,
        *_MARGINS,
        ("supply",),
    ),
    "fire": Theme(
        Text("Available fire flow"),
        _NODES,
        "gh_fire_flow_lps",
        1,
        "L/s",
        (5, 10, 15, 30),
        _BAD_TO_GOOD,
        ("supply",),
    ),
    "velocity": Theme(Text("Velocity"), _PIPES, "gh_velocity_ms", 2, "m/s", (0.5, 1, 1.5, 2), _LOW_TO_HIGH),
    "fill": Theme(Text("Fill"), _PIPES, "gh_fill", 0, "%", (15, 30, 50, 70), _GOOD_TO_BAD, ("sewer",), 100),
    "depth": Theme(Text("Depth"), _PIPES, "gh_max_depth_m", 1, "m", (2, 3, 4, 5), _LOW_TO_HIGH, ("sewer",)),
    "surge": Theme(
        Text("map theme|Surge"),
        _PIPES,
        "gh_max_pressure_m",
        0,
        *_OF_CLASS,
        classed='"gh_max_pressure_m" * 10 / "gh_pn_bar"',
    ),
    "transient": Theme(
        Text("Surge, simulated"),
        _PIPES,
        "gh_transient_max_m",
        0,
        *_OF_CLASS,
        classed='"gh_transient_max_m" * 10 / "gh_pn_bar"',
    ),
    "reliability": Theme(
        Text("Reliability"),
        _NODES,
        "gh_reliability",
        1,
        "%",
        (80, 90, 95, 99),
        _BAD_TO_GOOD,
        ("irrigation",),
        100,
    ),
    "cost": Theme(Text("Cost"), _PIPES, "gh_unit_eur_m", 0, "€/m", (15, 30, 60, 120), _LOW_TO_HIGH),
}


def themed(theme: Theme, language: Language) -> dict[str, str]:
    """What a theme draws on each layer. Under a theme of the nodes, the pipes turn grey."""
    suffix = " m" if theme.classed else f" {theme.unit}"
    text = f"{decimal(theme.column, theme.decimals, language, theme.factor)} || {qml.literal(suffix)}"
    if theme.table == _PIPES:
        classes = [Class(label, where, pipe(colour, 1.3)) for label, where, colour in _ranges(theme)]
        classes.append(Class(Text("No value"), "ELSE", pipe(GREY, 0.6)))
        return {_PIPES: qml.renderer("line", classes, language) + along(text)}
    classes = [
        Class(label, where, [qml.marker("circle", 5, colour, INK, 0.15)]) for label, where, colour in _ranges(theme)
    ]
    plain = Class(Text("Pipe"), "ELSE", pipe(GREY, 0.8))
    return {
        _NODES: qml.renderer("marker", classes, language) + qml.labels("marker", text, priority=8, away=0.4),
        _PIPES: qml.renderer("line", [plain], language),
    }


def _ranges(theme: Theme) -> list[tuple[Text, str, str]]:
    """A value on a break falls on its good side: a margin of 0 is enough, and so is a pressure equal to the class."""
    value = f"round({theme.classed or f'{qml.column(theme.column)} * {theme.factor}'}, 2)"
    below, above = ("<", ">=") if theme.colours[0] == RED else ("<=", ">")
    signs = {"<": "<", ">": ">", "<=": "≤", ">=": "≥"}
    first, last = theme.breaks[0], theme.breaks[-1]
    ranges: list[tuple[list[Any], str]] = [
        ([signs[below], number(first, "g")], f"{value} {below} {first}"),
        *(
            ([number(low, "g"), "–", number(high, "g")], f"{value} {above} {low} AND {value} {below} {high}")
            for low, high in pairwise(theme.breaks)
        ),
        ([signs[above], number(last, "g")], f"{value} {above} {last}"),
    ]
    return [
        (joined([*words, theme.unit]), where, colour)
        for (words, where), colour in zip(ranges, theme.colours, strict=True)
    ]
