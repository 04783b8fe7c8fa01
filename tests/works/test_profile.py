"""Pipes laid over made-up ground, and what is checked along them."""

import numpy as np
import pytest
from fluids.friction import friction_factor

from geohydro.works.checks import deflection_pct
from geohydro.works.detail import detail_works
from geohydro.works.profile import lay_profile
from tests.support import ORIGIN, node, pipe, read
from tests.works.mains import PE, STILL, designed, fitted, found, main, sized

FLAT = {"source": {"ground_m": 50}, "end": {"ground_m": 50}}
FINE = {"network.ground_step_m": 2}


def hill(height, at=500, width=120):
    return lambda x, y: 50 + height * np.exp(-(((x - at) / width) ** 2))


def slopes(profile):
    same = np.diff(profile.link) == 0
    return np.diff(profile.axis)[same] / np.diff(profile.chainage)[same]


@pytest.mark.parametrize("seed", range(8))
def test_cover_slopes_and_depth_hold_on_any_ground(tmp_path, seed):
    rng = np.random.default_rng(seed)
    tilt, swell, wave, noise = rng.normal(0, 0.006), rng.uniform(0, 4), rng.uniform(40, 300), rng.uniform(0, 0.4)
    stops = np.cumsum(np.r_[0, rng.uniform(110, 500, 4)])
    nodes = [node(f"N{at}", x, 0, "hydrant") for at, x in enumerate(stops)][1:]
    pipes = [pipe(f"P{at}", (stops[at], 0), (stops[at + 1], 0), **PE) for at in range(4)]

    def ground(x, y):
        return 50 + tilt * x + swell * np.sin(x / wave) + rng.normal(0, noise, x.shape)

    with sized(tmp_path, [node("S", 0, 0, "source", head_m=120), *nodes], pipes, ground) as (network, inputs):
        profile = lay_profile(network, inputs)
    depth, slope = profile.ground - profile.axis, slopes(profile)
    assert depth.min() >= 1.0 + 0.055 - 1e-9
    assert depth.max() + 0.055 + 0.1 <= 2.505
    assert ((slope >= 0.001 - 1e-9) | (slope <= -0.004 + 1e-9)).all()
    assert (profile.axis[profile.first] == network.node("gh_axis_m")[network.start]).all()
    assert (profile.axis[profile.last] == network.node("gh_axis_m")[network.end]).all()
    assert profile.lowest_axis == pytest.approx([profile.axis[profile.link == link].min() for link in range(4)])


def test_a_steady_fall_is_laid_at_the_least_cover(tmp_path):
    path = designed(tmp_path, *main(), lambda x, y: 80 - 0.02 * x, {"works.cover_m": 1.2})
    profile = read(path, "gh_profile")
    depth = np.interp([0, 500, 1000], profile["chainage_m"], profile["ground_m"] - profile["axis_m"])
    assert depth == pytest.approx([1.5, 1.255, 1.5], abs=0.1)
    assert read(path, "gh_segments")["gh_trench_depth_m"][0] == pytest.approx(1.2 + 0.11 + 0.1, abs=0.01)
    assert len(profile) <= 5 and fitted(path, "air_valve").empty
    assert list(fitted(path, "washout")["node"]) == ["H"]
    assert (profile["axis_m"] - profile["invert_m"]).to_numpy() == pytest.approx(0.0968 / 2)
    assert (profile["class_head_m"] - profile["axis_m"]).to_numpy() == pytest.approx(100)


def test_flat_ground_with_no_dem_gets_a_sawtooth(tmp_path):
    path = designed(tmp_path, *main(2000, **FLAT))
    profile = read(path, "gh_profile")
    assert set((profile["axis_m"].diff() / profile["chainage_m"].diff()).dropna().round(3)) <= {0.001, -0.004, -0.005}
    assert np.diff(fitted(path, "air_valve")["chainage_m"]) == pytest.approx([500] * 3, abs=20)
    assert len(fitted(path, "washout")) == 5
    assert set(read(path, "gh_findings")["rule"]) == {"no_dem"}


def test_supply_keeps_the_steeper_slope_both_ways(tmp_path):
    with sized(tmp_path, *main(2000, **FLAT)) as (network, inputs):
        supply = type(inputs)(
            inputs.settings.model_copy(update={"system": "supply"}), inputs.catalogue, inputs.lookup_tables
        )
        assert np.abs(slopes(lay_profile(network, inputs))).min() == pytest.approx(0.001)
        assert np.abs(slopes(lay_profile(network, supply))).min() == pytest.approx(0.004)


def test_a_stated_length_sets_chainage_and_slopes(tmp_path):
    drawn_short = read(designed(tmp_path, *main(10, **FLAT, length_m=2000)), "gh_profile")
    drawn_whole = read(designed(tmp_path, *main(2000, **FLAT, length_m=2000)), "gh_profile")
    assert drawn_short["chainage_m"].iloc[-1] == 2000
    assert drawn_short["axis_m"].to_numpy() == pytest.approx(drawn_whole["axis_m"])


