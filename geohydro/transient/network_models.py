"""From the segments of a design to the models of its networks, one for each connected part."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geohydro.hydraulics import Floats, Ints
from geohydro.hydraulics.friction import gradient
from geohydro.locale import Text
from geohydro.network.lines import between_cuts
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.model import Model, new_gates, new_nodes, new_pipes

PIPE_KINDS = ("pipe", "check_valve", "rising_main")
NO_FLOW_LPS = 1e-4
_AT_NODE_M = 0.5
"""An air valve this near to a node stands on it."""
DISCHARGE = 0.6
"""The discharge coefficient of an air valve's orifices."""
_SLOW_MS, _BRISK_MS = 0.05, 1.5
_SHUT_STEP_M = 0.01
"""A valve that passes no water and has a larger step of head across it is shut."""


class Pump(NamedTuple):
    """A `regulated` pump keeps its head while it is driven, whatever the flow. `node` is where it delivers."""

    name: str
    gate: int
    node: int
    regulated: bool


class Tank(NamedTuple):
    """A delivery tank. With a `top_inlet` the pipe discharges above the water, and `level` is that of its mouth."""

    node: int
    level: float
    top_inlet: bool


class Remark(NamedTuple):
    """Something that the model assumes or leaves out, at a node, or else on a segment."""

    what: Text
    node: str | None = None
    segment: int | None = None
    left_out: bool = False


@dataclass(frozen=True)
class NetworkModel:
    """A model and where its parts are in the design. A pipe whose `segment` is -1 only keeps two devices apart."""

    model: Model
    ids: tuple[str | None, ...]
    """The id of each node. The inlet and the outlet of a device share one."""
    segment: Ints
    """The row in `gh_segments` of each pipe."""
    offset: Floats
    """Where along its segment each pipe starts, m."""
    flows: Floats
    """The design flow of each pipe."""
    pumps: tuple[Pump, ...] = ()
    valves: dict[str, int] = field(default_factory=dict)
    """The gate of each valve that is drawn as a line."""
    tanks: tuple[Tank, ...] = ()
    remarks: tuple[Remark, ...] = ()

    @cached_property
    def rows(self) -> dict[str, int]:
        """The node of each id: at a device, its outlet; at a shut valve, one of its sides."""
        return {id: row for row, id in enumerate(self.ids) if id is not None}

    def leaving(self, node: int) -> Ints:
        return np.flatnonzero(self.model.pipes["start"] == node)

    def with_remarks(self, *remarks: Remark) -> "NetworkModel":
        return replace(self, remarks=(*self.remarks, *remarks))

    def with_stub(self, node: int, like: int) -> "NetworkModel":
        """With a new node, the last, joined to `node` by a pipe of no length, as wide as those there or at `like`."""
        model, pipes = self.model, self.model.pipes
        near = np.isin(pipes["start"], (node, like)) | np.isin(pipes["end"], (node, like))
        widest = pipes[np.argmax(pipes["area"] * np.where(near, 1, 1e-9))]
        level, count = model.nodes["level"][node], len(pipes)
        stub = new_pipes(1, start=node, end=len(model.nodes), length=1e-3, area=widest["area"], speed=widest["speed"])
        model = Model(
            np.append(pipes, stub),
            np.append(model.nodes, new_nodes(1, level=level)),
            model.gates,
            np.append(model.places, [2 * count, 2 * count + 1]),
            np.append(model.levels, [level, level]),
        )
        segment, offset, flows = np.append(self.segment, -1), np.append(self.offset, 0), np.append(self.flows, np.inf)
        return replace(self, model=model, ids=(*self.ids, None), segment=segment, offset=offset, flows=flows)

    def port(self, node: int, like: int) -> tuple["NetworkModel", int]:
        """A node for one side of a new gate: `node` itself if it has a pipe and no gate, else the end of a stub."""
        model = self.model
        has_pipe = (model.pipes["start"] == node).any() or (model.pipes["end"] == node).any()
        has_gate = (model.gates["up"] == node).any() or (model.gates["down"] == node).any()
        if model.held[node] or (has_pipe and not has_gate):
            return self, node
        return self.with_stub(node, like), len(model.nodes)

    def joined(self, up: int, down: int, **gate: float) -> "NetworkModel":
        """With a gate, the last, from one node to another."""
        network, inlet = self.port(up, down)
        network, outlet = network.port(down, up)
        gates = np.append(network.model.gates, new_gates(1, up=inlet, down=outlet, **gate))
        return replace(network, model=replace(network.model, gates=gates))

    def split(self, node: int, beyond: Ints, id: str | None, **gate: float) -> "NetworkModel":
        """With a gate, the last, from `node` to a new node `id`, which takes over the pipes `beyond`."""
        model, new = self.model, len(self.model.nodes)
        nodes = np.append(model.nodes, new_nodes(1, level=model.nodes["level"][node]))
        ends = {side: np.where(model.pipes[side] == node, new, model.pipes[side])[beyond] for side in ("start", "end")}
        model = replace(model.with_pipes(beyond, **ends), nodes=nodes)
        return replace(self, model=model, ids=(*self.ids, id)).joined(node, new, **gate)


