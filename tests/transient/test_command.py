"""`geohydro transient` on projects as users draw them."""

import json

import numpy as np
import pytest

from tests.support import cli, dump, node, pipe, read, sets, write_dem, write_project

G = 9.81
AREA = np.pi / 4 * 0.2**2
FLOW_LPS = 1000 * AREA
"""1 m/s in the pipes of these tests."""
BORE = {"inner_mm": 200, "roughness_mm": 0.1}
EXACT = {"transient.friction": "false", "transient.wave_speed_ms": 1000}


def designed(tmp_path, nodes, pipes, system="irrigation", **settings):
    level = [{"ground_m": 1.5, **one} for one in nodes]
    path = write_project(tmp_path / "net.gpkg", level, [{**BORE, **one} for one in pipes])
    cli("design", path, *sets({"system": system, "surge.protect": "false", **settings}))
    return path


def one_pipe(tmp_path, system="irrigation", head=300, size=None, **end):
    nodes = [node("S", 0, 0, "source", head_m=head), node("E", 1000, 0, **{"demand_lps": FLOW_LPS, **end})]
    return designed(tmp_path, nodes, [pipe("P", (0, 0), (1000, 0), **size or {})], system)


def pumped(tmp_path, **pump):
    """A pump of a town that lifts 1 m/s through 2 km to a tank."""
    nodes = [
        node("PS", 0, 0, "pump", head_m=69.5, suction_m=1, **pump),
        node("T", 2000, 0, "source", head_m=60, ground_m=31.5),
    ]
    return designed(tmp_path, nodes, [pipe("M", (0, 0), (2000, 0), pn_bar=10, wave_speed_ms=1000)], "supply")


def transient(path, *words, status=0, **settings):
    return cli(
        "transient", path, *words, *sets({f"transient.{key}": value for key, value in settings.items()}), status=status
    )


def events(path):
    return read(path, "gh_transient_events", "event")


def found(path, rule):
    findings = read(path, "gh_findings")
    return findings[findings["rule"] == rule]


def extremes(path, id, layer="nodes"):
    return tuple(read(path, layer, "id").loc[id, ["gh_transient_max_m", "gh_transient_min_m"]])


@pytest.mark.parametrize(
    ("system", "closure", "surge"), [("irrigation", 0.001, 1000 / G), ("supply", 8, 2 * 1000 / (G * 8))]
)
def test_joukowsky_and_michaud_reach_the_layers(tmp_path, system, closure, surge):
    path = one_pipe(tmp_path, system, closure_s=closure)
    cli("transient", path, *sets(EXACT))
    assert extremes(path, "E")[0] - 300 == pytest.approx(surge, rel=1e-3)
    assert extremes(path, "P", "pipes")[0] - 300 == pytest.approx(surge, rel=5e-3)
    assert events(path).index.tolist() == ["close E"]
    assert len(found(path, "transient_no_friction")) == 1


@pytest.mark.parametrize("system", ["irrigation", "supply"])
def test_a_cut_flow_needs_no_demand(tmp_path, system):
    path = one_pipe(tmp_path, system, demand_lps=None, cut_flow_lps=FLOW_LPS, closure_s=1)
    cli("transient", path, *sets(EXACT))
    assert extremes(path, "E") == pytest.approx((300 + 1000 / G, 300 - 1000 / G), rel=1e-4)


def test_the_class_and_the_vapour_pressure_raise_errors_until_the_closure_is_slow(tmp_path):
    path = one_pipe(tmp_path, head=50, size={"pn_bar": 10}, closure_s=0.5)
    transient(path, "--strict", status=1)
    (over,), (parted,) = (found(path, rule).to_dict("records") for rule in ("transient_class", "transient_vapour"))
    assert (over["feature"], over["limit"], over["value"]) == ("P", 100, extremes(path, "P", "pipes")[0])
    assert parted["value"] == pytest.approx(-10.09) and "close E" in parted["message_el"]
    assert read(path, "pipes")["gh_status"].tolist() == ["error"]

    (tmp_path / "slow").mkdir()
    path = one_pipe(tmp_path / "slow", head=50, size={"pn_bar": 10}, closure_s=30)
    transient(path, "--strict")
    assert read(path, "gh_rules", "rule")["findings"][["transient_class", "transient_vapour"]].tolist() == [0, 0]


