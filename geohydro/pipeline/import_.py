"""A project from other people's data: read it, propose a mapping, convert it, and say what is left to mend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from pyproj import CRS

from geohydro.errors import refusal
from geohydro.exchange.gis import review
from geohydro.exchange.gis.convert import Converted, convert
from geohydro.exchange.gis.curves import curve_columns, gather_curves
from geohydro.exchange.gis.layer import Caution, SourceLayer
from geohydro.exchange.gis.propose import Proposal, propose, system_note
from geohydro.exchange.gis.provenance import write_origin
from geohydro.exchange.gis.sources import read_sources
from geohydro.locale import tr
from geohydro.pipeline.connectivity import Connectivity, check_connectivity, has_loops
from geohydro.progress import Progress, silent
from geohydro.project import geopackage as gpkg
from geohydro.project import limits
from geohydro.project.crs import parse_crs
from geohydro.project.file import atomic_write
from geohydro.project.mapping import readable, unit_of
from geohydro.project.stored_settings import read_project_settings
from geohydro.project.tabular.decoding import known_encoding
from geohydro.project.template import create_project
from geohydro.project.toml_files import as_toml
from geohydro.settings import Settings
from geohydro.settings.mapping import MAPPING_KEYS
from geohydro.settings.resolve import overlay, resolve

_PREAMBLE = """\
# Give this file to `geohydro import`, `design` or `update` with --config.
# What it leaves out is proposed again: to reject a column or a layer, give "" for it.
"""
"""It is English in every language, so that the same import always saves the same mapping file."""


@dataclass(frozen=True)
class Request:
    sources: Sequence[Path]
    given: Mapping[str, Any]
    crs: str | None = None
    encoding: str | None = None
    picks: Sequence[str] = ()
    """Each a layer's name, or `NAME=ROLE`."""
    hour: str | None = None
    """The design hour of an EPANET file."""


@dataclass(frozen=True)
class ImportResult:
    file: Path
    system: str
    crs: CRS
    counts: dict[str, int]
    notes: list[str]
    layers: list[dict[str, Any]] = field(default_factory=list)
    mapping: dict[str, Any] = field(default_factory=dict)
    mapping_file: Path | None = None
    connectivity: Connectivity | None = None
    """None after a dry run."""

    @property
    def warnings(self) -> list[str]:
        """Those of the notes that the user must look into."""
        return [note for note in self.notes if isinstance(note, Caution)]

    @property
    def mapping_text(self) -> str:
        return _PREAMBLE + as_toml(self.mapping) if self.mapping else ""


def run(request: Request, path: Path, dry_run: bool = False, progress: Progress = silent) -> ImportResult:
    """Import the sources into a new project at `path`, and save the mapping beside it."""
    if path.exists() and not dry_run:
        raise refusal(tr("The file exists."), tr("Name another, or delete it first."), path)
    if path.suffix.casefold() != ".gpkg":
        raise refusal(tr("A project is a GeoPackage."), tr("End its name with .gpkg."), path)
    crs = None if request.crs is None else parse_crs(request.crs)
    progress("read", 0.0)
    is_model = any(source.suffix.casefold() == ".inp" for source in request.sources)
    if request.hour is not None and not is_model:
        raise refusal(tr("Only an EPANET file has hours to choose from."), tr("Leave out {option.hour}."))
    result = (_from_model if is_model else _from_layers)(request, crs, path, dry_run, progress)
    if not dry_run:
        progress("check", 0.8)
        result = _with_connectivity(
            result, may_tighten=not is_model and "snap_m" not in (request.given.get("network") or {})
        )
    progress("done", 1.0)
    return result


def _encoding(request: Request) -> str:
    encoding = known_encoding(request.encoding) if request.encoding else ""
    if request.encoding and not encoding:
        message = tr("{encoding!r} is no known encoding.", encoding=request.encoding)
        raise refusal(message, tr("Give one such as cp1253, cp737 or utf-8."))
    return encoding


