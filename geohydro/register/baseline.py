"""What the register held when the design was made, to tell the designer's changes from other people's."""

import math
import sqlite3
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from geohydro.locale import number, tr
from geohydro.project.stored_settings import read_meta
from geohydro.project.tabular.pipe_labels import family
from geohydro.project.tabular.values import as_text
from geohydro.register.assets import Asset
from geohydro.register.design_features import SEWER_SERIES, SIZE, DesignFeatures, Feature, Values, written_at
from geohydro.register.history import PastUpdates, read_past_updates
from geohydro.register.matching import Match

_ROUNDING = 6e-4


def same(field: str, one: Any, other: Any, materials: Mapping[str, str]) -> bool:
    """Whether two values of a field mean the same."""
    if one == other or one is None or other is None:
        return bool(one == other)
    if isinstance(one, str) or isinstance(other, str):
        return (
            field == "material"
            and len({family(str(x).removesuffix(SEWER_SERIES), materials) for x in (one, other)}) == 1
        )
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=_ROUNDING)


def shown(value: Any) -> str:
    """A cell as a message shows it."""
    if value is None:
        return tr("value|empty")
    return number(value, "g").say() if isinstance(value, float) else as_text(value)


def _exports(name: str, pairs: Sequence[tuple[Feature, Match]], materials: Mapping[str, str]) -> set[str]:
    """The imported files that were the register, or an export of it: at least half of their sizes agree with it."""
    votes = Counter[str]()
    for feature, found in pairs:
        if feature.origin and len(found.assets) == 1:
            (file, then), now = feature.origin, found.assets[0].values
            if known_fields := [
                field for field in SIZE if then.get(field) is not None or (field in then and now[field])
            ]:
                votes[file] += (
                    1 if all(same(field, then[field], now[field], materials) for field in known_fields) else -1
                )
    return {name, *(file for file, count in votes.items() if count >= 0)}


@dataclass(frozen=True)
class Baseline:
    design: DesignFeatures
    exports: set[str]
    past: PastUpdates
    materials: Mapping[str, str]
    is_untouched: bool
    """The register's file has not changed since the design."""
    is_project: bool
    """The design was made in the register itself, and is not stale."""
    is_copy: bool
    """The register holds this very design, so it began as a copy of the designed project."""
    has_earlier_design: bool
    """It holds the results of a design that is no later than this one, and they show its sizes of that time."""
    predates_import: bool
    """Its file has not changed since the project was imported: what differs was changed in the export."""
    is_plan: bool
    """It has no size for at least half of the pipes that the design sized."""

    def values_at_design(self, feature: Feature, asset: Asset) -> Values:
        """Those values of an asset that the design is known to have started from."""
        if self.is_project:
            return asset.values
        if self.is_copy:
            mapped_fields = self.design.mapped_fields[feature.role]
            return {name: value for name, value in feature.stated.items() if value is not None or name in mapped_fields}
        if feature.origin and feature.origin[0] in self.exports:
            return feature.origin[1]
        return {name: feature.stated[name] for name in SIZE if feature.stated[name]} if feature.replaced else {}

    def is_renewal(self, feature: Feature, asset: Asset, material: str | None) -> bool:
        """Whether a pipe in the ground was sized anew in another material. One that was only planned is none."""
        old = asset.values["material"]
        is_laid = not self.is_plan and None not in (old, asset.values["dn_mm"])
        return feature.sized and is_laid and not same("material", old, material, self.materials)

    def conflict(self, feature: Feature, asset: Asset, field: str, column: str | None, overwrites: bool = True) -> str:
        """Why the value of a field must be left alone; empty if it need not.

        Where nothing records what it was, one that the design `overwrites` is safe only in an untouched register.
        """
        place = (asset.register_layer.layer.name, asset.fid, column or "")
        cell, then, written = (
            asset.cell(column or ""),
            self.values_at_design(feature, asset),
            self.past.written.get(place),
        )
        now, where = asset.values.get(field, cell), {"column": column or field, "asset": asset.name}
        if field in asset.unreadable:
            return tr(
                "{column} of {asset} is {value}, which cannot be read. Mend it, or map it in [values].",
                value=shown(cell),
                **where,
            )
        if self.is_project or (
            written and written[1] == cell and (written[0] == self.design.path.name or field not in then)
        ):
            return ""
        if field in then:
            if self.predates_import or same(field, then[field], now, self.materials):
                return ""
            change = tr(
                "{column} of {asset} was {old} when the design was begun, and is {new} now.",
                old=shown(then[field]),
                new=shown(now),
                **where,
            )
            if self.is_copy:
                return f"{change} " + tr("Put that in the project and design again, or settle it by hand.")
            return f"{change} " + tr("Import it again, or settle it by hand.")
        if written:
            old, new = shown(written[1]), shown(cell)
            return tr("{column} of {asset} was changed from {old} to {new} after an update.", old=old, new=new, **where)
        if now is None or self.is_untouched or not overwrites or self.past.found.get(place) == cell:
            return ""
        if self.has_earlier_design and field in SIZE and same(field, asset.cell(f"gh_{field}"), now, self.materials):
            return ""
        return tr(
            "{column} of {asset} is {value}, and the register was edited or copied after the design. If the design is "
            "right, run `{action.design}` again and then update.",
            value=shown(now),
            **where,
        )


def read_baseline(
    db: sqlite3.Connection,
    path: Path,
    design: DesignFeatures,
    matches: Sequence[Match],
    materials: Mapping[str, str],
    is_project: bool,
) -> Baseline:
    """The baseline of the register at `path`, whose assets are `matches` of the design's pipes."""
    pairs, edited = list(zip(design.features["pipes"], matches, strict=True)), _last_edit(path)
    past, designed = read_past_updates(db, design.fingerprint), written_at(db, "gh_segments")
    unsized = [_was_unsized(asset, past) for feature, found in pairs if feature.sized for asset in found.assets]
    return Baseline(
        design,
        _exports(path.name, pairs, materials),
        past,
        materials,
        is_untouched=edited <= design.made_at,
        is_project=is_project,
        is_copy=read_meta(db).get("fingerprint") == design.fingerprint,
        has_earlier_design=designed is not None and designed <= design.made_at,
        predates_import=design.imported_at is not None and edited <= design.imported_at,
        is_plan=2 * sum(unsized) >= len(unsized),
    )


def _was_unsized(asset: Asset, past: PastUpdates) -> bool:
    """Whether an asset has no size, or only the one that an update filled in."""
    place = (asset.register_layer.layer.name, asset.fid)
    is_filled = place not in past.added and (*place, asset.register_layer.columns.get("dn_mm")) in past.written
    return asset.values["dn_mm"] is None or is_filled


def _last_edit(path: Path) -> datetime:
    """A program that has the file open keeps its latest edits beside it."""
    files = [file for file in (path, path.with_name(f"{path.name}-wal")) if file.exists() and file.stat().st_size]
    return datetime.fromtimestamp(max(file.stat().st_mtime for file in files), UTC)
