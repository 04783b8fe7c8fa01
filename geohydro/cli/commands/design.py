"""`geohydro design`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, REFUSED, Output, command_output
from geohydro.errors import refusal
from geohydro.locale import tr

HELP = tr("Size the pipes whose `dn_mm` is empty, verify the others, and write the results into the project.")

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE", help=tr("One or more projects, GeoPackages."), show_default=False)
]
Copy = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="COPY", help=tr("Write into a copy; for several files, a folder.")),
]
Vary = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=A,B,C", help=tr("Compare the designs for these values, and write nothing.")),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, help=tr("Files or variants designed at one time."))
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help=tr("Design on this Dask cluster."))
]


def command(
    files: Files,
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    copy: Copy = None,
    varied: Vary = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    strict: options.Strict = False,
    as_json: options.Json = False,
) -> None:
    with command_output(as_json) as output:
        given = options.given(dem, config, assignments)
        if len(files) == 1 and copy and copy.is_dir():  # a pattern may match one file only
            copy = copy / files[0].name
        if len(files) == 1 and not varied and scheduler is None:
            errors = _design_one(output, files[0], given, copy)
        else:
            errors = _design_many(output, _tasks(files, given, copy, varied), jobs, scheduler)
    if strict and errors:
        raise typer.Exit(ERRORS_FOUND)


def _design_one(output: Output, file: Path, given: dict[str, Any], copy: Path | None) -> int:
    from geohydro.cli import summary
    from geohydro.pipeline.design import run

    project, tables = run(file, given, copy, output.progress)
    design = (copy or file, project.setup.settings.system, tables)
    output.result(*summary.as_text(*design), **summary.as_values(*design))
    return summary.finding_counts(tables["gh_findings"])["error"]


def _tasks(files: list[Path], given: dict[str, Any], copy: Path | None, varied: list[str] | None) -> list[Any]:
    from geohydro.pipeline.batch import Task, file_tasks, variant_tasks

    if not varied:
        return [Task(files[0], given, copy)] if len(files) == 1 else file_tasks(files, given, copy)
    if len(files) > 1:
        raise refusal(tr("--vary compares variants of one project."), tr("Name one file."))
    if copy:
        raise refusal(
            tr("--vary writes nothing, so it takes no -o."), tr("To keep a variant, design it with --set and -o.")
        )
    return variant_tasks(files[0], given, varied)


def _design_many(output: Output, tasks: list[Any], jobs: int | None, scheduler: str | None) -> int:
    from geohydro.cli import batch
    from geohydro.pipeline.batch import run_all

    if jobs and scheduler is not None:
        raise refusal(
            tr("--jobs counts local processes, and --scheduler uses a cluster's."), tr("Give only one of them.")
        )
    results = run_all(tasks, jobs or 1, scheduler, output.progress)
    output.result(*batch.as_text(tasks, results), **batch.as_values(tasks, results))
    if problems := batch.problems_text(tasks, results):
        print(*problems, sep="\n", file=sys.stderr)
        raise typer.Exit(REFUSED)
    return sum(result.findings["error"] for result in results)
