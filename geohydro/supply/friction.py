"""The friction that EPANET computes, and the friction of the law that the settings choose."""

import numpy as np

from geohydro.hydraulics import EPANET_GRAVITY, FOOT, Floats
from geohydro.hydraulics.friction import gradient, swamee_jain, velocity
from geohydro.settings.common import Hydraulics

EPANET_VISCOSITY = 1.1e-5 * FOOT**2
"""m²/s: an input file states the viscosity as a multiple of this."""
SMOOTHEST_MM = 1e-6
"""EPANET refuses a roughness of 0."""


def is_native(law: Hydraulics) -> bool:
    """Whether EPANET has this law itself. It has Hazen-Williams, and Darcy-Weisbach with the Swamee-Jain factor."""
    return law.friction in ("hazen-williams", "swamee-jain")


def velocity_head(flow_lps: Floats, bore_mm: Floats) -> Floats:
    return velocity(flow_lps / 1000, bore_mm / 1000) ** 2 / (2 * EPANET_GRAVITY)


def epanet_gradient(flow_lps: Floats, bore_mm: Floats, roughness: Floats, law: Hydraulics) -> Floats:
    """EPANET's friction in m per m. `roughness` is in mm, or is C under Hazen-Williams."""
    flow, bore = np.abs(flow_lps) / 1000, bore_mm / 1000
    if law.friction == "hazen-williams":
        return 4.727 * (flow / FOOT**3 / roughness) ** 1.852 / (bore / FOOT) ** 4.871
    reynolds = np.maximum(velocity(flow, bore) * bore / law.viscosity_m2s, 1e-9)
    relative = roughness / bore_mm
    factor = swamee_jain(np.maximum(reynolds, 4000), relative)
    if np.any(reynolds < 4000):
        factor = np.where(reynolds < 4000, _transition(reynolds / 2000, relative, factor), factor)
        factor = np.where(reynolds < 2000, 64 / reynolds, factor)
    return factor * velocity_head(flow_lps, bore_mm) / bore


def _transition(ratio: Floats, relative: Floats, turbulent: Floats) -> Floats:
    """Dunlop's cubic in `ratio` = Re/2000, which meets 64/Re at 1 and the `turbulent` factor at 2, slopes included."""
    viscous = 5.74 / 4000**0.9
    inner = relative / 3.7 + viscous
    slope, t = 0.9 * turbulent * viscous / (inner * np.log(inner)), ratio - 1
    return 0.032 * (1 + t) * (1 - t) ** 2 + t**2 * (turbulent * (3 - 2 * t) + slope * (t - 1))


def design_gradient(flow_lps: Floats, bore_mm: Floats, roughness: Floats, law: Hydraulics) -> Floats:
    """The friction that a supply design takes, with its share of local losses, in m per m."""
    if is_native(law):
        friction = epanet_gradient(flow_lps, bore_mm, roughness, law)
    else:
        friction = gradient(flow_lps / 1000, bore_mm / 1000, roughness / 1000, law.viscosity_m2s, law.friction)
    return friction * (1 + law.local_loss_fraction)
