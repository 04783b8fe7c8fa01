"""`geohydro new`."""

from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import tr

HELP = tr("Make an empty project, with its fields, value lists and styles.")


def command(
    file: options.File,
    system: Annotated[str, typer.Option(metavar="S", help=tr("irrigation, supply or sewer."))],
    crs: Annotated[
        str,
        typer.Option(
            "--crs", metavar="CRS", help=tr("Such as EPSG:2100; `local` for a plan in metres, `local-ft` in feet.")
        ),
    ],
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    as_json: options.Json = False,
) -> None:
    from geohydro.project.crs import parse_crs
    from geohydro.project.stored_settings import read_project_settings
    from geohydro.project.template import create_project

    with command_output(as_json) as output:
        setup = read_project_settings(None, file, options.given(dem, config, assignments) | {"system": system})
        create_project(file, parse_crs(crs), setup)
        output.result(
            tr("Made {file}. Draw its pipes and nodes, then run `{action.design}`.", file=str(file)), file=str(file)
        )
