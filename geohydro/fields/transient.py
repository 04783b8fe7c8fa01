"""What `geohydro transient` reads besides the design, and what it adds to it. Pressures are above the pipe's axis."""

from dataclasses import replace

from geohydro.fields.declare import PRESSURISED, Table, boolean, real, text
from geohydro.locale import Text

CLOSURE_LAWS = {
    "flow": Text("The flow falls"),
    "opening": Text("The opening falls"),
}
DELIVERY_TYPES = {
    "draw": Text("Open outlet"),
    "tank": Text("Tank, inlet under the water"),
    "tank_top_inlet": Text("Tank, inlet above the water"),
}
EVENT_KINDS = {"closure": Text("Closure"), "trip": Text("transient|Pump trip")}
STARTS = {
    "design": Text("From the design flows"),
    "alone": Text("With no other draw"),
}

_EVENT = text("event", "Event", "Such as `close H7`, `close H7 alone` or `trip P1`.")
_NODE = text("node", "Node")
_AXIS = real("axis_m", "Axis level", "m")
_HIGHEST = real("gh_transient_max_m", "Highest pressure, simulated", "m", "Of all events run.", gather="max")
_LOWEST = real("gh_transient_min_m", "Lowest pressure, simulated", "m", "Of all events run.", gather="min")

_PLANT = (
    real("inertia_kgm2", "Inertia", "kg·m²", "Of the running pumps and their motors.", at_least=0),
    real("speed_rpm", "Pump speed", "rpm", "Empty: the setting.", above=0, decimals=0),
    real("vessel_l", "Air vessel", "L", "Its whole volume; 0 for none.", at_least=0, decimals=0),
    real(
        "vessel_air_l",
        "Air in the vessel",
        "L",
        "At the working pressure. Empty: the most with which it does not empty.",
        above=0,
        decimals=0,
    ),
    boolean("vessel_existing", "Existing vessel", "It is simulated, and left out of the bill."),
)
_DELIVERY = text(
    "delivery_type",
    "Delivers into",
    "For `{action.transient}`. Empty: a tank at a dead end with `{field.demand_lps}` and `{field.required_head_m}`, "
    "else an outlet.",
    choices=DELIVERY_TYPES,
)
_CLOSING = (
    text("closure_law", "Closing law", "Empty: the setting.", choices=CLOSURE_LAWS),
    text(
        "closure_curve",
        "Closing curve",
        "Pairs of a share of the time and the share left, such as `0.2:0.3; 0.6:0.1`. Empty: the setting.",
    ),
)
_SEGMENTS = (
    _HIGHEST,
    _LOWEST,
    text("gh_transient_max_event", "Event of the highest"),
    text("gh_transient_min_event", "Event of the lowest"),
    real(
        "gh_wave_adjustment",
        "Wave speed adjustment",
        help="Share by which the grid changed the wave's speed.",
        decimals=3,
    ),
)
_EVENTS = (
    _EVENT,
    text("kind", "Kind", choices=EVENT_KINDS),
    text("node", "Node", "Where all pumps trip together, that of the largest."),
    text("start", "Start", choices=STARTS),
    real("flow_lps", "Flow stopped", "L/s", decimals=1),
    real("closure_s", "Closure time", "s", decimals=1),
    real("rise_m", "Rise", "m", "At the node, above its head at the start."),
    real("drop_m", "transient|Drop", "m", "At the node, below its head at the start."),
    real("shortcut_m", "Surge by the shortcut", "m"),
    real("max_pressure_m", "Highest pressure", "m"),
    text("max_pipe", "Pipe of the highest"),
    real("min_pressure_m", "Lowest pressure", "m"),
    text("min_pipe", "Pipe of the lowest"),
    real("time_step_s", "Time step", "s", decimals=4),
    real("duration_s", "Duration", "s", decimals=1),
    boolean("governing", "Governing", "Its course is kept in `{layer.gh_transient_series}`."),
)
_ENVELOPE = (
    text("segment", "Segment", "An id of `{layer.gh_segments}`."),
    real("distance_m", "Distance", "m", "From the segment's `{field.from_node}`.", decimals=1),
    _AXIS,
    real("steady_head_m", "Steady head", "m", "At the design flows."),
    real("max_head_m", "Highest head", "m"),
    real("min_head_m", "Lowest head", "m"),
)
_SERIES = (
    _EVENT,
    _NODE,
    real("time_s", "Time", "s", decimals=3),
    real("head_m", "Head", "m"),
    real("pressure_m", "Pressure", "m"),
    real("flow_lps", "Flow", "L/s", "Through the node's pump or valve, or drawn there."),
    real("gas_l", "Air or vapour", "L", "In the node's vessel, air pocket or cavity.", decimals=1),
)
_VESSELS = (
    _NODE,
    real("volume_l", "Vessel as designed", "L", "Simulated and billed. Empty: none.", decimals=0),
    real("air_l", "Its air at work", "L", decimals=0),
    real("max_air_l", "Its air, expanded", "L", "Past the volume, it empties.", decimals=0),
    real("sized_l", "Smallest vessel", "L", "0: none is needed. Empty: not sized.", decimals=0),
    real("sized_air_l", "Air of the smallest", "L", "At work.", decimals=0),
    real("sized_max_pressure_m", "Highest pressure with it", "m"),
    real("sized_min_pressure_m", "Lowest pressure with it", "m"),
)

TABLES = (
    Table("nodes", "input", (*_CLOSING, _DELIVERY), systems=PRESSURISED),
    Table("nodes", "input", _PLANT),
    Table(
        "pipes",
        "input",
        (
            real(
                "wave_speed_ms",
                "Wave speed",
                "m/s",
                "For `{action.transient}`. Empty: from the wall.",
                at_least=20,
                at_most=2000,
                decimals=0,
            ),
        ),
    ),
    Table("gh_segments", "result", _SEGMENTS),
    Table("gh_junctions", "result", tuple(replace(one, gather="first") for one in (_HIGHEST, _LOWEST))),
    Table("gh_transient_events", "result", _EVENTS, Text("Transient events")),
    Table("gh_transient_envelope", "result", _ENVELOPE, Text("Envelope of heads")),
    Table("gh_transient_series", "result", _SERIES, Text("Course of the events")),
    Table("gh_transient_vessels", "result", _VESSELS, Text("Air vessels")),
)
