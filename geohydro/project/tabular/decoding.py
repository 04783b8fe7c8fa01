"""From the bytes that Windows and spreadsheets save to text."""

import codecs
import re
import unicodedata
from pathlib import Path

from geohydro.errors import refusal
from geohydro.locale import Text, tr
from geohydro.project import limits

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_GREEK_PAGES = ("cp1253", "cp737")
_SAMPLE_BYTES = 2_000_000
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_HIGH = bytes(range(0x80, 0x100))
_GREEK_WORD = re.compile(r"[Α-ΩΪΫΆΈΉΊΌΎΏA-Z]+|[Α-ΩΆΈΉΊΌΎΏA-Z]?[α-ρσ-ωάέήίόύώϊϋΐo]+ς?")
_SAVE_AS_UTF8 = Text("Save the file as UTF-8 (in Excel: CSV UTF-8).")


def known_encoding(name: str) -> str:
    """Python's name for an encoding that a user or a `.cpg` file names; empty if there is none such."""
    name = re.sub(r"(?i)^(ansi|oem|windows)?[ -]*(\d{3,5})$", r"cp\2", name.strip())
    name = re.sub(r"^(cp)?8859-?", "iso8859-", name)
    try:
        b"a\0\0\0".decode(name, "ignore")
    except (LookupError, ValueError):
        return ""
    return codecs.lookup(name).name


def encoding_of(raw: bytes, stated: str = "") -> str:
    """The encoding of some text: UTF-8, a Greek code page, the `stated` one, or Western. Empty if it cannot be told.

    What a file states is often wrong, so words that are well-formed Greek win over it.
    """
    if _decodes(raw, "utf-8"):
        return "utf-8"
    if _is_damaged_utf8(raw):
        return ""
    foreign, western = _words(raw[:_SAMPLE_BYTES])
    for page in _GREEK_PAGES:
        greek = sum(_is_greek(word.decode(page, "replace")) for word in foreign)
        if greek > max(0.7 * len(foreign), western) and _decodes(raw, page):
            return page
    if stated and _decodes(raw, stated):
        return stated
    if len(foreign) > western / 4:
        return ""
    page = "cp1252" if western else "cp1253"  # single letters, as in an id or a diameter sign, are far more often Greek
    return page if _decodes(raw, page) else ""


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_damaged_utf8(raw: bytes) -> bool:
    text = raw[:_SAMPLE_BYTES].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _words(raw: bytes) -> tuple[list[bytes], int]:
    """The distinct words that are mostly in another alphabet, and the number of Latin ones that carry an accent."""
    foreign, western = [], 0
    for word in {word.strip(b"\xa0\xab\xbb\x93\x94\x85") for word in _WORD.findall(raw) if not word.isascii()}:
        latin = len(word.translate(None, _HIGH))
        if len(word) - latin > max(latin, 1):
            foreign.append(word)
        elif latin >= 2 and not word.isascii() and word[-1] not in b"\xb2\xb3\xb0" and word[0] not in b"\x80\xd6\xd8":
            western += word[-1] not in b"\xd6\xd8"  # units and diameter signs are not accents
    return foreign, western


def _is_greek(word: str) -> bool:
    """Other alphabets read as Greek give too few vowels, and capitals, final sigmas and accents in wrong places."""
    letters = unicodedata.normalize("NFD", word).casefold()
    has_vowels = len(word) < 4 or 4 * sum(map(letters.count, "αεηιουωaehioy")) >= len(word)
    return bool(_GREEK_WORD.fullmatch(word)) and has_vowels and letters.count("\u0301") <= 1


def guess_notes(path: Path, used: str, given: str = "") -> list[str]:
    """What to tell the user of a file that was read in the encoding `used`, if that was a guessed code page."""
    if given or not used or used.startswith("utf"):
        return []
    return [
        tr(
            "The text of {file} was read as {encoding}, which is a guess. If its letters are garbled, import it again "
            "with {option.encoding} and its code page, such as cp1251, cp1250 or big5.",
            file=path.name,
            encoding=used,
        )
    ]


def read_bytes(path: Path, limit: str) -> bytes:
    """The content of a file that is within the limit of that name."""
    try:
        limits.file_within(limit, path)
        return path.read_bytes()
    except OSError as error:
        raise refusal(
            tr("The file cannot be read ({error}).", error=error.strerror), tr("Close it in other programs."), path
        ) from error


def decode(raw: bytes, path: Path, encoding: str = "") -> tuple[str, str]:
    """The text of a file, with `\\n` between its lines, and its encoding. A byte-order mark wins over `encoding`."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), encoding)
    if not encoding and (nulls := raw[:400].count(0)) > len(raw[:400]) / 5:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > nulls / 2 else "utf-16-be"
    encoding = encoding or encoding_of(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            message = tr("Line {line} is not {encoding} text.", line=line, encoding=encoding)
        else:
            message = tr("Line {line} is neither in UTF-8 nor in a Greek or Western code page.", line=line)
        remedy = tr(
            "{save_as_utf8} For a source of `{action.import}`, you may name its code page with {option.encoding} "
            "instead.",
            save_as_utf8=_SAVE_AS_UTF8,
        )
        raise refusal(message, remedy, path) from error
    text = text.removeprefix("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise refusal(
            tr("Line {line} holds a NUL character: the file is not text, or is damaged.", line=line),
            _SAVE_AS_UTF8.say(),
            path,
        )
    return text, encoding
