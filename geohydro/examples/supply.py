"""The distribution network of Palaifyto, on its real coordinates and levels. The terrain between them is made up."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.examples import dem_of
from geohydro.examples.terrain import surface_through, write_dem
from geohydro.project.stored_settings import read_project_settings
from geohydro.project.template import create_project
from geohydro.resources import published_table

_CRS = CRS.from_epsg(2100)
_DEPTH_M = 1.2
_RESIDENTS = 1388
"""In 2011. They are placed in proportion to the demands that the study gives its nodes."""
TOWER_HEAD_M = 39.115
_SETTINGS: dict[str, Any] = {
    "system": "supply",
    "hydraulics": {"viscosity_m2s": 1.306e-6, "local_loss_fraction": 0},
    "report": {"title": "Palaifyto (made-up terrain and fire hydrants)"},
    "sizing": {"materials": ["PVC"], "min_dn_mm": 63},
    "supply": {
        "base_year": 2011,
        "design_year": 2058,
        "growth_rate": 0.003,
        "seasonal_fraction": 0.05,
        "green_m2": 16_779,
        "animals": 200,
    },
}
# Misprints of the study. Its velocities give the sizes; its lengths and pressures, the places of K12 and K89.
_SIZES = {("K31", "K32"): 90, ("K67", "K66"): 90, ("K68", "K67"): 63, ("K15", "K49"): 63}
_PLACES = {"K12": (354_417.9, 4_515_555.3, 12.42), "K89": (354_629.0, 4_515_874.9, 12.46)}
_K84_LPS = 0.22
_FIRE_HYDRANTS = ("K41", "K76", "K84", "K27", "K56")
"""Our own choice of places."""


def published() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The study's nodes, by name, and its pipes, with the misprints mended."""
    nodes, pipes = (
        pd.read_csv(published_table("supply/nodes.csv"), index_col="node"),
        pd.read_csv(published_table("supply/pipes.csv")),
    )
    for name, place in _PLACES.items():
        nodes.loc[name, ["x", "y", "axis_m"]] = place
    nodes.loc["K84", "demand_lps"], nodes.loc["TOWER", "demand_lps"] = _K84_LPS, np.nan
    ends = list(zip(pipes["from_node"], pipes["to_node"], strict=True))
    sizes = [_SIZES.get(pair, _SIZES.get(pair[::-1], dn)) for pair, dn in zip(ends, pipes["dn_mm"], strict=True)]
    return nodes, pipes.assign(id=["-".join(pair) for pair in ends], dn_mm=sizes)


def write(path: Path) -> None:
    nodes, pipes = published()
    xy, ground, tower = nodes[["x", "y"]].to_numpy(), nodes["axis_m"].to_numpy() + _DEPTH_M, nodes.index == "TOWER"
    points = pd.DataFrame(
        {
            "id": nodes.index,
            "kind": np.select([tower, nodes.index.isin(_FIRE_HYDRANTS)], ["source", "fire_hydrant"], "junction"),
            "ground_m": ground.round(2),
            "axis_m": nodes["axis_m"].to_numpy(),
            "head_m": np.where(tower, TOWER_HEAD_M, np.nan),
            "residents": (_RESIDENTS * nodes["demand_lps"] / nodes["demand_lps"].sum()).round(2).to_numpy(),
            "geometry": shapely.points(xy),
        }
    )
    ends = np.stack([nodes.loc[pipes[side], ["x", "y"]].to_numpy() for side in ("from_node", "to_node")], axis=1)
    lines = pipes[["id", "from_node", "to_node", "length_m"]].assign(geometry=shapely.linestrings(ends))

    write_dem(dem_of(path), _CRS, xy, surface_through(xy, ground))
    settings = _SETTINGS | {"dem": str(dem_of(path).resolve()), "network": {"laying_depth_m": _DEPTH_M}}
    create_project(path, _CRS, read_project_settings(None, path, settings), {"pipes": lines, "nodes": points})
