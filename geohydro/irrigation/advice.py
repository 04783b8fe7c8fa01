"""The causes of a shortfall of head in a branched network."""

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.catalogue.advice import ACCEPT, Advice, underground_sources
from geohydro.catalogue.enlarging import Trial
from geohydro.catalogue.sizes import loss_per_metre
from geohydro.findings import Findings
from geohydro.hydraulics import Floats
from geohydro.irrigation.segments import grow_tree
from geohydro.irrigation.sizing import boosts
from geohydro.network.connection import is_open
from geohydro.network.model import Network


def advise(network: Network, shortfall: Floats, catalogue: Catalogue) -> tuple[np.ndarray, list[Findings]]:
    """Advice for each node of a sized network on how to remove its `shortfall`, and a finding at each cause."""
    underground, found = underground_sources(network, is_open(network))
    advice = Advice(network, shortfall)
    if not advice.failing.any():
        return np.full(len(shortfall), ""), [found, *advice.findings]
    tree, loss = grow_tree(network), network.link("gh_headloss_m")

    def solve(sizes: pd.DataFrame) -> Trial:
        """A pipe's own roughness is kept where it is the worse, so that the advice holds with it or without."""
        rows, losses = sizes.index.to_numpy(), loss.copy()
        roughness = np.fmax(network.link("roughness_mm")[rows], sizes["roughness_mm"].to_numpy(float))
        c = np.fmin(network.link("gh_own_c")[rows], sizes["hazen_williams_c"].to_numpy(float))
        pipes = (network.link("gh_flow_lps")[rows], sizes["inner_mm"].to_numpy(float), roughness, c)
        losses[rows] = loss_per_metre(*pipes, catalogue.settings) * network.link("gh_length_m")[rows]

        def losses_before(node: int) -> Floats:
            return losses * tree.from_leaves(np.arange(len(shortfall)) == node)[network.end]

        return Trial(shortfall + tree.from_root(tree.on_nodes(losses - loss)), losses_before)

    advice.enlarge(catalogue, network.link("gh_velocity_ms"), loss, solve)
    needed = network.node("gh_head_m") + shortfall
    above = (needed > network.node("head_m")[tree.root]) & (boosts(network, tree) == 0)
    return advice.sentences(tree.root, underground[tree.root], above, [ACCEPT] * len(above)), [found, *advice.findings]
