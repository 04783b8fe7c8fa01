"""Two real registers, from their own tables to findings that are true of those tables."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scipy.interpolate import RegularGridInterpolator

from tests.sewer import registers
from tests.sewer.towns import normal
from tests.support import cli, public_data, read

pytestmark = pytest.mark.slow

# The inner height of each of Sant Boi's codes, in m.
HEIGHTS = {"CC040": 0.4, "CC060": 0.6, "CC080": 0.8, "CC100": 1, "CC315": 0.315, "WACCEL-CC020": 0.2}
HEIGHTS |= {"EG150": 1.5, "RC150": 1.5, "RC200": 2}


@pytest.fixture(scope="module")
def sant_boi(tmp_path_factory):
    """The designed project, and the gravity sewers of the register in common words."""
    sewers = read(registers.site("sant_boi"), "sewers", "arc_id").query("arc_type in ('CONDUIT', 'WACCEL')")
    manholes = read(registers.site("sant_boi"), "manholes", "node_id")
    raw = sewers.rename(columns={"node_1": "u", "node_2": "v", "elev1": "up", "elev2": "down"})
    raw = raw.assign(height=raw["arccat_id"].map(HEIGHTS), circular=raw["arccat_id"].str.contains("CC"))
    return registers.sant_boi(tmp_path_factory.mktemp("sant_boi")), raw, manholes["top_elev"]


@pytest.fixture(scope="module")
def bellinge(tmp_path_factory):
    raw, manholes = (read(registers.site("bellinge"), layer, "id") for layer in ("sewers", "manholes"))
    invert = manholes["invert"]
    raw = raw.assign(up=raw["u"].map(invert), down=raw["v"].map(invert), height=raw["diameter"], circular=True)
    return registers.bellinge(tmp_path_factory.mktemp("bellinge")), raw, manholes["ground"]


@pytest.fixture(params=["sant_boi", "bellinge"])
def site(request):
    return request.getfixturevalue(request.param)


def features(path, rule):
    return set(read(path, "gh_findings").query("rule == @rule")["feature"])


def test_every_sewer_is_verified_as_it_is_recorded(site):
    path, raw, _ = site
    ours = read(path, "gh_segments", "id").loc[raw.index]
    assert ours[["from_node", "to_node"]].to_numpy().tolist() == raw[["u", "v"]].to_numpy().tolist()
    columns = ours[["gh_invert_up_m", "gh_invert_down_m"]].assign(height=ours["gh_height_mm"] / 1000)
    assert columns.to_numpy() == pytest.approx(raw[["up", "down", "height"]].to_numpy())
    for row in ours[raw["circular"] & (raw["up"] > raw["down"])].itertuples():
        expected = normal(row.gh_flow_lps, row.gh_inner_mm / 1000, row.gh_slope, row.gh_manning_n)
        assert (row.gh_fill, row.gh_velocity_ms) == pytest.approx(expected, abs=2e-3)
    assert read(path, "gh_quantities").empty
    assert not read(path, "gh_findings")["message"].str.contains(r"\bnan\b").any()


def test_everyone_reaches_an_outfall_or_a_pump_once(site):
    path, _, _ = site
    flows = read(path, "gh_flows").query("place != 'segment'")
    assert flows["population"].sum() == pytest.approx(registers.RESIDENTS)
    outlets = read(path, "gh_segments").dropna(subset="gh_split_share")
    shares = outlets.groupby("from_node")["gh_split_share"].sum()
    assert set(shares.index) == features(path, "sewer_split")
    assert set(shares.drop(flows["feature"], errors="ignore").round(9)) == {1}


def test_the_findings_on_levels_are_true_of_the_tables(site):
    path, raw, ground = site
    slope, length = (raw["up"] - raw["down"]) / raw.length, raw.length
    assert features(path, "sewer_backfall") == set(raw.index[slope <= 0])
    assert len(features(path, "sewer_slope")) == slope.between(1e-9, 0.00299).sum()
    assert len(features(path, "manhole_spacing")) == pytest.approx((length > 50.1).sum(), abs=1)
    leaves_at = raw["v"].map(raw.groupby("u")["up"].min())
    assert features(path, "sewer_step_up") <= set(raw.index[raw["down"] < leaves_at - 0.015])
    depth = np.maximum(raw["u"].map(ground) - raw["up"], raw["v"].map(ground) - raw["down"])
    assert features(path, "sewer_depth") == set(raw.index[depth > 6])
    for rule in ("sewer_turned", "sewer_inverts_turned", "sewer_not_verified", "pump_station_needed"):
        assert not features(path, rule)


def test_the_cover_in_bellinge_is_that_at_its_manholes(bellinge):
    path, raw, ground = bellinge
    cover = np.minimum(raw["u"].map(ground) - raw["up"], raw["v"].map(ground) - raw["down"]) - raw["height"]
    assert features(path, "sewer_cover") == set(raw.index[cover < 1.2 - 1e-4])


def test_the_cover_in_sant_boi_follows_the_dem_between_its_manholes(sant_boi):
    path, raw, ground = sant_boi
    with rasterio.open(public_data("sites/sant_boi/dem.tif")) as dem:
        x, y = np.array(dem.xy(0, range(dem.width))[0]), np.array(dem.xy(range(dem.height), 0)[1])
        terrain = RegularGridInterpolator((x, y), dem.read(1).T.astype(float))
    share, theirs = np.linspace(0, 1, 101), {}
    for row in raw.itertuples():
        level = terrain(shapely.get_coordinates(shapely.line_interpolate_point(row.geometry, share, normalized=True)))
        surveyed = np.interp(share, [0, 1], [ground[row.u], ground[row.v]])
        shifted = level + surveyed - np.interp(share, [0, 1], level[[0, -1]])
        level = np.maximum(shifted, np.minimum(level, surveyed))
        theirs[row.Index] = (level - np.interp(share, [0, 1], [row.up, row.down])).min() - row.height
    ours = read(path, "gh_segments", "id")["gh_min_cover_m"]
    assert (ours - pd.Series(theirs)).dropna().between(-0.15, 0.15).all()
    assert features(path, "sewer_cover") >= {name for name, cover in theirs.items() if cover < -0.15}
    assert ours["18944"] > 0  # the DEM is 1.5 m too high at its upper manhole


@pytest.mark.parametrize("suffix", [".pdf", ".xlsx", ".dxf"])
def test_the_reports_are_written(site, suffix):
    path = site[0].with_suffix(suffix)
    cli("report", site[0], "-o", path)
    assert path.stat().st_size > 10_000
