"""The highest velocity of a pipe in a sewer network."""

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.results import DesignInputs

_KEY = ["material", "dn_mm", "pn_bar"]


def highest_velocity(sizes: pd.DataFrame, setting: float, inputs: DesignInputs) -> Floats:
    """The velocity limit for rows like the catalogue's: the `setting`, or the pipe's own limit if that is lower.

    `Catalogue` fills an empty limit with that of clean water, so the pipe's own is read from the lookup table itself.
    """
    kinds = {"material": object, "dn_mm": float, "pn_bar": float}
    stated = inputs.lookup_tables["catalogue"][[*_KEY, "max_velocity_ms"]].astype(kinds)
    return np.fmin(sizes[_KEY].astype(kinds).merge(stated, "left", _KEY)["max_velocity_ms"].to_numpy(float), setting)
