"""How the flow divides at a node that several links leave.

The water in the node stands at one level, and each outlet takes the flow that it carries at that level. The level
that a flow needs in an outlet is worked out from downstream, as though the sewers that follow carried that flow alone.
"""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.hydraulics.outlets import orifice_levels, pipe_levels, weir_levels
from geohydro.locale import tr
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.sewer.inverts import given_inverts
from geohydro.sewer.kinds import is_first, is_rising
from geohydro.sewer.layout import Drainage
from geohydro.sewer.sections import full_area_m2, given_sewer_sizes, laws, roughness_of
from geohydro.sewer.structures import divides_at, siphon_loss, siphon_zeta

_FLOWS = np.r_[0, np.geomspace(1e-6, 100, 321)]
"""The flows, in m³/s, for which the water level at each outlet is tabulated."""
_STRICTLY_RISING = 1e-9 * np.arange(len(_FLOWS))
_FREE_FALL = np.full(len(_FLOWS), -np.inf)
_SHARE_SLACK = 1e-3


class Division(NamedTuple):
    shares: Floats
    level: float
    """The water level in the node. It is NaN where the shares were stated or assumed."""


@dataclass(frozen=True)
class Split:
    """A node and the links that leave it, without the one that a station pumps into."""

    outlets: Ints
    stated: Floats
    """The `split_share` of each outlet, or NaN."""
    levels: Floats
    """For each outlet, the level at which it takes each flow of a fixed series; NaN where that cannot be told."""
    areas: Floats

    @property
    def is_assumed(self) -> bool:
        """Whether a share goes by area, because an outlet that has no stated share lacks a size or a level."""
        rest = np.isnan(self.stated)
        return bool(rest.sum() > 1 and np.isnan(self.levels[rest]).any())

    def divide(self, flow_lps: float) -> Division:
        """Divide a flow: each outlet with a stated share takes that share, and the others divide the rest."""
        rest, shares = np.isnan(self.stated), np.nan_to_num(self.stated)
        if not rest.any():
            return Division(shares / shares.sum(), np.nan)
        left, level = max(1 - shares.sum(), 0), np.nan
        if rest.sum() == 1 or self.is_assumed:
            taken = np.ones(rest.sum()) if np.isnan(self.areas[rest]).any() else self.areas[rest]
        else:
            levels = np.unique(self.levels[rest])
            flows = np.array([np.interp(levels, own, _FLOWS) for own in self.levels[rest]])
            level = float(np.interp(max(left * flow_lps / 1000, _FLOWS[1]), flows.sum(axis=0), levels))
            taken = np.array([np.interp(level, own, _FLOWS) for own in self.levels[rest]])
        shares[rest] = left * taken / taken.sum()
        return Division(shares, level)


def _outlets(network: Network) -> dict[int, Ints]:
    """The links among which the flow divides, by node. At a station they are its overflows."""
    start, station = network.start, network.is_kind("pump_station")
    pumped = station[start] & (Drainage(network).leaving[start] == np.arange(len(start)))
    links = np.flatnonzero(divides_at(network)[start] & ~pumped & ~is_rising(network))
    links = links[np.argsort(start[links], kind="stable")]
    nodes, first = np.unique(start[links], return_index=True)
    return dict(zip(nodes.tolist(), np.split(links, first)[1:], strict=True))


def _stated_shares(network: Network) -> Floats:
    return np.where(is_first(network), network.link("split_share"), np.nan)


def uses_its_share(network: Network) -> Flags:
    """The links whose `split_share` counts."""
    among_several = [outlets for outlets in _outlets(network).values() if len(outlets) > 1]
    return np.isin(np.arange(len(network.links)), np.concatenate([[], *among_several]))


def split_problems(network: Network) -> list[Problem]:
    problems, stated = [], _stated_shares(network)
    for outlets in _outlets(network).values():
        total = np.nansum(stated[outlets])
        short = total < 1 - _SHARE_SLACK and not np.isnan(stated[outlets]).any()
        if len(outlets) > 1 and (short or total > 1 + _SHARE_SLACK):
            message = tr("The shares of the pipes that leave its upper node add up to {total:g}.", total=total)
            remedy = tr("Make them add up to 1, or leave one empty to take the rest.")
            problems.append(
                network.link_problem(outlets[np.nanargmax(stated[outlets])], message, remedy, "split_share")
            )
    return problems


