"""A small made-up utility: its register under Greek names, and the Shapefiles that it exports."""

import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import shapely

from geohydro.project import geopackage as gpkg
from tests.support import GREEK_GRID, ORIGIN, cli, write_dem

PIPES, HYDRANTS, TANKS = "ΑΓΩΓΟΙ", "ΥΔΡΟΛΗΨΙΕΣ", "ΔΕΞΑΜΕΝΕΣ"


def line(*points):
    return shapely.LineString(ORIGIN + points)


def point(x, y):
    return shapely.Point(ORIGIN + [x, y])  # noqa: RUF005


def layers():
    pipes = pd.DataFrame(
        [
            ("Α-1", "Α/Τ", "Φ200", 10, "ΕΝΕΡΓΟΣ", "Ελευθερίας", 1974, line((0, 0), (200, 10), (400, 0))),
            ("Α-2", "Α/Τ", "Φ150", 10, "ΕΝΕΡΓΟΣ", "Αγίου Νικολάου", None, line((400, 0), (800, 0))),
            ("Α-3", "PVC", "Φ110", 10, "ΕΝΕΡΓΟΣ", "Μύλων", 1998, line((400, 300), (400, 0))),
            ("Α-4", "HDPE", "Φ110", 10, "ΕΝΕΡΓΟΣ", "Μύλων", 2009, line((800, 0), (800, 250))),
            ("Α-0", "Α/Τ", "Φ100", 10, "ΚΑΤΑΡΓΗΜΕΝΟΣ", "Μύλων", 1961, line((400, 0), (400, 300))),
        ],
        columns=["ΚΩΔΙΚΟΣ", "ΥΛΙΚΟ", "ΔΙΑΜΕΤΡΟΣ", "ΑΤΜ", "ΚΑΤΑΣΤΑΣΗ", "ΟΔΟΣ", "ΕΤΟΣ", "geometry"],
    ).astype({"ΕΤΟΣ": "Int64", "ΑΤΜ": float})
    hydrants = pd.DataFrame(
        {"ΚΩΔΙΚΟΣ": ["Υ1", "Υ2", "Υ3"], "geometry": [point(400, 300), point(800, 0), point(800, 250)]}
    )
    tanks = pd.DataFrame({"ΟΝΟΜΑ": ["Δ1"], "ΣΤΑΘΜΗ": [165.0], "geometry": [point(0, 0)]})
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
