"""Networks built from drawings, and a plain way to say what they should be."""

from functools import cache

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohydro.network.build import build_network
from geohydro.network.drawing import Drawing
from geohydro.network.frame import Frame
from geohydro.project.crs import LOCAL_CRS
from geohydro.project.file import read_project
from tests.support import ORIGIN


@cache
def _plan():
    return Frame.around(CRS(LOCAL_CRS), 0, 0)


def build(nodes, pipes, tolerance=0.5):
    """From rows made by `node` and `pipe`, on a local plan whose origin is `ORIGIN`."""

    def layer(rows, *columns):
        table = pd.DataFrame(rows, columns=["id", *columns, "geometry"], dtype=object)
        shapes = shapely.transform(table["geometry"].to_numpy(), lambda xy: xy - ORIGIN)
        return table.assign(fid=np.arange(1, len(rows) + 1), geometry=shapes)

    pipes = layer(pipes, "from_node", "to_node", "length_m", "status").astype({"length_m": float})
    return build_network(Drawing(layer(nodes, "kind"), pipes, layer([]), _plan()), tolerance)


def from_file(path):
    _, drawing, problems = read_project(path, {})
    built = build_network(drawing, 0.5)
    assert problems + built.problems == []
    return built


def links(built, decimals=2):
    """The length of each link, by the ids of its ends in their alphabetical order."""
    assert built.problems == []
    network, found = built.network, {}
    ids = network.nodes["id"].to_numpy()
    for length, one, other in sorted(
        zip(network.link("gh_length_m"), ids[network.start], ids[network.end], strict=True)
    ):
        name = "-".join(sorted((one, other)))
        found[name + "'" * (name in found)] = round(length, decimals)
    return found
