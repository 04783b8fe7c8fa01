"""Exported sewers, run by SWMM itself."""

import re
from pathlib import Path

import numpy as np
import pytest
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, ObjectType

from tests.greek import EL
from tests.sewer.registers import bellinge, sant_boi
from tests.sewer.towns import designed, pumped, street
from tests.support import cli, node, pipe, read


def simulated(project, *options, dynamic=False):
    """The last flow and depth of each link, and SWMM's report. `dynamic` changes the routing, as a user would."""
    inp = project.with_suffix(".inp")
    cli("export", project, "-o", inp, *options)
    if dynamic:
        inp.write_bytes(inp.read_bytes().replace(b"KINWAVE", b"DYNWAVE"))
    solver.swmm_open(str(inp), str(inp.with_suffix(".rpt")), str(inp.with_suffix(".out")))
    try:
        solver.swmm_start(True)
        while solver.swmm_stride(3600):
            pass
        links = {
            solver.project_get_id(ObjectType.LINK, link): [
                solver.link_get_result(link, what) for what in (LinkResult.FLOW, LinkResult.DEPTH)
            ]
            for link in range(solver.project_get_count(ObjectType.LINK))
        }
        solver.swmm_end()
        solver.swmm_report()
    finally:
        solver.swmm_close()
    return links, inp.with_suffix(".rpt").read_text(encoding="utf-8", errors="replace")


def continuity_error(report):
    """In per cent."""
    return abs(float(re.search(r"Continuity Error \(%\) \.+\s+(\S+)", report)[1]))


def section(project, name):
    """The lines of a section of the export, as words, by their first."""
    lines = project.with_suffix(".inp").read_text().partition(f"[{name}]\n")[2].partition("\n\n")[0].splitlines()
    return {words[0]: words[1:] for words in map(str.split, lines) if not words[0].startswith(";")}


def test_the_example_runs_without_flooding_at_our_flows_and_depths(designed_example):
    project = designed_example("sewer")
    links, report = simulated(project)
    assert "KINWAVE" in report
    assert "No nodes were flooded" in report
    assert "WARNING" not in report
    segments = read(project, "gh_segments")
    assert len(links) == len(segments)
    assert (segments["gh_flow_lps"] > 0).all()
    for row in segments.itertuples():
        flow, depth = links[row.id.replace(" ", "_")]
        assert flow == pytest.approx(row.gh_flow_lps, abs=0.01)
        if row.gh_kind == "gravity":
            assert depth / (row.gh_inner_mm / 1000) == pytest.approx(row.gh_fill, abs=0.02)


def test_awkward_ids_a_lift_station_and_two_pipes_into_one_outfall(tmp_path):
    nodes = [
        node("[a; b]", 0, 0, ground_m=10, residents=900),
        node(f"{EL.PHI}1", 40, 0, "pump_station", ground_m=10, pump_flow_lps=12),
        node("out", 80, 0, "outfall", ground_m=10),
        node("OUT", 80, 40, ground_m=10, demand_lps=2),
    ]
    pipes = [pipe('p "1"\n[END]', (0, 0), (40, 0)), pipe("q", (40, 0), (80, 0)), pipe("Q", (80, 40), (80, 0))]
    design = designed(tmp_path, nodes, pipes, {"sewer.friction": "colebrook"})
    links, report = simulated(design.path)
    assert "No nodes were flooded" in report
    assert sorted(flow for flow, _ in links.values()) == pytest.approx([2, 8.25, 12, 12], abs=0.01)


def test_a_backfall_is_routed_by_dynamic_wave(tmp_path):
    design = designed(tmp_path, *street(40, 0, dn_mm=200, invert_up_m=18, invert_down_m=18.05))
    links, report = simulated(design.path)
    assert "DYNWAVE" in report
    assert links["P"][0] == pytest.approx(3, abs=0.05)


def test_a_main_alone(tmp_path):
    links, _ = simulated(designed(tmp_path, *pumped()).path)
    assert links["M"][0] == pytest.approx(20, abs=0.01)


def test_the_manhole_after_a_lift_station_has_the_invert_of_its_own_sewer(tmp_path):
    case, project = Path(__file__).parents[1] / "cases" / "sewer" / "lift_swmm", tmp_path / "p.gpkg"
    cli("import", case / "nodes.csv", case / "pipes.csv", "--crs", "local", "--system", "sewer", "-o", project)
    cli("design", project)
    _, report = simulated(project, dynamic=True)
    after = section(project, "PUMPS")["S"][1]
    assert float(section(project, "JUNCTIONS")[after][0]) == pytest.approx(12.80, abs=0.01)
    assert continuity_error(report) < 0.05


def test_the_example_carries_our_flows_by_dynamic_wave_too(designed_example):
    project = designed_example("sewer")
    links, report = simulated(project, dynamic=True)
    assert continuity_error(report) < 0.1
    assert "No nodes were flooded" in report
    for row in read(project, "gh_segments").itertuples():
        assert links[row.id.replace(" ", "_")][0] == pytest.approx(row.gh_flow_lps, abs=0.01)


