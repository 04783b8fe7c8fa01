"""The findings on a town supply, in all its scenarios."""

from typing import Any

import numpy as np

from geohydro.catalogue.rules import DEFICIT, TOO_FAST, TOO_SLOW, UNUSED
from geohydro.catalogue.sizes import assumed_classes, closed_unsized
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import HEAD_SLACK_M, Flags
from geohydro.locale import Text, reference
from geohydro.network.connection import degree, is_open, listed_text
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings import Settings
from geohydro.supply import rules
from geohydro.supply.advice import advise
from geohydro.supply.devices import (
    SETTING_FIELDS,
    directions,
    has_curve_or_power,
    is_closed,
    lacks_setting,
    valve_kinds,
)
from geohydro.supply.model import is_pipe, link_kinds
from geohydro.supply.pipes import USUAL_C, uses_hazen_williams
from geohydro.supply.results import ScenarioResults
from geohydro.supply.scenarios import accepted_deficits
from geohydro.supply.toolkit import State
from geohydro.surge.rigid import rigid_pipes

_REASONS = {
    "zones": Text("away from the sources"),
    "levels": Text("as the levels of the sources suggest"),
    "drawing": Text("the way in which its pipes run"),
}
_TRICKLE_LPS = 0.01
_DEMAND_KINDS = ("junction", "booster", "hydrant", "valve", "relief", "fire_hydrant")
_USED_BY = {
    "head_m": ("source", "pump", "booster"),
    "static_head_m": ("source", "pump"),
    "suction_m": ("pump",),
    "water_power_kw": ("pump", "booster"),
    "device_status": ("valve", "pump", "booster"),
    "valve_kind": ("valve",),
    "valve_loss_coefficient": ("valve",),
    "valve_bore_mm": ("valve",),
    "fire_flow_lps": ("fire_hydrant",),
    "demand_lps": _DEMAND_KINDS,
    "inflow_lps": _DEMAND_KINDS,
    "off_peak_lps": _DEMAND_KINDS,
    "tank_state": ("source",),
}
"""For each field of a node, the kinds of node that use it."""


def findings(network: Network, solved: ScenarioResults, inputs: DesignInputs) -> list[Findings]:
    """All the findings on a network that already has the results of `solved`."""
    settings = inputs.settings
    assumed = network.links["gh_c_assumed"].to_numpy(bool)
    unloaded = network.nodes[["demand_lps", "residents", "area_ha"]].isna().all(axis=1).to_numpy()
    advice, causes = advise(network, solved, inputs)
    return [
        *_pressures(solved, advice, settings),
        *causes,
        *_velocities(network, settings),
        *_pumps(network, solved),
        *_unsolved(network, solved),
        rigid_pipes(network, inputs.catalogue, is_pipe(network)),
        _filling_sources(network, solved),
        rules.HYDRANT_IDLE.at_nodes(network, network.is_kind("hydrant") & unloaded),
        rules.CLOSURE_UNUSED.at_nodes(network, _is_given(network, "cut_flow_lps") | _is_given(network, "closure_s")),
        closed_unsized(network),
        assumed_classes(network),
        rules.NO_DEMAND.overall(network, not np.any(solved.demand[0] > 0)),
        rules.C_ASSUMED.on_links(network, np.flatnonzero(assumed)[:1], value=USUAL_C, count=assumed.sum()),
        *_unused(network, settings),
        *_device_assumptions(solved.network),
    ]


