"""Merging the values that a project stores and a user gives, and checking them as settings."""

import tomllib
from collections.abc import Iterator, Mapping, Sized
from difflib import get_close_matches
from functools import reduce
from typing import Any

from pydantic import ValidationError

from geohydro.errors import InputError, Problem, refusal
from geohydro.locale import Text, reference, tr
from geohydro.settings import Settings
from geohydro.settings.declare import Section

_WRONG_KIND = Text("it is not the kind of value that this setting takes")
_REASONS = {
    "greater_than": Text("it should be greater than {gt}"),
    "greater_than_equal": Text("it should be greater than or equal to {ge}"),
    "less_than": Text("it should be less than {lt}"),
    "less_than_equal": Text("it should be less than or equal to {le}"),
    "finite_number": Text("it should be a finite number"),
    "string_type": Text("it should be a valid string"),
    "string_too_short": Text("it is too short"),
    "missing": Text("a required part of it is missing"),
    **dict.fromkeys(("float_type", "float_parsing"), Text("it should be a valid number")),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), Text("it should be a valid integer")),
    **dict.fromkeys(("bool_type", "bool_parsing"), Text("it should be true or false")),
    **dict.fromkeys(("tuple_type", "list_type"), Text("it should be a list in square brackets")),
    **dict.fromkeys(("dict_type", "model_type"), Text("it should be a table of keys and values")),
}
"""Our words for pydantic's types of error."""


def declared(section: type[Section] = Settings, prefix: str = "") -> Iterator[tuple[str, Any, type[Section]]]:
    """Every setting: its dotted key, pydantic's description of it, and its section."""
    for name, info in section.model_fields.items():
        if isinstance(info.annotation, type) and issubclass(info.annotation, Section):
            yield from declared(info.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name, info, section


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values under dotted keys, as tables within tables."""
    tree: dict[str, Any] = {}
    for key, value in values.items():
        for name in reversed(key.split(".")):
            value = {name: value}
        tree = overlay(tree, value)
    return tree


def overlay(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """`under`, with the values of `over` in the place of its own, table by table."""
    merged = dict(under)
    for key, value in over.items():
        both = isinstance(value, Mapping) and isinstance(under.get(key), Mapping)
        merged[key] = overlay(under[key], value) if both else value
    return merged


def assignment(text: str) -> tuple[str, Any]:
    """The key and value of `KEY=VALUE`. The value is read as TOML, else as plain text; none at all empties the key."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise refusal(
            tr("{text!r} is not a setting.", text=text),
            tr("Write KEY=VALUE, such as {example}.", example="irrigation.outlet_flow_lps=6"),
        )
    is_text = any(name == key and info.annotation is str for name, info, _ in declared())
    try:
        parsed = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value or None
    return key, value if is_text and not isinstance(parsed, str) else parsed


def _without_empty(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _without_empty(value) if isinstance(value, Mapping) else value
        for key, value in values.items()
        if value is not None
    }


def resolve(values: Mapping[str, Any]) -> Settings:
    """Checked settings. None stands for a key's default. Every bad key and value is refused at once."""
    try:
        return Settings.model_validate(_without_empty(values))
    except ValidationError as error:
        raise InputError(_problem(detail) for detail in error.errors() if not _is_side_effect(detail)) from None


def _is_side_effect(detail: Any) -> bool:
    """Pydantic also calls a list too short when it is long enough, but its items were refused."""
    given = detail["input"]
    return detail["type"] == "too_short" and isinstance(given, Sized) and len(given) >= detail["ctx"]["min_length"]


def _problem(detail: Any) -> Problem:
    key, given = ".".join(str(part) for part in detail["loc"]), detail["input"]
    if detail["type"] != "extra_forbidden":
        remedy = (
            tr("Write decimals with a point.") if isinstance(given, str) and "," in given else tr("Give another value.")
        )
        message = tr(
            "The setting {setting} cannot be {given!r}: {reason}.",
            setting=reference("setting", key),
            given=given,
            reason=_reason(detail),
        )
        return Problem(message, remedy)
    if isinstance(given, Mapping) and given:
        key = f"{key}.{next(iter(given))}"
    keys = [name for name, _, _ in declared()]
    same_name = [name for name in keys if name.rpartition(".")[2] == key.rpartition(".")[2]]
    nearest = get_close_matches(key, same_name or keys, n=1 if "." in key or not same_name else 3, cutoff=0)
    return unknown_setting(key, reduce(_either, nearest))


def unknown_setting(key: str, nearest: str) -> Problem:
    """The problem of a misspelt key. Both names are shown as they are typed, since the user must type one again."""
    return Problem(tr("There is no setting {key}.", key=key), tr("The nearest is {name}.", name=nearest))


def _either(first: str, second: str) -> str:
    return tr("{first} or {second}", first=first, second=second)


def _reason(detail: Any) -> str:
    """Why pydantic refused a value, as a clause in our own words, since pydantic speaks only English."""
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":  # raised by one of our validators, which translates it
        return str(context["error"])
    if kind == "literal_error":
        others, _, last = context["expected"].rpartition(" or ")
        return tr("it should be {choices}", choices=_either(others, last) if others else last)
    if kind == "too_short":
        return tr("it should have at least {n} item", "it should have at least {n} items", n=context["min_length"])
    if kind == "too_long":
        return tr("it should have at most {n} item", "it should have at most {n} items", n=context["max_length"])
    # A limit keeps its decimal point in every language, because that is how a setting is typed.
    limits = {name: f"{limit:.15g}" for name, limit in context.items() if isinstance(limit, int | float)}
    return _REASONS.get(kind, _WRONG_KIND).filled(**limits).say()