def test_a_summit_between_the_nodes_is_seen_and_its_air_valve_counts(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 45 * np.clip(1 - np.abs(x - 505) / 200, 0, 1))
    nodes = [node("S", 0, 0, "source", head_m=60), node("E", 1000, 0, demand_lps=FLOW_LPS / 2, closure_s=0.5)]
    path = write_project(tmp_path / "net.gpkg", nodes, [pipe("P", (0, 0), (1000, 0), **BORE)])
    cli("design", path, "--dem", dem, "--set", "surge.protect=false")

    def at_summit():
        top = read(path, "gh_transient_envelope").nlargest(1, "axis_m").iloc[0]
        assert top["distance_m"] == pytest.approx(505, abs=15)
        return top["min_head_m"] - top["axis_m"]

    transient(path, air_valves="false", wave_speed_ms=1000)
    assert at_summit() == pytest.approx(-10.09, abs=0.3)
    transient(path, air_valves="true")
    assert -0.2 < at_summit() < 0


def test_a_second_run_replaces_the_first_and_a_design_clears_it(tmp_path):
    path = one_pipe(tmp_path, closure_s=1)
    before = read(path, "pipes")["gh_max_pressure_m"].tolist()
    transient(path, "--jobs", "1")
    first = read(path, "gh_transient_envelope"), len(read(path, "gh_findings"))
    transient(path, "--jobs", "3")
    assert read(path, "gh_transient_envelope").equals(first[0]) and len(read(path, "gh_findings")) == first[1]
    assert read(path, "pipes")["gh_max_pressure_m"].tolist() == before
    cli("design", path)
    assert events(path).empty and read(path, "pipes")["gh_transient_max_m"].isna().all()


def test_the_course_keeps_its_peaks_and_json_lists_the_events(tmp_path):
    path = one_pipe(tmp_path, closure_s=3, closure_law="opening", closure_curve="0,5:0,2; 0.8:0.1")
    result = json.loads(transient(path, "--json", duration_s=200).splitlines()[-1])
    course = read(path, "gh_transient_series").query("node == 'E'")
    assert (course["pressure_m"].max(), course["pressure_m"].min()) == pytest.approx(extremes(path, "E"))
    assert len(course) < 2100 and course["time_s"].is_monotonic_increasing
    time, flow, pressure = course.query("time_s < 3")[["time_s", "flow_lps", "pressure_m"]].to_numpy().T
    opening = np.interp(time / 3, [0, 0.5, 0.8, 1], [1, 0.2, 0.1, 0])
    assert len(time) > 10 and flow == pytest.approx(FLOW_LPS * opening * np.sqrt(pressure / pressure[0]))
    assert [(event["event"], event["duration_s"]) for event in result["events"]] == [
        ("close E", pytest.approx(200, abs=0.1))
    ]


def forked(tmp_path, **settings):
    nodes = [node("S", 0, 0, "source", head_m=90, static_head_m=95), node("J", 600, 0)]
    nodes += [node(id, 600, y, "hydrant", outlets=outlets) for id, y, outlets in (("A", 500, 20), ("B", -400, 14))]
    pipes = [pipe("SJ", (0, 0), (600, 0), inner_mm=400), pipe("JA", (600, 0), (600, 500), inner_mm=300)]
    return designed(tmp_path, nodes, [*pipes, pipe("JB", (600, 0), (600, -400), inner_mm=300)], **settings)


