"""Text for a program that reads a Windows code page, as the desktop EPANET and SWMM do."""

import re
import unicodedata
from collections.abc import Iterable

from geohydro.errors import refusal
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.project.tabular.decoding import known_encoding

UTF8 = "utf-8"
_ASCII = bytes(range(32, 127)) + b"\t\n"
_SUGGESTED = ("cp1252", "cp1253", "cp1250", "cp1251", "cp1254", "cp1257", "cp1255", "cp1256")


def export_encoding(name: str | None) -> str:
    """Python's name for the encoding that a user asks of an export. It must leave the file's keywords in ASCII."""
    encoding = known_encoding(name) if name else UTF8
    remedy = tr("Give {option.encoding} a code page such as cp1253 (Greek) or cp1252 (Western), or utf-8.")
    if not encoding:
        raise refusal(tr("{encoding!r} is no known encoding.", encoding=name), remedy)
    shifts = encoding.startswith(("iso2022", "raw-unicode"))  # these spell other letters with ASCII signs
    if shifts or not fits(_ASCII.decode(), encoding) or _ASCII.decode().encode(encoding) != _ASCII:
        raise refusal(tr("EPANET and SWMM cannot read a file in {encoding}.", encoding=name), remedy)
    return encoding


def fits(text: str, encoding: str) -> bool:
    """Whether the text comes back unchanged from that encoding."""
    try:
        return text.encode(encoding).decode(encoding) == text
    except UnicodeError:
        return False


def fitted(text: str, encoding: str, otherwise: str = "_") -> str:
    """The text in the letters of an encoding. A letter that it lacks loses its accent, or else becomes `otherwise`."""

    def nearest(found: re.Match[str]) -> str:
        bare = unicodedata.normalize("NFD", found[0])[0]
        return next(
            (letter for letter in (found[0], bare if bare.isalpha() else otherwise) if fits(letter, encoding)),
            otherwise,
        )

    return text if fits(text, encoding) else re.sub(r"[^\0-\x7f]", nearest, unicodedata.normalize("NFC", text))


def shortened(text: str, most_bytes: int, encoding: str) -> str:
    """The start of a text that `fits`, cut between two letters."""
    return text.encode(encoding)[:most_bytes].decode(encoding, "ignore")


def encoded(text: str, ids: Iterable[str], encoding: str) -> tuple[bytes, list[str]]:
    """The bytes of a file, and warnings about its letters.

    `ids` are the user's own, before they were `fitted`: the caller does that, as only it can keep them distinct.
    """
    foreign = "".join(dict.fromkeys(letter for name in ids if not name.isascii() for letter in name))
    warnings = []
    if encoding == UTF8 and foreign:
        page = next((page for page in _SUGGESTED if fits(foreign, page)), "")
        warning = tr(
            "The file is in UTF-8, but the desktop programs read the code page of Windows, and will show its ids "
            "garbled."
        )
        if page:
            remedy = tr("For them, export with {option.encoding} {page}.", page=page)
        else:
            remedy = tr("For them, export with {option.encoding} and the code page of that computer.")
        warnings.append(f"{warning} {remedy}")
    if lacking := [letter for letter in dict.fromkeys(foreign + text) if not fits(letter, encoding)]:
        warnings.append(
            tr(
                "The encoding {encoding} lacks the letters {letters}. They lost their accents, or became _ in an id "
                "and ? elsewhere. To keep them, give another {option.encoding}.",
                encoding=encoding,
                letters=listed(lacking),
            )
        )
    return fitted(text, encoding, "?").encode(encoding), warnings
