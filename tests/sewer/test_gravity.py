import numpy as np
import pytest

from tests.sewer.towns import designed, found, manning, normal, street, where
from tests.support import node, pipe


def test_a_gentle_street_is_laid_at_the_least_cover(tmp_path):
    design = designed(tmp_path, *street())
    row = design.pipes.iloc[0]
    assert (row.gh_material, row.gh_dn_mm) == ("PVC-sewer", 200)
    assert (row.gh_invert_up_m, row.gh_invert_down_m, row.gh_slope) == pytest.approx((18.6, 16.6, 0.01), abs=1e-5)
    assert (row.gh_fill, row.gh_velocity_ms) == pytest.approx(normal(3, 0.1902, 0.01), abs=1e-4)
    assert not found(design)


def test_cover_holds_under_a_hollow_between_manholes(tmp_path):
    def ground(x, y):
        return 20 - 0.01 * x - 0.9 * np.exp(-(((x - 25) / 9) ** 2)) + 0 * y

    design = designed(tmp_path, *street(50, top={"ground_m": None}, end={"ground_m": None}), ground=ground)
    row = design.pipes.iloc[0]
    assert ground(25, 0) - (row.gh_invert_up_m + row.gh_invert_down_m) / 2 == pytest.approx(1.4, abs=0.002)


def test_a_steep_street_gets_drop_manholes_to_stay_slow(tmp_path):
    design = designed(tmp_path, *street(150, 12, {"demand_lps": 30}), {"sewer.max_velocity_ms": 2})
    assert design.segments["gh_velocity_ms"].tolist() == pytest.approx([2] * 3, abs=0.002)
    assert design.junctions["gh_manhole"].tolist().count("drop") == 2
    assert design.quantities.query("item == 'manhole_drop'")["quantity"].sum() == 2
    assert not found(design)


def test_crowns_are_matched_where_the_size_grows(tmp_path):
    nodes, pipes = street(100, 0)
    upper, lower = designed(
        tmp_path, [*nodes, node("B", 50, 0, ground_m=20, demand_lps=40)], pipes
    ).segments.itertuples()
    assert lower.gh_dn_mm > upper.gh_dn_mm
    assert upper.gh_invert_down_m + upper.gh_inner_mm / 1000 == pytest.approx(
        lower.gh_invert_up_m + lower.gh_inner_mm / 1000, abs=0.001
    )


def test_a_flat_street_says_where_a_station_is_needed_and_one_there_mends_it(tmp_path):
    nodes, pipes = street(2000, 0)
    design = designed(tmp_path, nodes, pipes)
    assert found(design) == {"sewer_depth", "pump_station_needed", "ring_deflection"}
    (name,) = where(design, "pump_station_needed")
    place = design.junctions.set_index("id").loc[name]
    assert 5.8 < place.gh_depth_m <= 6
    assert design.findings.query("rule == 'pump_station_needed'")["value"].item() == pytest.approx(1.4, abs=0.01)

    station = {"id": "S", "kind": "pump_station", "ground_m": 20, "geometry": place.geometry}
    mended = designed(tmp_path, [*nodes, station], pipes)
    assert found(mended) == {"station_without_main", "ring_deflection"}
    assert mended.tables["gh_stations"]["pump_head_m"].tolist() == pytest.approx([place.gh_depth_m + 0.7 - 1.2 + 1])


def test_a_station_is_asked_for_at_the_foot_of_a_hill(tmp_path):
    nodes, pipes = street(600, -6)
    design = designed(tmp_path, [*nodes, node("Foot", 200, 0, ground_m=18)], pipes)
    assert where(design, "pump_station_needed") == ["Foot"]


def test_fixed_inverts_are_met(tmp_path):
    nodes, pipes = street(end={"invert_m": 14.4321})
    design = designed(tmp_path, [*nodes, node("B", 100, 0, ground_m=19, invert_m=16.0)], pipes)
    invert = design.junctions.set_index("id")["gh_invert_m"]
    assert (invert["B"], invert["O"]) == (16.0, 14.4321)
    assert not found(design)


