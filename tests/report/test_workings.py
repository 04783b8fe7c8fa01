"""Figures redone from what the book and the workbook print, for new designs and for those of the first release."""

import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from fluids.friction import Colebrook

from tests.report.books import TOWN, designed, fork, pages, printed, report, sheet, town
from tests.report.test_workbook import by_symbol
from tests.sewer.towns import pumped
from tests.support import read

RELEASED = Path(__file__).parents[1] / "released" / "format-1"


def notes(workbook):
    return dict(openpyxl.load_workbook(workbook)["Contents"].iter_rows(values_only=True))


def released(folder, system):
    return Path(shutil.copy(RELEASED / f"{system}.gpkg", folder))


@pytest.fixture(scope="module")
def irrigation_workbook(irrigation):
    return report(irrigation, ".xlsx")


@pytest.fixture(scope="module")
def sewer_workbook(sewer):
    return report(sewer, ".xlsx")


@pytest.mark.parametrize("system", ["irrigation", "sewer", "supply"])
def test_what_is_dug_is_pipe_sand_and_backfill(request, system):
    project = request.getfixturevalue(system)
    billed, pipes = read(project, "gh_quantities").groupby("item")["quantity"].sum(), read(project, "gh_segments")
    pipe = (np.pi * (pipes["gh_dn_mm"] / 1000) ** 2 / 4 * pipes["gh_length_m"]).sum()
    assert billed["earth"] + billed["rock"] == pytest.approx(pipe + billed["sand"] + billed["backfill"])
    assert billed["spoil"] == pytest.approx(pipe + billed["sand"])


def test_a_trench_wholly_in_rock_is_filled_and_its_spoil_may_be_priced(tmp_path):
    project = designed(tmp_path, *town(), TOWN | {"cost.rock_fraction": 1, "cost.spoil_eur_m3": 2})
    workbook = report(project, ".xlsx")
    rows = by_symbol(sheet(workbook, "Earthworks by pipe", "Id")).drop("Total", errors="ignore")
    assert rows["V_b"].to_numpy() == pytest.approx((rows["h"] - rows["z"]) * rows["B"] * rows["L"])
    assert rows["V_r"].to_numpy() == pytest.approx(rows["V_p"] + rows["V_s"] + rows["V_b"])
    bill = read(project, "gh_quantities")
    assert bill.set_index("item").at["spoil", "amount_eur"] == pytest.approx(2 * rows["V_x"].sum())
    assert bill.query("group in ('pipes', 'earthworks')")["amount_eur"].sum() == pytest.approx(
        read(project, "gh_segments")["gh_billed_eur"].sum()
    )


def test_a_station_follows_from_its_printed_sheet(sewer):
    lines = printed(pages(report(sewer, ".pdf")), "Sheet of station PS1")

    def value(label):
        line = next(line for line in lines if line.startswith(label))
        return float(line.split()[-2].replace(",", ""))

    stored = 1000 * value("Area of the well") * value("Active depth")
    assert value("Retention at the peak flow") == pytest.approx(stored / value("Peak inflow"), abs=1)
    assert value("Retention at the mean flow") == pytest.approx(stored / value("Mean inflow"), abs=1)
    energy = value("Yearly volume") * value("Pump head") / (367 * 0.6 * 0.85)
    assert value("Yearly energy") == pytest.approx(energy, rel=5e-4)
    chosen = read(sewer, "gh_main_sizes").query("chosen")["energy_eur"].item()
    assert 0.065 * value("Yearly energy") == pytest.approx(chosen, abs=0.1)
    assert value("Cost of the plant") == pytest.approx(600 * 2 * value("Standard motor") * 102 / 75)


def test_retention_is_judged_at_the_mean_flow(tmp_path):
    settings = {"system": "sewer", "station.max_retention_s": 300}
    project = designed(tmp_path, *pumped({"demand_lps": None, "residents": 3000}), settings)
    station = read(project, "gh_stations").iloc[0]
    mean = 1.1 * 0.8 * 200 * read(project, "gh_load_cases")["population"].min() / 86400
    assert station["mean_retention_s"] == pytest.approx(
        1000 * station["well_area_m2"] * station["active_depth_m"] / mean
    )
    assert station["retention_s"] < 300
    findings = read(project, "gh_findings").query("rule == 'well_retention'")
    assert findings["value"].tolist() == [station["mean_retention_s"]]


