"""What the scenarios of a town supply are checked against."""

from typing import Any

import numpy as np

from geohydro.catalogue.rules import DEFICIT, TOO_FAST, TOO_SLOW, UNUSED
from geohydro.catalogue.sizes import assumed_classes, closed_unsized
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import HEAD_SLACK_M, Flags
from geohydro.locale import Text, reference
from geohydro.network.connection import degree, is_open, listed
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.settings import Settings
from geohydro.supply import rules
from geohydro.supply.advice import advise
from geohydro.supply.devices import SETTING_FIELDS, directions, has_duty, is_closed, lacks_setting, valve_kinds
from geohydro.supply.model import is_pipe, link_kinds
from geohydro.supply.pipes import USUAL_C, by_c
from geohydro.supply.results import ScenarioResults
from geohydro.supply.scenarios import accepted_deficits
from geohydro.supply.toolkit import State
from geohydro.surge.rules import RIGID

_UNNAMED = Text("an unnamed material")
_REASONS = {
    "zones": Text("away from the sources"),
    "levels": Text("as the levels of the sources suggest"),
    "drawing": Text("the way in which its pipes run"),
}
_TRICKLE_LPS = 0.01
_DRAWING = ("junction", "booster", "hydrant", "valve", "relief", "fire_hydrant")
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
    "demand_lps": _DRAWING,
    "inflow_lps": _DRAWING,
    "off_peak_lps": _DRAWING,
    "tank_state": ("source",),
}


def findings(network: Network, outcome: ScenarioResults, inputs: DesignInputs) -> list[Findings]:
    """Of a network that has the results of `outcome`."""
    settings = inputs.settings
    assumed = network.links["gh_c_assumed"].to_numpy(bool)
    unloaded = network.nodes[["demand_lps", "residents", "area_ha"]].isna().all(axis=1).to_numpy()
    advice, causes = advise(network, outcome, inputs)
    return [
        *_pressures(outcome, advice, settings),
        *causes,
        *_velocities(network, settings),
        *_pumps(network, outcome),
        *_unsolved(network, outcome),
        _rigid(network, inputs),
        _filling(network, outcome),
        rules.HYDRANT_IDLE.at_nodes(network, network.is_kind("hydrant") & unloaded),
        rules.CLOSURE_UNUSED.at_nodes(network, _given(network, "cut_flow_lps") | _given(network, "closure_s")),
        closed_unsized(network),
        assumed_classes(network),
        rules.NO_DEMAND.overall(network, not np.any(outcome.demand[0] > 0)),
        rules.C_ASSUMED.on_links(network, np.flatnonzero(assumed)[:1], value=USUAL_C, count=assumed.sum()),
        *_unused(network, settings),
        *_device_assumptions(outcome.network),
    ]


def _unused(network: Network, settings: Settings) -> list[Findings]:
    """Values that the kind of their node, or the friction law, has no use for."""
    valve = valve_kinds(network)
    used = {field: network.is_kind(*users) for field, users in _USED_BY.items()} | {
        "curve": network.is_kind("pump", "booster") | (valve == "gpv"),
        "set_pressure_m": np.isin(valve, ["prv", "psv", "pbv"]),
        "outlet_pipe": network.is_kind("valve", "booster") | (network.is_kind("pump") & (degree(network) == 1)),
        "valve_flow_lps": valve == "fcv",
        "relative_speed": has_duty(network) | (network.node("relative_speed") == 1),
    }
    used["device_status"] |= (network.nodes["device_status"] == "open").to_numpy(bool)
    kinds = np.where(valve == "", network.nodes["kind"].to_numpy(object), valve)
    with_c = np.flatnonzero(network.links["hazen_williams_c"].notna() & is_pipe(network) & (not by_c(settings)))
    count = network.links["fid"].iloc[with_c].nunique()
    return [
        *(
            UNUSED.at_nodes(network, _given(network, name) & ~use, field=reference("field", name), kind=kinds)
            for name, use in used.items()
        ),
        rules.C_UNUSED.on_links(network, with_c[:1], count=count, law=settings.hydraulics.friction),
    ]


