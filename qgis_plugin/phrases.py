"""Names and sentences that several parts of the plugin show."""

from __future__ import annotations

from typing import Any, Mapping

from .messages import number, tr


def and_more(count: int) -> str:
    return tr("and {count} more", count=number(count))


def systems() -> dict[str, str]:
    return {
        "irrigation": tr("Irrigation"),
        "supply": tr("Town supply"),
        "sewer": tr("Sewers"),
    }


def step_name(step: str) -> str:
    """What the engine is doing. A step that is not listed keeps the engine's own word."""
    steps = {
        "read": tr("reading the layers"),
        "network": tr("building the network"),
        "levels": tr("ground levels"),
        "flows": tr("flows"),
        "sizes": tr("sizing"),
        "water hammer": tr("water hammer"),
        "profile and fittings": tr("profile and fittings"),
        "demand": tr("demand"),
        "scenarios": tr("scenarios"),
        "manholes": tr("manholes"),
        "works": tr("works and bill"),
        "map": tr("mapping"),
        "match": tr("matching"),
        "check": tr("checking"),
        "fire flow": tr("fire flow"),
        "steady state": tr("steady state"),
        "air vessels": tr("charging the air vessels"),
        "events": tr("simulating the events"),
        "size vessels": tr("sizing the air vessels"),
        "plots": tr("recording the worst events"),
        "draws": tr("random sets of outlets"),
        "curves": tr("curves"),
        "tables": tr("tables"),
        "plan": tr("plan"),
        "sections": tr("long sections"),
        "book": tr("book"),
        "export": tr("exporting"),
        "write": tr("writing"),
        "done": tr("finishing"),
    }
    return steps.get(step, step)


def finding_counts(findings: Mapping[str, Any]) -> str:
    if not any(findings.values()):
        return tr("No findings.")
    return tr("Errors: {error}, warnings: {warning}, notes: {note}.", **findings)


def remarks_of(result: Mapping[str, Any]) -> list[str]:
    """The remarks, warnings and notes in the result of a command."""
    return [remark for key in ("remarks", "warnings", "notes") for remark in result.get(key) or ()]


def update_counts(result: Mapping[str, Any]) -> str:
    """Whether an update of a register was written, and how many assets it touches."""
    if result["dry_run"] and result["changes"]:
        state = tr("Nothing is written yet.")
    elif not result["changes"]:
        state = tr("There is nothing to write.")
    else:
        state = tr("Undone.") if result["undo"] else tr("Written.")
    counts = tr(
        "Added: {added}, changed: {changed}, retired: {retired}; conflicts: {conflicts}, unclear: {unclear}.",
        **result["counts"],
    )
    return f"{state} {counts}"
