"""What a town supply adds to the layers and to the common results."""

from geohydro.fields.declare import Field, Table, boolean, integer, real, text
from geohydro.fields.inputs import STATUS
from geohydro.words import Text

LINK_KINDS = {
    "pipe": Text("Pipe", "Αγωγός"),
    "check_valve": Text("Pipe with a check valve", "Αγωγός με βαλβίδα αντεπιστροφής"),
    "pump": Text("Pump", "Αντλία"),
    "prv": Text("Pressure-reducing valve", "Μειωτής πίεσης"),
    "psv": Text("Pressure-sustaining valve", "Βαλβίδα διατήρησης πίεσης"),
    "pbv": Text("Pressure-breaking valve", "Βαλβίδα σταθερής πτώσης πίεσης"),
    "fcv": Text("Flow-control valve", "Βαλβίδα ελέγχου παροχής"),
    "tcv": Text("Throttled valve", "Δικλίδα στραγγαλισμού"),
    "gpv": Text("Valve with a loss curve", "Βαλβίδα με καμπύλη απωλειών"),
    "placeholder": Text(
        "Placeholder, not built while closed", "Πρόβλεψη αγωγού, δεν κατασκευάζεται όσο είναι κλειστός"
    ),
}
TANK_STATES = {"full": Text("Full", "Γεμάτη"), "empty": Text("Empty", "Άδεια")}
VALVE_KINDS = {kind: label for kind, label in LINK_KINDS.items() if kind not in ("pipe", "pump", "placeholder")} | {
    "check_valve": Text("Check valve", "Βαλβίδα αντεπιστροφής")
}
SCENARIO_KINDS = {
    "peak": Text("Peak hour", "Ώρα αιχμής"),
    "static": Text("At rest", "Στατική κατάσταση"),
    "fire": Text("Fire", "Πυρκαγιά"),
}

_CURVE = text("curve", "Curve", "Καμπύλη", "The name of the curve of a pump or gpv in the sheet of curves.")
_SET_PRESSURE = ("set_pressure_m", "Set pressure", "Πίεση ρύθμισης", "m")
_SCENARIO = text("scenario", "Scenario", "Σενάριο", "`peak`, `static`, or `fire` and the id of the hydrant.")
_WORST = ("gh_worst_scenario", "Worst scenario", "Δυσμενέστερο σενάριο")

