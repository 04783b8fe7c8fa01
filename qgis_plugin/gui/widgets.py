"""Small parts that the dock and the dialogs share."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QMenu,
    QMessageBox,
    QSizePolicy,
    QToolButton,
    QTreeWidget,
    QWidget,
)

from .. import preferences
from ..engine.errors import Failure
from ..phrases import and_more

GEOPACKAGE = "GeoPackage (*.gpkg)"
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_LINES = 8
_TONES = {"error": ("#fde7e7", "#8a1c1c"), "warning": ("#fff4d6", "#6b4e00"), "good": ("#e4f4e4", "#1d5b1d")}


def icon(name: str) -> Any:
    """An icon of QGIS's own theme."""
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def button(name: str, text: str, picture: str, action: Callable[[], Any] | None = None, tip: str = "") -> QToolButton:
    made = QToolButton()
    made.setObjectName(name)
    made.setText(text)
    made.setToolTip(tip)
    made.setIcon(icon(picture))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    if action is not None:
        made.clicked.connect(lambda: action())
    return made


def with_menu(made: QToolButton, entries: Callable[[], Iterable[tuple[str, str, Callable[[], Any]]]]) -> QToolButton:
    """A button whose menu is made as it opens, of a name, a text and an action for each entry."""
    menu = QMenu(made)

    def fill() -> None:
        menu.clear()
        for name, text, action in entries():
            entry = menu.addAction(text)
            entry.setObjectName(name)
            entry.triggered.connect(lambda _=False, action=action: action())

    menu.aboutToShow.connect(fill)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def row(*widgets: QWidget) -> QWidget:
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return made


def listing(name: str, headings: Sequence[str]) -> QTreeWidget:
    made = QTreeWidget()
    made.setObjectName(name)
    made.setHeaderLabels(list(headings))
    made.setRootIsDecorated(False)
    made.setAlternatingRowColors(True)
    return made


class Notice(QLabel):
    """A message in plain text, coloured by its tone and hidden while empty. A long one goes on in its tooltip."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.hide()

    def show_text(self, text: str, tone: str = "") -> None:
        colours = "background: {}; color: {}; padding: 5px; border-radius: 3px".format(*_TONES[tone]) if tone else ""
        self.setStyleSheet(f"QLabel {{{colours}}}")
        lines = text.splitlines()
        left_out = lines[_MOST_LINES:]
        self.setText("\n".join(lines[:_MOST_LINES] + [and_more(len(left_out))] * bool(left_out)))
        self.setToolTip("<br>".join(map(escape, left_out[:40])))
        self.setVisible(bool(text))


def show_details(parent: QWidget, failure: Failure) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "geohydro", str(failure), QMessageBox.StandardButton.Close, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(failure.details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _remembered(name: str) -> Path | None:
    if name:
        preferences.write("folder", str(Path(name).parent))
    return Path(name) if name else None


def ask_file(parent: QWidget, title: str, kinds: str, start: Any = "") -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(start or preferences.read("folder")), kinds)[0])


def ask_target(parent: QWidget, title: str, kinds: str, suggested: Path) -> Path | None:
    """A file to write, of the suggested kind. The suffix is added before the dialog asks about replacing it."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix[1:])
    chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    return _remembered(chosen)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, preferences.read("folder"))
    if name:
        preferences.write("folder", name)
    return Path(name) if name else None
