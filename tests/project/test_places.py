"""Datum shifts, doubtful CRSs, local plans and other programs' PROJ databases."""

import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio.transform import Affine

from geohydro.project.crs import km_outside, parse_crs
from tests.support import GREEK_GRID, ORIGIN, cli, command, node, pipe, read, write_dem, write_project

CASE = Path(__file__).parents[1] / "cases" / "import" / "datum_shift"
NO_DATUM = "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=500000 +ellps=GRS80"
SHIFTED = f"{NO_DATUM} +towgs84=-199.87,74.79,246.62"
OWN_SHIFT = CRS(2100).to_wkt("WKT1_GDAL").replace('"7019"]],', '"7019"]],TOWGS84[-100,50,200,0,0,0,0],')
NODES = [node("S", 0, 0, "source", head_m=260), node("H", 300, 0, "hydrant")]
PIPES = [pipe("P", (0, 0), (300, 0))]


def rules(path):
    return set(read(path, "gh_findings")["rule"])


def ground(path):
    return read(path, "nodes", "id")["gh_ground_m"]


def imported(tmp_path, crs):
    path = tmp_path / "p.gpkg"
    said = cli("import", CASE / "nodes.csv", CASE / "pipes.csv", "--dem", CASE / "dem.tif", "--crs", crs, "-o", path)
    cli("design", path)
    return path, said


def test_a_crs_keeps_its_own_datum_shift(tmp_path):
    path, _ = imported(tmp_path, SHIFTED)
    assert ground(path)["S"] == pytest.approx(200.0, abs=0.005)
    assert "crs_ballpark" not in rules(path)


def test_a_shift_beside_an_epsg_code_is_the_one_used(tmp_path):
    path, _ = imported(tmp_path, OWN_SHIFT)
    with rasterio.open(CASE / "dem.tif") as dem:
        place = Transformer.from_crs(f"{NO_DATUM} +towgs84=-100,50,200", dem.crs, always_xy=True).transform(4e5, 43e5)
        column, row = ~dem.transform * place
        cells = dem.read(1).astype(float)
    # The made-up ground is a plane.
    level = cells[0, 0] + (column - 0.5) * (cells[0, 1] - cells[0, 0]) + (row - 0.5) * (cells[1, 0] - cells[0, 0])
    assert abs(level - 200) > 1
    assert ground(path)["S"] == pytest.approx(level, abs=0.02)


def test_a_ballpark_transformation_to_the_dem_is_a_warning(tmp_path):
    path, said = imported(tmp_path, NO_DATUM)
    found = read(path, "gh_findings", "rule").loc["crs_ballpark"]
    assert found["severity"] == "warning"
    assert "the DEM" in found["message"]
    assert "ballpark transformation" in said


def test_a_dem_keeps_its_own_datum_shift(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 200 + 0.05 * x, crs=SHIFTED)
    path = write_project(tmp_path / "p.gpkg", NODES, PIPES, crs="EPSG:4326")
    cli("design", path, "--dem", dem, "--set", "system=irrigation")
    assert ground(path).tolist() == pytest.approx([200, 215], abs=0.01)


def test_a_ballpark_transformation_between_layers_is_a_warning(tmp_path):
    levelled = [one | {"ground_m": 200} for one in NODES]
    path = write_project(tmp_path / "p.gpkg", None, PIPES)
    gpd.GeoDataFrame(levelled, crs=NO_DATUM).to_file(path, layer="nodes", engine="fiona")
    assert "ballpark transformation" in cli("import", path, "-o", tmp_path / "imported.gpkg")
    cli("design", path, "--set", "system=irrigation")
    assert "the layer nodes" in read(path, "gh_findings", "rule").loc["crs_ballpark", "message"]


def test_a_shapefile_with_no_datum_is_not_given_one(tmp_path):
    gpd.GeoDataFrame(PIPES, crs=NO_DATUM).to_file(tmp_path / "pipes.shp", engine="fiona")
    gpd.GeoDataFrame(NODES, crs=NO_DATUM).to_file(tmp_path / "nodes.shp", engine="fiona")
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 200.0)
    said = cli("import", tmp_path / "pipes.shp", tmp_path / "nodes.shp", "--dem", dem, "-o", tmp_path / "p.gpkg")
    assert "ballpark transformation" in said


