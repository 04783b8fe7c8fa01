"""Names as people type them: in any letter case, with or without accents, and in two alphabets that look alike."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from geohydro.locale import tr

_AS_LATIN = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEZHIKMNOPTYX")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The words of a name, in capitals without accents, with Latin letters for the Greek ones that look the same."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return tuple("".join(c if c.isalnum() else " " for c in plain.upper().translate(_AS_LATIN)).split())


def folded(name: str) -> str:
    """One spelling for all the ways to write a name, whatever its case, accents, punctuation and lookalike letters."""
    return "".join(words(name))


def look(name: str) -> str:
    """What an id looks like on a screen: `K7` gives the same with a Greek kappa as with a Latin K."""
    return name if name.isascii() else name.translate(_AS_LATIN).replace("ο", "o")


def difference(name: str, other: str) -> str:
    """A sentence that explains how two ids that look alike differ."""
    for one, two in zip(name, other, strict=False):
        if one.isascii() != two.isascii():
            values = {"name": name, "other": other, "letter": one, "other_letter": two}
            if one.isascii():
                return tr("{name!r} has a Latin {letter} where {other!r} has a Greek {other_letter}.", **values)
            return tr("{name!r} has a Greek {letter} where {other!r} has a Latin {other_letter}.", **values)
    return tr("{name!r} and {other!r} differ in letter case.", name=name, other=other)


class Lookalikes:
    """Explains why an id that is missing among `names` seems to be there."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names
        self._by_look: dict[str, str] | None = None

    def hint(self, name: str) -> str:
        """A space and a sentence, to end a message with; empty if no name looks like this one."""
        if self._by_look is None:
            self._by_look = {look(other.upper()): other for other in self._names}
        other = self._by_look.get(look(name.upper()))
        return "" if other in (None, name) else f" {difference(name, str(other))}"
