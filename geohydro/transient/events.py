"""The events of a network: which there are, which are the worst, and the model of each."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from geohydro.hydraulics import GRAVITY
from geohydro.locale import tr
from geohydro.settings.transient import Curve, closing_curve
from geohydro.transient import initial_demands, tanks
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.devices import moved, tripped
from geohydro.transient.kernel import FLOW_VALVE, OPENING_VALVE, REGULATOR
from geohydro.transient.model import Model
from geohydro.transient.network_models import NO_FLOW_LPS, NetworkModel, Pump
from geohydro.transient.simulate import Closing
from geohydro.transient.steady import State, steady, without_friction

_ONE_STATION_M = 200.0
"""Pumps whose outlets are joined by no more pipe than this work side by side, and lose their power together."""


@dataclass(frozen=True)
class Event:
    """The trip of `pumps`; or the closure of a draw at `node`, of a valve between it and `beyond`, or of a `gate`."""

    name: str
    node: int
    """A row of the model."""
    pumps: tuple[Pump, ...] = ()
    beyond: tuple[int, ...] = ()
    on_branch: bool = False
    """The valve heads a side branch, so the draw and the air valve of the node stay with the main."""
    gate: int | None = None
    flow: float = np.nan
    closing: Closing = Closing()  # noqa: RUF009
    alone: bool = False
    shortcut: float = np.nan
    names: tuple[str, ...] = ()
    """The ids by which a user may ask for the event."""

    @property
    def is_valve(self) -> bool:
        return bool(self.beyond) or self.gate is not None


Scored = tuple[Event, tuple[float, ...]]
"""A closure with its scores. A high rank in any one score makes it one of the worst."""


def parse_curve(text: str) -> Curve:
    """Read a curve such as `0.2:0.3; 0.6:0.1`, with decimal points or commas. A bad one raises a ValueError."""
    pairs = [pair.split(":") for pair in re.split(r"[;\s]+", re.sub(r"\s*:\s*", ":", text.strip(" ;")))]
    try:
        numbers = tuple((float(time.replace(",", ".")), float(left.replace(",", "."))) for time, left in pairs)
    except ValueError as error:
        raise ValueError(tr("it is no list of pairs of numbers")) from error
    return closing_curve(numbers)


def trips(network: NetworkModel, state: State, design: DesignedNetwork) -> list[Event]:
    """The trip of the running pumps of each station, and of all stations together, as in a power cut."""
    gates = network.model.gates
    lift = state.heads[gates["down"]] - state.heads[gates["up"]]
    running = [one for one in network.pumps if state.gate_flows[one.gate] > NO_FLOW_LPS / 1000 and lift[one.gate] > 0]
    graph = network.model.graph(network.model.pipes["length"], gates["shutoff"] == 0)
    stations: dict[int, list[Pump]] = {}
    for pump in running:
        apart = dijkstra(graph, directed=False, indices=pump.node, limit=_ONE_STATION_M)
        stations.setdefault(next((node for node in stations if np.isfinite(apart[node])), pump.node), []).append(pump)
    shortcuts = pd.concat(
        [
            design.table(name, key, "surge_m").set_index(key)
            for name, key in (("gh_pump_trips", "node"), ("gh_stations", "station"))
        ]
    )["surge_m"]

    events = []
    for node, pumps in stations.items():
        names, flow = tuple(pump.name for pump in pumps), state.gate_flows[[pump.gate for pump in pumps]].sum()
        shortcut = shortcuts.get(names[0], np.nan)
        events.append(Event(f"trip {'+'.join(names)}", node, tuple(pumps), flow=flow, shortcut=shortcut, names=names))
    if len(events) > 1:
        largest, every = max(events, key=lambda event: event.flow), sum((event.pumps for event in events), ())
        events.append(Event(f"trip all with {largest.names[0]}", largest.node, every, flow=largest.flow))
    return events


def closures(
    network: NetworkModel, state: State, design: DesignedNetwork, asked: Collection[str]
) -> tuple[list[Event], int]:
    """The closures that are `asked` for, or else the worst; and how many more there are."""
    found = (
        _irrigation_closures(network, design)
        if design.settings.system == "irrigation"
        else _town_closures(network, state, design, bool(asked))
    )
    if asked:
        return [event for event, _ in found if set(event.names) & set(asked)], 0
    if not found:
        return [], 0
    nodes = design.nodes.reindex([network.ids[event.node] for event, _ in found])
    given = nodes[["closure_s", "cut_flow_lps"]].notna().any(axis=1).to_numpy()
    ranks = pd.DataFrame([scores for _, scores in found]).rank(ascending=False, method="first").min(axis=1)
    worst = np.lexsort((ranks.to_numpy(), ~given))[: design.settings.transient.closures]
    return [found[row][0] for row in worst.tolist()], len(found) - len(worst)


def _closure(
    name: str, row: int, node: Any, seconds: float, design: DesignedNetwork, names: tuple[str, ...], **more: Any
) -> Event:
    settings = design.settings.transient
    law = node.closure_law if isinstance(node.closure_law, str) else settings.closure_law
    curve = parse_curve(node.closure_curve) if isinstance(node.closure_curve, str) else settings.closure_curve
    return Event(f"close {name}", row, closing=Closing(seconds, law == "opening", curve), names=names, **more)


def _irrigation_closures(network: NetworkModel, design: DesignedNetwork) -> list[Scored]:
    """Each closure that the design estimated by formula, scored by its surge and the share of the class it uses."""
    columns = ("node", "branch", "cut_flow_lps", "closure_s", "surge_m", "max_pressure_m", "allowed_m")
    surges = design.table("gh_surges", *columns)
    surges = surges[surges["node"].isin(network.ids)]
    segments = design.segments["id"].to_numpy()[network.segment]
    first_pipe = {id: pipe for pipe, id in reversed(list(enumerate(segments))) if network.segment[pipe] >= 0}
    found: list[Scored] = []
    for surge, node in zip(surges.itertuples(), design.nodes.loc[surges["node"]].itertuples(), strict=True):
        name, row = node.id, network.rows[node.id]
        beyond: tuple[int, ...] = ()
        names: tuple[str, ...] = (node.id,)
        if isinstance(surge.branch, str):
            name, beyond, names = f"{node.id} to {surge.branch}", (first_pipe[surge.branch],), (node.id, surge.branch)
        elif node.kind == "valve" and network.flows[network.leaving(row)].sum() > 0:
            beyond = tuple(network.leaving(row).tolist())
        more = {
            "beyond": beyond,
            "on_branch": len(names) > 1,
            "flow": surge.cut_flow_lps / 1000,
            "shortcut": surge.surge_m,
        }
        scores = (np.nan_to_num(surge.max_pressure_m / surge.allowed_m), surge.surge_m)
        found.append((_closure(name, row, node, surge.closure_s, design, names, **more), scores))
    return found


def _town_closures(network: NetworkModel, state: State, design: DesignedNetwork, named: bool) -> list[Scored]:
    """Hydrants, valves and nodes that are told to close, each with Joukowsky's surge; failing those, the draws.

    Regulators, valves drawn as lines and valves on rising mains close only when they are `named` or told to.
    """
    pipes, settings = network.model.pipes, design.settings
    admittance = np.tile(GRAVITY * pipes["area"] / pipes["speed"], 2)
    admittance = np.bincount(np.r_[pipes["start"], pipes["end"]], admittance, len(network.ids))
    devices: list[Scored] = []
    others: list[Scored] = []
    for node in design.nodes.loc[[id for id in network.rows if id in design.nodes.index]].itertuples():
        row, has_closure_fields = network.rows[node.id], pd.notna(node.closure_s) or pd.notna(node.cut_flow_lps)
        hydrant, (stopped, area) = node.kind in ("hydrant", "fire_hydrant"), _stopped(node, network, state, design)
        if stopped["flow"] <= NO_FLOW_LPS / 1000 or network.model.held[row]:
            continue
        usual = settings.surge.hydrant_closure_s if hydrant else _valve_time(area, design)
        event = _closure(node.id, row, node, np.nan_to_num(node.closure_s, nan=usual), design, (node.id,), **stopped)
        by_hand = np.isnan(node.set_pressure_m) and node.valve_kind not in ("check_valve", "fcv")
        is_device = has_closure_fields or hydrant or (node.kind == "valve" and by_hand)
        (devices if is_device else others).append((event, (event.flow / admittance[row],)))
    if named:
        return devices + others + _line_valves(network, state, design)
    return [] if settings.system == "sewer" else devices or [one for one in others if not one[0].is_valve]


def _stopped(node: Any, network: NetworkModel, state: State, design: DesignedNetwork) -> tuple[dict[str, Any], float]:
    """What closes at a node of a town, as fields of `Event`; and the area of its valve, if it is one."""
    model, row = network.model, network.rows[node.id]
    draw = max(model.nodes["draw"][row], 0)
    if node.kind == "fire_hydrant":
        draw = np.nan_to_num(node.fire_flow_lps, nan=design.settings.supply.fire_flow_lps) / 1000
    if node.kind == "valve" or (pd.notna(node.closure_s) and np.isnan(node.cut_flow_lps) and not draw):
        beyond = network.leaving(row)
        if (passing := state.flows[beyond].sum()) > NO_FLOW_LPS / 1000:
            return {"flow": passing + draw, "beyond": tuple(beyond.tolist())}, model.pipes["area"][beyond].max()
        for gate in network.valves.values():
            if model.gates["up"][gate] == row:
                return {"flow": state.gate_flows[gate], "gate": gate}, model.gates["area"][gate]
    return {"flow": np.nan_to_num(node.cut_flow_lps / 1000, nan=draw)}, 0.0


def _line_valves(network: NetworkModel, state: State, design: DesignedNetwork) -> list[Scored]:
    """The valves drawn as lines, which close by the fields of the node before them. A node of the same id wins."""
    before = dict(zip(design.segments["pipe"], design.segments["from_node"], strict=True))
    found: list[Scored] = []
    for name, gate in network.valves.items():
        if name not in design.nodes.index and state.gate_flows[gate] > NO_FLOW_LPS / 1000:
            node, valve = design.nodes.loc[before[name]], network.model.gates[gate]
            seconds = np.nan_to_num(node.closure_s, nan=_valve_time(valve["area"], design))
            stopped = {"gate": gate, "flow": state.gate_flows[gate]}
            found.append((_closure(name, int(valve["up"]), node, seconds, design, (name,), **stopped), (0.0,)))
    return found


def _valve_time(area: float, design: DesignedNetwork) -> float:
    surge = design.settings.surge
    return surge.large_valve_closure_s if 2000 * np.sqrt(area / np.pi) > surge.large_valve_mm else surge.valve_closure_s


def with_starts(events: list[Event], network: NetworkModel, design: DesignedNetwork) -> list[Event]:
    """Each closure from the design flows, and again with no other draw, unless that is the same start."""
    choice, started = design.settings.transient.start, []
    static = initial_demands.at_static_heads(network, design).model
    level = np.allclose(static.nodes["held"], network.model.nodes["held"], equal_nan=True)
    level &= np.allclose(static.gates["shutoff"], network.model.gates["shutoff"])
    drawn = network.model.nodes["draw"].clip(0).sum()
    for event in events:
        possible = design.settings.system == "irrigation" or not event.is_valve
        if choice != "alone" or not possible:
            started.append(event)
        if possible and (choice == "alone" or (choice == "both" and not (level and drawn <= event.flow * (1 + 1e-6)))):
            started.append(replace(event, name=f"{event.name} alone", alone=True))
    return started


def working_state(network: NetworkModel, design: DesignedNetwork) -> tuple[Model, State]:
    """The network at its design flows. Its delivery tanks are still draws."""
    return _solved(
        network, initial_demands.branched(network) if design.settings.system == "irrigation" else network.model, design
    )


def _solved(network: NetworkModel, model: Model, design: DesignedNetwork) -> tuple[Model, State]:
    state = steady(model)
    if design.settings.transient.friction:
        return model, state
    filling = (model.nodes["draw"] > 0) & (model.nodes["cut"] == 0)
    return without_friction(model, state, np.where(filling, tanks.levels(network), np.nan))


def initial_state(event: Event, network: NetworkModel, design: DesignedNetwork) -> tuple[Model, State]:
    """The model in which an event is about to happen, and its steady state."""
    network, model, state = _before(event, network, design)
    network, state = tanks.connected(replace(network, model=model), state, event.closing.by_opening)
    return network.model, state


def _before(event: Event, network: NetworkModel, design: DesignedNetwork) -> tuple[NetworkModel, Model, State]:
    """The network with the valve of an event, its model and its steady state, while the tanks are still draws."""
    if event.pumps:
        model, state = working_state(network, design)
        return (
            network,
            tripped(replace(network, model=model), list(event.pumps), state.heads, state.gate_flows, design),
            state,
        )
    network, node = initial_demands.at_static_heads(network, design) if event.alone else network, event.node
    kind = OPENING_VALVE if event.closing.by_opening else FLOW_VALVE
    if event.beyond:
        node, pipes = len(network.model.nodes), np.array(event.beyond)
        network = network.split(event.node, pipes, None, kind=kind, area=network.model.pipes["area"][pipes].max())
        if not event.on_branch:
            behind = tuple(tank._replace(node=node) if tank.node == event.node else tank for tank in network.tanks)
            model = moved(network.model, event.node, node, "draw", "air_inlet", "air_outlet")
            network = replace(network, model=model, tanks=behind)
    elif event.gate is not None:
        return network, *_closing_gate(network, event.gate, kind, design)
    else:  # an outlet must close safely without the air valve that vents its dead end
        network = replace(network, model=network.model.with_nodes(node, air_inlet=0.0))
    if design.settings.system == "irrigation":
        model = initial_demands.branched(network, node, event.flow, valve=event.is_valve, alone=event.alone)
    else:
        model = (
            network.model
            if event.beyond
            else initial_demands.looped(network.model, node, event.flow, alone=event.alone)
        )
    return network, *_solved(network, model, design)


def _closing_gate(network: NetworkModel, row: int, kind: int, design: DesignedNetwork) -> tuple[Model, State]:
    """A valve drawn as a line closes from the opening that it has."""
    model, state = _solved(network, network.model, design)
    gate = model.gates[row]
    loss = state.heads[gate["up"]] - state.heads[gate["down"]]
    fall = loss / state.gate_flows[row] ** 2 if gate["kind"] == REGULATOR else gate["fall"]
    return model.with_gates(row, kind=kind, fall=fall), state
