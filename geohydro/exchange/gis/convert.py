"""Convert the layers of the sources, by their mapping, into the pipes, the nodes and the areas of a project."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro import fields
from geohydro.errors import InputError, Problem
from geohydro.exchange.gis.coincident import merge_coincident
from geohydro.exchange.gis.columns import numbers_in
from geohydro.exchange.gis.devices import set_outlet_pipes
from geohydro.exchange.gis.layer import Caution, SourceLayer
from geohydro.exchange.gis.propose import Proposal
from geohydro.exchange.gis.roles import LayerInRole
from geohydro.exchange.gis.sources import distinct
from geohydro.exchange.gis.value_mapping import mapped_values
from geohydro.fields import Field, Table
from geohydro.fields.declare import real
from geohydro.hydraulics import Flags
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.project.derived_fields import PIPE_DEPTHS, Unused, source_fields, with_inverts
from geohydro.project.layers import filled_ids
from geohydro.project.mapping import ROLES, is_retired, lookalike_ids, read_features, unique_across_layers
from geohydro.project.tabular.values import as_text, value_key
from geohydro.spelling import Lookalikes

_SQL_TYPES = {
    "int": "INTEGER",
    "float": "REAL",
    "bool": "BOOLEAN",
    "date": "DATE",
    "datetime": "DATETIME",
    "bytes": "BLOB",
}
_RESERVED = ("fid", "geom", "geometry")
_ENDS = ("from_node", "to_node")
_AT_NODE_M = 0.5
_NO_DATA = (-99, -999, -9999, -99999, -32768)


@dataclass(frozen=True)
class Converted:
    """One layer of the project: our fields and `geometry`, and for the same rows the user's other columns."""

    rows: pd.DataFrame
    others: pd.DataFrame
    types: dict[str, str]
    """The SQL type of each of the other columns."""
    origins: pd.Series
    """For each row, the name of its file and the fields that its layer has."""


@dataclass(frozen=True)
class _Part:
    taken: LayerInRole
    columns: dict[str, str]
    rows: pd.DataFrame


def convert(proposal: Proposal, has_dem: bool, notes: list[str]) -> dict[str, Converted]:
    """The layers by role. A value that cannot be read is refused; faults of the network are left for `check`."""
    problems: list[Problem] = []
    parts = {
        role: [_read(one, proposal, problems, notes) for one in proposal.taken if one.role == role] for role in ROLES
    }
    for own in parts.values():
        ids = unique_across_layers(
            [part.rows["id"] for part in own], [(p.taken.layer.name, p.taken.kind or "") for p in own]
        )
        for part, names in zip(own, ids, strict=True):
            part.rows["id"] = names
        named_features = [
            (part, row, name) for part in own for row, name in enumerate(part.rows["id"]) if isinstance(name, str)
        ]
        for at, message, remedy in lookalike_ids([name for _, _, name in named_features]):
            problems.append(_problem(*named_features[at][:2], "id", message, remedy))
    points = {
        name: point
        for part in parts["nodes"]
        for name, point in zip(part.rows["id"], part.rows["geometry"], strict=True)
        if isinstance(name, str) and point is not None
    }
    for part in parts["pipes"]:
        _join_ends(part, points, problems)
    if not problems and not sum(len(part.rows) for part in parts["pipes"]):
        remedy = tr(
            "Check the settings {column_key} and {values_key}.",
            column_key="fields.pipes.retired",
            values_key="values.status",
        )
        problems.append(Problem(tr("Every pipe is retired."), remedy))
    if problems:
        raise InputError(problems)
    _complete(parts, proposal, has_dem, notes)
    layers = {role: _joined(own, fields.table(role, proposal.settings.system)) for role, own in parts.items() if own}
    if nodes := layers.get("nodes"):
        rows, merged = merge_coincident(
            nodes.rows, [layers[role].rows for role in layers if role != "nodes"], proposal.frame, notes
        )
        others, types = nodes.others.loc[rows.index], nodes.types
        if merged.notna().any():
            others, types = others.assign(gh_merged=merged), types | {"gh_merged": "TEXT"}
        layers["nodes"] = Converted(
            rows.reset_index(drop=True),
            others.reset_index(drop=True),
            types,
            nodes.origins[rows.index].reset_index(drop=True),
        )
    return layers


