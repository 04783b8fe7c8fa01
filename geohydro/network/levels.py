"""Levels of the nodes, and of the ground between them."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import tr
from geohydro.network.ground import Ground, Terrain
from geohydro.network.lines import spread
from geohydro.network.model import NOT_DRAWN, Network
from geohydro.settings.common import NetworkSettings

_FINEST_STEP_M = 2.0


@dataclass(frozen=True)
class LevelledNetwork:
    network: Network
    dem_m: Floats
    """What the DEM gives at each node."""
    void: Flags
    """The links along which the DEM has holes, bridged in a straight line."""
    problems: list[Problem]
    interpolated: Flags
    """The tees whose level was taken from the nodes on either side, for lack of a DEM."""


def with_levels(network: Network, terrain: Terrain | None, settings: NetworkSettings) -> LevelledNetwork:
    """A node's ground is its surveyed level, else the DEM's, else its axis plus the laying depth."""
    dem = np.full(len(network.nodes), np.nan) if terrain is None else terrain.levels(network.xy)
    ground, axis = network.node("ground_m"), network.node("axis_m")
    for fallback in (dem, axis + settings.laying_depth_m):
        ground = np.where(np.isnan(ground), fallback, ground)
    unknown = np.isnan(ground)
    if terrain is None:
        ground = _with_interpolated_joints(network, ground)
    axis = np.where(np.isnan(axis), ground - settings.laying_depth_m, axis)
    network = network.with_nodes(gh_ground_m=ground, gh_axis_m=axis)

    if terrain is None:
        along, void = Ground.straight(ground[network.start], ground[network.end]), np.zeros(len(network.links), bool)
        cause = (
            tr("The node has no level, and there is no DEM."),
            tr("Choose a DEM ({option.dem}), or give `{field.ground_m}` on a node here."),
        )
    else:
        step = settings.ground_step_m or max(terrain.cell_m / 2, _FINEST_STEP_M)
        along, void = _ground_along_links(network, terrain, np.nan_to_num(ground - dem), step)
        cause = (
            tr("The node has no level: it lies outside the DEM, or on a cell with no data."),
            tr(
                "Give `{field.ground_m}` on a node here, or a DEM that covers it (see the setting "
                "{setting.network.dem_nodata})."
            ),
        )
    problems = [network.node_problem(row, *cause, "ground_m") for row in np.flatnonzero(np.isnan(ground)).tolist()]
    return LevelledNetwork(
        replace(network, ground=along, terrain=terrain), dem, void, problems, unknown & ~np.isnan(ground)
    )


def _with_interpolated_joints(network: Network, ground: Floats) -> Floats:
    """With a level for each joint that was not drawn, and lies along a pipe between two nodes that have levels."""
    ground, links = ground.copy(), network.links
    ends = np.column_stack([network.start, network.end])
    along = links[["along_start", "along_end"]].to_numpy(float)
    lacks_level = np.isnan(ground) & (network.node("fid") == NOT_DRAWN)
    if not lacks_level.any():
        return ground
    pipes = [rows for rows in links.groupby("pipe").indices.values() if len(rows) > 1 and lacks_level[ends[rows]].any()]
    while True:  # a branch may start at a tee that has only just got its level
        before = lacks_level.sum()
        for rows in pipes:
            order = np.argsort(along[rows].ravel())
            nodes, shares = ends[rows].ravel()[order], along[rows].ravel()[order]
            known, wanted = ~np.isnan(ground[nodes]), lacks_level[nodes]
            if known.any():
                ground[nodes[wanted]] = np.interp(shares[wanted], shares[known], ground[nodes[known]], np.nan, np.nan)
                lacks_level[nodes] &= np.isnan(ground[nodes])
        if lacks_level.sum() == before:
            return ground


def _ground_along_links(network: Network, terrain: Terrain, offset: Floats, step: float) -> tuple[Ground, Flags]:
    """The DEM along each link, shifted in proportion so that it meets the surveyed levels at both ends."""
    steps = np.maximum(np.ceil(shapely.length(network.links["geometry"].to_numpy()) / step - 1e-6), 1).astype(int)
    link, rank = spread(steps + 1)
    share = rank / steps[link]
    start, end = network.start[link], network.end[link]
    level = terrain.levels(network.lines.at(link, share)) + offset[start] * (1 - share) + offset[end] * share
    ground, first, last = network.node("gh_ground_m"), rank == 0, rank == steps[link]
    level[first], level[last] = ground[start[first]], ground[end[last]]
    known = first | last | ~np.isnan(level)
    return Ground(link[known], share[known], level[known]), np.bincount(link[~known], minlength=len(steps)) > 0
