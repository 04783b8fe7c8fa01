"""An update of a register, or its undoing, as a difference that a person can check."""

from dataclasses import asdict
from itertools import starmap
from typing import Any

from rich import box
from rich.table import Table

from geohydro.cli.summary import figure_text
from geohydro.locale import Text, number, tr
from geohydro.pipeline.update import UpdateResult
from geohydro.register.baseline import shown
from geohydro.register.history import ADD, CHANGE, RETIRE, Edit
from geohydro.register.plan import CONFLICT, UNCLEAR

_MOST_EDITS = 30
"""The most edits that are shown after an update that was made; a dry run shows all."""
_REASONS = {CONFLICT: Text("held back|conflict"), UNCLEAR: Text("held back|unclear")}


def _counts(result: UpdateResult) -> dict[str, int]:
    done = [*(edit.action for edit in result.edits), *(held.reason for held in result.held)]
    names = {"added": ADD, "changed": CHANGE, "retired": RETIRE, "conflicts": CONFLICT, "unclear": UNCLEAR}
    return {name: done.count(what) for name, what in names.items()}


def _cells(edit: Edit, undo: bool) -> list[tuple[str, Any, Any]]:
    """Each column but the shape, with its cell before and after."""
    pairs = ((column, edit.old.get(column), new) for column, new in edit.new.items() if not isinstance(new, bytes))
    return [(column, new, old) if undo else (column, old, new) for column, old, new in pairs]


def as_values(result: UpdateResult) -> dict[str, Any]:
    """The result, for a program."""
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
        for edit in result.edits
        for column, old, new in _cells(edit, result.undo) or [("", None, None)]
    ]
    return {
        "register": str(result.register),
        "dry_run": result.dry_run,
        "undo": result.undo,
        "update": result.number,
        "counts": _counts(result),
        "columns": result.columns,
        "changes": changes,
        "held": [asdict(held) for held in result.held],
        "replaced": result.replaced,
        "notes": result.notes,
    }


def as_text(result: UpdateResult) -> list[Any]:
    """The result, for a person."""
    lines: list[Any] = [
        tr("Layer {layer}: {columns}", layer=layer, columns=", ".join(starmap(_mapped_column, columns.items())))
        for layer, columns in result.columns.items()
        if any(own != field and own[:3] != "gh_" for field, own in columns.items())
    ]
    edits = result.edits if result.dry_run else result.edits[:_MOST_EDITS]
    lines += ["\n".join(_line(edit, result.undo) for edit in edits)] if edits else []
    if len(edits) < len(result.edits):
        more = len(result.edits) - len(edits)
        lines.append(tr("... and {count} more, all in the register's table gh_history.", count=more))
    lines += [f"! {_REASONS[held.reason]}, {held.layer} {held.feature}: {held.message}" for held in result.held]
    if result.replaced:
        lines.append(_replacements_table(result.replaced))
    return [*lines, *(tr("Note: {note}", note=note) for note in result.notes), _conclusion(result)]


def _mapped_column(field: str, column: str) -> str:
    return column if column == field else tr("{column} as {field}", column=column, field=field)


def _line(edit: Edit, undo: bool) -> str:
    cells, asset = _cells(edit, undo), f"{edit.layer} {edit.asset}"
    if edit.action == ADD and undo:
        return "- " + tr("remove {asset}", asset=asset)
    if edit.action == ADD:
        values = ", ".join(f"{column} {shown(new)}" for column, _, new in cells)
        return "+ " + tr("add {asset}: {values}", asset=asset, values=values)
    changes = ", ".join(f"{column} {shown(old)} -> {shown(new)}" for column, old, new in cells)
    if undo:
        return "~ " + tr("restore {asset}: {changes}", asset=asset, changes=changes)
    if edit.action == RETIRE:
        return "- " + tr("retire {asset}: {changes}", asset=asset, changes=changes)
    return "~ " + tr("change {asset}: {changes}", asset=asset, changes=changes)


def _replacements_table(rows: list[dict[str, Any]]) -> Table:
    table, keys = Table(tr("pipes|Replaced"), box=box.SIMPLE_HEAD), ("pipes", "length_m", "new_length_m", "cost_eur")
    for heading in ("DN", tr("Pipes"), tr("Length, m"), tr("New, m"), tr("Installed, €")):
        table.add_column(heading, justify="right")
    total = {"material": tr("Total"), "dn_mm": None, **{key: sum(row[key] for row in rows) for key in keys}}
    for row in (*rows, total):
        size = number(row["dn_mm"], "g").say() if row["dn_mm"] else ""
        table.add_row(row["material"] or tr("material|unknown"), size, *(figure_text(row[key]) for key in keys))
    return table


def _conclusion(result: UpdateResult) -> str:
    counts = _counts(result)
    done = tr("{added} added, {changed} changed, {retired} retired", **counts)
    values = {"number": result.number, "register": str(result.register), "counts": done}
    if result.undo and result.dry_run:
        return tr("Update {number} of {register} ({counts}) would be undone; nothing was written.", **values)
    if result.undo:
        return tr("Update {number} of {register} ({counts}) is undone.", **values)
    held = " " + tr("Held back: {conflicts} in conflict, {unclear} unclear.", **counts) if result.held else ""
    if not result.edits:
        return tr("Nothing to change in {register}.", **values) + held
    if result.dry_run:
        return tr("A dry run, so nothing was written. In {register} there would be {counts}.", **values) + held
    return tr("Update {number} of {register}: {counts}.", **values) + f"{held} " + tr("Take it back with --undo.")
