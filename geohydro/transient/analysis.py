"""Runs the events of a whole design, several at a time."""

import os
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geohydro.errors import InputError, Problem
from geohydro.locale import Text, tr
from geohydro.progress import Progress, part
from geohydro.transient import events, remarks
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.devices import inertia, network_model
from geohydro.transient.envelope import Envelope
from geohydro.transient.events import Event
from geohydro.transient.model import Unsolvable
from geohydro.transient.network_models import NetworkModel, Remark, parts
from geohydro.transient.simulate import Run
from geohydro.transient.simulation_setup import SimulationSetup, designed_vessels
from geohydro.transient.tanks import TANK_TYPES, may_be_tank
from geohydro.transient.vessels import Sizing, sized, with_charged_vessels

_MOST_TRIPS_PLOTTED = 8
_LEAST_LENGTH_M = 1.0


@dataclass
class Subnetwork:
    """One connected network of the design, and what has been found in it so far.

    `results` has the figures of each event that ran, by its position in `events`.
    """

    setup: SimulationSetup
    events: list[Event]
    trips: list[Event]
    vessels: pd.DataFrame
    envelope: Envelope
    results: dict[int, dict[str, Any]] = field(default_factory=dict)
    most_air: dict[int, float] = field(default_factory=dict)
    sizings: list[Sizing] = field(default_factory=list)
    series: dict[int, tuple[list[int], Run]] = field(default_factory=dict)
    """For each governing event, the nodes whose heads were recorded over time, and the run that recorded them."""


@dataclass
class TransientAnalysis:
    """All the runs of a design. Each of `failures` has the name of an event, its node, and why it did not run."""

    parts: list[Subnetwork] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    failures: list[tuple[str | Text, str | None, Text]] = field(default_factory=list)
    closures_not_run: int = 0


def analyse(design: DesignedNetwork, asked: Collection[str], jobs: int | None, progress: Progress) -> TransientAnalysis:
    """Run the events at the nodes that are `asked` for; with none, every pump trip and the worst closures."""
    if problems := _input_problems(design):
        raise InputError(problems)
    progress("steady state", 0.0)
    analysis = TransientAnalysis()
    for links in parts(design):
        network = network_model(links, design)
        try:
            _add_network(analysis, network, design, asked)
        except Unsolvable as error:
            analysis.failures.append((Text("network of {node}", node=network.ids[0]), network.ids[0], error.args[0]))
    _refuse_unknown(analysis, design, asked)

    with _pool(jobs) as pool:
        for subnetwork, setup in _run_each(pool, _charged, analysis.parts, part(progress, 0.05, 0.15), "air vessels"):
            subnetwork.setup = subnetwork.setup if isinstance(setup, Unsolvable) else setup
        tasks = [(subnetwork, number) for subnetwork in analysis.parts for number in range(len(subnetwork.events))]
        for (subnetwork, number), run in _run_each(pool, _run, tasks, part(progress, 0.15, 0.7), "events"):
            _record_run(analysis, subnetwork, number, run)
        analysis.parts = [subnetwork for subnetwork in analysis.parts if subnetwork.results]
        if not analysis.parts:
            raise InputError(_why_nothing_ran(analysis, design))
        analysis.remarks += _vessels_left_out(analysis, design) if not asked else []
        analysis.remarks += _fields_without_vessel(design)
        trips = [task for subnetwork in analysis.parts for task in _to_size(analysis, subnetwork)]
        for (subnetwork, trip), sizing in _run_each(pool, _sized, trips, part(progress, 0.7, 0.9), "size vessels"):
            if isinstance(sizing, Unsolvable):
                analysis.failures.append((trip.name, subnetwork.setup.network.ids[trip.node], sizing.args[0]))
            else:
                subnetwork.sizings.append(sizing)
        for (subnetwork, number), course in _run_each(
            pool, _time_series, _governing(analysis, bool(asked)), part(progress, 0.9, 1), "plots"
        ):
            subnetwork.series[number] = course
    return analysis


