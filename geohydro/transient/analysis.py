"""The events of a whole design, run side by side on the cores."""

import os
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geohydro.errors import InputError, Problem, refusal
from geohydro.locale import Text
from geohydro.progress import Progress, part
from geohydro.transient import events, remarks
from geohydro.transient.devices import inertia, network
from geohydro.transient.envelope import Envelope
from geohydro.transient.events import Event
from geohydro.transient.model import Unsolvable
from geohydro.transient.network_models import NetworkModel, Remark, parts
from geohydro.transient.simulate import Run
from geohydro.transient.simulation_setup import SimulationSetup, designed_vessels
from geohydro.transient.stored import Stored
from geohydro.transient.tanks import TANK_TYPES, may_be_tank
from geohydro.transient.vessels import Sizing, charged, sized

_MOST_TRIPS_DRAWN = 8
_LEAST_LENGTH_M = 1.0


@dataclass
class Part:
    """One network, and what the study has found in it so far. `results` has the figures of each event that ran."""

    bench: SimulationSetup
    events: list[Event]
    trips: list[Event]
    vessels: pd.DataFrame
    envelope: Envelope
    results: dict[int, dict[str, Any]] = field(default_factory=dict)
    most_air: dict[int, float] = field(default_factory=dict)
    sizings: list[Sizing] = field(default_factory=list)
    courses: dict[int, tuple[list[int], Run]] = field(default_factory=dict)
    """Of the governing events: the nodes that were probed, and the run."""


@dataclass
class TransientAnalysis:
    """`failures` are the name of an event, its node and why it did not run. `passed_over` closures were not tried."""

    parts: list[Part] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    failures: list[tuple[str, str | None, Text]] = field(default_factory=list)
    passed_over: int = 0


def analyse(stored: Stored, asked: Collection[str], jobs: int | None, progress: Progress) -> TransientAnalysis:
    """Run the events at the nodes that are `asked` for; with none, every pump trip and the worst closures."""
    if problems := _faults(stored):
        raise InputError(problems)
    progress("steady state", 0.0)
    found = TransientAnalysis()
    for links in parts(stored):
        net = network(links, stored)
        try:
            _plan(found, net, stored, asked)
        except Unsolvable as error:
            found.failures.append((f"network of {net.ids[0]}", net.ids[0], error.args[0]))
    _refuse_unknown(found, stored, asked)

    with _pool(jobs) as pool:
        for one, bench in _each(pool, _charged, found.parts, part(progress, 0.05, 0.15), "air vessels"):
            one.bench = one.bench if isinstance(bench, Unsolvable) else bench
        tasks = [(one, number) for one in found.parts for number in range(len(one.events))]
        for (one, number), run in _each(pool, _run, tasks, part(progress, 0.15, 0.7), "events"):
            _take(found, one, number, run)
        found.parts = [one for one in found.parts if one.results]
        if not found.parts:
            raise InputError(_nothing_ran(found, stored))
        found.remarks += _vessels_left_out(found, stored) if not asked else []
        found.remarks += _fields_without_vessel(stored)
        trips = [task for one in found.parts for task in _to_size(found, one)]
        for (one, trip), sizing in _each(pool, _sized, trips, part(progress, 0.7, 0.9), "size vessels"):
            if isinstance(sizing, Unsolvable):
                found.failures.append((trip.name, one.bench.net.ids[trip.node], sizing.args[0]))
            else:
                one.sizings.append(sizing)
        for (one, number), course in _each(
            pool, _course, _governing(found, bool(asked)), part(progress, 0.9, 1), "plots"
        ):
            one.courses[number] = course
    return found


def _faults(stored: Stored) -> list[Problem]:
    """Of the fields that no design reads."""
    nodes, problems = stored.drawn_nodes, []

    def fault(node: Any, field: str, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, None, "nodes", node.id, int(node.fid), field))

    for node in nodes[nodes.reindex(columns=["closure_curve"])["closure_curve"].notna()].itertuples():
        try:
            events.parse_curve(node.closure_curve)
        except ValueError as error:
            fault(node, "closure_curve", f"The curve cannot be used: {error}.", "Write it as 0.2:0.3; 0.6:0.1.")
    for node in nodes[nodes["vessel_air_l"] >= stored.vessels.reindex(nodes["id"]).to_numpy()].itertuples():
        fault(node, "vessel_air_l", "The air leaves no room for water.", "Give less than the volume of the vessel.")
    for node in nodes[nodes.reindex(columns=["delivery_type"])["delivery_type"].isin(TANK_TYPES)].itertuples():
        if node.id in stored.nodes.index and not may_be_tank(stored.nodes.loc[[node.id]]).item():
            remedy = "Give a junction its `demand_lps`, and its level as `required_head_m`; or empty `delivery_type`."
            fault(node, "delivery_type", "The node cannot be a delivery tank.", remedy)
    return problems


