from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from tests.supply.towns import by_id, designed, epanet_heads, flagged, loss, main, source, tap, write_catalogue
from tests.support import cli, node, pipe, public_data, read, write_dem

BORES, PRICES = [60, 80, 100, 125, 160], [6, 9, 12, 17, 26]
QUICK = {"supply__sizing_solves": 500}


@pytest.fixture
def catalogue(tmp_path):
    return write_catalogue(tmp_path / "pipes.csv", BORES, PRICES, roughness_mm=0.1)


def ring(draw_a, draw_b):
    nodes = [source(head_m=30), tap("A", 600, 0, draw_a), tap("B", 600, 800, draw_b)]
    return nodes, [pipe("SA", (0, 0), (600, 0)), pipe("AB", (600, 0), (600, 800)), pipe("SB", (0, 0), (600, 800))]


def ring_serves(bores, draw_a, draw_b):
    def signed(flow, length, bore):
        return np.sign(flow) * loss(max(abs(flow), 0.3), length, bore) * min(abs(flow) / 0.3, 1)

    def drops(flow):
        return signed(draw_a + flow, 600, bores[0]), signed(flow, 800, bores[1]), signed(draw_b - flow, 1000, bores[2])

    to_a, _, to_b = drops(brentq(lambda flow: np.dot(drops(flow), [1, 1, -1]), -draw_a, draw_b))
    return max(to_a, to_b) <= 30 - 16


@pytest.mark.parametrize("draws", [(4, 9), (14, 3), (11, 12)])
@pytest.mark.slow
def test_a_ring_equals_exhaustive_search(tmp_path, catalogue, draws):
    price = dict(zip(BORES, PRICES, strict=True))
    good = (bores for bores in product(BORES, repeat=3) if ring_serves(bores, *draws))
    least = min(np.dot([price[bore] for bore in bores], [600, 800, 1000]) for bores in good)
    design = designed(tmp_path, *ring(*draws), catalogue=catalogue)
    assert design.pipes["gh_cost_eur"].sum() == pytest.approx(least, rel=1e-4)
    assert design.nodes["gh_margin_m"].min() >= 0


def grid(size=5):
    random = np.random.default_rng(3)
    places = list(product(range(size), repeat=2))
    nodes = [tap(f"N{x}{y}", 200 * x, 200 * y, random.uniform(0.5, 2), axis_m=random.uniform(0, 8)) for x, y in places]
    nodes[0] = source(head_m=40)
    for row in (size - 1, -1):
        nodes[row]["kind"] = "fire_hydrant"
    steps = [((x, y), (x + dx, y + dy)) for x, y in places for dx, dy in ((0, 1), (1, 0)) if max(x + dx, y + dy) < size]
    return nodes, [pipe(f"P{row}", *(200 * np.array(ends))) for row, ends in enumerate(steps)]


@pytest.mark.slow
def test_sizes_hold_in_every_scenario_and_repeat_within_the_budget(tmp_path):
    nodes, pipes = grid()
    pipes[0] |= {"material": "PE", "dn_mm": 200, "pn_bar": 10}
    first, again = (designed(tmp_path, nodes, pipes, supply__sizing_solves=900) for _ in range(2))
    assert first.pipes["gh_dn_mm"].tolist() == again.pipes["gh_dn_mm"].tolist()
    assert first.segments["gh_sized"].tolist() == [False] + [True] * (len(pipes) - 1)
    assert first.pipes["gh_dn_mm"].iloc[0] == 200
    assert not (first.findings["severity"] == "error").any()
    assert 0 <= first.nodes["gh_worst_margin_m"].min() < 1
    assert first.tables["gh_summary"].set_index("key")["value"]["sizing_solves"] < 900 + 400


def test_a_fire_governs(tmp_path, catalogue):
    nodes = [source(head_m=30), tap("A", 1000, 0, 1, "fire_hydrant")]
    design = designed(tmp_path, nodes, [pipe("P", (0, 0), (1000, 0))], catalogue=catalogue)
    assert design.pipes["gh_dn_mm"].item() == min(bore for bore in BORES if loss(6, 1000, bore) <= 14) == 100


def test_a_ridge_between_two_nodes_governs(tmp_path, catalogue):
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 45 * np.exp(-(((x - 500) / 100) ** 2)))
    nodes, pipes = (
        [node("S", 0, 0, "source", head_m=50), node("A", 1000, 0, demand_lps=6)],
        [pipe("P", (0, 0), (1000, 0))],
    )
    design = designed(tmp_path, nodes, pipes, catalogue=catalogue, dem=dem)
    assert loss(6, 1000, 80) < 50 - 16
    assert design.pipes["gh_dn_mm"].item() == min(bore for bore in BORES if loss(6, 500, bore) <= 50 - 43.5) == 100
    assert not flagged(design, "head_below_pipe")


