"""Projects as a user's own tools write them, and the command line as a user types it."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from rasterio.transform import Affine
from typer.testing import CliRunner

from geohydro.cli import app

DATA = Path(__file__).parents[1] / "data"
GREEK_GRID = "EPSG:2100"
# Here the Greek grid's scale is 1, so a drawn metre is a true one.
ORIGIN = np.array([680_200.0, 4_200_000.0])


def public_data(name):
    """A file among the public networks, which are not part of the project."""
    if not os.environ.get("GEOHYDRO_PUBLIC_DATA"):
        pytest.skip("GEOHYDRO_PUBLIC_DATA does not name the folder of public networks")
    return Path(os.environ["GEOHYDRO_PUBLIC_DATA"], name)


def node(id, x, y, kind=None, **fields):
    """A node at metres from `ORIGIN`."""
    return {"id": id, "kind": kind, **fields, "geometry": shapely.Point(ORIGIN + np.array([x, y]))}


def pipe(id, *points, **fields):
    """A pipe through points in metres from `ORIGIN`."""
    return {"id": id, **fields, "geometry": shapely.LineString(ORIGIN + np.array(points))}


def write_project(path, nodes, pipes, areas=None, crs=GREEK_GRID):
    """A GeoPackage made by plain geopandas from rows drawn on the Greek grid, and saved in `crs`."""
    for name, rows in (("nodes", nodes), ("pipes", pipes), ("areas", areas)):
        if rows is not None:
            layer = gpd.GeoDataFrame(pd.DataFrame(rows), geometry="geometry", crs=GREEK_GRID)
            layer.to_crs(crs).to_file(path, layer=name)
    return path


def write_dem(path, level, west=-200, south=-200, east=1200, north=1200, cell=10.0, **profile):
    """A DEM whose cells hold `level(x, y)`, in metres from `ORIGIN`."""
    x, y = np.meshgrid(np.arange(west, east, cell) + cell / 2, np.arange(north, south, -cell) - cell / 2)
    place = Affine(cell, 0, ORIGIN[0] + west, 0, -cell, ORIGIN[1] + north)
    layout = {"width": x.shape[1], "height": x.shape[0], "count": 1, "dtype": "float64", "crs": GREEK_GRID}
    with rasterio.open(path, "w", driver="GTiff", transform=place, **layout | profile) as raster:
        raster.write(np.broadcast_to(level(x, y), x.shape).astype(float), 1)
    return path


def cli(*arguments, status=0):
    """Run the command line in this process, check its exit status, and give all that it printed."""
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def command(*arguments, **options):
    """Run the command line as a process of its own."""
    words = [sys.executable, "-m", "geohydro", *map(str, arguments)]
    return subprocess.run(
        words, capture_output=True, encoding="utf-8", env={**os.environ, "PYTHONUTF8": "1"}, **options
    )


def sets(settings):
    """`--set` options for a dict of settings."""
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def read(path, layer, index=None):
    """A layer or table as GDAL reads it."""
    rows = gpd.read_file(path, layer=layer)
    return rows.set_index(index) if index else rows


def dump(path):
    """The whole content of a GeoPackage, as SQL."""
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return list(db.iterdump())
