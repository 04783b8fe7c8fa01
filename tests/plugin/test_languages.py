"""The real QGIS in English, in Greek and in a language that only a catalogue knows."""

import re

import pytest

from geohydro.readers import in_qgis
from geohydro.stored_messages import worded
from qgis_plugin.build import build
from tests.plugin import projects
from tests.plugin.desktop import ENGINE, Desktop
from tests.support import cli, read

pytestmark = pytest.mark.slow

GERMAN = """
msgid ""
msgstr "Language: de\\nContent-Type: text/plain; charset=utf-8\\n"

msgctxt "name of this language"
msgid "English"
msgstr "Deutsch"

msgctxt "button"
msgid "Design"
msgstr "Bemessen"

msgid "Calculation book"
msgstr "Prüfbericht"
"""
UNKNOWN_MATERIAL = {"a": {"material": "bamboo"}}
KEY = re.compile(r"[a-z]_[a-z]|`|geohydro |--[a-z]")


@pytest.fixture(scope="module")
def greek_qgis(new_home, archive):
    with Desktop(new_home(), "el_GR") as desktop:
        desktop.play("setup.install_zip", archive, ENGINE)
        yield desktop


@pytest.fixture
def short_of_pressure(folder):
    path = projects.two_hydrants(
        folder / "p.gpkg", far={"ground_m": 80}, first_pipe={"material": "PE", "dn_mm": 160.0, "pn_bar": 10.0}
    )
    cli("design", path)
    return path


def test_a_greek_qgis_gets_greek_words_and_decimal_commas(greek_qgis, designed_irrigation):
    seen = greek_qgis.play("looks.in_greek", designed_irrigation)
    total = read(designed_irrigation, "gh_summary", "key").loc["total_eur"]
    assert (seen["button"], seen["layer"], seen["heading"]) == ("Επίλυση", "Κόμβοι", "Πίεση (m)")
    assert "Υδροληψία" in seen["kinds"] and "1 – 1,5 m/s" in seen["velocities"]
    assert seen["total"] == [total["label_el"], f"{total['value']:,.0f}".replace(",", ".")]
    assert seen["findings"][0].endswith(worded(read(designed_irrigation, "gh_findings"), "message", in_qgis("el"))[0])
    assert seen["setting"] == "0,1"


@pytest.mark.parametrize(("table", "column"), [("gh_quantities", "description"), ("gh_rules", "title")])
def test_a_table_shows_its_messages_in_the_plugins_language(greek_qgis, designed_irrigation, table, column):
    cells, hidden = greek_qgis.play("languages.attribute_table", designed_irrigation, table, column)
    assert cells == worded(read(designed_irrigation, table), column, in_qgis("el"))
    assert set(hidden) == {f"{column}_el", f"{column}_json"}


def test_a_finding_and_a_refusal_show_labels_and_no_key(qgis, short_of_pressure):
    assert "accepted_deficit_m" in read(short_of_pressure, "gh_findings")["message"][0]
    findings, problems = qgis.play("languages.findings_then_refusal", short_of_pressure, UNKNOWN_MATERIAL)
    assert "“Accepted" in findings[0]
    assert problems[0].startswith("Pipes · a · Material: ") and "“Bore”" in problems[0]
    assert not KEY.search(" ".join(findings + problems))


def test_a_refusal_arrives_in_greek_with_the_label_of_its_field(greek_qgis, short_of_pressure):
    _, problems = greek_qgis.play("languages.findings_then_refusal", short_of_pressure, UNKNOWN_MATERIAL)
    assert problems[0].startswith("Αγωγοί · a · Υλικό: ") and "«Εσωτερική διάμετρος»" in problems[0]
    assert not KEY.search(problems[0])


def test_a_third_catalogue_changes_the_dock_with_no_change_of_code(
    new_home, designed_irrigation, tmp_path, monkeypatch
):
    (tmp_path / "de.po").write_text(GERMAN, encoding="utf-8")
    monkeypatch.setenv("GEOHYDRO_CATALOGUES", str(tmp_path))
    with Desktop(new_home(), "de_AT") as qgis:
        qgis.play("setup.install_zip", build(tmp_path), ENGINE)
        seen = qgis.play("languages.dock_words", designed_irrigation)
    assert (seen["buttons"]["design"], seen["buttons"]["check"]) == ("Bemessen", "Check")
    assert (seen["reports"]["pdf_de"], seen["reports"]["pdf_en"]) == ("Prüfbericht, PDF", "Prüfbericht, PDF (English)")
    assert "Deutsch" in seen["preferences"]
    names, default = seen["processing"]
    assert (names[0], names[2], default) == ("English", "Deutsch", 2)
    total = read(designed_irrigation, "gh_summary", "key").loc["total_eur"]
    assert seen["total"] == [total["label"], f"{total['value']:,.0f}".replace(",", ".")]
    # The project was designed without this language, so its English styles serve.
    assert seen["layer"] == "Nodes" and "velocity" in seen["themes"]
