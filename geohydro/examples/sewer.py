"""A made-up seaside village on made-up terrain: it drains to a station that pumps over a ridge to the works."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.examples import dem_of
from geohydro.examples.terrain import write_dem
from geohydro.hydraulics import Floats
from geohydro.project.stored_settings import read_project_settings
from geohydro.project.template import create_project

_CRS = CRS.from_epsg(2100)
_ORIGIN = np.array([466_000.0, 4_251_000.0])
_NODES = (
    {"id": "PS1", "kind": "pump_station", "at": (420, 20)},
    {"id": "H1", "kind": "manhole", "head_manhole": True, "at": (290, 262)},
    {"id": "Hotel", "kind": "manhole", "residents": 20, "visitors": 400, "at": (0, 45)},
    {"id": "Hamlet", "kind": "manhole", "residents": 350, "at": (1010, 330)},
    {"id": "D1", "kind": "manhole", "at": (930, 150)},
    {"id": "Works", "kind": "outfall", "at": (1240, 70)},
)
_PIPES = {
    "Shore west": [(0, 45), (170, 28), (420, 20)],
    "Shore east": [(640, 42), (560, 26), (420, 20)],
    "Church": [(150, 250), (162, 140), (170, 28)],
    "Market": [(430, 270), (424, 145), (420, 20)],
    "Upper": [(150, 250), (290, 262), (430, 270)],
    "School": [(20, 160), (162, 140)],
    "Middle": [(215, 146), (424, 145)],
    "Mill": [(600, 215), (570, 130), (560, 26)],
    "Main": [(420, 20), (450, 8), (660, 22), (780, 120), (930, 150)],
    "Hamlet road": [(1010, 330), (1030, 230), (1020, 125)],
    "Trunk": [(930, 150), (1020, 125), (1240, 70)],
}
_AREAS = (
    ("West", 1100, 500, [(10, 10), (300, 10), (300, 290), (130, 280), (10, 180)]),
    ("East", 1300, 300, [(300, 10), (660, 10), (630, 230), (450, 300), (300, 290)]),
)
_CASES = (("winter_20", 20, 0), ("summer_20", 20, 1), ("winter_40", 40, 0), ("summer_40", 40, 1))


def _ground(xy: Floats) -> Floats:
    """A hillside above a bay, a ridge to the east of it, and the valley of the works beyond."""
    x, y = (xy - _ORIGIN).T
    hillside = 2.5 + 0.035 * y + 1.2 * np.sin(y / 45) + 1.0 * np.exp(-(((x - 290) / 110) ** 2) - ((y - 262) / 90) ** 2)
    return hillside + 14 * np.exp(-(((x - 880) / 210) ** 2)) + 0.35 * np.sin(x / 37) * np.cos(y / 53)


def write(path: Path) -> None:
    nodes = pd.DataFrame(_NODES)
    nodes = nodes.assign(geometry=shapely.points(_ORIGIN + np.array(nodes.pop("at").tolist())))
    pipes = pd.DataFrame(
        {
            "id": list(_PIPES),
            "kind": ["rising_main" if name == "Main" else "gravity" for name in _PIPES],
            "geometry": [shapely.LineString(_ORIGIN + np.array(points)) for points in _PIPES.values()],
        }
    )
    areas = pd.DataFrame(
        [(*values, shapely.Polygon(_ORIGIN + np.array(ring))) for *values, ring in _AREAS],
        columns=["id", "residents", "visitors", "geometry"],
    )
    write_dem(dem_of(path), _CRS, shapely.get_coordinates(pipes["geometry"].to_numpy()), _ground)
    settings = {
        "system": "sewer",
        "dem": str(dem_of(path).resolve()),
        "sewer": {"growth_rate": 0.007, "cases": _CASES},
        "report": {"title": "A seaside village (made-up layout, loads and terrain)"},
        "sizing": {"materials": ["PE"]},
    }
    create_project(
        path, _CRS, read_project_settings(None, path, settings), {"pipes": pipes, "nodes": nodes, "areas": areas}
    )
