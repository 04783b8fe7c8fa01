"""What is built along the pipes: profiles, air valves and washouts, fittings and their blocks, pressure tests."""

import numpy as np
import pandas as pd

from geohydro.fields.declare import real
from geohydro.hydraulics import GRAVITY
from geohydro.hydraulics.friction import gradient
from geohydro.report.chapters import pressure_tests
from geohydro.report.chapters.assumptions import MODULUS
from geohydro.report.context import ReportContext, ordered
from geohydro.report.document import Block, DataTable
from geohydro.report.drawing.profiles import profiles
from geohydro.report.drawing.sections import section_pictures
from geohydro.works.profile import least_slopes


def methods(report: ReportContext) -> list[Block]:
    return [*_laying_method(report), *_ring_method(report), *pressure_tests.methods(report), *_thrust_method(report)]


def _laying_method(report: ReportContext) -> list[Block]:
    if report["gh_test_sections"].empty:
        return []
    rising, falling = least_slopes(report.settings)
    return [
        report.heading("Laying and air", "Δ22200 §9.1, §13"),
        report.paragraph(
            "New pressure pipes are laid with the least excavation that keeps a cover of {cover} m and a slope of "
            "{rising} ‰ rising with the flow, or {falling} ‰ falling. Air valves stand at high points, at marked "
            "breaks of grade and beside line valves. An air valve admits what the pipe would drain through a burst at "
            "the next low point. Washouts stand at low points, by common practice.",
            cover=report.settings.works.cover_m,
            rising=1000 * rising,
            falling=1000 * falling,
        ),
    ]


def _ring_method(report: ReportContext) -> list[Block]:
    if report.segments["gh_deflection_pct"].isna().all():
        return []
    return [
        report.heading("Ring deflection", "Δ22200 §5.2"),
        report.paragraph(
            "The ring deflection of a flexible pipe of outer diameter D_o and wall e, under the cover h and a wheel "
            "load P, is checked at its least and at its greatest cover. Spangler's formula and the limit are the "
            "program's choice, not a regulation's."
        ),
        report.formula(
            "delta/D = (0.1 (1.5 gamma h + 3 P slash (2 pi h^2)))/(8 S + 0.061 E')", "S = E/12 (e/(D_o - e))^3"
        ),
    ]


def _thrust_method(report: ReportContext) -> list[Block]:
    if report["gh_fittings"]["thrust_t"].isna().all():
        return []
    otherwise = (
        report.say("Where the class is not known, the factor multiplies the highest pressure without surge.")
        if pressure_tests.is_earlier(report)
        else report.say("Where a test puts more on the pipe, or its class is not known, P is the pressure of the test.")
    )
    return [
        report.heading("Thrust blocks", "Δ22200 §6"),
        report.paragraph(
            "Thrust is taken at a pressure P of {factor} times the class. {otherwise} The formulas are those of a "
            "tee, an end or a valve; of a bend of angle φ; and of a reducer. Each fitting takes the smallest standard "
            "block that holds it against sliding, bearing and overturning. Welded pipes need none.",
            factor=report.settings.works.test_factor,
            otherwise=otherwise,
        ),
        report.formula("F = P (pi D^2)/4", "F = 2 P (pi D^2)/4 sin phi/2", "F = P (pi (D_1^2 - D_2^2))/4"),
    ]


def results(report: ReportContext) -> list[Block]:
    fittings = ordered(report["gh_fittings"].sort_values("chainage_m", kind="stable"), "segment", report.pipes)
    blocks = [
        *report.section(
            report.heading("Air valves and washouts", "Δ22200 §13"),
            _air(report, fittings),
        ),
        *report.section(
            report.heading("Thrusts and blocks", "Δ22200 §6"),
            [*_thrusts(report, fittings), *_blocks(report)],
        ),
        *report.section(report.heading("Ring deflection", "Δ22200 §5.2"), _rings(report)),
        *pressure_tests.results(report),
    ]
    return report.section(report.chapter("Fittings, blocks and tests"), blocks)


def _air(report: ReportContext, fittings: pd.DataFrame) -> list[DataTable]:
    rows, works = fittings[fittings["kind"].isin(["air_valve", "washout"])], report.settings.works
    pipes, air = report.segments.set_index("id").reindex(rows["segment"]), rows["air_lps"].to_numpy(float)
    bore, roughness = pipes["gh_inner_mm"].to_numpy(), np.nan_to_num(pipes["gh_roughness_mm"].to_numpy())
    slope = gradient(np.nan_to_num(air) / 1000, bore / 1000, roughness / 1000, report.settings.hydraulics.viscosity_m2s)
    return report.grid(
        "gh_fittings",
        "segment chainage_m node kind reason axis_m gh_inner_mm=D slope=J air_lps=Q_a dn_mm=DN orifice_mm=d",
        rows.assign(gh_inner_mm=bore, slope=np.where(np.isnan(air), np.nan, 1000 * slope)),
        title=report.say("Air valves and washouts"),
        derived=[report.field("gh_segments", "gh_inner_mm"), real("slope", "Fall", "‰", decimals=1)],
        note=report.say(
            "Air valve: DN ≥ √(4 Q_a / (π · {speed} m/s)), d = D / {orifice}.  Q_a is the flow of the full pipe at "
            "the friction slope J, by Darcy-Weisbach.  J is the mean fall to the next low point; at a node, it is the "
            "fall at which this pipe would carry the flow of the pipe that drains most.  Washout: DN ≥ D / {washout}.",
            speed=works.air_speed_ms,
            orifice=works.orifice_ratio,
            washout=works.washout_ratio,
        ),
    )


