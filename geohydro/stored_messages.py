"""Messages in the tables of a project.

A column such as `message` holds the terminal's English, and `message_el` its Greek. `message_json` holds the message
with its values, from which the book and the plugin put it into their own language and their own names.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

import pandas as pd

from geohydro.locale import ENGLISH, Reader, Text, verbatim
from geohydro.locale.text import placeholders, say_each
from geohydro.readers import in_qgis

_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False)


def message_columns(name: str, texts: Iterable[Text]) -> dict[str, list[str]]:
    """The three columns that hold some messages."""
    texts = list(texts)
    return {
        name: say_each(texts, Reader(ENGLISH)),
        f"{name}_el": say_each(texts, Reader("el")),
        f"{name}_json": [_ENCODER.encode(_with_labels(text.as_data())) for text in texts],
    }


def _with_labels(data: dict[str, Any]) -> dict[str, Any]:
    """With the label of each reference among the values, since the plugin knows none of the declarations."""
    for value in data["values"].values():
        if type(value) is dict:
            _with_labels(value)
    data["values"].update(_labels_in(data["message"]))
    return data


@cache
def _labels_in(message: str) -> dict[str, Any]:
    names = in_qgis(ENGLISH).names
    labels = {name: names(name) for name in placeholders(message) if "." in name and names}
    return {name: label.as_data() for name, label in labels.items() if label}


def stored_texts(rows: pd.DataFrame, name: str) -> list[Text]:
    """The messages of a column."""
    return [_text(words, data) for words, data in zip(rows[name], rows[f"{name}_json"], strict=True)]


def _text(words: str, data: Any) -> Text:
    """One that an earlier release stored, or whose data no longer give its English, is known only as those words."""
    with suppress(ValueError, TypeError, LookupError, AttributeError):
        if (text := Text.from_data(json.loads(data))).en == words:
            return text
    return verbatim(words if isinstance(words, str) else "")


def worded(rows: pd.DataFrame, name: str, reader: Reader) -> list[str]:
    """The messages of a column, for a reader. Where the catalogue no longer has one, its stored Greek serves."""
    stored = rows.get(f"{name}_{reader.language}", [None] * len(rows))
    return [
        words if isinstance(words, str) and not text.is_translated(reader.language) else text.say(reader)
        for text, words in zip(stored_texts(rows, name), stored, strict=True)
    ]
