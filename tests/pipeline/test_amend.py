"""A later command replaces its own results, and nothing else."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from geohydro import InputError, resources
from geohydro.findings import Rule
from geohydro.locale import Text
from geohydro.pipeline.later_results import Amendment, amend, read_design_for, written_by
from geohydro.project.file import read_design
from geohydro.results import Figure
from tests.support import ORIGIN, cli, dump, node, pipe, read, write_project

WORDS = Text("Words")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    nodes = [node("S", 0, 0, "source", head_m=100, ground_m=50), node("H", 500, 0, "hydrant", ground_m=50)]
    path = write_project(tmp_path_factory.mktemp("amend") / "a.gpkg", nodes, [pipe("P", (0, 0), (500, 0))])
    cli("design", path)
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "a.gpkg")


def amendment(name, **tables):
    found = Rule(name, "error", "", WORDS, WORDS).at("nodes", ["H"], ORIGIN[None])
    return Amendment(tables, [found], [Figure(name, WORDS, 1.0)])


def add(command, path, amendment, **given):
    return amend(command, read_design_for(command, path, given), amendment)


def content(path):
    return [line for line in dump(path) if "gpkg_contents" not in line]


def test_an_empty_amendment_undoes_a_full_one(path):
    before = content(path)
    curves = pd.DataFrame({"source": ["S"], "head_m": [90.0]})
    share = pd.DataFrame({"gh_reliability": [0.5]}, ["H"])
    add("reliability", path, amendment("mine", gh_junctions=share, gh_reliability_curves=curves))
    nodes = read(path, "nodes", "id")
    assert nodes["gh_reliability"]["H"] == 0.5 and np.isnan(nodes["gh_reliability"]["S"])
    assert nodes["gh_status"]["H"] == "error"
    assert read(path, "gh_reliability_curves")["head_m"].tolist() == [90]
    assert read(path, "gh_findings").geometry[0].coords[0] == tuple(ORIGIN)

    add("reliability", path, Amendment())
    assert [line for line in content(path) if "sqlite_sequence" not in line] == [
        line for line in before if "sqlite_sequence" not in line
    ]


def test_commands_keep_each_others_results_even_when_they_overlap(path):
    slow = read_design_for("transient", path, {})
    add("reliability", path, amendment("first"), reliability={"seed": 5})
    add("reliability", path, amendment("second"))
    amend("transient", slow, amendment("other"))
    design = read_design(path)
    assert design.project.setup.settings.reliability.seed == 5
    for command, name in (("reliability", "second"), ("transient", "other")):
        own = written_by(command, design.tables)
        assert [*own["gh_findings"]["rule"], *own["gh_rules"]["rule"], *own["gh_summary"]["key"]] == [name] * 3


def test_a_new_design_leaves_nothing_stale(path):
    cli("reliability", path, "--draws", 10)
    cli("design", path)
    assert read(path, "nodes")["gh_reliability"].isna().all() and read(path, "gh_reliability_curves").empty
    assert all(rows.empty for rows in written_by("reliability", read_design(path).tables).values())


@pytest.mark.parametrize(
    "setting", ["hydraulics.friction=chen", "irrigation.probability=0.3", "system=supply", "catalogue={}"]
)
def test_a_setting_that_the_design_read_is_refused(path, setting):
    catalogue = path.with_name("pipes.csv")
    pd.read_csv(resources.FOLDER / "catalogue.csv").head(9).to_csv(catalogue, index=False)
    before = dump(path)
    said = cli("reliability", path, "--set", setting.format(catalogue.as_posix()), status=2)
    assert f"another value of the setting {setting.partition('=')[0]}." in said
    assert dump(path) == before


def test_one_settings_file_serves_the_design_and_the_command_until_its_catalogue_changes(path):
    pipes, config = pd.read_csv(resources.FOLDER / "catalogue.csv"), path.with_name("all.toml")
    pipes.to_csv(path.with_name("pipes.csv"), index=False)
    config.write_text('catalogue = "pipes.csv"\n[hydraulics]\nfriction = "chen"\n[reliability]\ndraws = 20\n', "utf-8")
    cli("design", path, "--config", config)
    cli("reliability", path, "--config", config)
    pipes.assign(roughness_mm=1.0).to_csv(path.with_name("pipes.csv"), index=False)
    assert "setting catalogue" in cli("reliability", path, "--config", config, status=2)


@pytest.mark.parametrize("designed_again", [False, True])
def test_an_edit_during_the_run_is_refused(path, designed_again):
    design = read_design_for("reliability", path, {})
    if designed_again:
        cli("design", path, "--set", "irrigation.outlet_flow_lps=9")
    else:
        with closing(sqlite3.connect(path)) as db, db:
            db.execute("UPDATE gh_catalogue SET roughness_mm = 1")
    before = dump(path)
    with pytest.raises(InputError):
        amend("reliability", design, amendment("late"))
    assert dump(path) == before


def test_a_command_cannot_write_over_the_design(path):
    with pytest.raises(KeyError, match="gh_head_m"):
        add("reliability", path, Amendment({"gh_junctions": pd.DataFrame({"gh_head_m": [1.0]}, ["H"])}))
