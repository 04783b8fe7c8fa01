"""The fittings that the plan calls for (tees, bends, reducers and end caps), and the devices drawn as nodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.network.connection import is_open
from geohydro.network.lines import Lines, spread
from geohydro.network.model import Network
from geohydro.settings import Settings
from geohydro.works.profile import is_new, optional_column
from geohydro.works.runs import STATIONS

_STRAIGHT_M = 0.02
"""A vertex this near the line between its neighbours is no corner."""
_SHORTEST_LEG_M = 0.75
"""A shorter leg is a trace of drawing or snapping, and has no direction of its own."""
_BESIDE_M = 2.0


def fitting_rows(kind: str, link: Ints, share: Any, **columns: Any) -> pd.DataFrame:
    """Rows for fittings of one kind, each at a `share` of the length of its `link`.

    The `columns` are those of `gh_fittings`. A fitting that joins its link to another names it as `other`.
    """
    return pd.DataFrame({"kind": pd.Series(kind, range(len(link)), object), "link": link, "share": share, **columns})


def device_rows(kind: str, network: Network, link: Ints, share: Any, dn_mm: Any, **columns: Any) -> pd.DataFrame:
    """Rows for devices that stand on a short branch of their own, whose bore sets their thrust."""
    inner = np.fmin(dn_mm, network.link("gh_inner_mm")[link])
    return fitting_rows(kind, link, share, dn_mm=dn_mm, inner_mm=inner, **columns)


def start_valve_share(network: Network, link: Ints) -> Floats:
    """The share of each link's length at which a valve at its start stands."""
    return np.minimum(_BESIDE_M / network.link("gh_length_m")[link], 0.25)


def links_with_start_valve(network: Network) -> Ints:
    """The new links that get a valve at their start although none is drawn: side branches, and closed pipes."""
    drawn, pipe = network.is_kind("valve"), pd.factorize(network.links["fid"])[0]
    has_valve = np.bincount(pipe, drawn[network.start] | drawn[network.end])[pipe] > 0
    shut = ~is_open(network) & ~has_valve & ~network.links["fid"].duplicated().to_numpy()
    return np.flatnonzero(((optional_column(network, "gh_valve_up") == 1) | shut) & is_new(network))


@dataclass(frozen=True)
class Legs:
    """The ends of all the links, sorted by node. At each node new pipes come first, and then larger ones."""

    node: Ints
    link: Ints
    share: Floats
    degree: Ints
    """The number of legs at each node."""

    @classmethod
    def of(cls, network: Network) -> "Legs":
        node, link = np.append(network.start, network.end), np.tile(np.arange(len(network.links)), 2)
        share = np.repeat([0.0, 1.0], len(network.links))
        order = np.lexsort((-share, -network.link("gh_inner_mm")[link], ~is_new(network)[link], node))
        return cls(node[order], link[order], share[order], np.bincount(node, minlength=len(network.nodes)))

    def main(self, nodes: Flags) -> Ints:
        """The first leg of each marked node that has any."""
        return (np.cumsum(self.degree) - self.degree)[nodes & (self.degree > 0)]


def plan_fittings(network: Network, legs: Legs, settings: Settings) -> list[pd.DataFrame]:
    """The tees, bends, reducers and end caps that involve a new pipe. A change of material also takes a reducer."""
    bends, heading = _corners(network, settings.works.least_bend_deg)
    heading, new = heading[legs.link, legs.share.astype(int)], is_new(network)[legs.link]
    dn, inner = network.link("gh_dn_mm")[legs.link], network.link("gh_inner_mm")[legs.link]
    joint = ~network.is_kind(*STATIONS)

    def at(kind: str, leg: Ints, **columns: Any) -> pd.DataFrame:
        return fitting_rows(kind, legs.link[leg], legs.share[leg], **columns)

    large, small, angle = _straightest_legs(legs, joint, heading, dn)
    through = np.zeros(len(network.nodes), np.int64)
    through[legs.node[large]] = large
    branch = (joint & (legs.degree > 2))[legs.node] & (new | new[through[legs.node]])
    branch[large] = branch[small] = False
    tee = np.flatnonzero(branch)
    run = through[legs.node[tee]]
    tees = at("tee", tee, dn_mm=dn[run], dn2_mm=dn[tee], inner_mm=inner[tee], other=legs.link[run])

    built, other = new[large] | new[small], legs.link[small]
    wider, narrower = np.maximum(inner[large], inner[small]), np.minimum(inner[large], inner[small])
    corners = at("bend", large, dn_mm=dn[large], angle_deg=angle, inner_mm=wider, other=other)
    reducers = at("reducer", large, dn_mm=dn[large], dn2_mm=dn[small], inner_mm=wider, inner2_mm=narrower, other=other)
    material = pd.factorize(network.links["gh_material"])[0][legs.link]

    # A sewer's rising main has no blind end: it discharges.
    goes_on = network.nodes.reindex(columns=["gh_goes_on"])["gh_goes_on"].eq(True).to_numpy()
    end = legs.main(joint & (legs.degree == 1) & ~goes_on & (settings.system != "sewer"))
    return [
        tees,
        corners[built & (angle >= settings.works.least_bend_deg)],
        bends,
        reducers[built & ((dn[large] != dn[small]) | (material[large] != material[small]))],
        at("end_cap", end, dn_mm=dn[end], inner_mm=inner[end])[new[end]],
    ]


