"""A register as it stands: its layers under their mapping, and its assets in our terms."""

import sqlite3
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import ProjError

from geohydro import fields
from geohydro.errors import refusal
from geohydro.exchange.gis.layer import SourceLayer
from geohydro.exchange.gis.propose import propose
from geohydro.exchange.gis.roles import LayerInRole, choose
from geohydro.locale import tr
from geohydro.project import geopackage as gpkg
from geohydro.project.crs import ballpark_warning, is_ballpark, transformed
from geohydro.project.layers import check_size, read_shapes
from geohydro.project.mapping import is_retired, read_features, unique_across_layers
from geohydro.project.stored_settings import stored_settings
from geohydro.register.design_features import DesignFeatures, Values, records
from geohydro.settings import Settings
from geohydro.settings.mapping import MAPPING_KEYS
from geohydro.settings.resolve import overlay, resolve

_DIMENSIONS = (("POLYGON", 2), ("SURFACE", 2), ("POINT", 0), ("STRING", 1), ("CURVE", 1))
_NO_AREAS = {"layers": {"areas": "areas"}}
_WKB_DIMENSIONS = {1: 0, 4: 0, 2: 1, 5: 1, 8: 1, 9: 1, 11: 1}


@dataclass(frozen=True, eq=False)
class RegisterLayer:
    """One layer of the register."""

    role: str
    kind: str
    layer: gpkg.Layer
    crs: CRS
    columns: dict[str, str]
    """Its column for each of our fields that it has."""
    cells: pd.DataFrame
    """As they are stored, by feature id."""

    @cached_property
    def by_column(self) -> dict[str, dict[int, Any]]:
        return {
            column: dict(zip(self.cells.index.tolist(), cells.tolist(), strict=True))
            for column, cells in self.cells.items()
        }


@dataclass(frozen=True, eq=False)
class Asset:
    register_layer: RegisterLayer
    fid: int
    values: Values
    shape: Any
    """In the metres of the design's frame."""
    retired: bool
    unreadable: frozenset[str]

    @property
    def name(self) -> str:
        return self.values["id"] or f"fid {self.fid}"

    def cell(self, column: str) -> Any:
        return self.register_layer.by_column.get(column, {}).get(self.fid)


@dataclass(frozen=True)
class Register:
    settings: Settings
    """The settings that hold its mapping."""
    register_layers: list[RegisterLayer]
    assets: dict[str, list[Asset]]
    notes: list[str]


def read_register(db: sqlite3.Connection, path: Path, design: DesignFeatures, given: Mapping[str, Any]) -> Register:
    """The mapping is the `given` one, else those of the project and the register as far as they fit, else proposed."""
    found = (gpkg.find_layer(db, name) for name in gpkg.feature_layers(db) if not name.startswith("gh_"))
    layers = {layer.name: layer for layer in found if layer}
    outlines = [outline for layer in layers.values() if (outline := _outline(db, path, layer))]
    stored = resolve({key: value for key, value in stored_settings(db).items() if key in MAPPING_KEYS})
    known = overlay(overlay(_mapping_of(stored), _mapping_of(design.setup.settings)), design.mapping)
    asked = {"system": design.setup.settings.system, **{key: given[key] for key in MAPPING_KEYS if given.get(key)}}
    asked = overlay(overlay({"layers": _present(known.get("layers", {}), set(layers))}, asked), _NO_AREAS)
    taken = choose(outlines, {}, resolve(asked))
    loaded = {one.layer.name: _loaded(db, one.layer, layers[one.layer.name]) for one in taken}
    asked = overlay(_fitting(known, taken), asked)
    asked["fields"]["areas"] = {}
    proposal = propose(list(loaded.values()), asked, dict.fromkeys(loaded, ""), in_place=True)

    register_layers, assets = [], {}
    for one in proposal.taken:
        read = loaded[one.layer.name]
        register_layers.append(
            RegisterLayer(one.role, one.kind or "", layers[read.name], CRS(read.crs), proposal.columns(one), read.cells)
        )
    for role in ("pipes", "nodes"):
        parts = [register_layer for register_layer in register_layers if register_layer.role == role]
        assets[role] = _assets(parts, [loaded[part.layer.name].shapes for part in parts], proposal.settings, design)
    x, y = design.frame.to_map(np.zeros((1, 2)))[0]
    notes = proposal.notes + [
        ballpark_warning(
            tr("The design, set on {layer},", layer=register_layer.layer.name), design.frame.crs, register_layer.crs
        )
        for register_layer in register_layers
        if is_ballpark(design.frame.crs, register_layer.crs, x, y)
    ]
    return Register(proposal.settings, register_layers, assets, notes)


def _mapping_of(settings: Settings) -> dict[str, Any]:
    return settings.model_dump(include=set(MAPPING_KEYS), exclude_defaults=True)


