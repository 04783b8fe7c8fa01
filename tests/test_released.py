"""Projects that earlier releases stored open, report and design again."""

import shutil
from pathlib import Path

import ezdxf
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

import geohydro
from geohydro.project.file import design_state
from tests.support import cli, dump, read

RELEASED = Path(__file__).parent / "released"
PROJECTS = sorted(RELEASED.glob("*/*.gpkg"))
DESIGN = ["id", "gh_material", "gh_dn_mm", "gh_pn_bar", "gh_length_m", "gh_flow_lps", "gh_velocity_ms"]


@pytest.fixture(params=PROJECTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def project(request, tmp_path):
    for file in request.param.parent.glob(f"{request.param.stem}*"):
        shutil.copyfile(file, tmp_path / file.name)
    return tmp_path / request.param.name


def drawn(project, layer):
    rows = read(project, layer)
    return rows[[column for column in rows if not column.startswith("gh_")]]


def test_each_format_has_a_project_of_each_system():
    assert {(path.parent.name, path.stem) for path in PROJECTS} == {
        ("format-1", system) for system in ("irrigation", "supply", "sewer")
    }


def test_a_stored_design_is_reported_and_exported_as_it_stands(project):
    before, total = dump(project), read(project, "gh_quantities")["amount_eur"].sum()
    assert design_state(project) == "current"
    assert geohydro.check(project) == []
    for suffix in (".pdf", ".xlsx", ".dxf"):
        cli("report", project, "-o", project.with_suffix(suffix))
    cli("export", project, "-o", project.with_suffix(".inp"))

    book = " ".join(page.extract_text() for page in PdfReader(project.with_suffix(".pdf")).pages)
    assert f"{total:,.0f}" in book.replace("\u202f", ",").replace("\xa0", ",")
    assert "nan" not in book.split()
    assert len(openpyxl.load_workbook(project.with_suffix(".xlsx"), read_only=True).sheetnames) > 5
    assert len(ezdxf.readfile(project.with_suffix(".dxf")).modelspace()) > len(read(project, "gh_segments"))
    assert dump(project) == before


def test_only_a_setting_that_the_design_read_makes_it_stale(project):
    cli("settings", project, "--set", "report.title=Again")
    assert design_state(project) == "current"
    cli("settings", project, "--set", "network.snap_m=0.4")
    assert design_state(project) == "stale"


def test_a_stored_project_keeps_its_design(project):
    segments, heads = read(project, "gh_segments"), read(project, "gh_junctions", "id")["gh_head_m"]
    layers = {layer: drawn(project, layer) for layer in ("pipes", "nodes")}
    cli("design", project)

    same = DESIGN + (["gh_invert_up_m", "gh_invert_down_m"] if project.stem == "sewer" else [])
    pd.testing.assert_frame_equal(read(project, "gh_segments")[same], segments[same], atol=1e-6)
    pd.testing.assert_series_equal(read(project, "gh_junctions", "id")["gh_head_m"], heads, atol=1e-6)
    for layer, rows in layers.items():
        pd.testing.assert_frame_equal(drawn(project, layer), rows)
    cli("report", project, "-o", project.with_suffix(".xlsx"))
