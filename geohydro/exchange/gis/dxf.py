"""The layers of a CAD drawing: lines and arcs as lines, points, blocks and circles as points."""

import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from geohydro.errors import InputError, refusal
from geohydro.exchange.gis.layer import SourceLayer, object_array
from geohydro.locale import tr
from geohydro.project import limits

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "SPLINE")
_PLANS = {2: "local-ft", 4: "local-mm", 6: "local", 21: "local-us-ft"}
"""The local CRS for each value of `$INSUNITS`, by which a drawing states its unit."""
_CHORD_SHARE = 1e-4
"""A curve becomes chords that stray from it by this share of its extent."""


def read_dxf(path: Path) -> list[SourceLayer]:
    """Each layer of the model space, with the attributes of its blocks as columns. Texts and hatches are not read."""
    from ezdxf import recover

    limits.file_within("MB in a layer's file", path)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    found: dict[str, list[tuple[Any, dict[str, Any]]]] = defaultdict(list)
    try:
        with path.open("rb") as file:
            is_binary = file.read(18) == b"AutoCAD Binary DXF"
        document = _binary(path) if is_binary else recover.readfile(path)[0]
        space, plan = document.modelspace(), _PLANS.get(document.header.get("$INSUNITS"), "")
        limits.within("features", len(space), path)
        vertices = 0
        for entity in space:
            if (drawn := _shape(entity)) is not None:
                vertices += shapely.get_num_coordinates(drawn)
                limits.within("vertices", vertices, path)
                layer = _plain(entity.dxf.layer)
                found[layer].append((drawn, {"layer": layer, "handle": entity.dxf.handle, **_attributes(entity)}))
    except InputError:
        raise
    except Exception as error:  # ezdxf raises many kinds for a damaged drawing
        message = tr("The drawing cannot be read ({error}).", error=str(error))
        raise refusal(message, tr("Save it again as DXF."), path) from error
    layers = []
    for name, entities in found.items():
        cells = pd.DataFrame([row for _, row in entities], index=range(1, len(entities) + 1), dtype=object)
        shapes = object_array([drawn for drawn, _ in entities])
        layers.append(SourceLayer(path, name, cells.where(cells.notna(), None), shapes, plan=plan))
    return layers


def _binary(path: Path) -> Any:
    from ezdxf.filemanagement import readfile

    return readfile(path)


def _plain(text: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return decode_dxf_unicode(text).replace("%%c", "Ø").replace("%%C", "Ø")


def _attributes(entity: Any) -> dict[str, Any]:
    if entity.dxftype() != "INSERT":
        return {}
    return {"block": _plain(entity.dxf.name), **{_plain(a.dxf.tag): _plain(a.dxf.text) or None for a in entity.attribs}}


def _shape(entity: Any) -> Any:
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind == "POINT":
        return shapely.Point(entity.dxf.location.vec2)
    if kind in ("INSERT", "CIRCLE"):
        return shapely.Point(entity.ocs().to_wcs(entity.dxf.insert if kind == "INSERT" else entity.dxf.center).vec2)
    if kind not in _CURVES or (kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)):
        return None
    curve = make_path(entity)
    if not len(curve):
        return None
    extent = max((vertex - curve.start).magnitude for vertex in curve.control_vertices())
    line = [(vertex.x, vertex.y) for vertex in curve.flattening(max(extent * _CHORD_SHARE, 1e-6))]
    return shapely.LineString(line) if len(line) > 1 else None
