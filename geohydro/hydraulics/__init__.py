"""Formulas: arrays in, arrays out, SI units."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

GRAVITY = 9.81
"""m/s²"""
METRES_PER_BAR = 10.0
"""Greek studies take a class of 10 atm as 100 m of water."""
HEAD_SLACK_M = 1e-3
"""A head that is short by no more than this is met."""
FOOT = 0.3048
EPANET_GRAVITY = 32.2 * FOOT
"""In m/s². EPANET computes in feet, with this rounded value."""
