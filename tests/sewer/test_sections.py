"""Sections that are not circular, pipes of any material, and ring deflection."""

from pathlib import Path

import numpy as np
import pytest

from geohydro import InputError
from geohydro.hydraulics.sections import Section
from tests.sewer.swmm_model import inflow, steady
from tests.sewer.towns import designed, found, manning, street, where
from tests.support import cli, node, pipe, read

CASES = Path(__file__).parents[1] / "cases" / "sewer"
LEVELS = {"invert_up_m": 17.0, "invert_down_m": 16.8}
# Our fields, and the same section as SWMM has it.
SHAPES = {
    "egg": ({"height_mm": 900}, "EGG 0.9 0 0 0"),
    "box": ({"height_mm": 600, "width_mm": 1200}, "RECT_CLOSED 0.6 1.2 0 0"),
    "horseshoe": ({"height_mm": 800}, "HORSESHOE 0.8 0 0 0"),
    "vaulted": ({"height_mm": 900, "width_mm": 600}, "MODBASKETHANDLE 0.9 0.6 0.3 0"),
    "u_shaped": ({"height_mm": 900, "width_mm": 600}, "RECT_ROUND 0.9 0.6 0.3 0"),
    "open_rectangle": ({"height_mm": 700, "width_mm": 600}, "RECT_OPEN 0.7 0.6 0 0"),
    "trapezoid": ({"height_mm": 500, "width_mm": 400, "side_slope": 1.5}, "TRAPEZOIDAL 0.5 0.4 1.5 1.5"),
    "triangle": ({"height_mm": 700, "width_mm": 1400}, "TRIANGULAR 0.7 1.4 0 0"),
}


def case(folder, name):
    path = folder / "case.gpkg"
    cli("import", *sorted((CASES / name).glob("*.csv")), "-o", path, "--crs", "local", "--system", "sewer")
    cli("design", path)
    return read(path, "gh_segments", "id"), read(path, "gh_findings")


def checked(design):
    return set(design.tables["gh_rules"]["rule"])


def test_an_egg_and_a_box_are_verified_as_what_they_are(tmp_path):
    segments, _ = case(tmp_path, "shape_ignored")
    assert segments["gh_shape"].tolist() == ["egg", "box"]
    assert segments["gh_full_area_m2"].tolist() == pytest.approx([0.41, 0.72], abs=0.005)
    box = 0.72 * (0.72 / 3.6) ** (2 / 3) * 0.05 / 0.0133
    assert segments["gh_full_flow_lps"]["P2"] == pytest.approx(1000 * box)
    assert segments["gh_min_cover_m"].tolist() == pytest.approx([2.7 - 0.9, 2.4 - 1.2])


@pytest.mark.parametrize(("field", "warned"), [("dn_mm", True), ("height_mm", False), ("width_mm", False)])
def test_a_diameter_is_not_taken_as_the_height_of_an_egg_in_silence(tmp_path, field, warned):
    design = designed(tmp_path, *street(40, 0, section_shape="egg", **{field: 600}, **LEVELS))
    assert where(design, "section_height_assumed") == ["P"] * warned


def test_clay_is_verified_with_its_own_bore_and_roughness(tmp_path):
    segments, findings = case(tmp_path, "clay")
    assert segments["gh_full_flow_lps"].item() == pytest.approx(manning(1, 0.2, 0.005, 0.013)[0])
    assert (segments["gh_sized"].item(), segments["gh_cost_eur"].item()) == (False, 0)
    assert set(findings["rule"]) == {"no_dem"}


@pytest.mark.parametrize(
    ("section", "area", "radius"),
    [
        (Section("egg", 2 / 3), 4.594 / 9, 0.579 / 3),  # with r a third of the height: A = 4.594 r², R = 0.579 r
        (Section("horseshoe"), 0.8293, 0.2538),
        (Section("ellipse", 2.0), np.pi / 2, np.pi / 2 / 4.8442),
    ],
)
def test_full_sections_have_their_published_area_and_radius(section, area, radius):
    assert (section.area, section.diameter / 4) == pytest.approx((area, radius), rel=1e-3)


@pytest.mark.parametrize(("fill", "area", "radius"), [(1 / 3, 1.136, 0.413), (2 / 3, 3.023, 0.631)])
def test_a_part_full_egg_has_its_published_area_and_radius(fill, area, radius):
    """In units of r, a third of its height."""
    wetted = Section("egg", 2 / 3).wetted
    wet, perimeter = (np.interp(fill, wetted.fill, values) for values in (wetted.area, wetted.perimeter))
    assert (9 * wet, 3 * wet / perimeter) == pytest.approx((area, radius), abs=1e-3)


