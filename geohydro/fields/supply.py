"""What a town supply adds to the layers and to the common results."""

from dataclasses import replace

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

_SET_PRESSURE = real(
    "set_pressure_m",
    "Set pressure",
    "m",
    "The pressure that is kept downstream of a pressure-reducing valve or upstream of a pressure-sustaining one, "
    "or that is lost in a pressure-breaking one. If empty, the valve stands open.",
)
_CURVE = text(
    "curve", "Curve", "For a pump or a valve of kind `gpv`, the name of its curve in the lookup table `{layer.curves}`."
)
_SCENARIO = text("scenario", "Scenario", "`peak`, `static`, or `fire` and the id of the hydrant.")

_NODES = (
    integer(
        "storeys",
        "Storeys",
        "The number of storeys of the buildings served here. If empty, `{setting.supply.storeys}` is used.",
        at_least=1,
    ),
    real(
        "inflow_lps",
        "Fixed inflow",
        "L/s",
        "A flow that enters the network here, such as that of a borehole.",
        at_least=0,
    ),
    real(
        "mean_to_peak",
        "Mean over peak flow",
        help="The mean of `{field.demand_lps}` and `{field.inflow_lps}` over the day, as a share of them. If empty, "
        "it is 1.",
        at_least=0,
        decimals=3,
    ),
    real(
        "off_peak_lps",
        "Off-peak flow",
        "L/s",
        "The daily mean of a draw that stops at the peak hour. It is negative for an inflow.",
    ),
    text(
        "tank_state",
        "State of the tank",
        "A source whose tank is `full` takes no water, and one whose tank is `empty` gives none. With no value it "
        "does both.",
        choices=TANK_STATES,
    ),
    real(
        "fire_flow_lps",
        "Fire flow",
        "L/s",
        "The flow of a fire hydrant. If empty, `{setting.supply.fire_flow_lps}` is used.",
        above=0,
    ),
    text(
        "valve_kind",
        "Kind of valve",
        "For a node of kind `valve`. If empty, it is a pressure-reducing valve when `{field.set_pressure_m}` is "
        "given, and a line valve otherwise.",
        choices=VALVE_KINDS,
    ),
    replace(_SET_PRESSURE, at_least=0),
    real("valve_flow_lps", "Set flow", "L/s", "The greatest flow that a flow-control valve passes.", at_least=0),
    real(
        "valve_loss_coefficient",
        "Loss coefficient",
        help="The valve loses ζ V²/2g, with V in its own bore. For a throttled valve, this ζ is its setting.",
        at_least=0,
    ),
    real("valve_bore_mm", "Valve bore", "mm", "If empty, the bore of the valve's narrowest pipe is used.", above=0),
    _CURVE,
    real(
        "water_power_kw", "Power", "kW", "The power that a pump with no curve and no head gives to the water.", above=0
    ),
    real(
        "relative_speed",
        "Speed",
        help="The speed of a pump, as a share of the speed of its curve; 0 means that it is off. If empty, it is 1.",
        at_least=0,
    ),
    text("device_status", "Status", "The status of a valve, booster or pump. If empty, it is open.", choices=STATUS),
    boolean("existing_plant", "Existing plant", "The pump or booster exists already, and is left out of the bill."),
    text(
        "outlet_pipe",
        "Outlet pipe",
        "The id of the pipe that a valve or booster feeds. If empty, it acts in the direction away from the sources.",
    ),
)
_PIPES = (
    text(
        "kind",
        "Kind",
        "If empty, it is a pipe. Any other kind acts in the direction away from `{field.from_node}`, or else in the "
        "direction in which it is drawn.",
        choices=LINK_KINDS,
    ),
    boolean("serves", "Serves houses", "Set it to false for a main that takes no share of the demand."),
    real("hazen_williams_c", "Hazen-Williams C", help="If given, it is used instead of the material's value.", above=0),
    real("loss_coefficient", "Loss coefficient", help="The coefficient ζ of the local loss ζ V²/2g.", at_least=0),
    _SET_PRESSURE,
    real("set_flow_lps", "Set flow", "L/s", "The greatest flow that a flow-control valve passes.", at_least=0),
    _CURVE,
    real("power_kw", "Power", "kW", "The power that a pump with no curve gives to the water.", above=0),
    real(
        "speed",
        "Speed",
        help="The speed of a pump, as a share of the speed of its curve; 0 means that it is off. If empty, it is 1.",
        at_least=0,
    ),
)
_KEPT = (
    text("section", "of a file|Section", required=True),
    text("element", "Element", "The id of the node or link that the line is about."),
    text("line", "Line", "The line of the imported file, in that file's units."),
    real("value", "Value", help="The value that the line gave at the design hour.", decimals=4),
    text("state", "State", "The state of the link or tank, as the import found it."),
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
        real("gh_loss_coefficient", "Loss coefficient", help="The coefficient ζ of the local loss ζ V²/2g."),
        real("gh_area_ha", "Area of influence", "ha"),
        real(
            "gh_demand_lps",
            "Demand",
            "L/s",
            "The pipe's share of the demand at the peak hour. Half of it is drawn at each end.",
            decimals=3,
        ),
        real(
            "gh_worst_velocity_ms", "Highest velocity", "m/s", "The highest velocity among all scenarios.", gather="max"
        ),
        text("gh_worst_scenario", "Worst scenario", "The scenario with the highest velocity.", gather="largest"),
        real("gh_surge_m", "Surge", "m", "Joukowsky's surge a V/g at the highest velocity."),
    ),
    _result(
        "gh_junctions",
        real("gh_residents", "Residents", help="The residents in the design year.", decimals=1),
        real("gh_mean_lps", "Mean demand", "L/s", "The demand in the mean hour.", decimals=3),
        real("gh_static_pressure_m", "Static pressure", "m", "The highest pressure without a surge."),
        real(
            "gh_worst_pressure_m", "Lowest pressure", "m", "The pressure in the node's worst scenario.", gather="first"
        ),
        real("gh_worst_margin_m", "Least margin", "m", gather="first"),
        text("gh_worst_scenario", "Worst scenario", "The scenario with the least margin.", gather="first"),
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
            "The node that has no margin left at the available fire flow, or the segment whose high point has none.",
        ),
    ),
    _result(
        "gh_demands",
        text(
            "key", "Key", "One of `residents`, `visitors`, `green`, `animals`, `other`, `leakage`, `fixed` and `total`."
        ),
        text("use", "Use"),
        text("use_el", "Use in Greek"),
        as_json("use"),
        real("count", "Number", help="The number of people, square metres or animals.", decimals=0),
        real("rate_lpd", "Daily rate", "L/day", decimals=1),
        real("mean_day_m3", "Mean day", "m³"),
        real("peak_day_m3", "Peak day", "m³"),
        real("peak_factor", "Hourly peak factor"),
        real("peak_hour_lps", "as a flow|Peak hour", "L/s"),
        label=Text("water needs|Demand"),
    ),
    _result(
        "gh_scenarios",
        _SCENARIO,
        text("kind", "Kind", choices=SCENARIO_KINDS),
        text("hydrant", "for fires|Hydrant"),
        boolean("solved", "Solved", "It is false if the scenario did not converge, and so has no results."),
        real("demand_lps", "Demand", "L/s", "The total demand, the fire flow included."),
        text("node", "Critical node", "The node with the least margin."),
        real("pressure_m", "Its pressure", "m", "It is empty if the pressure is below zero."),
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
        real("pressure_m", "Pressure", "m", "It is empty if the pressure is below zero, or if the node is cut off."),
        real("margin_m", "Margin", "m"),
        label=Text("Nodes in each scenario"),
    ),
    _result(
        "gh_scenario_pipes",
        _SCENARIO,
        text("segment", "Segment", "An id of `{layer.gh_segments}`."),
        real("flow_lps", "Flow", "L/s", "It is negative where it runs against the flow of the peak hour."),
        real("velocity_ms", "Velocity", "m/s"),
        real("headloss_m", "Head loss", "m"),
        label=Text("Pipes in each scenario"),
    ),
)
