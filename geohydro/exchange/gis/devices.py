"""Valves and pumps that are drawn as points: where each stands in the network, and which way it acts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.exchange.gis import names
from geohydro.exchange.gis.roles import LayerInRole, in_order
from geohydro.exchange.gis.value_mapping import kinds_of
from geohydro.fields.supply import VALVE_KINDS
from geohydro.network.connection import listed
from geohydro.network.frame import Frame
from geohydro.network.snap import SAME_PLACE_M
from geohydro.project.mapping import find_columns
from geohydro.project.tabular.values import as_text, value_key
from geohydro.settings import Settings

_ON_PIPE_M = 0.5
_DEVICES = ("pump", "booster", "valve", *VALVE_KINDS)
_ONE_WAY = ("prv", "psv", "pbv", "fcv", "check_valve")


def with_links(taken: Sequence[LayerInRole], settings: Settings, frame: Frame, notes: list[str]) -> list[LayerInRole]:
    """A model's valves and pumps are links, which some programs show as points that name the two nodes.

    Where those nodes stand apart, such a layer is a table of lines between them.
    """
    points: dict[str, Any] = {}
    for one in taken:
        if one.role == "nodes" and (column := find_columns(one.headings, settings).get("id")):
            shapes = frame.shapes_to_metres(one.layer.shapes)
            points = dict(zip(one.layer.cells[column].map(value_key), shapes, strict=True)) | points
    result = []
    for one in taken:
        named = (names.field_named(column, "pipes", "supply") for column in one.layer.columns)
        columns = {found[0]: column for found, column in zip(named, one.layer.columns, strict=True) if found}
        is_device = settings.system == "supply" and one.role == "nodes" and one.kind in _DEVICES
        if is_device and {"from_node", "to_node"} <= columns.keys():
            ends = [[points.get(value_key(x)) for x in one.layer.cells[columns[n]]] for n in ("from_node", "to_node")]
            apart = shapely.distance(*ends)
            if np.isfinite(apart).all() and (apart > SAME_PLACE_M).any():
                notes.append(f"Each point of {one.layer.name} names two nodes, and is taken as a line between them.")
                one = LayerInRole(replace(one.layer, shapes=None), "pipes", one.kind)
        result.append(one)
    return in_order(result)


def _in_line(points: Any, taken: Sequence[LayerInRole], frame: Frame) -> bool:
    """Whether pipes lead away on two sides from each of some points."""
    drawn = [x.layer.shapes for x in taken if x.role == "pipes" and x.layer.shapes is not None]
    if not drawn or not len(points):
        return False
    lines, points = frame.shapes_to_metres(np.concatenate(drawn)), frame.shapes_to_metres(points)
    point, line = shapely.STRtree(lines).query(points, predicate="dwithin", distance=_ON_PIPE_M)
    sides = 1 + (shapely.distance(points[point], shapely.boundary(lines[line])) > _ON_PIPE_M)
    return bool(np.bincount(point, sides, len(points)).min() >= 2)


def with_boosters(
    taken: Sequence[LayerInRole], unnamed: Sequence[str], settings: Settings, frame: Frame, notes: list[str]
) -> tuple[list[LayerInRole], dict[str, str]]:
    """Pumps that stand between two pipes of a network with a source of its own do not feed it: they boost.

    Gives the layers, of which those `unnamed` may change their kind, and the words for pumps that mean a booster.
    """
    columns = {one: find_columns(one.headings, settings).get("kind") for one in taken if one.role == "nodes"}
    kinds = {one: kinds_of(one, column, settings) for one, column in columns.items() if column}
    if not any(one.kind == "source" for one in columns) and not any(own.eq("source").any() for own in kinds.values()):
        return list(taken), {}
    said, result, words = set(map(value_key, settings.values.get("kind", {}))), [], {}
    for one in taken:
        if one in kinds and columns[one] != "kind":
            cells = one.layer.cells[columns[one]]
            for word in cells[kinds[one] == "pump"].unique():
                if value_key(word) not in said and _in_line(one.layer.shapes[cells == word], taken, frame):
                    words[as_text(word)] = "booster"
        is_pumps = one.role == "nodes" and one.kind == "pump" and one.layer.name in unnamed
        if is_pumps and _in_line(one.layer.shapes, taken, frame):
            notes.append(f"The pumps of {one.layer.name} each stand between two pipes, and are taken as boosters.")
            one = replace(one, kind="booster")
        result.append(one)
    if words:
        notes.append(f"The nodes of type {listed(words)} each stand between two pipes, and are taken as boosters.")
    return result, words


def direct(nodes: pd.DataFrame, pipes: pd.DataFrame, is_directed: bool, notes: list[str]) -> None:
    """Give `outlet_pipe` to each one-way device that has none, where its layer or the pipes tell it.

    A device may name the node that it feeds. In pipes that are `is_directed`, as QWater's are, it feeds the one that
    starts at it.
    """
    acts = (nodes["kind"] == "booster") | nodes["valve_kind"].isin(_ONE_WAY) | nodes["set_pressure_m"].notna()
    open_rows = nodes.index[acts & nodes["outlet_pipe"].isna()]
    if not len(open_rows):
        return
    starting, ending = (_by_node(pipes, end) for end in ("from_node", "to_node"))
    by_pipes = []
    for row in open_rows:
        name, outlet = nodes.at[row, "id"], nodes.at[row, "outlet_node"]
        fed = [*starting.get(outlet, ()), *ending.get(outlet, ())]
        if not fed and is_directed and name in ending:
            fed = starting.get(name, [])
            by_pipes += [name] * (len(fed) == 1)
        if len(fed) == 1:
            nodes.at[row, "outlet_pipe"] = fed[0]
    if by_pipes:
        notes.append(f"Each of {listed(by_pipes)} acts toward the pipe that starts at it (see outlet_pipe).")


def _by_node(pipes: pd.DataFrame, end: str) -> Mapping[Any, list[str]]:
    return pipes.dropna(subset=["id", end]).groupby(end)["id"].agg(list).to_dict()
