from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geohydro
from tests.irrigation.random_networks import random_network
from tests.support import node, pipe, write_dem, write_project

G = 9.81
PE_110 = {"material": "PE", "dn_mm": 110, "pn_bar": 10}
SPEED = np.sqrt(2.1e9 / 1000) / np.sqrt(1 + 2.1 * 96.8 / (1.4 * 6.6))
VELOCITY = 0.006 / (np.pi * 0.0968**2 / 4)


def design(folder, nodes, pipes, dem=None, **surge):
    path = write_project(folder / f"{len(list(folder.iterdir()))}.gpkg", nodes, pipes)
    return geohydro.design(path, dem=dem, settings={"surge": surge, "sizing.materials": ["PE"]})


def main(length, head=100, size=PE_110, **hydrant):
    """A source, a junction halfway and a hydrant, on level ground at 20 m."""
    nodes = [
        node("S", 0, 0, "source", head_m=head, ground_m=20),
        node("J", 500, 0, ground_m=20),
        node("H", 1000, 0, "hydrant", ground_m=20, **hydrant),
    ]
    return nodes, [pipe(name, (x, 0), (x + 500, 0), length_m=length / 2, **size) for name, x in (("A", 0), ("B", 500))]


def rules(result):
    return set(result.findings["rule"])


@pytest.mark.parametrize(
    ("length", "method", "surge"),
    [
        (400, "circular", 2 * 400 * VELOCITY / (G * 3)),
        (2000, "circular", SPEED * VELOCITY / G),
        (2000, "michaud", 2 * 2000 * VELOCITY / (G * 3)),
    ],
)
def test_a_slow_closure_is_michaud_and_a_fast_one_joukowsky(tmp_path, length, method, surge):
    result = design(tmp_path, *main(length), method=method, protect=False)
    assert result.nodes["gh_surge_m"].iloc[2] == pytest.approx(surge)
    halfway = min(length * VELOCITY / (G * 3), surge)
    assert result.nodes["gh_max_pressure_m"].tolist() == pytest.approx([81.5, 81.5 + halfway, 81.5 + surge])
    assert result.tables["gh_relief"].empty


def test_a_drawn_relief_valve_is_kept_and_reflects_the_wave(tmp_path):
    nodes, pipes = main(400, head=60)
    nodes[1]["kind"] = "relief"
    result = design(tmp_path, nodes, pipes)
    assert result.nodes["gh_surge_m"].iloc[2] == pytest.approx(2 * 200 * VELOCITY / (G * 3))
    assert result.tables["gh_relief"][["node", "type", "drawn"]].to_numpy().tolist() == [["J", "50/10", True]]


def test_a_drawn_valve_that_no_type_suits_is_an_error(tmp_path):
    assert "relief_type" in rules(design(tmp_path, *main(400, head=115, relief=True)))


@pytest.mark.parametrize(
    ("length", "head", "valves", "classes"),
    [(400, 100, 0, [10, 12.5]), (4000, 100, 1, [10, 10]), (4000, 112, 0, [12.5, 12.5])],
    ids=["a short run of higher class is cheaper", "a valve is cheaper", "no valve seals so high"],
)
def test_a_valve_or_a_higher_class(tmp_path, length, head, valves, classes):
    nodes, pipes = main(length, head, {}, min_pressure_m=5)
    result = design(tmp_path, nodes, [row | {"material": "PE"} for row in pipes])
    assert len(result.tables["gh_relief"]) == valves
    assert np.all(result.pipes["gh_pn_bar"] >= classes)
    assert valves == 0 or result.pipes["gh_pn_bar"].tolist() == classes
    assert np.all(result.segments["gh_max_pressure_m"] <= 10 * result.segments["gh_pn_bar"])
    assert result.nodes["gh_margin_m"].min() > -1e-6


def test_a_valley_upstream_of_the_closure_is_protected_too(tmp_path):
    nodes, pipes = main(1000, head=80)
    assert design(tmp_path, nodes, pipes).tables["gh_relief"].empty
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 20 - 25 * np.exp(-(((x - 400) / 40) ** 2)))
    result = design(tmp_path, nodes, pipes, dem)
    assert result.tables["gh_relief"]["node"].tolist() == ["J"]
    assert result.pipes["gh_max_pressure_m"].max() <= 100


