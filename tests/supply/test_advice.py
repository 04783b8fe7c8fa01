"""A node that is short of head is told its cause, and following the advice mends it. The networks are made up."""

import re

import numpy as np
import pytest

import geohydro
from tests.support import node, pipe, write_project

SHORT = ("head_required", "pressure_low", "pressure_negative")
BOTH = pytest.mark.parametrize("system", ["irrigation", "supply"])


class Scheme:
    """A source 60 m above the ground feeds the junction M and then END, 500 m apart. Each part can be edited."""

    def __init__(self, folder, system):
        self.folder, self.system = folder, system
        self.nodes = {
            "S": node("S", 0, 0, "source", ground_m=100.0, head_m=160.0),
            "M": node("M", 500, 0, ground_m=100.0),
            "END": node("END", 1000, 0, ground_m=100.0, demand_lps=8.0, min_pressure_m=30.0),
        }
        self.pipes = {}
        self.lay("first", (0, 0), (500, 0))
        self.lay("second", (500, 0), (1000, 0))

    def lay(self, name, *points, **fields):
        self.pipes[name] = pipe(name, *points, **{"material": "PE", "dn_mm": 160.0, "pn_bar": 16.0} | fields)

    def design(self):
        path = self.folder / "scheme.gpkg"
        path.unlink(missing_ok=True)
        write_project(path, list(self.nodes.values()), list(self.pipes.values()))
        self.findings = geohydro.design(path, settings={"system": self.system, "surge.protect": False}).findings
        return self

    def of(self, *rules):
        return self.findings[self.findings["rule"].isin(rules)].set_index("feature")

    @property
    def advice(self):
        return self.of(*SHORT)["message"]["END"]

    def enlarge_as_told(self):
        for name, message in self.of("pipe_too_small")["message"].items():
            material, dn, pn = re.search(r"Make it (\S+) DN (\d+) PN ([\d.]+)\.$", message).groups()
            self.pipes[name] |= {"material": material, "dn_mm": float(dn), "pn_bar": float(pn)}

    def is_mended(self):
        return self.design().of(*SHORT).empty


def number(pattern, message):
    return float(re.search(pattern.replace("#", r"(\d+\.\d+)"), message)[1])


@BOTH
def test_a_pressure_typed_as_a_level(tmp_path, system):
    scheme = Scheme(tmp_path, system)
    scheme.nodes["S"]["head_m"] = 60.0
    assert "source S is under the ground" in scheme.design().advice
    assert not scheme.findings["message"].str.contains("booster").any()
    higher = number("lacks # m", scheme.advice)
    for level in (number("give #", scheme.of("source_below_ground")["message"]["S"]), 60 + higher + 0.01):
        scheme.nodes["S"]["head_m"] = level
        assert scheme.is_mended()
        assert scheme.of("source_below_ground").empty


@BOTH
@pytest.mark.parametrize("first", [160.0, None])
def test_a_given_pipe_that_is_too_small(tmp_path, system, first):
    scheme = Scheme(tmp_path, system)
    scheme.pipes["first"]["dn_mm"], scheme.pipes["second"]["dn_mm"] = first, 63.0
    assert "Pipe second is too small" in scheme.design().advice
    assert "booster" not in scheme.advice
    assert scheme.of("pipe_too_small").index.tolist() == ["second"]
    # Darcy-Weisbach by hand: 3.86 m/s in 51.4 mm, f = 0.0244, and a tenth more for local losses.
    assert scheme.of("pipe_too_small")["value"]["second"] == pytest.approx(198, rel=0.02)
    scheme.enlarge_as_told()
    assert scheme.is_mended()
    assert scheme.of("velocity_high").empty
    assert scheme.pipes["second"]["dn_mm"] <= 110


@BOTH
def test_two_small_pipes_are_both_named(tmp_path, system):
    scheme = Scheme(tmp_path, system)
    scheme.pipes["first"]["dn_mm"] = scheme.pipes["second"]["dn_mm"] = 75.0
    assert sorted(scheme.design().of("pipe_too_small").index) == ["first", "second"]
    scheme.enlarge_as_told()
    assert scheme.is_mended()


