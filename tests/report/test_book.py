import re
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

import geohydro
from geohydro.clauses import binding
from geohydro.readers import of_book
from geohydro.report.document import Column, DataTable, Heading, TitleBlock
from geohydro.report.formats import pdf
from geohydro.report.formats.columns import PAGE_MM, fitted
from geohydro.report.typography import width
from geohydro.stored_messages import worded
from tests.greek import EL
from tests.report.books import designed, figures, fork, pages, printed, report
from tests.support import cli, read


def test_sizes_and_heads_are_those_of_the_layers(irrigation, irrigation_pages):
    sizes, heads = (printed(irrigation_pages, title) for title in ("Sizes and heads", "Heads at the nodes"))
    for row in read(irrigation, "gh_segments").itertuples():
        length, flow, bore, _, speed, _, _, loss, up, down, _, cost = figures(sizes, f"{row.id} {row.to_node}", 12)
        assert (length, bore) == pytest.approx((row.gh_length_m, row.gh_inner_mm), abs=0.051)
        stored = (row.gh_flow_lps, row.gh_velocity_ms, row.gh_headloss_m, row.gh_head_up_m, row.gh_head_down_m)
        assert (flow, speed, loss, up, down, cost) == pytest.approx((*stored, row.gh_cost_eur), abs=0.0051)
    for row in read(irrigation, "nodes").query("kind == 'hydrant'").itertuples():
        head, margin, pressure, _, highest = figures(heads, f"{row.id} Hydrant", 5)
        stored = (row.gh_head_m, row.gh_margin_m, row.gh_pressure_m, row.gh_max_pressure_m)
        assert (head, margin, pressure, highest) == pytest.approx(stored, abs=0.0051)


def test_the_summary_is_one_page_with_the_cost_and_the_open_findings(irrigation, irrigation_pages):
    summary = " ".join(irrigation_pages[2].split())
    assert f"{read(irrigation, 'gh_quantities')['amount_eur'].sum():,.0f} €" in summary
    assert "February 2012" in summary
    for message in worded(read(irrigation, "gh_findings").drop_duplicates("rule"), "message", of_book("en")):
        assert message in summary
    assert "geohydro transient" not in summary
    assert "Plan of the network" in irrigation_pages[3]


def test_every_rule_is_listed_with_its_verdict(irrigation, irrigation_pages):
    text = " ".join(" ".join(printed(irrigation_pages, "Rules checked")).split())
    verdicts = {"warning": r"Fail \(warning\)", "error": "FAIL", "note": "See note"}
    for rule in read(irrigation, "gh_rules").fillna("").itertuples():
        verdict = verdicts[rule.severity] if rule.findings else "Pass"
        clause = binding(rule.clause, "irrigation")
        assert re.search(rf"\b{rule.rule} {re.escape(clause)} ?{rule.findings} {verdict}", text), rule.rule


def test_the_book_states_its_version_and_fingerprint_on_every_page(irrigation, irrigation_pages):
    with closing(sqlite3.connect(irrigation)) as db:
        fingerprint = dict(db.execute("SELECT key, value FROM gh_meta"))["fingerprint"]
    assert fingerprint in irrigation_pages[0]
    assert f"Pages {len(irrigation_pages)}" in irrigation_pages[0]
    for text in irrigation_pages:
        assert f"geohydro {geohydro.__version__}" in text
        assert fingerprint[:16] in text


def test_the_contents_and_bookmarks_lead_to_their_headings(irrigation_book, irrigation_pages):
    entries = re.findall(r"^([\d.]+) (.+?)[ .]{4,}(\d+)$", irrigation_pages[1], re.M)
    assert len(entries) > 25
    for number, words, page in entries:
        assert re.search(rf"^{number} +{re.escape(words)}", irrigation_pages[int(page) - 1], re.M)
    reader = PdfReader(irrigation_book)
    chapters = {
        mark.title: reader.get_destination_page_number(mark) + 1
        for mark in reader.outline
        if not isinstance(mark, list)
    }
    assert chapters == {f"{number} {words}": int(page) for number, words, page in entries if "." not in number}


def test_only_fonts_that_ship_with_the_libraries_are_used(irrigation_book):
    used = (font for page in PdfReader(irrigation_book).pages for font in page["/Resources"]["/Font"].values())
    fonts = {str(font.get_object()["/BaseFont"]) for font in used}
    assert {re.search(r"\+([A-Za-z]+)", name)[1] for name in fonts} == {"DejaVuSans", "LibertinusSerif", "NewCMMath"}


