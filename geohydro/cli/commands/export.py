"""`geohydro export`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import tr

HELP = tr("Write an input file: for EPANET if the system is pressurised, for SWMM if it is a sewer.")

_ENCODING = tr(
    "The file's code page, such as cp1253. The desktop EPANET and SWMM read that of Windows. Default: UTF-8."
)


def command(
    file: options.File,
    target: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.inp", help=tr("The file to write."))],
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help=_ENCODING)] = None,
    as_json: options.Json = False,
) -> None:
    from geohydro.pipeline.export import export

    with command_output(as_json) as output:
        exported = export(file, target, output.progress, encoding)
        sentences = [tr("Wrote {file} for {program}.", file=str(target), program=exported.program)]
        if not math.isnan(metres := exported.difference_m):
            sentences.append(
                tr("Its heads at {hour} are within {metres:.3f} m of ours.", hour=exported.hour, metres=metres)
                if exported.hour
                else tr("Its heads are within {metres:.3f} m of ours.", metres=metres)
            )
        output.result(
            " ".join(sentences),
            *(tr("Warning: {warning}", warning=warning) for warning in exported.warnings),
            file=str(target),
            program=exported.program,
            head_difference_m=exported.difference_m,
            warnings=exported.warnings,
        )