def parts(design: DesignedNetwork) -> list[pd.DataFrame]:
    """The segments under pressure, by network, with the rows `start` and `end` of its nodes and their `share` in it."""
    links = design.segments
    links = links[links["status"] != "closed"].assign(share=1.0, start_side=0, end_side=0)
    if design.settings.system == "sewer":
        stations = design.table("gh_stations", "station", "high_point_at_m").set_index("station")
        mains = links[links["gh_kind"] == "rising_main"].groupby("gh_station", sort=False)
        return [_numbered(_main(rows, station, stations["high_point_at_m"][station])) for station, rows in mains]

    idle = ~links["gh_kind"].isin(PIPE_KINDS) & ~(links["gh_flow_lps"] > NO_FLOW_LPS)
    links = links[~(idle & (links["gh_kind"] != "prv") & (_step(links) > _SHUT_STEP_M))]
    links = _numbered(_parted_at_shut_valves(links, design))
    size = links[["start", "end"]].to_numpy().max(initial=0) + 1
    graph = coo_array((np.ones(len(links)), (links["start"], links["end"])), shape=(size, size))
    part = connected_components(graph, directed=False)[1]
    groups = (rows for _, rows in links.groupby(part[links["start"]]))
    return [_numbered(rows) for rows in groups if rows["gh_kind"].isin(PIPE_KINDS).any()]


def _step(links: pd.DataFrame) -> pd.Series:
    """The difference of head across each link: one without flow that has any is shut. An idle pump always is."""
    step = (links["gh_head_up_m"] - links["gh_head_down_m"]).abs()
    return step.mask(step.isna() | (links["gh_kind"] == "pump"), np.inf)


def _parted_at_shut_valves(links: pd.DataFrame, design: DesignedNetwork) -> pd.DataFrame:
    """With a `start_side` or `end_side` of 1 where a shut valve or booster cuts a link off from its node.

    The links on the node's own side have its head. A check valve or a pressure-reducing valve may open, so it stays.
    """
    nodes = design.nodes[design.nodes["kind"].isin(("valve", "booster"))]
    closed = nodes["device_status"] == "closed"
    for node in nodes[closed | nodes["valve_kind"].isin(("psv", "pbv", "fcv", "gpv"))].itertuples():
        starts = links["from_node"] == node.id
        at = links[starts | (links["to_node"] == node.id)]
        head = at["gh_head_up_m"].where(starts, at["gh_head_down_m"])
        apart, flowing = ~((head - node.gh_head_m).abs() <= _SHUT_STEP_M), at["gh_flow_lps"] > NO_FLOW_LPS
        if closed[node.id] and not apart.any():  # the heads do not tell the sides apart
            apart = ~flowing if flowing.any() else pd.Series(np.arange(len(at)) > 0, at.index)
        if closed[node.id] or not flowing[apart].any():
            cut = links.index.isin(at.index[apart])
            links = links.assign(
                start_side=links["start_side"].mask(cut & starts, 1), end_side=links["end_side"].mask(cut & ~starts, 1)
            )
    return links


