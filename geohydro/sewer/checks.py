"""The checks of a sewer network: the refusals of its input, and the findings on its design."""

import numpy as np
import pandas as pd

from geohydro.errors import Problem
from geohydro.findings import Findings
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text, number, reference
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Results
from geohydro.settings.sewer import Sewer
from geohydro.sewer import layout, network_rules, rules
from geohydro.sewer.existing import counted_finding
from geohydro.sewer.flows import loads_of
from geohydro.sewer.gravity import height_m, is_large_flow, is_steep, limit_by_size, size_problems
from geohydro.sewer.inverts import given_inverts, invert_problems, is_fixed
from geohydro.sewer.kinds import count_at, is_existing, is_gravity, is_link, is_rising
from geohydro.sewer.mains import mains_of
from geohydro.sewer.reaches import Joints, siphon_runs
from geohydro.sewer.sections import is_circular, nominal_mm, section_problems, with_sections
from geohydro.sewer.splits import split_problems, uses_its_share
from geohydro.sewer.stations import station_problems
from geohydro.sewer.structures import divides_at, lowest_at, structure_problems, with_pumps, with_sills
from geohydro.works.checks import ring_checks

_HILL_SLOPE = 0.005
"""Ground that climbs in the direction of flow by more than this slope is a hill, and a station belongs at its foot."""
_SLACK_M = 1e-4
_JOINT_SLACK_M = 2e-3
"""Given levels are rounded to the millimetre."""
_RECORD_SLACK_M = 0.015
"""The levels of a register are rounded to the centimetre."""
_SLACK = 2e-3
"""The share by which a hydraulic limit may be missed, since a drawn length is not quite the true one."""


def check(network: Network, inputs: DesignInputs) -> list[Problem]:
    """Every reason why the network cannot be designed.

    The checks that depend on the direction of flow run only once that direction is clear.
    """
    network = with_sections(layout.with_mains_separated(network))
    shapes, problems = section_problems(network), layout.connection_problems(network)
    if not problems:
        network = with_sills(with_pumps(layout.with_the_flow(network)))
        problems = layout.main_problems(network)
    rising = is_rising(network)
    mains = [] if problems else mains_of(network, inputs.settings)
    flowing = [] if problems else _flowing_problems(network, inputs)
    problems += size_problems(network.only(~rising), inputs) if not rising.all() else []
    return shapes + problems + flowing + station_problems(network, network.only(rising), mains, inputs)


def _flowing_problems(network: Network, inputs: DesignInputs) -> list[Problem]:
    levels = invert_problems(network) + structure_problems(network)
    return levels + split_problems(network) + loads_of(network, inputs.settings)[1]


def sewer_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    """The findings on gravity links that have their results. There are none unless some pipe has a size and a slope."""
    if not (is_gravity(sewers) & ~np.isnan(sewers.link("gh_slope") + sewers.link("gh_inner_mm"))).any():
        return []
    needed = [] if is_fixed(sewers).all() else [_stations_needed(sewers, settings)]
    return [*_flow_findings(sewers, settings), *_level_findings(sewers, settings), *needed]


