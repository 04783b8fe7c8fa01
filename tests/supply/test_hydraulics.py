"""Scenarios against closed forms, with the friction factor of the `fluids` package."""

import locale
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import brentq

from geohydro import InputError
from geohydro.supply import solver
from tests.greek import EL
from tests.supply.towns import PLAIN, by_id, designed, epanet_heads, flagged, loss, main, source, tap
from tests.support import cli, node, pipe, read, sets, write_project

LINE = [main("P1", (0, 0), (500, 0)), main("P2", (500, 0), (1000, 0))]


def heads(design):
    return by_id(design.junctions)["gh_head_m"]


def write_curve(path, points):
    path.write_text("curve,flow_lps,head_m\n" + "".join(f"C1,{q},{h}\n" for q, h in points), encoding="utf-8")
    return path


def test_a_loop_follows_colebrook_with_its_local_losses(tmp_path):
    pipes = [main("near", (0, 0), (1000, 0)), main("far", (1000, 0), (500, 400), (0, 0), inner_mm=80, length_m=2000)]
    design = designed(tmp_path, [source(), tap("A", 1000, 0, 15)], pipes, hydraulics__local_loss_fraction=0.1)
    near = brentq(lambda flow: loss(flow, 1000) - loss(15 - flow, 2000, 80), 1, 14)
    assert by_id(design.pipes)["gh_flow_lps"].tolist() == pytest.approx([near, 15 - near], abs=1e-3)
    assert heads(design)["A"] == pytest.approx(50 - 1.1 * loss(near, 1000), abs=2e-3)
    assert design.segments["from_node"].tolist() == ["S", "S"]

    cli("export", design.path, "-o", tmp_path / "town.inp")
    assert epanet_heads(tmp_path / "town.inp")["A"] == pytest.approx(heads(design)["A"], abs=2e-3)


@pytest.mark.parametrize(
    ("fields", "c", "assumed"),
    [
        ({}, 145, []),
        ({"roughness_mm": 90}, 90, []),
        ({"hazen_williams_c": 110}, 110, []),
        ({"material": "x"}, 130, ["P"]),
    ],
)
def test_where_a_hazen_williams_c_comes_from(tmp_path, fields, c, assumed):
    pipes = [main("P", (0, 0), (1000, 0), **fields)]
    design = designed(tmp_path, [source(), tap("A", 1000, 0, 8)], pipes, hydraulics__friction="hazen-williams")
    assert heads(design)["A"] == pytest.approx(50 - 10.667 * 1000 * (0.008 / c) ** 1.852 / 0.1**4.871, abs=3e-3)
    assert flagged(design, "hazen_williams_assumed") == assumed


def test_two_sources_and_the_higher_level_at_rest(tmp_path):
    nodes = [source(static_head_m=65), tap("A", 500, 0, 2), source("T", 1000, head_m=45)]
    design = designed(tmp_path, nodes, LINE)
    flow = brentq(lambda flow: loss(flow, 500) + loss(flow - 2, 500) - 5, 2.5, 20)
    assert design.pipes["gh_flow_lps"].tolist() == pytest.approx([flow, flow - 2], abs=2e-3)
    assert by_id(design.junctions)["gh_static_pressure_m"]["A"] == pytest.approx(65)
    assert flagged(design, "pressure_high") == ["A"]


@pytest.mark.parametrize(
    "second",
    [
        main("P2", (500, 0), (1000, 0), status="closed"),
        main("P2", (1000, 0), (500, 0), kind="check_valve"),
        main("P2", (500, 0), (1000, 0), kind="check_valve", from_node="T", to_node="A"),
    ],
)
def test_nothing_passes_a_closed_pipe_or_against_a_check_valve(tmp_path, second):
    design = designed(tmp_path, [source(), tap("A", 500, 0, 2), source("T", 1000, head_m=45)], [LINE[0], second])
    assert design.pipes["gh_flow_lps"].tolist() == pytest.approx([2, 0], abs=1e-4)
    assert design.pipes["gh_headloss_m"].tolist() == pytest.approx([loss(2, 500), 0], abs=1e-3)


