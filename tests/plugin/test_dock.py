"""Drawing and designing through the dock, in the real QGIS."""

import json

import numpy as np
import pytest

from geohydro.readers import in_qgis
from geohydro.stored_messages import worded
from tests.plugin import projects
from tests.support import ORIGIN, cli, dump, node, pipe, read, write_dem, write_project

pytestmark = pytest.mark.slow

FAR = ORIGIN + np.array([300, 400])


def stored_settings(path):
    return {row["key"]: row["value"] for row in json.loads(cli("settings", path, "--json"))["settings"]}


def test_a_network_drawn_with_the_mouse_snaps_and_is_designed(qgis, folder):
    qgis.play("drawing.draw_from_nothing", folder / "νέο έργο")
    assert read(folder / "νέο έργο.gpkg", "nodes")["kind"].tolist() == ["source", "hydrant"]


def test_edits_are_not_saved_without_consent_and_stale_results_are_called_so(qgis, designed_irrigation):
    qgis.play("drawing.keep_edits_unsaved", designed_irrigation)


def test_cancel_leaves_the_file_unchanged(qgis, folder):
    path = projects.large(folder / "large.gpkg")
    before = dump(path)
    qgis.play("drawing.cancel", path)
    assert dump(path) == before


def test_a_refusal_points_to_its_feature(qgis, folder):
    outcome = qgis.play("drawing.follow_a_refusal", projects.two_hydrants(folder / "p.gpkg", far={"outlets": -2}))
    assert outcome["problems"][0].startswith("nodes · far · outlets: ")
    assert outcome["selected"] == ["far"]
    assert outcome["centre"] == pytest.approx(FAR, abs=1)


def test_a_finding_leads_to_its_place_and_the_summary_starts_with_the_cost(qgis, folder):
    path = projects.two_hydrants(folder / "p.gpkg", far={"ground_m": 80})
    outcome = qgis.play("drawing.follow_a_finding", path)
    first = worded(read(path, "gh_findings"), "message", in_qgis("en"))[0]
    total = read(path, "gh_summary", "key").loc["total_eur"]
    assert outcome["findings"][0] == f"far: {first}"
    assert outcome["centre"] == pytest.approx(FAR, abs=1)
    assert outcome["first"] == [total["label"], f"{total['value']:,.0f}", "€"]


def test_the_form_stores_every_shape_of_setting(qgis, designed_irrigation):
    qgis.play("drawing.edit_settings", designed_irrigation)
    settings = stored_settings(designed_irrigation)
    assert settings["irrigation.outlet_flow_lps"] == 4.5
    assert settings["report.title"] == 'Δίκτυο "Α" \\ 1=2'
    assert settings["sizing.materials"] == ["PVC", "GRP"]
    assert settings["surge.protect"] is False
    assert settings["hydraulics.friction"] == "chen"
    assert settings["hydraulics.max_velocity_ms"][:2] == [[125, 1.4], [175, 1.85]]
    assert settings["values"] == {}


@pytest.mark.parametrize("system", ["supply", "sewer"])
def test_the_form_holds_every_setting_of_a_system(qgis, folder, system):
    path = folder / "p.gpkg"
    cli("new", path, "--system", system, "--crs", "EPSG:2100")
    assert qgis.play("drawing.leave_settings_untouched", path) == sorted(stored_settings(path))


def test_a_chosen_dem_gives_the_levels(qgis, folder):
    nodes = [node("T", 0, 0, "source", head_m=102), node("H", 500, 0, "hydrant")]
    path = write_project(folder / "p.gpkg", nodes, [pipe("a", (0, 0), (500, 0))])
    dem = write_dem(folder / "έδαφος.tif", lambda x, y: 100 - x / 10)
    assert qgis.play("drawing.choose_dem", path, dem) == pytest.approx({"T": 100, "H": 50})


def test_the_catalogue_is_edited_as_a_table(qgis, designed_irrigation):
    qgis.play("drawing.edit_catalogue", designed_irrigation)


def test_unloading_during_a_run_leaves_nothing_behind(qgis, folder):
    path = projects.large(folder / "large.gpkg")
    qgis.play("setup.unload_during_a_run", path)
    assert "gh_dn_mm" not in read(path, "pipes")
