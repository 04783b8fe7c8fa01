"""Styles, themes and charts."""

from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLineSymbol,
    QgsMapRendererSequentialJob,
    QgsProject,
    QgsRenderContext,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QImage, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from .user import LEFT, NO_KEYS


def _legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def _classes(user, layer):
    """The entry of the legend that each feature falls in."""
    context = QgsRenderContext.fromMapSettings(user.canvas.mapSettings())
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer, found = layer.renderer().clone(), {}
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found[feature["id"]] = [labels[key] for key in renderer.legendKeysForFeature(feature, context) if key in labels]
    renderer.stopRender(context)
    return found


def _check_expressions(layer):
    texts = [rule.filterExpression() for rule in layer.renderer().rootRule().children() if not rule.isElse()]
    texts += [layer.labeling().settings().fieldName] if layer.labelsEnabled() else []
    for expression in map(QgsExpression, texts):
        assert not expression.hasParserError(), expression.expression()
        assert expression.referencedColumns() <= set(layer.fields().names()), expression.expression()


def themes(user, path):
    """For each theme, the classes of the segments and junctions."""
    user.open(path)
    user.canvas.zoomScale(5000)
    seen = {}
    for theme in [user.dock.theme.itemData(at) for at in reversed(range(user.dock.theme.count()))]:
        user.select(user.dock.theme, theme)
        for name in ("gh_findings", "nodes", "gh_fittings", "gh_junctions", "gh_segments", "pipes", "areas"):
            _check_expressions(user.layer(name))
        seen[theme] = {name: _classes(user, user.layer(name)) for name in ("gh_segments", "gh_junctions")}
    return seen


def as_a_colleague(user, path):
    """Layers added as QGIS adds any, with nothing of the plugin's."""
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", name) for name in ("nodes", "gh_fittings", "gh_segments")
    }
    settings = user.canvas.mapSettings()
    settings.setLayers(list(layers.values()))
    settings.setDestinationCrs(layers["nodes"].crs())
    settings.setExtent(layers["nodes"].extent())
    context = QgsProject.instance().createExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    labels = [label.labelText for label in job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())]
    return {
        "legends": {name: _legend(layer) for name, layer in layers.items()},
        "labels": labels,
        "kinds": _classes(user, layers["nodes"]),
    }


def _own_look(layer):
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#123456"})))


def _has_own_look(layer):
    return layer.renderer().type() == "singleSymbol" and layer.renderer().symbol().color().name() == "#123456"


def keep_own_styles(user, path):
    """One saved in the file as the default, and one that lives only in the QGIS project."""
    user.open(path)
    _own_look(user.layer("pipes"))
    user.layer("pipes").saveStyleToDatabase("mine", "", True, "")
    _own_look(user.layer("gh_segments"))
    user.design()
    assert _has_own_look(user.layer("pipes")) and _has_own_look(user.layer("gh_segments"))
    user.select(user.dock.theme, "velocity")
    assert "1 – 1.5 m/s" in _legend(user.layer("gh_segments"))
    user.design()
    assert user.dock.theme.currentData() == "velocity"
    user.select(user.dock.theme, "")
    assert _has_own_look(user.layer("gh_segments"))
    user.iface.newProject(False)
    user.open(path)
    assert _has_own_look(user.layer("pipes")) and "Ø110" in _legend(user.layer("gh_segments"))


def come_back_later(user, path):
    """The dock finds its project in a saved QGIS project, and the legend still follows the design."""
    user.open(path)
    saved = f"{path}.qgz"
    assert QgsProject.instance().write(saved)
    user.iface.newProject(False)
    user.settle()
    assert user.session.project is None and not user.find("design").isEnabled()
    assert user.iface.addProject(saved)
    user.settle()
    user.design()
    assert "Ø110" in _legend(user.layer("gh_segments"))


def add_layers_by_hand(user, path):
    """Layers that QGIS opened, not the dock: it takes them up, and keeps their style up to date."""
    for name in ("pipes", "gh_segments"):
        layer = user.iface.addVectorLayer(f"{path}|layername={name}", name, "ogr")
    user.settle()
    user.design()
    return _legend(layer)


def plotted(user):
    plot = user.charts.chart.plot
    assert plot is not None, user.charts.chart.message
    user.charts.chart.grab()
    return {"series": {one.name: one.points for one in plot.series}, "marks": plot.marks, "bands": plot.bands}


def long_section(user, path, node):
    """Pick a node on the map; then hide a line, zoom, point at the chart, and save the picture."""
    user.open(path)
    user.press("section")
    point = user.feature("gh_junctions", node).geometry().asPoint()
    user.canvas.setCenter(point)
    user.canvas.zoomScale(2000)
    user.click_map(user.pixel(point, 3, 3))
    chart, section = user.charts.chart, plotted(user)
    assert user.charts.band.numberOfVertices() >= 2
    before = chart.grab().toImage()
    QTest.mouseClick(chart, LEFT, NO_KEYS, QPoint(20, 10))
    assert chart.grab().toImage() != before
    before, middle = chart.grab().toImage(), QPointF(chart.rect().center())
    turn = (QPoint(), QPoint(0, 600), Qt.MouseButton.NoButton, NO_KEYS, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(chart, QWheelEvent(middle, middle, *turn))
    assert chart.grab().toImage() != before
    chart.hovered.emit(10.0)
    with user.naming(f"{path}.png"):
        user.press("picture", user.charts)
    assert QImage(f"{path}.png").width() == 2 * chart.width()
    user.charts.close()
    assert user.charts.band.numberOfVertices() == 0
    return section


def other_charts(user, path):
    user.open(path)
    user.press("section")
    found = {}
    for at in range(user.charts.kind.count()):
        user.charts.kind.setCurrentIndex(at)
        user.charts.kind.activated.emit(at)
        found[user.charts.kind.currentText()] = plotted(user)
    return found


def in_greek(user, path):
    user.open(path)
    user.settle()
    nodes, total = user.layer("nodes"), user.dock.results.summary
    user.select(user.dock.theme, "velocity")
    user.press("settings")
    return {
        "button": user.find("design").text(),
        "layer": nodes.name(),
        "heading": nodes.attributeDisplayName(nodes.fields().indexOf("gh_pressure_m")),
        "kinds": _legend(nodes),
        "velocities": _legend(user.layer("gh_segments")),
        "total": [total.item(0, at).text() for at in range(2)],
        "findings": user.listed(),
        "setting": user.dialog().editors["hydraulics.local_loss_fraction"].text(),
    }
