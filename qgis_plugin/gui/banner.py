"""The top of the dock while the engine is missing or does not suit: what is wrong, and the button that mends it."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from .. import preferences
from ..engine.client import mismatch, plugin_version
from ..engine.errors import Failure, Unavailable
from ..engine.install import carried_wheel, install
from ..engine.process import Watcher
from ..engine.pythons import candidates
from ..messages import tr
from ..session import Session
from .starting import PreferencesDialog
from .widgets import Notice, button, row


class EngineBanner(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.notice = Notice("engine_notice")
        text = tr("Install the engine")
        self._install = button("install", text, "mActionSharingImport", self.install)
        existing = button("existing", tr("Use an existing one…"), "mActionOptions", self.edit_preferences)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.addWidget(self.notice)
        layout.addWidget(row(self._install, existing))
        self.hide()

    def check(self) -> None:
        """Ask the engine for its version, without keeping the user waiting."""
        engine = preferences.engine()
        self.session.ask(engine.version, self._answered, self.show_fault)

    def _answered(self, version: str) -> None:
        if plugin_version() in ("", version):
            self.hide()
        else:
            self.show_fault(Unavailable(mismatch(version)))

    def show_fault(self, fault: Failure) -> None:
        advice = tr("Installing it takes a few minutes, a connection and about 1 GB.")
        self.notice.show_text(f"{fault} {advice}", "warning")
        self.notice.setToolTip(fault.details[-1500:])
        self.show()

    def install(self) -> None:
        environment, named = preferences.own_environment(), preferences.read("python")

        def work(watcher: Watcher) -> None:
            install(carried_wheel(), environment, [Path(named)] if named else candidates(), watcher)

        self.session.start(self._install.text(), work, self._installed)

    def _installed(self, _: None) -> None:
        preferences.write("engine", "")
        if not preferences.engine().own:  # the user's choice wins over the administrator's
            preferences.write("engine", str(preferences.own_environment()))
        self.hide()
        self.session.announced.emit(tr("The engine is installed."))

    def edit_preferences(self) -> None:
        dialog = PreferencesDialog(self.session, self.parentWidget())
        dialog.accepted.connect(self.check)
        dialog.open()
