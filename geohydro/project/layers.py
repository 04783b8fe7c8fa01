"""The user's layers, read into a drawing."""

import sqlite3
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import ProjError

from geohydro import fields
from geohydro.errors import InputError, Problem, refusal
from geohydro.fields import Field
from geohydro.hydraulics import Flags
from geohydro.locale import Text, reference, tr
from geohydro.network.drawing import Drawing
from geohydro.network.frame import Frame
from geohydro.project import limits
from geohydro.project.crs import KEEP_DATUM_SHIFT, transformed
from geohydro.project.derived_fields import PIPE_DEPTHS, with_inverts
from geohydro.project.geopackage import Layer, feature_layers, find_layer, quoted, read_columns
from geohydro.project.mapping import (
    RETIRED,
    ROLES,
    Headings,
    find_columns,
    is_retired,
    layer_kinds,
    lookalike_ids,
    mapping_problems,
    read_features,
    readable,
    unique_across_layers,
)
from geohydro.project.tabular.pipe_labels import built_in_materials, family, material_names
from geohydro.settings import Settings
from geohydro.spelling import folded

LAYER_STEP = 10**12
"""The features of a role's further layers are numbered apart: this times the layer's rank is added to their ids."""
CHORDS = {"OGR_ARC_STEPSIZE": "0.25"}
"""The step, in degrees, of the chords that replace an arc. With GDAL's default, a node on an arc would miss it."""

_SHAPES = {
    "nodes": (0, Text("The feature is not drawn as one point.")),
    "pipes": (1, Text("The feature is not drawn as one line.")),
    "areas": (2, Text("The feature is not drawn as one polygon.")),
}
"""For each role, the dimension of its shapes, and the message for a feature that has another shape."""
_NAME_THE_LAYER = {
    "nodes": Text("Name the nodes layer in the setting {setting}; there are: {layers}."),
    "pipes": Text("Name the pipes layer in the setting {setting}; there are: {layers}."),
    "areas": Text("Name the areas layer in the setting {setting}; there are: {layers}."),
}
_SIZE = ("material", "dn_mm", "pn_bar", "inner_mm", "wall_mm", "roughness_mm", "hazen_williams_c")
_SECTION = ("height_mm", "width_mm")
_HEADER_BYTES = 49
"""The bytes of a stored line that come before its vertices."""


@dataclass(frozen=True)
class Source:
    """The user's layer that plays one of the `ROLES`, and its column for each of our fields that it has."""

    layer: Layer
    columns: dict[str, str]
    kind: str = ""
    """The kind of those of its nodes that state no kind."""
    others: tuple["Source", ...] = ()
    """The further layers of the role."""

    @property
    def parts(self) -> tuple["Source", ...]:
        return (self, *self.others)


def find_sources(db: sqlite3.Connection, settings: Settings) -> dict[str, Source]:
    """The layers by role, through the settings `[layers]` and `[fields]`. Only `areas` may be missing."""
    found, problems = _find_layers(db, settings)
    headings = [Headings(role, layer.name, [*layer.columns, layer.key]) for role, layer, _ in found]
    if problems := problems or mapping_problems(headings, settings):
        raise InputError(problems)
    parts: dict[str, list[Source]] = {}
    for (role, layer, kind), heading in zip(found, headings, strict=True):
        check_size(db, layer)
        read = (*readable(role, settings.system), RETIRED)
        columns = {field: column for field, column in find_columns(heading, settings).items() if field in read}
        parts.setdefault(role, []).append(Source(layer, columns, kind))
    return {role: replace(parts[role][0], others=tuple(parts[role][1:])) for role in ROLES if role in parts}


