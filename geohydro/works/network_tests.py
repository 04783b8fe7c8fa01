"""The large parts in which a finished irrigation network is tested (circular Δ22200/1977, §10.3)."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import METRES_PER_BAR, Floats, Ints
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.results import DesignInputs, Results
from geohydro.works.profile import Profile, is_new, optional_column
from geohydro.works.runs import STATIONS

PART_M = (5000.0, 10_000.0)
"""The shortest and the longest part that the circular names."""
ABOVE_CLASS_BAR = 1.0
_SLACK_BAR = 5e-4


def network_tests(network: Network, profile: Profile, steady_m: Floats, inputs: DesignInputs) -> tuple[Results, Floats]:
    """`gh_network_tests`, the links' `gh_network_test`, and the highest pressure that this test puts on each link.

    `steady_m` is each link's highest pressure without surge. A part is tested at 1 bar above the class that its
    pressures call for. It holds only pipes that call for one class, so that no lighter pipe is overloaded.
    A part whose pipes have no class gets no test pressure.
    """
    pn, lowest = _class_needed(network, steady_m, inputs), profile.lowest_axis
    order = _from_the_source(network)
    links = pd.DataFrame(
        {
            "part": _parts(network, pn, order),
            "lowest_segment": network.links["id"].to_numpy(object),
            "length_m": network.link("gh_length_m"),
            "lowest_m": lowest,
            "max_pressure_m": network.link("gh_max_pressure_m"),
            "pn_bar": pn,
        }
    ).iloc[order[is_new(network)[order]]]
    parts = links.groupby("part", sort=False)
    rows = links.loc[parts["lowest_m"].idxmin()].set_index("part")
    rows = rows.assign(
        id=[f"N{number + 1}" for number in range(len(rows))],
        segments=parts.size(),
        length_m=parts["length_m"].sum(),
        max_pressure_m=parts["max_pressure_m"].max(),
        test_pressure_m=(rows["pn_bar"] + ABOVE_CLASS_BAR) * METRES_PER_BAR,
    )
    own = rows.reindex(links["part"].reindex(range(len(pn))))
    network = network.with_links(gh_network_test=own["id"].astype(object).where(own["id"].notna(), None).to_numpy())
    pressure_on_pipe = (own["lowest_m"] + own["test_pressure_m"]).to_numpy(float) - lowest
    return Results(network, tables={"gh_network_tests": rows.reset_index(drop=True)}), pressure_on_pipe


def _class_needed(network: Network, steady_m: Floats, inputs: DesignInputs) -> Floats:
    """The lowest class of the catalogue that holds each link's pressures (§5), but no higher than the link's own."""
    settings, classes = inputs.settings, np.unique(inputs.catalogue.pipes["pn_bar"].dropna())
    pressure = np.fmax(steady_m, network.link("gh_max_pressure_m") / (1 + settings.surge.tolerance))
    needed = np.fmax(pressure / METRES_PER_BAR - _SLACK_BAR, settings.sizing.min_pn_bar)
    listed, own = np.append(classes, np.nan)[np.searchsorted(classes, needed)], network.link("gh_pn_bar")
    return np.where(listed < own, listed, own)


def _from_the_source(network: Network) -> Ints:
    """The links by falling flow, falling head and id, so that the order of the drawing plays no part."""
    flow, head = (np.nan_to_num(optional_column(network, name)).round(9) for name in ("gh_flow_lps", "gh_head_up_m"))
    return np.lexsort((network.links["id"].to_numpy(str), -head, -flow))


def _parts(network: Network, pn: Floats, order: Ints) -> Ints:
    """For each link, the number of its part. Parts are closed from the ends of the network toward its source."""
    count, new, static = len(pn), is_new(network), optional_column(network, "gh_static_head_m")
    classes = np.nan_to_num(pn)
    feeder = np.full(len(network.nodes), -1)
    feeder[network.end[order[::-1]]] = order[::-1]
    feeder[network.is_kind(*STATIONS, "booster")] = -1
    before = feeder[network.start]
    joined = (
        (before >= 0) & new & new[before] & (classes == classes[before]) & ~(np.abs(static - static[before]) > 0.01)
    )
    rank = np.argsort(order)  # the nodes of this tree are the links, each at its place in the order
    tree = Tree.grow(count, rank[before[joined]], rank[joined], rank[~joined])

    (shortest, longest), beyond = PART_M, network.link("gh_length_m")[order].tolist()
    left, first = np.bincount(tree.root, beyond, count), tree.parent < 0
    for link in tree.children[left[tree.root[tree.children]] > longest][::-1].tolist():
        parent, root = tree.parent[link], tree.root[link]
        if left[root] > longest and (beyond[link] >= shortest or beyond[parent] + beyond[link] > longest):
            first[link] = True
            left[root] -= beyond[link]
        else:
            beyond[parent] += beyond[link]
    return np.where(first, np.arange(count), tree.nearest_above(first))[rank]
