import os
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from geohydro import design
from tests.greek import EL
from tests.register.utility import (
    HYDRANTS,
    PIPES,
    TANKS,
    edit,
    layers,
    line,
    point,
    result,
    rows,
    write_ground,
    write_register,
    write_shapefiles,
)
from tests.support import ORIGIN, cli, dump, node, pipe, read, sets, write_project

NOTHING = {"added": 0, "changed": 0, "retired": 0, "conflicts": 0, "unclear": 0}
QUICK = {"surge.protect": False}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The asbestos cement replaced, and a new branch to a new hydrant."""
    folder = tmp_path_factory.mktemp("study")
    path = folder / "study.gpkg"
    cli("import", write_register(folder / "register.gpkg"), "-o", path, "--dem", write_ground(folder / "dem.tif"))
    for layer, row in (
        ("pipes", pipe(EL.N1, (800, 0), (1100, -50), **{EL.STREET: EL.New_St})),
        ("nodes", node(EL.Y4, 1100, -50, "hydrant")),
    ):
        gpd.GeoDataFrame([row], crs="EPSG:2100").to_file(path, layer=layer, mode="a")
    design(path, settings={"assets.replace": "AC", "irrigation.split_pipes": False})
    return path


@pytest.fixture
def register(tmp_path):
    return write_register(tmp_path / "register.gpkg")


def update(register, study, *options, status=0, **settings):
    named = {f"registry.{key}": value for key, value in settings.items()}
    return result("update", register, "--from", study, *options, *sets(named), status=status)


def counts(told):
    return {name: count for name, count in told["counts"].items() if count}


def content(path):
    """The schema and every value of a register's own layers, and their spatial indexes."""
    tables = [
        name for (name,) in rows(path, "SELECT table_name FROM gpkg_geometry_columns WHERE table_name NOT LIKE 'gh_%'")
    ]
    queries = (
        "SELECT * FROM pragma_table_info('{}')",
        'SELECT * FROM "{}"',
        'SELECT * FROM "rtree_{}_geom" ORDER BY id',
    )
    return repr([rows(path, query.format(table)) for table in tables for query in queries])


def assert_index_is_right(path, layer):
    shapes = gpd.read_file(path, layer=layer, fid_as_index=True).geometry
    boxes = {fid: box for fid, *box in rows(path, f'SELECT id, minx, miny, maxx, maxy FROM "rtree_{layer}_geom"')}
    assert boxes.keys() == set(shapes.index)
    assert rows(path, f"SELECT rtreecheck('rtree_{layer}_geom')") == [("ok",)]
    for fid, shape in shapes.items():
        assert boxes[fid] == pytest.approx(shape.bounds, rel=3e-7)
        assert fid in gpd.read_file(path, layer=layer, bbox=shape.buffer(1e-6).bounds, fid_as_index=True).index


def test_a_design_is_carried_in_the_register_s_own_terms(register, study):
    told = update(register, study, date="2027-03-31", inherit=EL.STREET)
    assert counts(told) == {"added": 4, "retired": 2}
    pipes, designed = read(register, PIPES, EL.CODE), read(study, "pipes", "id")
    old, new = pipes.loc[EL.A_1], pipes.loc[EL.A_1_1]
    assert old[[EL.MATERIAL, EL.DIAMETER, EL.STATUS, "gh_successor"]].tolist() == [
        EL.AC,
        f"{EL.PHI}200",
        EL.RETIRED,
        EL.A_1_1,
    ]
    assert old["gh_retired"] == pd.Timestamp("2027-03-31")
    size = f"{EL.PHI}{designed['gh_dn_mm'][EL.A_1]:g}"
    assert new[[EL.DIAMETER, EL.STATUS, EL.YEAR, EL.STREET]].tolist() == [size, EL.ACTIVE, 2027, EL.Liberty_St]
    assert new.geometry == old.geometry
    assert pipes[EL.STREET][EL.N1] == EL.New_St
    assert read(register, HYDRANTS, EL.CODE).geometry[EL.Y4].distance(point(1100, -50)) < 1e-6
    for layer in (PIPES, HYDRANTS):
        assert_index_is_right(register, layer)
    assert rows(register, f"SELECT max_x FROM gpkg_contents WHERE table_name = '{PIPES}'")[0][0] == pytest.approx(
        ORIGIN[0] + 1100
    )
    history = rows(
        register, f"SELECT old_value, new_value FROM gh_history WHERE asset = '{EL.A_2}' AND field = '{EL.STATUS}'"
    )
    assert history == [(f'"{EL.ACTIVE}"', f'"{EL.RETIRED}"')]
    replaced = [(row["material"], row["dn_mm"], round(row["length_m"]), row["cost_eur"]) for row in told["replaced"]]
    assert replaced == [
        ("AC", 150, 400, designed["gh_cost_eur"][EL.A_2]),
        ("AC", 200, 400, designed["gh_cost_eur"][EL.A_1]),
    ]


