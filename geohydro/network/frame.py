"""A plane in true metres around the project, whatever CRS it was drawn in."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from geohydro.hydraulics import Floats
from geohydro.locale import tr

_EARTH_RADIUS_M = 6_371_000.0


@dataclass(frozen=True)
class Frame:
    """A transverse Mercator centred on the project. A local engineering CRS is only scaled to metres."""

    crs: CRS
    """The CRS of the pipes layer, in which results are written."""
    plane: CRS | None
    _forward: Transformer | None

    @classmethod
    def around(cls, crs: CRS, x: float, y: float) -> "Frame":
        """The frame centred near a point of `crs`."""
        crs = crs.to_2d()
        if crs.geodetic_crs is None:
            return cls(crs, None, None)
        longitude, latitude = _to_geodetic(crs).transform(x, y)
        degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
        if not abs(latitude * degrees) <= 90 or not abs(longitude * degrees) <= 360:
            raise ValueError(tr("({x}, {y}) is no place on Earth in {crs}", x=f"{x:.9g}", y=f"{y:.9g}", crs=crs.name))
        return cls(crs, *_plane_at(crs, round(latitude * degrees, 2), round(longitude * degrees, 2)))

    def to_metres(self, xy: Floats) -> Floats:
        """Rows of x and y, from the project's CRS."""
        if self._forward is None:
            return xy * self.crs.axis_info[0].unit_conversion_factor
        return np.column_stack(self._forward.transform(xy[:, 0].copy(), xy[:, 1].copy()))

    def to_map(self, xy: Floats) -> Floats:
        """Rows of x and y, back to the project's CRS."""
        if self._forward is None:
            return xy / self.crs.axis_info[0].unit_conversion_factor
        return np.column_stack(self._forward.transform(xy[:, 0].copy(), xy[:, 1].copy(), direction="INVERSE"))

    def shapes_to_metres(self, shapes: Any) -> Any:
        return shapely.transform(shapes, self.to_metres)

    def shapes_to_map(self, shapes: Any) -> Any:
        return shapely.transform(shapes, self.to_map)

    def lengths(self, lines: Any) -> Floats:
        """Lengths on the ellipsoid of lines in this frame: its scale grows with the distance from its meridian."""
        if self.plane is None:
            return shapely.length(lines)
        east = shapely.bounds(lines)[:, [0, 2]].mean(axis=1)
        return shapely.length(lines) / np.cosh(east / _EARTH_RADIUS_M)


@lru_cache(maxsize=16)
def _to_geodetic(crs: CRS) -> Transformer:
    return Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)


@lru_cache(maxsize=16)
def _plane_at(crs: CRS, latitude: float, longitude: float) -> tuple[CRS, Transformer]:
    """The plane centred on a place, and the transformation to it from `crs`, which PROJ is slow to find."""
    plane = ProjectedCRS(TransverseMercatorConversion(latitude, longitude), geodetic_crs=crs.geodetic_crs)
    return plane, Transformer.from_crs(crs, plane, always_xy=True)
