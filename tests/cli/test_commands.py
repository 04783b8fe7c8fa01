import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest

import geohydro
from tests.greek import EL
from tests.support import DATA, cli, command, dump, node, pipe, read, write_project


@pytest.fixture
def project(tmp_path):
    nodes = [node(EL.PI, 0, 0, "source", head_m=90, ground_m=50), node(EL.Y1, 400, 0, "hydrant", ground_m=50)]
    return write_project(tmp_path / f"{EL.project} 1.gpkg", nodes, [pipe(f"[bold]{EL.ALPHA}", (0, 0), (400, 0))])


def events(output):
    return [json.loads(line) for line in output.splitlines()]


def flow(path):
    return read(path, "pipes")["gh_flow_lps"].item()


def test_help_loads_none_of_the_heavy_libraries():
    probe = "import sys, geohydro.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "[]"
    assert geohydro.__version__ in cli("--version")


@pytest.mark.slow
def test_an_irrigation_run_loads_neither_epanet_nor_plotting(project):
    probe = "import sys, geohydro; geohydro.design(sys.argv[1]); print({'wntr', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe, project], text=True).strip() == "set()"


def test_the_example_is_amvrakia_and_is_never_overwritten(tmp_path):
    cli("example", "irrigation", tmp_path / "new folder")
    path = tmp_path / "new folder" / "irrigation.gpkg"
    before = dump(path)
    assert "ready to design" in cli("check", path)
    assert "exists" in cli("example", "irrigation", path.parent, status=2)
    assert dump(path) == before

    summary = cli("design", path, "--strict")
    assert "210.0" in summary
    assert "PE DN 110 PN 10" in summary
    assert read(path, "pipes")["gh_length_m"].sum() == pytest.approx(9333, rel=1e-3)
    assert read(path, "gh_segments").is_simple.all()
    assert "irrigation, supply, sewer" in cli("example", "drains", tmp_path, status=2)


@pytest.mark.parametrize("system", ["irrigation", "supply", "sewer"])
def test_a_new_project_has_the_fields_and_opens_in_an_old_qgis(tmp_path, system):
    path = tmp_path / "p.gpkg"
    cli("new", path, "--system", system, "--crs", "EPSG:2100")
    info = pyogrio.read_info(path, layer="pipes")
    assert info["crs"] == "EPSG:2100"
    assert {"id", "material", "dn_mm", "length_m", "status"} <= set(info["fields"])
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA user_version").fetchone()[0] < 10400
        assert db.execute("SELECT value FROM gh_meta WHERE key = 'format_version'").fetchone() == ("1",)
        assert ("junction",) in db.execute("SELECT value FROM gpkg_data_column_constraints").fetchall()
    assert "has no pipes" in cli("design", path, status=2)
    assert "exists" in cli("new", path, "--system", system, "--crs", "EPSG:2100", status=2)


@pytest.mark.parametrize(("system", "crs", "said"), [("gas", "EPSG:2100", "irrigation"), ("sewer", "EPSG:1", "CRS")])
def test_a_bad_system_or_crs_makes_no_file(tmp_path, system, crs, said):
    assert said in cli("new", tmp_path / "p.gpkg", "--system", system, "--crs", crs, status=2)
    assert list(tmp_path.iterdir()) == []


def test_json_lines_give_progress_and_then_the_result(project):
    done = command("design", project, "--json")
    *steps, result = events(done.stdout)
    shares = [step["share"] for step in steps]
    assert (done.returncode, done.stderr, shares[0], shares[-1]) == (0, "", 0, 1)
    assert shares == sorted(shares)
    figures = {figure["key"]: figure["value"] for figure in result["summary"]}
    assert figures["pipes_eur"] == pytest.approx(read(project, "pipes")["gh_cost_eur"].sum())


