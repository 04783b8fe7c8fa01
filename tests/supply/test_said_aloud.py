"""What a town supply tells the user where it would otherwise assume in silence."""

from pathlib import Path

import numpy as np
import pytest

import geohydro
from tests.supply.towns import by_id, designed, flagged, loss, main, source, tap, write_catalogue
from tests.support import cli, node, pipe, read, write_dem, write_project

BORES, PRICES = [100, 150, 250], [10, 20, 40]
LINE = ((0, 0), (200, 0))


def test_a_filling_source_an_idle_hydrant_and_a_closure_are_named(tmp_path):
    nodes = [
        source(),
        tap("A", 200, demand_lps=2, kind="hydrant", cut_flow_lps=10),
        tap("H", 400, kind="hydrant"),
        source("T", 600, head_m=45),
    ]
    pipes = [main(name, (x, 0), (x + 200, 0)) for name, x in (("a", 0), ("b", 200), ("c", 400))]
    design = designed(tmp_path, nodes, pipes)
    assert flagged(design, "source_takes_water") == ["T"]
    taken = design.findings.set_index("rule")["value"]["source_takes_water"]
    assert taken == pytest.approx(by_id(design.pipes)["gh_flow_lps"]["c"], abs=0.01)
    assert flagged(design, "hydrant_no_draw") == ["H"]
    assert flagged(design, "closure_not_followed") == ["A"]


def test_a_pump_whose_head_is_too_low_to_deliver_is_named(tmp_path):
    nodes = [source(), tap("A", 200, demand_lps=2), tap("P", 400, kind="pump", head_m=30)]
    design = designed(tmp_path, nodes, [main("a", *LINE), main("b", (200, 0), (400, 0))])
    assert flagged(design, "pump_stalled") == ["P"]


def test_a_ridge_limits_the_fire_flow(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: np.clip(60 - np.abs(x - 300), 0, 45))
    nodes = [node("S", 0, 0, "source", head_m=50), node("A", 600, 0, demand_lps=2)]
    design = designed(tmp_path, nodes, [main("a", (0, 0), (600, 0))], dem=str(dem))
    flow = 2 + by_id(design.nodes)["gh_fire_flow_lps"]["A"]
    assert 50 - loss(flow, 315) == pytest.approx(45 - 1.5, abs=0.15)  # the pipe at the far edge of the crest


def test_what_the_surge_costs_is_said(tmp_path):
    # In steel, 8 L/s surges by some 140 m in a bore of 100 mm, by 60 m in 150 mm and by 20 m in 250 mm.
    catalogue = write_catalogue(tmp_path / "pipes.csv", BORES, PRICES, material="steel", pn_bar=10, wall_mm=5)
    design = designed(tmp_path, [source(), tap("A", 200, demand_lps=8)], [pipe("a", *LINE)], catalogue=str(catalogue))
    note = design.findings.set_index("rule").loc["sized_for_surge"]
    assert (note["value"], note["limit"]) == pytest.approx((200 * 40, 200 * 10), abs=1)


@pytest.mark.parametrize(
    ("listed", "own", "remedy"),
    [
        ({"pn_bar": 6}, {}, "sizing.min_pn_bar from 10"),
        ({"pn_bar": None}, {}, "Give `pn_bar` in the catalogue"),
        ({"installed_eur_m": None}, {}, "`installed_eur_m` in the catalogue"),
        ({}, {"pn_bar": 25}, "PN 25"),
        ({}, {"material": "PE"}, "Check its `material`"),
    ],
)
def test_an_empty_offer_names_its_cause(tmp_path, listed, own, remedy):
    catalogue = write_catalogue(tmp_path / "pipes.csv", BORES, PRICES, roughness_mm=0.1, **listed)
    path = write_project(tmp_path / "town.gpkg", [source(), tap("A", 200, demand_lps=8)], [pipe("a", *LINE, **own)])
    assert remedy in cli("design", path, "--set", "system=supply", "--set", f"catalogue={catalogue}", status=2)


@pytest.mark.parametrize(("status", "warning"), [("Open", "negative pressure"), ("Closed", "is cut off")])
def test_a_c_as_a_roughness_and_an_export_that_cannot_work_are_warned_of(tmp_path, status, warning):
    text = f"[JUNCTIONS]\nA 0 9\n[RESERVOIRS]\nR 20\n[PIPES]\np R A 900 100 100 0 {status}\n"
    (tmp_path / "in.inp").write_text(text + "[OPTIONS]\nUNITS LPS\nHEADLOSS D-W\n", "utf-8")
    assert "Hazen-Williams C" in cli("import", tmp_path / "in.inp", "-o", tmp_path / "town.gpkg")
    assert warning in cli("export", tmp_path / "town.gpkg", "-o", tmp_path / "out.inp")


def test_a_part_that_is_cut_off_is_built_for_the_head_that_opening_it_lets_in(tmp_path):
    case = Path(__file__).parents[1] / "cases" / "epanet" / "nan_thrust"
    cli("import", *case.iterdir(), "-o", tmp_path / "town.gpkg")
    design = geohydro.design(tmp_path / "town.gpkg")
    assert flagged(design, "node_cut_off") == ["B", "C"]
    assert "error" not in set(design.findings["severity"])
    assert not flagged(design, "velocity_low")
    assert not design.findings["message"].str.contains(r"\bnan\b").any()
    assert by_id(design.segments)["gh_static_head_m"]["P2"] == pytest.approx(50, abs=0.01)
    assert read(tmp_path / "town.gpkg", "gh_fittings")["thrust_t"].notna().all()


def test_an_existing_pump_is_not_billed(tmp_path):
    nodes = [source(), tap("B", 100, kind="booster", head_m=9, existing_plant=True), tap("A", 200, demand_lps=2)]
    design = designed(tmp_path, nodes, [main("a", *LINE, existing=True)])
    assert by_id(design.nodes)["gh_pump_flow_lps"]["B"] == pytest.approx(2)
    assert design.quantities.empty
