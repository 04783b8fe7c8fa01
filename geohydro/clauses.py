"""Which of the sources that a rule or a heading cites bind each kind of network."""

from geohydro.fields import System

CIRCULAR = "Δ22200"
"""Circular Δ22200/1977, on piped irrigation networks."""


def binding(clause: str, system: System) -> str:
    """Those of the sources in `clause`, which semicolons separate, that apply to the system.

    The circular applies to irrigation, and the other sources to town supply and sewers: `Δ22200 §10.2; EN 805` gives
    one or the other.
    """
    sources = clause.split("; ")
    return "; ".join(source for source in sources if source.startswith(CIRCULAR) == (system == "irrigation"))