def test_short_flat_pipes_are_laid_straight_under_one_note(tmp_path):
    stops = [0, 0.8, 60, 120, 200, 290]
    nodes = [node("S", 0, 0, "source", head_m=120, ground_m=50)]
    nodes += [node(f"N{x}", x, 0, "hydrant", ground_m=50) for x in stops[1:]]
    pipes = [pipe(f"P{at}", (stops[at], 0), (stops[at + 1], 0), **PE) for at in range(5)]
    path = designed(tmp_path, nodes, pipes, settings={"network.snap_m": 0.1})
    assert read(path, "gh_profile")["axis_m"].to_numpy() == pytest.approx(48.5)
    (note,) = found(path, "pipe_slope").itertuples()
    assert (note.feature, note.value, note.limit) == ("P4", 0, 1) and "290 m" in note.message
    assert fitted(path, "air_valve").empty and len(fitted(path, "washout")) == 1


def noisy(deviation):
    return lambda x, y: 70 - 0.01 * x + np.random.default_rng(5).normal(0, deviation, x.shape)


def test_slight_noise_of_a_dem_makes_no_air_valves(tmp_path):
    path = designed(tmp_path, *main(2000), noisy(0.15))
    assert fitted(path, "air_valve").empty and read(path, "gh_findings").empty


def test_smoothing_leaves_only_the_noise_of_the_nodes_themselves(tmp_path):
    raw, smoothed = (
        fitted(designed(tmp_path, *main(2000), noisy(0.8), {"works.smoothing_m": metres}), "air_valve")
        for metres in (0, 100)
    )
    assert raw["chainage_m"].between(50, 1950).sum() > 10
    assert not smoothed["chainage_m"].between(50, 1950).any()


def test_smoothing_is_a_moving_mean_that_keeps_the_nodes(tmp_path):
    with sized(tmp_path, *main(), hill(10, 400), FINE | {"works.smoothing_m": 100}) as (network, inputs):
        profile, raw = lay_profile(network, inputs), network.ground.level
    assert profile.ground[[0, -1]] == pytest.approx(raw[[0, -1]])
    assert profile.ground[200] == pytest.approx(np.trapezoid(raw[175:226]) / 50, abs=1e-4)


def test_a_ridge_between_two_nodes_is_caught(tmp_path):
    path = designed(tmp_path, *main(), hill(75), FINE)
    (ridge,) = found(path, "head_below_pipe").itertuples()
    head = 120 - read(path, "gh_segments")["gh_headloss_m"][0] / 2
    assert (ridge.severity, ridge.feature, ridge.limit) == ("error", "P", 0)
    assert ridge.value == pytest.approx(head - (125 - 1.5), abs=0.01)
    assert ridge.geometry.x - ORIGIN[0] == pytest.approx(500, abs=5)
    assert read(path, "nodes")["gh_pressure_m"].min() > 60
    assert found(designed(tmp_path, *main(), hill(60)), "head_below_pipe").empty


def test_a_pipe_is_not_raised_through_the_head_line(tmp_path):
    with sized(tmp_path, *main(300, **FLAT)) as (network, inputs):
        network = network.with_links(gh_head_up_m=48.8, gh_head_down_m=48.5, gh_static_head_m=48.5)
        results = detail_works(network, inputs)
    profile = results.tables["gh_profile"]
    assert (profile["axis_m"] <= profile["head_m"] + 1e-9).all()
    assert not any(len(one.rows) for one in results.findings if one.rule.severity == "error")


def test_a_valley_between_two_nodes_passes_the_class(tmp_path):
    path = designed(tmp_path, *main(), hill(-35), FINE)
    (broken,) = found(path, "class_static").itertuples()
    assert (broken.value, broken.limit) == pytest.approx((120 - 15 + 1.055, 100), abs=0.01)
    assert read(path, "pipes")["gh_max_pressure_m"][0] == pytest.approx(broken.value)
    assert np.isclose(fitted(path, "washout")["chainage_m"], 500, atol=5).sum() == 1
    assert found(path, "class_surge").empty


def test_surge_and_low_heads_are_checked_along_the_profile(tmp_path):
    heads = {"gh_head_up_m": 100.0, "gh_head_down_m": 95.0, "gh_static_head_m": 100.0}
    heads |= {"gh_max_head_up_m": 100.0, "gh_max_head_down_m": 144.0, "gh_min_head_up_m": 100.0}
    for tolerance, broken in ((0.0, 1), (0.05, 0)):
        with sized(tmp_path, *main(), hill(-30), {"surge.tolerance": tolerance}) as (network, inputs):
            results = detail_works(network.with_links(**heads, gh_min_head_down_m=45.0), inputs)
        rows = {one.rule.id: one.rows for one in results.findings}
        assert results.network.link("gh_max_pressure_m") == pytest.approx(122 - 20 + 1.055, abs=0.3)
        assert (len(rows["class_static"]), len(rows["class_surge"])) == (0, broken)
        assert list(rows["head_below_pipe"]["value"]) == pytest.approx([45 - 48.5])


