"""Carrying a design into an asset register, or taking that back. The difference is always shown first."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping, Sequence

from qgis.PyQt.QtWidgets import QFormLayout, QTabWidget, QTreeWidget, QTreeWidgetItem, QWidget

from .. import layers
from ..messages import number, tr
from ..phrases import and_more, update_counts
from ..project import Project
from ..session import Session
from . import places
from .dialog import RunDialog
from .editors import shown
from .starting import choice, file_field
from .widgets import GEOPACKAGE, listing

_MOST_ROWS = 5000


class RegisterDialog(RunDialog):
    def __init__(self, session: Session, parent: QWidget, project: Project) -> None:
        super().__init__(session, parent, tr("Update a register"))
        self.project = project
        self.register, self.config = file_field("register", GEOPACKAGE), file_field("config", "TOML (*.toml)")
        self.config.lineEdit().setPlaceholderText(tr("Empty: the project's own"))
        operations = {
            "update": tr("Carry this design into it"),
            "undo": tr("Undo its latest update"),
        }
        self.operation = choice("operation", operations)
        self.changes = listing(
            "changes",
            [tr("Action"), tr("Layer"), tr("Asset"), tr("Column"), tr("value|Old"), tr("value|New")],
        )
        self.held = listing("held", [tr("Feature"), tr("Reason")])
        self.replaced = listing(
            "replaced",
            [tr("Material"), "DN", tr("Pipes"), tr("Length, m"), tr("New length, m"), tr("Cost, €")],
        )
        self.tabs = QTabWidget()
        self.tabs.addTab(self.changes, tr("Changes"))
        self.tabs.addTab(self.held, tr("Held back"))
        self.tabs.addTab(self.replaced, tr("Replaced"))
        form = QFormLayout(self.body)
        form.addRow(tr("Register"), self.register)
        form.addRow(tr("Action"), self.operation)
        form.addRow(tr("Mapping"), self.config)
        form.addRow(self.tabs)

        self._previewed: list[Any] = []
        self._held: Sequence[Mapping[str, Any]] = ()
        self.held.itemClicked.connect(self._go_to)
        preview = tr("Show the difference")
        self.add_action("preview", preview, lambda: self._run("--dry-run"), lambda: bool(self.register.filePath()))
        self.add_action("apply", tr("Write it"), self._run, lambda: self._previewed == self._arguments())
        for signal in (self.register.fileChanged, self.config.fileChanged, self.operation.currentIndexChanged):
            signal.connect(self.update_state)
        self.resize(760, 560)

    def _arguments(self) -> list[Any]:
        config = [f"--config={self.config.filePath()}"] if self.config.filePath() else []
        source = ["--undo"] if self.operation.currentData() == "undo" else [f"--from={self.project.path}", *config]
        return ["update", Path(self.register.filePath()).absolute(), *source]

    def _run(self, *more: str) -> None:
        self._previewed = []
        if self.session.save_edits(self.project.path, Path(self.register.filePath())):
            self.notice.show_text("")
            self.session.command(self.windowTitle(), [*self._arguments(), *more], self._show, self.fail)

    def _show(self, result: Mapping[str, Any]) -> None:
        actions = {
            "add": tr("add"),
            "change": tr("change"),
            "retire": tr("retire"),
        }
        named = ("layer", "asset", "column", "old", "new")
        changes = [
            [actions.get(row["action"], row["action"]), *(shown(row[key]) for key in named)]
            for row in result["changes"]
        ]
        _fill(self.changes, changes)
        self._held = result["held"]
        _fill(self.held, [[shown(row["feature"]), row["message"]] for row in self._held])
        sums = ("dn_mm", "pipes", "length_m", "new_length_m", "cost_eur")
        _fill(
            self.replaced, [[shown(row["material"]), *(number(row[key]) for key in sums)] for row in result["replaced"]]
        )

        if not result["dry_run"]:
            layers.refresh(Path(result["register"]))
        elif changes:
            self._previewed = self._arguments()
        self.notice.show_text("\n".join([update_counts(result), *result["notes"]]), "warning" if self._held else "good")
        self.update_state()

    def _go_to(self, item: QTreeWidgetItem) -> None:
        at = self.held.indexOfTopLevelItem(item)
        if at < min(len(self._held), _MOST_ROWS):
            places.zoom_to(self.session.iface.mapCanvas(), self.project, {key: self._held[at][key] for key in "xy"})


def _fill(view: QTreeWidget, rows: Sequence[list[str]]) -> None:
    view.clear()
    view.addTopLevelItems([QTreeWidgetItem(cells) for cells in rows[:_MOST_ROWS]])
    if len(rows) > _MOST_ROWS:
        QTreeWidgetItem(view, [and_more(len(rows) - _MOST_ROWS)])
    for column in range(view.columnCount()):
        view.resizeColumnToContents(column)
