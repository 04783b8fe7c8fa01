"""A network as lines from end to end: the main first, then its branches. Tables and long sections follow them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geohydro.fields import System
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.tree import Tree

Step = tuple[int, bool]
"""A segment, and whether it is passed as it runs."""
_LEAST_COSINE = 0.7
"""In a looped network, a line goes on past a fork only if it turns by less than 45°."""


@dataclass(frozen=True)
class Route:
    name: str
    segments: Ints
    """Rows of `gh_segments`."""
    forward: Flags
    nodes: list[str]
    gravity: bool

    @property
    def ends(self) -> str:
        return f"{self.nodes[0]} – {self.nodes[-1]}"


def flows_by_gravity(segments: pd.DataFrame) -> Flags:
    """The segments of a sewer network that are neither closed nor pumped."""
    return (segments["gh_kind"].notna() & segments["gh_kind"].ne("rising_main")).to_numpy(bool)


def _apart_at_splits(segments: pd.DataFrame, start: Ints, ids: np.ndarray, gravity: Flags) -> tuple[Ints, np.ndarray]:
    """With each lesser outlet of a node starting at a copy of it, so that a line follows the greatest flow."""
    greatest_first = np.argsort(-np.nan_to_num(segments["gh_flow_lps"].to_numpy(float)), kind="stable")
    lesser = greatest_first[pd.Series(start[greatest_first]).duplicated().to_numpy()]
    lesser, apart = lesser[gravity[lesser]], start.copy()
    apart[lesser] = len(ids) + np.arange(len(lesser))
    return apart, np.concatenate([ids, ids[start[lesser]]])


def routes(segments: pd.DataFrame, nodes: pd.DataFrame, system: System) -> list[Route]:
    """Lines that hold each segment once. Pressure pipes run from the source, and sewers toward the outfall."""
    codes, ids = pd.factorize(np.concatenate([segments["from_node"].to_numpy(object), segments["to_node"]]))
    start, end = codes.reshape(2, -1)
    gravity = flows_by_gravity(segments) if system == "sewer" else np.zeros(len(start), bool)
    start, ids = _apart_at_splits(segments, start, ids, gravity)
    kinds = nodes["kind"].reindex(ids).to_numpy()
    sources = np.flatnonzero(np.isin(kinds, ["source", "pump", "pump_station"]))
    outlets = np.setdiff1d(end[gravity], start[gravity])
    outlets = outlets[np.argsort(kinds[outlets] != "outfall", kind="stable")]

    found: list[tuple[list[Step], bool]] = []
    for by_gravity, roots in ((True, outlets), (False, sources)):
        usable = gravity == by_gravity
        leaving = defaultdict(list)
        for row in np.flatnonzero(usable).tolist():
            leaving[end[row] if by_gravity else start[row]].append((row, not by_gravity))
            if system == "supply":
                leaving[end[row]].append((row, False))
        if system == "supply":
            choose = _straightest(segments)
        else:
            choose = _greatest(segments, Tree.grow(len(ids), start, end, roots, usable))
        for walk in _walks(leaving, [*roots.tolist(), *leaving], start, end, choose):
            found.append(([(row, True) for row, _ in walk[::-1]] if by_gravity else walk, by_gravity))

    made = []
    for number, (walk, by_gravity) in enumerate(found, 1):
        rows, forward = (np.array(part) for part in zip(*walk, strict=True))
        passed = [start[rows[0]] if forward[0] else end[rows[0]], *np.where(forward, end[rows], start[rows])]
        made.append(Route(f"L{number}", rows, forward, ids[passed].tolist(), by_gravity))
    return made


Choice = Callable[[Step | None, list[Step], bool], Step | None]
"""Given the last step, the unused ones ahead and whether the node is a fork: the next, or None to end the line."""


def _walks(
    leaving: dict[int, list[Step]], seeds: list[int], start: Ints, end: Ints, choose: Choice
) -> Iterator[list[Step]]:
    used: set[int] = set()
    waiting = seeds[::-1]
    while waiting:
        passed, walk = {(node := waiting[-1]): None}, list[Step]()
        while ahead := [step for step in leaving.get(node, ()) if step[0] not in used]:
            if (step := choose(walk[-1] if walk else None, ahead, len(leaving[node]) > 2)) is None:
                break
            walk.append(step)
            used.add(step[0])
            node = int(end[step[0]] if step[1] else start[step[0]])
            if node in passed:
                break
            passed[node] = None
        if walk:
            yield walk
            waiting += reversed(passed)
        else:
            waiting.pop()


def _greatest(segments: pd.DataFrame, tree: Tree) -> Choice:
    """Along the greatest flow; between equals, along the longest pipework."""
    flow, beyond = np.nan_to_num(segments["gh_flow_lps"].to_numpy()), np.zeros(len(segments))
    beyond[tree.link[tree.children]] = tree.from_leaves(tree.on_nodes(segments["gh_length_m"]))[tree.children]
    return lambda last, ahead, fork: max(ahead, key=lambda step: (round(flow[step[0]], 6), beyond[step[0]]))


def _straightest(segments: pd.DataFrame) -> Choice:
    """Along the street: first the greatest flow, then straight on."""
    lines, flow = segments["geometry"].to_numpy(), np.nan_to_num(segments["gh_flow_lps"].to_numpy())

    def way(tip: int, next_to_it: int) -> Floats:
        along = shapely.get_coordinates(shapely.get_point(lines, next_to_it))
        along = along - shapely.get_coordinates(shapely.get_point(lines, tip))
        return along / np.maximum(np.hypot(*along.T), 1e-9)[:, None]

    inward = {True: way(0, 1), False: way(-1, -2)}

    def choose(last: Step | None, ahead: list[Step], fork: bool) -> Step | None:
        if last is None:
            return max(ahead, key=lambda step: flow[step[0]])
        cosines = [-inward[not last[1]][last[0]] @ inward[forward][row] for row, forward in ahead]
        return ahead[int(np.argmax(cosines))] if max(cosines) > _LEAST_COSINE or not fork else None

    return choose