def _find_layers(db: sqlite3.Connection, settings: Settings) -> tuple[list[tuple[str, Layer, str]], list[Problem]]:
    """Each layer with its role and the kind of its nodes."""
    found, problems, kinds = {}, [], ["nodes", *layer_kinds("nodes", settings.system)]
    others = {name: kind for name, kind in settings.layers.others.items() if kind}
    wanted = [(role, getattr(settings.layers, role), "", f"layers.{role}") for role in ROLES]
    for role, name, kind, key in [*wanted, *(("nodes", *other, "layers.others") for other in others.items())]:
        layer = find_layer(db, name)
        if kind and kind not in kinds:
            remedy = tr(
                "In the setting {setting} give one of {kinds}. `{action.import}` joins layers of pipes.",
                setting=reference("setting", key),
                kinds=", ".join(kinds),
            )
            problems.append(Problem(tr("A further layer cannot be {kind!r}.", kind=kind), remedy, layer=name))
        elif layer is not None and layer.geometry:
            found[role, layer.name] = (role, layer, kind.removeprefix("nodes"))
        elif layer is None and name in feature_layers(db):
            message = tr("The layer is a view, which cannot hold a design's results.")
            problems.append(Problem(message, tr("Make a project of it with `{action.import}`."), layer=name))
        elif kind or not (name == role == "areas" or (name == role == "nodes" and others)):
            remedy = (
                _NAME_THE_LAYER[role]
                .filled(setting=reference("setting", key), layers=", ".join(feature_layers(db)))
                .say()
            )
            problems.append(Problem(tr("There is no such layer."), remedy, layer=name))
    return list(found.values()), problems


def check_size(db: sqlite3.Connection, layer: Layer) -> None:
    """Refuse a layer that is too large, by the bytes of its shapes and without loading them."""
    name, shape = quoted(layer.name), quoted(layer.geometry or "")
    limits.within("features", db.execute(f"SELECT count(*) FROM {name}").fetchone()[0], layer=layer.name)
    (size,) = db.execute(f"SELECT total(max(length({shape}) - {_HEADER_BYTES}, 0)) FROM {name}").fetchone()
    query = "SELECT 2 + (z > 0) + (m > 0) FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
    limits.within("vertices", size / 8 / db.execute(query, (layer.name,)).fetchone()[0], layer=layer.name)


def by_layer(source: Source, values: Mapping[Any, pd.Series]) -> Iterator[tuple[Layer, dict[Any, pd.Series]]]:
    """Each layer of a role, with its own part of some columns that are indexed as the drawing numbers its features."""
    for rank, part in enumerate(source.parts):
        own = {key: column[_rank(column.index, source) == rank] for key, column in values.items()}
        yield part.layer, {key: column.set_axis(column.index - rank * LAYER_STEP) for key, column in own.items()}


