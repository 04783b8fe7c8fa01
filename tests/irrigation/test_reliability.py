"""Random draws against every possible set of open outlets, whose heads are worked out here with `fluids`."""

import json
from functools import cache
from itertools import product
from math import comb

import fluids
import numpy as np
import pandas as pd
import pytest

from geohydro.irrigation.reliability import Service
from geohydro.pipeline.reliability import stored_networks
from geohydro.project.file import read_design
from tests.support import ORIGIN, cli, dump, node, pipe, read, sets, write_dem, write_project

LAWS = {"colebrook": fluids.Colebrook, "swamee-jain": fluids.Swamee_Jain_1976, "chen": fluids.Chen_1979}
SETTINGS = {
    "irrigation.demand": "clement",
    "irrigation.quality": 0.7,
    "irrigation.simple_outlets": 1,
    "irrigation.outlet_area_ha": 3.5,
    "sizing.materials": '["PE"]',
    "surge.protect": "false",
}
HEADS, BOOST = {"S": 100.0, "S2": 80.0}, 12.0
# Outlets, their flow, and the hectares that they water.
HYDRANTS = {
    "A": (2, 6, 5),
    "B": (1, 9, 8),
    "C": (3, 6, 9),
    "D": (1, 6, 5),
    "E": (2, 7.5, 9),
    "F": (2, 6, 7),
    "G": (2, 6, 7),
}
FIXED, ACCEPTED = {"T": 4.0, "B": 1.5}, {"D": 0.8}
REQUIRED = {"A": 88, "B": 85, "C": 80, "D": 93, "E": 88, "T": 84, "F": 72, "G": 68}


def drawing():
    places = {"A": (500, 0), "B": (1200, 0), "C": (1200, 700), "D": (1000, -600), "E": (1500, -600), "T": (500, 600)}
    places |= {"F": (500, 2000), "G": (1400, 2000)}
    nodes = [
        node("S", 0, 0, "source", head_m=HEADS["S"]),
        node("S2", 0, 2000, "source", head_m=HEADS["S2"]),
        node("up", 500, -600, "booster", head_m=BOOST),
    ]
    for name, (x, y) in places.items():
        own = dict(zip(("outlets", "outlet_flow_lps", "area_ha"), HYDRANTS.get(name, ()), strict=False))
        own |= {"demand_lps": FIXED.get(name), "accepted_deficit_m": ACCEPTED.get(name)}
        nodes.append(node(name, x, y, "hydrant" if name in HYDRANTS else None, required_head_m=REQUIRED[name], **own))
    pipes = [
        pipe("main", (1200, 0), (0, 0)),
        pipe("toC", (1200, 0), (1200, 700)),
        pipe("toT", (500, 0), (500, 600), material="PE", dn_mm=90, pn_bar=10, roughness_mm=0.4, existing=True),
        pipe("south", (500, 0), (500, -600), (1500, -600)),
        pipe("shut", (500, 600), (1200, 700), status="closed"),
        pipe("tie", (500, 600), (500, 2000), status="closed"),
        pipe("stub", (1200, 0), (1400, 0)),
        pipe("second", (0, 2000), (1400, 2000)),
    ]
    ends = [node("end", 1400, 0)]
    return [{**row, "ground_m": 40.0} for row in nodes + ends], pipes


def designed(path, law="colebrook", order=1):
    nodes, pipes = drawing()
    write_project(path, nodes[::order], pipes[::order])
    cli("design", path, *sets(SETTINGS | {"hydraulics.friction": law}))
    return path


class Enumeration:
    """Every set of open outlets of one source's network: its probability, flow, and each taker's shortfall."""

    def __init__(self, path, source, law="colebrook"):
        segments = read(path, "gh_segments").query("pipe not in ('shut', 'tie')")
        feeds = {row.to_node: row for row in segments.itertuples()}
        c = read(path, "gh_materials", "material")["hazen_williams_c"]["PE"]

        def way(name):
            rows = []
            while name in feeds:
                rows.append(feeds[name])
                name = feeds[name].from_node
            return name, rows

        @cache
        def loss(name, flow):
            row, flow = feeds[name], flow / 1000
            bore = row.gh_inner_mm / 1000
            if law == "hazen-williams" or not flow:
                return 1.1 * row.gh_length_m * 10.667 * (flow / c) ** 1.852 / bore**4.871
            speed = flow / (np.pi * bore**2 / 4)
            factor = LAWS[law](speed * bore / 1.15e-6, row.gh_roughness_mm / row.gh_inner_mm)
            return 1.1 * factor * row.gh_length_m / bore * speed**2 / (2 * 9.81)

        ways = {name: way(name)[1] for name in REQUIRED if way(name)[0] == source}
        self.outlets = [name for name in ways if name in HYDRANTS for _ in range(HYDRANTS[name][0])]
        self.sets = np.array(list(product([False, True], repeat=len(self.outlets))))
        count, rated, area = np.array([HYDRANTS[name] for name in self.outlets]).T
        chance = area / count * 0.526 * 24 / 18 / rated
        self.weight = np.where(self.sets, chance, 1 - chance).prod(axis=1)
        self.flow = self.sets @ rated + sum(FIXED.get(name, 0) for name in ways)
        rows = []
        for is_open in self.sets:
            flows, opened = {}, [name for name, on in zip(self.outlets, is_open, strict=True) if on]
            for name, path_up in ways.items():
                draw = FIXED.get(name, 0) + sum(HYDRANTS[name][1] for one in opened if one == name)
                for row in path_up:
                    flows[row.to_node] = flows.get(row.to_node, 0) + draw
            rows.append(
                {
                    name: REQUIRED[name]
                    - HEADS[source]
                    + sum(loss(row.to_node, flows[row.to_node]) - BOOST * (row.to_node == "up") for row in path_up)
                    for name, path_up in ways.items()
                    if name in opened or name not in HYDRANTS
                }
            )
        self.short = pd.DataFrame(rows, columns=list(ways))
        self.unaccepted = self.short - pd.Series(ACCEPTED).reindex(list(ways), fill_value=0)

    def reliability(self):
        return (self.weight @ (self.unaccepted <= 1e-3)) / (self.weight @ self.short.notna())


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    path = designed(tmp_path_factory.mktemp("reliability") / "two.gpkg")
    cli("reliability", path, "--draws", 200_000, "--set", "reliability.curve_draws=20000")
    return path


