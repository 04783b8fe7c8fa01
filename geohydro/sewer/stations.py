"""All the pump stations with their rising mains: sizes, heads, and the tables of each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geohydro.catalogue.sizes import given_sizes, has_size, offers, with_sizes
from geohydro.errors import Problem
from geohydro.hydraulics import GRAVITY, Flags, Floats
from geohydro.locale import tr
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.sewer import plant
from geohydro.sewer.duty import Pumping, Trip
from geohydro.sewer.flows import Flows
from geohydro.sewer.kinds import count_at
from geohydro.sewer.limits import highest_velocity
from geohydro.sewer.mains import Main, RequiredHead, Route, with_axes

M3_A_YEAR_PER_LPS = 31_536
_PIPE_COLUMNS = ["material", "dn_mm", "pn_bar", "inner_mm", "wall_mm", "roughness_mm"]
_CREST_M = 0.5
"""A point is a high point if the main climbs at least this much to it, and later falls at least this much."""


def _on_offer(rising: Network, mains: list[Main], inputs: DesignInputs) -> list[Flags]:
    """For each main, the pipes of the catalogue that suit all its links that have no size."""
    (offer, offered), free = offers(rising, inputs.catalogue), ~has_size(rising)
    large = (inputs.catalogue.pipes["dn_mm"] >= inputs.settings.station.min_dn_mm).to_numpy()
    return [large & offered[offer[main.links[free[main.links]]]].all(axis=0) for main in mains]


def station_problems(network: Network, rising: Network, mains: list[Main], inputs: DesignInputs) -> list[Problem]:
    """The refusals of the stations and their mains. `network` has all the links, and `rising` only the mains."""
    problems, sized, lookup_table = (
        given_sizes(rising, inputs.catalogue).problems,
        has_size(rising),
        inputs.lookup_tables["curves"],
    )
    has_no_level = np.isnan(network.node("suction_m")) & np.isnan(network.node("invert_m"))
    for main, offered in zip(mains, _on_offer(rising, mains, inputs), strict=True):
        node, faults = network.nodes.iloc[main.station], []
        if has_no_level[main.station] and not count_at(network, network.end)[main.station]:
            faults.append(
                (tr("No pipe reaches the station, so its suction level is not known."), tr("Give it."), "suction_m")
            )
        if isinstance(name := node["curve"], str):
            if not (lookup_table["curve"] == name).any():
                faults.append(
                    (
                        tr("There is no curve {name!r}.", name=name),
                        tr("Add its points to the sheet `{layer.curves}`."),
                        "curve",
                    )
                )
            elif not plant.PumpCurve.named(name, lookup_table).falls:
                remedy = tr("Give only the points where the head falls as the flow grows.")
                faults.append((tr("The curve {name!r} does not fall.", name=name), remedy, "curve"))
            if node["pump_flow_lps"] > 0:
                faults.append((tr("The pump has both a curve and a flow."), tr("Empty one of them."), "pump_flow_lps"))
        problems += [network.node_problem(main.station, *fault) for fault in faults]
        if not sized[main.links].all() and not offered.any():
            message = tr("The catalogue has no one priced pipe for all the parts of this main that have no size.")
            remedy = tr(
                "Give `{field.dn_mm}`, add pipes to the catalogue, or change `{field.material}`, `{field.pn_bar}` or "
                "the settings of sizing."
            )
            problems.append(rising.link_problem(main.links[~sized[main.links]][0], message, remedy, "dn_mm"))
    return problems


@dataclass(frozen=True)
class Stations:
    """The designed stations. `rising` holds the links of their mains, with sizes and heads.

    The table `gh_stations` also has the row of each station's `node`, and further columns that only the checks read.
    """

    rising: Network
    tables: dict[str, pd.DataFrame]

    @property
    def rows(self) -> pd.DataFrame:
        return self.tables["gh_stations"]

    @property
    def existing(self) -> Flags:
        """The nodes of the stations that are taken to exist, because their whole main does."""
        new = self.rising.links["gh_station"][~self.rising.links["gh_existing"].to_numpy(bool)]
        old = self.rows["node"][(self.rows["length_m"] > 0) & ~self.rows["station"].isin(new.tolist())]
        return count_at(self.rising, old.to_numpy(int)) > 0


def _inlet_levels(sewers: Network, mains: list[Main]) -> Floats:
    """At each node, the lowest level at which a pipe arrives; its `invert_m` where none does."""
    inlet = np.full(len(sewers.nodes), np.nan)
    if len(sewers.links):
        np.fmin.at(inlet, sewers.end, sewers.link("gh_invert_down_m"))
    for main in mains:
        if len(main.links):
            inlet[main.end] = np.fmin(inlet[main.end], main.delivery)
    return np.where(np.isnan(inlet), sewers.node("invert_m"), inlet)


def design_stations(
    rising: Network, sewers: Network, mains: list[Main], flows: Flows, inputs: DesignInputs
) -> Stations:
    """Size the main of each station, and compute its duty, wet well and surge.

    If a station has no `suction_m`, its pump stops below the lowest inlet by the freeboard plus the greatest active
    depth.
    """
    settings, rising = inputs.settings, with_axes(rising, mains)
    suction = rising.node("suction_m")
    below = _inlet_levels(sewers, mains) - settings.station.freeboard_m - settings.station.max_active_depth_m
    suction = np.where(np.isnan(suction), below, suction)
    inflow, yearly = flows.at_nodes(), flows.at_nodes("yearly_lps") * M3_A_YEAR_PER_LPS
    given = given_sizes(rising, inputs.catalogue)

    parts: dict[str, list[pd.DataFrame]] = {}
    for main, offered in zip(mains, _on_offer(rising, mains, inputs), strict=True):
        row, node = main.station, rising.nodes.iloc[main.station]
        curve = (
            plant.PumpCurve.named(node["curve"], inputs.lookup_tables["curves"])
            if isinstance(node["curve"], str)
            else None
        )
        route = Route.of(rising, main, settings)
        pumping = Pumping(route, suction[row], inflow[:, row], yearly[:, row], node["pump_flow_lps"], curve, inputs)
        sizes, choices = _size_main(rising, pumping, given.sizes, offered)
        for name, rows in {"sizes": sizes, "gh_main_sizes": choices, **_station_tables(pumping, sizes, node)}.items():
            parts.setdefault(name, []).append(rows.assign(station=node["id"]))
    tables = {name: pd.concat([rows for rows in each if len(rows)] or each[:1]) for name, each in parts.items()}
    sizes, links = tables.pop("sizes").sort_index(), tables.pop("links").sort_index()
    sizes = sizes.assign(max_velocity_ms=highest_velocity(sizes, settings.station.max_velocity_ms, inputs))
    rising = with_sizes(rising, sizes).with_links(gh_station=links.pop("station"), gh_assumed=given.assumed, **links)
    tables["gh_stations"] = tables["gh_stations"].assign(
        delivers_to=rising.nodes["id"].to_numpy()[[main.end for main in mains]]
    )
    return Stations(rising, {name: rows.reset_index(drop=True) for name, rows in tables.items()})


def _size_main(
    rising: Network, pumping: Pumping, given: pd.DataFrame, offered: Flags
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The size of each link of a main, indexed by link, and the table of the sizes that were compared.

    All the links that have no given size take the same one.
    """
    main = pumping.route.main
    free = ~has_size(rising)[main.links]
    if not free.any():
        return given.loc[main.links], pd.DataFrame()
    inputs = pumping.inputs
    offer = inputs.catalogue.pipes[offered].reset_index(drop=True)
    pool = offer if free.all() else pd.concat([offer, given.loc[main.links[~free]]], ignore_index=True)
    picks = np.where(free, np.arange(len(offer))[:, None], len(offer) + np.cumsum(~free) - 1)
    own = np.tile(rising.link("roughness_mm")[main.links], len(offer))
    sizes = pool.iloc[picks.ravel()].reset_index(drop=True)
    sizes = sizes.assign(roughness_mm=np.where(np.isnan(own), sizes["roughness_mm"], own))
    fastest = highest_velocity(offer, inputs.settings.station.max_velocity_ms, inputs)
    choices = pumping.choices(offer.assign(max_velocity_ms=fastest), sizes, free)
    best = sizes.iloc[choices.index[0] * len(free) + np.arange(len(free))].set_axis(main.links)
    return best, choices.sort_values(["material", "dn_mm"])


