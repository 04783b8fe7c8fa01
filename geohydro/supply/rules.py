"""The rules that a town supply is checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

PRESSURE_LOW = Rule(
    "pressure_low",
    "error",
    "",
    Text("Every node has its least pressure"),
    Text("The pressure is {value:.2f} m in scenario {scenario}, where {limit:.2f} m is required. {advice}"),
    "m",
)
PRESSURE_NEGATIVE = Rule(
    "pressure_negative",
    "error",
    "",
    Text("No pressure is below zero"),
    Text(
        "The head falls {depth:.2f} m below the pipe in scenario {scenario}, so the network cannot work as computed. "
        "This negative pressure is left out of the results. {advice}"
    ),
    "m",
)
PRESSURE_HIGH = Rule(
    "pressure_high",
    "error",
    "",
    Text("Highest pressure"),
    Text("The pressure reaches {value:.2f} m without any surge, above the {limit:.2f} m allowed."),
    "m",
)
UNSOLVED = Rule(
    "scenario_unsolved",
    "error",
    "",
    Text("Every scenario has a solution"),
    Text("Scenario {scenario} does not converge, or cuts off a node that draws water. It has no results."),
)
CUT_OFF = Rule(
    "node_cut_off",
    "warning",
    "",
    Text("Water reaches every node"),
    Text("Closed pipes, pumps or valves cut this node off at the peak hour. It draws nothing, and has no head."),
)
PUMP_OFF_CURVE = Rule(
    "pump_off_curve",
    "warning",
    "",
    Text("Every pump works on its curve"),
    Text(
        "In scenario {scenario} the pump passes {value:.2f} L/s, past the end of its curve: its head there is a guess."
    ),
    "L/s",
)
PUMP_STALLED = Rule(
    "pump_stalled",
    "warning",
    "",
    Text("Every pump delivers at the peak hour"),
    Text("The pump gives no water at the peak hour: its way is shut, or the head against it is too high."),
)
NO_DEMAND = Rule(
    "no_demand",
    "warning",
    "",
    Text("The network has a demand"),
    Text(
        "Nothing draws water at the peak hour. Set {setting.supply.residents}, or give {field.residents} or "
        "{field.demand_lps} on the nodes."
    ),
)
HYDRANT_IDLE = Rule(
    "hydrant_no_draw",
    "warning",
    "",
    Text("Every hydrant has a draw of its own"),
    Text(
        "In a town supply a hydrant has no flow of its own, and no fire. Give {field.demand_lps}, or make it a "
        "{choice.fire_hydrant}."
    ),
)
SOURCE_FILLS = Rule(
    "source_takes_water",
    "note",
    "",
    Text("No source takes water at the peak hour"),
    Text(
        "This source takes {value:.2f} L/s from the network at the peak hour, and the pipes carry that too. If it "
        "cannot fill, give its pipe a check valve."
    ),
    "L/s",
)
CLOSURE_UNUSED = Rule(
    "closure_not_followed",
    "warning",
    "",
    Text("The surges cover every given closure"),
    Text(
        "The surge here is a V/g of the scenarios, whatever {field.cut_flow_lps} and {field.closure_s} say. "
        "{action.transient} follows this closure."
    ),
)
SIZED_FOR_SURGE = Rule(
    "sized_for_surge",
    "note",
    "",
    Text("The surge adds nothing to the sized pipes"),
    Text(
        "Wider or stronger pipes were taken against the surge: the sized pipes cost {value:.0f} €, where {limit:.0f} "
        "€ would serve without it. With {setting.surge.protect} = {choice.false} it is only checked."
    ),
    "€",
)
C_ASSUMED = Rule(
    "hazen_williams_assumed",
    "warning",
    "",
    Text("Every pipe has a Hazen-Williams C"),
    Text(
        "{count} pipes have no C and are taken at {value:g}. Give {field.hazen_williams_c} on them or in the "
        "materials sheet."
    ),
)
FIRE_FLOW_SKIPPED = Rule(
    "fire_flow_skipped",
    "note",
    "",
    Text("The available fire flow is found at every node"),
    Text(
        "With {value:.0f} nodes, the available fire flow is found at the fire hydrants alone. Raise "
        "{setting.supply.fire_flow_nodes} from {limit:.0f} to have it everywhere."
    ),
)
C_UNUSED = Rule(
    "hazen_williams_unused",
    "warning",
    "",
    Text("A given Hazen-Williams C is used"),
    Text(
        "The friction law is {law}, which does not use {field.hazen_williams_c}. Pipes that have one: {count}. To use "
        "it, set {setting.hydraulics.friction} to hazen-williams."
    ),
)
DIRECTION_ASSUMED = Rule(
    "direction_assumed",
    "warning",
    "",
    Text("The direction of every valve and booster is known"),
    Text(
        "Water could reach this device from either side. It is taken to act from {inlet} to {outlet}, {reason}. To "
        "confirm or change that, give the pipe that it feeds in {field.outlet_pipe}."
    ),
)
NO_SETTING = Rule(
    "valve_no_setting",
    "warning",
    "",
    Text("Every control valve has a setting"),
    Text("This {kind} has no setting, so it is taken as fully open. If it regulates, give {field}."),
)
CLOSED_CAUSE = Rule(
    "closed_link_starves",
    "warning",
    "",
    Text("Nothing closed leaves a node short of pressure"),
    Text("{name} is closed, with {value:.2f} m of head across it. Open it."),
    "m",
)
THROTTLED = Rule(
    "valve_throttles",
    "warning",
    "",
    Text("No valve's loss leaves a node short of pressure"),
    Text("Valve {name} takes {value:.2f} m of head. Check its setting, or open it fully."),
    "m",
)
SETTING_LOW = Rule(
    "prv_setting_low",
    "warning",
    "",
    Text("Each reducing valve keeps enough pressure"),
    Text(
        "The reducing valve {name} is set too low, at {value:.1f} m. Raise its {field.set_pressure_m} to {limit:.1f} m."
    ),
    "m",
)
