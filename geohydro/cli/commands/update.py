"""`geohydro update`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, command_output
from geohydro.errors import refusal
from geohydro.locale import tr

HELP = tr("Carry a design into an asset register: add new assets, change attributes, and retire replaced pipes.")


def command(
    register: Annotated[
        Path, typer.Argument(metavar="REGISTER", help=tr("The utility's GeoPackage."), show_default=False)
    ],
    file: Annotated[Path | None, typer.Option("--from", metavar="FILE", help=tr("The designed project."))] = None,
    undo: Annotated[bool, typer.Option("--undo", help=tr("Take back the register's latest update."))] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help=tr("Show the difference, and write nothing."))] = False,
    config: options.Config = None,
    assignments: options.Set = None,
    strict: Annotated[
        bool, typer.Option("--strict", help=tr("Exit with 1 on a conflict or an unclear match."))
    ] = False,
    as_json: options.Json = False,
) -> None:
    from geohydro.cli import update_summary
    from geohydro.pipeline import update

    with command_output(as_json) as output:
        if undo == (file is not None):
            raise refusal(tr("An update needs either a design or --undo."), tr("Give one of --from FILE and --undo."))
        if file is None:
            result = update.undo(register, dry_run)
        else:
            result = update.run(register, file, options.given(None, config, assignments), dry_run, output.progress)
        output.result(*update_summary.as_text(result), **update_summary.as_values(result))
    if strict and result.held:
        raise typer.Exit(ERRORS_FOUND)
