"""Faults of the messages in the source and of their translations, found without running them."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pkgutil import iter_modules
from string import Formatter

from babel.messages.catalog import Catalog

from geohydro import fields
from geohydro.cli import commands
from geohydro.locale.text import placeholders
from geohydro.readers import of_book
from geohydro.settings.resolve import declared
from tools.catalogues import forms, messages_of, source_calls

_FILLED_AT_ONCE = {"tr", "say", "heading", "paragraph"}
_TAKES_SENTENCES = {"Problem", "refusal", "node_problem", "link_problem", "Caution", "BadValueError", "blame"}
_TERMINAL_ONLY = ("geohydro/cli/", "qgis_plugin/engine/")
"""The command line's own words, and those about starting it, are rightly in the terminal's names."""


@cache
def _typed_name() -> re.Pattern[str]:
    """A field, setting, table, command or option as it is typed."""
    tables = [table for system in fields.SYSTEMS for table in fields.tables(system).values()]
    names = {field.name for table in tables if table.role == "input" for field in table.fields if "_" in field.name}
    names |= {key for key, _, _ in declared() if "." in key}
    actions = "|".join(module.name.rstrip("_") for module in iter_modules(commands.__path__))
    return re.compile(rf"\b({'|'.join(map(re.escape, names))}|gh_\w+)\b|`geohydro ({actions})\b|(?<![\w-])--[a-z]+")


def source_faults() -> Iterator[str]:
    for file, call in source_calls():
        name = call.func.id if isinstance(call.func, ast.Name) else getattr(call.func, "attr", "")
        place, given = f"{file}:{call.lineno}", {keyword.arg for keyword in call.keywords}
        if name in _TAKES_SENTENCES and any(map(_is_bare_sentence, call.args)):
            yield f"{place}: a sentence is not passed through tr"
        is_f_string = bool(call.args) and isinstance(call.args[0], ast.JoinedStr)
        if name in {"Text", *_FILLED_AT_ONCE} and is_f_string and not file.startswith("geohydro/locale/"):
            yield f"{place}: an f-string cannot be translated"
        for message in (message for pair in messages_of(call) for message in pair if message):
            yield from (f"{place}: {fault}" for fault in _faults_of(message, file))
            needed = {name for name in placeholders(message) if "." not in name}
            if name in _FILLED_AT_ONCE and None not in given and needed - given:
                yield f"{place}: no value is given for {sorted(needed - given)}"


def _is_bare_sentence(node: ast.expr) -> bool:
    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
    words = "".join(part.value for part in parts if isinstance(part, ast.Constant) and isinstance(part.value, str))
    return re.search(r"[a-z] [a-z]|[a-z]\.$", words) is not None


def _faults_of(message: str, file: str) -> Iterator[str]:
    names = of_book("en").names
    for name in placeholders(message):
        if not name or name.isdecimal():
            yield "a value has no name"
        elif "." in name and names and not names(name):
            yield f"{{{name}}} refers to nothing"
    if not file.startswith(_TERMINAL_ONLY) and (typed := _typed_name().search(re.sub(r"\{[^{}]*\}", "", message))):
        yield f"{typed[0]} is typed out, and should be a reference"


def translation_faults(messages: Catalog, catalogue: Catalog) -> Iterator[str]:
    """The messages that a catalogue lacks, and those whose translation has other values, forms or references."""
    for message in filter(lambda message: message.id, messages):
        entry, english = catalogue.get(message.id, message.context), forms(message.id)
        if entry is None or entry.fuzzy or not all(forms(entry.string)):
            yield f"not translated: {english[0]}"
            continue
        wanted = _fields_of(english[-1])
        for translation in forms(entry.string):
            # A form for one may spell its number out.
            missing = {
                field for field in wanted - _fields_of(translation) if not (len(english) > 1 and field[0] == "n")
            }
            if missing or _fields_of(translation) - wanted:
                yield f"other placeholders than in “{english[0]}”: {translation}"


def _fields_of(message: str) -> set[tuple[str, str | None]]:
    try:
        return {(name, form) for _, name, form, _ in Formatter().parse(message) if name is not None}
    except ValueError:
        return {("unbalanced braces", None)}
