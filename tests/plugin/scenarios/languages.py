"""What the dock says, in whichever language it speaks."""

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QToolButton


def dock_words(user, path):
    user.open(path)
    user.settle()
    reports = user.find("report").menu()
    reports.aboutToShow.emit()
    user.plugin.actions[1].trigger()
    offered = user.dialog().language
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geohydro:report")
    parameter = algorithm.parameterDefinition("LANGUAGE")
    return {
        "buttons": {button.objectName(): button.text() for button in user.dock.findChildren(QToolButton)},
        "reports": {action.objectName(): action.text() for action in reports.actions()},
        "preferences": [offered.itemText(at) for at in range(1, offered.count())],
        "processing": [parameter.options(), parameter.defaultValue()],
        "themes": [user.dock.theme.itemData(at) for at in range(user.dock.theme.count())],
        "layer": user.layer("nodes").name(),
        "total": [user.dock.results.summary.item(0, at).text() for at in range(2)],
    }


def attribute_table(user, path, table, column):
    """The cells of a column as QGIS shows them, and the columns that it hides."""
    user.open(path)
    user.choose("tables", table)
    layer = user.layer(table)
    index = layer.fields().indexOf(column)
    setup = layer.editorWidgetSetup(index)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    cells = [formatter.representValue(layer, index, setup.config(), None, row[column]) for row in layer.getFeatures()]
    return cells, [shown.name for shown in layer.attributeTableConfig().columns() if shown.hidden and shown.name]


def findings_then_refusal(user, path, changes):
    """The findings of a design, and the problems that the dock lists after some pipes are changed."""
    user.open(path)
    findings, pipes = user.listed(), user.layer("pipes")
    pipes.startEditing()
    for id, values in changes.items():
        for field, value in values.items():
            index = pipes.fields().indexOf(field)
            assert pipes.changeAttributeValue(user.feature("pipes", id).id(), index, value)
    assert pipes.commitChanges()
    user.press("design")
    return findings, user.listed()
