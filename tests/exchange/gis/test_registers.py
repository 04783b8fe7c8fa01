"""Registers as utilities keep them: their ids, codes, sections and views, and all that an import leaves unread."""

import sqlite3
from contextlib import closing
from pathlib import Path

import ezdxf
import pandas as pd
import pytest

from geohydro.project.tabular.pipe_labels import read_label
from tests.register.utility import line, point, refused, result, rows, write_register
from tests.support import cli, public_data, read, sets

CASES = Path(__file__).parents[2] / "cases" / "import"
TWO_LINES = [line((0, 0), (90, 0)), line((90, 0), (90, 90))]
MANHOLES = {"id": list("ABC"), "rim": [12, 11, 10], "geometry": [point(0, 0), point(90, 0), point(90, 90)]}


def imported(tmp_path, tables, *options, status=0):
    source = write_register(tmp_path / "register.gpkg", tables)
    arguments = ("import", source, "-o", tmp_path / "a.gpkg", *options)
    return {"problems": refused(*arguments)} if status else result(*arguments)


def sewers(tmp_path, *options, status=0, manholes=MANHOLES, **columns):
    tables = {"sewers": columns | {"geometry": TWO_LINES}, "manholes": manholes}
    return imported(tmp_path, tables, *options, status=status)


def test_an_empty_id_column_gives_way_to_the_names(tmp_path):
    cli("import", *sorted((CASES / "empty_id").iterdir()), "-o", tmp_path / "a.gpkg")
    assert rows(tmp_path / "a.gpkg", "SELECT id, from_node, to_node FROM pipes") == [("T1", "RES", "A")]
    cli("design", tmp_path / "a.gpkg", "--strict")


def test_a_loop_that_only_snapping_closes_makes_a_supply(tmp_path):
    told = result("import", *sorted((CASES / "loop_as_irrigation").iterdir()), "-o", tmp_path / "a.gpkg")
    assert told["system"] == "supply"
    assert rows(tmp_path / "a.gpkg", "SELECT id, ID_source FROM pipes") == [("P1", 0), ("P2", 0)]
    assert rows(tmp_path / "a.gpkg", "SELECT kind FROM nodes WHERE id = 'T'") == [("source",)]


@pytest.mark.parametrize(("gap", "system"), [(0.3, "supply"), (2, "irrigation")])
def test_the_system_follows_the_snapping_tolerance(tmp_path, gap, system):
    pipes = {"geometry": [*TWO_LINES, line((90, 90), (0, gap))]}
    told = imported(tmp_path, {"pipes": pipes, "hydrants": {"geometry": [point(90, 0)]}}, "--dry-run")
    assert told["system"] == system


@pytest.mark.parametrize("ids", [["", " ", None], [7, 7, 7], [None, None, "x"], [1, 2, 3]])
def test_the_id_of_the_nodes_is_the_column_that_the_pipes_name(tmp_path, ids):
    sewers(tmp_path, manholes=MANHOLES | {"id": ids, "name": list("ABC")}, node1=["A", "B"], node2=["B", "C"])
    assert rows(tmp_path / "a.gpkg", "SELECT id FROM nodes") == [("A",), ("B",), ("C",)]
    assert rows(tmp_path / "a.gpkg", "SELECT from_node FROM pipes") == [("A",), ("B",)]


def test_every_column_and_layer_that_is_not_read_is_listed(tmp_path):
    nodes = {"owner": "x", "emitter_coefficient": 0.5, "leak_rate": 0, "geometry": [point(0, 0)]}
    tables = {"pipes": {"geometry": TWO_LINES}, "junctions": nodes, "laterals": {"diam": 25, "geometry": TWO_LINES}}
    told = imported(tmp_path, tables | {"roads": {"geometry": TWO_LINES}}, "--dry-run")
    (layer,) = (layer for layer in told["layers"] if layer["name"] == "junctions")
    assert (layer["unread"], layer["hydraulic"]) == (list(nodes)[:3], ["emitter_coefficient"])
    said = cli("import", tmp_path / "register.gpkg", "-o", tmp_path / "a.gpkg")
    assert "Not read from junctions: owner, emitter_coefficient, leak_rate." in said
    assert "Left out (take one with --layer): laterals, roads." in said
    columns, layers = (text for text in said.splitlines() if text.startswith("Warning: "))
    assert "not read: emitter_coefficient." in columns
    assert "left out: laterals." in layers


