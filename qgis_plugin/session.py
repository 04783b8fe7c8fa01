"""The project that the dock works on, and the one run that may be under way."""

from __future__ import annotations

import traceback
from pathlib import Path
from typing import Any, Callable, Sequence

from qgis.core import QgsApplication, QgsProject, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from . import layers, preferences
from .engine.errors import Cancelled, Failure
from .engine.process import Watcher
from .gui import places
from .messages import tr
from .phrases import step_name
from .project import Project, layers_of, same_file, source_of
from .themes import Styles

Result = Any
_UNLOAD_WAIT_MS = 60_000


class Job(QgsTask):
    """Work in a background thread. It ends with its `result` or a `failure`."""

    stepped = pyqtSignal(str, float)
    ended = pyqtSignal()

    def __init__(self, title: str, work: Callable[[Watcher], Result]) -> None:
        flag = QgsTask.Flag
        super().__init__(f"geohydro: {title}", flag.CanCancel | getattr(flag, "Silent", flag.CanCancel))  # since 3.26
        self._work = work
        self.result: Result = None
        self.failure: Failure | None = Cancelled(tr("Cancelled."))

    def run(self) -> bool:
        try:
            self.result, self.failure = self._work(Watcher(self._progress, self.isCanceled)), None
        except Failure as failure:
            self.failure = failure
        except Exception as error:  # QGIS would drop it in silence
            self.failure = Failure(repr(error), traceback.format_exc())
        return self.failure is None

    def _progress(self, step: str, share: float) -> None:
        self.setProgress(100 * share)
        self.stepped.emit(step_name(step), share)

    def finished(self, succeeded: bool) -> None:
        self.ended.emit()


