"""Forms and column headings, from the declarations of the fields."""

from collections.abc import Mapping, Sequence

from geohydro.fields import Field
from geohydro.locale import Language, Text
from geohydro.project.styles.qml import column, option, tag
from geohydro.readers import in_qgis

_EMPTY = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
"""How QGIS writes NULL in a value list."""

_YES_NO = {"1": Text("Yes"), "0": Text("No")}
"""QGIS 3.22 would store the word `true` as 0."""

_TABS = Text("Input"), Text("Results")


def _heading(field: Field, language: Language) -> str:
    label = field.label.say(in_qgis(language))
    return f"{label} ({field.unit})" if field.unit else label


def headings(fields: Sequence[Field], language: Language) -> str:
    """The headings and value lists of a table of results. Its columns of JSON are for programs, and are hidden."""
    hidden = [field.name for field in fields if field.name.endswith("_json")]
    widgets = [_widget(field, language) for field in fields if field.choices]
    widgets += [tag("field", tag("editWidget", type="Hidden"), name=name) for name in hidden]
    # QGIS adds the columns that are not listed here, in the table's own order.
    columns = [tag("column", type="field", name=name, hidden=1, width=-1) for name in hidden]
    attribute_table = tag("attributetableconfig", tag("columns", *columns)) if hidden else ""
    return _aliases(fields, language) + tag("fieldConfiguration", *widgets) + attribute_table


def form(inputs: Sequence[Field], language: Language, results: Sequence[Field] = (), others: Sequence[str] = ()) -> str:
    """The form of a table that the user edits. `others` are the user's own columns, which are shown as they are."""
    limits = {field.name: limit for field in inputs if (limit := _limits(field))}
    parts = [
        _aliases([*inputs, *results], language),
        tag("fieldConfiguration", *(_widget(field, language) for field in (*inputs, *results))),
        tag("constraints", *(tag("constraint", field=name, constraints=4, exp_strength=1) for name in limits)),
        tag("constraintExpressions", *(tag("constraint", field=name, exp=limit) for name, limit in limits.items())),
        tag("editable", *(tag("field", name=field.name, editable=0) for field in results)),
    ]
    pages = [*(field.name for field in inputs), *others], [field.name for field in results]
    tabs = (_tab(title.say(in_qgis(language)), names) for title, names in zip(_TABS, pages, strict=True) if names)
    parts += [tag("editorlayout", "tablayout"), tag("attributeEditorForm", *tabs)]
    return "".join(parts)


def _tab(title: str, names: Sequence[str]) -> str:
    fields = (tag("attributeEditorField", name=name, showLabel=1) for name in names)
    return tag("attributeEditorContainer", *fields, name=title, groupBox=0, columnCount=1, showLabel=1)


def _aliases(fields: Sequence[Field], language: Language) -> str:
    return tag("aliases", *(tag("alias", field=field.name, name=_heading(field, language)) for field in fields))


def _widget(field: Field, language: Language) -> str:
    """Every widget can be left empty: a spin box or a check box would turn "work it out" into 0 or false."""
    choices: Mapping[str, Text] = _YES_NO if field.type == "boolean" else field.choices
    if not choices:
        return tag("field", tag("editWidget", type="TextEdit"), name=field.name)
    values = [{" ": _EMPTY}, *({label.say(in_qgis(language)): value} for value, label in choices.items())]
    return tag("field", tag("editWidget", tag("config", option({"map": values})), type="ValueMap"), name=field.name)


def _limits(field: Field) -> str:
    name, bounds = column(field.name), ((">=", field.at_least), (">", field.above), ("<=", field.at_most))
    tests = " AND ".join(f"{name} {sign} {bound}" for sign, bound in bounds if bound is not None)
    return tests and f"{name} IS NULL OR ({tests})"
