"""The replacement of the Palaifyto distribution network (DEYA Pellas, 2019), through the command line."""

import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geohydro.examples.supply import TOWER_HEAD_M, published
from geohydro.project import geopackage as gpkg
from tests.supply.towns import epanet_heads
from tests.support import GREEK_GRID, cli, read, sets

BORES = {63: 57.0, 75: 67.8, 90: 81.4, 110: 101.6, 125: 115.4, 160: 147.6}
STUDY = {"system": "supply", "hydraulics.viscosity_m2s": 1.306e-6, "hydraulics.local_loss_fraction": 0}


def write_study(path, sizes):
    nodes, pipes = published()
    tower = nodes.index == "TOWER"
    points = nodes[["axis_m", "demand_lps"]].assign(
        id=nodes.index, kind=np.where(tower, "source", None), head_m=np.where(tower, TOWER_HEAD_M, np.nan)
    )
    ends = np.stack([nodes.loc[pipes[side], ["x", "y"]] for side in ("from_node", "to_node")], axis=1)
    lines = pipes[["id", "from_node", "to_node", "length_m"]].assign(**sizes(pipes["dn_mm"]))
    gpd.GeoDataFrame(lines, geometry=shapely.linestrings(ends), crs=GREEK_GRID).to_file(path, layer="pipes")
    places = shapely.points(nodes[["x", "y"]].to_numpy())
    gpd.GeoDataFrame(points.reset_index(drop=True), geometry=places, crs=GREEK_GRID).to_file(path, layer="nodes")
    return path


def assert_as_published(path):
    nodes, pipes = published()
    heads, segments = read(path, "nodes", "id")["gh_head_m"], read(path, "gh_segments", "id").loc[pipes["id"]]
    flows = segments["gh_flow_lps"] * np.where(segments["from_node"].to_numpy() == pipes["from_node"], 1, -1)
    assert heads[nodes.index].to_numpy() == pytest.approx(nodes["head_m"], abs=0.03)
    assert flows.to_numpy() == pytest.approx(pipes["flow_lps"], abs=0.04)
    return heads


@pytest.mark.parametrize(
    ("friction", "sizes"),
    [
        ("colebrook", lambda dn: {"dn_mm": dn, "material": "PVC", "pn_bar": 10}),
        ("swamee-jain", lambda dn: {"inner_mm": dn.map(BORES), "roughness_mm": 0.1}),
    ],
)
def test_heads_and_flows_from_plain_layers(tmp_path, friction, sizes):
    path = write_study(tmp_path / "study.gpkg", sizes)
    cli("design", path, "--strict", *sets(STUDY | {"hydraulics.friction": friction}))
    heads = assert_as_published(path)
    cli("export", path, "-o", tmp_path / "study.inp")
    assert epanet_heads(tmp_path / "study.inp")[heads.index].to_numpy() == pytest.approx(heads, abs=0.002)


@pytest.mark.slow
def test_the_example_with_the_published_sizes_and_with_ours(tmp_path):
    cli("example", "supply", tmp_path)
    ours, theirs = tmp_path / "supply.gpkg", tmp_path / "published.gpkg"
    shutil.copy(ours, theirs)
    with gpkg.transaction(theirs) as db:
        sizes = published()[1][["dn_mm", "id"]].itertuples(index=False)
        db.executemany("UPDATE pipes SET material = 'PVC', pn_bar = 10, dn_mm = ? WHERE id = ?", sizes)
    cli("design", theirs)
    assert_as_published(theirs)
    demands = read(theirs, "gh_demands", "key")
    assert demands["count"][["residents", "visitors"]].round().tolist() == [1598, 80]
    assert demands.loc["total", ["mean_day_m3", "peak_hour_lps"]].round(2).tolist() == [465.40, 18.31]

    cli("design", ours, "--strict", "--set", "supply.sizing_solves=0")
    assert read(ours, "pipes")["gh_cost_eur"].sum() < read(theirs, "pipes")["gh_cost_eur"].sum()
    assert read(ours, "gh_scenarios")["margin_m"].dropna().ge(0).tolist() == [True] * 6
