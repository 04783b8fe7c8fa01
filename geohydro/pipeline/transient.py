"""Water hammer in a stored design, by the method of characteristics."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from geohydro import fields
from geohydro.errors import InputError
from geohydro.pipeline.later_results import Amendment, amend, read_for
from geohydro.pipeline.vessels import Vessels
from geohydro.progress import Progress, part, silent
from geohydro.project.file import read_project
from geohydro.project.layers import in_users_names
from geohydro.project.result_tables import Tables
from geohydro.transient.analysis import analyse
from geohydro.transient.checks import findings
from geohydro.transient.results import summary, tables
from geohydro.transient.stored import Stored

COMMAND = "transient"


def run(
    path: Path,
    given: Mapping[str, Any],
    events: Collection[str] = (),
    jobs: int | None = None,
    progress: Progress = silent,
) -> tuple[fields.System, Tables]:
    """Simulate the `events` at the nodes of those ids, or else the worst, and add the outcome to the project."""
    progress("read", 0.0)
    design = read_for(COMMAND, path, given)
    setup, drawing = design.project.setup, read_project(path, {})[1]
    vessels = Vessels(drawing.nodes, setup)
    litres = vessels.of(design.tables)["litres"]
    stored = Stored(design.tables, drawing.nodes, drawing.pipes, setup.settings, setup.lookup_tables, litres)
    try:
        found = analyse(stored, events, jobs, part(progress, 0.05, 0.9))
    except InputError as error:
        raise InputError(in_users_names(error.problems, design.project.sources)).within(path) from error
    progress("write", 0.9)
    made = tables(found, stored)
    results = made | {"gh_segments": made["gh_segments"].drop(columns="short")}
    checked = findings(found, made, stored, bool(events))
    written = amend(COMMAND, design, Amendment(results, checked, summary(made, stored), revise=vessels.revise))
    progress("done", 1.0)
    return setup.settings.system, written
