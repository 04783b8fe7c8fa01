"""The rules that report how the project was read, and how its drawing became a network."""

import numpy as np

from geohydro.findings import Findings, Rule
from geohydro.locale import Text
from geohydro.network.build import BuiltNetwork
from geohydro.network.connection import loose_ends
from geohydro.network.levels import LevelledNetwork
from geohydro.settings.common import NetworkSettings

_SURVEY_GAP_M = 5.0

SNAP = Rule(
    "snap",
    "note",
    "",
    Text("Ends and nodes moved to make a joint"),
    Text("Drawn here, and joined at node {node}, {value:.3f} m away."),
    "m",
)
GAP = Rule(
    "gap",
    "warning",
    "",
    Text("No dead end lies just short of a pipe"),
    Text("This end stops {value:.2f} m from pipe {pipe}, and is not joined to it."),
    "m",
)
SURVEY = Rule(
    "level_differs",
    "warning",
    "",
    Text("Surveyed levels agree with the DEM"),
    Text(
        "The surveyed level, {value:.2f} m, is used; the DEM has {limit:.2f} m. Check the datum and the unit of both."
    ),
    "m",
)
ZERO = Rule(
    "dem_zero",
    "warning",
    "",
    Text("No level from the DEM is exactly 0"),
    Text("The DEM gives exactly 0 here. If that means no data, set {setting.network.dem_nodata} to 0."),
    "m",
)
VOID = Rule(
    "dem_void",
    "warning",
    "",
    Text("The DEM covers every pipe"),
    Text("The DEM has no data along part of this pipe; the ground there is taken as straight."),
)
NO_DEM = Rule(
    "no_dem",
    "note",
    "",
    Text("The ground between nodes is known"),
    Text("There is no DEM: the ground is taken as straight from node to node, so no ridge or valley is checked."),
)
INTERPOLATED = Rule(
    "level_interpolated",
    "warning",
    "",
    Text("Every joint has a level of its own"),
    Text(
        "Pipes join here with no drawn node, and there is no DEM. The ground is taken as {value:.2f} m, on the "
        "straight line between the nodes on either side. Draw a node with its {field.ground_m} here, or give a DEM."
    ),
    "m",
)
DEM_UNIT = Rule(
    "dem_unit",
    "warning",
    "",
    Text("The unit of the DEM's heights is known"),
    Text(
        "The DEM's plan is in feet and it states no unit for its heights, which are taken as metres. Set "
        "{setting.network.dem_unit} to m or ft."
    ),
)
BALLPARK = Rule(
    "crs_ballpark",
    "warning",
    "",
    Text("The shift between the datums of the layers and the DEM is known"),
    Text(
        "No datum shift is known between the pipes ({crs}) and {what} ({other}). A ballpark transformation was used, "
        "which may be hundreds of metres off. Give each a CRS that names its datum, such as an EPSG code."
    ),
)
OUTSIDE_CRS = Rule(
    "crs_outside_area",
    "warning",
    "",
    Text("The network lies in the area of its CRS"),
    Text(
        "The network lies {value:.0f} km outside the area for which {crs} is meant. If it was drawn in another CRS, "
        "its lengths and its place on the DEM are wrong: assign the layers the CRS that they were drawn in."
    ),
    "km",
)
LOOKUP_TABLE = Rule(
    "sheet",
    "warning",
    "",
    Text("The lists are read whole, as their files stand"),
    Text("{note}"),
)
MIGRATED = Rule(
    "migrated",
    "note",
    "",
    Text("Changes made to a project of an earlier release"),
    Text("{note}"),
)


def drawing_findings(built: BuiltNetwork, levelled: LevelledNetwork, settings: NetworkSettings) -> list[Findings]:
    network, dem = levelled.network, levelled.dem_m
    ends, link, gap = loose_ends(network, settings.gap_m)
    surveyed, pipes = network.node("ground_m"), network.links["pipe"].to_numpy()
    findings = [
        GAP.at("nodes", network.nodes["id"].iloc[ends], network.xy[ends], value=gap, pipe=pipes[link]),
        NO_DEM.overall(network, network.terrain is None),
    ]
    for layer in ("pipes", "nodes"):
        snaps = built.snaps[built.snaps["layer"] == layer]
        moved = {"value": snaps["distance"].to_numpy(), "limit": settings.snap_m, "node": snaps["node"].to_numpy()}
        findings.append(SNAP.at(layer, snaps["feature"], snaps[["x", "y"]].to_numpy(float), **moved))
    if network.terrain is not None:
        findings += [
            SURVEY.at_nodes(network, np.abs(surveyed - dem) > _SURVEY_GAP_M, value=surveyed, limit=dem),
            ZERO.at_nodes(network, np.isnan(surveyed) & (dem == 0), value=dem),
            VOID.on_links(network, levelled.void),
        ]
    elif levelled.interpolated.any():
        findings.append(INTERPOLATED.at_nodes(network, levelled.interpolated, value=network.node("gh_ground_m")))
    return findings
