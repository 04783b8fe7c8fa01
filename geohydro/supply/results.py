"""The results of a sized network in every scenario, as columns of its nodes and links and as tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geohydro.hydraulics import HEAD_SLACK_M, Flags, Floats, Ints
from geohydro.hydraulics.friction import velocity
from geohydro.hydraulics.hammer import joukowsky
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.supply.model import Model, is_pipe, link_kinds
from geohydro.supply.scenarios import Scenario, end_heads
from geohydro.supply.solver import Steady
from geohydro.surge.hammer import wave_speeds

_VAPOUR_M = -10.0
_STILL_LPS = 1e-6


@dataclass(frozen=True)
class ScenarioResults:
    """The scenarios and their states: the peak hour, the fires, and last the network at rest.

    A scenario with no solution has the state None. Tables run scenario by node, or by link, of the model, with NaN for
    what is not known.
    """

    network: Network
    model: Model
    scenarios: list[Scenario]
    states: list[Steady | None]

    def _table(self, name: str, count: int) -> Floats:
        return np.array([np.full(count, np.nan) if state is None else getattr(state, name) for state in self.states])

    @cached_property
    def names(self) -> np.ndarray:
        return np.array([scenario.name for scenario in self.scenarios], object)

    @cached_property
    def head(self) -> Floats:
        return self._table("head", len(self.model.nodes))

    @cached_property
    def flow(self) -> Floats:
        return self._table("flow", len(self.model.links))

    @cached_property
    def state(self) -> Floats:
        return self._table("state", len(self.model.links))

    @cached_property
    def demand(self) -> Floats:
        return np.array([scenario.demand for scenario in self.scenarios])

    @cached_property
    def pressure(self) -> Floats:
        return self.head - self.model.node("axis")

    @cached_property
    def margin(self) -> Floats:
        return self.head - np.array([scenario.required for scenario in self.scenarios])

    @cached_property
    def negative(self) -> Flags:
        """Where a pressure is below zero. Sources are left out, since their levels are given and not computed."""
        return (self.pressure < -HEAD_SLACK_M) & ~self.model.fixed

    @cached_property
    def impossible(self) -> Flags:
        """Where the computed head is physically impossible.

        Water cannot be drawn under suction, and it cannot stand below its vapour pressure.
        """
        return self.negative & ((self.demand > 0) | (self.pressure < _VAPOUR_M))

    @cached_property
    def worst(self) -> Ints:
        """For each node, the scenario of its least margin."""
        return np.nan_to_num(self.margin, nan=np.inf).argmin(axis=0)

    def at_worst(self, table: np.ndarray) -> np.ndarray:
        """From a table of scenarios by nodes, each node's value in its worst scenario."""
        return table[self.worst, np.arange(len(self.worst))]

    @cached_property
    def velocity(self) -> Floats:
        """The velocity in each scenario and each link of the network, without the links that the model adds."""
        return velocity(self.flow[:, : len(self.network.links)] / 1000, self.network.link("gh_inner_mm") / 1000)

    @cached_property
    def backward(self) -> Flags:
        """The network's links that run against the flow of the peak hour."""
        return self.flow[0, : len(self.network.links)] < -_STILL_LPS

    @cached_property
    def highest(self) -> Floats:
        """The highest head at each node, without a surge."""
        return np.fmax.reduce(self.head)

    @cached_property
    def filled(self) -> Floats:
        """As `highest`, with the head that a cut-off part takes once it is opened: its pipes must hold that."""
        return self.model.filled(self.highest)

    def ends(self, head: Floats) -> tuple[Floats, Floats]:
        """Heads of the nodes (or a table of them) at the upstream and the downstream end of the network's links."""
        start, end = (ends[: len(self.backward)] for ends in (self.model.start, self.model.end))
        return head[..., np.where(self.backward, end, start)], head[..., np.where(self.backward, start, end)]

    def losses(self) -> Floats:
        """The loss in each link along the flow of each scenario. It is 0 in a shut link, and negative in a pump."""
        up, down = self.ends(self.head)
        flow = self.flow[:, : len(self.backward)]
        return np.where(flow == 0, 0.0, np.where(is_pipe(self.network), np.abs(up - down), up - down))


def _names_where(known: Flags, names: np.ndarray) -> np.ndarray:
    return np.where(known, names, np.array(None))


