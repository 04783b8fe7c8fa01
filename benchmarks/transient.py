"""Grid-point updates a second against rthym-moc (C++), on one core each.

Both solve the same network on the same grid with steady friction, for which the peer's filter of unsteady friction is
switched off too, and both keep the course of every node. A hydrant stops its flow in 2 s. The time is the
processor's, for a whole run. The peaks show that the two solve one problem.

The networks are a main with forty side branches, and, if GEOHYDRO_PUBLIC_DATA names the public networks, the pipes of
Tnet3. A single long pipe, the peer's best case, is measured as well.
"""

import os
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rthym_moc
from rthym_moc import units

from benchmarks.measure import verdict
from geohydro.hydraulics import Floats, Ints
from geohydro.hydraulics.friction import gradient
from geohydro.transient.grid import Grid
from geohydro.transient.model import Model, new_nodes, new_pipes
from geohydro.transient.simulate import Closing, simulate
from geohydro.transient.steady import steady

SPEED_MS = 4000 * units.FT_TO_M
"""That of the peer's rigid pipe."""
STEP_S, DURATION_S, CLOSURE_S = 0.002, 30.0, 2.0
HEAD_M, FLOW_M3S, BORE_M, HAZEN_WILLIAMS_C = 200.0, 0.04, 0.3, 130.0


def network(start: Ints, end: Ints, reaches: Ints, bore: Floats | float, source: int, hydrant: int) -> Model:
    """Pipes of whole reaches, so that neither solver adjusts a wave speed."""
    length = reaches * SPEED_MS * STEP_S
    area = np.pi / 4 * np.square(bore)
    square = gradient(FLOW_M3S, bore, np.nan, np.nan, "hazen-williams", HAZEN_WILLIAMS_C) * length / FLOW_M3S**2
    pipes = new_pipes(len(end), start=start, end=end, length=length, area=area, speed=SPEED_MS, square=square)
    model = Model.straight(pipes, new_nodes(max(*start, *end) + 1))
    return model.with_nodes(source, held=HEAD_M).with_nodes(hydrant, cut=FLOW_M3S)


def comb(branches: int) -> Model:
    """A main of 2,050 reaches, with a dead end of 50 at each of its joints."""
    start = np.r_[np.arange(branches + 1), np.arange(1, branches + 1)]
    reaches = np.r_[np.full(branches + 1, 2050 // (branches + 1)), np.full(branches, 50)]
    return network(start, np.arange(1, 2 * branches + 2), reaches, BORE_M, 0, branches + 1)


def tnet3(path: Path) -> Model:
    """Its layout, lengths and bores, fed from its reservoir alone. Pumps and valves become pipes of 12 m."""
    import wntr

    with warnings.catch_warnings(action="ignore"):
        water = wntr.network.WaterNetworkModel(str(path))
    row, links = {name: row for row, name in enumerate(water.node_name_list)}, [link for _, link in water.links()]
    ends = np.array([(row[link.start_node_name], row[link.end_node_name]) for link in links])
    reaches = np.maximum(np.rint([getattr(link, "length", 12) / (SPEED_MS * STEP_S) for link in links]), 2)
    bore = np.array([getattr(link, "diameter", BORE_M) for link in links])
    return network(*ends.T, reaches, bore, row[water.reservoir_name_list[0]], row["JUNCTION-73"])


def ours(model: Model) -> Callable[[], float]:
    """A run that gives the highest head at the hydrant. Like the peer's, it keeps the course of every node."""
    state, probes = steady(model), np.arange(len(model.nodes))

    def run() -> float:
        outcome = simulate(model, state, Grid.of(model, STEP_S), Closing(CLOSURE_S), duration=DURATION_S, probes=probes)
        return float(outcome.nodes["highest"][model.nodes["cut"].argmax()])

    return run


def peers(model: Model) -> Callable[[], float]:
    state, solver, hydrant = steady(model), rthym_moc.MOCSolver(), str(model.nodes["cut"].argmax())
    for row, (head, draw) in enumerate(zip(state.heads, model.nodes["cut"], strict=True)):
        kind = "PressureBoundary" if model.held[row] else "Junction"
        solver.add_node(units.node_si(str(row), kind, elevation_m=0.0, head_m=head, demand_m3s=draw))
    for row, (pipe, flow) in enumerate(zip(model.pipes, state.flows, strict=True)):
        size = {
            "length_m": pipe["length"],
            "diameter_mm": 2000 * np.sqrt(pipe["area"] / np.pi),
            "roughness": HAZEN_WILLIAMS_C,
        }
        solver.add_pipe(units.pipe_si(f"P{row}", str(pipe["start"]), str(pipe["end"]), flow_m3s=flow, **size))
    units.set_demand_schedule_si(solver, hydrant, [(0.0, FLOW_M3S), (CLOSURE_S, 0.0)])

    def run() -> float:
        outcome = solver.run(DURATION_S, STEP_S, usf_tau=STEP_S, k_bru=0.0)  # no unsteady friction
        return float(outcome["node_head"][hydrant].max()) * units.FT_TO_M

    return run


def processor_seconds(run: Callable[[], float]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def compare(name: str, model: Model) -> float:
    """Our rate over the peer's."""
    updates, rates = (Grid.of(model, STEP_S).reaches + 1).sum() * DURATION_S / STEP_S, []
    for solver, run in (("geohydro", ours(model)), ("rthym-moc", peers(model))):
        peak = run()
        rates.append(updates / min(processor_seconds(run) for _ in range(3)))
        print(f"{name}, {solver}: {rates[-1] / 1e6:.0f} million updates a second; peak {peak:.2f} m")
    return rates[0] / rates[1]


def main() -> None:
    networks = {"Branched main": comb(40)}
    if folder := os.environ.get("GEOHYDRO_PUBLIC_DATA"):
        networks["Tnet3"] = tnet3(Path(folder, "hammer", "Tnet3.inp"))
    for name, model in networks.items():
        verdict(f"{name}: times the peer's rate", compare(name, model), at_least=5)
    print(f"Single pipe: times the peer's rate: {compare('Single pipe', comb(0)):.2f}")


if __name__ == "__main__":
    main()
