"""The summary that `import` prints: the mapping, the notes, and how well the pipes connect."""

from dataclasses import asdict, replace
from typing import Any

from rich import box
from rich.table import Table

from geohydro.cli.problems import grouped
from geohydro.cli.summary import system_name
from geohydro.locale import Text, tr
from geohydro.pipeline.connectivity import Connectivity
from geohydro.pipeline.import_ import ImportResult
from geohydro.project.crs import title

_MOST_KINDS = 10
_FEATURE_COUNTS = {
    "pipes": Text("{n:,} pipe", "{n:,} pipes"),
    "nodes": Text("{n:,} node", "{n:,} nodes"),
    "areas": Text("{n:,} area", "{n:,} areas"),
}


def as_values(result: ImportResult) -> dict[str, Any]:
    """The result, for a program."""
    connectivity = result.connectivity
    return {
        "file": str(result.file),
        "dry_run": connectivity is None,
        "system": result.system,
        "crs": ":".join(result.crs.to_authority() or [title(result.crs)]),
        "mapping": result.mapping,
        "mapping_toml": result.mapping_text,
        "mapping_file": result.mapping_file,
        "layers": result.layers,
        "counts": result.counts,
        "notes": result.notes,
        **({"gaps": [], "problems": []} if connectivity is None else asdict(connectivity)),
        "warnings": result.warnings,
    }


def as_text(result: ImportResult) -> list[Any]:
    """The result, for a person."""
    counts = ", ".join(_FEATURE_COUNTS[role].filled(n=count).say() for role, count in result.counts.items() if count)
    project = f"{result.file} ({system_name(result.system)}, {title(result.crs)}): {counts}"
    lines: list[Any] = [
        tr("Imported {project}.", project=project)
        if result.connectivity
        else tr("A dry run, so nothing was written. It would make {project}.", project=project)
    ]
    if result.layers:
        lines.append(_mapping_table(result.layers))
    for name, meanings in result.mapping.get("values", {}).items():
        words: dict[str, list[str]] = {}
        for own, ours in meanings.items():
            words.setdefault(_meaning(ours), []).append(own)
        lines += [f"{name}: {', '.join(own)} = {ours}" for ours, own in words.items()]
    if left := [layer["name"] for layer in result.layers if not layer["role"]]:
        lines.append(tr("Left out (take one with {option.layer}): {layers}.", layers=", ".join(left)))
    lines += [
        tr("Not read from {layer}: {columns}.", layer=layer["name"], columns=", ".join(layer["unread"]))
        for layer in result.layers
        if layer["role"] and layer["unread"]
    ]
    lines += [tr("Note: {note}", note=note) for note in result.notes if note not in result.warnings]
    lines += [tr("Warning: {warning}", warning=warning) for warning in result.warnings]
    if result.connectivity is None:
        return [*lines, *([f"\n{result.mapping_text}"] if result.mapping else [])]
    if result.mapping_file:
        lines.append(tr("The mapping is saved in {file}.", file=str(result.mapping_file)))
    return lines + _connectivity_text(result.connectivity, len(result.warnings))


def _meaning(ours: Any) -> str:
    if isinstance(ours, dict):
        return ", ".join(f"{name} {_meaning(value)}" for name, value in ours.items())
    return tr("value|empty") if ours == "" else str(ours).lower() if isinstance(ours, bool) else str(ours)


def _mapping_table(layers: list[dict[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for heading in (tr("Layer"), tr("Taken as"), tr("Column"), tr("Field"), tr("Unit")):
        table.add_column(heading, overflow="fold")
    for layer in (layer for layer in layers if layer["role"]):
        for at, mapped in enumerate(layer["fields"] or [{}]):
            first = ("", "") if at else (layer["name"], layer["role"])
            table.add_row(*first, *(mapped.get(key, "") for key in ("column", "field", "unit")))
    return table


def _connectivity_text(connectivity: Connectivity, warnings: int) -> list[str]:
    size = {"metres": connectivity.length_m, "n": connectivity.parts}
    network = (
        tr("{metres:,.0f} m of pipes in one connected network", **size)
        if connectivity.parts == 1
        else tr("{metres:,.0f} m of pipes in {n} separate parts", **size)
    )
    joints = tr("joined at {n:,} place along pipes", "joined at {n:,} places along pipes", n=connectivity.joints)
    lines = [f"{network}, {joints}." if connectivity.joints else f"{network}."]
    if gaps := [replace(gap, file=None) for gap in connectivity.gaps]:
        lines += [tr("Gaps: {count}.", count=len(gaps)), *grouped(gaps)]
    if problems := [replace(problem, file=None) for problem in connectivity.problems]:
        heading = tr("To mend before a design: {count} (`geohydro check --json` lists them all).", count=len(problems))
        return [*lines, heading, *grouped(problems, _MOST_KINDS)]
    if not warnings:
        return [*lines, tr("It is ready for `{action.design}`.")]
    if warnings == 1:
        return [*lines, tr("Nothing stops `{action.design}`, but look into the warning above first.")]
    return [*lines, tr("Nothing stops `{action.design}`, but look into the {n} warnings above first.", n=warnings)]
