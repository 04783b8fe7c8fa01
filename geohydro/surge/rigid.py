"""The finding on pipes that are taken as rigid, which the three systems share."""

import numpy as np

from geohydro.catalogue import Catalogue
from geohydro.findings import Findings
from geohydro.hydraulics import Flags
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.surge.rules import RIGID

_UNNAMED = Text("an unnamed material")


def rigid_pipes(network: Network, catalogue: Catalogue, among: Flags | bool = True) -> Findings:
    """One finding for each material whose wall or modulus is unknown, on the first such link `among` those marked."""
    materials = network.links["gh_material"].astype(object).fillna("")
    rows = np.flatnonzero(among & np.isnan(catalogue.material(materials, "modulus_gpa") * network.link("gh_wall_mm")))
    rows = rows[~materials.iloc[rows].duplicated()]
    names = materials.map(lambda name: name or _UNNAMED)
    return RIGID.on_links(network, rows, value=network.link("gh_wave_speed_ms"), material=names)
