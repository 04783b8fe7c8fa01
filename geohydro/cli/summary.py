"""The summary that a command prints of a design: its figures, its pipes and its findings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table

from geohydro.catalogue import describe
from geohydro.fields.results import SEVERITIES
from geohydro.locale import Text, current_reader, number, tr
from geohydro.stored_messages import worded

_SYSTEM_NAMES = {
    "irrigation": Text("system|irrigation"),
    "supply": Text("system|supply"),
    "sewer": Text("system|sewer"),
}
_SEVERITY_NAMES = {"error": Text("severity|error"), "warning": Text("severity|warning"), "note": Text("severity|note")}


def system_name(system: str) -> str:
    return _SYSTEM_NAMES[system].say()


def finding_counts(findings: pd.DataFrame) -> dict[str, int]:
    return {severity: int((findings["severity"] == severity).sum()) for severity in SEVERITIES}


def as_values(path: Path, system: str, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """The result of a run, for a program."""
    summary = tables["gh_summary"][["key", "feature", "value", "unit"]].to_dict("records")
    return {"file": str(path), "system": system, "summary": summary, "findings": finding_counts(tables["gh_findings"])}


def as_text(path: Path, system: str, tables: Mapping[str, pd.DataFrame]) -> list[Any]:
    """The result of a run, for a person."""
    return [
        tr("Designed {file} ({system})", file=str(path), system=system_name(system)),
        figures_table(tables["gh_summary"]),
        _pipes_table(tables["gh_segments"]),
        *findings_text(tables["gh_findings"]),
    ]


def figure_text(value: float, decimals: float = 0) -> str:
    """A figure with its thousands marked. One that is missing is a cost without a price."""
    return tr("unpriced") if pd.isna(value) else number(value, f",.{int(decimals)}f").say()


def figure_labels(summary: pd.DataFrame) -> list[str]:
    """The label of each row of `gh_summary`, with its feature if it has one."""
    labels = worded(summary, "label", current_reader())
    return [_at_feature(label, feature) for label, feature in zip(labels, summary["feature"], strict=True)]


def _at_feature(what: str, feature: object) -> str:
    return tr("{what} at {feature}", what=what, feature=feature) if isinstance(feature, str) else what


def figures_table(summary: pd.DataFrame, most: int = 40) -> Table:
    table = Table(box=None, show_header=False, padding=(0, 1))
    for justify in ("left", "right", "left"):
        table.add_column(justify=justify)
    for label, row in zip(figure_labels(summary.head(most)), summary.head(most).itertuples(), strict=True):
        table.add_row(label, figure_text(row.value, row.decimals), row.unit)
    if len(summary) > most:
        table.add_row(tr("and {count} more in {layer.gh_summary}", count=len(summary) - most))
    return table


def _pipes_table(segments: pd.DataFrame) -> Table:
    table = Table(tr("size and material|Pipe"), box=box.SIMPLE_HEAD)
    for heading in (tr("Length, m"), tr("Installed, €")):
        table.add_column(heading, justify="right")
    segments = segments[segments["gh_dn_mm"].notna()]  # a closed sewer, or a pump drawn as a line, has no size
    keys = [segments[name] for name in ("gh_material", "gh_dn_mm", "gh_pn_bar")]
    for (*pipe, existing), rows in segments.groupby([*keys, segments["gh_existing"].eq(True)], dropna=False):
        cost = tr("pipe|existing") if existing else figure_text(rows["gh_cost_eur"].sum(skipna=False))
        table.add_row(describe(*pipe), figure_text(rows["gh_length_m"].sum()), cost)
    return table


def findings_text(findings: pd.DataFrame) -> list[str]:
    """The count of findings, and the first of each rule."""
    counts = finding_counts(findings)
    lines = [
        tr(
            "Findings: {errors}, {warnings}, {notes}.",
            errors=tr("{n} error", "{n} errors", n=counts["error"]),
            warnings=tr("{n} warning", "{n} warnings", n=counts["warning"]),
            notes=tr("{n} note", "{n} notes", n=counts["note"]),
        )
    ]
    for (severity, rule), rows in findings.groupby(["severity", "rule"], sort=False):
        heading = _at_feature(f"{_SEVERITY_NAMES[severity]} {rule}", rows["feature"].iloc[0])
        more = " " + tr("(and {count} more)", count=len(rows) - 1) if len(rows) > 1 else ""
        lines.append(f"  {heading}{more}: {worded(rows.head(1), 'message', current_reader())[0]}")
    return lines
