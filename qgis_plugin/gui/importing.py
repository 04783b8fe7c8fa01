"""Import: choose the sources, see how they are understood, mend that, and make the project."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Callable, Mapping

from qgis.core import QgsApplication
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QTabWidget, QTreeWidgetItem, QWidget

from .. import preferences
from ..engine.process import Watcher
from ..messages import number, tr
from ..phrases import systems
from ..project import crs_name
from ..session import Session
from .dialog import RunDialog
from .starting import choice, file_field, new_file
from .widgets import GEOPACKAGE, listing

_KINDS = "*.shp *.geojson *.json *.kml *.gpkg *.sqlite *.dxf *.csv *.txt *.xlsx *.inp"
_LONGEST_NOTICE = 300
"""In letters. A longer notice would leave no room for the mapping."""


class ImportDialog(RunDialog):
    """Nothing is imported before its mapping has been shown."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent, tr("Import"))
        kinds = f"{tr('Networks')} ({_KINDS});;{tr('All files')} (*)"
        self.sources = file_field("sources", kinds, "GetMultipleFiles")
        self.file = file_field("file", GEOPACKAGE, "SaveFile")
        self.system = choice("system", {"": tr("Detected from the data"), **systems()})
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("As the sources state"))
        self.layers, self.encoding = QLineEdit(), QLineEdit()
        self.layers.setPlaceholderText(tr("All; or such as  AGOGOI=pipes; VANES=valve"))
        self.encoding.setPlaceholderText(tr("Detected from the text; or such as cp1253"))
        self.hour = QLineEdit()
        self.hour.setPlaceholderText(tr("EPANET only. That of the greatest demand; or such as 18:30"))
        self.proposal = listing("proposal", [tr("In the source"), tr("Taken as"), tr("Unit")])
        self.proposal.setRootIsDecorated(True)
        self.mapping = QPlainTextEdit()
        self.mapping.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.notes = QPlainTextEdit()
        self.notes.setReadOnly(True)
        tabs = QTabWidget()
        tabs.addTab(self.proposal, tr("Mapping"))
        tabs.addTab(self.mapping, tr("Edit the mapping"))
        tabs.addTab(self.notes, tr("Notes"))

        form = QFormLayout(self.body)
        form.addRow(tr("Sources"), self.sources)
        form.addRow(tr("New project"), self.file)
        form.addRow(tr("System"), self.system)
        form.addRow(tr("CRS"), self.crs)
        form.addRow(tr("Layers"), self.layers)
        form.addRow(tr("Encoding"), self.encoding)
        form.addRow(tr("Design hour"), self.hour)
        form.addRow(tabs)

        self._previewed: Any = None
        self._proposed = ""
        self.add_action("preview", tr("Show the mapping"), self._preview, self._complete)
        self.add_action("import", tr("Import"), self._import, lambda: self._previewed == self._request())
        signals = (
            self.file.fileChanged,
            self.sources.fileChanged,
            self.system.currentIndexChanged,
            self.crs.crsChanged,
        )
        texts = (self.layers, self.encoding, self.hour, self.mapping)
        for signal in (*signals, *(text.textChanged for text in texts)):
            signal.connect(self.update_state)
        self.resize(680, 640)

    def _complete(self) -> bool:
        return bool(self.sources.filePath().strip() and self.file.filePath().strip())

    def _request(self) -> tuple[list[Any], str]:
        """The arguments, and the mapping if the user has edited it."""
        options = {
            "system": self.system.currentData(),
            "crs": crs_name(self.crs.crs()) if self.crs.crs().isValid() else "",
            "encoding": self.encoding.text().strip(),
            "hour": self.hour.text().strip(),
        }
        arguments = [
            *(Path(source).absolute() for source in QgsFileWidget.splitFilePaths(self.sources.filePath())),
            f"--output={new_file(self.file)}",
            *(f"--{name}={value}" for name, value in options.items() if value),
            *(f"--layer={layer.strip()}" for layer in self.layers.text().split(";") if layer.strip()),
        ]
        mapping = self.mapping.toPlainText()
        return arguments, "" if mapping == self._proposed else mapping

    def _run(self, more: list[str], then: Callable[[Mapping[str, Any]], None]) -> None:
        engine, (arguments, mapping) = preferences.engine(), self._request()

        def work(watcher: Watcher) -> Any:
            with tempfile.TemporaryDirectory() as folder:
                config = Path(folder, "mapping.toml")
                config.write_text(mapping, encoding="utf-8")
                return engine.run(["import", *arguments, *more, *([f"--config={config}"] if mapping else [])], watcher)

        self.notice.show_text("")
        self.session.start(self.windowTitle(), work, then, self.fail)

    def _preview(self) -> None:
        self._run(["--dry-run"], self._show)

    def _show(self, result: Mapping[str, Any]) -> None:
        self.proposal.clear()
        for layer in result["layers"]:
            name = f"{layer['name']} ({number(layer['features'])})"
            item = QTreeWidgetItem(self.proposal, [name, layer["role"] or tr("left out")])
            for field in layer["fields"]:
                QTreeWidgetItem(item, [field["column"], field["field"], field["unit"] or ""])
            for column in layer.get("unread", ()) if layer["role"] else ():
                is_hydraulic = column in layer["hydraulic"]
                unread_label = tr("not read, and looks hydraulic")
                row = QTreeWidgetItem(item, [column, unread_label if is_hydraulic else tr("not read")])
                if is_hydraulic:
                    row.setIcon(1, QgsApplication.getThemeIcon("/mIconWarning.svg"))
        for field, values in (result["mapping"].get("values") or {}).items():
            item = QTreeWidgetItem(self.proposal, [tr("Values of {field}", field=field), ""])
            for source_value, mapped_value in values.items():
                QTreeWidgetItem(item, [source_value, _meaning(mapped_value)])
        self.proposal.expandAll()
        for column in range(2):
            self.proposal.resizeColumnToContents(column)
        if not self._request()[1]:
            self._proposed = result["mapping_toml"]
            self.mapping.setPlainText(self._proposed)
        self._previewed = self._request()
        about = f"{systems().get(result['system'], result['system'])}, {result['crs']}. {_counts(result)}"
        warnings = result.get("warnings", [])
        notes = [tr("Warning: {warning}", warning=warning) for warning in warnings]
        notes += [note for note in result["notes"] if note not in warnings]
        self.notes.setPlainText("\n\n".join(notes))
        if sum(map(len, notes)) > _LONGEST_NOTICE:
            notes = [
                tr(
                    "Warnings: {warnings}, other notes: {notes}. Read them under Notes.",
                    warnings=len(warnings),
                    notes=len(notes) - len(warnings),
                )
            ]
        self.notice.show_text("\n".join([about, *notes]), "warning" if notes else "good")
        self.update_state()

    def _import(self) -> None:
        self._run([], self._imported)

    def _imported(self, result: Mapping[str, Any]) -> None:
        self.accept()
        self.session.open(result["file"])
        self.session.announced.emit(_counts(result))
        remedy = tr("Join it if it should meet.")
        left = [*result["problems"], *({**gap, "remedy": remedy} for gap in result["gaps"])]
        if left:
            self.session.problems_remain.emit(left)


def _meaning(mapped_value: Any) -> str:
    """A value of the mapping, or the table of fields that a code stands for."""
    return (
        ", ".join(f"{name} = {value}" for name, value in mapped_value.items())
        if isinstance(mapped_value, dict)
        else str(mapped_value)
    )


def _counts(result: Mapping[str, Any]) -> str:
    counts = {role: number(result["counts"].get(role, 0)) for role in ("pipes", "nodes", "areas")}
    return tr("Pipes: {pipes}, nodes: {nodes}, areas: {areas}.", **counts)
