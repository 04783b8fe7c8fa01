"""Sizes, classes and relief valves together: a higher class has a smaller bore, so each change means sizing again."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.hydraulics import METRES_PER_BAR, Flags, Floats, Ints
from geohydro.irrigation.segments import laid
from geohydro.irrigation.sizing import Sizer, Sizing
from geohydro.results import DesignInputs
from geohydro.surge.allowance import Allowance
from geohydro.surge.hammer import Envelope, Hammer
from geohydro.works.profile import lay

_SLACK_M = 1e-6
_ONE_CLASS_AT_A_TIME = 2
"""Rounds in which a pipe takes just the class that it needs. After them it allows for the narrower bore to come."""
_NARROWING = 1.15
"""About how much a surge grows in the next class of the same size."""


@dataclass(frozen=True)
class ProtectedDesign:
    """A sized and laid network with its relief valves."""

    sizing: Sizing
    floor: Floats
    """The least class of each link before it was cut at its reducers."""
    origin: Ints
    """That link, for each laid one."""
    hammer: Hammer
    envelope: Envelope

    def cost(self, tolerance: float) -> tuple[float, float, float]:
        """What makes one scheme worse than another, the gravest first: pressure past class, missing head, money."""
        network = self.hammer.network
        past = self.envelope.highest_m - network.link("gh_pn_bar") * METRES_PER_BAR * (1 + tolerance)
        short = -network.node("gh_margin_m") - np.nan_to_num(network.node("accepted_deficit_m"))
        valves = self.hammer.valves["price_eur"][self.envelope.relief].sum()
        faults = (round(float(np.nansum(np.maximum(fault, 0))), 2) for fault in (past, short))
        return next(faults), next(faults), float(np.nansum(network.link("gh_cost_eur")) + valves)


def protected(sizer: Sizer, head: Floats, floor: Floats, inputs: DesignInputs) -> ProtectedDesign:
    """The fewest relief valves; a higher class where none suffices, and in place of a valve where that costs less."""
    scheme, settings = _settled(sizer, head, floor, inputs), inputs.settings.surge
    kept = _worth_keeping(scheme, inputs) if settings.protect else scheme.envelope.relief
    if np.array_equal(kept, scheme.envelope.relief):
        return scheme
    floor = _raised(scheme, scheme.hammer.envelope(kept), inputs, _NARROWING)
    trial = _settled(sizer, head, floor, inputs, kept[: len(sizer.network.nodes)])
    return trial if trial.cost(settings.tolerance) < scheme.cost(settings.tolerance) else scheme


def _settled(
    sizer: Sizer, head: Floats, floor: Floats, inputs: DesignInputs, among: Flags | None = None
) -> ProtectedDesign:
    """Size and place valves, `among` some nodes if given, until no class need or can be raised."""
    settings, attempt = inputs.settings.surge, 0
    while True:
        sizing = sizer.size(head, sizer.least_classes(head, floor))
        network, tree, origin = laid(sizer.network, sizing)
        profile = lay(network, inputs)
        allowance = Allowance.of(network, profile.link, profile.share, profile.axis, settings.tolerance)
        hammer = Hammer(network, tree, allowance, inputs)
        sites = True if among is None else np.pad(among, (0, len(network.nodes) - len(among)))
        envelope = hammer.envelope(hammer.fewest(sites) if settings.protect else hammer.drawn)
        scheme = ProtectedDesign(sizing, floor, origin, hammer, envelope)
        floor = _raised(scheme, envelope, inputs, 1.0 if attempt < _ONE_CLASS_AT_A_TIME else _NARROWING)
        if np.array_equal(floor, scheme.floor):
            return scheme
        attempt += 1


def _raised(scheme: ProtectedDesign, envelope: Envelope, inputs: DesignInputs, margin: float) -> Floats:
    """The floor of classes under which the links that fail would hold, as far as the catalogue allows."""
    floor = scheme.floor.copy()
    np.maximum.at(floor, scheme.origin, _upgrades(scheme.hammer, envelope, inputs, margin)["pn_bar"].fillna(0))
    return floor


def _upgrades(hammer: Hammer, envelope: Envelope, inputs: DesignInputs, margin: float) -> pd.DataFrame:
    """For each laid link, the `pn_bar` that it must move to and its `extra_eur`: infinite if no pipe on offer holds."""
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
    for (material, dn, least), like in free.groupby([free["material"].fillna(""), "gh_dn_mm", "least"]):
        offered = pipes[inputs.catalogue.on_offer(material) & (pipes["dn_mm"] >= dn)]
        strong = offered[offered["pn_bar"] >= min(least, offered["pn_bar"].max())]
        upgrades.loc[like.index, "pn_bar"] = strong["pn_bar"].min()
        if strong["pn_bar"].min() >= least:
            dearer = np.maximum(strong["installed_eur_m"].min() - like["gh_unit_eur_m"], 0)
            upgrades.loc[like.index, "extra_eur"] = dearer * like["gh_length_m"]
    return upgrades


def _worth_keeping(scheme: ProtectedDesign, inputs: DesignInputs) -> Flags:
    """The relief valves, less those that cost more than the higher classes which would do their work.

    Every other valve along a path is judged at a time, so that each is charged for the pipes that it alone protects:
    those between the valve above it and the valves below.
    """
    hammer, kept = scheme.hammer, scheme.envelope.relief.copy()
    tree, price = hammer.tree, hammer.valves["price_eur"].to_numpy()
    rank = tree.from_root(kept) % 2
    for turn in (0, 1):
        judged = kept & ~hammer.drawn & (rank == turn)
        if not judged.any():
            continue
        extra = _upgrades(hammer, hammer.envelope(kept & ~judged), inputs, _NARROWING)["extra_eur"].to_numpy()
        extra = tree.on_nodes(np.minimum(extra, 2 * np.nansum(price[judged])))
        above, so_far = tree.nearest_above(kept), tree.from_root(extra)
        kept &= ~(judged & (so_far - so_far[above] + np.bincount(above, extra, len(above)) < price))
    return kept
