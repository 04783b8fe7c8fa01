"""The clause that each rule cites, as checked against the text of circular Δ22200/1977."""

import re

import pytest

from geohydro.cost.bill import UNPRICED
from tests.report.books import TOWN, designed, fork, town
from tests.support import read
from tools.reference import all_rules

SUBJECTS = {
    "2.4": "local_losses",
    "3.1": "clement_uses reliability_network",
    "3.2": "outlet_capacity",
    "3.4": "deficit_accepted head_required",
    "4": "velocity_high velocity_low",
    "5.1": "class_static class_surge class_unknown transient_class",
    "5.1.3": "test_pressure_class",
    "5.2": "ring_deflection ring_unchecked",
    "5.3": "class_least",
    "6": "thrust_block vertical_bend",
    "9.1": "pipe_cover pipe_slope trench_depth",
    "10.1": "test_pressure_class",
    "10.2": "test_pressure_top",
    "11": "pump_trip_high pump_trip_low transient_low transient_over_shortcut transient_vapour "
    "transient_vessel_empties transient_vessel_none",
    "12": "transient_low transient_over_shortcut transient_vapour",
    "12.3": "class_surge surge_narrowing",
    "12.4": "wave_speed_unknown",
    "12.5": "surge_side_branch",
    "12.7": "relief_type",
    "14.1": "pump_head_economic",
}


def test_a_rule_cites_only_the_clauses_that_treat_its_subject():
    cited = {(clause, rule.id) for rule in (*all_rules(), UNPRICED) for clause in re.findall(r"§([\d.]+)", rule.clause)}
    assert cited == {(clause, rule) for clause, rules in SUBJECTS.items() for rule in rules.split()}


@pytest.mark.parametrize(
    ("network", "settings", "of_class", "of_test"),
    [(fork(), {}, "Δ22200 §5.1", "Δ22200 §10.2"), (town(), TOWN, "", "EN 805")],
)
def test_a_project_stores_the_clauses_that_bind_its_system(tmp_path, network, settings, of_class, of_test):
    project = designed(tmp_path, *network, settings)
    clauses = read(project, "gh_rules", "rule")["clause"].fillna("")
    assert clauses[["class_static", "test_pressure_top"]].tolist() == [of_class, of_test]
    findings = read(project, "gh_findings")
    assert findings["clause"].fillna("").tolist() == clauses[findings["rule"]].tolist()
    assert clauses.str.contains("Δ22200").any() == bool(of_class)