def test_nodes_too_shallow_or_too_deep_raise_findings(tmp_path):
    path = designed(tmp_path, *main(source={"ground_m": 60, "axis_m": 59.5}, end={"ground_m": 50, "axis_m": 46}))
    assert found(path, "pipe_cover")[["value", "limit"]].to_numpy() == pytest.approx(np.array([[0.445, 1]]))
    assert found(path, "trench_depth")[["value", "limit"]].to_numpy() == pytest.approx(np.array([[4.155, 2.5]]))
    assert read(path, "gh_segments")["gh_trench_depth_m"][0] < 1.5


def test_air_valves_are_sized_for_a_burst_at_the_next_low_point(tmp_path):
    ends = {"source": {"head_m": 110}, "dn_mm": 400}
    path = designed(tmp_path, *main(**ends), lambda x, y: 80 - 0.06 * np.abs(x - 500))
    (valve,) = fitted(path, "air_valve").itertuples()
    bore, speed = 0.3526, valve.air_lps / 1000 / (np.pi * 0.3526**2 / 4)
    friction = friction_factor(speed * bore / 1.15e-6, 1e-4 / bore) / bore * speed**2 / (2 * 9.81)
    assert friction == pytest.approx((80 - 1.2 - 48.5) / 500, rel=1e-3)
    assert (valve.reason, valve.dn_mm, valve.orifice_mm) == ("high_point", 100, pytest.approx(352.6 / 63))
    assert list(fitted(path, "washout")["dn_mm"]) == [100, 100]


def test_a_marked_break_of_grade_gets_one_air_valve(tmp_path):
    path = designed(tmp_path, *main(), lambda x, y: 100 - 0.01 * x - 0.25 * np.clip(x - 500, 0, 200), FINE)
    (valve,) = fitted(path, "air_valve").itertuples()
    assert (valve.reason, valve.chainage_m) == ("grade_break", pytest.approx(500, abs=10))
    assert list(found(path, "vertical_bend")["value"]) == pytest.approx([14], abs=0.2)


def test_high_points_are_those_of_the_whole_network(tmp_path):
    levels = {"T": (300, 0, 60), "A": (600, 0, 50), "B": (300, 300, 70), "V": (450, 0, 55)}
    kinds = {"T": "junction", "V": "valve"}
    nodes = [node(name, x, y, kinds.get(name, "hydrant"), ground_m=z, **STILL) for name, (x, y, z) in levels.items()]
    pipes = [pipe("main", (0, 0), (600, 0), **PE), pipe("branch", (300, 0), (300, 300), **PE)]
    path = designed(tmp_path, [node("S", 0, 0, "source", head_m=120, ground_m=50), *nodes], pipes)
    valves = fitted(path, "air_valve").dropna(subset="node")
    assert dict(zip(valves["node"], valves["reason"], strict=True)) == {"B": "high_point", "V": "line_valve"}
    assert set(fitted(path, "washout")["node"]) == {"S", "A"}


def test_ring_deflection(tmp_path):
    thin = {"material": "GRP", "dn_mm": 800, "wall_mm": 6}
    path = designed(tmp_path, *main(**FLAT, **thin), settings={"works.soil_modulus_mpa": 1})
    stiffness = 12e6 * 0.006**3 / 12 / (read(path, "gh_segments")["gh_inner_mm"][0] / 1000 + 0.006) ** 3
    load = 1.5 * 1.8 * 9.81 + 3 * 100 / (2 * np.pi)
    assert list(found(path, "ring_deflection")["value"]) == pytest.approx([10 * load / (8 * stiffness + 61)], rel=1e-3)
    with sized(tmp_path, *main(**FLAT)) as (_, inputs):
        assert deflection_pct(1.0, 0.4, 0.0237, 1.4, inputs.settings.works) == pytest.approx(1.78, abs=0.005)


def test_sections_cover_the_pipes_and_reach_their_highest_point(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=140), node("J", 700, 0), node("H", 2000, 0, "hydrant", **STILL)]
    path = designed(tmp_path, nodes, [pipe("P", (0, 0), (2000, 0), **PE)], hill(25, 1200, 250))
    tests, profile = read(path, "gh_test_sections"), read(path, "gh_profile")
    assert tests["length_m"].sum() == pytest.approx(read(path, "pipes")["gh_length_m"][0])
    assert tests["length_m"].max() == pytest.approx(500, abs=0.01)
    assert tests["length_m"].min() < 300 and found(path, "test_pressure_top").empty

    def along(rows, segment, chainage):
        return rows[chainage] + 700 * (rows[segment] == "P/2")

    start, end = along(tests, "from_segment", "from_chainage_m"), along(tests, "to_segment", "to_chainage_m")
    assert start[1:].to_numpy() == pytest.approx(end[:-1], abs=0.01)
    for test, low, high in zip(tests.itertuples(), start, end, strict=True):
        axis = np.interp(np.linspace(low, high, 2000), along(profile, "segment", "chainage_m"), profile["axis_m"])
        assert test.test_pressure_m == pytest.approx(1.5 * (140 - axis.min()), abs=0.02)
        assert test.test_pressure_m - np.ptp(axis) >= 1.4 * (140 - axis.min()) - 0.02
