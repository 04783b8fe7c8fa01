"""Friction in full pipes, as the settings have it, and the columns by which a checker follows a loss."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geohydro.fields.declare import real
from geohydro.hydraulics import GRAVITY, Floats
from geohydro.hydraulics.friction import friction_factor
from geohydro.report.context import ReportContext
from geohydro.report.document import Block
from geohydro.supply.friction import epanet_gradient, is_native, velocity_head

FIELDS = (
    real("reynolds", "Reynolds number", decimals=0),
    real("factor", "Friction factor", decimals=4),
)


class _Law(NamedTuple):
    name: str
    equation: str
    plain: str


_LAWS = {
    "colebrook": _Law(
        "Colebrook-White",
        '1/sqrt(f) = -2 log_10 (k/(3.7 D) + 2.51/("Re" sqrt(f)))',
        "1/√f = −2 log₁₀[k / (3.7 D) + 2.51 / (Re √f)]",
    ),
    "swamee-jain": _Law(
        "Swamee-Jain",
        'f = 0.25 slash [log_10 (k/(3.7 D) + 5.74/"Re"^(0.9))]^2',
        "f = 0.25 / log₁₀²[k / (3.7 D) + 5.74 / Re^0.9]",
    ),
    "chen": _Law(
        "Chen",
        '1/sqrt(f) = -2 log_10 [k/(3.7065 D) - 5.0452/"Re" '
        'log_10 ((k slash D)^(1.1098)/2.8257 + 5.8506/"Re"^(0.8981))]',
        "1/√f = −2 log₁₀[k / (3.7065 D) − (5.0452 / Re) log₁₀((k/D)^1.1098 / 2.8257 + 5.8506 / Re^0.8981)]",
    ),
}


def _by_epanet(report: ReportContext) -> bool:
    return report.system == "supply" and is_native(report.settings.hydraulics)


def method(report: ReportContext, local_share: float | None = None) -> list[Block]:
    law = report.settings.hydraulics
    share = law.local_loss_fraction if local_share is None else local_share
    grown = "<n> dot " * bool(share)
    heading = report.heading("Friction in full pipes", "Δ22200 §2")
    local = report.say(" Local losses add {share} %.", share=100 * share)
    if law.friction == "hazen-williams":
        return [
            heading,
            report.paragraph(
                "Losses follow Hazen-Williams, with Q in m³/s and D in m.{local}", local=local * bool(share)
            ),
            report.formula(
                "V = (4 Q)/(pi D^2)", f"Delta h = {grown}10.667 (L Q^(1.852))/(C^(1.852) D^(4.871))", n=1 + share
            ),
        ]
    return [
        heading,
        report.paragraph(
            "Losses follow Darcy-Weisbach, with the friction factor f by {name}, the roughness k after use, ν = {nu} "
            "· 10⁻⁶ m²/s and g = {g} m/s².{local} Up to Re 2000, f = 64/Re; from there to Re 4000 it is interpolated "
            "{how}.",
            name=_LAWS[law.friction].name,
            nu=law.viscosity_m2s * 1e6,
            g=GRAVITY,
            local=local * bool(share),
            how=report.say("by EPANET's cubic") if _by_epanet(report) else report.say("along a straight line"),
        ),
        report.formula("V = (4 Q)/(pi D^2)", '"Re" = (V D)/nu', f"Delta h = {grown}f L/D V^2/(2 g)", n=1 + share),
        report.formula(_LAWS[law.friction].equation),
    ]


def note(report: ReportContext) -> str:
    """How the loss of a row is worked out."""
    law = report.settings.hydraulics
    grown = "{n} · " * bool(law.local_loss_fraction)
    if law.friction == "hazen-williams":
        steps = f"Δh = {grown}10.667 L Q^1.852 / (C^1.852 D^4.871)."
    else:
        name, _, plain = _LAWS[law.friction]
        steps = f"Re = V D / ν, ν = {{nu}} · 10⁻⁶ m²/s.  {name}: {plain}.  Δh = {grown}f (L/D) V² / (2 · {{g}})."
    values = {"n": 1 + law.local_loss_fraction, "nu": law.viscosity_m2s * 1e6, "g": GRAVITY}
    return report.equation(f"V = 4 Q / (π D²).  {steps}", **values)


def _factor(report: ReportContext, pipes: pd.DataFrame, reynolds: Floats) -> Floats:
    flow, bore, roughness = (pipes[f"gh_{name}"].to_numpy() for name in ("flow_lps", "inner_mm", "roughness_mm"))
    law, flowing = report.settings.hydraulics, np.where(flow > 0, flow, np.nan)
    if _by_epanet(report):
        return epanet_gradient(flowing, bore, roughness, law) * bore / 1000 / velocity_head(flowing, bore)
    return np.where(flow > 0, friction_factor(reynolds, roughness / bore, law.friction), np.nan)


def followed(report: ReportContext, pipes: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The pipes with the steps of their loss, and the columns that show those steps."""
    law = report.settings.hydraulics
    if law.friction == "hazen-williams":
        return pipes, "gh_hazen_williams_c=C gh_velocity_ms=V"
    reynolds = (pipes["gh_velocity_ms"] * pipes["gh_inner_mm"]).to_numpy() / 1000 / law.viscosity_m2s
    rows = pipes.assign(reynolds=reynolds, factor=_factor(report, pipes, reynolds))
    return rows, "gh_roughness_mm=k gh_velocity_ms=V reynolds=Re factor=f"
