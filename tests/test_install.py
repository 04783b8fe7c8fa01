"""The package as a user installs it: into a clean environment, and run away from the checkout."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.support import read

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]


def call(*words, cwd):
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")}
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env=clean, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The folder of programs of a new environment."""
    folder = tmp_path_factory.mktemp("clean")
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def designs_the_example(programs, system, folder):
    call(programs / "geohydro", "example", system, ".", cwd=folder)
    assert "Total of the bill" in call(programs / "geohydro", "design", f"{system}.gpkg", cwd=folder)
    assert read(folder / f"{system}.gpkg", "pipes")["gh_dn_mm"].notna().all()


def test_a_wheel_holds_all_that_the_examples_need(programs, tmp_path):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    call(programs / "python", "-m", "pip", "install", "--no-compile", *tmp_path.glob("*.whl"), cwd=tmp_path)
    for system in ("irrigation", "sewer"):
        designs_the_example(programs, system, tmp_path)
    call(programs / "geohydro", "example", "supply", ".", cwd=tmp_path)
    call(programs / "geohydro", "design", "supply.gpkg", "--set", "supply.sizing_solves=0", cwd=tmp_path)
    call(programs / "geohydro", "report", "sewer.gpkg", "-o", "sewer.pdf", cwd=tmp_path)
    assert (tmp_path / "sewer.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_an_install_from_a_git_url_runs_the_example(programs, tmp_path):
    call(programs / "python", "-m", "pip", "uninstall", "--yes", "geohydro", cwd=tmp_path)
    call(programs / "python", "-m", "pip", "install", "--no-compile", f"git+{ROOT.as_uri()}", cwd=tmp_path)
    designs_the_example(programs, "irrigation", tmp_path)
