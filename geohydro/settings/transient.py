"""Settings of the method of characteristics."""

from itertools import pairwise
from typing import Literal

from pydantic import field_validator

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting

Curve = tuple[tuple[float, float], ...]


def closing_curve(pairs: Curve) -> Curve:
    """The inner points of a closing curve, which runs from (0, 1) to (1, 0); or a ValueError."""
    inner = tuple(pair for pair in pairs if pair not in ((0, 1), (1, 0)))
    if not all(one[0] < other[0] and one[1] >= other[1] for one, other in pairwise(((0, 1), *inner, (1, 0)))):
        raise ValueError("the shares of the time must rise between 0 and 1, and the shares left fall from 1 to 0")
    return inner


class Transient(Section):
    label = Text("transient|Transient analysis")

    closures: int = setting(100, "Closures to run", help="The worst of each network, by the shortcut.", ge=0)
    start: Literal["both", "design", "alone"] = setting(
        "both", "Start of a closure", help="From the design flows, with no other draw at the static head, or both."
    )
    closure_law: Literal["flow", "opening"] = setting("flow", "Closing law", help="What falls along the closing curve.")
    closure_curve: Curve = setting(
        (), "Closing curve", help="Pairs of a share of the time and the share left. Empty: a straight line."
    )
    friction: bool = setting(True, "transient|Friction", help="False: for a comparison with closed forms.")
    wave_speed_ms: float | None = setting(
        None, "Wave speed", "m/s", "Of every pipe without its own. Empty: the design's.", ge=20, le=2000
    )
    time_step_s: float | None = setting(None, "Time step", "s", "Empty: chosen.", ge=1e-6, le=1)
    duration_s: float | None = setting(
        None,
        "Duration",
        "s",
        "Of each event; an error tells if it is too short. Empty: until its extremes have passed.",
        gt=0,
        le=7200,
    )
    min_pressure_m: float = setting(0.0, "Lowest pressure allowed", "m", "Vessels are sized for it.", ge=-10)
    outlet_slack_m: float = setting(
        0.5,
        "Slack near an outlet",
        "m",
        "How far below that limit a point may go that has no more pressure even at rest.",
        unconfirmed=True,
        ge=0,
        le=5,
    )
    atmosphere_m: float = setting(10.33, "Atmospheric pressure", "m", ge=6, le=11)
    vapour_m: float = setting(0.24, "Vapour pressure", "m", "Absolute; 0.24 at 20 °C.", gt=0, le=5)
    inertia_kgm2: float = setting(0.0, "Inertia", "kg·m²", "Of a pump without its own. 0: it stops at once.", ge=0)
    speed_rpm: float = setting(1450, "Pump speed", "rpm", "Of a pump without its own.", gt=0)
    air_valves: bool = setting(True, "Air valves", help="False: they are taken to be stuck shut.")
    air_outflow_fraction: float = setting(
        1.0, "Outlet of an air valve", help="Share of its inlet's diameter. About 0.1 for a non-slam valve.", ge=0, le=1
    )
    vessel_l: float | None = setting(
        None, "Air vessel", "L", "At each pump without its own; 0 for none. Empty: the design's.", ge=0
    )
    size_vessels: bool = setting(True, "Size air vessels")
    vessel_reserve_fraction: float = setting(
        0.1,
        "Water left in a vessel",
        help="Share of its volume, when the air is at its largest.",
        unconfirmed=True,
        ge=0,
        le=0.8,
    )
    polytropic: float = setting(1.2, "Polytropic exponent", help="Of its air.", ge=1, le=1.4)
    vessel_outflow_loss: float = setting(0.0, "Loss out of a vessel", help="ζ, on the main's velocity.", ge=0)
    vessel_inflow_loss: float = setting(
        0.0, "Loss into a vessel", help="ζ of a throttle, on the main's velocity.", ge=0
    )

    _curve_falls = field_validator("closure_curve")(closing_curve)
