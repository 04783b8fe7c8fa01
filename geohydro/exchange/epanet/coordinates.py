"""Where the nodes and links of a file are drawn. What has no coordinates gets a made-up place."""

from collections import defaultdict

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.exchange.epanet.text import Line, Lines, is_number
from geohydro.hydraulics import FOOT, Floats, Ints
from geohydro.locale import tr
from geohydro.network.tree import Tree
from geohydro.project.crs import LOCAL_CRS, LOCAL_FEET_CRS

_STEP = 100.0
_GOLDEN_ANGLE = 2.399963
_TO_SCALE = 0.1
"""A plan is to scale if most pipes are drawn within this share of their lengths."""


def _point(line: Line) -> tuple[float, float] | None:
    if not (is_number(line.word(1)) and is_number(line.word(2))):
        return None
    point = float(line.words[1]), float(line.words[2])
    return point if np.isfinite(point).all() else None


def given_places(lines: Lines, ids: pd.Series) -> Floats:
    """Rows of x and y, NaN for a node that has none."""
    given = {line.words[0]: _point(line) for line in lines["COORDINATES"]}
    return np.array([given.get(name) or (np.nan, np.nan) for name in ids], float)


def local_crs(drawn: pd.Series, length_m: pd.Series) -> tuple[CRS, list[str]]:
    """A plan in metres, or in feet if that gives the `drawn` pipes their stated lengths; and what to say of it."""
    scale = (pd.Series(shapely.length(drawn.to_numpy()), drawn.index, float) / length_m).dropna()
    in_metres, in_feet = (np.sum(np.abs(scale * unit - 1) < _TO_SCALE) > len(scale) / 2 for unit in (1, FOOT))
    if in_feet:
        return LOCAL_FEET_CRS, [tr("The plan was taken to be in feet, as that gives the pipes their stated lengths.")]
    sketch = tr(
        "The plan is not to scale. Lengths are those of the file, so give {field.length_m} to any pipe that you draw."
    )
    return LOCAL_CRS, [sketch] * bool(len(scale) and not in_metres)


def all_places(xy: Floats, start: Ints, end: Ints, sources: Ints) -> Floats:
    """A node with no place goes beside the nearest that has one; in a part where none has, they hang as a tree."""
    xy, count = xy.copy(), len(xy)
    lengths = np.linalg.norm(xy[start] - xy[end], axis=1)
    step = np.median(lengths[lengths > 0]) / 2 if np.any(lengths > 0) else _STEP
    beside = Tree.grow(count, start, end, np.flatnonzero(~np.isnan(xy[:, 0])))
    for node in beside.children.tolist():
        xy[node] = xy[beside.parent[node]] + step * np.array(
            [np.cos(node * _GOLDEN_ANGLE), np.sin(node * _GOLDEN_ANGLE)]
        )
    while len(left := np.flatnonzero(np.isnan(xy[:, 0]))):
        roots = np.intersect1d(left, sources)
        tree = Tree.grow(count, start, end, roots if len(roots) else left[:1])
        corner = np.fmax.reduce(xy, initial=-np.inf) if len(left) < count else np.zeros(2)
        xy[tree.order] = corner + step * _tree_layout(tree)[tree.order]
    return xy


def _tree_layout(tree: Tree) -> Floats:
    """Each node below its parent, in the middle of the width of its own leaves."""
    leaves = tree.from_leaves(~np.isin(np.arange(len(tree.parent)), tree.parent))
    left, used = np.zeros(len(leaves)), np.zeros(len(leaves) + 1)
    for node in tree.order.tolist():
        parent = int(tree.parent[node])
        left[node] = (left[parent] if parent >= 0 else 1) + used[parent]
        used[parent] += leaves[node]
    return np.column_stack([left + leaves / 2, -tree.from_root(np.ones(len(leaves)))])


def link_lines(lines: Lines, ids: pd.Series, start_xy: Floats, end_xy: Floats) -> list[shapely.LineString]:
    vertices = defaultdict(list)
    for line in lines["VERTICES"]:
        if point := _point(line):
            vertices[line.words[0]].append(point)
    ends = zip(ids, start_xy.tolist(), end_xy.tolist(), strict=True)
    return [shapely.LineString([start, *vertices.get(name, ()), end]) for name, start, end in ends]
