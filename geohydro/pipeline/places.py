"""Whether the layers and the DEM of a project lie where their CRSs say."""

from contextlib import suppress

import numpy as np

from geohydro.errors import InputError
from geohydro.findings import Findings
from geohydro.locale import Text
from geohydro.network.drawing import Drawing
from geohydro.network.model import Network
from geohydro.pipeline.rules import BALLPARK, DEM_UNIT, OUTSIDE_CRS
from geohydro.project.crs import FAR_OUTSIDE_KM, is_ballpark, km_outside, title_text
from geohydro.project.dem import Dem, open_dem
from geohydro.project.file import Project


def place_findings(drawing: Drawing, network: Network, dem: Dem | None) -> list[Findings]:
    crs = drawing.frame.crs
    x, y = drawing.frame.to_map(np.median(network.xy, axis=0)[None])[0]
    others = {Text("the layer {name}", name=name): own for name, own in drawing.layer_crs.items()}
    if dem is not None:
        others[Text("the DEM")] = dem.crs
    findings = [
        BALLPARK.overall(network, is_ballpark(crs, own, x, y), what=what, other=title_text(own), crs=title_text(crs))
        for what, own in others.items()
        if not own.equals(crs, ignore_axis_order=True)
    ]
    if crs.geodetic_crs is not None:
        km = km_outside(crs, x, y)
        findings.append(
            OUTSIDE_CRS.overall(network, km > FAR_OUTSIDE_KM, value=km, limit=FAR_OUTSIDE_KM, crs=title_text(crs))
        )
    if dem is not None and dem.unit_in_doubt:
        findings.append(DEM_UNIT.overall(network, True))
    return findings


def place_warnings(project: Project, drawing: Drawing, network: Network) -> list[str]:
    """The messages of `place_findings`, for a project that is not designed yet."""
    settings, findings = project.setup.settings, place_findings(drawing, network, None)
    if settings.dem:
        with suppress(InputError), open_dem(project.path.parent / settings.dem, drawing.frame, settings.network) as dem:
            findings = place_findings(drawing, network, dem)  # a DEM that cannot be read is among the problems
    return [text.say() for found in findings for text in found.texts()]