def with_results(solved: ScenarioResults, inputs: DesignInputs) -> Network:
    """Add the results to the network, and turn its links to run with the flow of the peak hour.

    The links keep even impossible heads, which the profile needs. `without_impossible_heads` empties them afterwards.
    """
    network, model = solved.network, solved.model
    nodes, links, pipe = slice(len(network.nodes)), slice(len(network.links)), is_pipe(network)
    speed = np.nan_to_num(solved.velocity, nan=-1)
    fastest, wave = np.fmax.reduce(solved.velocity), np.where(pipe, wave_speeds(network, inputs), np.nan)
    surge = joukowsky(wave, fastest)
    start, end = (head[links] for head in end_heads(model, solved.filled))
    highest = np.where(solved.backward, end, start), np.where(solved.backward, start, end)
    working, lowest = solved.ends(solved.head[0]), solved.ends(np.fmin.reduce(solved.head[:-1]))
    at_nodes = np.zeros(len(model.nodes))
    np.fmax.at(at_nodes, np.concatenate([model.start[links], model.end[links]]), np.tile(surge, 2))
    at_nodes[nodes][network.is_kind("source")] = 0
    static = (solved.highest - model.node("axis"))[nodes]
    network = network.turned(solved.backward).with_links(
        gh_kind=link_kinds(network),
        gh_loss_coefficient=model.link("zeta")[links],
        gh_flow_lps=np.abs(solved.flow[0, links]),
        gh_velocity_ms=solved.velocity[0],
        gh_headloss_m=solved.losses()[0],
        gh_head_up_m=working[0],
        gh_head_down_m=working[1],
        gh_min_head_up_m=lowest[0],
        gh_min_head_down_m=lowest[1],
        gh_static_head_m=np.fmax(*solved.ends(np.where(np.isnan(solved.head[-1]), solved.filled, solved.head[-1]))),
        gh_worst_velocity_ms=fastest,
        gh_worst_scenario=_names_where(~np.isnan(fastest), solved.names[speed.argmax(axis=0)]),
        gh_wave_speed_ms=wave,
        gh_surge_m=surge,
        gh_max_head_up_m=highest[0] + np.nan_to_num(surge),
        gh_max_head_down_m=highest[1] + np.nan_to_num(surge),
    )
    head, margin = (np.where(solved.impossible, np.nan, table) for table in (solved.head, solved.margin))
    pressure = np.where(solved.negative, np.nan, solved.pressure)
    has_requirement = ~np.isnan(solved.at_worst(solved.margin))
    below = solved.negative[:, nodes].any(axis=0) & (static < 0)
    return network.with_nodes(
        gh_demand_lps=network.node("gh_demand_lps") - np.nan_to_num(network.node("inflow_lps")) * ~model.fixed[nodes],
        gh_head_m=head[0, nodes],
        gh_pressure_m=pressure[0, nodes],
        gh_required_head_m=solved.scenarios[0].required[nodes],
        gh_margin_m=margin[0, nodes],
        gh_static_head_m=solved.highest[nodes],
        gh_static_pressure_m=np.where(below, np.nan, static),
        gh_surge_m=np.where(np.isnan(static), np.nan, at_nodes[nodes]),
        gh_max_pressure_m=np.where(below, np.nan, static + at_nodes[nodes]),
        gh_worst_pressure_m=solved.at_worst(pressure)[nodes],
        gh_worst_margin_m=solved.at_worst(margin)[nodes],
        gh_worst_scenario=_names_where(has_requirement, solved.names[solved.worst])[nodes],
    )


def without_impossible_heads(network: Network, solved: ScenarioResults) -> Network:
    """Empty the heads at the ends of the links where those of their nodes are physically impossible."""
    up, down = solved.ends(np.where(solved.impossible[0], np.nan, solved.head[0]))
    return network.with_links(gh_head_up_m=up, gh_head_down_m=down)


def scenario_tables(solved: ScenarioResults) -> dict[str, pd.DataFrame]:
    """The tables of the scenarios, in the order: peak hour, network at rest, fires."""
    network, order = solved.network, np.r_[0, len(solved.names) - 1, 1 : len(solved.names) - 1]
    nodes, links = network.nodes["id"].to_numpy(object), network.links["id"].to_numpy(object)
    has_solution = np.array([state is not None for state in solved.states])
    rows, own = order[has_solution[order]], slice(len(nodes))
    pressure = np.where(solved.negative, np.nan, solved.pressure)[:, own]
    head, margin = (np.where(solved.impossible, np.nan, table)[:, own] for table in (solved.head, solved.margin))
    flow = solved.flow[:, : len(links)] * np.where(solved.backward, -1, 1) + 0.0

    def long_table(name: str, ids: np.ndarray, **tables: Floats) -> pd.DataFrame:
        keys = {"scenario": solved.names[rows].repeat(len(ids)), name: np.tile(ids, len(rows))}
        return pd.DataFrame(keys, dtype=object).assign(**{key: table[rows].ravel() for key, table in tables.items()})

    every = np.arange(len(order))
    critical = np.nan_to_num(solved.margin[:, own], nan=np.inf).argmin(axis=1)
    speed = np.where(is_pipe(network), np.nan_to_num(solved.velocity), 0)
    fastest, has_requirement = speed.argmax(axis=1), ~np.isnan(solved.margin[every, critical])
    summary = pd.DataFrame(
        {
            "scenario": solved.names,
            "kind": [scenario.kind for scenario in solved.scenarios],
            "hydrant": [None if each.hydrant is None else nodes[each.hydrant] for each in solved.scenarios],
            "solved": has_solution,
            "demand_lps": solved.demand.sum(axis=1),
            "node": _names_where(has_requirement, nodes[critical]),
            "pressure_m": np.where(has_requirement, pressure[every, critical], np.nan),
            "margin_m": margin[every, critical],
            "max_pressure_m": np.fmax.reduce(pressure, axis=1),
            "segment": _names_where(speed.max(axis=1) > 0, links[fastest]),
            "velocity_ms": np.where(has_solution, speed.max(axis=1), np.nan),
        }
    )
    demand = solved.demand[:, own]
    return {
        "gh_scenarios": summary.iloc[order].reset_index(drop=True),
        "gh_scenario_nodes": long_table(
            "node", nodes, demand_lps=demand, head_m=head, pressure_m=pressure, margin_m=margin
        ),
        "gh_scenario_pipes": long_table(
            "segment", links, flow_lps=flow, velocity_ms=solved.velocity, headloss_m=solved.losses()
        ),
    }
