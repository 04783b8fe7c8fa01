import math

import numpy as np
import pandas as pd
import pytest
import shapely

import geohydro
from tests.support import DATA, ORIGIN, node, pipe, write_dem, write_project

STUDY = {"catalogue": DATA / "irrigation" / "catalogue.csv", "surge.protect": False}


@pytest.fixture
def run(tmp_path):
    def designed(nodes, pipes, settings=STUDY, areas=None, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg"
        return geohydro.design(write_project(path, nodes, pipes, areas), settings=settings, **options)

    return designed


def line(*nodes, **fields):
    """Nodes 500 m apart, each given by its fields, and the pipes between them."""
    drawn = [node(f"N{at}", 500 * at, 0, **{"ground_m": 50} | own) for at, own in enumerate(nodes)]
    return drawn, [pipe(f"P{at}", (500 * at - 500, 0), (500 * at, 0), **fields) for at in range(1, len(nodes))]


def source(head):
    return {"kind": "source", "head_m": head}


def hydrant(**fields):
    return {"kind": "hydrant", **fields}


def by_id(rows):
    return rows.set_index("id")


def found(result, rule):
    return result.findings[result.findings["rule"] == rule]


def test_a_split_pipe_has_its_larger_size_upstream_and_meets_the_requirement_exactly(run):
    result = run(*line(source(88.5), hydrant()))
    assert result.segments["gh_dn_mm"].tolist() == [125, 110]
    assert result.segments.geometry.length.tolist() == pytest.approx(result.segments["gh_length_m"].tolist(), rel=1e-4)
    assert result.nodes["gh_margin_m"].iloc[1] == pytest.approx(0, abs=1e-6)
    row = result.pipes.iloc[0]
    assert (row["gh_dn_mm"], row["gh_velocity_ms"]) == (125, result.segments["gh_velocity_ms"].max())
    assert (row["gh_length_m"], row["gh_headloss_m"]) == pytest.approx((500, 3.5), abs=1e-3)
    assert len(result.junctions) == 2

    whole = run(*line(source(88.5), hydrant()), STUDY | {"irrigation.split_pipes": False})
    assert whole.segments["gh_dn_mm"].tolist() == [125]


@pytest.mark.parametrize(("outlets", "open_outlets"), [(1, 1), (10, 10), (11, 10), (35, 17), (100, 41)])
def test_clement_provides_for_whole_outlets_and_never_fewer_than_the_threshold(run, outlets, open_outlets):
    settings = STUDY | {"irrigation.demand": "clement", "irrigation.probability": 0.3}
    result = run(*line(source(120), hydrant(outlets=outlets, demand_lps=2.5)), settings)
    assert result.pipes["gh_flow_lps"].item() == 6 * open_outlets + 2.5


def test_clement_with_unequal_outlets_and_a_probability_from_the_crop(run):
    hydrants = hydrant(outlets=20, area_ha=60), hydrant(outlets=15, outlet_flow_lps=12)
    result = run(*line(source(120), *hydrants), STUDY | {"irrigation.demand": "clement"})
    chance = np.array([3, 6]) * 0.526 * 24 / 18 / [6, 12]
    assert result.junctions["gh_probability"].dropna().tolist() == pytest.approx(chance)
    mean, variance = (chance * [20 * 6, 15 * 12]).sum(), (chance * (1 - chance) * [20 * 36, 15 * 144]).sum()
    assert result.pipes["gh_flow_lps"].iloc[0] == pytest.approx(mean + 2.326 * math.sqrt(variance), rel=1e-4)
    assert result.pipes["gh_hydrants"].tolist() == [2, 1]


def test_an_unservable_hydrant_gets_the_most_and_the_named_booster_mends_it(run):
    result = run(*line(source(90), {}, hydrant(ground_m=70)))
    assert result.pipes["gh_dn_mm"].tolist() == [140, 140]
    short = found(result, "head_required").iloc[0]
    assert (short["feature"], short["limit"], by_id(result.nodes).loc["N2", "gh_status"]) == ("N2", 105, "error")

    boost = short["limit"] - short["value"]
    assert f"{boost:.2f} m" in short["message"]
    mended = run(*line(source(90), {"kind": "booster", "head_m": boost}, hydrant(ground_m=70)))
    assert found(mended, "head_required").empty
    assert mended.nodes["gh_head_m"].iloc[2] == pytest.approx(105)
    assert mended.segments["gh_static_head_m"].tolist() == pytest.approx([90, 90 + boost])

    accepted = run(*line(source(90), {}, hydrant(ground_m=70, accepted_deficit_m=30)))
    assert found(accepted, "head_required").empty
    assert accepted.pipes["gh_dn_mm"].tolist() == [110, 110]


def test_a_given_pipe_is_kept_and_the_rest_makes_up_for_it(run):
    nodes, pipes = line(source(92), {}, hydrant())
    pipes[0] |= {"dn_mm": 110, "existing": True}
    result = run(nodes, pipes)
    assert result.pipes["gh_dn_mm"].tolist() == [110, 125]
    assert result.pipes["gh_cost_eur"].iloc[0] == 0
    assert result.nodes["gh_margin_m"].iloc[2] == pytest.approx(0, abs=1e-6)


def test_a_pipe_that_no_catalogue_lists_is_verified_and_left_unpriced(run):
    result = run(*line(source(120), hydrant(outlets=4), material="asbestos cement", dn_mm=100), {})
    assert result.pipes["gh_velocity_ms"].item() == pytest.approx(0.024 / (np.pi * 0.05**2))
    assert pd.isna(result.pipes["gh_cost_eur"].item())
    assert {"velocity_high", "size_assumed"} <= set(result.findings["rule"])


def test_the_class_follows_the_static_pressure_even_in_a_valley_between_nodes(run, tmp_path):
    nodes, pipes = line(source(140) | {"static_head_m": 145}, hydrant(), hydrant(ground_m=30))
    settings = {"surge.protect": False, "sizing.materials": ["PE"]}
    assert run(nodes, pipes, settings).pipes["gh_pn_bar"].tolist() == [10, 12.5]
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 50 - 40 * np.exp(-(((x - 250) / 60) ** 2)))
    assert run(nodes, pipes, settings, dem=dem).pipes["gh_pn_bar"].tolist() == [16, 12.5]


