"""The levels along each line of a network, and the stations at which a long section states them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.report.context import ReportContext
from geohydro.report.routes import Route
from geohydro.report.sizes import short_sizes

DEVICES = ("valve", "relief", "hydrant", "fire_hydrant", "air_valve", "washout")
_PLANT = ("source", "pump", "booster", "pump_station", "outfall")
_LEVELS = ("ground_m", "axis_m", "invert_m", "head_m", "max_head_m")
_SAME_PLACE_M = 0.005
_MARKED_BREAK_M = 0.03


@dataclass(frozen=True)
class Profile:
    """A line from its start. `chainage` repeats where two segments meet, so that a level can step there."""

    route: Route
    chainage: Floats
    levels: dict[str, Floats]
    """By the names of `gh_profile`, with `static_m`, and `pipe_m`: the axis, or the invert of a sewer."""
    joints: Floats
    """The chainage of each node."""
    segments: list[dict]
    devices: list[tuple[float, str]]

    def at(self, level: str, places: Floats, *, leaving: bool) -> Floats:
        """A level just after each place, or just before it."""
        shifted = np.clip(places + (1e-6 if leaving else -1e-6), 1e-7, self.chainage[-1] - 1e-7)
        return np.interp(shifted, self.chainage, self.levels[level])

    def between(self, level: str, start: float, end: float) -> tuple[Floats, Floats]:
        """The chainages and levels of a stretch."""
        inside = (self.chainage > start + 1e-6) & (self.chainage < end - 1e-6)
        first, last = self.at(level, np.array([start]), leaving=True), self.at(level, np.array([end]), leaving=False)
        return np.r_[start, self.chainage[inside], end], np.r_[first, self.levels[level][inside], last]

    def landmarks(self, start: float, end: float) -> tuple[Floats, list[str]]:
        """The ends of a stretch, its nodes and its devices, with the names of the nodes."""
        named = [
            (at, name) for at, name in zip(self.joints.tolist(), self.route.nodes, strict=True) if start <= at <= end
        ]
        for at in (start, end, *(at for at, _ in self.devices if start < at < end)):
            if all(abs(at - known) > _SAME_PLACE_M for known, _ in named):
                named.append((at, ""))
        named.sort(key=lambda landmark: landmark[0])
        return np.array([at for at, _ in named]), [name for _, name in named]

    def breaks(self, start: float, end: float, low: float, high: float, gap: float) -> list[float]:
        """Between two stations, the most marked breaks of grade that lie from `low` to `high`, `gap` apart."""
        found, waiting = [], [(start, end, low, high)]
        while waiting:
            start, end, low, high = waiting.pop()
            inside = slice(*np.searchsorted(self.chainage, [max(low, start + 1e-3), min(high, end - 1e-3)]))
            if inside.start >= inside.stop:
                continue
            at, ends = self.chainage[inside], self.between("pipe_m", start, end)[1][[0, -1]]
            off = np.abs(self.levels["pipe_m"][inside] - np.interp(at, [start, end], ends))
            if off.max() > _MARKED_BREAK_M:
                found.append(chosen := float(at[off.argmax()]))
                waiting += [(start, chosen, low, chosen - gap), (chosen, end, chosen + gap, high)]
        return found


def profiles(report: ReportContext) -> Iterator[Profile]:
    """Of each line, or of each stretch of one, that has a profile."""
    table, fittings = report["gh_profile"], report["gh_fittings"]
    points, columns = (
        table.groupby("segment").indices,
        {name: table[name].to_numpy(float) for name in ("chainage_m", *_LEVELS)},
    )
    devices: dict[str, list[tuple[float, str]]] = {}
    at_nodes: dict[str, list[str]] = {node: [kind] for node, kind in report.nodes["kind"].items() if kind in _PLANT}
    for row in fittings[fittings["kind"].isin(DEVICES)].itertuples():
        if isinstance(row.node, str) and (row.kind != "valve" or report.nodes["kind"].get(row.node) == "valve"):
            at_nodes.setdefault(row.node, []).append(row.kind)
        else:
            devices.setdefault(row.segment, []).append((row.chainage_m, row.kind))
    pipes = report.pipes.drop(columns="geometry").assign(short=short_sizes(report.pipes))
    segments = dict(zip(pipes.index, pipes.to_dict("records"), strict=True))

    for route in report.routes:
        own = [segments[row] for row in route.segments.tolist()]
        joints = np.r_[0, np.cumsum([segment["gh_length_m"] for segment in own])]
        rows, chainage, static = [], [], []
        standing = [
            (at, kind) for at, node in zip(joints.tolist(), route.nodes, strict=True) for kind in at_nodes.get(node, ())
        ]
        for segment, forward, (start, end) in zip(own, route.forward, pairwise(joints), strict=True):
            rows.append(points.get(segment["id"], np.empty(0, int))[:: 1 if forward else -1])
            origin, way = (start, 1) if forward else (end, -1)
            chainage.append(np.clip(origin + way * columns["chainage_m"][rows[-1]], start, end))
            static.append(np.full(len(rows[-1]), segment["gh_static_head_m"], float))
            standing += [
                (float(np.clip(origin + way * at, start, end)), kind) for at, kind in devices.get(segment["id"], ())
            ]
        if joints[-1] > 0 and all(
            len(each) or not segment["gh_length_m"] for each, segment in zip(rows, own, strict=True)
        ):
            levels = {name: columns[name][np.concatenate(rows)] for name in _LEVELS}
            levels |= {"static_m": np.concatenate(static), "pipe_m": levels["invert_m" if route.gravity else "axis_m"]}
            if route.gravity:
                levels["crown_m"] = 2 * levels["axis_m"] - levels["invert_m"]
            if np.isfinite(levels["pipe_m"]).any():
                yield Profile(route, np.concatenate(chainage), levels, joints, own, standing)


def along_route(report: ReportContext, route: Route, rows: pd.DataFrame, distance: str) -> pd.DataFrame:
    """The `rows` that lie on a line, by their `segment` and their `distance` along it, in order and with `chainage`."""
    segments = report.segments.iloc[route.segments]
    ends = segments["gh_length_m"].cumsum().to_numpy()
    origin = np.where(route.forward, ends - segments["gh_length_m"], ends)
    places = pd.DataFrame({"segment": segments["id"], "origin": origin, "way": np.where(route.forward, 1, -1)})
    rows = places.assign(rank=range(len(places))).merge(rows, on="segment")
    return rows.assign(chainage=rows["origin"] + rows["way"] * rows[distance]).sort_values(["rank", "chainage"])