def _complete(parts: dict[str, list[_Part]], proposal: Proposal, has_dem: bool, notes: list[str]) -> None:
    """Work out what takes both the nodes and the pipes, and then drop the source fields."""
    system = proposal.settings.system
    if parts["nodes"] and system == "sewer":
        nodes = pd.concat([part.rows for part in parts["nodes"]])
        for part in parts["pipes"]:
            if _has_levels_by_end(part):
                for end in _ENDS:
                    part.rows[end] = _drawn_end(part, end, nodes, proposal)
            unused = _unused_value_warner(part.taken.layer, part.columns, notes)
            inverts = [invert for _, invert in PIPE_DEPTHS.values()]
            part.rows[inverts] = with_inverts(part.rows, nodes, unused)[inverts]
    if system == "supply":
        pipes = pd.concat([part.rows for part in parts["pipes"]])
        is_directed = all(part.columns.get("from_node", "").casefold() == "node1" for part in parts["pipes"])
        for part in parts["nodes"]:
            set_outlet_pipes(part.rows, pipes, is_directed, notes)
        for part in parts["pipes"]:
            is_point = part.rows["kind"].notna() & (shapely.length(part.rows["geometry"].to_numpy()) == 0)
            part.rows.loc[is_point & bool(part.taken.kind) & part.rows["length_m"].isna(), "length_m"] = 1.0
    for role, own in parts.items():
        for part in own:
            for field in source_fields(role, system):
                del part.rows[field.name]
            if role == "nodes" and system != "sewer" and not has_dem:
                _level_reservoirs(part, own, notes)
        _make_up_ids(own, role)


def _has_levels_by_end(part: _Part) -> bool:
    """Whether sewers that name no nodes have depths, or inverts at the start and the end of their lines.

    They then need their ends, so that each level stays at its own end, whichever way the sewage turns out to flow.
    """
    is_by_end = re.search("1|start|from", part.columns.get("invert_up_m", ""), re.I)
    return not part.columns.keys() & set(_ENDS) and bool(is_by_end or PIPE_DEPTHS.keys() & part.columns.keys())


def _drawn_end(part: _Part, end: str, nodes: pd.DataFrame, proposal: Proposal) -> pd.Series:
    """The id of the node at which each line starts, or ends; None where there is none."""
    lines = shapely.line_merge(proposal.frame.shapes_to_metres(part.rows["geometry"].to_numpy()), directed=True)
    index = shapely.STRtree(proposal.frame.shapes_to_metres(nodes["geometry"].to_numpy()))
    tips = shapely.get_point(lines, 0 if end == "from_node" else -1)
    pipe, node = index.query_nearest(tips, max_distance=_AT_NODE_M, all_matches=False)
    ids = np.full(len(lines), None)
    ids[pipe] = nodes["id"].to_numpy()[node]
    return pd.Series(ids, dtype=object)


def _level_reservoirs(part: _Part, parts: list[_Part], notes: list[str]) -> None:
    """A model's reservoir has a head and no elevation. Where the junctions need no DEM, it lies at its head."""

    def lacks_level(rows: pd.DataFrame) -> pd.Series:
        return rows["ground_m"].isna() & rows["axis_m"].isna()

    bare = lacks_level(part.rows) & (part.rows["kind"] == "source") & part.rows["head_m"].notna()
    junctions = pd.concat([lacks_level(x.rows)[x.rows["kind"].fillna("junction") == "junction"] for x in parts])
    if bare.any() and len(junctions) and not junctions.any():
        part.rows.loc[bare, "axis_m"] = part.rows["head_m"]
        notes.append(
            tr(
                "Sources of {layer} have no ground level, so the pipe is taken to leave each at its head, as in "
                "EPANET. If it lies lower, give its level in {field.axis_m}.",
                layer=part.taken.layer.name,
            )
        )


def _make_up_ids(parts: list[_Part], role: str) -> None:
    """Number the features of a layer whose column `id` was not taken, as a design would name them."""
    if not any("id" not in part.columns and "id" in map(str.casefold, part.taken.layer.columns) for part in parts):
        return
    ids = pd.concat([part.rows["id"] for part in parts], ignore_index=True)
    filled = iter(filled_ids(ids, np.arange(1, len(ids) + 1), role[0].upper()))
    for part in parts:
        part.rows["id"] = pd.Series([next(filled) for _ in range(len(part.rows))], dtype=object)


