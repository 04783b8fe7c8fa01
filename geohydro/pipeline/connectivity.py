"""How the network of a newly imported project is connected, and what is left to mend."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import InputError, Problem
from geohydro.network.build import build_network
from geohydro.network.connection import components, degree, is_open, loose_ends, unreached
from geohydro.network.drawing import Drawing
from geohydro.network.frame import Frame
from geohydro.network.model import Network
from geohydro.network.snap import SAME_PLACE_M
from geohydro.pipeline.api import check
from geohydro.pipeline.places import place_warnings
from geohydro.pipeline.rules import GAP
from geohydro.pipeline.settings import project_settings
from geohydro.project.file import read_project
from geohydro.project.layers import filled_ids


@dataclass(frozen=True)
class Connectivity:
    problems: list[Problem]
    """Every fault for which a design would refuse the project."""
    length_m: float = 0.0
    parts: int = 0
    joints: int = 0
    """Places where a pipe is cut, since another ends on its side or a node lies on it."""
    gaps: list[Problem] = field(default_factory=list)
    snap_m: float | None = None
    """The tolerance that was stored in the place of the default, if any."""
    warnings: list[str] = field(default_factory=list)
    """Warnings that the layers or the DEM may not lie where their CRSs say."""


def check_connectivity(path: Path, may_tighten: bool) -> Connectivity:
    """With `may_tighten`, a project whose drawing needs no snapping gets the smallest snapping tolerance."""
    try:
        project, drawing, _ = read_project(path, {})
    except InputError as error:
        return Connectivity(list(error.within(path).problems))
    settings, snap_m = project.setup.settings.network, None
    network = build_network(drawing, settings.snap_m).network
    if network.links.empty:
        return Connectivity(check(path))
    if may_tighten and (exact := _as_drawn(drawing, network)):
        network, snap_m = exact, SAME_PLACE_M
        project_settings(path, {"network": {"snap_m": snap_m}})
    length = float(network.link("gh_length_m").sum())
    gaps, warnings = _gaps(network, settings.gap_m), place_warnings(project, drawing, network)
    return Connectivity(check(path), length, _parts(network), _joints(network), gaps, snap_m, warnings)


def has_loops(layers: Mapping[str, pd.DataFrame], frame: Frame, snap_m: float) -> bool:
    """Whether the open pipes of some converted layers form a loop, once they are joined as a design joins them."""
    drawn = {}
    for role, dimension in (("nodes", 0), ("pipes", 1)):
        rows = layers.get(role, pd.DataFrame({"id": [], "kind": [], "geometry": []}, dtype=object))
        rows = rows[shapely.get_dimensions(rows["geometry"].to_numpy()) == dimension].reset_index(drop=True)
        if role == "nodes":
            rows = rows[shapely.get_num_coordinates(rows["geometry"].to_numpy()) == 1].reset_index(drop=True)
        fids = np.arange(1, len(rows) + 1)
        ids = pd.Series(filled_ids(rows["id"], fids, role[0].upper()), dtype=object)
        drawn[role] = rows.assign(id=ids, fid=fids, geometry=frame.shapes_to_metres(rows["geometry"].to_numpy()))
    if drawn["pipes"].empty:
        return False
    drawing = Drawing(drawn["nodes"], drawn["pipes"], pd.DataFrame(), frame)
    network = build_network(drawing, snap_m).network
    network = _as_drawn(drawing, network) or network
    usable = is_open(network) & (network.start != network.end)
    return bool(usable.sum() > len(network.nodes) - len(np.unique(components(network, usable))))


def _parts(network: Network) -> int:
    return len(np.unique(components(network)[degree(network) > 0]))


def _joints(network: Network) -> int:
    return len(np.unique(network.start[network.link("along_start") > 1e-9]))


def _as_drawn(drawing: Drawing, snapped: Network) -> Network | None:
    """The network without snapping, if that is whole and every pipe runs from a drawn node to another.

    In such a drawing a node that lies close beside a third pipe is no tee: snapping would only invent joints.
    """
    if not _joints(snapped) or len(snapped.nodes) > len(drawing.nodes):
        return None
    exact = build_network(drawing, SAME_PLACE_M).network
    is_noded = len(exact.nodes) == len(drawing.nodes) and not _joints(exact) and degree(exact).all()
    return exact if is_noded and _parts(exact) == _parts(snapped) else None


def _gaps(network: Network, within: float) -> list[Problem]:
    """Each part that is cut off from the largest, each node on no pipe, and each end that stops just short of one."""
    part = components(network)
    gaps = unreached(network, part == np.argmax(np.bincount(part)), "pipe of the largest part")
    ends, link, gap = loose_ends(network, within)
    ids, pipes = network.nodes["id"].to_numpy()[ends], network.links["pipe"].to_numpy()[link]
    messages = [text.say() for text in GAP.at("nodes", ids, network.xy[ends], value=gap, pipe=pipes).texts()]
    seen = {problem.feature for problem in gaps}
    loose = [network.node_problem(end, message, "") for end, message in zip(ends, messages, strict=True)]
    return [replace(problem, remedy="") for problem in gaps] + [one for one in loose if one.feature not in seen]
