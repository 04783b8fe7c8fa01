"""The pipes that each link may take (circular Δ22200/1977, §4 and §5.1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.catalogue import C_RANGE, Catalogue
from geohydro.catalogue.sizes import given_sizes, has_size, loss_per_metre, offers
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.friction import velocity
from geohydro.irrigation.labye import Hulls
from geohydro.network.model import Network
from geohydro.settings import Settings

_CHUNK = 10_000


@dataclass(frozen=True)
class Candidates:
    hulls: Hulls
    group: Ints
    """For each link, the group in `hulls` that holds its candidates. Links with the same flow and limits share one."""
    sizes: pd.DataFrame
    """The pipes to which `hulls.size` refers: the rows of the catalogue, then the sizes that the user gave."""
    assumed: Flags


def with_own_c(network: Network, settings: Settings) -> Network:
    """Move a `roughness_mm` of 50 to 160 to `gh_own_c` under Hazen-Williams, where such a value is the pipe's C."""
    roughness = network.links["roughness_mm"]
    is_c = roughness.between(*C_RANGE) & (settings.hydraulics.friction == "hazen-williams")
    return network.with_links(gh_own_c=roughness.where(is_c), roughness_mm=roughness.mask(is_c))


def candidates(network: Network, catalogue: Catalogue, least_pn_bar: Floats) -> Candidates:
    """The candidates of each link: the pipes of class `least_pn_bar` or higher that keep the velocity limits.

    A link with a given size has only that one. If no class is high enough, the highest is taken. If no pipe keeps both
    limits, the link takes the smallest that is slow enough, or else the largest.
    """
    pipes, flow, roughness = catalogue.pipes, network.link("gh_flow_lps"), network.link("roughness_mm")
    given, free = given_sizes(network, catalogue, least_pn_bar), np.flatnonzero(~has_size(network))
    offer, offered = offers(network, catalogue)
    own_c = network.link("gh_own_c")
    conditions = pd.DataFrame({"flow": flow, "least": least_pn_bar, "offer": offer, "k": roughness, "c": own_c}).iloc[
        free
    ]
    kind = conditions.groupby(list(conditions.columns), dropna=False, sort=False).ngroup().to_numpy()
    representatives = conditions.drop_duplicates().index.to_numpy()

    groups, rows = [], []
    for start in range(0, len(representatives), _CHUNK):
        links = representatives[start : start + _CHUNK]
        group, row = np.nonzero(_allowed(catalogue, offered[offer[links]], flow[links], least_pn_bar[links]))
        groups.append(group + start)
        rows.append(row)
    fixed = np.arange(len(given.sizes))
    group, row = np.concatenate([*groups, len(representatives) + fixed]), np.concatenate([*rows, len(pipes) + fixed])
    sizes = pd.concat([pipes, given.sizes], ignore_index=True) if len(fixed) else pipes
    link = np.concatenate([representatives, given.sizes.index.to_numpy(np.int64)])[group]
    inner, own, c, cost = (
        sizes[name].to_numpy(float)[row] for name in ("inner_mm", "roughness_mm", "hazen_williams_c", "installed_eur_m")
    )
    rough = np.where(np.isnan(roughness[link]), own, roughness[link])
    loss = loss_per_metre(flow[link], inner, rough, np.where(np.isnan(own_c[link]), c, own_c[link]), catalogue.settings)

    of_links = np.zeros(len(flow), np.int64)
    of_links[free], of_links[given.sizes.index] = kind, len(representatives) + fixed
    cost[network.links["existing"].eq(True).to_numpy()[link] & (row >= len(pipes))] = 0
    return Candidates(Hulls.of(group, loss, np.nan_to_num(cost), row), of_links, sizes, given.assumed)


def _allowed(catalogue: Catalogue, offered: Flags, flow_lps: Floats, least_pn_bar: Floats) -> Flags:
    """For each of some links, which pipes of the catalogue are its candidates."""
    pipes = catalogue.pipes
    classes, dn, inner = (pipes[name].to_numpy() for name in ("pn_bar", "dn_mm", "inner_mm"))
    highest = np.where(offered, classes, 0).max(axis=1)
    strong = offered & (classes >= np.minimum(least_pn_bar, highest)[:, None])
    speed = velocity(flow_lps[:, None] / 1000, inner / 1000)
    slow = strong & (speed <= pipes["max_velocity_ms"].to_numpy())
    allowed = slow & (speed >= catalogue.settings.min_velocity_ms)
    no_candidate = np.flatnonzero(~allowed.any(axis=1))
    rank = np.argsort(np.lexsort((pipes["installed_eur_m"].to_numpy(), dn)))
    smallest = np.where(slow[no_candidate], rank, np.inf).argmin(axis=1)
    largest = np.where(strong[no_candidate], inner, 0).argmax(axis=1)
    allowed[no_candidate, np.where(slow[no_candidate].any(axis=1), smallest, largest)] = True
    return allowed
