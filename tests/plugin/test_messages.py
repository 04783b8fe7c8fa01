"""The plugin words a message as the engine does. None of this needs QGIS."""

import pandas as pd
import pytest

from geohydro import readers, stored_messages
from geohydro.locale import Text, joined, localised_digits, verbatim
from geohydro.locale.text import placeholders
from qgis_plugin import languages, messages
from qgis_plugin.build import compiled_catalogues
from tests.support import read
from tools.catalogues import messages_of, source_calls

MESSAGE_COLUMNS = {"gh_findings": "message", "gh_rules": "title", "gh_summary": "label", "gh_quantities": "description"}


@pytest.fixture(scope="module")
def catalogues(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    for language, content in compiled_catalogues().items():
        (folder / f"{language}.mo").write_bytes(content)
    return folder


@pytest.fixture(params=["en", "el"])
def language(request, catalogues, monkeypatch):
    monkeypatch.setattr(languages, "FOLDER", catalogues)
    languages.use(languages.Locale(request.param, *localised_digits(".,", request.param)))
    yield request.param
    languages.use(languages.Locale())


def assert_both_agree(rows, column, language):
    by_engine = stored_messages.worded(rows, column, readers.in_qgis(language))
    assert by_engine and [messages.worded(row, column) for row in rows.to_dict("records")] == by_engine


@pytest.mark.parametrize("table", MESSAGE_COLUMNS)
def test_it_agrees_with_the_engine_on_every_message_of_a_design(designed_irrigation, table, language):
    assert_both_agree(read(designed_irrigation, table), MESSAGE_COLUMNS[table], language)


def test_it_agrees_with_the_engine_on_every_message_of_the_source(language):
    """Each is filled with numbers, and those with a plural with one and with many."""
    texts = [
        Text(message, plural, **dict.fromkeys(placeholders(message + (plural or "")), 1234) | {"n": n})
        for _, call in source_calls()
        for message, plural in messages_of(call)
        if message
        for n in ((1, 2) if plural else (1,))
    ]
    assert_both_agree(pd.DataFrame(stored_messages.message_columns("text", texts)), "text", language)


def test_it_agrees_with_the_engine_on_every_kind_of_value(language):
    texts = [
        Text("{a} {b:,.2f} {c!r} {d} {e} {{f}}", a=1 / 3, b=-1234.5, c="it's {x}", d=True, e=float("inf")),
        Text("Give `{field.inner_mm}`, `{field.sewer.no_such}`, {option.no_such} or `{action.no_such}`."),
        joined([Text("Pipes"), verbatim("1.5, as typed"), Text("no such context|Words")]),
    ]
    assert_both_agree(pd.DataFrame(stored_messages.message_columns("text", texts)), "text", language)


@pytest.mark.parametrize("data", [None, "{edited", '{"message": "Worded by an older engine.", "values": {}}'])
def test_the_stored_words_serve_where_the_message_cannot_be_translated(data, language):
    row = {"message": "Worded by an older engine.", "message_el": "Παλιά διατύπωση.", "message_json": data}
    assert messages.worded(row, "message") == row["message_el" if language == "el" else "message"]


def test_languages_are_found_by_locale_and_named_in_their_own_words(language):
    assert [languages.language_for(name) for name in ("el_GR", "EL-cy", "en_GB", "xx", "")] == ["el"] * 2 + ["en"] * 3
    assert messages.language_names().items() >= {"en": "English", "el": "Ελληνικά"}.items()


def messages_in(prefix):
    return {message for file, call in source_calls() if file.startswith(prefix) for message, _ in messages_of(call)}


def test_the_engine_names_each_action_by_its_button_in_the_dock():
    assert {button.message for button, _ in readers._ACTIONS.values()} <= messages_in("qgis_plugin/gui/dock.py")


def test_the_engine_names_each_option_by_its_control():
    assert {label.message for label in readers._OPTIONS.values()} <= messages_in("qgis_plugin/")