@pytest.mark.parametrize("drawn_as", ["node", "line"])
def test_a_pressure_reducing_valve(tmp_path, drawn_as):
    nodes = [source(head_m=90), tap("V", 500, kind="valve", set_pressure_m=30), tap("A", 1000, 0, 6)]
    pipes = LINE
    if drawn_as == "line":
        nodes[1] = tap("V", 500)
        nodes.append(tap("U", 498))
        valve = pipe("R", (498, 0), (500, 0), kind="prv", set_pressure_m=30)
        pipes = [main("P1", (0, 0), (498, 0), length_m=500), LINE[1], valve]
    design = designed(tmp_path, nodes, pipes)
    assert heads(design)["A"] == pytest.approx(30 - loss(6, 500), abs=1e-3)
    assert by_id(design.segments)["gh_head_down_m"]["P1"] == pytest.approx(90 - loss(6, 500), abs=1e-3)
    assert by_id(design.junctions)["gh_static_pressure_m"]["A"] == pytest.approx(30, abs=1e-3)
    assert design.pipes["gh_length_m"].sum() == pytest.approx(1000, abs=0.1)


def test_a_pump_works_on_its_curve_and_a_booster_adds_its_head(tmp_path):
    curves = write_curve(tmp_path / "curves.csv", [(10, 30)])
    nodes = [tap("P", 0, kind="pump", suction_m=2, curve="C1"), tap("B", 500, kind="booster", head_m=12)]
    design = designed(tmp_path, [*nodes, tap("A", 1000, 0, 8)], LINE, curves=curves)
    lift = 40 - 10 * 0.8**2
    assert heads(design)["A"] == pytest.approx(2 + lift + 12 - loss(8, 1000), abs=3e-3)
    duties = by_id(design.nodes).loc[["P", "B"], ["gh_pump_flow_lps", "gh_pump_head_m"]]
    assert duties.to_numpy().ravel() == pytest.approx([8, lift, 8, 12 + 3], abs=3e-3)
    assert by_id(design.junctions)["gh_static_pressure_m"]["A"] == pytest.approx(2 + 40 + 12, abs=0.01)


def test_a_pump_fills_a_tank_or_stalls(tmp_path):
    curves = write_curve(tmp_path / "curves.csv", [(10, 30)])
    nodes = [tap("P", 0, kind="pump", suction_m=0, curve="C1"), tap("A", 500, 0, 1)]
    design = designed(tmp_path, [*nodes, source("T", 1000, head_m=25)], LINE, curves=curves)
    flow = brentq(lambda flow: 40 - flow**2 / 10 - loss(flow, 500) - loss(flow - 1, 500) - 25, 2, 20)
    assert design.pipes["gh_flow_lps"].iloc[0] == pytest.approx(flow, abs=3e-3)
    stalled = designed(tmp_path, [*nodes, source("T", 1000, head_m=55)], LINE, curves=curves)
    assert flagged(stalled, "pump_stalled") == ["P"]


def test_a_pump_with_no_head_gets_the_least_that_serves(tmp_path):
    nodes = [tap("P", 0, kind="pump", suction_m=0), tap("A", 500, 0, 3), tap("B", 1000, 0, 5, storeys=4)]
    needed = 24 + loss(8, 500) + loss(5, 500)
    assert needed <= heads(designed(tmp_path, nodes, LINE))["P"] <= needed + 0.11


def test_a_fire_at_each_hydrant_and_the_worst_case(tmp_path):
    nodes = [
        source(head_m=25),
        tap("A", 500, 0, 1, "fire_hydrant"),
        tap("B", 1000, 0, 1, "fire_hydrant", fire_flow_lps=8),
    ]
    design = designed(tmp_path, nodes, LINE)
    assert design.tables["gh_scenarios"]["scenario"].tolist() == ["peak", "static", "fire A", "fire B"]
    table = design.tables["gh_scenario_nodes"].set_index(["scenario", "node"])["pressure_m"]
    assert table["fire A", "B"] == pytest.approx(25 - loss(7, 500) - loss(1, 500), abs=2e-3)
    end = by_id(design.nodes).loc["B"]
    assert (end["gh_worst_scenario"], end["gh_status"]) == ("fire B", "error")
    assert end["gh_worst_pressure_m"] == pytest.approx(25 - loss(10, 500) - loss(9, 500), abs=2e-3)
    assert end["gh_pressure_m"] == pytest.approx(25 - loss(2, 500) - loss(1, 500), abs=2e-3)
    assert design.pipes["gh_worst_velocity_ms"].iloc[0] == pytest.approx(0.010 / (np.pi / 4 * 0.01))