class Session(QObject):
    changed = pyqtSignal()
    """Another project was opened, or the engine has written to this one."""
    state_changed = pyqtSignal()
    """A run began or ended, or the results went stale."""
    stepped = pyqtSignal(str, float)
    failed = pyqtSignal(object)
    announced = pyqtSignal(str)
    problems_remain = pyqtSignal(list)
    """The problems of a project that was written all the same."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface
        self.project: Project | None = None
        self.job: Job | None = None
        self.stale = False
        self._runs = 0
        self._jobs: list[Job] = []
        self._watched: list[str] = []
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._follow)
        qgis = QgsProject.instance()
        self._signals = (iface.currentLayerChanged, qgis.layersAdded, qgis.layersRemoved)
        for signal in self._signals:
            signal.connect(self._follow_later)
        self._follow_later()

    def close(self) -> None:
        for signal in self._signals:
            signal.disconnect(self._follow_later)
        self._later.stop()
        self._watch([])
        for job in self._jobs:
            job.ended.disconnect()
            job.cancel()
            job.waitForFinished(_UNLOAD_WAIT_MS)
        self.job, self._jobs = None, []

    def open(self, path: Any) -> bool:
        """Put a project on the map, ready for drawing."""
        project = Project(path)
        if project.table("pipes") not in project.tables:
            self.failed.emit(
                Failure(
                    tr(
                        "{file} has no layer named {layer}. Use Import to make a project of it.",
                        file=project.path.name,
                        layer=project.table("pipes"),
                    )
                )
            )
            return False
        layers.add_layers(project)
        layers.snap_to(project)
        self._set_project(project)
        self.iface.setActiveLayer(project.layer("pipes"))
        places.zoom_to_project(self.iface.mapCanvas(), project)
        return True

    def _set_project(self, project: Project | None) -> None:
        self.project, self.stale = project, False
        self._watch(layers_of(project.path) if project else [])
        self.changed.emit()
        self.ask_if_stale()

    def ask_if_stale(self) -> None:
        """Ask the engine whether the input has changed since the design. If it cannot say, no warning is shown."""
        project, engine = self.project, preferences.engine()

        def answered(result: Result) -> None:
            if project is self.project and runs == self._runs:
                self.set_stale(self.stale or result["design"] == "stale")

        runs = self._runs
        if project is not None and project.count("gh_segments"):
            self.ask(lambda watcher: engine.run(["settings", project.path], watcher), answered, lambda failure: None)

    def _follow_later(self, *_: Any) -> None:
        self._later.start(0)

    def _follow(self) -> None:
        """Work on the project of the current layer; else keep this one while it is open; else take any that is."""
        if self.job is not None:
            return
        current = self.project.path if self.project and layers_of(self.project.path) else None
        sources = map(source_of, (self.iface.activeLayer(), *([] if current else self._all_layers())))
        for path in dict.fromkeys(source[0] for source in sources if source):
            if current and same_file(path, current):
                break
            project = Project(path)
            if project.table("pipes") in project.tables and {"gh_settings", project.table("nodes")} & project.tables:
                self._set_project(project)
                return
        if self.project is not None and current is None:
            self._set_project(None)
        elif self.project is not None:
            self._watch(layers_of(self.project.path))

    @staticmethod
    def _all_layers() -> list[Any]:
        return list(QgsProject.instance().mapLayers().values())

    def _watch(self, watched: list[Any]) -> None:
        """Mark the results stale when one of these layers is edited, and keep their styles up to date."""
        before = {layer.id(): layer for layer in self._all_layers() if layer.id() in self._watched}
        for layer in before.values():
            layer.afterCommitChanges.disconnect(self._edited)
        new = [layer for layer in watched if layer.id() not in before]
        styles = Styles(self.project) if new and self.project else None
        for layer in watched:
            layer.afterCommitChanges.connect(self._edited)
            if styles and layer in new:
                styles.adopt(layer)
        self._watched = [layer.id() for layer in watched]

    def _edited(self) -> None:
        self.set_stale(True)

    def set_stale(self, stale: bool) -> None:
        self.stale = stale
        self.state_changed.emit()

    def reread(self, stale: bool = False) -> None:
        """Read the project again and refresh its layers, after the engine has written to it."""
        self.stale, self._runs = stale, self._runs + 1
        if self.project is not None:
            before = (set(self.project.tables), self.project.drawn, self.project.dem)
            self.project.read()
            layers.refresh(self.project.path)
            if before[:2] != (self.project.tables, self.project.drawn):
                layers.add_layers(self.project)
            elif before[2] != self.project.dem:
                layers.show_dem(self.project)
            self.changed.emit()

    def rewritten(self, path: str) -> None:
        """Refresh the layers of a file to which Processing has written."""
        if self.project is not None and same_file(path, self.project.path):
            self.reread()
            self.ask_if_stale()
        else:
            layers.refresh(Path(path))

    def save_edits(self, *paths: Path) -> bool:
        """End the editing of these files, asking before anything is saved. The engine sees only what is on disk."""
        editing = [layer for path in paths for layer in layers_of(path) if layer.isEditable()]
        unsaved = ", ".join(layer.name() for layer in editing if layer.isModified())
        if unsaved:
            buttons = QMessageBox.StandardButton
            answer = QMessageBox.question(
                self.iface.mainWindow(),
                "geohydro",
                tr("There are unsaved edits in: {layers}. Save them?", layers=unsaved),
                buttons.Save | buttons.Cancel,
            )
            if answer != buttons.Save:
                return False
        for layer in editing:
            if layer.isEditable() and not (layer.commitChanges() if layer.isModified() else layer.rollBack()):
                self.failed.emit(
                    Failure(
                        tr("The edits of {layer} could not be saved.", layer=layer.name()),
                        "\n".join(layer.commitErrors()),
                    )
                )
                return False
        return True

    def command(
        self,
        title: str,
        arguments: Sequence[Any],
        then: Callable[[Result], Any],
        otherwise: Callable[[Failure], Any] | None = None,
    ) -> None:
        """Run one command of the engine."""
        engine = preferences.engine()
        self.start(title, lambda watcher: engine.run(arguments, watcher), then, otherwise)

    def start(
        self,
        title: str,
        work: Callable[[Watcher], Result],
        then: Callable[[Result], Any],
        otherwise: Callable[[Failure], Any] | None = None,
    ) -> None:
        """Do `work` in the background, and `then` with its result. A failure goes to `otherwise`, or to the dock."""
        fail = otherwise or self.failed.emit
        if self.job is not None:
            fail(Failure(tr("Another run is under way.")))
            return
        self.job = Job(title, work)
        self.job.stepped.connect(self.stepped)
        self.state_changed.emit()
        self.stepped.emit(title, 0.0)
        self._launch(self.job, then, fail)

    def ask(
        self, work: Callable[[Watcher], Result], then: Callable[[Result], Any], otherwise: Callable[[Failure], Any]
    ) -> None:
        """Like `start`, for a short question that changes nothing, and so may run beside other work."""
        self._launch(Job(tr("Engine"), work), then, otherwise)

    def _launch(self, job: Job, then: Callable[[Result], Any], otherwise: Callable[[Failure], Any]) -> None:
        def end() -> None:
            self._jobs.remove(job)
            if job is self.job:
                self.job = None
                self.state_changed.emit()
                self._follow_later()
            if job.failure is None:
                then(job.result)
            else:
                otherwise(job.failure)

        self._jobs.append(job)
        job.ended.connect(end)
        QgsApplication.taskManager().addTask(job)

    def cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()
