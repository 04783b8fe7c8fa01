"""The order of the book."""

from importlib import import_module

from geohydro import __version__
from geohydro.report.chapters import assumptions, bill, simulations, summary, works
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, TitleBlock
from geohydro.report.drawing.plan import plan_pictures
from geohydro.words import Text

_SUBJECTS = {
    "irrigation": Text("Pressurised irrigation network", "Αρδευτικό δίκτυο υπό πίεση"),
    "supply": Text("Water supply network", "Δίκτυο ύδρευσης"),
    "sewer": Text("Sewer network", "Δίκτυο αποχέτευσης ακαθάρτων"),
}


def title_block(report: ReportContext) -> TitleBlock:
    design, cover, say = report.design, report.settings.report, report.say
    made, crs = design.meta.get("designed_at", ""), design.crs
    day = "/".join(made[:10].split("-")[::-1]) if report.language == "el" else made[:10]
    code, version = crs.to_authority(), design.meta.get("designed_by", "")
    fingerprint = design.meta["fingerprint"]
    return TitleBlock(
        cover.title or design.project.path.stem,
        _SUBJECTS[report.system].say(report.language),
        [
            (say("Client", "Κύριος του έργου"), cover.client),
            (say("Location", "Θέση έργου"), cover.location),
            (say("Designer", "Μελετητής"), cover.designer),
            (say("Date", "Ημερομηνία"), cover.date or day),
        ],
        [
            (say("Project file", "Αρχείο έργου"), design.project.path.name),
            (say("Coordinates", "Σύστημα αναφοράς"), f"{crs.name} ({':'.join(code)})" if code else crs.name),
            (say("Calculated by", "Υπολογισμοί"), f"geohydro {version}, {day} {made[11:16]} UTC"),
            (say("Written by", "Παραγωγή εγγράφου"), f"geohydro {__version__}"),
            (say("Fingerprint of the input", "Αποτύπωμα δεδομένων"), f"SHA-256 {fingerprint}"),
        ],
        say("geohydro {v} · input {hash}", "geohydro {v} · δεδομένα {hash}", v=version, hash=fingerprint[:16]),
    )


def blocks(report: ReportContext) -> list[Block]:
    """The module of each system gives its `methods` and its `results`."""
    system = import_module(f"{__package__}.{report.system}")
    return [
        *summary.summary(report),
        report.chapter("Plan", "Οριζοντιογραφία"),
        *plan_pictures(report),
        *assumptions.assumptions(report),
        report.chapter("Methods", "Μέθοδοι υπολογισμού"),
        *system.methods(report),
        *works.methods(report),
        *bill.methods(report),
        *system.results(report),
        *works.results(report),
        *simulations.transients(report),
        *simulations.reliability(report),
        *works.long_sections(report),
        *bill.results(report),
        *summary.checks(report),
    ]
