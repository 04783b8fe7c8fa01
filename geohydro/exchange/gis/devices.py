"""Valves and pumps that are drawn as points: where each stands in the network, and which way it acts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.exchange.gis import names
from geohydro.exchange.gis.roles import LayerInRole, in_order
from geohydro.exchange.gis.value_mapping import kinds_of, mapped_values
from geohydro.fields.supply import VALVE_KINDS
from geohydro.locale import tr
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
                notes.append(
                    tr(
                        "Each point of {layer} names two nodes, and is taken as a line between them.",
                        layer=one.layer.name,
                    )
                )
                one = LayerInRole(replace(one.layer, shapes=None), "pipes", one.kind)
        result.append(one)
    return in_order(result)


def _are_between_pipes(points: Any, taken: Sequence[LayerInRole], frame: Frame) -> bool:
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

    Returns the layers, and the values of a column of types that turn out to mean a booster. Only the layers in
    `unnamed`, whose kind the user did not give, may change their kind.
    """
    columns = {one: find_columns(one.headings, settings).get("kind") for one in taken if one.role == "nodes"}
    kinds = {one: kinds_of(one, column, settings) for one, column in columns.items() if column}
    if not any(one.kind == "source" for one in columns) and not any(own.eq("source").any() for own in kinds.values()):
        return list(taken), {}
    mapped, result, words = mapped_values(settings, "kind"), [], {}
    for one in taken:
        if one in kinds and columns[one] != "kind":
            cells = one.layer.cells[columns[one]]
            for word in cells[kinds[one] == "pump"].unique():
                if value_key(word) not in mapped and _are_between_pipes(one.layer.shapes[cells == word], taken, frame):
                    words[as_text(word)] = "booster"
        is_pumps = one.role == "nodes" and one.kind == "pump" and one.layer.name in unnamed
        if is_pumps and _are_between_pipes(one.layer.shapes, taken, frame):
            notes.append(
                tr(
                    "The pumps of {layer} each stand between two pipes, and are taken as boosters.",
                    layer=one.layer.name,
                )
            )
            one = replace(one, kind="booster")
        result.append(one)
    if words:
        notes.append(
            tr(
                "The nodes of type {types} each stand between two pipes, and are taken as boosters.",
                types=listed(words),
            )
        )
    return result, words


def set_outlet_pipes(nodes: pd.DataFrame, pipes: pd.DataFrame, is_directed: bool, notes: list[str]) -> None:
    """Give `outlet_pipe` to each one-way device that has none, where its layer or the pipes tell it.

    A device may name the node that it feeds. In pipes that are `is_directed`, as QWater's are, it feeds the one that
    starts at it.
    """
    is_one_way = (nodes["kind"] == "booster") | nodes["valve_kind"].isin(_ONE_WAY) | nodes["set_pressure_m"].notna()
    undirected = nodes.index[is_one_way & nodes["outlet_pipe"].isna()]
    if not len(undirected):
        return
    starting, ending = (_by_node(pipes, end) for end in ("from_node", "to_node"))
    by_pipes = []
    for row in undirected:
        name, outlet = nodes.at[row, "id"], nodes.at[row, "outlet_node"]
        fed = [*starting.get(outlet, ()), *ending.get(outlet, ())]
        if not fed and is_directed and name in ending:
            fed = starting.get(name, [])
            by_pipes += [name] * (len(fed) == 1)
        if len(fed) == 1:
            nodes.at[row, "outlet_pipe"] = fed[0]
    if by_pipes:
        notes.append(
            tr(
                "Each of {devices} acts toward the pipe that starts at it (see {field.outlet_pipe}).",
                devices=listed(by_pipes),
            )
        )


def _by_node(pipes: pd.DataFrame, end: str) -> Mapping[Any, list[str]]:
    return pipes.dropna(subset=["id", end]).groupby(end)["id"].agg(list).to_dict()
