import re
from collections import Counter
from pathlib import Path

import pytest

from tools.reference import FOLDER, PAGES, all_rules

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_is_what_the_code_declares(name):
    assert (FOLDER / name).read_text("utf-8") == PAGES[name](), "run `make reference`"


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    pages = list((ROOT / "docs").rglob("*.md"))
    for page in (ROOT / "README.md", ROOT / "data" / "README.md", *pages):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in pages if page.relative_to(ROOT).as_posix() not in readme] == []


def test_every_link_to_a_section_names_one_of_its_headings():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for file, section in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
            headings = re.findall(r"(?m)^#+ (.*)$", (page.parent / (file or page.name)).read_text("utf-8"))
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            assert section in anchors, f"{page.name} links to {file}#{section}"


def test_each_rule_has_its_own_id():
    assert [name for name, count in Counter(rule.id for rule in all_rules()).items() if count > 1] == []
