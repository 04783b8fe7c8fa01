"""Input files of SWMM 5."""

from geohydro.exchange.swmm.writing import write_swmm

__all__ = ["write_swmm"]
