"""The rules that the simulated events are checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

_CLASS, _TRIP, _HAMMER = "Δ22200 §5.1", "Δ22200 §11", "Δ22200 §11, §12"

CLASS = Rule(
    "transient_class",
    "error",
    _CLASS,
    Text("The class holds every simulated surge"),
    Text("In the event '{event}' the pressure reaches {value:.1f} m, above the {limit:.1f} m that the class allows."),
    "m",
)
VAPOUR = Rule(
    "transient_vapour",
    "error",
    _HAMMER,
    Text("The water column does not part"),
    Text(
        "In the event '{event}' the pressure falls to that of vapour, {value:.1f} m, and the column parts. The peaks "
        "that follow its rejoining are rough estimates."
    ),
    "m",
)
LOW = Rule(
    "transient_low",
    "warning",
    _HAMMER,
    Text("Lowest simulated pressure"),
    Text("In the event '{event}' the pressure falls to {value:.2f} m, below the {limit:.2f} m allowed."),
    "m",
)
OVER_SHORTCUT = Rule(
    "transient_over_shortcut",
    "note",
    _HAMMER,
    Text("The shortcut against the simulation"),
    Text(
        "The simulation gives {value:.1f} m here, where the shortcut gave {limit:.1f} m. Pipes where it is more than "
        "5 % higher: {count}."
    ),
    "m",
)
EMPTIES = Rule(
    "transient_vessel_empties",
    "error",
    _TRIP,
    Text("No air vessel empties"),
    Text(
        "The air expands to {value:.0f} L in a vessel of {limit:.0f} L and enters the pipe. The pressures of this run "
        "count on water that the vessel does not hold."
    ),
    "L",
)
CHARGE = Rule(
    "transient_vessel_air",
    "note",
    "",
    Text("Air in the vessels"),
    Text(
        "The vessel of {limit:.0f} L is taken to have {value:.0f} L of air at work, as {field.vessel_air_l} is empty."
    ),
    "L",
)
SIZED = Rule(
    "transient_vessel_size",
    "note",
    "",
    Text("The smallest air vessel"),
    Text(
        "The smallest vessel that holds both limits in a trip has {value:.0f} L, of which {air:.0f} L are air at "
        "work; the run and the design have {limit:.0f} L. To simulate and bill it, put it in {field.vessel_l}."
    ),
    "L",
)
NO_VESSEL = Rule(
    "transient_vessel_none",
    "warning",
    _TRIP,
    Text("An air vessel can protect the pipes"),
    Text(
        "Not even {value:.0f} L of air here hold both limits in a trip. Look at the high points and the classes, or "
        "lower {setting.transient.min_pressure_m}."
    ),
    "L",
)
NOT_RUN = Rule(
    "transient_not_run",
    "error",
    "",
    Text("Every event was simulated"),
    Text("'{event}' was not simulated: {why}."),
)
UNSETTLED = Rule(
    "transient_unsettled",
    "error",
    "",
    Text("Every event ran past its extremes"),
    Text("The run of '{event}' ends after {value:.1f} s, before its extremes, so its pressures may be too mild. {why}"),
    "s",
)
OTHER_START = Rule(
    "transient_start",
    "warning",
    "",
    Text("The events start from the design's heads"),
    Text("The steady head from which the events start is {value:.2f} m here, where the design has {limit:.2f} m."),
    "m",
)
COARSE = Rule(
    "transient_wave_speeds",
    "warning",
    "",
    Text("Adjustment of wave speeds"),
    Text(
        "The grid changes the wave speeds by {value:.1f} % on average, more than {limit:.0f} %. Set a shorter "
        "{setting.transient.time_step_s}."
    ),
    "%",
)
NO_FRICTION = Rule(
    "transient_no_friction",
    "warning",
    "",
    Text("The simulation has friction"),
    Text("Friction was switched off. These pressures serve a comparison, not a design."),
)
SOME_EVENTS = Rule(
    "transient_some_events",
    "note",
    "",
    Text("The events behind the envelope"),
    Text("The extremes are those of {value:.0f} events. Others, which were not run, may pass them: {how}."),
)
_AS_WORDED = Text("{what}")
ASSUMED = Rule("transient_assumed", "note", "", Text("Assumptions of the simulation"), _AS_WORDED)
LEFT_OUT = Rule(
    "transient_left_out",
    "warning",
    "",
    Text("Everything is in the simulation"),
    _AS_WORDED,
)
