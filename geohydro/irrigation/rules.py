"""The rules that an irrigation design is checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

HEAD = Rule(
    "head_required",
    "error",
    "Δ22200 §3.4",
    Text("Every node has its required head"),
    Text("The best head attainable is {value:.2f} m, where {limit:.2f} m is required. {advice}"),
    "m",
)
LOCAL_LOSSES = Rule(
    "local_losses",
    "note",
    "Δ22200 §2.4",
    Text("Local losses of at least 10 %"),
    Text("Local losses are taken as {value:g} % of friction; the circular asks for at least {limit:g} %."),
    "%",
)
OUTLET_TOO_SMALL = Rule(
    "outlet_capacity",
    "error",
    "Δ22200 §3.2",
    Text("An outlet can meet the need of its area"),
    Text(
        "The area needs {value:.2f} L/s from each outlet through all the working hours, but one gives {limit:.2f} L/s."
    ),
    "L/s",
)
CLEMENT_USES = Rule(
    "clement_uses",
    "warning",
    "Δ22200 §3.1",
    Text("Reliability at the head above 90 %"),
    Text(
        "Clément's formula is used {value:.0f} times on the way here; this quality serves about {limit:.0f}. Raise "
        "{setting.irrigation.quality}, or run `{action.reliability}`."
    ),
)
BOOST_LIKE_LEVEL = Rule(
    "booster_head",
    "warning",
    "",
    Text("A booster's {field.head_m} is the head that it adds"),
    Text(
        "The booster adds {value:.1f} m to the {limit:.1f} m that reach it. Is its {field.head_m} a level, by mistake?"
    ),
    "m",
)
BELOW_SUCTION = Rule(
    "pump_below_suction",
    "warning",
    "",
    Text("A pump's {field.head_m} is the level that it delivers"),
    Text(
        "The pump delivers at {value:.1f} m, below its suction level of {limit:.1f} m. Is its {field.head_m} a lift, "
        "by mistake?"
    ),
    "m",
)
LOW_CLASS = Rule(
    "class_least",
    "warning",
    "Δ22200 §5.3",
    Text("No new pipe is below the lowest class"),
    Text("The pipe is of class PN {value:g}; classes below PN {limit:g} are not used for new pipes."),
    "bar",
)
ROUGHNESS_UNUSED = Rule(
    "roughness_unused",
    "warning",
    "",
    Text("A pipe's own roughness is used"),
    Text(
        "Hazen-Williams has no use for a roughness of {value:g} mm, and takes C = {c:g}. Give the pipe's C in "
        "{field.roughness_mm}, or choose another friction law."
    ),
    "mm",
)
UNECONOMIC_HEAD = Rule(
    "pump_head_economic",
    "note",
    "Δ22200 §14.1",
    Text("A pump works at its economic head"),
    Text(
        "The pump delivers at {value:.1f} m; the present cost is least near {limit:.1f} m. Empty {field.head_m} to "
        "take it."
    ),
    "m",
)
LIMITED_HEAD = Rule(
    "pump_head_limited",
    "note",
    "",
    Text("The classes allow the economic head"),
    Text(
        "The pump delivers at {value:.1f} m, the most that the classes hold at rest. A higher head would cost less, "
        "but this one leaves no room for water hammer: offer a higher class, or give a lower {field.head_m}."
    ),
    "m",
)
