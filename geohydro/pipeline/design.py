"""The main job: read, build the network, design it, write the results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, cast

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.cost.bill_rates import rate_problems
from geohydro.errors import InputError, Problem
from geohydro.fields import System
from geohydro.findings import Findings
from geohydro.locale import Text
from geohydro.network.build import build_network
from geohydro.network.levels import with_levels
from geohydro.network.model import Network
from geohydro.pipeline.places import place_findings
from geohydro.pipeline.rules import LOOKUP_TABLE, MIGRATED, drawing_findings
from geohydro.progress import Progress, part, silent
from geohydro.project.dem import open_dem
from geohydro.project.file import Project, read_project, write_results
from geohydro.project.layers import in_users_names
from geohydro.project.result_tables import Tables, tabulate
from geohydro.project.stored_settings import read_config, with_absolute_paths
from geohydro.results import DesignInputs, Figure, Results
from geohydro.settings.resolve import nested, overlay
from geohydro.works.blocks import block_problems

PathName = str | PathLike[str]
Check = Callable[[Network, DesignInputs], list[Problem]]


class Discipline(Protocol):
    """The module `design` of each system."""

    def check(self, network: Network, inputs: DesignInputs) -> list[Problem]:
        """Every reason why the network cannot be designed. It may have other faults, such as nodes with no level."""

    def design(self, network: Network, inputs: DesignInputs, progress: Progress) -> Results: ...


def discipline(system: System) -> Discipline:
    return cast(Discipline, import_module(f"geohydro.{system}.design"))


def given_settings(
    dem: PathName | None = None, config: PathName | None = None, settings: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The settings given for a run. The DEM overrides the single settings, and those override the settings file."""
    single = nested({**(settings or {}), **({} if dem is None else {"dem": Path(dem)})})
    return overlay({} if config is None else read_config(Path(config)), with_absolute_paths(single, Path.cwd()))


@dataclass(frozen=True)
class Job:
    """A project that passed every check."""

    project: Project
    network: Network
    inputs: DesignInputs
    findings: list[Findings]


@contextmanager
def prepared(
    path: Path, given: Mapping[str, Any], progress: Progress = silent, check: Check | None = None
) -> Iterator[Job]:
    """A project ready to design, with its DEM open; or a refusal that lists all that is wrong with it.

    `check` takes the place of the system's own check. A refusal, also one raised within the block, names layers and
    columns as the user's file does.
    """
    project = None
    try:
        with ExitStack() as stack:
            progress("read", 0.0)
            project, drawing, problems = read_project(path, given)
            settings, lookup_tables = project.setup.settings, project.setup.lookup_tables

            progress("network", 0.4)
            built = build_network(drawing, settings.network.snap_m)
            problems += built.problems
            terrain, dem_failed = None, False
            try:
                if settings.dem:
                    terrain = stack.enter_context(open_dem(path.parent / settings.dem, drawing.frame, settings.network))
            except InputError as error:
                problems, dem_failed = [*problems, *error.problems], True
            if built.network.links.empty:
                raise InputError(problems)

            progress("levels", 0.7)
            levelled = with_levels(built.network, terrain, settings.network)
            problems += [] if dem_failed else levelled.problems
            try:
                inputs = DesignInputs(
                    settings,
                    Catalogue.of(lookup_tables["catalogue"], lookup_tables["materials"], settings),
                    lookup_tables,
                )
            except InputError as error:
                raise InputError([*problems, *error.problems]) from error
            problems += [*block_problems(inputs), *rate_problems(inputs)]
            problems += (check or discipline(settings.system).check)(levelled.network, inputs)
            if problems:
                raise InputError(_distinct(problems))
            findings = drawing_findings(built, levelled, settings.network)
            findings += place_findings(drawing, levelled.network, terrain)
            findings += [LOOKUP_TABLE.overall(levelled.network, True, note=note) for note in project.setup.notes]
            findings += [MIGRATED.overall(levelled.network, True, note=note) for note in project.migration_notes]
            yield Job(project, levelled.network, inputs, findings)
    except InputError as error:
        named = in_users_names(error.problems, project.sources) if project else error.problems
        raise InputError(named).within(path) from error


def _distinct(problems: list[Problem]) -> list[Problem]:
    """Only the first problem of one field of a feature: a value that could not be read would be missed again."""
    first: dict[Any, Problem] = {}
    for problem in problems:
        first.setdefault(
            (problem.layer, problem.fid, problem.field) if problem.fid and problem.field else problem, problem
        )
    return list(first.values())


def compute(job: Job, progress: Progress = silent) -> Results:
    """The design of a job, in memory."""
    results = discipline(job.inputs.settings.system).design(job.network, job.inputs, progress)
    length, cost = results.network.link("gh_length_m"), results.network.link("gh_cost_eur")
    summary = [
        Figure("length_m", Text("Length of pipes"), length.sum(), "m"),
        Figure("pipes_eur", Text("Installed pipes"), pd.Series(cost).sum(min_count=1), "€"),
    ]
    if np.isnan(cost).any():
        unpriced = Text("Unpriced pipes, not in the cost")
        summary.append(Figure("unpriced_m", unpriced, length[np.isnan(cost)].sum(), "m"))
    return Results(job.network, job.findings, summary=summary).then(results)


def run(
    path: Path, given: Mapping[str, Any], copy: Path | None = None, progress: Progress = silent
) -> tuple[Project, Tables]:
    """Design a project and write the results into it, or into a `copy` of it."""
    with prepared(path, given, part(progress, 0.0, 0.25)) as job:
        tables = tabulate(compute(job, part(progress, 0.25, 0.8)), job.inputs.settings.system)
        progress("write", 0.8)
        write_results(job.project, tables, copy)
    progress("done", 1.0)
    return job.project, tables
