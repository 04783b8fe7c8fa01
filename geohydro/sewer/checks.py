"""What a sewer network is refused for, and what its design is checked against."""

import numpy as np
import pandas as pd

from geohydro.errors import Problem
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import Flags, Floats
from geohydro.network.model import Network
from geohydro.results import Basis
from geohydro.settings import Settings
from geohydro.settings.sewer import Sewer
from geohydro.sewer import layout, rules
from geohydro.sewer.flows import loads_of
from geohydro.sewer.gravity import by_size, is_large, is_steep, size_problems
from geohydro.sewer.inverts import given_inverts, invert_problems
from geohydro.sewer.mains import mains_of
from geohydro.sewer.reaches import Joints
from geohydro.sewer.stations import Stations, station_problems
from geohydro.surge.rules import RIGID, TRIP_LOW
from geohydro.words import Text

_RISE = 0.005
"""Ground that climbs more than this with the flow is a hill, at whose foot a station belongs."""
_SLACK_M = 1e-4
_JOINT_SLACK_M = 2e-3
"""Given levels are rounded to the millimetre."""
_SLACK = 2e-3
"""A share of a hydraulic limit, since a drawn length is not quite the true one."""


def check(network: Network, basis: Basis) -> list[Problem]:
    """Every reason why the network cannot be designed; those that rest on the way of the flow once that is clear."""
    network = layout.apart_from_sewers(network)
    problems = layout.connection_problems(network)
    if not problems:
        network = layout.with_the_flow(network)
        problems = layout.main_problems(network)
    rising = layout.is_rising(network)
    mains = [] if problems else mains_of(network, basis.settings)
    flowing = [] if problems else invert_problems(network) + loads_of(network, basis.settings)[1]
    problems += size_problems(network.only(~rising), basis) if not rising.all() else []
    return problems + flowing + station_problems(network, network.only(rising), mains, basis)


def sewer_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    """Of the gravity links, with their hydraulics and manholes."""
    return [*_of_flow(sewers, settings), *_of_levels(sewers, settings), _stations_needed(sewers, settings)]


def _of_flow(sewers: Network, settings: Sewer) -> list[Findings]:
    flow, capacity, slope = sewers.link("gh_flow_lps"), sewers.link("gh_full_flow_lps"), sewers.link("gh_slope")
    fill, allowed, cleansing = sewers.link("gh_fill"), sewers.link("gh_max_fill"), sewers.link("gh_cleansing_ms")
    speed, fastest = sewers.link("gh_velocity_ms"), sewers.link("gh_max_velocity_ms")
    slow, slowest = sewers.link("gh_min_velocity_ms"), by_size(settings.min_velocity_ms, sewers.link("gh_dn_mm"))
    falls, surcharged, large = (
        slope > 0,
        flow > capacity * (1 + 1e-9),
        is_large(sewers.link("gh_min_flow_lps"), settings),
    )

    def below(value: Floats, limit: Floats | float) -> Flags:
        return falls & (value < limit * (1 - _SLACK))

    least, scouring = settings.min_slope, settings.cleansing_velocity_ms
    return [
        rules.BACKFALL.on_links(sewers, ~falls, value=slope, limit=0),
        rules.SURCHARGE.on_links(sewers, falls & surcharged, value=flow, limit=capacity),
        rules.FILL.on_links(sewers, ~surcharged & below(allowed, fill), value=fill, limit=allowed),
        rules.SLOPE.on_links(sewers, ~large & below(slope, least), value=slope, limit=least),
        rules.CLEANSING.on_links(sewers, below(cleansing, scouring), value=cleansing, limit=scouring),
        rules.TOO_FAST.on_links(sewers, below(fastest, speed), value=speed, limit=fastest),
        *(
            [rules.TOO_SLOW.on_links(sewers, large & below(slow, slowest), value=slow, limit=slowest)]
            if large.any()
            else []
        ),
    ]


def _of_levels(sewers: Network, settings: Sewer) -> list[Findings]:
    cover, depth, length = sewers.link("gh_min_cover_m"), sewers.link("gh_max_depth_m"), sewers.link("gh_length_m")
    joints, down, dn = Joints.of(sewers), sewers.link("gh_invert_down_m"), sewers.link("gh_dn_mm")
    above = np.zeros(len(dn) + 1)
    np.maximum.at(above, joints.following, dn)
    stepped, invert, fixed = joints.step < -_JOINT_SLACK_M, sewers.node("gh_invert_m"), sewers.node("invert_m")
    least, most, spacing = settings.min_cover_m, settings.max_depth_m, settings.manhole_spacing_m
    return [
        rules.COVER.on_links(
            sewers, cover < least - _SLACK_M, sewers.link("gh_shallowest_at"), value=cover, limit=least
        ),
        rules.DEPTH.on_links(sewers, depth > most + _SLACK_M, sewers.link("gh_deepest_at"), value=depth, limit=most),
        rules.NARROWS.on_links(sewers, dn < above[:-1], 0.1, value=dn, limit=above[:-1]),
        rules.ENLARGED.on_links(sewers, sewers.links["gh_enlarged"].to_numpy(bool), 0.1, value=dn),
        rules.STEP_UP.on_links(sewers, stepped, 0.9, value=down, limit=down - joints.step),
        rules.CROWNS.on_links(sewers, ~stepped & (joints.drop < -_JOINT_SLACK_M), 0.9, value=-joints.drop, limit=0),
        rules.INVERT.at_nodes(sewers, invert < fixed - _JOINT_SLACK_M, value=invert, limit=fixed),
        rules.SPACING.on_links(sewers, length > spacing * (1 + _SLACK), value=length, limit=spacing),
    ]


