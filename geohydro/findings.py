"""Design rules, and the places where a design breaks them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats, Ints
from geohydro.locale import Text, number
from geohydro.locale.text import placeholders
from geohydro.network.model import Network

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Findings:
    """Where one rule is broken. With no rows, it records that the rule was checked and holds."""

    rule: "Rule"
    rows: pd.DataFrame
    """`layer`, `feature`, `x` and `y` in the network's frame, `value`, `limit`, and what else the message names."""

    def texts(self) -> list[Text]:
        """The rule's message for each row."""
        message = self.rule.message
        names = {name for name in placeholders(message.plural or message.message) if "." not in name}
        columns = {name: self.rows[name].tolist() for name in names | ({"n"} if message.plural else set())}
        rows = [{name: cells[row] for name, cells in columns.items()} for row in range(len(self.rows))]
        forms = {name: form for _, name, form, _ in Formatter().parse(message.message)}
        if forms.get("value") == forms.get("limit") and (fixed := re.fullmatch(r"\.(\d)f", forms.get("value") or "")):
            rows = [row | _with_more_decimals(row["value"], row["limit"], int(fixed[1])) for row in rows]
        return [message.filled(**row) for row in rows]


def _with_more_decimals(value: float, limit: float, decimals: int) -> dict[str, Text]:
    """A value and its limit with up to three more decimals, where they would otherwise read the same."""
    if abs(value - limit) > 10.0**-decimals:
        return {}
    forms = [f".{decimals + more}f" for more in range(4)]
    form = next((form for form in forms if format(value, form) != format(limit, form)), forms[0])
    return {} if form == forms[0] else {"value": number(value, form), "limit": number(limit, form)}


@dataclass(frozen=True)
class Rule:
    """A check. `message` is a format string over `value`, `limit` and any other values given with a finding.

    In the methods, `where` is a mask or a list of rows; each value is one for all, or an array over all the nodes
    (or links), from which those rows are taken.
    """

    id: str
    severity: Severity
    clause: str
    title: Text
    message: Text
    unit: str = ""

    def at_nodes(self, network: Network, where: Any, **values: Any) -> Findings:
        rows = _rows(where)
        return self.at("nodes", network.nodes["id"].iloc[rows], network.xy[rows], **_at_rows(values, rows))

    def on_links(self, network: Network, where: Any, share: Any = 0.5, **values: Any) -> Findings:
        """Findings on links, each shown at a `share` of its length."""
        rows = _rows(where)
        along = np.broadcast_to(np.asarray(share, float), len(network.links))[rows]
        xy = network.lines.at(rows, along) if len(rows) else np.empty((0, 2))
        return self.at("pipes", network.links["pipe"].iloc[rows], xy, **_at_rows(values, rows))

    def overall(self, network: Network, broken: bool, **values: Any) -> Findings:
        """A finding about the whole project, shown at its first node."""
        return self.at(None, [None] * int(broken), network.xy[: int(broken)], **values)

    def at(self, layer: str | None, features: Iterable[str | None], xy: Floats, **values: Any) -> Findings:
        """Findings at given places of given features; an array of values has one for each place."""
        place = {"layer": layer, "feature": list(features), "x": xy[:, 0], "y": xy[:, 1]}
        values = {name: [value] * len(xy) if isinstance(value, Text) else value for name, value in values.items()}
        return Findings(self, pd.DataFrame({**place, "value": np.nan, "limit": np.nan, **values}))


def _rows(where: Any) -> Ints:
    where = np.asarray(where)
    return np.flatnonzero(where) if where.dtype == bool else where.astype(np.int64)


def _at_rows(values: dict[str, Any], rows: Ints) -> dict[str, Any]:
    return {
        name: np.asarray(value)[rows] if isinstance(value, np.ndarray | pd.Series) and value.ndim else value
        for name, value in values.items()
    }
