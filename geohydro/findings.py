"""Design rules, and the places where a design breaks them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Any, Literal

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats, Ints
from geohydro.network.model import Network
from geohydro.words import Language, Text

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Findings:
    """Where one rule is broken. With no rows, it records that the rule was checked and holds."""

    rule: "Rule"
    rows: pd.DataFrame
    """`layer`, `feature`, `x` and `y` in the network's frame, `value`, `limit`, and what else the message names."""

    def messages(self, language: Language) -> list[str]:
        """The rule's message for each row, with decimal commas in Greek."""
        parts: list[Iterable[str]] = []
        pieces = list(Formatter().parse(self.rule.message.say(language)))
        forms = self._telling_forms({name: form or "" for _, name, form, _ in pieces if name})
        for words, name, form, _ in pieces:
            parts.append([words] * len(self.rows))
            if name:
                own = forms if forms and name in ("value", "limit") else [form or ""] * len(self.rows)
                parts.append([_show(*pair, language) for pair in zip(self.rows[name].tolist(), own, strict=True)])
        return ["".join(message) for message in zip(*parts, strict=True)]

    def _telling_forms(self, forms: dict[str, str]) -> list[str]:
        """For each row, the format that the value and its limit share, with up to three more decimals where they would
        otherwise read the same. Empty if they share none."""
        if forms.get("value") != forms.get("limit") or not (fixed := re.fullmatch(r"\.(\d)f", forms.get("value", ""))):
            return []
        finer = [f".{int(fixed[1]) + more}f" for more in range(4)]
        return [
            next((form for form in finer if _show(value, form, "en") != _show(limit, form, "en")), finer[0])
            for value, limit in zip(self.rows["value"].tolist(), self.rows["limit"].tolist(), strict=True)
        ]


def _unknown() -> str:
    """What a message shows for a value that could not be computed. A rule should not fire on one; tests forbid it."""
    return "?"


def _show(value: Any, form: str, language: Language) -> str:
    if isinstance(value, Text):
        return value.say(language)
    if value is None or (isinstance(value, float) and not np.isfinite(value)):
        return _unknown()
    shown = format(value, form)
    return shown.replace(".", ",") if language == "el" and not isinstance(value, str) else shown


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
        return self.at("nodes", network.nodes["id"].iloc[rows], network.xy[rows], **_taken(values, rows))

    def on_links(self, network: Network, where: Any, share: Any = 0.5, **values: Any) -> Findings:
        """Findings on links, each shown at a `share` of its length."""
        rows = _rows(where)
        along = np.broadcast_to(np.asarray(share, float), len(network.links))[rows]
        xy = network.lines.at(rows, along) if len(rows) else np.empty((0, 2))
        return self.at("pipes", network.links["pipe"].iloc[rows], xy, **_taken(values, rows))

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


def _taken(values: dict[str, Any], rows: Ints) -> dict[str, Any]:
    return {
        name: np.asarray(value)[rows] if isinstance(value, np.ndarray | pd.Series) and value.ndim else value
        for name, value in values.items()
    }
