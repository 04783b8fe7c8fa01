"""Fittings from the plan, with their thrusts and blocks."""

from dataclasses import replace

import numpy as np
import pytest

from geohydro.cost.bill import bill
from geohydro.results import Results
from geohydro.works.detail import detail_works
from geohydro.works.runs import _ranked
from tests.support import ORIGIN, node, pipe, read
from tests.works.mains import PE, designed, fitted, found, main, sized

FALL = {"source": {"ground_m": 60}, "end": {"ground_m": 50}}
WIDE = PE | {"dn_mm": 250}


def thrust(inner_mm, pressure=150):
    return pressure * np.pi * (inner_mm / 1000) ** 2 / 4


def slope(x, y):
    return 70 - 0.01 * x - 0.01 * y


def branched(**main_fields):
    """A main with a corner, a branch, a drawn valve and a smaller last pipe."""
    nodes = [
        node("S", 0, 0, "source", head_m=120),
        node("V", 100, 0, "valve"),
        node("T", 200, 0),
        node("A", 200, 150, "hydrant"),
        node("R", 400, 200),
        node("B", 400, 350, "hydrant", outlets=3),
    ]
    pipes = [
        pipe("main", (0, 0), (400, 0), (400, 200), **WIDE | main_fields),
        pipe("branch", (200, 150), (200, 0), **PE),
        pipe("tail", (400, 200), (400, 350), **PE | {"dn_mm": 160}),
    ]
    return nodes, pipes


def test_each_fitting_has_its_size_thrust_and_block(tmp_path):
    path = designed(tmp_path, *branched(), slope)
    fittings = (
        read(path, "gh_fittings").query("kind in ('tee', 'bend', 'reducer', 'end_cap', 'valve')").fillna({"dn2_mm": 0})
    )
    rows = {
        (row.kind, *np.round([row.geometry.x, row.geometry.y] - ORIGIN)): (
            row.dn_mm,
            row.dn2_mm,
            row.thrust_t,
            row.block,
        )
        for row in fittings.itertuples()
    }
    assert rows == {
        ("valve", 100, 0): (250, 0, pytest.approx(thrust(220.4)), "D4"),
        ("tee", 200, 0): (250, 110, pytest.approx(thrust(96.8)), "A0"),
        ("valve", 200, 2): (110, 0, pytest.approx(thrust(96.8)), "D1"),
        ("end_cap", 200, 150): (110, 0, pytest.approx(thrust(96.8)), "A0"),
        ("bend", 400, 0): (250, 0, pytest.approx(thrust(220.4) * np.sqrt(2), rel=1e-4), "A4"),
        ("reducer", 400, 200): (250, 160, pytest.approx(thrust(220.4) - thrust(141)), "B1"),
        ("end_cap", 400, 350): (160, 0, pytest.approx(thrust(141)), "A2"),
    }
    assert set(fitted(path, "hydrant")["node"]) == {"A", "B"}
    (reducer,) = fitted(path, "reducer").itertuples()
    assert (reducer.concrete_m3, reducer.steel_kg) == pytest.approx((0.24, 9))
    assert read(path, "gh_block_types")["count"].sum() == len(read(path, "gh_fittings"))


def test_existing_pipes_get_nothing_but_the_joints_of_new_ones(tmp_path):
    path = designed(tmp_path, *branched(existing=True), slope)
    fittings = read(path, "gh_fittings")
    assert set(fittings["segment"]) - {"branch", "tail"} == {"main/3"}
    assert fittings["kind"].value_counts()[["tee", "reducer", "valve"]].tolist() == [1, 1, 1]
    assert fitted(path, "bend").empty
    assert read(path, "gh_test_sections")["length_m"].sum() == pytest.approx(300, abs=0.01)
    assert read(path, "pipes")["gh_max_pressure_m"].notna().all()


def test_a_network_that_exists_whole_is_only_checked(tmp_path):
    path = designed(tmp_path, *main(source={"ground_m": 60, "head_m": 160}, end={"ground_m": 50}, existing=True))
    assert all(read(path, name).empty for name in ("gh_fittings", "gh_test_sections", "gh_quantities"))
    assert list(found(path, "class_static")["value"]) == pytest.approx([111.5])
    assert read(path, "gh_summary", "key")["value"]["total_eur"] == 0


def test_a_cross_is_two_tees_and_a_closed_pipe_has_a_valve(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=120), node("X", 200, 0)]
    nodes += [node(name, *at, "hydrant") for name, at in (("E", (400, 0)), ("N", (200, 200)), ("Z", (200, -200)))]
    pipes = [pipe("main", (0, 0), (400, 0), **WIDE), pipe("across", (200, -200), (200, 200), **PE)]
    path = designed(tmp_path, nodes, [*pipes, pipe("shut", (400, 0), (200, 200), **PE, status="closed")], slope)
    assert fitted(path, "tee")[["node", "dn_mm", "dn2_mm"]].to_numpy().tolist() == [["X", 250, 110]] * 2
    assert (fitted(path, "valve")["segment"] == "shut").sum() == 1
    assert list(fitted(path, "end_cap")["node"]) == ["Z"]


def test_traces_of_drawing_make_no_bends(tmp_path):
    arc = [(500 + 300 * np.sin(turn), 300 - 300 * np.cos(turn)) for turn in np.radians(np.arange(0, 31))]
    points = [(0, 0), (0.1, 0.2), (250, 0), (250, 0), *arc, (arc[-1][0], 200)]
    nodes = [node("S", 0, 0, "source", head_m=120), node("H", *points[-1], "hydrant")]
    path = designed(tmp_path, nodes, [pipe("P", *points, **PE)], slope)
    assert list(fitted(path, "bend")["angle_deg"]) == pytest.approx([60.5], abs=0.6)


