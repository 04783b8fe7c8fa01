"""What a system is given to design with, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.findings import Findings
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.settings import Settings


@dataclass(frozen=True)
class DesignInputs:
    """All that a design rests on besides the drawing."""

    settings: Settings
    catalogue: Catalogue
    lookup_tables: Mapping[str, pd.DataFrame]
    """Each lookup table that is declared in `fields`, by name, with all its declared columns."""


@dataclass(frozen=True)
class Figure:
    """A line of the summary."""

    key: str
    label: Text
    value: float
    unit: str = ""
    decimals: int = 0
    feature: str | None = None


@dataclass(frozen=True)
class Results:
    """A design, or what one step adds to it.

    The links of `network` become `gh_segments`, and its nodes, but for those of kind `reducer`, `gh_junctions`.
    `tables` holds other results by their declared name; one of points has the columns `x` and `y` in the network's
    frame, and one of lines has `geometry`.
    """

    network: Network
    findings: Sequence[Findings] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    summary: Sequence[Figure] = ()

    def then(self, step: "Results") -> "Results":
        """These results and a later step's: its network replaces this one, and rows of one table are put together."""
        tables = dict(self.tables)
        for name, rows in step.tables.items():
            tables[name] = pd.concat([tables[name], rows], ignore_index=True) if name in tables else rows
        return Results(step.network, [*self.findings, *step.findings], tables, [*self.summary, *step.summary])