def _numbered(links: pd.DataFrame) -> pd.DataFrame:
    ids = pd.factorize(links[["from_node", "to_node"]].to_numpy(object).ravel())[0]
    rows = pd.factorize(2 * ids + links[["start_side", "end_side"]].to_numpy(np.int64).ravel())[0]
    return links.assign(start=rows[0::2], end=rows[1::2])


def _main(links: pd.DataFrame, station: str, high_point: float) -> pd.DataFrame:
    """A rising main in order, as far as the high point beyond which it runs part full."""
    after, order = dict(zip(links["from_node"], links.index, strict=True)), []
    while station in after:
        order.append(after.pop(station))
        station = links["to_node"][order[-1]]
    links = links.loc[order]
    if np.isnan(high_point):
        return links
    length = links["gh_length_m"]
    share = (max(high_point, _AT_NODE_M) - length.cumsum() + length) / length
    return links.assign(share=share.mask(share > 1 - 1e-6, 1.0))[share > 1e-6]


def pipe_model(links: pd.DataFrame, design: DesignedNetwork) -> NetworkModel:
    """The pipes of a part along their profile, cut at their air valves, with no other device and no draw yet."""
    first = np.unique(links[["start", "end"]].to_numpy().ravel(), return_index=True)[1]
    ends = links[["from_node", "to_node"]].to_numpy(object).ravel()[first].tolist()
    links = links[links["gh_kind"].isin(PIPE_KINDS)]
    length = (links["gh_length_m"] * links["share"]).to_numpy()
    air = _air_valves(links, design)
    inner = air[air["node"] < 0].drop_duplicates(["link", "chainage_m"])
    link = inner["link"].to_numpy()
    old, low, high, before, after = between_cuts(len(links), link, inner["chainage_m"].to_numpy() / length[link])

    linear, square = _losses(links, design)
    speed = links["wave_speed_ms"].fillna(design.settings.transient.wave_speed_ms or links["gh_wave_speed_ms"])
    lengths = length[old] * (high - low)
    pipes = new_pipes(
        len(old),
        start=np.where(before < 0, links["start"].to_numpy()[old], len(ends) + before),
        end=np.where(after < 0, links["end"].to_numpy()[old], len(ends) + after),
        length=lengths,
        area=np.pi / 4 * (links["gh_inner_mm"].to_numpy()[old] / 1000) ** 2,
        speed=speed.to_numpy(float)[old],
        linear=linear[old] * lengths,
        square=square[old] * lengths,
    )
    offset = length[old] * low
    places, levels = _profile(links, design, old, offset, lengths)

    level = np.full(len(ends) + len(inner), np.nan)
    for side, share in (("start", 0), ("end", 1)):
        np.fmax.at(level, pipes[side], np.interp(2 * np.arange(len(old)) + share, places, levels))
    drawn = design.nodes["gh_axis_m"].reindex(ends).to_numpy()
    level[: len(ends)] = np.where(np.isnan(level[: len(ends)]), drawn, level[: len(ends)])
    nodes = new_nodes(len(level), level=level)
    air = pd.concat([air[air["node"] >= 0], inner.assign(node=len(ends) + np.arange(len(inner)))])
    for name in ("air_inlet", "air_outlet"):
        nodes[name] = np.bincount(air["node"], air[name], len(nodes))

    model = Model(pipes, nodes, new_gates(0), places, levels)
    flows = np.nan_to_num(links["gh_flow_lps"].to_numpy()[old]) / 1000
    return NetworkModel(model, (*ends, *[None] * len(inner)), links.index.to_numpy()[old], offset, flows)