def _from_model(request: Request, crs: CRS | None, path: Path, dry_run: bool, progress: Progress) -> ImportResult:
    from geohydro.exchange.epanet import read_inp

    is_mapped = request.picks or any(key in request.given for key in MAPPING_KEYS)
    if len(request.sources) > 1 or is_mapped or request.given.get("system", "supply") != "supply":
        message = tr("An EPANET file is a whole supply network, and says what its values mean.")
        raise refusal(message, tr("Import it alone, with no mapping, {option.layer} or other {option.system}."))
    limits.file_within("MB in a table", request.sources[0])
    model = read_inp(request.sources[0], crs, _encoding(request), request.hour)
    setup = read_project_settings(None, path, overlay(model.settings, request.given))
    lookup_tables = {name: rows for name, rows in model.lookup_tables.items() if not request.given.get(name)}
    if not dry_run:
        progress("write", 0.6)
        create_project(
            path, model.crs, replace(setup, lookup_tables={**setup.lookup_tables, **lookup_tables}), model.layers
        )
    return ImportResult(path, "supply", model.crs, _counts(model.layers), list(model.warnings))


def _from_layers(request: Request, crs: CRS | None, path: Path, dry_run: bool, progress: Progress) -> ImportResult:
    found = read_sources(request.sources, _encoding(request), _texts(request.given.get("fields")))
    progress("map", 0.4)
    own = {key: value for key, value in request.given.items() if key not in MAPPING_KEYS}
    proposal, layers, notes = _converted(request, found, crs, request.given)
    if proposal.settings.system == "irrigation" and not request.given.get("system"):
        rows = {role: layer.rows for role, layer in layers.items()}
        if has_loops(rows, proposal.frame, resolve({"network": own.get("network")}).network.snap_m):
            proposal, layers, notes = _converted(request, found, crs, {**request.given, "system": "supply"})
            notes.insert(0, system_note("supply", tr("its pipes form loops once their ends are joined")))
    system, rows = proposal.settings.system, {role: layer.rows for role, layer in layers.items()}
    needed = review.settings_for(proposal, rows["pipes"], own, notes)
    setup = read_project_settings(None, path, overlay(own, needed) | {"system": system})
    tables = [layer for layer in found if system == "supply" and curve_columns(layer)]
    if system == "supply" and len(curves := gather_curves(rows, tables, proposal.settings)):
        given = setup.lookup_tables["curves"]
        curves = pd.concat([given, curves[~curves["curve"].isin(given["curve"])]], ignore_index=True)
        setup = replace(setup, lookup_tables={**setup.lookup_tables, "curves": curves})
    if system == "supply" and "nodes" in rows and setup.settings.assets.existing:
        nodes = rows["nodes"]
        nodes.loc[nodes["kind"].isin(["pump", "booster"]) & nodes["existing_plant"].isna(), "existing_plant"] = True
    described = _described(found, proposal, tables)
    left_out = [layer for layer, about in zip(found, described, strict=True) if not about["role"]]
    notes += [*_billing_notes(rows["pipes"], setup.settings), *review.device_notes(rows), *review.plan_notes(proposal)]
    notes += [*review.section_notes(rows["pipes"]), *review.unread_notes(proposal, left_out)]
    result = ImportResult(path, system, proposal.frame.crs, _counts(rows), notes, described, proposal.mapping | needed)
    if dry_run:
        return result
    progress("write", 0.6)
    with atomic_write(path) as draft:
        create_project(draft, proposal.frame.crs, setup, rows)
        with gpkg.transaction(draft) as db:
            write_origin(db, layers, proposal.mapping)
    return result


def _converted(
    request: Request, found: Sequence[SourceLayer], crs: CRS | None, given: Mapping[str, Any]
) -> tuple[Proposal, dict[str, Converted], list[str]]:
    drawn = [layer for layer in found if not curve_columns(layer)]
    picks = _picks(request.picks, found)
    picks = {name: use for name, use in picks.items() if name not in {x.name for x in found if x not in drawn}}
    proposal = propose(drawn, given, picks, crs)
    notes = list(proposal.notes)
    return proposal, convert(proposal, bool(given.get("dem")), notes), notes


