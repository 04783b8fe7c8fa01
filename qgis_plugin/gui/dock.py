"""The dock. From top to bottom it follows the work: project, drawing, data, design, results, delivery."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Tuple

from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QProgressBar, QSizePolicy, QVBoxLayout, QWidget

from .. import layers
from ..actions import Actions, outputs
from ..engine.errors import Cancelled, Failure, Refused, Unavailable
from ..languages import language
from ..messages import language_names, tr
from ..phrases import finding_counts, systems
from ..session import Session
from ..themes import PLAIN, Styles
from .banner import EngineBanner
from .charts import ChartsDock
from .importing import ImportDialog
from .register import RegisterDialog
from .results import Results
from .starting import NewDialog
from .widgets import Notice, button, row, show_details, with_menu

Entries = Iterator[Tuple[str, str, Callable[[], Any]]]


class Dock(QgsDockWidget):
    def __init__(self, session: Session, charts: ChartsDock) -> None:
        super().__init__("geohydro")
        self.setObjectName("geohydro")
        self.session, self.charts, self.commands = session, charts, Actions(session, self)
        self._failure, self._written = Failure(""), Path()
        self._designed = False
        self.banner, self.results = EngineBanner(session), Results(session.iface.mapCanvas())
        self.heading, self.status, self.stale = Notice("heading"), Notice("status"), Notice("stale")
        self.progress = QProgressBar()
        self.running = row(self.progress, button("cancel", tr("Cancel"), "mTaskCancel", session.cancel))
        self.running.layout().setStretch(0, 3)
        self.details = button("details", tr("Details…"), "mIconInfo", self._show_details)
        self.view = button("view", tr("Open it"), "mActionFileOpen", self._open_written)
        self.theme = QComboBox()
        self.theme.setObjectName("theme")
        self.theme.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.theme.activated.connect(lambda: self._show_theme(self.theme.currentData()))
        self._lay_out()

        session.changed.connect(self._show_project)
        session.state_changed.connect(self._update_state)
        session.stepped.connect(self._show_step)
        session.failed.connect(self._show_failure)
        session.announced.connect(lambda text: self._show_status(text, "good"))
        session.problems_remain.connect(self.results.show_problems)
        self.commands.checked.connect(self.results.show_remarks)
        self.commands.computed.connect(self._show_result)
        self.commands.written.connect(self._offer_to_open)
        self._show_project()
        self._show_status("")

    def _lay_out(self) -> None:
        self.project_row, self.drawing_row, self.data_row = (
            self._make_project_row(),
            self._make_drawing_row(),
            self._make_data_row(),
        )
        self.design_row, self.view_row = self._make_design_row(), self._make_view_row()
        self.analysis_row, self.output_row = self._make_analysis_row(), self._make_output_row()
        before, after = QFormLayout(), QFormLayout()
        before.addRow(tr("Draw"), self.drawing_row)
        before.addRow(tr("Data"), self.data_row)
        after.addRow(tr("Show"), self.view_row)
        after.addRow(tr("Prove"), self.analysis_row)
        after.addRow(tr("Deliver"), self.output_row)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(6, 4, 6, 6)
        for form in (before, after):
            form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
            form.setVerticalSpacing(4)
        for widget in (self.banner, self.project_row, self.heading):
            layout.addWidget(widget)
        layout.addLayout(before)
        for widget in (self.design_row, self.running, self.status, self.details, self.view, self.stale):
            layout.addWidget(widget)
        layout.addWidget(self.results, 1)
        layout.addLayout(after)
        self.setWidget(body)

    def _make_project_row(self) -> QWidget:
        def examples() -> Entries:
            return ((system, name, partial(self.commands.example, system)) for system, name in systems().items())

        return row(
            button("new", tr("New"), "mActionFileNew", lambda: NewDialog(self.session, self).open()),
            button("open", tr("Open"), "mActionFileOpen", self.commands.open),
            button(
                "import",
                tr("Import"),
                "mActionAddOgrLayer",
                lambda: ImportDialog(self.session, self).open(),
            ),
            with_menu(button("example", tr("Example"), "mActionHelpContents"), examples),
        )

    def _make_drawing_row(self) -> QWidget:
        self.area = button(
            "draw_areas", tr("polygon to draw|Area"), "mActionCapturePolygon", partial(self.commands.draw, "areas")
        )
        tip = tr("Move a node, with the pipes that end on it")
        return row(
            button("draw_pipes", tr("Pipe"), "mActionCaptureLine", partial(self.commands.draw, "pipes")),
            button("draw_nodes", tr("Node"), "mActionCapturePoint", partial(self.commands.draw, "nodes")),
            self.area,
            button("move", tr("Move"), "mActionVertexTool", self.commands.move, tip),
        )

    def _make_data_row(self) -> QWidget:
        self.dem = with_menu(button("dem", tr("button|DEM"), "mIconRaster"), self._dems)
        return row(
            self.dem,
            button("settings", tr("Settings"), "mActionOptions", self.commands.edit_settings),
            with_menu(button("lists", tr("Lists"), "mActionEditTable"), partial(self._tables, True)),
        )

    def _make_design_row(self) -> QWidget:
        title = tr("button|Design")
        check = button("check", tr("button|Check"), "algorithms/mAlgorithmCheckGeometry", self.commands.check)
        design = button("design", title, "mActionStart", partial(self.commands.compute, title, "design"))
        font = design.font()
        font.setBold(True)
        design.setFont(font)
        made = row(check, design)
        for at, one in enumerate((check, design)):
            one.setIconSize(QSize(24, 24))
            made.layout().setStretch(at, at + 1)
        return made

    def _make_view_row(self) -> QWidget:
        tip = tr("Click a node on the map")
        section = button("section", tr("long section|Section"), "mActionMeasure", self.charts.pick, tip)
        tables = with_menu(button("tables", tr("Tables"), "mActionOpenTable"), partial(self._tables, False))
        made = row(self.theme, section, tables)
        made.layout().setStretch(0, 1)
        return made

    def _make_analysis_row(self) -> QWidget:
        transients, reliability = tr("Transients"), tr("Reliability")

        def events() -> Entries:
            worst = tr("The worst closures and pump trips")
            yield "worst", worst, partial(self.commands.compute, transients, "transient")
            chosen = tr("At the selected nodes")
            yield "selected", chosen, partial(self.commands.transient_of_selected, transients)

        run = partial(self.commands.compute, reliability, "reliability")
        self.reliability = button("reliability", reliability, "algorithms/mAlgorithmRandomPointsWithinExtent", run)
        return row(with_menu(button("transient", transients, "histogram"), events), self.reliability)

    def _make_output_row(self) -> QWidget:
        def reports() -> Entries:
            others = [(code, f" ({name})") for code, name in language_names().items() if code != language()]
            for lang, note in ((language(), ""), *others):
                for suffix, name in outputs().items():
                    yield (
                        f"{suffix}_{lang}",
                        f"{name}, {suffix.upper()}{note}",
                        partial(self.commands.report, suffix, lang),
                    )

        def register() -> None:
            RegisterDialog(self.session, self, self.commands.project).open()

        self.export = button("export", tr("button|Export"), "mActionSharingExport", self.commands.export)
        return row(
            with_menu(button("report", tr("button|Report"), "mActionSaveAsPDF"), reports),
            self.export,
            button("register", tr("Register"), "mGeoPackage", register),
        )

    def _dems(self) -> Entries:
        for layer in QgsProject.instance().mapLayers().values():
            if isinstance(layer, QgsRasterLayer) and Path(layer.source()).is_file():
                path = Path(layer.source())
                yield path.name, f"{layer.name()} ({path.name})", partial(self.commands.set_dem, path)
        yield "browse", tr("Another file…"), self.commands.browse_dem
        yield (
            "none",
            tr("None: levels from the nodes"),
            partial(self.commands.set_dem, None),
        )

    def _tables(self, lists: bool) -> Entries:
        """The editable lists, or the result tables that have rows: those for which the engine stores a form."""
        project, styles = self.commands.project, Styles(self.commands.project)
        for name in sorted(project.tables, key=styles.title):
            has_style = name.startswith("gh_") and (name, PLAIN) in styles.stored
            if has_style and layers.is_list(project, name) == lists and (lists or project.count(name)):
                yield name, styles.title(name), partial(self.commands.show_table, name)

    def _show_project(self) -> None:
        project = self.session.project
        self.results.show_project(project)
        self.theme.clear()
        self._designed = project is not None and project.count("gh_segments") > 0
        if project is None:
            self.heading.show_text(tr("Start a project, or try an example."))
        else:
            dem = project.dem.name if project.dem else tr("no DEM")
            self.heading.show_text(f"{project.path.name} · {systems().get(project.system, project.system)} · {dem}")
            self.heading.setToolTip(str(project.path))
            styles = Styles(project)
            for theme, title in {PLAIN: tr("Sizes"), **styles.themes()}.items():
                self.theme.addItem(title, theme)
            self.theme.view().setMinimumWidth(self.theme.view().sizeHintForColumn(0) + 24)
            self.theme.setCurrentIndex(max(0, self.theme.findData(styles.shown())))
            self.export.setToolTip("SWMM" if project.system == "sewer" else "EPANET")
            self.reliability.setVisible(project.system == "irrigation")
            self.area.setEnabled(project.table("areas") in project.tables)
        self._show_status("")
        self._update_state()

    def _update_state(self) -> None:
        idle, is_open = self.session.job is None, self.session.project is not None
        for widget in (self.banner, self.project_row):
            widget.setEnabled(idle)
        for widget in (self.drawing_row, self.data_row, self.design_row):
            widget.setEnabled(idle and is_open)
        for widget in (self.view_row, self.analysis_row, self.output_row):
            widget.setEnabled(idle and self._designed)
        self.running.setVisible(not idle)
        if not idle:
            self._show_status("")
        stale = tr("The project has changed since these results. Press Design.")
        self.stale.show_text(stale if idle and self._designed and self.session.stale else "", "warning")

    def _show_step(self, step: str, share: float) -> None:
        self.progress.setValue(round(100 * share))
        self.progress.setFormat(step.replace("%", "%\u200b"))

    def _show_status(self, text: str, tone: str = "") -> None:
        self.status.show_text(text, tone)
        self.details.hide()
        self.view.hide()

    def _show_result(self, command: str, findings: Mapping[str, int]) -> None:
        done = tr("Designed.") if command == "design" else tr("Done.")
        self._show_status(
            f"{done} {finding_counts(findings)}", next((one for one in ("error", "warning") if findings[one]), "good")
        )
        self.results.setCurrentWidget(self.results.findings if findings["error"] else self.results.summary)
        if command != "design":
            self._show_theme(command)
            self.charts.show_after(command)

    def _show_theme(self, theme: str) -> None:
        if self.theme.findData(theme) >= 0:
            self.theme.setCurrentIndex(self.theme.findData(theme))
            Styles(self.commands.project).show(theme)

    def _show_failure(self, failure: Failure) -> None:
        if isinstance(failure, Refused):
            refused = tr("Refused, and nothing was written. Click a problem to see its place.")
            self._show_status(refused, "error")
            self.results.show_problems(failure.problems)
            return
        if isinstance(failure, Unavailable):
            self.banner.show_fault(failure)
        self._failure = failure
        self._show_status(str(failure), "warning" if isinstance(failure, Cancelled) else "error")
        self.details.setVisible(bool(failure.details))

    def _show_details(self) -> None:
        show_details(self, self._failure)

    def _offer_to_open(self, written: Path) -> None:
        self._written = written
        self.results.show_project(self.session.project)  # in the place of an earlier refusal
        self.view.show()

    def _open_written(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._written)))