def _stations_needed(sewers: Network, settings: Sewer) -> Findings:
    """At the foot of each run that gravity takes too deep, and where a designed sewer arrives below a fixed level.

    A depth that the user fixed, or that a steep pipe needs to stay slow, is none that a station would mend.
    """
    joints, fixed_down = Joints.of(sewers), given_inverts(sewers)[1]
    start, end, ground = sewers.start, sewers.end, sewers.node("gh_ground_m")
    excess = sewers.link("gh_max_depth_m") - settings.max_depth_m
    deep = excess > _SLACK_M
    after_deep = np.isin(np.arange(len(deep)), joints.following[deep])
    lowest_first = np.argsort(-sewers.link("gh_invert_down_m"), kind="stable")
    feeder = np.full(len(deep) + 1, -1)
    feeder[joints.following[lowest_first]] = lowest_first
    deepest, upward = np.arange(len(deep)), layout.Drainage(sewers).tree.order
    for link in upward[deep[upward]].tolist():
        if (below := joints.following[link]) >= 0 and excess[deepest[below]] > excess[link]:
            deepest[link] = deepest[below]

    needed: dict[int, tuple[int, float]] = {}
    for link in np.flatnonzero(
        deep & ~after_deep & ~is_steep(sewers) & ~sewers.links["gh_fixed"].to_numpy(bool)
    ).tolist():
        foot = link
        while (
            feeder[foot] >= 0
            and ground[start[feeder[foot]]]
            < ground[start[foot]] - _RISE * sewers.links["gh_length_m"].iat[feeder[foot]]
        ):
            foot = feeder[foot]
        needed[start[foot]] = deepest[link], excess[deepest[link]]
    short = np.fmax(-joints.step, sewers.node("invert_m")[end] - sewers.link("gh_invert_down_m"))
    for link in np.flatnonzero((short > _JOINT_SLACK_M) & np.isnan(fixed_down)).tolist():
        needed[end[link]] = link, short[link]

    nodes, (links, values) = np.array(list(needed), int), np.array(list(needed.values())).reshape(-1, 2).T
    pipes = sewers.links["pipe"].to_numpy()[links.astype(int)]
    return rules.STATION_NEEDED.at("nodes", sewers.nodes["id"].iloc[nodes], sewers.xy[nodes], value=values, pipe=pipes)


def drowned(sewers: Network, stations: pd.DataFrame) -> Findings:
    """Sewers that arrive below the start level of their station, or below the water level of their outfall."""
    water = np.where(sewers.is_kind("outfall"), sewers.node("head_m"), np.nan)
    if len(stations):
        water[stations["node"]] = stations["start_level_m"]
    down = sewers.link("gh_invert_down_m")
    return rules.DROWNED.on_links(sewers, down < water[sewers.end] - _SLACK_M, 0.9, value=down, limit=water[sewers.end])


def station_findings(stations: Stations, settings: Settings) -> list[Findings]:
    rows, network, limits = stations.rows, stations.rising, settings.station

    def at(rule: Rule, where: pd.Series, **values: object) -> Findings:
        taken = {
            name: value[where].to_numpy() if isinstance(value, pd.Series) else value for name, value in values.items()
        }
        return rule.at("nodes", rows["station"][where], network.xy[rows["node"][where]], **taken)

    flow, inflow, lift, depth = rows["flow_lps"], rows["inflow_lps"], rows["lift_m"], rows["active_depth_m"]
    retention, longest = rows["mean_retention_s"], limits.max_retention_s
    findings = [
        at(rules.PUMP_SHORT, flow < inflow - 0.005, value=flow, limit=inflow),
        at(rules.OFF_CURVE, rows["off_curve"], value=flow),
        at(rules.DELIVERY, rows["assumed"], value=rows["delivery_m"], node=rows["delivers_to"]),
        at(rules.NO_LIFT, lift < 0, value=lift, limit=0),
        at(rules.NO_MAIN, rows["length_m"] == 0, value=lift),
        at(
            rules.ACTIVE_DEPTH,
            depth > limits.max_active_depth_m + _SLACK_M,
            value=depth,
            limit=limits.max_active_depth_m,
        ),
        at(rules.RETENTION, retention > longest, value=retention, limit=longest),
        at(rules.MOTOR, rows["motor_kw"].isna(), value=rows["shaft_kw"], limit=max(limits.motors_kw)),
    ]
    if network.links.empty:
        return findings
    high, litres = rows["high_point_m"], rows.get("vessel_l", lift * np.nan)
    vessel = pd.Series([_vessel(volume) for volume in litres])
    return [
        *findings,
        at(rules.HIGH_POINT, high.notna(), value=high, limit=rows["delivery_m"], at=rows["high_point_at_m"]),
        at(
            rules.PROTECTION,
            rows["unsafe"].eq(True),
            value=rows["surge_min_m"],
            high=rows["surge_max_m"],
            vessel=vessel,
        ),
        *_of_mains(network, settings),
        *_of_vacuum(network, rows[rows["low_m"] < 0]),
    ]


