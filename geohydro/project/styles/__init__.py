"""Map styles and forms, stored in the project so that any QGIS shows them.

A style is named `geohydro`, then its theme if it is one, then its language if that is not English. Its description is
the title of its theme, or else of its layer. The plugin finds them by these names.
"""

import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from geohydro import fields
from geohydro.fields import Field, System, Table
from geohydro.locale import Language, Text, languages, verbatim
from geohydro.project.geopackage import find_layer
from geohydro.project.layers import Source
from geohydro.project.styles import forms, qml, symbols
from geohydro.project.styles.store import DEFAULT, Style, put_styles
from geohydro.project.styles.themes import THEMES, themed
from geohydro.readers import in_qgis
from geohydro.settings import Settings

_GATHERED_FROM = {"pipes": "gh_segments", "nodes": "gh_junctions"}
_TABLES_WITHOUT_STYLE = ("epanet",)
_MOST_SIZES = 60


def store_styles(db: sqlite3.Connection, sources: Mapping[str, Source], settings: Settings) -> None:
    """Store our styles within the caller's transaction. A user's own style is left as it is."""
    sizes, materials, styles = _sizes(db, settings.system), _materials(db), list[Style]()
    for language in languages():
        styles += _result_styles(settings.system, sizes, language)
        for role, source in sources.items():
            styles += (
                _input_style(role, _with_current_columns(db, part), settings, materials, language)
                for part in source.parts
            )
    put_styles(db, styles)


def _with_current_columns(db: sqlite3.Connection, source: Source) -> Source:
    """With the result columns that the layer may have gained since it was read."""
    return replace(source, layer=find_layer(db, source.layer.name) or source.layer)


def _name(language: Language, theme: str = "") -> str:
    return " ".join(filter(None, [DEFAULT, theme, "" if language == "en" else language]))


def _sizes(db: sqlite3.Connection, system: System) -> tuple[tuple[float, bool], ...]:
    if find_layer(db, "gh_segments") is None:
        return ()
    pumped = "gh_kind IS 'rising_main'" if system == "sewer" else "0"
    query = f"SELECT DISTINCT gh_dn_mm, {pumped} FROM gh_segments WHERE gh_dn_mm > 0 ORDER BY 2, 1 LIMIT {_MOST_SIZES}"
    return tuple((float(size), bool(main)) for size, main in db.execute(query))


def _materials(db: sqlite3.Connection) -> dict[str, Text]:
    tables = [table for table in ("gh_catalogue", "gh_materials") if find_layer(db, table)]
    names = [str(name) for table in tables for (name,) in db.execute(f"SELECT DISTINCT material FROM {table}")]
    return {name: verbatim(name) for name in names}


@cache
def _fixed_styles(system: System, language: Language) -> dict[str, tuple[Table, str]]:
    """Our own tables by their names in the file, with all of their style that no design changes."""
    drawn = {
        "gh_junctions": symbols.junctions(system, language),
        "gh_fittings": symbols.fittings(language),
        "gh_findings": symbols.findings(language),
    }
    styled = {}
    for name, table in fields.tables(system).items():
        if table.role == "result" and table.label:
            styled[name] = table, drawn.get(name, "") + forms.headings(table.fields, language)
        elif table.role == "lookup" and name not in _TABLES_WITHOUT_STYLE:
            styled[f"gh_{name}"] = table, forms.form(table.fields, language)
    return styled


def _result_styles(system: System, sizes: tuple[tuple[float, bool], ...], language: Language) -> Iterator[Style]:
    for name, (table, fixed) in _fixed_styles(system, language).items():
        by_size = symbols.sizes(sizes, system, language) if name == "gh_segments" else ""
        title = table.label.say(in_qgis(language)) if table.label else name
        yield Style(name, "geom" if table.geometry else "", _name(language), title, qml.document(by_size, fixed))
    yield from _theme_styles(system, language)


@cache
def _theme_styles(system: System, language: Language) -> list[Style]:
    return [
        Style(table, "geom", _name(language, name), theme.title.say(in_qgis(language)), qml.document(drawn))
        for name, theme in THEMES.items()
        if system in theme.systems
        for table, drawn in themed(theme, language).items()
    ]


def _input_style(
    role: str, source: Source, settings: Settings, materials: Mapping[str, Text], language: Language
) -> Style:
    """A column that has the user's own name, words or type keeps its heading, and is edited as it is."""
    table, layer = fields.table(role, settings.system), source.layer
    inputs = [
        replace(field, choices=materials) if field.name == "material" else field
        for field in table.fields
        if source.columns.get(field.name) == field.name
        and field.name not in settings.values
        and _holds(layer.columns.get(field.name, ""), field)
    ]
    computed = fields.table(_GATHERED_FROM[role], settings.system).fields if role in _GATHERED_FROM else ()
    results = [field for field in computed if field.gather and field.name in layer.columns]
    ours = {field.name for field in (*inputs, *results)}
    others = [column for column in layer.columns if column not in ours and not column.startswith("gh_")]
    if role == "nodes":
        words = settings.values.get("kind", {})
        kinds = {kind: [kind, *(word for word in words if words[word] == kind)] for kind in table["kind"].choices}
        drawn = symbols.drawn_nodes(source.columns, kinds, source.kind or "junction", language)
    else:
        drawn = symbols.drawn_pipes(source.columns, language) if role == "pipes" else symbols.areas(language)
    title = table.label.say(in_qgis(language)) if table.label and layer.name == role else layer.name
    style = qml.document(drawn, forms.form(inputs, language, results, others))
    return Style(layer.name, layer.geometry or "", _name(language), title, style)


def _holds(declared: str, field: Field) -> bool:
    """Whether a column has the type that our widget for the field writes."""
    kinds = {"text": ("TEXT",), "boolean": ("BOOLEAN",)}.get(
        field.type, ("REAL", "DOUBLE", "FLOAT", "INT", "MEDIUMINT")
    )
    return declared.upper().startswith(kinds)
