"""`geohydro report`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output


def command(
    file: options.File,
    target: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="A `.pdf`, `.xlsx` or `.dxf`.", show_default=False)
    ],
    language: Annotated[str, typer.Option("--lang", metavar="LANG", help="Such as en or el.")] = "en",
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Write the calculation book (`.pdf`), its tables (`.xlsx`) or the drawings (`.dxf`) of a designed project."""
    from geohydro.pipeline.report import write_report

    with command_output(as_json) as output:
        given = options.given(None, config, assignments)
        written = write_report(file, target, language, given, output.progress)
        output.result(
            f"Wrote {target}: {written.contents}.",
            *written.remarks,
            file=str(file),
            output=str(target),
            remarks=written.remarks,
        )