def splits_of(network: Network, inputs: DesignInputs) -> dict[int, Split]:
    """The splits of a network, by node. The links must run with the flow and have their sills."""
    outlets = _outlets(network)
    if not outlets:
        return {}
    ratings, stated, splits = _Ratings(network, inputs), _stated_shares(network), dict[int, Split]()
    below = TopologicalSorter[int]()
    for start, end in zip(network.start.tolist(), network.end.tolist(), strict=True):
        below.add(start, end)
    for node in (node for node in below.static_order() if node in outlets):
        links = outlets[node]
        levels = np.array([ratings.of_outlet(link, splits) for link in links.tolist()]) + _STRICTLY_RISING
        splits[node] = Split(
            links, stated[links] if len(links) > 1 else np.array([np.nan]), levels, ratings.area[links]
        )
    return splits


class _Ratings:
    """Rating curves: the water level that each flow of `_FLOWS` needs at the upper node of a link."""

    def __init__(self, network: Network, inputs: DesignInputs) -> None:
        settings, rising = inputs.settings.sewer, is_rising(network)
        sizes = given_sewer_sizes(network.only(~rising), inputs).sizes
        inner = np.full(len(rising), np.nan)
        inner[np.flatnonzero(~rising)[sizes.index]] = sizes["inner_mm"]
        rows = network.links.assign(gh_inner_mm=inner)
        self.law = {link: law for members, law in laws(rows, settings) for link in members.tolist()}
        self.area, self.bore = full_area_m2(rows, settings), inner / 1000
        self.width = np.where(rows["gh_width_mm"].isna(), inner, rows["gh_width_mm"]) / 1000
        self.kind, self.end, self.leaving = rows["kind"].to_numpy(object), network.end, Drainage(network).leaving
        self.up, self.down = given_inverts(network)
        self.sill, self.length = network.link("gh_sill_m"), network.link("gh_length_m")
        self.rough, self.zeta = roughness_of(network, settings), siphon_zeta(network)
        self.ground, self.station = network.node("gh_ground_m"), network.is_kind("pump_station")
        self.outfall_level = np.where(network.is_kind("outfall"), network.node("head_m"), np.nan)

    def of_outlet(self, outlet: int, splits: dict[int, Split]) -> Floats:
        """The rating curve of an outlet, with the backwater of the links downstream.

        These are followed until the ground is so low that no water could back up to the outlet's sill.
        """
        chain, node = [outlet], int(self.end[outlet])
        while self.leaving[node] >= 0 and not self.station[node] and node not in splits:
            if self.ground[node] < self.sill[outlet] and self.kind[chain[-1]] not in ("virtual", "weir"):
                break
            chain.append(int(self.leaving[node]))
            node = int(self.end[chain[-1]])
        level = _FREE_FALL
        if node in splits and not self.station[node] and not np.isnan(splits[node].levels).any():
            levels = np.unique(splits[node].levels)
            flows: Floats = np.sum([np.interp(levels, own, _FLOWS) for own in splits[node].levels], axis=0)
            level = np.asarray(np.interp(_FLOWS, flows, levels))
        level = np.fmax(level, self.outfall_level[node])
        for link in reversed(chain):
            level = self._through(link, level)
        return np.maximum.accumulate(level)

    def _through(self, link: int, below: Floats) -> Floats:
        """The levels upstream of a link, given those `below` it. If those are unknown, a pipe discharges freely."""
        sill, bore, law = self.sill[link], self.bore[link], self.law[link]
        if self.kind[link] == "virtual":
            return np.maximum(below, sill)
        below = np.fmax(below, _FREE_FALL)
        if self.kind[link] == "weir":
            after = self.leaving[self.end[link]]
            crest = self.width[after] if np.isnan(self.width[link]) and after >= 0 else self.width[link]
            return weir_levels(_FLOWS, crest, sill, below)
        if np.isnan(bore + self.up[link] + self.down[link]):
            return _FLOWS * np.nan
        if self.kind[link] == "orifice":
            return orifice_levels(law, _FLOWS, bore, sill, below)
        if self.kind[link] == "siphon":
            loss = siphon_loss(law, _FLOWS, bore, self.rough[link], self.length[link], self.zeta[link])
            entry = sill + bore * law.critical_fill(_FLOWS, bore)
            return np.maximum(entry, np.maximum(below, self.down[link]) + loss)
        return pipe_levels(
            law, _FLOWS, bore, (self.up[link], self.down[link]), self.length[link], self.rough[link], below
        )