def _rank(fids: Any, source: Source) -> Any:
    return np.clip(fids // LAYER_STEP, 0, len(source.others))


def in_users_names(problems: Iterable[Problem], sources: dict[str, Source]) -> list[Problem]:
    """The problems, with the user's own names of layers and columns in place of ours."""

    def renamed(problem: Problem, source: Source) -> Problem:
        rank = int(_rank(problem.fid or 0, source))
        part, fid = source.parts[rank], problem.fid and problem.fid - rank * LAYER_STEP
        field = part.columns.get(problem.field or "", problem.field)
        return replace(problem, layer=part.layer.name, fid=fid, field=field)

    return [renamed(one, sources[one.layer]) if one.layer and one.layer in sources else one for one in problems]


def read_drawing(
    db: sqlite3.Connection,
    path: Path,
    sources: dict[str, Source],
    settings: Settings,
    materials: pd.DataFrame | None = None,
) -> tuple[Drawing, list[Problem]]:
    """The drawing, and the faults of its features. A bad value is read as empty, and a shapeless feature left out.

    Retired features are left out too. `materials` is the project's own table of materials, if it has one.
    """
    shapes = {role: [read_shapes(path, part.layer) for part in source.parts] for role, source in sources.items()}
    if not len(shapes["pipes"][0]):
        raise refusal(tr("The layer has no pipes."), tr("Draw some, and save the edits."), layer="pipes")
    crs = shapes["pipes"][0].crs
    stored = {
        part.layer.name: series.crs
        for role, source in sources.items()
        for part, series in zip(source.parts, shapes[role], strict=True)
        if len(series)
    }
    shapes = {role: [reprojected(series, crs, role) for series in parts] for role, parts in shapes.items()}
    frame = frame_around(crs, np.concatenate([series.to_numpy() for series in (*shapes["pipes"], *shapes["nodes"])]))
    problems: list[Problem] = []
    layers = {}
    for role in ROLES:
        parts = sources[role].parts if role in sources else ()
        has_depths = role == "pipes" and PIPE_DEPTHS.keys() & parts[0].columns.keys()
        nodes = read_rows(db, sources["nodes"].parts, "nodes", settings)[0] if has_depths else None
        rows, faults = read_rows(db, parts, role, settings, nodes)
        fids = rows["fid"].to_numpy()
        drawn = np.full(len(rows), None)
        for rank, series in enumerate(shapes.get(role, ())):
            own = _rank(fids, sources[role]) == rank
            drawn[own] = series.reindex(fids[own] - rank * LAYER_STEP).to_numpy()
        layers[role] = _features(role, rows, drawn, frame, faults, problems)
    pipes = _with_assets(layers["pipes"], settings, materials, problems)
    return Drawing(layers["nodes"], pipes, layers["areas"], frame, stored), problems


Fault = tuple[int, str | None, str, str]
"""A row, its field if the fault lies in one, what is wrong, and the remedy."""


def read_rows(
    db: sqlite3.Connection, parts: Sequence[Source], role: str, settings: Settings, nodes: pd.DataFrame | None = None
) -> tuple[pd.DataFrame, list[Fault]]:
    """The values of the features in service, each with its `fid`, and their faults. Ids that are empty stay so.

    The depths of sewers are measured from the ground of the `nodes`.
    """
    ours = fields.table(role, settings.system).names
    faults, tables = list[Fault](), list[pd.DataFrame]()

    def complain(row: int, field: Field, message: str, remedy: str) -> None:
        faults.append((row + sum(map(len, tables)), field.name, message, remedy))

    for rank, part in enumerate(parts):
        cells = read_columns(db, part.layer, list(part.columns.values())).set_axis(list(part.columns), axis=1)
        cells = cells[~is_retired(cells, settings)]
        rows = read_features(cells, part.columns, (role, part.kind), settings, complain)
        rows = rows if nodes is None else with_inverts(rows, nodes, lambda *_: None)
        tables.append(rows[ours].assign(fid=cells.index.to_numpy(np.int64) + rank * LAYER_STEP))
    if not tables:
        rows = read_features(pd.DataFrame(), {}, (role, ""), settings, complain)
        return rows[ours].assign(fid=np.empty(0, np.int64)), []
    ids = unique_across_layers([rows["id"] for rows in tables], [(part.layer.name, part.kind) for part in parts])
    return pd.concat([rows.assign(id=own) for rows, own in zip(tables, ids, strict=True)], ignore_index=True), faults


def is_replaced(pipes: pd.DataFrame, settings: Settings, materials: pd.DataFrame | None = None) -> Flags:
    """Which pipes are of a material that the setting assets.replace names."""
    known = None if materials is None else material_names(materials.to_dict("records"))
    families = {family(name, known) for name in settings.assets.replace}
    names = [name for name in pipes["material"].dropna().unique() if family(name, known) in families]
    return pipes["material"].isin(names).to_numpy(copy=True)


def _with_assets(
    pipes: pd.DataFrame, settings: Settings, materials: pd.DataFrame | None, problems: list[Problem]
) -> pd.DataFrame:
    """With the pipes to be replaced stripped of their size, and the others marked as existing, as [assets] says."""
    if not (settings.assets.existing or settings.assets.replace):
        return pipes
    known = built_in_materials() if materials is None else material_names(materials.to_dict("records"))
    drawn = pipes["material"].dropna().unique().tolist()
    for name in settings.assets.replace:
        if folded(name) not in {*known, *map(folded, drawn)}:
            message = tr("The setting {setting.assets.replace} names {name!r}, which is no known material.", name=name)
            remedy = (
                tr("The pipes are of: {materials}.", materials=", ".join(drawn))
                if drawn
                else tr("The pipes are of: no stated material.")
            )
            problems.append(Problem(message, remedy))
    replaced = is_replaced(pipes, settings, materials)
    sized = pipes.reindex(columns=["dn_mm", "inner_mm", *_SECTION]).notna().any(axis=1)
    pipes = pipes.assign(existing=pipes["existing"].mask(pipes["existing"].isna() & sized, True))
    for name in (name for name in (*_SIZE, *_SECTION, "section_shape", "existing") if name in pipes):
        pipes[name] = pd.Series(np.where(replaced, None, pipes[name]), dtype=pipes[name].dtype)
    return pipes


def read_layer(path: Path, layer: Layer, **options: Any) -> gpd.GeoDataFrame:
    """A layer by feature id, as GDAL reads it: curves become short chords."""
    wanted = CHORDS | KEEP_DATUM_SHIFT
    before = {option: pyogrio.get_gdal_config_option(option) for option in wanted}
    pyogrio.set_gdal_config_options(wanted)
    try:
        with warnings.catch_warnings(action="ignore"):
            return gpd.read_file(path, layer=layer.name, fid_as_index=True, on_invalid="ignore", **options)
    except (DataLayerError, DataSourceError) as error:
        raise refusal(
            tr("The layer cannot be read ({error}).", error=error), tr("Save it again from QGIS."), layer=layer.name
        ) from error
    finally:
        pyogrio.set_gdal_config_options(before)


def read_shapes(path: Path, layer: Layer) -> gpd.GeoSeries:
    read = read_layer(path, layer, columns=[], force_2d=True)
    if len(read) and (read.crs is None or read.crs.name.casefold().startswith("undefined")):
        remedy = tr("Assign it the CRS that it was drawn in (QGIS: Assign projection), and save it.")
        raise refusal(tr("The layer has no CRS, so its lengths are unknown."), remedy, layer=layer.name)
    return read.geometry


def reprojected(shapes: gpd.GeoSeries, crs: CRS, role: str) -> gpd.GeoSeries:
    try:
        return (
            gpd.GeoSeries(transformed(shapes.to_numpy(), shapes.crs, crs), shapes.index, crs) if len(shapes) else shapes
        )
    except ProjError as error:
        message = tr(
            "Its CRS, {own_crs}, cannot be related to that of the pipes, {pipes_crs}.",
            own_crs=shapes.crs.name,
            pipes_crs=crs.name,
        )
        raise refusal(message, tr("Give the layers one CRS."), layer=role) from error


def frame_around(crs: CRS, shapes: Any) -> Frame:
    """The plane in metres around the middle of some shapes."""
    xy = shapely.get_coordinates(shapes)
    xy = xy[np.isfinite(xy).all(axis=1)]
    try:
        return Frame.around(crs, *(np.sort(xy, axis=0)[len(xy) // 2] if len(xy) else (0, 0)))
    except (ValueError, ProjError) as error:
        raise refusal(f"{error}.", tr("Assign the layer the CRS that it was drawn in."), layer="pipes") from error


def _features(
    role: str, rows: pd.DataFrame, drawn: Any, frame: Frame, faults: list[Fault], problems: list[Problem]
) -> pd.DataFrame:
    fids = rows["fid"].to_numpy()
    for row in np.flatnonzero(rows["id"].notna() & rows["id"].duplicated(keep=False)).tolist():
        faults.append((row, "id", tr("The id is a duplicate: another feature has it too."), tr("Give each its own.")))
    ids = filled_ids(rows["id"], fids, role[0].upper())
    faults += [(row, "id", message, remedy) for row, message, remedy in lookalike_ids(ids)]

    dimension, wrong_shape = _SHAPES[role]
    geometry = frame.shapes_to_metres(drawn)
    absent = shapely.is_missing(drawn) | shapely.is_empty(drawn)
    wrong = (shapely.get_dimensions(drawn) != dimension) | (shapely.get_type_id(drawn) == 7)
    wrong |= (role == "nodes") & (shapely.get_num_coordinates(drawn) != 1)
    xy, owner = shapely.get_coordinates(geometry, return_index=True)
    far_off = np.isin(np.arange(len(drawn)), owner[~(np.abs(xy) < (2e6 if frame.plane else np.inf)).all(axis=1)])
    unusable = np.where(absent, role != "pipes", wrong | far_off)  # a pipe may state its ends instead
    for row in np.flatnonzero(unusable).tolist():
        message = tr("The feature lies thousands of kilometres from the rest.") if far_off[row] else wrong_shape.say()
        faults.append((row, None, message, tr("Check the layer's CRS, draw it again, or delete it.")))
    if role == "areas":
        geometry[~unusable] = shapely.make_valid(geometry[~unusable], method="structure")

    for row, field, message, remedy in faults:
        place = [None, None] if absent[row] or far_off[row] else shapely.get_coordinates(drawn[row])[0].tolist()
        problems.append(Problem(message, remedy, None, role, ids[row], int(fids[row]), field, *place))
    return rows.assign(id=pd.Series(ids, dtype=object), geometry=geometry)[~unusable].reset_index(drop=True)


def filled_ids(given: pd.Series, fids: Any, prefix: str) -> list[str]:
    """A feature with no id is named after its feature id."""
    ids, used = given.tolist(), set(given.dropna())
    for row in np.flatnonzero(given.isna()).tolist():
        rank, fid = divmod(int(fids[row]), LAYER_STEP)
        ids[row] = f"{prefix}{rank + 1}.{fid}" if rank > 0 else f"{prefix}{fids[row]}"
        while ids[row] in used:
            ids[row] += "'"
    return ids
