"""The styles stored in a project. How QGIS draws them is tested with the plugin."""

import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import pytest

from geohydro import fields
from tests.greek import EL
from tests.support import cli, node, pipe, sets, write_project


@pytest.fixture
def project(tmp_path):
    nodes = [node("T", 0, 0, "source", ground_m=100, head_m=102), node("H", 300, 0, "hydrant", ground_m=50)]
    path = write_project(tmp_path / "p.gpkg", nodes, [pipe("a", (0, 0), (300, 0))])
    cli("design", path)
    return path


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()


def default_of(path, table):
    ((qml,),) = sql(path, "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND useAsDefault", table)
    return ElementTree.fromstring(qml)


def legend(style):
    return {rule.get("label"): rule.get("filter") for rule in style.iter("rule")}


@pytest.mark.parametrize("system", fields.SYSTEMS)
def test_a_new_project_has_a_form_with_units_and_value_lists_for_every_field(tmp_path, system):
    cli("new", path := tmp_path / "p.gpkg", "--system", system, "--crs", "EPSG:2100")
    for (qml,) in sql(path, "SELECT styleQML FROM layer_styles"):
        ElementTree.fromstring(qml)
    for role in ("pipes", "nodes", "areas"):
        style, table = default_of(path, role), fields.table(role, system)
        aliases = {alias.get("field"): alias.get("name") for alias in style.iter("alias")}
        assert [field.get("name") for field in style.iter("attributeEditorField")] == table.names
        for field in table.fields:
            assert field.label.en in aliases[field.name] and field.unit in aliases[field.name]
            offered = {option.get("value") for option in style.iterfind(f".//field[@name='{field.name}']//Option")}
            assert offered >= set(field.choices)


def test_a_second_run_changes_no_style_and_the_legend_follows_the_design(project):
    before = (
        sql(project, "SELECT * FROM layer_styles"),
        sql(project, "SELECT * FROM gpkg_contents WHERE table_name = 'layer_styles'"),
    )
    cli("design", project)
    assert before == (
        sql(project, "SELECT * FROM layer_styles"),
        sql(project, "SELECT * FROM gpkg_contents WHERE table_name = 'layer_styles'"),
    )
    cli("design", project, "--set", "sizing.min_dn_mm=200")
    assert list(legend(default_of(project, "gh_segments"))) == ["Ø200", "Other"]
    assert len(sql(project, "SELECT * FROM layer_styles")) == len(before[0])


@pytest.mark.parametrize("is_default", [0, 1])
def test_a_users_style_is_kept_and_is_still_the_one_that_qgis_opens(project, is_default):
    sql(project, "DELETE FROM layer_styles")
    columns = "f_table_name, styleName, styleQML, useAsDefault"
    sql(project, f"INSERT INTO layer_styles ({columns}) VALUES ('pipes', 'mine', '<qgis/>', ?)", is_default)
    mine = sql(project, "SELECT * FROM layer_styles")
    cli("design", project)
    first = (
        "SELECT * FROM layer_styles WHERE f_table_name = 'pipes' ORDER BY useAsDefault DESC, update_time DESC LIMIT 1"
    )
    assert sql(project, first) == mine
    assert default_of(project, "nodes") is not None


def test_one_of_ours_that_the_user_saved_over_is_kept(project):
    sql(
        project,
        "UPDATE layer_styles SET styleQML = '<qgis mine=\"1\"/>' WHERE f_table_name = 'gh_segments' AND useAsDefault",
    )
    cli("design", project, "--set", "sizing.min_dn_mm=200")
    assert default_of(project, "gh_segments").get("mine") == "1"


def test_a_table_of_that_name_which_is_not_qgiss_is_left_alone(project):
    sql(project, "DROP TABLE layer_styles")
    sql(project, "CREATE TABLE layer_styles AS SELECT 'mine' AS note")
    cli("design", project)
    assert sql(project, "SELECT * FROM layer_styles") == [("mine",)]


def test_mapped_layers_are_styled_by_their_own_columns_and_words(project, tmp_path):
    path, layer, column = tmp_path / "own.gpkg", f"{EL.Nodes} <1>", f'{EL.Kind} "{EL.alpha}"'
    nodes = gpd.read_file(project, layer="nodes")[["id", "ground_m", "head_m", "geometry"]]
    nodes.assign(**{column: ["source", "it's <one>"]}).to_file(path, layer=layer)
    gpd.read_file(project, layer="pipes")[["id", "geometry"]].assign(
        dn_mm=f"{EL.PHI}110", inner_mm=100.0, roughness_mm=0.1
    ).to_file(path, layer="pipes")
    mapping = {
        "layers.nodes": layer,
        "fields.nodes.kind": f"'{column}'",
        "values.kind": '{"it\'s <one>" = "hydrant"}',
    }
    cli("design", path, *sets(mapping))
    assert (
        legend(default_of(path, layer))["Hydrant"]
        == f"lower(trim(\"{EL.Kind} \"\"{EL.alpha}\"\"\")) IN ('hydrant', 'it''s <one>')"
    )
    headed = {alias.get("field") for alias in default_of(path, "pipes").iter("alias")}
    assert "inner_mm" in headed and "dn_mm" not in headed
