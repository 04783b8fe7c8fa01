"""A whole mapping for some layers: what the user's settings say, completed from common names and from the values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from geohydro import fields
from geohydro.errors import InputError, Problem
from geohydro.exchange.gis import devices, names, roles
from geohydro.exchange.gis.columns import propose_columns
from geohydro.exchange.gis.layer import SourceLayer
from geohydro.exchange.gis.layer_crs import in_common_crs
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.exchange.gis.unit_detection import propose_units
from geohydro.exchange.gis.value_mapping import propose_values
from geohydro.fields import Field
from geohydro.locale import tr
from geohydro.network.frame import Frame
from geohydro.project.layers import frame_around
from geohydro.project.mapping import PLACE, ROLES, find_columns, mapping_problems, read_fields
from geohydro.project.tabular.values import is_numeric, value_key
from geohydro.settings import Settings
from geohydro.settings.mapping import MAPPING_KEYS
from geohydro.settings.resolve import overlay, resolve


@dataclass(frozen=True)
class Proposal:
    taken: list[LayerInRole]
    """The pipes first. All but tables of pipes have shapes, in `frame.crs`."""
    frame: Frame
    mapping: dict[str, Any]
    """The system, and the settings that are a mapping."""
    settings: Settings
    notes: list[str]

    def columns(self, one: LayerInRole) -> dict[str, str]:
        return find_columns(one.headings, self.settings)


def propose(
    layers: Sequence[SourceLayer],
    given: Mapping[str, Any],
    picks: Mapping[str, str] | None = None,
    crs: CRS | None = None,
    in_place: bool = False,
) -> Proposal:
    """The mapping of some layers. What the user has `given` wins, and None there rejects what would be proposed.

    Layers that are used `in_place` keep their shapes, and their unknown values are not given a default meaning.
    """
    mapping = {key: _none_as_empty(given[key]) for key in MAPPING_KEYS if given.get(key) is not None}
    mapping = {**({"system": given["system"]} if given.get("system") else {}), **mapping}
    settings = resolve(mapping)
    taken = roles.choose(layers, picks or {}, settings)
    notes = [note for one in taken for note in one.layer.notes]
    if "system" not in mapping:
        system, reason = roles.system_of(taken, settings)
        notes.append(system_note(system, reason))
        mapping = {"system": system, **mapping}
    settings = resolve(mapping)
    unnamed = [one.layer.name for one in taken if one.kind is None]
    taken = roles.with_kinds(taken, settings.system, notes)

    # The columns are proposed twice: where a pump or valve stands bears on what its columns mean.
    drafted = overlay(mapping, {"fields": _fields(taken, settings, in_place, [])})
    has_table = any(one.role == "nodes" and one.layer.shapes is None for one in taken)
    first = _checked(drafted, taken) if has_table else resolve(drafted)
    located, target = in_common_crs([_with_points(one, first) for one in taken], crs, notes)
    taken = [replace(one, layer=layer) for one, layer in zip(taken, located, strict=True)]
    frame = frame_around(target, np.concatenate([layer.shapes for layer in located if layer.shapes is not None]))
    taken = taken if in_place else devices.with_links(taken, first, frame, notes)
    taken, boosters = devices.with_boosters(taken, unnamed, first, frame, notes)

    mapping = overlay(mapping, {"fields": _fields(taken, settings, in_place, notes)})
    settings = _checked(mapping, taken)
    values = overlay(propose_values(taken, settings, in_place, notes), {"kind": boosters} if boosters else {})
    mapping = overlay(overlay(mapping, propose_units(taken, settings, frame, notes)), {"values": values})
    mapping = {"system": settings.system, "layers": {}, **mapping} | {"layers": _layers(taken, settings)}
    return Proposal(taken, frame, mapping, resolve(mapping), notes)


def system_note(system: str, reason: str) -> str:
    return tr(
        "The system is taken as {system}, since {reason}. If it is not, give {option.system}.",
        system=system,
        reason=reason,
    )


def _checked(mapping: Mapping[str, Any], taken: Sequence[LayerInRole]) -> Settings:
    settings = resolve(mapping)
    if problems := mapping_problems([one.headings for one in taken], settings):
        raise InputError(problems)
    return settings


def _none_as_empty(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _none_as_empty(item) for key, item in value.items()}
    return "" if value is None else value


def _layers(taken: Sequence[LayerInRole], settings: Settings) -> dict[str, Any]:
    main = {role: min((x for x in taken if x.role == role), key=lambda x: bool(x.kind), default=None) for role in ROLES}
    others = {x.layer.name: x.kind or x.role for x in taken if x.kind or x is not main[x.role]}
    left_out = {name: "" for name, use in settings.layers.others.items() if not use}
    return {**{role: one.layer.name for role, one in main.items() if one}, "others": others | left_out}


def _fields(taken: Sequence[LayerInRole], settings: Settings, in_place: bool, notes: list[str]) -> dict[str, Any]:
    """The proposed columns: under their role where that suits all its layers, else under their layer."""
    proposed, node_ids, ends = {}, set[str](), _ends(taken, settings)
    for one in sorted(taken, key=lambda one: one.role != "nodes"):
        proposed[one] = propose_columns(one, settings, ends if one.role == "nodes" else node_ids, in_place, notes)
        if one.role == "nodes" and (column := (find_columns(one.headings, settings) | proposed[one]).get("id")):
            node_ids |= set(map(value_key, one.layer.cells[column].dropna()))
    if not in_place:
        _name_lone_features(proposed, settings, ends)
    tables: dict[str, Any] = {**{role: {} for role in ROLES}, "layers": defaultdict(dict)}
    for one in taken:
        for field, column in proposed[one].items():
            having = [
                x
                for x in taken
                if x.role == one.role and (not column or column.casefold() in map(str.casefold, x.layer.columns))
            ]
            is_free = field not in getattr(settings.fields, one.role) and tables[one.role].get(field, column) == column
            is_common = is_free and all(proposed[x].get(field) == column for x in having)
            (tables[one.role] if is_common else tables["layers"][one.layer.name])[field] = column
    return {**tables, "layers": dict(tables["layers"])}


def _name_lone_features(proposed: Mapping[LayerInRole, dict[str, str]], settings: Settings, ends: set[str]) -> None:
    """Give a layer with one feature the column of ids that the other layers use in place of their column `id`.

    A single feature cannot show that its column `id` holds the same value throughout, as theirs did.
    """

    def own_id(one: LayerInRole) -> str:
        return column if (column := find_columns(one.headings, settings).get("id", "")).casefold() == "id" else ""

    instead = [columns["id"] for one, columns in proposed.items() if own_id(one) and columns.get("id")]
    for one, columns in proposed.items():
        cells = one.layer.cells
        is_free = (
            len(cells) == 1 and own_id(one) and not any("id" in level for level in (columns, *one.mappings(settings)))
        )
        if is_free and value_key(cells[own_id(one)].iloc[0]) not in ends:
            filled = [column for column in instead if column in cells and cells[column].notna().all()]
            columns |= {"id": filled[0]} if filled else {}


def _ends(taken: Sequence[LayerInRole], settings: Settings) -> set[str]:
    """The ids that the pipes seem to give as their ends."""
    ends = set[str]()
    for one in (one for one in taken if one.role == "pipes"):
        columns = roles.fields_of(one.layer, "pipes", settings, [settings.system])
        for column in (columns[end] for end in ("from_node", "to_node") if end in columns):
            ends |= set(map(value_key, one.layer.cells[column].dropna().unique()))
    return ends


def _with_points(one: LayerInRole, settings: Settings) -> SourceLayer:
    """A layer with the shapes of its role: points for a table of nodes, polygons for outlines."""
    layer = one.layer
    if one.role == "areas" and layer.dimension == 1:
        return replace(layer, shapes=shapely.build_area(layer.shapes))
    if one.role != "nodes" or layer.shapes is not None:
        return layer
    columns, problems = find_columns(one.headings, settings), []
    if not {"x", "y"} <= columns.keys():
        message, remedy = tr("The table has no x and y."), tr("Name them in [fields].")
        raise InputError([Problem(message, remedy, str(layer.file), layer.name)])

    def complain(row: int, field: Field, message: str, remedy: str) -> None:
        if field.name in ("x", "y"):
            problems.append(Problem(message, remedy, **layer.place(row), field=columns[field.name]))

    declared = [*(replace(field, required=True) for field in PLACE), *fields.table("nodes", settings.system).fields]
    cells = layer.cells_by_field(columns)
    xy = read_fields(cells, columns, list(filter(is_numeric, declared)), settings, complain, layer.decimal)[["x", "y"]]
    if problems:
        raise InputError(problems)
    crs = CRS.from_epsg(4326) if names.is_longitude(columns["x"]) else None
    return replace(layer, shapes=shapely.points(xy.to_numpy()), crs=crs)
