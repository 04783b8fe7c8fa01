"""The languages for which the zip has a catalogue, and the one in use, which is chosen when the plugin loads."""

from __future__ import annotations

import gettext
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

ENGLISH = "en"
FOLDER = Path(__file__).parent / "locale"
"""The build compiles the engine's `.po` files into this folder. A checkout has none, and so speaks only English."""


class Locale(NamedTuple):
    """A language, by the name of its catalogue, with the marks that it writes in numbers."""

    language: str = ENGLISH
    decimal_mark: str = "."
    group_mark: str = ","


_in_use = [Locale()]


def use(locale: Locale) -> None:
    _in_use[0] = locale


def current_locale() -> Locale:
    return _in_use[0]


def language() -> str:
    return current_locale().language


def languages() -> list[str]:
    return [ENGLISH, *sorted(file.stem for file in FOLDER.glob("*.mo") if file.stem != ENGLISH)]


def language_for(locale_name: str) -> str:
    """The language that serves a locale such as `el`, `el-GR` or `el_GR`. English serves those with no catalogue."""
    known = {code.casefold(): code for code in languages()}
    wanted = locale_name.strip().partition(".")[0].replace("-", "_").casefold()
    return known.get(wanted) or known.get(wanted.partition("_")[0]) or ENGLISH


def catalogue(code: str) -> gettext.NullTranslations:
    return gettext.NullTranslations() if code == ENGLISH else _read(FOLDER / f"{code}.mo")


@lru_cache(maxsize=None)
def _read(file: Path) -> gettext.NullTranslations:
    if not file.is_file():
        return gettext.NullTranslations()
    with file.open("rb") as stream:
        return gettext.GNUTranslations(stream)
