"""The text of a SWMM input file: its sections, and names that SWMM can read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from geohydro.exchange.code_page import fitted

_UNSAFE = re.compile(r'[\s";\[\]\x00-\x1f]')
_LONGEST_NAME = 60
_HEADINGS = {
    "OPTIONS": "",
    "JUNCTIONS": "Name Invert MaxDepth InitDepth SurDepth Ponded",
    "OUTFALLS": "Name Invert Type Stage",
    "STORAGE": "Name Floor MaxDepth InitDepth Shape A B Area SurDepth Evaporation",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset InitFlow MaxFlow",
    "PUMPS": "Name From To Curve Status",
    "ORIFICES": "Name From To Type Offset Coefficient",
    "WEIRS": "Name From To Type CrestHeight Coefficient",
    "XSECTIONS": "Link Shape Height Geom2 Geom3 Geom4 Barrels",
    "LOSSES": "Link Entry Exit Average",
    "INFLOWS": "Node Constituent Series Type - Scale Baseline",
    "CURVES": "Name Type X Y",
    "REPORT": "",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}


class Names:
    """Names that SWMM can read, and that stay apart although it ignores letter case. Good ids keep theirs."""

    def __init__(self, ids: Iterable[str], encoding: str) -> None:
        self._used: set[str] = set()
        self._encoding = encoding
        self.of = {name: self.fresh(name) for name in sorted(ids, key=lambda name: self._safe(name) != name)}

    def _safe(self, name: str) -> str:
        return fitted(_UNSAFE.sub("_", name), self._encoding)[:_LONGEST_NAME]

    def fresh(self, wanted: str) -> str:
        name = stem = self._safe(wanted)
        number = 1
        while name.upper() in self._used:
            number += 1
            name = f"{stem}~{number}"
        self._used.add(name.upper())
        return name


@dataclass
class InputFile:
    """The lines of each section, as they fill."""

    sections: dict[str, list[str]] = field(default_factory=lambda: {name: [] for name in _HEADINGS})

    def add(self, section: str, *words: Any) -> None:
        self.sections[section].append(" ".join(word if isinstance(word, str) else f"{word:.12g}" for word in words))

    def comment(self, section: str, words: str) -> None:
        """SWMM shows it as the description of the element on the next line."""
        self.add(section, ";" + " ".join(words.split())[:200])

    def text(self, title: str) -> str:
        lines = ["[TITLE]", title]
        for section, rows in self.sections.items():
            if rows:
                lines += ["", f"[{section}]", *([f";;{_HEADINGS[section]}"] if _HEADINGS[section] else []), *rows]
        return "\n".join(lines) + "\n"
