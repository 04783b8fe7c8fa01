"""A stored design, as the features that a register takes."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.exchange.gis.provenance import read_mapping, read_origin
from geohydro.network.frame import Frame
from geohydro.project import geopackage as gpkg
from geohydro.project.file import StoredDesign
from geohydro.project.layers import LAYER_STEP, Source, frame_around, is_replaced, read_rows
from geohydro.project.migrations import opened_project
from geohydro.project.result_tables import layer_columns
from geohydro.project.stored_settings import ProjectSettings

SIZE = ("material", "dn_mm", "pn_bar")
"""A pipe that differs in one of these is another pipe."""
SEWER_SERIES = "-sewer"
"""The catalogue's ending for the gravity pipes of a material; to a register they are just that material."""

_ASSET_FIELDS = (*SIZE, "inner_mm", "wall_mm", "roughness_mm", "hazen_williams_c", "invert_up_m")
_PIPE_KINDS = (None, "pipe", "check_valve", "gravity", "rising_main", "siphon")

Values = dict[str, Any]
"""Values by the name of their field, with None for an empty one."""


@dataclass(frozen=True)
class Run:
    """A length of one size: what is laid as one asset."""

    values: Values
    line: Any
    """In the project's CRS."""
    cost_eur: float
    ends: tuple[str | None, str | None]


@dataclass(frozen=True, eq=False)
class Feature:
    """A drawn pipe or node. `name` is its id, or the one that the design gave it for want of one."""

    role: str
    name: str
    stated: Values
    results: Values
    others: dict[str, Any]
    """Its other columns, by their names in lower case."""
    shape: Any
    """In the project's CRS."""
    origin: tuple[str, Values] | None
    runs: tuple[Run, ...] = ()
    sized: bool = False
    existing: bool = False
    replaced: bool = False
    """Whether the setting assets.replace asks for its replacement."""


@dataclass(frozen=True)
class DesignFeatures:
    path: Path
    setup: ProjectSettings
    frame: Frame
    features: dict[str, list[Feature]]
    mapping: dict[str, Any]
    """The mapping by which the project was imported."""
    fingerprint: str
    made_at: datetime
    imported_at: datetime | None
    mapped_fields: dict[str, set[str]]
    """By role, the fields for which the project has a column."""


def records(rows: pd.DataFrame) -> list[Values]:
    """The rows of a table, with None for what is empty."""
    names, cells = list(rows.columns), rows.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    return [dict(zip(names, row, strict=True)) for row in cells.tolist()]


def read_design_features(design: StoredDesign) -> DesignFeatures:
    project, segments = design.project, design.tables["gh_segments"]
    with opened_project(project.path) as db:
        features = {role: _features(db, design, role) for role in ("pipes", "nodes")}
        written, imported = written_at(db, "gh_segments"), written_at(db, "gh_origin")
        mapping = read_mapping(db)
    made_at = datetime.fromisoformat(design.meta["designed_at"]) + timedelta(seconds=1)  # it is cut to whole seconds
    made_at = min(made_at, written) if written else made_at
    frame = frame_around(design.crs, segments["geometry"].to_numpy())
    mapped_fields = {role: {name for part in project.sources[role].parts for name in part.columns} for role in features}
    about = (mapping, project.fingerprint, made_at, imported, mapped_fields)
    return DesignFeatures(project.path, project.setup, frame, features, *about)


def written_at(db: Any, table: str) -> datetime | None:
    """When a table of ours was last written; None if the file does not say."""
    (stamp,) = db.execute("SELECT max(last_change) FROM gpkg_contents WHERE table_name = ?", (table,)).fetchone()
    try:
        return datetime.fromisoformat(stamp).replace(tzinfo=UTC)
    except (TypeError, ValueError):
        return None


