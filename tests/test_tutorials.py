"""The tutorials work as they are written, and what they quote is what the commands print."""

import re

import pytest
from pypdf import PdfReader

from tests.support import read
from tools.tutorials import PAGES, follow


def single_spaced(text):
    return " ".join(text.split())


@pytest.mark.parametrize(("system", "language"), PAGES)
def test_a_tutorial_leads_from_an_empty_folder_past_a_mistake_to_the_book(system, language, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = PAGES[system, language]
    steps = follow(page)

    # Only the first design may be refused. The irrigation mistake is a finding, so that design is written.
    statuses = [status for step in steps for status in step.statuses]
    assert statuses == [0, 0 if system == "irrigation" else 2, 0, 0, 0]
    for step in steps:
        for line in step.quoted:
            for words in line.split("…"):
                assert single_spaced(words) in single_spaced(step.printed)

    # The figures in bold are those of the corrected design.
    figures = re.findall(r"\*\*(\d[\d.,]*)[^*]*\*\*", page.read_text("utf-8"))
    assert figures and set(figures) <= set(steps[-2].printed.split())

    (project,) = (file for file in tmp_path.glob("*.gpkg") if file.stem != "draft")
    assert set(read(project, "gh_findings")["severity"]) == {"note"}
    title = {"en": "calculation", "el": "υπολογισμ"}[language]
    assert title in PdfReader("book.pdf").pages[0].extract_text().lower()
