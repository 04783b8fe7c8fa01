"""Sewers: flows by case, and the branches with their levels and hydraulics."""

from typing import Any

import numpy as np
import pandas as pd

from geohydro.fields.declare import real, text
from geohydro.hydraulics.sections import Section
from geohydro.locale import Text
from geohydro.report.chapters import sewer_structures, stations
from geohydro.report.context import ReportContext, ordered
from geohydro.report.document import Block, DataTable
from geohydro.report.sizes import is_shaped

_CLAUSE = Text("P.D. 696/1974")


def _gravity(report: ReportContext) -> pd.DataFrame:
    return report.pipes[report.pipes["gh_kind"] == "gravity"]


def methods(report: ReportContext) -> list[Block]:
    gravity = _gravity_method(report) if len(_gravity(report)) else []
    return [*_flow_method(report), *gravity, *sewer_structures.methods(report), *stations.methods(report)]


def _flow_method(report: ReportContext) -> list[Block]:
    sewer = report.settings.sewer
    terms = (
        ("<share> Q_p", sewer.infiltration_share),
        ("<ha> A", sewer.infiltration_lps_ha),
        ("<km> L", sewer.infiltration_lps_km),
    )
    return [
        report.heading("sewage|Flows"),
        report.paragraph(
            "In each case, the population P is that of all that drains to a place by gravity: the residents and the "
            "visitors present, grown by {growth} % a year. Each uses {use} L a day. The peak factor λ is taken on the "
            "accumulated flow in L/s. Infiltration Q_i, fixed inflows Q_f and pumped inflows Q_a add as they are. The "
            "largest case sizes the works, and the smallest checks them.",
            growth=100 * sewer.growth_rate,
            use=sewer.resident_lpd,
        ),
        report.formula(
            "Q_m = <back> dot (<use> P)/86400",
            "Q_d = <day> Q_m",
            f"lambda = min(<most> \\; 1.5 + 2.5/sqrt({'Q_m' if sewer.peak_basis == 'mean' else 'Q_d'}))",
            back=sewer.return_fraction,
            use=sewer.resident_lpd,
            day=sewer.peak_day_factor,
            most=sewer.max_peak_hour_factor,
        ),
        report.formula(
            "Q_p = lambda Q_d",
            "Q_i = " + (" + ".join(term for term, factor in terms if factor) or "0"),
            "Q = Q_p + Q_i + Q_f + Q_a",
            share=sewer.infiltration_share,
            ha=sewer.infiltration_lps_ha,
            km=sewer.infiltration_lps_km,
        ),
    ]


def _gravity_method(report: ReportContext) -> list[Block]:
    sewer = report.settings.sewer
    if sewer.friction == "manning":
        full, ratio = (
            ["V_0 = 1/n (D/4)^(2 slash 3) sqrt(S)"],
            ["V/V_0 = (R/R_0)^(2 slash 3)" + " n/n_theta" * sewer.varying_n],
        )
        ratio += ["n_theta/n = 1 + 2.31 (theta/(2 pi))^(1.2) (1 - theta/(2 pi))^2"] * sewer.varying_n
    else:
        full = ["V_0 = -2 sqrt(2 g D S) log_10 (k/(3.7 D) + (2.51 nu)/(D sqrt(2 g D S)))"]
        ratio = ["V/V_0 = (R/R_0)^(0.625)"]
    blocks: list[Block] = [
        report.heading("Flow in a part-full pipe"),
        report.paragraph(
            "The flow is uniform, by {law}. The full pipe of bore D and slope S has the velocity V_0 and the capacity "
            "Q_0. At a depth y the water subtends the angle θ, which is found from Q/Q_0.",
            law="Manning" if sewer.friction == "manning" else "Prandtl-Colebrook",
        ),
        report.formula(*full, "Q_0 = V_0 (pi D^2)/4", "y/D = (1 - cos(theta slash 2))/2"),
        report.formula("R/R_0 = 1 - (sin theta)/theta", "Q/Q_0 = V/V_0 (theta - sin theta)/(2 pi)", *ratio),
        *_other_sections(report),
        report.heading("Sizes and inverts", report.say(_CLAUSE)),
        report.paragraph(
            "Sizes and inverts that are not given are chosen at least cost by dynamic programming over the whole "
            "network. They keep the allowed fill, a velocity of {clean} m/s at a tenth of the full capacity, at most "
            "{fast} m/s, a slope of at least {slope} ‰, a cover of {cover} m along the pipe and a depth of at most "
            "{depth} m; no pipe is smaller than one above it, and no crown rises at a manhole. Given ones are checked "
            "against the same. The default limits of fill and velocity have not been confirmed against the decree.",
            clean=sewer.cleansing_velocity_ms,
            fast=sewer.max_velocity_ms,
            slope=1000 * sewer.min_slope,
            cover=sewer.min_cover_m,
            depth=sewer.max_depth_m,
        ),
    ]
    return [*blocks, *_existing(report), _rings(report)]


