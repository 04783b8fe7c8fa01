"""A report apart from its format: a list of blocks, already in the reader's language."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

Mark = Literal["", "strong", "failed"]


@dataclass(frozen=True)
class Heading:
    """Level 1 starts a chapter on a new page. Levels 1 and 2 are listed in the contents."""

    text: str
    level: int = 2
    clause: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Formula:
    """Equations in typst's notation, set side by side. This is markup, so it never holds a user's text."""

    equations: Sequence[str]


@dataclass(frozen=True)
class Picture:
    """`draw` gives SVG, and is called only by a format that shows pictures."""

    caption: str
    draw: Callable[[], str]
    wide: bool = False
    """It takes a page turned on its side, with the headings just before it."""


@dataclass(frozen=True)
class Column:
    """`decimals` is None for text, or names the column that holds each row's. `product` names two columns that it is
    the product of. In `symbol`, what follows `_` is a subscript.
    """

    name: str
    label: str
    unit: str = ""
    symbol: str = ""
    decimals: int | str | None = None
    product: tuple[str, str] | None = None
    summed: bool = False
    missing: str = ""
    """What stands for an empty value."""
    symbols: bool = False
    """Its cells are our own symbols, with subscripts."""


@dataclass(frozen=True)
class DataTable:
    """A table. `note` tells a checker how a row is worked out, and stands under the table on each of its pages.

    In the book, the column named by `group` becomes a heading over each run of equal values.
    """

    title: str
    columns: Sequence[Column]
    rows: pd.DataFrame
    note: str = ""
    group: str | None = None
    marks: Sequence[Mark] = ()
    total: str = ""
    """The label of the row that sums the columns marked so."""
    only: Literal["pdf", "xlsx"] | None = None


Block = Heading | Paragraph | Formula | Picture | DataTable


@dataclass(frozen=True)
class TitleBlock:
    title: str
    subject: str
    """What kind of network it is."""
    parties: Sequence[tuple[str, str]]
    """Client, place, designer and date, each with its label."""
    provenance: Sequence[tuple[str, str]]
    """File, version, time of the design, CRS and fingerprint."""
    stamp: str
    """The version and the start of the fingerprint, for every page."""


@dataclass(frozen=True)
class WrittenReport:
    """What a format says of the file that it wrote."""

    contents: str
    remarks: Sequence[str] = ()
