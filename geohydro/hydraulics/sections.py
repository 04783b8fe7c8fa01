"""The cross-sections of sewers and channels: their area, wetted perimeter and surface width at any depth."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geohydro.hydraulics import Floats

OPEN = ("open_rectangle", "trapezoid", "triangle")
"""The shapes that have no roof."""
_FILLS = (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
"""The fills at which a section is tabulated. They lie closest at the invert and the crown, where an outline curves
most.
"""


class Wetted(NamedTuple):
    """A section of height 1, from empty to full."""

    fill: Floats
    area: Floats
    perimeter: Floats
    """The wetted perimeter. Its last value includes a flat roof."""
    surface: Floats


def _arc(radius: float, from_centre: Floats) -> Floats:
    """Half the chord of a circle at a distance from its centre, and 0 beyond it."""
    return np.sqrt(np.maximum(radius**2 - from_centre**2, 0))


@dataclass(frozen=True)
class Section:
    """A shape whose height is 1. `width` is its greatest width, except in a trapezoid, where it is that of the bed.

    The standard egg is 2/3 wide: its invert, sides and roof have the radii 1/6, 1 and 1/3, and its area is 0.5105.
    The standard horseshoe is 1 wide: its invert and sides have the radius 1, its roof 1/2, and its area is 0.8293.
    With another width, both are stretched sideways.
    """

    shape: str = "circular"
    width: float = 1.0
    side_slope: float = 0.0

    def _half_width(self, y: Floats) -> Floats:
        half = self.width / 2
        match self.shape:
            case "circular" | "ellipse":
                return self.width * _arc(1 / 2, y - 1 / 2)
            case "egg":
                lower = np.where(y < 1 / 15, _arc(1 / 6, y - 1 / 6), _arc(1, y - 2 / 3) - 2 / 3)
                return 3 * half * np.where(y < 2 / 3, lower, _arc(1 / 3, y - 2 / 3))
            case "horseshoe":
                lower = np.minimum(_arc(1, y - 1), _arc(1, y - 1 / 2) - 1 / 2)
                return self.width * np.where(y < 1 / 2, lower, _arc(1 / 2, y - 1 / 2))
            case "vaulted":
                return _arc(half, np.maximum(y - 1 + half, 0))
            case "u_shaped":
                return _arc(half, np.maximum(half - y, 0))
            case "box" | "open_rectangle":
                return np.full(len(y), half)
            case "trapezoid":
                return half + self.side_slope * y
            case "triangle":
                return half * y
        raise ValueError(f"no such shape: {self.shape}")

    @cached_property
    def wetted(self) -> Wetted:
        x, rise = self._half_width(_FILLS), np.diff(_FILLS)
        area = np.r_[0, np.cumsum((x[1:] + x[:-1]) * rise)]
        perimeter = 2 * np.cumsum(np.r_[x[0], np.hypot(np.diff(x), rise)])
        perimeter[-1] += 0 if self.shape in OPEN else 2 * x[-1]
        return Wetted(_FILLS, area, perimeter, 2 * x)

    @property
    def area(self) -> float:
        """The area of the full section."""
        return np.pi / 4 if self.shape == "circular" else float(self.wetted.area[-1])

    @property
    def diameter(self) -> float:
        """The hydraulic diameter of the full section: four times its hydraulic radius."""
        return 1.0 if self.shape == "circular" else 4 * self.area / float(self.wetted.perimeter[-1])