@pytest.mark.parametrize(("north", "warned"), [(0, False), (-3_000_000, True)])
def test_coordinates_far_outside_the_area_of_the_crs_are_a_warning(tmp_path, north, warned):
    nodes = [node("S", 0, north, "source", head_m=60, ground_m=10), node("H", 300, north, "hydrant", ground_m=10)]
    path = write_project(tmp_path / "p.gpkg", nodes, [pipe("P", (0, north), (300, north))])
    cli("design", path, "--set", "system=irrigation")
    assert ("crs_outside_area" in rules(path)) == warned


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude", "km"),
    [
        (GREEK_GRID, 23.7, 38.0, 0),
        (GREEK_GRID, 24.0, 43.75, 222),  # two degrees north of its area
        ("EPSG:3460", -179.5, -17.0, 0),  # Fiji's area spans the 180th meridian
        ("EPSG:3460", 170.81, -17.0, 639),
    ],
)
def test_the_distance_from_the_area_of_a_crs(crs, longitude, latitude, km):
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(longitude, latitude)
    assert km_outside(CRS(crs), x, y) == pytest.approx(km, abs=1)


def local_dem(path, crs, cell):
    """Made-up ground that rises 1 m to each cell eastward, from 10 m at x = 0."""
    layout = {"width": 9, "height": 3, "count": 1, "dtype": "float32", "crs": crs.to_wkt()}
    with rasterio.open(path, "w", transform=Affine(cell, 0, -cell / 2, 0, -cell, 1.5 * cell), **layout) as raster:
        raster.write(np.tile(np.arange(10, 19, dtype="float32"), (3, 1)), 1)
    return path


@pytest.mark.parametrize(("name", "metres"), [("local", 1), ("local-ft", 0.3048), ("LOCAL_US-FT", 1200 / 3937)])
def test_a_local_plan_may_be_in_feet(tmp_path, name, metres):
    (tmp_path / "nodes.csv").write_text("id,x,y,kind,head_m\nS,0,0,source,80\nH,400,0,hydrant,\n")
    (tmp_path / "pipes.csv").write_text("id,from_node,to_node\nP,S,H\n")
    dem, path = local_dem(tmp_path / "dem.tif", parse_crs("local"), 100), tmp_path / "p.gpkg"
    cli("import", tmp_path / "nodes.csv", tmp_path / "pipes.csv", "--crs", name, "--dem", dem, "-o", path)
    cli("design", path)
    assert read(path, "pipes")["gh_length_m"][0] == pytest.approx(400 * metres, rel=1e-9)
    assert ground(path)["H"] == pytest.approx(10 + 4 * metres, abs=1e-4)


def test_an_unknown_unit_of_a_plan_is_refused(tmp_path):
    assert "local-ft" in cli("new", tmp_path / "p.gpkg", "--system", "sewer", "--crs", "local-yards", status=2)


def test_heights_with_no_unit_on_a_plan_in_feet_are_a_warning(tmp_path):
    feet, path = parse_crs("local-ft"), tmp_path / "p.gpkg"
    for layer, rows in (("nodes", NODES), ("pipes", PIPES)):
        drawn = gpd.GeoDataFrame(rows, crs=feet)
        drawn.set_geometry(shapely.transform(drawn.geometry, lambda xy: xy - ORIGIN)).to_file(path, layer=layer)
    cli("design", path, "--dem", local_dem(tmp_path / "dem.tif", feet, 100), "--set", "system=irrigation")
    assert "dem_unit" in rules(path)
    cli("design", path, "--set", "network.dem_unit=ft")
    assert "dem_unit" not in rules(path)
    assert ground(path)["H"] == pytest.approx(13 * 0.3048)


@pytest.mark.parametrize("variable", ["PROJ_LIB", "PROJ_DATA"])
@pytest.mark.slow
def test_another_programs_proj_database_does_no_harm(tmp_path, monkeypatch, variable):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 200 + 0.05 * x)
    source = write_project(tmp_path / "source.gpkg", NODES, PIPES, crs="EPSG:32634")
    with closing(sqlite3.connect(tmp_path / "proj.db")) as db:
        db.executescript(
            "CREATE TABLE metadata (key, value); INSERT INTO metadata VALUES"
            " ('DATABASE.LAYOUT.VERSION.MAJOR', 1), ('DATABASE.LAYOUT.VERSION.MINOR', 0)"
        )
    monkeypatch.setenv(variable, str(tmp_path))
    for arguments in (["import", source, "--dem", dem, "-o"], ["design"]):
        done = command(*arguments, tmp_path / "p.gpkg")
        assert (done.returncode, done.stderr) == (0, "")
    monkeypatch.delenv(variable)
    assert ground(tmp_path / "p.gpkg").tolist() == pytest.approx([200, 215], abs=0.01)
    assert "crs_ballpark" not in rules(tmp_path / "p.gpkg")
