"""The units of EPANET 2.3, and the code pages of files that go in and out."""

import pytest

from tests.exchange.models import CASES, assert_same_run, case, edit, exported, imported, outcome, town
from tests.greek import EL
from tests.support import cli, read

PSI_M = 0.3048 / 0.4333
HEAD_M = {"PSI": PSI_M, "KPA": PSI_M / 6.895, "BAR": PSI_M / 0.068948, "METERS": 1, "FEET": 0.3048}
"""One unit of pressure in water, by EPANET's constants."""
VALVES = """
[JUNCTIONS]
A 20
B 20
C 10 {flow} day
E 10 {flow}
[RESERVOIRS]
R 100
[TANKS]
T 40 3 0 9 40 0
[PIPES]
P1 R A 200 {bore} 130
P2 B C 900 {bore} 130
P3 C T 900 {bore} 130
P4 C T 900 {bore} 130 0 CLOSED
[VALVES]
V A B {bore} PRV {p[50]}
W A E {bore} PBV {p[7]}
[STATUS]
V {p[40]}
[EMITTERS]
C {emitter}
[PATTERNS]
day 0.5 1 2 1.5
[CONTROLS]
LINK V {p[30]} AT TIME 3
LINK P4 OPEN IF NODE C BELOW {p[37]}
LINK W {p[3]} IF NODE T ABOVE 3.01
[RULES]
RULE 1
IF JUNCTION C PRESSURE < {p[38]}
AND VALVE V SETTING < {p[36]}
AND SYSTEM DEMAND > {flow}
THEN VALVE V SETTING IS {p[33]}
[TIMES]
DURATION 8
PATTERN TIMESTEP 2
[OPTIONS]
ACCURACY 0.00001
DEMAND MODEL PDA
MINIMUM PRESSURE {p[5]}
REQUIRED PRESSURE {p[45]}
"""


def valves(flow_unit, unit_m, more=""):
    """The same network whatever the unit of pressure, which is `unit_m` metres of head."""
    is_us, flow = flow_unit == "GPM", {"LPS": 5, "CMS": 0.005, "GPM": 80}[flow_unit]
    p = [head * (0.3048 if is_us else 1) / unit_m for head in range(51)]
    return VALVES.format(flow=flow, bore=5 if is_us else 100, emitter=flow / 20, p=p) + f"UNITS {flow_unit}\n{more}"


def test_psi_with_litres(tmp_path):
    """EPANET 2.3.5 gives 55.17 m."""
    project, said = imported(tmp_path, case("psi_with_lps"))
    cli("design", project)
    assert read(project, "nodes", "id")["gh_head_m"]["B"] == pytest.approx(55.17, abs=0.005)
    assert "as EPANET 2.3 reads them" in said


@pytest.mark.parametrize("unit", HEAD_M)
@pytest.mark.parametrize(("flow_unit", "gravity"), [("LPS", 1), ("CMS", 1.2), ("GPM", 1.2)])
def test_every_pressure_of_2_3_is_converted(tmp_path, flow_unit, gravity, unit):
    """The referee is the same network written for 2.2. In 2.3 emitters are always in metres or psi."""
    unit_m, option = HEAD_M[unit] / (1 if unit in ("METERS", "FEET") else gravity), f"SPECIFIC GRAVITY {gravity}"
    plain = valves("GPM", PSI_M / gravity, option) if flow_unit == "GPM" else valves("LPS", 1)
    (tmp_path / "plain.inp").write_text(plain, "utf-8")
    project, _ = imported(tmp_path, valves(flow_unit, unit_m, f"{option}\nPRESSURE {unit}\nBACKFLOW ALLOWED YES"))
    assert_same_run(tmp_path / "plain.inp", exported(project)[0])


@pytest.mark.parametrize(
    ("option", "metres", "words"),
    [
        ("PRESSURE PSI", 50 * PSI_M, "EPANET 2.2 would take them for metres"),
        ("SPECIFIC GRAVITY 1.25", 40, "read as 2.2 does"),
        ("SPECIFIC GRAVITY 1.25\n[LEAKAGE]", 50, "as EPANET 2.3 reads them"),
        ("PRESSURE FEET\nMINIMUM PRESSURE 0\nREQUIRED PRESSURE 0.1", 15.24, "as EPANET 2.3 reads them"),
    ],
)
def test_where_the_versions_differ_the_reading_is_said(tmp_path, option, metres, words):
    project, said = imported(tmp_path, case("psi_with_lps").partition("PRESSURE")[0] + option)
    assert read(project, "pipes", "id")["set_pressure_m"]["V"] == pytest.approx(metres)
    assert words in said
    assert outcome("export", project, "-o", tmp_path / "out.inp")["head_difference_m"] < 0.001


@pytest.mark.parametrize(("x", "words", "unit"), [(1000, "in feet", 0.3048), (304.8, "Imported", 1), (7, "scale", 1)])
def test_the_unit_of_a_local_plan_is_told_from_the_lengths(tmp_path, x, words, unit):
    text = f"[JUNCTIONS]\nA 0 9\n[RESERVOIRS]\nR 90\n[PIPES]\nP R A 1000 6 130\n[COORDINATES]\nR 0 0\nA {x} 0"
    project, said = imported(tmp_path, text)
    assert words in said
    assert read(project, "pipes").crs.axis_info[0].unit_conversion_factor == unit


def test_a_guessed_code_page_is_said_and_a_named_one_is_used(tmp_path):
    source = CASES / "big5_ids" / "net_big5.inp"
    assert "--encoding" in " ".join(outcome("import", source, "-o", tmp_path / "a.gpkg")["notes"])
    assert "read as" not in cli("import", source, "-o", tmp_path / "b.gpkg", "--encoding", "big5")
    assert read(tmp_path / "b.gpkg", "nodes")["id"].tolist() == ["平地", "水池"]
    assert "水池\t平地".encode("big5") in exported(tmp_path / "b.gpkg", "--encoding", "big5")[0].read_bytes()
    assert "not utf-8" in cli("import", source, "-o", tmp_path / "c.gpkg", "--encoding", "utf-8", status=2)


def test_an_export_in_a_code_page(tmp_path):
    long = EL.long_id
    project, said = imported(tmp_path, town().replace(" T ", f" {long} "), "cp1253")
    assert "read as cp1253" in said
    assert "--encoding cp1253" in exported(project)[1]
    out, warnings = exported(project, "--encoding", "1253")
    assert f"[TANKS]\n{long}\t" in out.read_text("cp1253")
    assert not warnings


def test_letters_that_a_code_page_lacks_are_named_and_ids_stay_distinct(tmp_path):
    text = (
        town()
        .replace(" T ", f" {EL.D1} ")
        .replace(" R ", f" {EL.PHI}1 ")
        .replace(" E ", " _1 ")
        .replace("square", "Łąka")
    )
    project, _ = imported(tmp_path, text)
    edit(project, "UPDATE pipes SET id = 'Ő' || id WHERE id = 'P1'")
    out, warnings = exported(project, "--encoding", "cp1252")
    assert all(words in warnings for words in ("cp1252 lacks", EL.DELTA, "Ł", "as _1~2", "as _1~3", "as OP1"))
    assert "by the ?aka" in out.read_text("cp1252")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp037", "klingon"])
def test_an_encoding_that_the_programs_cannot_read_is_refused(tmp_path, encoding):
    project, _ = imported(tmp_path, town())
    assert "--encoding" in cli("export", project, "-o", tmp_path / "out.inp", "--encoding", encoding, status=2)
    assert not (tmp_path / "out.inp").exists()
