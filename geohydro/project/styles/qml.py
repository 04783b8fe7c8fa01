"""The pieces of QGIS's style format, QML, as text. Sizes are in millimetres, and colours are `#rrggbb`."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, Literal, NamedTuple

from geohydro.locale import Language, Text
from geohydro.readers import in_qgis

Shape = Literal["marker", "line", "fill"]
CLEAR = "0,0,0,0"
_PLACEMENTS = {"marker": 6, "line": 2, "fill": 0}
"""Of a label: around a point in the cartographers' order, along a line, near a polygon's centre."""


def tag(element: str, /, *children: str, **attributes: Any) -> str:
    pairs = "".join(f' {name}="{escape(str(value))}"' for name, value in attributes.items())
    return f"<{element}{pairs}>{''.join(children)}</{element}>" if children else f"<{element}{pairs}/>"


def option(value: Any, **name: str) -> str:
    """A value, or a tree of them."""
    if isinstance(value, Mapping):
        return tag("Option", *(option(item, name=key) for key, item in value.items()), type="Map", **name)
    if isinstance(value, list):
        return tag("Option", *map(option, value), type="List", **name)
    kind = "bool" if isinstance(value, bool) else "QString"
    return tag("Option", type=kind, value=str(value).lower() if kind == "bool" else value, **name)


def column(name: str) -> str:
    """A column in an expression."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), alpha))) if colour.startswith("#") else colour


def _layer(kind: str, *children: str, beneath: bool = False, **properties: Any) -> str:
    return tag("layer", option(properties), *children, enabled=1, **{"class": kind, "pass": int(not beneath)})


def _symbol(shape: Shape, name: str, layers: Iterable[str]) -> str:
    return tag("symbol", *layers, type=shape, name=name, alpha=1, clip_to_extent=1)


def _computed(name: str, expression: str) -> str:
    """A property that an expression gives for each feature."""
    properties = {name: {"active": True, "expression": expression, "type": 3}}
    return tag("data_defined_properties", option({"properties": properties, "type": "collection"}))


def marker(
    name: str, size: float, colour: str, outline: str = "#ffffff", width: float = 0.3, lift: float = 0, **more: Any
) -> str:
    """`lift` raises it from its point on the map, but not in the legend, which would cut it off."""
    colours: dict[str, Any] = {"color": _rgba(colour), "outline_color": _rgba(outline)}
    lifted = [_computed("offset", f"if($geometry IS NULL, '0,0', '0,-{lift}')")] if lift else []
    return _layer(
        "SimpleMarker", *lifted, name=name, size=size, outline_width=width, joinstyle="miter", **colours, **more
    )


def line(colour: str, width: float, style: str = "solid") -> str:
    ends: dict[str, Any] = {"capstyle": "round" if style == "solid" else "flat", "joinstyle": "round"}
    return _layer("SimpleLine", line_color=_rgba(colour), line_width=round(width, 2), line_style=style, **ends)


def fill(colour: str, alpha: int) -> str:
    return _layer("SimpleFill", color=_rgba(colour, alpha), outline_color=_rgba(colour, 160), outline_width=0.2)


def at_middle(head: str, when: str) -> str:
    """A marker that turns with its line, on the features for which an expression holds."""
    inner = _symbol("marker", "@middle", [head])
    return _layer("MarkerLine", _computed("enabled", when), inner, placement="centralpoint", rotate=1)


class Class(NamedTuple):
    """An entry of the legend. `where` is an expression; `ELSE` takes what no other class does.

    It is drawn only at 1:`nearer_than` and closer, if that is given.
    """

    label: Text
    where: str
    layers: Sequence[str]
    nearer_than: int = 0


def renderer(shape: Shape, classes: Sequence[Class], language: Language) -> str:
    rules, symbols = [], []
    for at, one in enumerate(classes):
        scale = {"scalemaxdenom": one.nearer_than} if one.nearer_than else {}
        rules.append(
            tag(
                "rule",
                key=_key(one.where),
                filter=one.where,
                label=one.label.say(in_qgis(language)),
                symbol=at,
                **scale,
            )
        )
        symbols.append(_symbol(shape, str(at), one.layers))
    return tag("renderer-v2", tag("rules", *rules, key=_key("")), tag("symbols", *symbols), type="RuleRenderer")


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def labels(shape: Shape, expression: str, colour: str = "#222222", priority: int = 5, away: float = 1.2) -> str:
    halo = tag(
        "text-buffer", bufferDraw=1, bufferSize=0.7, bufferSizeUnits="MM", bufferColor=_rgba("#ffffff"), bufferNoFill=0
    )
    text = {"fontSize": 8, "fontSizeUnit": "Point", "textColor": _rgba(colour), "fontWeight": 50}
    place = {"placement": _PLACEMENTS[shape], "placementFlags": 14, "dist": away, "distUnits": "MM"}
    settings = tag(
        "settings",
        tag("text-style", halo, fieldName=expression, isExpression=1, **text),
        tag("text-format", multilineAlign=3),
        tag("placement", priority=priority, offsetType=1, **place),
        tag("rendering", drawLabels=1, obstacle=1, obstacleFactor=0.6, upsidedownLabels=0, mergeLines=1),
    )
    return tag("labeling", settings, type="simple")


def document(*parts: str) -> str:
    """Only the kinds of property that `parts` hold are named, so that loading it leaves the others alone."""
    kinds = {
        "<renderer-v2": "Symbology|Labeling",
        "<aliases": "Fields|Forms",
        "<attributetableconfig": "AttributeTable",
    }
    categories = "|".join(kind for start, kind in kinds.items() if any(start in part for part in parts))
    labelled = int(any("<labeling" in part for part in parts))
    return tag("qgis", *parts, version="3.22.0", styleCategories=categories, labelsEnabled=labelled)