def test_a_dry_run_shows_the_same_and_a_repeat_does_nothing(register, study):
    before = register.read_bytes()
    planned = update(register, study, "--dry-run")
    assert register.read_bytes() == before
    assert update(register, study)["changes"] == planned["changes"]
    after = register.read_bytes()
    assert update(register, study)["counts"] == NOTHING
    assert register.read_bytes() == after


def test_undo_restores_every_value_update_by_update(register, study):
    edit(register, f"UPDATE {PIPES} SET {EL.ATM} = NULL WHERE {EL.CODE} = '{EL.A_0}'")
    first = content(register)
    update(register, study)
    second = content(register)
    assert counts(update(register, study, attributes='["gh_flow_lps", "gh_pressure_m"]')) == {"changed": 10}
    assert read(register, PIPES, EL.CODE)["gh_flow_lps"][EL.A_1_1] == 24
    assert result("update", register, "--undo", "--dry-run")["update"] == 2
    for state in (second, first):
        cli("update", register, "--undo")
        assert content(register) == state
        assert_index_is_right(register, PIPES)
    assert "no update to undo" in cli("update", register, "--undo", status=2)
    assert counts(update(register, study)) == {"added": 4, "retired": 2}


def test_undo_does_not_lose_what_someone_did_since(register, study):
    update(register, study)
    edit(register, f"UPDATE {PIPES} SET {EL.STREET} = '{EL.School_St}' WHERE {EL.CODE} = '{EL.A_1_1}'")
    before = dump(register)
    assert re.search(f"{EL.A_1_1}.*{EL.STREET}.*{EL.School_St}", cli("update", register, "--undo", status=2))
    assert dump(register) == before


KILLED = """
import os, sys
from geohydro.cli import main
from geohydro.register import history
apply = history.apply
def apply_and_die(db, *arguments):
    db.execute("PRAGMA cache_size = 1")  # so that changed pages reach the file before the commit
    apply(db, *arguments)
    os._exit(9)
history.apply = apply_and_die
main()
"""


def test_a_killed_update_leaves_the_register_whole(register, study):
    before, raw = dump(register), register.read_bytes()
    assert subprocess.run([sys.executable, "-c", KILLED, "update", register, "--from", study]).returncode == 9
    assert register.read_bytes() != raw
    assert Path(f"{register}-journal").exists()
    assert dump(register) == before
    assert_index_is_right(register, PIPES)
    assert counts(update(register, study)) == {"added": 4, "retired": 2}


def test_an_update_that_the_register_rejects_halfway_writes_nothing(register, study):
    edit(register, f"CREATE TRIGGER guard BEFORE UPDATE ON {PIPES} BEGIN SELECT RAISE(ABORT, 'frozen'); END")
    before = dump(register)
    assert "frozen" in cli("update", register, "--from", study, status=2)
    assert dump(register) == before


