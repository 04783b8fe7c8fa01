"""The zip, against the rules of the QGIS plugin repository."""

import ast
import configparser
import gettext
import io
import sys
import zipfile
from datetime import date
from pathlib import PurePosixPath

import pytest

from geohydro import __version__
from geohydro.locale import languages
from qgis_plugin import build


@pytest.fixture(scope="module")
def files(archive):
    with zipfile.ZipFile(archive) as opened:
        return {PurePosixPath(name): opened.read(name) for name in opened.namelist()}


def test_it_holds_one_folder_of_text_and_the_engines_pure_wheel(archive, files):
    assert archive.stat().st_size < 25e6
    assert {path.parts[0] for path in files} == {"geohydro_qgis"}
    catalogues = {f"locale/{language}.mo" for language in languages()[1:]}
    others = {str(path.relative_to("geohydro_qgis")) for path in files if path.suffix != ".py"}
    assert others == {
        "LICENSE",
        "icon.svg",
        "metadata.txt",
        f"wheel/geohydro-{__version__}-py3-none-any.whl",
        *catalogues,
    }
    assert PurePosixPath("geohydro_qgis/build.py") not in files
    (wheel,) = (zipfile.ZipFile(io.BytesIO(content)) for path, content in files.items() if path.suffix == ".whl")
    assert "geohydro/resources/studies/irrigation/sizing.csv" in wheel.namelist()
    assert not [name for name in wheel.namelist() if name.endswith((".so", ".pyd", ".dll", ".pyc", ".nbi", ".nbc"))]


def test_its_metadata_is_complete_but_for_what_the_owner_supplies(files):
    metadata = configparser.ConfigParser()
    metadata.read_string(files[PurePosixPath("geohydro_qgis/metadata.txt")].decode())
    general = metadata["general"]
    assert all(general[key] for key in ("name", "description", "about", "icon"))
    assert (general["version"], general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == (
        __version__,
        "3.22",
        "4.99",
    )
    assert all(key in general for key in build.OWNERS_KEYS)


def test_a_release_is_built_only_once_the_owner_has_supplied_the_addresses(tmp_path, monkeypatch):
    metadata = build.metadata()
    metadata["general"].update(author="A. Author", email="", tracker="")
    monkeypatch.setattr(build, "metadata", lambda: metadata)
    monkeypatch.setattr(sys, "argv", ["build", str(tmp_path), "--release"])
    with pytest.raises(SystemExit, match=r"fill in email, .*tracker"):
        build.main()
    assert not list(tmp_path.iterdir())


def test_a_catalogue_compiles_to_the_same_bytes_whenever_it_is_built(files):
    headers = gettext.GNUTranslations(io.BytesIO(files[PurePosixPath("geohydro_qgis/locale/el.mo")])).info()
    assert str(date.today().year) not in str(headers)


def test_its_code_suits_python_3_7_and_needs_only_what_qgis_ships(files):
    imported = set()
    for path, content in files.items():
        if path.suffix == ".py":
            for node in ast.walk(ast.parse(content, feature_version=(3, 7))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "osgeo"}
