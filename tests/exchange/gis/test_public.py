"""Networks as others drew them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geohydro.network.build import build_network
from geohydro.network.connection import components, degree
from geohydro.network.levels import with_levels
from geohydro.project.dem import open_dem
from geohydro.project.file import read_project
from tests.register.utility import result
from tests.support import public_data, sets

pytestmark = pytest.mark.slow


def network_of(path):
    project, drawing, problems = read_project(path, {})
    built = build_network(drawing, project.setup.settings.network.snap_m)
    assert problems + built.problems == []
    return built.network, project.setup.settings


def test_ky4_by_geometry_and_its_unsnapped_copy_by_stated_ends_are_one_network(tmp_path):
    folder = public_data("gis/ky4")
    points = [folder / f"ky4_{name}.geojson" for name in ("junctions", "reservoirs", "tanks")]
    from_map = {"fields.pipes.length_m": "", "fields.nodes.ground_m": ""}
    published, joined = gpd.read_file(folder / "ky4_pipes.geojson").set_index("name"), []
    for prefix, unused in (
        ("ky4", {"fields.pipes.from_node": "", "fields.pipes.to_node": ""}),
        ("ky4_disconnected", {}),
    ):
        sources = [folder / f"{prefix}_pipes.geojson", *points, folder / f"{prefix}_pumps.geojson"]
        told = result("import", *sources, "-o", tmp_path / f"{prefix}.gpkg", *sets(from_map | unused))
        network, settings = network_of(tmp_path / f"{prefix}.gpkg")
        assert (told["system"], told["parts"], len(network.links), len(network.nodes)) == ("supply", 1, 1156, 962)
        ids, links = network.nodes["id"].to_numpy(), network.links.set_index("id")
        joined.append(
            {name: {ids[row.start], ids[row.end]} for name, row in zip(links.index, links.itertuples(), strict=True)}
        )
        assert links["gh_length_m"].sum() == pytest.approx(published["length"].sum(), rel=1e-3)
        assert links["dn_mm"].to_dict() == pytest.approx((published["diameter"] * 1000).to_dict())

    stated = published[["start_node_name", "end_node_name"]].replace(r"^[IO]-", "~@", regex=True)
    assert joined[0] == joined[1] == {name: set(ends) for name, *ends in stated.itertuples()}
    with open_dem(folder / "ky4_elevation.tif", network.frame, settings.network) as dem:
        levelled = with_levels(network, dem, settings.network)
    surveyed = gpd.read_file(points[0]).set_index("name")["elevation"]
    errors = (levelled.network.nodes.set_index("id")["gh_ground_m"] - surveyed).dropna()
    assert not levelled.problems
    assert errors.abs().median() < 1.5


def test_rwanda_has_its_tees_joined_and_every_gap_reported(tmp_path):
    folder = public_data("gis/rwanda")
    told = result("import", *sorted(folder.glob("*.geojson")), "-o", tmp_path / "a.gpkg")
    network, _ = network_of(tmp_path / "a.gpkg")
    drawn = gpd.read_file(folder / "pipes.geojson").to_crs(network.frame.plane)
    lines = shapely.get_geometry(drawn.geometry.to_numpy(), 0)
    assert told["length_m"] == pytest.approx(drawn.length.sum(), rel=1e-4)

    tips, own = np.concatenate([shapely.get_point(lines, at) for at in (0, -1)]), np.tile(np.arange(len(lines)), 2)
    apart = pd.DataFrame(shapely.distance(tips[:, None], lines)).mask(own[:, None] == np.arange(len(lines)))
    to_ends = shapely.distance(tips[:, None], shapely.boundary(lines))
    is_tee = ((apart < 0.5) & (to_ends > 0.5)).any(axis=1).to_numpy()
    node = shapely.distance(tips[:, None], shapely.points(network.xy)).argmin(axis=1)
    assert is_tee.sum() >= 24
    assert (degree(network)[node[is_tee]] >= 3).all()

    reported = {gap["feature"] for gap in told["gaps"]}
    is_short = apart.min(axis=1).between(0.5, 3).to_numpy()
    assert set(network.nodes["id"].iloc[node[is_short]]) <= reported
    part = components(network)
    assert set(part[network.nodes["id"].isin(reported)]) >= set(part) - {np.argmax(np.bincount(part))}
