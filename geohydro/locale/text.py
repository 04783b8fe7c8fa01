"""Messages: English format strings, which are also the keys of the catalogues.

A message may hold three things besides its words.

- `{name}` or `{name:.2f}` is a value. A number is written as the reader's language writes numbers.
- `{field.inner_mm}`, `{setting.network.snap_m}`, `{action.transient}`, `{option.dem}`, `{layer.gh_findings}` and
  `{choice.pump_station}` are references. The terminal shows what is typed. Other readers get a label, without any
  backticks around it.
- A start such as `verb|` is a context, for English words that another language must tell apart. It is not shown.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from string import Formatter
from typing import Any

from geohydro.locale.catalogues import ENGLISH, Language, languages, translations
from geohydro.locale.reader import Reader, current_reader, localised_digits

TYPED = {"field": "{}", "setting": "{}", "layer": "{}", "choice": "{}", "action": "geohydro {}", "option": "--{}"}
"""The kinds of reference, and how each is typed."""

_CONTEXT = re.compile(r"([a-z ]+)\|(.*)", re.DOTALL)
_QUOTED_REFERENCE = re.compile(r"`(\{(?:" + "|".join(TYPED) + r")\.[^{}]+\})`")


class Text:
    """A message with its values, not yet put into a language.

    With a `plural`, the value `n` chooses the form: `Text("{n} pipe", "{n} pipes", n=3)`.
    """

    __slots__ = ("message", "plural", "values")

    def __init__(self, message: str, plural: str | None = None, /, **values: Any) -> None:
        self.message, self.plural, self.values = message, plural, values

    def filled(self, /, **values: Any) -> "Text":
        return Text(self.message, self.plural, **{**self.values, **values})

    def translations(self) -> list[str]:
        """In every language, by any of which a user may type a label."""
        return [self.say(language) for language in languages()]

    def is_translated(self, language: Language) -> bool:
        """Whether the catalogue has the message; for one that is only values, whether it has any of those."""
        if any(letter.isalpha() for words, *_ in _pieces(self.message, False) for letter in words):
            return _translated(self.message, self.plural, 1, language) != split_context(self.message)[1]
        inner = [value for value in self.values.values() if isinstance(value, Text)]
        return any(text.is_translated(language) for text in inner)

    def say(self, reader: Reader | Language | None = None) -> str:
        """A bare language stands for a reader at a terminal; nothing, for whoever runs the command."""
        return say_each([self], Reader(reader) if isinstance(reader, str) else reader or current_reader())[0]

    @property
    def en(self) -> str:
        """In English, for a terminal: as the columns of a project hold it."""
        return self.say(ENGLISH)

    def __str__(self) -> str:
        return self.say()

    def __bool__(self) -> bool:
        return bool(self.message)

    def __repr__(self) -> str:
        return f"Text({self.message!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and (self.message, self.values) == (other.message, other.values)

    def __hash__(self) -> int:
        return hash(self.message)

    def as_data(self) -> dict[str, Any]:
        """As JSON can hold it, so that a stored message can be read later in any language."""
        values = {
            name: _as_data(self.values[name]) for name in placeholders(self.plural or self.message) if "." not in name
        }
        plural = {} if self.plural is None else {"plural": self.plural, "values": values | {"n": int(self.values["n"])}}
        return {"message": self.message, "values": values, **plural}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Text":
        values = {name: cls.from_data(one) if isinstance(one, dict) else one for name, one in data["values"].items()}
        return cls(data["message"], data.get("plural"), **values)


def say_each(texts: Sequence[Text], reader: Reader) -> list[str]:
    """Many messages for one reader. Those with the same words are filled together, as a design may have 100,000."""
    alike: dict[tuple[str, str | None, int], list[int]] = defaultdict(list)
    for row, text in enumerate(texts):
        alike[text.message, text.plural, 1 if text.plural is None else int(text.values["n"])].append(row)
    said = [""] * len(texts)
    for key, rows in alike.items():
        parts: list[Iterable[str]] = []
        for words, name, form, is_quoted in _pieces(_translated(*key, reader.language), reader.names is not None):
            parts.append([words] * len(rows))
            if name is not None and "." in name:
                parts.append([_referred_to(name, reader)] * len(rows))
            elif name is not None:
                parts.append(_shown_each([texts[row].values[name] for row in rows], form, is_quoted, reader))
        for row, sentence in zip(rows, zip(*parts, strict=True), strict=bool(parts)):
            said[row] = "".join(sentence)
    return said


def _referred_to(reference: str, reader: Reader) -> str:
    if reader.names and (label := reader.names(reference)):
        return label.say(reader)
    kind, _, key = reference.partition(".")
    return TYPED[kind].format(key.rpartition(".")[2] if kind == "field" else key)  # a field may start with its system


def _shown_each(values: list[Any], form: str, is_quoted: bool, reader: Reader) -> list[str]:
    inner = iter(say_each([value for value in values if isinstance(value, Text)], reader))
    if is_quoted:
        return [next(inner) if isinstance(value, Text) else repr(_plain(value)) for value in values]
    return [next(inner) if isinstance(value, Text) else shown(value, form, reader) for value in values]


def _plain(value: Any) -> Any:
    """A value of numpy's as Python's own."""
    return value.item() if hasattr(value, "item") else value


def tr(message: str, plural: str | None = None, /, **values: Any) -> str:
    """A message in the words of whoever runs the command. At import, use a `Text`: that reader is not known yet."""
    return Text(message, plural, **values).say()


def verbatim(words: str) -> Text:
    """Words that are the same in every language, such as a user's own."""
    return Text("{words}", words=words)


