"""A run adds its own columns and tables to the user's file, whole or not at all, and changes nothing else."""

import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geohydro.project import geopackage
from tests.greek import EL
from tests.support import GREEK_GRID, ORIGIN, cli, dump, node, pipe, read, sets, write_dem, write_project

NODES = [
    node("S", 0, 0, "source", head_m=100, ground_m=50),
    node("H", 500, 0, "hydrant", ground_m=50),
    node(f"{EL.UPSILON} 2", 500, 300, "hydrant", ground_m=52),
]
PIPES = [pipe("main", (500, 0.2), (0, 0)), pipe("branch", (500, 0), (500, 300))]
OTHER_FLOW = ("--set", "irrigation.outlet_flow_lps=20")
STYLES = """CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT,
    styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME);
    INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('layer_styles', 'attributes', 'layer_styles');
    INSERT INTO layer_styles (f_table_name, f_geometry_column, styleName, styleQML, useAsDefault)
    VALUES ('pipes', 'shape', 'mine', '<qgis/>', 1);"""


def sql(path, script):
    with geopackage.opened(path) as db:
        db.executescript(script)


def rows(path, query):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(query).fetchall()


@contextmanager
def open_elsewhere(path, script):
    """Another program runs a script on the file and keeps it open. It answers one query, or is killed."""
    program = """
import sqlite3, sys
db = sqlite3.connect(sys.argv[1])
for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
    db.create_function("ST_" + name, 1, abs)
db.executescript(sys.argv[2])
print()
print(db.execute(sys.stdin.read()).fetchall())
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, "-u", "-c", program, path, script], **pipes) as other:
        assert other.stdout.readline() == "\n"
        try:
            yield other
        finally:
            other.kill()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """A file with a history, as a utility keeps it; and the same after a design."""
    path = tmp_path_factory.mktemp("write_back") / "plain.gpkg"
    pipes = gpd.GeoDataFrame(PIPES, crs=GREEK_GRID).assign(
        asset=[907, 12],
        laid=pd.array([1987, None], "Int16"),
        big=[2**62 + 1, 3],
        code=["007", None],
        checked=pd.to_datetime(["2021-03-04 05:06:07", None]),
        dn_mm=pd.array([None, None], "Int32"),
    )
    pipes = pipes.set_geometry(shapely.force_3d([shapely.MultiLineString([row["geometry"]]) for row in PIPES], 7.0))
    pipes.to_file(path, layer="pipes", layer_options={"FID": "asset", "GEOMETRY_NAME": "shape"})
    write_project(path, NODES, None, crs="EPSG:4326")
    gpd.GeoDataFrame({"name": ["lake"]}, geometry=[shapely.box(0, 0, 1, 1)], crs=3857).to_file(path, layer="other")
    sql(
        path,
        STYLES
        + "ALTER TABLE pipes ADD photo BLOB; UPDATE pipes SET photo = x'00ff'; CREATE INDEX mine ON pipes (code);",
    )
    cli("design", shutil.copy(path, path.with_name("designed.gpkg")))
    return path.parent


@pytest.fixture
def plain(originals, tmp_path):
    return shutil.copy(originals / "plain.gpkg", tmp_path / "a.gpkg")


@pytest.fixture
def designed(originals, tmp_path):
    return shutil.copy(originals / "designed.gpkg", tmp_path / "a.gpkg")


def results(path):
    """The whole file, but for the times of the run and the counters of feature ids."""
    return [
        line
        for line in dump(path)
        if not any(word in line for word in ('gpkg_contents" VALUES', "designed_at", "sqlite_sequence"))
    ]


def test_all_that_is_the_users_stays_as_it_was(originals):
    before, after = originals / "plain.gpkg", originals / "designed.gpkg"
    others = "SELECT type, name, sql FROM sqlite_master WHERE NOT (type = 'table' AND name IN ('pipes', 'nodes'))"
    old, new = set(rows(before, others)), set(rows(after, others))
    assert old <= new and all(name.startswith("gh_") for _, name, _ in new - old)
    for (table,) in rows(before, "SELECT name FROM sqlite_master WHERE type = 'table' AND sql NOT LIKE '%VIRTUAL%'"):
        declared, now = (rows(path, f"PRAGMA table_info('{table}')") for path in (before, after))
        assert now[: len(declared)] == declared and all(name.startswith("gh_") for _, name, *_ in now[len(declared) :])
        cells = ", ".join(f'quote("{name}")' for _, name, *_ in declared if name != "last_change")
        old, new = (set(rows(path, f"SELECT {cells} FROM {table}")) for path in (before, after))
        old = {row for row in old if row[0] != "'layer_styles'"}  # its count of ids
        shared = table.startswith(("gpkg_", "sqlite_")) or table == "layer_styles"
        assert old <= new if shared else old == new, table
    assert rows(after, "SELECT styleName FROM layer_styles WHERE f_table_name = 'pipes' AND useAsDefault") == [
        ("mine",)
    ]

    assert rows(after, "SELECT asset, gh_flow_lps FROM pipes ORDER BY 1") == [(12, 6), (907, 12)]
    near = gpd.read_file(after, layer="pipes", bbox=(*(ORIGIN + 290), *(ORIGIN + 510)))
    assert near["id"].tolist() == ["branch"]
    changed = "SELECT last_change FROM gpkg_contents WHERE table_name = '{}'"
    assert rows(after, changed.format("pipes")) > rows(before, changed.format("pipes"))
    assert rows(after, changed.format("other")) == rows(before, changed.format("other"))


def test_a_second_run_gives_the_same_even_after_a_different_one(designed):
    first = results(designed)
    cli("design", designed)
    assert results(designed) == first
    cli("design", designed, *OTHER_FLOW)
    assert results(designed) != first
    cli("design", designed, "--set", "irrigation.outlet_flow_lps=")
    assert results(designed) == first


def test_results_of_deleted_features_are_gone(designed):
    sql(designed, f"DELETE FROM pipes WHERE id = 'branch'; DELETE FROM nodes WHERE id = '{EL.UPSILON} 2'")
    cli("design", designed)
    assert set(read(designed, "gh_segments")["pipe"]) == {"main"}
    assert not [line for line in dump(designed) if "'branch'" in line or f"'{EL.UPSILON} 2'" in line]


def test_a_spatial_index_that_the_user_gave_our_layer_is_kept_true(designed):
    segments = read(designed, "gh_segments")
    segments.iloc[:1].to_file(designed, layer="gh_segments")  # GDAL writes it anew, with an index
    cli("design", designed)
    assert rows(designed, "SELECT count(*) FROM rtree_gh_segments_geom") == [(len(segments),)]
    near = gpd.read_file(designed, layer="gh_segments", bbox=(*(ORIGIN + 290), *(ORIGIN + 510)))
    assert set(near["pipe"]) == {"branch"}


def test_an_earlier_result_that_the_user_renamed_stays_a_layer(designed):
    names = [
        f"UPDATE {table} SET table_name = 'kept' WHERE table_name = 'gh_segments';"
        for table in ("gpkg_contents", "gpkg_geometry_columns")
    ]
    sql(designed, "ALTER TABLE gh_segments RENAME TO kept;" + "".join(names))
    cli("design", designed, *OTHER_FLOW)
    assert (read(designed, "kept")["gh_flow_lps"].max(), read(designed, "gh_segments")["gh_flow_lps"].max()) == (12, 40)
    assert rows(designed, "SELECT count(*) FROM gpkg_contents WHERE table_name IN ('kept', 'gh_segments')") == [(2,)]


def test_results_follow_a_change_of_crs(designed):
    read(designed, "pipes").to_crs(3857).to_file(designed, layer="pipes")
    sql(designed, "DELETE FROM gh_findings")
    cli("design", designed)
    used = rows(designed, "SELECT DISTINCT srs_id FROM gpkg_geometry_columns WHERE table_name GLOB 'gh_*'")
    assert used == [(3857,)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("killed", [True, False], ids=["killed", "disk full"])
def test_a_write_that_stops_halfway_leaves_the_old_contents(plain, killed):
    """The system lets the file grow by two pages, then kills the process or fails its writes."""
    before, limit = dump(plain), plain.stat().st_size + 8192
    script = f"""
