"""The first page of the book and its last chapter: the main figures, and the rules with what breaks them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.fields.declare import integer, text
from geohydro.fields.results import SEVERITIES
from geohydro.fields.transient import EVENT_KINDS
from geohydro.report.chapters.bill import price_basis
from geohydro.report.chapters.verdicts import VERDICTS, rules_checked, sources, with_clauses
from geohydro.report.document import Block, Grid
from geohydro.report.lettering import SIZE_MM, shortened, unit_in, wrapped
from geohydro.report.study import Study

_LINES = 52
"""Rows of its two tables that the summary's page holds."""
_MOST_FIGURES = 30
_MESSAGE_MM = 120.0
_QUOTED = re.compile("(?<=['«])[^'«»]+(?=['»])")


def figures(study: Study, rows: pd.DataFrame, title: str, **more: Any) -> list[Grid]:
    """Rows of `gh_summary`, each with its own unit and decimals."""
    return study.grid(
        "gh_summary",
        "label feature value unit",
        rows.assign(unit=[unit_in(unit, study.language) for unit in rows["unit"].fillna("")]),
        title=title,
        special={"value": {"decimals": "decimals", "missing": "–"}},
        strong=rows["key"] == "total_eur",
        **more,
    )


def events_named(study: Study, events: pd.Series) -> pd.Series:
    """Stored names, such as `close H7 alone`, in words."""
    names = {}
    for row in study["gh_transient_events"].itertuples():
        words = [EVENT_KINDS[row.kind].say(study.language), row.node if isinstance(row.node, str) else ""]
        names[row.event] = " ".join(words).strip() + study.say(", alone", ", μεμονωμένο") * (row.start == "alone")
    return events.map(names if len(set(names.values())) == len(names) else lambda name: name)


def _findings(study: Study) -> pd.DataFrame:
    """With each event that a message quotes named as the tables name it."""
    rows, events = study.localised(study["gh_findings"], "message"), study["gh_transient_events"]["event"]
    names = dict(zip(events, events_named(study, events), strict=True))
    quoted = rows["message"].astype(str).str.replace(_QUOTED, lambda found: names.get(found[0], found[0]), regex=True)
    return rows.assign(message=quoted.where(rows["command"].eq("transient"), rows["message"]))


def summary(study: Study) -> list[Block]:
    """One page. Figures of single nodes that do not fit on it follow on the next."""
    rules, every = rules_checked(study), study.figures()
    broken = rules[rules["findings"] > 0]
    cost = every["key"].str.match("bill_|total_eur|estimated_eur|unpriced_")
    of_nodes = every["feature"].notna()
    shown = pd.concat([every[~cost & ~of_nodes], every[of_nodes & (len(every) <= _MOST_FIGURES)], every[cost]])
    title = study.say("Main figures and cost", "Κύρια μεγέθη και δαπάνη")
    return [
        study.chapter("Summary", "Σύνοψη"),
        study.paragraph(
            "Rules checked: {rules}; {passed} have no findings ({idle} had nothing to check). "
            "Open findings: errors {error}, warnings {warning}, notes {note}.",
            "Έλεγχοι που έγιναν: {rules}, από τους οποίους {passed} δεν έχουν ευρήματα ({idle} χωρίς αντικείμενο). "
            "Ανοικτά ευρήματα: σφάλματα {error}, προειδοποιήσεις {warning}, σημειώσεις {note}.",
            rules=len(rules),
            passed=len(rules) - len(broken),
            idle=int((rules["verdict"] == "idle").sum()),
            **{name: int((study["gh_findings"]["severity"] == name).sum()) for name in SEVERITIES},
        ),
        *figures(study, shown, title, note=price_basis(study), only="pdf"),
        *figures(study, every, title, note=price_basis(study), only="xlsx"),
        *_open_findings(study, broken, _LINES - len(shown)),
        *study.section(
            replace(study.heading("Figures by node", "Μεγέθη ανά κόμβο"), new_page=True),
            figures(study, every.drop(shown.index), study.say("Figures by node", "Μεγέθη ανά κόμβο"), only="pdf"),
        ),
    ]


def _open_findings(study: Study, broken: pd.DataFrame, lines: int) -> list[Grid]:
    """The first finding of each rule, the worst first, as far as they fit in so many lines."""
    first = _findings(study).drop_duplicates("rule").set_index("rule")
    rows = broken.join(first[["feature", "message"]], on="rule").dropna(subset="message")
    heights = [1 + 0.8 * (len(wrapped(words, _MESSAGE_MM, SIZE_MM)) - 1) for words in rows["message"]]
    rows = rows[np.cumsum(heights) <= lines]
    places = [shortened(each, 16, SIZE_MM) if isinstance(each, str) else None for each in rows["feature"]]
    note = study.say("The last chapter lists every finding.", "Όλα τα ευρήματα παρατίθενται στο τελευταίο κεφάλαιο.")
    if left := len(broken) - len(rows):
        note = study.say("Further rules with findings: {n}. ", "Λοιποί έλεγχοι με ευρήματα: {n}. ", n=left) + note
    return study.grid(
        "gh_findings",
        "severity findings feature message",
        rows.assign(feature=places),
        title=study.say("Open findings", "Ανοικτά ευρήματα"),
        derived=[integer("findings", "Count", "Πλήθος"), text("feature", "First at", "Πρώτο στο")],
        failed=rows["severity"] == "error",
        note=note,
        only="pdf",
    )


def checks(study: Study) -> list[Block]:
    rules, findings = rules_checked(study), with_clauses(study, _findings(study))
    findings = findings.assign(unit=[unit_in(unit, study.language) or None for unit in findings["unit"].fillna("")])
    titles = rules.drop_duplicates("rule").set_index("rule")["title"]
    findings = findings.assign(rank=findings["rule"].map({rule: rank for rank, rule in enumerate(titles.index)}))
    findings = findings.sort_values("rank", kind="stable")
    severity = study.shown(study.field("gh_findings", "severity"), findings["severity"])
    about = ("{word} under the rule “{title}” ({rule})", "{word} στον έλεγχο «{title}» ({rule})")
    rows = zip(severity, findings["rule"], strict=True)
    findings = findings.assign(
        about=[study.say(*about, word=word, title=titles[rule], rule=rule) for word, rule in rows]
    )
    errors = findings["severity"] == "error"
    return [
        study.chapter("Checks", "Έλεγχοι"),
        study.heading("Every rule", "Πίνακας ελέγχων"),
        *study.grid(
            "gh_rules",
            "title rule clause findings verdict",
            rules,
            derived=[text("verdict", "Result", "Αποτέλεσμα", choices=VERDICTS)],
            special={"clause": {}},
            failed=rules["verdict"] == "error",
            note=sources(study),
        ),
        *([study.heading("Findings", "Ευρήματα")] if len(findings) else []),
        *study.grid(
            "gh_findings",
            "about feature message",
            findings,
            derived=[text("about", "Rule", "Κανόνας")],
            group="about",
            failed=errors,
            only="pdf",
        ),
        *study.grid(
            "gh_findings",
            "severity rule clause feature value limit unit message",
            findings,
            failed=errors,
            only="xlsx",
            special={"clause": {}},
        ),
    ]
