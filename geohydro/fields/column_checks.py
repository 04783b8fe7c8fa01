"""Checks that the code names only declared columns, so that a misspelt result fails and is not left empty."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cache
from typing import Literal

from geohydro.fields import SYSTEMS, Table, table, working

NetworkPart = Literal["nodes", "links"]

_PARTS = {"nodes": (("nodes", "gh_junctions"), working.NODES), "links": (("pipes", "gh_segments"), working.LINKS)}
_PLACES = ("x", "y", "geometry")
_MISSPELLING_RATIO = 0.85
"""How alike two names are, as difflib measures it, when one is taken for a misspelling of the other."""


class UndeclaredError(KeyError):
    """A fault of the code, never of the input: it names a column or a table that is not declared."""

    def __init__(self, name: str, what: str, declared: Iterable[str]) -> None:
        super().__init__(name, what, sorted(declared))

    def __str__(self) -> str:
        name, what, declared = self.args
        nearest = "".join(get_close_matches(name, declared, n=1, cutoff=0))
        return (
            f"{name!r} is not a declared {what}. The nearest is {nearest!r}. "
            "Declare a result in geohydro.fields, and a column that is not stored in geohydro.fields.working."
        )


@cache
def network_columns(part: NetworkPart) -> frozenset[str]:
    """Every column that the nodes or the links of a network may have, in any system."""
    tables, unstored = _PARTS[part]
    return frozenset(unstored).union(*(table(name, system).names for name in tables for system in SYSTEMS))


def check_network_columns(part: NetworkPart, names: Iterable[str]) -> None:
    declared = network_columns(part)
    for name in names:
        if name not in declared:
            raise UndeclaredError(name, f"column of the {part}", declared)


def check_table_columns(result: Table, names: Collection[str]) -> None:
    """Refuse a column of a result table that is neither a field nor a working column.

    One of `working.OPEN_TABLES` may have other columns, unless such a one looks like a field that the rows lack.
    """
    if result.name in ("gh_segments", "gh_junctions"):
        computed = (name for name in names if name.startswith("gh_"))
        check_network_columns("links" if result.name == "gh_segments" else "nodes", computed)
        return
    known = {*result.names, *working.OF_TABLES.get(result.name, ()), *(_PLACES if result.geometry else ())}
    absent = [name for name in result.names if name not in names]
    for name in (name for name in names if name not in known):
        if result.name not in working.OPEN_TABLES:
            raise UndeclaredError(name, f"column of {result.name}", known)
        if get_close_matches(name, absent, cutoff=_MISSPELLING_RATIO):
            raise UndeclaredError(name, f"column of {result.name}", absent)
