import numpy as np
import pandas as pd
import pytest

from geohydro.catalogue import Catalogue
from geohydro.cost.economics import factors, pumping_costs
from geohydro.project.stored_settings import read_project_settings
from geohydro.settings.economics import Economics
from tests.published.amvrakia import NETWORKS, STUDY, project, table
from tests.support import cli, read, sets

UNPROTECTED = STUDY | {"surge.protect": "false"}
# The study's own heads and losses contradict the sizes that it prints for these pipes.
INCONSISTENT = {"1x1": {"12", "13", "14", "18", "24"}, "1x3": {"K1"}}


@pytest.mark.parametrize("network", NETWORKS)
def test_least_cost_is_the_optimum_and_below_the_published_design(network, tmp_path):
    required = table("delivered_heads", network).set_index("node")["required_head_m"]
    path = project(tmp_path / "n.gpkg", network, {name: {"required_head_m": head} for name, head in required.items()})
    cli("design", path, *sets(UNPROTECTED))

    pipes, yardstick = read(path, "pipes", "id"), table("optimum", network).iloc[0]
    assert pipes["gh_cost_eur"].sum() == pytest.approx(yardstick["optimum_eur"], rel=1e-3)
    assert pipes["gh_cost_eur"].sum() < yardstick["published_design_eur"]
    published = table("sizing", network).set_index("to_node")
    assert pipes["gh_flow_lps"].to_dict() == published["flow_lps"].to_dict()
    assert read(path, "nodes")["gh_margin_m"].min() > -1e-3


@pytest.mark.parametrize("network", NETWORKS)
def test_the_published_sizes_give_the_published_losses(network, tmp_path):
    published, rows = table("sizing", network), []
    for row in published.itertuples():
        parts = [(dn, length) for dn, length in ((row.dn2_mm, row.length2_m), (row.dn1_mm, row.length1_m)) if length]
        stops = [row.from_node, *[f"{row.to_node}'"] * (len(parts) - 1), row.to_node]
        rows += [(*stops[at : at + 2], *part) for at, part in enumerate(parts)]
    pipes = pd.DataFrame(rows, columns=["from_node", "to_node", "dn_mm", "length_m"])
    path = project(tmp_path / "n.gpkg", network, pipes=pipes)
    cli("design", path, *sets(UNPROTECTED))

    pipes, printed = read(path, "pipes"), published.set_index("to_node")["headloss_m"]
    loss = pipes.groupby(pipes["id"].str.rstrip("'"))["gh_headloss_m"].sum()[printed.index]
    assert set(printed.index[(loss - printed).abs() > 0.01 + 0.02 * printed]) == INCONSISTENT.get(network, set())


def test_built_in_prices_are_the_published_trench_build_up(tmp_path):
    setup = read_project_settings(None, tmp_path / "p.gpkg", {})
    catalogue = Catalogue.of(setup.lookup_tables["catalogue"], setup.lookup_tables["materials"], setup.settings)
    printed = table("pipe_costs")
    ours = catalogue.pipes[~catalogue.pipes["estimate"]].merge(printed, on=["material", "dn_mm"])
    assert len(ours) == len(printed) == (~catalogue.pipes["estimate"]).sum() == 60
    rock_backfilled = 0.40 * ours["rock_m3"]  # the study leaves that share of its trench empty
    np.testing.assert_allclose(ours["installed_eur_m"], ours["total_eur"] + rock_backfilled, atol=0.06, rtol=0)
    dug = catalogue.trench(printed["material"], printed["dn_mm"].to_numpy()).rename(columns={"stone_m3": "crushed_m3"})
    dug = dug.assign(backfill_m3=dug["backfill_m3"] - dug["rock_m3"]).drop(columns="spoil_m3")
    np.testing.assert_allclose(dug, printed[dug.columns], atol=0.0011, rtol=0)


@pytest.mark.parametrize(
    ("network", "flow", "volume", "printed_best", "true_best"),
    [("1m", 210, 836_083, 122, 126), ("2m", 271, 1_310_631, 118, 122)],
)
def test_cost_against_head_with_the_printed_and_the_true_energy_factor(network, flow, volume, printed_best, true_best):
    """The study's sigma 3 of 18.851 comes from a sign error: its own series sums to 10.974."""
    rows = table("pump_head", network)
    sigma3 = rows["energy_pv_eur"].sum() / (rows["energy_kwh"].sum() * 0.065)  # as the study used it, before rounding
    assert sigma3 == pytest.approx(18.851, abs=1e-3)
    printed, true = (
        pumping_costs(rows["network_eur"].to_numpy(), rows["pump_head_m"].to_numpy(), flow, volume, economics)
        for economics in (Economics(energy_factor=sigma3), Economics())
    )
    np.testing.assert_allclose(printed["present_eur"], rows["total_pv_eur"], atol=10, rtol=0)
    np.testing.assert_allclose(printed["energy_kwh"], rows["energy_kwh"], atol=1, rtol=0)
    assert factors(Economics()) == pytest.approx((12.233, 1.341, 10.974), abs=1e-3)
    assert rows["head_m"].iloc[np.argmin(printed["present_eur"])] == printed_best
    assert rows["head_m"].iloc[np.argmin(true["present_eur"])] == true_best
