"""A project of format 1 under a made-up format 2, whose step stores a setting and leaves a note."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from geohydro.locale import Text
from geohydro.project import geopackage, migrations, stored_settings
from geohydro.project.file import design_state, read_design
from tests.support import cli, dump, read, sets

FORMAT_1 = Path(__file__).parents[1] / "released" / "format-1"
NOTE = "The made-up step set network.gap_m to 0.75."


def store_gap(db):
    db.execute("UPDATE gh_settings SET value = '0.75' WHERE key = 'network.gap_m'")
    return Text("The made-up step set {setting.network.gap_m} to {gap:g}.", gap=0.75)


def halve_gap(db):
    db.execute("UPDATE gh_settings SET value = value / 2 WHERE key = 'network.gap_m'")


def rename_snap(db):
    db.execute("UPDATE gh_settings SET key = 'network.snap_m' WHERE key = 'network.old_snap_m'")


def fail(db):
    db.execute("DELETE FROM gh_segments")
    db.execute("UPDATE no_such_table SET value = 1")


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


def stored(path, table):
    return dict(sql(path, f"SELECT key, value FROM {table}"))


@pytest.fixture
def project(tmp_path):
    for file in FORMAT_1.glob("supply*"):
        shutil.copyfile(file, tmp_path / file.name)
    return tmp_path / "supply.gpkg"


@pytest.fixture
def release(monkeypatch):
    """Makes this a later release, which has the given steps."""

    def with_steps(*steps):
        monkeypatch.setattr(migrations, "STEPS", list(steps))
        monkeypatch.setattr(stored_settings, "FORMAT_VERSION", len(steps) + 1)

    return with_steps


def migrate_file(path):
    with geopackage.transaction(path) as db:
        migrations.migrate(db)


def test_every_earlier_format_has_a_step():
    assert len(migrations.STEPS) == stored_settings.FORMAT_VERSION - 1


def test_commands_that_read_see_the_migrated_project_and_leave_the_file_alone(project, release):
    release(store_gap)
    before = project.read_bytes()
    assert NOTE in cli("check", project)
    assert "network.gap_m = 0.75" in cli("settings", project)
    cli("report", project, "-o", project.with_suffix(".xlsx"))
    cli("export", project, "-o", project.with_suffix(".inp"))
    design = read_design(project)
    assert (design.meta["format_version"], design.project.setup.settings.network.gap_m) == ("2", 0.75)
    assert project.read_bytes() == before


def test_a_design_stores_the_migration_and_its_note(project, release):
    release(store_gap)
    assert NOTE in cli("design", project, *sets({"supply.sizing_solves": 0}))
    assert stored(project, "gh_meta")["format_version"] == "2"
    assert stored(project, "gh_settings")["network.gap_m"] == "0.75"
    assert read(project, "gh_findings", "rule").loc["migrated", "message"] == NOTE
    assert design_state(project) == "current"
    assert NOTE not in cli("check", project)


def test_a_step_runs_once_and_its_note_waits_for_the_next_design(project, release):
    release(store_gap)
    cli("settings", project, *sets({"network.gap_m": 2}))
    assert stored(project, "gh_meta")["format_version"] == "2"
    assert "network.gap_m = 2.0" in cli("settings", project)
    assert design_state(project) == "stale"
    assert NOTE in cli("check", project)


def test_a_current_design_keeps_its_fingerprint_through_two_releases(project, release):
    fingerprint = read_design(project).project.fingerprint
    steps = [store_gap, halve_gap]
    for count in (1, 2):
        release(*steps[:count])
        migrate_file(project)
        assert stored(project, "gh_meta")["format_version"] == str(count + 1)
        assert read_design(project).project.fingerprint == fingerprint
    sql(project, "UPDATE gh_settings SET value = '9.0' WHERE key = 'network.gap_m'")
    assert design_state(project) == "stale"


def test_a_stale_design_stays_stale_even_if_a_step_undoes_the_edit(project, release):
    sql(project, "UPDATE gh_settings SET key = 'network.old_snap_m' WHERE key = 'network.snap_m'")
    release(rename_snap, lambda db: None)
    assert "network.snap_m" in cli("settings", project)
    assert design_state(project) == "stale"
    migrate_file(project)
    assert stored(project, "gh_meta")["format_version"] == "3"
    assert design_state(project) == "stale"


@pytest.mark.parametrize("command", [["check"], ["design"], ["settings", "--set", "network.snap_m=0.2"]])
def test_a_failing_step_leaves_the_file_as_it_was(project, release, command):
    release(store_gap, fail)
    before = dump(project)
    assert "the file is as it was" in cli(command[0], project, *command[1:], status=2)
    assert dump(project) == before


def test_a_refused_write_takes_its_migration_back(project, release):
    release(store_gap)
    before = dump(project)
    assert "cannot be -1" in cli("settings", project, *sets({"network.snap_m": -1}), status=2)
    assert dump(project) == before


def test_a_later_format_is_still_refused(project, release):
    release(store_gap)
    sql(project, "UPDATE gh_meta SET value = '3' WHERE key = 'format_version'")
    assert "has format 3; this geohydro reads 2" in cli("check", project, status=2)
