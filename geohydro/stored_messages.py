"""Messages in the tables of a project.

A column such as `message` holds the terminal's English, and `message_el` its Greek. `message_json` holds the message
with its values, from which the book and the plugin put it into their own language and their own names.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd

from geohydro.locale import Reader, Text, verbatim
from geohydro.locale.text import placeholders
from geohydro.readers import in_qgis


def message_columns(name: str, texts: Iterable[Text]) -> dict[str, list[str]]:
    """The three columns that hold some messages."""
    texts, greek = list(texts), Reader("el")
    return {
        name: [text.en for text in texts],
        f"{name}_el": [text.say(greek) for text in texts],
        f"{name}_json": [json.dumps(_with_labels(text.as_data()), ensure_ascii=False) for text in texts],
    }


def _with_labels(data: dict[str, Any]) -> dict[str, Any]:
    """With the label of each reference among the values, since the plugin knows none of the declarations."""
    values, names = data["values"], in_qgis("en").names
    for value in values.values():
        if isinstance(value, dict):
            _with_labels(value)
    for name in placeholders(data["message"]):
        if "." in name and names and (label := names(name)):
            values[name] = label.as_data()
    return data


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
