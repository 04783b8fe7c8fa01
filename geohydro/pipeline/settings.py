"""A project's settings, described so that a form can be made from them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from geohydro.errors import InputError
from geohydro.locale import Reader
from geohydro.pipeline.later_results import Amendment, amend, design_changes, read_design_for
from geohydro.pipeline.vessels import Vessels
from geohydro.project import geopackage as gpkg
from geohydro.project.file import design_state, read_project
from geohydro.project.fingerprint import fingerprint, layers_digest
from geohydro.project.layers import find_sources
from geohydro.project.migrations import migrate, opened_project
from geohydro.project.stored_settings import (
    file_keys,
    flat_settings,
    read_project_settings,
    write_meta,
    write_project_settings,
)
from geohydro.settings import Settings
from geohydro.settings.resolve import declared


def project_settings(path: Path, given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The settings of a project, after storing the `given` ones in it."""
    try:
        _drop_outdated_runs(path, given)
        is_current = bool(given) and design_state(path) == "current"
        with gpkg.transaction(path) if given else opened_project(path) as db:
            migrate(db)
            setup = read_project_settings(db, path, given)
            if given:
                stays_current = is_current and not design_changes(read_project_settings(db, path, {}), setup)
                write_project_settings(db, setup)
                if stays_current:  # a project of an earlier release has just gained the settings that it lacked
                    layers = layers_digest(db, find_sources(db, setup.settings))
                    write_meta(db, fingerprint=fingerprint(db, layers, setup.settings.system))
    except InputError as error:
        raise error.within(path) from error
    return describe(setup.settings)


def _drop_outdated_runs(path: Path, given: Mapping[str, Any]) -> None:
    """Empty the results of a later command whose settings are about to change, since they would no longer match.

    The bill is revised at once, since it holds the air vessels that the settings of `transient` ask for.
    """
    for command in given.keys() & {"transient", "reliability"}:
        with opened_project(path) as db:
            old, new = (getattr(read_project_settings(db, path, values).settings, command) for values in ({}, given))
        if old != new and design_state(path) == "current":
            design = read_design_for(command, path, {command: given[command]})
            vessels = Vessels(read_project(path, {})[1].nodes, design.project.setup)
            amend(command, design, Amendment(revise=vessels.revise if command == "transient" else None))


def describe(settings: Settings) -> list[dict[str, Any]]:
    """Each setting of the system: its value, default, labels, and the JSON Schema of its type."""
    values, files = flat_settings(settings), file_keys()
    return [
        {
            "key": key,
            "value": values[key],
            "default": to_jsonable_python(info.default),
            "section": section.label.say(),
            "section_el": section.label.say(Reader("el")),
            "title": info.json_schema_extra["label"].say(),
            "title_el": info.json_schema_extra["label"].say(Reader("el")),
            "help": info.json_schema_extra["help"].say(),
            "is_file": key in files,
            "schema": TypeAdapter(info.rebuild_annotation()).json_schema(),
            "unit": info.json_schema_extra["unit"],
            "unconfirmed": info.json_schema_extra["unconfirmed"],
        }
        for key, info, section in declared()
        if key in values
    ]
