"""The choice of a rising main: the rule, and each candidate with its costs and the limit that it breaks."""

import numpy as np
import pandas as pd

from geohydro.cost.economics import yearly_energy_kwh
from geohydro.fields.declare import real
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.report.chapters import pumps
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable


def method(report: ReportContext) -> list[Block]:
    if report["gh_main_sizes"].empty:
        return []
    station = report.settings.station
    return [
        report.heading("heading|Choice of the rising main"),
        report.paragraph(
            "A pipe is admissible if its class holds the pressure, the pump keeps up with the inflow, and the "
            "velocity is {low} to {high} m/s in the largest case and at least {low} m/s in the smallest. Among those, "
            "the main is the one {rule}. If none is admissible, those limits are weighed in that order, and the "
            "nearest pipe is taken.",
            low=station.min_velocity_ms,
            high=station.high_velocity_ms,
            rule=report.say("of least present cost")
            if station.sizing == "economic"
            else report.say("nearest to {v} m/s", v=station.first_velocity_ms),
        ),
        *pumps.present_cost(report),
    ]


def _completed(report: ReportContext, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of an earlier version, with the figures that it did not store worked out from those that it did."""
    settings, station = report.settings, report.settings.station
    of_station = report["gh_stations"].set_index("station").reindex(rows["station"]).set_axis(rows.index)
    speed, efficiency = rows["velocity_ms"], station.pump_efficiency * station.motor_efficiency
    flow = speed * np.pi * rows["inner_mm"] ** 2 / 4000
    least = rows["station"].map(report["gh_duty_points"].groupby("station")["flow_lps"].min())
    allowed = rows["pn_bar"] * METRES_PER_BAR * (1 + settings.surge.tolerance)
    broken = {
        "class": (rows["max_pressure_m"] > allowed) & settings.surge.protect,
        "short": (of_station["inflow_lps"] - flow).round(2) > 0,
        "too_fast": speed > station.high_velocity_ms,
        "too_slow": speed < station.min_velocity_ms,
        "silts": speed * least / of_station["flow_lps"] < station.min_velocity_ms,
    }
    return rows.assign(
        flow_lps=flow,
        energy_kwh=yearly_energy_kwh(of_station["yearly_m3"], rows["pump_head_m"], efficiency),
        inadmissible=np.select(list(broken.values()), [np.array(key, object) for key in broken], np.array(None)),
    )


def candidates(report: ReportContext, rows: pd.DataFrame, name: str | None) -> list[DataTable]:
    """The `rows` of `gh_main_sizes`: those of the station `name` for the book, or all for the workbook."""
    if rows.empty:
        return []
    station, economics = report.settings.station, report.settings.economics
    rows, chosen = _completed(report, rows) if rows["flow_lps"].isna().all() else rows, rows["chosen"].eq(True)
    losses = rows[["friction_m", "local_m", "station_loss_m"]].sum(axis=1, min_count=1)
    note = report.equation(
        ("H = H_g + Σh.  Σh = h_f + h_l + h_s.  " if losses.notna().any() else "")
        + "E = W_m H / (367 · {pump} · {motor}).  C_n = c L.  "
        "C_p = {plant} €/hp · n_p · {margin} Q H / (75 · {pump}).  C_e = {energy} €/kWh · E.  ",
        pump=station.pump_efficiency,
        motor=station.motor_efficiency,
        plant=economics.plant_eur_hp,
        margin=1 + station.motor_margin,
        energy=economics.energy_eur_kwh,
    )
    remark = report.say(
        "  W_m and n_p are on the station's sheet.  E is taken at the head of the largest case, so it may exceed the "
        "mean of the cases.  c is the installed cost of a metre, and L the length to be sized.  p_max includes the "
        "surge of a trip, before the long section is laid.  The choice is in bold, and inadmissible pipes are shaded."
    )
    return report.grid(
        "gh_main_sizes",
        f"{'' if name else 'station'} material dn_mm pn_bar inner_mm=D flow_lps=Q velocity_ms=V lift_m=H_g losses=Σh "
        "pump_head_m=H max_pressure_m=p_max installed_eur_m=c energy_kwh=E main_eur=C_n plant_eur=C_p energy_eur=C_e "
        f"present_eur=C inadmissible {'' if name else 'chosen'}",
        rows.assign(losses=losses),
        derived=[real("losses", "Losses", "m")],
        strong=chosen,
        failed=rows["inadmissible"].notna() & ~chosen,
        note=note + pumps.present_cost_note(report) + remark,
        only="pdf" if name else "xlsx",
    )
