"""A layer of a source, as it was read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.locale import tr
from geohydro.network.connection import listed

SHAPE_NAMES = ("points", "lines", "polygons")


class Caution(str):
    """A note of an import that is a warning: the design may be wrong unless the user looks into it."""


class RejectedColumn(Caution):
    """A warning that says why a column was not read, so that no other warning need name that column."""

    layer: str
    column: str

    @classmethod
    def of(cls, layer: str, column: str, note: str) -> "RejectedColumn":
        warning = cls(note)
        warning.layer, warning.column = layer, column
        return warning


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

    def cells_by_field(self, columns: Mapping[str, str]) -> pd.DataFrame:
        """The columns that are mapped to fields, each under the name of its field."""
        return self.cells[list(columns.values())].set_axis(list(columns), axis=1)

    def place(self, row: int) -> dict[str, Any]:
        """The arguments of a `Problem` that point to one of its rows."""
        number = int(self.cells.index[row])
        where = {"feature": tr("row {number}", number=number)} if self.dimension is None else {"fid": number}
        return {"file": str(self.file), "layer": self.name, **where}


def listed_ids(ids: Iterable[Any]) -> str:
    """The ids of some features for a message, where a feature may have none."""
    return listed(name if isinstance(name, str) and name else tr("one with no id") for name in ids)


def object_array(values: Any) -> Any:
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
