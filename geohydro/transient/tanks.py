"""Delivery tanks: the nodes that a design treats as fixed draws, and a transient as fixed levels.

A tank is a draw while the steady state of an event is solved, so that it takes the flow of the design. It then becomes
a reservoir behind an inlet that loses whatever head there is to spare.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.transient import remarks
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.kernel import OPENING_VALVE, PUMP, THROTTLE
from geohydro.transient.model import new_nodes
from geohydro.transient.network_models import DISCHARGE, NO_FLOW_LPS, NetworkModel, Remark, Tank
from geohydro.transient.steady import State

TANK_TYPES = ("tank", "tank_top_inlet")
_SAME_LEVEL_M = 0.01


def may_be_tank(nodes: pd.DataFrame) -> pd.Series:
    """The nodes that have what a tank needs: a flow, a level, and no machine of their own."""
    machine = nodes["kind"].isin(("source", "pump", "booster")) | nodes["set_pressure_m"].notna()
    return (nodes["demand_lps"] > 0) & nodes["required_head_m"].notna() & ~machine


def with_tanks(network: NetworkModel, links: pd.DataFrame, design: DesignedNetwork) -> NetworkModel:
    """With the tanks that the user names in `delivery_type`, and those that the data speak for.

    Those are the dead ends with a `demand_lps` and a `required_head_m`, unless they are hydrants or serve houses.
    Where more nodes along the pipes have both fields than dead ends do, the fields are taken to describe consumers.
    """
    nodes = design.nodes.loc[[id for id in network.rows if id in design.nodes.index]]
    dead_end = pd.concat([links["from_node"], links["to_node"]]).value_counts().reindex(nodes.index) == 1
    serves = nodes["kind"].isin(("hydrant", "fire_hydrant")) | (nodes[["residents", "storeys"]] > 0).any(axis=1)
    undeclared = may_be_tank(nodes) & ~serves & nodes["delivery_type"].isna()
    guessed = undeclared & dead_end & ((undeclared & ~dead_end).sum() <= (undeclared & dead_end).sum())
    tanks, noted = [], [Remark(remarks.NO_TANK, id) for id in nodes.index[undeclared & ~guessed]]
    for node in nodes[guessed | nodes["delivery_type"].isin(TANK_TYPES)].itertuples():
        row, level = network.rows[node.id], node.required_head_m
        axis = network.model.nodes["level"][row]
        under_the_pipe = level + _SAME_LEVEL_M < axis <= node.gh_head_m + _SAME_LEVEL_M
        top_inlet = node.delivery_type == "tank_top_inlet" or (guessed[node.id] and under_the_pipe)
        tanks.append(Tank(row, max(level, axis) if top_inlet else level, bool(top_inlet)))
        spare = np.nan_to_num(node.gh_head_m - tanks[-1].level)
        noted.append(Remark(remarks.tank(tanks[-1].level, spare, top_inlet, guessed[node.id]), node.id))
    return replace(network, tanks=tuple(tanks)).with_remarks(*noted)


def levels(network: NetworkModel) -> np.ndarray:
    """At each node, the level of its tank; NaN where there is none."""
    level = np.full(len(network.model.nodes), np.nan)
    level[[tank.node for tank in network.tanks]] = [tank.level for tank in network.tanks]
    return level


def connected(network: NetworkModel, state: State, by_opening: bool) -> tuple[NetworkModel, State]:
    """With each tank that takes water at the start as a reservoir. The inlet of one that takes none is shut.

    A tank whose own inlet valve closes stays a draw that is cut, unless that valve closes wholly `by_opening`.
    """
    for tank in network.tanks:
        draw, cut = (network.model.nodes[name][tank.node] for name in ("draw", "cut"))
        if cut > 0 and by_opening and draw < NO_FLOW_LPS / 1000:
            network, state = _connected(network, state, tank, cut, OPENING_VALVE)
        elif cut == 0 and draw > NO_FLOW_LPS / 1000:
            network, state = _connected(network, state, tank, draw, PUMP if tank.top_inlet else THROTTLE)
    return network, state


def _connected(network: NetworkModel, state: State, tank: Tank, flow: float, kind: int) -> tuple[NetworkModel, State]:
    """Where the steady head falls short of the tank's level, the level is taken as that head."""
    model, head = network.model, state.heads[tank.node]
    level, row = min(tank.level, head), len(model.nodes)
    area = model.pipes["area"][(model.pipes["start"] == tank.node) | (model.pipes["end"] == tank.node)].max()
    model = model.with_nodes(tank.node, draw=0.0, cut=0.0)
    if kind == PUMP:  # an inlet above the water lets no water back, but air, through the whole mouth of the pipe
        model = model.with_nodes(tank.node, air_inlet=DISCHARGE * area, air_outlet=DISCHARGE * area)
    model = replace(model, nodes=np.append(model.nodes, new_nodes(1, level=level, held=level)))
    network = replace(network, model=model, ids=(*network.ids, None))
    network = network.joined(tank.node, row, kind=kind, fall=(head - level) / flow**2, flow=flow, area=area)
    stubs = len(network.model.pipes) - len(state.flows)
    heads, flows = np.r_[state.heads, level, [head] * stubs], np.r_[state.flows, [flow] * stubs]
    return network, State(heads, flows, np.r_[state.gate_flows, flow])
