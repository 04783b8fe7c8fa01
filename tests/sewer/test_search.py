"""The least-cost design against exhaustive search, and against every rule on random trees."""

from itertools import product

import numpy as np
import pytest

from geohydro.hydraulics import compiled
from geohydro.pipeline.design import compute, given_settings, prepared
from geohydro.sewer import gravity
from tests.sewer.towns import designed, manning, normal
from tests.support import node, pipe, write_dem, write_project

PRICES = {0.2: 12.0, 0.3: 17.0, 0.4: 26.0}
STEP, COVER, DEPTH, FASTEST = 0.1, 1.2, 3.4, 1.6
PLACES = {"A": (0, 0), "B": (45, 45), "C": (45, 0), "D": (90, 0), "O": (135, 0)}
LINKS = ("AC", "BC", "CD", "DO")
AT_A_TENTH = normal(manning(1, 1, 1)[0] / 10, 1, 1)[1] / manning(1, 1, 1)[1]


def pipe_eur_m(bore, depth):
    """A concrete pipe, its trench and the shoring, from the manual's rates."""
    width, floor = bore + 0.8, depth + 0.1
    dug, bed = width * floor, (bore + 0.45) * width
    trench = 0.9 * dug * 0.55 + 0.1 * dug * 3.6 + (dug - bed) * 0.4 + (bed - np.pi * bore**2 / 4) * 9
    shoring = width * (4 * min(floor, 2) + 12 * max(floor - 2, 0))
    return PRICES[bore] + trench + width * (0.02 * 7 + 0.05 * 0.34) + shoring


def manhole_eur(depth):
    return 900 + 250 * max(depth - 2, 0)


def lawful(length, flow, share, ground, last, fixed):
    """Every size and pair of inverts of one pipe that keeps the rules: rows of bore, up, down and cost."""
    rows, mean = [], np.trapezoid(ground, share)
    levels = np.arange(np.floor((ground.min() - DEPTH) / STEP), np.ceil((ground.max() - COVER) / STEP)) * STEP
    for bore, steps in product(PRICES, range(1, len(levels))):
        slope = steps * STEP / length
        fill, speed = normal(flow, bore, slope)
        cleansing = AT_A_TENTH * manning(1, bore, slope)[1]
        if fill > 0.5 or speed > FASTEST or cleansing < 0.3 or slope < 0.003:
            continue
        ups = levels[steps:]
        depths = ground - ups[:, None] + steps * STEP * share
        kept = (depths.min(axis=1) >= COVER + bore - 1e-9) & (depths.max(axis=1) <= DEPTH + 1e-9)
        for row in np.flatnonzero(kept & ~(np.abs(ups - fixed) > 1e-9)):
            up, down, depth = ups[row], levels[row], depths[row]
            cost = length * pipe_eur_m(bore, mean - (up + down) / 2) + manhole_eur(depth[0])
            rows.append((bore, up, down, cost + last * manhole_eur(depth[-1])))
    return np.array(rows).reshape(-1, 4)


