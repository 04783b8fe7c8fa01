"""`geohydro import`."""

from pathlib import Path
from typing import Annotated

import typer

from geohydro.cli import options
from geohydro.cli.output import command_output
from geohydro.locale import tr

HELP = tr("Make a project from GIS layers, a drawing, tables or an EPANET file, and save the mapping beside it.")

_SOURCES = tr("Shapefiles, GeoJSON, KML, GeoPackages, SQLite, DXF, CSV or XLSX tables; or one EPANET file.")
_SYSTEM = tr("irrigation, supply or sewer. Default: told from the data.")
_CRS = tr(
    "The CRS that the sources were drawn in, where they state none or a wrong one; "
    "`local` for a plan in metres, `local-ft` for one in feet."
)
_LAYER = tr("Take this layer of a file that has several; ROLE is pipes, nodes, areas or a kind, such as valve.")
_ENCODING = tr("The code page of the sources' text, such as cp1253. Default: told from the text.")
_HOUR = tr(
    "Of an EPANET file: the design hour, such as 0 or 18:30 from its start. Default: that of the greatest demand."
)


def command(
    sources: Annotated[list[Path], typer.Argument(metavar="SOURCE...", help=_SOURCES, show_default=False)],
    file: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help=tr("The new project."), show_default=False)
    ],
    system: Annotated[str | None, typer.Option(metavar="S", help=_SYSTEM)] = None,
    crs: Annotated[str | None, typer.Option("--crs", metavar="CRS", help=_CRS)] = None,
    layers: Annotated[list[str] | None, typer.Option("--layer", metavar="NAME[=ROLE]", help=_LAYER)] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help=_ENCODING)] = None,
    hour: Annotated[str | None, typer.Option(metavar="H[:MM]", help=_HOUR)] = None,
    dem: options.Dem = None,
    config: options.Config = None,
    assignments: options.Set = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help=tr("Show the mapping, and write nothing."))] = False,
    as_json: options.Json = False,
) -> None:
    from geohydro.cli import import_summary
    from geohydro.pipeline.import_ import Request, run

    with command_output(as_json) as output:
        given = options.given(dem, config, assignments) | ({"system": system} if system else {})
        result = run(Request(sources, given, crs, encoding, layers or (), hour), file, dry_run, output.progress)
        output.result(*import_summary.as_text(result), **import_summary.as_values(result))
