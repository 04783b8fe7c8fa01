"""A network as EPANET takes it: pumps and control valves are links, and some nodes have a fixed head."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.connection import components, is_open
from geohydro.network.model import Network
from geohydro.supply.devices import SETTING_FIELDS, device_kinds, directions, has_curve_or_power, is_closed

PIPES = ("pipe", "check_valve")
ONE_WAY = ("check_valve", "pump", "prv", "psv")
_LINK_DEFAULTS = {
    "kind": "pipe",
    "closed": False,
    "length": 0.0,
    "bore": np.nan,
    "roughness": np.nan,
    "zeta": 0.0,
    "setting": np.nan,
    "power": np.nan,
    "curve": None,
}
_WIDE_MM = 1000.0


@dataclass(frozen=True)
class Model:
    """The nodes and links of a network in their order, then those that its pumps and valves on nodes add.

    `nodes` has `id`, `axis`, `head` (NaN where it is not fixed), `static` (the head at rest) and `owner`, the node of
    the network at which it stands.

    `links` has `id`, `start`, `end`, `kind`, `closed`, `length` (m), `bore` (mm), `roughness` (mm, or C), `zeta`,
    `setting` (m, L/s, or a pump's speed; NaN for a valve that stands open), `power` (kW) and `curve`.

    `curves` has rows of flow (L/s) and head (m) by name.
    """

    nodes: pd.DataFrame
    links: pd.DataFrame
    curves: dict[str, Floats]

    @cached_property
    def start(self) -> Ints:
        return self.links["start"].to_numpy(np.int64)

    @cached_property
    def end(self) -> Ints:
        return self.links["end"].to_numpy(np.int64)

    @cached_property
    def fixed(self) -> Flags:
        return self.nodes["head"].notna().to_numpy()

    def is_tank(self, *states: str) -> Flags:
        """The nodes of fixed head whose `tank_state` is one of these. The nodes may lack that column."""
        return self.fixed & self.nodes.reindex(columns=["tank_state"])["tank_state"].isin(states).to_numpy()

    @property
    def of_constant_power(self) -> Flags:
        return self.is_kind("pump") & self.links["curve"].isna().to_numpy()

    def node(self, column: str) -> Floats:
        return self.nodes[column].to_numpy(float, copy=True)

    def link(self, column: str) -> Floats:
        return self.links[column].to_numpy(float, copy=True)

    def is_kind(self, *kinds: str) -> Flags:
        return self.links["kind"].isin(kinds).to_numpy(copy=True)

    def with_links(self, **columns: Any) -> "Model":
        return replace(self, links=self.links.assign(**columns))

    def padded(self, of_nodes: np.ndarray) -> np.ndarray:
        """Extend an array over the network's nodes to the model's, with 0 or false for the added nodes."""
        return np.pad(of_nodes, (0, len(self.nodes) - len(of_nodes)))

    def fed(self, usable: Flags, one_way: Flags | bool = False, roots: Flags | None = None) -> Flags:
        """The nodes that water reaches from the `roots` (the fixed heads), over the `usable` links."""
        count, back = len(self.nodes), usable & ~np.asarray(one_way)
        first = np.flatnonzero(self.fixed if roots is None else roots)
        tails = np.concatenate([self.start[usable], self.end[back], np.full(len(first), count)])
        heads = np.concatenate([self.end[usable], self.start[back], first])
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1)).tocsr()
        return np.isin(np.arange(count), breadth_first_order(graph, count, return_predecessors=False))

    def parts(self, usable: Flags) -> Ints:
        """For each node, a number that it shares with the nodes joined to it by `usable` links."""
        graph = coo_array((np.ones(usable.sum()), (self.start[usable], self.end[usable])), shape=(len(self.nodes),) * 2)
        return connected_components(graph, directed=False)[1]

    def filled(self, head: Floats) -> Floats:
        """Give a head to each part that has none: the highest that would reach it if its links were opened."""
        dry = np.isnan(head)
        if not dry.any():
            return head
        part, level = self.parts(dry[self.start] & dry[self.end]), np.full(len(head), np.nan)
        set_head = np.where(self.is_kind("prv"), self.node("axis")[self.end] + self.link("setting"), np.nan)
        np.fmax.at(level, part[self.end], np.minimum(head[self.start], np.nan_to_num(set_head, nan=np.inf)))
        np.fmax.at(level, part[self.start], head[self.end])
        return np.where(dry, level[part], head)

    def reachable(self, roots: Flags | None = None) -> Flags:
        """The nodes that water can reach without passing a closed link, or a pump or valve against its direction."""
        stands_open = self.is_kind("prv", "psv") & np.isnan(self.link("setting"))
        return self.fed(self.link("closed") == 0, self.is_kind(*ONE_WAY) & ~stands_open, roots)


def link_table(**columns: Any) -> pd.DataFrame:
    """A table of links for a model, with the default in each column that is not given."""
    return pd.DataFrame({**_LINK_DEFAULTS, **columns}).astype({"id": object, "kind": object, "curve": object})


def lift_curve(head_m: float) -> Floats:
    """The curve of a pump that adds the same head at any flow. EPANET needs it to fall: 1 cm in 1,000 L/s."""
    return np.array([[0.0, head_m], [1000.0, head_m - 0.01]])


def curves_of(lookup_table: pd.DataFrame) -> dict[str, Floats]:
    """The points of each curve in the lookup table, by name, as rows of flow and head in order of flow."""
    ordered = lookup_table.sort_values("flow_lps", kind="stable")
    return {str(name): rows[["flow_lps", "head_m"]].to_numpy(float) for name, rows in ordered.groupby("curve")}


def link_kinds(network: Network) -> pd.Series:
    """The kind of each link. A placeholder that the user has opened is a pipe like any other."""
    kinds = network.links["kind"].astype(object).fillna("pipe")
    return kinds.mask((kinds == "placeholder") & is_open(network), "pipe")


def is_pipe(network: Network) -> Flags:
    return link_kinds(network).isin(PIPES).to_numpy(copy=True)


def with_stated_directions(network: Network) -> Network:
    """Turn each link that names a `from_node` or a `to_node` so that it runs that way."""
    ids, pieces = network.nodes["id"].to_numpy(object), network.links["fid"]
    first = pd.Series(ids[network.start]).groupby(pieces).transform("first").to_numpy(object)
    last = pd.Series(ids[network.end]).groupby(pieces).transform("last").to_numpy(object)
    from_node, to_node = (network.links[name].to_numpy(object) for name in ("from_node", "to_node"))
    return network.turned((from_node == last) | (to_node == first))


def build_model(network: Network, curves: dict[str, Floats], bore: Floats, roughness: Floats) -> Model:
    """The EPANET model of a network.

    The links must run as `with_stated_directions` leaves them, and every source and pump must have a head or a curve.

    `roughness` is in mm, or is C.
    """
    kinds, given = link_kinds(network), network.links
    on_curve = network.is_kind("pump") & has_curve_or_power(network)
    head = np.where(on_curve, network.node("suction_m"), network.node("head_m"))
    head = np.where(is_closed(network) & np.isnan(head), network.node("gh_axis_m"), head)  # any level: none flows
    head = np.where(network.is_kind("source", "pump"), head, np.nan)
    static = np.where(on_curve | np.isnan(head), head, np.fmax(head, network.node("static_head_m")))
    nodes = pd.DataFrame({"id": network.nodes["id"], "axis": network.node("gh_axis_m"), "head": head, "static": static})
    nodes["tank_state"] = network.nodes["tank_state"].where(network.is_kind("source"))
    setting = np.select(
        [kinds == "pump", kinds == "fcv", kinds.isin(["prv", "psv", "pbv"])],
        [given["speed"].fillna(1.0), given["set_flow_lps"], given["set_pressure_m"]],
        np.nan,
    )
    links = link_table(
        id=given["id"],
        start=network.start,
        end=network.end,
        kind=kinds,
        closed=~is_open(network),
        length=np.where(kinds.isin(PIPES), network.link("gh_length_m"), 0.0),
        bore=np.where(np.isnan(bore) & ~kinds.isin(PIPES), _WIDE_MM, bore),
        roughness=roughness,
        zeta=given["loss_coefficient"].fillna(0.0) * np.abs(given["along_end"] - given["along_start"]),
        setting=setting,
        power=given["power_kw"],
        curve=given["curve"],
    )
    return _with_devices(Model(nodes.assign(owner=np.arange(len(nodes))), links, dict(curves)), network)


def _with_devices(model: Model, network: Network) -> Model:
    """Add a link for each valve and pump that is drawn as a node."""
    part, closed = components(network, is_open(network)), is_closed(network)
    shares_network = np.bincount(part, network.is_kind("source", "pump"))[part] > 1
    pumps = network.is_kind("pump") & (has_curve_or_power(network) | shares_network | closed)
    kinds, sides = device_kinds(network), directions(network)
    rows = np.flatnonzero(pumps | (kinds != "")).tolist()
    if not rows:
        return model
    devices, curves, bores = [], dict(model.curves), model.link("bore")
    for row, node in zip(rows, network.nodes.iloc[rows].to_dict("records"), strict=True):
        if closed[row]:
            device = {"kind": "tcv", "closed": True}
        elif node["kind"] == "valve":
            device = _valve(node, kinds[row], bores[np.append(sides[row].inlets, sides[row].outlets)].min())
        elif isinstance(node["curve"], str) or not np.isnan(node["water_power_kw"]):
            speed = np.nan_to_num(node["relative_speed"], nan=1.0)
            device = {"kind": "pump", "setting": speed, "curve": node["curve"], "power": node["water_power_kw"]}
        elif node["kind"] == "booster":
            device = {"kind": "pump", "setting": 1.0, "curve": f"{node['id']}:lift"}
            curves[f"{node['id']}:lift"] = lift_curve(node["head_m"])
        else:  # no water runs back through a pump that shares its network
            device = {"kind": "check_valve"}
        if device["kind"] == "check_valve":  # EPANET has it as a pipe
            device |= {"length": 0.01, "roughness": model.links["roughness"].max()}
        devices.append(device)
    inlets = [sides[row].inlets if row in sides else np.empty(0, int) for row in rows]
    return _with_devices_inserted(replace(model, curves=curves), rows, inlets, devices)


def _valve(node: dict[Any, Any], kind: str, narrowest_mm: float) -> dict[str, Any]:
    """The link of a valve on a node. Its bore matters only if it has a loss coefficient."""
    zeta = np.nan_to_num(node["valve_loss_coefficient"])
    bore = narrowest_mm if zeta else _WIDE_MM
    return {
        "kind": kind,
        "zeta": zeta,
        "bore": bore if np.isnan(node["valve_bore_mm"]) else node["valve_bore_mm"],
        "setting": node[SETTING_FIELDS[kind]] if kind in SETTING_FIELDS else np.nan,
        "curve": node["curve"] if kind == "gpv" else None,
    }


def boosted(model: Model, row: int, inflowing: Ints, head_m: float) -> Model:
    """Add a pump at a node, which raises the head of the water from the `inflowing` links by `head_m`."""
    name = f"{model.nodes['id'].iloc[row]}:lift"
    model = replace(model, curves=model.curves | {name: lift_curve(head_m)})
    return _with_devices_inserted(model, [row], [inflowing], [{"kind": "pump", "setting": 1.0, "curve": name}])


def _with_devices_inserted(
    model: Model, rows: list[int], inflowing: list[Ints], devices: list[dict[str, Any]]
) -> Model:
    """Insert a device upstream of each of the nodes in `rows`.

    The device starts at a new inlet node, which takes over the node's `inflowing` links and its fixed head.
    """
    names, inlets = model.nodes["id"].iloc[rows].tolist(), len(model.nodes) + np.arange(len(rows))
    nodes = model.nodes.iloc[rows].assign(id=[f"{name}:in" for name in names])
    nodes = pd.concat([model.nodes, nodes], ignore_index=True)
    nodes.loc[rows, ["head", "static"]] = np.nan
    start, end = model.start.copy(), model.end.copy()
    for row, inlet, links in zip(rows, inlets, inflowing, strict=True):
        start[links[start[links] == row]] = end[links[end[links] == row]] = inlet
    defaults = _LINK_DEFAULTS | {"bore": _WIDE_MM}
    columns = {name: [device.get(name, value) for device in devices] for name, value in defaults.items()}
    ids = [f"{name}:{kind}" for name, kind in zip(names, columns["kind"], strict=True)]
    added = link_table(id=ids, start=inlets, end=rows, **columns)
    return Model(nodes, pd.concat([model.links.assign(start=start, end=end), added], ignore_index=True), model.curves)
