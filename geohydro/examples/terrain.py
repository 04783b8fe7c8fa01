"""Made-up terrain through known levels."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.transform import Affine
from scipy.interpolate import RBFInterpolator

from geohydro.hydraulics import Floats
from geohydro.project.file import atomic_write


def surface_through(xy: Floats, levels: Floats) -> Callable[[Floats], Floats]:
    """A smooth surface that passes through the levels and does not run wild beyond them."""
    return RBFInterpolator(xy, levels, kernel="multiquadric", epsilon=1 / 60, degree=0)


def write_dem(path: Path, crs: CRS, around: Floats, surface: Callable[[Floats], Floats], cell: float = 10.0) -> None:
    """A GeoTIFF of `surface`, which takes rows of x and y, that covers the points `around` with a margin."""
    west, south = np.floor(around.min(axis=0) / cell - 15) * cell
    east, north = np.ceil(around.max(axis=0) / cell + 15) * cell
    x, y = np.meshgrid(np.arange(west, east, cell) + cell / 2, np.arange(north, south, -cell) - cell / 2)
    levels = surface(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape).astype("float32")
    layout = {"width": x.shape[1], "height": x.shape[0], "count": 1, "dtype": "float32", "compress": "deflate"}
    place = {"crs": crs.to_wkt(), "transform": Affine(cell, 0, west, 0, -cell, north), "nodata": -9999}
    with atomic_write(path) as draft, rasterio.open(draft, "w", driver="GTiff", **layout, **place) as raster:
        raster.write(levels, 1)
