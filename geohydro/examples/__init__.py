"""Example projects. The module of each system gives `write(path)`."""

from importlib import import_module
from pathlib import Path

from geohydro.errors import refusal
from geohydro.fields import SYSTEMS
from geohydro.locale import tr


def write_example(name: str, folder: Path) -> Path:
    """Write `folder/name.gpkg`, and its DEM beside it. Neither may exist."""
    if name not in SYSTEMS:
        message = tr("There is no example {name!r}.", name=name)
        raise refusal(message, tr("Choose one of {choices}.", choices=", ".join(SYSTEMS)))
    path = folder / f"{name}.gpkg"
    for file in (path, dem_of(path)):
        if file.exists():
            raise refusal(tr("The file exists."), tr("Name another folder, or delete it first."), file)
    import_module(f"{__name__}.{name}").write(path)
    return path


def dem_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}_dem.tif")