def test_the_available_fire_flow_leaves_every_node_its_pressure(tmp_path):
    design = designed(tmp_path, [source(), tap("A", 500, 0, 1), tap("B", 1000, 0, 1, axis_m=10)], LINE)
    at_a = brentq(lambda fire: 50 - loss(2 + fire, 500) - loss(1, 500) - 26, 1, 50)
    at_b = brentq(lambda fire: 50 - loss(2 + fire, 500) - loss(1 + fire, 500) - 26, 1, 50)
    found = by_id(design.junctions).loc[["A", "B"]]
    assert found["gh_fire_flow_lps"].tolist() == pytest.approx([at_a, at_b], abs=0.01)
    assert found["gh_fire_limit"].tolist() == ["B", "B"]

    fewer = designed(
        tmp_path, [source(), tap("A", 500), tap("B", 1000, 0, 1, "fire_hydrant")], LINE, supply__fire_flow_nodes=2
    )
    assert fewer.nodes["gh_fire_flow_lps"].notna().tolist() == [False, False, True]
    assert len(flagged(fewer, "fire_flow_skipped")) == 1


def test_the_pressure_that_a_node_needs(tmp_path):
    asks = [{}, {"storeys": 1}, {"storeys": 6}, {"min_pressure_m": 35, "storeys": 1}, {"required_head_m": 41}]
    nodes = [
        source(),
        *(tap(f"N{at}", 100 * at, 0, 0.1, **fields) for at, fields in enumerate(asks, 1)),
        tap("dry", 600),
    ]
    design = designed(tmp_path, nodes, [main("P", (0, 0), (600, 0))])
    assert design.junctions["gh_required_head_m"].tolist()[1:] == [16, 12, 32, 35, 41, 0]


def test_each_pipes_surge_is_held_against_its_class(tmp_path):
    pipes = [pipe("P", (0, 0), (100, 0), material="PVC", dn_mm=63, pn_bar=10)]
    design = designed(tmp_path, [source(head_m=58), tap("A", 100, 0, 3.5)], pipes)
    wave = (2.1e9 / 1000 / (1 + 2.1 * 57 / (3 * 3))) ** 0.5
    surge = wave * 0.0035 / (np.pi / 4 * 0.057**2) / 9.81
    assert by_id(design.nodes)["gh_max_pressure_m"]["A"] == pytest.approx(58 + surge, abs=0.01)
    assert flagged(design, "class_surge") == ["P"]


def test_a_negative_pressure_is_a_finding_and_no_result(tmp_path):
    design = designed(tmp_path, [source(head_m=20), tap("A", 500, 0, 1), tap("B", 1000, 0, 12)], LINE)
    assert flagged(design, "pressure_negative") == ["B"]
    assert by_id(design.nodes).loc["B", ["gh_head_m", "gh_pressure_m", "gh_worst_pressure_m"]].isna().all()
    assert design.tables["gh_scenario_nodes"]["pressure_m"].min() >= 0
    assert np.isnan(by_id(design.segments)["gh_head_down_m"]["P2"])


def test_a_cut_off_node_is_refused_if_it_draws_and_has_no_head_if_not(tmp_path):
    for second in ({"status": "closed"}, {"kind": "check_valve", "from_node": "B", "to_node": "A"}):
        pipes = [LINE[0], LINE[1] | second]
        with pytest.raises(InputError, match=r"\(B\) are cut off from every source: P2"):
            designed(tmp_path, [source(), tap("A", 500, 0, 1), tap("B", 1000, 0, 1)], pipes)
    design = designed(
        tmp_path, [source(), tap("A", 500, 0, 1), tap("B", 1000)], [LINE[0], LINE[1] | {"status": "closed"}]
    )
    assert flagged(design, "node_cut_off") == ["B"]
    assert np.isnan(heads(design)["B"])


