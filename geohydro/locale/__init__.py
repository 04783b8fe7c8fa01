"""All that the product says is written in English in the source, and translated by the `.po` files of this folder.

`tr` gives a sentence at once, for whoever runs the command. A `Text` is kept until it is known who reads it: labels,
findings and all else that is declared at import or stored in a project.
"""

from geohydro.locale.catalogues import ENGLISH, Language, languages
from geohydro.locale.reader import Reader, current_reader, localised_digits, reading
from geohydro.locale.text import Text, joined, number, reference, shown, tr, verbatim

__all__ = [
    "ENGLISH",
    "Language",
    "Reader",
    "Text",
    "current_reader",
    "joined",
    "languages",
    "localised_digits",
    "number",
    "reading",
    "reference",
    "shown",
    "tr",
    "verbatim",
]