def _outline(db: sqlite3.Connection, path: Path, layer: gpkg.Layer) -> SourceLayer | None:
    """A layer of points or lines, without its features: a register may hold much that is not the network."""
    if not layer.geometry:
        return None
    declared = geometry_type(db, layer)[0]
    dimension = next((dimension for word, dimension in _DIMENSIONS if word in declared), None)
    if dimension is None:
        shape = gpkg.quoted(layer.geometry)
        found = db.execute(f"SELECT {shape} FROM {gpkg.quoted(layer.name)} WHERE length({shape}) > 12").fetchone()
        dimension = found and _WKB_DIMENSIONS.get(_wkb_type(found[0]))
    columns = [*layer.columns, *([layer.key] if layer.key != "rowid" else [])]
    return (
        SourceLayer(path, layer.name, pd.DataFrame(columns=columns), np.empty(0), dimension)
        if dimension in (0, 1)
        else None
    )


def _wkb_type(blob: bytes) -> int:
    wkb = blob[8 + (0, 32, 48, 48, 64, 0, 0, 0)[(blob[3] >> 1) & 7] :]
    return int.from_bytes(wkb[1:5], "little" if wkb[:1] == b"\1" else "big") % 1000


def geometry_type(db: sqlite3.Connection, layer: gpkg.Layer) -> tuple[str, bool, bool]:
    """The type that a layer declares, and whether its shapes must have Z and M."""
    query = (
        "SELECT upper(geometry_type_name), z = 1, m = 1 FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE"
    )
    return db.execute(query, (layer.name,)).fetchone()


def _loaded(db: sqlite3.Connection, outline: SourceLayer, layer: gpkg.Layer) -> SourceLayer:
    check_size(db, layer)
    cells, shapes = gpkg.read_columns(db, layer, outline.columns), read_shapes(outline.file, layer)
    if shapes.crs is None:
        raise refusal(tr("The layer has no CRS."), tr("Assign it one (QGIS: Assign projection)."), layer=layer.name)
    return replace(outline, cells=cells, shapes=shapes.reindex(cells.index).to_numpy(), crs=shapes.crs)


def _present(named: Mapping[str, Any], names: set[str]) -> dict[str, Any]:
    others = {name: use for name, use in named.get("others", {}).items() if name in names}
    return {**{role: named[role] for role in ("pipes", "nodes") if named.get(role) in names}, "others": others}


def _fitting(known: Mapping[str, Any], taken: Sequence[LayerInRole]) -> dict[str, Any]:
    """Of a mapping that may have been made for other layers, what these have the columns for."""
    tables, by_role, by_layer = known.get("fields", {}), defaultdict[str, dict](dict), defaultdict[str, dict](dict)
    read = set()
    for one in taken:
        columns = set(map(str.casefold, one.layer.columns))
        for level, into in (
            (tables.get("all", {}) | tables.get(one.role, {}), by_role[one.role]),
            (tables.get("layers", {}).get(one.layer.name, {}), by_layer[one.layer.name]),
        ):
            for field, column in level.items():
                if column.casefold() in columns or (not column and field in ("id", "kind", "status")):
                    into[field] = column
                    read.add(field)
    units = {field: unit for field, unit in known.get("units", {}).items() if field in read}
    return {"fields": {**by_role, "layers": dict(by_layer)}, "units": units, "values": known.get("values", {})}


def _assets(
    register_layers: Sequence[RegisterLayer], shapes: Sequence[Any], settings: Settings, design: DesignFeatures
) -> list[Asset]:
    read = [_read(register_layer, settings) for register_layer in register_layers]
    ids = unique_across_layers(
        [rows["id"] for rows, _, _ in read],
        [(register_layer.layer.name, register_layer.kind) for register_layer in register_layers],
    )
    assets = []
    for register_layer, drawn, (rows, retired, faults), own in zip(register_layers, shapes, read, ids, strict=True):
        try:
            metres = design.frame.shapes_to_metres(transformed(drawn, register_layer.crs, design.frame.crs))
        except ProjError as error:
            message = tr(
                "Its CRS, {crs}, cannot be related to the design's, {design_crs}.",
                crs=register_layer.crs.name,
                design_crs=design.frame.crs.name,
            )
            raise refusal(message, tr("Give both one CRS."), layer=register_layer.layer.name) from error
        each = zip(
            register_layer.cells.index.tolist(), records(rows.assign(id=own)), metres, retired.tolist(), strict=True
        )
        assets += [Asset(register_layer, *about, frozenset(faults.get(row, ()))) for row, about in enumerate(each)]
    return assets


def _read(register_layer: RegisterLayer, settings: Settings) -> tuple[pd.DataFrame, Any, dict[int, list[str]]]:
    """The values of a layer, which features are retired, and by row the fields that cannot be read."""
    cells = register_layer.cells[list(register_layer.columns.values())].set_axis(list(register_layer.columns), axis=1)
    faults, holds = defaultdict(list), (register_layer.role, register_layer.kind)
    rows = read_features(
        cells, register_layer.columns, holds, settings, lambda row, field, *_: faults[row].append(field.name)
    )
    return rows[fields.table(register_layer.role, settings.system).names], is_retired(cells, settings), faults
