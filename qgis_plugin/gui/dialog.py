"""What the dialogs that run the engine have in common."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QPushButton, QVBoxLayout, QWidget

from ..engine.errors import Failure
from ..messages import tr
from ..problems import failure_text
from ..session import Session
from .widgets import Notice


class RunDialog(QDialog):
    """`body` is locked during a run. Closing the dialog then cancels the run, and a failure is shown in it."""

    def __init__(self, session: Session, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.session = session
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body, self.notice, self._busy = QWidget(), Notice("notice"), QProgressBar()
        self._busy.setRange(0, 0)
        self._buttons = QDialogButtonBox()
        self._buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        self._buttons.rejected.connect(self.reject)
        self._actions: dict[QPushButton, Callable[[], bool]] = {}
        layout = QVBoxLayout(self)
        layout.addWidget(self.body, 1)
        for widget in (self.notice, self._busy, self._buttons):
            layout.addWidget(widget)
        session.state_changed.connect(self.update_state)
        self.update_state()

    def add_action(
        self, name: str, text: str, action: Callable[[], Any], ready: Callable[[], bool] = lambda: True
    ) -> None:
        made = self._buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
        made.setObjectName(name)
        made.setDefault(not self._actions)
        made.clicked.connect(lambda: action())
        self._actions[made] = ready
        self.update_state()

    def update_state(self, *_: Any) -> None:
        idle = self.session.job is None
        self.body.setEnabled(idle)
        self._busy.setVisible(not idle)
        for made, ready in self._actions.items():
            made.setEnabled(idle and ready())

    def fail(self, failure: Exception) -> None:
        details = failure.details.strip().splitlines()[-1:] if isinstance(failure, Failure) else []
        self.notice.show_text("\n".join([failure_text(failure), *details]), "error")

    def reject(self) -> None:
        if self.session.job is None:
            super().reject()
        else:
            self.session.cancel()