def joined(parts: Iterable[Text | str], between: str = " ") -> Text:
    """Several messages as one."""
    values = {f"part{number}": part for number, part in enumerate(parts)}
    return Text(between.join(f"{{{name}}}" for name in values), **values)


def reference(kind: str, key: str) -> Text:
    """A reference that is known only at run time, such as `reference("field", name)`."""
    return Text(f"{{{kind}.{key}}}") if re.fullmatch(r"[\w.-]+", key) else verbatim(TYPED[kind].format(key))


def number(value: float, form: str = "") -> Text:
    """A number whose form is known only at run time, such as `number(2.5, ".2f")`."""
    return Text(f"{{value:{form}}}", value=value)


def shown(value: Any, form: str, reader: Reader) -> str:
    """A value in a message. A number with no form is given to eight figures."""
    if isinstance(value, float) and not math.isnan(value):
        return localised_digits(format(value, form or ".8g"), reader.language)
    if isinstance(value, Text):
        return value.say(reader)
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, float):
        return _unknown()
    if isinstance(value, Real) and not isinstance(value, bool):
        return localised_digits(format(value, form or ("" if isinstance(value, Integral) else ".8g")), reader.language)
    return format(value, form)


def _unknown() -> str:
    """What a message shows for a value that could not be computed. The tests forbid a message to name one."""
    return "?"


def _as_data(value: Any) -> Any:
    if isinstance(value, Text):
        return value.as_data()
    value = _plain(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)  # JSON has no infinity
    return value if value is None or isinstance(value, str | int | float) else str(value)


def split_context(message: str) -> tuple[str | None, str]:
    found = _CONTEXT.fullmatch(message)
    return (found[1], found[2]) if found else (None, message)


@cache
def has_words(message: str) -> bool:
    """Whether there is anything to translate besides the values and the spaces between them."""
    return any(words.strip() for words, _name, _form, _conversion in Formatter().parse(message))


@cache
def placeholders(message: str) -> tuple[str, ...]:
    """The names of the values and the references in a message."""
    return tuple(name for _words, name, _form, _conversion in Formatter().parse(message) if name is not None)


@cache
def _translated(message: str, plural: str | None, count: int, language: Language) -> str:
    """A translation that names a value which the message lacks cannot be filled, and the English serves instead."""
    (context, words), catalogue = split_context(message), translations(language)
    if plural is None:
        english, found = words, catalogue.pgettext(context, words) if context else catalogue.gettext(words)
    else:
        english = words if count == 1 else plural
        found = (
            catalogue.npgettext(context, words, plural, count) if context else catalogue.ngettext(words, plural, count)
        )
    try:
        return found if words and set(placeholders(found)) <= set(placeholders(words + (plural or ""))) else english
    except ValueError:
        return english


@cache
def _pieces(message: str, has_labels: bool) -> tuple[tuple[str, str | None, str, bool], ...]:
    """Each run of words, with the name and the form of the value that follows it, and whether that is quoted."""
    parsed = Formatter().parse(_QUOTED_REFERENCE.sub(r"\1", message) if has_labels else message)
    return tuple((words, name, form or "", conversion == "r") for words, name, form, conversion in parsed)
