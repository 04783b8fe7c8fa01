"""Uniform flow in a pipe or channel that runs part full."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geohydro.hydraulics import GRAVITY, Floats
from geohydro.hydraulics.friction import colebrook
from geohydro.hydraulics.sections import Section

_ANGLES = np.linspace(1e-3, 2 * np.pi, 4001)
_CIRCLE = Section()


def area(bore: ArrayLike) -> Floats:
    """The area of a full circle, `π D² / 4`."""
    return np.pi * np.square(bore) / 4


@dataclass(frozen=True)
class PartFullLaw:
    """A friction law in one shape of section.

    In its methods, `bore` is the inner height of the section, and `roughness` is Manning's n of the full pipe, or
    Prandtl-Colebrook's k in m. In the formulas, D is the hydraulic diameter, which is the bore of a circle.

    With θ the angle that the water subtends in a circle, the fill is `(1 - cos(θ/2))/2`, `A/A0 = (θ - sin θ)/2π` and
    `R/R0 = 1 - sin θ / θ`. Manning gives `V/V0 = (R/R0)^(2/3) n0/n`, where a varying n follows Camp's curve,
    `n/n0 = 1 + 2.31 (θ/2π)^1.2 (1 - θ/2π)²`. Prandtl-Colebrook gives `V/V0 = (R/R0)^0.625`. Another section takes
    A and R from its outline, and the n/n0 of a circle with the same fill.
    """

    friction: Literal["manning", "colebrook"] = "manning"
    varying_n: bool = False
    viscosity: float = 1.31e-6
    section: Section = _CIRCLE

    @cached_property
    def _ratios(self) -> tuple[Floats, Floats, Floats]:
        """Fill, V/V0 and Q/Q0, from empty to full."""
        fill: Floats
        wet: Floats
        if self.section == _CIRCLE:
            turn, radius = _ANGLES / (2 * np.pi), 1 - np.sin(_ANGLES) / _ANGLES
            fill, wet = (1 - np.cos(_ANGLES / 2)) / 2, radius * turn
        else:
            fill, wet, perimeter, _ = (values[1:] for values in self.section.wetted)
            turn, wet = np.arccos(1 - 2 * fill) / np.pi, wet / wet[-1]
            radius = wet * perimeter[-1] / perimeter
        speed = radius ** (2 / 3 if self.friction == "manning" else 0.625)
        if self.friction == "manning" and self.varying_n:
            speed = speed / (1 + 2.31 * turn**1.2 * (1 - turn) ** 2)
        return np.r_[0, fill], np.r_[0, speed], np.r_[0, speed * wet]

    def area(self, bore: ArrayLike) -> Floats:
        """The area of the full section, in m²."""
        return self.section.area * np.square(bore)

    def critical_fill(self, flow: Floats, bore: float) -> Floats:
        """The fill at which a flow in m³/s is critical, `Q² T = g A³`, and at most 1."""
        fill, wet, _, surface = (values[1:-1] for values in self.section.wetted)
        return np.interp(flow / np.sqrt(GRAVITY * bore**5), np.r_[0, np.sqrt(wet**3 / surface)], np.r_[0, fill])

    def flow_ratio(self, fill: ArrayLike) -> Floats:
        """Q/Q0 at a fill, and never above 1. For example, a half-full pipe gives 0.5, or 0.40 with a varying n."""
        fills, _, flows = self._ratios
        return np.minimum(np.interp(np.asarray(fill, float), fills, flows), 1)

    def at_ratio(self, flow_ratio: ArrayLike) -> tuple[Floats, Floats]:
        """The fill and V/V0 at a Q/Q0 up to 1. For example, by Manning 0.1 gives 0.214 and 0.639."""
        fills, speeds, flows = self._ratios
        rising, ratio = slice(np.argmax(flows) + 1), np.asarray(flow_ratio, float)
        return np.interp(ratio, flows[rising], fills[rising]), np.interp(ratio, flows[rising], speeds[rising])

    def full_velocity(self, bore: Floats, slope: Floats, roughness: Floats) -> Floats:
        """The velocity V0 of the full pipe in m/s, which is 0 without a fall.

        For example, 190 mm at 3 ‰ gives 0.540 with n = 0.0133, and 0.554 with k = 1.5 mm.

        Manning: `(D/4)^(2/3) √S / n`. Prandtl-Colebrook: `-2 √(2gDS) log10(k/3.7D + 2.51 ν / (D √(2gDS)))`.
        """
        slope, bore = np.maximum(slope, 0), bore * self.section.diameter
        if self.friction == "manning":
            return (bore / 4) ** (2 / 3) * np.sqrt(slope) / roughness
        root = np.sqrt(2 * GRAVITY * bore * slope)
        viscous = 2.51 * self.viscosity / (bore * np.maximum(root, 1e-12))
        return np.maximum(-2 * root * np.log10(roughness / (3.7 * bore) + viscous), 0)

    def slope_for(self, full_velocity: Floats, bore: Floats, roughness: Floats) -> Floats:
        """The slope at which the full pipe has this velocity."""
        bore = bore * self.section.diameter
        if self.friction == "manning":
            return (full_velocity * roughness / (bore / 4) ** (2 / 3)) ** 2
        reynolds = np.maximum(full_velocity * bore / self.viscosity, 500)
        return colebrook(reynolds, roughness / bore) * full_velocity**2 / (2 * GRAVITY * bore)

    def slope_for_velocity(self, flow: Floats, velocity: Floats, bore: Floats, roughness: Floats) -> Floats:
        """The slope at which a flow has this velocity.

        If the flow is faster than that even in the full pipe, it is the slope at which the full pipe has this velocity.
        """
        _, speeds, flows = self._ratios
        unsurcharged = slice(1, np.argmax(flows >= 1 - 1e-12) + 1)
        wet = flow / (np.maximum(velocity, 1e-9) * self.area(bore))
        speed = np.interp(wet, flows[unsurcharged] / speeds[unsurcharged], speeds[unsurcharged])
        return self.slope_for(velocity / speed, bore, roughness)

    def uniform(self, flow: Floats, bore: Floats, slope: Floats, roughness: Floats) -> tuple[Floats, Floats]:
        """The fill and velocity of a flow in m³/s. Beyond its full capacity a pipe has fill 1 and `V = Q/A`.

        For example, 1.8 L/s in 190 mm at 6.4 ‰ with k = 1.5 mm has a fill of 0.185 and runs at 0.50 m/s.
        """
        full = self.full_velocity(bore, slope, roughness)
        ratio = flow / np.maximum(full * self.area(bore), 1e-300)
        fill, speed = self.at_ratio(ratio)
        surcharged = ratio > 1 + 1e-9
        return np.where(surcharged, 1.0, fill), np.where(surcharged, flow / self.area(bore), speed * full)
