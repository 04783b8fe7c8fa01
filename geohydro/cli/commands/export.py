"""`geohydro export`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output

_ENCODING = "The file's code page, such as cp1253. The desktop EPANET and SWMM read that of Windows. Default: UTF-8."


def command(
    file: options.File,
    target: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.inp", help="The file to write.")],
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help=_ENCODING)] = None,
    as_json: options.Json = False,
) -> None:
    """Write an input file: for EPANET if the system is pressurised, for SWMM if it is a sewer."""
    from geohydro.pipeline.export import export

    with command_output(as_json) as output:
        done = export(file, target, output.progress, encoding)
        when = f" at {done.hour}" * bool(done.hour)
        agreement = f" Its heads{when} are within {done.difference_m:.3f} m of ours."
        output.result(
            f"Wrote {target} for {done.program}." + agreement * (not math.isnan(done.difference_m)),
            *(f"Warning: {warning}" for warning in done.warnings),
            file=str(target),
            program=done.program,
            head_difference_m=done.difference_m,
            warnings=done.warnings,
        )
