"""Which assets of a register are which features of a design: by id, else by place. Doubt is reported, not settled."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geohydro.exchange.gis.layer import object_array
from geohydro.locale import tr
from geohydro.network.connection import listed
from geohydro.network.snap import SAME_PLACE_M
from geohydro.register.assets import Asset
from geohydro.register.design_features import Feature
from geohydro.spelling import Lookalikes

_FAR_M = 100.0
"""Two things of one id that lie further apart than this only share it by chance."""
_NEARLY = 2.0
"""In tolerances: a pipe that follows an asset this closely is too near to be surely another."""
_CROSSING, _STRETCH = 6.0, 25.0
"""In tolerances: lines that share less than the first only meet; if more than the second, they run together."""
_PUMPS = {"pump", "booster", "pump_station"}


@dataclass(frozen=True)
class Match:
    """The assets that a feature matches, or a sentence of `doubt`. With neither, the feature is new."""

    assets: tuple[Asset, ...] = ()
    doubt: str = ""
    is_part: bool = False
    """The pipe covers only a part of its asset."""


def match(features: Sequence[Feature], shapes: Any, assets: Sequence[Asset], tolerance: float) -> list[Match]:
    """For each feature, whose shape in metres is among `shapes`, its assets. No asset is given to two."""
    matches = _by_id(features, shapes, assets, tolerance)
    matched = {
        asset
        for at, found in matches.items()
        for asset in found.assets
        if not found.is_part or features[at].role == "nodes"
    }
    free = [asset for asset in assets if not asset.retired and asset.shape is not None and asset not in matched]
    rest = [at for at in range(len(features)) if at not in matches]
    by_place = _by_place([features[at] for at in rest], shapes[rest], free, tolerance)
    claims = defaultdict(list)
    for at, found in zip(rest, by_place, strict=True):
        matches[at] = found
        for asset in found.assets:
            claims[asset].append(at)
    for asset, claimants in claims.items():
        for at in claimants if len(claimants) > 1 else ():
            names = listed(features[other].name for other in claimants)
            matches[at] = Match(
                doubt=tr("The asset {asset} lies at each of {features}.", asset=asset.name, features=names)
            )
    return [matches[at] for at in range(len(features))]


def _by_id(features: Sequence[Feature], shapes: Any, assets: Sequence[Asset], tolerance: float) -> dict[int, Match]:
    by_id, matches = defaultdict(list), {}
    for asset in assets:
        if asset.values["id"]:
            by_id[asset.values["id"]].append(asset)
    alike, pairs = Lookalikes(by_id), []
    for at, feature in enumerate(features):
        name = feature.stated["id"]
        named = by_id.get(name, [])
        named = [asset for asset in named if not asset.retired] or named[-1:]
        if len(named) > 1:
            matches[at] = Match(doubt=tr("{count} assets in service have its id.", count=len(named)))
        elif named:
            pairs.append((at, named[0]))
        elif name and (hint := alike.hint(name)):
            matches[at] = Match(doubt=tr("No asset has its id, but one seems to:") + hint)
    ours, theirs = shapes[[at for at, _ in pairs]], object_array([asset.shape for _, asset in pairs])
    gaps, surplus = shapely.distance(ours, theirs), shapely.length(theirs) - shapely.length(ours)
    moved = np.flatnonzero(shapely.hausdorff_distance(ours, theirs) > tolerance)
    rivals = dict(zip(moved.tolist(), _lying_at(ours[moved], assets, tolerance), strict=True))
    for row, (at, asset) in enumerate(pairs):
        if (rival := rivals.get(row)) and rival.register_layer is asset.register_layer and not asset.retired:
            matches[at] = Match(doubt=tr("It has the id of one asset, and lies at another, {asset}.", asset=rival.name))
        elif gaps[row] > _FAR_M:
            matches[at] = Match(doubt=tr("The asset of its id lies {metres:,.0f} m away.", metres=gaps[row]))
        elif row in rivals and _is_elsewhere(ours[row], asset.shape, tolerance):
            matches[at] = Match(doubt=tr("The asset of its id is near, but has another course and other ends."))
        else:
            is_part = surplus[row] > _CROSSING * tolerance and asset.shape.buffer(tolerance).covers(ours[row])
            matches[at] = Match((asset,), is_part=bool(is_part))
    return matches


def _is_elsewhere(line: Any, other: Any, tolerance: float) -> bool:
    """Whether two lines are not one pipe, even if roughly drawn, rerouted, lengthened or cut short."""
    shorter, longer = sorted((line, other), key=lambda shape: shape.length)
    if not shorter.length:
        return False
    reach = max(min(shorter.length / 2, _FAR_M), _CROSSING * tolerance)
    has_its_ends = shapely.hausdorff_distance(line.boundary, other.boundary) <= reach
    return not (has_its_ends or longer.buffer(reach).covers(shorter))


def _lying_at(shapes: Any, assets: Sequence[Asset], tolerance: float) -> list[Asset | None]:
    """For each shape, an asset in service that has the same."""
    live = [asset for asset in assets if not asset.retired] if len(shapes) else []
    theirs = object_array([asset.shape for asset in live])
    at, other = shapely.STRtree(theirs).query(shapes, predicate="dwithin", distance=tolerance)
    is_same = shapely.hausdorff_distance(shapes[at], theirs[other]) <= tolerance
    found = dict(zip(at[is_same].tolist(), other[is_same].tolist(), strict=True))
    return [live[found[row]] if row in found else None for row in range(len(shapes))]


def _by_place(features: Sequence[Feature], shapes: Any, assets: Sequence[Asset], tolerance: float) -> list[Match]:
    theirs = object_array([asset.shape for asset in assets])
    at, other = shapely.STRtree(theirs).query(shapes, predicate="dwithin", distance=_NEARLY * tolerance)
    apart = shapely.hausdorff_distance(shapes[at], theirs[other])
    is_taken = np.isin(other, other[apart <= SAME_PLACE_M]) & (apart > SAME_PLACE_M)
    near = defaultdict(list)
    for row in np.flatnonzero(~is_taken).tolist():  # an asset that is exactly another feature is not this one
        near[at[row]].append((assets[other[row]], apart[row]))
    decide = _node if features and features[0].role == "nodes" else _pipe
    return [decide(feature, shapes[row], near[row], tolerance) for row, feature in enumerate(features)]


def _one_of(assets: list[Asset], tolerance: float) -> Match:
    if len(assets) > 1:
        names = listed(asset.name for asset in assets)
        return Match(doubt=tr("Each of {assets} lies within {metres:g} m of it.", assets=names, metres=tolerance))
    return Match(tuple(assets))


def _node(feature: Feature, point: Any, near: list[tuple[Asset, float]], tolerance: float) -> Match:
    kind = feature.stated["kind"] or "junction"
    close = [asset for asset, apart in near if apart <= tolerance]
    kinds = [
        asset.values["kind"] or ("junction" if "kind" in asset.register_layer.columns else None) for asset in close
    ]
    if same := [asset for asset, own in zip(close, kinds, strict=True) if own == kind or {own, kind} <= _PUMPS]:
        return _one_of(same, tolerance)
    if kind == "junction":
        return _one_of([asset for asset, own in zip(close, kinds, strict=True) if own is None] or close, tolerance)
    if devices := [asset for asset, own in zip(close, kinds, strict=True) if own not in (None, "junction")]:
        return Match(
            doubt=tr(
                "It is a {kind}, and {asset} at its place is a {other_kind}.",
                kind=kind,
                asset=devices[0].name,
                other_kind=devices[0].values["kind"],
            )
        )
    return Match()


def _pipe(feature: Feature, line: Any, near: list[tuple[Asset, float]], tolerance: float) -> Match:
    if whole := [asset for asset, apart in near if apart <= tolerance]:
        return _one_of(whole, tolerance)
    if not near:
        return Match()
    strip = line.buffer(tolerance)
    chain = [asset for asset, _ in near if asset.shape.length > tolerance and strip.covers(asset.shape)]
    if chain:
        union = shapely.union_all([asset.shape for asset in chain])
        is_single = sum(asset.shape.length for asset in chain) <= 1.1 * line.length + 2 * tolerance
        if is_single and union.buffer(tolerance).covers(line):
            return Match(tuple(chain))
    most = max(_CROSSING * tolerance, min(line.length / 2, _STRETCH * tolerance))
    beside = [
        asset.name for asset, _ in near if line.intersection(asset.shape.buffer(_NEARLY * tolerance)).length > most
    ]
    if beside:
        return Match(
            doubt=tr(
                "It runs along {assets}, but not from end to end within {metres:g} m.",
                assets=listed(beside),
                metres=tolerance,
            )
        )
    return Match()