def _straightest_legs(legs: Legs, joint: Flags, heading: Floats, dn: Floats) -> tuple[Ints, Ints, Floats]:
    """At each joint, the two legs that run straightest through it, the larger first, and the angle that they turn."""
    later = np.cumsum(legs.degree)[legs.node] - np.arange(len(legs.node)) - 1
    one, rank = spread(later * joint[legs.node])
    other = one + rank + 1
    angle = 180 - _angle_between(heading[one], heading[other])
    order = np.lexsort((-dn[one] - dn[other], np.round(angle), legs.node[one]))
    best = order[np.diff(legs.node[one][order], prepend=-1) > 0]
    one, other, swap = one[best], other[best], dn[other[best]] > dn[one[best]]
    return np.where(swap, other, one), np.where(swap, one, other), angle[best]


def _angle_between(one: Floats, other: Floats) -> Floats:
    """The angle between two headings, 0 to 180 degrees."""
    return np.abs((other - one + 180) % 360 - 180)


def _corners(network: Network, least_deg: float) -> tuple[pd.DataFrame, Floats]:
    """The bends within new links, and the heading in which each link leaves its start and its end."""
    shapes = network.links["geometry"].to_numpy(copy=True)
    winding = shapely.get_num_points(shapes) > 2
    shapes[winding] = shapely.simplify(shapes[winding], _STRAIGHT_M, preserve_topology=False)
    lines = Lines.of(shapes)
    link, measure = spread(lines.last - lines.first + 1)[0], lines.measure
    corner = np.minimum(np.diff(measure, prepend=0), measure[lines.last][link] - measure) >= _SHORTEST_LEG_M
    corner[lines.first] = corner[lines.last] = True
    link, measure, step = link[corner], measure[corner], np.diff(lines.xy[corner], axis=0)
    heading = np.degrees(np.arctan2(step[:, 1], step[:, 0]))
    last = np.cumsum(np.bincount(link)) - 1
    first = np.append(0, last[:-1] + 1)

    inside = np.flatnonzero(link[:-2] == link[2:]) + 1
    angle = _angle_between(heading[inside - 1], heading[inside])
    bent = (angle >= least_deg) & is_new(network)[link[inside]]
    link, measure, angle, (start, end) = link[inside][bent], measure[inside][bent], angle[bent], measure[[first, last]]
    dn, inner = network.link("gh_dn_mm")[link], network.link("gh_inner_mm")[link]
    share = (measure - start[link]) / (end - start)[link]
    bends = fitting_rows("bend", link, share, dn_mm=dn, angle_deg=angle, inner_mm=inner)
    return bends, np.column_stack([heading[first], heading[last - 1] + 180])


def node_devices(network: Network, legs: Legs, settings: Settings) -> list[pd.DataFrame]:
    """The line valves, hydrants and relief valves.

    A node on existing pipes alone gets none, except for a relief valve that the design added.
    """
    dn, inner, new = network.link("gh_dn_mm"), network.link("gh_inner_mm"), is_new(network)
    outlet_dn = np.minimum(dn, settings.works.hydrant_dn_mm)

    def on_new(kind: str) -> tuple[Ints, Floats]:
        leg = legs.main(network.is_kind(kind))
        leg = leg[new[legs.link[leg]]]
        return legs.link[leg], legs.share[leg]

    heads = links_with_start_valve(network)
    found = [
        fitting_rows("valve", link, share, dn_mm=dn[link], inner_mm=inner[link])
        for link, share in (on_new("valve"), (heads, start_valve_share(network, heads)))
    ]
    for kind in ("hydrant", "fire_hydrant"):
        link, share = on_new(kind)
        found.append(device_rows(kind, network, link, share, outlet_dn[link]))

    nodes = network.nodes.reindex(columns=["relief", "gh_relief", "gh_relief_type", "gh_relief_dn_mm", "gh_relief_eur"])
    drawn = network.is_kind("relief") | nodes["relief"].eq(True).to_numpy()
    leg = legs.main(drawn | nodes["gh_relief"].eq(True).to_numpy())
    leg = leg[new[legs.link[leg]] | ~drawn[legs.node[leg]]]
    link, valves = legs.link[leg], nodes.iloc[legs.node[leg]]
    size = valves["gh_relief_dn_mm"].to_numpy(float)
    own = {"type": valves["gh_relief_type"].to_numpy(object), "cost_eur": valves["gh_relief_eur"].to_numpy(float)}
    size = np.where(np.isnan(size), outlet_dn[link], size)
    return [*found, device_rows("relief", network, link, legs.share[leg], size, **own)]
