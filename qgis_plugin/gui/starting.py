"""The dialogs of a new project and of the plugin's preferences."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QWidget

from .. import preferences
from ..engine.client import forget_versions
from ..messages import language_names, tr
from ..phrases import systems
from ..project import crs_name
from ..session import Session
from .dialog import RunDialog
from .widgets import GEOPACKAGE

_GREEK_GRID = "EPSG:2100"


def file_field(name: str, kinds: str = "", mode: str = "GetFile") -> QgsFileWidget:
    field = QgsFileWidget()
    field.setObjectName(name)
    field.setStorageMode(getattr(QgsFileWidget.StorageMode, mode))
    field.setFilter(kinds)
    field.setConfirmOverwrite(False)  # the engine refuses to replace a project
    field.setDefaultRoot(preferences.read("folder"))
    return field


def new_file(field: QgsFileWidget) -> Path:
    """A name typed without a folder goes in the last one used."""
    path = Path(preferences.read("folder") or Path.home(), field.filePath().strip())
    return path if path.suffix.lower() == ".gpkg" else path.with_name(f"{path.name}.gpkg")


def choice(name: str, options: Mapping[str, str]) -> QComboBox:
    box = QComboBox()
    box.setObjectName(name)
    for value, text in options.items():
        box.addItem(text, value)
    return box


class NewDialog(RunDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent, tr("New project"))
        self.file, self.system = file_field("file", GEOPACKAGE, "SaveFile"), choice("system", systems())
        self.crs, on_map = QgsProjectionSelectionWidget(), QgsProject.instance().crs()
        usable = on_map.isValid() and not on_map.isGeographic() and on_map.authid() != "EPSG:3857"
        self.crs.setCrs(on_map if usable else QgsCoordinateReferenceSystem(_GREEK_GRID))
        form = QFormLayout(self.body)
        form.addRow(tr("File"), self.file)
        form.addRow(tr("System"), self.system)
        form.addRow(tr("CRS"), self.crs)
        self.add_action("create", tr("Create"), self._create, lambda: bool(self.file.filePath().strip()))
        self.file.fileChanged.connect(self.update_state)
        self.resize(520, 0)

    def _create(self) -> None:
        options = [f"--system={self.system.currentData()}", f"--crs={crs_name(self.crs.crs())}"]
        self.session.command(self.windowTitle(), ["new", new_file(self.file), *options], self._created, self.fail)

    def _created(self, result: Mapping[str, Any]) -> None:
        self.accept()
        self.session.open(result["file"])


class PreferencesDialog(RunDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent, tr("Preferences of geohydro"))
        languages = {"": tr("That of QGIS"), **language_names()}
        self.language = choice("language", languages)
        self.language.setCurrentIndex(max(0, self.language.findData(preferences.read("language"))))
        self.files = {key: file_field(key) for key in ("engine", "python")}
        for key, field in self.files.items():
            field.setFilePath(preferences.read(key))
        existing = tr(
            "The program geohydro, or the Python that it is installed in. Empty: the plugin installs its own."
        )
        python = tr("For installing the engine. Empty: it is looked for.")
        restart = tr("From the next start of QGIS.")
        form = QFormLayout(self.body)
        for title, field, hint in (
            (tr("Existing engine"), self.files["engine"], existing),
            ("Python", self.files["python"], python),
            (tr("Language"), self.language, restart),
        ):
            note = QLabel(hint)
            note.setWordWrap(True)
            note.setStyleSheet("QLabel {color: gray}")
            form.addRow(title, field)
            form.addRow("", note)
        self.add_action("save", tr("Save"), self._save)
        self.resize(600, 260)

    def _save(self) -> None:
        for key, field in self.files.items():
            preferences.write(key, field.filePath().strip())
        preferences.write("language", self.language.currentData())
        forget_versions()
        self.accept()
