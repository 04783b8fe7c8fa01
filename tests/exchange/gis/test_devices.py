"""Valves, pumps and tanks from GIS layers. EPANET, on a file of the same network, says what the pressures must be."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import wntr

from geohydro import design
from tests.exchange.gis import models
from tests.register.utility import line, point, refused, result, rows, write_register
from tests.support import GREEK_GRID, cli, read, sets

CASES = Path(__file__).parents[2] / "cases" / "import"
DRAWS = [name for name, (*_, demand) in models.JUNCTIONS.items() if demand]


def model(tmp_path, on_curve, prv_status=""):
    (tmp_path / "a.inp").write_text(models.inp(on_curve, prv_status))
    return wntr.network.WaterNetworkModel(str(tmp_path / "a.inp"))


def assert_agrees(tmp_path, sources, network):
    told = result("import", *sources, "-o", tmp_path / "a.gpkg", "--set", "network.laying_depth_m=0")
    assert (told["system"], told["problems"]) == ("supply", [])
    cli("design", tmp_path / "a.gpkg")
    expected = wntr.sim.EpanetSimulator(network).run_sim(str(tmp_path / "run")).node["pressure"].iloc[0]
    found = read(tmp_path / "a.gpkg", "nodes", "id")["gh_pressure_m"]
    assert found[DRAWS].to_dict() == pytest.approx(expected[DRAWS].to_dict(), abs=0.05)
    return told


@pytest.mark.parametrize(
    ("layers", "suffix", "on_curve"),
    [(models.qwater, "shp", False), (models.qgisred, "shp", False), (models.gusnet, "gpkg", True)],
)
def test_the_layers_of_a_model_give_its_pressures(tmp_path, layers, suffix, on_curve):
    assert_agrees(tmp_path, models.save(tmp_path, layers(), suffix), model(tmp_path, on_curve))
    assert rows(tmp_path / "a.gpkg", "SELECT head_m, static_head_m FROM nodes WHERE id = 'T'") == [(73, 75)]


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_a_model_in_us_units_with_its_names_cut_to_ten_letters(tmp_path):
    sources = models.save(tmp_path, models.gusnet(us=True), "shp")
    told = assert_agrees(tmp_path, sources, model(tmp_path, True))
    assert "US units are taken" in " ".join(told["warnings"])


def test_a_valve_that_is_held_open_ignores_its_setting(tmp_path):
    sources = models.save(tmp_path, models.gusnet(prv_status="Open"), "gpkg")
    told = assert_agrees(tmp_path, sources, model(tmp_path, True, "OPEN"))
    assert "stand fully open: V1" in " ".join(told["warnings"])


def test_giswater_s_points_and_its_table_of_curves(tmp_path):
    curves = tmp_path / "inp_curve_value.csv"
    curves.write_text("id,curve_id,x_value,y_value\n" + "".join(f"{q},K,{q},{h}\n" for q, h in models.CURVE))
    assert_agrees(tmp_path, [*models.save(tmp_path, models.giswater(), "gpkg"), curves], model(tmp_path, True))


@pytest.mark.parametrize("as_points", [False, True])
def test_the_layers_that_wntr_writes(tmp_path, as_points):
    network = model(tmp_path, False)
    gis = network.to_gis(GREEK_GRID, pumps_as_points=as_points, valves_as_points=as_points)
    gis.junctions["base_demand"] = [network.get_node(name).base_demand for name in gis.junctions.index]
    gis.write_geojson(str(tmp_path / "town"))
    assert_agrees(tmp_path, sorted(tmp_path.glob("town_*.geojson")), network)


def test_the_saved_mapping_of_a_model_gives_the_same_project_and_designs_in_place(tmp_path):
    (source,) = models.save(tmp_path, models.qwater(), "gpkg")
    first = result("import", source, "-o", tmp_path / "a.gpkg")
    again = result("import", source, "-o", tmp_path / "b.gpkg", "--config", first["mapping_file"])
    assert again["mapping"] == first["mapping"]
    pd.testing.assert_frame_equal(read(tmp_path / "a.gpkg", "nodes"), read(tmp_path / "b.gpkg", "nodes"))
    cli("design", tmp_path / "a.gpkg")
    levels = {"fields.layers.reservoirs.axis_m": "HEAD"}
    cli("design", source, "--config", first["mapping_file"], *sets(levels))
    imported = read(tmp_path / "a.gpkg", "nodes", "id")["gh_head_m"][DRAWS]
    assert read(source, "junctions", "DC_ID")["gh_head_m"][DRAWS].tolist() == pytest.approx(imported.tolist())


def test_a_reducing_valve_on_a_point_lowers_the_pressure(tmp_path):
    cli("import", *sorted((CASES / "point_prv").iterdir()), "-o", tmp_path / "a.gpkg")
    design(tmp_path / "a.gpkg")
    assert read(tmp_path / "a.gpkg", "nodes", "id")["gh_pressure_m"]["END"] == pytest.approx(8.83, abs=0.005)
    assert rows(tmp_path / "a.gpkg", "SELECT feature FROM gh_findings WHERE rule = 'pressure_low'") == [("END",)]


def with_layer(tmp_path, name, **columns):
    """The case of the reducing valve, with another layer in the place of its valves."""
    shutil.copytree(CASES / "point_prv", tmp_path / "case")
    valves = read(tmp_path / "case" / "valves.geojson", "valves")[["NAME", "ELEVATION", "geometry"]]
    (tmp_path / "case" / "valves.geojson").unlink()
    valves.assign(**columns).to_file(tmp_path / "case" / f"{name}.geojson")
    return [*sorted((tmp_path / "case").iterdir()), "-o", tmp_path / "a.gpkg"]


@pytest.mark.parametrize(
    ("name", "columns", "expected"),
    [
        ("valves", {"TYPE": "PSV", "SETTING": "3 bar"}, {"valve_kind": "psv", "set_pressure_m": 30}),
        ("valves", {"TYPE": "FCV", "Setting (m3/h)": 36}, {"valve_kind": "fcv", "valve_flow_lps": 10}),
        ("valves", {"TYPE": "TCV", "SETTING": 40, "MINORLOSS": 2}, {"valve_loss_coefficient": 40}),
        ("valves", {"TYPE": "Gate", "STATUS": "Closed"}, {"kind": "valve", "device_status": "closed"}),
        ("valves", {"TYPE": "SOV", "SETTING": "CLOSED"}, {"kind": "valve", "device_status": "closed"}),
        ("valves", {"closed": True}, {"device_status": "closed"}),
        ("valves", {"valve_type": "Non-return valve"}, {"valve_kind": "check_valve"}),
        ("PRVs", {"SETTING": 12}, {"kind": "valve", "valve_kind": "prv", "set_pressure_m": 12}),
        ("pumps", {"HEAD": 30, "STATUS": "ON"}, {"kind": "booster", "head_m": 30, "device_status": "open"}),
        ("pumps", {"PROPERTIES": "HEAD 7 SPEED 0.9"}, {"curve": "7", "relative_speed": 0.9}),
        ("pumps", {"power_hp": 10}, {"water_power_kw": 7.457}),
    ],
)
def test_what_a_point_says_of_its_device(tmp_path, name, columns, expected):
    cli("import", *with_layer(tmp_path, name, **columns))
    assert read(tmp_path / "a.gpkg", "nodes", "id").loc["V1", list(expected)].to_dict() == expected


def test_lines_of_pumps_are_told_from_pumping_mains_by_their_columns(tmp_path):
    tables = {
        "pipes": {"geometry": [line((0, 0), (90, 0))]},
        "pump_lines": {"power": 4, "geometry": [line((90, 0), (92, 0))]},
        "pumping_mains": {"geometry": [line((92, 0), (200, 0))]},
    }
    cli("import", *models.save(tmp_path, tables, "geojson"), "-o", tmp_path / "a.gpkg")
    assert rows(tmp_path / "a.gpkg", "SELECT kind, power_kw FROM pipes") == [(None, None), (None, None), ("pump", 4)]


def test_a_pump_with_a_duty_point_gets_a_curve(tmp_path):
    cli("import", *with_layer(tmp_path, "pumps", HEAD=30, flow_m3h=18))
    query = "SELECT flow_lps, c.head_m, demand_lps FROM gh_curves c JOIN nodes USING (curve)"
    assert rows(tmp_path / "a.gpkg", query) == [(5, 30, None)]


@pytest.mark.parametrize(
    ("columns", "options", "warning"),
    [
        ({"SETTING": 10}, [], "look hydraulic and were not read: SETTING"),
        ({"TYPE": "PCV", "SETTING": 10}, [], "SETTING of valves was not used for 1 of its features (V1)"),
        ({"TYPE": "PRV"}, [], "stand fully open: V1"),
        ({"TYPE": "PRV", "SETTING": 10, "STATUS": "Open"}, [], "are taken to regulate"),
        ({"TYPE": "PRV", "SETTING": 10}, ["--system", "irrigation"], "Irrigation has no control or check valves"),
        ({"STATUS": "Closed"}, ["--system", "irrigation"], "look hydraulic and were not read: STATUS"),
    ],
)
def test_what_cannot_be_honoured_is_a_warning(tmp_path, columns, options, warning):
    told = result("import", *with_layer(tmp_path, "valves", **columns), *options, "--dry-run")
    assert warning in " ".join(told["warnings"])


def test_a_setting_that_is_no_number_is_refused_at_its_place(tmp_path):
    (problem,) = refused("import", *with_layer(tmp_path, "valves", TYPE="PRV", SETTING="low"))
    assert (problem["layer"], problem["field"]) == ("valves", "SETTING")


@pytest.mark.parametrize(
    ("columns", "heads"),
    [
        ({"elevation": 100, "min_level": 1, "max_level": 4}, (101, 104)),
        ({"elevation": 100, "min_level": 101, "max_level": 104}, (101, 104)),
        ({"elevation": 5, "init_level": 30, "min_level": 28, "max_level": 33}, (35, 38)),
    ],
)
def test_a_tank_s_levels_are_depths_unless_they_cannot_be(tmp_path, columns, heads):
    tables = {"pipes": {"geometry": [line((0, 0), (90, 0))]}, "tanks": columns | {"geometry": [point(0, 0)]}}
    cli("import", write_register(tmp_path / "r.gpkg", tables), "-o", tmp_path / "a.gpkg")
    assert rows(tmp_path / "a.gpkg", "SELECT head_m, static_head_m FROM nodes") == [heads]


def test_manning_s_n_of_a_pressure_pipe_loses_what_manning_s_formula_says(tmp_path):
    tables = {
        "pipes": {"diameter": 300, "manning": 0.013, "minorloss": 0, "geometry": [line((0, 0), (1000, 0))]},
        "nodes": {
            "kind": ["source", None],
            "elevation": 5,
            "head": [50, None],
            "demand": [None, 100],
            "geometry": [point(0, 0), point(1000, 0)],
        },
    }
    cli("import", write_register(tmp_path / "r.gpkg", tables), "-o", tmp_path / "a.gpkg")
    cli("design", tmp_path / "a.gpkg")
    loss = 10.29 * 0.013**2 * 0.1**2 * 1000 / 0.3 ** (16 / 3)
    assert read(tmp_path / "a.gpkg", "pipes")["gh_headloss_m"][0] == pytest.approx(loss, rel=0.02)