def _unused_value_warner(layer: SourceLayer, columns: dict[str, str], notes: list[str]) -> Unused:
    def warn(field: str, rows: Any, reason: str) -> None:
        if rows.any():
            ids = layer.cells[columns["id"]][rows.to_numpy()].dropna().map(as_text) if "id" in columns else ()
            note = tr(
                "The column {column} of {layer} was not used for {count} of its features{ids}: {reason}.",
                column=columns.get(field, field),
                layer=layer.name,
                count=rows.sum(),
                ids=f" ({listed(ids)})" if len(ids) else "",
                reason=reason,
            )
            notes.append(Caution(note))

    return warn


def _problem(part: _Part, row: int, field: str, message: str, remedy: str) -> Problem:
    return Problem(message, remedy, **part.taken.layer.place(row), field=part.columns.get(field, field))


def _read(one: LayerInRole, proposal: Proposal, problems: list[Problem], notes: list[str]) -> _Part:
    columns, settings = proposal.columns(one), proposal.settings
    cells = one.layer.cells_by_field(columns)
    retired = is_retired(cells, settings)
    if retired.any():
        notes.append(
            tr(
                "{n} retired feature of {layer} was left out.",
                "{n} retired features of {layer} were left out.",
                n=retired.sum(),
                layer=one.layer.name,
            )
        )
    layer = one.layer.only(~retired)

    def complain(row: int, field: Field, message: str, remedy: str) -> None:
        problems.append(Problem(message, remedy, **layer.place(row), field=columns.get(field.name, field.name)))

    role_and_kind, unused = (one.role, one.kind or ""), _unused_value_warner(layer, columns, notes)
    cells, is_inflow = _without_inflows(cells[~retired], layer, columns, proposal)
    rows = read_features(cells, columns, role_and_kind, settings, complain, layer.decimal, unused)
    if is_inflow.any():
        rows.loc[is_inflow, "inflow_lps"], rows.loc[is_inflow, "demand_lps"] = rows["demand_lps"][is_inflow], np.nan
        reason = tr("it is negative there, and is taken as their {field.supply.inflow_lps}, as in EPANET")
        unused("demand_lps", pd.Series(is_inflow), reason)
    shapes = np.full(len(rows), None) if layer.shapes is None else layer.shapes
    return _Part(LayerInRole(layer, one.role, one.kind), columns, rows.assign(geometry=pd.Series(shapes, dtype=object)))


def _without_inflows(
    cells: pd.DataFrame, layer: SourceLayer, columns: dict[str, str], proposal: Proposal
) -> tuple[pd.DataFrame, Flags]:
    """A model's negative demand is an inflow. Gives the cells with the sign removed, and the rows that had it."""
    settings = proposal.settings
    is_model = settings.system == "supply" and layer.dimension == 0 and "inflow_lps" not in columns
    if not is_model or columns.get("demand_lps", "demand_lps") == "demand_lps":
        return cells, np.zeros(len(cells), bool)
    demands, mapped = cells["demand_lps"].astype(object), mapped_values(settings, "demand_lps")
    is_inflow = np.array(
        [
            isinstance(cell, int | float) and cell < 0 and cell not in _NO_DATA and value_key(cell) not in mapped
            for cell in demands.tolist()
        ],
        bool,
    )
    return cells.assign(
        demand_lps=demands.mask(is_inflow, -demands[is_inflow])
    ) if is_inflow.any() else cells, is_inflow


def _loose_key(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name.casefold())


def _join_ends(part: _Part, points: dict[str, Any], problems: list[Problem]) -> None:
    """Give the stated ends the spelling of their nodes, and a pipe that has no line a straight one between them."""
    rows, alike, by_key = part.rows, Lookalikes(points), dict[str, list[str]]()
    lineless = shapely.is_missing(rows["geometry"].to_numpy())
    for field in _ENDS:
        ends = rows[field].to_numpy(object, copy=True)
        for row in np.flatnonzero(~rows[field].isin(points.keys()) & (pd.notna(ends) | lineless)).tolist():
            for name in () if by_key else points:
                by_key.setdefault(_loose_key(name), []).append(name)
            if ends[row] is None:
                if part.taken.layer.shapes is None:
                    message, remedy = tr("The value is missing."), tr("Give the id of a node.")
                    problems.append(_problem(part, row, field, message, remedy))
            elif len(meant := by_key.get(_loose_key(ends[row]), [])) == 1:
                (ends[row],) = meant
            elif (hint := alike.hint(ends[row])) or lineless[row]:
                message = tr("There is no node {node!r}.", node=ends[row]) + hint
                remedy = tr("Write it as the nodes do, or add the node.")
                problems.append(_problem(part, row, field, message, remedy))
        rows[field] = pd.Series(ends, dtype=object)
    straight = np.flatnonzero(lineless & rows[list(_ENDS)].isin(points.keys()).all(axis=1))
    if len(straight):
        tips = [
            shapely.get_coordinates(shapely.centroid([points[name] for name in rows[field].iloc[straight]]))
            for field in _ENDS
        ]
        shapes = rows["geometry"].to_numpy(object, copy=True)
        shapes[straight] = shapely.linestrings(np.stack(tips, axis=1))
        rows["geometry"] = pd.Series(shapes, dtype=object)


