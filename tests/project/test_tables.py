import openpyxl
import pandas as pd
import pytest

from geohydro import design, fields
from geohydro.errors import InputError
from geohydro.project.stored_settings import flat_settings, read_config, read_project_settings
from geohydro.project.tabular.lookup_tables import read_lookup_table
from geohydro.settings.resolve import resolve
from tests.greek import EL, sample
from tests.support import node, pipe, write_project

CATALOGUE = fields.table("catalogue", "irrigation")
CLEAN = sample("clean_catalogue.csv")
GREEK = sample("price_list.csv")


def read(tmp_path, content, name="pipes.csv", tell=None):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_lookup_table(tmp_path / name, CATALOGUE, tell)


def test_a_clean_file(tmp_path):
    rows = read(tmp_path, CLEAN)
    assert rows.iloc[1].dropna().tolist() == [EL.Steel, 1000, 25, 1013.5, 1.25, 1412]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1253"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GREEK.replace("\n", "\r\n"),
        GREEK.replace(";", "\t").replace("\n", "\r"),
        "sep=|\n" + CLEAN.replace(",", "|"),
    ],
    ids=["clean", "greek", "tabs", "stated"],
)
def test_files_as_people_save_them_give_the_same(tmp_path, text, encoding):
    pd.testing.assert_frame_equal(read(tmp_path, text.encode(encoding)), read(tmp_path, CLEAN))


@pytest.mark.parametrize(("name", "encoding"), [("Béton armé", "cp1252"), (EL.Steel, "cp737"), (EL.AC, "cp1253")])
def test_the_code_page_is_told_from_the_words(tmp_path, name, encoding):
    assert read(tmp_path, CLEAN.replace(EL.Steel, name).encode(encoding))["material"][1] == name


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_notes_a_title_and_numbers_as_text(tmp_path):
    header = [None, *CLEAN.split("\n")[0].split(",")]
    rows = [
        ["Prices"],
        [],
        header,
        [None, "PE", 110, "12,5", 96.8, 0.125, 11.3],
        [None, EL.Steel, 1000, 25, 1013.5, 1.25, 1412],
    ]
    path = workbook(tmp_path / "a.xlsx", notes=[["Read me"]], prices=rows)
    pd.testing.assert_frame_equal(read_lookup_table(path, CATALOGUE), read(tmp_path, CLEAN))


def test_a_formula_without_a_result_is_not_taken_as_empty(tmp_path):
    path = workbook(tmp_path / "a.xlsx", prices=[["material", "dn_mm", "inner_mm"], ["PE", 110, "=B2-13.2"]])
    with pytest.raises(InputError, match=r"row 2, field inner_mm.*never computed"):
        read_lookup_table(path, CATALOGUE)


def test_two_sheets_that_both_fit_are_refused(tmp_path):
    rows = [["material", "dn_mm"], ["PE", 110]]
    with pytest.raises(InputError, match="old, new could each be"):
        read_lookup_table(workbook(tmp_path / "a.xlsx", old=rows, new=rows), CATALOGUE)
    assert (
        len(read_lookup_table(workbook(tmp_path / "b.xlsx", old=rows, Catalogue=[*rows, ["PE", 90]]), CATALOGUE)) == 2
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "material;dn_mm;installed_eur_m\nPE;110;11\nPE;630;1.250\n",
            r"row 3, field installed_eur_m: '1.250' is ambiguous",
        ),
        (CLEAN.replace("96.8", "96,8"), "Line 2 has 7 cells"),
        (CLEAN.replace("roughness_mm", "roughnes_mm"), "roughnes_mm.*misspelt.*roughness_mm"),
        (CLEAN.replace("inner_mm", "inner (kg)"), "'kg' is no unit"),
        (CLEAN.replace("inner_mm", "DN"), "Two columns give dn_mm"),
        (CLEAN.replace("dn_mm", "other"), "dn_mm: There is no such column"),
        (CLEAN.replace("PE", '"PE'), "Line 2 has a quotation mark"),
        (CLEAN.replace(EL.Steel, "сталь труба").encode("cp1251"), "Line 3 is neither in UTF-8"),
        (CLEAN.encode().replace(b"PE", b"P\xff"), "Line 2 is neither in UTF-8"),
        ("PE,110,10\n", "no header"),
        (b"\xd0\xcf\x11\xe0", "old format"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_column_that_is_not_read_is_told(tmp_path):
    notes = []
    read(tmp_path, CLEAN.replace("installed_eur_m", "price"), tell=notes.append)
    assert [note.en for note in notes] == ["The column 'price' of pipes.csv is not known, and was not read."]


def test_a_design_says_that_the_file_differs_from_the_copy_that_it_used(tmp_path):
    nodes = [node("S", 0, 0, "source", ground_m=100, head_m=160), node("H", 300, 0, "hydrant", ground_m=100)]
    project, file = write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (300, 0))]), tmp_path / "pipes.csv"
    file.write_text(CLEAN, "utf-8")
    design(project, settings={"catalogue": file})
    assert not design(project).findings["message"].str.contains("differs").any()
    file.write_text(CLEAN.replace("11.3", "20"), "utf-8")
    again = design(project)
    assert again.findings["message"].str.contains("pipes.csv was used, and that file now differs").any()
    assert again.pipes["gh_cost_eur"].sum() == pytest.approx(300 * 11.3, rel=1e-3)


SETTINGS = sample("typed_settings.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1253"])
def test_settings_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / EL.prices).mkdir()
    (tmp_path / EL.prices / "new.csv").write_text(CLEAN, "utf-8")
    (tmp_path / "a.toml").write_bytes(SETTINGS.replace("\n", "\r\n").encode(encoding))
    setup = read_project_settings(None, tmp_path / "a.gpkg", read_config(tmp_path / "a.toml"))
    expected = {"catalogue": f"{EL.prices}/new.csv", "irrigation": {"outlet_flow_lps": 7.5, "split_pipes": False}}
    assert flat_settings(setup.settings) == flat_settings(resolve(expected))
    assert len(setup.lookup_tables["catalogue"]) == 2


@pytest.mark.parametrize(
    ("line", "cause"), [("yearly_m3_ha = 4,490", "yearly_m3_ha: '4,490' is ambiguous"), ("a = = 1", "line 2")]
)
def test_settings_that_cannot_be_read_name_the_place(tmp_path, line, cause):
    (tmp_path / "a.toml").write_text(f"[irrigation]\n{line}\n", "utf-8")
    with pytest.raises(InputError, match=cause):
        read_config(tmp_path / "a.toml")
