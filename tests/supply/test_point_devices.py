"""Valves and pumps drawn as points, against EPANET on input files in which they are links."""

import pandas as pd
import pytest

from geohydro.errors import InputError
from tests.supply.towns import by_id, designed, epanet_heads, flagged, loss, main, source, tap
from tests.support import cli, node, pipe

BY_C = {"hydraulics__friction": "hazen-williams"}
# From the source S through the device V to A, which a lower tank T feeds too.
REFERENCE = """[JUNCTIONS]
IN 5 0
V 5 0
A 0 12
[RESERVOIRS]
S 50
T 30
[PIPES]
a S IN 500 100 120
b V A 500 100 120
c A T 500 100 120
{device}
[CURVES]
duty 15 20
loss 0 0
loss 20 15
[OPTIONS]
UNITS LPS
ACCURACY 0.00001
[END]
"""
DEVICES = {
    "prv": ({"valve_kind": "prv", "set_pressure_m": 25}, "[VALVES]\nX IN V 100 PRV 25"),
    "psv": ({"valve_kind": "psv", "set_pressure_m": 41}, "[VALVES]\nX IN V 100 PSV 41"),
    "pbv": ({"valve_kind": "pbv", "set_pressure_m": 9}, "[VALVES]\nX IN V 100 PBV 9"),
    "fcv": ({"valve_kind": "fcv", "valve_flow_lps": 4}, "[VALVES]\nX IN V 100 FCV 4"),
    "tcv": ({"valve_kind": "tcv", "valve_loss_coefficient": 30, "valve_bore_mm": 80}, "[VALVES]\nX IN V 80 TCV 30"),
    "gpv": ({"valve_kind": "gpv", "curve": "loss"}, "[VALVES]\nX IN V 100 GPV loss"),
    "line valve": ({"valve_loss_coefficient": 40}, "[VALVES]\nX IN V 100 TCV 40"),
    "open prv": ({"valve_kind": "prv", "valve_loss_coefficient": 9}, "[VALVES]\nX IN V 100 PRV 1 9\n[STATUS]\nX OPEN"),
    "check valve": ({"valve_kind": "check_valve"}, "X IN V 0.01 100 120 0 CV"),
    "check valve turned": ({"valve_kind": "check_valve", "outlet_pipe": "a"}, "X V IN 0.01 100 120 0 CV"),
    "closed valve": ({"device_status": "closed"}, "X IN V 0.01 100 120 0 CLOSED"),
    "closed booster": ({"kind": "booster", "device_status": "closed"}, "X IN V 0.01 100 120 0 CLOSED"),
    "curve": ({"kind": "booster", "curve": "duty", "relative_speed": 0.9}, "[PUMPS]\nX IN V HEAD duty SPEED 0.9"),
    "power": ({"kind": "booster", "water_power_kw": 2}, "[PUMPS]\nX IN V POWER 2"),
}


def line(name, *points, **fields):
    return pipe(name, *points, inner_mm=100.0, hazen_williams_c=120, **fields)


def between_tanks(folder, device, turned=False):
    curves = {"curve": ["duty", "loss", "loss"], "flow_lps": [15, 0, 20], "head_m": [20, 0, 15]}
    pd.DataFrame(curves).to_csv(folder / "curves.csv", index=False)
    nodes = [source(), tap("V", 500, **{"kind": "valve", "axis_m": 5} | device), tap("A", 1000, 0, 12)]
    second = [(1000, 0), (500, 0)] if turned else [(500, 0), (1000, 0)]
    pipes = [line("a", (0, 0), (500, 0)), line("b", *second), line("c", (1000, 0), (1500, 0))]
    return designed(folder, [*nodes, source("T", 1500, head_m=30)], pipes, curves=str(folder / "curves.csv"), **BY_C)


