"""The gettext catalogues: one `.po` file for each language but English, for the engine, the book and the plugin."""

import gettext
import io
import os
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

Language = str
"""A code such as `el` or `pt_BR`: the name of its catalogue."""

ENGLISH = "en"
FOLDER = Path(__file__).parent


def _files() -> dict[Language, Path]:
    """Those that ship, and those in the folder that `GEOHYDRO_CATALOGUES` names, which win."""
    return _found_in(Path(os.environ.get("GEOHYDRO_CATALOGUES") or FOLDER))


@cache
def _found_in(own_folder: Path) -> dict[Language, Path]:
    return {file.stem: file for folder in (FOLDER, own_folder) for file in sorted(folder.glob("*.po"))}


def languages() -> list[Language]:
    return [ENGLISH, *(language for language in _files() if language != ENGLISH)]


def language_named(name: str) -> Language | None:
    """The language that serves a locale such as `el`, `el-GR` or `el_GR.UTF-8`, if there is one."""
    known = {language.casefold(): language for language in languages()}
    code = name.strip().partition(".")[0].replace("-", "_").casefold()
    return known.get(code) or known.get(code.partition("_")[0])


@cache
def translations(language: Language) -> gettext.NullTranslations:
    if language == ENGLISH or (file := _files().get(language)) is None:
        return gettext.NullTranslations()
    return gettext.GNUTranslations(io.BytesIO(compiled(file)))


def compiled(file: Path) -> bytes:
    """A catalogue in gettext's binary form. Parsing is slow, so the result is kept beside Python's own."""
    source = file.read_bytes()
    kept = file.parent / "__pycache__" / f"{file.stem}.{zlib.crc32(source):08x}.mo"
    with suppress(OSError):
        return kept.read_bytes()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    binary = io.BytesIO()
    write_mo(binary, read_po(io.BytesIO(source.removeprefix(b"\xef\xbb\xbf"))))
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(binary.getvalue())
        draft.replace(kept)
    return binary.getvalue()
