"""What a SWMM file needs of a stored sewer design."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from geohydro.errors import InputError, Problem
from geohydro.hydraulics.outlets import SIPHON_ZETA
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.project.file import StoredDesign, read_project
from geohydro.project.layers import in_users_names

_OUTSIDE = 0
"""A node beyond every outfall and pump; ours have texts as ids."""
_SECTION = ["gh_shape", "gh_height_mm", "gh_width_mm", "gh_side_slope", "gh_manning_n"]


@dataclass(frozen=True)
class Sewerage:
    nodes: pd.DataFrame
    """`gh_junctions` by id, with the water level `head_m` of the outfalls, and `standing_m`, the level at no flow."""
    sewers: pd.DataFrame
    """The open links of `gh_segments` that are no rising mains, each with a section.

    `sill_m` is the level from which one takes water, `zeta` its local losses, and `overflows` whether it leaves a well.
    """
    mains: pd.DataFrame
    stations: pd.DataFrame
    warnings: list[str]


def read_sewerage(design: StoredDesign) -> Sewerage:
    """A sewer whose size or inverts are not known is refused, since SWMM would compute with whatever stood there."""
    segments, stations = design.tables["gh_segments"], design.tables["gh_stations"]
    nodes, drawing = design.tables["gh_junctions"].set_index("id"), read_project(design.project.path, {})[1]
    outfalls = drawing.nodes[drawing.nodes["kind"] == "outfall"].set_index("fid")
    nodes = nodes.assign(head_m=nodes["node_fid"].map(outfalls["head_m"]).astype(float))

    sewers = segments[segments["gh_kind"].notna() & (segments["gh_kind"] != "rising_main")]
    of_pipe = sewers["gh_length_m"] / sewers.groupby("pipe_fid")["gh_length_m"].transform("sum")
    zeta = sewers["pipe_fid"].map(drawing.pipes.set_index("fid")["loss_coefficient"]).astype(float).fillna(SIPHON_ZETA)
    sewers = sewers.assign(
        # Format 1 knew only circular sewers, and stored only their bore.
        gh_shape=sewers["gh_shape"].where(sewers["gh_shape"].notna(), "circular"),
        gh_height_mm=sewers["gh_height_mm"].fillna(sewers["gh_inner_mm"]),
        gh_width_mm=sewers["gh_width_mm"].fillna(sewers["gh_inner_mm"]),
        sill_m=sewers["gh_crest_m"].fillna(sewers["gh_invert_up_m"]),
        zeta=(zeta * of_pipe).where(sewers["gh_kind"] == "siphon", 0),
        overflows=_overflows(sewers, stations),
    )
    sewers = _with_structures(sewers, nodes)
    if problems := _missing_value_problems(sewers):
        raise InputError(in_users_names(problems, design.project.sources)).within(design.project.path)
    nodes = nodes.assign(standing_m=_standing_levels(nodes, sewers, stations))
    return Sewerage(nodes, sewers, segments[segments["gh_kind"] == "rising_main"], stations, _warnings(sewers))


def _standing_levels(nodes: pd.DataFrame, sewers: pd.DataFrame, stations: pd.DataFrame) -> pd.Series:
    """The lowest level at which water can leave each node for an outfall or a well, in either direction.

    It lies above the invert behind a backfall, in a siphon, and under an outfall's water. A run that starts from these
    levels need not fill the network first.
    """
    barriers = nx.MultiGraph()
    highest = np.maximum(sewers["sill_m"], sewers["gh_invert_down_m"])
    barriers.add_weighted_edges_from(zip(sewers["from_node"], sewers["to_node"], highest, strict=True))
    outfalls = nodes["head_m"][nodes["kind"] == "outfall"].fillna(-np.inf)
    ends = [*outfalls.items(), *zip(stations["station"], stations["start_level_m"], strict=True)]
    barriers.add_weighted_edges_from((_OUTSIDE, id, level) for id, level in ends)
    # The path with the lowest highest barrier between two nodes lies in the minimum spanning tree.
    tree, levels = nx.Graph(nx.minimum_spanning_tree(barriers)), {_OUTSIDE: -np.inf}
    for known, node in nx.bfs_edges(tree, _OUTSIDE):
        levels[node] = max(levels[known], tree[known][node]["weight"])
    return pd.Series([levels.get(id, -np.inf) for id in nodes.index], nodes.index)


def _overflows(sewers: pd.DataFrame, stations: pd.DataFrame) -> pd.Series:
    """The links that leave a station, but for the sewer into which one with no main lifts."""
    overflows = sewers["from_node"].isin(stations["station"])
    for station in stations[stations["station"] == stations["delivers_to"]].itertuples():
        leaving = sewers["gh_flow_lps"][sewers["from_node"] == station.station]
        overflows[(leaving - station.flow_lps).abs().idxmin()] = False
    return overflows


def _with_structures(sewers: pd.DataFrame, nodes: pd.DataFrame) -> pd.DataFrame:
    """With the sections that SWMM wants for weirs, orifices and links with no pipe.

    A link with no pipe takes the section of the highest sewer that it meets. A weir is open up to the ground. An
    orifice that is neither round nor a box becomes a box of the same height and area.
    """
    sewers, kind = sewers.copy(), sewers["gh_kind"]
    while (virtual := (kind == "virtual") & sewers["gh_height_mm"].isna()).any():
        pipes = sewers[kind.isin(["gravity", "siphon", "virtual"])].dropna(subset="gh_height_mm")
        for link in sewers[virtual].itertuples():
            met = pipes[pipes[["from_node", "to_node"]].isin([link.from_node, link.to_node]).any(axis=1)]
            if len(met):
                sewers.loc[link.Index, _SECTION] = met.loc[met["gh_height_mm"].idxmax(), _SECTION]
        if sewers["gh_height_mm"][virtual].isna().all():
            break
    weir, odd = kind == "weir", (kind == "orifice") & ~sewers["gh_shape"].isin(["circular", "box"])
    following = sewers.groupby("from_node")["gh_width_mm"].max()
    opening_mm = 1000 * (sewers["from_node"].map(nodes["gh_ground_m"]) - sewers["sill_m"])
    width = sewers["gh_width_mm"].mask(odd, 1e6 * sewers["gh_full_area_m2"] / sewers["gh_height_mm"])
    return sewers.assign(
        gh_shape=sewers["gh_shape"].mask(weir, "open_rectangle").mask(odd, "box"),
        gh_height_mm=sewers["gh_height_mm"].mask(weir, opening_mm.clip(lower=1000)),
        gh_width_mm=width.mask(weir & width.isna(), sewers["to_node"].map(following)),
    )


def _missing_value_problems(sewers: pd.DataFrame) -> list[Problem]:
    needed = {
        "gh_width_mm": (tr("Its size is not known, and SWMM cannot do without it."), "dn_mm"),
        "sill_m": (tr("Its upper invert is not known, and SWMM cannot do without it."), "invert_up_m"),
        "gh_invert_down_m": (tr("Its lower invert is not known, and SWMM cannot do without it."), "invert_down_m"),
    }
    return [
        Problem(
            message,
            tr("Give it and run `{action.design}` again, or close the pipe."),
            layer="pipes",
            feature=row.pipe,
            fid=int(row.pipe_fid),
            field=field,
        )
        for column, (message, field) in needed.items()
        for row in sewers[np.isnan(sewers[column])].drop_duplicates("pipe_fid").itertuples()
    ]


def _warnings(sewers: pd.DataFrame) -> list[str]:
    warnings = []
    if len(virtual := sewers["id"][sewers["gh_kind"] == "virtual"]):
        warnings.append(
            tr(
                "The links with no pipe ({links}) are conduits in the file, each with the section of the highest "
                "sewer that it meets.",
                links=listed(virtual),
            )
        )
    if len(divided := sewers["from_node"][sewers["gh_split_share"].notna()].unique()):
        warnings.append(
            tr(
                "The flow divides at {nodes}. SWMM divides it by its own water levels, so the flows below may differ "
                "from those of the design.",
                nodes=listed(divided),
            )
        )
    return warnings