@pytest.mark.parametrize("demand", ["rotation", "clement"])
def test_a_closure_starts_from_the_heads_of_the_design_and_alone_from_the_static_head(tmp_path, demand):
    path = forked(tmp_path, **{"irrigation.demand": demand})
    transient(path, "--event", "J")
    start = read(path, "gh_transient_series").query("node == 'J' and time_s == 0").set_index("event")["head_m"]
    assert start.index.tolist() == ["close J to JB", "close J to JB alone"]
    assert start.iloc[0] == pytest.approx(read(path, "nodes", "id").loc["J", "gh_head_m"], abs=1e-6)
    assert 94 < start.iloc[1] < 95
    assert found(path, "transient_assumed")["message"].str.contains("on demand").any() == (demand == "clement")
    assert found(path, "transient_start").empty and len(found(path, "transient_some_events")) == 1


def test_the_worst_closures_come_first_and_the_rest_are_owned_up_to(tmp_path):
    path = forked(tmp_path)
    transient(path, closures=1, start="alone")
    assert events(path).index.tolist() == ["close A alone"] and len(found(path, "transient_some_events")) == 1
    transient(path, closures=10)
    assert len(events(path)) == 3 and found(path, "transient_some_events").empty
    assert events(path)["max_pressure_m"].max() == read(path, "pipes")["gh_transient_max_m"].max()


def test_a_relief_valve_of_the_design_holds_the_surge_near_the_shortcuts_figure(tmp_path):
    path = one_pipe(tmp_path, head=60, size={"pn_bar": 10}, closure_s=0.5, relief=True)
    transient(path)
    valve = read(path, "gh_relief").iloc[0]
    assert valve["sealing_m"] + 1.5 < extremes(path, "E")[0] <= valve["max_pressure_m"]


def test_a_drawn_valve_closes_between_two_pipes(tmp_path):
    nodes = [
        node("S", 0, 0, "source", head_m=200),
        node("V", 1000, 0, "valve"),
        node("E", 1500, 0, demand_lps=FLOW_LPS),
    ]
    path = designed(tmp_path, nodes, [pipe("SV", (0, 0), (1000, 0)), pipe("VE", (1500, 0), (1000, 0))])
    cli("transient", path, "--event", "V", *sets(EXACT))
    assert extremes(path, "V")[0] - 200 == pytest.approx(2 * 1000 / (G * 5), rel=0.005)
    assert extremes(path, "VE", "pipes")[1] < 10


@pytest.mark.parametrize("system", ["irrigation", "supply"])
def test_boosters_trip_alone_and_with_the_pump(tmp_path, system):
    nodes = [node("P", 0, 0, "pump", head_m=50, suction_m=2), node("B", 800, 0, "booster", head_m=30, demand_lps=3)]
    nodes.append(node("E", 1500, 0, demand_lps=10))
    path = designed(tmp_path, nodes, [pipe("PB", (0, 0), (800, 0)), pipe("BE", (800, 0), (1500, 0))], system)
    transient(path, closures=0, wave_speed_ms=400)
    table = events(path)
    assert table.index[:2].tolist() == ["trip P", "trip B"] and table.index[2].startswith("trip all with")
    assert table["flow_lps"].tolist() == pytest.approx([13, 13, 13], abs=0.01)
    assert found(path, "transient_start").empty
    assert found(path, "transient_assumed")["message"].str.contains("drains").any()
    course = read(path, "gh_transient_series").query("event == 'trip P' and node == 'P'")
    assert np.interp([0, 0.5], course["time_s"], course["head_m"]) == pytest.approx(
        [50, 50 - 400 * 0.013 / AREA / G], abs=0.2
    )


