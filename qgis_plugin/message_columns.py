"""Showing the stored messages of a result layer, such as the findings or the bill, in the plugin's language."""

from __future__ import annotations

from qgis.core import QgsEditorWidgetSetup, QgsVectorLayer

from .languages import languages
from .messages import worded
from .project import Project, table_of

_JSON = "_json"


def translate_columns(layer: QgsVectorLayer, project: Project) -> None:
    """Give each column of messages a value map from the stored English, and hide its other forms from the table.

    Unlike an expression function, a value map still works when the QGIS project is opened without the plugin.
    """
    table, names = table_of(layer), layer.fields().names()
    columns = [name for name in names if table.startswith("gh_") and name + _JSON in names]
    for column in columns:
        other_forms = {column + _JSON, *(f"{column}_{code}" for code in languages())}
        rows = project.rows(table, only={column, *other_forms})
        texts = {english: worded(row, column) for english, row in {row[column]: row for row in rows}.items() if english}
        setup = QgsEditorWidgetSetup("TextEdit", {})
        if any(english != text for english, text in texts.items()):
            setup = QgsEditorWidgetSetup("ValueMap", {"map": [{text: english} for english, text in texts.items()]})
        layer.setEditorWidgetSetup(names.index(column), setup)
        config = layer.attributeTableConfig()
        config.update(layer.fields())
        for index, shown in enumerate(config.columns()):
            if shown.name in other_forms:
                config.setColumnHidden(index, True)
        layer.setAttributeTableConfig(config)
