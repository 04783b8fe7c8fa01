"""Geometries as files hold them, in any CRS."""

import struct
import warnings

import geopandas as gpd
import numpy as np
import pyogrio.raw
import pytest
import shapely
from pyproj import CRS, Geod

import geohydro
from geohydro.network.connection import components
from geohydro.project.crs import LOCAL_CRS
from tests.network.drawn import from_file, links
from tests.support import GREEK_GRID, ORIGIN, node, pipe, public_data, write_dem, write_project

ENDS = [node("A", 0, 0), node("B", 100, 50)]


def wkb(kind, *points):
    """A line of an ISO type, such as 2002 for a line with measures and 8 for arcs."""
    flat = [value for x, y, *more in points for value in (ORIGIN[0] + x, ORIGIN[1] + y, *more)]
    return struct.pack(f"<BII{len(flat)}d", 1, kind, len(points), *flat)


def of_parts(kind, *parts):
    return struct.pack("<BII", 1, kind, len(parts)) + b"".join(parts)


def with_shapes(path, nodes, *shapes):
    write_project(path, nodes, None)
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path, np.array(shapes, object), [], [], layer="pipes", geometry_type="Unknown", crs=GREEK_GRID
        )
    return path


SHAPES = {
    "repeated vertices": wkb(2, (0, 0), (0, 0), (100, 0), (100, 0), (100, 50), (100, 50)),
    "Z": wkb(1002, (0, 0, 0), (100, 0, 900), (100, 50, -40)),
    "M": wkb(2002, (0, 0, 0), (100, 0, 7), (100, 50, 9)),
    "ZM": wkb(3002, (0, 0, 5, 0), (100, 0, 90, 7), (100, 50, 5, 9)),
    "one part": of_parts(5, wkb(2, (0, 0), (100, 0), (100, 50))),
    "parts in disorder": of_parts(5, wkb(2, (100, 50), (100, 0)), wkb(2, (0, 0), (60, 0)), wkb(2, (100, 0), (60, 0))),
    "an empty part": of_parts(5, wkb(2), wkb(2, (0, 0), (100, 0), (100, 50))),
    "a part of no length": of_parts(5, wkb(2, (0, 0), (100, 0), (100, 50)), wkb(2, (30, 30), (30, 30))),
    "a compound curve of straights": of_parts(9, wkb(2, (0, 0), (100, 0)), wkb(2, (100, 0), (100, 50))),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_form_of_one_line_is_that_line(tmp_path, shape):
    assert links(from_file(with_shapes(tmp_path / "a.gpkg", ENDS, SHAPES[shape]))) == {"A-B": 150}


def test_parts_that_branch_or_nearly_meet_are_joined(tmp_path):
    parts = wkb(2, (0, 0), (100, 0)), wkb(2, (100, 0.3), (100, 50)), wkb(2, (40, 0), (40, -20))
    built = from_file(with_shapes(tmp_path / "a.gpkg", [*ENDS, node("C", 40, -20)], of_parts(5, *parts)))
    assert links(built) == pytest.approx({"A-J1": 40, "C-J1": 20, "J1-J2": 60, "B-J2": 50}, abs=0.31)
    assert built.network.links["id"].is_unique and built.network.links["fid"].nunique() == 1


def test_a_node_anywhere_on_a_wide_arc_is_on_the_pipe(tmp_path):
    radius, angles = 2000, np.radians([0, 10.3, 22, 41.7, 90])
    points = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    nodes = [node(name, *xy) for name, xy in zip("ABCDE", points, strict=True)]
    arc = wkb(8, points[0], (radius / 2**0.5,) * 2, points[-1])
    found = links(from_file(with_shapes(tmp_path / "a.gpkg", nodes, arc)))
    assert found == pytest.approx(
        dict(zip(["A-B", "B-C", "C-D", "D-E"], radius * np.diff(angles), strict=True)), abs=0.1
    )


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:4326", 22.0, 39.0),
        ("EPSG:3857", 22.0, 39.0),
        ("EPSG:3857", 18.9, 69.6),
        ("EPSG:2100", 28.1, 36.3),  # Rhodes, where the grid stretches by 0.13 %
        ("EPSG:2246", -84.5, 38.0),  # US survey feet
        ("EPSG:3035", 25.0, 35.2),  # northing first, and not conformal
        ("EPSG:4807", 2.5, 47.0),  # grads from Paris
        ("EPSG:4815", 23.0, 38.0),  # degrees from Athens
        ("EPSG:2048", 19.2, -33.5),  # westing and southing
        ("EPSG:4326", 179.99, -16.8),  # across the date line
        ("EPSG:7415", 5.2, 52.1),  # with a height
    ],
)
def test_lengths_are_those_on_the_ellipsoid(tmp_path, crs, longitude, latitude):
    # No shift is known from the old Greek datum, so its degrees are taken over as they are, onto its own ellipsoid.
    earth, lengths = Geod(ellps="bessel" if crs == "EPSG:4815" else "WGS84"), [1500, 40_000, 3]
    points = [(longitude, latitude)]
    for bearing, length in zip((20, 95, 200), lengths, strict=True):
        points.append(earth.fwd(*points[-1], bearing, length)[:2])
    path, lines = tmp_path / "a.gpkg", shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    for layer, ids, shapes in (("nodes", "ABCD", shapely.points(points)), ("pipes", "123", lines)):
        gpd.GeoDataFrame({"id": list(ids)}, geometry=shapes, crs=4326).to_crs(crs).to_file(path, layer=layer)
    found = links(from_file(path), decimals=6)
    assert found == pytest.approx(dict(zip(["A-B", "B-C", "C-D"], lengths, strict=True)), rel=5e-5)


