"""The choice of series and material: installed cost against `Z = J/Q²` (circular Δ22200/1977, §8)."""

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.catalogue.sizes import loss_per_metre
from geohydro.irrigation.labye import Hulls


def series(catalogue: Catalogue) -> pd.DataFrame:
    """Rows of `gh_series`: each pipe on offer at its highest velocity, and whether it is economic.

    A pipe is economic if it lies on the lower convex hull of cost against Z, among the pipes of its class or higher.
    Where the material changes along that hull, one series of pipes gives way to the next.
    """
    pipes = catalogue.pipes[catalogue.on_offer()].sort_values(["pn_bar", "inner_mm"])
    inner, roughness, c, classes, cost = (
        pipes[name].to_numpy() for name in ("inner_mm", "roughness_mm", "hazen_williams_c", "pn_bar", "installed_eur_m")
    )
    flow = pipes["max_velocity_ms"].to_numpy() * np.pi * (inner / 1000) ** 2 / 4
    z = loss_per_metre(flow * 1000, inner, roughness, c, catalogue.settings) / flow**2
    economic = np.zeros(len(pipes), bool)
    for least in np.unique(classes):
        holds = np.flatnonzero(classes >= least)
        on_hull = Hulls.of(np.zeros(len(holds), np.int64), z[holds], cost[holds], holds).size
        economic[on_hull] = True
    return pipes.assign(flow_lps=flow * 1000, z=z, economic=economic)
