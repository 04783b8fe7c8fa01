"""The route of each station's rising main, and the head that a flow needs along it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geohydro.hydraulics import GRAVITY, Floats, Ints
from geohydro.hydraulics.friction import gradient, velocity
from geohydro.network.model import Network
from geohydro.settings import Settings
from geohydro.sewer.inverts import given_inverts
from geohydro.sewer.kinds import is_rising
from geohydro.sewer.layout import Drainage

_GOVERNS_BY_M = 0.005


@dataclass(frozen=True)
class Main:
    """A station's rising main. One with no `links` lifts straight into the sewer that leaves the station."""

    station: int
    end: int
    links: Ints
    """The links of the main from the station on, as rows of the network that holds only the rising mains."""
    delivery: float
    assumed: bool
    """True if no delivery level was given, so that the ground's level was taken."""


def mains_of(network: Network, settings: Settings) -> list[Main]:
    """The rising main of each station. The links must run with the flow.

    The delivery level is the first of: `head_m` where the main ends, the main's `invert_down_m`, that node's `invert_m`
    or `axis_m`, the top of the sewer that leaves it (at the least cover, unless its invert is given), and the ground.
    That node's `required_head_m`, else its `min_pressure_m`, raises the level, and takes the place of the ground.
    """
    drainage, rising, end = Drainage(network), is_rising(network), network.end
    number, following, ground = np.cumsum(rising) - 1, drainage.tree.parent, network.node("gh_ground_m")
    stated = np.column_stack([network.node(field) for field in ("head_m", "invert_m", "axis_m")])
    required = network.node("required_head_m")
    required = np.where(np.isnan(required), network.node("gh_axis_m") + network.node("min_pressure_m"), required)
    outlet = network.link("invert_down_m")
    size = np.fmax(network.link("dn_mm"), network.link("inner_mm"))
    top = given_inverts(network)[0] + np.nan_to_num(size, nan=settings.sewer.min_dn_mm) / 1000
    top = np.where(np.isnan(top), ground[network.start] - settings.sewer.min_cover_m, top)
    mains = []
    for station in np.flatnonzero(network.is_kind("pump_station") & (drainage.leaving >= 0)).tolist():
        links, link = [], drainage.leaving[station]
        while link >= 0 and rising[link]:
            links.append(link)
            link = following[link]
        node = int(end[links[-1]]) if links else station
        levels = np.insert(stated[node], 1, outlet[links[-1]]) if links else np.empty(0)
        levels = np.r_[levels[~np.isnan(levels)], top[link : link + 1] if link >= 0 else [], np.nan]
        level = np.fmax(levels[0], required[node] if links else np.nan)
        mains.append(Main(station, node, number[links], float(np.nan_to_num(level, nan=ground[node])), np.isnan(level)))
    return mains


def with_axes(network: Network, mains: list[Main]) -> Network:
    """Set the levels of the mains: each passes through its given inverts, and ends no higher than it delivers."""
    axis, fid = network.node("gh_axis_m"), network.links["fid"]
    inlet = network.links["invert_up_m"].mask(fid.duplicated()).to_numpy(float)
    outlet = network.links["invert_down_m"].mask(fid.duplicated(keep="last")).to_numpy(float)
    with_links = [main for main in mains if len(main.links)]
    for main in with_links:
        nodes, before = network.start[main.links], main.links[:-1]
        arriving = np.fmax(outlet[before], network.node("invert_m")[network.end[before]])
        given = np.fmax(inlet[main.links], np.r_[np.nan, arriving])
        axis[nodes] = np.where(np.isnan(given), axis[nodes], given)
    for main in with_links:
        axis[main.end] = min(axis[main.end], main.delivery)
    return network.with_nodes(gh_axis_m=axis)


class Bores(NamedTuple):
    """Alternative sizings of a main, with a row for each sizing and a column for each link."""

    inner_mm: Floats
    roughness_mm: Floats
    hazen_williams_c: Floats


class RequiredHead(NamedTuple):
    """The head that each of several flows or sizings needs. `velocity` and `loss` have a column for each link."""

    velocity: Floats
    loss: Floats
    level: Floats
    """The delivery level, or that of the high point that governs."""
    high_point_at: Floats
    """The distance along the main of the high point that governs, or NaN if the delivery level does."""
    friction: Floats
    local: Floats
    station_loss: Floats

    @property
    def head(self) -> Floats:
        """The head at the start of the main."""
        return self.level + self.friction + self.local


