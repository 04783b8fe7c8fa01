"""Settings of the method of characteristics."""

from itertools import pairwise
from typing import Literal

from pydantic import field_validator

from geohydro.locale import Text, tr
from geohydro.settings.declare import Section, setting

Curve = tuple[tuple[float, float], ...]


def closing_curve(pairs: Curve) -> Curve:
    """The inner points of a closing curve, which runs from (0, 1) to (1, 0); or a ValueError."""
    inner = tuple(pair for pair in pairs if pair not in ((0, 1), (1, 0)))
    if not all(one[0] < other[0] and one[1] >= other[1] for one, other in pairwise(((0, 1), *inner, (1, 0)))):
        raise ValueError(tr("the shares of the time must rise between 0 and 1, and the shares left fall from 1 to 0"))
    return inner


class Transient(Section):
    label = Text("section of settings|Transient analysis")

    closures: int = setting(
        100,
        "Closures to run",
        help="How many closures are simulated in each network. The worst by the simplified method are taken.",
        ge=0,
    )
    start: Literal["both", "design", "alone"] = setting(
        "both",
        "Start of a closure",
        help="A closure starts from the design flows, or from the static head with no other draw, or is simulated "
        "both ways.",
    )
    closure_law: Literal["flow", "opening"] = setting(
        "flow", "Closing law", help="Whether the closing curve describes the flow or the valve's opening."
    )
    closure_curve: Curve = setting(
        (),
        "Closing curve",
        help="Pairs of a share of the closure time and the share of the flow or opening that is left. If empty, the "
        "curve is a straight line.",
    )
    friction: bool = setting(
        True,
        "whether it is simulated|Friction",
        help="Set it to false to leave friction out, for a comparison with closed-form solutions.",
    )
    wave_speed_ms: float | None = setting(
        None,
        "Wave speed",
        "m/s",
        "It is used for every pipe that has no wave speed of its own. If empty, those of the design are used.",
        ge=20,
        le=2000,
    )
    time_step_s: float | None = setting(None, "Time step", "s", "If empty, the simulation chooses it.", ge=1e-6, le=1)
    duration_s: float | None = setting(
        None,
        "Duration",
        "s",
        "How long each event is simulated; an error is reported if that is too short. If empty, an event runs until "
        "its extremes have passed.",
        gt=0,
        le=7200,
    )
    min_pressure_m: float = setting(
        0.0, "Lowest pressure allowed", "m", "Air vessels are sized to keep the pressure above this.", ge=-10
    )
    outlet_slack_m: float = setting(
        0.5,
        "Slack near an outlet",
        "m",
        "How far the pressure may fall below `{setting.transient.min_pressure_m}` at a point that has no more than "
        "that even at rest.",
        unconfirmed=True,
        ge=0,
        le=5,
    )
    atmosphere_m: float = setting(10.33, "Atmospheric pressure", "m", ge=6, le=11)
    vapour_m: float = setting(0.24, "Vapour pressure", "m", "It is an absolute pressure: 0.24 m at 20 °C.", gt=0, le=5)
    inertia_kgm2: float = setting(
        0.0,
        "Inertia",
        "kg·m²",
        "It is used for a pump that has no inertia of its own. With 0, the pump stops at once.",
        ge=0,
    )
    speed_rpm: float = setting(1450, "Pump speed", "rpm", "It is used for a pump that has no speed of its own.", gt=0)
    air_valves: bool = setting(True, "Air valves", help="If false, the air valves are taken to be stuck shut.")
    air_outflow_fraction: float = setting(
        1.0,
        "Outlet of an air valve",
        help="The diameter of the outlet, as a share of the inlet's. It is about 0.1 for a non-slam valve.",
        ge=0,
        le=1,
    )
    vessel_l: float | None = setting(
        None,
        "Air vessel",
        "L",
        "The volume of the vessel at each pump that has none of its own; 0 means no vessel. If empty, those of the "
        "design are used.",
        ge=0,
    )
    size_vessels: bool = setting(True, "Size air vessels")
    vessel_reserve_fraction: float = setting(
        0.1,
        "Water left in a vessel",
        help="The share of the vessel's volume that still holds water when the air has expanded most.",
        unconfirmed=True,
        ge=0,
        le=0.8,
    )
    polytropic: float = setting(1.2, "Polytropic exponent", help="It applies to the air in a vessel.", ge=1, le=1.4)
    vessel_outflow_loss: float = setting(
        0.0, "Loss out of a vessel", help="The loss coefficient ζ, applied to the velocity in the main.", ge=0
    )
    vessel_inflow_loss: float = setting(
        0.0,
        "Loss into a vessel",
        help="The loss coefficient ζ of a throttle, applied to the velocity in the main.",
        ge=0,
    )

    _curve_falls = field_validator("closure_curve")(closing_curve)