@pytest.mark.parametrize("law", [*LAWS, "hazen-williams"])
def test_every_set_has_the_heads_of_a_plain_calculation(tmp_path, law):
    path = designed(tmp_path / "a.gpkg", law)
    segments = read(path, "gh_segments")
    assert not set(segments["to_node"]) <= set(read(path, "gh_junctions")["id"]), "no pipe was split"
    found = stored_networks(read_design(path))
    assert [network.source for network in found] == ["S", "S2"]
    for network in found:
        exact, service, ids = Enumeration(path, network.source, law), Service(network), network.nodes["id"].to_numpy()
        rows = np.empty(len(exact.outlets), int)
        rows[np.argsort(ids[network.hydrant], kind="stable")] = np.argsort(exact.outlets, kind="stable")
        expected = exact.unaccepted[ids[service.takers]].fillna(-np.inf).to_numpy().T
        for columns in (slice(None), slice(-3, None)):  # many sets share a table of losses; a few do not
            assert service.shortfalls(exact.sets.T[rows][:, columns])[0] == pytest.approx(
                expected[:, columns], abs=1e-4
            )


@pytest.mark.parametrize("source", HEADS)
def test_draws_match_exact_enumeration(project, source):
    exact, nodes = Enumeration(project, source), read(project, "nodes", "id")
    names, share = exact.short.columns, exact.reliability()
    assert ((share > 0.3) & (share < 0.97)).any(), "the case is too easy"
    draws = read(project, "gh_junctions", "id")["gh_open_draws"][names].to_numpy(float)
    assert draws / 200_000 == pytest.approx(exact.weight @ exact.short.notna(), abs=0.005)
    error = np.abs(nodes["gh_reliability"][names].to_numpy() - share)
    assert (error <= 4 * np.sqrt(share * (1 - share) / draws) + 1e-12).all()
    assert nodes["gh_shortfall_m"][names].to_numpy() == pytest.approx(exact.short.max().clip(lower=0), abs=1e-3)

    served = exact.weight @ ~(exact.unaccepted > 1e-3).any(axis=1)
    summary = read(project, "gh_summary").query("key == 'reliability_served'").set_index("feature")["value"]
    assert summary[source] / 100 == pytest.approx(served, abs=0.005)


def test_nodes_that_draw_nothing_have_no_reliability(project):
    nodes = read(project, "nodes", "id")
    assert set(nodes.index[nodes["gh_reliability"].notna()]) == set(REQUIRED)


def test_curves_are_the_quantiles_of_all_sets_of_one_flow(project):
    exact = Enumeration(project, "S2")
    needed = HEADS["S2"] + exact.unaccepted.max(axis=1)
    curves = read(project, "gh_reliability_curves")
    own = curves.query("source == 'S2'")
    assert sorted(set(own["flow_lps"])) == [6, 12, 18, 24]
    for row in own.itertuples():
        heads = needed[exact.flow == row.flow_lps]
        assert (heads <= row.head_m + 1e-4).mean() >= row.share - 0.02
        assert (heads < row.head_m - 1e-4).mean() <= row.share + 0.02

    heads = curves.query("source == 'S'").pivot(index="flow_lps", columns="share", values="head_m")
    assert (np.diff(heads, axis=0) >= 0).all() and (np.diff(heads, axis=1) >= 0).all()
    exact = Enumeration(project, "S")
    assert heads.index[-1] == pytest.approx(exact.flow[-1])
    assert heads.iloc[-1].to_numpy() == pytest.approx(HEADS["S"] + exact.unaccepted.iloc[-1].max(), abs=1e-4)


