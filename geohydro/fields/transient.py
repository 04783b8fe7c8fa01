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
EVENT_KINDS = {"closure": Text("Closure"), "trip": Text("kind of event|Pump trip")}
STARTS = {
    "design": Text("From the design flows"),
    "alone": Text("With no other draw"),
}

_EVENT = text("event", "Event", "The event's name, such as `close H7`, `close H7 alone` or `trip P1`.")
_NODE = text("node", "Node")
_AXIS = real("axis_m", "Axis level", "m")
_HIGHEST = real(
    "gh_transient_max_m",
    "Highest pressure, simulated",
    "m",
    "The extreme among all the events that were simulated.",
    gather="max",
)
_LOWEST = real(
    "gh_transient_min_m",
    "Lowest pressure, simulated",
    "m",
    "The extreme among all the events that were simulated.",
    gather="min",
)

_PLANT = (
    real(
        "inertia_kgm2", "Inertia", "kg·m²", "The moment of inertia of the running pumps and their motors.", at_least=0
    ),
    real("speed_rpm", "Pump speed", "rpm", "If empty, `{setting.transient.speed_rpm}` is used.", above=0, decimals=0),
    real(
        "vessel_l", "Air vessel", "L", "The whole volume of the vessel. Give 0 for no vessel.", at_least=0, decimals=0
    ),
    real(
        "vessel_air_l",
        "Air in the vessel",
        "L",
        "The volume of air at the working pressure. If empty, it is the most with which the vessel does not run out "
        "of water.",
        above=0,
        decimals=0,
    ),
    boolean(
        "vessel_existing", "Existing vessel", "The vessel exists already. It is simulated, and left out of the bill."
    ),
)
_DELIVERY = text(
    "delivery_type",
    "Delivers into",
    "Only `{action.transient}` reads it. If empty, a dead end with both `{field.demand_lps}` and "
    "`{field.required_head_m}` is a tank, and any other node is an open outlet.",
    choices=DELIVERY_TYPES,
)
_CLOSING = (
    text("closure_law", "Closing law", "If empty, `{setting.transient.closure_law}` is used.", choices=CLOSURE_LAWS),
    text(
        "closure_curve",
        "Closing curve",
        "Pairs of a share of the closure time and the share of the flow or opening that is left, such as `0.2:0.3; "
        "0.6:0.1`. If empty, `{setting.transient.closure_curve}` is used.",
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
        help="The share by which the wave speed was changed to fit the grid of the simulation.",
        decimals=3,
    ),
)
_EVENTS = (
    _EVENT,
    text("kind", "Kind", choices=EVENT_KINDS),
    text("node", "Node", "The node of the event. Where all pumps trip together, it is that of the largest pump."),
    text("start", "Start", choices=STARTS),
    real("flow_lps", "Flow stopped", "L/s", decimals=1),
    real("closure_s", "Closure time", "s", decimals=1),
    real("rise_m", "Rise", "m", "How far the head at the node rises above its value at the start."),
    real("drop_m", "of pressure|Drop", "m", "How far the head at the node falls below its value at the start."),
    real("shortcut_m", "Surge by the shortcut", "m"),
    real("max_pressure_m", "Highest pressure", "m"),
    text("max_pipe", "Pipe of the highest"),
    real("min_pressure_m", "Lowest pressure", "m"),
    text("min_pipe", "Pipe of the lowest"),
    real("time_step_s", "Time step", "s", decimals=4),
    real("duration_s", "Duration", "s", decimals=1),
    boolean("governing", "Governing", "The event's course in time is kept in `{layer.gh_transient_series}`."),
)
_ENVELOPE = (
    text("segment", "Segment", "An id of `{layer.gh_segments}`."),
    real("distance_m", "Distance", "m", "It is measured from the segment's `{field.from_node}`.", decimals=1),
    _AXIS,
    real("steady_head_m", "Steady head", "m", "The head at the design flows."),
    real("max_head_m", "Highest head", "m"),
    real("min_head_m", "Lowest head", "m"),
)
_SERIES = (
    _EVENT,
    _NODE,
    real("time_s", "Time", "s", decimals=3),
    real("head_m", "Head", "m"),
    real("pressure_m", "Pressure", "m"),
    real("flow_lps", "Flow", "L/s", "The flow through the node's pump or valve, or the flow that is drawn there."),
    real(
        "gas_l",
        "Air or vapour",
        "L",
        "The volume of gas in the node's vessel, air pocket or vapour cavity.",
        decimals=1,
    ),
)
_VESSELS = (
    _NODE,
    real(
        "volume_l",
        "Vessel as designed",
        "L",
        "The volume of the vessel that is simulated and billed. It is empty if there is none.",
        decimals=0,
    ),
    real("air_l", "Its air at work", "L", decimals=0),
    real(
        "max_air_l",
        "Its air, expanded",
        "L",
        "The largest volume of the air. If it exceeds the vessel's volume, the vessel runs out of water.",
        decimals=0,
    ),
    real(
        "sized_l",
        "Smallest vessel",
        "L",
        "0 means that no vessel is needed. It is empty if none was sized.",
        decimals=0,
    ),
    real("sized_air_l", "Air of the smallest", "L", "The volume of air at the working pressure.", decimals=0),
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
                "Only `{action.transient}` reads it. If empty, it is computed from the pipe's wall.",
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
