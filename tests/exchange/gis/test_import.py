import datetime
import json

import ezdxf
import fiona
import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from geohydro import design, fields
from geohydro.exchange.gis.names import field_named
from geohydro.fields import SYSTEMS
from geohydro.project.limits import LIMITS
from tests.greek import EL, sample
from tests.register.utility import (
    HYDRANTS,
    PIPES,
    layers,
    line,
    point,
    result,
    rows,
    write_ground,
    write_register,
    write_shapefiles,
)
from tests.support import GREEK_GRID, ORIGIN, cli, read

NODES = sample("nodes.csv")
LINKS = sample("links.csv")


def imported(tmp_path, *arguments, status=0):
    return result("import", *arguments, "-o", tmp_path / "study.gpkg", status=status)


def refusal(tmp_path, *arguments):
    before = set(tmp_path.iterdir())
    said = cli("import", *arguments, "-o", tmp_path / "study.gpkg", status=2)
    assert set(tmp_path.iterdir()) == before
    return said


def write(path, rows, crs=GREEK_GRID, **options):
    gpd.GeoDataFrame(pd.DataFrame(rows), geometry="geometry", crs=GREEK_GRID).to_crs(crs).to_file(path, **options)
    return path


def assert_is_the_utility(tmp_path, told):
    pipes, nodes = (read(tmp_path / "study.gpkg", layer, "id") for layer in ("pipes", "nodes"))
    assert (told["system"], told["parts"]) == ("irrigation", 1)
    assert told["length_m"] == pytest.approx(1350.5, abs=0.1)
    assert pipes["dn_mm"].to_dict() == {EL.A_1: 200, EL.A_2: 150, EL.A_3: 110, EL.A_4: 110}
    assert pipes[EL.STREET][EL.A_2] == EL.Nicholas_St
    assert nodes["kind"].to_dict() == {EL.Y1: "hydrant", EL.Y2: "hydrant", EL.Y3: "hydrant", EL.D1: "source"}
    assert nodes["head_m"][EL.D1] == 165


@pytest.mark.parametrize("cpg", ["1253", None, "UTF-8", "ISO-8859-1", "nonsense"])
def test_shapefiles_whatever_their_cpg_says(tmp_path, cpg):
    paths = write_shapefiles(tmp_path)
    for path in paths:
        path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    told = imported(tmp_path, *paths)
    assert_is_the_utility(tmp_path, told)
    assert ("read as cp1253" in " ".join(told["notes"])) == (cpg != "1253")


def test_a_shapefile_in_utf8_with_a_name_cut_in_mid_letter_and_a_wrong_cpg(tmp_path):
    path = write(
        tmp_path / "a.shp",
        {EL.MATERIAL: [EL.Steel], "ABCDEFGHIJ": [f"{EL.PHI}110"], "geometry": [line((0, 0), (9, 0))]},
    )
    dbf = path.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(b"ABCDEFGHIJ", f"_{EL.DIAMETER}".encode()[:10]))
    path.with_suffix(".cpg").write_text("1253")
    imported(tmp_path, path, "--system", "irrigation")
    assert read(tmp_path / "study.gpkg", "pipes").loc[0, ["material", "dn_mm"]].tolist() == [EL.Steel, 110]


@pytest.mark.parametrize(
    ("prj", "cause"), [(None, "states no CRS"), ("EPSG:4326", "The CRS is wrong"), ("EPSG:32635", "km from")]
)
def test_a_missing_or_wrong_prj_is_refused_until_the_crs_is_given(tmp_path, prj, cause):
    paths = write_shapefiles(tmp_path)
    file = paths[0].with_suffix(".prj")
    file.write_text(fiona.crs.CRS.from_string(prj).to_wkt()) if prj else file.unlink()
    assert cause in refusal(tmp_path, *paths)
    assert_is_the_utility(tmp_path, imported(tmp_path, *paths, "--crs", GREEK_GRID))


def test_a_shapefile_that_is_cut_short_is_refused(tmp_path):
    path = write_shapefiles(tmp_path)[0]
    path.write_bytes(path.read_bytes()[:-100])
    assert "cannot be read" in refusal(tmp_path, path)