def _features(db: Any, design: StoredDesign, role: str) -> list[Feature]:
    source, setup = design.project.sources[role], design.project.setup
    rows, _ = read_rows(db, source.parts, role, setup.settings)
    gathered = layer_columns(design.tables, setup.settings.system)[role]
    results = pd.DataFrame({field.name: column for field, column in gathered.items()}).reindex(rows["fid"])
    others, origins = _other_columns(db, source), read_origin(db, role)
    table, key = ("gh_segments", "pipe_fid") if role == "pipes" else ("gh_junctions", "node_fid")
    pieces, computed = defaultdict(list), design.tables[table]
    needed = [
        key,
        "id",
        "pipe",
        "from_node",
        "to_node",
        "geometry",
        "gh_kind",
        "gh_sized",
        "gh_existing",
        "gh_length_m",
    ]
    needed += [
        "gh_cost_eur",
        "gh_invert_down_m",
        "gh_invert_m",
        "gh_ground_m",
        *(f"gh_{name}" for name in _ASSET_FIELDS),
    ]
    for piece in records(computed[[name for name in needed if name in computed]]):
        pieces[piece[key]].append(piece)
    replaced = (
        is_replaced(rows, setup.settings, setup.lookup_tables["materials"]) if role == "pipes" else np.zeros(len(rows))
    )
    features = []
    for stated, result, renewed in zip(records(rows), records(results), replaced.tolist(), strict=True):
        fid = stated.pop("fid")
        if not (own := pieces.get(fid)) or own[0].get("gh_kind") not in _PIPE_KINDS:
            continue
        first, about = own[0], (stated, result, others[fid])
        if role == "nodes":
            features.append(Feature(role, first["id"], *about, first["geometry"], origins.get(fid)))
            continue
        runs = _runs(own)
        shape = runs[0].line if len(runs) == 1 else shapely.multilinestrings([run.line for run in runs])
        state = (bool(first["gh_sized"]), bool(first["gh_existing"]), bool(renewed))
        features.append(Feature(role, first["pipe"], *about, shape, origins.get(fid), runs, *state))
    return features


def _other_columns(db: Any, source: Source) -> dict[int, dict[str, Any]]:
    others: dict[int, dict[str, Any]] = {}
    for rank, part in enumerate(source.parts):
        names = [name for name in part.layer.columns if name not in part.columns.values() and name[:3] != "gh_"]
        cells = gpkg.read_columns(db, part.layer, names).rename(columns=str.casefold)
        others |= dict(zip((cells.index + rank * LAYER_STEP).tolist(), records(cells), strict=True))
    return others


def _runs(segments: list[Values]) -> tuple[Run, ...]:
    if len(segments) == 1:
        return (_run(segments, segments[0]["geometry"]),)
    by_size, runs = defaultdict(list), []
    for segment in segments:
        by_size[tuple(segment[f"gh_{name}"] for name in SIZE)].append(segment)
    for same in by_size.values():
        pieces = [segment["geometry"] for segment in same]
        whole = shapely.multilinestrings(pieces)
        lines = min(
            (shapely.get_parts(shapely.line_merge(whole, directed=directed)) for directed in (True, False)), key=len
        )
        middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
        nearest = shapely.distance(middles[:, None], lines).argmin(axis=1)
        runs += [_run([same[at] for at in np.flatnonzero(nearest == n)], lines[n]) for n in np.unique(nearest)]
    return tuple(runs)


def _run(segments: list[Values], line: Any) -> Run:
    values = {name: segments[0].get(f"gh_{name}") for name in _ASSET_FIELDS}
    values["material"] = values["material"] and values["material"].removesuffix(SEWER_SERIES)
    values["invert_down_m"] = segments[-1].get("gh_invert_down_m")
    values["length_m"] = sum(segment["gh_length_m"] for segment in segments)
    cost = sum(np.nan if segment["gh_cost_eur"] is None else segment["gh_cost_eur"] for segment in segments)
    if len(segments) == 1:
        return Run(values, line, cost, (segments[0]["from_node"], segments[0]["to_node"]))
    at = {s["geometry"].coords[end]: s[node] for s in segments for end, node in ((0, "from_node"), (-1, "to_node"))}
    return Run(values, line, cost, (at.get(line.coords[0]), at.get(line.coords[-1])))
