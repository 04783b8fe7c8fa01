"""Sewage pump stations: a sheet for each, with its system curve."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro import fields
from geohydro.cost.economics import yearly_energy_kwh
from geohydro.fields.declare import real
from geohydro.report.chapters import friction, main_sizes
from geohydro.report.chapters.surge import WAVE_SPEED
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, Column, DataTable
from geohydro.report.drawing.charts import Series, chart
from geohydro.report.typography import unit_in
from geohydro.sewer.stations import M3_A_YEAR_PER_LPS

_PER_STATION = ("gh_duty_points", "gh_main_sizes", "gh_main_losses")
_BILLED = (
    real("ground_m", "Ground level", "m"),
    real("well_m3", "Volume of the well in the bill", "m³"),
    real("plant_eur", "Cost of the plant", "€", decimals=0),
)


def methods(report: ReportContext) -> list[Block]:
    rows, station = report["gh_stations"], report.settings.station
    if rows.empty:
        return []
    has_main, by_fittings = (rows["length_m"] > 0).any(), station.local_losses == "fittings"
    blocks: list[Block] = [
        *(friction.method(report, 0.0 if by_fittings else None) if has_main else []),
        report.heading("Pump stations"),
        report.paragraph(
            "The pump head H is the lift H_g to the delivery level, or to a high point that governs, plus friction "
            "h_f, local losses h_l {local} and the losses h_s in the station. A pump delivers where its curve meets "
            "the system's; without a curve, the flow given, or else its inflow. With Q in L/s, the shaft power N in "
            "kW, the active volume W of the well for n pumps in turn and i starts an hour, and the least depth d over "
            "its floor are:",
            local=report.say("(fitting by fitting)") if by_fittings else report.say("(as a share)"),
        ),
        report.formula(
            "H = H_g + h_f + h_l + h_s",
            "h_s = max(<zeta> dot V^2/(2 g) \\; <least>)",
            zeta=station.zeta,
            least=station.min_loss_m,
        ),
        report.formula("N = (Q H)/(102 eta)", "W = (3.6 Q)/(4 n i)", "d = 0.04 sqrt(Q) + 0.2"),
    ]
    blocks += main_sizes.method(report)
    if has_main:
        blocks += [
            report.heading("Pump trip"),
            report.paragraph(
                "On a trip the head swings by ΔH each way. A negative minimum, or a maximum past the class, calls for "
                "protection. An air vessel's volume is only a first guess, since its formula ignores the length of "
                "the main: a transient run must confirm it."
            ),
            report.formula(WAVE_SPEED, *_trip_equations(report), stop=station.stop_s),
        ]
    return blocks


def _trip_equations(report: ReportContext) -> list[str]:
    fast, slow = "Delta H = (a V)/g", "Delta H = (2 L V)/(g dot <stop>)"
    if not report.settings.station.stop_s:
        return [fast]
    return [slow] if report.settings.surge.method == "michaud" else [f"{slow} quad (<stop> > 2 L slash a)", fast]


def _at_design_head(report: ReportContext, row: pd.Series) -> bool:
    """Whether a station's yearly energy is that of its design head. An earlier version took the mean of the cases."""
    efficiency = report.settings.station.pump_efficiency * report.settings.station.motor_efficiency
    return bool(np.isclose(row["energy_kwh"], yearly_energy_kwh(row["yearly_m3"], row["pump_head_m"], efficiency)))


def _stations(report: ReportContext) -> pd.DataFrame:
    """`gh_stations`, with the retention at the mean flow worked out where an earlier version did not store it."""
    rows = report["gh_stations"]
    least = rows["station"].map(report["gh_duty_points"].groupby("station")["yearly_m3"].min()) / M3_A_YEAR_PER_LPS
    retention = 1000 * rows["well_area_m2"] * rows["active_depth_m"] / least.where(least > 0)
    return rows.fillna({"mean_inflow_lps": least, "mean_retention_s": retention})


def _billed(report: ReportContext, row: pd.Series) -> pd.Series:
    """The figures of a new station that the bill prices."""
    node = report.nodes.loc[row["station"]]
    if not node["gh_plant_eur"] > 0:
        return pd.Series(np.nan, [field.name for field in _BILLED])
    well = row["well_area_m2"] * (max(node["gh_ground_m"], row["start_level_m"]) - row["floor_m"])
    return pd.Series({"ground_m": node["gh_ground_m"], "well_m3": well, "plant_eur": node["gh_plant_eur"]})


