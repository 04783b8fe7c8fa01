"""The readers of a message who do not type: those in QGIS, and those of the signed book.

Where the terminal shows `inner_mm` and `geohydro transient`, they get the label of the field and the name of the button
or of the calculation.
"""

from functools import cache, partial

from geohydro import fields
from geohydro.locale import Language, Reader, Text
from geohydro.settings.resolve import declared

_ACTIONS = {
    "check": (Text("button|Check"), Text("Check of the input")),
    "design": (Text("button|Design"), Text("Design")),
    "example": (Text("Example"), Text("Example")),
    "export": (Text("button|Export"), Text("Export")),
    "import": (Text("Import"), Text("Import")),
    "new": (Text("New"), Text("New project")),
    "reliability": (Text("Reliability"), Text("On-demand reliability")),
    "report": (Text("button|Report"), Text("Report")),
    "settings": (Text("Settings"), Text("Settings")),
    "transient": (Text("Transients"), Text("Transient analysis")),
    "update": (Text("Register"), Text("Update of the register")),
}
"""For each command, its button in the plugin and its name in the book."""
_OPTIONS = {
    "config": Text("Settings file"),
    "crs": Text("CRS"),
    "dem": Text("button|DEM"),
    "encoding": Text("Encoding"),
    "event": Text("At the selected nodes"),
    "hour": Text("Design hour"),
    "layer": Text("Layers"),
    "system": Text("System"),
}


def in_qgis(language: Language) -> Reader:
    return Reader(language, _QGIS_NAMES)


def of_book(language: Language) -> Reader:
    return Reader(language, _BOOK_NAMES)


@cache
def _name(in_book: bool, reference: str) -> Text | None:
    """None for a reference that names nothing, which is then shown as it is typed."""
    kind, _, key = reference.partition(".")
    actions = {command: names[in_book] for command, names in _ACTIONS.items()}
    label = (actions if kind == "action" else _labels()[kind]).get(key)
    return label and Text("“{label}”", label=label)


_QGIS_NAMES, _BOOK_NAMES = partial(_name, False), partial(_name, True)


@cache
def _labels() -> dict[str, dict[str, Text]]:
    """Of two fields with one name, that of an input layer wins; `sewer.head_m` names the one of that system."""
    tables = [(system, table) for system in fields.SYSTEMS for table in fields.tables(system).values()]
    tables.sort(key=lambda pair: ("input", "lookup", "result").index(pair[1].role))
    of_fields: dict[str, Text] = {}
    for system, table in tables:
        for field in table.fields:
            of_fields.setdefault(field.name, field.label)
            of_fields.setdefault(f"{system}.{field.name}", field.label)
    choices = {
        key: label for _, table in tables[::-1] for field in table.fields for key, label in field.choices.items()
    }
    layers = {table.name: table.label for _, table in tables if table.label}
    return {
        "field": of_fields,
        "layer": {f"gh_{name}": label for name, label in layers.items()} | layers,
        "setting": {key: info.json_schema_extra["label"] for key, info, _ in declared()},
        "option": _OPTIONS,
        "choice": choices | {"true": Text("Yes"), "false": Text("No")},
    }
