"""Every command, from the dock, from Processing and from `qgis_process`."""

import json
import shutil
import subprocess
import zipfile

import geopandas as gpd
import pandas as pd
import pytest

from geohydro.cli import app
from tests.plugin import projects
from tests.plugin.desktop import ENGINE, HERE, environment, make_profile
from tests.support import GREEK_GRID, cli, node, pipe, read, write_project

pytestmark = pytest.mark.slow


@pytest.fixture
def designed(folder):
    path = projects.two_hydrants(folder / "p.gpkg")
    cli("design", path)
    return path


@pytest.fixture
def shapefiles(folder):
    rows = {
        "αγωγοί": [pipe("A1", (0, 0), (300, 0), DIAM="Φ110", YLIKO="PVC")],
        "κόμβοι": [node("Δ", 0, 0, "Δεξαμενή"), node("Υ", 300, 0, "Υδροληψία")],
    }
    for name, features in rows.items():
        gpd.GeoDataFrame(pd.DataFrame(features), crs=GREEK_GRID).to_file(folder / f"{name}.shp")
    return [folder / f"{name}.shp" for name in rows]


@pytest.fixture
def register(folder):
    """It lacks both pipes of the designed project."""
    nodes = [node("T", 0, 0, "source"), node("near", 300, 0, "hydrant")]
    old = pipe("z", (0, 900), (300, 900), material="PE", dn_mm=90.0, pn_bar=10.0)
    return write_project(folder / "μητρώο.gpkg", nodes, [old])


def test_reports_and_models_are_written_where_the_user_says(qgis, designed, folder):
    qgis.play("commands.deliver", designed)
    with zipfile.ZipFile(folder / "πίνακες.xlsx") as workbook:
        assert "Παροχή" in workbook.read("xl/sharedStrings.xml").decode()
    assert "ENTITIES" in (folder / "plan.dxf").read_text("utf-8")
    assert "[PIPES]" in (folder / "model.inp").read_text("utf-8")


def test_reliability_and_transients_reach_the_map_and_the_charts(qgis, designed):
    seen = qgis.play("commands.prove", designed, "far")
    assert seen["share"] == 1
    assert seen["curves"]["series"]["Design"] == [[12, 102]]
    assert seen["title"].startswith("Transient: close far")
    event = read(designed, "gh_transient_series").query("node == 'far'")
    event = event[event["event"] == seen["title"].removeprefix("Transient: ")]
    assert [pressure for _, pressure in seen["course"]["series"]["far"]] == pytest.approx(event["pressure_m"].tolist())
    far = read(designed, "gh_junctions", "id").loc["far"]
    assert seen["section"]["series"]["Simulated, highest"][-1][1] == pytest.approx(53.5 + far["gh_transient_max_m"])


def test_an_import_shows_its_mapping_and_follows_the_users_change(qgis, shapefiles, folder):
    path = folder / "νέο.gpkg"
    proposed = qgis.play("commands.import_files", shapefiles, path, '= "hydrant"', '= "valve"')
    assert {("DIAM", "dn_mm"), ("Υδροληψία", "hydrant")} <= {(theirs, ours) for theirs, ours, _ in proposed}
    assert read(path, "nodes", "id")["kind"]["Υ"] == "valve"
    assert read(path, "pipes")["dn_mm"].tolist() == [110]


def test_a_register_is_updated_after_its_difference_is_shown_and_the_update_undone(qgis, designed, register):
    shown = qgis.play("commands.update_and_undo", designed, register)
    assert {row[2][0] for row in shown if row[:2] == ["add", "pipes"]} == {"a", "b"}
    assert read(register, "pipes")["id"].tolist() == ["z"]


def test_each_command_has_an_algorithm(qgis):
    assert set(qgis.play("commands.algorithms")) == {command.name for command in app.registered_commands}


def test_an_algorithm_refreshes_the_open_layers(qgis, folder):
    assert qgis.play("commands.design_in_the_background", projects.two_hydrants(folder / "p.gpkg")) == {"a": 12, "b": 6}


def test_the_algorithms_join_in_a_model(qgis, folder):
    outcome = qgis.play("commands.model", folder)
    summary = read(outcome["path"], "gh_summary", "key")["value"]
    assert (outcome["length_m"], outcome["cost"]) == pytest.approx((summary["length_m"], summary["total_eur"]))


