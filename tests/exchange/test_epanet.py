"""EPANET files in and out, refereed by EPANET through wntr's own wrapper."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.exchange.models import assert_same_heads, assert_same_run, edit, exported, imported, outcome, town
from tests.greek import EL
from tests.supply.towns import epanet_heads, main, source, tap
from tests.support import cli, pipe, public_data, read, sets, write_project

WNTR = Path(find_spec("wntr").origin).parent / "library" / "networks"


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky10", "CTOWN", "FOS_undefined_pattern", "marchi_rural"])
def test_public_networks_go_in_and_out(tmp_path, name):
    """The benchmark has the large ones too."""
    original = WNTR / f"{name}.inp" if (WNTR / f"{name}.inp").exists() else public_data(f"networks/{name}.inp")
    cli("import", original, "-o", tmp_path / "net.gpkg")
    done = outcome("export", tmp_path / "net.gpkg", "-o", tmp_path / "out.inp")
    assert_same_run(original, tmp_path / "out.inp")
    assert done["head_difference_m"] < 0.01


@pytest.mark.slow
def test_a_design_of_net3_has_epanets_heads_and_wntr_reads_its_export(tmp_path):
    import wntr

    cli("import", WNTR / "Net3.inp", "-o", tmp_path / "net.gpkg", "--hour", 0)
    cli("design", tmp_path / "net.gpkg")
    ours = read(tmp_path / "net.gpkg", "nodes", "id")["gh_head_m"]
    assert ours.to_numpy() == pytest.approx(epanet_heads(WNTR / "Net3.inp")[ours.index], abs=0.01)
    before, after = (
        wntr.network.WaterNetworkModel(str(path)) for path in (WNTR / "Net3.inp", exported(tmp_path / "net.gpkg")[0])
    )
    assert after.describe(2) == before.describe(2)


@pytest.mark.parametrize(
    "changes",
    [
        {"units": "CMH", "formula": "D-W", "roughness": 0.2, "more": "Viscosity 1.3"},
        {"units": "LPM", "more": "Pressure kPa\nSpecific Gravity 1.02", "setting": 200},
        {"units": "MGD", "formula": "D-W", "roughness": 0.5, "bore": 16, "setting": 10},
        {"units": "CFS", "bore": 12, "setting": 10},
    ],
)
def test_any_units(tmp_path, changes):
    project, _ = imported(tmp_path, town(**changes), "utf-8", "--hour", 0)
    cli("design", project)
    ours = read(project, "nodes", "id")["gh_head_m"]
    assert ours.to_numpy() == pytest.approx(epanet_heads(tmp_path / "in.inp")[ours.index], abs=0.002)
    assert_same_run(tmp_path / "in.inp", exported(project)[0])


def test_what_is_not_modelled_is_named_and_kept(tmp_path):
    project, said = imported(tmp_path, town(formula="C-M", roughness=0.011))
    for words in ("patterns, controls, rules", "tanks T", "Emitters", "Manning", "layout is made up"):
        assert words in said
    out, _ = exported(project)
    assert_same_heads(tmp_path / "in.inp", out, steps=4)
    for words in ("A small town", "by the square", "farm", "RULE"):
        assert words in out.read_text("utf-8")
    assert not read(project, "nodes").geometry.duplicated().any()


@pytest.mark.parametrize("encoding", ["cp1253", "utf-16", "utf-8-sig"])
def test_any_encoding_and_ids(tmp_path, encoding):
    long = EL.long_id
    project, _ = imported(tmp_path, town().replace(" T ", f" {long} ").replace(" P5 ", ' "old main" '), encoding)
    assert long in read(project, "nodes")["id"].tolist()
    assert "old main" in read(project, "pipes")["id"].tolist()
    out, warnings = exported(project)
    assert "'old main' as old_main" in warnings
    (tmp_path / "plain.inp").write_text(town(), "utf-8")
    assert sorted(epanet_heads(out, 4)) == pytest.approx(sorted(epanet_heads(tmp_path / "plain.inp", 4)), abs=0.001)


def test_a_file_of_epanet_2_3(tmp_path):
    old = "[JUNCTIONS]\nA 0\nB 0 {}\nC 0\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 900 100 120\n[VALVES]\n{}\n[OPTIONS]\n{}"
    valves, more = "V A C 100 PRV {}\nW C B 100 {}", "\nBACKFLOW ALLOWED YES\nPRESSURE BAR\n[LEAKAGE]\nP 1 0.5"
    (tmp_path / "old.inp").write_text(old.format(8, valves.format(20.4049, "TCV 32 2"), "UNITS LPS"), "utf-8")
    project, said = imported(tmp_path, old.format(0.008, valves.format(2, "PCV 25 2"), "UNITS CMS" + more))
    assert all(words in said for words in ("[LEAKAGE]", "backflow", "m³/s", "positional valves W"))
    assert_same_heads(tmp_path / "old.inp", exported(project)[0])
    assert ";[LEAKAGE] P 1 0.5" in (tmp_path / "out.inp").read_text("utf-8")


@pytest.mark.parametrize("duty", ["3", "30 8", "40 30 8 12 14"])
def test_a_pump_of_epanet_1(tmp_path, duty):
    points = {"3": "", "30 8": "K 8 30", "40 30 8 12 14": "K 0 40\nK 8 30\nK 14 12"}[duty]
    modern = town().replace("HEAD K SPEED 1.1", "HEAD K" if points else "POWER 3").replace("K 8 30", points)
    (tmp_path / "modern.inp").write_text(modern, "utf-8")
    project, _ = imported(tmp_path, town().replace("HEAD K SPEED 1.1", duty))
    assert_same_heads(tmp_path / "modern.inp", exported(project)[0])
    assert outcome("export", project, "-o", tmp_path / "out.inp")["head_difference_m"] < 0.002


def test_a_file_names_no_other_that_is_then_written(tmp_path):
    more = f"Hydraulics Save {tmp_path / 'stray.hyd'}\n[REPORT]\nFile {tmp_path / 'stray.rpt'}"
    exported(imported(tmp_path, town(more=more))[0])
    assert not list(tmp_path.glob("stray*"))


def test_edits_reach_the_export(tmp_path):
    project, _ = imported(tmp_path, town(), "utf-8", "--hour", 0)
    edit(
        project,
        "UPDATE nodes SET demand_lps = 2 * demand_lps WHERE id = 'E'",
        "UPDATE nodes SET demand_lps = demand_lps + 1.5 WHERE id = 'B'",
        "UPDATE nodes SET head_m = 44.5 WHERE id = 'T'",
        "UPDATE pipes SET dn_mm = 80 WHERE id = 'P1'",
        "UPDATE pipes SET set_pressure_m = 17 WHERE id = 'V'",
        "DELETE FROM pipes WHERE id = 'P5'",
    )
    cli("design", project)
    out, warnings = exported(project)
    ours = read(project, "nodes", "id")["gh_head_m"]
    assert ours["C"] == pytest.approx(5 + 17)
    assert epanet_heads(out)[ours.index].to_numpy() == pytest.approx(ours, abs=0.002)
    assert "[CONTROLS] are left out, as they name what is gone: P5" in warnings
    assert "LINK\tlift\tCLOSED" in out.read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (town().replace("P2 T B", "P2 X B"), "undefined node X"),
        (town().replace("Duration 6", "Duration 0:0:0:6"), "no time that EPANET reads"),
        (town().replace("400", "400,5"), "illegal numeric value 400,5"),
        (town().replace("C 5 1", "C 5 nan"), "C is not a finite number"),
        ("[CONDUITS]\nC1 A B 10\n", "no pipe, pump or valve"),
    ],
)
def test_what_epanet_refuses_is_refused_in_its_words(tmp_path, text, words):
    (tmp_path / "in.inp").write_text(text, "utf-8")
    assert words in cli("import", tmp_path / "in.inp", "-o", tmp_path / "net.gpkg", status=2)
    assert not (tmp_path / "net.gpkg").exists()


def test_an_unsized_or_stale_project_is_not_exported(tmp_path):
    project = write_project(tmp_path / "net.gpkg", [source(), tap("A", 500, 0, 2)], [pipe("P", (0, 0), (500, 0))])
    cli("settings", project, "--set", "system=supply")
    assert "no design yet" in cli("export", project, "-o", tmp_path / "out.inp", status=2)
    cli("design", project)
    assert ".inp" in cli("export", project, "-o", project, status=2)
    edit(project, "UPDATE nodes SET demand_lps = 9 WHERE id = 'A'")
    assert "stale" in cli("export", project, "-o", tmp_path / "out.inp", status=2)
    assert not (tmp_path / "out.inp").exists()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"irrigation.demand": "clement", "irrigation.probability": 0.4, "hydraulics.local_loss_fraction": 0},
        {"hydraulics.friction": "hazen-williams"},
    ],
)
def test_an_irrigation_design_has_our_heads_in_epanet(tmp_path, settings):
    cli("example", "irrigation", tmp_path)
    project = tmp_path / "irrigation.gpkg"
    cli("design", project, *sets(settings | {"surge.protect": "false"}))
    out, warnings = exported(project)
    segments, heads = read(project, "gh_segments"), epanet_heads(out)
    assert len(heads) > len(read(project, "gh_junctions"))
    assert heads[segments["to_node"]].to_numpy() == pytest.approx(segments["gh_head_down_m"], abs=0.003)
    assert ("negative demand" in warnings) == ("irrigation.demand" in settings)


def test_a_sized_irrigation_network_with_a_booster_needs_no_design(tmp_path):
    nodes = [source(), tap("B", 400, kind="booster", head_m=20), tap("H", 800, kind="hydrant"), tap("Z", 800, 300)]
    pipes = [
        main("P", (0, 0), (800, 0), material="PE", inner_mm=96.8),
        main("Q", (800, 0), (800, 300), material="PE", inner_mm=96.8),
    ]
    project = write_project(tmp_path / "net.gpkg", nodes, pipes)
    heads = epanet_heads(exported(project)[0])
    cli("design", project)
    ours = read(project, "nodes", "id")["gh_head_m"]
    assert heads[ours.index].to_numpy() == pytest.approx(ours, abs=0.002)


def test_a_sewer_goes_to_swmm(tmp_path, designed_example):
    assert outcome("export", designed_example("sewer"), "-o", tmp_path / "out.inp")["program"] == "SWMM"
    assert "[CONDUITS]" in (tmp_path / "out.inp").read_text("utf-8")
