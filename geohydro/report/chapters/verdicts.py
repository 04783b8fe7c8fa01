"""What the book says of each rule: its clause, and how far a rule with no findings was really checked."""

import pandas as pd

from geohydro.catalogue import rules as catalogue
from geohydro.clauses import binding
from geohydro.cost import bill
from geohydro.findings import Rule
from geohydro.irrigation import reliability_rules as reliability
from geohydro.irrigation import rules as irrigation
from geohydro.locale import Text
from geohydro.report.chapters import pressure_tests
from geohydro.report.context import ReportContext
from geohydro.sewer import rules as sewer
from geohydro.supply import rules as supply
from geohydro.surge import rules as surge
from geohydro.transient import rules as transient
from geohydro.works import rules as works

VERDICTS = {
    "error": Text("FAIL"),
    "warning": Text("Fail (warning)"),
    "note": Text("See note"),
    "at_high_point": Text("See the finding on the pump trip"),
    "pass": Text("Pass"),
    "closures": Text("Pass (closures only)"),
    "pressure_pipes": Text("Pass (pressure pipes only)"),
    "peak_flow": Text("Pass (at peak flow only)"),
    "idle": Text("Pass (nothing to check)"),
}
"""In the order in which the book lists them."""
_CLAUSES = {
    rule.id: rule.clause
    for module in (catalogue, bill, irrigation, reliability, sewer, supply, surge, transient, works)
    for rule in vars(module).values()
    if isinstance(rule, Rule)
}


def with_clauses(report: ReportContext, rows: pd.DataFrame) -> pd.DataFrame:
    """Rules or findings with the clauses that their rules cite now, since an earlier version stored wrong ones."""
    clauses = _CLAUSES | ({works.TEST_TOP.id: "Δ22200 §10.2"} if pressure_tests.is_earlier(report) else {})
    cited = rows["rule"].map(clauses).fillna(rows["clause"]).fillna("")
    return rows.assign(clause=[binding(clause, report.system) or None for clause in cited])


def _idle(report: ReportContext) -> list[str]:
    """The rules for which the design holds nothing to check."""
    pipes, kinds, stations = report.segments, report.nodes["kind"], report["gh_stations"]
    pumps = kinds.eq("pump").any() or ("gh_kind" in pipes and pipes["gh_kind"].eq("pump").any())
    unless = {
        "relief_type relief_idle": len(report["gh_relief"]) or report.nodes.get("gh_relief", kinds).eq(True).any(),
        "booster_head": kinds.eq("booster").any(),
        "pump_below_suction pump_head_economic pump_head_limited": pumps,
        "pump_off_curve pump_stalled": pumps or kinds.eq("booster").any(),
        "duty_off_curve": len(stations) and stations["curve"].notna().any(),
        "class_static class_surge transient_class test_pressure_class": pipes["gh_pn_bar"].notna().any(),
        "ring_deflection": pipes["gh_deflection_pct"].notna().any(),
        "thrust_block": len(report["gh_fittings"]),
        "pipe_cover pipe_slope trench_depth vertical_bend test_pressure_top": len(report["gh_test_sections"]),
        "item_unpriced": len(report["gh_quantities"]),
    }
    return [rule for rules, checked in unless.items() if not checked for rule in rules.split()]


def _partial(report: ReportContext) -> dict[str, str]:
    """The verdicts of rules that were checked on less than their titles say."""
    verdicts, pipes, stations = {}, report.segments, report["gh_stations"]
    if len(report["gh_pump_trips"]):
        verdicts["class_surge"] = "closures"
    if report.system == "sewer":
        gravity = pipes[pipes["gh_kind"] == "gravity"]
        flexible = report.catalogue.material(gravity["gh_material"], "flexible") == 1
        if flexible.any() and gravity["gh_deflection_pct"].isna().all():
            verdicts |= dict.fromkeys(("ring_deflection", "ring_unchecked"), "pressure_pipes")
        if stations["retention_s"].notna().any() and stations["mean_retention_s"].isna().all():
            verdicts["well_retention"] = "peak_flow"
        if report["gh_findings"]["rule"].eq("pump_trip_low").any():
            verdicts["main_surge_vacuum"] = "at_high_point"
    return verdicts


def rules_checked(report: ReportContext) -> pd.DataFrame:
    """`gh_rules` with a `verdict` each, which is a key of `VERDICTS`; those that are broken first, the worst first."""
    rules = with_clauses(report, report.localised(report["gh_rules"], "title"))
    unbroken = _partial(report) | dict.fromkeys(_idle(report), "idle")
    verdict = rules["severity"].where(rules["findings"] > 0, [unbroken.get(rule, "pass") for rule in rules["rule"]])
    rank = verdict.map({name: rank for rank, name in enumerate(VERDICTS)})
    return rules.assign(verdict=verdict, rank=rank).sort_values("rank", kind="stable")


def sources(report: ReportContext) -> str:
    """The note under the table of rules."""
    if report.system == "irrigation":
        return report.say(
            "Δ22200 is the circular Δ22200/1977, as first issued.  A rule with no clause is the program's own."
        )
    return report.say(
        "A rule with no clause rests on a limit among the assumptions.  For pressure pipes, most of those limits are "
        "borrowed from the circular on irrigation networks, which does not bind this work."
    )