import resource, signal, sys
from geohydro.cli import main
from geohydro.project import file

def limited(*arguments, write=file.write_results):
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
    signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if killed else "SIG_IGN"})
    write(*arguments)

file.write_results = limited
main()
"""
    run = subprocess.run([sys.executable, "-B", "-c", script, "design", plain], capture_output=True, encoding="utf-8")
    if killed:
        assert run.returncode == -signal.SIGXFSZ
        assert plain.stat().st_size == limit, "the write had not reached the file"
        assert "ready to design" in cli("check", plain)
    else:
        assert run.returncode == 2 and "disk is full" in run.stderr and "Traceback" not in run.stderr
    assert dump(plain) == before
    assert list(plain.parent.iterdir()) == [plain]


@pytest.mark.parametrize("holding", ["BEGIN IMMEDIATE", "BEGIN EXCLUSIVE", "BEGIN; SELECT * FROM pipes"])
def test_a_locked_file_is_refused_and_left_whole(designed, monkeypatch, holding):
    monkeypatch.setattr(geopackage, "_LOCK_WAIT_S", 0.05)
    before = dump(designed)
    with open_elsewhere(designed, holding):
        assert "locked by another program" in cli("design", designed, *OTHER_FLOW, status=2)
    assert dump(designed) == before


def test_a_trigger_of_the_users_that_objects_undoes_the_whole_run(designed):
    sql(designed, "CREATE TRIGGER guard BEFORE UPDATE ON nodes BEGIN SELECT RAISE(FAIL, 'ask the office'); END")
    before = dump(designed)
    assert "ask the office" in cli("design", designed, *OTHER_FLOW, status=2)
    assert dump(designed) == before


@pytest.mark.parametrize("crashed", [False, True])
def test_edits_still_in_the_wal_are_designed(plain, crashed):
    copy, edit = plain.with_name("copy.gpkg"), "UPDATE pipes SET dn_mm = 200, material = 'PE' WHERE id = 'main'"
    sql(plain, "ALTER TABLE pipes ADD material TEXT")
    with open_elsewhere(plain, f"PRAGMA journal_mode = WAL; {edit}") as qgis:
        if crashed:
            qgis.kill()
            qgis.wait()
        assert plain.with_name("a.gpkg-wal").stat().st_size
        cli("design", plain, "-o", copy)
        cli("design", plain, "-o", copy)
        cli("design", plain)
        if not crashed:
            assert qgis.communicate("SELECT gh_dn_mm FROM pipes WHERE id = 'main'")[0].strip() == "[(200.0,)]"
    assert [read(path, "pipes", "id")["gh_dn_mm"]["main"] for path in (plain, copy)] == [200, 200]
    assert rows(plain, "PRAGMA journal_mode") == [("wal",)]
    assert results(plain) == results(copy)


def test_a_copy_leaves_the_project_alone_and_reproduces_the_run_from_its_own_folder(plain):
    before, copy = plain.read_bytes(), plain.parent / EL.new_folder / "b.gpkg"
    cli("design", plain, "--dem", write_dem(plain.with_name("a.tif"), lambda x, y: 50), "-o", copy, *OTHER_FLOW)
    assert plain.read_bytes() == before and list(copy.parent.iterdir()) == [copy]
    first = results(copy)
    cli("design", copy)
    assert results(copy) == first


def test_a_copy_never_replaces_a_file_that_is_no_result(plain):
    other = shutil.copy(plain, plain.with_name("register.gpkg"))
    notes = plain.with_name("notes.gpkg")
    notes.write_text("mine", "ascii")
    for target in (other, notes):
        before = target.read_bytes()
        cli("design", plain, "-o", target, status=2)
        assert target.read_bytes() == before


def test_odd_names_of_layers_and_columns(tmp_path):
    path, names = (
        tmp_path / f"it's #1 {EL.alpha_accented}%20.gpkg",
        {"pipes": f'{EL.Pipes} "{EL.new}"; DROP TABLE x--', "nodes": "select 'a'.[b]"},
    )
    pipes = (
        gpd.GeoDataFrame(PIPES, crs=GREEK_GRID).rename(columns={"id": "ID"}).assign(**{f'{EL.PHI} "mm"': [160, np.nan]})
    )
    pipes.to_file(path, layer=names["pipes"], layer_options={"FID": "order by"})
    gpd.GeoDataFrame(NODES, crs=GREEK_GRID).to_file(path, layer=names["nodes"])
    sql(path, f'ALTER TABLE {geopackage.quoted(names["pipes"])} ADD "{EL.phi} ""mm""" REAL DEFAULT 250')
    settings = {f"layers.{role}": name for role, name in names.items()}
    cli("design", path, *sets(settings | {"fields.pipes.dn_mm": f'{EL.phi} "mm"'}))
    assert read(path, names["pipes"])["gh_dn_mm"].tolist() == [250, 250]
    assert read(path, names["nodes"])["gh_demand_lps"].tolist() == [0, 6, 6]


def test_a_computed_column_is_read(tmp_path):
    path = write_project(tmp_path / "a.gpkg", NODES, PIPES)
    sql(path, "ALTER TABLE pipes ADD dn_mm REAL GENERATED ALWAYS AS (2 * 100)")
    cli("design", path)
    assert read(path, "pipes")["gh_dn_mm"].tolist() == [200, 200]


@pytest.mark.parametrize("command", ["check", "design", "reliability"])
def test_a_later_format_is_refused(designed, command):
    sql(designed, "UPDATE gh_meta SET value = '99' WHERE key = 'format_version'")
    before = designed.read_bytes()
    assert "Upgrade geohydro" in cli(command, designed, status=2)
    assert designed.read_bytes() == before
