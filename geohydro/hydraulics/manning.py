"""Manning's n, as EPANET uses it, and the roughness that loses as much in fully rough flow."""

import numpy as np

from geohydro.hydraulics import EPANET_GRAVITY, FOOT, Floats


def _root_f_for_unit_n(bore_mm: Floats) -> Floats:
    feet = bore_mm / 1000 / FOOT
    return np.sqrt(2 * EPANET_GRAVITY / FOOT * feet * (feet / 4) ** -1.333) / 1.49


def roughness_of(n: Floats, bore_mm: Floats) -> Floats:
    """`k = 3.7 D 10^(-1 / 2√f)`, in mm. n = 0.011 in 300 mm: 0.49."""
    return 3.7 * bore_mm * 10 ** (-0.5 / (n * _root_f_for_unit_n(bore_mm)))


def n_of(roughness_mm: Floats, bore_mm: Floats) -> Floats:
    return -0.5 / np.log10(roughness_mm / 3.7 / bore_mm) / _root_f_for_unit_n(bore_mm)
