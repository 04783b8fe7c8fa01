"""Numbers as each language writes them, and the room that text takes in the font of tables and drawings."""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont

from geohydro.locale import Language, Text, localised_digits

FONT = "DejaVu Sans"
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
SIZE_MM = 2.35
"""Of the text of a table that fits the page."""
CAPITAL_HEIGHT = 0.73
"""As a share of the font's size."""
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_UNIT_WORDS = {
    "years": Text("unit|years"),
    "year": Text("unit|year"),
    "day": Text("unit|day"),
    "days": Text("unit|days"),
    "pc": Text("unit|pc"),
}


def number(value: float, decimals: int, language: Language, grouped: bool = False) -> str:
    """`1,234.50` in English and `1.234,50` in Greek; empty for NaN."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    return localised_digits(f"{value:z{',' * grouped}.{decimals}f}", language)


def unit_in(unit: str, language: Language) -> str:
    return re.sub(
        r"[a-z]+", lambda word: _UNIT_WORDS[word[0]].say(language) if word[0] in _UNIT_WORDS else word[0], unit
    )


def one_line(text: str) -> str:
    """With a space for each line break or other control character, which no drawing can show."""
    return _CONTROLS.sub(" ", text)


@cache
def _advances(bold: bool) -> dict[str, float]:
    with TTFont(FONTS / f"DejaVuSans{'-Bold' * bold}.ttf", lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def width(text: str, size: float, bold: bool = False) -> float:
    """In the unit of the font's `size`."""
    advances = _advances(bold)
    return size * sum(advances.get(letter, 1.0) for letter in text)


def lacking(text: str) -> set[str]:
    """The characters that the font cannot show."""
    return set(one_line(text)) - _advances(False).keys()


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `room`, broken at spaces, and within a word only if it is wider than a line."""
    lines: list[str] = []
    for word in text.split(" "):
        if lines and width(f"{lines[-1]} {word}", size, bold) <= room:
            lines[-1] += f" {word}"
        else:
            lines += _pieces(word, room, size, bold)
    return lines


def shortened(text: str, room: float, size: float) -> str:
    """With its middle left out if it is wider than `room`."""
    if width(text, size) <= room:
        return text
    half = (room - width("…", size)) / 2
    return f"{next(_pieces(text, half, size, False))}…{next(_pieces(text[::-1], half, size, False))[::-1]}"


def _pieces(word: str, room: float, size: float, bold: bool) -> Iterator[str]:
    start, taken = 0, 0.0
    for index, letter in enumerate(word):
        step = width(letter, size, bold)
        if taken + step > room + 1e-9 and index > start:
            yield word[start:index]
            start, taken = index, 0.0
        taken += step
    yield word[start:]