def _device_assumptions(network: Network) -> list[Findings]:
    """Of a network whose links run as stated: directions that were assumed, and valves that have no setting."""
    assumed = {row: side for row, side in directions(network).items() if side.told_by != "data"}
    rows, pipes = list(assumed), network.links["pipe"]
    sides = {
        "inlet": [listed(pipes.iloc[side.inlets]) for side in assumed.values()],
        "outlet": [listed(pipes.iloc[side.outlets]) for side in assumed.values()],
        "reason": [_REASONS[side.told_by] for side in assumed.values()],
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


def _given(network: Network, field: str) -> Flags:
    return (network.nodes[field].notna() & (network.nodes[field] != 0)).to_numpy()


def _pressures(outcome: ScenarioResults, advice: np.ndarray, settings: Settings) -> list[Findings]:
    network, model = outcome.network, outcome.model

    def at(rule: Rule, where: Flags, **values: Any) -> Findings:
        """The inlet of a pump or valve is shown at its node."""
        owner = model.nodes["owner"].to_numpy()[where]
        taken = {name: value[where] if np.ndim(value) else value for name, value in values.items()}
        return rule.at("nodes", network.nodes["id"].iloc[owner], network.xy[owner], **taken)

    pressure, short = outcome.at_worst(outcome.pressure), -outcome.at_worst(outcome.margin)
    accepted, negative = accepted_deficits(network, model), outcome.negative.sum(axis=0) > 0
    failing, least = short > accepted + HEAD_SLACK_M, np.fmin.reduce(outcome.pressure)
    lowest = outcome.names[np.nan_to_num(outcome.pressure, nan=np.inf).argmin(axis=0)]
    highest, allowed = outcome.highest - model.node("axis"), settings.supply.max_pressure_m
    own = np.arange(len(model.nodes)) < len(network.nodes)
    return [
        at(rules.PRESSURE_NEGATIVE, negative, value=least, limit=0.0, depth=-least, scenario=lowest, advice=advice),
        at(
            rules.PRESSURE_LOW,
            failing & ~negative,
            value=pressure,
            limit=pressure + short,
            scenario=outcome.names[outcome.worst],
            advice=advice,
        ),
        at(DEFICIT, (short > HEAD_SLACK_M) & ~failing, value=short, limit=accepted),
        at(rules.PRESSURE_HIGH, (highest > allowed + HEAD_SLACK_M) & own & ~model.fixed, value=highest, limit=allowed),
        at(rules.CUT_OFF, np.isnan(outcome.head[0]) & own),
    ]


def _velocities(network: Network, settings: Settings) -> list[Findings]:
    """The highest in any scenario, and the lowest at the peak hour."""
    pipe, peak = is_pipe(network), network.link("gh_velocity_ms")
    worst, fastest = network.link("gh_worst_velocity_ms"), network.link("gh_max_velocity_ms")
    slow = pipe & (peak < settings.min_velocity_ms) & is_open(network) & ~np.isnan(network.link("gh_head_up_m"))
    return [
        TOO_FAST.on_links(network, pipe & (worst > fastest + 1e-4), value=worst, limit=fastest),
        TOO_SLOW.on_links(network, slow, value=peak, limit=settings.min_velocity_ms),
    ]


def _pumps(network: Network, outcome: ScenarioResults) -> list[Findings]:
    model, count = outcome.model, len(network.links)
    flow = np.nan_to_num(outcome.flow)
    most, scenario = flow.max(axis=0), outcome.names[flow.argmax(axis=0)]
    end = np.full(len(most), np.inf)
    for row in np.flatnonzero(model.is_kind("pump") & model.links["curve"].notna().to_numpy()).tolist():
        flows = model.curves[model.links["curve"].iloc[row]][:, 0] * model.links["setting"].iloc[row]
        end[row] = flows[-1] * (2 if len(flows) == 1 else 1)
    stalled, found = model.is_kind("pump") & (outcome.state[0] == State.CANNOT_LIFT), []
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


def _filling(network: Network, outcome: ScenarioResults) -> Findings:
    model, flow = outcome.model, outcome.flow[0]
    arriving, leaving = (np.bincount(ends, flow, len(model.nodes)) for ends in (model.end, model.start))
    taken = (arriving - leaving)[: len(network.nodes)]
    return rules.SOURCE_FILLS.at_nodes(network, network.is_kind("source") & (taken > _TRICKLE_LPS), value=taken)


def _unsolved(network: Network, outcome: ScenarioResults) -> list[Findings]:
    failed = [scenario for scenario, state in zip(outcome.scenarios, outcome.states, strict=True) if state is None]
    rows = [scenario.hydrant for scenario in failed if scenario.hydrant is not None]
    names = [scenario.name for scenario in failed if scenario.hydrant is not None]
    return [
        rules.UNSOLVED.at("nodes", network.nodes["id"].iloc[rows], network.xy[rows], scenario=names),
        rules.UNSOLVED.overall(network, outcome.states[-1] is None, scenario=outcome.names[-1]),
    ]


def _rigid(network: Network, inputs: DesignInputs) -> Findings:
    """One finding for each material whose wave speed is not known."""
    materials = network.links["gh_material"].astype(object)
    modulus = inputs.catalogue.material(materials, "modulus_gpa")
    rows = np.flatnonzero(is_pipe(network) & np.isnan(modulus * network.link("gh_wall_mm")))
    rows = rows[~materials.iloc[rows].duplicated()]
    names = materials.map(lambda name: name if isinstance(name, str) else _UNNAMED)
    return RIGID.on_links(network, rows, value=network.link("gh_wave_speed_ms"), material=names)