def test_the_water_level_of_an_outfall_backs_up_into_its_sewer(tmp_path):
    nodes, pipes = street(100, 0.5, end={"head_m": 19.0}, dn_mm=200, invert_up_m=18.3, invert_down_m=17.8)
    design = designed(tmp_path, nodes, pipes)
    links, report = simulated(design.path)
    assert section(design.path, "OUTFALLS")["O"] == ["17.8", "FIXED", "19"]
    assert "DYNWAVE" in report
    assert links["P"] == pytest.approx([3, design.segments["gh_inner_mm"][0] / 1000], abs=0.01)
    assert continuity_error(report) < 1


def test_a_station_that_only_another_station_feeds(tmp_path):
    nodes, pipes = pumped(end={"kind": "pump_station", "head_m": None})
    nodes.append(node("W", 1000, 300, "outfall", ground_m=30))
    pipes.append(pipe("N", (1000, 0), (1000, 300), kind="rising_main"))
    links, report = simulated(designed(tmp_path, nodes, pipes).path, dynamic=True)
    assert [links["M"][0], links["N"][0]] == pytest.approx([20, 20], abs=0.01)
    assert continuity_error(report) < 0.1


def test_a_pump_that_cannot_keep_up_floods_its_well(tmp_path):
    links, report = simulated(designed(tmp_path, *pumped({"pump_flow_lps": 15})).path, dynamic=True)
    assert links["M"][0] == pytest.approx(15, abs=0.01)
    assert "No nodes were flooded" not in report


@pytest.mark.parametrize(
    ("shape", "width"),
    [
        *[("egg", 600), ("egg", 750), ("horseshoe", 900), ("ellipse", 1400), ("ellipse", 600)],
        *((shape, 700) for shape in ("box", "vaulted", "u_shaped", "open_rectangle", "trapezoid", "triangle")),
    ],
)
def test_each_section_runs_at_our_depth(tmp_path, shape, width):
    sewer = {"section_shape": shape, "height_mm": 900, "width_mm": width, "invert_up_m": 17, "invert_down_m": 16.6}
    sewer |= {"existing": True} | ({"side_slope": 1.5} if shape == "trapezoid" else {})
    nodes, _ = street(200, 0.4, top={"demand_lps": 120})
    design = designed(tmp_path, nodes, [pipe("P", (0, 0), (200, 0), **sewer)])
    links, _ = simulated(design.path)
    assert links["P"][1] / 0.9 == pytest.approx(design.segments["gh_fill"][0], abs=0.01)


def test_a_weir_and_a_siphon_take_our_flows(tmp_path):
    old = {"existing": True, "manning_n": 0.013}
    nodes = [
        node("A", 0, 0, ground_m=14, demand_lps=150),
        *(node(id, x, 0, ground_m=14) for id, x in (("B", 60), ("C", 120))),
        node("O", 160, 0, "outfall", ground_m=14),
        node("R", 60, 5, "outfall", ground_m=14),
    ]
    pipes = [
        pipe("in", (0, 0), (60, 0), inner_mm=500, invert_up_m=10.4, invert_down_m=10.1, **old),
        pipe("on", (60, 0), (120, 0), inner_mm=250, invert_up_m=10.1, invert_down_m=9.8, **old),
        pipe("under", (120, 0), (160, 0), kind="siphon", inner_mm=300, invert_up_m=9.3, invert_down_m=9.0, **old),
        pipe("over", (60, 0), (60, 5), kind="weir", crest_m=10.6, width_mm=2000, invert_down_m=9.0, **old),
    ]
    design = designed(tmp_path, nodes, pipes)
    links, report = simulated(design.path)
    assert set(section(design.path, "WEIRS")) == {"over"}
    assert continuity_error(report) < 1
    for row in design.segments.itertuples():
        assert links[row.id][0] == pytest.approx(row.gh_flow_lps, abs=5)


def test_a_sewer_with_no_inverts_is_not_exported_with_made_up_ones(tmp_path):
    nodes, pipes = street(inner_mm=300, existing=True)
    nodes.append(node("B", -50, 0, ground_m=20.5))
    pipes.append(pipe("Q", (-50, 0), (0, 0), inner_mm=300, invert_up_m=18.5, invert_down_m=18.3, existing=True))
    design = designed(tmp_path, nodes, pipes)
    said = cli("export", design.path, "-o", tmp_path / "a.inp", status=2)
    assert "feature P" in said
    assert "invert_down_m" in said


def test_ids_in_the_code_page_of_the_desktop_program(tmp_path):
    nodes, pipes = street()
    design = designed(tmp_path, [nodes[0] | {"id": f"{EL.PHI}1"}, nodes[1] | {"id": "Ж"}], pipes)
    assert "lacks the letters Ж" in cli("export", design.path, "-o", tmp_path / "a.inp", "--encoding", "cp1253")
    assert {f"{EL.PHI}1", "_"} <= set((tmp_path / "a.inp").read_text("cp1253").split())


@pytest.mark.parametrize("register", [sant_boi, bellinge])
@pytest.mark.slow
def test_a_real_register_runs_by_dynamic_wave(tmp_path, register):
    project = register(tmp_path)
    links, report = simulated(project)
    assert "DYNWAVE" in report
    assert continuity_error(report) < 1
    ours = read(project, "gh_segments").query("gh_kind == 'gravity'")
    apart = np.abs([links[id][0] for id in ours["id"]] - ours["gh_flow_lps"])
    assert np.median(apart) < 0.01
