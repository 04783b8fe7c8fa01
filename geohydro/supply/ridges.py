"""The high points between the nodes, which the head line must clear."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from geohydro.hydraulics import Floats, Ints
from geohydro.network.connection import is_open
from geohydro.network.model import Network
from geohydro.supply.model import Model, is_pipe


class Ridges(NamedTuple):
    link: Ints
    level: Floats
    weights: csr_array
    """A matrix that interpolates the heads at the ridges from the heads at the model's nodes."""


def ridges(network: Network, model: Model, required: Floats) -> Ridges:
    """The high points that could stand above the head line even when the nodes have their `required` heads.

    `required` has a row for each scenario and a column for each node.
    """
    ground, level = network.ground, network.nominal_axis()
    start, end, share = model.start[ground.link], model.end[ground.link], ground.share
    least = np.where(model.fixed, model.node("head"), np.nan_to_num(required, nan=-1e9).min(axis=0))
    ridge = (level > least[start] * (1 - share) + least[end] * share + 1e-3) & (share > 0) & (share < 1)
    ridge &= (is_pipe(network) & is_open(network))[ground.link]
    ridge[1:-1] &= np.diff(np.diff(level) / np.where(np.diff(share) == 0, 1, np.diff(share))) < 0
    points, count = np.flatnonzero(ridge), len(model.nodes)
    cells = (np.tile(np.arange(len(points)), 2), np.concatenate([start[points], end[points]]))
    between = coo_array((np.concatenate([1 - share[points], share[points]]), cells), (len(points), count))
    return Ridges(ground.link[points], level[points], between.tocsr())
