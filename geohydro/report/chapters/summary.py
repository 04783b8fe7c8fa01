"""The first page of the book and its last chapter: the main figures, and the rules with what breaks them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.fields.declare import integer, text
from geohydro.fields.results import SEVERITIES
from geohydro.fields.transient import EVENT_KINDS
from geohydro.locale import Text
from geohydro.report.chapters.bill import price_basis
from geohydro.report.chapters.verdicts import VERDICTS, rules_checked, sources, with_clauses
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable
from geohydro.report.typography import SIZE_MM, shortened, unit_in, wrapped

_LINES = 52
"""Rows of its two tables that the summary's page holds."""
_MOST_FIGURES = 30
_MESSAGE_MM = 120.0
_QUOTED = re.compile("(?<=['«])[^'«»]+(?=['»])")


def figures(report: ReportContext, rows: pd.DataFrame, title: str, **more: Any) -> list[DataTable]:
    """Rows of `gh_summary`, each with its own unit and decimals."""
    return report.grid(
        "gh_summary",
        "label feature value unit",
        rows.assign(unit=[unit_in(unit, report.language) for unit in rows["unit"].fillna("")]),
        title=title,
        special={"value": {"decimals": "decimals", "missing": "–"}},
        strong=rows["key"] == "total_eur",
        **more,
    )


def events_named(report: ReportContext, events: pd.Series) -> pd.Series:
    """Stored names, such as `close H7 alone`, in words."""
    names = {}
    for row in report["gh_transient_events"].itertuples():
        words = [EVENT_KINDS[row.kind].say(report.language), row.node if isinstance(row.node, str) else ""]
        names[row.event] = " ".join(words).strip() + report.say(", alone") * (row.start == "alone")
    return events.map(names if len(set(names.values())) == len(names) else lambda name: name)


def _findings(report: ReportContext) -> pd.DataFrame:
    """With each event that a message quotes named as the tables name it."""
    rows, events = report.localised(report["gh_findings"], "message"), report["gh_transient_events"]["event"]
    names = dict(zip(events, events_named(report, events), strict=True))
    quoted = rows["message"].astype(str).str.replace(_QUOTED, lambda found: names.get(found[0], found[0]), regex=True)
    return rows.assign(message=quoted.where(rows["command"].eq("transient"), rows["message"]))


def summary(report: ReportContext) -> list[Block]:
    """One page. Figures of single nodes that do not fit on it follow on the next."""
    rules, every = rules_checked(report), report.figures()
    broken = rules[rules["findings"] > 0]
    cost = every["key"].str.match("bill_|total_eur|estimated_eur|unpriced_")
    of_nodes = every["feature"].notna()
    shown = pd.concat([every[~cost & ~of_nodes], every[of_nodes & (len(every) <= _MOST_FIGURES)], every[cost]])
    title = report.say("Main figures and cost")
    return [
        report.chapter("Summary"),
        report.paragraph(
            "Rules checked: {rules}; {passed} have no findings ({idle} had nothing to check). Open findings: errors "
            "{error}, warnings {warning}, notes {note}.",
            rules=len(rules),
            passed=len(rules) - len(broken),
            idle=int((rules["verdict"] == "idle").sum()),
            **{name: int((report["gh_findings"]["severity"] == name).sum()) for name in SEVERITIES},
        ),
        *figures(report, shown, title, note=price_basis(report), only="pdf"),
        *figures(report, every, title, note=price_basis(report), only="xlsx"),
        *_open_findings(report, broken, _LINES - len(shown)),
        *report.section(
            replace(report.heading("Figures by node"), new_page=True),
            figures(report, every.drop(shown.index), report.say("Figures by node"), only="pdf"),
        ),
    ]


def _open_findings(report: ReportContext, broken: pd.DataFrame, lines: int) -> list[DataTable]:
    """The first finding of each rule, the worst first, as far as they fit in so many lines."""
    first = _findings(report).drop_duplicates("rule").set_index("rule")
    rows = broken.join(first[["feature", "message"]], on="rule").dropna(subset="message")
    heights = [1 + 0.8 * (len(wrapped(words, _MESSAGE_MM, SIZE_MM)) - 1) for words in rows["message"]]
    rows = rows[np.cumsum(heights) <= lines]
    places = [shortened(each, 16, SIZE_MM) if isinstance(each, str) else None for each in rows["feature"]]
    note = report.say("The last chapter lists every finding.")
    if left := len(broken) - len(rows):
        note = report.say("Further rules with findings: {n}. ", n=left) + note
    return report.grid(
        "gh_findings",
        "severity findings feature message",
        rows.assign(feature=places),
        title=report.say("Open findings"),
        derived=[integer("findings", "Count"), text("feature", "First at")],
        failed=rows["severity"] == "error",
        note=note,
        only="pdf",
    )


def checks(report: ReportContext) -> list[Block]:
    rules, findings = rules_checked(report), with_clauses(report, _findings(report))
    findings = findings.assign(unit=[unit_in(unit, report.language) or None for unit in findings["unit"].fillna("")])
    titles = rules.drop_duplicates("rule").set_index("rule")["title"]
    findings = findings.assign(rank=findings["rule"].map({rule: rank for rank, rule in enumerate(titles.index)}))
    findings = findings.sort_values("rank", kind="stable")
    severity = report.shown(report.field("gh_findings", "severity"), findings["severity"])
    about = Text("{word} under the rule “{title}” ({rule})")
    rows = zip(severity, findings["rule"], strict=True)
    findings = findings.assign(
        about=[report.say(about, word=word, title=titles[rule], rule=rule) for word, rule in rows]
    )
    errors = findings["severity"] == "error"
    return [
        report.chapter("Checks"),
        report.heading("Every rule"),
        *report.grid(
            "gh_rules",
            "title rule clause findings verdict",
            rules,
            derived=[text("verdict", "Result", choices=VERDICTS)],
            special={"clause": {}},
            failed=rules["verdict"] == "error",
            note=sources(report),
        ),
        *([report.heading("Findings")] if len(findings) else []),
        *report.grid(
            "gh_findings",
            "about feature message",
            findings,
            derived=[text("about", "Rule")],
            group="about",
            failed=errors,
            only="pdf",
        ),
        *report.grid(
            "gh_findings",
            "severity rule clause feature value limit unit message",
            findings,
            failed=errors,
            only="xlsx",
            special={"clause": {}},
        ),
    ]
