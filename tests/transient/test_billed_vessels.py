"""The bill, the summary, the stations and the book hold the air vessels that were simulated."""

import pytest

from geohydro import resources
from geohydro.project import geopackage as gpkg
from geohydro.project.file import read_design
from geohydro.report.chapters.simulations import transients
from geohydro.report.context import ReportContext
from tests.support import cli, node, pipe, read
from tests.transient.test_command import designed, found, pumped, transient
from tests.transient.test_tanks import designed_case

QUICK = {"size_vessels": "false", "closures": 0}
PE = {"material": "PE", "dn_mm": 225, "pn_bar": 10}


def billed(path):
    """The litres of the bill by node, once its totals and the summary are seen to agree with it."""
    rows, summary = read(path, "gh_quantities"), read(path, "gh_summary")
    vessels = rows[rows["item"] == "air_vessel"]
    litres = dict(zip(vessels["description"].str.split().str[-1], 1000 * vessels["quantity"], strict=True))
    assert len(litres) == len(vessels)
    figures = summary[summary["feature"].isna()].set_index("key")["value"]
    assert figures["total_eur"] == pytest.approx(rows["amount_eur"].sum())
    assert figures["bill_plant_eur"] == pytest.approx(rows["amount_eur"][rows["group"] == "plant"].sum())
    assert figures["estimated_eur"] == pytest.approx(rows["amount_eur"][rows["price"] == "estimate"].sum())
    assert summary[summary["label"] == "Air vessel"].set_index("feature")["value"].to_dict() == pytest.approx(litres)
    return litres


def simulated(path):
    return read(path, "gh_transient_vessels", "node")["volume_l"].dropna().to_dict()


def station(tmp_path, pump_lps=None, **main):
    nodes = [
        node("PS", 0, 0, "pump_station", suction_m=-2, demand_lps=45, pump_flow_lps=pump_lps),
        node("O", 900, 0, "outfall", ground_m=9),
    ]
    return designed(
        tmp_path,
        nodes,
        [pipe("M", (0, 0), (900, 0), kind="rising_main", **PE, **main)],
        "sewer",
        **{"surge.protect": "true"},
    )


def test_a_given_vessel_is_priced_by_the_design_alone(tmp_path):
    path = designed_case(tmp_path, "vessel_not_billed")
    assert billed(path) == {"P": 1000}
    assert read(path, "gh_quantities").query("item == 'air_vessel'")["amount_eur"].item() == 6000


@pytest.mark.slow
@pytest.mark.parametrize("system", ["irrigation", "supply"])
def test_vessels_at_any_node_and_from_the_setting_follow_every_run(tmp_path, system):
    nodes = [
        node("P", 0, 0, "pump", head_m=50, suction_m=2),
        node("J", 400, 0, vessel_l=200),
        node("B", 800, 0, "booster", head_m=30),
        node("K", 1100, 0, vessel_l=90, vessel_existing=True),
        node("T", 1500, 0, demand_lps=10, required_head_m=70),
    ]
    pipes = [pipe(f"L{x}", (x, 0), (end, 0), **PE) for x, end in ((0, 400), (400, 800), (800, 1100), (1100, 1500))]
    path = designed(tmp_path, nodes, pipes, system)
    assert billed(path) == {"J": 200}
    for _ in range(2):
        transient(path, "--event", "B", vessel_l=600, **QUICK)
        assert billed(path) == {"P": 600, "J": 200, "B": 600} and simulated(path) == billed(path) | {"K": 90}
    amended = read(path, "gh_quantities")
    cli("design", path)
    assert read(path, "gh_quantities").equals(amended)
    transient(path, "--event", "B", vessel_l=0, **QUICK)
    assert billed(path) == {"J": 200}


@pytest.mark.slow
def test_a_station_takes_the_simulated_vessel_and_goes_back_to_its_first_guess(tmp_path):
    path = station(tmp_path)
    guess, before = billed(path)["PS"], read(path, "gh_stations")

    transient(path, vessel_l=2500, **QUICK)
    row = read(path, "gh_stations").iloc[0]
    assert billed(path) == simulated(path) == {"PS": 2500} and row["vessel_l"] == 2500
    assert 785.4 * row["vessel_diameter_m"] ** 2 * row["vessel_length_m"] == pytest.approx(2500, rel=1e-3)
    assert "2500 L" in found(path, "main_surge_protection")["message"].item()

    transient(path, vessel_l=0, **QUICK)
    assert billed(path) == simulated(path) == {} and read(path, "gh_stations")["vessel_l"].isna().all()
    assert "No air vessel" in found(path, "main_surge_protection")["message"].item()

    transient(path, vessel_l="", **QUICK)
    assert billed(path) == simulated(path) == {"PS": pytest.approx(guess)} and read(path, "gh_stations").equals(before)