_NODES = (
    integer("storeys", "Storeys", "Όροφοι", "Of the buildings served here. Empty: the setting.", at_least=1),
    real("inflow_lps", "Fixed inflow", "Σταθερή εισροή", "L/s", "Such as that of a borehole.", at_least=0),
    real(
        "mean_to_peak",
        "Mean over peak flow",
        "Λόγος μέσης προς μέγιστη παροχή",
        help="The mean of `demand_lps` and `inflow_lps` over the day, as a share of them. Empty: 1.",
        at_least=0,
        decimals=3,
    ),
    real(
        "off_peak_lps",
        "Off-peak flow",
        "Παροχή εκτός αιχμής",
        "L/s",
        "The daily mean of a draw that stops at the peak hour. Negative for an inflow.",
    ),
    text(
        "tank_state",
        "State of the tank",
        "Κατάσταση δεξαμενής",
        "Of a source. A `full` one takes no water, and an `empty` one gives none. With no value it does both.",
        choices=TANK_STATES,
    ),
    real("fire_flow_lps", "Fire flow", "Παροχή πυρόσβεσης", "L/s", "Of a fire hydrant. Empty: the setting.", above=0),
    text(
        "valve_kind",
        "Kind of valve",
        "Είδος δικλίδας",
        "Of a node of kind `valve`. Empty: a prv if it has a `set_pressure_m`, else a line valve.",
        choices=VALVE_KINDS,
    ),
    real(*_SET_PRESSURE, "Kept behind a prv or before a psv; lost in a pbv. Empty: the valve stands open.", at_least=0),
    real("valve_flow_lps", "Set flow", "Παροχή ρύθμισης", "L/s", "The most that an fcv passes.", at_least=0),
    real(
        "valve_loss_coefficient",
        "Loss coefficient",
        "Συντελεστής τοπικών απωλειών",
        help="ζ, of V²/2g in the valve's bore. It is the setting of a tcv.",
        at_least=0,
    ),
    real("valve_bore_mm", "Valve bore", "Διάμετρος δικλίδας", "mm", "Empty: that of its narrowest pipe.", above=0),
    _CURVE,
    real("water_power_kw", "Power", "Ισχύς", "kW", "Given to the water by a pump with no curve or head.", above=0),
    real(
        "relative_speed",
        "Speed",
        "Σχετικές στροφές",
        help="Of a pump, as a share of its curve's; 0 is off. Empty: 1.",
        at_least=0,
    ),
    text("device_status", "Status", "Κατάσταση", "Of a valve, booster or pump. Empty: open.", choices=STATUS),
    boolean("existing_plant", "Existing plant", "Υφιστάμενος Η/Μ", "The pump or booster is there: it is not billed."),
    text(
        "outlet_pipe",
        "Outlet pipe",
        "Αγωγός εξόδου",
        "The id of the pipe that a valve or booster feeds. Empty: it acts away from the sources.",
    ),
)
_PIPES = (
    text("kind", "Kind", "Είδος", "Empty: a pipe. Any other acts from `from_node`, or as drawn.", choices=LINK_KINDS),
    boolean("serves", "Serves houses", "Υδροδοτεί", "False: a main that takes no share of the demand."),
    real(
        "hazen_williams_c", "Hazen-Williams C", "Συντελεστής Hazen-Williams", help="Wins over the material's.", above=0
    ),
    real("loss_coefficient", "Loss coefficient", "Συντελεστής τοπικών απωλειών", help="ζ, of V²/2g.", at_least=0),
    real(*_SET_PRESSURE, "Kept behind a prv or before a psv; lost in a pbv. Empty: the valve stands open."),
    real("set_flow_lps", "Set flow", "Παροχή ρύθμισης", "L/s", "The most that an fcv passes.", at_least=0),
    _CURVE,
    real("power_kw", "Power", "Ισχύς", "kW", "Given to the water by a pump that has no curve.", above=0),
    real(
        "speed",
        "Speed",
        "Σχετικές στροφές",
        help="Of a pump, as a share of its curve's; 0 is off. Empty: 1.",
        at_least=0,
    ),
)
_KEPT = (
    text("section", "Section", "Ενότητα", required=True),
    text("element", "Element", "Στοιχείο", "The id of the node or link that the line is about."),
    text("line", "Line", "Γραμμή", "In the units of the imported file."),
    real("value", "Value", "Τιμή", help="What the line amounted to at the design hour.", decimals=4),
    text("state", "State", "Κατάσταση", "That of the link or tank, as the import found it."),
)


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("supply",))