def test_problems_of_one_kind_are_printed_together_and_all_kept(tmp_path):
    pipes = {"dn_mm": ["n/a"] * 40 + ["?"], "geometry": [line((n, 0), (n + 1, 0)) for n in range(41)]}
    told = imported(tmp_path, {"pipes": pipes}, status=2)
    assert [problem["fid"] for problem in told["problems"]] == list(range(1, 42))
    said = cli("import", tmp_path / "register.gpkg", "-o", tmp_path / "a.gpkg", status=2)
    assert len(said.splitlines()) == 4
    assert "41 problems of one kind" in said
    assert "fid 41: '?' is not a number" in said


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("PVC110-PN16", {"material": "PVC", "dn_mm": 110, "pn_bar": 16}),
        ("XY63-PN10", {"material": "XY", "dn_mm": 63, "pn_bar": 10}),
        ("DI150", {"material": "DI", "dn_mm": 150}),
        *((code, None) for code in ("CC040", "CC315", "RC200", "EG150", "PVC020", "PE100", "XY63", "PVC-CC040")),
    ],
)
def test_a_code_gives_only_what_it_states(text, values):
    label = read_label(text, is_size=True)
    assert (label and label.values) == values


def test_the_mapping_says_what_a_code_means(tmp_path):
    assert "EG150" in " ".join(sewers(tmp_path, "--dry-run", arccat_id=["CC040", "EG150"])["warnings"])
    circle = {"values.dn_mm.CC040": "concrete DN400"}
    (problem,) = sewers(tmp_path, *sets(circle), arccat_id=["CC040", "EG150"], status=2)["problems"]
    assert "'EG150' is not a number, nor a label" in problem["message"]
    egg = {"values.dn_mm.EG150": '{section_shape = "egg", height_mm = 1500}'}
    told = sewers(tmp_path, *sets(circle | egg), arccat_id=["CC040", "EG150"])
    query = "SELECT material, dn_mm, section_shape, height_mm FROM pipes"
    assert rows(tmp_path / "a.gpkg", query) == [("concrete", 400, None, None), (None, None, "egg", 1500)]
    cli("import", tmp_path / "register.gpkg", "-o", tmp_path / "b.gpkg", "--config", told["mapping_file"])
    assert rows(tmp_path / "b.gpkg", query) == rows(tmp_path / "a.gpkg", query)


@pytest.mark.parametrize(("table", "cause"), [("{hieght_mm = 1}", "nearest is height_mm"), ("{height_mm = -1}", "low")])
def test_a_slip_in_the_meaning_of_a_code_is_refused(tmp_path, table, cause):
    assert cause in str(sewers(tmp_path, *sets({"values.dn_mm.A1": table}), size="A1", status=2)["problems"])


@pytest.mark.parametrize(
    ("height", "width"), [((900, 1200), 600), ((0.9, 1.2), 0.6), ((90, 120), 60), (("90 cm", "1.2 m"), "600 mm")]
)
def test_sections_in_any_unit(tmp_path, height, width):
    sewers(tmp_path, shape=["Egg-shaped", "RECT_CLOSED"], height=height, width=width)
    found = rows(tmp_path / "a.gpkg", "SELECT section_shape, height_mm, width_mm FROM pipes")
    assert found == [("egg", 900, 600), ("box", 1200, 600)]


