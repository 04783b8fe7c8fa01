"""Water hammer by the circular's shortcuts, and the relief valves that limit it."""

from geohydro.fields.declare import System, Table, boolean, real, text
from geohydro.locale import Text

DEVICES = {
    "hydrant": Text("Hydrant"),
    "valve": Text("Line valve"),
    "branch_valve": Text("Valve of a side branch"),
    "draw": Text("Fixed draw"),
}
_FORMULAS = {
    "michaud": Text("Michaud"),
    "joukowsky": Text("Joukowsky"),
    "relief": Text("Relief valve"),
}
_NODE = text("node", "Node")
_CUT_FLOW = real("cut_flow_lps", "Cut flow Q", "L/s", decimals=1)
_RATING = (
    real("rated_flow_lps", "Rated flow q", "L/s", above=0, required=True, decimals=0),
    real("rated_pressure_m", "Rated pressure Pm", "m", above=0, required=True, decimals=0),
    real("rated_overpressure_m", "Overpressure p", "m", above=0, required=True, decimals=0),
)
_MAX_PRESSURE = real("max_pressure_m", "Highest pressure", "m", decimals=1)
_CLASS = real(
    "allowed_m",
    "Allowed",
    "m",
    "The pressure that the lowest class here holds, with `{setting.surge.tolerance}` added.",
    decimals=1,
)

_VALVE_TYPES = (
    text("type", "Type", required=True),
    real("dn_mm", "Size DN", "mm", above=0, decimals=0),
    *_RATING,
    real(
        "price_eur",
        "amount of money|Price",
        "€",
        "The price of the installed valve, with its chamber.",
        at_least=0,
        decimals=0,
    ),
    boolean("estimate", "Estimate", "The price is an estimate, not a published one."),
)
_SURGES = (
    _NODE,
    text("device", "Device", choices=DEVICES),
    text("branch", "Branch", "The segment that the valve of a side branch shuts."),
    text("relief_node", "Point of relief", "The node at which the wave is reflected."),
    _CUT_FLOW,
    real("closure_s", "Closure T", "s", decimals=1),
    real("inner_mm", "Bore D1", "mm", "The bore of the pipe that reaches the node.", decimals=1),
    real("equivalent_length_m", "Equivalent length L", "m", decimals=0),
    real("wave_speed_ms", "Wave speed a", "m/s", decimals=0),
    text("formula", "Formula", choices=_FORMULAS),
    real("static_m", "Static pressure", "m", decimals=1),
    real("surge_m", "Surge ΔH", "m", decimals=1),
    _MAX_PRESSURE,
    _CLASS,
)
_RELIEF = (
    _NODE,
    boolean("drawn", "Drawn", "You drew this valve; the design did not place it."),
    text("type", "Type", "It is empty if no type of valve suits."),
    real("static_head_m", "Static head", "m", decimals=1),
    real("ground_m", "Ground level", "m", decimals=1),
    _CUT_FLOW,
    real(
        "sealing_m",
        "Sealing Ps",
        "m",
        "The pressure up to which the valve stays shut, measured above the ground.",
        decimals=1,
    ),
    *_RATING,
    real("capacity_lps", "Capacity q'", "L/s", decimals=1),
    real("overpressure_m", "Overpressure Δp", "m", decimals=1),
    _MAX_PRESSURE,
    _CLASS,
)
_TRIPS = (
    _NODE,
    real("velocity_ms", "Velocity V", "m/s"),
    real("wave_speed_ms", "Wave speed a", "m/s", decimals=0),
    real("pressure_m", "Working pressure H", "m", decimals=1),
    real("surge_m", "Surge aV/g", "m", decimals=1),
    _MAX_PRESSURE,
    real("min_pressure_m", "Lowest pressure", "m", decimals=1),
    _CLASS,
)

_PATHS = (text("gh_relief_node", "Point of relief", "The node at which a wave from the segment's end is reflected."),)

_SYSTEMS: tuple[System, ...] = ("irrigation",)
TABLES = (
    Table("gh_segments", "result", _PATHS, systems=_SYSTEMS),
    Table("relief_valves", "lookup", _VALVE_TYPES, Text("Relief valve types"), systems=_SYSTEMS),
    Table("gh_surges", "result", _SURGES, Text("Water hammer"), systems=_SYSTEMS),
    Table("gh_relief", "result", _RELIEF, Text("Relief valves"), systems=_SYSTEMS),
    Table("gh_pump_trips", "result", _TRIPS, Text("Pump trip"), systems=_SYSTEMS),
)
