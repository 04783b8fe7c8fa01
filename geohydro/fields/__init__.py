"""Every field, declared once. Templates, readers, forms, report headings and the manual derive from here.

Each module of this package, but those of `_WITHOUT_TABLES`, lists its declarations in `TABLES`.
"""

from dataclasses import replace
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from geohydro.fields.declare import PRESSURISED, SYSTEMS, Field, System, Table

__all__ = ["PRESSURISED", "SYSTEMS", "Field", "System", "Table", "table", "tables"]

_COMMON = ("inputs", "lookup_tables", "results")
_WITHOUT_TABLES = ("declare", "working", "column_checks")


@cache
def tables(system: System) -> dict[str, Table]:
    """The tables of a system by name, each with the fields of all its parts."""
    others = sorted({module.name for module in iter_modules(__path__)} - {*_WITHOUT_TABLES, *_COMMON})
    joined: dict[str, Table] = {}
    for module in (*_COMMON, *others):
        for part in import_module(f"{__name__}.{module}").TABLES:
            if system in part.systems:
                whole = joined.get(part.name, part)
                columns = {column.name: column for column in (*whole.fields, *part.fields)}
                joined[part.name] = replace(whole, fields=tuple(columns.values()))
    return joined


def table(name: str, system: System) -> Table:
    return tables(system)[name]
