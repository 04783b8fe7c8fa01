"""The key to the lines and symbols of a drawing."""

from collections.abc import Sequence
from typing import NamedTuple

from geohydro.report.drawing.sketch import TEXT_MM, Sketch
from geohydro.report.typography import width

LEGEND_ROW_MM = 4.2


class Entry(NamedTuple):
    layer: str
    kind: str | None
    """A symbol; empty for a line, and None for words alone."""
    words: str
    colour: str = ""


def legend(entries: Sequence[Entry], room: float) -> tuple[Sketch, int]:
    """Entries in rows that hang from the origin, and the number of rows."""
    sketch, x, row = Sketch(), 0.0, 0
    for entry in entries:
        sample = 0 if entry.kind is None else 4.5 if entry.kind else 9
        needed = sample + width(entry.words, TEXT_MM)
        if x and x + needed > room:
            x, row = 0.0, row + 1
        y = -(row + 0.5) * LEGEND_ROW_MM
        if entry.kind:
            sketch.symbol(entry.layer, entry.kind, x + 1.6, y, colour=entry.colour)
        elif entry.kind is not None:
            sketch.line(entry.layer, (x, y), (x + 7.6, y))
        sketch.text("TITLES", entry.words, x + sample, y)
        x += needed + 4.5
    return sketch, row + 1
