"""One algorithm for each command. A project passes from one to the next as the file `PROJECT`."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
)

from ..languages import language
from ..messages import language_names, number, tr, worded
from ..phrases import and_more, finding_counts, remarks_of, systems, update_counts
from ..problems import problem_lines
from ..project import Project
from . import command as make
from .command import Command, Option, Result, Values

_GEOPACKAGE = "GeoPackage (*.gpkg)"
_MOST_LINES = 200
_RELEASED_LANGUAGES = ("en", "el")
"""Saved models and scripts choose a language by its position, so these stay first."""


def _project() -> Option:
    return make.file("PROJECT", tr("Project"))


def _system(flag: str) -> Option:
    return make.choice("SYSTEM", tr("System"), flag, systems())


def _project_output() -> QgsProcessingOutputFile:
    return QgsProcessingOutputFile("PROJECT", tr("Project"))


def _log(feedback: Any, lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        feedback.pushInfo(line)
    if len(lines) > _MOST_LINES:
        feedback.pushInfo(and_more(len(lines) - _MOST_LINES))


def _findings(rows: list[Any]) -> list[str]:
    severities = {"error": tr("severity|error"), "warning": tr("severity|warning"), "note": tr("severity|note")}
    return [
        ": ".join(filter(None, [severities[row["severity"]], row["feature"], worded(row, "message")])) for row in rows
    ]


def _figure(row: Any) -> str:
    value = number(row["value"], row["decimals"] or 0)
    return " ".join(filter(None, [worded(row, "label"), row["feature"], "=", value, row["unit"]]))


class _GivesProject(Command):
    def outputs(self) -> list[Any]:
        return [_project_output()]

    def output_values(self, result: Result, feedback: Any) -> Values:
        return {"PROJECT": result["file"], **({"OUTPUT": result["file"]} if self.parameterDefinition("OUTPUT") else {})}


class Example(_GivesProject):
    command = "example"

    def title(self) -> tuple[str, str]:
        about = tr("Writes an example project, ready to design.")
        return tr("Example project"), about

    def options(self) -> list[Option]:
        def folder(algorithm: Command, parameters: Values, context: Any) -> list:
            return [make.absolute(algorithm.parameterAsFileOutput(parameters, "FOLDER", context))]

        return [
            _system(""),
            Option(QgsProcessingParameterFolderDestination("FOLDER", tr("Folder")), "", folder),
        ]

    def output_values(self, result: Result, feedback: Any) -> Values:
        return {"PROJECT": result["file"], "FOLDER": str(Project(result["file"]).path.parent)}


class New(_GivesProject):
    command = "new"

    def title(self) -> tuple[str, str]:
        about = tr("Makes an empty project with its forms and styles.")
        return tr("New project"), about

    def options(self) -> list[Option]:
        crs, target = (
            make.crs(tr("CRS"), "EPSG:2100"),
            make.target(tr("Project"), _GEOPACKAGE, ""),
        )
        return [_system("--system"), crs, make.dem(), *make.settings(), target]


class Import(_GivesProject):
    command = "import"

    def title(self) -> tuple[str, str]:
        about = tr(
            "Makes a project from GIS layers, a DXF, CSV or XLSX tables, or an EPANET file. The log shows the mapping."
        )
        return tr("Import a network"), about

    def options(self) -> list[Option]:
        more = make.lines("MORE_SOURCES", tr("More sources, a file on each line"), "")
        systems_or_detect = {"": tr("Detected from the data"), **systems()}
        return [
            make.file("SOURCE", tr("file to import|Source"), kinds=tr("All files (*.*)")),
            more._replace(values=lambda *given: [make.absolute(name) for name in more.values(*given)]),
            make.choice("SYSTEM", tr("System"), "--system", systems_or_detect),
            make.crs(tr("CRS of the sources, if they state none"), None),
            make.lines("LAYERS", tr("Layers, NAME=ROLE on each line"), "--layer"),
            make.text("ENCODING", tr("Encoding"), "--encoding"),
            make.text(
                "HOUR",
                tr("Design hour of an EPANET file, such as 18:30 (empty: the peak)"),
                "--hour",
            ),
            make.dem(),
            *make.settings(),
            make.target(tr("Project"), _GEOPACKAGE),
        ]

    def output_values(self, result: Result, feedback: Any) -> Values:
        problems = problem_lines(result["problems"], use_open_layers=False)
        gaps = [f"{gap['feature']}: {gap['message']}" for gap in result["gaps"]]
        _log(feedback, [result["mapping_toml"], *remarks_of(result), *problems, *gaps])
        return super().output_values(result, feedback)


class Settings(_GivesProject):
    command, writes = "settings", "file"

    def title(self) -> tuple[str, str]:
        about = tr("Stores settings in a project, and logs them all.")
        return tr("Store settings"), about

    def options(self) -> list[Option]:
        return [_project(), make.dem(), *make.settings()]

    def output_values(self, result: Result, feedback: Any) -> Values:
        feedback.pushInfo("\n".join(f"{setting['key']} = {setting['value']}" for setting in result["settings"]))
        return super().output_values(result, feedback)


class Check(_GivesProject):
    command = "check"

    def title(self) -> tuple[str, str]:
        about = tr("Fails with every problem of the input. Changes nothing.")
        return tr("button|Check"), about

    def options(self) -> list[Option]:
        return [_project(), make.dem(), *make.settings()]

    def output_values(self, result: Result, feedback: Any) -> Values:
        _log(feedback, [finding_counts(result["findings"]), *_findings(result["remarks"])])
        return super().output_values(result, feedback)


class _WritesResults(_GivesProject):
    """A command that writes results into the project."""

    writes = "file"

    @staticmethod
    def strict() -> Option:
        return make.switch("STRICT", tr("Fail if a finding is an error"), "--strict")

    @staticmethod
    def _layers() -> dict[str, tuple[str, str]]:
        return {
            "PIPES": ("pipes", tr("Pipes")),
            "NODES": ("nodes", tr("Nodes")),
            "SEGMENTS": ("gh_segments", tr("Designed pipes")),
            "FINDINGS": ("gh_findings", tr("Findings")),
        }

    def outputs(self) -> list[Any]:
        return [
            *super().outputs(),
            *(QgsProcessingOutputVectorLayer(name, title) for name, (_, title) in self._layers().items()),
            QgsProcessingOutputNumber("ERRORS", tr("Errors")),
            QgsProcessingOutputNumber("WARNINGS", tr("Warnings")),
        ]

    def output_values(self, result: Result, feedback: Any) -> Values:
        project, counts = Project(result["file"]), result["findings"]
        own = None if self.command == "design" else self.command
        figures, findings = (
            [row for row in project.rows(table) if row["command"] == own] for table in ("gh_summary", "gh_findings")
        )
        _log(feedback, [_figure(row) for row in figures])
        _log(feedback, [finding_counts(counts), *_findings(findings)])
        if counts["error"] and "--strict" in self._arguments:
            raise QgsProcessingException(f"{tr('The results were written.')} {finding_counts(counts)}")
        layers = {name: project.uri(table) for name, (table, _) in self._layers().items()}
        return {
            **super().output_values(result, feedback),
            **layers,
            "ERRORS": counts["error"],
            "WARNINGS": counts["warning"],
        }


class Design(_WritesResults):
    command = "design"

    def title(self) -> tuple[str, str]:
        about = tr(
            "Sizes the pipes with no DN, verifies the others, and writes the results into the project or a copy."
        )
        return tr("button|Design"), about

    def options(self) -> list[Option]:
        copy = make.target(tr("Copy to write into"), _GEOPACKAGE, optional=True)
        return [_project(), make.dem(), *make.settings(), self.strict(), copy]

    def outputs(self) -> list[Any]:
        return [*super().outputs(), QgsProcessingOutputNumber("COST", tr("Cost of the bill, €"))]

    def output_values(self, result: Result, feedback: Any) -> Values:
        cost = next((figure["value"] for figure in result["summary"] if figure["key"] == "total_eur"), None)
        return {**super().output_values(result, feedback), "COST": cost}


class Transient(_WritesResults):
    command = "transient"

    def title(self) -> tuple[str, str]:
        about = tr("Simulates the worst closures and the pump trips of a design, or the events at the named nodes.")
        return tr("Transients"), about

    def options(self) -> list[Option]:
        events = make.lines("EVENTS", tr("Nodes, an id on each line"), "--event")
        return [_project(), events, *make.settings(), self.strict()]


class Reliability(_WritesResults):
    command = "reliability"

    def title(self) -> tuple[str, str]:
        about = tr("Opens random sets of outlets in a designed irrigation network, and finds how often each is served.")
        return tr("On-demand reliability"), about

    def options(self) -> list[Option]:
        return [_project(), *make.settings(), self.strict()]


class _WritesFile(Command):
    def output_values(self, result: Result, feedback: Any) -> Values:
        _log(feedback, remarks_of(result))
        return {"OUTPUT": self.given("--output")}


class Report(_WritesFile):
    command = "report"

    def title(self) -> tuple[str, str]:
        about = tr("Writes the calculation book (.pdf), its tables (.xlsx) or the drawings (.dxf).")
        return tr("book and drawings|Report"), about

    def options(self) -> list[Option]:
        names = {**{code: code for code in _RELEASED_LANGUAGES}, **language_names()}
        languages = make.choice("LANGUAGE", tr("Language"), "--lang", names, list(names).index(language()))
        target = make.target(tr("Report"), "PDF (*.pdf);;XLSX (*.xlsx);;DXF (*.dxf)")
        return [_project(), languages, *make.settings(), target]


class Export(_WritesFile):
    command = "export"

    def title(self) -> tuple[str, str]:
        about = tr("Writes a design for EPANET, or sewers for SWMM.")
        return tr("Export to EPANET or SWMM"), about

    def options(self) -> list[Option]:
        page = tr("Code page for the desktop programs, such as cp1253 (empty: UTF-8)")
        return [
            _project(),
            make.text("ENCODING", page, "--encoding"),
            make.target(tr("Model"), "INP (*.inp)"),
        ]


class Update(Command):
    command, writes = "update", "register"

    def title(self) -> tuple[str, str]:
        about = tr("Carries a design into an asset register, or undoes its latest update. A dry run writes nothing.")
        return tr("Update a register"), about

    def options(self) -> list[Option]:
        return [
            make.file("REGISTER", tr("Register")),
            make.file("PROJECT", tr("Designed project"), "--from", optional=True),
            make.switch("UNDO", tr("Undo the latest update"), "--undo"),
            make.switch("DRY_RUN", tr("Dry run: only log the difference"), "--dry-run", True),
            *make.settings(),
        ]

    def outputs(self) -> list[Any]:
        counts = {
            "ADDED": tr("Added"),
            "CHANGED": tr("Changed"),
            "RETIRED": tr("Retired"),
            "CONFLICTS": tr("Conflicts"),
            "UNCLEAR": tr("Unclear matches"),
        }
        numbers = [QgsProcessingOutputNumber(name, title) for name, title in counts.items()]
        return [QgsProcessingOutputFile("REGISTER", tr("Register")), *numbers]

    def output_values(self, result: Result, feedback: Any) -> Values:
        _log(feedback, ["{action} {layer} {asset} {column}: {old} → {new}".format(**row) for row in result["changes"]])
        _log(feedback, [*(f"{row['feature']}: {row['message']}" for row in result["held"]), *remarks_of(result)])
        feedback.pushInfo(update_counts(result))
        return {"REGISTER": result["register"], **{name.upper(): count for name, count in result["counts"].items()}}


ALGORITHMS = (Example, New, Import, Settings, Check, Design, Transient, Reliability, Report, Export, Update)
