"""A small made-up utility: its register under Greek names, and the Shapefiles that it exports."""

import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import shapely

from geohydro.project import geopackage as gpkg
from tests.greek import EL
from tests.support import GREEK_GRID, ORIGIN, cli, write_dem

PIPES, HYDRANTS, TANKS = EL.PIPES, EL.HYDRANTS, EL.TANKS


def line(*points):
    return shapely.LineString(ORIGIN + points)


def point(x, y):
    return shapely.Point(ORIGIN + [x, y])  # noqa: RUF005


def layers():
    pipes = pd.DataFrame(
        [
            (EL.A_1, EL.AC, f"{EL.PHI}200", 10, EL.ACTIVE, EL.Liberty_St, 1974, line((0, 0), (200, 10), (400, 0))),
            (EL.A_2, EL.AC, f"{EL.PHI}150", 10, EL.ACTIVE, EL.Nicholas_St, None, line((400, 0), (800, 0))),
            (EL.A_3, "PVC", f"{EL.PHI}110", 10, EL.ACTIVE, EL.Mill_St, 1998, line((400, 300), (400, 0))),
            (EL.A_4, "HDPE", f"{EL.PHI}110", 10, EL.ACTIVE, EL.Mill_St, 2009, line((800, 0), (800, 250))),
            (EL.A_0, EL.AC, f"{EL.PHI}100", 10, EL.RETIRED, EL.Mill_St, 1961, line((400, 0), (400, 300))),
        ],
        columns=[EL.CODE, EL.MATERIAL, EL.DIAMETER, EL.ATM, EL.STATUS, EL.STREET, EL.YEAR, "geometry"],
    ).astype({EL.YEAR: "Int64", EL.ATM: float})
    hydrants = pd.DataFrame(
        {EL.CODE: [EL.Y1, EL.Y2, EL.Y3], "geometry": [point(400, 300), point(800, 0), point(800, 250)]}
    )
    tanks = pd.DataFrame({EL.NAME: [EL.D1], EL.LEVEL: [165.0], "geometry": [point(0, 0)]})
    return {PIPES: pipes, HYDRANTS: hydrants, TANKS: tanks}


def write_register(path, tables=None, crs=GREEK_GRID, **options):
    for name, rows in (tables or layers()).items():
        gpd.GeoDataFrame(rows, geometry="geometry", crs=GREEK_GRID).to_crs(crs).to_file(path, layer=name, **options)
    return path


def write_shapefiles(folder, names=("pipes", "hydrants", "tanks")):
    paths = [folder / f"{name}.shp" for name in names]
    for path, rows in zip(paths, layers().values(), strict=True):
        gpd.GeoDataFrame(rows, geometry="geometry", crs=GREEK_GRID).to_file(path, encoding="cp1253")
    return paths


def write_ground(path):
    return write_dem(path, lambda x, y: 110 - x / 100 - y / 200)


def edit(path, statement, *values):
    """Change a file as another program would."""
    with gpkg.transaction(path) as db:
        db.execute(statement, values)


def rows(path, query):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(query).fetchall()


def result(*arguments, status=0):
    """What a command tells a program."""
    return json.loads(cli(*arguments, "--json", status=status).splitlines()[-1])


def refused(*arguments):
    """The problems for which a command is refused, as a program is told them."""
    events = [json.loads(text) for text in cli(*arguments, "--json", status=2).splitlines() if text.startswith("{")]
    return events[-1]["problems"]
