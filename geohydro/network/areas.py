"""Which node serves each drawn area."""

from typing import Literal, NamedTuple

import numpy as np
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Ints
from geohydro.locale import Text
from geohydro.network.connection import listed
from geohydro.network.model import Network
from geohydro.spelling import Lookalikes

ServingKind = Literal["hydrant", "manhole, station or outfall"]


class _Messages(NamedTuple):
    unknown: Text
    holds_none: Text
    holds_several: Text
    remedy: Text


_MESSAGES: dict[ServingKind, _Messages] = {
    "hydrant": _Messages(
        Text("There is no hydrant {name!r}."),
        Text("The area names no hydrant and holds none."),
        Text("The area names no hydrant and holds several ({nodes})."),
        Text("Give the id of the hydrant that serves it."),
    ),
    "manhole, station or outfall": _Messages(
        Text("There is no manhole, station or outfall {name!r}."),
        Text("The area names no manhole, station or outfall and holds none."),
        Text("The area names no manhole, station or outfall and holds several ({nodes})."),
        Text("Give the id of the manhole, station or outfall that serves it."),
    ),
}


def area_problem(network: Network, row: int, message: str, remedy: str, field: str | None = None) -> Problem:
    area = network.areas.iloc[row]
    x, y = network.frame.to_map(shapely.get_coordinates(shapely.point_on_surface(area["geometry"])))[0].tolist()
    return Problem(message, remedy, None, "areas", area["id"], int(area["fid"]), field, x, y)


def serving_nodes(network: Network, able: Flags, kind: ServingKind, tolerance: float) -> tuple[Ints, list[Problem]]:
    """For each area, the node that its `node` field names, else the only `able` node in it, else -1 and a problem."""
    rows = {name: row for row, name in enumerate(network.nodes["id"].tolist())} if len(network.areas) else {}
    candidates, alike = np.flatnonzero(able), Lookalikes(rows)
    index = shapely.STRtree(shapely.points(network.xy[candidates]))
    served, problems = np.full(len(network.areas), -1), []
    messages = _MESSAGES[kind]
    for row, (name, shape) in enumerate(zip(network.areas["node"], network.areas["geometry"], strict=True)):
        if isinstance(name, str):
            found = [rows[name]] if name in rows and able[rows[name]] else []
        else:
            found = candidates[index.query(shape, predicate="dwithin", distance=tolerance)].tolist()
        if len(found) == 1:
            served[row] = found[0]
            continue
        if isinstance(name, str):
            message = messages.unknown.filled(name=name).say() + alike.hint(name)
        elif found:
            message = messages.holds_several.filled(nodes=listed(network.nodes["id"].iloc[found])).say()
        else:
            message = messages.holds_none.say()
        problems.append(area_problem(network, row, message, messages.remedy.say(), "node"))
    return served, problems
