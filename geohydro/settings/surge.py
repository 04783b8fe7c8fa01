"""Settings of the simplified water hammer calculation."""

from typing import Literal

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Surge(Section):
    label = Text("Water hammer")

    method: Literal["circular", "michaud"] = setting(
        "circular",
        "Method",
        help="`circular` takes Joukowsky's or Michaud's formula according to the closure time; `michaud` always takes "
        "Michaud's.",
    )
    protect: bool = setting(
        True, "Protect", help="The design protects the pipes against surges. If false, it only reports the pressures."
    )
    tolerance: float = setting(
        0.0, "Tolerance", help="The share by which the pressure with a surge may exceed the class.", ge=0, le=1
    )
    bulk_modulus_gpa: float = setting(2.1, "Bulk modulus of water", "GPa", gt=0)
    restraint: float = setting(1.0, "Restraint factor c", gt=0)
    hydrant_closure_s: float = setting(3.0, "Closure of a hydrant", "s", gt=0)
    valve_closure_s: float = setting(5.0, "Closure of a valve", "s", gt=0)
    large_valve_closure_s: float = setting(10.0, "Closure of a large valve", "s", gt=0)
    large_valve_mm: float = setting(
        300,
        "A valve is large above",
        "mm",
        "A valve whose bore exceeds this closes in `{setting.surge.large_valve_closure_s}`.",
        gt=0,
    )
    branch_valves: bool = setting(
        True, "Valves on side branches", help="A valve is placed at the head of each side branch where none is drawn."
    )
    small_branch: float = setting(
        0.5,
        "Small side branch",
        help="The greatest cross-section of a small side branch, as a share of the main's.",
        gt=0,
        le=1,
    )
    reflecting_ratio: float | None = setting(
        None,
        "Much larger pipe",
        help="A wave is reflected where it meets a bore this many times that of its own pipe. If empty, a larger pipe "
        "never reflects it.",
        ge=2,
    )
    sealing_factor: float = setting(
        1.05,
        "Sealing of a relief valve",
        help="The sealing pressure of a relief valve is the static pressure times this factor.",
        ge=1,
    )
