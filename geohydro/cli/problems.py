"""Problems as a person reads them: those of one kind together, with their count."""

import re
from collections.abc import Sequence

from geohydro.errors import Problem

_FEWEST_GROUPED = 3
_MOST_PLACES = 8
_MOST_WORDINGS = 20
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\([^)]*\)|(?<!\S)(?:\S+, )+\S+(?: and \d+ more)?|(?<!\S)\S*\d\S*")
"""What differs between two problems of one kind: quoted values, lists, numbers, and most ids."""


def grouped(problems: Sequence[Problem], most: int = 100) -> list[str]:
    """A line for each problem, or a few for each kind that has many. Past `most` kinds, the rest is only counted."""
    kinds: dict[tuple[str | None, ...], list[Problem]] = {}
    for one in problems:
        words = (_PARTICULARS.sub("", text) for text in (one.message, one.remedy))
        kinds.setdefault((one.file, one.layer, one.field, *words), []).append(one)
    shown, lines = list(kinds.values())[:most], []
    for alike in shown:
        lines += _together(alike) if len(alike) >= _FEWEST_GROUPED else [f"- {str(one).strip()}" for one in alike]
    if rest := len(problems) - sum(map(len, shown)):
        lines.append(f"... and {rest:,} more of other kinds; --json lists them all.")
    return lines


def _together(alike: list[Problem]) -> list[str]:
    """The first in full, then the places of the others under each wording that they have."""
    first, *others = alike
    wordings: dict[str, list[Problem]] = {}
    for one in others:
        wordings.setdefault(one.message, []).append(one)
    lines = [f"- {len(alike):,} problems of one kind. The first: {str(first).strip()}"]
    for message, same in list(wordings.items())[:_MOST_WORDINGS]:
        places = [place for one in same[:_MOST_PLACES] if (place := _place(one))]
        more = f" and {len(same) - len(places):,} more" if len(same) > len(places) else ""
        where = f"{'; '.join(places)}{more}" if places else f"{len(same):,} more"
        lines.append(f"    Also {where}" + ("." if message == first.message else f": {message}"))
    if rest := sum(map(len, list(wordings.values())[_MOST_WORDINGS:])):
        lines.append(f"    And {rest:,} more like these; --json lists them all.")
    return lines


def _place(problem: Problem) -> str:
    """As briefly as finds it: a node that was never drawn has only its coordinates."""
    name = problem.feature or ("" if problem.fid is None else f"fid {problem.fid}")
    if problem.fid is None and problem.x is not None:
        return f"{name} at ({problem.x:.9g}, {problem.y:.9g})".strip()
    return name
