"""Coordinate reference systems: naming one, keeping its datum shift, and telling how far it can be trusted."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from geohydro.errors import refusal
from geohydro.hydraulics import Floats
from geohydro.locale import Text, tr, verbatim

KEEP_DATUM_SHIFT = {"OSR_STRIP_TOWGS84": "NO"}
"""Without this option GDAL drops the shift that a file states for a datum that it knows."""
FAR_OUTSIDE_KM = 200.0
"""National grids serve islands up to this far outside their official area, as EPSG:2100 does Kastellorizo."""

_PLAN_UNITS = {
    "m|metres?|meters?": ("metre", "metres", 1.0),
    "ft|foot|feet": ("foot", "feet", 0.3048),
    "us-?(ft|foot|feet)|ft-?us": ("US survey foot", "US survey feet", 1200 / 3937),
    "mm": ("millimetre", "millimetres", 0.001),
}
_HOW_TO_NAME = Text("Give a code such as EPSG:2100, `local` for a plan in metres, or `local-ft` for one in feet.")


def _local_plan(unit: str, plural: str, metres: float) -> CRS:
    return CRS(
        f'ENGCRS["Local plan in {plural}",EDATUM["Local"],CS[Cartesian,2],'
        f'AXIS["easting (X)",east],AXIS["northing (Y)",north],LENGTHUNIT["{unit}",{metres!r}]]'
    )


def parse_crs(name: str) -> CRS:
    """A CRS as a user names it. `local` is a plan in metres that is tied to no place, and `local-ft` one in feet."""
    if plan := re.fullmatch(r"local(?:[-_: ](.+))?", name.strip().casefold()):
        for spellings, unit in _PLAN_UNITS.items():
            if re.fullmatch(spellings, plan[1] or "m"):
                return _local_plan(*unit)
        raise refusal(
            tr("A local plan cannot be in {unit!r}.", unit=plan[1]),
            tr("Give local, local-ft, local-us-ft or local-mm."),
        )
    try:
        crs = CRS.from_user_input(name)
    except CRSError as error:
        raise refusal(tr("{name!r} is no known CRS.", name=name), _HOW_TO_NAME.say()) from error
    if not (crs.is_projected or crs.is_geographic or crs.is_engineering):
        raise refusal(tr("{name} is no CRS for a map.", name=crs.name), _HOW_TO_NAME.say())
    return crs


LOCAL_CRS, LOCAL_FEET_CRS = parse_crs("local"), parse_crs("local-ft")


def identified(crs: CRS) -> CRS:
    """The EPSG entry that a definition spells out, if any. PROJ would match an unknown datum by its ellipsoid alone."""
    is_guess = crs.datum is not None and "unknown" in crs.datum.name.casefold() and not crs.is_bound
    return CRS.from_epsg(code) if not is_guess and (code := crs.to_epsg()) else crs


class _Uncoded(CRS):
    """A CRS that pyogrio writes by its definition. It would otherwise write the nearest EPSG code."""

    def to_epsg(self, min_confidence: int = 70) -> None:
        return None


def storable(crs: CRS) -> CRS:
    """A CRS in the form in which a GeoPackage keeps it unchanged."""
    if (known := identified(crs)) is not crs:
        return known
    definition = crs.to_json_dict()
    definition.get("source_crs", {}).pop("id", None)  # GDAL would read it back by that code, without its own shift
    return _Uncoded(definition)


def title_text(crs: CRS) -> Text:
    """The name by which a finding calls a CRS."""
    if crs.name.casefold() in ("unknown", "unnamed") and crs.ellipsoid is not None:
        return Text("a custom CRS on {ellipsoid}", ellipsoid=crs.ellipsoid.name)
    return verbatim(crs.name)


def title(crs: CRS) -> str:
    """That name, for whoever runs the command."""
    return title_text(crs).say()


@lru_cache(maxsize=8)
def transformation(source: CRS, target: CRS) -> Callable[[Floats], Floats]:
    """A function that takes rows of x and y from one CRS to another.

    Two local plans share their origin and differ only in their unit. A local plan cannot be related to a place on
    Earth: that raises `ProjError`.
    """
    source, target = source.to_2d(), target.to_2d()
    if source.geodetic_crs is None and target.geodetic_crs is None:
        scale = source.axis_info[0].unit_conversion_factor / target.axis_info[0].unit_conversion_factor
        return lambda xy: xy * scale
    if source.equals(target, ignore_axis_order=True):
        return lambda xy: xy
    transformer = Transformer.from_crs(source, target, always_xy=True)
    return lambda xy: np.column_stack(transformer.transform(xy[:, 0].copy(), xy[:, 1].copy()))


def transformed(shapes: Any, source: CRS, target: CRS) -> Any:
    """Shapes in another CRS; their Z stays as it is."""
    move = transformation(source, target)
    return shapely.transform(shapes, lambda xy: np.column_stack([move(xy[:, :2]), xy[:, 2:]]), include_z=None)


def is_ballpark(source: CRS, target: CRS, x: float, y: float) -> bool:
    """Whether, at a point of `source`, PROJ knows no shift between the two datums and takes them as one.

    Places may then be hundreds of metres off.
    """
    if source.geodetic_crs is None or target.geodetic_crs is None or source.equals(target, ignore_axis_order=True):
        return False
    operation = Transformer.from_crs(source.to_2d(), target.to_2d(), always_xy=True)
    operation.transform(x, y)
    with suppress(ProjError):  # there was only one to choose from
        operation = operation.get_last_used_operation()
    return "ballpark" in operation.description.casefold()


def ballpark_warning(what: str, source: CRS, target: CRS) -> str:
    return tr(
        "{what} was moved from {source} to {target} by a ballpark transformation, since no shift between their datums "
        "is known. It may lie hundreds of metres off: give each a CRS that names its datum.",
        what=what,
        source=title(source),
        target=title(target),
    )


def km_outside(crs: CRS, x: float, y: float) -> float:
    """How far a point lies outside the area for which its CRS is meant; 0 if the CRS names no area."""
    crs = crs.to_2d()
    if crs.is_bound and crs.source_crs is not None:
        crs = identified(crs.source_crs)
    if (area := crs.area_of_use) is None or crs.geodetic_crs is None:
        return 0.0
    longitude, latitude = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    half_width = (area.east - area.west + 360 * (area.west > area.east)) / 2
    middle = area.west + half_width
    nearest = middle + np.clip((longitude - middle + 180) % 360 - 180, -half_width, half_width)
    return Geod(ellps="WGS84").inv(longitude, latitude, nearest, np.clip(latitude, area.south, area.north))[2] / 1000


@contextmanager
def gdal_environment(library: Any, **options: Any) -> Iterator[None]:
    """The GDAL in `library`, rasterio or fiona, with its own PROJ database and under the given options.

    Both obey `PROJ_LIB` and `PROJ_DATA`, which the installers of PostGIS and others point at a database of another
    version for the whole machine. A build with no database of its own, such as conda's, goes on obeying them.
    """
    environment = import_module(f"{library.__name__}._env")
    with library.Env(**KEEP_DATUM_SHIFT, **options):
        if own := environment.PROJDataFinder().search_wheel():
            environment.set_proj_data_search_path(own)
        yield