def _input_problems(design: DesignedNetwork) -> list[Problem]:
    """The faults of the fields that only the simulation reads, which the design has therefore not checked."""
    nodes, problems = design.nodes[design.nodes["node_fid"].notna()].sort_values("node_fid"), []

    def add(node: Any, field: str, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, None, "nodes", node.id, int(node.node_fid), field))

    for node in nodes[nodes["closure_curve"].notna()].itertuples():
        try:
            events.parse_curve(node.closure_curve)
        except ValueError as error:
            message = tr("The curve cannot be used: {reason}.", reason=str(error))
            add(node, "closure_curve", message, tr("Write it as 0.2:0.3; 0.6:0.1."))
    for node in nodes[nodes["vessel_air_l"] >= design.vessels.reindex(nodes["id"]).to_numpy()].itertuples():
        remedy = tr("Give less than the volume of the vessel.")
        add(node, "vessel_air_l", tr("The air leaves no room for water."), remedy)
    for node in nodes[nodes["delivery_type"].isin(TANK_TYPES) & ~may_be_tank(nodes)].itertuples():
        remedy = tr(
            "Give a junction its `{field.demand_lps}`, and its level as `{field.required_head_m}`; or empty "
            "`{field.delivery_type}`."
        )
        add(node, "delivery_type", tr("The node cannot be a delivery tank."), remedy)
    return problems


def _add_network(
    analysis: TransientAnalysis, network: NetworkModel, design: DesignedNetwork, asked: Collection[str]
) -> None:
    """Add a network with its events, or remark on why it has none."""
    first = int(network.segment[0])
    if network.model.pipes["length"].sum() < _LEAST_LENGTH_M:
        analysis.remarks.append(Remark(remarks.TOO_SHORT, segment=first, left_out=True))
        return
    if not network.model.held.any():
        analysis.remarks.append(Remark(remarks.NO_SOURCE, segment=first, left_out=True))
        return
    working_state = events.working_state(network, design)
    trips = events.trips(network, working_state[1], design)
    closures, more = events.closures(network, working_state[1], design, asked)
    chosen = [trip for trip in trips if not asked or set(trip.names) & set(asked)]
    chosen += events.with_starts(closures, network, design)
    analysis.closures_not_run += more
    if not chosen:
        return
    setup = SimulationSetup.of(network, working_state, chosen, design)
    envelope = Envelope(setup.stations, len(network.ids))
    analysis.parts.append(Subnetwork(setup, chosen, trips, designed_vessels(network, design), envelope))
    classless = setup.stations.segment[np.isinf(setup.stations.max_allowed)][:1].tolist()
    analysis.remarks += [*network.remarks, *(Remark(remarks.NO_CLASS, segment=row, left_out=True) for row in classless)]
    tripping = {pump for event in chosen for pump in event.pumps}
    for pump in network.pumps:
        id = network.ids[pump.node]
        analysis.remarks += [Remark(remarks.USUAL_CURVE, id)] * int(pump.regulated)
        analysis.remarks += [Remark(remarks.NO_INERTIA, id)] * int(
            pump in tripping and not inertia(design.nodes.loc[id], design)
        )
    if design.settings.system == "irrigation" and design.settings.irrigation.demand == "clement":
        analysis.remarks.append(Remark(remarks.ON_DEMAND, network.ids[0]))


def _refuse_unknown(analysis: TransientAnalysis, design: DesignedNetwork, asked: Collection[str]) -> None:
    known = {name for subnetwork in analysis.parts for event in subnetwork.events for name in event.names}
    problems = []
    for name in dict.fromkeys(asked):
        if name in design.nodes.index and name not in known:
            remedy = tr("Name a running pump, a hydrant or a valve, or give the node `{field.cut_flow_lps}`.")
            problems.append(Problem(tr("No flow can be stopped at this node."), remedy, layer="nodes", feature=name))
        elif name not in known:
            remedy = tr("Give {option.event} an id of `{layer.gh_junctions}`.")
            problems.append(Problem(tr("The design has no node {name!r}.", name=name), remedy))
    if problems:
        raise InputError([*problems, *(_why_nothing_ran(analysis, design) if analysis.failures else ())])


