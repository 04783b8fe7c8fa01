"""`geohydro update`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import ERRORS_FOUND, command_output
from geohydro.errors import refusal


def command(
    register: Annotated[Path, typer.Argument(metavar="REGISTER", help="The utility's GeoPackage.", show_default=False)],
    file: Annotated[Path | None, typer.Option("--from", metavar="FILE", help="The designed project.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take back the register's latest update.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the difference, and write nothing.")] = False,
    config: options.Config = None,
    assignments: options.Set = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 on a conflict or an unclear match.")] = False,
    as_json: options.Json = False,
) -> None:
    """Carry a design into an asset register: add new assets, change attributes, and retire replaced pipes."""
    from geohydro.cli import update_summary
    from geohydro.pipeline import update

    with command_output(as_json) as output:
        if undo == (file is not None):
            raise refusal("An update needs either a design or --undo.", "Give one of --from FILE and --undo.")
        if file is None:
            outcome = update.undo(register, dry_run)
        else:
            outcome = update.run(register, file, options.given(None, config, assignments), dry_run, output.progress)
        output.result(*update_summary.as_text(outcome), **update_summary.as_values(outcome))
    if strict and outcome.held:
        raise typer.Exit(ERRORS_FOUND)