def cheapest(a, b, c, d):
    """The least cost among all the combinations for two heads, the pipe that they feed, and the last one."""

    def joined(upper, lower):
        fits = (upper[:, :1] <= lower[:, 0]) & (upper[:, 2:3] + upper[:, :1] >= lower[:, 1] + lower[:, 0] - 1e-9)
        return np.where(fits, 0, np.inf)

    into, beside, onward = joined(a, c) + a[:, 3:], joined(b, c) + b[:, 3:], joined(c, d) + d[:, 3]
    # Once the middle pipe is chosen, the other three do not bear on each other.
    totals = c[:, 3] + sum(costs.min(axis=0, initial=np.inf) for costs in (into, beside, onward.T))
    return totals.min(initial=np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_small_trees_equal_exhaustive_search(tmp_path, seed):
    random = np.random.default_rng(seed)
    tilt, swell, phase = random.choice([-0.004, 0, 0.004, 0.015, 0.04]), random.uniform(0, 0.45), random.uniform(0, 6)
    dem = write_dem(tmp_path / "dem.tif", lambda x, y: 20 - tilt * x + swell * np.sin((x + y) / 11 + phase), cell=10.0)
    fixed = round(20 - tilt * 90 - 2.6, 1) if seed % 4 == 3 else None
    nodes = [node(name, *PLACES[name], demand_lps=random.uniform(1, 16)) for name in "ABC"]
    nodes += [node("D", *PLACES["D"], invert_m=fixed), node("O", *PLACES["O"], "outfall")]
    path = write_project(tmp_path / "tree.gpkg", nodes, [pipe(name, *map(PLACES.get, name)) for name in LINKS])
    rows = "".join(f"concrete,{bore * 1000:.0f},{bore * 1000:.0f},{price}\n" for bore, price in PRICES.items())
    (tmp_path / "pipes.csv").write_text("material,dn_mm,inner_mm,pipe_eur_m\n" + rows, encoding="utf-8")
    limits = {"level_step_m": STEP, "max_depth_m": DEPTH, "max_velocity_ms": FASTEST, "drop_m": 10}
    settings = {"system": "sewer", "catalogue": str(tmp_path / "pipes.csv"), "sewer": limits}
    with prepared(path, given_settings(dem, None, settings)) as job:
        results = compute(job)

    ground, links = results.network.ground, results.network.links
    assert links["id"].tolist() == list(LINKS)
    best = cheapest(
        *(
            lawful(
                link.gh_length_m,
                link.gh_flow_lps,
                ground.share[ground.link == link.Index],
                ground.level[ground.link == link.Index],
                link.id == "DO",
                fixed if fixed and link.id == "DO" else np.nan,
            )
            for link in links.itertuples()
        )
    )
    broken = {found.rule.id for found in results.findings if len(found.rows) and found.rule.severity != "note"}
    if np.isfinite(best):
        assert not broken
        assert results.tables["gh_quantities"]["amount_eur"].sum() == pytest.approx(best, abs=0.05)
    else:
        assert broken


def random_town(seed, count=14, troubled=True):
    """A tree on a grid, on waving ground. A troubled one has sizes and inverts given at random, as a user may err."""
    random = np.random.default_rng(seed)
    tilt, swell = random.choice([0.0, 0.006, 0.02, 0.12]), random.choice([0.2, 0.6, 1.5])

    def ground(x, y):
        return 30 + tilt * x + swell * np.sin(x / 60 + seed) * np.cos(y / 45)

    def sometimes(value):
        return value if troubled and random.random() < 0.12 else None

    cells, pipes = [(0, 0)], []
    while len(cells) <= count:
        x, y = old = cells[random.integers(max(len(cells) - 5, 0) * (random.random() < 0.8), len(cells))]
        new = [(x + 70, y), (x, y + 70), (x, y - 70)][random.integers(3)]
        if new not in cells and abs(new[1]) <= 280 and new[0] <= 980:
            cells.append(new)
            inverts = {"invert_up_m": sometimes(ground(*new) - 1.9), "invert_down_m": sometimes(ground(*old) - 2.1)}
            ends = (old, new)[:: random.choice([1, -1])]
            pipes.append(pipe(f"P{len(cells)}", *ends, dn_mm=sometimes(random.choice([200, 315])), **inverts))
    nodes = [
        node(
            f"N{number}",
            *cell,
            "manhole" if number else "outfall",
            demand_lps=random.lognormal(1, 1.3),
            invert_m=sometimes(ground(*cell) - random.uniform(0.8, 4)),
        )
        for number, cell in enumerate(cells)
    ]
    return nodes, pipes, ground


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_every_rule_holds_or_has_its_finding(tmp_path, seed):
    nodes, pipes, ground = random_town(seed, troubled=seed % 3 > 0)
    design = designed(tmp_path, nodes, pipes, {"sewer.max_velocity_ms": 3, "sewer.max_depth_m": 4.5}, ground)
    segments, profile = design.segments.set_index("id"), design.tables["gh_profile"]
    leaving, raised = (
        segments.set_index("from_node"),
        set(zip(design.findings["rule"], design.findings["feature"], strict=True)),
    )

    def holds(kept, feature, *rules):
        assert kept or any((rule, feature) in raised for rule in rules), (feature, rules)

    for name, row in segments.iterrows():
        bore, slope = row.gh_inner_mm / 1000, (row.gh_invert_up_m - row.gh_invert_down_m) / row.gh_length_m
        holds(slope > 0, row["pipe"], "sewer_backfall")
        if slope > 0:
            fill, speed = normal(row.gh_flow_lps, bore, slope)
            assert (row.gh_fill, row.gh_velocity_ms) == pytest.approx((fill, speed), abs=1e-3)
            allowed = 0.5 if row.gh_dn_mm <= 400 else 0.6 if row.gh_dn_mm <= 600 else 0.7
            holds(fill <= allowed + 1e-3, row["pipe"], "sewer_fill", "sewer_surcharged")
            holds(speed <= 3.006, row["pipe"], "sewer_velocity_high")
            holds(slope >= 0.00299, row["pipe"], "sewer_slope")
            holds(normal(manning(1, bore, slope)[0] / 10, bore, slope)[1] >= 0.299, row["pipe"], "sewer_cleansing")
        depth = profile[profile["segment"] == name].eval("ground_m - invert_m")
        holds(depth.min() - row.gh_dn_mm / 1000 >= 1.1999, row["pipe"], "sewer_cover")
        holds(depth.max() <= 4.5001, row["pipe"], "sewer_depth")
        holds(row.gh_length_m <= 50.1, row["pipe"], "manhole_spacing")
        if row.to_node in leaving.index:
            below = leaving.loc[row.to_node]
            holds(below.gh_dn_mm >= row.gh_dn_mm, below["pipe"], "sewer_narrows")
            crown = below.gh_invert_up_m + below.gh_inner_mm / 1000
            holds(row.gh_invert_down_m + bore >= crown - 0.002, row["pipe"], "sewer_crowns", "sewer_step_up")

    given = design.pipes
    for field in ("dn_mm", "invert_up_m", "invert_down_m"):
        stated = given[field].notna()
        assert given[f"gh_{field}"][stated].tolist() == pytest.approx(given[field][stated].tolist())
    for row in design.junctions.merge(design.nodes[["id", "invert_m"]].dropna()).itertuples():
        holds(abs(row.gh_invert_m - row.invert_m) < 0.002, row.id, "invert_missed")
    if not seed % 3:
        rules = set(design.findings["rule"])
        assert rules in (set(), {"sewer_depth", "pump_station_needed"})


@pytest.mark.slow
def test_the_compiled_search_gives_the_same_design(tmp_path, monkeypatch):
    nodes, pipes, ground = random_town(4, 10)
    plain = designed(tmp_path, nodes, pipes, None, ground).segments
    monkeypatch.setattr(compiled, "COMPILE_FROM", 0)
    fast = designed(tmp_path, nodes, pipes, None, ground).segments
    columns = ["gh_dn_mm", "gh_invert_up_m", "gh_invert_down_m"]
    assert fast[columns].to_numpy() == pytest.approx(plain[columns].to_numpy())


@pytest.mark.slow
def test_thinning_the_alternatives_costs_next_to_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "COMPILE_FROM", 0)
    limits, totals = gravity.Limits, []
    for most in (None, 100_000):
        if most:
            monkeypatch.setattr(gravity, "Limits", lambda *values, most=most: limits(*values, most))
        towns = [random_town(seed, 25, troubled=False) for seed in range(2)]
        designs = (designed(tmp_path, nodes, pipes, {"sewer.drop_m": 50}, ground) for nodes, pipes, ground in towns)
        totals.append(np.array([design.quantities["amount_eur"].sum() for design in designs]))
    assert totals[0] == pytest.approx(totals[1], rel=2e-4)
