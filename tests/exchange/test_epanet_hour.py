"""The design hour of an EPANET file, its mean day, and the state of its tanks and links, refereed by EPANET's run."""

import numpy as np
import pytest

from tests.exchange.models import assert_same_run, case, designed, edit, epanet_run, exported, imported, outcome, town
from tests.support import cli, read

MIXED = """
[JUNCTIONS]
A 10 4
B 10 9 unused
C 10 -6 well
N 10 3 night
[RESERVOIRS]
R 60 river
[TANKS]
T 50 3 0 8 25 0
[PIPES]
P1 R A 900 200 130
P2 A B 500 150 130
P3 B C 500 150 130
P4 B N 500 100 130
P5 B T 700 100 130
P6 A N 900 100 130 0 CLOSED
[DEMANDS]
B 2 short ;works
B 5 ;houses
{multiply}
[PATTERNS]
day 0.4 0.6 1.2 1.1 1.9 0.8
short 2 0 1
well 0 1 0 0 3 1
night 1 1 0 0 0 1
river 1 1.02 0.97
unused 9
[CONTROLS]
LINK P6 OPEN AT TIME 5
[TIMES]
DURATION {duration}
PATTERN TIMESTEP 4
PATTERN START {start}
[OPTIONS]
UNITS LPS
PATTERN day
ACCURACY 0.00001
{option}
"""


def mixed(duration=48, start=0, multiply="", option="DEMAND MULTIPLIER 1.25"):
    return MIXED.format(duration=duration, start=start, multiply=multiply, option=option)


def heads(project):
    return read(project, "nodes", "id")["gh_head_m"]


def test_the_night_is_not_taken_for_the_peak(tmp_path):
    project, said = imported(tmp_path, case("night_as_peak"))
    figures = designed(project)
    assert "design hour is 12:00" in said
    assert (figures["flow_lps"], figures["mean_day_m3"]) == pytest.approx((36, 1728))
    assert epanet_run(exported(project)[0]).loc[["A", "B"]].to_numpy().min() >= 20 + 16


@pytest.mark.parametrize("changes", [{}, {"start": 8}, {"multiply": "MULTIPLY 1.5", "option": ""}])
def test_the_peak_the_mean_and_the_heads_are_those_of_epanets_run(tmp_path, changes):
    project, said = imported(tmp_path, mixed(**changes))
    demands = epanet_run(tmp_path / "in.inp", "demand").loc[["A", "B", "C", "N"]]
    total = demands.clip(lower=0).sum().round(6)
    mean = demands.iloc[:, :-1] @ np.diff(demands.columns) / demands.columns[-1]
    edit(project, "UPDATE nodes SET kind = 'fire_hydrant' WHERE id = 'A'")
    figures = designed(project)
    assert f"design hour is {total.idxmax() // 3600}:00" in said
    assert figures["flow_lps"] == pytest.approx(total.max())
    assert figures["mean_day_m3"] == pytest.approx(86.4 * mean.clip(lower=0).sum())
    theirs = epanet_run(tmp_path / "in.inp")[total.idxmax()]
    assert heads(project)[theirs.index].to_numpy() == pytest.approx(theirs, abs=0.002)
    fire = read(project, "gh_scenario_nodes").query("scenario == 'fire A'").set_index("node")["demand_lps"]
    assert fire[mean.index].to_numpy() == pytest.approx(mean + np.array([5, 0, 0, 0]))
    assert_same_run(tmp_path / "in.inp", exported(project)[0])


@pytest.mark.parametrize(("hour", "seconds"), [("0", 0), ("7", 25_200), ("26:00", 93_600)])
def test_a_named_hour(tmp_path, hour, seconds):
    project, said = imported(tmp_path, mixed(), "utf-8", "--hour", hour)
    cli("design", project)
    theirs = epanet_run(tmp_path / "in.inp")[seconds]
    assert heads(project)[theirs.index].to_numpy() == pytest.approx(theirs, abs=0.002)
    assert "as you asked" in said
    assert "greater demand at 16:00" in said
    assert_same_run(tmp_path / "in.inp", exported(project)[0])


def test_a_peak_between_two_time_steps(tmp_path):
    project, said = imported(tmp_path, mixed(start="0:20"))
    assert "design hour is 15:40" in said
    assert read(project, "nodes", "id")["demand_lps"]["A"] == pytest.approx(4 * 1.9 * 1.25)
    assert outcome("export", project, "-o", tmp_path / "out.inp")["head_difference_m"] < 0.002