def _other_sections(report: ReportContext) -> list[Block]:
    if not is_shaped(_gravity(report)).any():
        return []
    return [
        report.paragraph(
            "In a section that is not circular, D is the inner height. The area A and the hydraulic radius R at each "
            "depth are taken from its outline, and the formula for V_0 takes 4 R_0 in place of D."
        ),
        report.formula("Q_0 = V_0 A_0", "Q/Q_0 = V/V_0 dot A/A_0"),
    ]


def _existing(report: ReportContext) -> list[Block]:
    pipes = _gravity(report)
    if not pipes["gh_existing"].eq(True).any():
        return []
    return [
        report.paragraph(
            "Existing sewers keep their sizes and inverts. Of their {old} reaches, {known} are verified; one that "
            "lacks a size or an invert carries its flow but is not checked.",
            old=int(pipes["gh_existing"].eq(True).sum()),
            known=int((pipes["gh_existing"].eq(True) & pipes["gh_fill"].notna()).sum()),
        )
    ]


def _rings(report: ReportContext) -> Block:
    pipes = _gravity(report)
    if pipes["gh_deflection_pct"].isna().all():
        return report.paragraph("No gravity sewer was checked for ring deflection.")
    return report.paragraph(
        "Of the {all} reaches, the {checked} that are flexible and whose wall is known are checked for ring "
        "deflection under soil and traffic, by Spangler's formula, at their least and at their greatest cover.",
        all=len(pipes),
        checked=int(pipes["gh_deflection_pct"].notna().sum()),
    )


def results(report: ReportContext) -> list[Block]:
    return [
        report.chapter("Flows"),
        *report.grid(
            "gh_load_cases",
            "load_case years=n growth_factor=f residents=P_0 visitors=P_v visitor_share=s population=P outflow_lps",
            note=report.equation("f = {base}^n.  P = f (P_0 + s P_v).", base=1 + report.settings.sewer.growth_rate),
        ),
        *_flows(report),
        *report.section(
            report.chapter("Gravity sewers"),
            [
                *report.section(report.heading("Levels"), _levels(report)),
                *report.section(report.heading("Hydraulics"), _hydraulics(report)),
                *sewer_structures.results(report),
                *report.section(report.heading("Manholes"), _manholes(report)),
            ],
        ),
        *stations.results(report),
    ]


def _flows(report: ReportContext) -> list[DataTable]:
    sewer, rows = report.settings.sewer, report["gh_flows"]
    terms = (
        ("{share} Q_p", sewer.infiltration_share),
        ("{ha} A", sewer.infiltration_lps_ha),
        ("{km} L", sewer.infiltration_lps_km),
    )
    note = report.equation(
        "Q_m = {back} · {use} P / 86400.  Q_d = {day} Q_m.  λ = min({most}; 1.5 + 2.5 / √{basis}).  Q_p = λ Q_d.  "
        f"Q_i = {' + '.join(term for term, factor in terms if factor) or '0'}.  Q = Q_p + Q_i + Q_f + Q_a.",
        back=sewer.return_fraction,
        use=sewer.resident_lpd,
        day=sewer.peak_day_factor,
        most=sewer.max_peak_hour_factor,
        basis="Q_m" if sewer.peak_basis == "mean" else "Q_d",
        share=sewer.infiltration_share,
        ha=sewer.infiltration_lps_ha,
        km=sewer.infiltration_lps_km,
    )
    if rows["factor_population"].notna().any():
        note += report.say("  Below a split, λ is taken for the flow of the population P_λ.")
    steps = (
        f"{'area_ha=A' * bool(sewer.infiltration_lps_ha)} {'sewer_km=L' * bool(sewer.infiltration_lps_km)} "
        "population=P mean_lps=Q_m max_day_lps=Q_d factor_population=P_λ peak_factor=λ peak_lps=Q_p "
        "infiltration_lps=Q_i fixed_lps=Q_f pumped_lps=Q_a design_lps=Q"
    )
    in_sewers = ordered(rows[rows["place"] == "segment"], "feature", report.pipes, "load_case")
    return [
        *report.grid(
            "gh_flows",
            f"load_case place feature {steps}",
            rows[rows["place"] != "segment"],
            title=report.say("Flows at stations and outfalls"),
            group="load_case",
            note=note,
        ),
        *report.grid(
            "gh_flows",
            f"load_case feature {steps} fill=y/D velocity_ms=V",
            in_sewers,
            title=report.say("Flows in the sewers"),
            derived=[text("feature", "Sewer")],
            group="load_case",
            note=note,
        ),
    ]


