"""Water hammer in closed form (circular Δ22200/1977, §12.3 and §12.4)."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro.hydraulics import GRAVITY, Floats

_DENSITY = 1000.0


def wave_speed(
    bore: ArrayLike, wall: ArrayLike, modulus: ArrayLike, bulk_modulus: float = 2.1e9, restraint: float = 1.0
) -> Floats:
    """The wave speed `a = √(K/ρ) / √(1 + c K D / (E e))`, in m/s from m and Pa.

    For example, PE (1.3 GPa) with a bore of 229.2 mm and a wall of 25.4 mm gives 367 m/s.

    Where the wall or the modulus is NaN the pipe is taken as rigid, which gives the highest speed and surge.
    """
    elasticity = (
        restraint * bulk_modulus * np.asarray(bore, float) / (np.asarray(modulus, float) * np.asarray(wall, float))
    )
    return np.sqrt(bulk_modulus / _DENSITY / (1 + np.nan_to_num(elasticity)))


def joukowsky(speed: ArrayLike, velocity: ArrayLike) -> Floats:
    """The surge of a sudden stop, `ΔH = a V / g`. For example, 1 m/s with a = 367 m/s gives 37.4 m."""
    return np.multiply(speed, velocity) / GRAVITY


def michaud(length: ArrayLike, velocity: ArrayLike, closure: ArrayLike) -> Floats:
    """The surge of a slow closure, `ΔH = 2 L V / (g T)`. For example, 1 m/s in 500 m stopped in 5 s gives 20.4 m."""
    return 2 * np.multiply(length, velocity) / (GRAVITY * np.asarray(closure, float))