def _why_nothing_ran(analysis: TransientAnalysis, design: DesignedNetwork) -> list[Problem]:
    if analysis.failures:
        remedy = tr("Mend the errors of the design, or change the settings under [transient].")
        return [
            Problem(tr("'{event}' cannot be simulated: {reason}.", event=name, reason=reason), remedy)
            for name, _, reason in analysis.failures
        ]
    if skipped := [remark for remark in analysis.remarks if remark.what in (remarks.TOO_SHORT, remarks.NO_SOURCE)]:
        remedy = tr("There is no water hammer to work out unless its levels or its feed change.")
        pipes = design.segments["pipe"]
        return [Problem(remark.what.say(), remedy, layer="pipes", feature=pipes[remark.segment]) for remark in skipped]
    remedy = tr(
        "It needs a running pump, a hydrant, a valve or a node with `{field.cut_flow_lps}`, on pipes under pressure."
    )
    return [Problem(tr("The design has no event to simulate."), remedy)]


@contextmanager
def _pool(jobs: int | None) -> Iterator[ThreadPoolExecutor]:
    """Threads suffice, since the kernel releases the GIL. An interruption drops the events not yet begun."""
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _run_each(
    pool: ThreadPoolExecutor, work: Callable[[Any], Any], tasks: list[Any], progress: Progress, step: str
) -> Iterator[tuple[Any, Any]]:
    """Each task in order, with its result or the `Unsolvable` that it raised."""
    progress(step, 0.0)
    for done, result in enumerate(pool.map(partial(_attempt, work), tasks)):
        progress(step, (done + 1) / len(tasks))
        yield tasks[done], result


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except Unsolvable as error:
        return error


def _charged(subnetwork: Subnetwork) -> SimulationSetup:
    return with_charged_vessels(subnetwork.setup, subnetwork.vessels, subnetwork.trips)


def _run(task: tuple[Subnetwork, int]) -> Run:
    return task[0].setup.run(task[0].events[task[1]])


def _sized(task: tuple[Subnetwork, Event]) -> Sizing:
    return sized(task[0].setup, task[1])


def _record_run(analysis: TransientAnalysis, subnetwork: Subnetwork, number: int, run: Run | Unsolvable) -> None:
    """Add a run to the envelope and the results of its network, or note why it failed."""
    event, network = subnetwork.events[number], subnetwork.setup.network
    if isinstance(run, Unsolvable):
        analysis.failures.append((event.name, network.ids[event.node], run.args[0]))
        return
    high, low = subnetwork.envelope.add(number, run)
    node, start = run.nodes[event.node], run.start[event.node]
    subnetwork.results[number] = {
        "rise_m": node["highest"] - start,
        "drop_m": start - node["lowest"],
        "max_pressure_m": high.max(),
        "max_station": int(high.argmax()),
        "min_pressure_m": low.min(),
        "min_station": int(low.argmin()),
        "of_class": (high / subnetwork.setup.stations.max_allowed).max(),
        "duration_s": run.duration,
        "settled": run.settled,
        "missed_m": run.missed,
        "needed_s": run.needed,
    }
    draws_air = (run.nodes["air_inlet"] > 0) & (run.nodes["lowest"] < run.nodes["level"]) & np.isnan(run.nodes["held"])
    opened = np.setdiff1d(np.flatnonzero(draws_air), [tank.node for tank in network.tanks])
    beside = np.isin(network.model.pipes["start"], opened) | np.isin(network.model.pipes["end"], opened)
    if beside.any() and not any(remark.what == remarks.AIR_VALVES for remark in analysis.remarks):
        analysis.remarks.append(Remark(remarks.AIR_VALVES, segment=int(network.segment[beside.argmax()])))
    for row in subnetwork.vessels.index:
        subnetwork.most_air[row] = max(subnetwork.most_air.get(row, 0.0), run.nodes["most_air"][row])


