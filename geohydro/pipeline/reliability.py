"""On-demand reliability of a stored design."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geohydro.errors import refusal
from geohydro.irrigation.reliability import assess
from geohydro.irrigation.reliability_heads import BranchedNetwork, networks
from geohydro.locale import tr
from geohydro.pipeline.later_results import Amendment, amend, read_design_for
from geohydro.progress import Progress, part, silent
from geohydro.project.file import StoredDesign, read_project
from geohydro.project.result_tables import Tables

COMMAND = "reliability"


def run(path: Path, given: Mapping[str, Any], progress: Progress = silent) -> Tables:
    """Draw sets of open outlets in a designed irrigation project, and add what they show to its results."""
    progress("read", 0.0)
    design = read_design_for(COMMAND, path, given)
    found = assess(stored_networks(design), design.project.setup.settings.reliability, part(progress, 0.1, 0.85))
    progress("write", 0.85)
    results = {"gh_junctions": found.nodes, "gh_reliability_curves": found.curves}
    tables = amend(COMMAND, design, Amendment(results, found.findings, found.summary))
    progress("done", 1.0)
    return tables


def stored_networks(design: StoredDesign) -> list[BranchedNetwork]:
    """The networks of a design that have outlets to open."""
    path, setup = design.project.path, design.project.setup
    if setup.settings.system != "irrigation":
        message = tr("On-demand reliability is for irrigation, and this is not an irrigation project.")
        raise refusal(message, tr("Choose an irrigation project."), path)
    junctions = design.tables["gh_junctions"]
    accepted = read_project(path, {})[1].nodes.set_index("id")["accepted_deficit_m"]
    junctions = junctions.assign(accepted_deficit_m=accepted.reindex(junctions["id"]).to_numpy())
    tables = design.tables | {"gh_junctions": junctions}
    if found := [one for one in networks(tables, setup.settings) if one.outlets.any()]:
        return found
    remedy = tr("Set the kind of those nodes to hydrant: a fixed `{field.demand_lps}` is always drawn.")
    message = tr("The project has no outlet that could be opened.")
    raise refusal(message, remedy, path, layer=setup.settings.layers.nodes)
