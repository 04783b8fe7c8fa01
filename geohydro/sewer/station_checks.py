"""The findings on pump stations and their rising mains."""

import numpy as np
import pandas as pd

from geohydro.findings import Findings, Rule
from geohydro.network.model import Network
from geohydro.settings import Settings
from geohydro.sewer import plant, rules
from geohydro.sewer.stations import Stations
from geohydro.surge.rules import TRIP_LOW

_SLACK_M = 1e-4


def station_findings(stations: Stations, settings: Settings) -> list[Findings]:
    rows, network, limits = stations.rows, stations.rising, settings.station

    def at(rule: Rule, where: pd.Series, **values: object) -> Findings:
        selected = {
            name: value[where].to_numpy() if isinstance(value, pd.Series) else value for name, value in values.items()
        }
        return rule.at("nodes", rows["station"][where], network.xy[rows["node"][where]], **selected)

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
    vessel = pd.Series([plant.vessel_provided(volume) for volume in litres])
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
        *_velocity_findings(network, settings),
        *_vacuum_findings(network, rows[rows["low_m"] < 0]),
    ]


def _velocity_findings(mains: Network, settings: Settings) -> list[Findings]:
    limits, speed = settings.station, mains.link("gh_velocity_ms")
    per_ms = np.pi * mains.link("gh_inner_mm") ** 2 / 4000
    slow, least = mains.link("gh_min_flow_lps") / per_ms, limits.min_velocity_ms
    fastest = mains.link("gh_max_velocity_ms")
    too_fast, fast = speed > fastest, speed.round(2) > limits.high_velocity_ms
    is_first_piece = ~mains.links.duplicated(["fid", "gh_inner_mm"]).to_numpy() & ~mains.links["gh_pump_link"].to_numpy(
        bool
    )
    return [
        rules.MAIN_TOO_FAST.on_links(mains, is_first_piece & too_fast, value=speed, limit=fastest),
        rules.MAIN_FAST.on_links(mains, is_first_piece & fast & ~too_fast, value=speed, limit=limits.high_velocity_ms),
        rules.MAIN_SLOW.on_links(
            mains,
            is_first_piece & (slow.round(2) < least),
            value=slow,
            limit=least,
            flow=np.ceil(least * per_ms * 10) / 10,
        ),
    ]


def _vacuum_findings(mains: Network, rows: pd.DataFrame) -> list[Findings]:
    """The findings on mains in which a pump trip takes the pressure below atmospheric.

    Each stands at the main's worst high point, or where the pressure first falls that low if no high point does.
    """
    findings = []
    for rule, at_crest in ((TRIP_LOW, True), (rules.VACUUM, False)):
        some = rows[rows["low_at_crest"] == at_crest]
        link = some["low_link"].to_numpy(int)
        values = {"value": some["low_m"].to_numpy(), "limit": 0, "pump": some["station"].to_numpy()}
        xy = mains.lines.at(link, some["low_share"].to_numpy(float))
        findings.append(rule.at("pipes", mains.links["pipe"].iloc[link], xy, **values))
    return findings