def _billing_notes(pipes: pd.DataFrame, settings: Settings) -> list[str]:
    count = (pipes["dn_mm"].notna() & pipes["existing"].isna()).sum()
    if not count or settings.assets.existing or settings.assets.replace:
        return []
    return [
        tr(
            "Pipes with a size ({count:,}) are billed as new. If they are in the ground, set "
            "{setting.assets.existing} to true.",
            count=count,
        )
    ]


def _with_connectivity(result: ImportResult, may_tighten: bool) -> ImportResult:
    """Check how the written project is connected, add that to the result, and save the mapping."""
    found = check_connectivity(result.file, may_tighten)
    if found.snap_m is not None:
        note = tr(
            "Every pipe runs exactly from node to node, so {setting.network.snap_m} is set to {snap_m:g}: a node that "
            "lies close beside another pipe is not joined to it.",
            snap_m=found.snap_m,
        )
        result = replace(
            result,
            notes=[*result.notes, note],
            mapping=overlay(result.mapping, {"network": {"snap_m": found.snap_m}}),
        )
    saved = _save(result.mapping_text, result.file) if result.mapping else None
    return replace(result, notes=[*result.notes, *map(Caution, found.warnings)], connectivity=found, mapping_file=saved)


def _texts(values: Any) -> list[str]:
    if isinstance(values, Mapping):
        return [text for value in values.values() for text in _texts(value)]
    return [values] if isinstance(values, str) else []


def _picks(texts: Sequence[str], layers: Sequence[SourceLayer]) -> dict[str, str]:
    names = {layer.name for layer in layers}
    pairs = ((text, "") if text in names or "=" not in text else text.rsplit("=", 1) for text in texts)
    return {name.strip(): role.strip().casefold() for name, role in pairs}


def _counts(layers: Mapping[str, pd.DataFrame]) -> dict[str, int]:
    return {role: len(layers.get(role, ())) for role in ("pipes", "nodes", "areas")}


def _described(found: Sequence[SourceLayer], proposal: Proposal, curves: Sequence[SourceLayer]) -> list[dict[str, Any]]:
    """Each layer of the sources, with what became of it and of each of its columns."""
    taken, described = {one.layer.name: one for one in proposal.taken}, []
    for layer in found:
        about: dict[str, Any] = {"role": "", "fields": [], "unread": layer.columns, "hydraulic": []}
        if one := taken.get(layer.name):
            columns = proposal.columns(one)
            about = {
                "role": one.kind or one.role,
                "fields": [
                    {"field": name, "column": column, "unit": _unit(one.role, name, column, proposal.settings)}
                    for name, column in columns.items()
                    if name not in ("x", "y") or layer.shapes is None
                ],
                "unread": review.unread_columns(one, proposal),
                "hydraulic": review.hydraulic_columns(one, proposal),
            }
        elif layer in curves:
            columns = curve_columns(layer)
            about["fields"] = [{"field": name, "column": column, "unit": ""} for name, column in columns.items()]
            about |= {
                "role": "curves",
                "unread": [column for column in layer.columns if column not in columns.values()],
            }
        described.append(
            {"name": layer.name, "file": str(layer.file), "features": len(layer.cells), "columns": layer.columns}
            | about
        )
    return described


def _unit(role: str, name: str, column: str, settings: Settings) -> str:
    """The unit in which a column is read. A column of settings has one for pressures and one for flows."""
    declared, flow = readable(role, settings.system), "valve_flow_lps" if role == "nodes" else "set_flow_lps"
    held = {"setting": ["set_pressure_m", flow], "pressure_setting": ["set_pressure_m"], "flow_setting": [flow]}
    measured = [declared[own] for own in held.get(name, [name]) if own in declared and declared[own].unit]
    return "; ".join(unit_of(column, own, settings) or tr("{unit} (assumed)", unit=own.unit) for own in measured)


def _save(text: str, project: Path) -> Path:
    """Write the mapping beside the project, but never over a file that says something else."""
    for number in count(1):
        path = project.with_name(f"{project.stem}.mapping{f'-{number}' * (number > 1)}.toml")
        if not path.exists():
            with atomic_write(path) as draft:
                draft.write_text(text, "utf-8")
        if path.is_file() and path.read_text("utf-8", "replace") == text:
            break
    return path