def _unused(network: Network, settings: Settings) -> list[Findings]:
    """The findings on given values that the kind of their node, or the friction law, does not use."""
    valve = valve_kinds(network)
    used = {field: network.is_kind(*users) for field, users in _USED_BY.items()} | {
        "curve": network.is_kind("pump", "booster") | (valve == "gpv"),
        "set_pressure_m": np.isin(valve, ["prv", "psv", "pbv"]),
        "outlet_pipe": network.is_kind("valve", "booster") | (network.is_kind("pump") & (degree(network) == 1)),
        "valve_flow_lps": valve == "fcv",
        "relative_speed": has_curve_or_power(network) | (network.node("relative_speed") == 1),
    }
    used["device_status"] |= (network.nodes["device_status"] == "open").to_numpy(bool)
    kinds = np.where(valve == "", network.nodes["kind"].to_numpy(object), valve)
    with_c = np.flatnonzero(
        network.links["hazen_williams_c"].notna() & is_pipe(network) & (not uses_hazen_williams(settings))
    )
    count = network.links["fid"].iloc[with_c].nunique()
    return [
        *(
            UNUSED.at_nodes(network, _is_given(network, name) & ~use, field=reference("field", name), kind=kinds)
            for name, use in used.items()
        ),
        rules.C_UNUSED.on_links(network, with_c[:1], count=count, law=settings.hydraulics.friction),
    ]


def _device_assumptions(network: Network) -> list[Findings]:
    """The findings on assumed directions, and on valves with no setting. The links must run as they are stated."""
    assumed = {row: side for row, side in directions(network).items() if side.evidence != "data"}
    rows, pipes = list(assumed), network.links["pipe"]
    sides = {
        "inlet": [listed_text(pipes.iloc[side.inlets]) for side in assumed.values()],
        "outlet": [listed_text(pipes.iloc[side.outlets]) for side in assumed.values()],
        "reason": [_REASONS[side.evidence] for side in assumed.values()],
    }
    kinds, links = link_kinds(network), network.links
    unset = (kinds.isin(["prv", "psv", "pbv"]) & links["set_pressure_m"].isna()) | (
        (kinds == "fcv") & links["set_flow_lps"].isna()
    )
    valves = valve_kinds(network)
    fields = {kind: reference("field", name) for kind, name in SETTING_FIELDS.items()}
    return [
        rules.DIRECTION_ASSUMED.at("nodes", network.nodes["id"].iloc[rows], network.xy[rows], **sides),
        rules.NO_SETTING.at_nodes(
            network,
            lacks_setting(network) & ~is_closed(network),
            kind=valves,
            field=np.array([fields.get(kind) for kind in valves]),
        ),
        rules.NO_SETTING.on_links(
            network,
            unset & is_open(network),
            kind=kinds,
            field=np.array([reference("field", "set_pressure_m"), reference("field", "set_flow_lps")])[
                (kinds == "fcv").to_numpy(int)
            ],
        ),
    ]


def _is_given(network: Network, field: str) -> Flags:
    return (network.nodes[field].notna() & (network.nodes[field] != 0)).to_numpy()


def _pressures(solved: ScenarioResults, advice: np.ndarray, settings: Settings) -> list[Findings]:
    network, model = solved.network, solved.model

    def at(rule: Rule, where: Flags, **values: Any) -> Findings:
        """The inlet of a pump or valve is shown at its node."""
        owner = model.nodes["owner"].to_numpy()[where]
        selected = {name: value[where] if np.ndim(value) else value for name, value in values.items()}
        return rule.at("nodes", network.nodes["id"].iloc[owner], network.xy[owner], **selected)

    pressure, short = solved.at_worst(solved.pressure), -solved.at_worst(solved.margin)
    accepted, negative = accepted_deficits(network, model), solved.negative.sum(axis=0) > 0
    failing, least = short > accepted + HEAD_SLACK_M, np.fmin.reduce(solved.pressure)
    lowest = solved.names[np.nan_to_num(solved.pressure, nan=np.inf).argmin(axis=0)]
    highest, allowed = solved.highest - model.node("axis"), settings.supply.max_pressure_m
    own = np.arange(len(model.nodes)) < len(network.nodes)
    return [
        at(rules.PRESSURE_NEGATIVE, negative, value=least, limit=0.0, depth=-least, scenario=lowest, advice=advice),
        at(
            rules.PRESSURE_LOW,
            failing & ~negative,
            value=pressure,
            limit=pressure + short,
            scenario=solved.names[solved.worst],
            advice=advice,
        ),
        at(DEFICIT, (short > HEAD_SLACK_M) & ~failing, value=short, limit=accepted),
        at(rules.PRESSURE_HIGH, (highest > allowed + HEAD_SLACK_M) & own & ~model.fixed, value=highest, limit=allowed),
        at(rules.CUT_OFF, np.isnan(solved.head[0]) & own),
    ]


