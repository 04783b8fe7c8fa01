"""Input files of SWMM 5."""

from geohydro.io.swmm.writing import write_swmm

__all__ = ["write_swmm"]
