"""The settings of a project, in a form made from the engine's own description of them."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from .. import preferences
from ..engine.assignments import assignments
from ..engine.process import Watcher
from ..messages import tr
from ..session import Session
from .dialog import RunDialog
from .editors import File, editor_for, flattened, shown

Setting = Mapping[str, Any]


class SettingsDialog(RunDialog):
    """Only the settings that were changed are sent, and the engine stores all of them or none."""

    def __init__(self, session: Session, parent: QWidget, path: Path, settings: Sequence[Setting]) -> None:
        super().__init__(session, parent, tr("Settings of {file}", file=path.name))
        self.path, self.settings = path, settings
        self.editors = {setting["key"]: editor_for(setting, path.parent) for setting in settings}
        self.sections, self.search = QListWidget(), QLineEdit()
        self.sections.addItems(list(dict.fromkeys(setting["section"] for setting in settings)))
        self.sections.setWordWrap(True)
        self.sections.setSpacing(2)
        self.sections.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.search.setPlaceholderText(tr("Search"))
        self.search.setClearButtonEnabled(True)

        form = QWidget()
        grid = QGridLayout(form)
        self._rows = [self._add_row(grid, 2 * at, setting) for at, setting in enumerate(settings)]
        grid.setRowStretch(2 * len(settings), 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        scroll = QScrollArea()
        scroll.setWidget(form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        side, layout = QVBoxLayout(), QHBoxLayout(self.body)
        side.addWidget(self.search)
        side.addWidget(self.sections)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(side, 2)
        layout.addWidget(scroll, 5)

        self.sections.currentRowChanged.connect(self.search.clear)
        self.sections.currentRowChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.sections.setCurrentRow(0)
        self.add_action("save", tr("Save"), self._save)
        self.resize(860, 600)

    def _add_row(self, grid: QGridLayout, at: int, setting: Setting) -> list[QWidget]:
        editor, changed = self.editors[setting["key"]], setting["value"] != setting["default"]
        title, unit = QLabel(setting["title"]), QLabel("" if ", " in setting["unit"] else setting["unit"])
        title.setWordWrap(True)
        title.setStyleSheet("QLabel {font-weight: bold}" if changed else "")
        unconfirmed = tr("The default is unconfirmed.")
        note = QLabel(f"{setting['help']} {unconfirmed * setting['unconfirmed']}".replace("`", "").strip())
        note.setTextFormat(Qt.TextFormat.PlainText)
        note.setWordWrap(True)
        note.setStyleSheet("QLabel {color: gray; margin-bottom: 4px}")
        for widget in (title, editor):
            widget.setToolTip(f"{setting['key']}\n{tr('Default')}: {shown(setting['default']) or '–'}")
        for column, widget in enumerate((title, editor, unit)):
            grid.addWidget(widget, at, column)
        if note.text():
            grid.addWidget(note, at + 1, 0, 1, 3)
        return [title, editor, unit, *([note] if note.text() else [])]

    def _filter(self, *_: Any) -> None:
        wanted, section = self.search.text().casefold().strip(), self.sections.currentItem().text()
        for setting, parts in zip(self.settings, self._rows):
            words = f"{setting['key']} {setting['title']}".casefold()
            for widget in parts:
                widget.setVisible(wanted in words if wanted else setting["section"] == section)

    def changes(self) -> dict[str, Any]:
        changed = {}
        for setting in self.settings:
            editor = self.editors[setting["key"]]
            try:
                value = editor.value()
            except ValueError as error:
                raise ValueError(f"{setting['section']}, {setting['title']}: {error}") from error
            if value != setting["value"] or (isinstance(editor, File) and editor.chosen):
                changed[setting["key"]] = str(self.path.parent / value) if setting["is_file"] and value else value
        return changed

    def _save(self) -> None:
        try:
            changed = self.changes()
        except ValueError as error:
            return self.fail(error)
        if not changed:
            return self.accept()
        if not self.session.save_edits(self.path):
            return None
        shrunk = {one["key"]: changed[one["key"]] for one in self.settings if _drops_a_key(one, changed)}
        # The engine merges a table into the stored one, so one that loses a key is first emptied, then given again.
        rounds = [changed, *([dict.fromkeys(shrunk), shrunk] if shrunk else [])]
        engine, path = preferences.engine(), self.path

        def store(watcher: Watcher) -> Any:
            watchers = [watcher, Watcher(), Watcher()]
            return [engine.run(["settings", path, *assignments(one)], its) for one, its in zip(rounds, watchers)][-1]

        return self.session.start(tr("Settings"), store, self._saved, self.fail)

    def _saved(self, result: Mapping[str, Any]) -> None:
        self.session.reread(result["design"] == "stale")
        self.accept()


def _drops_a_key(setting: Setting, changed: Mapping[str, Any]) -> bool:
    if not isinstance(setting["value"], dict) or setting["key"] not in changed:
        return False
    old, new = ({cells[:-1] for cells in flattened(tree)} for tree in (setting["value"], changed[setting["key"]]))
    return bool(old - new)