@pytest.mark.slow
def test_a_rural_scheme_as_its_owners_drew_it(tmp_path):
    """In degrees, with Z values, multipart lines, repeated vertices and 24 unsplit tees."""
    lines = gpd.read_file(public_data("gis/rwanda/pipes.geojson"))[["geometry"]]
    lines.to_file(tmp_path / "a.gpkg", layer="pipes")
    lines.iloc[:0].to_file(tmp_path / "a.gpkg", layer="nodes")
    network = from_file(tmp_path / "a.gpkg").network
    assert len(network.links) == len(lines.explode()) + 24
    assert not components(network).any()
    length = sum(map(Geod(ellps="WGS84").geometry_length, lines.geometry))
    assert network.link("gh_length_m").sum() == pytest.approx(length, rel=5e-5)


def test_a_local_plan_in_feet_is_scaled_to_metres(tmp_path):
    path, feet = tmp_path / "a.gpkg", CRS(LOCAL_CRS.to_wkt().replace('"metre",1', '"foot",0.3048'))
    for layer, rows in (("nodes", ENDS), ("pipes", [pipe("P", (0, 0), (100, 0), (100, 50))])):
        gpd.GeoDataFrame(rows, crs=feet).to_file(path, layer=layer)
    assert links(from_file(path)) == {"A-B": 45.72}


@pytest.mark.parametrize(("of_pipes", "of_nodes"), [("EPSG:4326", "EPSG:3857"), ("EPSG:3857", "EPSG:32635")])
def test_layers_and_dem_may_each_have_their_own_crs(tmp_path, of_pipes, of_nodes):
    nodes = [node("S", 0, 0, "source", head_m=120), node("H", 800, 0, "hydrant"), node("G", 300, 400, "hydrant")]
    pipes = [pipe("main", (0, 0), (800, 0)), pipe("branch", (300, 400), (300, 0.4))]
    path = write_project(tmp_path / "a.gpkg", nodes, None, crs=of_nodes)
    write_project(path, None, pipes, crs=of_pipes)
    design = geohydro.design(path, dem=write_dem(tmp_path / "a.tif", lambda x, y: 50 + x / 100 - y / 50))
    assert design.pipes["gh_length_m"].tolist() == pytest.approx([800, 400], abs=0.02)
    assert design.nodes["gh_ground_m"].tolist() == pytest.approx([50, 58, 45], abs=1e-3)

    assert design.junctions.crs == of_pipes
    places = shapely.get_coordinates(design.junctions.set_index("id").to_crs(GREEK_GRID).geometry) - ORIGIN
    assert places == pytest.approx(np.array([[0, 0], [800, 0], [300, 400], [300, 0]]), abs=0.02)
    (snap,) = design.findings.query("rule == 'snap' and value > 0.1").to_crs(GREEK_GRID).itertuples()
    assert (snap.feature, snap.value) == ("branch", pytest.approx(0.4, abs=0.02))
    assert snap.geometry.distance(shapely.Point(ORIGIN + np.array([300, 0.4]))) < 0.02