def test_an_outfall_that_gravity_cannot_reach(tmp_path):
    design = designed(tmp_path, *street(400, -1, end={"ground_m": 21, "invert_m": 20.9}))
    assert found(design) == {"invert_missed", "pump_station_needed"}
    assert where(design, "pump_station_needed") == ["O"]


def test_a_shallow_outfall_is_reached_with_a_finding_on_cover(tmp_path):
    design = designed(tmp_path, *street(end={"invert_m": 16.9}))
    assert design.pipes["gh_invert_down_m"].iloc[0] == 16.9
    assert found(design) == {"sewer_cover"}


@pytest.mark.parametrize(
    ("flow", "down", "rules"),
    [
        (3, 17.6, set()),
        (25, 17.6, {"sewer_fill"}),
        (60, 17.6, {"sewer_surcharged"}),
        (1, 17.96, {"sewer_slope", "sewer_cleansing"}),
        (3, 18.0, {"sewer_backfall"}),
        (3, 18.2, {"sewer_backfall"}),
    ],
)
def test_given_sewers_are_verified(tmp_path, flow, down, rules):
    design = designed(tmp_path, *street(40, 0, {"demand_lps": flow}, dn_mm=200, invert_up_m=18, invert_down_m=down))
    assert found(design) == rules
    assert design.pipes["gh_slope"].iloc[0] == pytest.approx((18 - down) / 40, abs=1e-6)


def test_an_existing_sewer_by_its_manholes_inverts_takes_a_new_branch(tmp_path):
    nodes, pipes = street(
        top={"invert_m": 17}, end={"invert_m": 15}, dn_mm=300, material="concrete", existing=True, manning_n=0.015
    )
    nodes += [node("J", 50, 0, ground_m=19.5), node("B", 50, 40, ground_m=20, demand_lps=2)]
    design = designed(tmp_path, nodes, [*pipes, pipe("New", (50, 0), (50, 40))])
    old = design.segments.query("pipe == 'P'")
    assert old["gh_invert_down_m"].tolist() == pytest.approx([16.5, 15])
    assert old["gh_full_flow_lps"].tolist() == pytest.approx([manning(1, 0.3, 0.01, 0.015)[0]] * 2, rel=1e-4)
    bill = design.quantities.groupby("item")["quantity"].sum()
    assert bill[["pipe", "manhole", "manhole_drop"]].tolist() == pytest.approx([40, 1, 1], abs=0.01)


def test_given_inverts_are_sized_at_their_slope(tmp_path):
    design = designed(tmp_path, *street(120, 0, {"demand_lps": 20}, invert_up_m=18, invert_down_m=17.88))
    assert design.segments["gh_slope"].tolist() == pytest.approx([0.001] * 3, rel=1e-4)
    assert design.segments["gh_dn_mm"].tolist() == [355] * 3
    assert not found(design, "error")


def test_a_catalogue_of_contract_columns_alone(tmp_path):
    rows = "material,dn_mm,pn_bar,inner_mm,wall_mm,roughness_mm,max_velocity_ms,pipe_eur_m,installed_eur_m\n"
    rows += "clay,200,,200,,1.5,1.2,,60\nclay,300,,300,,1.5,1.2,,85\n"
    (tmp_path / "pipes.csv").write_text(rows, encoding="utf-8")
    design = designed(tmp_path, *street(100, 3, {"demand_lps": 30}), {"catalogue": tmp_path / "pipes.csv"})
    row = design.pipes.iloc[0]
    assert (row.gh_dn_mm, row.gh_cost_eur) == pytest.approx((300, 8500), rel=1e-4)
    assert row.gh_velocity_ms <= 1.2
    assert set(design.quantities.query("group == 'earthworks'")["price"]) == {"included"}


def test_the_bill_digs_by_depth_and_adds_up(tmp_path):
    design = designed(tmp_path, *street(50, 0.5, dn_mm=200, invert_up_m=15, invert_down_m=14.5))
    bill, floor = design.quantities.groupby("item")["quantity"].sum(), 5 + 0.0049 + 0.1
    expected = {"trench_to_2m": 80, "trench_to_4m": 80, "trench_to_6m": 40 * (floor - 4), "earth": 36 * floor}
    expected |= {"manhole": 2, "manhole_shaft": 6}
    assert bill[list(expected)].tolist() == pytest.approx(list(expected.values()), rel=1e-4)
    piped = design.quantities.query("group in ('pipes', 'earthworks')")["amount_eur"].sum()
    assert design.segments[["gh_cost_eur", "gh_billed_eur"]].sum().tolist() == pytest.approx([piped, piped])