@pytest.mark.parametrize(
    ("statement", "feature", "cause"),
    [
        (
            f"UPDATE {PIPES} SET {EL.DIAMETER} = '{EL.PHI}250' WHERE {EL.CODE} = '{EL.A_1}'",
            EL.A_1,
            "was 200 when the design was begun, and is 250 now",
        ),
        (
            f"UPDATE {PIPES} SET {EL.ATM} = 16 WHERE {EL.CODE} = '{EL.A_3}'",
            EL.A_3,
            "was 10 when the design was begun, and is 16 now",
        ),
        (f"UPDATE {PIPES} SET {EL.DIAMETER} = 'wide' WHERE {EL.CODE} = '{EL.A_1}'", EL.A_1, "cannot be read"),
        (f"UPDATE {PIPES} SET {EL.STATUS} = '{EL.RETIRED}' WHERE {EL.CODE} = '{EL.A_1}'", EL.A_1, "is retired"),
        (f"DELETE FROM {PIPES} WHERE {EL.CODE} = '{EL.A_4}'", EL.A_4, "no longer has it"),
    ],
)
def test_what_someone_changed_since_is_a_conflict_and_the_rest_is_carried(register, study, statement, feature, cause):
    edit(register, statement)
    columns = f"fid, {EL.MATERIAL}, {EL.DIAMETER}, {EL.ATM}, {EL.STATUS}"
    query = f"SELECT {columns} FROM {PIPES} WHERE {EL.CODE} LIKE '{feature}%'"
    before = rows(register, query)
    (held,) = update(register, study, "--strict", status=1)["held"]
    assert (held["reason"], held["feature"]) == ("conflict", feature)
    assert cause in held["message"]
    assert rows(register, query) == before
    assert read(register, PIPES, EL.CODE)["gh_successor"][EL.A_2] == EL.A_2_1