def _air_valves(links: pd.DataFrame, design: DesignedNetwork) -> pd.DataFrame:
    """With the `link` that each is on, the `node` on which it stands or -1, and the areas of its orifices."""
    settings = design.settings.transient
    rows = design.table("gh_fittings", "kind", "segment", "chainage_m", "dn_mm", "orifice_mm")
    rows = rows[(rows["kind"] == "air_valve") & rows["segment"].isin(links["id"]) & settings.air_valves]
    link = pd.Index(links["id"]).get_indexer(rows["segment"])
    on, along = links.iloc[link], rows["chainage_m"].to_numpy(float)
    left = (on["gh_length_m"] * on["share"]).to_numpy() - along
    node = np.select([along < np.minimum(_AT_NODE_M, left), left < _AT_NODE_M], [on["start"], on["end"]], -1)
    inlet = rows["dn_mm"].to_numpy(float)
    outlet = np.fmax(inlet * settings.air_outflow_fraction, rows["orifice_mm"].to_numpy(float))
    areas = {
        name: DISCHARGE * np.pi / 4 * (mm / 1000) ** 2 for name, mm in (("air_inlet", inlet), ("air_outlet", outlet))
    }
    return rows.assign(link=link, node=node.astype(np.int64), **areas)[(left > -_AT_NODE_M) & (inlet > 0)]


def _losses(links: pd.DataFrame, design: DesignedNetwork) -> tuple[Floats, Floats]:
    """`J = linear Q + square Q²`: the design's own loss at its flow, and at another as the friction factor changes."""
    law, bore = design.settings.hydraulics, links["gh_inner_mm"].to_numpy() / 1000
    area, roughness = np.pi / 4 * bore**2, links["gh_roughness_mm"].fillna(0.1).to_numpy() / 1000
    flow = np.nan_to_num(links["gh_flow_lps"].to_numpy()) / 1000
    own = np.maximum(flow, _SLOW_MS * area)
    other = np.where(own < _BRISK_MS / 2 * area, _BRISK_MS * area, own / 2)
    at_own, at_other = (gradient(q, bore, roughness, law.viscosity_m2s) / q for q in (own, other))
    square = np.minimum((at_other - at_own) / (other - own), at_own / own)
    scale = (links["gh_headloss_m"] / links["gh_length_m"]).to_numpy() / (at_own * own)
    scale = np.where((flow == own) & (scale > 0), scale, 1 + law.local_loss_fraction)
    return scale * (at_own - square * own), scale * square


def _profile(
    links: pd.DataFrame, design: DesignedNetwork, old: Ints, offset: Floats, lengths: Floats
) -> tuple[Floats, Floats]:
    """The places and levels of the axis along the pipes that are cut from the links `old`."""
    profile = design.table("gh_profile", "segment", "chainage_m", "axis_m").dropna()
    profile = profile[profile["segment"].isin(links["id"])]
    link, whole = pd.Index(links["id"]).get_indexer(profile["segment"]), links["gh_length_m"].to_numpy()
    straight = np.setdiff1d(np.arange(len(links)), link)
    axis = [design.nodes["gh_axis_m"].reindex(links[end].iloc[straight]) for end in ("from_node", "to_node")]
    along = np.r_[
        2 * link + (profile["chainage_m"].to_numpy(float) / whole[link]).clip(0, 1), 2 * straight, 2 * straight + 1
    ]
    along, first = np.unique(along, return_index=True)
    levels = np.r_[profile["axis_m"].to_numpy(float), *axis][first]

    low, high = (2 * old + metres / whole[old] for metres in (offset, offset + lengths))
    pipe = np.maximum(np.searchsorted(low, along, "right") - 1, 0)
    share = (along - low[pipe]) / (high - low)[pipe]
    inside = (share > 1e-6) & (share < 1 - 1e-6)
    places = np.r_[(2 * pipe + share)[inside], np.arange(2 * len(old))]
    levels = np.r_[levels[inside], np.interp(np.column_stack([low, high]).ravel(), along, levels)]
    order = np.argsort(places)
    return places[order], levels[order]
