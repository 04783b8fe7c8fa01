"""Where on Earth the layers are: the CRS that each states or is given, checked against its coordinates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geohydro.errors import InputError, Problem
from geohydro.exchange.gis.layer import Caution, SourceLayer
from geohydro.locale import tr
from geohydro.project.crs import ballpark_warning, is_ballpark, title, transformed

_GREEK_GRID = CRS.from_epsg(2100)
_MARGIN_DEGREES = 5.0
"""A CRS is often used a little outside its own area."""
_FAR_M = 20_000.0
_LARGEST_COORDINATE = 1e11


def _middle(shapes: Any) -> tuple[float, float]:
    xy = shapely.get_coordinates(shapes)
    x, y = np.nan_to_num(np.median(xy, axis=0)) if len(xy) else (0.0, 0.0)
    return float(x), float(y)


def _fits(crs: CRS, shapes: Any, margin: float = _MARGIN_DEGREES) -> bool:
    """Whether shapes can have been drawn in a CRS."""
    (x, y), (west, south, east, north) = _middle(shapes), shapely.total_bounds(shapes)
    like_degrees = abs(x) <= 180 and abs(y) <= 90 and max(east - west, north - south) < 3
    if crs.geodetic_crs is None:
        return True
    if crs.is_geographic:
        return abs(y) <= 90 and abs(x) <= 360 and max(east - west, north - south) < 20
    try:
        longitude, latitude = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
    except ProjError:
        return False
    if like_degrees or not abs(latitude) <= 90:
        return False
    if (area := crs.area_of_use) is None or area.west > area.east:
        return True
    return (
        area.west - margin <= longitude <= area.east + margin and area.south - margin <= latitude <= area.north + margin
    )


def _remedy(shapes: Any) -> str:
    x, y = _middle(shapes)
    if _fits(_GREEK_GRID, shapes, 0):
        return tr("Give {option.crs}: its coordinates suit the Greek grid, EPSG:2100.")
    if _fits(_GREEK_GRID, shapely.points([[y, x]]), 0):
        return tr(
            "With x and y exchanged, its coordinates suit the Greek grid, EPSG:2100: exchange them, and give "
            "{option.crs}."
        )
    if _fits(CRS.from_epsg(4326), shapes):
        return tr(
            "Give {option.crs}: EPSG:4326 if its coordinates are degrees, or `local` for a plan in metres, or "
            "`local-ft` for one in feet."
        )
    return tr(
        "Give {option.crs}: a code such as EPSG:2100, or `local` for a plan in metres, or `local-ft` for one in feet."
    )


def in_common_crs(layers: Sequence[SourceLayer], given: CRS | None, notes: list[str]) -> tuple[list[SourceLayer], CRS]:
    """The layers moved into one CRS, and that CRS: the `given` one, or else that of the first layer.

    A layer whose coordinates suit the given CRS is taken to be in it, whatever it states.
    """
    located, problems = [], []
    for layer in layers:
        crs = layer.crs
        if impossible := _impossible_coordinates(layer):
            problems += impossible
        elif layer.shapes is not None and not shapely.is_missing(layer.shapes).all():
            is_degrees = crs is not None and crs.is_geographic and _fits(crs, layer.shapes)
            if given is not None and _fits(given, layer.shapes) and not (is_degrees and given.geodetic_crs is None):
                if crs is not None and not crs.equals(given, ignore_axis_order=True):
                    notes.append(
                        tr(
                            "{layer} states the CRS {stated}, and was taken to be in {given}.",
                            layer=layer.name,
                            stated=title(crs),
                            given=title(given),
                        )
                    )
                crs = given
            elif crs is None or not _fits(crs, layer.shapes):
                problems.append(_crs_problem(layer, crs if given is None else given))
        located.append(replace(layer, crs=crs))
    stated = [layer.crs for layer in located if layer.crs is not None and layer.shapes is not None]
    if problems or not stated:
        raise InputError(
            problems or [Problem(tr("No feature has a shape."), tr("Check that the files were saved whole."))]
        )
    target = stated[0] if given is None else given
    moved = [_in_crs(layer, target, problems) for layer in located]
    if problems := problems or _far_apart(moved, target):
        raise InputError(problems)
    notes += [
        Caution(ballpark_warning(layer.name, layer.crs, target))
        for layer in located
        if layer.crs is not None and layer.shapes is not None and is_ballpark(layer.crs, target, *_middle(layer.shapes))
    ]
    return moved, target


def _impossible_coordinates(layer: SourceLayer) -> list[Problem]:
    xy, row = shapely.get_coordinates(layer.shapes, return_index=True)
    rows = np.unique(row[~(np.abs(xy) < _LARGEST_COORDINATE).all(axis=1)]).tolist()
    return [
        Problem(tr("Its coordinates are no place on any map."), tr("Draw it again."), **layer.place(row))
        for row in rows
    ]


def _crs_problem(layer: SourceLayer, crs: CRS | None) -> Problem:
    x, y = _middle(layer.shapes)
    message = tr("The layer states no CRS (a Shapefile does in its .prj file), so its lengths are unknown.")
    if crs is not None:
        message = tr(
            "The CRS is wrong: coordinates such as {point} are not those of {crs}.",
            point=f"({x:.9g}, {y:.9g})",
            crs=crs.name,
        )
    return Problem(message, _remedy(layer.shapes), str(layer.file), layer.name)


def _in_crs(layer: SourceLayer, target: CRS, problems: list[Problem]) -> SourceLayer:
    if layer.shapes is None or layer.crs is None or layer.crs.equals(target, ignore_axis_order=True):
        return replace(layer, crs=target)
    try:
        return replace(layer, shapes=transformed(layer.shapes, layer.crs, target), crs=target)
    except ProjError:
        message = tr(
            "Its CRS, {crs}, cannot be related to that of the others, {others}.", crs=layer.crs.name, others=target.name
        )
        problems.append(Problem(message, tr("Give the layers one CRS."), str(layer.file), layer.name))
        return layer


def _far_apart(layers: Sequence[SourceLayer], crs: CRS) -> list[Problem]:
    """A CRS that is wrong but plausible shows in that a layer lies nowhere near the first."""
    drawn = [layer for layer in layers if layer.shapes is not None and not shapely.is_missing(layer.shapes).all()]
    boxes = [shapely.box(*np.nan_to_num(shapely.total_bounds(layer.shapes))) for layer in drawn]
    metres = 100_000 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    return [
        Problem(
            tr(
                "The layer lies some {km:,.0f} km from {other}: the CRS of one of them is wrong.",
                km=gap / 1000,
                other=drawn[0].name,
            ),
            tr("Give the right one with {option.crs}, or mend the .prj file."),
            str(layer.file),
            layer.name,
        )
        for layer, box in zip(drawn, boxes, strict=True)
        if (gap := shapely.distance(shapely.boundary(box), shapely.boundary(boxes[0])) * metres) > _FAR_M
        and not boxes[0].intersects(box)
    ]