@pytest.mark.parametrize("ridge", [96, 110])
def test_a_ridge_between_two_nodes_is_cleared_or_reported(run, tmp_path, ridge):
    nodes, pipes = line(source(100), hydrant(outlets=2))
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 50 + (ridge - 50) * np.exp(-(((x - 405) / 30) ** 2)))
    flat, result = run(nodes, pipes), run(nodes, pipes, STUDY | {"network.ground_step_m": 5}, dem=dem)
    assert result.pipes["gh_cost_eur"].item() > flat.pipes["gh_cost_eur"].item()
    segments = result.segments
    assert segments["gh_dn_mm"].is_monotonic_decreasing
    head = np.interp(405, np.r_[0, segments["gh_length_m"].cumsum()], np.r_[100, segments["gh_head_down_m"]])
    errors = result.findings[result.findings["severity"] == "error"]
    if ridge < 100:
        assert ridge - 0.01 <= head < ridge + 0.05
        assert errors.empty
    else:
        assert errors.geometry.x.tolist() == pytest.approx([ORIGIN[0] + 405], abs=10)


def test_a_unit_gives_its_hydrant_the_highest_ground(run, tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 50 + 0.05 * y)
    unit = {"id": "U", "geometry": shapely.box(*(ORIGIN + np.array([450, -50])), *(ORIGIN + np.array([650, 200])))}
    result = run(*line(source(120), hydrant()), areas=[unit], dem=dem)
    assert result.junctions["gh_required_head_m"].iloc[1] == pytest.approx(60 + 35)
    assert result.junctions["gh_area_ha"].iloc[1] == pytest.approx(5, rel=1e-4)


def test_a_closed_pipe_breaks_a_loop_and_carries_nothing(run):
    nodes, pipes = line(source(120), hydrant(), hydrant())
    result = run(nodes, [*pipes, pipe("tie", (1000, 0), (500, 300), (0, 0), status="closed")])
    assert by_id(result.pipes)["gh_flow_lps"].to_dict() == {"P1": 12, "P2": 6, "tie": 0}


def test_each_of_several_networks_is_designed_from_its_own_source(run):
    nodes, pipes = line(source(88.5), hydrant(), source(140), hydrant(outlets=3))
    result = run(nodes, [pipes[0], pipes[2]])
    assert result.pipes["gh_cost_eur"].iloc[0] == pytest.approx(run(nodes[:2], pipes[:1]).pipes["gh_cost_eur"].item())
    assert result.pipes["gh_flow_lps"].tolist() == [6, 18]


def present_cost(result):
    curve = result.tables["gh_cost_curve"]
    chosen = curve[curve["chosen"]].iloc[0]
    assert chosen["network_eur"] == pytest.approx(result.pipes["gh_cost_eur"].sum())
    return chosen["present_eur"]