def _levels(report: ReportContext) -> list[DataTable]:
    pipes, ground = _gravity(report), report.nodes["gh_ground_m"]
    return report.grid(
        "gh_segments",
        "line id from_node to_node size gh_length_m=L ground_up=z_g1 ground_down=z_g2 gh_invert_up_m=z_1 "
        "gh_invert_down_m=z_2 gh_slope=S gh_min_cover_m gh_mean_depth_m gh_max_depth_m",
        pipes.assign(ground_up=pipes["from_node"].map(ground), ground_down=pipes["to_node"].map(ground)),
        title=report.say("Branches: levels"),
        derived=[
            real("ground_up", "Ground, up", "m"),
            real("ground_down", "Ground, down", "m"),
        ],
        group="line",
        failed=pipes["gh_status"].eq("error"),
        note=report.say(
            "S = (z_1 − z_2) / L.  Cover and depths are taken along the whole pipe.  A shaded pipe has an error among "
            "the findings."
        ),
    )


def _hydraulics(report: ReportContext) -> list[DataTable]:
    pipes, sewer = _gravity(report), report.settings.sewer
    if sewer.friction == "manning":
        roughness, note = "gh_manning_n=n", "V_0 = (D/4)^(2/3) √S / n."
    else:
        roughness = "gh_roughness_mm=k"
        note = "V_0 = −2 √(2gDS) log₁₀[k / (3.7 D) + 2.51 ν / (D √(2gDS))], ν = {nu} · 10⁻⁶ m²/s."
    size, note = "gh_dn_mm gh_inner_mm=D", note + "  Q_0 = V_0 π D²/4."
    diameter = pipes["gh_inner_mm"]
    if is_shaped(pipes).any():
        size, note = (
            "size gh_full_area_m2=A_0 diameter=D_h",
            note.replace("π D²/4", "A_0").replace("DS", "D S").replace("D", "D_h"),
        )
        diameter = diameter * [_diameter(row) for row in pipes.itertuples()]
    return report.grid(
        "gh_segments",
        f"line id {size} {roughness} gh_slope=S gh_full_velocity_ms=V_0 gh_full_flow_lps=Q_0 "
        "gh_flow_lps=Q ratio=Q/Q_0 gh_fill=y/D gh_max_fill gh_velocity_ms=V gh_cleansing_ms=V_10",
        pipes.assign(
            diameter=diameter,
            ratio=pipes["gh_flow_lps"] / pipes["gh_full_flow_lps"].where(pipes["gh_full_flow_lps"] > 0),
        ),
        title=report.say("Branches: hydraulics"),
        derived=[
            real("ratio", "Share of capacity", decimals=3),
            real("diameter", "Hydraulic diameter", "mm", decimals=1),
        ],
        group="line",
        failed=pipes["gh_status"].eq("error"),
        note=report.equation(note, nu=1e6 * sewer.viscosity_m2s)
        + report.say("  y/D and V/V_0 follow from Q/Q_0 by the part-full relations; Q is that of the largest case."),
    )


def _diameter(pipe: Any) -> float:
    """The hydraulic diameter of a sewer over its inner height."""
    if not pipe.gh_height_mm > 0:
        return np.nan
    return Section(pipe.gh_shape, pipe.gh_width_mm / pipe.gh_height_mm, np.nan_to_num(pipe.gh_side_slope)).diameter


def _manholes(report: ReportContext) -> list[DataTable]:
    nodes = report.nodes_in_order[report.nodes_in_order["gh_manhole"].notna()]
    return report.grid(
        "gh_junctions",
        "id gh_manhole gh_ground_m=z_g gh_invert_m=z gh_depth_m=h gh_drop_m",
        nodes,
        title=report.say("Manholes"),
        note="h = z_g − z.",
    )
