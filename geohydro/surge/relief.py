"""The choice of a relief valve's type (circular Δ22200/1977, §12.7)."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.network.model import Network

_RATING = ("rated_flow_lps", "rated_pressure_m", "rated_overpressure_m")


def relief_valves(
    network: Network, flow_lps: Floats, allowed_m: Floats, types: pd.DataFrame, sealing_factor: float
) -> pd.DataFrame:
    """For each node, the cheapest type of valve that would suit, with its calculation. `type` is empty if none does.

    A valve seals at `Ps = 1.05 (static head - ground)`, passes `q' = q √((Ps + p)/Pm)` and adds `Δp = p Q/q'`. It suits
    if `Q < q' ≤ q` and the class holds `Ps + Δp + depth`. A 50/10 (q 53, Pm 105, p 16) under 64 m that takes 18 L/s
    passes 47.2 and adds 6.1.
    """
    static, ground = network.node("gh_static_head_m"), network.node("gh_ground_m")
    sealing, depth = sealing_factor * (static - ground), ground - network.node("gh_axis_m")
    types = types.sort_values(["price_eur", "rated_flow_lps"]).reset_index(drop=True)
    choice, capacity, overpressure = (
        np.full(len(static), -1),
        np.full(len(static), np.nan),
        np.full(len(static), np.nan),
    )
    for row, (rated_flow, rated_pressure, rated_over) in enumerate(types[list(_RATING)].to_numpy()):
        passes = rated_flow * np.sqrt((np.maximum(sealing, 0) + rated_over) / rated_pressure)
        adds = rated_over * flow_lps / passes
        suits = (choice < 0) & (sealing > 0) & (flow_lps < passes) & (passes <= rated_flow)
        suits &= sealing + adds + depth <= allowed_m
        choice[suits], capacity[suits], overpressure[suits] = row, passes[suits], adds[suits]
    return (
        types.reindex(choice)
        .reset_index(drop=True)
        .assign(
            static_head_m=static,
            ground_m=ground,
            cut_flow_lps=flow_lps,
            sealing_m=sealing,
            capacity_lps=capacity,
            overpressure_m=overpressure,
            max_pressure_m=sealing + overpressure + depth,
            allowed_m=allowed_m,
        )
    )
