"""Settings files, as Windows saves them and as people type them."""

import json
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from geohydro.errors import refusal
from geohydro.locale import tr
from geohydro.project.tabular import numbers
from geohydro.project.tabular.decoding import decode, read_bytes
from geohydro.settings import Settings
from geohydro.settings.declare import Section

_ASSIGNMENT = re.compile(r"(?P<start>\s*(?P<key>[\w.]+)\s*=\s*)(?P<value>\"[^\"]*\"|[^#\"']*?)(?P<end>\s*(?:#.*)?)")
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-"})


def read_toml(path: Path, file_keys: Collection[str]) -> dict[str, Any]:
    """The values of a settings file. Those under `file_keys` are paths, in which a backslash escapes nothing."""
    text, _ = decode(read_bytes(path, "MB of settings"), path)
    try:
        lines = [_mended(line, file_keys) for line in text.split("\n")]
        values = tomllib.loads("\n".join(lines))
    except numbers.BadValueError as error:
        raise refusal(error.args[0], error.args[1], path) from error
    except (ValueError, RecursionError) as error:
        raise refusal(
            tr("The settings are not valid TOML: {error}.", error=error), tr("Mend that line."), path
        ) from error
    return _as_declared(values, Settings, path)


def _is_toml(line: str) -> bool:
    try:
        tomllib.loads(line)
    except (ValueError, RecursionError):
        return False
    return True


def _mended(line: str, file_keys: Collection[str]) -> str:
    """A line with typographic quotes, a Windows path, a decimal comma or `True`, as TOML wants it."""
    if not line.isascii() and not _is_toml(line):
        plain = line.translate(_TYPOGRAPHY)
        line = plain if _is_toml(plain) or _ASSIGNMENT.fullmatch(plain[:1000]) else line
    if len(line) > 1000 or not (found := _ASSIGNMENT.fullmatch(line)):
        return line
    key, value = found["key"], found["value"]
    if key.casefold() in file_keys and value.startswith('"'):
        is_escaped = "\\" not in value.replace("\\\\", "") or re.search(r"\\u03[0-9a-fA-F]{2}", value)
        value = value if is_escaped and _is_toml(line) else json.dumps(value[1:-1], ensure_ascii=False)
    elif value.casefold() in ("true", "false"):
        value = value.casefold()
    elif "," in value and numbers.split(value) == (value, ""):
        try:
            value = value if (number := numbers.number(value)) is None else repr(number)
        except numbers.BadValueError as error:
            raise numbers.BadValueError(
                tr("The setting {key}: {message}", key=key, message=error.args[0]), error.args[1]
            ) from None
    return found["start"] + value + found["end"]


def _as_declared(values: Mapping[str, Any], section: type[Section], path: Path) -> dict[str, Any]:
    """With keys and choices in the letter case of their declarations."""
    mended: dict[str, Any] = {}
    for key, value in values.items():
        name = key.casefold() if key.casefold() in section.model_fields else key
        kind = section.model_fields[name].annotation if name in section.model_fields else None
        if name in mended:
            raise refusal(tr("The setting {key} is given twice.", key=name), tr("Delete one."), path)
        if isinstance(value, Mapping) and isinstance(kind, type) and issubclass(kind, Section):
            value = _as_declared(value, kind, path)
        elif isinstance(value, str):
            literals = (part for part in (kind, *get_args(kind)) if get_origin(part) is Literal)
            choices = {str(choice).casefold(): choice for literal in literals for choice in get_args(literal)}
            value = choices.get(value.strip().casefold(), value)
        mended[name] = value
    return mended


def as_toml(values: Mapping[str, Any], prefix: str = "") -> str:
    """Tables of plain values as the text of a settings file. Empty tables are left out."""

    def key(name: str) -> str:
        return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else plain(name)

    def plain(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    tables = {name: value for name, value in values.items() if isinstance(value, Mapping)}
    lines = "".join(f"{key(name)} = {plain(value)}\n" for name, value in values.items() if name not in tables)
    own = f"\n[{prefix[:-1]}]\n{lines}" if lines and prefix else lines
    return own + "".join(as_toml(table, f"{prefix}{key(name)}.") for name, table in tables.items())