def test_a_change_of_material_is_a_reducer(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=120), node("H", 400, 0, "hydrant")]
    sizes = {"dn_mm": 400, "pn_bar": 10}
    pipes = [
        pipe("a", (0, 0), (200, 0), material="GRP", **sizes),
        pipe("b", (200, 0), (400, 0), material="PE", **sizes),
    ]
    path = designed(tmp_path, nodes, pipes, slope)
    assert list(fitted(path, "reducer")["thrust_t"]) == pytest.approx([thrust(413.3) - thrust(352.6)])


def test_welded_steel_needs_no_blocks(tmp_path):
    path = designed(tmp_path, *main(**FALL, material="steel", dn_mm=500, pn_bar=25))
    fittings = read(path, "gh_fittings")
    assert fittings["block"].isna().all() and not fittings[["concrete_m3", "block_eur"]].to_numpy().any()
    assert list(fitted(path, "end_cap")["thrust_t"]) == pytest.approx([thrust(500, 375)])
    assert found(path, "thrust_block").empty


@pytest.mark.parametrize(
    ("settings", "block"),
    [
        ({}, "A3"),
        ({"works.passive_factor": 1}, "A4"),
        ({"works.bearing_t_m2": 2}, "A5"),
        ({"works.test_factor": 1}, "A2"),
    ],
)
def test_the_block_follows_from_the_soil(tmp_path, settings, block):
    path = designed(tmp_path, *main(**FALL, **WIDE), settings=settings)
    assert list(fitted(path, "end_cap")["block"]) == [block]


def test_a_thrust_beyond_the_standard_blocks_is_a_finding_and_unpriced(tmp_path):
    blocks = tmp_path / "blocks.csv"
    blocks.write_text("block,type,width_m,height_m,a_m,b_m,contact_m\nA2,A,1,0.7,0.3,0.4,0.25\n", encoding="utf-8")
    path = designed(tmp_path, *main(**FALL, **WIDE), settings={"blocks": blocks})
    (beyond,) = found(path, "thrust_block").itertuples()
    assert (beyond.value, beyond.limit) == pytest.approx((thrust(220.4), 4.33), abs=0.005)
    assert fitted(path, "end_cap")[["block", "concrete_m3", "block_eur"]].isna().all(axis=None)
    assert read(path, "gh_quantities", "item").loc["special_block", ["quantity", "price"]].tolist() == [1, "unpriced"]

    blocks.write_text("block,type,width_m,height_m,a_m\nB1,B,1,0.7,0.3\n", encoding="utf-8")
    assert "steel_kg" in designed(tmp_path, *main(**FALL), settings={"blocks": blocks}, status=2)


def test_a_pipe_of_unknown_class_and_material_is_anchored_for_its_pressure(tmp_path):
    unknown = {"material": "wood", "dn_mm": 200, "pn_bar": None, "inner_mm": 200, "roughness_mm": 1}
    path = designed(tmp_path, *main(**FALL, **unknown))
    assert list(fitted(path, "end_cap")["thrust_t"]) == pytest.approx([thrust(200, 1.5 * 71.5)])
    assert list(found(path, "class_unknown")["value"]) == pytest.approx([71.5])
    bill_rows = read(path, "gh_quantities", "item")
    assert bill_rows.loc[["pipe", "trench"], "price"].tolist() == ["unpriced", "unpriced"]


def test_part_of_a_network_or_none_of_it(tmp_path):
    with sized(tmp_path, *branched(), slope) as (network, inputs):
        network = network.with_links(gh_static_head_m=120.0)
        part = detail_works(network.only((network.links["pipe"] == "tail").to_numpy()), inputs)
        nothing = detail_works(network.only(np.zeros(len(network.links), bool)), inputs)
        open_ended = detail_works(part.network.with_nodes(gh_goes_on=network.nodes["id"] == "R"), inputs)
    assert set(part.tables["gh_fittings"]["node"]) == {"R", "B"}
    assert list(open_ended.tables["gh_fittings"].query("kind == 'end_cap'")["node"]) == ["B"]
    assert not nothing.tables and bill(nothing, inputs).tables["gh_quantities"].empty


def test_runs_are_ranked_and_rings_broken():
    head, rank = _ranked(np.array([2, -1, 1, 4, 5, 3, 0]))
    assert (head.tolist(), rank.tolist()) == ([1, 1, 1, 3, 4, 5, 1], [2, 0, 1, 0, 0, 0, 3])


def test_a_rising_main_discharges_freely_and_gravity_sewers_bring_their_own_trench(tmp_path):
    with sized(tmp_path, *main(source={"ground_m": 50}, end={"ground_m": 60})) as (network, inputs):
        inputs = replace(inputs, settings=inputs.settings.model_copy(update={"system": "sewer"}))
        network = network.with_nodes(kind=["pump_station", "junction"]).with_links(gh_static_head_m=58.5)
        results = detail_works(network.with_links(kind="rising_main"), inputs)
        gravity = bill(Results(network.with_links(kind=None)), inputs).tables["gh_quantities"]
    assert results.tables["gh_fittings"][["kind", "node"]].to_numpy().tolist() == [["washout", "S"]]
    assert "earthworks" in set(bill(results, inputs).tables["gh_quantities"]["group"])
    assert list(gravity["group"]) == ["pipes"]
