"""The difference between a design and a register, as edits, and what is held back."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import shapely

from geohydro.exchange.gis.layer import object_array
from geohydro.locale import tr
from geohydro.network.snap import SAME_PLACE_M
from geohydro.project.mapping import RETIRED
from geohydro.register.assets import Asset, Register, RegisterLayer
from geohydro.register.baseline import Baseline, same, shown
from geohydro.register.design_features import SIZE, DesignFeatures, Feature, Run, Values
from geohydro.register.field_writer import ColumnTypeError, FieldWriter
from geohydro.register.history import ADD, CHANGE, RETIRE, Edit
from geohydro.register.matching import Match

CONFLICT, UNCLEAR = "conflict", "unclear"
_ENDS = ("from_node", "to_node")
_NOT_COPIED = ("id", "status", "existing", *_ENDS)


@dataclass(frozen=True)
class HeldBack:
    """A feature of the design for which nothing is written. `x` and `y` are in the project's CRS."""

    reason: str
    layer: str
    feature: str
    message: str
    x: float
    y: float


@dataclass
class Plan:
    edits: list[Edit] = field(default_factory=list)
    held: list[HeldBack] = field(default_factory=list)
    replaced: list[tuple[Feature, tuple[Asset, ...]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _HeldBackError(Exception):
    """A feature must be held back. The arguments are the reason and the message."""


class Planner:
    """Decides feature by feature. Each is carried whole or not at all."""

    def __init__(
        self,
        design: DesignFeatures,
        register: Register,
        writers: Mapping[RegisterLayer, FieldWriter],
        baseline: Baseline,
        register_name: str,
    ) -> None:
        self._design, self._register, self._writers, self._baseline = design, register, writers, baseline
        self._register_name, self._settings = register_name, design.setup.settings.registry
        self._day = self._settings.date or datetime.date.today()
        self._node_ids: dict[str, str] = {}
        self._nodes_without_layer = Counter[str]()
        self._plan = Plan()
        self._added_earlier = [
            a
            for a in register.assets["pipes"]
            if (a.register_layer.layer.name, a.fid) in baseline.past.added and not a.retired
        ]
        self._added_index = shapely.STRtree(object_array([asset.shape for asset in self._added_earlier]))

    def plan(self, matches: Mapping[str, Sequence[Match]]) -> Plan:
        for role, decide in (("nodes", self._node), ("pipes", self._pipe)):
            for feature, found in zip(self._design.features[role], matches[role], strict=True):
                try:
                    self._plan.edits += decide(feature, found)
                except _HeldBackError as error:
                    self._hold(feature, *error.args)
                except ColumnTypeError as error:
                    self._hold(feature, CONFLICT, error.args[0])
        self._plan.notes += [
            tr(
                "The register has no layer for the kind {kind}, so {n} node was not added (see "
                "{setting.layers.others}).",
                "The register has no layer for the kind {kind}, so {n} nodes were not added (see "
                "{setting.layers.others}).",
                kind=kind,
                n=count,
            )
            for kind, count in self._nodes_without_layer.items()
        ]
        return self._plan

    def _hold(self, feature: Feature, reason: str, message: str) -> None:
        place = feature.shape if feature.role == "nodes" else feature.shape.interpolate(0.5, normalized=True)
        self._plan.held.append(HeldBack(reason, feature.role, feature.name, message, place.x, place.y))

    def _same(self, name: str, one: Any, other: Any) -> bool:
        return same(name, one, other, self._baseline.materials)

    def _check(self, feature: Feature, found: Match) -> None:
        if found.doubt:
            raise _HeldBackError(UNCLEAR, found.doubt)
        for asset in (asset for asset in found.assets if asset.retired):
            successor = asset.cell(self._writers[asset.register_layer].column("successor") or "")
            message = (
                tr("{asset} is retired, and replaced by {successor}.", asset=asset.name, successor=shown(successor))
                if successor
                else tr("{asset} is retired.", asset=asset.name)
            )
            raise _HeldBackError(CONFLICT, f"{message} " + tr("Undo that update, or import the register again."))
        if not found.assets and feature.origin and feature.origin[0] == self._register_name:
            raise _HeldBackError(CONFLICT, tr("It was imported from the register, which no longer has it."))
        if not found.assets and self._baseline.is_copy:
            raise _HeldBackError(CONFLICT, tr("The register had it when the design was made, and no longer has it."))

    def _node(self, feature: Feature, found: Match) -> list[Edit]:
        self._check(feature, found)
        for asset in found.assets:
            if column := asset.register_layer.columns.get("id"):
                self._node_ids[feature.name] = asset.cell(column)
            return self._changes(feature, asset, feature.stated)
        kind = feature.stated["kind"] or "junction"
        layers = [register_layer for register_layer in self._register.register_layers if register_layer.role == "nodes"]
        general = (x for x in layers if not x.kind and (kind == "junction" or "kind" in x.columns))
        if (register_layer := next((x for x in layers if x.kind == kind), None) or next(general, None)) is None:
            self._nodes_without_layer[kind] += 1
            return []
        computed = {name: feature.results.get(f"gh_{name}") for name in ("ground_m", "invert_m")}
        values = _over(computed, feature.stated) | ({"kind": None} if register_layer.kind else {})
        writer = self._writers[register_layer]
        edit = self._addition(feature, writer, values, writer.shape(feature.shape, self._design.frame, ()), ())
        self._node_ids[feature.name] = edit.asset
        return [edit]

    def _pipe(self, feature: Feature, found: Match) -> list[Edit]:
        if assets := self._added_for(feature):
            return [
                edit
                for asset in assets
                for edit in self._changes(feature, asset, {} if feature.sized else feature.stated)
            ]
        self._check(feature, found)
        if not found.assets:
            return self._new_pipes(feature, ())
        wanted = _over(feature.stated, feature.runs[0].values) if feature.sized else feature.stated
        if not self._is_replacement(feature, found.assets, wanted):
            return [edit for asset in found.assets for edit in self._changes(feature, asset, wanted)]
        if found.is_part:
            message = tr("It replaces only a part of {asset}. Split that asset first.", asset=found.assets[0].name)
            raise _HeldBackError(UNCLEAR, message)
        for asset in found.assets:
            self._check_unchanged(feature, asset, wanted)
        added = self._new_pipes(feature, found.assets)
        edits = [*added, *(self._retirement(asset, [edit.asset for edit in added]) for asset in found.assets)]
        if any(asset.values[name] for asset in found.assets for name in SIZE):  # else it was only planned
            self._plan.replaced.append((feature, found.assets))
        return edits

    def _check_unchanged(self, feature: Feature, asset: Asset, wanted: Values) -> None:
        """Hold back a retirement if someone else has changed the asset's size or its status."""
        is_renewal, names = self._baseline.is_renewal(feature, asset, wanted["material"]), self._held_size(asset)
        if "status" in self._baseline.values_at_design(feature, asset) and "status" in asset.register_layer.columns:
            names.append("status")
        for name in names:
            overwrites = not is_renewal and not self._same(name, asset.values[name], wanted[name])
            if message := self._baseline.conflict(feature, asset, name, self._column(asset, name), overwrites):
                raise _HeldBackError(CONFLICT, message)

    def _held_size(self, asset: Asset) -> list[str]:
        return [name for name in SIZE if self._writers[asset.register_layer].holds(name)]

    def _column(self, asset: Asset, name: str) -> str | None:
        """The column of a field, or that of the label which gives it."""
        writer = self._writers[asset.register_layer]
        return writer.column(name) or writer.column("dn_mm") or writer.column("material")

    def _added_for(self, feature: Feature) -> list[Asset]:
        """The assets that an earlier update added for this very pipe, if it added them all."""
        assets = []
        for run in feature.runs if self._added_earlier else ():
            line = self._design.frame.shapes_to_metres(run.line)
            near = (
                self._added_earlier[at]
                for at in self._added_index.query(line, predicate="dwithin", distance=SAME_PLACE_M)
            )
            same_size = (a for a in near if all(self._same(n, a.values[n], run.values[n]) for n in self._held_size(a)))
            assets += [asset for asset in same_size if line.hausdorff_distance(asset.shape) <= SAME_PLACE_M][:1]
        return assets if len(assets) == len(feature.runs) else []

    def _is_replacement(self, feature: Feature, assets: Sequence[Asset], wanted: Values) -> bool:
        """A pipe in the ground is never replaced, nor is an asset whose size was only missing."""
        if feature.existing:
            return False
        for asset in assets:
            both = [name for name in self._held_size(asset) if None not in (asset.values[name], wanted[name])]
            if any(not self._same(name, asset.values[name], wanted[name]) for name in both):
                return True
            if feature.sized and self._baseline.values_at_design(feature, asset).get("dn_mm") is not None:
                return True  # the designer took its size away: it is to be laid anew, even if as it was
        return feature.sized and len({tuple(run.values[name] for name in SIZE) for run in feature.runs}) > 1

    def _changes(self, feature: Feature, asset: Asset, values: Values) -> list[Edit]:
        """The chosen attributes of an asset that stays in service. An empty value never wipes one."""
        writer, wanted = self._writers[asset.register_layer], {}
        for name in self._settings.attributes:
            value = (feature.results if name.startswith("gh_") else values).get(name)
            if value is not None and writer.holds(name) and not self._same(name, asset.values.get(name), value):
                cells = writer.cells({name: value}, asset.values)
                if any(cell != asset.cell(column) for column, cell in cells.items()):
                    wanted[name] = value
        for name in wanted:
            if message := self._baseline.conflict(feature, asset, name, self._column(asset, name)):
                raise _HeldBackError(CONFLICT, f"{message} " + tr("The design has {value}.", value=shown(wanted[name])))
        return [_edit(CHANGE, asset, writer.cells(wanted, asset.values), [writer.column("id")])] if wanted else []

    def _new_pipes(self, feature: Feature, old: Sequence[Asset]) -> list[Edit]:
        """The new assets of a pipe, in the place of the `old` ones."""
        writer = self._writers[old[0].register_layer if old else self._register.register_layers[0]]
        return [self._new_pipe(feature, run, writer, old) for run in feature.runs]

    def _new_pipe(self, feature: Feature, run: Run, writer: FieldWriter, old: Sequence[Asset]) -> Edit:
        frame = self._design.frame
        if feature.existing:  # what the catalogue supposed of it is no fact for a register
            values = feature.stated | {"length_m": run.values["length_m"]}
        else:
            values = feature.stated | run.values
        ends = [writer.column(name) for name in _ENDS]
        if shape := writer.same_line(frame.shapes_to_metres(run.line), old):
            cells = {column: old[0].cell(column) for column in ends if column}
        else:
            shape, cells = writer.shape(run.line, frame, old), {}
            for name, node in zip(_ENDS, run.ends, strict=True):
                cells |= writer.cells({name: self._node_ids.get(node or "")}, {})
        return self._addition(feature, writer, values, shape, old, cells)

    def _addition(
        self,
        feature: Feature,
        writer: FieldWriter,
        values: Values,
        shape: bytes,
        old: Sequence[Asset],
        more: Mapping[str, Any] | None = None,
    ) -> Edit:
        register_layer, layer = writer.register_layer, writer.register_layer.layer
        own = [column for column in layer.columns if column not in register_layer.columns.values()]
        if old:
            inherited = {name.casefold() for name in self._settings.inherit}
            cells = {c: old[0].cell(c) for c in layer.columns if c.casefold() in inherited or c in writer.required}
        else:
            cells = {column: feature.others.get(column.casefold()) for column in own}
        results = {name: feature.results.get(name) for name in self._settings.attributes if name.startswith("gh_")}
        cells |= writer.cells({name: value for name, value in values.items() if name not in _NOT_COPIED} | results, {})
        cells |= writer.status(feature.stated.get("status") or "open") if feature.role == "pipes" else {}
        if (column := writer.column("laid")) and not feature.existing:
            cells[column] = writer.date(column, self._day)
        wanted = None if old or len(feature.runs) > 1 else feature.stated["id"] or feature.name
        fid, name, identity = writer.new_asset(wanted, (old and old[0].values["id"]) or feature.name)
        cells = {
            column: cell
            for column, cell in {**cells, **(more or {}), **identity}.items()
            if cell is not None and column not in writer.computed
        }
        if lacking := [column for column in writer.required if column not in cells]:
            message = tr(
                "A new asset needs a value of {columns}. Add a column of that name to the project, and fill it.",
                columns=", ".join(lacking),
            )
            raise _HeldBackError(CONFLICT, message)
        return Edit(ADD, layer.name, fid, name, cells | {layer.geometry or "": shape})

    def _retirement(self, asset: Asset, successors: Sequence[str]) -> Edit:
        writer = self._writers[asset.register_layer]
        column = writer.column(RETIRED) or ""
        cells = {column: writer.date(column, self._day), **writer.successors(successors), **writer.status(RETIRED)}
        return _edit(RETIRE, asset, cells, map(writer.column, SIZE))


def _over(under: Values, over: Values) -> Values:
    return under | {name: value for name, value in over.items() if value is not None or name not in under}


def _edit(action: str, asset: Asset, cells: Mapping[str, Any], unchanged: Iterable[str | None]) -> Edit:
    layer, new = (
        asset.register_layer.layer,
        {column: cell for column, cell in cells.items() if cell != asset.cell(column)},
    )
    old, stay = ({c: asset.cell(c) for c in columns if c and c != layer.key} for columns in (new, unchanged))
    return Edit(action, layer.name, asset.fid, asset.name, new, old, stay)
