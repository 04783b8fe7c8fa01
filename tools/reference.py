"""Write the manual's tables of fields, settings and rules from their declarations: `make reference`."""

import json
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import groupby
from pathlib import Path
from pkgutil import walk_packages
from typing import Any, Literal, get_args, get_origin

from pydantic_core import to_jsonable_python

import geohydro
from geohydro import fields
from geohydro.fields import SYSTEMS, Field
from geohydro.findings import Rule
from geohydro.settings.resolve import declared

_GENERATED = "<!-- Written by `make reference` from the declarations in the code. -->"
_ROLES = {
    "input": ("Layers that you draw", 'An empty value means "work it out" or "use the setting".'),
    "lookup": ("Lists that you can replace", "The setting of the same name points to a file with these columns."),
    "result": ("Results", "A column marked ✓ is also written to your own `pipes` or `nodes`."),
}


def _table(headings: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    lines = [list(headings), *([str(cell).replace("|", "\\|") for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _only(systems: Iterable[str], among: Iterable[str] = SYSTEMS) -> str:
    return "" if set(systems) == set(among) else f"({', '.join(systems)})"


def _sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)


def _field_rows(name: str, systems: list[Any]) -> Iterator[list[str]]:
    found: dict[tuple[str, str, str], tuple[Field, list[str]]] = {}
    for system in systems:
        for field in fields.table(name, system).fields:
            choices = ", ".join(f"`{choice}`" for choice in field.choices)
            found.setdefault((field.name, field.help.en, choices), (field, []))[1].append(system)
    first = {key: at for at, (key, _, _) in reversed(list(enumerate(found)))}
    for (_, _, choices), (field, own) in sorted(found.items(), key=lambda item: first[item[0][0]]):
        meaning = _sentences(
            f"{field.label.en}.", field.help.en, choices, "Required." * field.required, _only(own, systems)
        )
        yield [f"`{field.name}`" + " ✓" * bool(field.gather), field.unit or field.type, meaning]


def fields_page() -> str:
    parts = ["# Fields", _GENERATED]
    every = {table.name: table for system in SYSTEMS for table in fields.tables(system).values()}
    for role, (title, remark) in _ROLES.items():
        parts += [f"## {title}", remark]
        for table in (table for table in every.values() if table.role == role):
            systems = [system for system in SYSTEMS if table.name in fields.tables(system)]
            shape = f"{table.geometry.lower()}s." if table.geometry else ""
            about = _sentences(f"{table.label.en}." if table.label else "", shape.capitalize(), _only(systems))
            parts += [
                f"### `{table.name}`",
                about,
                _table(("Field", "Unit or type", "Meaning"), _field_rows(table.name, systems)),
            ]
    return "\n\n".join(parts) + "\n"


def _setting_row(key: str, info: Any) -> list[str]:
    default, extra = to_jsonable_python(info.default), info.json_schema_extra
    shown = "empty" if default in (None, "", [], {}) else f"`{json.dumps(default, ensure_ascii=False)}`"
    choices = ", ".join(f"`{choice}`" for choice in get_args(info.annotation) if get_origin(info.annotation) is Literal)
    meaning = _sentences(f"{extra['label'].en}.", extra["help"].en, choices, "*Unconfirmed.*" * extra["unconfirmed"])
    return [f"`{key}`", shown, extra["unit"], meaning]


def settings_page() -> str:
    parts = [
        "# Settings",
        _GENERATED,
        "[Projects and commands](../guide/projects.md#settings) says how to give them. A default marked "
        "*unconfirmed* has not been checked against its source.",
    ]
    for section, members in groupby(declared(), key=lambda member: member[2]):
        rows = [_setting_row(key, info) for key, info, _ in members]
        title = _sentences(section.label.en, _only(section.systems))
        parts += [f"## {title}", _table(("Key", "Default", "Unit", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def all_rules() -> dict[Rule, str]:
    """Every rule, and the package that declares it."""
    names = [module.name for module in walk_packages(geohydro.__path__, "geohydro.") if module.name.endswith("rules")]
    members = ((value, name) for name in names for value in vars(import_module(name)).values())
    return {value: name.split(".")[1] for value, name in members if isinstance(value, Rule)}


def rules_page() -> str:
    rules = sorted(all_rules(), key=lambda rule: rule.id)
    rows = ([f"`{rule.id}`", rule.severity, rule.title.en, rule.clause] for rule in rules)
    about = "A finding names its rule. `gh_rules` lists those that a run checked, with the count of findings of each."
    about += (
        " Δ22200 is the circular Δ22200/1977 on piped irrigation networks, so only an irrigation project cites it."
        " Town supply and sewers borrow its limits for pressure pipes, and cite only the other sources."
    )
    return "\n\n".join(["# Rules", _GENERATED, about, _table(("Rule", "Severity", "Check", "Clause"), rows)]) + "\n"


FOLDER = Path(__file__).parents[1] / "docs" / "reference"
PAGES = {"fields.md": fields_page, "settings.md": settings_page, "rules.md": rules_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (FOLDER / file).write_text(page(), "utf-8", newline="\n")
