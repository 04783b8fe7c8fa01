"""The commands and the book in Greek, and in a language that the test adds."""

import re

import pytest
from pypdf import PdfReader

from geohydro import fields
from geohydro.settings.resolve import declared
from tests.support import cli, node, pipe, read, write_project

GREEK = re.compile("[\u03ac-\u03ce]{3}")
GERMAN = """
msgid ""
msgstr "Content-Type: text/plain; charset=utf-8\\nPlural-Forms: nplurals=2; plural=(n != 1);\\n"

msgid "Calculation book"
msgstr "Berechnungsheft"

msgid "Length of pipes"
msgstr "Rohrleitungslänge"

msgid "There is no such file."
msgstr "Diese Datei gibt es nicht."

msgid "{n} page"
msgid_plural "{n} pages"
msgstr[0] "{n} Seite"
msgstr[1] "{n} Seiten"

msgid "Summary"
msgstr "Übersicht {wrong}"
"""


def book_of(path, *options):
    said = cli("report", path, "-o", path.with_suffix(".pdf"), *options)
    return said, "\n".join(page.extract_text() for page in PdfReader(path.with_suffix(".pdf")).pages)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A pumped main that is not protected, whose findings name fields, settings and commands."""
    nodes = [node("P", 0, 0, "pump", ground_m=10, suction_m=8, head_m=60), node("H", 1500, 0, "hydrant", ground_m=12)]
    path = write_project(tmp_path_factory.mktemp("book") / "p.gpkg", nodes, [pipe("M", (0, 0), (1500, 0))])
    cli("design", path, "--set", "system=irrigation", "--set", "irrigation.outlet_flow_lps=30")
    return path


def test_a_third_catalogue_changes_the_book_and_a_refusal(project, tmp_path, monkeypatch):
    (tmp_path / "de.po").write_text(GERMAN, "utf-8")
    monkeypatch.setenv("GEOHYDRO_CATALOGUES", str(tmp_path))
    monkeypatch.setenv("GEOHYDRO_LANG", "de_DE.UTF-8")
    assert "Diese Datei gibt es nicht." in cli("design", tmp_path / "none.gpkg", status=2)
    said, book = book_of(project)
    assert re.search(r"\d+ Seiten", said)
    assert "Berechnungsheft" in book
    assert re.search(r"Rohrleitungslänge\s+1\.?500", book), "a figure that was stored before the language was added"
    assert "Summary" in book, "a translation with a wrong placeholder gives way to the English"


def test_the_book_shows_no_command_key_or_field_name(project):
    assert "`geohydro transient`" in " ".join(read(project, "gh_findings")["message"])
    _, book = book_of(project)
    inputs = {field.name for name in ("pipes", "nodes") for field in fields.table(name, "irrigation").fields}
    typed = {key for key, _, _ in declared() if "." in key} | {name for name in inputs if "_" in name}
    assert "“Transient analysis”" in " ".join(book.split())
    assert "geohydro transient" not in book
    assert [name for name in typed if re.search(rf"\b{re.escape(name)}\b", book)] == []


def test_refusals_and_summaries_speak_greek_and_the_stored_columns_do_not_change(project, tmp_path, monkeypatch):
    monkeypatch.setenv("GEOHYDRO_LANG", "el")
    said = cli("design", project, "-o", tmp_path / "copy.gpkg")
    refused = cli("design", project, "--set", "network.snap_m=-1", status=2)
    assert all(GREEK.search(line) for line in refused.splitlines())
    assert GREEK.search(said)
    assert not re.search(r"\b(the|of|and|is|Findings|Designed)\b", said.replace(str(tmp_path), ""))
    for table in ("gh_findings", "gh_summary", "gh_quantities"):
        assert read(tmp_path / "copy.gpkg", table).equals(read(project, table))
