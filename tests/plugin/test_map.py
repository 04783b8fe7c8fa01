"""Styles, themes and charts, as the real QGIS draws them."""

from functools import cache
from itertools import pairwise

import pytest

from tests.plugin import projects
from tests.support import cli, read

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def shown(qgis, designed_example):
    """For a system: its designed example, and how each theme classes it."""

    @cache
    def show(system):
        path = designed_example(system)
        return path, qgis.play("looks.themes", path)

    return show


def holds(label, value):
    """Whether a value lies in the range that a legend's entry names."""
    sign, *words = label.split()
    if sign in "<≤>≥":
        return value <= float(words[0]) + 0.005 if sign in "<≤" else value >= float(words[0]) - 0.005
    return float(sign) - 0.005 <= value <= float(words[1]) + 0.005


@pytest.mark.parametrize(
    ("system", "theme", "table", "value"),
    [
        ("irrigation", "margin", "gh_junctions", "gh_margin_m"),
        ("irrigation", "velocity", "gh_segments", "gh_velocity_ms"),
        ("irrigation", "surge", "gh_segments", "100 * gh_max_pressure_m / (10 * gh_pn_bar)"),
        ("irrigation", "cost", "gh_segments", "gh_cost_eur / gh_length_m"),
        ("supply", "worst", "gh_junctions", "gh_worst_margin_m"),
        ("supply", "fire", "gh_junctions", "gh_fire_flow_lps"),
        ("sewer", "fill", "gh_segments", "100 * gh_fill"),
        ("sewer", "depth", "gh_segments", "gh_max_depth_m"),
    ],
)
def test_a_theme_puts_each_feature_in_the_class_of_its_value(shown, system, theme, table, value):
    path, seen = shown(system)
    values = read(path, table, "id").eval(value).dropna()
    assert len(values) > 30
    for id, number in values.items():
        (label,) = seen[theme][table][id]
        assert holds(label, number), (id, label, number)


@pytest.mark.parametrize("system", ["irrigation", "supply", "sewer"])
def test_the_plain_map_shows_each_pipe_by_its_size(shown, system):
    path, seen = shown(system)
    for id, size in read(path, "gh_segments", "id")["gh_dn_mm"].items():
        assert [label.split()[0] for label in seen[""]["gh_segments"][id]] == [f"Ø{size:g}"]


def test_a_colleague_without_the_plugin_sees_the_same_map(qgis, shown):
    path, _ = shown("irrigation")
    seen = qgis.play("looks.as_a_colleague", path)
    sizes = [f"Ø{size:g}" for size in sorted(set(read(path, "gh_segments")["gh_dn_mm"]))]
    assert seen["legends"]["gh_segments"] == [*sizes, "Other"]
    assert {"Air valve", "Washout", "Thrust block", "Line valve"} <= set(seen["legends"]["gh_fittings"])
    assert (seen["kinds"]["K0"], seen["kinds"]["1"], seen["kinds"]["K1"]) == (["Pump"], ["Hydrant"], ["Junction"])
    assert set(seen["labels"]) & set(sizes)


def test_the_users_own_styles_outlive_designs_and_themes(qgis, example):
    qgis.play("looks.keep_own_styles", example)


def test_a_saved_qgis_project_is_taken_up_again(qgis, example):
    qgis.play("looks.come_back_later", example)


def test_layers_added_by_hand_are_taken_up_too(qgis, example):
    assert "Ø110" in qgis.play("looks.add_layers_by_hand", example)


def test_a_long_section_runs_from_the_source_to_the_picked_node(qgis, folder):
    path = projects.two_hydrants(folder / "p.gpkg")
    cli("design", path)
    section, far = qgis.play("looks.long_section", path, "far"), read(path, "gh_junctions", "id").loc["far"]
    assert [name for _, name in section["marks"]] == ["T", "near", "far"]
    assert [x for x, _ in section["marks"]] == pytest.approx([0, 300, 700], abs=0.1)
    ends = {name: (points[0][1], points[-1][1]) for name, points in section["series"].items()}
    assert ends["Ground"] == pytest.approx((100, 55))
    assert ends["Pipe"] == pytest.approx((98.5, 53.5))
    assert ends["Head line"] == pytest.approx((102, far["gh_head_m"]))
    assert ends["With surge"][1] == pytest.approx(53.5 + far["gh_max_pressure_m"])
    assert ends["Class limit"][1] == pytest.approx(53.5 + 10 * read(path, "pipes", "id")["gh_pn_bar"]["b"])


def test_a_section_through_loops_follows_the_falling_head(qgis, shown):
    path, _ = shown("supply")
    section = qgis.play("looks.long_section", path, "K84")
    heads = [head for _, head in section["series"]["Head line"]]
    assert (section["marks"][0][1], section["marks"][-1][1]) == ("TOWER", "K84")
    assert all(later <= earlier + 1e-6 for earlier, later in pairwise(heads))


def test_a_sewers_section_runs_through_the_station_to_the_outfall(qgis, shown):
    path, _ = shown("sewer")
    section, junctions = qgis.play("looks.long_section", path, "Hotel"), read(path, "gh_junctions", "id")
    kinds = [junctions["kind"][name] for _, name in section["marks"]]
    assert "pump_station" in kinds and kinds[-1] == "outfall"
    assert section["series"]["Invert"][0][1] == pytest.approx(junctions["gh_invert_m"]["Hotel"])
    assert "Manholes" in section["series"]


@pytest.mark.parametrize(("system", "title"), [("irrigation", "Cost against head: K0"), ("sewer", "System curve: PS1")])
def test_the_curves_of_a_design_are_offered(qgis, shown, system, title):
    assert len(qgis.play("looks.other_charts", shown(system)[0])[title]["series"]) >= 2
