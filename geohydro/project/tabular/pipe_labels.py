"""Pipes as drawings and registers label them: `Ø110`, `DN 110`, `4"`, `PVC PN10 Ø63`, `PE100 Ø110x6,6 10 atm`."""

import csv
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from geohydro import resources
from geohydro.spelling import folded

INCH_MM = 25.4
_NUMBER = r"(?:[0-9]{1,4}(?:[.,][0-9]{1,2})?)(?![0-9]|[.,][0-9])"
_NOT_AFTER_LETTER = r"(?<![^\W\d_])"
_SIGN = rf"(?:[ΦØ⌀∅ϕФÖΨ]|{_NOT_AFTER_LETTER}(?:DN|DΝ|OD|ND|D))\s*[=:.]?\s*"
"""The sign of a diameter. The last two in the brackets are the usual two, read in each other's code page."""
_WALL = rf"(?:\s*[xχ×*]\s*(?P<wall_mm>{_NUMBER}))?(?:\s*(?:mm|χιλ\.?|χλστ\.?))?"
_FRACTIONS = {"½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
_CLASSES = (
    re.compile(rf"{_NOT_AFTER_LETTER}[PΡ][NΝ]\s*[=:]?\s*(?P<pn_bar>{_NUMBER})(?:\s*(?:atm|bar|ατμ)\.?)?", re.I),
    re.compile(rf"(?<![0-9.,])(?P<pn_bar>{_NUMBER})\s*(?:atm|at|bar|ατμ|ατ)\b\.?", re.I),
)
_SIZES = (
    re.compile(
        rf"(?:{_SIGN}|(?<![\w.,/]))(?P<inches>(?:[0-9]{{1,2}}[ -]+)?[1357]/[248]|{_NUMBER})"
        r"\s*(?:\"|''|[″”]|in(?:ch(?:es)?)?\b)",
        re.I,
    ),
    re.compile(rf"{_SIGN}(?P<dn_mm>{_NUMBER}){_WALL}", re.I),
)
_BARE_SIZE = re.compile(rf"(?<![\w.,])(?P<dn_mm>{_NUMBER}){_WALL}(?!\w)", re.I)
_GRADE = re.compile(r"(?:HD)?PE(?:[HA]D)?[ -]?(?:80|100)(?![0-9])", re.I)
_GLUED_SIZE = re.compile(rf"(?<=[^\W\d_]{{2}})(?P<dn_mm>(?!0){_NUMBER}){_WALL}(?![^\W_])", re.I)
"""As in `PVC110`. A leading zero shows a code in another unit."""
_SHAPE_CODES = {"CC", "RC", "EG", "OV"}
"""Catalogues of sewers use these letters for shapes, with sizes in centimetres: `RC200` is a box of 2 m."""
_MARKS = " ,;/-_()"


@dataclass(frozen=True)
class Label:
    """`values` are those that the text gives, by field; `spans`, where it gives them."""

    text: str
    values: dict[str, Any]
    spans: dict[str, tuple[int, int]]

    def rewritten(self, values: Mapping[str, Any]) -> str:
        """The label of another pipe, in the manner of this one; empty if `values` lack one of its parts."""
        text, comma = self.text, bool(re.search(r"[0-9],[0-9]", self.text))
        for name, (start, end) in sorted(self.spans.items(), key=lambda item: item[1], reverse=True):
            if (value := values.get(name)) is None:
                return ""
            shown = value if isinstance(value, str) else f"{value:g}".replace(".", "," if comma else ".")
            text = text[:start] + shown + text[end:]
        return text


def material_names(rows: Any) -> dict[str, str]:
    """For each folded name and alias in some rows of the table of materials, the material."""
    return {
        folded(name): row["material"]
        for row in rows
        for name in (*(row["aliases"] or "").split("|"), row["material"])
        if folded(name)
    }


@cache
def built_in_materials() -> dict[str, str]:
    with (resources.FOLDER / "materials.csv").open(encoding="utf-8") as file:
        return material_names(csv.DictReader(file))


def family(material: str, known: Mapping[str, str] | None = None) -> str:
    """One spelling for all the names of a material."""
    return folded((built_in_materials() if known is None else known).get(folded(material), material))


def read_label(text: str, *, is_size: bool = False, materials: Collection[str] = ()) -> Label | None:
    """What a label says; None if the text is no label, or has a part that is not understood.

    A number that nothing marks as a diameter is one only in a column that `is_size`, beside a known material, or
    between any name and a class (`FC110-PN10`). `materials` are folded names that are known beside the built-in ones.
    """
    if len(text) > 100:
        return None
    for sign, fraction in _FRACTIONS.items():
        text = text.replace(sign, fraction)
    rest, values, spans = text, dict[str, Any](), {}
    is_bare = is_glued = False
    for patterns in (_CLASSES, _SIZES):
        found = next(filter(None, (pattern.search(rest) for pattern in patterns)), None)
        if not found and patterns is _SIZES and is_size:
            gradeless = _GRADE.sub(lambda grade: "_" * len(grade[0]), rest)
            found, is_bare = _BARE_SIZE.search(gradeless), True
            if not found and (found := _GLUED_SIZE.search(gradeless)):
                is_bare, is_glued = "pn_bar" not in values, True
        if found:
            for name, digits in found.groupdict().items():
                if digits and name == "inches":
                    values["dn_mm"] = round(_inches(digits) * INCH_MM, 6)
                elif digits:
                    values[name], spans[name] = float(digits.replace(",", ".")), found.span(name)
            rest = rest[: found.start()] + "\0" * len(found[0]) + rest[found.end() :]
    if not values:
        return None
    if material := rest.strip(_MARKS + "\0"):
        is_shape = is_glued and folded(material) in _SHAPE_CODES
        is_known = folded(material) in materials or (folded(material) in built_in_materials() and not is_shape)
        is_name = not is_bare and re.fullmatch(r"[^\W\d_]+(?:[ ./-][^\W\d_]+)*\.?", material)
        if "\0" in material or not (is_known or is_name):
            return None
        values["material"], spans["material"] = material, (rest.index(material), rest.index(material) + len(material))
    return Label(text, values, spans)


def _inches(digits: str) -> float:
    total = 0.0
    for part in re.split(r"[ -]+", digits.replace(",", ".")):
        above, _, below = part.partition("/")
        total += float(above) / float(below or 1)
    return total
