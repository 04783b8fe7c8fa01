"""The form in which a field and a table are declared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from geohydro.locale import Text

System = Literal["irrigation", "supply", "sewer"]
SYSTEMS: tuple[System, ...] = ("irrigation", "supply", "sewer")
PRESSURISED: tuple[System, ...] = ("irrigation", "supply")
_NO_HELP = Text("")


@dataclass(frozen=True)
class Field:
    """A column. In memory, reals and integers are floats with NaN for empty; text and booleans are objects with None.

    `gather` carries a result to the user's own layer. It says how the segments of one drawn pipe make its value: their
    `sum`, `max` or `min`, that of the `largest` segment, or that of the `first` or `last` along the flow.
    A node's result is carried with `first`.
    """

    name: str
    type: Literal["real", "integer", "text", "boolean"]
    label: Text
    unit: str = ""
    help: Text = _NO_HELP
    choices: Mapping[str, Text] = field(default_factory=dict, hash=False)
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    required: bool = False
    decimals: int = 2
    gather: Literal["sum", "max", "min", "largest", "first", "last"] | None = None


def real(name: str, label: str, unit: str = "", help: str = "", **more: Any) -> Field:
    return Field(name, "real", Text(label), unit, Text(help), **more)


def integer(name: str, label: str, help: str = "", **more: Any) -> Field:
    return Field(name, "integer", Text(label), help=Text(help), decimals=0, **more)


def text(name: str, label: str, help: str = "", **more: Any) -> Field:
    return Field(name, "text", Text(label), help=Text(help), **more)


def boolean(name: str, label: str, help: str = "", **more: Any) -> Field:
    return Field(name, "boolean", Text(label), help=Text(help), **more)


def level(name: str, label: str, help: str, **more: Any) -> Field:
    """A height above the sea that the user gives."""
    return real(name, label, "m", help, at_least=-1000, at_most=9000, **more)


def as_json(name: str) -> Field:
    """The companion of a column of messages, as `stored_messages` fills it."""
    about = Text("The message with its values, from which the book and the plugin translate it.")
    return Field(f"{name}_json", "text", Text("Message as data"), help=about)


@dataclass(frozen=True)
class Table:
    """A layer or table, or the part of one that a discipline adds: parts with one name are joined.

    An `input` is a layer that the user draws. A `lookup` is an editable table such as the catalogue: a setting of the
    same name points to its file, and a project keeps its copy as `gh_<name>`. A `result` is written by a run.
    """

    name: str
    role: Literal["input", "lookup", "result"]
    fields: tuple[Field, ...]
    label: Text | None = None
    geometry: Literal["POINT", "LINESTRING", "POLYGON"] | None = None
    systems: tuple[System, ...] = SYSTEMS

    def __getitem__(self, name: str) -> Field:
        return {column.name: column for column in self.fields}[name]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.fields]