def _workings(report: ReportContext, row: pd.Series) -> dict[str, str]:
    """For the fields of a station that have them, the symbol and how it is worked out."""
    settings, station = report.settings, report.settings.station
    slow = station.stop_s and (station.stop_s > row["return_s"] or settings.surge.method == "michaud")
    by_share = station.local_losses == "share"
    bores = report.pipes.loc[report.pipes["gh_station"] == row["station"], "gh_inner_mm"]
    by_size = report.say(", summed size by size") * (bores.nunique() > 1)
    fitting = (report["gh_main_losses"]["station"] == row["station"]).any()
    local = ["{share} h_f"] * by_share + ["Σ ζ V² / (2 g)"] * bool(fitting)
    workings = {
        "min_inflow_lps": "Q_min",
        "mean_inflow_lps": "min Q_y",
        "mean_retention_s": "1000 A t / min Q_y",
        "pumps": "n_p",
        "plant_eur": "{price} €/hp · n_p N_m · 102/75",
        "well_m3": "A (z_g − z_s + d)",
        "ground_m": "z_g",
        "yearly_m3": "W_m = ΣW_y / {cases}",
        "energy_kwh": "E = W_m H / (367 · {pump} · {motor})" if _at_design_head(report, row) else "ΣE / {cases}",
        "flow_lps": "Q",
        "first_bore_mm": "√(4 Q / (π · {first} m/s))",
        "length_m": "L",
        "inner_mm": "D",
        "wall_mm": "e",
        "roughness_mm": "k",
        "velocity_ms": "V = 4 Q / (π D²)",
        "suction_m": "z_s",
        "delivery_m": "z_d",
        "high_point_m": "z_h",
        "lift_m": "H_g = z_d − z_s" if np.isnan(row["high_point_m"]) else "H_g = z_h − z_s",
        "high_point_at_m": "L_h",
        "reynolds": "Re = V D / ν",
        "friction_factor": "f",
        "friction_m": f"h_f = f ({'L' if np.isnan(row['high_point_m']) else 'L_h'} / D) V² / (2 g)" + by_size,
        "local_m": f"h_l = {' + '.join(local) or 0}",
        "station_loss_m": "h_s = max({zeta} V² / (2 g); {least})",
        "pump_head_m": "H = H_g + h_f + h_l + h_s",
        "well_volume_m3": "W = 3.6 Q / (4 · {turns} · {starts})",
        "well_area_m2": "A",
        "active_depth_m": "t = max(W / A; {shallow})",
        "stop_depth_m": "d = 0.04 √Q + 0.2",
        "start_level_m": "z_s + t",
        "floor_m": "z_s − d",
        "retention_s": "1000 A t / Q_min",
        "shaft_kw": "N = Q H / (102 · {pump})",
        "input_kw": "N / {motor}",
        "motor_kw": "N_m ≥ {margin} N",
        "wave_speed_ms": "a",
        "return_s": "2 L / a",
        "surge_m": "ΔH = 2 L V / (g · {stop} s)" if slow else "ΔH = a V / g",
        "surge_max_m": "H + ΔH",
        "surge_min_m": "H − ΔH",
        "vessel_l": "W_v = 20 Q P_max / ((60/{starts}) (P_max − P_min))",
        "vessel_min_m": "P_min = H + 5",
        "vessel_max_m": "P_max = P_min / 0.75",
        "vessel_diameter_m": "D_v",
        "vessel_length_m": "4 W_v / (1000 π D_v²)",
        "vessel_wall_mm": "max(9.81 P_max D_v / (2 · {stress} · {weld}); 1000 D_v / 130) + 1",
    }
    guess = (
        20
        * row["flow_lps"]
        * row["vessel_max_m"]
        * station.starts_per_hour
        / 60
        / (row["vessel_max_m"] - row["vessel_min_m"])
    )
    if not np.isclose(guess, row["vessel_l"]):
        workings["vessel_l"] = "W_v"
    values = {
        "price": settings.economics.plant_eur_hp,
        "cases": len(settings.sewer.cases),
        "first": station.first_velocity_ms,
        "share": settings.hydraulics.local_loss_fraction,
        "zeta": station.zeta,
        "least": station.min_loss_m,
        "turns": station.pumps_in_turn,
        "starts": station.starts_per_hour,
        "shallow": station.min_active_depth_m,
        "pump": station.pump_efficiency,
        "motor": station.motor_efficiency,
        "margin": 1 + station.motor_margin,
        "stop": station.stop_s,
        "stress": station.vessel_stress_mpa,
        "weld": station.vessel_weld_factor,
    }
    return {name: report.equation(working, **values) for name, working in workings.items()}


def _sheet(report: ReportContext, row: pd.Series) -> DataTable:
    """The fields of one station, down the page."""
    duty = report["gh_duty_points"].set_index(["station", "load_case"]).loc[row["station"], row["load_case"]]
    declared, steps = list(fields.table("gh_stations", "sewer").fields), ["reynolds", "friction_factor"]
    place = declared.index(report.field("gh_stations", "friction_m"))
    declared[place:place] = [report.field("gh_duty_points", name) for name in steps]
    declared = [
        replace(field, decimals=3) if field.name == "active_depth_m" else field for field in (*declared, *_BILLED)
    ]
    workings, row = _workings(report, row), pd.concat([row, duty[steps], _billed(report, row)])
    lines = [
        (
            field.label.say(report.language),
            workings.get(field.name, ""),
            row[field.name],
            field.decimals,
            unit_in(field.unit, report.language),
        )
        for field in declared
        if field.name != "station" and pd.notna(row[field.name])
    ]
    columns = (
        Column("label", report.say("Figure")),
        Column("working", report.say("Working"), symbols=True),
        Column("value", report.say("Value"), decimals="decimals"),
        Column("unit", report.say("Unit")),
    )
    rows = pd.DataFrame(lines, columns=["label", "working", "value", "decimals", "unit"])
    return DataTable(report.say("Sheet of station {id}", id=row["station"]), columns, rows, only="pdf")


