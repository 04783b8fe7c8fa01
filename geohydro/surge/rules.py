"""The rules of the simplified water hammer calculation."""

from geohydro.findings import Rule
from geohydro.locale import Text

NO_VALVE_TYPE = Rule(
    "relief_type",
    "error",
    "Δ22200 §12.7",
    Text("A type suits each relief valve"),
    Text(
        "No type of the list passes {value:.1f} L/s, sealing at {sealing:.1f} m, within the class. The surges beyond "
        "assume that this valve works: add a type that suits to {layer.relief_valves}."
    ),
    "L/s",
)
IDLE_VALVE = Rule(
    "relief_idle",
    "warning",
    "",
    Text("Each relief valve lies on the path of a wave"),
    Text(
        "Nothing closes at or beyond this relief valve, so it counts for nothing. Draw it on the pipe that it is to "
        "protect, not on a stub."
    ),
)
BRANCH_WAVE = Rule(
    "surge_side_branch",
    "warning",
    "Δ22200 §12.5",
    Text("A wave passed into a small branch stays in class"),
    Text(
        "A closure on the main passes a wave into this small branch, which may double at its end to {value:.1f} m; "
        "its class leaves {limit:.1f} m. The shortcuts do not hold here: run `{action.transient}`."
    ),
    "m",
)
NARROW_UPSTREAM = Rule(
    "surge_narrowing",
    "warning",
    "Δ22200 §12.3",
    Text("A fast closure meets no narrower pipe"),
    Text(
        "This closure is fast, and its wave of {value:.1f} m grows in the narrower pipe upstream. The shortcuts do "
        "not hold here: run `{action.transient}`."
    ),
    "m",
)
RIGID = Rule(
    "wave_speed_unknown",
    "note",
    "Δ22200 §12.4",
    Text("The wave speed of each pipe is known"),
    Text(
        "The wall or the modulus of {material} is not known, so its pipes are taken as rigid, at {value:.0f} m/s. "
        "That overstates a fast closure: give {field.wall_mm}, and {field.modulus_gpa} in the materials sheet."
    ),
    "m/s",
)
TRIP_HIGH = Rule(
    "pump_trip_high",
    "warning",
    "Δ22200 §11",
    Text("A pump trip stays within the class"),
    Text(
        "A trip of pump {pump} may raise the pressure here to {value:.1f} m, past the {limit:.1f} m allowed. It calls "
        "for protection, such as an air vessel: run `{action.transient}`."
    ),
    "m",
)
TRIP_LOW = Rule(
    "pump_trip_low",
    "warning",
    "Δ22200 §11",
    Text("A pump trip leaves no vacuum"),
    Text(
        "A trip of pump {pump} may drop the pressure here to {value:.1f} m by Joukowsky's formula. It calls for "
        "protection, such as an air vessel: run `{action.transient}`."
    ),
    "m",
)
