"""A recorded sewer is never turned in silence, and what its record lacks is said."""

import numpy as np
import pytest

from geohydro import InputError
from tests.sewer.test_sections import case
from tests.sewer.towns import designed, found, where
from tests.support import node, pipe

OLD = {"inner_mm": 250, "material": "concrete", "manning_n": 0.013, "existing": True}
A_TO_B, B_TO_A = [(0, 0), (40, 0)], [(40, 0), (0, 0)]
STATED = {"from_node": "B", "to_node": "A"}


def line(points, a=None, b=None, **fields):
    """Pipe P1 between A and B, and a sound pipe on from B to the outfall."""
    nodes = [
        node("A", 0, 0, ground_m=12, demand_lps=2, invert_m=a),
        node("B", 40, 0, ground_m=12, invert_m=b),
        node("O", 80, 0, "outfall", ground_m=12),
    ]
    last = pipe("P2", (40, 0), (80, 0), **OLD, invert_up_m=10.0, invert_down_m=9.8)
    return nodes, [pipe("P1", *points, **OLD | fields), last]


def test_a_sewer_recorded_against_the_flow_has_its_backfall(tmp_path):
    segments, findings = case(tmp_path, "reversed_existing")
    row = segments.loc["P1"]
    assert (row.from_node, row.to_node, row.gh_invert_up_m, row.gh_invert_down_m) == ("A", "B", 10.0, 10.3)
    messages = findings[findings["feature"] == "P1"].set_index("rule")["message"]
    assert "a backfall of 0.30 m" in messages["sewer_backfall"]
    assert "recorded from B to A" in messages["sewer_turned"]


@pytest.mark.parametrize(
    ("points", "fields"),
    [
        (A_TO_B, {**STATED, "invert_up_m": 10.3, "invert_down_m": 10.0}),
        (B_TO_A, {**STATED, "invert_up_m": 10.3, "invert_down_m": 10.0, "existing": None}),
        (B_TO_A, {"from_node": "B", "invert_up_m": 10.3, "invert_down_m": 10.0}),
        (B_TO_A, {**STATED, "invert_up_m": 10.3, "a": 10.0}),
        (B_TO_A, {**STATED, "invert_down_m": 10.0, "b": 10.3}),
        (B_TO_A, {**STATED, "a": 10.0, "b": 10.3}),
        (B_TO_A, {"invert_up_m": 10.3, "invert_down_m": 10.0, "a": 10.0, "b": 10.3}),
    ],
)
def test_however_it_is_recorded_the_inverts_stay_at_their_ends(tmp_path, points, fields):
    design = designed(tmp_path, *line(points, **fields))
    assert design.pipes[["gh_invert_up_m", "gh_invert_down_m"]].iloc[0].tolist() == pytest.approx([10.0, 10.3])
    assert where(design, "sewer_backfall") == where(design, "sewer_turned") == ["P1"]


def test_a_record_that_is_backward_but_falls_with_the_flow_has_no_backfall(tmp_path):
    design = designed(tmp_path, *line(B_TO_A, **STATED, invert_up_m=10.0, invert_down_m=10.3))
    assert design.pipes["gh_slope"].iloc[0] == pytest.approx(0.3 / 40)
    assert found(design) == {"sewer_turned"}


@pytest.mark.parametrize(("manholes", "rules"), [({}, {"sewer_inverts_turned"}), ({"a": 10.3, "b": 10.0}, set())])
def test_a_line_only_drawn_backward_keeps_up_where_the_sewage_enters(tmp_path, manholes, rules):
    design = designed(tmp_path, *line(B_TO_A, invert_up_m=10.3, invert_down_m=10.0, **manholes))
    assert design.pipes["gh_invert_up_m"].iloc[0] == 10.3
    assert found(design) == rules


def test_a_turned_pipe_in_two_pieces_is_one_straight_line_with_one_warning(tmp_path):
    nodes, pipes = line(B_TO_A, **STATED, invert_up_m=10.3, invert_down_m=10.0)
    design = designed(tmp_path, [*nodes, node("M", 10, 0, ground_m=12)], pipes)
    assert design.segments["gh_invert_down_m"].tolist() == pytest.approx([10.075, 10.3, 9.8])
    (message,) = design.findings.query("rule == 'sewer_turned'")["message"]
    assert "recorded from B to A" in message


def test_sewage_recorded_round_a_ring_still_reaches_the_outfall(tmp_path):
    nodes, pipes = line(A_TO_B, 10.3, 10.0, from_node="A", to_node="B")
    nodes.append(node("C", 20, 30, ground_m=12, invert_m=10.2))
    pipes += [pipe("BC", (40, 0), (20, 30), from_node="B", **OLD), pipe("CA", (20, 30), (0, 0), from_node="C", **OLD)]
    design = designed(tmp_path, nodes, pipes)
    assert design.pipes["gh_flow_lps"].iloc[1] == pytest.approx(2)
    assert where(design, "sewer_turned") == ["BC"]


@pytest.mark.parametrize(
    "fields", [{"invert_up_m": 10.3}, {"inner_mm": None, "material": "PVC", "invert_up_m": 10.3, "invert_down_m": 10.0}]
)
def test_a_sewer_that_lacks_a_level_or_a_size_carries_its_flow_and_gets_no_figures(tmp_path, fields):
    design = designed(tmp_path, *line(A_TO_B, **fields))
    first, second = design.segments.itertuples()
    assert np.isnan([first.gh_fill, first.gh_velocity_ms, first.gh_full_flow_lps, first.gh_min_cover_m]).all()
    assert (first.gh_sized, first.gh_existing, second.gh_flow_lps) == (False, True, 2)
    assert found(design) == {"sewer_not_verified"}
    assert design.quantities.empty


def test_a_new_sewer_cannot_join_at_a_level_that_is_not_known(tmp_path):
    nodes, pipes = line(A_TO_B, invert_down_m=10.0)
    with pytest.raises(InputError, match=r"feature P1.*A new sewer meets this link"):
        designed(tmp_path, [*nodes, node("N", 0, 30, ground_m=13)], [*pipes, pipe("New", (0, 30), (0, 0))])


def test_a_recorded_sewer_without_a_size_is_not_renewed_in_silence(tmp_path):
    bare = dict.fromkeys(OLD) | {"invert_up_m": 10.3, "invert_down_m": 10.1}
    assert where(designed(tmp_path, *line(A_TO_B, **bare), {"assets.existing": True}), "sewer_taken_as_new") == ["P1"]


def test_every_existing_sewer_that_breaks_a_rule_is_listed(tmp_path):
    nodes = [node(f"M{n}", 40 * n, 0, ground_m=11 - 0.21 * n, invert_m=10 - 0.2 * n) for n in range(13)]
    nodes[0]["demand_lps"], nodes[-1]["kind"] = 2, "outfall"
    design = designed(tmp_path, nodes, [pipe(f"P{n}", (40 * n, 0), (40 * n + 40, 0), **OLD) for n in range(12)])
    assert set(where(design, "sewer_cover")) == {f"P{n}" for n in range(12)}
