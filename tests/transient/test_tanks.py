"""Delivery tanks, against a separate method of characteristics and closed forms."""

from pathlib import Path

import numpy as np
import pytest

from tests.published import amvrakia
from tests.support import GREEK_GRID, cli, node, pipe, read, sets
from tests.transient import referee
from tests.transient.test_command import EXACT, FLOW_LPS, G, designed, events, extremes, found, transient

CASES = Path(__file__).parents[1] / "cases" / "transient"


def designed_case(tmp_path, name):
    folder, path = CASES / name, tmp_path / "p.gpkg"
    files = (folder / "nodes.csv", folder / "pipes.csv")
    cli("import", *files, "-o", path, "--crs", GREEK_GRID, "--config", folder / "settings.toml")
    cli("design", path)
    return path


def refereed(path, level, **more):
    """The extremes at the pump by the referee, from the steady state of the design."""
    pipes = read(path, "gh_segments")
    first, last = pipes.iloc[0], pipes.iloc[-1]
    main = pipes["gh_length_m"].sum(), first["gh_inner_mm"] / 1000, first["gh_wave_speed_ms"]
    steady = first["gh_flow_lps"] / 1000, first["gh_head_up_m"], last["gh_head_down_m"]
    return referee.pump_trip(*main, *steady, level, seconds=60, **more)


def tanks(path):
    notes = found(path, "transient_assumed")
    return notes[notes["message"].str.contains("taken as a tank")].set_index("feature")["message"]


def main_to_tank(tmp_path, system="irrigation", pump=None, **end):
    nodes = [
        node("P", 0, 0, "pump", **{"suction_m": 0} | (pump or {})),
        node("T", 1000, 0, **{"ground_m": 31.5, "demand_lps": FLOW_LPS / 2, "required_head_m": 75} | end),
    ]
    return designed(tmp_path, nodes, [pipe("M", (0, 0), (1000, 0), material="steel", wall_mm=4)], system)


@pytest.mark.parametrize("name", ["trip_cut_short", "trip_cut_short/as_sewer"])
def test_the_return_swing_of_a_vessel_passes_the_class(tmp_path, name):
    path = designed_case(tmp_path, name)
    transient(path, "--strict", status=1, size_vessels="false")
    assert extremes(path, "P")[0] == pytest.approx(118.2, abs=0.3)
    assert extremes(path, "P") == pytest.approx(refereed(path, 73, air=0.45), abs=0.5)
    assert found(path, "transient_class")["feature"].tolist() == ["P-A"] and found(path, "transient_unsettled").empty


def test_the_tank_of_a_rising_main_is_a_fixed_level(tmp_path):
    path = designed_case(tmp_path, "tank_as_orifice")
    transient(path, size_vessels="false")
    assert extremes(path, "P-T", "pipes") == pytest.approx((104.2, 14.9), abs=0.1)
    assert extremes(path, "P") == pytest.approx(refereed(path, 75), abs=0.3)
    assert "fixed level of 75.00 m" in tanks(path)["T"]


@pytest.mark.parametrize("system", ["irrigation", "supply"])
def test_an_inlet_is_throttled_to_lose_the_head_to_spare(tmp_path, system):
    path = main_to_tank(tmp_path, system, {"head_m": 90})
    transient(path, "--event", "P", size_vessels="false")
    assert extremes(path, "P") == pytest.approx(refereed(path, 75), abs=0.3)
    assert "throttled" in tanks(path)["T"] and found(path, "transient_start").empty


def test_without_friction_a_trip_swings_by_joukowsky_about_the_level_of_the_tank(tmp_path):
    path = main_to_tank(tmp_path)
    cli("transient", path, "--event", "P", *sets(EXACT))
    assert extremes(path, "P") == pytest.approx((75 + 500 / G, 75 - 500 / G))