def test_a_town_with_a_loop_two_tanks_and_a_regulator_starts_from_epanets_heads(tmp_path):
    places = {
        "T1": (0, 0),
        "A": (300, 0),
        "B": (600, 200),
        "C": (600, -200),
        "T2": (900, 200),
        "V": (900, -200),
        "F": (1200, -200),
    }
    fields = {
        "T1": {"kind": "source", "head_m": 60},
        "T2": {"kind": "source", "head_m": 57},
        "V": {"kind": "valve", "set_pressure_m": 30},
        "F": {"kind": "fire_hydrant", "demand_lps": 2},
    }
    nodes = [node(id, *xy, **fields.get(id, {"demand_lps": 9})) for id, xy in places.items()]
    ends = [("T1", "A"), ("A", "B"), ("A", "C"), ("C", "B"), ("T2", "B"), ("C", "V"), ("V", "F")]
    path = designed(tmp_path, nodes, [pipe(a + b, places[a], places[b], inner_mm=150) for a, b in ends], "supply")
    transient(path)
    assert events(path).index.tolist() == ["close F", "close F alone"]
    start = read(path, "gh_transient_envelope").groupby("segment")["steady_head_m"].first()
    assert start.tolist() == pytest.approx(
        read(path, "gh_segments", "id")["gh_head_up_m"][start.index].tolist(), abs=2e-3
    )
    assert found(path, "transient_assumed")["feature"].tolist() == ["V"]
    assert "different levels" in transient(path, friction="false", status=2)


def test_water_may_reach_a_booster_on_its_outlet_side(tmp_path):
    places = {"S": (0, 0), "A": (500, 300), "B": (500, -300), "Z": (900, 0)}
    fields = {
        "S": {"kind": "source", "head_m": 50},
        "A": {"kind": "booster", "head_m": 20},
        "B": {"kind": "booster", "head_m": 20, "demand_lps": 40},
        "Z": {"demand_lps": 1},
    }
    pipes = [pipe(ends, places[ends[0]], places[ends[1]]) for ends in ("SA", "SB", "AZ", "ZB")]
    path = designed(tmp_path, [node(id, *xy, **fields[id]) for id, xy in places.items()], pipes, "supply")
    assert read(path, "gh_segments", "id").loc["ZB", "to_node"] == "B"
    transient(path, "--event", "Z", start="design")
    assert found(path, "transient_start").empty


def test_pumps_and_valves_drawn_as_lines_and_side_by_side_trip_as_one_station(tmp_path):
    places = {"W": (0, 0), "A": (20, 10), "B": (20, -10), "H": (40, 0), "C": (900, 0), "D": (910, 0), "T": (1500, 0)}
    heads = {"W": {"kind": "source", "head_m": 2}, "T": {"kind": "source", "head_m": 40}}
    kinds = {"WA": "pump", "WB": "pump", "AH": None, "BH": "check_valve", "HC": None, "CD": "tcv", "DT": None}
    own = {"pump": {"power_kw": 6}, "tcv": {"loss_coefficient": 30}, None: {"inner_mm": 207}}
    pipes = [pipe(id, places[id[0]], places[id[1]], kind=kind, **own.get(kind, {})) for id, kind in kinds.items()]
    path = designed(tmp_path, [node(id, *xy, **heads.get(id, {})) for id, xy in places.items()], pipes, "supply")
    transient(path, "--event", "WB", "--event", "CD", size_vessels="false")
    flow = read(path, "pipes", "id")["gh_flow_lps"]["HC"]
    assert events(path)["flow_lps"].to_dict() == pytest.approx({"trip WA+WB": flow, "close CD": flow}, rel=1e-3)
    assert read(path, "gh_transient_series")["flow_lps"][0] == pytest.approx(flow, rel=1e-3)
    assert found(path, "transient_left_out")["message"].str.contains("no class").tolist() == [True]


def test_inertia_softens_a_trip(tmp_path):
    path = pumped(tmp_path)
    drops = []
    for inertia in (0, 2, 20):
        transient(path, inertia_kgm2=inertia, size_vessels="false")
        drops.append(events(path).loc["trip PS", "drop_m"])
        assert found(path, "transient_assumed")["message"].str.contains("at once").any() == (inertia == 0)
    assert drops[0] > drops[1] > 1.5 * drops[2]