def test_a_shape_that_is_not_known_is_not_left_a_circle(tmp_path):
    assert "'GOTHIC' is not known" in str(sewers(tmp_path, shape=["EGG", "GOTHIC"], status=2)["problems"])
    assert "have no shape: P" in " ".join(sewers(tmp_path, id=["P", "Q"], height=[900, 600], width=600)["warnings"])


@pytest.mark.parametrize(
    ("sizes", "mm"), [((0.6, 1.0), [600, 1000]), ((30, 60), [300, 600]), ((24, 36), [609.6, 914.4])]
)
def test_the_unit_of_a_sewer_s_diameter(tmp_path, sizes, mm):
    sewers(tmp_path, diameter=sizes, roughness=0.013)
    assert rows(tmp_path / "a.gpkg", "SELECT dn_mm, manning_n FROM pipes") == [(size, 0.013) for size in mm]


def test_depths_become_inverts_at_their_own_ends(tmp_path):
    sewers(tmp_path, manholes=MANHOLES | {"depth": [2, 1.5, 3]}, y1=[2, 1.5], y2=[0.5, 3])
    query = "SELECT from_node, invert_up_m, to_node, invert_down_m FROM pipes"
    assert rows(tmp_path / "a.gpkg", query) == [("A", 10, "B", 10.5), ("B", 9.5, "C", 7)]
    assert rows(tmp_path / "a.gpkg", "SELECT invert_m FROM nodes") == [(10,), (9.5,), (7,)]


def test_unknown_types_of_nodes_are_named_and_stop_nothing(tmp_path):
    told = sewers(tmp_path, manholes=MANHOLES | {"node_type": ["LAMPHOLE", "CHAMBER", "WWTP"]})
    assert rows(tmp_path / "a.gpkg", "SELECT kind FROM nodes") == [("manhole",), ("manhole",), ("outfall",)]
    assert "LAMPHOLE" in " ".join(told["warnings"])


@pytest.mark.parametrize("is_registered", [True, False])
@pytest.mark.parametrize("key", ["", "fid + 100 AS id,", "7 AS code,"])
def test_a_view_of_a_geopackage(tmp_path, key, is_registered):
    source = write_register(tmp_path / "r.gpkg", {"assets": {"size": [110, 90], "geometry": TWO_LINES}})
    with closing(sqlite3.connect(source)) as db, db:
        db.execute(f"CREATE VIEW mains AS SELECT {key} size AS dn, size + 0.125 AS length_m, geom FROM assets")
        if is_registered:
            db.execute("INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('mains', 'features', 2100)")
            db.execute("INSERT INTO gpkg_geometry_columns VALUES ('mains', 'geom', 'LINESTRING', 2100, 0, 0)")
    cli("import", source, "--layer", "mains", "-o", tmp_path / "a.gpkg")
    pipes = read(tmp_path / "a.gpkg", "pipes")
    assert pipes[["dn_mm", "length_m"]].to_numpy().tolist() == [[110, 110.125], [90, 90.125]]
    assert pipes.geometry.tolist() == TWO_LINES
    assert pipes["id"].dropna().tolist() == (["101", "102"] if "id" in key else [])


def test_a_view_whose_join_repeats_its_rows_is_a_warning(tmp_path):
    source = write_register(tmp_path / "r.gpkg", {"assets": {"geometry": TWO_LINES}})
    with closing(sqlite3.connect(source)) as db, db:
        db.execute("CREATE VIEW mains AS SELECT one.geom FROM assets AS one, assets AS other")
    assert "2 rows of the view mains repeat" in result("import", source, "-o", tmp_path / "a.gpkg")["warnings"][0]


@pytest.mark.parametrize("spatialite", ["YES", "NO"])
def test_a_view_of_an_sqlite_database(tmp_path, spatialite):
    tables = {"assets": {"size": [110, 90], "geometry": TWO_LINES}}
    source = write_register(tmp_path / "r.sqlite", tables, driver="SQLite", SPATIALITE=spatialite)
    with closing(sqlite3.connect(source)) as db, db:
        db.execute("CREATE VIEW mains AS SELECT size, GEOMETRY FROM assets WHERE size > 100")
    told = result("import", source, "-o", tmp_path / "a.gpkg")
    assert [layer["name"] for layer in told["layers"]] == ["assets", "mains"]
    assert (told["length_m"], rows(tmp_path / "a.gpkg", "SELECT dn_mm FROM pipes")) == (
        pytest.approx(90, 1e-3),
        [(110,)],
    )


