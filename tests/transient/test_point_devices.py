"""Valves and pumps that stand on the nodes of a town supply."""

import pytest

from tests.support import node, pipe, read
from tests.transient.test_command import designed, events, extremes, found, transient


def through(tmp_path, device, end=None):
    """A source, the device D, a junction J with a draw that closes, and the node E beyond it."""
    nodes = [node("S", 0, 0, "source", head_m=80), node("D", 500, 0, **{"kind": "valve"} | device)]
    nodes += [node("J", 900, 0, demand_lps=12, closure_s=1), node("E", 1200, 0, **end or {"demand_lps": 2})]
    pipes = [pipe("SD", (0, 0), (500, 0)), pipe("DJ", (500, 0), (900, 0)), pipe("JE", (900, 0), (1200, 0))]
    return designed(tmp_path, nodes, pipes, "supply")


@pytest.mark.parametrize(
    "device",
    [
        {"valve_loss_coefficient": 400},
        {"valve_kind": "pbv", "set_pressure_m": 15},
        {"valve_kind": "fcv", "valve_flow_lps": 50},
        {"valve_kind": "prv", "set_pressure_m": 40},
        {"kind": "booster", "water_power_kw": 2},
    ],
)
def test_events_start_from_the_heads_that_the_device_gives(tmp_path, device):
    path = through(tmp_path, device)
    transient(path, "--event", "J", start="design")
    start = read(path, "gh_transient_series").query("node == 'J'")["head_m"].iloc[0]
    assert start == pytest.approx(read(path, "nodes", "id")["gh_head_m"]["J"], abs=0.01)
    assert found(path, "transient_start").empty


def test_a_check_valve_traps_the_surge(tmp_path):
    path = through(tmp_path, {"valve_kind": "check_valve"}, {"demand_lps": 0})
    transient(path, "--event", "J", start="design")
    assert events(path)["rise_m"].item() > 20 and events(path)["drop_m"].item() < 0.01


def test_no_wave_passes_a_closed_valve(tmp_path):
    path = through(tmp_path, {"device_status": "closed"}, {"kind": "source", "head_m": 60})
    transient(path, start="design")
    assert extremes(path, "DJ", "pipes")[0] > 70 and not extremes(path, "SD", "pipes")[0] > 80.01
    assert found(path, "transient_start").empty


def test_a_full_tank_takes_no_water(tmp_path):
    path = through(tmp_path, {"kind": None}, {"kind": "source", "head_m": 60, "tank_state": "full"})
    transient(path, start="design")
    assert extremes(path, "JE", "pipes")[0] > 90 and found(path, "transient_start").empty
