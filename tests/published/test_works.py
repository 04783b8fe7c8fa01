"""The Amvrakia study's thrusts, standard blocks and trenches."""

import numpy as np
import pandas as pd
import pytest

from geohydro.cost.bill import bill
from geohydro.results import Results
from tests.support import DATA, node, pipe, read
from tests.works.mains import designed, sized


def study(name):
    return pd.read_csv(DATA / "irrigation" / name)


@pytest.fixture(scope="module")
def thrusts(tmp_path_factory):
    """The study's table, and a project with a network for each of its bores: a tee, then a bend of each angle."""
    table, nodes, pipes = study("thrust.csv"), [], []
    for rank, (bore, rows) in enumerate(table.groupby("inner_mm")):
        y, size = 300.0 * rank, {"material": "DI", "dn_mm": bore, "inner_mm": bore, "pn_bar": 10}
        heading = np.radians(np.cumsum([0, *rows["angle_deg"].dropna() * [1, -1, -1, 1, -1]]))
        points = np.cumsum([(0, y), *(40 * np.column_stack([np.cos(heading), np.sin(heading)]))], axis=0)
        nodes += [
            node(f"S{bore}", 0, y, "source", head_m=120, ground_m=50),
            node(f"T{bore}", 20, y, ground_m=50),
            node(f"A{bore}", 20, y - 50, "hydrant", ground_m=50),
            node(f"B{bore}", *points[-1], "hydrant", ground_m=50),
        ]
        pipes += [pipe(f"{bore}", *points, **size), pipe(f"{bore}b", (20, y), (20, y - 50), **size)]
    return table, designed(tmp_path_factory.mktemp("thrusts"), nodes, pipes)


def test_all_thrusts_and_choices_of_block(thrusts):
    table, path = thrusts
    ours = read(path, "gh_fittings").query("kind in ('tee', 'bend')")
    ours = ours.assign(angle_deg=ours["angle_deg"].round(2))
    both = table.astype({"inner_mm": float}).merge(
        ours, left_on=["inner_mm", "fitting", "angle_deg"], right_on=["dn_mm", "kind", "angle_deg"]
    )
    assert len(both) == len(ours) == 120
    assert both["thrust_t_y"].to_numpy() == pytest.approx(both["thrust_t_x"], abs=0.07)
    assert both["block_y"].tolist() == both["block_x"].tolist()


@pytest.mark.parametrize(
    ("name", "columns", "within"),
    [
        ("blocks_a.csv", ["plan_m2", "base_t", "side_t", "passive_t", "resistance_t", "concrete_m3"], 0.01),
        ("blocks_b.csv", ["resistance_t", "moment_tm", "steel_cm2", "concrete_m3", "steel_kg"], 0.01),
        ("blocks_d.csv", ["concrete_m3", "steel_kg"], 0.01),
    ],
)
def test_standard_blocks(thrusts, name, columns, within):
    table = study(name).set_index("type")
    ours = read(thrusts[1], "gh_block_types", "block").loc[table.index]
    assert ours[columns].to_numpy() == pytest.approx(table[columns].to_numpy(), abs=within)


def test_thrusts_on_valves_at_24_atm(tmp_path):
    table, nodes, pipes = study("blocks_d.csv"), [], []
    for rank, bore in enumerate(table["dn_mm"]):
        y = 100 * rank
        nodes += [
            node(f"S{bore}", 0, y, "source", head_m=120, ground_m=50),
            node(f"V{bore}", 50, y, "valve", ground_m=50),
            node(f"H{bore}", 100, y, "hydrant", ground_m=50),
        ]
        pipes.append(pipe(f"{bore}", (0, y), (100, y), material="DI", dn_mm=bore, inner_mm=bore, pn_bar=16))
    valves = read(designed(tmp_path, nodes, pipes), "gh_fittings").query("kind == 'valve'").sort_values("dn_mm")
    assert valves["thrust_t"].to_numpy() * 9.81 == pytest.approx(table["thrust_kn"], abs=0.5)
    # The study takes a block of type D by the valve's size, and prints no resistance. By the formula of its type B,
    # those from DN 250 up slide at 24 atm, so the next is taken, and none holds DN 700.
    assert valves["block"].fillna("none").tolist() == [f"D{n}" for n in (1, 1, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13)] + [
        "none"
    ]


def test_trench_quantities_and_installed_costs(tmp_path):
    table = study("pipe_costs.csv")
    catalogue = table[["material", "dn_mm"]].assign(
        pn_bar=10, inner_mm=0.9 * table["dn_mm"], pipe_eur_m=table["pipe_eur"]
    )
    catalogue.to_csv(tmp_path / "catalogue.csv", index=False)
    nodes, pipes = [node("S", 0, 0, "source", head_m=120, ground_m=50)], []
    for at, row in enumerate(table.itertuples()):
        nodes.append(node(f"H{at}", 50 * at + 50, 0, "hydrant", ground_m=50))
        pipes.append(pipe(f"{at}", (50 * at, 0), (50 * at + 50, 0), material=row.material, dn_mm=row.dn_mm, length_m=1))
    settings = {"catalogue": tmp_path / "catalogue.csv"}
    path = designed(tmp_path, nodes, pipes, settings=settings)
    # The study backfills with the earth alone, which leaves the rock's share of its trench empty. We fill it.
    filled = table.assign(
        backfill_m3=table["backfill_m3"] + table["rock_m3"], total_eur=table["total_eur"] + 0.40 * table["rock_m3"]
    )
    cost = read(path, "pipes")["gh_cost_eur"].to_numpy()
    assert cost == pytest.approx(filled["total_eur"], abs=0.06)

    # With no profile, the bill takes the standard trench.
    with sized(tmp_path, nodes, pipes, settings=settings) as (network, inputs):
        results = bill(Results(network), inputs)
    assert results.network.link("gh_billed_eur") == pytest.approx(cost)
    quantity = results.tables["gh_quantities"].set_index("item")["quantity"]
    printed = filled[["earth_m3", "rock_m3", "backfill_m3", "crushed_m3", "sand_m3", "paving_m2"]].sum()
    assert quantity[["earth", "rock", "backfill", "stone", "sand", "paving"]].tolist() == pytest.approx(
        printed.tolist(), abs=60 * 0.0005
    )