def _station_tables(pumping: Pumping, sizes: pd.DataFrame, node: pd.Series) -> dict[str, pd.DataFrame]:
    """The tables of one station whose main has these `sizes`. The key `links` holds the results of the main's links."""
    route, bores = pumping.route, pumping.bores(sizes)
    points = pumping.duty_points(bores)
    duty = points.iloc[np.argmax(pumping.inflow_lps)]
    required_head = route.required_head(np.array([duty["flow_lps"]]), bores)
    trip, loss = pumping.trip(sizes, required_head), required_head.loss[0]
    down = required_head.head[0] - np.cumsum(loss)
    links = {
        "gh_flow_lps": duty["flow_lps"],
        "gh_min_flow_lps": points["flow_lps"].min(),
        "gh_velocity_ms": required_head.velocity[0],
        "gh_headloss_m": loss,
        "gh_head_up_m": down + loss,
        "gh_head_down_m": down,
        "gh_static_head_m": pumping.static_head,
        "gh_wave_speed_ms": trip.wave_speed[0],
        "gh_max_head_up_m": np.maximum(down + loss, pumping.static_head) + trip.surge[0],
        "gh_max_head_down_m": np.maximum(down, pumping.static_head) + trip.surge[0],
    }
    speed = required_head.velocity[0][route.fittings["link"].to_numpy(int)]
    row = {
        **duty,
        **_plant_columns(pumping, points, duty, node),
        **_main_columns(pumping, sizes, duty, required_head, trip, node["vessel_l"]),
    }
    return {
        "links": pd.DataFrame(links, index=route.main.links),
        "gh_stations": pd.DataFrame([row]),
        "gh_duty_points": points,
        "gh_system_curves": pumping.system_curve(bores, points["flow_lps"].to_numpy()),
        "gh_main_losses": route.fittings.assign(
            velocity_ms=speed, loss_m=route.fittings["zeta"] * speed**2 / (2 * GRAVITY)
        ),
    }


