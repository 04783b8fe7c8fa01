"""The standard trench of a pipe, and what a metre of it costs.

Circular Δ22200/1977 asks for the bedding (§9.2) and counts the trench in a pipe's cost (§14.2). The dimensions and the
rates are those of the Amvrakia study.
"""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.settings.common import Cost


def quantities(diameter: Floats, depth: Floats, width: Floats, bedding: Floats, cost: Cost) -> pd.DataFrame:
    """Quantities for a metre of trench of the given `depth` and `width`, bedded to the height `bedding`; all in m.

    The pipe, its sand and the backfill fill all that is dug. What the pipe and the sand displace is left as spoil.
    Crushed stone and paving lie on top. PE 110 (depth 1.21, width 0.41, bedding 0.41) takes 0.446 m³ of earth and 0.050
    of rock, 0.328 of backfill and 0.159 of sand, and leaves 0.168 of spoil.
    """
    dug, zone = depth * width, np.minimum(bedding, depth) * width
    return pd.DataFrame(
        {
            "earth_m3": (1 - cost.rock_fraction) * dug,
            "rock_m3": cost.rock_fraction * dug,
            "backfill_m3": dug - zone,
            "stone_m3": cost.stone_depth_m * width,
            "sand_m3": np.maximum(zone - np.pi * diameter**2 / 4, 0),
            "paving_m2": cost.paved_fraction * width,
            "spoil_m3": zone,
        }
    )


def rates(cost: Cost) -> pd.Series:
    """The price of each of the quantities."""
    return pd.Series(
        {
            "earth_m3": cost.earth_eur_m3,
            "rock_m3": cost.rock_eur_m3,
            "backfill_m3": cost.backfill_eur_m3,
            "stone_m3": cost.stone_eur_m3,
            "sand_m3": cost.sand_eur_m3,
            "paving_m2": cost.paving_eur_m2,
            "spoil_m3": cost.spoil_eur_m3,
        }
    )