def test_a_drawing_in_feet_on_a_plan_in_metres_is_a_warning(tmp_path):
    drawing = ezdxf.new(units=ezdxf.units.FT)
    drawing.modelspace().add_line((0, 0), (300, 0))
    drawing.saveas(tmp_path / "plan.dxf")
    arguments = ("import", tmp_path / "plan.dxf", "-o", tmp_path / "a.gpkg", "--dry-run", "--crs")
    assert "--crs local-ft" in result(*arguments, "local")["warnings"][0]
    assert result(*arguments, "local-ft")["warnings"] == []


@pytest.mark.slow
def test_the_sewers_of_sant_boi(tmp_path):
    site = public_data("sites/sant_boi/site.gpkg")
    cli("import", site, "--layer", "sewers", "--layer", "manholes", "-o", tmp_path / "a.gpkg")
    pipes, nodes = (read(tmp_path / "a.gpkg", layer, "id") for layer in ("pipes", "nodes"))
    arcs, manholes = read(site, "sewers", "arc_id"), read(site, "manholes", "node_id")
    ours = pipes[["from_node", "invert_up_m", "to_node", "invert_down_m"]]
    assert ours.to_numpy().tolist() == arcs[["node_1", "elev1", "node_2", "elev2"]].to_numpy().tolist()
    assert pipes["dn_mm"].isna().all()
    assert pipes["kind"].value_counts().to_dict() == {"gravity": 180, "virtual": 10, "rising_main": 2, "siphon": 1}
    assert set(nodes.index[nodes["kind"] == "outfall"]) == set(manholes.index[manholes["epa_type"] == "OUTFALL"])
    assert nodes["invert_m"].to_dict() == pytest.approx((manholes["top_elev"] - manholes["ymax"]).to_dict())


@pytest.mark.slow
def test_the_water_mains_of_sant_boi(tmp_path):
    site = public_data("sites/sant_boi/site.gpkg")
    cli("import", site, "--layer", "water_pipes", "--layer", "water_nodes", "-o", tmp_path / "a.gpkg")
    pipes, nodes = (read(tmp_path / "a.gpkg", layer, "id") for layer in ("pipes", "nodes"))
    stated = pipes["arccat_id"].str.extract(r"^[A-Z]+(\d+)(?:-PN(\d+))?$").astype(float)
    pd.testing.assert_frame_equal(pipes[["dn_mm", "pn_bar"]], stated.set_axis(["dn_mm", "pn_bar"], axis=1))
    assert set(nodes["kind"][nodes["epa_type"].isin(["RESERVOIR", "INLET"])]) == {"source"}
    assert set(nodes["kind"][nodes["epa_type"] == "PUMP"]) == {"booster"}
    assert nodes["valve_kind"].value_counts().to_dict() == {"check_valve": 3, "prv": 1}


@pytest.mark.slow
def test_the_sewers_of_bellinge(tmp_path):
    site = public_data("sites/bellinge/site.gpkg")
    assert result("import", site, "-o", tmp_path / "a.gpkg")["system"] == "sewer"
    pipes, given = read(tmp_path / "a.gpkg", "pipes"), read(site, "sewers")
    assert pipes[["from_node", "to_node"]].to_numpy().tolist() == given[["u", "v"]].to_numpy().tolist()
    assert pipes["dn_mm"].tolist() == pytest.approx((given["diameter"] * 1000).tolist())
    assert read(tmp_path / "a.gpkg", "nodes")["invert_m"].tolist() == read(site, "manholes")["invert"].tolist()
