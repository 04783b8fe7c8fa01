"""`geohydro report`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.language import chosen_language, reader_in
from geohydro.cli.output import command_output
from geohydro.locale import current_reader, reading, tr

HELP = tr("Write the calculation book (`.pdf`), its tables (`.xlsx`) or the drawings (`.dxf`) of a designed project.")


def command(
    context: typer.Context,
    file: options.File,
    target: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help=tr("A `.pdf`, `.xlsx` or `.dxf`."), show_default=False)
    ],
    language: Annotated[
        str | None,
        typer.Option(
            "--lang", metavar="LANG", help=tr("Such as en or el. Default: that of GEOHYDRO_LANG, or English.")
        ),
    ] = None,
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    from geohydro.pipeline.report import write_report

    with command_output(as_json) as output:
        if language is not None:
            context.with_resource(reading(reader_in(chosen_language(language))))
        given = options.given(None, config, assignments)
        written = write_report(file, target, current_reader().language, given, output.progress)
        output.result(
            tr("Wrote {file}: {contents}.", file=str(target), contents=written.contents),
            *written.remarks,
            file=str(file),
            output=str(target),
            remarks=written.remarks,
        )