@pytest.mark.parametrize("name", DEVICES)
def test_a_point_acts_as_its_link_does_in_epanet_and_is_exported(tmp_path, name):
    fields, link = DEVICES[name]
    design = between_tanks(tmp_path, {"outlet_pipe": "b"} | fields, turned=True)
    (tmp_path / "links.inp").write_text(REFERENCE.format(device=link))
    expected = epanet_heads(tmp_path / "links.inp")["A"]
    assert by_id(design.nodes)["gh_head_m"]["A"] == pytest.approx(expected, abs=0.01)
    assert not flagged(design, "direction_assumed") + flagged(design, "value_unused") + flagged(design, "pump_stalled")
    assert flagged(design, "valve_no_setting") == ["V"] * (name == "open prv")
    cli("export", tmp_path / "town.gpkg", "-o", tmp_path / "out.inp")
    assert epanet_heads(tmp_path / "out.inp")["A"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "turned", "words"),
    [("check valve", False, "a to b, the way"), ("fcv", True, "a to b, as the"), ("curve", True, "b to a, as the")],
)
def test_a_direction_taken_from_the_drawing_or_the_levels_is_said(tmp_path, name, turned, words):
    design = between_tanks(tmp_path, DEVICES[name][0], turned)
    assert words in design.findings.set_index("rule")["message"]["direction_assumed"]


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (DEVICES["check valve"][0], "direction is not known"),
        ({"valve_kind": "check_valve", "outlet_pipe": "c"}, "No pipe with that id meets"),
        ({"valve_kind": "gpv"}, "no such curve"),
        ({"kind": "booster", "head_m": 5, "water_power_kw": 2, "outlet_pipe": "b"}, "more than one"),
    ],
)
def test_a_device_that_is_not_fully_told_is_refused(tmp_path, device, words):
    with pytest.raises(InputError, match=words):
        between_tanks(tmp_path, device, turned=True)


def test_a_sustaining_valve_that_alone_feeds_a_zone_stands_open_or_starves_it(tmp_path):
    def town(setting):
        valve = tap("V", 500, kind="valve", valve_kind="psv", set_pressure_m=setting)
        nodes = [source(), valve, tap("A", 900, 0, 6), tap("B", 1200, 0, 2)]
        return designed(tmp_path, nodes, [main("a", (0, 0), (1200, 0))])

    assert by_id(town(30).nodes)["gh_head_m"]["A"] == pytest.approx(50 - loss(8, 900), abs=0.02)
    with pytest.raises(InputError, match="passes too little"):
        town(48)


def test_a_closed_valve_that_cuts_off_a_demand_is_named(tmp_path):
    nodes = [source(), tap("GATE", 500, kind="valve", device_status="closed"), tap("A", 1000, 0, 3)]
    with pytest.raises(InputError, match=r"\(A\) are cut off from every source: GATE is closed"):
        designed(tmp_path, nodes, [main("a", (1000, 0), (0, 0))])


def test_a_closed_valve_at_a_tee_needs_its_pipe(tmp_path):
    pipes = [main("a", (0, 0), (500, 0)), main("b", (500, 0), (1000, 0)), main("c", (500, 0), (500, 300))]

    def town(**more):
        valve = tap("V", 500, kind="valve", device_status="closed", **more)
        return designed(tmp_path, [source(), valve, tap("A", 1000, 0, 3), tap("B", 500, 300)], pipes)

    with pytest.raises(InputError, match="outlet_pipe"):
        town()
    assert flagged(town(outlet_pipe="c"), "node_cut_off") == ["B"]


def test_a_well_pump_of_given_power_and_a_closed_standby(tmp_path):
    nodes = [
        node("P", 0, 0, "pump", axis_m=0, suction_m=-10, water_power_kw=4),
        tap("A", 500, 0, 10),
        node("STANDBY", 1000, 0, "pump", axis_m=0, head_m=90, device_status="closed"),
    ]
    design = designed(tmp_path, nodes, [main("a", (0, 0), (500, 0)), main("b", (500, 0), (1000, 0))])
    assert by_id(design.nodes)["gh_head_m"]["P"] == pytest.approx(-10 + 4 / (9.81 * 0.010), abs=0.1)
    assert by_id(design.pipes)["gh_flow_lps"]["b"] == pytest.approx(0, abs=1e-3)


def test_values_that_play_no_part_are_named(tmp_path):
    nodes = [source(), tap("J", 300, kind="junction", valve_kind="psv"), tap("V", 600, kind="valve", valve_flow_lps=2)]
    design = designed(tmp_path, [*nodes, tap("A", 900, 0, 3)], [main("a", (0, 0), (900, 0), hazen_williams_c=90)])
    assert flagged(design, "value_unused") == ["J", "V"]
    assert flagged(design, "hazen_williams_unused") == ["a"]


def test_a_control_valve_on_new_pipes_is_in_the_bill(tmp_path):
    nodes = [source(), tap("V", 500, kind="valve", set_pressure_m=30), tap("A", 900, 0, 3)]
    design = designed(tmp_path, nodes, [main("a", (0, 0), (900, 0))])
    assert "Pressure-reducing valve" in design.quantities["description"].tolist()