def _thrusts(report: ReportContext, fittings: pd.DataFrame) -> list[DataTable]:
    holds = report["gh_block_types"].set_index("block")[["resistance_t", "bearing_t", "overturning_t"]].min(axis=1)
    return report.grid(
        "gh_fittings",
        "segment chainage_m node kind dn_mm dn2_mm inner_mm=D_1 inner2_mm=D_2 angle_deg=φ test_pressure_m=P "
        "thrust_t=F block holds concrete_m3 steel_kg",
        fittings.assign(holds=fittings["block"].map(holds).astype(float)),
        title=report.say("Thrusts and blocks"),
        derived=[real("holds", "It holds", "t")],
        sums="concrete_m3 steel_kg",
        failed=fittings["concrete_m3"].isna(),
        note=report.say(
            "With P in t/m² and D in m.  Bend: F = 2 P (π D_1²/4) sin(φ/2).  Reducer: F = P π (D_1² − D_2²)/4.  "
            "Others: F = P π D_1²/4, D_1 being the bore of the branch at a tee or a device."
        ),
    )


def _blocks(report: ReportContext) -> list[DataTable]:
    rows, soil = report["gh_block_types"], report.settings.works
    note = report.equation(
        "A = L a + (L + c) b / 2.  W = A ({concrete} H + {soil} · {cover}).  R_b = {base} W.  R_s = 2 · {side} H (a "
        "+ s).  R_p = {share} · {passive} · {soil} L ({cover} H + H²/2).  R = (R_b + R_s + R_p) / {sliding}.  B = "
        "{bearing} L H.  O = [W a/2 + R_s H/2 + {passive} · {soil} L ({cover} H²/2 + H³/6)] / ({overturning} H/2).",
        concrete=soil.concrete_t_m3,
        soil=soil.soil_t_m3,
        cover=soil.block_cover_m,
        base=soil.base_friction,
        side=soil.side_friction_t_m2,
        share=soil.passive_share,
        passive=soil.passive_factor,
        sliding=soil.sliding_safety,
        bearing=soil.bearing_t_m2,
        overturning=soil.overturning_safety,
    )
    note += report.say(
        "  A block holds min(R; B; O).  Its concrete is A H.  Type A: s = 0.25 m.  Types B and D: b = s = 0, M = R "
        "(DN + 0.60)/4 with the DN of the standard block, A_s = 63 M / (a − 5) with a in cm."
    )
    lookup_table = report.lookup_table("blocks").set_index("block")
    return report.grid(
        "gh_block_types",
        "block count width_m=L height_m=H a_m=a b_m=b contact_m=c plan_m2=A base_t=R_b side_t=R_s passive_t=R_p "
        "resistance_t=R bearing_t=B overturning_t=O dn_mm=DN moment_tm=M steel_cm2=A_s concrete_m3",
        rows.assign(dn_mm=rows["block"].map(lookup_table["dn_mm"]))[rows["count"] > 0],
        derived=[report.field("blocks", "dn_mm")],
        note=note,
    )


def _rings(report: ReportContext) -> list[DataTable]:
    """The worst pipe of each size."""
    works, pipes = report.settings.works, report.pipes.dropna(subset="gh_deflection_pct")
    rows = (
        pipes.sort_values("gh_deflection_pct")
        .drop_duplicates("size", keep="last")
        .sort_values(["gh_material", "gh_dn_mm"])
    )
    return report.grid(
        "gh_segments",
        "size id outer=D_o gh_wall_mm=e modulus=E gh_deflection_cover_m=h gh_deflection_pct=δ/D",
        rows.assign(
            outer=np.fmax(rows["gh_inner_mm"] + 2 * rows["gh_wall_mm"], rows["gh_dn_mm"]),
            modulus=report.catalogue.material(rows["gh_material"], "modulus_gpa"),
        ),
        title=report.say("Greatest ring deflection"),
        derived=[real("outer", "Outer diameter", "mm", decimals=1), MODULUS],
        failed=rows["gh_deflection_pct"] > works.max_deflection_pct,
        note=report.equation(
            "δ/D = 0.1 (1.5 γ h + 3 P / (2 π max(h; 0.6)²)) / (8 S + 0.061 E') ≤ {limit} %.  S = (E/12) (e / (D_o − "
            "e))³.  γ = {soil:.2f} kN/m³, P = {wheel} kN, E' = {reaction} kPa.",
            limit=works.max_deflection_pct,
            soil=works.soil_t_m3 * GRAVITY,
            wheel=works.wheel_load_kn,
            reaction=1000 * works.soil_modulus_mpa,
        ),
    )


def long_sections(report: ReportContext) -> list[Block]:
    lines = list(profiles(report))
    if not lines:
        return []
    return [
        report.chapter("Long sections"),
        *section_pictures(report, lines),
        *report.grid(
            "gh_profile", "segment chainage_m ground_m axis_m invert_m head_m max_head_m class_head_m", only="xlsx"
        ),
    ]
