"""The cross-section of a sewer as SWMM describes it."""

from typing import Any

import numpy as np

from geohydro.exchange.swmm.text import InputFile
from geohydro.hydraulics.sections import Section

_STANDARD_WIDTHS = {"circular": 1.0, "egg": 2 / 3, "horseshoe": 1.0}
"""SWMM takes only the height of these shapes, whose width is this share of it."""
_CURVE_DEPTHS = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2


def add_cross_section(file: InputFile, link: str, sewer: Any) -> None:
    """`sewer` is a row of `gh_segments`. A shape that SWMM lacks, a true ellipse for one, becomes a curve of widths."""
    shape, height, width = sewer.gh_shape, sewer.gh_height_mm / 1000, sewer.gh_width_mm / 1000
    named = {
        "box": ("RECT_CLOSED", width, 0, 0),
        "open_rectangle": ("RECT_OPEN", width, 0, 0),
        "vaulted": ("MODBASKETHANDLE", width, width / 2, 0),
        "u_shaped": ("RECT_ROUND", width, width / 2, 0),
        "trapezoid": ("TRAPEZOIDAL", width, sewer.gh_side_slope, sewer.gh_side_slope),
        "triangle": ("TRIANGULAR", width, 0, 0),
    }
    if np.isclose(width / height, _STANDARD_WIDTHS.get(shape, np.nan), rtol=0.005):
        named[shape] = (shape.upper(), 0, 0, 0)
    if shape not in named:
        curve, wetted = f"section_{len(file.sections['XSECTIONS']) + 1}", Section(shape, width / height).wetted
        for depth, across in zip(_CURVE_DEPTHS, np.interp(_CURVE_DEPTHS, wetted.fill, wetted.surface), strict=True):
            file.add("CURVES", curve, *(["SHAPE"] if depth == 0 else []), round(depth, 6), round(across, 6))
        named[shape] = ("CUSTOM", curve, 0, 0)
    file.add("XSECTIONS", link, named[shape][0], height, *named[shape][1:], 1)
