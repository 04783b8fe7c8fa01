"""The rules that sewers and their pump stations are checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

_DECREE = "P.D. 696/1974"

SURCHARGE = Rule(
    "sewer_surcharged",
    "error",
    "",
    Text("No sewer is surcharged"),
    Text("The flow is {value:.2f} L/s, but the full pipe carries {limit:.2f} L/s: it is surcharged."),
    "L/s",
)
BACKFALL = Rule(
    "sewer_backfall",
    "error",
    "",
    Text("Every sewer falls toward its outfall"),
    Text("The slope toward the outfall is {value:.5f}: the pipe {lie}."),
    "m/m",
)
FILL = Rule(
    "sewer_fill",
    "error",
    _DECREE,
    Text("Highest fill"),
    Text("The fill is {value:.2f}, above the {limit:.2f} allowed."),
)
SLOPE = Rule(
    "sewer_slope",
    "warning",
    "",
    Text("Least slope"),
    Text("The slope is {value:.5f}, below the least of {limit:.5f}."),
    "m/m",
)
CLEANSING = Rule(
    "sewer_cleansing",
    "warning",
    _DECREE,
    Text("Self-cleansing"),
    Text("At a tenth of the full capacity the velocity is {value:.2f} m/s, below {limit:.2f} m/s."),
    "m/s",
)
TOO_SLOW = Rule(
    "sewer_velocity_low",
    "warning",
    "",
    Text("Lowest velocity of a large flow"),
    Text("In the smallest case the velocity is {value:.2f} m/s, below {limit:.2f} m/s."),
    "m/s",
)
TOO_FAST = Rule(
    "sewer_velocity_high",
    "error",
    _DECREE,
    Text("Highest velocity in a sewer"),
    Text("The velocity is {value:.2f} m/s, above the {limit:.2f} m/s allowed."),
    "m/s",
)
COVER = Rule(
    "sewer_cover",
    "error",
    "",
    Text("Cover along every sewer"),
    Text("The cover here is {value:.2f} m, less than {limit:.2f} m."),
    "m",
)
DEPTH = Rule(
    "sewer_depth",
    "error",
    "",
    Text("Greatest depth of a sewer"),
    Text("The invert here is {value:.2f} m deep, more than {limit:.2f} m."),
    "m",
)
NARROWS = Rule(
    "sewer_narrows",
    "warning",
    "",
    Text("No smaller size downstream"),
    Text("A sewer of {limit:g} mm flows into this one of {value:g} mm, by DN or by the circle of the same area."),
    "mm",
)
ENLARGED = Rule(
    "sewer_enlarged",
    "note",
    "",
    Text("No sewer is enlarged only to lie flatter"),
    Text(
        "DN {value:g} starts here only so that the sewer may lie flatter: a smaller size would carry the flow. Check "
        "its real velocity, and weigh a pump station against it."
    ),
    "mm",
)
STEP_UP = Rule(
    "sewer_step_up",
    "error",
    "",
    Text("No sewer arrives below the one that leaves"),
    Text("The pipe arrives at {value:.3f} m, but the next one leaves at {limit:.3f} m."),
    "m",
)
CROWNS = Rule(
    "sewer_crowns",
    "warning",
    "",
    Text("Crowns are matched"),
    Text("Its crown arrives {value:.3f} m below that of the next pipe, which may back up into it."),
    "m",
)
INVERT = Rule(
    "invert_missed",
    "error",
    "",
    Text("Every fixed invert is reached"),
    Text("The lowest sewer here lies at {value:.3f} m, but {field.invert_m} is {limit:.3f} m."),
    "m",
)
STATION_NEEDED = Rule(
    "pump_station_needed",
    "error",
    "",
    Text("Gravity alone drains every sewer"),
    Text(
        "A pump station is needed here: by gravity, pipe {pipe} lies {value:.2f} m lower than it may. Draw a "
        "pump_station here, or just before an outfall, with or without a rising main, and design again."
    ),
    "m",
)
SPACING = Rule(
    "manhole_spacing",
    "note",
    "",
    Text("Spacing of manholes"),
    Text("This given pipe runs {value:.1f} m between manholes, more than {limit:.1f} m."),
    "m",
)
DROWNED = Rule(
    "inlet_drowned",
    "warning",
    "",
    Text("Every sewer discharges freely"),
    Text(
        "The pipe arrives at {value:.2f} m, below the water level of {limit:.2f} m. Backwater is not computed, so it "
        "may run fuller than its fill says."
    ),
    "m",
)
NO_LOAD = Rule(
    "sewer_no_load",
    "warning",
    "",
    Text("Every station and outfall receives a flow"),
    Text(
        "Nothing flows here. Give {field.residents}, {field.area_ha} or {field.demand_lps} upstream, or the setting "
        "{setting.sewer.residents}."
    ),
)
DENSITY = Rule(
    "density_assumed",
    "note",
    "",
    Text("Every area has its residents"),
    Text(
        "{value:.0f} residents come from areas that give none, at {limit:g} a hectare "
        "({setting.sewer.residents_per_ha})."
    ),
)
CLOSED = Rule(
    "sewer_closed",
    "note",
    "",
    Text("Every pipe is part of the design"),
    Text("The pipe is closed: it is neither designed nor billed."),
)
UNUSED = Rule(
    "sewer_value_unused",
    "warning",
    "",
    Text("Every given value is used"),
    Text("{field} is given, but it counts only {when}."),
)

MAIN_TOO_FAST = Rule(
    "main_velocity_limit",
    "error",
    "",
    Text("Highest velocity in a rising main"),
    TOO_FAST.message,
    "m/s",
)
MAIN_FAST = Rule(
    "main_velocity_high",
    "warning",
    "",
    Text("A rising main is no faster than aimed at"),
    Text("The velocity is {value:.2f} m/s, above the {limit:.2f} m/s aimed at."),
    "m/s",
)
MAIN_SLOW = Rule(
    "main_velocity_low",
    "warning",
    "",
    Text("A rising main is scoured"),
    Text(
        "In the smallest case the velocity is {value:.2f} m/s. To reach {limit:.2f} m/s the pump must give {flow:.1f} "
        "L/s ({field.pump_flow_lps})."
    ),
    "m/s",
)
PUMP_SHORT = Rule(
    "pump_short",
    "error",
    "",
    Text("Every pump keeps up with its inflow"),
    Text("The pump gives {value:.2f} L/s, but {limit:.2f} L/s arrive. What lies downstream is designed for the first."),
    "L/s",
)
OFF_CURVE = Rule(
    "duty_off_curve",
    "warning",
    "",
    Text("The duty lies on the maker's curve"),
    Text("The duty, {value:.2f} L/s, lies beyond the points of the curve, which was extended in a straight line."),
    "L/s",
)
HIGH_POINT = Rule(
    "high_point_governs",
    "note",
    "",
    Text("The delivery level sets the pump head"),
    Text(
        "A high point at {value:.2f} m, {at:.0f} m along the main, sets the head instead of the delivery level of "
        "{limit:.2f} m. Beyond it the main may run part full."
    ),
    "m",
)
DELIVERY = Rule(
    "delivery_assumed",
    "note",
    "",
    Text("Every main has its delivery level"),
    Text(
        "The main delivers at the ground level of {node}, {value:.2f} m. Give {field.sewer.head_m} or "
        "{field.invert_m} there."
    ),
    "m",
)
NO_LIFT = Rule(
    "station_no_lift",
    "warning",
    "",
    Text("Every station has a lift"),
    Text("The lift is {value:.2f} m: the well would drain through the main by itself. Check both levels."),
    "m",
)
NO_MAIN = Rule(
    "station_without_main",
    "warning",
    "",
    Text("Every station has a rising main"),
    Text(
        "The station lifts {value:.2f} m into the gravity sewer that leaves it. If that pipe is a rising main, set "
        "its {field.kind} to {choice.rising_main}."
    ),
    "m",
)
ACTIVE_DEPTH = Rule(
    "well_depth",
    "warning",
    "",
    Text("Active depth of a wet well"),
    Text("The active depth is {value:.2f} m, more than {limit:.2f} m: the well's area is small."),
    "m",
)
RETENTION = Rule(
    "well_retention",
    "warning",
    "",
    Text("Retention in a wet well"),
    Text("At the mean flow of the smallest case the well takes {value:.0f} s to fill, more than {limit:.0f} s."),
    "s",
)
MOTOR = Rule(
    "motor_size",
    "warning",
    "",
    Text("A standard motor drives each pump"),
    Text("A shaft power of {value:.1f} kW, with its margin, passes the largest standard motor, {limit:g} kW."),
    "kW",
)
PROTECTION = Rule(
    "main_surge_protection",
    "warning",
    "",
    Text("A main stands a pump trip unprotected"),
    Text(
        "A pump trip swings the pump head between {value:.1f} and {high:.1f} m, which calls for protection. {vessel} "
        "Confirm with `{action.transient}`."
    ),
    "m",
)
VACUUM = Rule(
    "main_surge_vacuum",
    "note",
    "",
    Text("A pump trip leaves no vacuum along a main"),
    Text(
        "Unprotected, a pump trip may take the pressure below atmospheric from about here on. `{action.transient}` "
        "tells how far."
    ),
    "m",
)
