"""Messages in each language and for each reader, and the catalogue that holds the Greek."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest
from babel.messages.catalog import Catalog

from geohydro.locale import Reader, Text, joined, languages, reading, tr
from geohydro.locale.catalogues import FOLDER, language_named
from geohydro.readers import in_qgis, of_book
from geohydro.stored_messages import message_columns, worded
from tools import catalogues
from tools.message_checks import source_faults, translation_faults

ADVICE = Text("Give `{field.inner_mm}`, set {setting.network.snap_m} and run `{action.transient}`.")


def test_every_message_can_be_translated_and_names_things_by_reference():
    assert list(source_faults()) == []


def test_the_greek_catalogue_has_every_message_with_its_placeholders():
    assert list(translation_faults(catalogues.template(), catalogues.read(FOLDER / "el.po"))) == []


def test_the_catalogues_hold_no_message_that_is_gone(tmp_path):
    for file in FOLDER.glob("*.po"):
        catalogues.update(shutil.copyfile(file, tmp_path / file.name), catalogues.template())
        assert (tmp_path / file.name).read_text("utf-8") == file.read_text("utf-8"), "run `make catalogues`"


@pytest.mark.parametrize(
    ("translation", "fault"),
    [
        ("", "not translated"),
        ("{value:.1f} at {node}", "other placeholders"),
        ("{value:.2f}", "other placeholders"),
        ("{value:.2f} at {knot}", "other placeholders"),
        ("{value:.2f} at {node", "other placeholders"),
    ],
)
def test_a_missing_entry_or_a_wrong_placeholder_is_found(translation, fault):
    messages, catalogue = Catalog(), Catalog()
    messages.add("{value:.2f} m at {node}")
    catalogue.add("{value:.2f} m at {node}", translation)
    assert [found.startswith(fault) for found in translation_faults(messages, catalogue)] == [True]


@pytest.mark.skipif(not (catalogues.ROOT / ".git").exists(), reason="not a git checkout")
def test_the_source_holds_greek_words_only_where_import_recognises_them():
    listed = subprocess.run(["git", "ls-files", "geohydro", "qgis_plugin"], cwd=catalogues.ROOT, capture_output=True)
    files = [catalogues.ROOT / name for name in listed.stdout.decode().splitlines() if name.endswith(".py")]
    with_greek = [file for file in files if re.search("[\u03ac-\u03ce]{3}", file.read_text("utf-8"))]
    readers = ("exchange/gis/", "project/tabular/", "project/derived_fields", "project/mapping", "spelling")
    assert [file for file in with_greek if not any(place in file.as_posix() for place in readers)] == []


def test_each_reader_gets_its_own_names():
    assert ADVICE.en == "Give `inner_mm`, set network.snap_m and run `geohydro transient`."
    assert re.fullmatch("Give “Bore”, set “[^.]+” and run “[^“]+”.", ADVICE.say(in_qgis("en")))
    assert re.fullmatch("Give “Bore”, set “[^.]+” and run “Transient analysis”.", ADVICE.say(of_book("en")))


def test_a_field_may_be_that_of_one_system():
    level = Text("{field.sewer.head_m}")
    assert (level.en, level.say(of_book("en"))) == ("head_m", "“Water level”")


def test_numbers_take_the_marks_of_the_language_and_texts_stay_as_they_are():
    words = Text("{cost:,.2f} {id}", cost=1234.5, id="K1.2 {cost}")
    assert (words.en, words.say("el")) == ("1,234.50 K1.2 {cost}", "1.234,50 K1.2 {cost}")


def test_a_count_chooses_the_form():
    assert [tr("{n} page", "{n} pages", n=n) for n in (0, 1, 2)] == ["0 pages", "1 page", "2 pages"]
    with reading(Reader("el")):
        assert len({tr("{n} page", "{n} pages", n=n)[2:] for n in (1, 2, 5)} - {"page", "pages"}) == 2


@pytest.mark.parametrize(("locale", "language"), [("el", "el"), ("el_GR.UTF-8", "el"), ("EN-gb", "en"), ("xx", None)])
def test_a_locale_finds_its_language(locale, language):
    assert language_named(locale) == language
    assert languages()[:2] == ["en", "el"]


def test_a_stored_message_is_read_as_it_would_have_been_said():
    words = joined([ADVICE, Text("{n} page", "{n} pages", n=3), Text("{value:.1f}", value=2.25)])
    rows = pd.DataFrame(message_columns("message", [words]))
    assert (rows["message"][0], rows["message_el"][0]) == (words.en, words.say("el"))
    for reader in (of_book("en"), of_book("el"), in_qgis("el")):
        assert worded(rows, "message", reader) == [words.say(reader)]


@pytest.mark.parametrize("data", [None, "{", json.dumps({"message": "{lost}", "values": {}})])
def test_a_stored_message_without_its_data_keeps_its_stored_words(data):
    rows = pd.DataFrame({"message": ["Old {words}."], "message_el": ["Stored Greek."], "message_json": [data]})
    assert worded(rows, "message", of_book("en")) == ["Old {words}."]
    assert worded(rows, "message", of_book("el")) == ["Stored Greek."]