def test_the_other_algorithms_pass_their_parameters_on(qgis, designed, shapefiles, register, folder):
    def run(name, **parameters):
        outputs = qgis.play("commands.run", name, parameters)
        assert isinstance(outputs, dict), outputs
        return outputs

    new = run("new", SYSTEM=2, CRS="EPSG:32634", OUTPUT=folder / "new.gpkg")["PROJECT"]
    assert read(new, "pipes").crs == "EPSG:32634" and "invert_up_m" in read(new, "pipes")
    run("settings", PROJECT=new, SETTINGS="report.title = Έργο\nsewer.friction=colebrook")
    assert read(new, "gh_settings", "key")["value"][["report.title", "sewer.friction"]].tolist() == [
        '"Έργο"',
        '"colebrook"',
    ]
    imported = run("import", SOURCE=shapefiles[0], MORE_SOURCES=shapefiles[1], OUTPUT=folder / "imported.gpkg")
    assert len(read(imported["OUTPUT"], "nodes")) == 2
    run("reliability", PROJECT=designed, SETTINGS="reliability.draws=50")
    assert read(designed, "gh_junctions")["gh_open_draws"].max() <= 50
    run("transient", PROJECT=designed, EVENTS="near")
    assert set(read(designed, "gh_transient_events")["node"]) == {"near"}
    assert run("report", PROJECT=designed, OUTPUT=folder / "book.pdf") == {"OUTPUT": str(folder / "book.pdf")}
    assert (folder / "book.pdf").read_bytes().startswith(b"%PDF")
    run("export", PROJECT=designed, OUTPUT=folder / "model.inp")
    assert (folder / "model.inp").is_file()
    assert run("update", REGISTER=register, PROJECT=designed)["ADDED"] >= 2
    assert len(read(register, "pipes")) == 1


@pytest.fixture
def home(new_home, archive):
    """Of a profile in which the zip was unpacked, and no window ever opened."""
    home = new_home()
    with zipfile.ZipFile(archive) as plugin:
        plugin.extractall(make_profile(home) / "python" / "plugins")
    return home


def test_a_script_with_no_window_runs_the_design(home, folder):
    path = projects.two_hydrants(folder / "έργο.gpkg")
    script = ["/usr/bin/python3", "-I", HERE / "scenarios/headless.py", home / "profiles/default/python/plugins", path]
    variables = environment(home) | {"GEOHYDRO_ENGINE": ENGINE}
    done = subprocess.run(script, env=variables, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["COST"] == pytest.approx(read(path, "gh_quantities")["amount_eur"].sum())


def test_qgis_process_runs_the_design(home, folder):
    # Debian's `qgis_process` is a launcher that passes this program an option of the desktop, on which it fails.
    program = shutil.which("qgis_process.bin") or "qgis_process"

    def qgis_process(*arguments, engine=ENGINE):
        variables = environment(home) | {"GEOHYDRO_ENGINE": engine}
        return subprocess.run(
            [program, *arguments], env=variables, cwd=folder, capture_output=True, encoding="utf-8", timeout=300
        )

    enabled = qgis_process("plugins", "enable", "geohydro_qgis")
    assert enabled.returncode == 0, enabled.stdout + enabled.stderr
    projects.two_hydrants(folder / "έργο.gpkg")
    design = ["run", "geohydro:design", "--json", "--", "PROJECT=έργο.gpkg"]
    done = qgis_process(*design, "SETTINGS=irrigation.outlet_flow_lps=9", "OUTPUT=copy.gpkg")
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert read(results["PROJECT"], "pipes")["gh_flow_lps"].tolist() == [18, 9]
    assert results["COST"] == pytest.approx(read(folder / "copy.gpkg", "gh_quantities")["amount_eur"].sum())
    assert "gh_flow_lps" not in read(folder / "έργο.gpkg", "pipes")

    refused = qgis_process("run", "geohydro:design", *design[3:], "SETTINGS=irrigation.outlet_flow=9")
    assert refused.returncode and "The nearest is irrigation.outlet_flow_lps" in refused.stdout + refused.stderr
    missing = qgis_process("run", "geohydro:design", *design[3:], engine="")
    assert missing.returncode and "not installed" in missing.stdout + missing.stderr
