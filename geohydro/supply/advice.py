"""The causes of a shortfall of pressure in a town supply. Each remedy is tried in EPANET before it is given."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.catalogue.advice import ACCEPT, Advice, underground_sources
from geohydro.catalogue.enlarging import MOST_PIPES, Trial
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import HEAD_SLACK_M, Flags, Floats, Ints
from geohydro.hydraulics.friction import velocity
from geohydro.locale import Text
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.supply import rules
from geohydro.supply.devices import valve_kinds
from geohydro.supply.model import Model, is_pipe
from geohydro.supply.pipes import USUAL_C, uses_hazen_williams
from geohydro.supply.results import ScenarioResults
from geohydro.supply.scenarios import accepted_deficits
from geohydro.supply.solver import Solver, Steady
from geohydro.supply.toolkit import State

_NO_HOUSES = Text(
    "If no houses are served here, set {field.serves} to {choice.false} on its pipes; or accept the shortfall in "
    "{field.accepted_deficit_m}."
)
_MOST_TRIED = 5
"""How many causes of each kind are tried: closed links, throttling valves, reducing valves and sources under the
ground.
"""
_NOTABLE_M = 1.0
_EFFORT = 200_000
"""At most `_EFFORT / (links × failing scenarios)` pipes are enlarged on trial, which bounds the time in a large
network.
"""


def advise(network: Network, solved: ScenarioResults, inputs: DesignInputs) -> tuple[np.ndarray, list[Findings]]:
    """Advice for each node of the model on how to remove its shortfall, and a finding at each cause.

    `network` has the results of `solved`.
    """
    model = solved.model
    underground, found = underground_sources(network, is_pipe(network) & is_open(network))
    diagnosis = _Diagnosis(network, solved, inputs)
    advice = diagnosis.advice
    if not advice.failing.any():
        return np.full(len(model.nodes), ""), [found, *advice.findings]
    diagnosis.open_links()
    diagnosis.raise_settings(only_impossible=True)
    diagnosis.enlarge_pipes()
    diagnosis.raise_settings(only_impossible=False)

    # A node's source is one that is underground and holds it down, or else the highest of its part.
    part, owner = model.parts(model.link("closed") == 0), model.nodes["owner"].to_numpy()
    source = pd.Series(np.nan_to_num(model.node("head"), nan=-np.inf)).groupby(part).idxmax().to_numpy()[part]
    pumped = np.isin(part, part[model.end[model.is_kind("pump")]])
    above = (diagnosis.needed.max(axis=0) > model.node("head")[source]) & ~pumped
    under_low_source = np.zeros(len(part), bool)
    for row in np.flatnonzero(underground[owner] & model.fixed)[:_MOST_TRIED].tolist():
        gains = diagnosis.gain_by_level(row) & ~under_low_source
        source[gains], under_low_source[gains] = row, True
    own = network.nodes[["demand_lps", "residents", "area_ha", "storeys", "min_pressure_m", "required_head_m"]]
    by_share = model.padded(own.isna().all(axis=1).to_numpy() & ~network.is_kind("hydrant", "fire_hydrant"))
    alternatives = [
        None if negative else _NO_HOUSES if shared else ACCEPT
        for negative, shared in zip(solved.negative.sum(axis=0) > 0, by_share, strict=True)
    ]
    suction = np.isin(np.arange(len(part)), model.start[model.is_kind("pump")]) & ~solved.demand.any(axis=0)
    return advice.sentences(owner[source], under_low_source, above, alternatives, suction), [found, *advice.findings]


class _Diagnosis:
    """A model to which the remedies are applied in turn, solved in the scenarios in which some node fails."""

    def __init__(self, network: Network, solved: ScenarioResults, inputs: DesignInputs) -> None:
        self.network, self.outcome, self.inputs, self.model = network, solved, inputs, solved.model
        required = np.array([scenario.required for scenario in solved.scenarios])
        needed = np.maximum(required - accepted_deficits(network, self.model), self.model.node("axis"))
        failing = np.flatnonzero((needed - solved.head > HEAD_SLACK_M).any(axis=1))
        self.needed, self.demands = np.nan_to_num(needed[failing], nan=-np.inf), solved.demand[failing]
        self.states = [solved.states[row] for row in failing]
        self.advice = Advice(network, self._shortfalls(self.states).max(axis=0, initial=-np.inf))

    def _shortfalls(self, states: list[Steady | None]) -> Floats:
        """The missing head, with a row for each scenario and a column for each node. No solution gives infinity."""
        short = np.full(self.needed.shape, np.inf)
        for row, state in enumerate(states):
            if state is not None and not state.starved.any():
                short[row] = np.nan_to_num(self.needed[row] - state.head, nan=-np.inf, neginf=-np.inf)
        return short

    def _solve_scenarios(self, model: Model) -> list[Steady | None]:
        with Solver(model, self.inputs.settings.hydraulics) as solver:
            return [solver.solve(demand) for demand in self.demands]

    def _changed(self, link: int, **values: Any) -> Model:
        links = self.model.links.copy()
        for name, value in values.items():
            links.loc[link, name] = value
        return replace(self.model, links=links)

    def _try(self, model: Model, rule: Rule, link: int, must_mend: bool = True, **values: Any) -> None:
        """Try a change of one link, and keep it with a finding if it serves a failing node and fails no other.

        Without `must_mend`, it is enough that a failing node gains head.
        """
        advice, states = self.advice, self._solve_scenarios(model)
        after = self._shortfalls(states).max(axis=0)
        helps, served = after < advice.shortfall - HEAD_SLACK_M, after <= HEAD_SLACK_M
        if not np.any(advice.failing & (served if must_mend else helps)) or np.any(~advice.failing & ~served):
            return
        network = self.network
        if link < len(network.links):
            advice.add(rule.on_links(network, [link], name=network.links["pipe"], **values), helps)
        else:
            advice.add(rule.at_nodes(network, [model.end[link]], name=network.nodes["id"], **values), helps)
        self.model, self.states, advice.shortfall = model, states, after

    def _drops(self) -> Floats:
        """The greatest difference of head across each link."""
        heads = np.array([state.head for state in self.states if state is not None])
        return np.nan_to_num(np.fmax.reduce(np.abs(heads[:, self.model.start] - heads[:, self.model.end])))

    def open_links(self) -> None:
        """Try opening the closed pipes, valves and pumps, and then the valves that throttle.

        A link that keeps too high a pressure out of a zone stays shut.
        """
        model, at_rest = self.model, self.outcome.head[-1]
        closed, drop = model.link("closed") == 1, self._drops()
        zone, ends = model.parts(~closed & ~model.is_kind("prv", "pump")), np.array([model.start, model.end])
        lowest = pd.Series(model.node("axis")).groupby(zone).transform("min").to_numpy()
        bearable = np.fmax(at_rest + _NOTABLE_M, lowest + self.inputs.settings.supply.max_pressure_m)
        plain = model.is_kind("pipe", "check_valve", "tcv") & (at_rest[ends].max(axis=0) <= bearable[ends].min(axis=0))
        # Any closed device on a node is a shut valve in the model, so only a line valve can be opened there.
        line_valve = model.padded(self.network.is_kind("valve") & (valve_kinds(self.network) == ""))[model.end]
        drawn = np.arange(len(closed)) < len(self.network.links)
        openable = closed & (plain | model.is_kind("pump", "prv")) & (drawn | line_valve)
        for link in _largest(drop, openable):
            if self.advice.failing.any():
                self._try(self._changed(link, closed=False), rules.CLOSED_CAUSE, link, value=drop[link])
        drop = self._drops()
        for link in _largest(drop, ~closed & model.is_kind("tcv", "gpv", "pbv", "psv", "fcv")):
            if self.advice.failing.any():
                self._try(self._changed(link, kind="tcv", zeta=0.0), rules.THROTTLED, link, value=drop[link])

    def raise_settings(self, only_impossible: bool) -> None:
        """Try raising the settings of the pressure-reducing valves.

        With `only_impossible`, only those are tried whose set head is below what a node downstream needs.
        """
        for link in _largest(self._drops(), self.model.is_kind("prv") & (self.model.link("closed") == 0)):
            model, advice = self.model, self.advice
            outlet, setting = model.end[link], model.link("setting")[link]
            zone = model.parts((model.link("closed") == 0) & ~model.is_kind("prv", "pump"))
            behind = (zone == zone[outlet]) & advice.failing
            impossible = behind & (self.needed.max(axis=0) > model.node("axis")[outlet] + setting)
            if (impossible if only_impossible else behind).any():
                raised = np.ceil(10 * (setting + min(advice.shortfall[behind].max(), self._drops()[link]))) / 10
                changed = self._changed(link, setting=raised)
                self._try(changed, rules.SETTING_LOW, link, not only_impossible, value=setting, limit=raised)

    def gain_by_level(self, source: int) -> Flags:
        """The nodes that gain if a source's level is read as a height above its ground, or is raised to the ground."""
        head = self.model.node("head")
        head[source] = self.network.node("gh_ground_m")[self.model.nodes["owner"].iloc[source]] + max(head[source], 0)
        after = self._shortfalls(self._solve_scenarios(replace(self.model, nodes=self.model.nodes.assign(head=head))))
        return after.max(axis=0) < self.advice.shortfall - _NOTABLE_M

    def enlarge_pipes(self) -> None:
        """Try larger sizes for the pipes whose size the user gave."""
        if not self.advice.failing.any():
            return
        network, own, uses_c = self.network, len(self.network.links), uses_hazen_williams(self.inputs.settings)

        def resized(sizes: pd.DataFrame) -> tuple[Floats, Floats]:
            """A pipe's own roughness is kept where it is the worse, so that the advice holds with it or without."""
            rows, bore, roughness = sizes.index.to_numpy(), self.model.link("bore"), self.model.link("roughness")
            bore[rows] = sizes["inner_mm"]
            if uses_c:
                roughness[rows] = np.fmin(
                    network.link("hazen_williams_c")[rows], sizes["hazen_williams_c"].fillna(USUAL_C)
                )
            else:
                roughness[rows] = np.fmax(network.link("roughness_mm")[rows], sizes["roughness_mm"])
            return bore, roughness

        flow = np.max([np.abs(state.flow[:own]) for state in self.states if state is not None], axis=0)
        speed = np.where(is_pipe(network), velocity(flow / 1000, network.link("gh_inner_mm") / 1000), np.nan)
        most = int(np.clip(_EFFORT // (own * len(self.demands)), 2, MOST_PIPES))
        pipes = np.flatnonzero(is_pipe(network))
        with Solver(self.model, self.inputs.settings.hydraulics) as solver:

            def solve(sizes: pd.DataFrame) -> Trial:
                solver.resize(pipes, *(values[pipes] for values in resized(sizes)))
                states = [solver.solve(demand) for demand in self.demands]
                short = self._shortfalls(states)
                return Trial(short.max(axis=0), lambda node: self._losses_before(node, states[short[:, node].argmax()]))

            sizes = self.advice.enlarge(self.inputs.catalogue, speed, self._drops(), solve, most)
        if len(sizes):
            bore, roughness = resized(sizes)
            self.model = self.model.with_links(bore=bore, roughness=roughness)
            self.states = self._solve_scenarios(self.model)

    def _losses_before(self, node: int, state: Steady | None) -> Floats:
        """The loss in each link on the way to a node, from its sources or the reducing valves that set its head."""
        model, own = self.model, slice(len(self.network.links))
        if state is None:
            return np.zeros(len(self.network.links))
        forward = state.flow > 0
        upper, lower = np.where(forward, model.start, model.end), np.where(forward, model.end, model.start)
        passes = (state.flow != 0) & ~(model.is_kind("prv") & (state.state == State.ACTIVE)) & ~model.fixed[lower]
        before = model.with_links(start=lower, end=upper).fed(passes, True, np.arange(len(model.nodes)) == node)
        return np.where(passes & before[lower], state.head[upper] - state.head[lower], 0.0)[own]


def _largest(drop: Floats, among: Flags) -> Ints:
    """The few links `among` those marked that have the largest drop of head."""
    rows = np.flatnonzero(among & (drop > _NOTABLE_M))
    return rows[np.argsort(-drop[rows], kind="stable")][:_MOST_TRIED]
