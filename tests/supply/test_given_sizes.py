import pytest

from geohydro import InputError
from tests.greek import EL
from tests.supply.towns import designed, flagged, source, tap, write_catalogue
from tests.support import pipe


def one_pipe(folder, **fields):
    return designed(folder, [source(), tap("A", 500, 0, 3)], [pipe("P", (0, 0), (500, 0), **fields)])


def test_a_material_taken_from_a_bore_alone_is_a_finding(tmp_path):
    assert flagged(one_pipe(tmp_path, inner_mm=100), "size_assumed") == ["P"]


def test_a_plastic_pipe_that_no_catalogue_lists_has_its_wall(tmp_path):
    design = one_pipe(tmp_path, material="PVC", dn_mm=110, pn_bar=4, inner_mm=105.6)
    assert design.segments["gh_wall_mm"].item() == pytest.approx(2.2)
    assert not flagged(design, "wave_speed_unknown")


def test_a_material_is_known_in_any_spelling_and_named_if_not(tmp_path):
    assert one_pipe(tmp_path, material=EL.ASBESTOS_PIPE, dn_mm=100).segments["gh_roughness_mm"].item() == 0.5
    with pytest.raises(InputError, match="material 'bamboo' is not known"):
        one_pipe(tmp_path, material="bamboo", dn_mm=100)


def test_a_gravity_row_may_have_the_class_0_and_no_roughness(tmp_path):
    rows = {"material": ["clay", "PVC"], "pn_bar": [0, 10]}
    catalogue = write_catalogue(tmp_path / "pipes.csv", [200, 100], [1, 20], **rows)
    design = designed(tmp_path, [source(), tap("A", 500, 0, 3)], [pipe("P", (0, 0), (500, 0))], catalogue=catalogue)
    assert design.pipes["gh_material"].item() == "PVC"


@pytest.mark.parametrize(
    ("fields", "bore", "rule"),
    [
        ({"material": "PE", "dn_mm": 110, "inner_mm": 92}, 92, "class_unknown"),
        ({"material": "PE", "dn_mm": 110, "wall_mm": 8}, 94, "class_unknown"),
        ({"material": "lead", "inner_mm": 75, "roughness_mm": 0.3}, 75, "class_unknown"),
        ({"material": "GRP", "dn_mm": 400}, 413.3, "class_unknown"),
        ({"material": "DI", "dn_mm": 150}, 150, "class_assumed"),
        ({"material": "AC", "dn_mm": 100, "pn_bar": 10}, 100, "size_assumed"),
        # PE 100 of PN 6 is made with SDR 26, and PE 40 of PN 10 with SDR 7.4.
        ({"material": "PE", "dn_mm": 110, "pn_bar": 6}, 110 - 220 / 26, "size_assumed"),
        ({"material": "LDPE", "dn_mm": 110, "pn_bar": 10}, 110 - 220 / 7.4, "size_assumed"),
    ],
)
def test_an_existing_pipe_is_verified_as_it_is_and_what_was_assumed_is_said(tmp_path, fields, bore, rule):
    design = one_pipe(tmp_path, existing=True, **fields)
    laid = design.segments.iloc[0]
    assert laid["gh_inner_mm"] == pytest.approx(bore, rel=0.01)
    assert (laid["gh_material"], laid["gh_cost_eur"]) == (fields["material"], 0)
    assert {"class_unknown", "class_assumed", "size_assumed"} & set(design.findings["rule"]) == {rule}


def test_an_existing_pipe_whose_bore_depends_on_its_unknown_class_is_refused(tmp_path):
    with pytest.raises(InputError, match="could be any of"):
        one_pipe(tmp_path, existing=True, material="PE", dn_mm=110)


def test_a_closed_pipe_is_not_sized_and_billed_in_silence(tmp_path):
    pipes = [pipe("P", (0, 0), (500, 0)), pipe("SPARE", (0, 0), (250, 90), (500, 0), status="closed")]
    assert flagged(designed(tmp_path, [source(), tap("A", 500, 0, 3)], pipes), "closed_unsized") == ["SPARE"]