def test_a_greek_sewer_book_has_decimal_commas_and_the_figures_of_the_layers(sewer):
    texts = pages(report(sewer, ".pdf", "el"))
    levels, flows = printed(texts, EL.Sewer_levels), printed(texts, EL.Sewer_flows)
    assert not [line for line in levels + flows if re.search(r" \d+\.\d", line) and "geohydro" not in line]
    for row in read(sewer, "gh_segments").query("gh_kind == 'gravity'").itertuples():
        up, down, slope, *_ = figures(levels, row.id, 6, "el")
        assert (up, down, 100 * slope) == pytest.approx(
            (row.gh_invert_up_m, row.gh_invert_down_m, 100 * row.gh_slope), abs=0.00051
        )
        flow, _, fill, _, speed, _ = figures(flows, row.id, 6, "el")
        assert (flow, fill, speed) == pytest.approx((row.gh_flow_lps, row.gh_fill, row.gh_velocity_ms), abs=0.0051)
    station = read(sewer, "gh_stations").iloc[0]
    lines = printed(texts, f"{EL.Station_sheet} {station['station']}")
    assert f"{station['pump_head_m']:.2f} m".replace(".", ",") in next(line for line in lines if EL.Pump_head in line)
    assert any(f"{EL.System_curve} {station['station']}" in text for text in texts)
    assert EL.Unconfirmed in "".join(texts)


def test_a_supply_book_has_the_nodes_and_a_map_for_each_scenario(supply):
    texts = pages(report(supply, ".pdf"))
    lines = printed(texts, "Nodes at the peak hour")
    for row in read(supply, "nodes").query("kind != 'source'").itertuples():
        head, margin, pressure, _ = figures(lines, row.id, 4)
        assert (head, margin, pressure) == pytest.approx(
            (row.gh_head_m, row.gh_margin_m, row.gh_pressure_m), abs=0.0051
        )
    maps = re.findall(r"Figure \d+\. Pressure: (.*)", "\n".join(texts))
    assert sorted(maps) == ["At rest", "Fire C", "Fire E", "Peak hour"]


@pytest.mark.slow
def test_transients_and_reliability_appear_once_they_are_run(tmp_path, irrigation_pages):
    assert not re.search("Transient analysis|On-demand reliability", irrigation_pages[1])
    settings = {"irrigation.demand": "clement", "hydraulics.friction": "chen", "irrigation.probability": 0.4}
    project = designed(tmp_path, *fork(kind="pump", suction_m=98.0), settings)
    cli("transient", project)
    cli("reliability", project, "--draws", 500)
    texts = pages(report(project, ".pdf"))
    whole = "\n".join(texts)
    assert "Chen" in whole
    assert "Colebrook" not in whole
    lines = printed(texts, "Simulated pressures by pipe")
    for row in read(project, "gh_segments").itertuples():
        (line,) = [line for line in lines if line.startswith(f"{row.id} ")]
        assert f" {row.gh_transient_max_m:.2f} " in line
    for row in read(project, "nodes").query("kind == 'hydrant'").itertuples():
        share, short = figures(printed(texts, "Reliability of the hydrants"), row.id, 2)
        assert (share, short) == pytest.approx((row.gh_reliability, row.gh_shortfall_m), abs=0.0051)
    for caption in ("Envelope along L1", "Pressure: Pump trip S", "Head against flow at S"):
        assert caption in whole


def test_a_long_table_is_the_same_whether_it_is_set_whole_or_in_parts(tmp_path, monkeypatch):
    rows = pd.DataFrame({"group": [f"G{n // 47}" for n in range(700)], "id": [f"R{n}" for n in range(700)], "x": 1.5})
    columns = [Column("group", "Group"), Column("id", "Name"), Column("x", "Length", "m", decimals=1, summed=True)]
    grid = DataTable("Long", columns, rows, "A note.", "group", total="Total")
    blocks, front = [Heading("One", 1), grid, Heading("Two", 1)], TitleBlock("T", "S", [], [], "stamp")
    books = []
    for cells in (10_000, 100):
        monkeypatch.setattr(pdf, "PART_CELLS", cells)
        steps = []
        pdf.write_pdf(tmp_path / "book.pdf", front, blocks, "en", lambda *step, steps=steps: steps.append(step))
        books.append((len(steps), pages(tmp_path / "book.pdf")))
    (one, whole), (several, parted) = books
    assert (one, several > 3) == (1, True)
    assert parted == whole
    assert re.findall(r"^R(\d+) ", "\n".join(whole), re.M) == [str(n) for n in range(700)]
    for text in whole[2:-1]:
        assert re.search(r"Table 1\. Long\nName Length\nm\nG\d+\n", text)
        assert "A note." in text


@given(
    st.lists(
        st.tuples(st.text(f"{EL.letters}Wi ", min_size=1, max_size=40), st.text("WMi# ", max_size=90)),
        min_size=1,
        max_size=6,
    ),
    st.lists(st.floats(-1e9, 1e9), max_size=12),
)
def test_any_table_fits_the_page_and_each_line_its_column(words, numbers):
    columns = [Column(f"t{n}", label) for n, (label, _) in enumerate(words)]
    columns += [Column(f"n{n}", EL.Head, "m", "H", 2) for n in range(len(numbers))]
    values = [cell for _, cell in words] + numbers
    table = fitted(DataTable("T", columns, pd.DataFrame([values], columns=[column.name for column in columns])), "el")
    assert sum(table["widths"]) == pytest.approx(PAGE_MM)
    for value, cell, room in zip(values, table["rows"][0]["cells"], table["widths"], strict=True):
        assert all(width(line, table["size"]) <= room - 2 * table["padding"] + 1e-6 for line in cell.split("\n"))
        assert "".join(cell.split()) == "".join(value.split()) if isinstance(value, str) else "\n" not in cell
