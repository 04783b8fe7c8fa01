"""Water hammer in closed form (circular Δ22200/1977, §12.3 and §12.4)."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro.hydraulics import GRAVITY, Floats

_DENSITY = 1000.0


def wave_speed(
    bore: ArrayLike, wall: ArrayLike, modulus: ArrayLike, bulk_modulus: float = 2.1e9, restraint: float = 1.0
) -> Floats:
    """`a = √(K/ρ) / √(1 + c K D / (E e))`, in m/s from m and Pa. PE (1.3 GPa) of 229.2 by 25.4 mm: 367.

    Where the wall or the modulus is NaN the pipe is taken as rigid, which gives the highest speed and surge.
    """
    give = restraint * bulk_modulus * np.asarray(bore, float) / (np.asarray(modulus, float) * np.asarray(wall, float))
    return np.sqrt(bulk_modulus / _DENSITY / (1 + np.nan_to_num(give)))


def joukowsky(speed: ArrayLike, velocity: ArrayLike) -> Floats:
    """`ΔH = a V / g`, in m. 1 m/s stopped at once where a is 367 m/s: 37.4."""
    return np.multiply(speed, velocity) / GRAVITY


def michaud(length: ArrayLike, velocity: ArrayLike, closure: ArrayLike) -> Floats:
    """`ΔH = 2 L V / (g T)`, in m. 1 m/s in 500 m stopped in 5 s: 20.4."""
    return 2 * np.multiply(length, velocity) / (GRAVITY * np.asarray(closure, float))
