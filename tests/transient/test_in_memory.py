"""The simulation of a design that was never stored gives what `geohydro transient` gives."""

import subprocess
import sys

import pandas as pd
import pytest

from geohydro.pipeline.design import compute, given_settings, prepared
from geohydro.transient.api import simulate_transients
from geohydro.transient.designed_network import DesignedNetwork
from tests.support import cli, node, pipe, read, sets, write_project

PE = {"material": "PE", "dn_mm": 225, "pn_bar": 10}
EXTREMES = ["gh_transient_max_m", "gh_transient_min_m"]
PUMPED_MAIN = (
    [
        node("P", 0, 0, "pump", ground_m=2, head_m=70, suction_m=1, vessel_l=500, inertia_kgm2=0.5),
        node("J", 500, 0, ground_m=25),
        node("H", 500, 300, "hydrant", ground_m=12, demand_lps=9, closure_s=2),
        node("T", 1200, 0, ground_m=20, demand_lps=30, required_head_m=45),
    ],
    [pipe("A", (0, 0), (500, 0), **PE), pipe("B", (500, 0), (1200, 0)), pipe("C", (500, 0), (500, 300))],
)
RISING_MAIN = (
    [
        node("PS", 0, 0, "pump_station", ground_m=1.5, suction_m=-2, demand_lps=45),
        node("O", 900, 0, "outfall", ground_m=9),
    ],
    [pipe("M", (0, 0), (900, 0), kind="rising_main", **PE)],
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "drawing"), [("irrigation", PUMPED_MAIN), ("supply", PUMPED_MAIN), ("sewer", RISING_MAIN)]
)
def test_a_design_in_memory_has_the_extremes_of_the_command(tmp_path, system, drawing):
    path = write_project(tmp_path / "net.gpkg", *drawing)
    settings, drawn = {"system": system, "transient.size_vessels": False}, path.read_bytes()
    with prepared(path, given_settings(settings=settings)) as job:
        simulated = simulate_transients(DesignedNetwork.of(compute(job), job.inputs))
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == drawn

    cli("design", path, *sets(settings | {"transient.size_vessels": "false"}))
    cli("transient", path)
    for name in ("gh_segments", "gh_junctions"):
        stored = read(path, name, "id")[EXTREMES].dropna()
        assert simulated.tables[name][EXTREMES].stack().to_dict() == pytest.approx(stored.stack().to_dict(), abs=1e-9)
    events = simulated.tables["gh_transient_events"].set_index("event")
    assert events["drop_m"][events["kind"] == "trip"].item() > 1
    assert events["rise_m"].to_dict() == pytest.approx(read(path, "gh_transient_events", "event")["rise_m"].to_dict())
    vessels = simulated.tables["gh_transient_vessels"]["volume_l"]
    assert vessels.tolist() == read(path, "gh_transient_vessels")["volume_l"].tolist() != []

    findings = read(path, "gh_findings").query("command == 'transient'")
    assert sorted(text.en for found in simulated.findings for text in found.texts()) == sorted(findings["message"])
    places = pd.concat([found.rows[["x", "y"]] for found in simulated.findings if len(found.rows)]).to_numpy(float)
    on_map = job.network.frame.to_map(places)
    assert sorted(on_map[:, 0]) == pytest.approx(sorted(findings.geometry.x), abs=1e-3)


def test_the_simulation_loads_nothing_that_reads_or_writes_a_project():
    probe = "import sys, geohydro.transient.api; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout.split()
    assert "geohydro.transient.analysis" in loaded
    assert [name for name in loaded if name.startswith(("geohydro.project", "geohydro.pipeline"))] == []
