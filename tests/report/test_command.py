import json
import sqlite3
from contextlib import closing

import pytest

from geohydro.project import geopackage
from tests.greek import EL
from tests.report.books import TOWN, cells, designed, drawing, fork, pages, report, texts, town
from tests.sewer.towns import pumped, street
from tests.support import cli, dump, node, pipe

SUFFIXES = [".pdf", ".xlsx", ".dxf"]
NODES, PIPES = ("=1+1", "#x$", r"\P", "$a_b$"), ("%%d^J{x}", "<r>&</r>", r'@"*\U+0041')
TITLE = f'#panic("x") *{EL.Project}* &A <b>'


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return designed(
        tmp_path_factory.mktemp(EL.Projects),
        *fork(NODES, PIPES),
        {"irrigation.split_pipes": False, "report.title": TITLE},
    )


def test_text_comes_out_as_typed_in_the_book(awkward):
    book = pages(report(awkward, ".pdf"))
    words = set(" ".join(book).split())
    assert {*NODES, *PIPES} <= words
    assert TITLE in book[0]
    assert all(name in book[3] for name in NODES)
    assert any("Cost against head at =1+1" in text for text in book)


def test_text_comes_out_as_typed_in_the_workbook(awkward):
    found = cells(report(awkward, ".xlsx"))
    assert {*NODES, *PIPES, TITLE} <= {cell.value for cell in found if cell.data_type == "s"}
    assert all(cell.value.startswith(("=SUM(", "=E", "=IF(")) for cell in found if cell.data_type == "f")


def test_text_comes_out_as_typed_in_the_drawings(awkward):
    document = drawing(report(awkward, ".dxf"))
    assert set(texts(document, "NODE_LABELS")) == set(NODES)
    assert set(PIPES) <= set(texts(document, "PIPE_LABELS"))
    assert TITLE in texts(document, "TITLES")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_stale_design_is_refused_and_an_earlier_report_kept(tmp_path, suffix):
    project, target = designed(tmp_path, *fork()), tmp_path / f"out{suffix}"
    target.write_text("signed", "utf-8")
    with geopackage.transaction(project) as db:
        db.execute("UPDATE nodes SET ground_m = 90 WHERE id = 'H1'")
    assert "changed after the last design" in cli("report", project, "-o", target, status=2)
    assert target.read_text("utf-8") == "signed"
    assert {path.name for path in tmp_path.iterdir()} == {project.name, target.name}


def test_refusals_name_their_remedy(awkward, tmp_path):
    out = tmp_path / "out.xlsx"
    assert ".pdf, .xlsx or .dxf" in cli("report", awkward, "-o", tmp_path / "out.docx", status=2)
    assert "hydraulics.friction" in cli("report", awkward, "-o", out, "--set", "hydraulics.friction=chen", status=2)
    cli("new", tmp_path / "new.gpkg", "--system", "sewer", "--crs", "EPSG:2100")
    assert "no design yet" in cli("report", tmp_path / "new.gpkg", "-o", out, status=2)
    out.mkdir()
    assert "cannot be written" in cli("report", awkward, "-o", out, status=2)


def test_the_title_block_is_given_without_changing_the_project(awkward, tmp_path):
    before = dump(awkward)
    said = cli(
        "report", awkward, "-o", tmp_path / "T.XLSX", "--lang", "el", "--set", f"report.client={EL.CLIENT}", "--json"
    )
    result = json.loads(said.splitlines()[-1])
    assert (result["event"], result["output"]) == ("result", str(tmp_path / "T.XLSX"))
    assert {EL.Client, EL.CLIENT} <= {cell.value for cell in cells(tmp_path / "T.XLSX")}
    assert dump(awkward) == before


def _two_networks():
    nodes, pipes = fork()
    nodes += [
        node("S2", 0, 900, "source", ground_m=80.0, head_m=85.0),
        node("B", 30, 900, "booster", ground_m=79.0, head_m=50.0),
    ]
    nodes += [node("水" * 60, 30.6, 900, "hydrant", ground_m=79.0)]
    return nodes, [
        *pipes,
        pipe("a\nb", (0, 900), (30, 900)),
        pipe("Q", (30, 900), (30.6, 900)),
        pipe("shut", (900, 100), (450, 350), status="closed"),
    ]


def _existing():
    nodes, pipes = fork(outlets=1)
    return nodes, [{**each, "material": "AC", "dn_mm": 150, "existing": True} for each in pipes]


def _lift():
    nodes, pipes = street(top={"suction_m": 15.0})
    return [{**nodes[0], "kind": "pump_station"}, nodes[1]], pipes


SEWER = {"system": "sewer"}
UNUSUAL = {
    "two networks, a booster, a closed pipe and long ids": (_two_networks(), {}, "el"),
    "an audit of existing pipes": (
        _existing(),
        {"surge.method": "michaud", "hydraulics.friction": "hazen-williams"},
        "en",
    ),
    "a town that runs dry": (
        town(material=None, dn_mm=None, pn_bar=None, inner_mm=40, roughness_mm=0.1),
        {**TOWN, "supply.peak_hour_factor": 2.0},
        "el",
    ),
    "one sewer": (street(), {**SEWER, "sewer.friction": "colebrook", "sewer.infiltration_lps_km": 0.3}, "el"),
    "one rising main": (pumped(), {**SEWER, "station.local_losses": "fittings", "station.stop_s": 20}, "en"),
    "a lift station": (_lift(), {**SEWER, "sewer.varying_n": True}, "en"),
}


@pytest.mark.parametrize("case", UNUSUAL)
def test_unusual_projects_get_all_three_with_no_empty_figure(tmp_path, case):
    network, settings, language = UNUSUAL[case]
    project = designed(tmp_path, *network, settings)
    words = " ".join(pages(report(project, ".pdf", language))).split()
    words += [str(cell.value) for cell in cells(report(project, ".xlsx", language)) if cell.value is not None]
    document = drawing(report(project, ".dxf", language))
    words += [
        word for layer in ("SECTION_TEXT", "PIPE_LABELS") for text in texts(document, layer) for word in text.split()
    ]
    assert not {"nan", "None", "inf", "<NA>", "Ønan"} & {word.strip(".,") for word in words}
    with closing(sqlite3.connect(project)) as db:
        assert {name for (name,) in db.execute("SELECT id FROM gh_segments")} <= set(words)
