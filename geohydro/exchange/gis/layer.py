"""A layer of a source, as it was read."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

SHAPE_NAMES = ("points", "lines", "polygons")


class Caution(str):
    """A note of an import that is a warning: the design may be wrong unless the user looks into it."""


@dataclass(frozen=True, eq=False)
class SourceLayer:
    """`cells` holds the values as the source has them, indexed by feature id, or in a table by the row's number."""

    file: Path
    name: str
    cells: pd.DataFrame
    shapes: Any = None
    """An array of geometries; None for a table."""
    dimension: int | None = None
    """0 for points, 1 for lines, 2 for polygons; None for a table."""
    crs: CRS | None = None
    types: dict[str, str] = field(default_factory=dict)
    """The declared type of each column: `int`, `float`, `str`, `bool`, `date` or `datetime`."""
    decimal: str = ""
    """The decimal mark that is usual in such a file."""
    notes: tuple[str, ...] = ()
    plan: str = ""
    """The local CRS, such as `local-ft`, whose unit a drawing states as its own."""

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def only(self, rows: Any) -> "SourceLayer":
        return replace(self, cells=self.cells[rows], shapes=None if self.shapes is None else self.shapes[rows])

    def place(self, row: int) -> dict[str, Any]:
        """The arguments of a `Problem` that point to one of its rows."""
        number = int(self.cells.index[row])
        where = {"feature": f"row {number}"} if self.dimension is None else {"fid": number}
        return {"file": str(self.file), "layer": self.name, **where}


def objects(values: Any) -> Any:
    """A list as an array of objects."""
    array = np.empty(len(values), object)
    array[:] = values
    return array


def by_shape(layer: SourceLayer) -> Iterator[SourceLayer]:
    """A layer in parts of one dimension each. Features with no shape go with the lines, which can state their ends."""
    shapes = layer.shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION).tolist():
        shapes[row] = _main_part(shapes[row])
    single = (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    dimensions = shapely.get_dimensions(shapes)
    present = np.unique(dimensions[dimensions >= 0]).tolist()
    if not present:
        yield replace(layer, shapes=None)
    for dimension in present:
        own = (dimensions == dimension) | ((dimensions < 0) & (dimension == (1 if 1 in present else present[0])))
        name = layer.name if len(present) == 1 else f"{layer.name} ({SHAPE_NAMES[dimension]})"
        yield replace(layer, name=name, shapes=shapes, dimension=dimension).only(own)


def _main_part(collection: Any) -> Any:
    """The members of the highest dimension: KML gives a line together with the point of its label."""
    parts = shapely.get_parts(shapely.get_parts(collection))
    parts = parts[shapely.get_type_id(parts) <= shapely.GeometryType.POLYGON]
    if not len(parts):
        return None
    dimension = shapely.get_dimensions(parts).max()
    parts = parts[shapely.get_dimensions(parts) == dimension]
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
    return parts[0] if len(parts) == 1 else gather(parts)
