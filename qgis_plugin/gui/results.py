"""The summary of a design, and the list of its findings or of the reasons why it was refused."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QListView,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
)

from ..messages import number, tr, worded
from ..phrases import and_more
from ..problems import problem_lines
from ..project import Project, Row, same_file
from . import places
from .widgets import RIGHT, icon

_MOST_ROWS, _MOST_FIGURES = 1000, 200
_LEADING_FIGURES = ("total_eur", "estimated_eur", "unpriced_items")
_ICONS = {"error": "mTaskCancel", "warning": "mIconWarning", "note": "mIconInfo"}


class Results(QTabWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas = canvas
        self._project: Project | None = None
        self._places: list[Mapping[str, Any]] = []
        self.summary = QTableWidget(0, 3)
        self.summary.setShowGrid(False)
        self.summary.setAlternatingRowColors(True)
        self.summary.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        header, rows = self.summary.horizontalHeader(), self.summary.verticalHeader()
        for hidden in (header, rows):
            hidden.hide()
            hidden.setMinimumSectionSize(1)
        header.sectionResized.connect(self.summary.resizeRowsToContents)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.findings = QListWidget()
        self.findings.setObjectName("findings")
        self.findings.setWordWrap(True)
        self.findings.setAlternatingRowColors(True)
        self.findings.setIconSize(QSize(16, 16))
        self.findings.setResizeMode(QListView.ResizeMode.Adjust)
        self.findings.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self.findings.itemClicked, self.findings.itemActivated):
            signal.connect(self._go_to)
        self.addTab(self.summary, tr("Summary"))
        self.addTab(self.findings, "")
        self.show_project(None)

    def show_project(self, project: Project | None) -> None:
        self._project = project
        self._show_summary(project.rows("gh_summary") if project else [])
        findings = project.rows("gh_findings", limit=_MOST_ROWS) if project else []
        self._list_findings(
            [{**row, **_point_of(row)} for row in findings], project.count("gh_findings") if project else 0
        )

    def _show_summary(self, figures: Sequence[Row]) -> None:
        figures = sorted(figures, key=lambda figure: figure["key"] not in _LEADING_FIGURES)[:_MOST_FIGURES]
        self.summary.setRowCount(len(figures))
        for at, figure in enumerate(figures):
            label = " · ".join(filter(None, [worded(figure, "label"), figure["feature"]]))
            for column, text in enumerate((label, number(figure["value"], figure["decimals"] or 0), figure["unit"])):
                item, font = QTableWidgetItem(text or ""), self.summary.font()
                font.setBold(figure["key"] == _LEADING_FIGURES[0])
                item.setFont(font)
                self.summary.setItem(at, column, item)
            self.summary.item(at, 1).setTextAlignment(RIGHT)
        self.summary.resizeRowsToContents()

    def show_remarks(self, remarks: Sequence[Row]) -> None:
        """The findings of a check, which stores nothing."""
        if remarks:
            self._list_findings(remarks, len(remarks))
            self.setCurrentWidget(self.findings)
        else:
            self.show_project(self._project)

    def _list_findings(self, findings: Sequence[Row], count: int) -> None:
        entries = []
        for row in findings[:_MOST_ROWS]:
            text = ": ".join(filter(None, [row["feature"], worded(row, "message")]))
            entries.append((row["severity"], text, " · ".join(filter(None, [row["rule"], row["clause"]])), row))
        self._list(tr("Findings"), entries, count)

    def show_problems(self, problems: Sequence[Row]) -> None:
        entries = []
        own_file = self._project and str(self._project.path)
        lines = problem_lines(
            {**one, "file": one.get("file") or own_file} if one.get("layer") else one for one in problems[:_MOST_ROWS]
        )
        for problem, text in zip(problems, lines):
            here = self._project is not None and same_file(
                problem.get("file") or self._project.path, self._project.path
            )
            entries.append(("error", text, problem.get("file") or "", problem if here else {}))
        self._list(tr("Problems"), entries, len(problems))
        self.setCurrentWidget(self.findings)

    def _list(self, title: str, entries: Sequence[tuple[str, str, str, Mapping[str, Any]]], count: int) -> None:
        self.findings.clear()
        self._places = [entry[3] for entry in entries]
        for severity, text, tip, _ in entries:
            QListWidgetItem(icon(_ICONS.get(severity, "mIconInfo")), text, self.findings).setToolTip(tip)
        if count > len(entries):
            self.findings.addItem(and_more(count - len(entries)))
        self.setTabText(1, f"{title} ({number(count)})" if count else title)

    def _go_to(self, item: QListWidgetItem) -> None:
        at = self.findings.row(item)
        if self._project is not None and at < len(self._places):
            places.zoom_to(self._canvas, self._project, self._places[at])


def _point_of(row: Row) -> dict[str, float]:
    return dict(zip("xy", row["points"][0])) if row["points"] else {}
