"""An import in one screen."""

from dataclasses import asdict, replace
from typing import Any

from rich import box
from rich.table import Table

from geohydro.cli.problems import grouped
from geohydro.pipeline.connectivity import Connectivity
from geohydro.pipeline.import_ import ImportResult
from geohydro.project.crs import title

_MOST_KINDS = 10


def as_values(outcome: ImportResult) -> dict[str, Any]:
    """The outcome, for a program."""
    connectivity = outcome.connectivity
    return {
        "file": str(outcome.file),
        "dry_run": connectivity is None,
        "system": outcome.system,
        "crs": ":".join(outcome.crs.to_authority() or [title(outcome.crs)]),
        "mapping": outcome.mapping,
        "mapping_toml": outcome.mapping_text,
        "mapping_file": outcome.mapping_file,
        "layers": outcome.layers,
        "counts": outcome.counts,
        "notes": outcome.notes,
        **({"gaps": [], "problems": []} if connectivity is None else asdict(connectivity)),
        "warnings": outcome.warnings,
    }


def as_text(outcome: ImportResult) -> list[Any]:
    """The outcome, for a person."""
    counts = ", ".join(f"{count:,} {role}" for role, count in outcome.counts.items() if count)
    about = f"{outcome.file} ({outcome.system}, {title(outcome.crs)}): {counts}."
    lines: list[Any] = [
        f"Imported {about}" if outcome.connectivity else f"A dry run, so nothing was written. It would make {about}"
    ]
    if outcome.layers:
        lines.append(_mapping_table(outcome.layers))
    for name, meanings in outcome.mapping.get("values", {}).items():
        words: dict[str, list[str]] = {}
        for own, ours in meanings.items():
            words.setdefault(_meaning(ours), []).append(own)
        lines += [f"{name}: {', '.join(own)} = {ours}" for ours, own in words.items()]
    if left := [layer["name"] for layer in outcome.layers if not layer["role"]]:
        lines.append(f"Left out (take one with --layer): {', '.join(left)}.")
    lines += [
        f"Not read from {layer['name']}: {', '.join(layer['unread'])}."
        for layer in outcome.layers
        if layer["role"] and layer["unread"]
    ]
    lines += [f"Note: {note}" for note in outcome.notes if note not in outcome.warnings]
    lines += [f"Warning: {warning}" for warning in outcome.warnings]
    if outcome.connectivity is None:
        return [*lines, *([f"\n{outcome.mapping_text}"] if outcome.mapping else [])]
    if outcome.mapping_file:
        lines.append(f"The mapping is saved in {outcome.mapping_file}.")
    return lines + _survey_text(outcome.connectivity, len(outcome.warnings))


def _meaning(ours: Any) -> str:
    if isinstance(ours, dict):
        return ", ".join(f"{name} {_meaning(value)}" for name, value in ours.items())
    return "empty" if ours == "" else str(ours).lower() if isinstance(ours, bool) else str(ours)


def _mapping_table(layers: list[dict[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for heading in ("Layer", "Taken as", "Column", "Field", "Unit"):
        table.add_column(heading, overflow="fold")
    for layer in (layer for layer in layers if layer["role"]):
        for at, mapped in enumerate(layer["fields"] or [{}]):
            first = ("", "") if at else (layer["name"], layer["role"])
            table.add_row(*first, *(mapped.get(key, "") for key in ("column", "field", "unit")))
    return table


def _survey_text(connectivity: Connectivity, warnings: int) -> list[str]:
    parts = "one connected network" if connectivity.parts == 1 else f"{connectivity.parts} separate parts"
    joints = f", joined at {connectivity.joints:,} places along pipes" if connectivity.joints else ""
    lines = [f"{connectivity.length_m:,.0f} m of pipes in {parts}{joints}."]
    if connectivity.gaps:
        lines += [f"Gaps: {len(connectivity.gaps)}.", *grouped([replace(gap, file=None) for gap in connectivity.gaps])]
    if connectivity.problems:
        lines.append(f"To mend before a design: {len(connectivity.problems)} (`geohydro check --json` lists them all).")
        return lines + grouped([replace(problem, file=None) for problem in connectivity.problems], _MOST_KINDS)
    if warnings:
        which = "the warning" if warnings == 1 else f"the {warnings} warnings"
        return [*lines, f"Nothing stops `geohydro design`, but look into {which} above first."]
    return [*lines, "It is ready for `geohydro design`."]