def _vessel(litres: float) -> Text:
    if np.isnan(litres):
        return Text("No air vessel is provided.", "Δεν προβλέπεται αεροφυλάκιο.")
    return Text(f"An air vessel of {litres:.0f} L is provided.", f"Προβλέπεται αεροφυλάκιο {litres:.0f} L.")


def _of_mains(mains: Network, settings: Settings) -> list[Findings]:
    limits, speed = settings.station, mains.link("gh_velocity_ms")
    per_ms = np.pi * mains.link("gh_inner_mm") ** 2 / 4000
    slow, least = mains.link("gh_min_flow_lps") / per_ms, limits.min_velocity_ms
    fastest = mains.link("gh_max_velocity_ms")
    too_fast, fast = speed > fastest, speed.round(2) > limits.high_velocity_ms
    once = ~mains.links.duplicated(["fid", "gh_inner_mm"]).to_numpy()
    return [
        rules.MAIN_TOO_FAST.on_links(mains, once & too_fast, value=speed, limit=fastest),
        rules.MAIN_FAST.on_links(mains, once & fast & ~too_fast, value=speed, limit=limits.high_velocity_ms),
        rules.MAIN_SLOW.on_links(
            mains, once & (slow.round(2) < least), value=slow, limit=least, flow=np.ceil(least * per_ms * 10) / 10
        ),
    ]


def _of_vacuum(mains: Network, rows: pd.DataFrame) -> list[Findings]:
    """At the worst high point of each main that has one, else where the pressure first falls below atmospheric."""
    findings = []
    for rule, at_crest in ((TRIP_LOW, True), (rules.VACUUM, False)):
        some = rows[rows["low_at_crest"] == at_crest]
        link = some["low_link"].to_numpy(int)
        values = {"value": some["low_m"].to_numpy(), "limit": 0, "pump": some["station"].to_numpy()}
        xy = mains.lines.at(link, some["low_share"].to_numpy(float))
        findings.append(rule.at("pipes", mains.links["pipe"].iloc[link], xy, **values))
    return findings


def rigid_mains(mains: Network, basis: Basis) -> Findings:
    """One main of each material whose wave speed had to be that of a rigid pipe."""
    material = mains.links["gh_material"].fillna("")
    rigid = np.flatnonzero(np.isnan(basis.catalogue.material(material, "modulus_gpa") * mains.link("gh_wall_mm")))
    once = rigid[~material.iloc[rigid].duplicated()]
    return RIGID.on_links(mains, once, value=mains.link("gh_wave_speed_ms"), material=material)


def unused_values(network: Network, settings: Sewer) -> list[Findings]:
    """Of all the links, which run with the flow."""
    rising, by_n = layout.is_rising(network), settings.friction == "manning"
    station, at_end = network.is_kind("pump_station"), Text("where a main ends", "στο τέλος καταθλιπτικού")
    main_ends = np.zeros(len(station), bool)
    main_ends[network.end[rising]] = True
    main_ends[network.start[rising & ~station[network.start]]] = False
    at_station = (station, Text("at a pump_station", "σε pump_station"))
    of_nodes = {
        **dict.fromkeys(("suction_m", "pump_flow_lps", "well_area_m2", "curve", "vessel_l"), at_station),
        **dict.fromkeys(("required_head_m", "min_pressure_m"), (main_ends, at_end)),
        "head_m": (main_ends | network.is_kind("outfall"), at_end),
    }
    of_links = {
        "manning_n": (~rising & by_n, Text("in a sewer computed by Manning", "σε αγωγό βαρύτητας κατά Manning")),
        "roughness_mm": (rising | (not by_n), Text("with sewer.friction = colebrook", "με sewer.friction = colebrook")),
        "loss_coefficient": (rising, Text("in a rising main", "σε καταθλιπτικό")),
    }
    once = ~network.links["fid"].duplicated().to_numpy()
    ageless = bool(settings.growth_rate) and not any(case.years for case in settings.cases)
    with_years = Text("in a case of sewer.cases that has years", "σε περίπτωση του sewer.cases που έχει έτη")
    return [
        rules.UNUSED.overall(network, ageless, field="sewer.growth_rate", when=with_years),
        *(
            rules.UNUSED.at_nodes(network, network.nodes[field].notna().to_numpy() & ~used, field=field, when=when)
            for field, (used, when) in of_nodes.items()
        ),
        *(
            rules.UNUSED.on_links(
                network, network.links[field].notna().to_numpy() & ~used & once, field=field, when=when
            )
            for field, (used, when) in of_links.items()
        ),
    ]
