"""Who reads the output of a command: its language, and whether it is shown in a terminal or in QGIS."""

import os
import sys

from geohydro.errors import refusal
from geohydro.locale import ENGLISH, Language, Reader, languages, tr
from geohydro.locale.catalogues import language_named
from geohydro.locale.reader import LANGUAGE_VARIABLE

INTERFACE_VARIABLE = "GEOHYDRO_INTERFACE"
"""The plugin sets it to `qgis`, so that messages name fields and buttons by their labels."""


def reader_in(language: Language) -> Reader:
    """Whoever started this process, reading in `language`."""
    if os.environ.get(INTERFACE_VARIABLE) != "qgis":
        return Reader(language)
    from geohydro.readers import in_qgis  # loads pydantic, which `--help` must not

    return in_qgis(language)


def environment_language() -> Language:
    """The language of `GEOHYDRO_LANG`. One that has no catalogue gives English, and a line on stderr."""
    name = os.environ.get(LANGUAGE_VARIABLE, "").strip()
    language = language_named(name or ENGLISH)
    if language is None:
        note = tr(
            "{variable} is {name!r}, which geohydro does not speak, so it uses English. Its languages are {languages}.",
            variable=LANGUAGE_VARIABLE,
            name=name,
            languages=", ".join(languages()),
        )
        print(note, file=sys.stderr)
    return language or ENGLISH


def chosen_language(name: str) -> Language:
    """The language that an option names. One that has no catalogue is refused."""
    if language := language_named(name):
        return language
    remedy = tr("Give --lang one of these: {languages}.", languages=", ".join(languages()))
    raise refusal(tr("geohydro does not speak the language {name!r}.", name=name), remedy)
