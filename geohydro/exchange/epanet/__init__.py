"""EPANET input files, in and out."""

from geohydro.exchange.epanet.reading import Imported, read_inp
from geohydro.exchange.epanet.writing import Exported, Written, write_inp

__all__ = ["Exported", "Imported", "Written", "read_inp", "write_inp"]