def test_findings_name_the_weak_places_and_the_head_that_mends_them(project):
    findings, nodes = read(project, "gh_findings"), read(project, "nodes", "id")
    weak = findings.query("rule == 'reliability_hydrant'").set_index("feature")
    assert set(weak.index) == set(nodes.index[nodes["gh_reliability"] < 0.95]) != set()
    assert weak.distance(nodes.geometry[weak.index]).max() < 1e-3
    assert set(nodes["gh_status"][weak.index]) <= {"warning", "error"}

    exact = Enumeration(project, "S")
    message = findings.query("rule == 'reliability_network' and feature == 'S'")["message"].item()
    extra = float(message.split("A head of ")[1].split()[0]) - HEADS["S"]
    served = [exact.weight @ ~(exact.unaccepted > extra + step).any(axis=1) for step in (-0.01, 0.01)]
    assert served[0] < 0.905 and served[1] > 0.895


def test_the_seed_alone_decides_the_draws(tmp_path):
    def results(path, seed):
        cli("reliability", path, "--draws", 500, "--seed", seed, "--set", "reliability.curve_draws=0")
        return read(path, "nodes", "id")["gh_reliability"].dropna().sort_index().tolist()

    path, other_way = designed(tmp_path / "a.gpkg"), designed(tmp_path / "b.gpkg", order=-1)
    first = results(path, 7)
    assert results(path, 8) != first
    assert results(path, 7) == results(other_way, 7) == first
    assert read(path, "gh_reliability_curves").empty


def test_a_design_for_rotation_serves_every_draw(tmp_path):
    path = write_project(tmp_path / "a.gpkg", *drawing())
    cli("design", path)
    lines = cli("reliability", path, "--set", "reliability.probability=1", "--strict", "--json").splitlines()
    result = json.loads(lines[-1])
    assert result["findings"] == {"error": 0, "warning": 0, "note": 0}
    junctions = read(path, "gh_junctions", "id").loc[list(REQUIRED)]
    assert (junctions["gh_reliability"] == 1).all() and (junctions["gh_open_draws"] == 10_000).all()
    assert junctions["gh_shortfall_m"].to_numpy() == pytest.approx(np.maximum(-junctions["gh_margin_m"], 0), abs=1e-3)


def test_a_ridge_between_nodes_that_a_heavy_draw_would_drain_is_a_finding(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=100), node("H", 1100, 0, "hydrant", outlets=8)]
    path = write_project(
        tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (1100, 0), material="PE", dn_mm=180, pn_bar=10)]
    )
    dem = write_dem(tmp_path / "a.tif", lambda x, y: np.interp(x, [0, 400, 805, 1100], [90, 70, 88, 30]))
    cli("design", path, "--dem", dem, *sets(SETTINGS | {"irrigation.probability": 0.5}))
    cli("reliability", path)
    (finding,) = read(path, "gh_findings").query("rule == 'reliability_suction'").itertuples()
    assert (finding.feature, finding.geometry.x - ORIGIN[0]) == ("P", pytest.approx(805, abs=10))

    bore, profile = read(path, "gh_segments")["gh_inner_mm"].item() / 1000, read(path, "gh_profile")
    speed = np.arange(1, 9) * 0.006 / (np.pi * bore**2 / 4)
    factor = np.array([fluids.Colebrook(one * bore / 1.15e-6, 1e-4 / bore) for one in speed])
    gradient = 1.1 * factor / bore * speed**2 / (2 * 9.81)
    lowest = np.array([(100 - one * profile["chainage_m"] - profile["axis_m"]).min() for one in gradient])
    assert finding.value == pytest.approx(lowest[-1], abs=1e-3)
    share = sum(comb(8, count) for count in np.arange(1, 9)[lowest < 0]) / 256
    assert 0 < share < 0.3
    assert float(finding.message.split(" %")[0].split()[-1]) == pytest.approx(100 * share, abs=1)


def test_a_hydrant_that_never_opens_has_no_share(tmp_path):
    path = designed(tmp_path / "a.gpkg")
    assert "reliability_draws" in cli("reliability", path, "--draws", 3, "--set", "reliability.probability=1e-9")
    nodes = read(path, "nodes", "id")
    assert nodes["gh_reliability"].dropna().to_dict() == {"T": 1}


def test_what_cannot_be_drawn_is_refused(tmp_path):
    nodes = [node("S", 0, 0, "source", head_m=100, ground_m=50), node("T", 500, 0, demand_lps=5, ground_m=50)]
    path = write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (500, 0))])
    assert "no design yet" in cli("reliability", path, status=2)
    cli("design", path)
    before = dump(path)
    assert "no outlet" in cli("reliability", path, status=2)
    assert "reliability.draws" in cli("reliability", path, "--draws", 0, status=2)
    assert dump(path) == before


def test_strict_exits_with_1_for_an_unreliable_network(tmp_path):
    cli("reliability", designed(tmp_path / "a.gpkg"), "--strict", status=1)