def check_candidates(workbook):
    duty, rows = (by_symbol(sheet(workbook, name)) for name in ("Duty points", "Choice of the rising main"))
    flows = by_symbol(sheet(workbook, "Flows at stations and outfalls")).query("Feature == 'PS1'")
    assert duty["W_y"].to_numpy() == pytest.approx(31_536 * (1.1 * flows["Q_m"] + flows["Q_f"]).to_numpy())
    assert rows["E"].to_numpy() == pytest.approx(duty["W_y"].mean() * rows["H"] / (367 * 0.6 * 0.85))
    assert rows["C_e"].to_numpy() == pytest.approx(0.065 * rows["E"])
    assert rows["C_p"].to_numpy() == pytest.approx(600 * 2 * 1.2 * rows["Q"] * rows["H"] / (75 * 0.6))
    slowest = rows["V"] * duty["Q"].min() / duty["Q"].max()
    admissible = (rows["p_max"] <= 10 * rows["PN"]) & (rows["V"] <= 1.3) & (slowest >= 0.6)
    assert rows["Inadmissible"].isna().tolist() == admissible.tolist()
    assert set(rows["Inadmissible"].dropna()) == {"Class too low", "Too fast", "Too slow", "Too slow at least flow"}
    assert rows["Chosen"][rows["C"][admissible].idxmin()] == "yes"
    return rows


def test_the_candidates_for_a_rising_main_follow_from_their_rows(sewer_workbook):
    rows = check_candidates(sewer_workbook)
    assert rows["H"].to_numpy() == pytest.approx(rows["H_g"] + rows["Σh"])
    assert rows["C_n"].to_numpy() == pytest.approx(
        rows["c"] * by_symbol(sheet(sewer_workbook, "Rising main"))["L"].sum()
    )


def test_only_irrigation_cites_the_circular(sewer_workbook, irrigation_workbook):
    sewer, irrigation = (
        sheet(each, "Rules checked").set_index("Rule") for each in (sewer_workbook, irrigation_workbook)
    )
    assert set(sewer["Clause"].dropna()) == {"P.D. 696/1974", "EN 805"}
    assert irrigation.at["test_pressure_top", "Clause"] == "Δ22200 §10.2"
    assert irrigation.at["relief_type", "Result"] == "Pass (nothing to check)"
    assert irrigation.at["class_surge", "Result"] == "Pass (closures only)"


def test_the_probability_and_the_yearly_volume_follow_from_their_rows(tmp_path, irrigation_workbook):
    given = by_symbol(sheet(irrigation_workbook, "Yearly volume pumped")).iloc[0]
    assert (given["W_A"], given["taken"], given["W"]) == (pytest.approx(4490 * 210), "given", 836_083)

    nodes, pipes = fork(kind="pump", suction_m=98.0, head_m=None)
    nodes[1]["demand_lps"] = 4.0
    workbook = report(designed(tmp_path, nodes, pipes, {"irrigation.field_loss_fraction": 0.15}), ".xlsx")
    draws = by_symbol(sheet(workbook, "Hydrants and draws", "Id"))
    hydrants, per_ha = (
        draws.loc[["H1", "H2"]],
        float(re.search(r"q = ([\d.]+)", notes(workbook)["Hydrants and draws"])[1]),
    )
    assert per_ha == pytest.approx(0.526 * 24 / 18 / 0.85, abs=1e-5)
    assert hydrants["p"].to_numpy() == pytest.approx(per_ha * hydrants["A"] / hydrants["n"] / hydrants["d"], rel=1e-4)
    volume = by_symbol(sheet(workbook, "Yearly volume pumped")).iloc[0]
    assert volume["W"] == pytest.approx(4490 * (hydrants["A"].sum() + 4 / per_ha), rel=1e-5)
    assert volume["taken"] == "from the area"
    assert "is the one of least present cost" in notes(workbook)["Cost against head at S"]


