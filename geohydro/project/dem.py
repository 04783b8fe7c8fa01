"""Ground levels from a raster, read window by window so that its size does not matter."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window
from scipy.ndimage import binary_dilation

from geohydro.errors import refusal
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import tr
from geohydro.network.frame import Frame
from geohydro.project.crs import gdal_environment, transformation
from geohydro.settings.common import NetworkSettings

_WINDOW = 512
_EDGE = 1e-3
"""In cells: a point this far outside the raster is on its edge."""
_GROUND_RANGE_M = (-500.0, 9000.0)
"""No ground lies outside these levels, so such a value stands for no data even where the file does not say so."""
_NODATA_VALUES = (-999, -9999, -32768)
_CLIFF_M = 5.0
_FEET = "ft|foot|feet"
_UNITS_M = {_FEET: 0.3048, "^dm$|decimet": 0.1, "^cm$|centimet": 0.01, "^mm$|millimet": 0.001}


@contextmanager
def open_dem(path: Path, frame: Frame, settings: NetworkSettings) -> Iterator["Dem"]:
    if not path.exists():
        raise refusal(
            tr("The DEM is not there."),
            tr("Name it with {option.dem}, or empty the setting {setting.dem} to run without one."),
            path,
        )
    try:
        with gdal_environment(rasterio, GDAL_CACHEMAX=128 * 2**20):
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                raster = rasterio.open(path)
            with raster:
                yield Dem(raster, frame, settings)
    except RasterioError as error:
        raise refusal(
            tr("The DEM cannot be read ({error}).", error=error), tr("Save it as a GeoTIFF."), path
        ) from error


class Dem:
    """A `Terrain` over the first band of an open raster."""

    def __init__(self, raster: Any, frame: Frame, settings: NetworkSettings) -> None:
        if raster.crs is None:
            raise refusal(tr("The DEM has no CRS."), tr("Assign it one (QGIS: Raster, Projections)."), raster.name)
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise refusal(
                tr("The raster is a picture, not a DEM."), tr("Choose one with a band of levels."), raster.name
            )
        self.crs = crs = CRS.from_wkt(raster.crs.to_wkt())
        self._raster, self._frame, self._nodata = raster, frame, settings.dem_nodata
        stated = _metres_per_unit(settings.dem_unit or raster.units[0], crs)
        self._metres = stated or 1.0
        self.unit_in_doubt = stated is None and re.search(_FEET, crs.axis_info[0].unit_name.casefold()) is not None
        """Whether the plan is in feet while the heights, for which no unit is stated, are taken as metres."""
        kind = np.dtype(raster.dtypes[0])
        largest = [np.iinfo(kind).max] if kind.kind in "iu" and kind.itemsize > 1 else []
        coarse = raster.scales[0] * self._metres > 0.3  # in smaller steps, 9999 is a common level
        self._nodata_values = [*_NODATA_VALUES, *largest, *([9999] if coarse else [])]
        try:
            self._to_dem = transformation(frame.crs, crs)
        except ProjError as error:
            remedy = tr("Give the DEM and the layers each a CRS that is tied to the Earth.")
            raise refusal(
                tr("The DEM's CRS cannot be related to {crs}.", crs=frame.crs.name), remedy, raster.name
            ) from error
        column, row = self._cells(np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]))
        per_metre = max(np.hypot(*(axis[1:] - axis[0])) for axis in (column, row))
        self.cell_m = float(1 / per_metre) if np.isfinite(per_metre) else np.inf

    def _cells(self, xy: Floats) -> tuple[Floats, Floats]:
        """Columns and rows, with fractions, counted from the raster's corner."""
        x, y = self._to_dem(self._frame.to_map(xy)).T
        inverse = ~self._raster.transform
        with np.errstate(invalid="ignore"):
            return inverse.a * x + inverse.b * y + inverse.c, inverse.d * x + inverse.e * y + inverse.f

    def levels(self, xy: Floats) -> Floats:
        """Bilinear between the centres of the cells that have data; NaN outside the raster or on a cell with none."""
        return self._levels(*self._cells(xy))

    def _levels(self, column: Floats, row: Floats) -> Floats:
        levels = np.full(len(row), np.nan)
        width, height = self._raster.width, self._raster.height
        inside = (column >= -_EDGE) & (column <= width + _EDGE) & (row >= -_EDGE) & (row <= height + _EDGE)
        points = np.flatnonzero(inside)
        column, row = np.clip(column[points] - 0.5, 0, width - 1), np.clip(row[points] - 0.5, 0, height - 1)
        window = row.astype(int) // _WINDOW * (width // _WINDOW + 1) + column.astype(int) // _WINDOW
        order = np.argsort(window, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(window[order])) + 1) if len(order) else ():
            left, top = (int(axis[group[0]]) // _WINDOW * _WINDOW for axis in (column, row))
            cells = self._read(Window(left, top, min(_WINDOW + 1, width - left), min(_WINDOW + 1, height - top)))
            levels[points[group]] = _bilinear(cells, column[group] - left, row[group] - top)
        return levels

    def _read(self, window: Window) -> Floats:
        band = self._raster.read(1, window=window, masked=self._nodata is None)
        raw = np.ma.filled(band.astype(float), np.nan)
        cells = (raw * self._raster.scales[0] + self._raster.offsets[0]) * self._metres
        void = ~((cells > _GROUND_RANGE_M[0]) & (cells < _GROUND_RANGE_M[1])) | np.isin(raw, self._nodata_values)
        if self._nodata is not None:
            void |= np.isclose(raw, self._nodata, rtol=1e-6, atol=0)
        elif (zero := raw == 0).any():
            void |= self._nodata_zeros(zero, np.abs(np.where(void, 0, cells)))
        return np.where(void, np.nan, cells)

    def _nodata_zeros(self, zero: Flags, height: Floats) -> Flags:
        """The zeros that stand for no data and not for the sea.

        That is all of them if every cell next to them is high, and otherwise only those at the foot of a sheer step.
        """
        shore = height[binary_dilation(zero) & ~zero & (height > 0)]
        if len(shore) and shore.min() > _CLIFF_M:
            return zero
        return zero & binary_dilation(~zero & (height > max(_CLIFF_M, self.cell_m)), np.ones((3, 3), bool))

    def highest(self, polygons: Any) -> Floats:
        """The highest ground of each polygon, on its outline and at the cells inside; NaN if any of it has no level."""
        highest = np.full(len(polygons), -np.inf)
        batch: list[tuple[int, Floats]] = []
        size = 0
        for number, polygon in enumerate(polygons):
            for places in chain([self._outline(polygon)], self._centres(polygon)):
                batch.append((number, places))
                size += len(places)
                if size > 4 * _WINDOW**2:
                    self._update_highest(highest, batch)
                    batch, size = [], 0
        self._update_highest(highest, batch)
        return highest

    def _update_highest(self, highest: Floats, batch: list[tuple[int, Floats]]) -> None:
        if batch:
            owner = np.repeat([number for number, _ in batch], [len(places) for _, places in batch])
            with np.errstate(invalid="ignore"):
                np.maximum.at(highest, owner, self._levels(*np.vstack([places for _, places in batch]).T))

    def _outline(self, polygon: Any) -> Floats:
        """Columns and rows along an outline, and where it passes between two cells' centres: the ground peaks there."""
        rings = shapely.get_rings(shapely.get_parts(shapely.segmentize(polygon, min(self.cell_m, 1e4) / 2)))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        places = np.column_stack(self._cells(xy))
        if not np.isfinite(places).all():
            return places
        line = np.floor(places - 0.5) + 0.5
        step, axis = np.nonzero((line[1:] != line[:-1]) & (np.diff(ring) == 0)[:, None])
        here, there = places[step, axis], places[step + 1, axis]
        share = (np.maximum(line[step, axis], line[step + 1, axis]) - here) / (there - here)
        return np.vstack([places, places[step] + share[:, None] * (places[step + 1] - places[step])])

    def _centres(self, polygon: Any) -> Iterator[Floats]:
        """Columns and rows of the centres of the cells inside a polygon, a strip at a time."""
        outline = np.column_stack(self._cells(shapely.get_coordinates(polygon)))
        if not np.isfinite(outline).all():
            return
        limits = (self._raster.width, self._raster.height)
        left, top = np.clip(np.floor(outline.min(axis=0)), 0, limits)
        right, bottom = np.clip(np.ceil(outline.max(axis=0)), 0, limits)
        shape = shapely.transform(polygon, lambda _: outline)
        for strip in np.arange(top, bottom, 64):
            column, row = np.meshgrid(np.arange(left, right) + 0.5, np.arange(strip, min(strip + 64, bottom)) + 0.5)
            inside = shapely.contains_xy(shape, column, row)
            yield np.column_stack([column[inside], row[inside]])


def _metres_per_unit(unit: str | None, crs: CRS) -> float | None:
    """None where neither the band nor the CRS states a unit of height."""
    if unit:
        return next((metres for names, metres in _UNITS_M.items() if re.search(names, unit.casefold())), 1.0)
    return next((axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"), None)


def _bilinear(cells: Floats, column: Floats, row: Floats) -> Floats:
    left, top = column.astype(int), row.astype(int)
    total, weights = np.zeros(len(row)), np.zeros(len(row))
    for down, share_down in ((0, 1 - (row - top)), (1, row - top)):
        for across, share_across in ((0, 1 - (column - left)), (1, column - left)):
            level = cells[np.minimum(top + down, len(cells) - 1), np.minimum(left + across, cells.shape[1] - 1)]
            weight = np.where(np.isnan(level), 0, share_down * share_across)
            total += weight * np.nan_to_num(level)
            weights += weight
    own = cells[np.rint(row).astype(int), np.rint(column).astype(int)]
    return np.where(np.isnan(own), np.nan, total / np.maximum(weights, 1e-12))
