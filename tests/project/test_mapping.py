"""Designing in place, on a register's own layers."""

import pandas as pd
import pytest

from geohydro import check, design
from geohydro.project.limits import LIMITS
from geohydro.project.mapping import is_retired
from geohydro.settings import Settings
from tests.greek import EL
from tests.register.utility import HYDRANTS, PIPES, TANKS, edit, layers, result, rows, write_ground, write_register
from tests.support import cli, node, pipe, read, write_project


@pytest.fixture
def register(tmp_path):
    """With the mapping that an import of it saves."""
    path = write_register(tmp_path / "register.gpkg")
    saved = result("import", path, "-o", tmp_path / "study.gpkg")["mapping_file"]
    return path, {"config": saved, "dem": write_ground(tmp_path / "dem.tif")}


def test_the_saved_mapping_designs_in_place_as_the_imported_project_is_designed(register, tmp_path):
    path, options = register
    before = rows(path, f"SELECT * FROM {PIPES}")
    design(path, **options)
    imported = design(tmp_path / "study.gpkg", dem=options["dem"])
    assert [row[: len(before[0])] for row in rows(path, f"SELECT * FROM {PIPES}")] == before
    pipes = read(path, PIPES, EL.CODE)
    assert pipes["gh_dn_mm"].dropna().to_dict() == {EL.A_1: 200, EL.A_2: 150, EL.A_3: 110, EL.A_4: 110}
    heads = [*read(path, HYDRANTS)["gh_head_m"], *read(path, TANKS)["gh_head_m"]]
    assert heads == pytest.approx(imported.nodes["gh_head_m"].tolist())


def test_a_fault_is_named_in_the_register_s_own_terms(register):
    path, options = register
    edit(path, f"UPDATE {TANKS} SET {EL.LEVEL} = 'full'")
    problem = check(path, **options)[0]
    assert (problem.layer, problem.feature, problem.fid, problem.field) == (TANKS, EL.D1, 1, EL.LEVEL)


def test_layers_that_number_their_features_alike_stay_apart(register, tmp_path):
    tables = layers()
    tables[HYDRANTS][EL.CODE], tables[TANKS][EL.NAME] = [1, 2, 3], [1]
    designed = design(write_register(tmp_path / "numbered.gpkg", tables), **register[1])
    assert {f"{HYDRANTS}:1", f"{TANKS}:1", "2"} <= set(designed.junctions["id"])


def test_pipes_to_replace_are_sized_and_the_others_cost_nothing(register):
    path, options = register
    pipes = design(path, **options, settings={"assets.replace": ["asbestos cement"]}).pipes.set_index(EL.CODE)
    assert set(pipes["gh_material"][[EL.A_1, EL.A_2]]) <= {"PE", "PVC"}
    assert (pipes["gh_cost_eur"] > 0).tolist() == [True, True, False, False, False]


def test_what_counts_as_retired():
    cells = pd.DataFrame(
        {"retired": ["2020-01-31", 1998, "Y", EL.NU, None, 0, "N", EL.OMICRON, "9999-12-31", ""]}, dtype=object
    )
    assert is_retired(cells, Settings()).tolist() == [True] * 4 + [False] * 6


def project(tmp_path, **fields):
    nodes = [node("S", 0, 0, "source", ground_m=100, head_m=160), node("K7", 300, 0, "junction", ground_m=100, Q=36)]
    return write_project(tmp_path / "a.gpkg", nodes, [pipe("P", (0, 0), (300, 0), **fields)])


def test_asbestos_cement_in_inches_is_verified_against_a_hand_calculation(tmp_path):
    settings = {"fields": {"dn_mm": "D", "demand_lps": "Q"}, "units": {"dn_mm": "in", "demand_lps": "m3/h"}}
    path = project(tmp_path, D=4, material=EL.asbestos_cement, existing=True)
    row = design(path, settings=settings).pipes.iloc[0]
    # 10 L/s in 101.6 mm: 1.2335 m/s, Re 108,970; Colebrook with k = 0.5 mm gives f = 0.03111; 10 % local losses.
    assert row["gh_headloss_m"] == pytest.approx(1.1 * 0.03111 * 300 / 0.1016 * 1.2335**2 / 19.62, rel=3e-3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fields.pipes.dn": "D"}, "no setting fields.pipes.dn. The nearest is dn_mm"),
        ({"fields.dn_mm": "DIAM"}, "DIAM: There is no such column"),
        ({"units.dn_mm": "m3/h"}, "Choose one of mm, cm, m, km, in, ft"),
        ({"units.ground_m": "ft"}, "states another unit"),
        ({"values.kinds.A": "hydrant"}, "The nearest is kind"),
        ({"layers.others.pipes": "pipes"}, "A further layer cannot be 'pipes'"),
        ({"assets.replace": "asbestoss"}, "no known material"),
    ],
)
def test_a_slip_in_the_mapping_is_refused(tmp_path, settings, cause):
    assert cause in "\n".join(map(str, check(project(tmp_path, D=4), settings=settings)))


def test_greek_and_latin_ids_that_look_alike_are_named(tmp_path):
    assert f"'{EL.K7}' has a Greek {EL.KAPPA} where 'K7' has a Latin K" in cli(
        "check", project(tmp_path, to_node=EL.K7), status=2
    )
    nodes = [node("K7", 0, 0, "source", ground_m=9, head_m=90), node(EL.K7, 300, 0, "hydrant", ground_m=9)]
    both = write_project(tmp_path / "b.gpkg", nodes, [pipe("P", (0, 0), (300, 0))])
    assert "Two ids look the same" in cli("design", both, status=2)


@pytest.mark.parametrize(("what", "limit"), [("features", 1), ("vertices", 0)])
def test_a_layer_past_a_limit_is_refused_before_it_is_loaded(tmp_path, monkeypatch, what, limit):
    path = project(tmp_path)
    monkeypatch.setitem(LIMITS, what, limit)
    monkeypatch.delattr("geohydro.project.layers.read_layer")
    assert f"{what}, where the limit is {limit}" in cli("design", path, status=2)


def test_a_huge_table_is_refused_by_its_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    assert "300 MB in a table" in cli(
        "design", project(tmp_path), "--set", f"catalogue={tmp_path / 'huge.csv'}", status=2
    )
