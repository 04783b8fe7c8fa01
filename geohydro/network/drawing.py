"""What the user drew, as values."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
from pyproj import CRS

from geohydro.network.frame import Frame


@dataclass(frozen=True)
class Drawing:
    """The three layers under our field names, each with `fid`, a filled `id`, and `geometry` in the frame's metres."""

    nodes: pd.DataFrame
    pipes: pd.DataFrame
    areas: pd.DataFrame
    frame: Frame
    layer_crs: Mapping[str, CRS] = field(default_factory=dict)
    """The CRS in which each layer that has features is stored, by the layer's name."""