@pytest.mark.parametrize(("suffix", "driver"), [("geojson", "GeoJSON"), ("kml", "LIBKML"), ("fgb", "FlatGeobuf")])
def test_layers_in_degrees(tmp_path, suffix, driver):
    paths = [write(tmp_path / f"{name}.{suffix}", rows, "EPSG:4326", driver=driver) for name, rows in layers().items()]
    assert_is_the_utility(tmp_path, imported(tmp_path, *paths))


def test_a_geopackage_keeps_the_types_of_its_other_columns_and_leaves_its_other_layers(tmp_path):
    path = write_register(
        tmp_path / "a.gpkg", layers() | {"roads": pd.DataFrame({"geometry": [line((0, 5), (90, 5))]})}
    )
    schema = {"geometry": "Point", "properties": {"seen": "date", "turns": "int", "shut": "bool", "status": "str"}}
    with fiona.open(path, "w", layer="valves", schema=schema, crs=GREEK_GRID) as valves:
        values = {"seen": datetime.date(2020, 2, 1), "turns": 2**40, "shut": False, "status": "leaks"}
        valves.write({"geometry": shapely.geometry.mapping(point(600, 0)), "properties": values})
    told = imported(tmp_path, path)
    assert [layer["name"] for layer in told["layers"] if not layer["role"]] == ["roads"]
    study = tmp_path / "study.gpkg"
    types = dict(rows(study, "SELECT name, type FROM pragma_table_info('nodes')"))
    assert [types[name] for name in values] == ["DATE", "INTEGER", "BOOLEAN", "TEXT"]
    assert rows(study, "SELECT kind, seen, turns, shut, status FROM nodes WHERE gh_layer = 'valves'") == [
        ("valve", "2020-02-01", 2**40, 0, "leaks")
    ]
    assert rows(study, f"SELECT {EL.YEAR}, typeof({EL.YEAR}) FROM pipes LIMIT 2") == [(1974, "integer"), (None, "null")]


def test_one_geojson_with_points_and_lines(tmp_path):
    features = [
        {"name": "S", "type": "reservoir", "geometry": point(0, 0)},
        {"name": "H", "type": EL.Hydrant, "geometry": point(100, 0)},
        {"name": "P", "geometry": line((0, 0), (100, 0))},
    ]
    told = imported(tmp_path, write(tmp_path / "scheme.geojson", features))
    assert told["mapping"]["values"] == {"kind": {"reservoir": "source", EL.Hydrant: "hydrant"}}
    assert read(tmp_path / "study.gpkg", "nodes")["kind"].tolist() == ["source", "hydrant"]


def test_a_geojson_that_mixes_numbers_and_texts_in_a_column(tmp_path):
    line = {"type": "LineString", "coordinates": [[22, 38], [22.001, 38]]}
    features = [
        {"type": "Feature", "geometry": line, "properties": {"dn": dn, "tags": tags}}
        for dn, tags in ((90, [EL.alpha]), (f"{EL.PHI}110", {"b": 1}), ("12,5", None))
    ]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    imported(tmp_path, tmp_path / "a.geojson", "--system", "irrigation")
    assert rows(tmp_path / "study.gpkg", "SELECT dn_mm, tags FROM pipes") == [
        (90, f'["{EL.alpha}"]'),
        (110, '{"b": 1}'),
        (12.5, None),
    ]


@pytest.mark.parametrize(
    ("heading", "role", "field"),
    [
        ("start_node", "pipes", "from_node"),
        (EL.ELEVATION_CUT_SHORT, "nodes", "ground_m"),
        ("DIAM_IN", "pipes", "dn_mm"),
        (EL.PRESSURE, "pipes", None),
        ("Shape_Leng", "pipes", None),
    ],
)
def test_headings_as_shapefiles_have_them(heading, role, field):
    assert (field_named(heading, role, "supply") or [None])[0] == field


def test_a_named_key_is_the_id(tmp_path):
    path = write(tmp_path / "a.gpkg", {"asset_id": [70], "geometry": [line((0, 0), (9, 0))]}, FID="asset_id")
    imported(tmp_path, path, "--system", "irrigation")
    assert rows(tmp_path / "study.gpkg", "SELECT id FROM pipes") == [("70",)]


