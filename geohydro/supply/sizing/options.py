"""The pipes that each link to be sized may take."""

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.catalogue.sizes import offers
from geohydro.hydraulics import GRAVITY, METRES_PER_BAR, Flags, Floats, Ints
from geohydro.hydraulics.hammer import wave_speed
from geohydro.network.model import Network
from geohydro.supply.friction import design_gradient
from geohydro.supply.pipes import USUAL_C, to_size, uses_hazen_williams
from geohydro.supply.sizing.problem import Options

_SLOWEST_MS = 0.1
"""A size in which the whole town's flow would be slower than this is of no use."""


def widest(network: Network, catalogue: Catalogue) -> pd.DataFrame:
    """For each link to be sized, the widest pipe on offer."""
    offer, offered = offers(network, catalogue)
    links = np.flatnonzero(to_size(network))
    rows = np.where(offered, catalogue.pipes["inner_mm"].to_numpy(), 0).argmax(axis=1)
    return catalogue.pipes.iloc[rows[offer[links]]].set_axis(links)


def options_of(
    network: Network, catalogue: Catalogue, pressure_m: Floats, most_lps: float, surge: Flags | bool = False
) -> Options:
    """The pipes on offer whose class holds a link's highest `pressure_m`, or else those of the highest class.

    A pipe's capacity is that of its highest velocity. On the links marked in `surge` it is also the flow whose `a V/g`
    its class can just hold, where its wave speed is known.
    """
    links, (offer, offered) = np.flatnonzero(to_size(network)), offers(network, catalogue)
    own = network.link("hazen_williams_c" if uses_hazen_williams(catalogue.settings) else "roughness_mm")
    conditions = pd.DataFrame(
        {"offer": offer, "pressure": np.ceil(np.nan_to_num(pressure_m)), "own": own, "surge": surge}
    )
    conditions = conditions.iloc[links]
    kind = conditions.groupby(list(conditions.columns), dropna=False, sort=False).ngroup().to_numpy()
    lister = _OptionLister(catalogue, most_lps)
    found = [lister.of(offered[row.offer], *row[1:]) for row in conditions.drop_duplicates().itertuples(index=False)]
    count = np.array([len(rows) for rows, _, _ in found])
    size, roughness, capacity = (
        np.array([np.pad(values, (0, count.max() - len(values)), "edge") for values in column])[kind]
        for column in zip(*found, strict=True)
    )
    cost = lister.price[size] * network.link("gh_length_m")[links, None]
    return Options(links, count[kind], size, lister.bore[size], roughness, cost, capacity)


class _OptionLister:
    """Lists the options of a link from the catalogue, in order of price."""

    def __init__(self, catalogue: Catalogue, most_lps: float) -> None:
        pipes, self.settings, self.most_lps = catalogue.pipes, catalogue.settings, most_lps
        self.bore, self.price, self.fastest, wall = (
            pipes[name].to_numpy(float) for name in ("inner_mm", "installed_eur_m", "max_velocity_ms", "wall_mm")
        )
        self.rated = pipes["pn_bar"].to_numpy(float) * METRES_PER_BAR
        roughness = (
            pipes["hazen_williams_c"].fillna(USUAL_C) if uses_hazen_williams(self.settings) else pipes["roughness_mm"]
        )
        self.roughness, self.area = roughness.to_numpy(float), np.pi / 4 * self.bore**2 / 1000
        modulus, surge = catalogue.material(pipes["material"], "modulus_gpa") * 1e9, self.settings.surge
        speed = wave_speed(self.bore, wall, modulus, surge.bulk_modulus_gpa * 1e9, surge.restraint)
        self.wave_speed = np.where(np.isnan(wall * modulus), np.nan, speed)

    def of(self, offered: Flags, pressure: float, own: float, surge: bool) -> tuple[Ints, Floats, Floats]:
        """The catalogue rows, roughnesses and capacities of the options.

        A pipe is left out if another is as good in price, loss and capacity at once.
        """
        offered = offered & (self.rated >= min(pressure, self.rated[offered].max()))
        ample = offered & (self.area * _SLOWEST_MS > self.most_lps)
        rows = np.flatnonzero(offered & (self.bore <= 1.3 * self.bore[ample].min(initial=np.inf)))
        rows = rows[np.lexsort((-self.bore[rows], self.price[rows]))]
        roughness = self.roughness[rows] if np.isnan(own) else np.full(len(rows), own)
        spare = self.rated[rows] * (1 + self.settings.surge.tolerance) - pressure
        surge_limit_ms = np.maximum(spare, 1e-3) * GRAVITY / self.wave_speed[rows] if surge else np.nan
        capacity = np.fmin(self.fastest[rows], surge_limit_ms) * self.area[rows]
        loss = (
            design_gradient(self.area[rows], self.bore[rows], roughness, self.settings.hydraulics)
            / self.area[rows] ** 2
        )
        dominated = np.tril((loss <= loss[:, None]) & (capacity >= capacity[:, None]), -1).any(axis=1)
        return rows[~dominated], roughness[~dominated], capacity[~dominated]
