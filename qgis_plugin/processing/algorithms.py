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

from ..engine.errors import advice, place
from ..project import Project
from ..words import and_more, counted, language, number, remarks_of, say, systems, update_counts, worded
from . import command as make
from .command import Command, Option, Result, Values

_GEOPACKAGE = "GeoPackage (*.gpkg)"
_MOST_LINES = 200


def _project() -> Option:
    return make.file("PROJECT", say("Project", "Έργο"))


def _system(flag: str) -> Option:
    return make.choice("SYSTEM", say("System", "Είδος δικτύου"), flag, systems())


def _project_output() -> QgsProcessingOutputFile:
    return QgsProcessingOutputFile("PROJECT", say("Project", "Έργο"))


def _log(feedback: Any, lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        feedback.pushInfo(line)
    if len(lines) > _MOST_LINES:
        feedback.pushInfo(and_more(len(lines) - _MOST_LINES))


def _findings(rows: list[Any]) -> list[str]:
    return [": ".join(filter(None, [row["severity"], row["feature"], worded(row, "message")])) for row in rows]


class _GivesProject(Command):
    def outputs(self) -> list[Any]:
        return [_project_output()]

    def answer(self, result: Result, feedback: Any) -> Values:
        return {"PROJECT": result["file"], **({"OUTPUT": result["file"]} if self.parameterDefinition("OUTPUT") else {})}


class Example(_GivesProject):
    command = "example"

    def title(self) -> tuple[str, str]:
        about = say("Writes an example project, ready to design.", "Γράφει ένα έργο-παράδειγμα, έτοιμο για επίλυση.")
        return say("Example project", "Έργο-παράδειγμα"), about

    def options(self) -> list[Option]:
        def folder(algorithm: Command, parameters: Values, context: Any) -> list:
            return [make.absolute(algorithm.parameterAsFileOutput(parameters, "FOLDER", context))]

        return [
            _system(""),
            Option(QgsProcessingParameterFolderDestination("FOLDER", say("Folder", "Φάκελος")), "", folder),
        ]

    def answer(self, result: Result, feedback: Any) -> Values:
        return {"PROJECT": result["file"], "FOLDER": str(Project(result["file"]).path.parent)}


class New(_GivesProject):
    command = "new"

    def title(self) -> tuple[str, str]:
        about = say(
            "Makes an empty project with its forms and styles.", "Δημιουργεί κενό έργο με φόρμες και συμβολισμούς."
        )
        return say("New project", "Νέο έργο"), about

    def options(self) -> list[Option]:
        crs, target = (
            make.crs(say("CRS", "Σύστημα αναφοράς"), "EPSG:2100"),
            make.target(say("Project", "Έργο"), _GEOPACKAGE, ""),
        )
        return [_system("--system"), crs, make.dem(), *make.settings(), target]


class Import(_GivesProject):
    command = "import"

    def title(self) -> tuple[str, str]:
        about = say(
            "Makes a project from GIS layers, a DXF, CSV or XLSX tables, or an EPANET file. The log shows the mapping.",
            "Δημιουργεί έργο από επίπεδα GIS, DXF, πίνακες CSV ή XLSX, ή αρχείο EPANET. Η αντιστοίχιση καταγράφεται.",
        )
        return say("Import a network", "Εισαγωγή δικτύου"), about

    def options(self) -> list[Option]:
        more = make.lines(
            "MORE_SOURCES", say("More sources, a file on each line", "Άλλες πηγές, ένα αρχείο ανά γραμμή"), ""
        )
        told = {"": say("Told from the data", "Από τα δεδομένα"), **systems()}
        return [
            make.file("SOURCE", say("Source", "Πηγή"), kinds=say("All files (*.*)", "Όλα τα αρχεία (*.*)")),
            more._replace(values=lambda *given: [make.absolute(name) for name in more.values(*given)]),
            make.choice("SYSTEM", say("System", "Είδος δικτύου"), "--system", told),
            make.crs(say("CRS of the sources, if they state none", "Σύστημα αναφοράς, αν δεν δηλώνεται"), None),
            make.lines("LAYERS", say("Layers, NAME=ROLE on each line", "Επίπεδα, ΟΝΟΜΑ=ΡΟΛΟΣ ανά γραμμή"), "--layer"),
            make.text("ENCODING", say("Encoding", "Κωδικοποίηση"), "--encoding"),
            make.text(
                "HOUR",
                say(
                    "Design hour of an EPANET file, such as 18:30 (empty: the peak)",
                    "Ώρα σχεδιασμού αρχείου EPANET, π.χ. 18:30 (κενό: η αιχμή)",
                ),
                "--hour",
            ),
            make.dem(),
            *make.settings(),
            make.target(say("Project", "Έργο"), _GEOPACKAGE),
        ]

    def answer(self, result: Result, feedback: Any) -> Values:
        problems = [f"{place(problem)}: {advice(problem)}" for problem in result["problems"]]
        gaps = [f"{gap['feature']}: {gap['message']}" for gap in result["gaps"]]
        _log(feedback, [result["mapping_toml"], *remarks_of(result), *problems, *gaps])
        return super().answer(result, feedback)


class Settings(_GivesProject):
    command, writes = "settings", "file"

    def title(self) -> tuple[str, str]:
        about = say(
            "Stores settings in a project, and logs them all.", "Αποθηκεύει ρυθμίσεις στο έργο και τις καταγράφει."
        )
        return say("Store settings", "Αποθήκευση ρυθμίσεων"), about

    def options(self) -> list[Option]:
        return [_project(), make.dem(), *make.settings()]

    def answer(self, result: Result, feedback: Any) -> Values:
        feedback.pushInfo("\n".join(f"{setting['key']} = {setting['value']}" for setting in result["settings"]))
        return super().answer(result, feedback)


class Check(_GivesProject):
    command = "check"

    def title(self) -> tuple[str, str]:
        about = say(
            "Fails with every problem of the input. Changes nothing.",
            "Αναφέρει κάθε πρόβλημα των δεδομένων, χωρίς αλλαγές.",
        )
        return say("Check", "Έλεγχος"), about

    def options(self) -> list[Option]:
        return [_project(), make.dem(), *make.settings()]

    def answer(self, result: Result, feedback: Any) -> Values:
        _log(feedback, [counted(result["findings"]), *_findings(result["remarks"])])
        return super().answer(result, feedback)


class _Computes(_GivesProject):
    """A command that writes results into the project."""

    writes = "file"

    @staticmethod
    def strict() -> Option:
        return make.switch("STRICT", say("Fail if a finding is an error", "Αποτυχία αν υπάρχει σφάλμα"), "--strict")

    @staticmethod
    def _layers() -> dict[str, tuple[str, str]]:
        return {
            "PIPES": ("pipes", say("Pipes", "Αγωγοί")),
            "NODES": ("nodes", say("Nodes", "Κόμβοι")),
            "SEGMENTS": ("gh_segments", say("Designed pipes", "Αγωγοί μελέτης")),
            "FINDINGS": ("gh_findings", say("Findings", "Ευρήματα")),
        }

    def outputs(self) -> list[Any]:
        return [
            *super().outputs(),
            *(QgsProcessingOutputVectorLayer(name, title) for name, (_, title) in self._layers().items()),
            QgsProcessingOutputNumber("ERRORS", say("Errors", "Σφάλματα")),
            QgsProcessingOutputNumber("WARNINGS", say("Warnings", "Προειδοποιήσεις")),
        ]

    def answer(self, result: Result, feedback: Any) -> Values:
        project, counts = Project(result["file"]), result["findings"]
        own = None if self.command == "design" else self.command
        figures, findings = (
            [row for row in project.rows(table) if row["command"] == own] for table in ("gh_summary", "gh_findings")
        )
        _log(
            feedback,
            [
                " ".join(
                    filter(
                        None,
                        [
                            worded(row, "label"),
                            row["feature"],
                            "=",
                            number(row["value"], row["decimals"] or 0),
                            row["unit"],
                        ],
                    )
                )
                for row in figures
            ],
        )
        _log(feedback, [counted(counts), *_findings(findings)])
        if counts["error"] and "--strict" in self._words:
            raise QgsProcessingException(
                f"{say('The results were written.', 'Τα αποτελέσματα γράφτηκαν.')} {counted(counts)}"
            )
        layers = {name: project.uri(table) for name, (table, _) in self._layers().items()}
        return {**super().answer(result, feedback), **layers, "ERRORS": counts["error"], "WARNINGS": counts["warning"]}


class Design(_Computes):
    command = "design"

    def title(self) -> tuple[str, str]:
        about = say(
            "Sizes the pipes with no DN, verifies the others, and writes the results into the project or a copy.",
            "Διαστασιολογεί τους αγωγούς χωρίς διάμετρο, ελέγχει τους άλλους και γράφει τα αποτελέσματα στο έργο "
            "ή σε αντίγραφο.",
        )
        return say("Design", "Επίλυση"), about

    def options(self) -> list[Option]:
        copy = make.target(say("Copy to write into", "Αντίγραφο για τα αποτελέσματα"), _GEOPACKAGE, optional=True)
        return [_project(), make.dem(), *make.settings(), self.strict(), copy]

    def outputs(self) -> list[Any]:
        return [*super().outputs(), QgsProcessingOutputNumber("COST", say("Cost of the bill, €", "Προϋπολογισμός, €"))]

    def answer(self, result: Result, feedback: Any) -> Values:
        cost = next((figure["value"] for figure in result["summary"] if figure["key"] == "total_eur"), None)
        return {**super().answer(result, feedback), "COST": cost}


class Transient(_Computes):
    command = "transient"

    def title(self) -> tuple[str, str]:
        about = say(
            "Simulates the worst closures and the pump trips of a design, or the events at the named nodes.",
            "Προσομοιώνει τα δυσμενέστερα κλεισίματα και τις διακοπές άντλησης, ή τα συμβάντα στους δοσμένους κόμβους.",
        )
        return say("Transients", "Μη μόνιμη ροή"), about

    def options(self) -> list[Option]:
        events = make.lines("EVENTS", say("Nodes, an id on each line", "Κόμβοι, ένας κωδικός ανά γραμμή"), "--event")
        return [_project(), events, *make.settings(), self.strict()]


class Reliability(_Computes):
    command = "reliability"

    def title(self) -> tuple[str, str]:
        about = say(
            "Opens random sets of outlets in a designed irrigation network, and finds how often each is served.",
            "Ανοίγει τυχαίους συνδυασμούς στομίων σε επιλυμένο αρδευτικό δίκτυο και βρίσκει πόσο συχνά εξυπηρετούνται.",
        )
        return say("On-demand reliability", "Αξιοπιστία ελεύθερης ζήτησης"), about

    def options(self) -> list[Option]:
        return [_project(), *make.settings(), self.strict()]


class _WritesFile(Command):
    def answer(self, result: Result, feedback: Any) -> Values:
        _log(feedback, remarks_of(result))
        return {"OUTPUT": self.given("--output")}


class Report(_WritesFile):
    command = "report"

    def title(self) -> tuple[str, str]:
        about = say(
            "Writes the calculation book (.pdf), its tables (.xlsx) or the drawings (.dxf).",
            "Γράφει το τεύχος υπολογισμών (.pdf), τους πίνακές του (.xlsx) ή τα σχέδια (.dxf).",
        )
        return say("Report", "Τεύχος και σχέδια"), about

    def options(self) -> list[Option]:
        languages = {"en": "English", "el": "Ελληνικά"}
        tongue = make.choice(
            "LANGUAGE", say("Language", "Γλώσσα"), "--lang", languages, list(languages).index(language())
        )
        target = make.target(say("Report", "Αρχείο"), "PDF (*.pdf);;XLSX (*.xlsx);;DXF (*.dxf)")
        return [_project(), tongue, *make.settings(), target]


class Export(_WritesFile):
    command = "export"

    def title(self) -> tuple[str, str]:
        about = say(
            "Writes a design for EPANET, or sewers for SWMM.",
            "Γράφει τη μελέτη για το EPANET, ή την αποχέτευση για το SWMM.",
        )
        return say("Export to EPANET or SWMM", "Εξαγωγή σε EPANET ή SWMM"), about

    def options(self) -> list[Option]:
        page = say(
            "Code page for the desktop programs, such as cp1253 (empty: UTF-8)",
            "Κωδικοσελίδα για τα προγράμματα των Windows, π.χ. cp1253 (κενό: UTF-8)",
        )
        return [
            _project(),
            make.text("ENCODING", page, "--encoding"),
            make.target(say("Model", "Μοντέλο"), "INP (*.inp)"),
        ]


class Update(Command):
    command, writes = "update", "register"

    def title(self) -> tuple[str, str]:
        about = say(
            "Carries a design into an asset register, or undoes its latest update. A dry run writes nothing.",
            "Καταχωρίζει μια μελέτη στο μητρώο παγίων ή αναιρεί την τελευταία ενημέρωση. Γράφει μόνο εκτός δοκιμής.",
        )
        return say("Update a register", "Ενημέρωση μητρώου"), about

    def options(self) -> list[Option]:
        return [
            make.file("REGISTER", say("Register", "Μητρώο")),
            make.file("PROJECT", say("Designed project", "Επιλυμένο έργο"), "--from", optional=True),
            make.switch("UNDO", say("Undo the latest update", "Αναίρεση της τελευταίας ενημέρωσης"), "--undo"),
            make.switch(
                "DRY_RUN", say("Dry run: only log the difference", "Δοκιμή: μόνο προβολή διαφορών"), "--dry-run", True
            ),
            *make.settings(),
        ]

    def outputs(self) -> list[Any]:
        counts = {
            "ADDED": say("Added", "Προσθήκες"),
            "CHANGED": say("Changed", "Αλλαγές"),
            "RETIRED": say("Retired", "Αποσύρσεις"),
            "CONFLICTS": say("Conflicts", "Συγκρούσεις"),
            "UNCLEAR": say("Unclear matches", "Ασαφείς ταυτίσεις"),
        }
        numbers = [QgsProcessingOutputNumber(name, title) for name, title in counts.items()]
        return [QgsProcessingOutputFile("REGISTER", say("Register", "Μητρώο")), *numbers]

    def answer(self, result: Result, feedback: Any) -> Values:
        _log(feedback, ["{action} {layer} {asset} {column}: {old} → {new}".format(**row) for row in result["changes"]])
        _log(feedback, [*(f"{row['feature']}: {row['message']}" for row in result["held"]), *remarks_of(result)])
        feedback.pushInfo(update_counts(result))
        return {"REGISTER": result["register"], **{name.upper(): count for name, count in result["counts"].items()}}


ALGORITHMS = (Example, New, Import, Settings, Check, Design, Transient, Reliability, Report, Export, Update)