@pytest.mark.parametrize("flow", [40, 250])
def test_depths_agree_with_swmm(tmp_path, flow):
    nodes, pipes = [], []
    model = {name: [] for name in ("JUNCTIONS", "OUTFALLS", "CONDUITS", "XSECTIONS", "INFLOWS")}
    for row, (shape, (fields, section)) in enumerate(SHAPES.items()):
        nodes.append(node(f"A{row}", 0, 9 * row, ground_m=20, demand_lps=flow))
        nodes.append(node(f"O{row}", 40, 9 * row, "outfall", ground_m=20))
        pipes.append(pipe(shape, (0, 9 * row), (40, 9 * row), section_shape=shape, existing=True, **fields, **LEVELS))
        rows = [(f"A{row}", 17, 3), (f"O{row}", 16.8, "NORMAL"), (shape, f"A{row}", f"O{row}", 40, 0.0133, 17, 16.8)]
        for name, words in zip(model, [*rows, (shape, section), inflow(f"A{row}", flow)], strict=True):
            model[name].append(words)
    ours, theirs = designed(tmp_path, nodes, pipes).segments.set_index("id"), steady(tmp_path, model, "KINWAVE")
    depth = ours["gh_fill"] * ours["gh_height_mm"] / 1000
    for shape, (_, their_depth) in theirs.items():  # SWMM reads its egg from a table, which is coarse near the invert
        assert depth[shape] == pytest.approx(their_depth, abs=0.009 if shape == "egg" else 0.006)
    assert ours["gh_velocity_ms"]["box"] == pytest.approx(flow / 1000 / (1.2 * depth["box"]), rel=1e-4)
    assert ours["gh_min_cover_m"].isna().tolist() == [False] * 5 + [True] * 3


def test_a_new_box_is_laid_under_its_own_roof_and_billed_as_a_box(tmp_path):
    box = {"section_shape": "box", "height_mm": 500, "width_mm": 1500, "material": "concrete"}
    design = designed(tmp_path, *street(50, 0.5, **box))
    row = design.segments.iloc[0]
    assert (row.gh_invert_up_m, row.gh_trench_width_m) == pytest.approx((20 - 1.2 - 0.5, 1.5 + 0.8))
    assert "Pipe concrete box 1500×500" in design.quantities["description"].tolist()


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"height_mm": 900, "width_mm": 600}, "section_shape"),
        ({"section_shape": "box", "height_mm": 900}, "height_mm"),
        ({"section_shape": "egg"}, "height_mm"),
        ({"section_shape": "trapezoid", "height_mm": 900, "width_mm": 600}, "height_mm"),
        ({"section_shape": "box", "height_mm": 0.9, "width_mm": 0.6}, "width_mm"),
        ({"section_shape": "vaulted", "height_mm": 200, "width_mm": 600}, "height_mm"),
        ({"dn_mm": 0.4, "existing": True}, "inner_mm"),
    ],
)
def test_a_section_that_cannot_be_what_it_says_is_refused(tmp_path, fields, field):
    with pytest.raises(InputError) as refusal:
        designed(tmp_path, *street(**fields, **LEVELS))
    assert field in [problem.field for problem in refusal.value.problems]


@pytest.mark.parametrize(
    ("fields", "bore", "assumed"),
    [
        ({"dn_mm": 400}, 400, True),
        ({"inner_mm": 700}, 700, False),
        ({"dn_mm": 450, "material": "brick"}, 450, True),
        ({"dn_mm": 500, "inner_mm": 480, "material": "brick"}, 480, False),
        ({"dn_mm": 300, "material": "PVC"}, 300 * 32 / 34, True),
        ({"dn_mm": 315, "material": "PE", "wall_mm": 12}, 291, False),
        ({"dn_mm": 160, "material": "PVC"}, 152, False),
    ],
)
def test_an_existing_sewer_keeps_its_size_material_and_levels(tmp_path, fields, bore, assumed):
    design = designed(tmp_path, *street(200, 0, {"demand_lps": 900}, existing=True, **fields, **LEVELS))
    (row,) = design.segments.itertuples()
    assert (row.gh_inner_mm, row.gh_invert_up_m, row.gh_invert_down_m) == pytest.approx((bore, 17, 16.8))
    assert design.segments["gh_material"].fillna("").item().removesuffix("-sewer") == fields.get("material", "")
    assert ("size_assumed" in found(design)) == assumed
    assert where(design, "sewer_surcharged") == ["P"]
    assert design.quantities.empty


@pytest.mark.parametrize(("invert", "fails"), [(18.0, False), (14.2, True)])
def test_a_plastic_sewer_is_checked_for_ring_deflection(tmp_path, invert, fails):
    design = designed(tmp_path, *street(40, 0.4, dn_mm=200, invert_up_m=invert, invert_down_m=invert - 0.4))
    cover, stiffness = 20 - invert - 0.2, 3e6 * (4.9 / 195.1) ** 3 / 12
    load = 1.5 * 1.8 * 9.81 * cover + 3 * 100 / (2 * np.pi * cover**2)
    assert design.segments["gh_deflection_pct"].item() == pytest.approx(10 * load / (8 * stiffness + 0.061 * 3000))
    assert found(design) == ({"ring_deflection"} if fails else set())
    assert "ring_deflection" in checked(design)


@pytest.mark.parametrize(
    ("fields", "note"),
    [({"material": "concrete"}, None), ({"material": "PVC"}, "ring_unchecked"), ({}, "ring_material_unknown")],
)
def test_a_ring_check_that_was_not_made_is_not_recorded_as_passed(tmp_path, fields, note):
    old = {"inner_mm": 300, "existing": True, "manning_n": 0.013, "from_node": "A"}
    design = designed(tmp_path, *street(40, 0, **old, **fields, **LEVELS))
    assert "ring_deflection" not in checked(design)
    assert found(design) == {note} - {None}