def _mean_inflow_note(report: ReportContext) -> str:
    sewer = report.settings.sewer
    seepage = report.say(" + the infiltration by area and length")
    return report.say(
        "  Q_y = {grown} Q_m + Q_f{seepage}, from the flows at the station, plus the Q_y of any station that feeds "
        "it.  W_y and E are those of a whole year of that case.",
        grown=1 + sewer.infiltration_share,
        seepage=seepage * bool(sewer.infiltration_lps_ha or sewer.infiltration_lps_km),
    )


def _tables(report: ReportContext, name: str | None) -> list[DataTable]:
    """Of one station for the book, or of all for the workbook."""
    station, only, first = report.settings.station, "pdf" if name else "xlsx", "" if name else "station"
    duty, sizes, losses = (
        report[each] if name is None else report[each][report[each]["station"] == name] for each in _PER_STATION
    )
    return [
        *report.grid(
            "gh_duty_points",
            f"{first} load_case inflow_lps flow_lps=Q velocity_ms=V reynolds=Re friction_factor=f lift_m=H_g "
            "friction_m=h_f local_m=h_l station_loss_m=h_s pump_head_m=H shaft_kw=N mean=Q_y yearly_m3=W_y "
            "energy_kwh=E",
            duty.assign(mean=duty["yearly_m3"] / M3_A_YEAR_PER_LPS),
            derived=[real("mean", "Mean inflow", "L/s", decimals=3)],
            note=report.equation(
                "H = H_g + h_f + h_l + h_s.  N = Q H / (102 · {pump}).  W_y = {year:,} Q_y.  "
                "E = W_y H / (367 · {pump} · {motor}).",
                pump=station.pump_efficiency,
                motor=station.motor_efficiency,
                year=M3_A_YEAR_PER_LPS,
            )
            + _mean_inflow_note(report),
            only=only,
        ),
        *main_sizes.candidates(report, sizes, name),
        *report.grid(
            "gh_main_losses",
            f"{first} item distance_m angle_deg zeta velocity_ms=V loss_m",
            losses,
            sums="loss_m" * bool(name),
            note="ζ V² / (2 g).",
            only=only,
        ),
    ]


def _system_curve(report: ReportContext, name: str) -> list[Block]:
    curve, duty = (report[each][report[each]["station"] == name] for each in ("gh_system_curves", "gh_duty_points"))
    series = [
        Series(report.field("gh_system_curves", column).label.say(report.language), curve["flow_lps"], curve[column])
        for column in ("system_head_m", "pump_head_m")
    ]
    series.append(Series(report.say("Duty points"), duty["flow_lps"], duty["pump_head_m"], "chosen"))
    axes = report.say("Flow (L/s)"), report.say("Head (m)")
    return [*chart(report.say("System curve of {id}", id=name), axes, series, report.language)]


def results(report: ReportContext) -> list[Block]:
    rows, blocks = _stations(report), list[Block]()
    for number, row in rows.reset_index(drop=True).iterrows():
        name = row["station"]
        heading = replace(report.heading("Station {id}", id=name), new_page=bool(number))
        blocks += [
            heading,
            _sheet(report, row),
            *_system_curve(report, name),
            *_tables(report, name),
            *_main(report, name),
        ]
    if not blocks:
        return []
    return [
        report.chapter("Pump stations"),
        *blocks,
        *report.grid("gh_stations", " ".join(fields.table("gh_stations", "sewer").names), rows, only="xlsx"),
        *_tables(report, None),
        *_main(report, None),
        *report.grid("gh_system_curves", "station flow_lps system_head_m pump_head_m", only="xlsx"),
    ]


def _main(report: ReportContext, name: str | None) -> list[DataTable]:
    pipes = report.pipes[report.pipes["gh_kind"] == "rising_main"]
    pipes = pipes if name is None else pipes[pipes["gh_station"] == name]
    return report.grid(
        "gh_segments",
        f"{'' if name else 'gh_station'} id from_node to_node size gh_length_m=L gh_inner_mm=D gh_flow_lps=Q "
        "gh_velocity_ms=V gh_headloss_m=Δh gh_head_up_m=H_1 gh_head_down_m=H_2 gh_max_pressure_m=p_max",
        pipes,
        title=report.say("Rising main"),
        failed=pipes["gh_status"].eq("error"),
        note=report.say(
            "Δh: friction and local losses.  H_2 = H_1 − Δh.  p_max: with the surge of a trip, at the worst point of "
            "the long section."
        ),
        only="pdf" if name else "xlsx",
    )
