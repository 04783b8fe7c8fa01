"""From a drawing to a network."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Floats, Ints
from geohydro.locale import tr
from geohydro.network.drawing import Drawing
from geohydro.network.ground import Ground
from geohydro.network.lines import Lines, between_cuts
from geohydro.network.model import NOT_DRAWN, Network, fresh_ids, name_pieces
from geohydro.network.snap import SAME_PLACE_M, join
from geohydro.spelling import Lookalikes


@dataclass(frozen=True)
class BuiltNetwork:
    network: Network
    """It has no levels yet."""
    snaps: pd.DataFrame
    """Each end or node that was moved to make a joint: `layer`, `feature`, `x`, `y` as drawn, `node`, `distance`."""
    problems: list[Problem]


def build_network(drawing: Drawing, tolerance: float) -> BuiltNetwork:
    """The network of a drawing, with all that could be joined; what could not is among the problems."""
    problems: list[Problem] = []
    points = shapely.get_coordinates(drawing.nodes["geometry"].to_numpy())
    end_nodes = _named_end_nodes(drawing, problems)
    lines, pipe = _parts(drawing, end_nodes, points, problems)
    vertices = Lines.of(lines)
    tips = np.stack([vertices.xy[vertices.first], vertices.xy[vertices.last]], axis=1)
    is_valve = (drawing.nodes["kind"] == "valve").to_numpy(bool)
    joints = join(lines, tips, _nodes_of_line_ends(tips, pipe, end_nodes, points), points, is_valve, tolerance)

    undrawn = joints.xy[len(points) :]
    junctions = pd.DataFrame({"id": fresh_ids(drawing.nodes["id"], "J", undrawn), "fid": NOT_DRAWN}, dtype=object)
    nodes = pd.concat([drawing.nodes.drop(columns="geometry"), junctions.astype({"fid": int})], ignore_index=True)
    nodes = nodes.assign(kind=nodes["kind"].fillna("junction"), x=joints.xy[:, 0], y=joints.xy[:, 1])

    line, low, high, before, after = between_cuts(len(lines), joints.cut_line, joints.cut_share)
    cut_node = np.append(joints.cut_node, 0)
    start = np.where(before < 0, joints.ends[line, 0], cut_node[before])
    end = np.where(after < 0, joints.ends[line, 1], cut_node[after])
    geometry = vertices.pieces(line, low, high, joints.xy[start], joints.xy[end])
    links = drawing.pipes.iloc[pipe[line]].reset_index(drop=True)
    links = links.assign(pipe=links["id"], start=start, end=end, geometry=geometry)
    links = name_pieces(_with_lengths(links, drawing.frame.lengths(geometry)))

    unknown = np.full(len(links), np.nan)
    network = Network(nodes, links, drawing.areas, Ground.straight(unknown, unknown), drawing.frame)
    snaps = pd.concat(
        [
            _snaps("nodes", drawing.nodes["id"].to_numpy(), points, np.arange(len(points)), network),
            _snaps("pipes", drawing.pipes["id"].to_numpy()[pipe].repeat(2), tips, joints.ends.ravel(), network),
        ],
        ignore_index=True,
    )
    return BuiltNetwork(network, snaps, problems + _degenerate(network))


def _pipe_problem(drawing: Drawing, row: int, message: str, remedy: str, field: str | None = None) -> Problem:
    pipe = drawing.pipes.iloc[row]
    xy = drawing.frame.to_map(shapely.get_coordinates(pipe["geometry"])[:1]).tolist() or [[None, None]]
    return Problem(message, remedy, None, "pipes", pipe["id"], int(pipe["fid"]), field, *xy[0])


def _named_end_nodes(drawing: Drawing, problems: list[Problem]) -> Ints:
    """For each pipe, the rows of its `from_node` and `to_node`, or -1."""
    rows = {name: row for row, name in enumerate(drawing.nodes["id"].tolist())}
    end_nodes, alike = np.full((len(drawing.pipes), 2), -1), Lookalikes(rows)
    for side, field in enumerate(("from_node", "to_node")):
        for row, name in drawing.pipes[field].dropna().items():
            end_nodes[row, side] = rows.get(name, -1)
            if name not in rows:
                message = tr("There is no node {name!r}.{hint}", name=name, hint=alike.hint(name))
                remedy = tr("Give the id of a drawn node, or empty the field.")
                problems.append(_pipe_problem(drawing, row, message, remedy, field))
    return end_nodes


def _parts(drawing: Drawing, end_nodes: Ints, points: Floats, problems: list[Problem]) -> tuple[np.ndarray, Ints]:
    """The single lines of all pipes, and the pipe of each. One with stated ends and no line runs straight."""
    shapes = drawing.pipes["geometry"].to_numpy(copy=True)
    several = shapely.get_num_geometries(shapes) > 1
    shapes[several] = shapely.line_merge(shapes[several])
    lineless, stated = ~(shapely.length(shapes) > 0), (end_nodes >= 0).all(axis=1)
    if np.any(lineless & stated):
        shapes[lineless & stated] = shapely.linestrings(points[end_nodes[lineless & stated]])
    for row in np.flatnonzero(lineless & ~stated).tolist():
        problems.append(_pipe_problem(drawing, row, tr("The pipe has no line."), tr("Draw it again, or delete it.")))
    lines, pipe = shapely.get_parts(shapes, return_index=True)
    real = (shapely.length(lines) > 0) | (lineless & stated)[pipe]
    return lines[real], pipe[real]


def _nodes_of_line_ends(tips: Floats, pipe: Ints, end_nodes: Ints, points: Floats) -> Ints:
    """For each end of each line, the node that its pipe states for it, or -1: lines are drawn in either direction."""
    stated = end_nodes[pipe]
    places = np.vstack([points, [np.nan, np.nan]])[stated]
    forward, backward = (np.nansum(np.linalg.norm(ends - places, axis=2), axis=1) for ends in (tips, tips[:, ::-1]))
    stated = np.where((backward < forward)[:, None], stated[:, ::-1], stated)
    for row in np.flatnonzero(
        (np.bincount(pipe, minlength=len(end_nodes)) > 1) & (end_nodes >= 0).any(axis=1)
    ).tolist():
        lines = np.flatnonzero(pipe == row)
        ends = np.full(2 * len(lines), -1)
        for node in end_nodes[row][end_nodes[row] >= 0]:
            distance = np.linalg.norm(tips[lines].reshape(-1, 2) - points[node], axis=1)
            ends[np.argmin(np.where(ends < 0, distance, np.inf))] = node
        stated[lines] = ends.reshape(-1, 2)
    return stated


def _with_lengths(links: pd.DataFrame, drawn: Floats) -> pd.DataFrame:
    """With lengths. A stated length is shared among the pieces of its pipe in proportion to their drawn lengths."""
    weight = pd.Series(np.maximum(drawn, 1e-12))
    share = weight / weight.groupby(links["fid"]).transform("sum")
    reached = share.groupby(links["fid"]).cumsum()
    length = np.where(links["length_m"].isna(), drawn, links["length_m"] * share)
    return links.assign(gh_length_m=length, along_start=reached - share, along_end=reached)


def _snaps(layer: str, features: np.ndarray, drawn_xy: Floats, node: Ints, network: Network) -> pd.DataFrame:
    xy = drawn_xy.reshape(-1, 2)
    distance = np.linalg.norm(xy - network.xy[node], axis=1)
    moved = distance > SAME_PLACE_M / 10
    ids = network.nodes["id"].to_numpy()[node[moved]]
    place = {"layer": layer, "feature": features[moved], "x": xy[moved, 0], "y": xy[moved, 1]}
    return pd.DataFrame({**place, "node": ids, "distance": distance[moved]})


def _degenerate(network: Network) -> list[Problem]:
    ring = network.start == network.end
    return [
        network.link_problem(row, tr("The pipe ends where it starts."), tr("Draw a node on it, or delete it."))
        if ring[row]
        else network.link_problem(
            row, tr("Two nodes stand at one place on it."), tr("Move one, or give `{field.length_m}`.")
        )
        for row in np.flatnonzero(ring | ~(network.link("gh_length_m") > 1e-6)).tolist()
    ]
