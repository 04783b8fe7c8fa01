"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geohydro.locale import tr

File = Annotated[Path, typer.Argument(metavar="FILE", help=tr("The project, a GeoPackage."), show_default=False)]
Dem = Annotated[Path | None, typer.Option("--dem", metavar="TIF", help=tr("A raster of ground levels."))]
Config = Annotated[
    Path | None, typer.Option("--config", metavar="TOML", help=tr("Settings, over those in the project."))
]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help=tr("One setting, over all others."))]
Strict = Annotated[bool, typer.Option("--strict", help=tr("Exit with 1 if a finding is an error."))]
Json = Annotated[bool, typer.Option("--json", help=tr("Print progress and the outcome as JSON, one object to a line."))]


def given(dem: Path | None = None, config: Path | None = None, assignments: list[str] | None = None) -> dict[str, Any]:
    """The settings that the options give."""
    from geohydro.pipeline.design import given_settings
    from geohydro.settings.resolve import assignment

    return given_settings(dem, config, dict(map(assignment, assignments or ())))
