"""The outcomes of many designs in one screen."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rich import box
from rich.table import Column, Table

from geohydro.cli.problems import grouped
from geohydro.cli.summary import number
from geohydro.fields.results import SEVERITIES
from geohydro.pipeline.batch import Task, TaskResult

_SIDE_BY_SIDE = 4
_MOST_FIGURES = 40
_MOST_KINDS = 5


def as_values(tasks: Sequence[Task], outcomes: Sequence[TaskResult]) -> dict[str, Any]:
    """For a program. A run that was designed has all that the outcome of a single design has."""
    runs = [
        {
            "file": str(task.copy if task.copy and outcome.status == "designed" else task.file),
            "variant": dict(task.variant),
            "status": outcome.status,
            "system": outcome.system,
            "summary": [{name: row[name] for name in ("key", "feature", "value", "unit")} for row in outcome.summary],
            "findings": dict(outcome.findings),
            "problems": [asdict(problem) for problem in outcome.problems],
        }
        for task, outcome in zip(tasks, outcomes, strict=True)
    ]
    return {"runs": runs}


def as_text(tasks: Sequence[Task], outcomes: Sequence[TaskResult]) -> list[Any]:
    """For a person."""
    count = f"{sum(outcome.status == 'designed' for outcome in outcomes)} of {len(tasks)}"
    if not tasks[0].variant:
        into = f" into {tasks[0].copy.parent}" if tasks[0].copy else ""
        return [f"Designed {count} projects{into}", _files_table(tasks, outcomes)]
    groups = [slice(start, start + _SIDE_BY_SIDE) for start in range(0, len(tasks), _SIDE_BY_SIDE)]
    return [
        f"Designed {count} variants of {tasks[0].file}, which is left as it was",
        *(_variants_table(tasks[group], outcomes[group]) for group in groups),
    ]


def problems_text(tasks: Sequence[Task], outcomes: Sequence[TaskResult]) -> list[str]:
    """The first problems of each design that was refused or failed."""
    lines = []
    for task, outcome in zip(tasks, outcomes, strict=True):
        if outcome.problems:
            name = ", ".join(f"{key}={value}" for key, value in task.variant.items()) or task.file
            lines += [f"{outcome.status.capitalize()}: {name}", *grouped(outcome.problems, _MOST_KINDS)]
    return lines


def _table(name: str, *headings: str, **options: Any) -> Table:
    numbers = (Column(heading, justify="right", overflow="fold") for heading in headings)
    return Table(Column(name, overflow="fold"), *numbers, box=box.SIMPLE_HEAD, **options)


def _files_table(tasks: Sequence[Task], outcomes: Sequence[TaskResult]) -> Table:
    table = _table("Project", "Length, m", "Cost, €", "Errors", "Warnings")
    mark = ""
    for task, outcome in zip(tasks, outcomes, strict=True):
        if outcome.status != "designed":
            table.add_row(str(task.file), outcome.status)
            continue
        figures = {row["key"]: row["value"] for row in outcome.summary}
        unpriced = any(key.startswith("unpriced") for key in figures)
        cost = number(figures.get("total_eur", figures["pipes_eur"])) + "*" * unpriced
        counts = (str(outcome.findings[severity]) for severity in ("error", "warning"))
        table.add_row(str(task.file), number(figures["length_m"]), cost, *counts)
        mark = mark or "* Without the items that have no price." * unpriced
    table.caption = mark
    return table


def _variants_table(tasks: Sequence[Task], outcomes: Sequence[TaskResult]) -> Table:
    table = _table(
        "\n".join(tasks[0].variant), *("\n".join(v or "(default)" for v in t.variant.values()) for t in tasks)
    )
    rows: dict[str, list[str]] = {}
    for column, outcome in enumerate(outcomes):
        for figure in outcome.summary:
            place = f" at {figure['feature']}" if isinstance(figure["feature"], str) else ""
            label = f"{figure['label']}{place}{', ' * bool(figure['unit'])}{figure['unit']}"
            rows.setdefault(label, ["-"] * len(tasks))[column] = number(figure["value"], figure["decimals"])
    for label, cells in list(rows.items())[:_MOST_FIGURES]:
        table.add_row(label, *cells)
    if len(rows) > _MOST_FIGURES:
        table.add_row(f"and {len(rows) - _MOST_FIGURES} more with --json")
    for severity, name in SEVERITIES.items():
        table.add_row(f"{name.en}s", *(str(outcome.findings.get(severity, outcome.status)) for outcome in outcomes))
    return table
