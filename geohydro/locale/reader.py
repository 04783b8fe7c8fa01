"""Who reads a message: in which language, and by which names they know our fields, settings and commands."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from geohydro.locale.catalogues import ENGLISH, Language, language_named

if TYPE_CHECKING:
    from geohydro.locale.text import Text

LANGUAGE_VARIABLE = "GEOHYDRO_LANG"


@dataclass(frozen=True)
class Reader:
    language: Language = ENGLISH
    names: "Callable[[str], Text | None] | None" = None
    """Gives the words for a reference such as `field.inner_mm`. Without it, a reference is shown as it is typed."""


_readers: list[Reader] = []


def current_reader() -> Reader:
    """That of the running command; outside one, a reader at a terminal in the language of `GEOHYDRO_LANG`."""
    return _readers[-1] if _readers else _at_terminal(os.environ.get(LANGUAGE_VARIABLE, ""))


@cache
def _at_terminal(locale: str) -> Reader:
    return Reader(language_named(locale) or ENGLISH)


@contextmanager
def reading(reader: Reader) -> Iterator[None]:
    """Within the block, `tr` speaks to this reader, in every thread."""
    _readers.append(reader)
    try:
        yield
    finally:
        _readers.pop()


def localised_digits(digits: str, language: Language) -> str:
    """A number that Python wrote, with the marks of the language: `1,234.50` is `1.234,50` in Greek."""
    return digits if language == ENGLISH else digits.translate(_marks(language))


@cache
def _marks(language: Language) -> dict[int, str]:
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_decimal_symbol, get_group_symbol

    try:
        locale = Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        return {}
    return {ord("."): get_decimal_symbol(locale), ord(","): get_group_symbol(locale)}
