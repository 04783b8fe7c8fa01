"""The curves of pumps and valves that come with GIS layers: in a cell, as a duty point, or in a table of their own."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from geohydro.exchange.gis.layer import SourceLayer
from geohydro.fields import Table
from geohydro.fields.declare import real, text
from geohydro.project.derived_fields import DUTY
from geohydro.project.tabular import units
from geohydro.project.tabular.lookup_tables import parse_lookup_table
from geohydro.project.tabular.values import ValueConventions
from geohydro.settings import Settings
from geohydro.spelling import folded
from geohydro.supply.model import lift_curve

_NUMBER = r"\s*([0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?|[0-9]+\.)\s*"
_POINT = re.compile(rf"[(\[]{_NUMBER},{_NUMBER}[)\]]")
_FLOW, _HEAD = real("flow_lps", "", "L/s", required=True), real("head_m", "", "m", required=True)
_TABLE = Table("curves", "lookup", (text("curve", "", required=True), _FLOW, _HEAD))
_HEADINGS = {
    "curve": "curve curve_id idcurve curve_name name id",
    "flow_lps": "flow_lps flow q x_value x",
    "head_m": "head_m head h y_value y",
}


def curve_columns(layer: SourceLayer) -> dict[str, str]:
    """The columns of a table that holds the points of curves; empty for any other layer."""
    if layer.shapes is not None or "CURVE" not in folded(layer.name):
        return {}
    own = {folded(units.split_heading(column)[0]): column for column in layer.columns}
    found = {
        name: next((own[key] for key in map(folded, headings.split()) if key in own), "")
        for name, headings in _HEADINGS.items()
    }
    return found if all(found.values()) else {}


def gather_curves(
    layers: Mapping[str, pd.DataFrame], tables: Sequence[SourceLayer], settings: Settings
) -> pd.DataFrame:
    """The lookup table of curves. Where a feature's `curve` holds the points themselves, they become a named curve."""
    flow_unit, head_unit = (settings.units.get(name, "") for name in ("pump_flow_lps", "pump_head_m"))
    scale = [units.factor(flow_unit, _FLOW) or 1.0, units.factor(head_unit, _HEAD) or 1.0]
    points, named = [], set()
    for role, rows in layers.items():
        for row, cell in rows["curve"].dropna().items() if "curve" in rows else ():
            if (found := _points(cell, scale)) is None:
                named.add(cell)
                continue
            name = rows.at[row, "id"] if isinstance(rows.at[row, "id"], str) else f"{row}"
            rows.at[row, "curve"] = name = f"{name}_{role[:-1]}_curve"
            points += [(name, *point) for point in found.tolist()]
    lookup_tables = [pd.DataFrame(points, columns=_TABLE.names)]
    for table in tables:
        columns = curve_columns(table)
        cells = table.cells_by_field(columns)
        stated = {
            name: units.split_heading(columns[name])[1] or unit
            for name, unit in (("flow_lps", flow_unit), ("head_m", head_unit))
        }
        read = parse_lookup_table(cells, _TABLE, table.file, ValueConventions(stated, decimal=table.decimal))
        lookup_tables.append(read[read["curve"].isin(named)])
    return pd.concat(lookup_tables, ignore_index=True).astype({"curve": object, "flow_lps": float, "head_m": float})


def _points(cell: str, scale: Sequence[float]) -> np.ndarray | None:
    """In L/s and m, from a text such as `[(0, 50), (20, 40)]`; None for a name."""
    if cell.startswith(f"{DUTY} (any,"):
        return lift_curve(float(cell.rpartition(",")[2].strip(" )")))
    points = np.array(_POINT.findall(cell), float)
    if not len(points) or _POINT.sub("", cell.removeprefix(DUTY)).strip("[](),; \n"):
        return None
    return points if cell.startswith(DUTY) else points * scale
