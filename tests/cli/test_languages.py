"""The command line in the language of `GEOHYDRO_LANG`."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from geohydro.cli.problems import grouped
from geohydro.errors import Problem
from geohydro.locale import Reader, current_reader, reading, tr
from geohydro.network.connection import listed
from geohydro.pipeline import batch
from tests.support import cli, node, pipe, read, write_project

GREEK = re.compile("[\u03b1-\u03c9]{3}")


@pytest.fixture
def project(tmp_path):
    nodes = [node("S", 0, 0, "source", ground_m=10, head_m=70), node("H", 1500, 0, ground_m=5, demand_lps=12)]
    return write_project(tmp_path / "net.gpkg", nodes, [pipe("P", (0, 0), (1500, 0))])


def design(project, *words):
    return cli("design", project, "--set", "system=irrigation", *words)


def test_a_summary_has_greek_words_and_numbers_and_the_same_design(project, monkeypatch):
    english, results = design(project), read(project, "gh_segments")
    monkeypatch.setenv("GEOHYDRO_LANG", "el_GR.UTF-8")
    greek = design(project)
    assert "1,500" in english and not GREEK.search(english)
    assert "1.500" in greek and GREEK.search(greek)
    assert not re.search(r"\b(Designed|Length|Installed|Findings|errors?|warnings?|notes?|at)\b", greek)
    assert read(project, "gh_segments").equals(results)


def test_json_keeps_its_keys_and_steps(project, monkeypatch):
    english = design(project, "--json")
    monkeypatch.setenv("GEOHYDRO_LANG", "el")
    assert design(project, "--json") == english


def test_an_unknown_language_gives_english_and_the_list(monkeypatch):
    monkeypatch.setenv("GEOHYDRO_LANG", "xx")
    note, heading, *_ = cli("check", "absent.gpkg", status=2).splitlines()
    assert "'xx'" in note and "en, el" in note and heading.startswith("Refused")


def test_the_language_of_a_report_wins_for_that_command_alone(monkeypatch):
    words = ("report", "absent.gpkg", "-o", "book.txt")
    assert GREEK.search(cli(*words, "--lang", "el", status=2))
    assert current_reader() == Reader("en")
    assert "en, el" in cli(*words, "--lang", "xx", status=2)
    monkeypatch.setenv("GEOHYDRO_LANG", "el")
    assert GREEK.search(cli(*words, status=2))
    assert not GREEK.search(cli(*words, "--lang", "en", status=2))


def test_qgis_is_told_of_a_button_and_a_terminal_of_a_command(tmp_path, monkeypatch):
    words = ("--system", "sewer", "--crs", "EPSG:2100")
    assert "`geohydro design`" in cli("new", tmp_path / "a.gpkg", *words)
    monkeypatch.setenv("GEOHYDRO_INTERFACE", "qgis")
    assert "“Design”" in cli("new", tmp_path / "b.gpkg", *words)


def test_a_child_process_speaks_the_language_of_its_task():
    with reading(Reader("el")):
        greek = batch.Task(Path("absent.gpkg"), {})
    results = batch.run_all([greek, batch.Task(Path("absent.gpkg"), {})])
    assert [bool(GREEK.search(result.problems[0].message)) for result in results] == [True, False]


def test_help_is_translated_without_the_calculations():
    probe = (
        "import json, sys; from geohydro.cli import app; "
        "print(json.dumps([[one.help for one in app.registered_commands], list(sys.modules)]))"
    )
    done = subprocess.run([sys.executable, "-c", probe], capture_output=True, env=os.environ | {"GEOHYDRO_LANG": "el"})
    helps, modules = json.loads(done.stdout)
    assert helps and all(map(GREEK.search, helps))
    assert not {"numpy", "pandas", "pydantic"} & set(modules)


@pytest.mark.parametrize("language", ["en", "el"])
def test_problems_that_differ_in_lists_and_numbers_are_one_kind(language):
    with reading(Reader(language)):
        lists = [listed(f"P{number}" for number in range(count)) for count in (2, 3, 40, 2000)]
        messages = [
            tr("Each of {assets} lies within {metres:g} m of it.", assets=names, metres=0.5 + len(names))
            for names in lists
        ]
        problems = [Problem(message, "") for message in [*messages, tr("The layer is gone.")]]
        kinds = [line for line in grouped(problems) if line.startswith("- ")]
    assert len(kinds) == 2 and kinds[0].startswith("- 4 ")
