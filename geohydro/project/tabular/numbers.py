"""Numbers as people type them: with a decimal point or comma, and with marks between the thousands."""

import re
import unicodedata
from collections.abc import Iterable
from statistics import median
from typing import Any

from geohydro.locale import tr

_LEADING = re.compile(
    r"(?:€ ?)?([+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,]|[ '](?=[0-9]{3}))*(?:[eE][+-]?[0-9]+)?) ?(.*)", re.S
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_SIGNS = str.maketrans("−–’", "--'")


class BadValueError(ValueError):
    """Its two arguments say what is wrong with a cell, and the remedy."""


def split(text: str) -> tuple[str, str]:
    """The digits and marks with which a text begins, if any, and the rest."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS)) if "²" not in text and "³" not in text else text
    found = _LEADING.fullmatch(text.strip())
    return (found[1], found[2]) if found else ("", text)


def shown_mark(digits: str) -> str:
    """The decimal mark that a number proves its writer to use; empty if it proves none."""
    if _AMBIGUOUS.fullmatch(digits):
        return ""
    if found := _PLAIN.fullmatch(digits):
        return found[1] or found[2] or ""
    if found := _GROUPED.fullmatch(digits):
        return found[2] or {".": ",", ",": "."}.get(found[1], "")
    return ""


def is_ambiguous(cell: Any) -> bool:
    """Whether a cell is like `1.250`, which is one and a quarter to some and over a thousand to others."""
    return isinstance(cell, str) and ("." in cell or "," in cell) and bool(_AMBIGUOUS.fullmatch(split(cell)[0]))


def marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that the typed numbers among some cells prove."""
    return {shown_mark(split(cell)[0]) for cell in cells if isinstance(cell, str)} - {""}


def column_mark(cells: list[Any], elsewhere: set[str], usual: str = "") -> str:
    """The decimal mark of a column that has ambiguous numbers among its distinct `cells`; empty if it is not proven.

    The column's own numbers decide. Failing those, the marks `elsewhere` in its table do. Failing those too, the mark
    that is `usual` in such a file does, if the whole column has three decimals. Only the column's own numbers can make
    1.25 of a `1.250` that stands among values in the hundreds.
    """
    if own := marks(cells):
        return own.pop() if len(own) == 1 else ""
    digits = [split(cell)[0] if isinstance(cell, str) else str(cell) for cell in cells]
    plain = [abs(float(number)) for number in digits if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]{1,2})?", number)]
    written = [found[1] for number in digits if (found := _AMBIGUOUS.fullmatch(number))]
    mark = next(iter(elsewhere)) if len(elsewhere) == 1 else ""
    if not elsewhere and not plain and len(written) >= 3:
        mark = usual
    return "" if mark in written and plain and median(plain) >= 100 else mark


def number(digits: str, mark: str = "") -> float | None:
    """The value of digits and marks, or None if they are no number. `mark` is the decimal one, where it is known."""
    if found := _AMBIGUOUS.fullmatch(digits):
        whole, decimal = digits.replace(found[1], ""), digits.replace(",", ".")
        if not mark:
            message = tr(
                "{digits!r} is ambiguous: its mark may be a decimal one, or stand between thousands.", digits=digits
            )
            raise BadValueError(message, tr("Write {whole} or {decimal}0.", whole=whole, decimal=decimal))
        return float(decimal if found[1] == mark else whole)
    if _PLAIN.fullmatch(digits):
        return float(digits.replace(",", "."))
    if found := _GROUPED.fullmatch(digits):
        return float(digits.replace(found[1], "").replace(",", "."))
    return None
