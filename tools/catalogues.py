"""Bring the gettext catalogues up to date with the source: `make catalogues`.

`python -m tools.catalogues de` also starts the catalogue of a new language.
"""

import ast
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from geohydro.locale.catalogues import FOLDER
from geohydro.locale.text import has_words, split_context

ROOT = Path(__file__).parents[1]
_PACKAGES = ("geohydro", "qgis_plugin")
_SENTENCES = {"Text", "tr", "say", "chapter", "heading", "paragraph"}
"""Functions and methods whose first argument is a message. `Text` and `tr` may have its plural as their second."""
_DECLARATIONS = {"real": 3, "level": 2, "setting": 3, "integer": 2, "text": 2, "boolean": 2}
"""Functions whose second argument is a label, each with the position of its `help`."""


def _literal(node: ast.expr | None) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def messages_of(call: ast.Call) -> Iterator[tuple[str | None, str | None]]:
    """Each message of a call, with its plural."""
    arguments = dict(enumerate(call.args))
    name = call.func.id if isinstance(call.func, ast.Name) else getattr(call.func, "attr", "")
    if name in _SENTENCES:
        yield _literal(arguments.get(0)), _literal(arguments.get(1)) if name in ("Text", "tr") else None
    elif name in _DECLARATIONS and isinstance(call.func, ast.Name):
        named = {keyword.arg: keyword.value for keyword in call.keywords}
        yield _literal(arguments.get(1)), None
        yield _literal(named.get("help", arguments.get(_DECLARATIONS[name]))), None


@cache
def source_calls() -> list[tuple[str, ast.Call]]:
    """Every call in the engine and the plugin, with its file, in the order of the source."""
    files = sorted(file for package in _PACKAGES for file in (ROOT / package).rglob("*.py"))
    calls = [
        (file.relative_to(ROOT).as_posix(), node)
        for file in files
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call)
    ]
    return sorted(calls, key=lambda found: (found[0], found[1].lineno, found[1].col_offset))


def template() -> Catalog:
    """Every message, with the files that hold it."""
    catalogue = Catalog(project="geohydro", charset="utf-8")
    for file, call in source_calls():
        for message, plural in messages_of(call):
            if message and has_words(message):
                context, words = split_context(message)
                catalogue.add(words if plural is None else (words, plural), locations=[(file, 0)], context=context)
    for entry in catalogue:
        entry.flags.discard("python-format")  # Babel takes "10 % of" for one
    return catalogue


def forms(words: Any) -> tuple[str, ...]:
    """The singular and the plurals of a message or of its translation."""
    return (words,) if isinstance(words, str) else tuple(words)


def read(file: Path) -> Catalog:
    with file.open("rb") as stream:
        return read_po(stream, locale=file.stem)


def update(file: Path, messages: Catalog) -> int:
    """Add the new messages to a catalogue and drop those that are gone. Gives the number left to translate."""
    old = read(file) if file.exists() else Catalog(locale=file.stem)
    catalogue = Catalog(locale=file.stem, header_comment="# The messages of geohydro.", fuzzy=False, charset="utf-8")
    for entry in messages:
        if entry.id:
            catalogue[entry.id] = copy = entry.clone()
            copy.string = ("",) * catalogue.num_plurals if entry.pluralizable else ""
            if (known := old.get(entry.id, entry.context)) and known.id == entry.id and not known.fuzzy:
                copy.string = known.string
    headers = (
        f"Language: {file.stem}\nPlural-Forms: {catalogue.plural_forms}\nContent-Type: text/plain; charset=utf-8\n"
    )
    with file.open("wb") as stream:
        stream.write(
            b'msgid ""\nmsgstr ""\n' + "".join(f'"{line}\\n"\n' for line in headers.splitlines()).encode() + b"\n"
        )
        write_po(stream, catalogue, width=120, omit_header=True, include_lineno=False)
    return sum(not all(forms(entry.string)) for entry in catalogue if entry.id)


def main(new_languages: list[str]) -> None:
    messages = template()
    for file in sorted({*FOLDER.glob("*.po"), *(FOLDER / f"{language}.po" for language in new_languages)}):
        print(f"{file.relative_to(ROOT)}: {update(file, messages)} of {len(messages)} messages are not translated.")


if __name__ == "__main__":
    main(sys.argv[1:])