def forked(branch_valve=None):
    """A main of 60 L/s with a valve, and a small branch just before it."""
    nodes = [
        node("S", 0, 0, "source", head_m=70, ground_m=20),
        node("T", 900, 0, ground_m=20),
        node("V", 930, 0, "valve", ground_m=20),
        node("M", 1000, 0, "hydrant", ground_m=20, outlets=10, closure_s=60),
        node("B", 900, 200, "hydrant", ground_m=20),
        *([node("BV", 900, branch_valve, "valve", ground_m=20)] if branch_valve else []),
    ]
    return nodes, [
        pipe("main", (0, 0), (1000, 0), **PE_110 | {"dn_mm": 250}),
        pipe("side", (900, 0), (900, 200), **PE_110),
    ]


def test_each_side_branch_has_a_valve_unless_one_is_drawn_at_its_head(tmp_path):
    def closures(result):
        return result.tables["gh_surges"].set_index("node")[["device", "cut_flow_lps", "closure_s"]].T.to_dict("list")

    default = closures(design(tmp_path, *forked()))
    assert default == {
        "V": ["valve", 60, 5],
        "M": ["hydrant", 60, 60],
        "B": ["hydrant", 6, 3],
        "T": ["branch_valve", 6, 5],
    }
    assert closures(design(tmp_path, *forked(2))).keys() == {"V", "M", "B", "BV"}
    assert closures(design(tmp_path, *forked(), branch_valves=False)).keys() == {"V", "M", "B"}


def test_a_wave_passed_into_a_small_branch_calls_for_a_transient_run(tmp_path):
    result = design(tmp_path, *forked())
    finding = result.findings.query("rule == 'surge_side_branch'").iloc[0]
    segments = result.segments.set_index("id")
    main, side = (
        segments.loc[name, "gh_inner_mm"] ** 2 / segments.loc[name, "gh_wave_speed_ms"] for name in ("main/1", "side")
    )
    at_tee = result.junctions.set_index("id").loc["T", "gh_max_pressure_m"] - 51.5
    assert (finding["feature"], finding["value"]) == ("side", pytest.approx(2 * at_tee * 2 * main / (2 * main + side)))
    assert "transient" in finding["message"]


def test_a_pump_trip_swings_both_ways(tmp_path):
    nodes, pipes = main(400, head=40, min_pressure_m=5)
    nodes[0] |= {"kind": "pump", "suction_m": 18}
    result, surge = design(tmp_path, nodes, pipes), SPEED * VELOCITY / G
    trip = result.tables["gh_pump_trips"].iloc[0]
    assert (trip["min_pressure_m"], trip["max_pressure_m"]) == pytest.approx((21.5 - surge, 21.5 + surge))
    assert result.nodes["gh_max_pressure_m"].iloc[0] == pytest.approx(21.5 + surge)
    assert "pump_trip_low" in rules(result)
    assert "pump_trip_high" not in rules(result)


@pytest.mark.slow
@settings(max_examples=30)
@given(st.integers(0, 2**32), st.integers(4, 11), st.sampled_from([None, 2]))
def test_no_fewer_valves_would_do(tmp_path_factory, seed, count, ratio):
    """Against every set of valves, judged straight from the circular's formulas."""
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("fewest")
    nodes, pipes, parent = random_network(rng, count, head=150, ground=(62, 95))
    flow, bore = rng.uniform(3, 14, count), rng.choice([96.8, 141.0, 198.2], count)
    for row, cut in zip(nodes[1:], flow[1:], strict=True):
        row |= {"cut_flow_lps": cut, "closure_s": 4}
    pipes = [
        row | {"inner_mm": inner, "pn_bar": 10, "material": "PE", "existing": True}
        for row, inner in zip(pipes, bore[1:], strict=True)
    ]
    result = design(folder, nodes, pipes, method="michaud", reflecting_ratio=ratio)

    static = 150 - np.array([row["ground_m"] for row in nodes])
    step = np.array([0, *(row["length_m"] for row in pipes)]) / (bore / 1000) ** 2
    may_have = [at for at in range(1, count) if 1.05 * static[at] + 16 <= 105]

    def holds(valves):
        for closing in set(range(1, count)) - set(valves):
            path = [closing]
            while parent[path[-1]] not in (0, *valves) and bore[parent[path[-1]]] < (ratio or 9) * bore[path[-1]]:
                path.append(parent[path[-1]])
            rise = 8 * flow[closing] / 1000 * np.cumsum(step[path[::-1]]) / (G * np.pi * 4)
            if np.any(static[path[::-1]] + 1.5 + rise > 100):
                return False
        return True

    placed = [int(name) for name in result.tables["gh_relief"]["node"]]
    fewest = next((size for size in range(count) if any(map(holds, combinations(may_have, size)))), None)
    assert holds(placed) == (fewest is not None) == (result.pipes["gh_max_pressure_m"].max() <= 100)
    assert fewest in (None, len(placed))


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 2**32), st.integers(3, 25), st.sampled_from(["circular", "michaud"]))
def test_a_sized_network_ends_within_its_classes(tmp_path_factory, seed, count, method):
    nodes, pipes, _ = random_network(np.random.default_rng(seed), count, head=165)
    path = write_project(tmp_path_factory.mktemp("classes") / "p.gpkg", nodes, pipes)
    segments = geohydro.design(path, settings={"surge.method": method}).segments
    pd.testing.assert_series_equal(
        segments["gh_max_pressure_m"].clip(upper=10 * segments["gh_pn_bar"]), segments["gh_max_pressure_m"]
    )


