"""What a run assumes or leaves out, in the words of its findings."""

import math

from geohydro.locale import Text, joined

NO_RATING = Text("The relief valve has no type, so the run does not count on it.")
PART_FULL = Text("Beyond its high point the main runs part full. The run ends there, at a free surface.")
NO_SOURCE = Text("No running pump or source feeds these pipes, so they are not simulated.")
TOO_SHORT = Text(
    "Less than a metre of this network is under pressure, as in a main that only descends and so runs part full. It "
    "is not simulated."
)
NO_CLASS = Text(
    "This pipe has no class, and others of its network may have none. No highest pressure is a limit for them, nor "
    "for the size of a vessel."
)
NO_SUCTION = Text("The pump has no {field.suction_m}, and is taken to lift from the level of its axis.")
NO_INERTIA = Text(
    "The pump has no {field.inertia_kgm2}, so it stops at once when it trips, which gives the steepest drop."
)
USUAL_CURVE = Text(
    "The pump has no curve. It keeps its design head while it is driven, and slows along the usual curve."
)
REGULATOR = Text(
    "The pressure-reducing valve is taken to follow at once. A real one lags, and lets part of a surge through."
)
FIXED_OPENING = Text("The control valve keeps the opening that it has at the peak hour.")
AIR_VALVES = Text(
    "Air valves open in these events, here among others, and the pressures count on them. Set "
    "{setting.transient.air_valves} to {choice.false} to see what happens if they stick."
)
ON_DEMAND = Text(
    "Flows on demand do not add up at forks. Each closure starts with the design flows on its way from the source, "
    "and the other branches share the rest; a pump trip, with all branches sharing the flow of the pump."
)
DRAINS = Text(
    "After this trip no tank holds the network up, and it drains through its open outlets until no pressure is left, "
    "whatever its vessel. A vessel is sized only when {setting.transient.duration_s} says for how long it must feed "
    "the network. If an outlet is a tank, say so in its {field.delivery_type}."
)
UNKNOWN_PUMP = Text(
    "The flow of this existing pump is not known, so the run stops the smallest flow that would do. A larger pump "
    "gives a larger surge: give its {field.pump_flow_lps} or its curve."
)
CLOSED = Text("The device is closed, and stays closed in every event.")
NO_TANK = Text(
    "The node is taken as an open outlet, whose flow follows the pressure. If it is a tank, set its "
    "{field.delivery_type} to tank."
)
VESSEL_LEFT_OUT = Text(
    "The air vessel is in no simulated event: it stands at a fixed level, or on pipes that were not simulated."
)
AIR_WITHOUT_VESSEL = Text(
    "The node has a {field.vessel_air_l} but no air vessel, so none is simulated or billed. Give the vessel's whole "
    "volume as {field.vessel_l}, or empty {field.vessel_air_l}."
)
OFF_THE_MAINS = Text(
    "The node has a {field.vessel_l} but is neither a station nor on a rising main, so its air vessel is not "
    "simulated or billed. Give the vessel to the station or to a node on its main."
)
_GIVEN_UP = Text(
    "The network had not come to rest when the run was given up. Set a longer {setting.transient.duration_s}, or a "
    "longer {setting.transient.time_step_s}, to follow it further."
)


def tank(level_m: float, spare_m: float, top_inlet: bool, guessed: bool) -> Text:
    """How a delivery tank is modelled. `spare_m` is the design's head above its level."""
    sentences = [
        Text(
            "The node is taken as a tank whose inlet discharges above the water, at {level:.2f} m. It gives no water "
            "back, and lets air in.",
            level=level_m,
        )
        if top_inlet
        else Text(
            "The node is taken as a tank with a fixed level of {level:.2f} m, which also gives water back.",
            level=level_m,
        )
    ]
    throttled = Text(
        "Its inlet is throttled to lose the {spare:.2f} m of head that the design has to spare.", spare=spare_m
    )
    short = Text(
        "The design's head is {lacking:.2f} m short of that, so the level is taken as that much lower.",
        lacking=-spare_m,
    )
    otherwise = Text(
        "If it is something else, set its {field.delivery_type} to {choice.draw}, {choice.tank} or "
        "{choice.tank_top_inlet}."
    )
    sentences += [throttled] * int(spare_m >= 0.01) + [short] * int(spare_m <= -0.01) + [otherwise] * int(guessed)
    return joined(sentences)


def cut_short(missed_m: float, needed_s: float) -> Text:
    """Why a run ended before its extremes. `needed_s` is NaN unless a set duration ended it."""
    if math.isnan(needed_s):
        return _GIVEN_UP
    return Text(
        "Later the heads go up to {metres:.2f} m further. Empty {setting.transient.duration_s}, or raise it to "
        "{seconds} s.",
        metres=missed_m,
        seconds=math.ceil(needed_s),
    )
