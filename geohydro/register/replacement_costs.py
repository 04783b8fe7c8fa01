"""What an update replaces, and what that costs."""

from collections.abc import Mapping

import numpy as np

from geohydro.exchange.gis.layer import object_array
from geohydro.register.design_features import DesignFeatures, Values
from geohydro.register.plan import Plan
from geohydro.spelling import folded


def replacement_costs(plan: Plan, design: DesignFeatures, materials: Mapping[str, str]) -> list[Values]:
    """What is replaced, by the old material and size. A new pipe is shared among the old ones by their lengths."""
    totals: dict[tuple[str, float], Values] = {}
    for feature, assets in plan.replaced:
        drawn = np.nan_to_num(design.frame.lengths(object_array([asset.shape for asset in assets])))
        lengths = np.array([asset.values["length_m"] or own for asset, own in zip(assets, drawn, strict=True)])
        shares = lengths / lengths.sum() if lengths.sum() else np.full(len(assets), 1 / len(assets))
        for asset, length, share in zip(assets, lengths.tolist(), shares.tolist(), strict=True):
            name, dn = asset.values["material"], asset.values["dn_mm"]
            name = name and materials.get(folded(name), name)
            row = {"material": name, "dn_mm": dn, "pipes": 0, "length_m": 0.0, "new_length_m": 0.0, "cost_eur": 0.0}
            row = totals.setdefault((name or "", dn or 0.0), row)
            row["pipes"] += 1
            row["length_m"] += length
            row["new_length_m"] += share * sum(run.values["length_m"] for run in feature.runs)
            row["cost_eur"] += share * sum(run.cost_eur for run in feature.runs)
    return [totals[key] for key in sorted(totals)]