def _plant_columns(pumping: Pumping, points: pd.DataFrame, duty: pd.Series, node: pd.Series) -> dict[str, Any]:
    """The columns of `gh_stations` that do not concern the main."""
    settings, main, flow = pumping.inputs.settings.station, pumping.route.main, duty["flow_lps"]
    well = plant.wet_well(flow, pumping.inflow_lps.min(), node["well_area_m2"], settings)
    motor, mean_inflow = plant.motor_kw(duty["shaft_kw"], settings), pumping.yearly_m3.min() / M3_A_YEAR_PER_LPS
    stored_l = 1000 * well["well_area_m2"] * well["active_depth_m"]
    return {
        **well,
        "node": main.station,
        "end": main.end,
        "assumed": main.assumed,
        "curve": node["curve"],
        "off_curve": pumping.curve is not None and not pumping.curve.covers(flow),
        "min_inflow_lps": pumping.inflow_lps.min(),
        "mean_inflow_lps": mean_inflow,
        "mean_retention_s": stored_l / mean_inflow if mean_inflow > 0 else np.nan,
        "first_bore_mm": 1000 * np.sqrt(4 * flow / 1000 / (np.pi * settings.first_velocity_ms)),
        "length_m": pumping.route.length.sum(),
        "suction_m": pumping.suction,
        "delivery_m": main.delivery,
        "start_level_m": pumping.suction + well["active_depth_m"],
        "floor_m": pumping.suction - well["stop_depth_m"],
        "input_kw": duty["shaft_kw"] / settings.motor_efficiency,
        "motor_kw": motor,
        "pumps": pumping.pumps,
        "plant_eur": float(pumping.plant_eur(np.nan_to_num(motor, nan=duty["shaft_kw"] * (1 + settings.motor_margin)))),
        "yearly_m3": points["yearly_m3"].mean(),
        "energy_kwh": float(pumping.energy_kwh(pumping.yearly_m3.mean(), duty["pump_head_m"])),
    }


def _main_columns(
    pumping: Pumping, sizes: pd.DataFrame, duty: pd.Series, required_head: RequiredHead, trip: Trip, litres: float
) -> dict[str, Any]:
    """The columns of `gh_stations` that concern the main, its narrowest pipe and its protection."""
    if sizes.empty:
        return {}
    settings, route, narrowest = pumping.inputs.settings, pumping.route, np.argmin(sizes["inner_mm"].to_numpy(float))
    head, surge = duty["pump_head_m"], trip.surge[0]
    unsafe = bool(surge > 0 and (head - surge < 0 or pumping.overload(sizes, trip.max_pressure).any()))

    axis, lowest = route.axis, pumping.heads(required_head)[0] - surge - route.axis
    climbed, falls = axis - np.minimum.accumulate(axis), axis - np.minimum.accumulate(axis[::-1])[::-1]
    crests = (climbed >= _CREST_M) & (falls >= _CREST_M) & (axis >= np.roll(axis, 1)) & (axis >= np.roll(axis, -1))
    worst = np.argmin(np.where(crests, lowest, np.inf)) if (crests & (lowest < 0)).any() else np.argmax(lowest < 0)
    return {
        **sizes[_PIPE_COLUMNS].iloc[narrowest],
        **plant.station_vessel(duty["flow_lps"], head, litres, unsafe, settings),
        "high_point_m": required_head.level[0] if required_head.high_point_at[0] >= 0 else np.nan,
        "high_point_at_m": required_head.high_point_at[0],
        "wave_speed_ms": trip.wave_speed[0, narrowest],
        "return_s": trip.return_s[0],
        "surge_m": surge,
        "surge_max_m": head + surge,
        "surge_min_m": head - surge,
        "unsafe": unsafe,
        "low_link": route.main.links[route.link[worst]],
        "low_share": route.share[worst],
        "low_at_crest": crests[worst],
        "low_m": lowest[worst],
    }
