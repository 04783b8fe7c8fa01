"""`geohydro example`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import tr

HELP = tr("Write an example project, ready to design.")


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=tr("irrigation, supply or sewer."))],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help=tr("Where to write it."))],
    as_json: options.Json = False,
) -> None:
    from geohydro.examples import write_example

    with command_output(as_json) as output:
        file = write_example(name, folder)
        output.result(tr("Wrote {file}, ready for `{action.design}`.", file=str(file)), file=str(file))
