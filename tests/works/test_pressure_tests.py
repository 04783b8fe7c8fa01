"""Test pressures, against the heads and levels of the stored long sections."""

import numpy as np
import pytest

from tests.report.books import TOWN, town
from tests.sewer import towns
from tests.support import node, pipe, read
from tests.works.mains import PE, STILL, designed, found, main

FLAT = {"source": {"ground_m": 50}, "end": {"ground_m": 50}}


def pumped(folder, head, settings=None):
    return towns.designed(folder, *towns.pumped(end={"head_m": head}, **PE | {"dn_mm": 200, "pn_bar": 20}), settings)


@pytest.mark.parametrize("head", [25, 110])
def test_a_rising_main_is_tested_from_its_pressure_with_surge(tmp_path, head):
    design = pumped(tmp_path, head)
    tests, profile = design.tables["gh_test_sections"], design.tables["gh_profile"]
    for test in tests.itertuples():
        along = np.linspace(test.from_chainage_m, test.to_chainage_m, 2000)
        mdp = np.interp(along, profile["chainage_m"], profile["max_head_m"] - profile["axis_m"]).max()
        assert mdp > test.static_pressure_m + 10
        assert test.test_pressure_m == pytest.approx(1.5 * mdp if head == 25 else mdp + 50, abs=0.05)
        assert test.top_pressure_m >= 1.1 * mdp - 0.05


def test_the_factors_of_a_town_main_are_settings(tmp_path):
    settings = {"works.test_factor": 1.3, "works.test_top_factor": 1.0, "works.test_margin_bar": 1.95}
    tests = read(designed(tmp_path, *town(), settings=TOWN | settings), "gh_test_sections")
    mdp = tests["design_pressure_m"].to_numpy()
    assert mdp.min() < 65 < mdp.max()
    assert tests["test_pressure_m"].to_numpy() == pytest.approx(np.minimum(1.3 * mdp, mdp + 19.5))
    assert tests["top_required_m"].to_numpy() == pytest.approx(mdp)


def test_a_test_that_the_class_cannot_bear_is_a_finding_and_the_blocks_hold_it(tmp_path):
    assert found(designed(tmp_path, *main(**FLAT)), "test_pressure_class").empty
    path = designed(tmp_path, *main(**FLAT), settings={"works.test_factor": 2.5})
    highest = 2.5 * (120 - read(path, "gh_profile")["axis_m"].min())
    assert found(path, "test_pressure_class")[["value", "limit"]].to_numpy() == pytest.approx(
        np.array([[highest, 150]])
    )

    path = designed(tmp_path, *main(source={"ground_m": 0}, end={"ground_m": 0}))
    highest = read(path, "gh_test_sections")["test_pressure_m"].max()
    assert highest > 180
    assert read(path, "gh_fittings")["test_pressure_m"].to_numpy() == pytest.approx(highest)


def test_a_section_is_cut_where_a_lighter_class_would_be_overloaded(tmp_path):
    nodes = [
        node("S", 0, 0, "source", head_m=120, ground_m=26),
        node("J", 300, 0, ground_m=23),
        node("H", 480, 0, "hydrant", ground_m=17, **STILL),
    ]
    pipes = [pipe("light", (0, 0), (300, 0), **PE), pipe("heavy", (300, 0), (480, 0), **PE | {"pn_bar": 16})]
    path = designed(tmp_path, nodes, pipes)
    tests = read(path, "gh_test_sections")
    assert tests["length_m"].tolist() == pytest.approx([300, 180], abs=0.01)
    assert tests["test_pressure_m"].tolist() == pytest.approx([1.5 * 98.5, 1.5 * 104.5], abs=0.01)
    assert found(path, "test_pressure_class").empty
    assert read(path, "gh_network_tests")["test_pressure_m"].tolist() == [110, 135]


@pytest.mark.slow
def test_large_parts_cover_the_new_pipes_at_the_class_that_they_need(tmp_path):
    size = PE | {"dn_mm": 250, "pn_bar": 16, "length_m": 1000}
    nodes = [node("S", 0, 0, "source", head_m=120, ground_m=50), node("H", 1840, 0, "hydrant", ground_m=50, **STILL)]
    nodes += [node(f"J{n}", 80 * n, 0, ground_m=50) for n in range(1, 23)]
    pipes = [pipe(f"P{n}", (80 * n, 0), (80 * n + 80, 0), **size, existing=n == 0) for n in range(23)]
    path = designed(tmp_path, nodes, pipes)
    parts, segments = read(path, "gh_network_tests", "id"), read(path, "gh_segments", "id")
    assert parts["length_m"].sum() == pytest.approx(22_000)
    assert parts["length_m"].between(5000, 10_000).all()
    assert segments.groupby("gh_network_test")["gh_length_m"].sum().to_dict() == parts["length_m"].to_dict()
    assert segments["gh_network_test"].isna().tolist() == segments["gh_existing"].tolist()
    assert set(parts["test_pressure_m"]) == {110}


def test_large_parts_do_not_follow_the_order_of_the_drawing(tmp_path):
    size = PE | {"dn_mm": 250, "length_m": 4000}
    ends = {"A": (200, 100), "B": (200, 0), "C": (200, -100)}
    nodes = [node("S", 0, 0, "source", head_m=120, ground_m=50), node("J", 100, 0, ground_m=50)]
    nodes += [node(id, *at, "hydrant", ground_m=50, **STILL) for id, at in ends.items()]
    pipes = [
        pipe("main", (0, 0), (100, 0), **size),
        *(pipe(f"to{id}", (100, 0), at, **size) for id, at in ends.items()),
    ]
    parts = []
    for step in (1, -1):
        (folder := tmp_path / str(step)).mkdir()
        path = designed(folder, nodes[::step], pipes[::step])
        parts.append(read(path, "gh_segments", "id")["gh_network_test"].to_dict())
    assert parts[0] == parts[1]
    assert parts[0]["main"] == "N1" and len(set(parts[0].values())) > 1