def _plan(found: TransientAnalysis, net: NetworkModel, stored: Stored, asked: Collection[str]) -> None:
    """Add a network with its events, or remark on why it has none."""
    first = int(net.segment[0])
    if net.model.pipes["length"].sum() < _LEAST_LENGTH_M:
        found.remarks.append(Remark(remarks.TOO_SHORT, segment=first, left_out=True))
        return
    if not net.model.held.any():
        found.remarks.append(Remark(remarks.NO_SOURCE, segment=first, left_out=True))
        return
    at_work = events.at_work(net, stored)
    trips = events.trips(net, at_work[1], stored)
    closures, more = events.closures(net, at_work[1], stored, asked)
    chosen = [trip for trip in trips if not asked or set(trip.names) & set(asked)]
    chosen += events.with_starts(closures, net, stored)
    found.passed_over += more
    if not chosen:
        return
    bench = SimulationSetup.of(net, at_work, chosen, stored)
    envelope = Envelope(bench.stations, len(net.ids))
    found.parts.append(Part(bench, chosen, trips, designed_vessels(net, stored), envelope))
    classless = bench.stations.segment[np.isinf(bench.stations.most)][:1].tolist()
    found.remarks += [*net.remarks, *(Remark(remarks.NO_CLASS, segment=row, left_out=True) for row in classless)]
    tripping = {pump for event in chosen for pump in event.pumps}
    for pump in net.pumps:
        id = net.ids[pump.node]
        found.remarks += [Remark(remarks.USUAL_CURVE, id)] * int(pump.regulated)
        found.remarks += [Remark(remarks.NO_INERTIA, id)] * int(
            pump in tripping and not inertia(stored.nodes.loc[id], stored)
        )
    if stored.settings.system == "irrigation" and stored.settings.irrigation.demand == "clement":
        found.remarks.append(Remark(remarks.ON_DEMAND, net.ids[0]))


def _refuse_unknown(found: TransientAnalysis, stored: Stored, asked: Collection[str]) -> None:
    known = {name for one in found.parts for event in one.events for name in event.names}
    problems = []
    for name in dict.fromkeys(asked):
        if name in stored.nodes.index and name not in known:
            remedy = "Name a running pump, a hydrant or a valve, or give the node `cut_flow_lps`."
            problems.append(Problem("No flow can be stopped at this node.", remedy, layer="nodes", feature=name))
        elif name not in known:
            problems.append(Problem(f"The design has no node {name!r}.", "Give --event an id of `gh_junctions`."))
    if problems:
        raise InputError([*problems, *(_nothing_ran(found, stored) if found.failures else ())])


def _nothing_ran(found: TransientAnalysis, stored: Stored) -> tuple[Problem, ...]:
    if found.failures:
        remedy = "Mend the errors of the design, or change the settings under [transient]."
        return tuple(Problem(f"'{name}' cannot be simulated: {why.en}.", remedy) for name, _, why in found.failures)
    if skipped := [one for one in found.remarks if one.what in (remarks.TOO_SHORT, remarks.NO_SOURCE)]:
        remedy, pipes = (
            "There is no water hammer to work out unless its levels or its feed change.",
            stored.segments["pipe"],
        )
        return tuple(Problem(one.what.en, remedy, layer="pipes", feature=pipes[one.segment]) for one in skipped)
    remedy = "It needs a running pump, a hydrant, a valve or a node with `cut_flow_lps`, on pipes under pressure."
    return refusal("The design has no event to simulate.", remedy).problems


@contextmanager
def _pool(jobs: int | None) -> Iterator[ThreadPoolExecutor]:
    """Threads, since the kernel lets go of the interpreter. An interruption drops the events that have not begun."""
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _each(
    pool: ThreadPoolExecutor, work: Callable[[Any], Any], tasks: list[Any], progress: Progress, step: str
) -> Iterator[tuple[Any, Any]]:
    """Each task in order, with its outcome or the `Unsolvable` that it raised."""
    progress(step, 0.0)
    for done, outcome in enumerate(pool.map(partial(_attempt, work), tasks)):
        progress(step, (done + 1) / len(tasks))
        yield tasks[done], outcome


def _attempt(work: Callable[[Any], Any], task: Any) -> Any:
    try:
        return work(task)
    except Unsolvable as error:
        return error


def _charged(one: Part) -> SimulationSetup:
    return charged(one.bench, one.vessels, one.trips)


def _run(task: tuple[Part, int]) -> Run:
    return task[0].bench.run(task[0].events[task[1]])


def _sized(task: tuple[Part, Event]) -> Sizing:
    return sized(task[0].bench, task[1])


