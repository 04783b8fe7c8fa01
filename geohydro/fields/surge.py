"""Water hammer by the circular's shortcuts, and the relief valves that limit it."""

from geohydro.fields.declare import System, Table, boolean, real, text
from geohydro.words import Text

DEVICES = {
    "hydrant": Text("Hydrant", "Υδροληψία"),
    "valve": Text("Line valve", "Δικλίδα"),
    "branch_valve": Text("Valve of a side branch", "Δικλίδα κλάδου"),
    "draw": Text("Fixed draw", "Σταθερή παροχή"),
}
_FORMULAS = {
    "michaud": Text("Michaud", "Michaud"),
    "joukowsky": Text("Joukowsky", "Joukowsky"),
    "relief": Text("Relief valve", "Αντιπληγματική βαλβίδα"),
}
_NODE = text("node", "Node", "Κόμβος")
_CUT_FLOW = real("cut_flow_lps", "Cut flow Q", "Διακοπτόμενη παροχή Q", "L/s", decimals=1)
_RATING = (
    real("rated_flow_lps", "Rated flow q", "Ονομαστική παροχή q", "L/s", above=0, required=True, decimals=0),
    real("rated_pressure_m", "Rated pressure Pm", "Ονομαστική πίεση Pm", "m", above=0, required=True, decimals=0),
    real("rated_overpressure_m", "Overpressure p", "Ονομαστική υπερπίεση p", "m", above=0, required=True, decimals=0),
)
_MAX_PRESSURE = real("max_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m", decimals=1)
_CLASS = real("allowed_m", "Allowed", "Επιτρεπόμενη", "m", "The lowest class here, with the tolerance.", decimals=1)

_VALVE_TYPES = (
    text("type", "Type", "Τύπος", required=True),
    real("dn_mm", "Size DN", "Ονομαστική διάμετρος", "mm", above=0, decimals=0),
    *_RATING,
    real("price_eur", "Price", "Τιμή", "€", "Installed, with its chamber.", at_least=0, decimals=0),
    boolean("estimate", "Estimate", "Εκτίμηση", "The price is an estimate, not a published one."),
)
_SURGES = (
    _NODE,
    text("device", "Device", "Συσκευή", choices=DEVICES),
    text("branch", "Branch", "Κλάδος", "The segment that the valve of a side branch shuts."),
    text("relief_node", "Point of relief", "Σημείο εκτόνωσης", "Where the wave is reflected."),
    _CUT_FLOW,
    real("closure_s", "Closure T", "Χρόνος κλεισίματος T", "s", decimals=1),
    real("inner_mm", "Bore D1", "Διάμετρος D1", "mm", "Of the pipe that reaches the node.", decimals=1),
    real("equivalent_length_m", "Equivalent length L", "Ισοδύναμο μήκος L", "m", decimals=0),
    real("wave_speed_ms", "Wave speed a", "Ταχύτητα κύματος a", "m/s", decimals=0),
    text("formula", "Formula", "Τύπος", choices=_FORMULAS),
    real("static_m", "Static pressure", "Στατική πίεση", "m", decimals=1),
    real("surge_m", "Surge ΔH", "Υπερπίεση ΔH", "m", decimals=1),
    _MAX_PRESSURE,
    _CLASS,
)
_RELIEF = (
    _NODE,
    boolean("drawn", "Drawn", "Σχεδιασμένη", "The user placed it."),
    text("type", "Type", "Τύπος", "Empty: no type suits."),
    real("static_head_m", "Static head", "Στατική στάθμη", "m", decimals=1),
    real("ground_m", "Ground level", "Υψόμετρο εδάφους", "m", decimals=1),
    _CUT_FLOW,
    real("sealing_m", "Sealing Ps", "Πίεση στεγανότητας Ps", "m", "Above the ground.", decimals=1),
    *_RATING,
    real("capacity_lps", "Capacity q'", "Παροχετευτικότητα q'", "L/s", decimals=1),
    real("overpressure_m", "Overpressure Δp", "Υπερπίεση Δp", "m", decimals=1),
    _MAX_PRESSURE,
    _CLASS,
)
_TRIPS = (
    _NODE,
    real("velocity_ms", "Velocity V", "Ταχύτητα V", "m/s"),
    real("wave_speed_ms", "Wave speed a", "Ταχύτητα κύματος a", "m/s", decimals=0),
    real("pressure_m", "Working pressure H", "Πίεση λειτουργίας H", "m", decimals=1),
    real("surge_m", "Surge aV/g", "Υπερπίεση aV/g", "m", decimals=1),
    _MAX_PRESSURE,
    real("min_pressure_m", "Lowest pressure", "Ελάχιστη πίεση", "m", decimals=1),
    _CLASS,
)

_PATHS = (text("gh_relief_node", "Point of relief", "Σημείο εκτόνωσης", "Where a wave from its end is reflected."),)

_SYSTEMS: tuple[System, ...] = ("irrigation",)
TABLES = (
    Table("gh_segments", "result", _PATHS, systems=_SYSTEMS),
    Table("relief_valves", "lookup", _VALVE_TYPES, Text("Relief valve types", "Τύποι βαλβίδων"), systems=_SYSTEMS),
    Table("gh_surges", "result", _SURGES, Text("Water hammer", "Υδραυλικό πλήγμα"), systems=_SYSTEMS),
    Table("gh_relief", "result", _RELIEF, Text("Relief valves", "Αντιπληγματικές βαλβίδες"), systems=_SYSTEMS),
    Table("gh_pump_trips", "result", _TRIPS, Text("Pump trip", "Απότομη διακοπή άντλησης"), systems=_SYSTEMS),
)
