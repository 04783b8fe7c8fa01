"""Putting messages into the plugin's language: its own, and those that the engine stores in a project.

The conventions are the engine's. A message is an English format string with named values, and may start with a context
such as `button|`, which is not shown. A stored message is JSON with the keys `message`, `values` and perhaps `plural`.
A value may itself be a message, and the label of a reference such as `{field.inner_mm}` is among the values.
"""

from __future__ import annotations

import json
import re
from functools import lru_cache
from string import Formatter
from typing import Any, Mapping

from .languages import ENGLISH, catalogue, current_locale, language, languages

_CONTEXT = re.compile(r"([a-z ]+)\|(.*)", re.DOTALL)
_QUOTED_REFERENCE = re.compile(r"`(\{(?:field|setting|layer|choice|action|option)\.[^{}]+\})`")
_TYPED_PREFIXES = {"action": "geohydro ", "option": "--"}


def tr(message: str, plural: str | None = None, **values: Any) -> str:
    """With a `plural`, the value `n` chooses the form. Never call it at import: the language is not chosen yet."""
    return say(message, language(), plural, values)


def say(message: str, code: str, plural: str | None, values: Mapping[str, Any]) -> str:
    """A message in the language `code`, with its values filled in."""
    translation = _translated(message, code, plural, 1 if plural is None else int(values["n"]))
    return "".join(
        words + ("" if name is None else _value_text(name, form or "", conversion == "r", values))
        for words, name, form, conversion in Formatter().parse(_QUOTED_REFERENCE.sub(r"\1", translation))
    )


def worded(row: Mapping[str, Any], column: str) -> str:
    """The message that a row of results holds in `column`.

    Where the project is too old to hold it as JSON, or the catalogue lacks it, the stored translation serves, if there
    is one.
    """
    stored_translation = row.get(f"{column}_{language()}")
    try:
        data = json.loads(row.get(f"{column}_json") or "")
        return stored_translation if stored_translation and not _is_translated(data) else _from_data(data)
    except (ValueError, LookupError, TypeError):  # there is no JSON, or it was edited by hand
        return stored_translation or row.get(column) or ""


def language_names() -> dict[str, str]:
    """The name of each language in that language. One whose catalogue gives no name goes by its code."""
    names = {code: say("name of this language|English", code, None, {}) for code in languages()}
    return {code: code if code != ENGLISH and name == names[ENGLISH] else name for code, name in names.items()}


def number(value: float | None, decimals: int = 0) -> str:
    """A number for a table or a chart, with its thousands marked."""
    return "–" if value is None else localised_digits(f"{round(value, decimals) + 0:,.{decimals}f}")


def localised_digits(digits: str) -> str:
    """A number that Python wrote, with the marks of the plugin's language."""
    locale = current_locale()
    return digits.translate({ord("."): locale.decimal_mark, ord(","): locale.group_mark})


def _from_data(data: Mapping[str, Any]) -> str:
    return say(data["message"], language(), data.get("plural"), data["values"])


def _value_text(name: str, form: str, is_quoted: bool, values: Mapping[str, Any]) -> str:
    kind, is_reference, key = name.partition(".")
    if is_reference and name not in values:  # it has no label, and is shown as it is typed in a terminal
        return key.rpartition(".")[2] if kind == "field" else _TYPED_PREFIXES.get(kind, "") + key
    value = values[name]
    if isinstance(value, dict):
        return _from_data(value)
    if is_quoted:
        return repr(value)
    if value is None:
        return "?"
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return localised_digits(format(value, form or ("" if isinstance(value, int) else ".8g")))
    return str(value)


def _is_translated(data: Mapping[str, Any]) -> bool:
    """Whether the catalogue has a stored message; for one that is only values, whether it has any of those."""
    message = data["message"]
    if any(words.strip() for words, *_ in Formatter().parse(message)):
        return _translated(message, language(), data.get("plural"), 1) != _split_context(message)[1]
    return any(_is_translated(value) for value in data["values"].values() if isinstance(value, dict))


def _split_context(message: str) -> tuple[str, str]:
    found = _CONTEXT.fullmatch(message)
    return (found[1], found[2]) if found else ("", message)


@lru_cache(maxsize=None)
def _placeholders(message: str) -> frozenset[str]:
    return frozenset(name for _, name, _, _ in Formatter().parse(message) if name is not None)


def _translated(message: str, code: str, plural: str | None, count: int) -> str:
    """A translation that names a value which the message lacks cannot be filled, and the English serves instead."""
    context, words = _split_context(message)
    english = words if plural is None or count == 1 else plural
    key = f"{context}\x04{words}" if context else words  # as `pgettext` does, which Python 3.7 lacks
    found = catalogue(code).gettext(key) if plural is None else catalogue(code).ngettext(key, plural, count)
    try:
        is_usable = words and found != key and _placeholders(found) <= _placeholders(words + (plural or ""))
    except ValueError:
        return english
    return found if is_usable else english
