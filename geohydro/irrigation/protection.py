"""Chooses sizes, classes and relief valves together against water hammer.

A higher class has a smaller bore, so the network is sized again after each change of class.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.hydraulics import METRES_PER_BAR, Flags, Floats, Ints
from geohydro.irrigation.segments import apply_sizing
from geohydro.irrigation.sizing import Sizer, Sizing
from geohydro.results import DesignInputs
from geohydro.surge.allowance import Allowance
from geohydro.surge.hammer import Envelope, WaterHammer
from geohydro.works.profile import lay_profile

_SLACK_M = 1e-6
_ROUNDS_WITHOUT_MARGIN = 2
"""In this many rounds a pipe takes just the class that it needs. Later rounds allow for the higher surge in the
narrower bore of that class.
"""
_SURGE_GROWTH = 1.15
"""The factor by which a surge grows, roughly, when a pipe moves to the next class of the same DN."""


@dataclass(frozen=True)
class ProtectedDesign:
    """A sized network with its relief valves and its surges."""

    sizing: Sizing
    min_class: Floats
    """The lowest class that each link may take. These are the links before they are cut at their reducers."""
    origin: Ints
    """For each link after that cut, the row of the link that it was cut from."""
    hammer: WaterHammer
    envelope: Envelope

    def cost(self, tolerance: float) -> tuple[float, float, float]:
        """The key by which designs are compared: first the pressure above the classes, then the missing head, then
        money.
        """
        network = self.hammer.network
        overload = self.envelope.highest_m - network.link("gh_pn_bar") * METRES_PER_BAR * (1 + tolerance)
        short = -network.node("gh_margin_m") - np.nan_to_num(network.node("accepted_deficit_m"))
        valves = self.hammer.valves["price_eur"][self.envelope.relief].sum()
        faults = (round(float(np.nansum(np.maximum(fault, 0))), 2) for fault in (overload, short))
        return next(faults), next(faults), float(np.nansum(network.link("gh_cost_eur")) + valves)


def protect(sizer: Sizer, head: Floats, min_class: Floats, inputs: DesignInputs) -> ProtectedDesign:
    """Size the network and protect it with the fewest relief valves.

    A pipe gets a higher class where no valve suffices, and also where that costs less than the valve.
    """
    design, settings = _size_and_place_valves(sizer, head, min_class, inputs), inputs.settings.surge
    kept_valves = _worth_keeping(design, inputs) if settings.protect else design.envelope.relief
    if np.array_equal(kept_valves, design.envelope.relief):
        return design
    min_class = _raised_classes(design, design.hammer.envelope(kept_valves), inputs, _SURGE_GROWTH)
    trial = _size_and_place_valves(sizer, head, min_class, inputs, kept_valves[: len(sizer.network.nodes)])
    return trial if trial.cost(settings.tolerance) < design.cost(settings.tolerance) else design


def _size_and_place_valves(
    sizer: Sizer, head: Floats, min_class: Floats, inputs: DesignInputs, among: Flags | None = None
) -> ProtectedDesign:
    """Size the pipes and place the valves repeatedly, until no class needs to be raised or can be.

    If `among` is given, valves may stand only at those nodes.
    """
    settings, attempt = inputs.settings.surge, 0
    while True:
        sizing = sizer.size(head, sizer.least_classes(head, min_class))
        network, tree, origin = apply_sizing(sizer.network, sizing)
        profile = lay_profile(network, inputs)
        allowance = Allowance.of(network, profile.link, profile.share, profile.axis, settings.tolerance)
        hammer = WaterHammer(network, tree, allowance, inputs)
        sites = True if among is None else np.pad(among, (0, len(network.nodes) - len(among)))
        envelope = hammer.envelope(hammer.fewest(sites) if settings.protect else hammer.drawn)
        design = ProtectedDesign(sizing, min_class, origin, hammer, envelope)
        min_class = _raised_classes(
            design, envelope, inputs, 1.0 if attempt < _ROUNDS_WITHOUT_MARGIN else _SURGE_GROWTH
        )
        if np.array_equal(min_class, design.min_class):
            return design
        attempt += 1


def _raised_classes(design: ProtectedDesign, envelope: Envelope, inputs: DesignInputs, margin: float) -> Floats:
    """The lowest class of each link at which the failing pipes would hold, as far as the catalogue allows."""
    min_class = design.min_class.copy()
    np.maximum.at(min_class, design.origin, _upgrades(design.hammer, envelope, inputs, margin)["pn_bar"].fillna(0))
    return min_class


def _upgrades(hammer: WaterHammer, envelope: Envelope, inputs: DesignInputs, margin: float) -> pd.DataFrame:
    """For each link, the `pn_bar` that it must move to, and the `extra_eur` that this costs.

    The cost is infinite if no pipe on offer holds the pressure.
    """
    network, settings, pipes = hammer.network, inputs.settings.surge, inputs.catalogue.pipes

    def needed(share_of_surge: float) -> Floats:
        static = hammer.allowance.highest(0 * envelope.up, 0 * envelope.down)
        surge = hammer.allowance.highest(share_of_surge * envelope.up, share_of_surge * envelope.down)
        return (np.maximum(static, settings.protect * surge / (1 + settings.tolerance)) - _SLACK_M) / METRES_PER_BAR

    failing = needed(1.0) > network.link("gh_pn_bar")
    classes = np.append(np.unique(pipes["pn_bar"].dropna()), np.inf)
    links = network.links.assign(least=classes[np.searchsorted(classes, needed(margin))])
    upgrades = pd.DataFrame({"pn_bar": np.nan, "extra_eur": np.where(failing, np.inf, 0.0)})
    free = links[failing & links["gh_sized"] & links["pn_bar"].isna()]
    for (material, dn, least), alike in free.groupby([free["material"].fillna(""), "gh_dn_mm", "least"]):
        offered = pipes[inputs.catalogue.on_offer(material) & (pipes["dn_mm"] >= dn)]
        strong = offered[offered["pn_bar"] >= min(least, offered["pn_bar"].max())]
        upgrades.loc[alike.index, "pn_bar"] = strong["pn_bar"].min()
        if strong["pn_bar"].min() >= least:
            extra_eur_m = np.maximum(strong["installed_eur_m"].min() - alike["gh_unit_eur_m"], 0)
            upgrades.loc[alike.index, "extra_eur"] = extra_eur_m * alike["gh_length_m"]
    return upgrades


def _worth_keeping(design: ProtectedDesign, inputs: DesignInputs) -> Flags:
    """The relief valves, without those that cost more than the higher classes that could replace them.

    Alternate valves along each path are judged together, in two turns. Each is so compared with the pipes that it alone
    protects: those between the valve upstream and the valves downstream.
    """
    hammer, kept_valves = design.hammer, design.envelope.relief.copy()
    tree, price = hammer.tree, hammer.valves["price_eur"].to_numpy()
    rank = tree.from_root(kept_valves) % 2
    for turn in (0, 1):
        judged = kept_valves & ~hammer.drawn & (rank == turn)
        if not judged.any():
            continue
        extra = _upgrades(hammer, hammer.envelope(kept_valves & ~judged), inputs, _SURGE_GROWTH)["extra_eur"].to_numpy()
        extra = tree.on_nodes(np.minimum(extra, 2 * np.nansum(price[judged])))
        above, so_far = tree.nearest_above(kept_valves), tree.from_root(extra)
        kept_valves &= ~(judged & (so_far - so_far[above] + np.bincount(above, extra, len(above)) < price))
    return kept_valves
