"""Pressure tests: how they are made, the test sections, and the large parts of an irrigation network."""

from geohydro.hydraulics import METRES_PER_BAR
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable, Heading, Paragraph
from geohydro.works.network_tests import ABOVE_CLASS_BAR, PART_M
from geohydro.works.pressure_tests import CLASS_FACTOR, PressureTest

_SLACK_M = 1e-6


def is_earlier(report: ReportContext) -> bool:
    """Whether the design was stored by a version that tested every system by the static pressure."""
    rows = report["gh_test_sections"]
    return bool(len(rows) and rows["top_required_m"].isna().all())


def _test(report: ReportContext) -> PressureTest:
    """The test by which the stored sections were worked out."""
    return PressureTest.of(report.settings.model_copy(update={"system": "irrigation"} if is_earlier(report) else {}))


def _heading(report: ReportContext) -> Heading:
    clause = "Δ22200 §10.2" if is_earlier(report) else "Δ22200 §10.2, §10.3, §10.4; EN 805"
    return report.heading("Pressure tests", clause)


def methods(report: ReportContext) -> list[Block]:
    if report["gh_test_sections"].empty:
        return []
    works, test = report.settings.works, _test(report)
    values = {
        "length": works.test_length_m,
        "least": works.least_test_length_m,
        "factor": test.factor,
        "top": test.top_factor,
    }
    if test.with_surge:
        sections = report.paragraph(
            "New pipes are tested in lengths of up to {length} m. The maximum design pressure MDP of a length is its "
            "highest pressure with surge. Its lowest point is tested at the lesser of {factor} MDP and MDP + {margin} "
            "bar. It is halved, but not below {least} m, while its highest point sees less than {top} MDP. This rule "
            "of EN 805 is taken from a secondary source: the designer must confirm it.",
            margin=test.margin_m / METRES_PER_BAR,
            **values,
        )
    else:
        sections = report.paragraph(
            "New pipes are tested in lengths of up to {length} m. The lowest point of a length is tested at {factor} "
            "times its highest pressure without surge, p. It is halved, but not below {least} m, while its highest "
            "point sees less than {top} p.",
            **values,
        )
    if is_earlier(report):
        return [_heading(report), sections, Paragraph(_outdated(report))]
    borne = report.paragraph(
        "A pipe is taken to bear {factor} times its class in a test. A length that would pass this is cut where the "
        "class changes, and a pipe that still passes it is among the findings.",
        factor=CLASS_FACTOR,
    )
    return [_heading(report), sections, borne, *_later_stages(report)]


def _outdated(report: ReportContext) -> str:
    if report.system == "irrigation":
        return report.say(
            "This design was made by an earlier version, which did not work out the tests of large parts (§10.3). "
            "Design the project again to have them. The finished network is also tested at work (§10.4)."
        )
    return report.say(
        "This design was made by an earlier version, which tested these pipes by the rule for irrigation. That leaves "
        "out the surge, so these test pressures may be far too low. Design the project again to test by EN 805."
    )


def _later_stages(report: ReportContext) -> list[Block]:
    if report["gh_network_tests"].empty:
        return []
    return [
        report.paragraph(
            "Once they are backfilled, the pipes are tested again in parts of {short} to {long} km (§10.3). The "
            "lowest point of a part is tested at {above} bar above the class that its pressures call for, even if a "
            "higher class was laid. That margin is read from a poor copy of the circular: the designer must confirm "
            "it. Pipes that call for different classes are tested apart, so a part may be shorter. Last, the whole "
            "network is tested with its pumps and devices under working conditions (§10.4).",
            short=PART_M[0] / 1000,
            long=PART_M[1] / 1000,
            above=ABOVE_CLASS_BAR,
        )
    ]


def results(report: ReportContext) -> list[Block]:
    return report.section(_heading(report), [*_sections(report), *_large_parts(report)])


def _sections(report: ReportContext) -> list[DataTable]:
    rows, test = report["gh_test_sections"], _test(report)
    rows = rows.assign(top_required_m=rows["top_required_m"].fillna(test.top_factor * rows["static_pressure_m"]))
    lowest = "p_t = min({factor} MDP; MDP + {margin}).  p_req = {top} MDP." if test.with_surge else ""
    note = report.equation(
        (lowest or "p_t = {factor} p.  p_req = {top} p.") + "  p_top = p_t − (z_max − z_min).",
        factor=test.factor,
        margin=test.margin_m,
        top=test.top_factor,
    )
    return report.grid(
        "gh_test_sections",
        "id from_segment from_chainage_m to_segment to_chainage_m length_m lowest_m=z_min highest_m=z_max "
        "static_pressure_m=p design_pressure_m=MDP test_pressure_m=p_t top_pressure_m=p_top top_required_m=p_req",
        rows,
        failed=rows["top_pressure_m"] < rows["top_required_m"] - _SLACK_M,
        note=note
        + report.say("  The highest pressures are read from the long section.  A shaded length has p_top < p_req.")
        + f"  {_outdated(report)}" * is_earlier(report),
    )


def _large_parts(report: ReportContext) -> list[DataTable]:
    rows = report["gh_network_tests"]
    if rows.empty:
        return []
    return [
        *report.grid(
            "gh_network_tests",
            "id segments length_m lowest_segment lowest_m=z_min max_pressure_m=p_max pn_bar=PN test_pressure_m=p_t",
            rows,
            sums="length_m",
            note=report.say(
                "p_t = {metres} (PN + {above}).  PN: the lowest class of the catalogue, from {least} bar, that holds "
                "the pressures, and no higher than the class laid.  Empty: the pipes have no class.",
                metres=METRES_PER_BAR,
                above=ABOVE_CLASS_BAR,
                least=report.settings.sizing.min_pn_bar,
            ),
        ),
        *report.grid(
            "gh_segments",
            "gh_network_test id from_node to_node size gh_length_m gh_max_pressure_m=p_max",
            report.pipes.dropna(subset="gh_network_test"),
            title=report.say("Pipes of each large part"),
            only="xlsx",
        ),
    ]
