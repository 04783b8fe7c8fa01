import re
from collections import Counter

import numpy as np
import pytest
import shapely
from shapely import affinity

from geohydro.project.file import read_design
from geohydro.report.context import ReportContext
from geohydro.report.drawing import sections
from geohydro.report.drawing.labels import spread
from geohydro.report.drawing.profiles import profiles
from geohydro.report.typography import CAPITAL_HEIGHT, width
from tests.report.books import TOWN, designed, drawing, fork, report, texts, town
from tests.support import cli, read

SYSTEMS = ["irrigation", "supply", "sewer"]


def lines(document, *layers):
    found = document.modelspace().query("LWPOLYLINE")
    return [np.array(each.get_points("xy")) for each in found if each.dxf.layer in layers]


def outline(text):
    """The room that a TEXT entity takes in the widest font that we measure with."""
    long, high = width(text.dxf.text, text.dxf.height / CAPITAL_HEIGHT), text.dxf.height
    left = -long * {0: 0, 1: 0.5, 2: 1}[text.dxf.halign]
    box = affinity.rotate(shapely.box(left, -high / 2, left + long, high / 2), text.dxf.rotation, (0, 0))
    return affinity.translate(box, *text.dxf.align_point.vec2)


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_plan_is_in_project_coordinates_and_no_label_covers_another(request, system):
    project = request.getfixturevalue(system)
    document, segments, nodes = (
        drawing(report(project, ".dxf", "el")),
        *(read(project, name) for name in ("gh_segments", "gh_junctions")),
    )
    drawn = shapely.STRtree([shapely.LineString(each) for each in lines(document, "PIPES", "RISING_MAINS")])
    assert len(drawn.geometries) == len(segments)
    for line in segments.geometry:
        assert shapely.equals_exact(line, drawn.geometries, 1e-6).any()
    places = [entity.dxf.insert.vec2 for entity in document.modelspace().query('INSERT[layer=="NODES"]')]
    assert np.array(places) == pytest.approx(nodes.get_coordinates().to_numpy(), abs=1e-6)
    assert sorted(texts(document, "NODE_LABELS")) == sorted(nodes["id"])
    assert set(segments["id"]) <= set(texts(document, "PIPE_LABELS"))
    devices = Counter(entity.dxf.name for entity in document.modelspace().query('INSERT[layer=="SECTION_DEVICES"]'))
    fittings = read(project, "gh_fittings")["kind"].value_counts()
    assert all(devices[f"GH_{kind.upper()}"] >= fittings.get(kind, 0) for kind in ("air_valve", "washout", "valve"))

    boxes = np.array([outline(text) for text in document.modelspace().query("TEXT")])
    one, other = shapely.STRtree(boxes).query(boxes, "intersects")
    assert (one == other).all()


def test_a_long_section_is_to_scale_and_its_bands_state_the_layers(tmp_path):
    project = designed(tmp_path, *fork())
    document = drawing(report(project, ".dxf", settings={"report.length_scale": 1000, "report.height_scale": 250}))
    nodes, segments = read(project, "gh_junctions", "id"), read(project, "gh_segments")
    ground, head = (lines(document, layer)[0] for layer in ("SECTION_GROUND", "SECTION_HEAD"))
    assert ground[-1, 0] - ground[0, 0] == pytest.approx(segments.query("pipe != 'P2'")["gh_length_m"].sum())
    assert ground[-1, 1] - ground[0, 1] == pytest.approx(4 * (84 - 100))
    assert head[-1, 1] - ground[-1, 1] == pytest.approx(4 * (nodes.loc["H2", "gh_head_m"] - 84))

    words = document.modelspace().query('TEXT[layer=="SECTION_TEXT"]')
    column = next(text.dxf.align_point.x for text in words if text.dxf.text == "H2")
    under = sorted(
        (text for text in words if abs(text.dxf.align_point.x - column) < 1e-6),
        key=lambda text: -text.dxf.align_point.y,
    )
    end, bore = nodes.loc["H2"], segments.set_index("to_node").loc["H2", "gh_inner_mm"]
    expected = [84, end["gh_axis_m"], 1.5 + bore / 2000, end["gh_head_m"]]
    assert [text.dxf.text for text in under] == [
        "H2",
        *(f"{value:.2f}" for value in expected),
        f"{np.ptp(ground[:, 0]):.1f}",
    ]
    assert "1:1000 / 1:250" in texts(document, "SECTION_TEXT")


def test_a_sewer_section_states_every_invert_and_slope(sewer):
    stated = set(texts(drawing(report(sewer, ".dxf")), "SECTION_TEXT"))
    for row in read(sewer, "gh_segments").query("gh_kind == 'gravity'").itertuples():
        assert {f"{row.gh_invert_up_m:.3f}", f"{row.gh_invert_down_m:.3f}", f"{1000 * row.gh_slope:.1f}"} <= stated


@pytest.mark.parametrize(("crs", "metres"), [("EPSG:4326", 111_000), ("+proj=utm +zone=35 +units=us-ft", 0.3048)])
def test_degrees_and_feet(tmp_path, crs, metres):
    project = designed(tmp_path, *fork(), crs=crs)
    said = cli("report", project, "-o", tmp_path / "plan.dxf")
    assert ("in degrees" in said) == (metres > 1)
    document = drawing(tmp_path / "plan.dxf")
    assert np.concatenate(lines(document, "PIPES")).min(axis=0) == pytest.approx(
        read(project, "pipes").total_bounds[:2]
    )
    length = read(project, "pipes").query("id != 'P2'")["gh_length_m"].sum()
    assert np.ptp(lines(document, "SECTION_GROUND")[0][:, 0]) * metres == pytest.approx(length, rel=1e-3)
    scale = int(re.search(r"1:(\d+)", said)[1])
    label = document.modelspace().query('TEXT[layer=="NODE_LABELS"]').first
    assert label.dxf.height * metres * 1000 / scale == pytest.approx(1.53, abs=0.01)


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_lines_hold_each_segment_once_and_the_book_draws_all_of_them(request, system):
    report = ReportContext(read_design(request.getfixturevalue(system)), "en")
    assert sorted(np.concatenate([route.segments for route in report.routes])) == list(range(len(report.segments)))
    for route in report.routes:
        ends = report.segments.iloc[route.segments][["from_node", "to_node"]].to_numpy()
        ends = np.where(route.forward[:, None], ends, ends[:, ::-1])
        assert ends[:, 0].tolist() == route.nodes[:-1]
        assert ends[:, 1].tolist() == route.nodes[1:]
        assert route.forward.all() or system == "supply"
    pieces = [
        each for picture in sections.section_pictures(report, list(profiles(report))) for each in picture.draw.args[0]
    ]
    assert sum(piece.end - piece.start for piece in pieces) == pytest.approx(report.segments["gh_length_m"].sum())


def test_crowded_stations_are_spread_within_their_band():
    assert spread(np.array([0, 0.1, 0.2, 20, 29.9, 30]), 3, 30) == pytest.approx([0, 3, 6, 20, 27, 30])


def test_a_control_valve_drawn_as_a_line_has_its_symbol(tmp_path):
    nodes, pipes = town()
    pipes[-1] |= {"kind": "prv", "set_pressure_m": 20.0}
    document = drawing(report(designed(tmp_path, nodes, pipes, TOWN), ".dxf"))
    (valve,) = document.modelspace().query('INSERT[layer=="DEVICES" & name=="GH_VALVE"]')
    assert tuple(valve.dxf.insert.vec2) == pytest.approx(pipes[-1]["geometry"].centroid.coords[0])
