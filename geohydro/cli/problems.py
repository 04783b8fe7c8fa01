"""Problems as a person reads them: those of one kind together, with their count."""

import re
from collections.abc import Sequence

from geohydro.errors import Problem
from geohydro.locale import tr

_FEWEST_GROUPED = 3
_MOST_PLACES = 8
_MOST_WORDINGS = 20
_QUOTED = r"'[^']*'|\"[^\"]*\"|“[^”]*”|«[^»]*»|\([^)]*\)"


def _particulars() -> re.Pattern[str]:
    """Matches what differs between two problems of one kind: quoted values, lists, numbers, and most ids."""
    ending = re.escape(tr("{names} and {count} more", names="", count=0)).replace("0", r"\d+")
    return re.compile(rf"{_QUOTED}|(?<!\S)(?:\S+, )+\S+(?:{ending})?|(?<!\S)\S*\d\S*")


def grouped(problems: Sequence[Problem], most: int = 100) -> list[str]:
    """A line for each problem, or a few for each kind that has many. Past `most` kinds, the rest is only counted."""
    kinds: dict[tuple[str | None, ...], list[Problem]] = {}
    particulars = _particulars()
    for one in problems:
        words = (particulars.sub("", text) for text in (one.message, one.remedy))
        kinds.setdefault((one.file, one.layer, one.field, *words), []).append(one)
    shown, lines = list(kinds.values())[:most], []
    for alike in shown:
        lines += _together(alike) if len(alike) >= _FEWEST_GROUPED else [f"- {str(one).strip()}" for one in alike]
    if rest := len(problems) - sum(map(len, shown)):
        lines.append(tr("... and {count:,} more of other kinds; --json lists them all.", count=rest))
    return lines


def _together(alike: list[Problem]) -> list[str]:
    """The first in full, then the places of the others under each wording that they have."""
    first, *others = alike
    wordings: dict[str, list[Problem]] = {}
    for one in others:
        wordings.setdefault(one.message, []).append(one)
    lines = [
        "- " + tr("{count:,} problems of one kind. The first: {problem}", count=len(alike), problem=str(first).strip())
    ]
    for message, same in list(wordings.items())[:_MOST_WORDINGS]:
        places = [place for one in same[:_MOST_PLACES] if (place := _place(one))]
        if not places:
            where = tr("Also {count:,} more", count=len(same))
        elif more := len(same) - len(places):
            where = tr("Also {places} and {count:,} more", places="; ".join(places), count=more)
        else:
            where = tr("Also {places}", places="; ".join(places))
        lines.append(f"    {where}" + ("." if message == first.message else f": {message}"))
    if rest := sum(map(len, list(wordings.values())[_MOST_WORDINGS:])):
        lines.append("    " + tr("And {count:,} more like these; --json lists them all.", count=rest))
    return lines


def _place(problem: Problem) -> str:
    """The shortest description that finds a feature. A node that was never drawn needs its coordinates."""
    name = problem.feature or ("" if problem.fid is None else f"fid {problem.fid}")
    if problem.fid is None and problem.x is not None:
        return tr("{name} at ({coordinates})", name=name, coordinates=f"{problem.x:.9g}, {problem.y:.9g}").strip()
    return name