def test_more_than_a_flow_control_valve_passes_is_never_a_result(tmp_path):
    pipes = [LINE[0], pipe("F", (500, 0), (502, 0), kind="fcv", set_flow_lps=3), main("P2", (502, 0), (1000, 0))]
    nodes = [source(), tap("A", 500), tap("U", 502)]
    design = designed(tmp_path, [*nodes, tap("B", 1000, 0, 1, "fire_hydrant")], pipes)
    assert flagged(design, "scenario_unsolved") == ["B"]
    assert set(design.tables["gh_scenario_nodes"]["scenario"]) == {"peak", "static"}
    assert by_id(design.nodes)["gh_fire_flow_lps"]["B"] == pytest.approx(2, abs=0.01)
    with pytest.raises(InputError, match="passes too little"):
        designed(tmp_path, [*nodes, tap("B", 1000, 0, 4)], pipes)


def test_a_solve_that_does_not_converge_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(solver, "_TRIALS", 1)
    pipes = [main("near", (0, 0), (1000, 0)), main("far", (0, 0), (500, 400), (1000, 0), inner_mm=50)]
    with pytest.raises(InputError, match="does not converge"):
        designed(tmp_path, [source(), tap("A", 1000, 0, 15)], pipes)


@pytest.mark.parametrize(
    ("middle", "more", "words"),
    [
        (node("M", 500, 0, "source", axis_m=0), [], "source has no head"),
        (tap("M", 500, kind="booster"), [], "booster has no head"),
        (tap("M", 500, kind="booster", curve="C9"), [], "no such curve"),
        (
            tap("M", 500, kind="booster", head_m=9),
            [main("by", (0, 0), (500, 300), (1000, 0))],
            "direction is not known",
        ),
        (tap("M", 500), [pipe("X", (0, 0), (250, 90), (500, 0), kind="pump")], "pump has no curve"),
        (tap("M", 500), [pipe("X", (0, 0), (250, 90), (500, 0), kind="prv", set_pressure_m=9)], "directly at a source"),
    ],
)
def test_refusals(tmp_path, middle, more, words):
    with pytest.raises(InputError, match=words):
        designed(tmp_path, [source(), middle, tap("A", 1000, 0, 1)], LINE + more)


def test_a_decimal_comma_in_the_locale_changes_nothing(tmp_path, monkeypatch):
    asked, real = [], locale.setlocale
    monkeypatch.setattr(locale, "setlocale", lambda what, name=None: asked.append(name) or real(what, name))
    before = real(locale.LC_NUMERIC)
    designed(tmp_path, [source(), tap("A", 500, 0, 1)], LINE[:1])
    assert "C" in asked
    assert real(locale.LC_NUMERIC) == before


@pytest.mark.slow
def test_two_runs_at_once_in_a_greek_folder(tmp_path):
    folder, scratch = tmp_path / EL.Town_supply, tmp_path / EL.temporary
    folder.mkdir()
    scratch.mkdir()
    flows = {f"{EL.network_a}.gpkg": 4.0, f"{EL.network_b}.gpkg": 9.0}
    for name, flow in flows.items():
        write_project(
            folder / name,
            [source(f"{EL.Tank} 1"), tap(f'{EL.node}; "{EL.ALPHA}"', 1000, 0, flow)],
            [main(f"{EL.ALPHA} 1", (0, 0), (1000, 0))],
        )
    places = {**os.environ, "TMPDIR": str(scratch), "TEMP": str(scratch), "PYTHONUTF8": "1"}
    words = [sys.executable, "-m", "geohydro", "design"]
    runs = [
        subprocess.Popen([*words, name, *sets(PLAIN)], cwd=folder, env=places, stdout=subprocess.DEVNULL)
        for name in flows
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert sorted(path.name for path in tmp_path.rglob("*") if path not in (folder, scratch)) == sorted(flows)
    for name, flow in flows.items():
        assert read(folder / name, "nodes")["gh_head_m"].iloc[1] == pytest.approx(50 - loss(flow, 1000), abs=2e-3)