def test_a_given_head_is_weighed_against_the_cheapest(irrigation, irrigation_workbook, irrigation_pages):
    curve = by_symbol(sheet(irrigation_workbook, "Cost against head at K0")).set_index("H_0")
    more = curve.at[122, "C"] - curve["C"].min()
    text = " ".join(" ".join(irrigation_pages).split())
    assert "122.00 m at K0 was given by the designer" in text
    assert f"{more:,.0f} € ({100 * more / curve['C'].min():.2f} %) more than the cheapest row, 124.00 m" in text
    axis = read(irrigation, "gh_profile").groupby("segment")["axis_m"].min()
    highest = (axis + 10 * read(irrigation, "gh_segments", "id")["gh_pn_bar"]).min()
    assert curve["Inadmissible"].notna().tolist() == (curve.index > highest).tolist()
    assert curve["Inadmissible"].notna().any()


def test_the_air_that_a_valve_admits_follows_from_its_row(irrigation_workbook):
    rows = by_symbol(sheet(irrigation_workbook, "Air valves and washouts")).query("Q_a > 1")
    speed = rows["Q_a"] * 4000 / (np.pi * rows["D"] ** 2)
    factor = [Colebrook(v * bore / 1.15e-3, 0.1 / bore) for v, bore in zip(speed, rows["D"], strict=True)]
    assert rows["J"].to_numpy() == pytest.approx(1e6 * np.array(factor) / rows["D"] * speed**2 / 19.62, rel=1e-3)


@pytest.mark.parametrize("system", ["irrigation", "sewer", "supply"])
def test_an_earlier_design_is_printed_with_its_own_formulas_and_the_right_clauses(tmp_path, system):
    project = released(tmp_path, system)
    workbook = report(project, ".xlsx")
    said, billed = notes(workbook), read(project, "gh_quantities").groupby("item")["quantity"].sum()
    assert "V_b = V_e − z B L" in said["Earthworks by pipe"]
    assert by_symbol(sheet(workbook, "Earthworks by pipe"))["V_b"].iloc[-1] == pytest.approx(billed["backfill"])
    assert f"short of {billed['rock']:,.1f} m³" in said["Bill of quantities"]
    metre = by_symbol(sheet(workbook, "Cost of a metre of pipe", "Pipe"))
    trench = metre[["V_e", "V_r", "V_b", "V_c", "V_s", "A"]] @ [0.55, 3.6, 0.4, 7, 9, 0.34]
    assert metre["c"].to_numpy() == pytest.approx(metre["c_0"] + trench)

    tests = by_symbol(sheet(workbook, "Pressure tests"))
    assert "p_t = 1.5 p." in said["Pressure tests"]
    assert "earlier version" in said["Pressure tests"]
    assert tests["p_t"].to_numpy() == pytest.approx(1.5 * tests["p"])
    clauses = sheet(workbook, "Rules checked").set_index("Rule")["Clause"].astype(object).fillna("")
    expected = ["Δ22200 §5.1", "Δ22200 §9.1", "Δ22200 §10.2"] if system == "irrigation" else [""] * 3
    assert clauses[["class_static", "pipe_cover", "test_pressure_top"]].tolist() == expected
    if system == "sewer":
        check_candidates(workbook)
        results = sheet(workbook, "Rules checked").set_index("Rule")["Result"]
        assert results["ring_deflection"] == "Pass (pressure pipes only)"
        assert results["main_surge_vacuum"] == "See the finding on the pump trip"


def test_a_supply_lists_the_settings_of_its_valves(tmp_path):
    nodes, pipes = town()
    nodes[1] |= {"kind": "valve", "set_pressure_m": 31.5}
    nodes[4] |= {"kind": "valve"}
    pipes[-1] |= {"kind": "fcv", "set_flow_lps": 12.5}
    workbook = report(designed(tmp_path, nodes, pipes, TOWN), ".xlsx")
    points, lines = (sheet(workbook, f"Valve settings {where}", "Id") for where in ("at nodes", "on links"))
    assert points.filter(like="Set pressure").squeeze(axis=1).to_dict() == {"A": 31.5}
    assert lines.filter(like="Set flow").squeeze(axis=1).to_dict() == {"BE": 12.5}
