"""What a town supply adds to the layers and to the common results."""

from geohydro.fields.declare import Field, Table, as_json, boolean, integer, real, text
from geohydro.fields.inputs import STATUS
from geohydro.locale import Text

LINK_KINDS = {
    "pipe": Text("Pipe"),
    "check_valve": Text("Pipe with a check valve"),
    "pump": Text("Pump"),
    "prv": Text("Pressure-reducing valve"),
    "psv": Text("Pressure-sustaining valve"),
    "pbv": Text("Pressure-breaking valve"),
    "fcv": Text("Flow-control valve"),
    "tcv": Text("Throttled valve"),
    "gpv": Text("Valve with a loss curve"),
    "placeholder": Text("Placeholder, not built while closed"),
}
TANK_STATES = {"full": Text("Full"), "empty": Text("Empty")}
VALVE_KINDS = {kind: label for kind, label in LINK_KINDS.items() if kind not in ("pipe", "pump", "placeholder")} | {
    "check_valve": Text("Check valve")
}
SCENARIO_KINDS = {
    "peak": Text("Peak hour"),
    "static": Text("At rest"),
    "fire": Text("Fire"),
}

_CURVE = text("curve", "Curve", "The name of the curve of a pump or gpv in the sheet of curves.")
_SCENARIO = text("scenario", "Scenario", "`peak`, `static`, or `fire` and the id of the hydrant.")

_NODES = (
    integer("storeys", "Storeys", "Of the buildings served here. Empty: the setting.", at_least=1),
    real("inflow_lps", "Fixed inflow", "L/s", "Such as that of a borehole.", at_least=0),
    real(
        "mean_to_peak",
        "Mean over peak flow",
        help="The mean of `{field.demand_lps}` and `{field.inflow_lps}` over the day, as a share of them. Empty: 1.",
        at_least=0,
        decimals=3,
    ),
    real(
        "off_peak_lps",
        "Off-peak flow",
        "L/s",
        "The daily mean of a draw that stops at the peak hour. Negative for an inflow.",
    ),
    text(
        "tank_state",
        "State of the tank",
        "Of a source. A `full` one takes no water, and an `empty` one gives none. With no value it does both.",
        choices=TANK_STATES,
    ),
    real("fire_flow_lps", "Fire flow", "L/s", "Of a fire hydrant. Empty: the setting.", above=0),
    text(
        "valve_kind",
        "Kind of valve",
        "Of a node of kind `valve`. Empty: a prv if it has a `{field.set_pressure_m}`, else a line valve.",
        choices=VALVE_KINDS,
    ),
    real(
        "set_pressure_m",
        "Set pressure",
        "m",
        "Kept behind a prv or before a psv; lost in a pbv. Empty: the valve stands open.",
        at_least=0,
    ),
    real("valve_flow_lps", "Set flow", "L/s", "The most that an fcv passes.", at_least=0),
    real(
        "valve_loss_coefficient",
        "Loss coefficient",
        help="ζ, of V²/2g in the valve's bore. It is the setting of a tcv.",
        at_least=0,
    ),
    real("valve_bore_mm", "Valve bore", "mm", "Empty: that of its narrowest pipe.", above=0),
    _CURVE,
    real("water_power_kw", "Power", "kW", "Given to the water by a pump with no curve or head.", above=0),
    real("relative_speed", "Speed", help="Of a pump, as a share of its curve's; 0 is off. Empty: 1.", at_least=0),
    text("device_status", "Status", "Of a valve, booster or pump. Empty: open.", choices=STATUS),
    boolean("existing_plant", "Existing plant", "The pump or booster is there: it is not billed."),
    text(
        "outlet_pipe",
        "Outlet pipe",
        "The id of the pipe that a valve or booster feeds. Empty: it acts away from the sources.",
    ),
)
_PIPES = (
    text("kind", "Kind", "Empty: a pipe. Any other acts from `{field.from_node}`, or as drawn.", choices=LINK_KINDS),
    boolean("serves", "Serves houses", "False: a main that takes no share of the demand."),
    real("hazen_williams_c", "Hazen-Williams C", help="Wins over the material's.", above=0),
    real("loss_coefficient", "Loss coefficient", help="ζ, of V²/2g.", at_least=0),
    real(
        "set_pressure_m",
        "Set pressure",
        "m",
        "Kept behind a prv or before a psv; lost in a pbv. Empty: the valve stands open.",
    ),
    real("set_flow_lps", "Set flow", "L/s", "The most that an fcv passes.", at_least=0),
    _CURVE,
    real("power_kw", "Power", "kW", "Given to the water by a pump that has no curve.", above=0),
    real("speed", "Speed", help="Of a pump, as a share of its curve's; 0 is off. Empty: 1.", at_least=0),
)
_KEPT = (
    text("section", "supply|Section", required=True),
    text("element", "Element", "The id of the node or link that the line is about."),
    text("line", "Line", "In the units of the imported file."),
    real("value", "Value", help="What the line amounted to at the design hour.", decimals=4),
    text("state", "State", "That of the link or tank, as the import found it."),
)


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("supply",))


