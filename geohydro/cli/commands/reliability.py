"""`geohydro reliability`."""

from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, command_output
from geohydro.locale import tr

HELP = tr("Open random sets of outlets in a designed irrigation network, and find how often each hydrant is served.")


def command(
    file: options.File,
    draws: Annotated[
        int | None, typer.Option("--draws", metavar="N", help=tr("The setting reliability.draws."))
    ] = None,
    seed: Annotated[int | None, typer.Option("--seed", metavar="N", help=tr("The setting reliability.seed."))] = None,
    config: options.Config = None,
    assignments: options.Set = None,
    strict: options.Strict = False,
    as_json: options.Json = False,
) -> None:
    from geohydro.cli import summary
    from geohydro.pipeline.later_results import written_by
    from geohydro.pipeline.reliability import run

    flags = [f"reliability.{name}={value}" for name, value in (("draws", draws), ("seed", seed)) if value is not None]
    with command_output(as_json) as output:
        given = options.given(None, config, [*(assignments or ()), *flags])
        tables = written_by("reliability", run(file, given, output.progress))
        output.result(
            tr("On-demand reliability of {file}", file=str(file)),
            summary.figures_table(tables["gh_summary"]),
            *summary.findings_text(tables["gh_findings"]),
            **summary.as_values(file, "irrigation", tables),
        )
    if strict and summary.finding_counts(tables["gh_findings"])["error"]:
        raise typer.Exit(ERRORS_FOUND)
