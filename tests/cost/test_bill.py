"""The bill of quantities against the layers that it sums."""

import numpy as np
import pytest

from geohydro.cost.bill import Item, bill
from geohydro.locale import Text
from geohydro.results import Results
from tests.support import DATA, read
from tests.works.mains import designed, found, main, sized

FALL = {"source": {"ground_m": 80}, "end": {"ground_m": 50}}


def amounts(path):
    return read(path, "gh_quantities").groupby("group")["amount_eur"].sum()


@pytest.fixture(scope="module")
def example(designed_example):
    return designed_example("irrigation")


def test_totals_equal_the_sum_over_the_layers(example):
    segments, fittings, nodes = (read(example, name) for name in ("gh_segments", "gh_fittings", "gh_junctions"))
    rows, groups, summary = (
        read(example, "gh_quantities"),
        amounts(example),
        read(example, "gh_summary", "key")["value"],
    )
    assert groups[["pipes", "earthworks"]].sum() == pytest.approx(segments["gh_billed_eur"].sum())
    assert groups[["fittings", "devices"]].sum() == pytest.approx(fittings["cost_eur"].sum())
    assert groups["blocks"] == pytest.approx(fittings["block_eur"].sum())
    assert groups["plant"] == pytest.approx(nodes["gh_plant_eur"].sum())
    assert summary["total_eur"] == pytest.approx(groups.sum())
    assert summary["bill_devices_eur"] == pytest.approx(groups["devices"])
    assert summary["estimated_eur"] == pytest.approx(rows.query("price == 'estimate'")["amount_eur"].sum())
    assert rows["amount_eur"].to_numpy() == pytest.approx(rows["quantity"] * rows["rate_eur"])

    quantity = rows.groupby("item")["quantity"].sum()
    assert quantity["pipe"] == pytest.approx(read(example, "pipes")["gh_length_m"].sum())
    counts = fittings["kind"].value_counts()
    assert quantity[counts.index].tolist() == counts.tolist()
    assert quantity[["block_concrete", "block_steel"]].tolist() == pytest.approx(
        fittings[["concrete_m3", "steel_kg"]].sum().tolist()
    )
    lengths = segments.groupby(["gh_material", "gh_dn_mm", "gh_pn_bar"])["gh_length_m"].sum()
    assert rows.query("item == 'pipe'")["quantity"].tolist() == pytest.approx(lengths.tolist())


def test_earthworks_are_those_of_the_long_sections(example):
    segments, dug = read(example, "gh_segments", "id"), 0.0
    for name, points in read(example, "gh_profile").groupby("segment"):
        pipe = segments.loc[name]
        outer = max(pipe["gh_dn_mm"], pipe["gh_inner_mm"] + 2 * pipe["gh_wall_mm"]) / 1000
        width = pipe["gh_dn_mm"] / 1000 + {"PE": 0.3, "GRP": 0.8}[pipe["gh_material"]]
        dug += width * np.trapezoid(points["ground_m"] - points["axis_m"] + outer / 2 + 0.1, points["chainage_m"])
    quantity = read(example, "gh_quantities", "item")["quantity"]
    assert (quantity["earth"], quantity["rock"]) == pytest.approx((0.9 * dug, 0.1 * dug), rel=0.01)


def test_an_installed_cost_is_not_charged_its_trench_again(tmp_path):
    path = designed(tmp_path, *main(**FALL), settings={"catalogue": DATA / "irrigation/catalogue.csv"})
    earthworks = read(path, "gh_quantities").query("group == 'earthworks'")
    assert amounts(path)["pipes"] == pytest.approx(read(path, "pipes")["gh_cost_eur"].sum())
    assert amounts(path)["pipes"] == pytest.approx(11_300, rel=1e-4)
    assert set(earthworks["price"]) == {"included"} and earthworks["amount_eur"].isna().all()
    assert (earthworks["quantity"] > 0).all() and found(path, "item_unpriced").empty


def test_an_item_with_no_rate_is_unpriced_and_never_zero(tmp_path):
    rates = tmp_path / "rates.csv"
    rows = ["item,dn_mm,rate_eur", "End cap,90,1", "end_cap,200,3", "end_cap,125,2", "washout,40,5", "hydrant,,"]
    rates.write_text("\n".join(rows), encoding="utf-8")
    path = designed(tmp_path, *main(**FALL), settings={"rates": rates})
    bill_rows, summary = read(path, "gh_quantities", "item"), read(path, "gh_summary", "key")["value"]
    assert bill_rows.loc["end_cap", ["amount_eur", "price"]].tolist() == [2, "published"]
    unpriced = bill_rows.query("price == 'unpriced'")
    assert set(unpriced.index) == {"washout", "hydrant", "block_concrete"}
    assert unpriced[["rate_eur", "amount_eur"]].isna().all(axis=None) and np.isnan(summary["bill_devices_eur"])
    assert len(found(path, "item_unpriced")) == summary["unpriced_items"] == 3
    assert summary["total_eur"] == pytest.approx(bill_rows["amount_eur"].sum())

    rates.write_text("item,rate_eur\ntee,1\nTee,2\n", encoding="utf-8")
    assert "listed twice" in designed(tmp_path, *main(**FALL), settings={"rates": rates}, status=2)


def test_a_pump_whose_power_is_unknown_is_unpriced(tmp_path):
    path = designed(tmp_path, *main(source={"kind": "pump", "ground_m": 80}, end={"ground_m": 50}))
    assert read(path, "gh_quantities", "item").loc["plant", "price"] == "unpriced"


def test_a_system_adds_its_own_items(tmp_path):
    words = Text("Thing")
    extra = [
        Item("structures", "valve", words, "pc", 2, dn_mm=150),
        Item("structures", "own", words, "pc", 3, rate_eur=10),
        Item("structures", "unlisted", words, "pc", 1),
        Item("structures", "none", words, "pc", 0),
    ]
    with sized(tmp_path, *main(**FALL)) as (network, inputs):
        rows = bill(Results(network), inputs, extra).tables["gh_quantities"].query("group == 'structures'")
    assert rows["amount_eur"].tolist() == pytest.approx([1600, 30, np.nan], nan_ok=True)
    assert rows["price"].tolist() == ["estimate", "published", "unpriced"]