def _joined(parts: list[_Part], table: Table) -> Converted:
    """The parts of one role, one after another. Columns of one name become one, of a type that holds them all."""
    frames, first_spelling, types = [], dict[str, str](), dict[str, set[str]]()
    for part in parts:
        columns = {}
        for name, (cells, kind) in _other_columns(part, table).items():
            name = first_spelling.setdefault(name.casefold(), name)
            columns[name] = cells
            types.setdefault(name, set()).add(kind)
        if len(parts) > 1:
            columns["gh_layer"], types["gh_layer"] = np.full(len(part.rows), part.taken.layer.name, object), {"TEXT"}
        frames.append(pd.DataFrame(columns, index=range(len(part.rows)), dtype=object))
    common = {
        name: min(kinds) if len(kinds) == 1 else "REAL" if kinds == {"INTEGER", "REAL"} else "TEXT"
        for name, kinds in types.items()
    }
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    present_fields = [
        [name for name in table.names if name in part.columns or part.rows[name].notna().any()] for part in parts
    ]
    origins = pd.Series(
        [(part.taken.layer.file.name, names) for part, names in zip(parts, present_fields, strict=True)]
    )
    origins = origins.repeat([len(part.rows) for part in parts]).reset_index(drop=True)
    return Converted(rows, pd.concat(frames, ignore_index=True), common, origins)


def _other_columns(part: _Part, table: Table) -> dict[str, tuple[Any, str]]:
    """The user's columns, but those that a field of the same name now holds as they were, and our own results."""
    layer, ours, other_columns = part.taken.layer, {*table.names, *_RESERVED}, {}
    for column in layer.columns:
        name, cells = column.casefold(), layer.cells[column]
        if name.startswith("gh_"):
            continue
        if (
            part.columns.get(name) == column
            and name in table.names
            and _is_redundant(cells, part.rows[name], table[name])
        ):
            continue
        other_columns[f"{column}_source" if name in ours else column] = _typed(
            cells, layer.types.get(column), layer.decimal
        )
    return dict(zip(distinct(list(other_columns)), other_columns.values(), strict=True))


def _is_redundant(cells: pd.Series, read: pd.Series, field: Field) -> bool:
    """Whether a column can be dropped once it is read. One that holds the user's own words for kinds cannot."""
    pairs = zip(cells, read, strict=True) if field.type == "text" and field.name not in _ENDS else ()
    return all(cell is None or as_text(cell).casefold() == (own or "").casefold() for cell, own in pairs)


def _typed(cells: pd.Series, declared: str | None, decimal: str) -> tuple[Any, str]:
    """A column's values as SQLite takes them, and its type. In a table, one of plain numbers is numeric."""
    if declared:
        return cells.to_numpy(object), _SQL_TYPES.get(declared, "TEXT")
    filled = cells.dropna().unique().tolist()
    if filled and all(isinstance(cell, datetime.date) for cell in filled):
        has_times = any(isinstance(cell, datetime.datetime) and cell.time() != datetime.time() for cell in filled)
        stamps = [None if cell is None else cell.isoformat()[: None if has_times else 10] for cell in cells]
        return np.array(stamps, object), "DATETIME" if has_times else "DATE"
    is_code = any(isinstance(cell, str) and re.match(r"0\d|\+|\d{16}", cell) for cell in filled)
    numbers = numbers_in(cells, real("number", ""), decimal)
    if is_code or not filled or (np.isnan(numbers) != cells.isna()).any():
        return np.array([None if cell is None else as_text(cell) for cell in cells], object), "TEXT"
    return numbers.astype(object), "REAL" if np.nanmax(numbers % 1) > 0 else "INTEGER"
