"""The text of an EPANET file: its sections, their words, and ids that EPANET can hold."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from geohydro.errors import InputError
from geohydro.exchange.code_page import UTF8, fits, fitted, shortened
from geohydro.project.tabular.decoding import decode, guess_notes, read_bytes

SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "TAGS", "DEMANDS", "STATUS"),
    *("PATTERNS", "CURVES", "CONTROLS", "RULES", "ENERGY", "EMITTERS", "QUALITY", "SOURCES", "REACTIONS", "MIXING"),
    *("TIMES", "REPORT", "OPTIONS", "COORDINATES", "VERTICES", "LABELS", "BACKDROP"),
)
"""In the order in which they are written."""
PROSE = ("TITLE", "LABELS", "BACKDROP")
"""Their lines are kept as they are, and hold no id that matters."""
ASIDE = "ASIDE"
"""The section of the lines that are not given to EPANET. An export carries them as comments."""
_BY_START = {name[:4]: name for name in SECTIONS}
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
_LONGEST_ID = 31
_LONGEST_COMMENT = 255
"""EPANET keeps no more, and takes the rest of a very long line for a line of its own."""


@dataclass(frozen=True)
class Line:
    words: tuple[str, ...]
    comment: str = ""

    @classmethod
    def of(cls, text: str) -> "Line":
        data, _, comment = text.partition(";")
        return cls(tuple(quoted or plain for quoted, plain in _WORD.findall(data)), comment.strip()[:_LONGEST_COMMENT])

    def word(self, at: int) -> str:
        """A keyword, in capitals; empty past the end."""
        return self.words[at].upper() if -len(self.words) <= at < len(self.words) else ""

    def starts(self, *keywords: str) -> bool:
        """Whether its first words start with these, as EPANET matches keywords."""
        return all(self.word(at).startswith(keyword) for at, keyword in enumerate(keywords))

    def renamed(self, name: Callable[[str], str]) -> "Line":
        return replace(self, words=tuple(map(name, self.words)))

    def with_word(self, at: int, word: str) -> "Line":
        words = list(self.words)
        words[at] = word
        return replace(self, words=tuple(words))

    def __str__(self) -> str:
        words = (f'"{word}"' if " " in word or "\t" in word else word for word in self.words)
        return " ".join([*words, *([f";{self.comment}"] if self.comment else [])])


Lines = dict[str, list[Line]]
"""By section. A line of `PROSE` has no words: all of it is its comment."""


def option(lines: Lines, *keywords: str) -> str:
    """The value of the last option whose words start with `keywords`; empty if there is none."""
    found = [line for line in lines["OPTIONS"] if line.starts(*keywords) and len(line.words) > len(keywords)]
    found = [line for line in found if keywords != ("PRES",) or not line.starts("PRES", "EXP")]
    return found[-1].words[len(keywords)] if found else ""


def read_text(path: Path, encoding: str = "") -> tuple[str, list[str]]:
    """The text of a file, and a note if its code page had to be guessed."""
    raw = read_bytes(path, "MB in a layer's file")
    try:
        text, used = decode(raw, path, encoding)
    except InputError:  # to EPANET an id is bytes, so any reading of them serves, and so do NULs at the end
        try:
            text, used = decode(raw.rstrip(b"\0"), path, encoding)
        except InputError:
            if encoding:
                raise
            text, used = decode(raw.rstrip(b"\0"), path, "latin-1")
    return text, guess_notes(path, used, encoding)


def split_lines(text: str) -> Lines:
    """Every section in `SECTIONS`, and any other that the text has."""
    lines: Lines = {name: [] for name in SECTIONS}
    section = None
    for written in text.split("\n"):
        line = Line.of(written)
        if line.word(0).startswith("["):
            name = line.word(0).strip("[]")
            if name == "END":
                break
            section = _BY_START.get(name[:4], name)
            lines.setdefault(section, [])
        elif section and line.words:
            lines[section].append(Line((), written.strip()[:_LONGEST_COMMENT]) if section in PROSE else line)
    return lines


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return word.isascii() and "_" not in word


class Ids:
    """Ids for a file in some encoding. One that EPANET cannot hold gets the nearest that it can, everywhere."""

    def __init__(self, names: Iterable[str], encoding: str = UTF8) -> None:
        names, self._encoding = list(dict.fromkeys(names)), encoding
        self._taken = {name for name in names if self._is_safe(name)}
        self.changed = {name: self.fresh(name) for name in names if not self._is_safe(name)}

    def _is_safe(self, name: str) -> bool:
        """Whether EPANET takes it as an id: 31 bytes with no space, quote or semicolon."""
        is_plain = name.isprintable() and not re.search(r'[\s";]|^\[', name) and fits(name, self._encoding)
        return is_plain and 0 < len(name.encode(self._encoding)) <= _LONGEST_ID

    def __call__(self, name: str) -> str:
        return self.changed.get(name, name)

    def fresh(self, like: str) -> str:
        """An id that nothing has yet."""
        plain = "".join(letter if self._is_safe(letter) else "_" for letter in fitted(like, self._encoding)) or "_"
        count, ending = 1, ""
        while (name := shortened(plain, _LONGEST_ID - len(ending), self._encoding) + ending) in self._taken:
            count += 1
            ending = f"~{count}"
        self._taken.add(name)
        return name

    def distinct(self, names: Iterable[str]) -> list[str]:
        """An id for each name, though some be the same."""
        ids: dict[str, None] = {}
        for name in map(self, names):
            ids[self.fresh(name) if name in ids else name] = None
        return list(ids)
