"""Whole runs on random trees, against a linear programme built without any of our code."""

import fluids
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import geohydro
from tests.irrigation.programme import least_cost
from tests.irrigation.random_networks import random_network
from tests.support import DATA, write_project

pytestmark = pytest.mark.slow

CATALOGUE = DATA / "irrigation" / "catalogue.csv"
SEEDS, SIZES = st.integers(0, 2**32), st.integers(2, 16)


def candidates(flow_lps):
    for size in pd.read_csv(CATALOGUE).itertuples():
        bore = size.inner_mm / 1000
        speed = flow_lps / 1000 / (np.pi * bore**2 / 4)
        if 0.5 <= speed <= size.max_velocity_ms:
            factor = fluids.Clamond(speed * bore / 1.15e-6, size.roughness_mm / size.inner_mm)
            yield 1.1 * factor * speed**2 / (2 * 9.81 * bore), size.installed_eur_m


@settings(max_examples=15)
@given(SEEDS, SIZES)
def test_cost_is_the_optimum_and_every_reachable_requirement_is_met(tmp_path_factory, seed, count):
    nodes, pipes, parent = random_network(np.random.default_rng(seed), count, head=143)
    path = write_project(tmp_path_factory.mktemp("lp") / "p.gpkg", nodes, pipes)
    result = geohydro.design(path, settings={"catalogue": CATALOGUE, "surge.protect": False})

    flow = np.array([6.0 * (row.get("outlets") or 0) for row in nodes])
    for at in range(count - 1, 0, -1):
        flow[parent[at]] += flow[at]
    length = np.array([0, *(row["length_m"] for row in pipes)])
    wanted = np.array([row["ground_m"] + 35 * (row["kind"] == "hydrant") for row in nodes])
    options = np.array([(at, *option) for at in range(1, count) for option in candidates(flow[at])])
    best = np.full(count, 143.0)
    for at in range(1, count):
        best[at] = best[parent[at]] - length[at] * options[options[:, 0] == at, 1].min()
    required = np.minimum(wanted, best) - 1e-9
    optimum = least_cost(parent, length, required, 143, options[:, 0].astype(int), options[:, 1], options[:, 2])

    assert result.pipes["gh_cost_eur"].sum() == pytest.approx(optimum, rel=1e-6)
    assert np.all(result.nodes["gh_head_m"] >= required - 1e-4)
    short = set(result.findings.query("rule == 'head_required'")["feature"])
    assert short == {str(at) for at in np.flatnonzero(wanted > best + 1e-3)}


@settings(max_examples=10)
@given(SEEDS, SIZES, st.sampled_from(["rotation", "clement"]))
@example(seed=0, count=5, demand="rotation")  # its test parts were once numbered in the order of drawing
def test_order_and_direction_of_drawing_play_no_part(tmp_path_factory, seed, count, demand):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("order")
    nodes, pipes, _ = random_network(rng, count, head=165)
    turned = [row | {"geometry": row["geometry"].reverse()} if rng.random() < 0.5 else row for row in pipes]
    shuffled = [[rows[at] for at in rng.permutation(len(rows))] for rows in (nodes, turned)]
    one, other = (
        geohydro.design(write_project(folder / name, *rows), settings={"irrigation.demand": demand})
        for name, rows in (("a.gpkg", (nodes, pipes)), ("b.gpkg", shuffled))
    )
    for layer in ("pipes", "nodes", "segments"):
        first, second = (getattr(run, layer).set_index("id").sort_index().filter(like="gh_") for run in (one, other))
        pd.testing.assert_frame_equal(first, second, atol=1e-6)
    pd.testing.assert_series_equal(*(run.tables["gh_summary"]["value"] for run in (one, other)))
