"""What the dock's buttons do."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, Mapping

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from . import layers
from .gui import widgets
from .gui.settings import SettingsDialog
from .messages import number, tr
from .phrases import finding_counts, remarks_of
from .project import Project
from .session import Session

Result = Mapping[str, Any]


def outputs() -> dict[str, str]:
    """What `report` writes, by suffix."""
    return {
        "pdf": tr("Calculation book"),
        "xlsx": tr("Workbook"),
        "dxf": tr("Drawings"),
    }


class Actions(QObject):
    checked = pyqtSignal(list)
    computed = pyqtSignal(str, dict)
    """The command that has written results, and its count of findings by severity."""
    written = pyqtSignal(object)

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.session, self.iface, self.window = session, session.iface, parent

    @property
    def project(self) -> Project:
        """The open project. The buttons that need it are disabled while there is none."""
        if self.session.project is None:
            raise RuntimeError("no project is open")
        return self.session.project

    def _run(self, title: str, command: str, options: list[Any], then: Callable[[Result], Any]) -> None:
        if self.session.save_edits(self.project.path):
            self.session.command(title, [command, self.project.path, *options], then)

    def open(self) -> None:
        path = widgets.ask_file(self.window, tr("Open a project"), widgets.GEOPACKAGE)
        if path:
            self.session.open(path)

    def example(self, system: str) -> None:
        """Write an example into a folder and open it. One that is there already is opened as it is."""
        folder = widgets.ask_folder(self.window, tr("A folder for the example"))
        if folder and (folder / f"{system}.gpkg").is_file():
            self.session.open(folder / f"{system}.gpkg")
        elif folder:
            title = tr("Example")
            self.session.command(title, ["example", system, folder], lambda result: self.session.open(result["file"]))

    def draw(self, role: str) -> None:
        if self._edit(role):
            self.iface.actionAddFeature().trigger()

    def move(self) -> None:
        """With all their layers in edit mode, the vertex tool moves a node and the pipe ends on it together."""
        joined = [table for table in self.project.drawn if table != self.project.table("areas")]
        if all(self._edit(table) for table in reversed(joined)):
            self.iface.actionVertexTool().trigger()

    def _edit(self, role: str) -> bool:
        if self.project.layer(role) is None:
            layers.add_layers(self.project)
        layer = self.project.layer(role)
        if layer is None:
            return False
        layers.snap_to(self.project)
        self.iface.setActiveLayer(layer)
        return layer.isEditable() or layer.startEditing()

    def browse_dem(self) -> None:
        kinds = f"{tr('Rasters')} (*.tif *.tiff *.asc *.img *.vrt);;{tr('All files')} (*)"
        path = widgets.ask_file(self.window, tr("Choose the DEM"), kinds, self.project.path.parent)
        if path:
            self.set_dem(path)

    def set_dem(self, path: Path | None) -> None:
        option = f"--dem={path}" if path else "--set=dem="
        self._run("DEM", "settings", [option], lambda result: self.session.reread(result["design"] == "stale"))

    def edit_settings(self) -> None:
        path = self.project.path

        def show(result: Result) -> None:
            SettingsDialog(self.session, self.window, path, result["settings"]).open()

        self.session.command(tr("Settings"), ["settings", path], show)

    def show_table(self, name: str) -> None:
        self.iface.showAttributeTable(layers.add_table(self.project, name))

    def check(self) -> None:
        def done(result: Result) -> None:
            self.checked.emit(result["remarks"])
            counts = tr(
                "Ready to design. Pipes: {pipes}, nodes: {nodes}.",
                pipes=number(result["pipes"]),
                nodes=number(result["nodes"]),
            )
            self.session.announced.emit(f"{counts} {finding_counts(result['findings'])}")

        self._run(tr("button|Check"), "check", [], done)

    def compute(self, title: str, command: str, options: list[str] | None = None) -> None:
        """Run `design`, or a command that adds to a design."""

        def done(result: Result) -> None:
            self.session.reread()
            self.computed.emit(command, result["findings"])

        self._run(title, command, options or [], done)

    def transient_of_selected(self, title: str) -> None:
        """Simulate an event at each selected node, whether of the drawn layer or of the results."""
        drawn, computed = self.project.layer("nodes"), self.project.layer("gh_junctions")
        fids = set() if drawn is None else set(drawn.selectedFeatureIds())
        ids = set() if computed is None else {feature["id"] for feature in computed.selectedFeatures()}
        junctions = self.project.rows("gh_junctions", only=("id", "node_fid"))
        events = [f"--event={row['id']}" for row in junctions if row["node_fid"] in fids or row["id"] in ids]
        if events:
            self.compute(title, "transient", events)
        else:
            self.session.announced.emit(tr("Select some nodes first."))

    def report(self, suffix: str, lang: str) -> None:
        self._write(outputs()[suffix], "report", suffix, [f"--lang={lang}"])

    def export(self) -> None:
        self._write("SWMM" if self.project.system == "sewer" else "EPANET", "export", "inp", [])

    def _write(self, title: str, command: str, suffix: str, options: list[str]) -> None:
        suggested = self.project.path.with_suffix(f".{suffix}")
        target = widgets.ask_target(self.window, title, f"{title} (*.{suffix})", suggested)

        def done(result: Result) -> None:
            self.session.announced.emit("\n".join([tr("Wrote {file}.", file=target), *remarks_of(result)]))
            self.written.emit(target)

        if target:
            self._run(title, command, [f"--output={target}", *options], done)
