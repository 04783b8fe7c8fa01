"""The water mains of Sant Boi, from a utility's register to a verified network.

The register has no loads, water levels or pump curves: those here are made up. The referee is EPANET, on an input file
that is written from the register's own tables.
"""

import geopandas as gpd
import pandas as pd
import pytest

import geohydro
from tests.supply.towns import by_id, epanet_heads, flagged
from tests.support import cli, public_data, read

pytestmark = pytest.mark.slow

LEVELS = {"113766": 70.0, "113952": 84.0, "1101": 75.0, "1097": 53.85, "111111": 19.69}
DUTIES = {"1105": (8.0, 17.0), "113951": (12.0, 65.0)}
RESIDENTS_A_CONNECTION = 3
# The plastics' walls are those of their standards. Fibre cement and ductile iron are named by their bore.
BORES = {"PVC63-PN10": 57, "PVC90-PN16": 76.6, "PVC110-PN16": 96.8, "PVC160-PN16": 141, "PEHD110-PN16": 90}
BORES |= {"PELD110-PN10": 79.8, "FC63-PN10": 63, "FC110-PN10": 110, "FC160-PN10": 160, "FD150": 150, "FD200": 200}
DEPTH_M = 1.5


@pytest.fixture(scope="module")
def site():
    return public_data("sites/sant_boi/site.gpkg")


@pytest.fixture(scope="module")
def raw(site):
    return read(site, "water_nodes", "node_id"), read(site, "water_pipes", "arc_id")


@pytest.fixture(scope="module")
def project(site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sant_boi")
    path, layers = folder / "mains.gpkg", ("--layer", "water_pipes", "--layer", "water_nodes")
    cli("import", site, *layers, "--dem", site.with_name("dem.tif"), "--set", "assets.existing=true", "-o", path)
    nodes = read(path, "nodes")
    junctions = nodes[nodes["kind"].fillna("junction") == "junction"]
    junctions = junctions[junctions["id"] != "1007"]  # an air valve on the side of a pipe, which no arc names
    nearest = gpd.sjoin_nearest(read(site, "connections"), junctions[["id", "geometry"]]).drop_duplicates("connec_id")
    nodes["residents"] = nodes["id"].map(nearest["id"].value_counts() * RESIDENTS_A_CONNECTION)
    nodes["head_m"] = nodes["id"].map(LEVELS)
    nodes["curve"] = nodes["id"].where(nodes["id"].isin(list(DUTIES)))
    nodes["existing_plant"] = nodes["curve"].notna()
    nodes.to_file(path, layer="nodes")
    curves = pd.DataFrame(DUTIES, ["flow_lps", "head_m"]).T
    curves.to_csv(folder / "curves.csv", index_label="curve")
    return path


@pytest.fixture(scope="module")
def design(project):
    return geohydro.design(project, settings={"curves": str(project.with_name("curves.csv"))})


def referee(raw, demands, path):
    """EPANET's heads. Each pump and check valve feeds the pipe that starts at it and does not lead to a well."""
    nodes, pipes = raw
    nodes = nodes[nodes.index.isin([*pipes["node_1"], *pipes["node_2"]])]
    devices = nodes.index[nodes["nodecat_id"].str.contains("CHK|PUMP")]
    lines = {name: [] for name in ("JUNCTIONS", "RESERVOIRS", "PIPES", "PUMPS", "CURVES")}
    for name in nodes.index:
        section, words = ("RESERVOIRS", LEVELS[name]) if name in LEVELS else ("JUNCTIONS", f"0 {demands.get(name, 0)}")
        lines[section].append(f"{name} {words}")
    for name in devices:
        lines["JUNCTIONS"].append(f"{name}in 0 0")
        if name in DUTIES:
            lines["PUMPS"].append(f"X{name} {name}in {name} HEAD {name}")
            lines["CURVES"].append(f"{name} {DUTIES[name][0]} {DUTIES[name][1]}")
        else:
            lines["PIPES"].append(f"X{name} {name}in {name} 0.01 500 0.1 0 CV")
    for name, arc in pipes.iterrows():
        start, end = (arc.node_2, arc.node_1) if arc.node_2 == "111111" else (arc.node_1, arc.node_2)
        roughness = 0.5 if arc.arccat_id.startswith("F") else 0.1
        size = "0.01 500" if arc.arccat_id == "VIRTUAL" else f"{1.1 * arc.geometry.length} {BORES[arc.arccat_id]}"
        lines["PIPES"].append(f"{name} {start} {end}{'in' * (end in devices)} {size} {roughness}")
    lines["OPTIONS"] = ["UNITS LPS", "HEADLOSS D-W", "VISCOSITY 1.125", "ACCURACY 0.00001"]
    path.write_text("".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in lines.items()) + "[END]\n")
    return epanet_heads(path)[nodes.index]