@dataclass(frozen=True)
class Route:
    """The long section of a main as points, with its fittings. The depth of the pipe varies linearly between nodes."""

    main: Main
    length: Floats
    link: Ints
    share: Floats
    axis: Floats
    fittings: pd.DataFrame
    """`link`, and `item`, `distance_m`, `angle_deg` and `zeta` as in `gh_main_losses`."""
    settings: Settings

    @classmethod
    def of(cls, network: Network, main: Main, settings: Settings) -> "Route":
        """`network` has the rising links alone."""
        rows, length = main.links, network.link("gh_length_m")[main.links]
        if not len(rows):
            fittings = pd.DataFrame({"link": rows, "zeta": length})
            return cls(main, length, rows, length, length, fittings, settings)
        ground = network.ground.pieces(rows, np.zeros(len(rows)), np.ones(len(rows)))
        depth = network.node("gh_ground_m") - network.node("gh_axis_m")
        up, down = depth[network.start[rows]][ground.link], depth[network.end[rows]][ground.link]
        axis = ground.level - up - (down - up) * ground.share
        return cls(main, length, ground.link, ground.share, axis, _fittings(network, rows, settings), settings)

    @property
    def distance(self) -> Floats:
        return self.running_total(self.length[None])[0]

    def running_total(self, of_links: Floats) -> Floats:
        """The running total at each point, of a quantity that each link adds evenly along its length."""
        return (np.cumsum(of_links, axis=1) - of_links)[:, self.link] + of_links[:, self.link] * self.share

    def required_head(self, flow_lps: Floats, bores: Bores) -> RequiredHead:
        """The head that reaches the delivery level, or that clears the highest point if that takes more."""
        law, station = self.settings.hydraulics, self.settings.station
        flow, bore = flow_lps[:, None] / 1000, bores.inner_mm / 1000
        speed = velocity(flow, bore)
        slope = gradient(flow, bore, bores.roughness_mm / 1000, law.viscosity_m2s, law.friction, bores.hazen_williams_c)
        friction, kinetic = slope * self.length, speed**2 / (2 * GRAVITY)
        local = kinetic * np.bincount(self.fittings["link"], self.fittings["zeta"], len(self.length))
        if station.local_losses == "share":
            local = local + friction * law.local_loss_fraction

        def with_end(at_points: Floats, at_end: Floats) -> Floats:
            return np.column_stack([at_end, at_points])

        frictions, locals_ = (with_end(self.running_total(loss), loss.sum(axis=1)) for loss in (friction, local))
        levels, rows = np.r_[self.main.delivery, self.axis], np.arange(len(speed))
        worst = np.argmax(levels + frictions + locals_ + _GOVERNS_BY_M * (np.arange(len(levels)) == 0), axis=1)
        inside = np.maximum(station.zeta * kinetic[:, :1].sum(axis=1), station.min_loss_m)
        at = np.r_[np.nan, self.distance][worst]
        return RequiredHead(
            speed, friction + local, levels[worst], at, frictions[rows, worst], locals_[rows, worst], inside
        )


def _fittings(network: Network, rows: Ints, settings: Settings) -> pd.DataFrame:
    """The local losses of a main: each drawn pipe's coefficient and, if set, those of its bends, valves and exit."""
    links, station = network.links.iloc[rows], settings.station
    length = links["gh_length_m"].to_numpy(float)
    before, number = np.cumsum(length) - length, np.arange(len(rows))
    stated = links["loss_coefficient"].where(~links["fid"].duplicated()).to_numpy(float)
    parts = [{"link": number, "item": "given", "distance_m": before, "zeta": stated}]
    if station.local_losses == "fittings":
        xy, link = shapely.get_coordinates(links["geometry"].to_numpy(), return_index=True)
        step = np.diff(xy, axis=0) @ [1, 1j]
        step, link = step[np.abs(step) > 1e-6], link[1:][np.abs(step) > 1e-6]
        along = np.cumsum(np.abs(step) * length[link] / np.bincount(link, np.abs(step), len(rows))[link])
        angle = np.degrees(np.abs(np.angle(step[1:] / step[:-1])))
        zeta = np.where(angle >= settings.works.least_bend_deg, station.bend_zeta * angle / 90, 0)
        valve = network.is_kind("valve")[network.start[rows]] * station.valve_zeta
        parts += [
            {"link": link[:-1], "item": "bend", "distance_m": along[:-1], "angle_deg": angle, "zeta": zeta},
            {"link": number, "item": "valve", "distance_m": before, "zeta": valve},
            {"link": number[-1:], "item": "exit", "distance_m": length.sum(), "zeta": station.exit_zeta},
        ]
    fittings = pd.concat([pd.DataFrame(part) for part in parts], ignore_index=True)
    return fittings[fittings["zeta"] > 0].sort_values("distance_m", kind="stable")
