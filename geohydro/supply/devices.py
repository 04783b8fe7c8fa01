"""Valves and pumps that are drawn as points: the kind of link that each becomes, and the direction in which it acts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from geohydro.hydraulics import Flags, Ints
from geohydro.network.connection import components, degree, is_open
from geohydro.network.model import Network
from geohydro.network.tree import Tree

SETTING_FIELDS = {"prv": "set_pressure_m", "psv": "set_pressure_m", "pbv": "set_pressure_m", "fcv": "valve_flow_lps"}
"""The field of a node that holds the setting of each kind of control valve."""
Evidence = Literal["data", "zones", "levels", "drawing", "nothing", "wrong outlet"]
"""What a direction was found from.

`data` leaves no doubt. `zones`, `levels` and `drawing` are assumptions, which get a warning. `nothing` and `wrong
outlet` are faults of the input, which is refused.
"""
_EITHER_WAY = ("tcv", "gpv")


def is_closed(network: Network) -> Flags:
    """The valves, boosters and pumps on nodes that are closed."""
    return network.is_kind("valve", "booster", "pump") & (network.nodes["device_status"] == "closed").to_numpy(bool)


def is_feeding(network: Network) -> Flags:
    """The sources, and the pumps that are not closed."""
    return network.is_kind("source", "pump") & ~is_closed(network)


def has_curve_or_power(network: Network) -> Flags:
    """The pumps and boosters whose head follows from a curve or a power."""
    return (
        network.is_kind("pump", "booster") & network.nodes[["curve", "water_power_kw"]].notna().any(axis=1).to_numpy()
    )


def valve_kinds(network: Network) -> np.ndarray:
    """For each node, its kind of control valve, or an empty string. One with only a set pressure is a PRV."""
    default_kind = np.where(np.isnan(network.node("set_pressure_m")), "", "prv")
    stated_kind = network.nodes["valve_kind"]
    return np.where(
        network.is_kind("valve"), np.where(stated_kind.isna(), default_kind, stated_kind.to_numpy(object)), ""
    ).astype(object)


def lacks_setting(network: Network) -> Flags:
    """The control valves on nodes that have no setting, and so stand open."""
    kinds = valve_kinds(network)
    return np.any([(kinds == kind) & np.isnan(network.node(field)) for kind, field in SETTING_FIELDS.items()], axis=0)


def device_kinds(network: Network) -> np.ndarray:
    """For each node, the kind of EPANET link that it acts as, or an empty string if it does not affect the flow.

    A device that is closed, or that only has a loss, acts as a throttle control valve. A closed valve at a dead end,
    such as a washout, shuts off nothing unless its node has a load of its own.
    """
    kinds = np.where(network.is_kind("booster"), "pump", valve_kinds(network))
    kinds[lacks_setting(network) | (kinds == "tcv")] = ""
    kinds[network.is_kind("valve") & (kinds == "") & (network.node("valve_loss_coefficient") > 0)] = "tcv"
    closed = is_closed(network) & ~network.is_kind("pump")
    loaded = (network.nodes[["demand_lps", "inflow_lps", "residents"]] > 0).any(axis=1).to_numpy()
    kinds[closed] = np.where((degree(network) > 1) | loaded, "tcv", "")[closed]
    return kinds


def is_inline(network: Network) -> Flags:
    """The nodes that change the head of the water that passes them: boosters, control valves and closed valves."""
    return device_kinds(network) != ""


@dataclass(frozen=True)
class Direction:
    """The links on each side of a device. The node itself, with its demand and results, lies on the outlet side."""

    inlets: Ints
    outlets: Ints
    evidence: Evidence


def directions(network: Network) -> dict[int, Direction]:
    """The direction of each inline device, by the row of its node. The links must run in their stated directions."""
    kinds = device_kinds(network)
    finder = _DirectionFinder(network, kinds)
    return {row: finder.of(row) for row in np.flatnonzero(kinds != "").tolist()}


class _DirectionFinder:
    def __init__(self, network: Network, kinds: np.ndarray) -> None:
        self.network, self.kinds, self.closed = network, kinds, is_closed(network)
        self.start, self.end, self.feeding = network.start, network.end, is_feeding(network)
        self.passable = is_open(network) & ~self.closed[self.start] & ~self.closed[self.end]

    @cached_property
    def _steps_from_source(self) -> Ints:
        """For each node, its rank in a search outward from the sources. Those that are not reached come last."""
        count = len(self.kinds)
        order = Tree.grow(count, self.start, self.end, np.flatnonzero(self.feeding), self.passable).order
        rank = np.full(count, count)
        rank[order] = np.arange(len(order))
        return rank

    def of(self, node: int) -> Direction:
        links = np.flatnonzero((self.start == node) | (self.end == node))
        far = self.start[links] + self.end[links] - node
        inlet, evidence = self._inlets(node, links, far)
        if self.closed[node] and len(links) > 1:  # the node stays with the side that has water
            inlet = ~inlet
        return Direction(links[inlet], links[~inlet], evidence)

    def _inlets(self, node: int, links: Ints, far: Ints) -> tuple[Flags, Evidence]:
        """Which of the `links` at a device are its inlets, and the evidence for that. `far` holds their other ends."""
        every, outlet_pipe = np.ones(len(links), bool), self.network.nodes["outlet_pipe"].iloc[node]
        either_way = self.kinds[node] in _EITHER_WAY
        if either_way and len(links) == 2:
            return np.arange(2) == np.argmin(self._steps_from_source[far]), "data"
        if isinstance(outlet_pipe, str):
            named = (self.network.links[["pipe", "id"]].iloc[links] == outlet_pipe).any(axis=1).to_numpy()
            if named.sum() == 1:
                return ~named, "data"
            if not named.any():
                return every, "wrong outlet"
        if len(links) == 1 and self.network.nodes["kind"].iloc[node] == "valve":
            return every, "nothing" if self.network.nodes["inflow_lps"].iloc[node] > 0 and not either_way else "data"
        return (every, "nothing") if either_way else self._inferred(node, links, far)

    def _inferred(self, node: int, links: Ints, far: Ints) -> tuple[Flags, Evidence]:
        """The inlets of a device whose outlet is not given: the side on which the sources lie.

        If both sides have sources, their levels decide, or else the direction in which the two pipes are drawn.
        """
        network, usable = self.network, self.passable.copy()
        usable[links] = False
        part = components(network, usable)
        fed = np.isin(part[far], part[self.feeding])
        borehole = np.isin(part[far], part[network.node("inflow_lps") > 0]) & ~fed
        changes_zone = np.isin(self.kinds, ["prv", "pump"])
        if fed.any() and not fed.all() and (changes_zone[node] or not borehole.any()):
            return fed, "zones" if borehole.any() else "data"
        if fed.all() and changes_zone[node]:
            # In a zone with several inlets, or with a tank, the other boosters and valves hide the way back.
            zone = components(network, self.passable & ~changes_zone[self.start] & ~changes_zone[self.end])
            fed = np.isin(zone[far], zone[self.feeding])
            if fed.any() and not fed.all():
                return fed, "zones"
        arriving = self.end[links] == node
        stated = network.links[["from_node", "to_node"]].iloc[links].notna().all(axis=None)
        if len(links) != 2 or not (stated or part[far[0]] != part[far[1]]):
            return arriving, "nothing"
        if not (stated and arriving.sum() == 1) and self.kinds[node] != "check_valve":
            head = np.where(self.feeding, network.node("head_m"), np.nan)
            levels = np.array([np.fmax.reduce(head[part == side]) for side in part[far]])
            # A pump lifts toward the higher sources, and a valve leads away from them.
            inlet = levels == (levels.min() if self.kinds[node] == "pump" else levels.max())
            if inlet.sum() == 1:
                return (inlet, "levels") if arriving.sum() != 1 or all(inlet == arriving) else (inlet, "nothing")
        return arriving, "drawing" if arriving.sum() == 1 else "nothing"