def test_the_chosen_layers_of_a_drawing(tmp_path):
    drawing = ezdxf.new()
    space, (x, y) = drawing.modelspace(), ORIGIN
    drawing.blocks.new("H").add_circle((0, 0), 2)
    space.add_lwpolyline([(x, y, 0), (x + 100, y, 1), (x + 300, y, 0)], "xyb", dxfattribs={"layer": f"PE {EL.PHI}110"})
    space.add_line((x + 100, y), (x + 100, y + 50), dxfattribs={"layer": "W2"})
    space.add_line((x, y + 9), (x + 500, y + 9), dxfattribs={"layer": EL.ROADS})
    space.add_blockref("H", (x + 300, y), dxfattribs={"layer": EL.HYDRANTS}).add_attrib("ID", EL.Y1)
    space.add_point((x, y), dxfattribs={"layer": "W3"})
    drawing.saveas(path := tmp_path / "plan.dxf")
    assert "states no CRS" in refusal(tmp_path, path)
    picks = ["--layer", f"PE {EL.PHI}110", "--layer", "W2=pipes", "--layer", EL.HYDRANTS, "--layer", "W3=source"]
    told = imported(tmp_path, path, "--crs", GREEK_GRID, *picks)
    assert told["length_m"] == pytest.approx(150 + 100 * 3.14159, abs=0.2)
    assert rows(tmp_path / "study.gpkg", "SELECT material, dn_mm FROM pipes") == [("PE", 110), (None, None)]
    assert rows(tmp_path / "study.gpkg", "SELECT id, kind FROM nodes") == [(EL.Y1, "hydrant"), (None, "source")]


def tables(tmp_path, nodes=NODES, links=LINKS):
    (tmp_path / "n.csv").write_bytes(nodes.encode("cp1253"))
    (tmp_path / "p.csv").write_bytes(links.encode("utf-16"))
    return tmp_path / "n.csv", tmp_path / "p.csv", "--crs", GREEK_GRID


def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for text in (NODES, LINKS.replace("Ø", EL.PHI)):
        sheet = book.create_sheet()
        for row in text.splitlines():
            sheet.append(row.split(";"))
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx", "--crs", GREEK_GRID


@pytest.mark.parametrize("sources", [tables, workbook])
def test_tables_of_nodes_and_pipes_are_ready_to_design(tmp_path, sources):
    assert imported(tmp_path, *sources(tmp_path))["problems"] == []
    designed = design(tmp_path / "study.gpkg")
    assert designed.pipes.iloc[0][["gh_length_m", "gh_flow_lps", "gh_material", EL.Year]].tolist() == [
        1250,
        8,
        "PVC",
        1998,
    ]
    assert designed.pipes.geometry.iloc[0].equals(line((0, 0), (1200, 0)))
    assert designed.nodes[EL.Parcel].tolist() == ["007", "012"]


@pytest.mark.parametrize(
    ("nodes", "links", "cause"),
    [
        (
            NODES,
            LINKS.replace(EL.k1, "K1"),
            f"row 2, field {EL.To}: There is no node 'K1'. 'K1' has a Latin K where '{EL.K1}' has a Greek {EL.KAPPA}.",
        ),
        (NODES + "K1;;680300;4200000\n", LINKS, "Two ids look the same"),
        (NODES, LINKS.replace("1.250,0", "1.250"), f"field {EL.Length}: '1.250' is ambiguous"),
        (NODES.replace(EL.HYDRANT, EL.UNKNOWN_KIND), LINKS, "say what it stands for in the setting values.kind"),
        (NODES.replace(f";{EL.CHI};{EL.UPSILON};", f";{EL.ALPHA};{EL.BETA};"), LINKS, "A table needs x and y"),
        (NODES.replace("m³/h", "m³"), LINKS, "is no unit of demand_lps"),
    ],
)
def test_what_is_ambiguous_in_a_table_is_named(tmp_path, nodes, links, cause):
    assert cause in refusal(tmp_path, *tables(tmp_path, nodes, links))


def test_a_table_without_a_crs_is_refused_with_the_likely_one(tmp_path):
    assert "suit the Greek grid, EPSG:2100" in refusal(tmp_path, *tables(tmp_path)[:2])


