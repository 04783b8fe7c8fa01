"""Points that stand at one place. Registers draw a junction under each valve and tank; a project has one node there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geohydro.exchange.gis.layer import listed_ids
from geohydro.locale import tr
from geohydro.network.frame import Frame
from geohydro.network.snap import SAME_PLACE_M

_SUMMED_FIELDS = ("demand_lps", "inflow_lps", "residents", "visitors", "area_ha")
_REFERENCES = ("from_node", "to_node", "node")


def merge_coincident(
    nodes: pd.DataFrame, referring: Sequence[pd.DataFrame], frame: Frame, notes: list[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """The nodes that remain, and for each the ids of those merged into it. The `referring` layers are updated.

    Plain nodes go into the device at their place, or into the first of them; loads add up. Nodes that pipes name stay
    apart, since the pipes then say how they join, unless a device that no pipe names stands between them.
    """
    references = [(rows, field) for rows in referring for field in _REFERENCES if field in rows]
    named = nodes["id"].isin({name for rows, field in references for name in rows[field].dropna()}).to_numpy()
    kinds = nodes["kind"].fillna("junction").to_numpy()
    can_merge = (kinds == "junction") | ((kinds == "relief") & ("relief" in nodes))
    columns = {name: nodes[name].to_numpy(copy=True) for name in nodes}
    merged, removed, renamed, clashes = np.full(len(nodes), None), list[int](), dict[str, str](), list[str]()
    for group in _groups(nodes, frame):
        keeper = min(group, key=lambda row: (can_merge[row], kinds[row] == "junction", not named[row], row))
        is_between = not named[keeper] and kinds[keeper] != "junction"
        absorbed = [row for row in group if row != keeper and can_merge[row]]
        if not is_between and named[group].sum() > 1:
            absorbed = [row for row in absorbed if not named[row]]
        for row in absorbed:
            clashes += [columns["id"][keeper]] * _absorb(columns, keeper, row)
        ids = nodes["id"].iloc[absorbed].dropna().tolist()
        renamed |= dict.fromkeys(ids, columns["id"][keeper])
        merged[keeper], removed = ", ".join(ids) or None, removed + absorbed
    for rows, field in references:
        rows[field] = pd.Series([renamed.get(name, name) for name in rows[field]], dtype=object)
    if removed:
        notes.append(
            tr(
                "{n} node stood on another, and was merged into it (see {column}); their loads add up.",
                "{n} nodes stood on another, and were merged into it (see {column}); their loads add up.",
                n=len(removed),
                column="gh_merged",
            )
        )
    if clashes:
        notes.append(
            tr(
                "Merged nodes disagreed in a value, and that of the remaining one stands, at: {nodes}.",
                nodes=listed_ids(clashes),
            )
        )
    rows = pd.DataFrame({name: pd.Series(values, dtype=values.dtype) for name, values in columns.items()})
    return rows.drop(index=removed), pd.Series(merged, dtype=object).drop(index=removed)


def _groups(nodes: pd.DataFrame, frame: Frame) -> list[list[int]]:
    shapes = nodes["geometry"].to_numpy()
    rows = np.flatnonzero(shapely.get_num_coordinates(shapes) == 1)
    xy = frame.to_metres(shapely.get_coordinates(shapes[rows]))
    rows, xy = rows[np.isfinite(xy).all(axis=1)], xy[np.isfinite(xy).all(axis=1)]
    places, place = np.unique(xy, axis=0, return_inverse=True)
    pairs = KDTree(places).query_pairs(SAME_PLACE_M, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(places), len(places)))
    group = connected_components(near, directed=False)[1][place.ravel()] if len(rows) else place.ravel()
    crowded = np.bincount(group)[group] > 1
    return [members.tolist() for _, members in pd.Series(rows[crowded]).groupby(group[crowded])]


def _absorb(columns: dict[str, np.ndarray], keeper: int, row: int) -> bool:
    """Give one node the values of another that it lacks. True if they disagree in any."""
    clash = False
    if columns["kind"][row] == "relief":
        columns["relief"][keeper] = columns["kind"][keeper] != "relief" or columns["relief"][keeper]
    for name, values in columns.items():
        if pd.isna(values[row]) or name in ("kind", "geometry"):
            continue
        if pd.isna(values[keeper]):
            values[keeper] = values[row]
        elif name in _SUMMED_FIELDS:
            values[keeper] += values[row]
        elif name != "id":
            clash |= bool(values[keeper] != values[row])
    return clash