@BOTH
@pytest.mark.parametrize("second", [160.0, 63.0])
def test_a_node_above_its_source_needs_a_booster_of_no_more_than_it_lacks(tmp_path, system, second):
    scheme = Scheme(tmp_path, system)
    scheme.nodes["END"]["ground_m"], scheme.pipes["second"]["dn_mm"] = 145.0, second
    assert "more than the level of source S, 160.00 m" in scheme.design().advice
    boost = number("booster of # m", scheme.advice)
    assert 13.5 < boost < 40
    scheme.enlarge_as_told()
    scheme.nodes["M"] |= {"kind": "booster", "head_m": boost + 0.01}
    assert scheme.is_mended()


def test_a_reducing_valve_set_too_low(tmp_path):
    scheme = Scheme(tmp_path, "supply")
    scheme.nodes["M"] |= {"kind": "valve", "set_pressure_m": 12.0}
    assert "valve M is set too low" in scheme.design().advice
    assert scheme.of("pipe_too_small").empty
    scheme.nodes["M"]["set_pressure_m"] = number("to # m", scheme.advice)
    assert scheme.is_mended()
    assert scheme.nodes["M"]["set_pressure_m"] < 33


@pytest.mark.parametrize("closed", ["second", "M"])
def test_a_closed_main_is_the_cause_and_not_the_small_pipe_that_takes_its_flow(tmp_path, closed):
    scheme = Scheme(tmp_path, "supply")
    scheme.lay("round", (0, 0), (500, 300), (1000, 0), dn_mm=75.0)
    scheme.nodes["M"]["kind"] = "valve"
    part, field = (scheme.nodes["M"], "device_status") if closed == "M" else (scheme.pipes["second"], "status")
    part[field] = "closed"
    assert f"{closed} is closed" in scheme.design().advice
    assert scheme.of("pipe_too_small").empty
    part[field] = "open"
    assert scheme.is_mended()


def test_a_valve_that_throttles(tmp_path):
    scheme = Scheme(tmp_path, "supply")
    scheme.nodes["M"] |= {"kind": "valve", "valve_loss_coefficient": 2500.0}
    assert "Valve M takes" in scheme.design().advice
    scheme.nodes["M"]["valve_loss_coefficient"] = 0.0
    assert scheme.is_mended()


@pytest.mark.parametrize("seed", range(3))
def test_the_sizes_told_for_a_grid_with_a_fire_mend_every_node(tmp_path, seed):
    scheme, chance = Scheme(tmp_path, "supply"), np.random.default_rng(seed)
    scheme.nodes["END"] |= {"kind": "fire_hydrant", "fire_flow_lps": 15.0, "demand_lps": 1.0}
    for x in (0, 500, 1000):
        scheme.nodes[f"N{x}"] = node(f"N{x}", x, 400, ground_m=105.0, demand_lps=chance.uniform(2, 6))
        scheme.lay(f"up{x}", (x, 0), (x, 400))
    scheme.lay("left", (0, 400), (500, 400))
    scheme.lay("right", (500, 400), (1000, 400))
    for fields in scheme.pipes.values():
        fields["dn_mm"] = chance.choice([63.0, 75.0, 90.0])
    assert not scheme.is_mended()
    scheme.enlarge_as_told()
    assert scheme.is_mended()


def test_a_pump_that_sucks_is_lowered_and_not_given_a_booster(tmp_path):
    scheme = Scheme(tmp_path, "supply")
    scheme.nodes["S"]["head_m"] = 99.0
    scheme.nodes["M"] |= {"kind": "booster", "head_m": 50.0, "ground_m": 103.0}
    message = scheme.design().of("pressure_negative")["message"]["M"]
    scheme.nodes["M"]["axis_m"] = 101.5 - number("pump # m lower", message) - 0.01
    assert scheme.is_mended()


def test_a_source_under_the_ground_is_not_blamed_for_what_another_tank_feeds(tmp_path):
    scheme = Scheme(tmp_path, "supply")
    scheme.nodes["S"]["ground_m"] = 170.0
    scheme.nodes["M"] |= {"kind": "source", "head_m": 120.0}
    assert scheme.design().of("source_below_ground").index.tolist() == ["S"]
    assert "under the ground" not in scheme.advice
    scheme.nodes["M"]["head_m"] += number("booster of # m", scheme.advice) + 0.01
    assert scheme.is_mended()