def test_a_stale_design_and_a_locked_register_are_refused(register, study, tmp_path, monkeypatch):
    stale = shutil.copy(study, tmp_path / "stale.gpkg")
    edit(stale, "UPDATE pipes SET dn_mm = 90")
    assert "stale" in cli("update", register, "--from", stale, status=2)
    monkeypatch.setattr("geohydro.project.geopackage._LOCK_WAIT_S", 0.01)
    with closing(sqlite3.connect(register)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked" in cli("update", register, "--from", study, status=2)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """A project that knows nothing of any register, and whose one pipe comes out in two sizes."""
    nodes = [
        node("S", 0, 0, "source", ground_m=100, head_m=145),
        node("H", 1000, 0, "hydrant", ground_m=100, outlets=2),
    ]
    path = write_project(tmp_path_factory.mktemp("drawn") / "drawn.gpkg", nodes, [pipe("P", (0, 0), (1000, 0))])
    assert len(design(path, settings={"sizing.materials": ["PE"], **QUICK}).segments) == 2
    return path


def mains(tmp_path, *lines, crs="EPSG:2100", **columns):
    rows = pd.DataFrame({"material": "AC", "diameter": 100, **columns, "geometry": list(lines)})
    return write_register(tmp_path / "mains.gpkg", {"mains": rows}, crs)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([line((1000, 0.4), (0, 0.3))], {"added": 2, "retired": 1}),
        ([line((0, 0), (300, 0)), line((300, 0), (1000, 0)), line((300, 0), (300, 90))], {"added": 2, "retired": 2}),
        ([line((0, 8), (1000, 8)), line((500, -50), (500, 50))], {"added": 2}),
        ([line((0, 0.3), (1000, 0.3)), line((0, -0.4), (1000, -0.4))], {"unclear": 1}),
        ([line((0, 0), (1500, 0))], {"unclear": 1}),
        ([line((0, 0), (600, 0))], {"unclear": 1}),
        ([line((0, 1.5), (1000, 1.5))], {"unclear": 1}),
    ],
    ids=["near", "chain", "apart", "two", "longer", "shorter", "nearly"],
)
def test_without_ids_pipes_are_matched_by_place_in_any_crs(tmp_path, drawn, lines, expected):
    register = mains(tmp_path, *lines, crs="EPSG:4326")
    assert counts(update(register, drawn)) == expected
    assert counts(update(register, drawn)) == {name: 1 for name in expected if name == "unclear"}
    assert len(read(register, "mains")) == len(lines) + expected.get("added", 0)
    assert_index_is_right(register, "mains")


@pytest.mark.parametrize(
    ("ids", "lines", "cause"),
    [
        (["P", "P"], [line((0, 0), (1000, 0)), line((0, 50), (1000, 50))], "2 assets in service have its id"),
        (["P", "Q"], [line((0, 20), (1000, 20)), line((0, 0), (1000, 0))], "lies at another, Q"),
        (["P"], [line((0, 900), (1000, 900))], "lies 900 m away"),
        ([EL.RHO], [line((0, 9), (1000, 9))], f"'P' has a Latin P where '{EL.RHO}' has a Greek {EL.RHO}"),
        (["P"], [line((1000, 0), (1060, 0))], "another course and other ends"),
        (["P"], [line((0, 0), (1500, 0))], "only a part of P"),
    ],
)
def test_a_doubtful_id_is_reported(tmp_path, drawn, ids, lines, cause):
    (held,) = update(mains(tmp_path, *lines, code=ids), drawn)["held"]
    assert held["reason"] == "unclear"
    assert cause in held["message"]


def test_numbered_ids_inches_and_multipart_lines_with_levels(tmp_path, drawn):
    old = shapely.MultiLineString([[(*ORIGIN, 98), (ORIGIN[0] + 1000, ORIGIN[1], 88)]])
    register = mains(tmp_path, old, asset_id=[41], diameter=4.0, length=3280.84)
    update(register, drawn)
    assets, segments = read(register, "mains", "asset_id"), read(drawn, "gh_segments")
    assert assets["gh_successor"][41] == "42, 43"
    assert (assets["diameter"][[42, 43]] * 25.4).tolist() == pytest.approx(segments["gh_dn_mm"].tolist())
    assert (assets["length"][[42, 43]] * 0.3048).tolist() == pytest.approx(segments["gh_length_m"].tolist())
    assert set(assets.geom_type) == {"MultiLineString"}
    x, _, z = shapely.get_coordinates(assets.geometry[42], include_z=True).T
    assert z == pytest.approx(98 - (x - ORIGIN[0]) / 100)
    assert update(register, drawn)["counts"] == NOTHING


def test_a_size_that_a_column_cannot_hold_is_not_rounded(tmp_path, drawn):
    (held,) = update(mains(tmp_path, line((0, 0), (1000, 0)), diameter=4), drawn)["held"]
    assert "The column diameter, of type INTEGER, cannot hold" in held["message"]


def test_one_column_of_whole_labels(tmp_path, drawn):
    register = write_register(
        tmp_path / "a.gpkg", {"mains": pd.DataFrame({"size": ["PVC PN10 Ø63"], "geometry": [line((0, 0), (1000, 0))]})}
    )
    update(register, drawn)
    assert read(register, "mains")["size"].tolist()[1:] == [
        f"PE PN10 Ø{dn:g}" for dn in read(drawn, "gh_segments")["gh_dn_mm"]
    ]


def test_an_empty_register_takes_the_whole_design(tmp_path, drawn):
    cli("new", register := tmp_path / "new.gpkg", "--system", "irrigation", "--crs", "EPSG:32634")
    assert counts(update(register, drawn)) == {"added": 4}
    assert rows(register, "SELECT id, from_node, to_node FROM pipes") == [("P-1", "S", None), ("P-2", None, "H")]
    assert rows(register, "SELECT id, kind, outlets FROM nodes") == [("S", "source", None), ("H", "hydrant", 2)]
    assert update(register, drawn)["counts"] == NOTHING


def test_a_strict_register_of_curves_keyed_by_its_asset_ids(tmp_path, drawn):
    register = mains(tmp_path, line((0, 0), (1000, 0)))
    for statement in (
        "ALTER TABLE mains RENAME COLUMN fid TO asset_id",
        "ALTER TABLE mains ADD COLUMN owner TEXT NOT NULL DEFAULT 'town'",
        "ALTER TABLE mains ADD COLUMN date_retired DATETIME",
        "ALTER TABLE mains ADD COLUMN replaced_by INTEGER REFERENCES mains",
        "UPDATE gpkg_geometry_columns SET geometry_type_name = 'COMPOUNDCURVE', m = 1",
    ):
        edit(register, statement)
    before = content(register)
    update(register, drawn, date="2027-03-31")
    expected = [(1, "town", "2027-03-31T00:00:00.000Z", 2), (2, "town", None, None), (3, "town", None, None)]
    assert rows(register, "SELECT asset_id, owner, date_retired, replaced_by FROM mains") == expected
    assert update(register, drawn)["counts"] == NOTHING
    cli("update", register, "--undo")
    assert content(register) == before


def copied(tmp_path, **sizes):
    """A plain register, and a project that began as its copy."""
    nodes = [node("S", 0, 0, "source", ground_m=100, head_m=170), node("H", 300, 0, "hydrant", ground_m=100)]
    register = write_project(tmp_path / "plain.gpkg", nodes, [pipe("P", (0, 0), (300, 0), **sizes)])
    os.utime(register, (0, 0))
    return register, shutil.copy(register, tmp_path / "copy.gpkg")


def test_a_planned_pipe_gets_its_size_and_an_edit_of_that_is_kept(tmp_path):
    register, project = copied(tmp_path, material=None, dn_mm=float("nan"))
    dn = design(project, settings=QUICK).pipes["gh_dn_mm"].iloc[0]
    assert counts(update(register, project)) == {"changed": 1}
    assert rows(register, "SELECT dn_mm FROM pipes") == [(dn,)]
    edit(register, "UPDATE pipes SET dn_mm = 200")
    assert counts(update(register, project)) == {"conflicts": 1}


def test_without_a_record_a_value_is_overwritten_only_in_an_untouched_register(tmp_path):
    register, project = copied(tmp_path, material="PVC", dn_mm=110, pn_bar=10, existing=True)
    edit(project, "UPDATE pipes SET pn_bar = 16")
    design(project, settings=QUICK)
    assert counts(update(register, project, "--dry-run")) == {"changed": 1}
    edit(register, "UPDATE pipes SET pn_bar = 12.5")
    assert counts(update(register, project)) == {"conflicts": 1}


def test_an_update_that_was_undone_can_be_made_again_without_a_record(tmp_path):
    register, project = copied(tmp_path, material="PVC", dn_mm=110, pn_bar=10)
    edit(project, "UPDATE pipes SET dn_mm = 160")
    design(project, settings=QUICK)
    for _ in range(2):
        assert counts(update(register, project)) == {"added": 1, "retired": 1}
        cli("update", register, "--undo")
    edit(register, "UPDATE pipes SET dn_mm = 140")
    assert counts(update(register, project)) == {"conflicts": 1}


def test_what_the_catalogue_supposed_of_a_pipe_is_not_written_as_fact(tmp_path):
    register, project = copied(tmp_path, material=None, dn_mm=110)
    design(project, settings=QUICK)
    assert update(register, project)["counts"] == NOTHING


def test_a_register_designed_in_place_is_updated_and_its_retired_pipes_stay_out(register, study):
    options = {"config": study.with_suffix(".mapping.toml"), "dem": study.with_name("dem.tif")}
    design(register, **options, settings={"assets.replace": "AC", "irrigation.split_pipes": False})
    assert counts(update(register, register)) == {"added": 2, "retired": 2}
    assert update(register, register)["counts"] == NOTHING
    again = design(register).pipes.set_index(EL.CODE)
    assert again["gh_flow_lps"].dropna().to_dict() == {EL.A_3: 6, EL.A_4: 6, EL.A_1_1: 18, EL.A_2_1: 12}
    assert update(register, register)["counts"] == NOTHING
    cli("update", register, "--undo")
    assert read(register, PIPES)[EL.CODE].tolist() == layers()[PIPES][EL.CODE].tolist()
    assert len(read(register, TANKS)) == 1


def test_the_commands_of_the_manual(tmp_path, monkeypatch):
    write_shapefiles(tmp_path)
    write_ground(tmp_path / "dem.tif")
    register, manual = (
        write_register(tmp_path / "register.gpkg"),
        Path(__file__).parents[2] / "docs" / "guide" / "register.md",
    )
    walk = manual.read_text("utf-8").split("\n## ")[1]
    monkeypatch.chdir(tmp_path)
    before, states = content(register), {}
    for command in re.findall(r"(?m)^ *geohydro (.*)$", walk):
        cli(*shlex.split(command, comments=True))
        states[command] = content(register)
    assert [state == before for state in states.values()] == [True, True, True, False, True]
    assert EL.A_1_1 in list(states.values())[3]
