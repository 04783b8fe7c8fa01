"""Town supply: least-cost sizing of the public problems, fire runs on ky4, and EPANET files in and out.

`python -m benchmarks.supply [sizing] [fire] [files]`. Sizing and files need GEOHYDRO_PUBLIC_DATA.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import wntr

from benchmarks.measure import verdict
from geohydro.pipeline.design import prepared
from geohydro.project import geopackage as gpkg
from geohydro.supply.demand_allocation import with_demands
from geohydro.supply.pipes import given_supply_sizes, model_of, with_inputs_interpreted, with_supply_sizes
from geohydro.supply.scenarios import flowing_scenarios
from geohydro.supply.solver import Solver
from tests.supply.towns import epanet_heads, write_catalogue

WNTR = Path(wntr.__file__).parent / "library" / "networks"
PROBLEMS = {"two_loop": (419_000, 30, 0), "hanoi": (6_081_151, 30, 1), "balerma": (1_923_426, 20, 3)}
"""The best known cost, the least pressure in m, and the target in per cent above that cost."""
FIRE_LPS = 5.0


def geohydro(*arguments: object) -> float:
    """Run the command line, and give the seconds that it took."""
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "geohydro", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def sizing(folder: Path) -> None:
    """Through the command line with default settings; EPANET then runs the export, as a referee."""
    public = Path(os.environ["GEOHYDRO_PUBLIC_DATA"], "sizing")
    for name, (best, pressure, target) in PROBLEMS.items():
        project, costs = folder / f"{name}.gpkg", pd.read_csv(public / f"{name}_costs.csv")
        catalogue = write_catalogue(folder / "pipes.csv", costs.iloc[:, 0], costs.iloc[:, 1], roughness_mm=0.0025)
        geohydro("import", public / f"{name}.inp", "-o", project)
        with gpkg.transaction(project) as db:
            db.execute("UPDATE pipes SET dn_mm = NULL")
            db.execute("UPDATE nodes SET min_pressure_m = ?", (pressure,))
        taken = geohydro("design", project, "--set", f"catalogue={catalogue}")
        geohydro("export", project, "-o", folder / "sized.inp")
        nodes = gpd.read_file(project, layer="nodes").set_index("id").query("kind != 'source'")
        lowest = (epanet_heads(folder / "sized.inp")[nodes.index] - nodes["axis_m"]).min()
        cost = gpd.read_file(project, layer="pipes")["gh_cost_eur"].sum()
        verdict(f"{name} costs {cost:,.0f}; per cent above the best known", 100 * (cost / best - 1), at_most=target)
        verdict(f"{name}, lowest pressure in EPANET, m", lowest, at_least=pressure)
        verdict(f"{name}, seconds", taken, at_most=120)


def our_fire_run(project: Path, junctions: list[str]) -> np.ndarray:
    """Fire by junction, the pressures. The time includes reading the project."""
    with prepared(project, {}) as job:
        inputs, settings = job.inputs, job.inputs.settings
        network = with_demands(with_inputs_interpreted(job.network, settings), settings.supply).network
        network = with_supply_sizes(network, given_supply_sizes(network, inputs.catalogue).sizes, settings)
    model, rows = model_of(network, inputs), pd.Index(network.nodes["id"]).get_indexer(junctions)
    drawn, axis, pressures = flowing_scenarios(network, model, settings.supply)[0].demand, model.node("axis"), []
    with Solver(model, settings.hydraulics) as solver:
        for row in rows:
            demand = drawn.copy()
            demand[row] += FIRE_LPS
            pressures.append((solver.solve(demand).head - axis)[rows])
    return np.array(pressures)


def simulator_fire_run(network: wntr.network.WaterNetworkModel, folder: Path) -> np.ndarray:
    network.options.time.duration = 0
    network.add_pattern("fire", [1.0])
    pressures = []
    for _, junction in network.junctions():
        junction.add_demand(FIRE_LPS / 1000, "fire")
        results = wntr.sim.EpanetSimulator(network).run_sim(file_prefix=str(folder / "fire"))
        pressures.append(results.node["pressure"].loc[0, network.junction_name_list].to_numpy(float))
        junction.demand_timeseries_list.pop()
    return np.array(pressures)


def fire(folder: Path) -> None:
    geohydro("import", WNTR / "ky4.inp", "-o", folder / "fire.gpkg", "--hour", 0)
    network = wntr.network.WaterNetworkModel(str(WNTR / "ky4.inp"))
    start = time.process_time()
    ours = our_fire_run(folder / "fire.gpkg", network.junction_name_list)
    middle = time.process_time()
    theirs = simulator_fire_run(network, folder)
    taken = middle - start, time.process_time() - middle
    print(f"A fire at each of the {len(ours)} junctions of ky4: {taken[0]:.1f} s of CPU, against {taken[1]:.0f} s")
    verdict("Times faster than a loop over EpanetSimulator", taken[1] / taken[0], at_least=30)
    verdict("Largest difference of pressure, mm", 1000 * np.abs(ours - theirs).max(), at_most=10)


def files(folder: Path) -> None:
    for original in sorted([*Path(os.environ["GEOHYDRO_PUBLIC_DATA"], "networks").glob("*.inp"), *WNTR.glob("*.inp")]):
        project, out = folder / f"{original.stem}.gpkg", folder / "out.inp"
        geohydro("import", original, "-o", project, "--hour", 0)
        geohydro("design", project)
        geohydro("export", project, "-o", out)
        theirs, ours = epanet_heads(original), gpd.read_file(project, layer="nodes").set_index("id")["gh_head_m"]
        verdict(
            f"{original.stem}, export against original, mm", 1000 * (epanet_heads(out) - theirs).abs().max(), at_most=10
        )
        verdict(f"{original.stem}, design against original, mm", 1000 * (ours - theirs).abs().max(), at_most=10)


def main() -> None:
    parts = {"sizing": sizing, "fire": fire, "files": files}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