def test_a_tank_that_the_design_does_not_reach_is_lowered_and_that_is_said(tmp_path):
    path = main_to_tank(tmp_path, pump={"head_m": 70}, demand_lps=FLOW_LPS / 4)
    transient(path, "--event", "P", size_vessels="false")
    assert extremes(path, "P") == pytest.approx(refereed(path, read(path, "nodes")["gh_head_m"][1]), abs=0.3)
    assert "short of that" in tanks(path)["T"]


@pytest.mark.parametrize(
    "end", [{"kind": "hydrant"}, {"delivery_type": "draw"}, {"required_head_m": None, "min_pressure_m": 45}]
)
def test_hydrants_and_other_outlets_drain(tmp_path, end):
    path = main_to_tank(tmp_path, **end)
    transient(path, "--event", "P")
    assert tanks(path).empty and extremes(path, "T")[1] < 0.1


def test_an_inlet_above_the_water_gives_nothing_back(tmp_path):
    """A hydrant half way draws from a drowned inlet for ever; from one above the water it draws air."""

    def after_the_trip(kind):
        (tmp_path / kind).mkdir()
        nodes = [node("P", 0, 0, "pump", suction_m=-20), node("H", 500, 0, "hydrant", min_pressure_m=10)]
        nodes.append(node("T", 1000, 0, ground_m=31.5, demand_lps=3, required_head_m=34, delivery_type=kind))
        path = designed(tmp_path / kind, nodes, [pipe("A", (0, 0), (500, 0)), pipe("B", (500, 0), (1000, 0))])
        transient(path, "--event", "P", size_vessels="false")
        assert found(path, "transient_unsettled").empty
        return extremes(path, "T")[1]

    assert after_the_trip("tank") == pytest.approx(4, abs=0.01)
    assert after_the_trip("tank_top_inlet") == pytest.approx(0, abs=0.05)


def test_the_inlet_valve_shuts_the_tank_off(tmp_path):
    path = main_to_tank(tmp_path, closure_s=8)
    cli("transient", path, "--event", "T", *sets(EXACT))
    michaud = 2 * 1000 * 0.5 / (G * 8)
    assert events(path)["rise_m"].item() == pytest.approx(michaud, rel=0.01)

    # A valve that opens into a tank has next to no loss of its own, so it stops the flow late, though not at once.
    transient(path, "--event", "T", friction="true", closure_law="opening")
    assert 2 * michaud < events(path)["rise_m"].item() < 1000 * 0.5 / G + 2


def test_a_node_along_a_pipe_is_a_tank_only_if_the_user_says_so(tmp_path):
    def said(folder, **fields):
        folder.mkdir()
        nodes = [node("S", 0, 0, "source", head_m=60), node("T", 500, 0, demand_lps=9, required_head_m=20, **fields)]
        nodes.append(node("H", 900, 0, "hydrant"))
        path = designed(folder, nodes, [pipe("A", (0, 0), (500, 0)), pipe("B", (500, 0), (900, 0))])
        transient(path)
        return found(path, "transient_assumed").query("feature == 'T'")["message"].item()

    assert "open outlet" in said(tmp_path / "unsaid")
    assert "fixed level of 20.00 m" in said(tmp_path / "said", delivery_type="tank")


def test_a_tank_without_a_level_is_refused(tmp_path):
    path = main_to_tank(tmp_path, required_head_m=None, min_pressure_m=45, delivery_type="tank")
    assert "required_head_m" in transient(path, status=2)


def test_of_amvrakias_network_2m_only_the_tank_is_one(tmp_path):
    required = amvrakia.table("delivered_heads", "2m").set_index("node")["required_head_m"]
    path = amvrakia.project(tmp_path / "n.gpkg", "2m", {id: {"required_head_m": head} for id, head in required.items()})
    cli("design", path, *sets(amvrakia.STUDY))
    transient(path, "--event", "1", start="design")
    assert tanks(path).index.tolist() == ["K3"] and np.ptp(extremes(path, "K3")) < 0.1
