"""The commands that come before and after a design, from the dock and from Processing."""

from pathlib import Path

import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)

from .looks import plotted


def _rows(view):
    items = [view.topLevelItem(at) for at in range(view.topLevelItemCount())]
    items = [one for item in items for one in (item, *map(item.child, range(item.childCount())))]
    return [[item.text(column) for column in range(view.columnCount())] for item in items]


def deliver(user, path):
    """A report in each language, and the model."""
    user.open(path)
    folder = Path(path).parent
    for entry, name in (("xlsx_el", "πίνακες"), ("dxf_en", "plan.dxf")):
        with user.naming(folder / name):
            user.choose("report", entry)
        assert user.status.startswith("Wrote") and user.dock.view.isVisible(), (user.status, user.listed())
    with user.naming(folder / "model.inp"):
        user.press("export")
    assert user.status.startswith("Wrote"), (user.status, user.listed())


def prove(user, path, node):
    """Reliability, then a transient at one selected node. Each brings up its theme and its chart."""
    user.open(path)
    user.press("reliability")
    assert user.dock.theme.currentData() == "reliability", (user.status, user.listed())
    curves = plotted(user)
    user.layer("nodes").selectByIds([user.feature("nodes", node).id()])
    user.choose("transient", "selected")
    assert user.dock.theme.currentData() == "transient", (user.status, user.listed())
    course, title = plotted(user), user.charts.kind.currentText()
    user.press("section")
    user.charts.node.setCurrentIndex(user.charts.node.findText(node))
    user.charts.node.activated.emit(0)
    shares = user.values("nodes", "gh_reliability")
    return {"curves": curves, "course": course, "title": title, "section": plotted(user), "share": shares[node]}


def import_files(user, sources, path, old, new):
    """See the mapping, change some words of it, see it again, and import."""
    user.press("import")
    dialog = user.dialog()
    dialog.sources.setFilePath(" ".join(f'"{source}"' for source in sources))
    dialog.file.setFilePath(path)
    assert not user.find("import", dialog).isEnabled()
    user.press("preview", dialog)
    proposed = _rows(dialog.proposal)
    assert proposed and not Path(path).exists(), dialog.notice.text()
    assert old in dialog.mapping.toPlainText(), dialog.mapping.toPlainText()
    dialog.mapping.setPlainText(dialog.mapping.toPlainText().replace(old, new))
    assert not user.find("import", dialog).isEnabled()
    user.press("preview", dialog)
    user.press("import", dialog)
    assert user.session.project.path == Path(path)
    return proposed


def update_and_undo(user, path, register):
    """With the register open on the map too. Gives the difference that was shown."""
    assets = QgsVectorLayer(f"{register}|layername=pipes", "assets")
    user.open(path)
    QgsProject.instance().addMapLayer(assets)
    user.iface.setActiveLayer(user.layer("pipes"))
    user.settle()
    count, before = assets.featureCount(), Path(register).read_bytes()
    user.press("register")
    dialog = user.dialog()
    dialog.register.setFilePath(register)
    assert not user.find("apply", dialog).isEnabled()
    user.press("preview", dialog)
    shown = _rows(dialog.changes)
    assert dialog.notice.text().startswith("Nothing is written yet"), dialog.notice.text()
    assert Path(register).read_bytes() == before
    user.press("apply", dialog)
    assert dialog.notice.text().startswith("Written") and not user.find("apply", dialog).isEnabled()
    assert assets.featureCount() == count + len({row[2] for row in shown if row[:2] == ["add", "pipes"]})
    user.select(dialog.operation, "undo")
    user.press("preview", dialog)
    user.press("apply", dialog)
    assert dialog.notice.text().startswith("Undone") and assets.featureCount() == count
    return shown


def algorithms(user):
    """Each has a dialog that opens."""
    found = QgsApplication.processingRegistry().providerById("geohydro").algorithms()
    for algorithm in found:
        dialog = processing.createAlgorithmDialog(algorithm.id())
        assert dialog is not None and algorithm.shortHelpString()
        dialog.close()
    return [algorithm.name() for algorithm in found]


def run(user, name, parameters):
    """The outputs of an algorithm, or the words with which it fails."""
    try:
        return processing.run(f"geohydro:{name}", parameters)
    except QgsProcessingException as error:
        return str(error)


def design_in_the_background(user, path):
    """As the toolbox does. It will not start over unsaved edits, and it refreshes the open layers and the dock."""
    user.open(path)
    pipes = user.layer("pipes")
    pipes.startEditing()
    assert "stop editing" in run(user, "design", {"PROJECT": path})
    pipes.rollBack()
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    design = QgsApplication.processingRegistry().algorithmById("geohydro:design")
    task = QgsProcessingAlgRunnerTask(design, {"PROJECT": path}, context, feedback)
    QgsApplication.taskManager().addTask(task)
    user.settle()
    assert user.layer("pipes") is pipes and user.layer("gh_segments").featureCount() > 0
    assert user.dock.results.summary.rowCount() > 0
    return user.values("pipes", "gh_flow_lps")


def model(user, folder):
    """Example, check, design, and one of QGIS's own algorithms on the designed pipes."""
    source, made = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("study", "tests")
    steps = {
        "example": ("geohydro:example", {"SYSTEM": 0, "FOLDER": folder}, {}),
        "check": ("geohydro:check", {}, {"PROJECT": ("example", "PROJECT")}),
        "design": ("geohydro:design", {}, {"PROJECT": ("check", "PROJECT")}),
        "sum": (
            "qgis:basicstatisticsforfields",
            {"FIELD_NAME": "gh_length_m"},
            {"INPUT_LAYER": ("design", "SEGMENTS")},
        ),
    }
    for name, (algorithm, fixed, linked) in steps.items():
        child = QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(name)
        for key, value in fixed.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
        for key, output in linked.items():
            child.addParameterSources(key, [source.fromChildOutput(*output)])
        made.addChildAlgorithm(child)
    results = processing.run(made, {})["CHILD_RESULTS"]
    return {"length_m": results["sum"]["SUM"], "cost": results["design"]["COST"], "path": results["design"]["PROJECT"]}
