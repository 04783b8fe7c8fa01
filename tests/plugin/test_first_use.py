"""A new user's first hour, in order, in one fresh profile. The engine is installed for real."""

import sys

import pytest

from geohydro import __version__
from tests.plugin.desktop import Desktop
from tests.support import read

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def qgis(new_home, archive):
    with Desktop(new_home()) as desktop:
        desktop.play("setup.install_zip", archive)
        yield desktop


def test_without_an_engine_the_dock_says_so_and_nothing_runs(qgis, folder):
    assert "not installed" in qgis.play("setup.banner")
    assert "not installed" in qgis.play("setup.ask_for_example", folder)
    assert not list(folder.iterdir())


def test_an_install_with_no_suitable_python_says_what_to_get(qgis):
    outcome = qgis.play("setup.install_engine", "/bin/false")
    assert "Python 3.11 or later" in outcome["status"]
    assert "/bin/false" in outcome["details"]


def test_an_install_that_cannot_fetch_its_libraries_says_so(qgis):
    outcome = qgis.play("setup.install_engine", "", {"PIP_NO_INDEX": "1"})
    assert "could not fetch" in outcome["status"]
    assert "No matching distribution" in outcome["details"]
    assert "not installed" in outcome["banner"]


def test_a_cancelled_install_does_not_count(qgis):
    status, banner = qgis.play("setup.cancel_install")
    assert status == "Cancelled."
    assert "not installed" in banner


def test_install_the_engine_open_the_example_move_a_hydrant_and_design(qgis, folder):
    # As on Windows and macOS, where these point into QGIS and would break any other Python.
    leaks = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(folder))
    outcome = qgis.play("setup.install_engine", "", leaks, timeout=1600)
    assert (outcome["status"], outcome["banner"]) == ("The engine is installed.", ""), outcome["details"]
    shares = [share for _, share in outcome["steps"]]
    assert shares == sorted(shares) and len(set(shares)) > 10
    (record,) = (qgis.profile / "geohydro/engine").glob(
        f"lib/*/site-packages/geohydro-{__version__}.dist-info/direct_url.json"
    )
    assert '"file://' in record.read_text("utf-8") and "/geohydro_qgis/wheel/" in record.read_text("utf-8")

    path = qgis.play("drawing.move_a_hydrant", folder)
    pipes = read(path, "pipes", "id")
    assert pipes["gh_length_m"]["1-2"] == pytest.approx(pipes.length["1-2"], rel=1e-3)


def test_an_existing_install_is_used_only_if_it_is_one_and_suits(qgis, folder):
    other = folder / "geohydro"
    other.write_text("#!/bin/sh\necho geohydro 99.0.0\n", encoding="utf-8")
    other.chmod(0o755)
    assert f"version 99.0.0, and the plugin {__version__}" in qgis.play("setup.use_engine", other)
    assert "version 99.0.0" in qgis.play("setup.ask_for_example", folder)
    assert "There is no engine at" in qgis.play("setup.use_engine", folder / "gone")
    assert "does not run geohydro" in qgis.play("setup.use_engine", "/bin/true")
    assert qgis.play("setup.use_engine", sys.executable) == ""


def test_qgis_then_quits_cleanly(qgis):
    assert qgis.close() == 0
