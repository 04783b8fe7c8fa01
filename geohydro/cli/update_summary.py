"""An update of a register, or its undoing, as a difference that a person can check."""

import math
from dataclasses import asdict
from typing import Any

from rich import box
from rich.table import Table

from geohydro.pipeline.update import UpdateResult
from geohydro.register.baseline import shown
from geohydro.register.history import ADD, CHANGE, RETIRE, Edit
from geohydro.register.plan import CONFLICT, UNCLEAR

_MOST_EDITS = 30
"""Shown after an update that was made; a dry run shows all."""


def _counts(outcome: UpdateResult) -> dict[str, int]:
    done = [*(edit.action for edit in outcome.edits), *(held.reason for held in outcome.held)]
    names = {"added": ADD, "changed": CHANGE, "retired": RETIRE, "conflicts": CONFLICT, "unclear": UNCLEAR}
    return {name: done.count(what) for name, what in names.items()}


def _cells(edit: Edit, undo: bool) -> list[tuple[str, Any, Any]]:
    """Each column but the shape, with its cell before and after."""
    pairs = ((column, edit.old.get(column), new) for column, new in edit.new.items() if not isinstance(new, bytes))
    return [(column, new, old) if undo else (column, old, new) for column, old, new in pairs]


def as_values(outcome: UpdateResult) -> dict[str, Any]:
    """The outcome, for a program."""
    changes = [
        {
            "action": edit.action,
            "layer": edit.layer,
            "fid": edit.fid,
            "asset": edit.asset,
            "column": column,
            "old": old,
            "new": new,
        }
        for edit in outcome.edits
        for column, old, new in _cells(edit, outcome.undo) or [("", None, None)]
    ]
    return {
        "register": str(outcome.register),
        "dry_run": outcome.dry_run,
        "undo": outcome.undo,
        "update": outcome.number,
        "counts": _counts(outcome),
        "columns": outcome.columns,
        "changes": changes,
        "held": [asdict(held) for held in outcome.held],
        "replaced": outcome.replaced,
        "notes": outcome.notes,
    }


def as_text(outcome: UpdateResult) -> list[Any]:
    """The outcome, for a person."""
    lines: list[Any] = [
        f"Layer {layer}: {', '.join(own if own == field else f'{own} as {field}' for field, own in columns.items())}"
        for layer, columns in outcome.columns.items()
        if any(own != field and own[:3] != "gh_" for field, own in columns.items())
    ]
    edits = outcome.edits if outcome.dry_run else outcome.edits[:_MOST_EDITS]
    lines += ["\n".join(_line(edit, outcome.undo) for edit in edits)] if edits else []
    if len(edits) < len(outcome.edits):
        lines.append(f"... and {len(outcome.edits) - len(edits)} more, all in the register's table gh_history.")
    lines += [f"! {held.reason}, {held.layer} {held.feature}: {held.message}" for held in outcome.held]
    if outcome.replaced:
        lines.append(_study(outcome.replaced))
    return [*lines, *(f"Note: {note}" for note in outcome.notes), _verdict(outcome)]


def _line(edit: Edit, undo: bool) -> str:
    cells = _cells(edit, undo)
    if edit.action == ADD:
        values = "" if undo else ": " + ", ".join(f"{column} {shown(new)}" for column, _, new in cells)
        return f"{'- remove' if undo else '+ add'} {edit.layer} {edit.asset}{values}"
    verb = "~ restore" if undo else "- retire" if edit.action == RETIRE else "~ change"
    return f"{verb} {edit.layer} {edit.asset}: " + ", ".join(
        f"{c} {shown(old)} -> {shown(new)}" for c, old, new in cells
    )


def _study(rows: list[dict[str, Any]]) -> Table:
    table, keys = Table("Replaced", box=box.SIMPLE_HEAD), ("pipes", "length_m", "new_length_m", "cost_eur")
    for heading in ("DN", "Pipes", "Length, m", "New, m", "Installed, €"):
        table.add_column(heading, justify="right")
    total = {"material": "Total", "dn_mm": None, **{key: sum(row[key] for row in rows) for key in keys}}
    for row in (*rows, total):
        figures = ("unpriced" if math.isnan(row[key]) else f"{row[key]:,.0f}" for key in keys)
        table.add_row(row["material"] or "unknown", f"{row['dn_mm']:g}" if row["dn_mm"] else "", *figures)
    return table


def _verdict(outcome: UpdateResult) -> str:
    counts = _counts(outcome)
    done = f"{counts['added']} added, {counts['changed']} changed, {counts['retired']} retired"
    held = f" Held back: {counts['conflicts']} in conflict, {counts['unclear']} unclear." if outcome.held else ""
    if outcome.undo:
        state = "would be undone; nothing was written" if outcome.dry_run else "is undone"
        return f"Update {outcome.number} of {outcome.register} ({done}) {state}."
    if not outcome.edits:
        return f"Nothing to change in {outcome.register}.{held}"
    if outcome.dry_run:
        return f"A dry run, so nothing was written. In {outcome.register} there would be {done}.{held}"
    return f"Update {outcome.number} of {outcome.register}: {done}.{held} Take it back with --undo."
