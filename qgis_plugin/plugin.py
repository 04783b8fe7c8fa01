"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QDialog

from . import languages, preferences
from .engine.client import PLUGIN_FOLDER
from .messages import tr
from .processing.provider import Provider

_MENU = "&geohydro"


class Plugin:
    """Under `qgis_process` there is no window: only `initProcessing` is called."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.dock: Any = None
        code = languages.language_for(preferences.read("language") or QgsApplication.locale())
        locale = QLocale(code)
        languages.use(languages.Locale(code, locale.decimalPoint(), locale.groupSeparator()))

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .gui.charts import ChartsDock
        from .gui.dock import Dock
        from .session import Session

        self.initProcessing()
        self.session = Session(self.iface)
        self.charts = ChartsDock(self.session)
        self.dock = Dock(self.session, self.charts)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.charts)
        self.charts.hide()
        if self.provider is not None:
            self.provider.wrote.connect(self.session.rewritten)

        window = self.iface.mainWindow()
        toggle = QAction(QIcon(str(PLUGIN_FOLDER / "icon.svg")), "geohydro", window)
        toggle.setCheckable(True)
        self.dock.setToggleVisibilityAction(toggle)
        edit = QAction(tr("Preferences…"), window)
        edit.triggered.connect(lambda: self.dock.banner.edit_preferences())
        repair = QAction(tr("Install the engine again"), window)
        repair.triggered.connect(lambda: (self.dock.setUserVisible(True), self.dock.banner.install()))
        self.actions = [toggle, edit, repair]
        self.iface.addToolBarIcon(toggle)
        for action in self.actions:
            self.iface.addPluginToMenu(_MENU, action)
        self.dock.banner.check()

    def unload(self) -> None:
        if self.dock is not None:
            self.session.close()
            self.charts.remove_from_map()
            for dialog in self.dock.findChildren(QDialog):
                dialog.close()
            self.iface.removeToolBarIcon(self.actions[0])
            for action in self.actions:
                self.iface.removePluginMenu(_MENU, action)
            for dock in (self.dock, self.charts):
                self.iface.removeDockWidget(dock)
            for made in (*self.actions, self.dock, self.charts, self.session):
                made.deleteLater()
            self.dock = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
