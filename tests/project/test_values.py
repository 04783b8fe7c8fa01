import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geohydro import fields
from geohydro.project.tabular.pipe_labels import read_label
from geohydro.project.tabular.values import ValueConventions, parse_fields
from geohydro.spelling import Lookalikes
from tests.greek import EL


def parsed(role="pipes", habits=None, **columns):
    faults = []
    cells = pd.DataFrame(columns, dtype=object)
    declared = fields.table(role, "irrigation").fields
    rows = parse_fields(cells, declared, lambda row, field, *words: faults.append(" ".join(words)), habits)
    return rows, faults


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12,5", " 3 ", "1e2"], [12.5, 3, 100]),
        (["1.250,5", "1.250", "850"], [1250.5, 1250, 850]),
        (["1,250.5", "1,250"], [1250.5, 1250]),
        (["1 250,5", "1\xa0250", "1'250"], [1250.5, 1250, 1250]),
        (["1.250", "0.125"], [1.25, 0.125]),
        (["1,250", "96,8"], [1.25, 96.8]),
        (["1.250.000", "1.250"], [1250000, 1250]),
        (["95 m", "1,5 km", "100ft", "-"], [95, 1500, 30.48, np.nan]),
    ],
)
def test_numbers_are_read_as_their_writer_meant(cells, expected):
    rows, faults = parsed(length_m=cells)
    assert not faults
    np.testing.assert_allclose(rows["length_m"], expected)


@pytest.mark.parametrize("cells", [["1.250"], ["1,250", "850"], ["1.250", "2.5", "3,5"]])
def test_a_number_that_nothing_explains_is_refused_as_ambiguous(cells):
    rows, faults = parsed(length_m=cells)
    assert np.isnan(rows["length_m"][0])
    assert faults == [
        f"{cells[0]!r} is ambiguous: its mark may be a decimal one, or stand between thousands. Write 1250 or 1.2500."
    ]


def test_the_rest_of_a_table_explains_a_number_unless_it_stands_among_hundreds():
    assert parsed(length_m=["1.250", "850"], inner_mm=["96,8", None])[0]["length_m"][0] == 1250
    assert parsed(roughness_mm=["1.250", "1"], inner_mm=["96.8", None])[0]["roughness_mm"][0] == 1.25
    assert "ambiguous" in parsed(length_m=["1.250", "850"], inner_mm=["96.8", None])[1][0]


@given(st.integers(1, 10**9), st.sampled_from([(".", ","), (",", "."), (" ", ","), ("", ","), ("", ".")]))
def test_every_convention_gives_the_same_number(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parsed(length_m=[text])[0]["length_m"][0] == hundredths / 100


@pytest.mark.parametrize(
    "cell", ["about 5", "1.2.3", "12 34", "5 L/s", "nan", "#DIV/0!", "1e999", float("inf"), "1,25,0"]
)
def test_what_is_no_length_is_refused(cell):
    rows, faults = parsed(length_m=[cell])
    assert np.isnan(rows["length_m"][0])
    assert "not a number" in faults[0]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        (f"{EL.PHI}110", (None, 110, None)),
        ("Ø110", (None, 110, None)),
        ("DN 110", (None, 110, None)),
        (f"{EL.phi} 110 mm", (None, 110, None)),
        ("PVC PN10 Ø63", ("PVC", 63, 10)),
        (f"PE100 {EL.PHI}110x6,6 12,5 atm", ("PE100", 110, 12.5)),
        (f"{EL.AC} 150", (EL.AC, 150, None)),
        ('1 1/2"', (None, 38.1, None)),
    ],
)
def test_labels_give_material_size_and_class(label, expected):
    rows, faults = parsed(dn_mm=[label])
    assert not faults
    assert (
        tuple(None if pd.isna(value) else value for value in rows.loc[0, ["material", "dn_mm", "pn_bar"]]) == expected
    )


@pytest.mark.parametrize(
    "label", ["PE 100", f"2x{EL.PHI}110", f"{EL.PHI}110/{EL.PHI}90", f"{EL.PHI}1.250", "about 110", "PVC"]
)
def test_a_label_with_a_part_that_is_not_understood_is_refused(label):
    rows, faults = parsed(dn_mm=[label])
    assert np.isnan(rows["dn_mm"][0])
    assert len(faults) == 1


def test_a_label_must_agree_with_the_other_columns():
    rows, faults = parsed(dn_mm=[f"PE {EL.PHI}90", f"PVC {EL.PHI}90", 75], material=["HDPE", "PE", f"PVC {EL.PHI}63"])
    assert rows["material"][0] == "HDPE"
    assert [fault.split(".")[0] for fault in sorted(faults)] == [
        f"75 disagrees with the label 'PVC {EL.PHI}63'",
        f"PE disagrees with the label 'PVC {EL.PHI}90'",
    ]


def test_a_label_is_written_in_the_manner_of_another():
    assert read_label("PVC PN10 Ø63").rewritten({"material": "PE", "dn_mm": 125, "pn_bar": 12.5}) == "PE PN12.5 Ø125"


def test_units_and_values_of_a_mapping():
    habits = ValueConventions(
        {"demand_lps": "m³/h", "ground_m": "ft"}, {"kind": {EL.HYDR: "hydrant"}, "ground_m": {"-9999": ""}}
    )
    rows, faults = parsed(
        "nodes",
        habits,
        demand_lps=[36, "7,2"],
        ground_m=[100, -9999.0],
        kind=[f"{EL.hydr}.", f" {EL.Valve_unaccented} "],
    )
    assert not faults
    assert rows["demand_lps"].tolist() == [10, 2]
    np.testing.assert_allclose(rows["ground_m"], [30.48, np.nan])
    assert rows["kind"].tolist() == ["hydrant", "valve"]


def test_an_id_in_the_other_alphabet_is_explained():
    alike = Lookalikes(["K7", "P1"])
    assert alike.hint(EL.K7) == f" '{EL.K7}' has a Greek {EL.KAPPA} where 'K7' has a Latin K."
    assert alike.hint("K8") == ""
