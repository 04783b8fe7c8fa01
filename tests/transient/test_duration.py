"""A run goes on until its extremes have passed, or an error says that it did not."""

import numpy as np
import pytest

from geohydro.transient import simulate as solver
from geohydro.transient.simulate import simulate
from tests.support import node, pipe, read
from tests.transient.random_events import random_event
from tests.transient.test_command import designed, events, extremes, found, one_pipe, pumped, transient
from tests.transient.test_solver import AREA, line, rising_main, run

DRAWN_THROUGH_THE_PUMP, VESSEL_UNDER_A_CAVITY, VESSEL_AGAINST_AN_AIR_POCKET = 86, 562, 644


@pytest.mark.parametrize(
    "seed", [*range(40), DRAWN_THROUGH_THE_PUMP, VESSEL_UNDER_A_CAVITY, VESSEL_AGAINST_AN_AIR_POCKET]
)
def test_a_run_four_times_as_long_finds_no_other_extremes(seed):
    *event, words = random_event(seed)
    chosen = simulate(*event)
    long = simulate(*event, duration=4 * chosen.duration)
    swing = max((long.nodes["highest"] - long.start).max(), (long.start - long.nodes["lowest"]).max())
    assert chosen.settled, words
    assert np.r_[chosen.highest, chosen.lowest] == pytest.approx(np.r_[long.highest, long.lowest], abs=0.01 * swing)


def test_a_run_waits_for_a_column_that_comes_back_late():
    """Two metres of head stop the column in 100 s, and no head changes until it slams shut its pocket of air."""
    model = rising_main(1000, 22, 2 * AREA, loss=0.5, level=20, air_inlet=0.01, air_outlet=0.01)
    model = model.with_nodes(2, held=-30).with_gates(0, shutoff=62.5, fall=10 / (2 * AREA) ** 2)
    outcome, time = run(model, probes=[0])
    assert outcome.settled and time[outcome.course[:, 0, 0].argmax()] > 150
    assert outcome.nodes["highest"][0] > 150


def test_a_run_waits_for_a_heavy_flywheel():
    chosen, long = (run(rising_main(100, 5, loss=20, run_down=300), duration=seconds)[0] for seconds in (None, 3000))
    assert chosen.settled and chosen.lowest == pytest.approx(long.lowest, abs=0.01)


def test_a_run_that_meets_the_cap_on_steps_is_an_error(tmp_path, monkeypatch):
    path = one_pipe(tmp_path, closure_s=60)
    monkeypatch.setattr(solver, "_MOST_STEPS", 1000)
    transient(path, "--strict", status=1)
    assert "given up" in found(path, "transient_unsettled")["message"].item()


def test_a_duration_that_ends_inside_a_closure_is_not_settled():
    outcome, _ = run(line(1000, held=[300, np.nan], cut=[0, AREA]), 60, by_opening=True, duration=5, look_ahead=True)
    assert not outcome.settled and outcome.duration == pytest.approx(5, abs=0.03) and outcome.missed > 0.5


@pytest.mark.slow
@pytest.mark.slow
def test_a_short_duration_is_an_error_whose_advice_works_and_does_not_size_the_vessel(tmp_path):
    path = pumped(tmp_path, vessel_l=1500)
    transient(path)
    right, vessel = extremes(path, "PS"), read(path, "gh_transient_vessels")[["air_l", "sized_l"]]

    transient(path, "--strict", status=1, duration_s=5)
    (error,) = found(path, "transient_unsettled").to_dict("records")
    assert error["severity"] == "error" and extremes(path, "PS")[1] > right[1] + 5
    assert events(path)["duration_s"].item() == pytest.approx(5, abs=0.03)
    assert read(path, "gh_transient_vessels")[["air_l", "sized_l"]].equals(vessel)

    for seconds in (np.ceil(error["limit"]), 900):
        transient(path, duration_s=seconds, size_vessels="false")
        assert found(path, "transient_unsettled").empty and extremes(path, "PS") == pytest.approx(right, abs=0.1)


@pytest.mark.slow
@pytest.mark.slow
def test_a_network_that_drains_is_followed_until_its_vessel_is_spent(tmp_path):
    nodes = [
        node("P", 0, 0, "pump", head_m=50, suction_m=-3, vessel_l=5000, vessel_air_l=2500),
        node("H", 300, 0, "hydrant"),
    ]
    path = designed(tmp_path, nodes, [pipe("M", (0, 0), (300, 0))])
    transient(path, "--event", "P")
    assert extremes(path, "H")[1] < 0.5 and found(path, "transient_unsettled").empty
    boyle = 2500 * (60.33 / 10.33) ** (1 / 1.2)
    assert found(path, "transient_vessel_empties")["value"].item() == pytest.approx(boyle, rel=0.03)

    transient(path, "--event", "P", duration_s=30)
    assert len(found(path, "transient_unsettled")) == 1 and found(path, "transient_vessel_empties").empty