def test_the_class_holds_the_surge_unless_protection_is_off(tmp_path):
    nodes, pipes = [source(head_m=59), tap("A", 100, 0, 3.6)], [pipe("P", (0, 0), (100, 0), material="PVC")]
    bare, held = (designed(tmp_path, nodes, pipes, surge__protect=protect, **QUICK) for protect in (False, True))
    assert (flagged(bare, "class_surge"), flagged(held, "class_surge")) == (["P"], [])
    assert held.pipes["gh_cost_eur"].item() > bare.pipes["gh_cost_eur"].item()


def test_a_node_that_no_size_serves_is_a_finding_and_the_rest_stay_cheap(tmp_path, catalogue):
    nodes = [source(head_m=30), tap("high", 500, 0, 2, axis_m=20), tap("low", 0, 500, 2)]
    design = designed(
        tmp_path, nodes, [pipe("up", (0, 0), (500, 0)), pipe("down", (0, 0), (0, 500))], catalogue=catalogue
    )
    assert flagged(design, "pressure_low") == ["high"]
    assert by_id(design.nodes)["gh_pressure_m"]["high"] > 10 - loss(2, 500, 160) - 0.51
    assert by_id(design.pipes)["gh_dn_mm"]["down"] == 60


def test_sizing_behind_a_pump_and_a_pressure_reducing_valve(tmp_path, catalogue):
    curves = tmp_path / "curves.csv"
    pd.DataFrame({"curve": ["C"], "flow_lps": 8, "head_m": 45}).to_csv(curves, index=False)
    nodes = [tap("P", 0, kind="pump", suction_m=0, curve="C"), tap("V", 500, kind="valve", set_pressure_m=25)]
    pipes = [pipe("in", (0, 0), (500, 0)), pipe("out", (500, 0), (1000, 0))]
    design = designed(tmp_path, [*nodes, tap("A", 1000, 0, 8)], pipes, catalogue=catalogue, curves=curves)
    good = (
        pair for pair in product(BORES, repeat=2) if min(45 - loss(8, 500, pair[0]), 25) - loss(8, 500, pair[1]) >= 16
    )
    assert tuple(design.pipes["gh_dn_mm"]) == min(
        good, key=lambda pair: sum(PRICES[BORES.index(bore)] for bore in pair)
    )


@pytest.mark.slow
def test_dearer_energy_lowers_the_economic_head(tmp_path, catalogue):
    nodes, pipes = [tap("P", 0, kind="pump", suction_m=0), tap("A", 1000, 0, 8)], [pipe("P", (0, 0), (1000, 0))]
    found = [
        designed(tmp_path, nodes, pipes, catalogue=catalogue, economics__energy_eur_kwh=price) for price in (0.001, 1)
    ]
    assert [design.pipes["gh_dn_mm"].item() for design in found] == [100, 160]
    for design in found:
        assert 0 <= by_id(design.nodes)["gh_margin_m"]["A"] <= 0.11


def test_an_extension_keeps_the_existing_pipes_out_of_the_cost(tmp_path, catalogue):
    nodes = [source(head_m=30), tap("A", 500, 0, 2), tap("B", 1000, 0, 5)]
    pipes = [main("old", (0, 0), (500, 0), existing=True), pipe("new", (500, 0), (1000, 0))]
    design = designed(tmp_path, nodes, pipes, catalogue=catalogue)
    assert design.pipes["gh_cost_eur"].tolist() == pytest.approx([0, 500 * 9], rel=1e-4)


@pytest.mark.parametrize(("name", "most", "solves"), [("two_loop", 419_000, ""), ("hanoi", 1.01 * 6_081_151, 2500)])
@pytest.mark.slow
def test_public_problems(tmp_path, name, most, solves):
    """Balerma, and the whole budget for Hanoi, are in the benchmark."""
    path, costs = tmp_path / "net.gpkg", pd.read_csv(public_data(f"sizing/{name}_costs.csv"))
    assert "under 1 mm" in cli("import", public_data(f"sizing/{name}.inp"), "-o", path)
    catalogue = write_catalogue(tmp_path / "pipes.csv", costs.iloc[:, 0], costs.iloc[:, 1])
    limits = ["--set", "supply.min_pressure_m=30", "--set", f"supply.sizing_solves={solves}"]
    cli("design", path, "--set", f"catalogue={catalogue}", *limits)
    assert read(path, "pipes")["gh_cost_eur"].sum() <= most + 1e-6
    cli("export", path, "-o", tmp_path / "net.inp")
    nodes = read(path, "nodes", "id").query("kind != 'source'")
    assert (epanet_heads(tmp_path / "net.inp")[nodes.index] - nodes["axis_m"]).min() >= 30