def _velocities(network: Network, settings: Settings) -> list[Findings]:
    """The findings on the highest velocity of any scenario, and on the lowest velocity at the peak hour."""
    pipe, peak = is_pipe(network), network.link("gh_velocity_ms")
    worst, fastest = network.link("gh_worst_velocity_ms"), network.link("gh_max_velocity_ms")
    slow = pipe & (peak < settings.min_velocity_ms) & is_open(network) & ~np.isnan(network.link("gh_head_up_m"))
    return [
        TOO_FAST.on_links(network, pipe & (worst > fastest + 1e-4), value=worst, limit=fastest),
        TOO_SLOW.on_links(network, slow, value=peak, limit=settings.min_velocity_ms),
    ]


def _pumps(network: Network, solved: ScenarioResults) -> list[Findings]:
    """The findings on pumps that run past the end of their curve, or that deliver nothing at the peak hour."""
    model, count = solved.model, len(network.links)
    flow = np.nan_to_num(solved.flow)
    most, scenario = flow.max(axis=0), solved.names[flow.argmax(axis=0)]
    end = np.full(len(most), np.inf)
    for row in np.flatnonzero(model.is_kind("pump") & model.links["curve"].notna().to_numpy()).tolist():
        flows = model.curves[model.links["curve"].iloc[row]][:, 0] * model.links["setting"].iloc[row]
        end[row] = flows[-1] * (2 if len(flows) == 1 else 1)
    stalled, found = model.is_kind("pump") & (solved.state[0] == State.CANNOT_LIFT), []
    of_given_head = model.is_kind("check_valve") & model.padded(network.is_kind("pump"))[model.end]
    stalled[count:] |= (of_given_head & (flow[0] == 0))[count:]
    for rule, where in ((rules.PUMP_OFF_CURVE, most > end * 1.001), (rules.PUMP_STALLED, stalled)):
        values = {"value": most, "limit": end, "scenario": scenario} if rule is rules.PUMP_OFF_CURVE else {}
        added = count + np.flatnonzero(where[count:])
        on_nodes = {name: value[added] for name, value in values.items()}
        found.append(rule.on_links(network, where[:count], **values))
        found.append(
            rule.at("nodes", network.nodes["id"].iloc[model.end[added]], network.xy[model.end[added]], **on_nodes)
        )
    return found


def _filling_sources(network: Network, solved: ScenarioResults) -> Findings:
    """The findings on sources that take water from the network at the peak hour."""
    model, flow = solved.model, solved.flow[0]
    arriving, leaving = (np.bincount(ends, flow, len(model.nodes)) for ends in (model.end, model.start))
    selected = (arriving - leaving)[: len(network.nodes)]
    return rules.SOURCE_FILLS.at_nodes(network, network.is_kind("source") & (selected > _TRICKLE_LPS), value=selected)


def _unsolved(network: Network, solved: ScenarioResults) -> list[Findings]:
    failed = [scenario for scenario, state in zip(solved.scenarios, solved.states, strict=True) if state is None]
    rows = [scenario.hydrant for scenario in failed if scenario.hydrant is not None]
    names = [scenario.name for scenario in failed if scenario.hydrant is not None]
    return [
        rules.UNSOLVED.at("nodes", network.nodes["id"].iloc[rows], network.xy[rows], scenario=names),
        rules.UNSOLVED.overall(network, solved.states[-1] is None, scenario=solved.names[-1]),
    ]
