"""Levels from rasters, against surfaces whose levels are known."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from rasterio.windows import Window

import geohydro
from geohydro.network.frame import Frame
from geohydro.project.dem import open_dem
from geohydro.settings.common import NetworkSettings
from tests.support import GREEK_GRID, ORIGIN, node, pipe, write_dem, write_project

pytestmark = pytest.mark.filterwarnings("ignore:Use `@` matmul")  # which older releases of affine lack

FRAME = Frame.around(CRS(GREEK_GRID), *ORIGIN)
NORTH_UP = Affine(10, 0, ORIGIN[0], 0, -10, ORIGIN[1])


def plane(x, y):
    return 100 + 0.03 * x - 0.02 * y


def write_cells(path, cells, place=NORTH_UP, crs=GREEK_GRID, units=None, scale=1.0, **profile):
    cells = np.asarray(cells)
    layout = {"width": cells.shape[1], "height": len(cells), "count": 1, "dtype": cells.dtype}
    with rasterio.open(path, "w", driver="GTiff", transform=place, crs=crs, **layout | profile) as raster:
        raster.write(cells, 1)
        raster.units, raster.scales = [units] * raster.count, [scale] * raster.count
    return path


@contextmanager
def dem_at(path, **settings):
    with open_dem(path, FRAME, NetworkSettings(**settings)) as dem:
        yield dem


def levels(path, points, **settings):
    """At metres from `ORIGIN`."""
    with dem_at(path, **settings) as dem:
        return dem.levels(FRAME.to_metres(ORIGIN + np.array(points, float)))


def highest(path, *shapes):
    with dem_at(path) as dem:
        return dem.highest(shapely.transform(np.array(shapes), lambda xy: FRAME.to_metres(ORIGIN + xy)))


def middle(*points):
    return pytest.approx(list(points), abs=1e-4, nan_ok=True)


GRIDS = {
    "square": (GREEK_GRID, Affine.scale(2, -2)),
    "oblong": (GREEK_GRID, Affine.scale(7, -2)),
    "south up": (GREEK_GRID, Affine.scale(2, 3)),
    "rotated": (GREEK_GRID, Affine(2.4, 1.2, 0, 1.8, -1.6, 0)),
    "degrees": ("EPSG:4326", Affine.scale(3e-5, -3e-5)),
    "web mercator": ("EPSG:3857", Affine.scale(3, -3)),
    "feet": ("+proj=utm +zone=35 +datum=WGS84 +units=us-ft", Affine.scale(7, -7)),
}


@pytest.mark.parametrize("grid", GRIDS)
def test_a_plane_is_read_exactly_across_the_windows(tmp_path, grid):
    crs, cell = GRIDS[grid]
    to_grid = Transformer.from_crs(GREEK_GRID, crs, always_xy=True)
    place = Affine.translation(*to_grid.transform(*ORIGIN)) * cell * Affine.translation(-512, -512)
    x, y = to_grid.transform(*(place * tuple(np.meshgrid(*[np.arange(560) + 0.5] * 2))), direction="INVERSE")
    path = write_cells(tmp_path / "a.tif", plane(x - ORIGIN[0], y - ORIGIN[1]), place, crs)
    points = np.random.default_rng(1).normal(0, 8, (2000, 2))
    assert levels(path, points) == pytest.approx(plane(*points.T), abs=1e-3)
    assert highest(path, shapely.box(-40, -30, 25, 20)) == pytest.approx([plane(25, -30)], abs=1e-3)


def test_levels_are_bilinear_and_reach_the_very_edge(tmp_path):
    path = write_cells(tmp_path / "a.tif", [[10.0, 20.0], [30.0, 80.0]])
    assert levels(path, [(5, -5), (10, -10), (7.5, -12.5)]) == middle(10, 35, 35)
    assert levels(path, [(0, 0), (20, -20), (10, 0), (20, -10)]) == middle(10, 80, 15, 50)
    assert levels(path, [(-0.1, -5), (5, -20.1), (1e7, 1e7)]) == middle(np.nan, np.nan, np.nan)


@pytest.mark.parametrize(
    ("kind", "void", "declared", "settings"),
    [
        ("float32", -9999, -9999, {}),
        ("float32", np.nan, np.nan, {}),
        ("int16", 0, 0, {}),
        ("uint8", 255, 255, {}),
        *(("float32", void, None, {}) for void in (np.nan, -9999, -999, -3.4e38, 3.4e38, 0)),
        ("int16", -32768, None, {}),
        ("uint16", 65535, None, {}),
        ("int16", -32768, -9999, {}),
        ("float32", -99.9, None, {"dem_nodata": -99.9}),
    ],
)
def test_no_data_is_never_a_level_nor_part_of_one(tmp_path, kind, void, declared, settings):
    path = write_cells(tmp_path / "a.tif", np.array([[40, 40, void], [40, 40, 40]], kind), nodata=declared)
    assert levels(path, [(25, -5), (19.9, -5), (21, -10.1)], **settings) == middle(np.nan, 40, 40)


def test_zero_beside_a_shore_is_the_sea(tmp_path):
    cells = np.array([[3, 1, 0, 0]], "float32")
    assert levels(write_cells(tmp_path / "a.tif", cells), [(20, -5), (35, -5)]) == middle(0.5, 0)
    declared = write_cells(tmp_path / "b.tif", cells, nodata=0)
    assert levels(declared, [(35, -5)]) == middle(np.nan)
    assert levels(declared, [(35, -5)], dem_nodata=-9999) == middle(0)


def test_a_zero_fill_on_high_ground_is_not_blended_in_when_the_dem_has_a_shore_too(tmp_path):
    path = write_cells(tmp_path / "a.tif", np.array([[0, 1, 40, 80, 80, 0, 0]], "float32"))
    assert levels(path, [(5, -5), (49, -5), (51, -5)]) == middle(0, 80, np.nan)


@pytest.mark.parametrize(
    ("cell", "profile", "settings", "expected"),
    [
        (np.float32(100), {"units": "ft"}, {}, 30.48),
        (np.float32(100), {"crs": "EPSG:2100+8228"}, {}, 30.48),
        (np.float32(100), {}, {"dem_unit": "ft"}, 30.48),
        (np.float32(100), {"units": "ft"}, {"dem_unit": "m"}, 100),
        (np.int16(4250), {"units": "cm"}, {}, 42.5),
        (np.int16(4250), {"units": "Decimetres"}, {}, 425),
        (np.int16(9999), {"scale": 0.1}, {}, 999.9),
        (np.uint16(32767), {"scale": 0.01}, {}, 327.67),
        (np.uint16(65535), {"scale": 0.01}, {}, np.nan),
        (np.int16(-12), {}, {}, -12),
    ],
)
def test_heights_become_metres(tmp_path, cell, profile, settings, expected):
    path = write_cells(tmp_path / "a.tif", np.full((2, 2), cell), **profile)
    assert levels(path, [(9, -9)], **settings) == middle(expected)


def test_a_dem_far_larger_than_memory_is_read_by_windows(tmp_path):
    side, path = 400_000, tmp_path / "640 GB.tif"
    layout = {"width": side, "height": side, "count": 1, "dtype": "float32", "nodata": -9999, "crs": GREEK_GRID}
    sparse = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True, "compress": "deflate"}
    place = Affine.translation(*ORIGIN) * Affine.scale(0.1, -0.1)
    with rasterio.open(path, "w", driver="GTiff", transform=place, bigtiff="yes", **layout, **sparse) as raster:
        for corner, level in ((0, 10), (side - 100, 20)):
            raster.write(np.full((100, 100), level, "float32"), 1, window=Window(corner, corner, 100, 100))
    tracemalloc.start()
    try:
        found = levels(path, [(5, -5), (20_000, -20_000), (39_995, -39_995)])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found == middle(10, np.nan, 20)
    assert peak < 50e6


def test_the_highest_ground_of_an_area(tmp_path):
    cells = np.full((10, 10), 50.0)
    cells[2, 2], cells[8, 8] = 70, -9999
    path, around = write_cells(tmp_path / "a.tif", cells), shapely.box(2, -48, 48, -2)
    shapes = {
        around: 70,
        around.difference(shapely.box(10, -40, 40, -10)): 50,  # the summit lies in its hole
        shapely.box(30, -26, 32, -24): 60,  # on its flank, and smaller than a cell
        shapely.box(60, -20, 70, -10).union(shapely.box(20, -30, 30, -20)): 70,
        shapely.box(70, -99, 99, -70): np.nan,  # over a cell with no data
        shapely.box(80, -20, 120, -10): np.nan,  # partly outside
    }
    assert highest(path, *shapes) == pytest.approx(list(shapes.values()), abs=1e-3, nan_ok=True)


def test_surveyed_levels_win_and_a_unit_sets_its_hydrants_head(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=170, ground_m=91), node("H", 600, 0, "hydrant")]
    unit = {"geometry": shapely.box(*(ORIGIN + np.array([550, -100])), *(ORIGIN + np.array([800, 100])))}
    path = write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (600, 0))], [unit])
    design = geohydro.design(path, dem=write_dem(tmp_path / "a.tif", plane))
    assert design.nodes["gh_ground_m"].tolist() == middle(91, plane(600, 0))
    assert design.junctions.set_index("id")["gh_required_head_m"]["H"] == pytest.approx(plane(800, -100) + 35, abs=1e-3)
    assert design.findings.query("rule == 'level_differs'")["feature"].tolist() == ["S"]


def test_doubtful_ground_is_a_finding(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=70), node("H", 600, 0, "hydrant")]
    path = write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (600, 0))])
    dem = write_dem(tmp_path / "a.tif", lambda x, y: np.where(abs(x - 200) < 50, -9999, np.maximum(10 - x / 50, 0)))
    found = geohydro.design(path, dem=dem).findings.set_index("rule")["feature"]
    assert (found["dem_void"], found["dem_zero"]) == ("P", "H")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: None, "is not there"),
        (lambda path: path.write_text("no raster", "ascii"), "cannot be read"),
        (lambda path: path.write_bytes(write_dem(path, plane).read_bytes()[:2000]), "cannot be read"),
        (lambda path: write_cells(path, np.ones((2, 2)), crs=None), "has no CRS"),
        (lambda path: write_cells(path, np.ones((2, 2), "uint8"), count=3), "a picture"),
    ],
)
def test_a_raster_that_is_no_dem_is_refused(tmp_path, spoil, words):
    nodes = [node("S", 0, 0, "source", head_m=170), node("H", 600, 0, "hydrant")]
    spoil(tmp_path / "a.tif")
    path = write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (600, 0))])
    (problem,) = geohydro.check(path, dem=tmp_path / "a.tif")
    assert words in problem.message and problem.file.endswith("a.tif")