TABLES = (
    Table("nodes", "input", _NODES, systems=("supply",)),
    Table("pipes", "input", _PIPES, systems=("supply",)),
    Table("epanet", "lookup", _KEPT, Text("Kept for EPANET", "Στοιχεία για το EPANET"), systems=("supply",)),
    _result(
        "gh_segments",
        text("gh_kind", "Kind", "Είδος", "A pump or valve has no length, class or cost.", choices=LINK_KINDS),
        real("gh_hazen_williams_c", "Hazen-Williams C", "Συντελεστής Hazen-Williams", decimals=0),
        real("gh_loss_coefficient", "Loss coefficient", "Συντελεστής τοπικών απωλειών", help="ζ, of V²/2g."),
        real("gh_area_ha", "Area of influence", "Επιφάνεια επιρροής", "ha"),
        real("gh_demand_lps", "Demand", "Ζήτηση", "L/s", "Its share at the peak hour, half to each end.", decimals=3),
        real("gh_worst_velocity_ms", "Highest velocity", "Μέγιστη ταχύτητα", "m/s", "Of all scenarios.", gather="max"),
        text(*_WORST, "That of the highest velocity.", gather="largest"),
        real("gh_surge_m", "Surge", "Υπερπίεση", "m", "a V/g at the highest velocity."),
    ),
    _result(
        "gh_junctions",
        real("gh_residents", "Residents", "Κάτοικοι", help="In the design year.", decimals=1),
        real("gh_mean_lps", "Mean demand", "Μέση ζήτηση", "L/s", "In the mean hour.", decimals=3),
        real("gh_static_pressure_m", "Static pressure", "Στατική πίεση", "m", "The highest without a surge."),
        real("gh_worst_pressure_m", "Lowest pressure", "Ελάχιστη πίεση", "m", "In its worst scenario.", gather="first"),
        real("gh_worst_margin_m", "Least margin", "Ελάχιστο περιθώριο", "m", gather="first"),
        text(*_WORST, "That of the least margin.", gather="first"),
        real(
            "gh_fire_flow_lps",
            "Available fire flow",
            "Διαθέσιμη παροχή πυρόσβεσης",
            "L/s",
            "The most that can be drawn here in the mean hour while every node keeps its pressure.",
            decimals=1,
            gather="first",
        ),
        text(
            "gh_fire_limit",
            "Fire flow limited at",
            "Κρίσιμος κόμβος πυρόσβεσης",
            "The node that then has no margin, or the segment whose ridge has none.",
        ),
    ),
    _result(
        "gh_demands",
        text("key", "Key", "Κλειδί", "residents, visitors, green, animals, other, leakage, fixed or total."),
        text("use", "Use", "Χρήση"),
        text("use_el", "Use in Greek", "Χρήση"),
        real("count", "Number", "Πλήθος", help="People, m² or head.", decimals=0),
        real("rate_lpd", "Daily rate", "Ειδική κατανάλωση", "L/day", decimals=1),
        real("mean_day_m3", "Mean day", "Μέση ημερήσια", "m³"),
        real("peak_day_m3", "Peak day", "Μέγιστη ημερήσια", "m³"),
        real("peak_factor", "Hourly peak factor", "Συντελεστής ωριαίας αιχμής"),
        real("peak_hour_lps", "Peak hour", "Μέγιστη ωριαία", "L/s"),
        label=Text("Demand", "Υδατικές ανάγκες"),
    ),
    _result(
        "gh_scenarios",
        _SCENARIO,
        text("kind", "Kind", "Είδος", choices=SCENARIO_KINDS),
        text("hydrant", "Hydrant", "Κρουνός"),
        boolean("solved", "Solved", "Επιλύθηκε", "False: it did not converge, and has no results."),
        real("demand_lps", "Demand", "Ζήτηση", "L/s", "In all, the fire included."),
        text("node", "Critical node", "Κρίσιμος κόμβος", "That of the least margin."),
        real("pressure_m", "Its pressure", "Πίεσή του", "m", "Empty if below zero."),
        real("margin_m", "Its margin", "Περιθώριό του", "m"),
        real("max_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m"),
        text("segment", "Fastest pipe", "Ταχύτερος αγωγός"),
        real("velocity_ms", "Its velocity", "Ταχύτητά του", "m/s"),
        label=Text("Scenarios", "Σενάρια λειτουργίας"),
    ),
    _result(
        "gh_scenario_nodes",
        _SCENARIO,
        text("node", "Node", "Κόμβος", "An id of `gh_junctions`."),
        real("demand_lps", "Demand", "Ζήτηση", "L/s"),
        real("head_m", "Head", "Πιεζομετρικό ύψος", "m"),
        real("pressure_m", "Pressure", "Πίεση", "m", "Empty if below zero, or cut off."),
        real("margin_m", "Margin", "Περιθώριο", "m"),
        label=Text("Nodes in each scenario", "Κόμβοι ανά σενάριο"),
    ),
    _result(
        "gh_scenario_pipes",
        _SCENARIO,
        text("segment", "Segment", "Τμήμα", "An id of `gh_segments`."),
        real("flow_lps", "Flow", "Παροχή", "L/s", "Negative against the flow of the peak hour."),
        real("velocity_ms", "Velocity", "Ταχύτητα", "m/s"),
        real("headloss_m", "Head loss", "Απώλειες", "m"),
        label=Text("Pipes in each scenario", "Αγωγοί ανά σενάριο"),
    ),
)