def _take(found: TransientAnalysis, one: Part, number: int, run: Run | Unsolvable) -> None:
    event, net = one.events[number], one.bench.net
    if isinstance(run, Unsolvable):
        found.failures.append((event.name, net.ids[event.node], run.args[0]))
        return
    high, low = one.envelope.add(number, run)
    node, start = run.nodes[event.node], run.start[event.node]
    one.results[number] = {
        "rise_m": node["highest"] - start,
        "drop_m": start - node["lowest"],
        "max_pressure_m": high.max(),
        "max_station": int(high.argmax()),
        "min_pressure_m": low.min(),
        "min_station": int(low.argmin()),
        "of_class": (high / one.bench.stations.most).max(),
        "duration_s": run.duration,
        "settled": run.settled,
        "missed_m": run.missed,
        "needed_s": run.needed,
    }
    sucked = (run.nodes["air_inlet"] > 0) & (run.nodes["lowest"] < run.nodes["level"]) & np.isnan(run.nodes["held"])
    opened = np.setdiff1d(np.flatnonzero(sucked), [tank.node for tank in net.tanks])
    beside = np.isin(net.model.pipes["start"], opened) | np.isin(net.model.pipes["end"], opened)
    if beside.any() and not any(remark.what == remarks.AIR_VALVES for remark in found.remarks):
        found.remarks.append(Remark(remarks.AIR_VALVES, segment=int(net.segment[beside.argmax()])))
    for row in one.vessels.index:
        one.most_air[row] = max(one.most_air.get(row, 0.0), run.nodes["most_air"][row])


def _vessels_left_out(found: TransientAnalysis, stored: Stored) -> list[Remark]:
    simulated = {one.bench.net.ids[row] for one in found.parts for row in one.vessels.index}
    return [Remark(remarks.VESSEL_LEFT_OUT, id, left_out=True) for id in stored.vessels.index if id not in simulated]


def _fields_without_vessel(stored: Stored) -> list[Remark]:
    """The nodes whose fields describe a vessel that the design does not have."""
    nodes = stored.nodes[~stored.nodes.index.isin(stored.vessels.index)]
    return [
        Remark(remarks.OFF_THE_MAINS if node.vessel_l > 0 else remarks.AIR_WITHOUT_VESSEL, node.id, left_out=True)
        for node in nodes[
            (nodes["vessel_l"] > 0) | (nodes["vessel_l"].isna() & (nodes["vessel_air_l"] > 0))
        ].itertuples()
    ]


def _to_size(found: TransientAnalysis, one: Part) -> list[tuple[Part, Event]]:
    """The trips of single stations for which a vessel can be sized."""
    settings, tasks = one.bench.stored.settings.transient, []
    for trip in (one.events[number] for number in one.results if one.events[number].pumps):
        if trip.names and not settings.duration_s and one.bench.drains(trip):
            found.remarks.append(Remark(remarks.DRAINS, one.bench.net.ids[trip.node]))
        elif trip.names and settings.size_vessels and not one.bench.net.model.held[trip.node]:
            tasks.append((one, trip))
    return tasks


def _governing(found: TransientAnalysis, named: bool) -> list[tuple[Part, int]]:
    """The events that are drawn: all that were named; else the worst trips, and the closures of the extremes."""
    tasks = [(one, number) for one in found.parts for number in one.results]
    if named:
        return tasks
    rows = pd.DataFrame([one.results[number] for one, number in tasks])
    trip = np.array([bool(one.events[number].pumps) for one, number in tasks])
    chosen = set(rows[trip].nsmallest(_MOST_TRIPS_DRAWN, "min_pressure_m").index)
    if not trip.all():
        chosen |= {
            *rows.loc[~trip, ["of_class", "max_pressure_m", "rise_m"]].idxmax(),
            rows["min_pressure_m"][~trip].idxmin(),
        }
    return [tasks[row] for row in sorted(chosen)]


def _course(task: tuple[Part, int]) -> tuple[list[int], Run]:
    """An event again, noting its own node, those nearest to its extremes, and last the outlets of its pumps."""
    one, number = task
    event, net, stations = one.events[number], one.bench.net, one.bench.stations
    nodes = [event.node]
    for station in (one.results[number]["max_station"], one.results[number]["min_station"]):
        pipe = net.model.pipes[stations.pipe[station]]
        ends = [int(pipe["start"]), int(pipe["end"])][:: 1 if stations.places[station] % 2 < 0.5 else -1]
        named = [end for end in ends if net.ids[end] in one.bench.stored.nodes.index and not net.model.held[end]]
        nodes += [end for end in named[:1] if net.ids[end] not in [net.ids[node] for node in nodes]]
    station = next((trip.pumps for trip in one.trips if trip.node == event.node and event.pumps), ())
    probes = [*nodes, *net.model.gates["down"][[pump.gate for pump in station]]]
    run = one.bench.replay(event, one.results[number]["duration_s"], probes)
    course = run.course[:, : len(nodes)].copy()
    if event.pumps:
        course[:, 0, 1] = run.course[:, len(nodes) :, 1].sum(axis=1)
    return nodes, replace(run, course=course)