TABLES = (
    Table("nodes", "input", _NODES, systems=("supply",)),
    Table("pipes", "input", _PIPES, systems=("supply",)),
    Table("epanet", "lookup", _KEPT, Text("Kept for EPANET"), systems=("supply",)),
    _result(
        "gh_segments",
        text("gh_kind", "Kind", "A pump or valve has no length, class or cost.", choices=LINK_KINDS),
        real("gh_hazen_williams_c", "Hazen-Williams C", decimals=0),
        real("gh_loss_coefficient", "Loss coefficient", help="ζ, of V²/2g."),
        real("gh_area_ha", "Area of influence", "ha"),
        real("gh_demand_lps", "Demand", "L/s", "Its share at the peak hour, half to each end.", decimals=3),
        real("gh_worst_velocity_ms", "Highest velocity", "m/s", "Of all scenarios.", gather="max"),
        text("gh_worst_scenario", "Worst scenario", "That of the highest velocity.", gather="largest"),
        real("gh_surge_m", "Surge", "m", "a V/g at the highest velocity."),
    ),
    _result(
        "gh_junctions",
        real("gh_residents", "Residents", help="In the design year.", decimals=1),
        real("gh_mean_lps", "Mean demand", "L/s", "In the mean hour.", decimals=3),
        real("gh_static_pressure_m", "Static pressure", "m", "The highest without a surge."),
        real("gh_worst_pressure_m", "Lowest pressure", "m", "In its worst scenario.", gather="first"),
        real("gh_worst_margin_m", "Least margin", "m", gather="first"),
        text("gh_worst_scenario", "Worst scenario", "That of the least margin.", gather="first"),
        real(
            "gh_fire_flow_lps",
            "Available fire flow",
            "L/s",
            "The most that can be drawn here in the mean hour while every node keeps its pressure.",
            decimals=1,
            gather="first",
        ),
        text(
            "gh_fire_limit",
            "Fire flow limited at",
            "The node that then has no margin, or the segment whose ridge has none.",
        ),
    ),
    _result(
        "gh_demands",
        text("key", "Key", "residents, visitors, green, animals, other, leakage, fixed or total."),
        text("use", "Use"),
        text("use_el", "Use in Greek"),
        as_json("use"),
        real("count", "Number", help="People, m² or head.", decimals=0),
        real("rate_lpd", "Daily rate", "L/day", decimals=1),
        real("mean_day_m3", "Mean day", "m³"),
        real("peak_day_m3", "Peak day", "m³"),
        real("peak_factor", "Hourly peak factor"),
        real("peak_hour_lps", "supply|Peak hour", "L/s"),
        label=Text("supply|Demand"),
    ),
    _result(
        "gh_scenarios",
        _SCENARIO,
        text("kind", "Kind", choices=SCENARIO_KINDS),
        text("hydrant", "supply|Hydrant"),
        boolean("solved", "Solved", "False: it did not converge, and has no results."),
        real("demand_lps", "Demand", "L/s", "In all, the fire included."),
        text("node", "Critical node", "That of the least margin."),
        real("pressure_m", "Its pressure", "m", "Empty if below zero."),
        real("margin_m", "Its margin", "m"),
        real("max_pressure_m", "Highest pressure", "m"),
        text("segment", "Fastest pipe"),
        real("velocity_ms", "Its velocity", "m/s"),
        label=Text("Scenarios"),
    ),
    _result(
        "gh_scenario_nodes",
        _SCENARIO,
        text("node", "Node", "An id of `{layer.gh_junctions}`."),
        real("demand_lps", "Demand", "L/s"),
        real("head_m", "Head", "m"),
        real("pressure_m", "Pressure", "m", "Empty if below zero, or cut off."),
        real("margin_m", "Margin", "m"),
        label=Text("Nodes in each scenario"),
    ),
    _result(
        "gh_scenario_pipes",
        _SCENARIO,
        text("segment", "Segment", "An id of `{layer.gh_segments}`."),
        real("flow_lps", "Flow", "L/s", "Negative against the flow of the peak hour."),
        real("velocity_ms", "Velocity", "m/s"),
        real("headloss_m", "Head loss", "m"),
        label=Text("Pipes in each scenario"),
    ),
)