def test_the_bill_follows_a_vessel_that_is_only_stored_as_a_setting(tmp_path):
    path = station(tmp_path)
    cli("settings", path, "--set", "transient.vessel_l=750")
    assert billed(path) == {"PS": 750}


def test_the_vessel_that_an_existing_main_calls_for_is_billed(tmp_path):
    path = station(tmp_path, 45, existing=True)
    assert billed(path) == {"PS": pytest.approx(read(path, "gh_stations")["vessel_l"].item())}


def test_a_run_proposes_no_vessel_for_a_pump_that_is_not_known_and_warns_of_its_flow(tmp_path):
    path = station(tmp_path, existing=True)
    transient(path, **QUICK)
    assert simulated(path) == {} and "air_vessel" not in read(path, "gh_quantities")["item"].tolist()
    assert "pump_flow_lps" in found(path, "transient_left_out")["message"].item()


def test_a_vessel_at_a_fixed_level_is_billed_and_said_to_be_left_out(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=60, vessel_l=300), node("H", 500, 0, "hydrant")]
    path = designed(tmp_path, nodes, [pipe("M", (0, 0), (500, 0), **PE)])
    transient(path)
    assert billed(path) == {"S": 300} and found(path, "transient_left_out")["feature"].tolist() == ["S"]


@pytest.mark.slow
def test_a_stored_copy_of_the_rates_without_a_vessel_takes_the_built_in_rate(tmp_path):
    path = pumped(tmp_path)
    with gpkg.transaction(path) as db:
        db.execute("DELETE FROM gh_rates WHERE item = 'air_vessel'")
    cli("design", path)
    for litres, notes in ((500, 1), (700, 1), (0, 0)):
        transient(path, vessel_l=litres, **QUICK)
        assert read(path, "gh_quantities").query("item == 'air_vessel'")["amount_eur"].sum() == 6 * litres
        assert len(found(path, "vessel_rate_built_in")) == notes


def test_the_users_own_rates_without_a_vessel_leave_it_unpriced_with_a_warning(tmp_path):
    lines = (resources.FOLDER / "rates.csv").read_text("utf-8").splitlines()
    (tmp_path / "rates.csv").write_text("\n".join(line for line in lines if "air_vessel" not in line), "utf-8")
    path = pumped(tmp_path)
    cli("design", path, "--set", f"rates={tmp_path / 'rates.csv'}")
    for litres, warnings in ((500, 1), (0, 0)):
        transient(path, vessel_l=litres, **QUICK)
        unpriced = found(path, "item_unpriced")
        assert unpriced["message"].str.contains("Air vessel at PS").sum() == warnings
        assert read(path, "gh_rules", "rule")["findings"]["item_unpriced"] == len(unpriced)


def test_the_book_owns_up_to_a_stored_bill_that_lacks_the_simulated_vessel(tmp_path):
    def book_says_so():
        return "The bill does not hold" in repr(transients(ReportContext(read_design(path), "en")))

    path = pumped(tmp_path, vessel_l=1500, vessel_air_l=600)
    transient(path, **QUICK)
    assert not book_says_so()
    with gpkg.transaction(path) as db:
        db.execute("DELETE FROM gh_quantities WHERE item = 'air_vessel'")
        db.execute("DELETE FROM gh_summary WHERE key = 'air_vessel_l'")
    assert book_says_so()
    transient(path, **QUICK)
    assert billed(path) == {"PS": 1500} and not book_says_so()


def test_fields_of_a_vessel_that_is_not_built_are_named(tmp_path):
    nodes = [
        node("M", -50, 0, ground_m=1, vessel_l=300),
        node("PS", 0, 0, "pump_station", suction_m=-3, demand_lps=45),
        node("J", 400, 0, ground_m=4, vessel_air_l=100),
        node("O", 900, 0, "outfall", ground_m=9),
    ]
    mains = [pipe(f"L{x}", (x, 0), (end, 0), kind="rising_main", **PE) for x, end in ((0, 400), (400, 900))]
    path = designed(tmp_path, nodes, [pipe("G", (-50, 0), (0, 0)), *mains], "sewer")
    transient(path, **QUICK)
    said = read(path, "gh_findings").query("rule == 'transient_left_out'").set_index("feature")["message"]
    assert "neither a station" in said["M"] and "no air vessel" in said["J"]
    assert not {"M", "J"} & set(billed(path))