def test_every_pipe_is_verified_as_recorded_and_nothing_is_billed(raw, design):
    pipes, codes = by_id(design.pipes), raw[1]["arccat_id"]
    real = codes.index[codes != "VIRTUAL"]
    bores = design.segments.groupby("pipe")["gh_inner_mm"].first()
    assert bores[real].tolist() == pytest.approx(codes[real].map(BORES).tolist(), abs=0.5)
    assert pipes["gh_cost_eur"].sum() == 0
    assert design.quantities.empty
    assert sorted(set(flagged(design, "size_assumed"))) == sorted(codes.index[codes.str.match("FC|PELD")])


def test_the_heads_are_epanets_at_the_peak_hour_and_in_each_fire(raw, project, design, tmp_path):
    states = read(project, "gh_scenario_nodes").set_index("node")
    assert states["scenario"].nunique() == 2 + raw[0]["nodecat_id"].str.startswith("HYDRANT").sum()
    for scenario, ours in states[states["scenario"] != "static"].groupby("scenario"):
        theirs = referee(raw, ours["demand_lps"], tmp_path / "referee.inp")
        assert ours["head_m"][theirs.index].tolist() == pytest.approx(theirs.tolist(), abs=0.1), scenario


def test_each_finding_is_true_of_the_register(raw, design, tmp_path):
    nodes, pipes = raw
    found = design.findings.groupby("rule")
    peak = by_id(design.junctions)
    static = referee(raw, {}, tmp_path / "rest.inp") - nodes["top_elev"] + DEPTH_M
    assert flagged(design, "pressure_high") == sorted(static.index[static > 60])
    assert flagged(design, "valve_no_setting") == nodes.index[nodes["nodecat_id"].str.startswith("PRV")].tolist()
    assert flagged(design, "direction_assumed") == sorted(nodes.index[nodes["nodecat_id"].str.contains("CHK|PUMP")])
    assert pipes["arccat_id"][found.get_group("class_assumed")["feature"]].str.fullmatch(r"FD\d+").all()
    for low in found.get_group("pressure_low").itertuples():
        assert low.value < 16
        assert peak["gh_residents"][low.feature] > 0 or peak["kind"][low.feature] == "fire_hydrant"
    assert set(found.groups) == {
        *("pressure_low", "pressure_high", "velocity_low", "level_differs", "source_takes_water"),
        *("velocity_high", "class_surge"),
        *("size_assumed", "class_assumed", "wave_speed_unknown", "direction_assumed", "valve_no_setting"),
    }


def test_it_is_reported_and_exported(project, design):
    for name in ("book.pdf", "tables.xlsx", "plan.dxf"):
        cli("report", project, "-o", project.with_name(name))
    cli("export", project, "-o", project.with_name("mains.inp"))
    ours = by_id(design.nodes)["gh_head_m"]
    assert epanet_heads(project.with_name("mains.inp"))[ours.index].tolist() == pytest.approx(ours.tolist(), abs=0.05)