def test_units_are_proposed_from_the_values_and_doubtful_columns_are_left(tmp_path):
    pipes = {"DIAMETER": [6, 8, 0], "LENGTH": [328.1] * 3, "ROUGHNESS": [130] * 3}
    path = write(tmp_path / "a.gpkg", pipes | {"geometry": [line((x, 0), (x + 100, 0)) for x in (0, 100, 200)]})
    told = imported(tmp_path, path, "--system", "irrigation")
    assert told["mapping"]["units"] == {"dn_mm": "in", "length_m": "ft"}
    assert "Hazen-Williams" in " ".join(told["notes"])
    expected = [(152.4, 100.0, None), (203.2, 100.0, None), (None, 100.0, None)]
    assert rows(tmp_path / "study.gpkg", "SELECT dn_mm, round(length_m, 1), roughness_mm FROM pipes") == expected


def test_the_user_s_mapping_wins_is_saved_and_gives_the_same_again(tmp_path):
    paths = write_shapefiles(tmp_path)
    options = ["--set", "fields.pipes.pn_bar=", "--set", "values.material.HDPE=PE", "--layer", "tanks=pump"]
    first = imported(tmp_path, *paths, *options)
    assert rows(tmp_path / "study.gpkg", f"SELECT material, pn_bar FROM pipes WHERE id = '{EL.A_4}'") == [("PE", None)]
    again = result("import", *paths, "-o", tmp_path / "again.gpkg", "--config", first["mapping_file"])
    assert again["mapping"] == first["mapping"]
    for layer in ("pipes", "nodes"):
        pd.testing.assert_frame_equal(read(tmp_path / "again.gpkg", layer), read(tmp_path / "study.gpkg", layer))


def test_a_dry_run_shows_the_mapping_and_writes_nothing(tmp_path):
    paths = write_shapefiles(tmp_path)
    before = set(tmp_path.iterdir())
    assert f'dn_mm = "{EL.DIAMETER}"' in cli("import", *paths, "-o", tmp_path / "study.gpkg", "--dry-run")
    assert set(tmp_path.iterdir()) == before


def test_no_file_is_overwritten(tmp_path):
    paths, edited = write_shapefiles(tmp_path), tmp_path / "study.mapping.toml"
    edited.write_text("# mine\n")
    assert imported(tmp_path, *paths)["mapping_file"].endswith("study.mapping-2.toml")
    assert edited.read_text() == "# mine\n"
    assert "The file exists" in refusal(tmp_path, *paths)


def test_a_junction_under_a_device_is_merged_into_it(tmp_path):
    junctions = pd.DataFrame(
        {EL.CODE: ["J1", "J2"], "demand": [1.5, 2], "z": [99, 99], "geometry": [point(800, 0)] * 2}
    )
    path = write_register(tmp_path / "a.gpkg", layers() | {"junctions": junctions})
    assert imported(tmp_path, path, "--dem", write_ground(tmp_path / "dem.tif"))["problems"] == []
    found = rows(
        tmp_path / "study.gpkg",
        "SELECT id, gh_layer, demand_lps, ground_m, gh_merged FROM nodes WHERE gh_merged NOTNULL",
    )
    assert found == [(EL.Y2, HYDRANTS, 3.5, 99, "J1, J2")]


def test_a_gap_is_reported_and_the_project_still_written(tmp_path):
    tables = layers()
    tables[PIPES].loc[2, "geometry"] = line((400, 300), (400, 2))
    (gap,) = imported(tmp_path, write_register(tmp_path / "a.gpkg", tables))["gaps"]
    assert "2.00 m" in gap["message"]
    assert (gap["x"], gap["y"]) == pytest.approx(point(400, 2).coords[0], abs=0.01)


@pytest.mark.parametrize(
    ("layer", "system"), [("manholes", "sewer"), (EL.FIRE_HYDRANTS, "supply"), ("hydrants", "irrigation")]
)
def test_the_system_is_told_from_the_kinds(tmp_path, layer, system):
    tables = {PIPES: layers()[PIPES], layer: layers()[HYDRANTS]}
    assert imported(tmp_path, write_register(tmp_path / "a.gpkg", tables), "--dry-run")["system"] == system


def test_the_manholes_of_a_register_are_no_nodes_of_its_water_network(tmp_path):
    path = write_register(tmp_path / "a.gpkg", layers() | {"manholes": layers()[HYDRANTS]})
    assert imported(tmp_path, path, "--dry-run")["counts"]["nodes"] == 4


