"""The rules that the pressurised systems share."""

from geohydro.findings import Rule
from geohydro.locale import Text

ASSUMED = Rule(
    "size_assumed",
    "warning",
    "",
    Text("A given size names one pipe"),
    Text("Its fields do not fix the pipe: it is taken as {material} DN {dn:g} with a bore of {value:.1f} mm. {remedy}"),
    "mm",
)
CLASS_ASSUMED = Rule(
    "class_assumed",
    "warning",
    "",
    Text("Every existing pipe has its own class"),
    Text(
        "Existing {material} pipes with no class are checked as PN {value:g}, the catalogue's class for a new one: "
        "{count:.0f} in all. Give {field.pn_bar}."
    ),
    "bar",
)
TOO_FAST = Rule(
    "velocity_high",
    "error",
    "Δ22200 §4",
    Text("Highest velocity"),
    Text("The velocity is {value:.2f} m/s, above the {limit:.2f} m/s allowed."),
    "m/s",
)
TOO_SLOW = Rule(
    "velocity_low",
    "warning",
    "Δ22200 §4",
    Text("Lowest velocity"),
    Text("The velocity is {value:.2f} m/s, below the lowest of {limit:.2f} m/s."),
    "m/s",
)
DEFICIT = Rule(
    "deficit_accepted",
    "note",
    "Δ22200 §3.4",
    Text("Accepted shortfalls of head"),
    Text("The head is {value:.2f} m short, within the {limit:.2f} m accepted."),
    "m",
)
UNUSED = Rule(
    "value_unused",
    "warning",
    "",
    Text("Every given value is used"),
    Text("{field} is given, but a node of kind {kind} does not use it."),
)
CLOSED_UNSIZED = Rule(
    "closed_unsized",
    "warning",
    "",
    Text("A closed pipe has its size given"),
    Text(
        "The pipe is closed, so no flow sizes it. It is billed in the smallest size on offer, DN {value:g}. Give "
        "{field.dn_mm}, or delete it if it is not to be built."
    ),
    "mm",
)
SOURCE_UNDERGROUND = Rule(
    "source_below_ground",
    "warning",
    "",
    Text("The level of each source is above its pipe"),
    Text(
        "The level of this source, {value:.2f} m, is under the ground, which is at {limit:.2f} m. {field.head_m} is a "
        "level and not a pressure or a depth: {remedy} If the tank is sunk, give the level of its outlet in "
        "{field.axis_m}."
    ),
    "m",
)
TOO_SMALL = Rule(
    "pipe_too_small",
    "warning",
    "",
    Text("No given size leaves a node short of head"),
    Text("Pipe {pipe} is too small: it loses {value:.2f} m in its bore of {bore:.1f} mm. Make it {size}."),
    "m",
)