def test_a_refusal_has_status_2_a_place_and_no_traceback(project):
    layer = read(project, "pipes").assign(dn_mm=-110)
    layer.to_file(project, layer="pipes")
    before, done = dump(project), command("design", project, "--json")
    (problem,) = events(done.stdout)[-1]["problems"]
    assert (done.returncode, problem["feature"], problem["field"], problem["fid"]) == (
        2,
        f"[bold]{EL.ALPHA}",
        "dn_mm",
        1,
    )
    assert f"{EL.project} 1.gpkg, layer pipes, feature [bold]{EL.ALPHA}" in done.stderr
    assert "Traceback" not in done.stderr
    assert dump(project) == before
    assert [problem.field for problem in geohydro.check(project)] == ["dn_mm"]
    with pytest.raises(geohydro.InputError, match="dn_mm"):
        geohydro.design(project)


def test_strict_turns_an_error_finding_into_status_1_with_results_written(project):
    cli("design", project, "--set", "irrigation.min_pressure_m=60", "--strict", status=1)
    assert "error" in set(read(project, "gh_findings")["severity"])
    cli("design", project)


def test_settings_come_from_the_project_then_the_file_then_the_options(project, tmp_path):
    config = tmp_path / "c.toml"
    config.write_text("[irrigation]\noutlet_flow_lps = 8\n", "utf-8")
    for options, expected in (
        ((), 6),
        (("--config", config), 8),
        ((), 8),
        (("--config", config, "--set", "irrigation.outlet_flow_lps=9"), 9),
        (("--set", "irrigation.outlet_flow_lps="), 6),
    ):
        cli("design", project, *options)
        assert flow(project) == expected


def test_the_settings_shown_are_a_settings_file(project, tmp_path):
    shown = cli("settings", project, "--set", "irrigation.outlet_flow_lps=7", "--set", 'sizing.materials=["PE"]')
    (tmp_path / "c.toml").write_text(shown, "utf-8")
    assert cli("settings", project, "--config", tmp_path / "c.toml") == shown
    cli("design", project)
    assert flow(project) == 7
    assert events(cli("settings", project, "--json"))[-1]["design"] == "current"
    assert events(cli("settings", project, "--json", "--set", "surge.tolerance=0.05"))[-1]["design"] == "stale"


def test_changing_the_settings_of_a_later_run_empties_its_results(project):
    cli("design", project)
    cli("reliability", project, "--set", "reliability.draws=200")
    cli("settings", project, "--set", "reliability.draws=200")
    assert read(project, "nodes")["gh_reliability"].notna().any()
    assert events(cli("settings", project, "--json", "--set", "reliability.draws=300"))[-1]["design"] == "current"
    assert read(project, "nodes")["gh_reliability"].isna().all()


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("irrigation.outlet_flow=6", "irrigation.outlet_flow_lps"),
        ("friction=chen", "hydraulics.friction"),
        ("hydrolics.friction=chen", "hydraulics.friction"),
        ("hydraulics.friction=manning", "colebrook"),
        ("hydraulics.viscosity_m2s=1.15", "viscosity_m2s"),
        ("surge.tolerance=nan", "surge.tolerance"),
        ("surge.tolerance=true", "surge.tolerance"),
        ("surge.tolerance=0,05", "point"),
        ("catalogue=missing.csv", "missing.csv"),
        ("dem=missing.tif", "missing.tif"),
        ("protect", "KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_refused_with_its_remedy(project, setting, said):
    assert said in cli("design", project, "--set", setting, status=2)


def test_the_file_alone_reproduces_a_run_with_its_own_catalogue(project, tmp_path):
    (tmp_path / "office").mkdir()
    shutil.copy(DATA / "irrigation" / "catalogue.csv", tmp_path / "office" / "pipes.csv")
    (tmp_path / "office" / "c.toml").write_text('catalogue = "pipes.csv"', "utf-8")
    first = geohydro.design(project, config=tmp_path / "office" / "c.toml")
    assert isinstance(first.pipes, gpd.GeoDataFrame)
    assert first.pipes["gh_cost_eur"].item() == pytest.approx(400 * 11.3, rel=1e-5)
    shutil.rmtree(tmp_path / "office")
    assert geohydro.design(project).pipes["gh_cost_eur"].item() == first.pipes["gh_cost_eur"].item()
    assert geohydro.design(project, settings={"catalogue": None}).pipes["gh_material"].item() == "PVC"