def test_two_layers_that_may_be_the_pipes_are_not_guessed_between(tmp_path):
    path = write_register(tmp_path / "a.gpkg", {"water_mains": layers()[PIPES], "sewers": layers()[PIPES]})
    assert "may hold the pipes: water_mains, sewers" in refusal(tmp_path, path)


@pytest.mark.parametrize("what", ["features", "vertices", "columns"])
def test_sources_past_a_limit_are_refused(tmp_path, monkeypatch, what):
    paths = write_shapefiles(tmp_path)
    monkeypatch.setitem(LIMITS, what, 4)
    assert f"{what}, where the limit is 4" in refusal(tmp_path, *paths)


def test_an_epanet_file(tmp_path):
    sections = "[JUNCTIONS]\nJ 10 2\n[RESERVOIRS]\nR 60\n[PIPES]\nP R J 500 100 130\n[COORDINATES]\nR 0 0\nJ 500 0\n"
    (tmp_path / "a.inp").write_text(f"{sections}[OPTIONS]\nUnits LPS\n[END]\n")
    told = json.loads(cli("import", tmp_path / "a.inp", "-o", tmp_path / "a.gpkg", "--json").splitlines()[-1])
    assert (told["system"], told["length_m"], told["problems"]) == ("supply", 500, [])


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_of_our_fields_is_known_as_a_shapefile_cuts_it(system):
    for role in ("nodes", "pipes"):
        names = fields.table(role, system).names
        assert [field_named(name[:10].upper(), role, system)[0] for name in names] == list(names)


@pytest.mark.parametrize(
    ("columns", "sizes"),
    [
        ({"label": [f"{EL.PHI}110", "PVC PN10 Ø63"]}, [110, 63]),
        ({"TYPE": ["PE DN 90", '4"'], "name": ["D1", "D2"]}, [90, 101.6]),
        ({"note": [f"{EL.PHI}110", f"{EL.PHI}111"]}, [None, None]),
        ({"old": [f"{EL.PHI}90", f"{EL.PHI}90"], "new": [f"{EL.PHI}110", f"{EL.PHI}110"]}, [None, None]),
    ],
)
def test_sizes_are_found_in_the_only_column_of_labels(tmp_path, columns, sizes):
    shapes = [line((0, 0), (90, 0)), line((90, 0), (90, 90))]
    imported(tmp_path, write(tmp_path / "mains.shp", {**columns, "geometry": shapes}))
    assert [dn for (dn,) in rows(tmp_path / "study.gpkg", "SELECT dn_mm FROM pipes")] == sizes


def test_a_sheet_of_pipes_with_unknown_headings_is_named_with_the_remedy(tmp_path):
    book = openpyxl.Workbook()
    for name, table in (("a", [["id", "x", "y"], ["K", *ORIGIN]]), ("b", [["id", "from", "target"], ["P", "K", "K"]])):
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(tmp_path / "tables.xlsx")
    assert "it has: id, from, target" in refusal(tmp_path, tmp_path / "tables.xlsx", "--crs", GREEK_GRID)


@pytest.mark.parametrize(
    ("columns", "dn"),
    [
        ({"diameter_m": 110}, 110),
        ({"diameter_m": 0.11}, 110),
        ({"diameter_i": 4}, 101.6),
        ({"diam_in": 4, "diam_mm": 110}, 110),
    ],
)
def test_the_unit_of_a_diameter_whose_heading_was_cut_or_is_one_of_two(tmp_path, columns, dn):
    imported(tmp_path, write(tmp_path / "mains.shp", {**columns, "geometry": [line((0, 0), (90, 0))]}))
    assert rows(tmp_path / "study.gpkg", "SELECT dn_mm FROM pipes") == [(pytest.approx(dn),)]


@pytest.mark.parametrize(("column", "values"), [("LENGTH", (100, 328)), ("DIAM", (110, 4))])
def test_layers_in_different_units_are_refused(tmp_path, column, values):
    sources = [
        write(tmp_path / f"mains{n}.shp", {column: value, "geometry": [line((100 * n, 0), (100 * n + 100, 0))]})
        for n, value in enumerate(values)
    ]
    assert "in different units" in refusal(tmp_path, *sources)