def test_the_sized_vessel_holds_and_a_smaller_one_does_not(tmp_path):
    path = pumped(tmp_path)
    transient(path)
    assert len(found(path, "transient_class")) == 1
    size = read(path, "gh_transient_vessels").iloc[0]

    def broken(volume):
        transient(path, vessel_l=volume, size_vessels="false")
        vessel = read(path, "gh_transient_vessels").iloc[0]
        assert vessel["max_air_l"] == pytest.approx(0.9 * volume, rel=0.005)
        return sum(len(found(path, f"transient_{rule}")) for rule in ("class", "vapour", "low", "vessel_empties"))

    assert broken(0.95 * size["sized_l"]) and not broken(size["sized_l"])
    assert extremes(path, "M", "pipes") == pytest.approx(
        tuple(size[["sized_max_pressure_m", "sized_min_pressure_m"]]), abs=0.5
    )


def test_a_vessel_with_too_much_air_empties(tmp_path):
    path = pumped(tmp_path, vessel_l=500, vessel_air_l=450)
    transient(path, "--strict", status=1)
    assert found(path, "transient_vessel_empties")[["feature", "limit"]].to_numpy().tolist() == [["PS", 500]]


@pytest.mark.slow
@pytest.mark.parametrize("system", ["supply", "sewer"])
@pytest.mark.slow
def test_the_examples_run_unasked_from_their_own_heads(tmp_path, system):
    cli("example", system, tmp_path)
    path = tmp_path / f"{system}.gpkg"
    cli("design", path, "--set", "supply.sizing_solves=0")
    transient(path, closures=2)
    segments = read(path, "gh_segments")
    under_pressure = segments["gh_kind"] != "gravity"
    assert (segments["gh_transient_max_m"] > segments["gh_transient_min_m"]).tolist() == under_pressure.tolist()
    assert found(path, "transient_start").empty and found(path, "transient_not_run").empty


@pytest.mark.parametrize(
    ("end", "told"),
    [
        ({"closure_curve": "0.5:0.2; 0.4:0.1", "vessel_l": 9, "vessel_air_l": 9}, ["closure_curve", "vessel_air_l"]),
        ({"demand_lps": None}, ["no event to simulate"]),
        ({"demand_lps": 600}, ["already below the vapour pressure"]),
    ],
)
def test_a_design_that_cannot_be_run_is_refused_and_nothing_is_written(tmp_path, end, told):
    path = one_pipe(tmp_path, **end)
    before, said = dump(path), transient(path, status=2)
    assert all(words in said for words in told) and dump(path) == before


def test_a_main_that_only_descends_is_refused_as_running_part_full(tmp_path):
    nodes = [node("PS", 0, 0, "pump_station", ground_m=40, suction_m=35, demand_lps=20), node("O", 500, 0, "outfall")]
    path = designed(tmp_path, nodes, [pipe("M", (0, 0), (500, 0), kind="rising_main")], "sewer")
    said = transient(path, status=2)
    assert "feature M" in said and "part full" in said


def test_wrong_flags_are_refused_and_nothing_is_written(tmp_path):
    path = one_pipe(tmp_path)
    before = dump(path)
    said = transient(path, "--event", "nobody", "--event", "S", status=2)
    assert "no node 'nobody'" in said and "feature S: No flow can be stopped" in said
    assert "closure_curve" in transient(path, closure_curve="[[0.5, 2]]", status=2)
    assert "too fine" in transient(path, time_step_s=1e-6, status=2)
    assert "too many steps" in transient(path, time_step_s=1e-4, duration_s=7000, status=2)
    assert "surge.tolerance" in transient(path, "--set", "surge.tolerance=0.1", status=2)
    assert dump(path) == before
