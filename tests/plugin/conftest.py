import shutil

import pytest

from qgis_plugin.build import build
from tests.plugin.desktop import ENGINE, QGIS, XVFB, Desktop
from tests.support import cli


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def new_home(tmp_path_factory):
    """Makes the folder of a fresh QGIS profile."""
    if not (QGIS and XVFB):
        pytest.skip("QGIS is not installed (Debian: qgis, python3-qgis and xvfb)")
    return lambda: tmp_path_factory.mktemp("qgis") / "ο χρήστης μου"


@pytest.fixture(scope="session")
def qgis(new_home, archive):
    """QGIS with the plugin installed from its zip, and pointed to the engine that is under test.

    One serves all the tests: each scenario starts with an empty map.
    """
    with Desktop(new_home()) as desktop:
        desktop.play("setup.install_zip", archive, ENGINE)
        yield desktop


@pytest.fixture
def folder(tmp_path):
    """Every project of these tests lies on a path with spaces and Greek letters."""
    path = tmp_path / "Μελέτη δικτύου α'"
    path.mkdir()
    return path


@pytest.fixture
def example(folder):
    cli("example", "irrigation", folder)
    return folder / "irrigation.gpkg"


@pytest.fixture
def designed_irrigation(designed_example, folder):
    shutil.copytree(designed_example("irrigation").parent, folder, dirs_exist_ok=True)
    return folder / "irrigation.gpkg"
