"""Values that mean something special in a model: zeros, signs, token bores, and tees with no node."""

from pathlib import Path

import numpy as np
import pytest

from geohydro import design
from geohydro.catalogue.rules import TOO_SLOW
from tests.exchange.gis import models
from tests.register.utility import line, point, result
from tests.support import cli, read

CASES = Path(__file__).parents[2] / "cases" / "import"
PIPES = {"diameter": 100, "roughness": 130, "geometry": [line((0, 0), (500, 0)), line((500, 0), (900, 0))]}
JUNCTIONS = {"name": ["A", "B"], "elevation": 10, "demand": [1, 5], "geometry": [point(500, 0), point(900, 0)]}
RESERVOIR = {"name": ["R"], "head": 60, "geometry": [point(0, 0)]}
INP = "[JUNCTIONS]\nA 10 5\n[RESERVOIRS]\nR 60\n[PIPES]\nP R A 1000 200 130\n{}\n[OPTIONS]\nUNITS LPS\n[END]\n"


def imported(tmp_path, *options, **layers):
    tables = {"pipes": PIPES, "junctions": JUNCTIONS, "reservoirs": RESERVOIR} | layers
    sources = models.save(tmp_path, {name: table for name, table in tables.items() if table}, "geojson")
    told = result("import", *sources, "-o", tmp_path / "a.gpkg", *options)
    assert told["problems"] == []
    return " ".join(told["warnings"]), read(tmp_path / "a.gpkg", "nodes", "id"), read(tmp_path / "a.gpkg", "pipes")


def tank(**levels):
    return {"reservoirs": None, "tanks": {"name": ["T"], **levels, "geometry": [point(0, 0)]}}


@pytest.mark.parametrize("speed", [{"speed": 0}, {"base_speed": 0}, {"setting": 0}, {"properties": "SPEED 0"}])
def test_a_pump_with_no_speed_is_closed(tmp_path, speed):
    pumps = {"head": 20, "flow": 5, **speed, "geometry": [line((0, 0), (250, 50), (500, 0))]}
    warnings, _, pipes = imported(tmp_path, pumps=pumps)
    assert pipes["status"][pipes["kind"] == "pump"].tolist() == ["closed"]
    assert "taken as closed" in warnings


def test_a_negative_demand_is_an_inflow_in_the_same_unit(tmp_path):
    junctions = JUNCTIONS | {"demand": [-7.2, 18]}
    warnings, nodes, _ = imported(tmp_path, "--set", "units.demand_lps=m3/h", junctions=junctions)
    assert nodes.loc[["A", "B"], ["demand_lps", "inflow_lps"]].fillna(0).to_numpy().tolist() == [[0, 2], [5, 0]]
    assert "inflow_lps" in warnings


@pytest.mark.parametrize(("least", "head"), [(0, 50), (1, 51)])
def test_an_empty_tank_stands_at_its_lowest_level(tmp_path, least, head):
    _, nodes, _ = imported(tmp_path, **tank(elevation=50, init_level=0, min_level=least, max_level=5))
    assert nodes["head_m"]["T"] == head


def test_levels_that_may_be_a_towers_heights_get_advice_that_works(tmp_path):
    tower = tank(elevation=20, min_level=25, max_level=30)
    warnings, nodes, _ = imported(tmp_path, **tower)
    assert nodes["head_m"]["T"] == 25
    assert "set fields.nodes.min_level_m to min_level" in warnings
    (other := tmp_path / "other").mkdir()
    heights = ("--set", "fields.nodes.min_level_m=min_level", "--set", "fields.nodes.max_level_m=max_level")
    assert imported(other, *heights, **tower)[1].loc["T", ["head_m", "static_head_m"]].tolist() == [45, 50]


def test_a_closed_pipe_is_read_and_unread_loads_are_warned_of(tmp_path):
    ring = [*PIPES["geometry"], line((0, 0), (250, 50), (500, 0))]
    pipes = PIPES | {"closed": [False, False, True], "K": 3, "geometry": ring}
    warnings, _, pipes = imported(tmp_path, pipes=pipes, junctions=JUNCTIONS | {"consumption": 3})
    assert pipes["status"].eq("closed").tolist() == [False, False, True]
    assert "not read: K." in warnings
    assert "not read: consumption." in warnings


def test_a_constant_id_does_not_name_the_only_reservoir(tmp_path):
    _, nodes, _ = imported(tmp_path, junctions=JUNCTIONS | {"id": 1}, reservoirs=RESERVOIR | {"id": 1})
    assert sorted(nodes.index) == ["A", "B", "R"]


def test_tees_with_no_node_and_no_dem_lie_on_the_line_between_the_levels(tmp_path):
    cli("import", *sorted((CASES / "loop_as_irrigation").iterdir()), "-o", tmp_path / "a.gpkg")
    findings = design(tmp_path / "a.gpkg").findings
    levels = findings["value"][findings["rule"] == "level_interpolated"]
    assert sorted(levels) == pytest.approx([20 - 10 * 400 / 600, 20 - 10 * 200 / 600], abs=0.01)


@pytest.mark.parametrize("link", ["X R A 700 1 130 0 Closed", "[PUMPS]\nX R A HEAD C SPEED 0\n[CURVES]\nC 10 20"])
def test_a_token_pipe_or_a_stopped_pump_of_a_file_carries_nothing(tmp_path, link):
    (tmp_path / "a.inp").write_text(INP.format(link))
    cli("import", tmp_path / "a.inp", "-o", tmp_path / "a.gpkg")
    assert "Length of pipes 1,000 m" in " ".join(cli("design", tmp_path / "a.gpkg").split())
    assert read(tmp_path / "a.gpkg", "pipes", "id")["gh_flow_lps"]["P"] == pytest.approx(5)
    assert "within 0.000 m" in " ".join(cli("export", tmp_path / "a.gpkg", "-o", tmp_path / "b.inp").split())


def test_a_value_does_not_read_the_same_as_the_limit_that_it_breaks():
    found = TOO_SLOW.at("pipes", ["P", "Q"], np.zeros((2, 2)), value=[0.098, 0.05], limit=0.1)
    assert [text.en for text in found.texts()] == [
        "The velocity is 0.098 m/s, below the lowest of 0.100 m/s.",
        "The velocity is 0.05 m/s, below the lowest of 0.10 m/s.",
    ]
