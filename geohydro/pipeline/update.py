"""Carrying a design into an asset register in one transaction, and taking it back."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from geohydro.errors import InputError, Problem
from geohydro.exchange.gis.layer import object_array
from geohydro.locale import reference, tr
from geohydro.progress import Progress, silent
from geohydro.project import geopackage as gpkg
from geohydro.project.file import design_state, read_design
from geohydro.project.mapping import LIFECYCLE_COLUMNS, mappable
from geohydro.project.stored_settings import read_meta
from geohydro.project.tabular.pipe_labels import material_names
from geohydro.register import history
from geohydro.register.assets import Register, read_register
from geohydro.register.baseline import read_baseline
from geohydro.register.design_features import DesignFeatures, Values, read_design_features
from geohydro.register.field_writer import FieldWriter
from geohydro.register.history import Edit
from geohydro.register.matching import match
from geohydro.register.plan import HeldBack, Plan, Planner
from geohydro.register.replacement_costs import replacement_costs
from geohydro.settings.resolve import resolve


@dataclass(frozen=True)
class UpdateResult:
    register: Path
    dry_run: bool
    undo: bool = False
    number: int | None = None
    """The number of the update that was made or undone."""
    edits: list[Edit] = field(default_factory=list)
    held: list[HeldBack] = field(default_factory=list)
    replaced: list[Values] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """By the register's layer, its column for each of our fields."""


def run(
    path: Path, project: Path, given: Mapping[str, Any], dry_run: bool = False, progress: Progress = silent
) -> UpdateResult:
    """Update the register at `path` from a designed project. Of `given`, the mapping is that of the register."""
    resolve(given)
    progress("read", 0.0)
    is_project = path.is_file() and project.is_file() and path.samefile(project)
    if is_project and _holds_its_design(path):
        return UpdateResult(path, dry_run)
    design = read_design_features(read_design(project, {"registry": given.get("registry", {})}))
    materials = material_names(design.setup.lookup_tables["materials"].to_dict("records"))
    try:
        with gpkg.opened(path) if dry_run else gpkg.transaction(path) as db:
            progress("match", 0.4)
            if is_project and read_design(project).project.fingerprint != design.fingerprint:
                raise InputError([Problem(tr("The file was designed again meanwhile."), tr("Run the update again."))])
            register = read_register(db, path, design, given)
            _check_settings(design, register)
            plan = _plan(db, path, design, register, materials, is_project)
            progress("write", 0.8)
            is_written = plan.edits and not dry_run
            number = history.apply(db, plan.edits, project.name, design.fingerprint) if is_written else None
    except InputError as error:
        raise error.within(path) from error
    progress("done", 1.0)
    replaced = replacement_costs(plan, design, materials)
    notes = [*register.notes, *plan.notes, *_price_notes(design, replaced)]
    columns = {register_layer.layer.name: register_layer.columns for register_layer in register.register_layers}
    return UpdateResult(path, dry_run, False, number, plan.edits, plan.held, replaced, notes, columns)


def _holds_its_design(path: Path) -> bool:
    """An update makes the design in the register itself stale, so a repeat must be known before that is read."""
    with gpkg.opened(path) as db:
        fingerprint = read_meta(db).get("fingerprint")
        is_applied = any(fingerprint == applied for _, _, applied in history.updates_in_force(db))
    return is_applied and design_state(path) == "stale"


def _check_settings(design: DesignFeatures, register: Register) -> None:
    settings = design.setup.settings
    known = sorted(
        {*mappable("pipes", settings.system), *mappable("nodes", settings.system)}
        - {*LIFECYCLE_COLUMNS, "id", "x", "y"}
    )
    problems = [
        Problem(
            tr("The setting {setting.registry.attributes} cannot name {name!r}.", name=name),
            tr("The nearest is {name}.", name=get_close_matches(name, known, 1, 0)[0]),
        )
        for name in settings.registry.attributes
        if name not in known
    ]
    pipes = [register_layer.layer for register_layer in register.register_layers if register_layer.role == "pipes"]
    remedy = tr(
        "Mend the setting {setting.registry.inherit}; there are: {columns}.", columns=", ".join(pipes[0].columns)
    )
    problems += [
        Problem(tr("There is no such column."), remedy, layer=pipes[0].name, field=name)
        for name in settings.registry.inherit
        if not any(layer.column(name) not in (None, layer.key) for layer in pipes)
    ]
    if problems:
        raise InputError(problems)


def _plan(
    db: sqlite3.Connection,
    path: Path,
    design: DesignFeatures,
    register: Register,
    materials: Mapping[str, str],
    is_project: bool,
) -> Plan:
    settings, matches = design.setup.settings.registry, {}
    for role, features in design.features.items():
        shapes = design.frame.shapes_to_metres(object_array([feature.shape for feature in features]))
        matches[role] = match(features, shapes, register.assets[role], settings.tolerance_m)
    baseline = read_baseline(db, path, design, matches["pipes"], materials, is_project)
    writers = {
        h: FieldWriter(db, h, register.assets[h.role], register.settings, materials) for h in register.register_layers
    }
    plan = Planner(design, register, writers, baseline, path.name).plan(matches)
    plan.notes += [
        tr(
            "The register has no column for {field}, so it is not carried (see [fields]).",
            field=reference("field", name),
        )
        for name in settings.attributes
        if not any(writer.holds(name) for writer in writers.values())
    ]
    if not baseline.is_untouched and any(
        not baseline.values_at_design(feature, old[0]) for feature, old in plan.replaced
    ):
        plan.notes.append(
            tr(
                "The register was edited or copied after the design, and the project does not record what it held "
                "before: check that the retired pipes are still to be replaced."
            )
        )
    return plan


def _price_notes(design: DesignFeatures, replaced: list[Values]) -> list[str]:
    if not replaced:
        return []
    note = tr("The cost is that of the new pipes installed, without fittings or the removal of the old ones.")
    if not design.setup.settings.catalogue:
        note += " " + tr("The built-in prices are of February 2012, and some are our estimates.")
    return [note]


def undo(path: Path, dry_run: bool = False) -> UpdateResult:
    """Take back the latest update of a register that is not undone yet."""
    try:
        with gpkg.opened(path) if dry_run else gpkg.transaction(path) as db:
            number, edits = history.latest(db)
            if not dry_run:
                history.undo(db, number, edits)
    except InputError as error:
        raise error.within(path) from error
    return UpdateResult(path, dry_run, True, number, edits)
