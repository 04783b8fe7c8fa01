"""Li and Matthew's 79 sewers, with that problem's own rules and costs."""

import numpy as np
import pandas as pd
import pytest

from geohydro.pipeline.design import given_settings, prepared
from geohydro.sewer.gravity import design_sewers
from geohydro.sewer.layout import with_the_flow
from tests.sewer.towns import normal
from tests.support import node, pipe, public_data, write_project

pytestmark = pytest.mark.slow

# Its sizes above 1 m are left out. Their fitted cost falls with depth beyond about 7 m, and at last below zero, so a
# search that may use them buries the trunk for a gain that is not real.
SIZES_MM = [200, 250, 300, 350, 380, 400, 450, 500, 530, 600, 700, 800, 900, 1000]
RULES = {
    "system": "sewer",
    "sewer.manning_n": 0.014,
    "sewer.min_cover_m": 1,
    "sewer.max_depth_m": 20,
    "sewer.max_velocity_ms": 5,
    "sewer.cleansing_velocity_ms": 0,
    "sewer.large_flow_lps": 15,
    "sewer.min_velocity_ms": [[500, 0.7], [2400, 0.8]],
    "sewer.max_fill": [[300, 0.6], [450, 0.7], [900, 0.75], [2400, 0.8]],
}


def cost(item, bore, depth):
    terms = pd.read_csv(public_data("sewer/li_matthew_costs.csv")).query("item == @item").iloc[:, 2:].to_numpy()
    c0, c1, c2, c3 = np.moveaxis(terms[np.where(bore <= 1, 0 + (depth > 3), 2 + (depth > 4))], -1, 0)
    return c0 + c1 * bore**2 + c2 * bore * depth + c3 * depth**2


def cost_tables(sizes, depths, inputs):
    bore = sizes["dn_mm"].to_numpy()[:, None] / 1000
    return cost("pipe_per_m", bore, depths), cost("manhole", bore, depths)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The problem's table with our size and inverts. It gives each pipe its own flow and ground levels."""
    folder = tmp_path_factory.mktemp("li_matthew")
    rows = pd.read_csv(public_data("sewer/li_matthew_pipes.csv"), dtype={"pipe": str}).set_index("pipe")
    place = {name: (100.0 * number, 3.0 * number**2) for number, name in enumerate([*rows.index, "outlet"])}
    nodes = [node(name, *place[name], ground_m=level) for name, level in rows["ground_up_m"].items()]
    nodes.append(node("outlet", *place["outlet"], "outfall", ground_m=2.2))
    pipes = [pipe(name, place[name], place[row.next_pipe], length_m=row.length_m) for name, row in rows.iterrows()]
    sizes = {"material": "concrete", "dn_mm": SIZES_MM, "inner_mm": SIZES_MM, "installed_eur_m": 1}
    pd.DataFrame(sizes).to_csv(folder / "sizes.csv", index=False)
    settings = RULES | {"catalogue": str(folder / "sizes.csv"), "network.snap_m": 0.001}
    with prepared(write_project(folder / "problem.gpkg", nodes, pipes), given_settings(settings=settings)) as job:
        network = with_the_flow(job.network)
        assert network.links["id"].tolist() == rows.index.tolist()
        network.ground.level[:] = rows[["ground_up_m", "ground_down_m"]].to_numpy().ravel()
        flow = rows["design_flow_lps"].to_numpy()
        links = design_sewers(network.with_links(gh_flow_lps=flow, gh_min_flow_lps=flow), job.inputs, cost_tables).links
    links = links.set_index("id")
    return rows.assign(bore=links["gh_dn_mm"] / 1000, up=links["gh_invert_up_m"], down=links["gh_invert_down_m"])


def test_the_design_keeps_every_rule_of_the_problem(solved):
    for row in solved.itertuples():
        slope = (row.up - row.down) / row.length_m
        fill, speed = normal(row.design_flow_lps, row.bore, slope, 0.014)
        assert (
            fill <= (0.6 if row.bore <= 0.3 else 0.7 if row.bore <= 0.45 else 0.75 if row.bore <= 0.9 else 0.8) + 1e-6
        )
        assert speed <= 5
        if row.design_flow_lps > 15:
            assert speed >= (0.8 if row.bore > 0.5 else 0.7) - 1e-6
        else:
            assert slope >= 0.003 - 1e-9
        assert min(row.ground_up_m - row.up, row.ground_down_m - row.down) >= 1 + row.bore - 1e-6
        if row.next_pipe != "outlet":
            below = solved.loc[row.next_pipe]
            assert below.bore >= row.bore
            assert below.up + below.bore <= row.down + row.bore + 1e-6


def test_it_costs_no_more_than_the_published_best(solved):
    bore, up, down = solved["bore"].to_numpy(), solved.eval("ground_up_m - up"), solved.eval("ground_down_m - down")
    last = (solved["next_pipe"] == "outlet").to_numpy()
    pipes = cost("pipe_per_m", bore, ((up + down) / 2).to_numpy()) @ solved["length_m"]
    total = pipes + cost("manhole", bore, up.to_numpy()).sum() + cost("manhole", bore, down.to_numpy())[last].sum()
    assert total <= 1_840_000
    assert total == pytest.approx(1_607_270, rel=1e-3)
    # The margin rests on h being a pipe's mean depth. At its deeper end it is gone.
    at_deeper_end = total - pipes + cost("pipe_per_m", bore, np.maximum(up, down).to_numpy()) @ solved["length_m"]
    assert at_deeper_end == pytest.approx(1_840_000, rel=0.01)
