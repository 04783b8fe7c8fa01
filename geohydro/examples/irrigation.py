"""Network 1m of the Amvrakia study: its real lengths and levels, on a made-up layout and terrain."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Proj

from geohydro.examples import dem_of
from geohydro.examples.terrain import surface_through, write_dem
from geohydro.project.stored_settings import read_project_settings
from geohydro.project.template import create_project
from geohydro.resources import published_table

_CRS = CRS.from_epsg(2100)
_ORIGIN = (254_000.0, 4_293_000.0)
_PUMP = {"id": "K0", "kind": "pump", "ground_m": 79.5, "head_m": 122.0, "suction_m": 79.0, "yearly_m3": 836_083}
_DEPTH_M = 1.5
# The bearing of the pipe that reaches each node, in degrees from north: two mains follow the hillside, and their
# branches run down to the lake.
_BEARINGS = {
    **{"K1": 180, "K2": 262, "1": 188, "2": 172, "3": 275, "4": 252, "5": 268, "K3": 296, "6": 285, "7": 262},
    **{"8": 243, "9": 205, "K4": 168, "10": 170, "11": 120, "12": 215, "13": 104, "K5": 112, "14": 192, "15": 86},
    **{"K6": 78, "K7": 176, "16": 122, "17": 205, "18": 84, "19": 108, "K8": 72, "20": 160, "K9": 172, "21": 232},
    **{"22": 165, "23": 184, "24": 66, "K10": 88, "25": 172, "26": 82, "K11": 70, "27": 140, "28": 166, "29": 58},
    **{"30": 84, "K12": 102, "31": 170, "32": 150, "33": 62, "34": 48, "35": 86},
}


def write(path: Path) -> None:
    pipes = pd.read_csv(published_table("irrigation/surge.csv"), dtype={"from_node": str, "to_node": str}).query(
        "network == '1m'"
    )
    sizing = pd.read_csv(published_table("irrigation/sizing.csv"), dtype={"from_node": str, "to_node": str})
    sizing = sizing.query("network == '1m'").set_index("to_node")
    grid = Proj(_CRS)
    scale = grid.get_factors(*grid(*_ORIGIN, inverse=True)).meridional_scale
    length = (sizing["length1_m"] + sizing["length2_m"]) * scale

    place = {"K0": np.array(_ORIGIN)}
    for node, above in sizing["from_node"].items():
        bearing = np.radians(_BEARINGS[str(node)])
        place[str(node)] = place[above] + length[node] * np.array([np.sin(bearing), np.cos(bearing)])

    hydrant = ~sizing.index.str.startswith("K")
    nodes = pd.DataFrame(
        {
            "id": sizing.index,
            "kind": np.where(hydrant, "hydrant", "junction"),
            "ground_m": pipes.set_index("to_node")["axis_m"] + _DEPTH_M,
            "required_head_m": sizing["required_head_m"].where(hydrant),
        },
        index=sizing.index,
    )
    nodes = pd.concat([pd.DataFrame([_PUMP]), nodes], ignore_index=True)
    xy = np.array([place[node] for node in nodes["id"]])
    lines = pd.DataFrame(
        {
            "id": [f"{above}-{node}" for node, above in sizing["from_node"].items()],
            "geometry": [
                shapely.LineString([place[above], place[str(node)]]) for node, above in sizing["from_node"].items()
            ],
        }
    )

    write_dem(dem_of(path), _CRS, xy, surface_through(xy, nodes["ground_m"].to_numpy()))
    settings = {
        "system": "irrigation",
        "dem": str(dem_of(path).resolve()),
        "report": {"title": "Amvrakia, network 1m (made-up layout and terrain)"},
        "sizing": {"materials": ["PE", "GRP"], "min_dn_mm": 110},
    }
    layers = {"pipes": lines, "nodes": nodes.assign(geometry=shapely.points(xy))}
    create_project(path, _CRS, read_project_settings(None, path, settings), layers)
