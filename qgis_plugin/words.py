"""English or Greek, chosen once when the plugin loads."""

from __future__ import annotations

from typing import Any, Mapping

_chosen = {"language": "en"}


def use(locale: str) -> None:
    _chosen["language"] = "el" if locale.lower().startswith("el") else "en"


def language() -> str:
    return _chosen["language"]


def tr(en: str, el: str) -> str:
    return el if language() == "el" else en


def worded(row: Mapping[str, Any], key: str) -> str:
    """A text of the engine's, which keeps the Greek under the same key with `_el` added."""
    return tr(row.get(key) or "", row.get(f"{key}_el") or row.get(key) or "")


def number(value: float | None, decimals: int = 0) -> str:
    if value is None:
        return "–"
    shown = f"{round(value, decimals) + 0:,.{decimals}f}"
    return tr(shown, shown.translate(str.maketrans(",.", ".,")))


def and_more(count: int) -> str:
    return tr("and {} more").format(number(count))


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


def counted(findings: Mapping[str, int]) -> str:
    if not any(findings.values()):
        return tr("No findings.")
    words = tr("Errors: {error}, warnings: {warning}, notes: {note}.")
    return words.format(**findings)


def remarks_of(result: Mapping[str, Any]) -> list[str]:
    """What a command has to say besides its result."""
    return [remark for key in ("remarks", "warnings", "notes") for remark in result.get(key) or ()]


def update_counts(result: Mapping[str, Any]) -> str:
    """The outcome of an update of a register."""
    if result["dry_run"] and result["changes"]:
        state = tr("Nothing is written yet.")
    elif not result["changes"]:
        state = tr("There is nothing to write.")
    else:
        state = tr("Undone.") if result["undo"] else tr("Written.")
    counts = tr("Added: {added}, changed: {changed}, retired: {retired}; conflicts: {conflicts}, unclear: {unclear}.")
    return f"{state} {counts.format(**result['counts'])}"
