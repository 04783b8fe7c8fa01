"""How far the head may rise above its static level before a pipe passes its class."""

from dataclasses import dataclass

import numpy as np

from geohydro.hydraulics import METRES_PER_BAR, Floats, Ints
from geohydro.network.model import Network


@dataclass(frozen=True)
class Allowance:
    """The allowed rise at each point of the profile, in order of link and of `share` of its length.

    It is infinite for a pipe with no class.
    """

    link: Ints
    share: Floats
    static_m: Floats
    """The pressure at rest."""
    rise_m: Floats
    """The rise above the pressure at rest that the class allows."""
    at_nodes: Floats
    """The pressure at each node that its weakest pipe allows. At a booster it is that of the delivery side."""

    @classmethod
    def of(cls, network: Network, link: Ints, share: Floats, axis: Floats, tolerance: float) -> "Allowance":
        allowed = np.nan_to_num(network.link("gh_pn_bar") * METRES_PER_BAR * (1 + tolerance), nan=np.inf)
        at_nodes = np.full(len(network.nodes), np.inf)
        for ends in (network.start, network.end):
            boost = np.maximum(network.node("gh_static_head_m")[ends] - network.link("gh_static_head_m"), 0)
            np.minimum.at(at_nodes, ends, allowed + boost)
        static = network.link("gh_static_head_m")[link] - axis
        return cls(link, share, static, allowed[link] - static, at_nodes)

    def highest(self, rise_up: Floats, rise_down: Floats) -> Floats:
        """The highest pressure along each link, under a rise that runs straight between its ends."""
        pressure = self.static_m + rise_up[self.link] * (1 - self.share) + rise_down[self.link] * self.share
        return np.maximum.reduceat(pressure, np.searchsorted(self.link, np.arange(len(rise_up))))