def _vessels_left_out(analysis: TransientAnalysis, design: DesignedNetwork) -> list[Remark]:
    simulated = {subnetwork.setup.network.ids[row] for subnetwork in analysis.parts for row in subnetwork.vessels.index}
    return [Remark(remarks.VESSEL_LEFT_OUT, id, left_out=True) for id in design.vessels.index if id not in simulated]


def _fields_without_vessel(design: DesignedNetwork) -> list[Remark]:
    """The nodes whose fields describe a vessel that the design does not have."""
    nodes = design.nodes[~design.nodes.index.isin(design.vessels.index)]
    return [
        Remark(remarks.OFF_THE_MAINS if node.vessel_l > 0 else remarks.AIR_WITHOUT_VESSEL, node.id, left_out=True)
        for node in nodes[
            (nodes["vessel_l"] > 0) | (nodes["vessel_l"].isna() & (nodes["vessel_air_l"] > 0))
        ].itertuples()
    ]


def _to_size(analysis: TransientAnalysis, subnetwork: Subnetwork) -> list[tuple[Subnetwork, Event]]:
    """The trips of single stations for which a vessel can be sized."""
    settings, tasks = subnetwork.setup.design.settings.transient, []
    for trip in (subnetwork.events[number] for number in subnetwork.results if subnetwork.events[number].pumps):
        if trip.names and not settings.duration_s and subnetwork.setup.drains(trip):
            analysis.remarks.append(Remark(remarks.DRAINS, subnetwork.setup.network.ids[trip.node]))
        elif trip.names and settings.size_vessels and not subnetwork.setup.network.model.held[trip.node]:
            tasks.append((subnetwork, trip))
    return tasks


def _governing(analysis: TransientAnalysis, named: bool) -> list[tuple[Subnetwork, int]]:
    """The events to plot: all, if the user named them; else the worst trips and the closures that give an extreme."""
    tasks = [(subnetwork, number) for subnetwork in analysis.parts for number in subnetwork.results]
    if named:
        return tasks
    rows = pd.DataFrame([subnetwork.results[number] for subnetwork, number in tasks])
    trip = np.array([bool(subnetwork.events[number].pumps) for subnetwork, number in tasks])
    chosen = set(rows[trip].nsmallest(_MOST_TRIPS_PLOTTED, "min_pressure_m").index)
    if not trip.all():
        chosen |= {
            *rows.loc[~trip, ["of_class", "max_pressure_m", "rise_m"]].idxmax(),
            rows["min_pressure_m"][~trip].idxmin(),
        }
    return [tasks[row] for row in sorted(chosen)]


def _time_series(task: tuple[Subnetwork, int]) -> tuple[list[int], Run]:
    """Run an event again, and record its own node, the nodes nearest to its extremes, and the flow of its pumps."""
    subnetwork, number = task
    event, network, stations = subnetwork.events[number], subnetwork.setup.network, subnetwork.setup.stations
    nodes = [event.node]
    for station in (subnetwork.results[number]["max_station"], subnetwork.results[number]["min_station"]):
        pipe = network.model.pipes[stations.pipe[station]]
        ends = [int(pipe["start"]), int(pipe["end"])][:: 1 if stations.places[station] % 2 < 0.5 else -1]
        named = [
            end
            for end in ends
            if network.ids[end] in subnetwork.setup.design.nodes.index and not network.model.held[end]
        ]
        nodes += [end for end in named[:1] if network.ids[end] not in [network.ids[node] for node in nodes]]
    station = next((trip.pumps for trip in subnetwork.trips if trip.node == event.node and event.pumps), ())
    probes = [*nodes, *network.model.gates["down"][[pump.gate for pump in station]]]
    run = subnetwork.setup.replay(event, subnetwork.results[number]["duration_s"], probes)
    course = run.course[:, : len(nodes)].copy()
    if event.pumps:
        course[:, 0, 1] = run.course[:, len(nodes) :, 1].sum(axis=1)
    return nodes, replace(run, course=course)