def test_a_pump_trip_is_checked_on_a_ridge_and_in_a_valley_between_nodes(tmp_path):
    nodes, pipes = main(1000, head=75)
    nodes[0] |= {"kind": "pump", "suction_m": 18}
    assert not {"pump_trip_low", "pump_trip_high"} & rules(design(tmp_path, nodes, pipes, protect=False))

    def ground(x, y):
        return np.interp(x, [100, 235, 255, 400, 600, 735, 755, 900], [20, -10, -10, 20, 20, 55, 55, 20])

    result = design(tmp_path, nodes, pipes, write_dem(tmp_path / "dem.tif", ground), protect=False)
    found, slope = result.findings.set_index("rule"), result.pipes["gh_headloss_m"].sum() / 1000
    high, low, surge = found.loc["pump_trip_high"], found.loc["pump_trip_low"], SPEED * VELOCITY / G
    assert (high["feature"], high["value"]) == ("A", pytest.approx(75 - 245 * slope + 11.1 + surge, abs=0.3))
    assert (low["feature"], low["value"]) == ("B", pytest.approx(75 - 745 * slope - 53.9 - surge, abs=0.3))


def test_each_side_of_a_booster_is_held_to_its_own_class(tmp_path):
    def boosted(head, boost):
        nodes, pipes = main(1000, head=head)
        nodes[1] |= {"kind": "booster", "head_m": boost}
        pipes[1] |= {"pn_bar": 16, "inner_mm": 96.8, "wall_mm": 6.6}
        return design(tmp_path, nodes, pipes)

    result = boosted(60, 55)
    assert "pump_trip_high" not in rules(result)
    assert result.tables["gh_pump_trips"]["allowed_m"].tolist() == pytest.approx([160])
    assert boosted(50, 50).tables["gh_relief"].empty

    result = boosted(100, 10)
    finding, inlet = result.findings.set_index("rule").loc["pump_trip_high"], result.pipes.iloc[0]
    assert (finding["feature"], finding["limit"]) == ("S", pytest.approx(100))
    assert finding["value"] == pytest.approx(81.5 + SPEED * inlet["gh_velocity_ms"] / G)


def test_a_much_larger_pipe_reflects_a_wave_if_asked(tmp_path):
    def surges(**settings):
        result = design(tmp_path, *forked(), method="michaud", protect=False, **settings)
        return result.tables["gh_surges"].set_index("node"), result.segments.set_index("id")["gh_relief_node"]

    (plain, _), (reflected, points) = surges(reflecting_ratio=3), surges(reflecting_ratio=2)
    assert (plain.loc["B", "relief_node"], reflected.loc["B", "relief_node"], points["side"]) == ("S", "T", "T")
    assert reflected.loc["B", "surge_m"] == pytest.approx(2 * 200 * VELOCITY / (G * 3), rel=1e-4)
    pd.testing.assert_frame_equal(plain.drop("B"), reflected.drop("B"))


def test_a_relief_valve_on_a_stub_is_said_to_do_nothing(tmp_path):
    nodes, pipes = main(400, head=70, relief=True)
    nodes.append(node("R", 500, 5, "relief", ground_m=20))
    findings = design(tmp_path, nodes, [*pipes, pipe("stub", (500, 0), (500, 5))]).findings
    assert findings.query("rule == 'relief_idle'")["feature"].tolist() == ["R"]