def _flow_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    flow, capacity, slope = sewers.link("gh_flow_lps"), sewers.link("gh_full_flow_lps"), sewers.link("gh_slope")
    fill, allowed, cleansing = sewers.link("gh_fill"), sewers.link("gh_max_fill"), sewers.link("gh_cleansing_ms")
    speed, fastest = sewers.link("gh_velocity_ms"), sewers.link("gh_max_velocity_ms")
    slow, slowest = (
        sewers.link("gh_min_velocity_ms"),
        limit_by_size(settings.min_velocity_ms, nominal_mm(sewers.links, settings)),
    )
    gravity, rise = is_gravity(sewers), -slope * sewers.link("gh_length_m")
    falls, surcharged, large = (
        gravity & (slope > 0),
        flow > capacity * (1 + 1e-9),
        is_large_flow(sewers.link("gh_min_flow_lps"), settings),
    )

    def below(value: Floats, limit: Floats | float) -> Flags:
        return falls & (value < limit * (1 - _SLACK))

    least, scouring = settings.min_slope, settings.cleansing_velocity_ms
    return [
        rules.BACKFALL.on_links(
            sewers, gravity & (slope <= 0), value=slope, limit=0, lie=pd.Series(rise).map(_backfall_text)
        ),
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


def _backfall_text(metres: float) -> Text:
    if not metres > 0:
        return Text("lies flat")
    return Text("has a backfall of {rise} m", rise=number(metres, ".2f" if metres >= 0.01 else ".3f"))


def _level_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    gravity, joints, down = is_gravity(sewers), Joints.of(sewers), sewers.link("gh_invert_down_m")
    cover, depth, length = sewers.link("gh_min_cover_m"), sewers.link("gh_max_depth_m"), sewers.link("gh_length_m")
    divides = (divides_at(sewers) | sewers.is_kind("pump_station"))[sewers.start]
    size = np.where(gravity, nominal_mm(sewers.links, settings).round(), np.nan)
    above = -lowest_at(sewers, sewers.end, -size)[sewers.start]
    narrows = (size < above) & ~divides
    old = is_existing(sewers)
    old_joint, new_at = old & old[joints.following], count_at(sewers, np.r_[sewers.start[~old], sewers.end[~old]]) > 0
    # The water is meant to rise after a siphon or a weir, and in the chamber of an overflow.
    stepped = joints.step < -np.where(old_joint, _RECORD_SLACK_M, _JOINT_SLACK_M)
    stepped &= gravity | (is_link(sewers, "virtual") & ~divides)
    invert, fixed = sewers.node("gh_invert_m"), sewers.node("invert_m")
    missed = invert < fixed - np.where(new_at, _JOINT_SLACK_M, _RECORD_SLACK_M)
    least, most, spacing = settings.min_cover_m, settings.max_depth_m, settings.manhole_spacing_m
    shallowest = sewers.link("gh_shallowest_at")
    covers = [rules.COVER.on_links(sewers, cover < least - _SLACK_M, shallowest, value=cover, limit=least)]
    enlarged = rules.ENLARGED.on_links(sewers, sewers.links["gh_enlarged"].to_numpy(bool), 0.1, value=size)
    crowns = ~stepped & (joints.drop < -_JOINT_SLACK_M)
    return [
        *([] if np.isnan(cover).all() else covers),
        rules.DEPTH.on_links(sewers, depth > most + _SLACK_M, sewers.link("gh_deepest_at"), value=depth, limit=most),
        rules.NARROWS.on_links(sewers, narrows, 0.1, value=size, limit=above),
        *([] if is_fixed(sewers).all() else [enlarged]),
        rules.STEP_UP.on_links(sewers, stepped, 0.9, value=down, limit=down - joints.step),
        rules.CROWNS.on_links(sewers, crowns, 0.9, value=-joints.drop, limit=0),
        rules.INVERT.at_nodes(sewers, missed, value=invert, limit=fixed),
        rules.SPACING.on_links(sewers, gravity & (length > spacing * (1 + _SLACK)), 0.5, value=length, limit=spacing),
    ]


def _stations_needed(sewers: Network, settings: Sewer) -> Findings:
    """The places that need a pump station.

    One is the foot of each hill that takes a sewer too deep. Another is where a designed sewer arrives below a fixed
    level. A depth that the user fixed, or that a steep pipe needs to stay slow, calls for no station.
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
            < ground[start[foot]] - _HILL_SLOPE * sewers.links["gh_length_m"].iat[feeder[foot]]
        ):
            foot = feeder[foot]
        needed[start[foot]] = deepest[link], excess[deepest[link]]
    short = np.fmax(-joints.step, sewers.node("invert_m")[end] - sewers.link("gh_invert_down_m"))
    for link in np.flatnonzero((short > _JOINT_SLACK_M) & np.isnan(fixed_down) & ~is_fixed(sewers)).tolist():
        needed[end[link]] = link, short[link]

    nodes, (links, values) = np.array(list(needed), int), np.array(list(needed.values())).reshape(-1, 2).T
    pipes = sewers.links["pipe"].to_numpy()[links.astype(int)]
    return rules.STATION_NEEDED.at("nodes", sewers.nodes["id"].iloc[nodes], sewers.xy[nodes], value=values, pipe=pipes)


def siphon_findings(sewers: Network, settings: Sewer) -> list[Findings]:
    """The findings on the head and the velocity of each siphon whose size and levels are known."""
    siphon, last = is_link(sewers, "siphon"), siphon_runs(sewers)
    loss, head = np.bincount(last, sewers.link("gh_headloss_m"), len(last)), sewers.link("gh_available_head_m")
    speed, slowest = sewers.link("gh_velocity_ms"), limit_by_size(settings.min_velocity_ms, sewers.link("gh_dn_mm"))
    if not (siphon & ~np.isnan(loss[last] + head)).any():
        return []
    short = siphon & (last == np.arange(len(last))) & (loss > head + _JOINT_SLACK_M)
    return [
        network_rules.SIPHON_HEAD.on_links(sewers, short, value=loss, limit=head),
        network_rules.SIPHON_SLOW.on_links(sewers, siphon & (speed < slowest), value=speed, limit=slowest),
    ]


def backed_up_outlets(sewers: Network) -> list[Findings]:
    """The findings on outlets of a split that other sewers back up into, which the division of the flow ignores."""
    sill, water, end = sewers.link("gh_split_sill_m"), sewers.node("gh_head_m")[sewers.end], sewers.end
    by_level = ~np.isnan(sewers.link("gh_split_level_m"))
    if not by_level.any():
        return []
    shared = count_at(sewers, end[sewers.link("gh_flow_lps") > 0])[end] > (sewers.link("gh_flow_lps") > 0)
    backed_up = by_level & shared & (water > sill) & (count_at(sewers, sewers.start)[end] > 0)
    return [network_rules.SPLIT_BACKED_UP.on_links(sewers, backed_up, value=water, limit=sill)]


def ring_deflections(sewers: Network, inputs: DesignInputs) -> Results:
    """The ring deflection of the flexible gravity sewers, at their least and their greatest cover."""
    cover = np.where(is_circular(sewers.links), sewers.link("gh_min_cover_m"), np.nan)
    height = height_m(*(sewers.link(f"gh_{name}") for name in ("dn_mm", "inner_mm", "wall_mm")))
    covers = np.array([cover, sewers.link("gh_max_depth_m") - height + 0 * cover])
    places = np.array([sewers.link("gh_shallowest_at"), sewers.link("gh_deepest_at")])
    pipes, material = ~np.isnan(sewers.link("gh_inner_mm") + sewers.link("gh_slope")), sewers.links["gh_material"]
    checked = ring_checks(sewers.with_links(gh_material=material.where(pipes, None)), covers, places, inputs)
    unknown = pipes & np.isnan(inputs.catalogue.material(material, "flexible"))
    found = [counted_finding(network_rules.RING_MATERIAL, sewers, unknown)] if unknown.any() else []
    return Results(checked.network.with_links(gh_material=material), [*checked.findings, *found])


def drowned_findings(sewers: Network, stations: pd.DataFrame) -> list[Findings]:
    """The sewers and manholes, however far upstream, that lie below the water of their outfall or of their wet well."""
    water = np.where(sewers.is_kind("outfall"), sewers.node("head_m"), np.nan)
    if len(stations):
        water[stations["node"]] = stations["start_level_m"]
    drainage, down, ground = layout.Drainage(sewers), sewers.link("gh_invert_down_m"), sewers.node("gh_ground_m")
    level = water[sewers.end[drainage.tree.root]]
    under = (down < level - _SLACK_M) & (is_gravity(sewers) | drainage.last)
    at_manholes = -lowest_at(sewers, sewers.start, -level)
    flooded = network_rules.FLOODED.at_nodes(sewers, ground < at_manholes - _SLACK_M, value=ground, limit=at_manholes)
    return [rules.DROWNED.on_links(sewers, under, 0.9, value=down, limit=level), *([flooded] if under.any() else [])]


def unused_values(network: Network, settings: Sewer) -> list[Findings]:
    """The findings on given values that the design does not use. `network` has all the links, running with the flow."""
    rising, by_n = is_rising(network), settings.friction == "manning"
    station, at_end = network.is_kind("pump_station"), Text("where a main ends")
    main_ends = np.zeros(len(station), bool)
    main_ends[network.end[rising]] = True
    main_ends[network.start[rising & ~station[network.start]]] = False
    on_main = count_at(network, np.r_[network.start[rising], network.end[rising]]) > 0
    at_station = (station, Text("at a pump station"))
    of_nodes = {
        **dict.fromkeys(("suction_m", "pump_flow_lps", "well_area_m2", "curve"), at_station),
        "vessel_l": (station | on_main, Text("at a pump station or on its main")),
        **dict.fromkeys(("required_head_m", "min_pressure_m"), (main_ends, at_end)),
        "head_m": (main_ends | network.is_kind("outfall"), at_end),
    }
    siphon, shaped = is_link(network, "siphon"), ~is_circular(network.links) | is_link(network, "virtual")
    bore = network.links["inner_mm"].fillna(network.links["dn_mm"]).to_numpy(float)
    in_a_shape = Text("with a {field.section_shape} that is not circular")
    of_links = {
        "manning_n": (~rising & by_n, Text("in a sewer computed by Manning")),
        "roughness_mm": (rising | (not by_n), Text("with {setting.sewer.friction} = colebrook")),
        "loss_coefficient": (rising | siphon, Text("in a rising main or a siphon")),
        "height_mm": (shaped | (network.link("height_mm") == bore), in_a_shape),
        "width_mm": (shaped | (network.link("width_mm") == bore) | is_link(network, "weir"), in_a_shape),
        "side_slope": (network.links["gh_shape"].eq("trapezoid").to_numpy(), Text("in a trapezoid")),
        "crest_m": (is_link(network, "weir", "orifice"), Text("on a weir or an orifice")),
        "split_share": (uses_its_share(network), Text("where the flow divides")),
    }
    is_first_piece = ~network.links["fid"].duplicated().to_numpy()
    growth_unused = bool(settings.growth_rate) and not any(case.years for case in settings.cases)
    with_years = Text("in a case of {setting.sewer.cases} that has years")
    return [
        rules.UNUSED.overall(network, growth_unused, field=reference("setting", "sewer.growth_rate"), when=with_years),
        *(
            rules.UNUSED.at_nodes(
                network,
                network.nodes[field].notna().to_numpy() & ~used,
                field=reference("field", f"sewer.{field}"),
                when=when,
            )
            for field, (used, when) in of_nodes.items()
        ),
        *(
            rules.UNUSED.on_links(
                network,
                network.links[field].notna().to_numpy() & ~used & is_first_piece,
                field=reference("field", f"sewer.{field}"),
                when=when,
            )
            for field, (used, when) in of_links.items()
        ),
    ]
