"""Our values as one layer of a register writes them: in its columns, units, words and labels."""

import datetime
import re
import sqlite3
import struct
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geohydro import fields
from geohydro.locale import tr
from geohydro.network.frame import Frame
from geohydro.project import geopackage as gpkg
from geohydro.project.crs import transformed
from geohydro.project.mapping import LIFECYCLE_COLUMNS, RETIRED, unit_of
from geohydro.project.tabular import numbers, units
from geohydro.project.tabular.pipe_labels import Label, family, read_label
from geohydro.project.tabular.values import as_text, value_key
from geohydro.register.assets import Asset, RegisterLayer, geometry_type
from geohydro.register.design_features import SIZE, Values
from geohydro.settings import Settings

_SAME_LINE_M = 0.001
_DECIMALS = 3


class ColumnTypeError(Exception):
    """A column cannot hold a value. Its argument says so in a sentence."""


class FieldWriter:
    """Writes for one layer. `materials` gives the material for each of its folded names."""

    def __init__(
        self,
        db: sqlite3.Connection,
        register_layer: RegisterLayer,
        assets: Sequence[Asset],
        settings: Settings,
        materials: Mapping[str, str],
    ) -> None:
        self.register_layer, self._db, self._settings, self._materials = register_layer, db, settings, materials
        self._assets = [asset for asset in assets if asset.register_layer is register_layer]
        self._table = fields.table(register_layer.role, settings.system)
        self._shape_type = geometry_type(db, register_layer.layer)
        query = 'SELECT name FROM pragma_table_info(?) WHERE "notnull" AND dflt_value IS NULL AND NOT pk'
        self.required = [
            name for (name,) in db.execute(query, (register_layer.layer.name,)) if name in register_layer.layer.columns
        ]
        query = "SELECT name FROM pragma_table_xinfo(?) WHERE hidden"
        self.computed = {name for (name,) in db.execute(query, (register_layer.layer.name,))}
        counted = (
            gpkg.has_table(db, "sqlite_sequence")
            and db.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", (register_layer.layer.name,)).fetchone()
        )
        self._last_fid = max(
            counted[0] if counted else 0, int(np.max(register_layer.cells.index.to_numpy(), initial=0))
        )

    def column(self, field: str) -> str | None:
        """The column of a field. One of our own, which an update adds, for a result or an asset's life."""
        own = (
            LIFECYCLE_COLUMNS[field] if field in (RETIRED, "successor") else field if field.startswith("gh_") else None
        )
        return self.register_layer.columns.get(field, own)

    def holds(self, field: str) -> bool:
        return bool(self.column(field)) or any(field in label.values for label in self._labels.values())

    @cached_property
    def _labels(self) -> dict[str, Label]:
        """For each of the fields whose column mostly holds labels, the commonest."""
        labels = {}
        for field in ("dn_mm", "material") if self.register_layer.role == "pipes" else ():
            cells = (
                self.register_layer.cells[self.register_layer.columns[field]].dropna()
                if field in self.register_layer.columns
                else ()
            )
            counts = Counter(cell for cell in cells if isinstance(cell, str) and numbers.split(cell)[1])
            found = [
                (n, label)
                for text, n in counts.most_common(200)
                if (label := read_label(as_text(text), is_size=field == "dn_mm"))
            ]
            if 2 * sum(n for n, _ in found) > len(cells):
                labels[field] = found[0][1]
        return labels

    def cells(self, values: Values, whole: Values) -> dict[str, Any]:
        """By column, the cells for those `values` that the layer holds. `whole` gives the rest of a label."""
        cells = {}
        for field, value in values.items():
            if (
                value is not None
                and field not in self._labels
                and (column := self.column(field))
                and column not in self.computed
            ):
                cells[column] = self._fitted(self._in_own_terms(field, value, column), column, field in SIZE)
        for field, example in self._labels.items():
            if any(values.get(name) is not None for name in (field, *example.values)):
                column = self.register_layer.columns[field]
                cells[column] = self._fitted(self._label(example, field, whole | values), column, True)
        return cells

    def _in_own_terms(self, field: str, value: Any, column: str) -> Any:
        if field == "material":
            return self._material(value)
        if isinstance(value, str | bool):
            value_codes = self._settings.values.get(field, {})
            return next((own for own, ours in value_codes.items() if value_key(ours) == value_key(value)), value)
        if field in self._table.names and (unit := unit_of(column, self._table[field], self._settings)):
            size = units.factor(unit, self._table[field]) or 1.0
            if size != 1:
                return float(f"{value / size:.10g}")
        return round(value, _DECIMALS) if field == "length_m" or field.startswith(("gh_", "invert")) else value

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """For each material, the register's own word."""
        read = Counter(asset.values["material"] for asset in self._assets if asset.values["material"])
        own = {family(name, self._materials): name for name, _ in reversed(read.most_common())}
        value_codes = self._settings.values.get("material", {})
        return own | {
            family(ours, self._materials): name for name, ours in value_codes.items() if isinstance(ours, str)
        }

    def _material(self, name: str) -> str:
        return self._spellings.get(family(name, self._materials), name)

    def _label(self, example: Label, field: str, values: Values) -> str:
        parts = {name: values[name] for name in (field, *example.values) if values.get(name) is not None}
        if "material" in parts:
            parts["material"] = self._material(parts["material"])
        forms = {"material": "{}", "dn_mm": "DN{:g}", "pn_bar": "PN{:g}"}
        plain = " ".join(form.format(parts[name]) for name, form in forms.items() if name in parts)
        text = example.rewritten(parts)
        read = read_label(text, is_size=field == "dn_mm")
        return text if read and read.values == parts else plain

    def _declared(self, column: str) -> str:
        return (
            "INTEGER"
            if column == self.register_layer.layer.key
            else self.register_layer.layer.columns.get(column, "").upper()
        )

    def _fitted(self, value: Any, column: str, is_exact: bool) -> Any:
        """A value in the type of its column. One that `is_exact` is never rounded to fit."""
        declared, original = self._declared(column), value
        if re.search("TEXT|CHAR", declared):
            if not isinstance(value, str):
                value = str(value).casefold() if isinstance(value, bool) else f"{value:.10g}"
                value += "0" * numbers.is_ambiguous(value)
            width = re.search(r"\((\d+)\)", declared)
            if not width or len(value) <= int(width[1]):
                return value
        elif not declared:
            return value
        elif not isinstance(value, str) or re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", value):
            number = float(value)
            if not re.search("INT|BOOL", declared):
                return number
            if number.is_integer() or not is_exact:
                return round(number)
        message = tr(
            "The column {column}, of type {type}, cannot hold {value}.",
            column=column,
            type=declared,
            value=as_text(original),
        )
        remedy = (
            tr("Give the column a wider type, or the value a code in [values].")
            if isinstance(original, str)
            else tr("Give the column a wider type.")
        )
        raise ColumnTypeError(f"{message} {remedy}")

    def date(self, column: str, day: datetime.date) -> Any:
        """A day, as far as a column can hold one: a column of numbers takes the year, and a flag takes 1."""
        declared = self._declared(column)
        if re.search("INT|BOOL|REAL|FLOAT|DOUBLE", declared):
            return 1 if "BOOL" in declared or (column == self.column(RETIRED) and self._flags_retirement) else day.year
        forms = {"TEXT(4)": str(day.year), "DATE": str(day), "DATETIME": f"{day}T00:00:00.000Z"}
        return forms.get(declared) or self._fitted(str(day), column, True)

    @cached_property
    def _flags_retirement(self) -> bool:
        seen = set(self.register_layer.cells[self.register_layer.columns[RETIRED]].dropna())
        return bool(seen) and seen <= {0, 1}

    def status(self, value: str) -> dict[str, Any]:
        """The cell of a status, if the layer has a column that can hold it."""
        try:
            return self.cells({"status": value}, {})
        except ColumnTypeError:
            return {}

    def successors(self, names: Sequence[str]) -> dict[str, Any]:
        """The cell that names an asset's successors: the first alone, where the column has no room for all."""
        try:
            return self.cells({"successor": ", ".join(names)}, {})
        except ColumnTypeError:
            return self.cells({"successor": names[0]}, {})

    @cached_property
    def _ids(self) -> set[str]:
        column = self.register_layer.columns.get("id")
        return {as_text(cell) for cell in self.register_layer.cells[column].dropna()} if column else set()

    @cached_property
    def _serial(self) -> list[int]:
        """Where ids are numbers: the highest, and the digits to which they are padded."""
        numbered = [name for name in self._ids if name.isascii() and name.isdecimal()]
        is_numeric = not re.search("TEXT|CHAR", self._declared(self.register_layer.columns["id"]))
        if not is_numeric and (not numbered or len(numbered) < len(self._ids)):
            return []
        return [max(map(int, numbered), default=0), max((len(name) for name in numbered if name[0] == "0"), default=0)]

    def new_asset(self, wanted: str | None, stem: str) -> tuple[int, str, dict[str, Any]]:
        """The feature id, name and id cell of a new asset: the `wanted` id if it is free, else one after `stem`."""
        self._last_fid += 1
        column = self.register_layer.columns.get("id")
        if column in (None, self.register_layer.layer.key):
            return self._last_fid, str(self._last_fid), {}
        name = wanted
        if self._serial and not (name and name.isascii() and name.isdecimal()):
            name = None
        rank = 0
        while not name or name in self._ids:
            rank += 1
            if self._serial:
                self._serial[0] += 1
            name = str(self._serial[0]).zfill(self._serial[1]) if self._serial else f"{stem}-{rank}"
        self._ids.add(name)
        return self._last_fid, name, {column: self._fitted(name, column, True)}

    def same_line(self, metres: Any, old: Sequence[Asset]) -> bytes | None:
        """The stored shape of the one asset that a new pipe follows exactly, with its curves and levels."""
        if (
            len(old) == 1
            and old[0].shape is not None
            and shapely.hausdorff_distance(metres, old[0].shape) < _SAME_LINE_M
        ):
            return self._stored(old[0])
        return None

    def _stored(self, asset: Asset) -> bytes:
        layer = self.register_layer.layer
        select = f"SELECT {gpkg.quoted(layer.geometry or '')} FROM {gpkg.quoted(layer.name)}"
        return self._db.execute(f"{select} WHERE {gpkg.quoted(layer.key)} = ?", (asset.fid,)).fetchone()[0]

    def shape(self, drawn: Any, frame: Frame, old: Sequence[Asset]) -> bytes:
        """A point or a line, as the layer stores it. A Z is that of the asset replaced, or 0."""
        declared, has_z, has_m = self._shape_type
        xy = shapely.get_coordinates(transformed(drawn, frame.crs, self.register_layer.crs))
        extra = [self._levels(xy, old)] * has_z + [np.full(len(xy), np.nan)] * has_m
        offset, is_point = 1000 * has_z + 2000 * has_m, self.register_layer.role == "nodes"
        wkb = struct.pack("<BI", 1, offset + 1) if is_point else struct.pack("<BII", 1, offset + 2, len(xy))
        wkb += np.column_stack([xy, *extra]).astype("<f8").tobytes()
        if wrapper := {"MULTIPOINT": 4, "MULTILINESTRING": 5, "COMPOUNDCURVE": 9, "MULTICURVE": 11}.get(declared):
            wkb = struct.pack("<BII", 1, offset + wrapper, 1) + wkb
        (west, south), (east, north) = xy.min(axis=0), xy.max(axis=0)
        return b"GP\0\3" + struct.pack("<i4d", self.register_layer.layer.srs_id, west, east, south, north) + wkb

    def _levels(self, xy: Any, old: Sequence[Asset]) -> Any:
        try:
            lines = shapely.get_parts([gpkg.decode(self._stored(asset)) for asset in old])
        except (shapely.errors.ShapelyError, NotImplementedError):  # curves
            lines = []
        if not len(lines):
            return np.zeros(len(xy))
        points = shapely.points(xy)
        nearest = lines[shapely.distance(points[:, None], lines).argmin(axis=1)]
        feet = shapely.line_interpolate_point(nearest, shapely.line_locate_point(nearest, points))
        return np.nan_to_num(shapely.get_z(feet))