@pytest.mark.parametrize("hour", ["noon", "-1", "7:75", "9999", ""])
def test_what_is_no_hour_is_refused(tmp_path, hour):
    (tmp_path / "in.inp").write_text(mixed(), "utf-8")
    assert "--hour" in cli("import", tmp_path / "in.inp", "-o", tmp_path / "a.gpkg", f"--hour={hour}", status=2)


@pytest.mark.parametrize("duration", [0, 6])
def test_a_short_run_does_not_hide_the_peak_of_its_patterns(tmp_path, duration):
    project, said = imported(tmp_path, mixed(duration))
    nodes = read(project, "nodes", "id")
    assert "design hour is 16:00" in said
    assert "--hour 0" in said
    assert nodes["head_m"]["T"] == 53
    assert designed(project)["mean_day_m3"] == pytest.approx(86.4 * 1.25 * (4 + 2 + 5 + 3 / 2))
    assert_same_run(tmp_path / "in.inp", exported(project)[0])


def test_an_edited_demand_scales_its_mean_and_its_patterns(tmp_path):
    project, _ = imported(tmp_path, mixed())
    edit(project, "UPDATE nodes SET demand_lps = 2 * demand_lps WHERE id = 'B'")
    assert designed(project)["mean_day_m3"] == pytest.approx(86.4 * 1.25 * (4 + 2 * (2 + 5) + 3 / 2))
    (tmp_path / "in.inp").write_text(mixed().replace("B 2 short", "B 4 short").replace("B 5 ;", "B 10 ;"), "utf-8")
    out, warnings = exported(project)
    assert_same_run(tmp_path / "in.inp", out)
    assert "tanks T to other levels" in warnings


def test_the_mean_of_an_emitter_is_that_of_the_run(tmp_path):
    project, _ = imported(tmp_path, mixed(option="[EMITTERS]\nA 2"))
    demands = epanet_run(tmp_path / "in.inp", "demand").loc["A"]
    cli("design", project)
    ours = read(project, "gh_junctions", "id")["gh_mean_lps"]["A"]
    assert ours == pytest.approx(demands.iloc[:-1] @ np.diff(demands.index) / demands.index[-1], abs=0.002)


def test_an_emitter_under_suction_is_no_inflow(tmp_path):
    project, said = imported(tmp_path, mixed(option="[EMITTERS]\nN 2").replace("N 10 3", "N 90 3"))
    assert "emitters at N have no pressure" in said
    assert read(project, "nodes", "id")["inflow_lps"].isna()["N"]


def test_a_project_of_time_zero_that_names_no_hour_is_exported_as_before(tmp_path):
    """As the first release stored it."""
    project, _ = imported(tmp_path, town(), "utf-8", "--hour", 0)
    edit(
        project,
        "DELETE FROM gh_epanet WHERE section = 'DESIGN HOUR'",
        "UPDATE gh_epanet SET value = NULL, state = NULL WHERE section = 'TANKS'",
        *(f"ALTER TABLE nodes DROP COLUMN {name}" for name in ("mean_to_peak", "off_peak_lps", "tank_state")),
    )
    out, warnings = exported(project)
    assert_same_run(tmp_path / "in.inp", out)
    assert not warnings


def test_a_full_tank_gives_water_and_takes_none(tmp_path):
    project, said = imported(tmp_path, case("full_tank"))
    cli("design", project)
    node = read(project, "nodes", "id").loc["A"]
    assert "T are full" in said
    assert node["gh_fire_flow_lps"] > 150
    assert node["gh_head_m"] == pytest.approx(epanet_run(tmp_path / "in.inp")[0]["A"], abs=0.002)
    assert_same_run(tmp_path / "in.inp", exported(project)[0])


@pytest.mark.parametrize(
    ("tank", "reservoir", "gives"),
    [("45 5 1 5 10 0 * YES", 60, True), ("45 1 1 5 10 0", 47, False), ("45 1 1 5 10 0", 60, False)],
    ids=["overflowing", "empty and higher", "empty and filling"],
)
def test_other_tanks_at_their_limits(tmp_path, tank, reservoir, gives):
    text = case("full_tank").replace("45 5 1 5 10 0", tank).replace("R 52", f"R {reservoir}")
    project, _ = imported(tmp_path, text)
    cli("design", project)
    node = read(project, "nodes", "id").loc["A"]
    assert node["gh_head_m"] == pytest.approx(epanet_run(tmp_path / "in.inp")[0]["A"], abs=0.002)
    assert (node["gh_fire_flow_lps"] > 20) == gives


