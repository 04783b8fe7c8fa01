"""The water level in a manhole at which a weir, an orifice or a pipe takes each of several flows, in m³/s.

`below` is the level that each flow has beyond the outlet, and minus infinity where it falls freely.
"""

import numpy as np

from geohydro.hydraulics import GRAVITY, Floats
from geohydro.hydraulics.partfull import PartFullLaw

WEIR_COEFFICIENT = 1.84
"""The C of a sharp crest in `Q = C B h^1.5`, in SI units."""
ORIFICE_COEFFICIENT = 0.65
SIPHON_ZETA = 1.5
"""The loss coefficient of a siphon's entry and exit together, where none is given."""


def weir_levels(flow: Floats, width: float, crest: float, below: Floats) -> Floats:
    """The levels upstream of a weir, from `Q = C B h^1.5`. A drowned weir has the level of the water below it."""
    return np.maximum(below, crest + (flow / (WEIR_COEFFICIENT * width)) ** (2 / 3))


def orifice_levels(law: PartFullLaw, flow: Floats, bore: float, sill: float, below: Floats) -> Floats:
    """The levels upstream of an orifice, from `Q = C A √(2 g h)`.

    The head h is measured from the middle of the opening, or from the water below if that is higher. While the opening
    is part full, `Q ∝ y^1.5`.
    """
    head = (flow / (ORIFICE_COEFFICIENT * law.area(bore))) ** 2 / (2 * GRAVITY)
    depth = np.where(head < bore / 2, bore * (2 * head / bore) ** (1 / 3), bore / 2 + head)
    return np.maximum(sill + depth, below + head)


def pipe_levels(
    law: PartFullLaw,
    flow: Floats,
    bore: float,
    inverts: tuple[float, float],
    length: float,
    roughness: float,
    below: Floats,
) -> Floats:
    """The levels upstream of a pipe, which are usually those of uniform flow.

    That does not hold if the pipe is flat, full, backed up, or short enough to be drawn down. The level is then that at
    its lower end, plus the friction of the flow at the mean of the two depths.
    """
    (up, down), bores, rough = inverts, np.array(bore), np.array(roughness)
    capacity = law.full_velocity(bores, np.array((up - down) / length), rough) * law.area(bore)
    uniform = np.where(capacity > flow, bore * law.at_ratio(flow / np.maximum(capacity, 1e-300))[0], np.inf)
    least = np.minimum(uniform, bore * law.critical_fill(flow, bore))
    lower = np.maximum(below, down + least)
    low = np.maximum(lower, up + least)
    high = np.maximum(low, up + bore) + bore + 9 * length * law.slope_for(flow / law.area(bore), bores, rough)
    for _ in range(40):
        level = (low + high) / 2
        fill = (np.minimum(level - up, bore) + np.minimum(lower - down, bore)) / (2 * bore)
        carried = law.full_velocity(bores, (level - lower) / length, rough) * law.area(bore) * law.flow_ratio(fill)
        low, high = np.where(carried < flow, level, low), np.where(carried < flow, high, level)
    return np.where(lower <= down + uniform, np.minimum(low, up + uniform), low)
