"""`geohydro transient`: hands a stored design to the simulation, and stores what it finds."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from geohydro import fields
from geohydro.errors import InputError
from geohydro.pipeline.later_results import Amendment, amend, read_design_for
from geohydro.pipeline.vessels import Vessels
from geohydro.progress import Progress, part, silent
from geohydro.project.file import read_project
from geohydro.project.layers import in_users_names
from geohydro.project.result_tables import Tables
from geohydro.transient.api import simulate_transients
from geohydro.transient.designed_network import NODE_INPUTS, PIPE_INPUTS, DesignedNetwork

COMMAND = "transient"


def run(
    path: Path,
    given: Mapping[str, Any],
    events: Collection[str] = (),
    jobs: int | None = None,
    progress: Progress = silent,
) -> tuple[fields.System, Tables]:
    """Simulate the `events` at the nodes of those ids, or else the worst, and add the results to the project."""
    progress("read", 0.0)
    design = read_design_for(COMMAND, path, given)
    setup, drawing = design.project.setup, read_project(path, {})[1]
    vessels = Vessels(drawing.nodes, setup)
    network = DesignedNetwork.from_tables(
        _with_inputs(design.tables["gh_junctions"], "node_fid", drawing.nodes, NODE_INPUTS),
        _with_inputs(design.tables["gh_segments"], "pipe_fid", drawing.pipes, PIPE_INPUTS),
        design.tables,
        vessels.of(design.tables)["litres"],
        setup.settings,
        setup.lookup_tables,
    )
    try:
        results = simulate_transients(network, events, jobs, part(progress, 0.05, 0.9))
    except InputError as error:
        raise InputError(in_users_names(error.problems, design.project.sources)).within(path) from error
    progress("write", 0.9)
    tables = amend(COMMAND, design, Amendment(results.tables, results.findings, results.summary, revise=vessels.revise))
    progress("done", 1.0)
    return setup.settings.system, tables


def _with_inputs(results: pd.DataFrame, fid: str, drawn: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """A stored result table with some input fields of the drawn features, which its column `fid` points to."""
    inputs = drawn.set_index(drawn["fid"].astype(float)).reindex(index=results[fid], columns=names)
    return results.assign(**{name: inputs[name].to_numpy() for name in names})