@pytest.mark.parametrize(
    ("level", "demand", "words"), [(1, 2, "their consumers have no water"), (5, -2, "nowhere else to go")]
)
def test_a_tank_at_its_limit_serves_where_nothing_else_can(tmp_path, level, demand, words):
    text = f"[JUNCTIONS]\nA 10 {demand}\n[TANKS]\nT 45 {level} 1 5 10 0\n[PIPES]\nP T A 9 300 130\n[OPTIONS]\nUNITS LPS"
    project, said = imported(tmp_path, text)
    cli("design", project)
    assert words in said
    assert heads(project)["A"] == pytest.approx(45 + level, abs=0.001)


@pytest.mark.parametrize(
    "link",
    [
        "[PIPES]\nL S A 10 200 130 0 CV",
        "[PUMPS]\nL S A HEAD K\n[CURVES]\nK 100 1",
        "[JUNCTIONS]\nB 10\n[PIPES]\nQ S B 10 200 130\n[VALVES]\nL B A 200 PRV 30",
    ],
    ids=["check valve", "pump", "prv"],
)
def test_a_link_that_the_heads_shut_opens_for_a_fire(tmp_path, link):
    text = f"[JUNCTIONS]\nA 10 2\n[RESERVOIRS]\nR 52\nS 45\n[PIPES]\nP R A 2000 100 130\n{link}\n[OPTIONS]\nUNITS LPS"
    project, _ = imported(tmp_path, text)
    cli("design", project)
    assert read(project, "pipes", "id")["gh_flow_lps"]["L"] == 0
    assert read(project, "nodes", "id")["gh_fire_flow_lps"]["A"] > 100


def test_a_flow_control_valve_that_cannot_deliver_keeps_its_setting(tmp_path):
    valve = "[JUNCTIONS]\nB 10\n[PIPES]\nQ S B 10 200 130\n[VALVES]\nL B A 200 FCV 7"
    text = f"[JUNCTIONS]\nA 10 2\n[RESERVOIRS]\nR 52\nS 45\n[PIPES]\nP R A 2000 100 130\n{valve}\n[OPTIONS]\nUNITS LPS"
    link = read(imported(tmp_path, text)[0], "pipes", "id").loc["L"]
    assert (link["status"], link["set_flow_lps"]) == ("open", 7)


def test_a_closed_placeholder_is_not_built_until_it_is_opened(tmp_path):
    project, said = imported(tmp_path, case("unbuilt_billed").replace("120 0 CLOSED", "120 3 CLOSED"))
    assert "OPTION are closed" in said
    assert designed(project)["length_m"] == 1000
    assert read(project, "pipes", "id")["gh_cost_eur"]["OPTION"] == 0
    assert read(project, "gh_quantities").query("group == 'pipes'")["quantity"].sum() == 1000
    assert "OPTION\tR\tA\t1000\t0.0001\t120\t3\tCLOSED" in exported(project)[0].read_text("utf-8")
    edit(project, "UPDATE pipes SET status = 'open' WHERE id = 'OPTION'")
    assert designed(project)["length_m"] == 2000
    assert read(project, "pipes", "id")["gh_cost_eur"]["OPTION"] > 0


def test_a_placeholder_that_a_control_opens_is_built(tmp_path):
    project, _ = imported(tmp_path, case("unbuilt_billed") + "[CONTROLS]\nLINK OPTION OPEN AT TIME 3")
    cli("design", project)
    assert read(project, "pipes", "id")["gh_cost_eur"]["OPTION"] > 0


def test_a_placeholder_among_pipes_that_are_sized(tmp_path):
    more = "[JUNCTIONS]\nZ 20\n[PIPES]\nP3 R B 900 0.0001 140\nP4 B Z 50 0.0001 140\n[STATUS]\nP3 P4 CLOSED\n"
    project, _ = imported(tmp_path, case("night_as_peak") + more)
    assert designed(project)["length_m"] == 2000
    out, warnings = exported(project)
    assert out.read_text("utf-8").count("0.0001\t140\t0\tCLOSED") == 2
    assert not warnings
