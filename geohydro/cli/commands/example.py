"""`geohydro example`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="irrigation, supply or sewer.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    as_json: options.Json = False,
) -> None:
    """Write an example project, ready to design."""
    from geohydro.examples import write_example

    with command_output(as_json) as output:
        file = write_example(name, folder)
        output.result(f"Wrote {file}, ready for `geohydro design`.", file=str(file))
