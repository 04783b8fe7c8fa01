"""The order of the book."""

from importlib import import_module

from geohydro import __version__
from geohydro.locale import Text
from geohydro.report.chapters import assumptions, bill, simulations, summary, works
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, TitleBlock
from geohydro.report.drawing.plan import plan_pictures

_SUBJECTS = {
    "irrigation": Text("Pressurised irrigation network"),
    "supply": Text("Water supply network"),
    "sewer": Text("Sewer network"),
}


def title_block(report: ReportContext) -> TitleBlock:
    design, cover, say = report.design, report.settings.report, report.say
    made, crs = design.meta.get("designed_at", ""), design.crs
    day = made and say("{year}-{month}-{day}", year=made[:4], month=made[5:7], day=made[8:10])
    code, version = crs.to_authority(), design.meta.get("designed_by", "")
    fingerprint = design.meta["fingerprint"]
    return TitleBlock(
        cover.title or design.project.path.stem,
        _SUBJECTS[report.system].say(report.language),
        [
            (say("Client"), cover.client),
            (say("Location"), cover.location),
            (say("Designer"), cover.designer),
            (say("Date"), cover.date or day),
        ],
        [
            (say("Project file"), design.project.path.name),
            (say("Coordinates"), f"{crs.name} ({':'.join(code)})" if code else crs.name),
            (say("Calculated by"), f"geohydro {version}, {day} {made[11:16]} UTC"),
            (say("Written by"), f"geohydro {__version__}"),
            (say("Fingerprint of the input"), f"SHA-256 {fingerprint}"),
        ],
        say("geohydro {v} · input {hash}", v=version, hash=fingerprint[:16]),
    )


def blocks(report: ReportContext) -> list[Block]:
    """The module of each system gives its `methods` and its `results`."""
    system = import_module(f"{__package__}.{report.system}")
    return [
        *summary.summary(report),
        report.chapter("Plan"),
        *plan_pictures(report),
        *assumptions.assumptions(report),
        report.chapter("Methods"),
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
