"""The summary that `design` prints of several projects or variants."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
from rich import box
from rich.table import Column, Table

from geohydro.cli.problems import grouped
from geohydro.cli.summary import figure_labels, figure_text
from geohydro.locale import Text, tr
from geohydro.pipeline.batch import Task, TaskResult

_SIDE_BY_SIDE = 4
_MOST_FIGURES = 40
_MOST_KINDS = 5
_NOT_DESIGNED = {"refused": Text("design|refused"), "failed": Text("design|failed")}
_SEVERITY_HEADINGS = {"error": Text("Errors"), "warning": Text("Warnings"), "note": Text("Notes")}


def as_values(tasks: Sequence[Task], results: Sequence[TaskResult]) -> dict[str, Any]:
    """For a program. A run that was designed has all the keys of a single design."""
    runs = [
        {
            "file": str(task.copy if task.copy and result.status == "designed" else task.file),
            "variant": dict(task.variant),
            "status": result.status,
            "system": result.system,
            "summary": [{name: row[name] for name in ("key", "feature", "value", "unit")} for row in result.summary],
            "findings": dict(result.findings),
            "problems": [asdict(problem) for problem in result.problems],
        }
        for task, result in zip(tasks, results, strict=True)
    ]
    return {"runs": runs}


def as_text(tasks: Sequence[Task], results: Sequence[TaskResult]) -> list[Any]:
    """For a person."""
    counts = {"designed": sum(result.status == "designed" for result in results), "total": len(tasks)}
    if tasks[0].variant:
        groups = [slice(start, start + _SIDE_BY_SIDE) for start in range(0, len(tasks), _SIDE_BY_SIDE)]
        return [
            tr(
                "Designed {designed} of {total} variants of {file}, which is left as it was",
                file=str(tasks[0].file),
                **counts,
            ),
            *(_variants_table(tasks[group], results[group]) for group in groups),
        ]
    heading = (
        tr("Designed {designed} of {total} projects into {folder}", folder=str(tasks[0].copy.parent), **counts)
        if tasks[0].copy
        else tr("Designed {designed} of {total} projects", **counts)
    )
    return [heading, _files_table(tasks, results)]


def problems_text(tasks: Sequence[Task], results: Sequence[TaskResult]) -> list[str]:
    """The first problems of each design that was refused or failed."""
    lines = []
    for task, result in zip(tasks, results, strict=True):
        if result.problems:
            name = ", ".join(f"{key}={value}" for key, value in task.variant.items()) or task.file
            lines += [
                f"{_NOT_DESIGNED[result.status].say().capitalize()}: {name}",
                *grouped(result.problems, _MOST_KINDS),
            ]
    return lines


def _table(name: str, *headings: str, **options: Any) -> Table:
    numbers = (Column(heading, justify="right", overflow="fold") for heading in headings)
    return Table(Column(name, overflow="fold"), *numbers, box=box.SIMPLE_HEAD, **options)


def _files_table(tasks: Sequence[Task], results: Sequence[TaskResult]) -> Table:
    table = _table(tr("Project"), tr("Length, m"), tr("Cost, €"), tr("Errors"), tr("Warnings"))
    caption = ""
    for task, result in zip(tasks, results, strict=True):
        if result.status != "designed":
            table.add_row(str(task.file), _NOT_DESIGNED[result.status].say())
            continue
        figures = {row["key"]: row["value"] for row in result.summary}
        unpriced = any(key.startswith("unpriced") for key in figures)
        cost = figure_text(figures.get("total_eur", figures["pipes_eur"])) + "*" * unpriced
        counts = (str(result.findings[severity]) for severity in ("error", "warning"))
        table.add_row(str(task.file), figure_text(figures["length_m"]), cost, *counts)
        caption = caption or tr("* Without the items that have no price.") * unpriced
    table.caption = caption
    return table


def _variants_table(tasks: Sequence[Task], results: Sequence[TaskResult]) -> Table:
    table = _table(
        "\n".join(tasks[0].variant), *("\n".join(v or tr("(default)") for v in t.variant.values()) for t in tasks)
    )
    rows: dict[str, list[str]] = {}
    for column, result in enumerate(results):
        labels = figure_labels(pd.DataFrame(result.summary)) if result.summary else []
        for name, figure in zip(labels, result.summary, strict=True):
            label = f"{name}, {figure['unit']}" if figure["unit"] else name
            rows.setdefault(label, ["-"] * len(tasks))[column] = figure_text(figure["value"], figure["decimals"])
    for label, cells in list(rows.items())[:_MOST_FIGURES]:
        table.add_row(label, *cells)
    if len(rows) > _MOST_FIGURES:
        table.add_row(tr("and {count} more with --json", count=len(rows) - _MOST_FIGURES))
    for severity, heading in _SEVERITY_HEADINGS.items():
        counts = (str(_NOT_DESIGNED.get(result.status) or result.findings[severity]) for result in results)
        table.add_row(heading.say(), *counts)
    return table
