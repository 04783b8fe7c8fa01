"""The size of each segment in a few words, for tables and drawings."""

import numpy as np
import pandas as pd

from geohydro.catalogue import describe
from geohydro.fields.sewer import PIPE_KINDS, SHAPES
from geohydro.locale import Language, localised_digits


def is_shaped(segments: pd.DataFrame) -> np.ndarray:
    """The sewers whose section is known and is not a circle."""
    rows = segments.reindex(columns=["gh_shape", "gh_height_mm"])
    return (rows["gh_shape"].notna() & rows["gh_shape"].ne("circular") & rows["gh_height_mm"].notna()).to_numpy(bool)


def short_sizes(segments: pd.DataFrame) -> list[str]:
    """`Ø200`, or the width and the height of another section, as `600×900`."""
    rows = segments.reindex(columns=["gh_dn_mm", "gh_width_mm", "gh_height_mm"]).to_numpy(float)
    return [
        f"{width:.0f}×{height:.0f}" if shaped else f"Ø{dn:.0f}" if dn > 0 else ""
        for (dn, width, height), shaped in zip(rows, is_shaped(segments), strict=True)
    ]


def size_names(segments: pd.DataFrame, language: Language) -> list[str]:
    """Such as `PE DN 110 PN 10`, `concrete, egg 600×900` or `weir`."""
    rows, names = segments.reindex(columns=["gh_material", "gh_dn_mm", "gh_pn_bar", "gh_kind", "gh_shape"]), []
    for row, short, shaped in zip(rows.to_numpy(object), short_sizes(segments), is_shaped(segments), strict=True):
        material, dn, pn, kind, shape = row
        if shaped:
            parts = [material if isinstance(material, str) else "", f"{SHAPES[shape].say(language).lower()} {short}"]
        else:
            parts = [describe(material, dn, pn)]
        if kind in ("siphon", "weir", "orifice", "virtual"):
            parts = [PIPE_KINDS[kind].say(language).lower(), *(parts if short else ())]
        name = ", ".join(part for part in parts if part)
        names.append(name.replace(".", localised_digits(".", language)))
    return names