@pytest.mark.parametrize("valley", [50, -2])
@pytest.mark.slow
def test_the_economic_head_costs_no_more_than_any_other(run, valley):
    """In the deeper valley a higher head calls for a higher class."""

    def pumped(head):
        pump = {"kind": "pump", "suction_m": 48, "head_m": head}
        hydrants = hydrant(ground_m=valley), hydrant(outlets=2), hydrant(outlets=3)
        return run(*line(pump, *hydrants), {"surge.protect": False})

    economic = pumped(None)
    head, summary = economic.nodes["gh_head_m"].iloc[0], economic.tables["gh_summary"].set_index("key")["value"]
    assert economic.nodes["gh_pump_head_m"].iloc[0] == pytest.approx(head - 48 + 3)
    assert economic.nodes["gh_margin_m"].min() > -1e-6
    assert present_cost(economic) <= min(present_cost(pumped(other)) for other in (90, 93, 96, 100, 108)) + 1
    assert summary["flat_from_m"] < head < summary["flat_to_m"]
    assert present_cost(pumped(summary["flat_from_m"])) == pytest.approx(1.01 * present_cost(economic), rel=1e-3)


def test_a_rising_main_to_a_tank_takes_its_economic_diameter(run):
    def main(**fields):
        ends = {"kind": "pump", "suction_m": 48, "yearly_m3": 900_000}, {"demand_lps": 73, "required_head_m": 105}
        return run(*line(*ends, length_m=2500, **fields))

    economic, by_size = main(), {dn: present_cost(main(dn_mm=dn)) for dn in (250, 280, 315, 355, 400)}
    assert economic.segments["gh_dn_mm"].tolist() == [min(by_size, key=by_size.get)]
    assert present_cost(economic) == pytest.approx(min(by_size.values()))


def test_the_series_changes_material_where_the_hull_does(run):
    series = run(*line(source(120), hydrant()), {"sizing.materials": ["PE", "GRP"]}).tables["gh_series"]
    economic = series[series["economic"] & (series["pn_bar"] == 10)].sort_values("z")
    slopes = np.diff(economic["installed_eur_m"]) / np.diff(economic["z"])
    assert np.all(np.diff(slopes) > 0)
    assert set(economic.query("dn_mm >= 400")["material"]) == {"GRP"}


def test_under_hazen_williams_a_pipes_roughness_is_its_c_or_is_said_to_be_unused(run):
    nodes, pipes = line(source(130), hydrant(), hydrant(), hydrant(), material="PE", dn_mm=160, pn_bar=10)
    pipes[0] |= {"roughness_mm": 100}
    pipes[1] |= {"roughness_mm": 100, "dn_mm": None}
    pipes[2] |= {"roughness_mm": 2}
    result = run(nodes, pipes, {"hydraulics.friction": "hazen-williams", "surge.protect": False})
    own = result.segments.query("pipe != 'P3'")
    slope = 10.67 * (own["gh_flow_lps"] / 1000 / 100) ** 1.852 / (own["gh_inner_mm"] / 1000) ** 4.87
    assert own["gh_headloss_m"].tolist() == pytest.approx((1.1 * slope * own["gh_length_m"]).tolist(), rel=0.01)
    assert found(result, "roughness_unused")["feature"].tolist() == ["P3"]
    with pytest.raises(geohydro.InputError) as refusal:
        run(nodes, pipes, {})
    assert sorted(problem.feature for problem in refusal.value.problems) == ["P1", "P2"]


def test_doubtful_values_are_named(run):
    nodes, pipes = line({"kind": "pump", "head_m": 100, "suction_m": 104, "closure_s": 8}, hydrant(), hydrant())
    pipes[0] |= {"dn_mm": 160, "inner_mm": 150, "pn_bar": 6, "material": "PVC"}
    pipes[1] |= {"dn_mm": 110, "inner_mm": 104, "pn_bar": 6, "material": "PVC", "existing": True}
    result = run(nodes, [*pipes, pipe("tie", (0, 0), (500, 90), (1000, 0), status="closed")])
    named = {"pump_below_suction": "N0", "value_unused": "N0", "class_least": "P1", "closed_unsized": "tie"}
    assert {rule: found(result, rule)["feature"].item() for rule in named} == named


def test_the_economic_head_stays_within_the_strongest_class(run):
    nodes, pipes = line({"kind": "pump", "suction_m": 48}, hydrant(ground_m=90, outlets=6), length_m=9000)
    result = run(nodes, pipes)
    assert found(result, "class_static").empty
    assert found(result, "pump_head_limited")["value"].item() == pytest.approx(48.5 + 100 - 1)
    assert result.tables["gh_cost_curve"]["present_eur"].is_monotonic_decreasing