def test_values_that_play_no_part_are_named(tmp_path):
    design = designed(
        tmp_path, *street(top={"suction_m": 3}, end={"head_m": 17}, roughness_mm=0.1), {"sewer.growth_rate": 0.01}
    )
    messages = design.findings.query("rule == 'sewer_value_unused'")["message"]
    assert [message.split()[0] for message in messages] == ["sewer.growth_rate", "suction_m", "roughness_mm"]
    assert where(design, "inlet_drowned") == ["P"]


def test_a_drop_too_deep_for_one_manhole_is_divided_and_buys_no_larger_pipe(tmp_path):
    design = designed(tmp_path, *street(100, 40, {"ground_m": 20, "demand_lps": 40}), {"sewer.max_velocity_ms": 3})
    assert set(design.segments["gh_dn_mm"]) == {200}
    assert design.segments["gh_velocity_ms"].max() <= 3
    assert not found(design)


def test_a_catalogue_does_not_lift_the_highest_velocity(tmp_path):
    rows = "material,dn_mm,inner_mm,max_velocity_ms,installed_eur_m\nconcrete,200,200,6,60\n"
    (tmp_path / "pipes.csv").write_text(rows, encoding="utf-8")
    settings = {"catalogue": tmp_path / "pipes.csv", "sewer.max_velocity_ms": 2}
    design = designed(tmp_path, *street(50, 4, {"demand_lps": 30}), settings)
    assert design.pipes["gh_velocity_ms"].iloc[0] == pytest.approx(2, abs=0.002)


@pytest.mark.parametrize(("dip", "slopes"), [(0, [0.01, 0.01, 0.0125]), (1.2, None)])
def test_a_sewer_runs_straight_between_fixed_manholes_if_it_keeps_its_cover(tmp_path, dip, slopes):
    nodes, pipes = street(140, 0, {"invert_m": 18}, {"invert_m": 16.5})
    nodes += [node("B", 100, 0, ground_m=20, invert_m=17), node("Dip", 50, 0, ground_m=20 - dip)]
    design = designed(tmp_path, nodes, pipes)
    if slopes:
        assert design.segments["gh_slope"].tolist() == pytest.approx(slopes, rel=1e-4)
    else:
        assert design.segments["gh_invert_down_m"].iloc[0] == pytest.approx(17.4)
    assert not found(design)


def test_no_pipe_is_enlarged_to_match_crowns_at_given_inverts(tmp_path):
    nodes = [*street(80, 0)[0], node("B", 40, 0, ground_m=20, demand_lps=58)]
    pipes = [
        pipe("Upper", (0, 0), (40, 0), invert_up_m=18, invert_down_m=17.8),
        pipe("Lower", (40, 0), (80, 0), invert_up_m=17.8, invert_down_m=17.6),
    ]
    design = designed(tmp_path, nodes, pipes)
    assert design.pipes["gh_dn_mm"].tolist() == [200, 400]
    assert found(design) == {"sewer_crowns"}


def test_a_deep_outfall_asks_for_no_station(tmp_path):
    assert found(designed(tmp_path, *street(200, 0, end={"invert_m": 12}))) == {"sewer_depth", "ring_deflection"}


def test_a_surcharged_pipe_loses_the_friction_of_its_flow(tmp_path):
    design = designed(tmp_path, *street(40, 0, {"demand_lps": 60}, dn_mm=200, invert_up_m=18, invert_down_m=17.8))
    assert design.pipes["gh_headloss_m"].iloc[0] == pytest.approx(0.2 * (60 / manning(1, 0.1902, 0.005)[0]) ** 2)


def test_a_size_taken_only_to_lie_flatter_is_named(tmp_path):
    design = designed(tmp_path, *street(200, 0), {"sewer.min_slope": 0, "sewer.max_depth_m": 1.82})
    assert design.pipes["gh_dn_mm"].iloc[0] > 200
    assert found(design) == {"sewer_enlarged"}
