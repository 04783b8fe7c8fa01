"""What sewers add to the common inputs and results. "Up" and "down" are the ends of a pipe as the sewage flows."""

from geohydro.fields.declare import Field, Table, boolean, integer, real, text
from geohydro.words import Text

PIPE_KINDS = {
    "gravity": Text("Gravity", "Βαρύτητας"),
    "rising_main": Text("Rising main", "Καταθλιπτικός"),
    "siphon": Text("Inverted siphon", "Ανεστραμμένος σίφωνας"),
    "weir": Text("Weir", "Υπερχειλιστής"),
    "orifice": Text("Orifice", "Οπή"),
    "virtual": Text("Link with no pipe", "Σύνδεση χωρίς αγωγό"),
}
SHAPES = {
    "circular": Text("Circular", "Κυκλική"),
    "egg": Text("Egg", "Ωοειδής"),
    "box": Text("Box", "Ορθογωνική κλειστή"),
    "ellipse": Text("Ellipse", "Ελλειπτική"),
    "horseshoe": Text("Horseshoe", "Πεταλοειδής"),
    "vaulted": Text("Vaulted", "Θολωτή"),
    "u_shaped": Text("U-shaped", "Σκαφοειδής"),
    "open_rectangle": Text("Open rectangle", "Ορθογωνική ανοικτή"),
    "trapezoid": Text("Open trapezoid", "Τραπεζοειδής"),
    "triangle": Text("Open triangle", "Τριγωνική"),
}
MANHOLES = {
    "head": Text("Head", "Κεφαλής"),
    "through": Text("Through", "Διέλευσης"),
    "junction": Text("Junction", "Συμβολής"),
    "drop": Text("Drop", "Πτώσης"),
}
PLACES = {
    "segment": Text("Sewer", "Αγωγός"),
    "station": Text("Pump station", "Αντλιοστάσιο"),
    "outfall": Text("Outfall", "Εκβολή"),
}
LOSS_ITEMS = {
    "bend": Text("Bend", "Καμπύλη"),
    "valve": Text("Valve", "Δικλίδα"),
    "exit": Text("Exit", "Έξοδος"),
    "given": Text("Given", "Δοσμένος συντελεστής"),
}
INADMISSIBLE = {
    "class": Text("Class too low", "Ανεπαρκής κλάση"),
    "short": Text("Pump too small", "Ανεπαρκής αντλία"),
    "too_fast": Text("Too fast", "Μεγάλη ταχύτητα"),
    "too_slow": Text("Too slow", "Μικρή ταχύτητα"),
    "silts": Text("Too slow at least flow", "Μικρή ταχύτητα στην ελάχιστη παροχή"),
}


def _level(name: str, en: str, el: str, help: str) -> Field:
    return real(name, en, el, "m", help, at_least=-1000, at_most=9000, decimals=3)


def _input(name: str, *fields: Field) -> Table:
    return Table(name, "input", fields, systems=("sewer",))


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("sewer",))


_VISITORS = real("visitors", "Visitors", "Εποχικοί κάτοικοι", help="Added in season.", at_least=0, decimals=0)
_SIZE = {"above": 0, "at_most": 100_000, "decimals": 0}
_CASE = text("load_case", "Case", "Περίπτωση")
_STATION = text("station", "Station", "Αντλιοστάσιο", "The id of its node.")
_PEOPLE = real("population", "Population", "Πληθυσμός", help="Residents and visitors, after growth.", decimals=0)
_FLOW = real("flow_lps", "Pump flow", "Παροχή αντλίας", "L/s")
_VELOCITY = real("velocity_ms", "Velocity", "Ταχύτητα", "m/s", "In the narrowest part of the main.")
_HEAD = real("pump_head_m", "Pump head", "Μανομετρικό", "m")
_SHAFT = real("shaft_kw", "Shaft power", "Ισχύς στον άξονα", "kW")
_ENERGY = real("energy_kwh", "Yearly energy", "Ετήσια ενέργεια", "kWh", decimals=0)
_MAIN = (
    text("material", "Material", "Υλικό"),
    real("dn_mm", "Size DN", "Ονομαστική διάμετρος", "mm", decimals=0),
    real("pn_bar", "Class PN", "Κλάση πίεσης", "bar", decimals=1),
    real("inner_mm", "Bore", "Εσωτερική διάμετρος", "mm", decimals=1),
)
_HEAD_PARTS = (
    real("lift_m", "Lift", "Γεωμετρικό ύψος", "m", "To the delivery level, or to the high point that governs."),
    real("friction_m", "Friction", "Γραμμικές απώλειες", "m", "As far as that point."),
    real("local_m", "Local losses", "Τοπικές απώλειες", "m", "As far as that point."),
    real("station_loss_m", "Losses in the station", "Απώλειες αντλιοστασίου", "m"),
)

_SEGMENTS = (
    text("gh_kind", "Kind", "Είδος", "Empty: a closed pipe.", choices=PIPE_KINDS),
    text("gh_station", "Station", "Αντλιοστάσιο", "Of a rising main: the one that pumps into it."),
    text("gh_shape", "Section", "Διατομή", "Empty: a rising main, a weir or a link with no pipe.", choices=SHAPES),
    real("gh_height_mm", "Inner height", "Εσωτερικό ύψος", "mm", decimals=0),
    real("gh_width_mm", "Inner width", "Εσωτερικό πλάτος", "mm", "As `width_mm` has it.", decimals=0),
    real("gh_side_slope", "Side slope", "Κλίση πρανών", help="Of a trapezoid."),
    real("gh_full_area_m2", "Full area", "Εμβαδόν διατομής", "m²", decimals=4),
    real("gh_crest_m", "Crest", "Στέψη", "m", "The level from which a weir or an orifice takes water.", decimals=3),
    real(
        "gh_split_share",
        "Share of the flow",
        "Ποσοστό της παροχής",
        help="Of the flow that divides at its upper node, in the largest case. Empty: none divides there.",
        decimals=3,
    ),
    real("gh_split_sill_m", "Sill", "Κατώφλι", "m", "At a split: the level from which it takes water.", decimals=3),
    real("gh_split_level_m", "Water level", "Στάθμη", "m", "At which the shares were computed.", decimals=3),
    real("gh_available_head_m", "Available head", "Διαθέσιμο φορτίο", "m", "Of a siphon.", decimals=3),
    real("gh_min_flow_lps", "Flow in the smallest case", "Παροχή μικρότερης περίπτωσης", "L/s"),
    real("gh_slope", "Slope", "Κλίση", "m/m", "Of a drawn pipe: its flattest.", decimals=5, gather="min"),
    real("gh_fill", "Fill", "Πλήρωση", help="Depth over inner height; 1 when surcharged.", gather="max"),
    real("gh_invert_up_m", "Invert, up", "Υψόμετρο ροής ανάντη", "m", decimals=3, gather="first"),
    real("gh_invert_down_m", "Invert, down", "Υψόμετρο ροής κατάντη", "m", decimals=3, gather="last"),
    real("gh_manning_n", "Manning's n", "Συντελεστής Manning", help="Given, or the equivalent when full.", decimals=4),
    real("gh_full_flow_lps", "Full capacity", "Παροχή πλήρωσης", "L/s"),
    real("gh_full_velocity_ms", "Full velocity", "Ταχύτητα πλήρωσης", "m/s"),
    real("gh_cleansing_ms", "Velocity at a tenth", "Ταχύτητα στο 10 %", "m/s", "At a tenth of the full capacity."),
    real("gh_max_fill", "Fill allowed", "Επιτρεπόμενη πλήρωση"),
    real("gh_min_cover_m", "Least cover", "Ελάχιστη επικάλυψη", "m"),
    real("gh_mean_depth_m", "Mean depth", "Μέσο βάθος", "m", "Ground to invert."),
    real("gh_max_depth_m", "Greatest depth", "Μέγιστο βάθος", "m", "Ground to invert."),
    real("gh_trench_width_m", "Trench width", "Πλάτος ορύγματος", "m"),
)
_JUNCTIONS = (
    text("gh_manhole", "Manhole", "Φρεάτιο", "Empty: no manhole stands here.", choices=MANHOLES),
    real("gh_invert_m", "Invert", "Υψόμετρο ροής", "m", "The lowest of the gravity sewers here.", decimals=3),
    real("gh_depth_m", "Depth", "Βάθος", "m", "Ground to invert."),
    real("gh_drop_m", "Drop", "Πτώση", "m", "From the highest crown that arrives to the crown that leaves."),
    real("gh_well_volume_m3", "Wet well", "Ενεργός όγκος", "m³", "The active volume needed.", gather="first"),
)
_CASES = (
    _CASE,
    real("years", "Years", "Έτη", decimals=0),
    real("growth_factor", "Growth factor", "Συντελεστής αύξησης", decimals=4),
    real("visitor_share", "Visitors present", "Παρουσία εποχικών"),
    real("residents", "Residents today", "Σημερινοί κάτοικοι", decimals=0),
    real("visitors", "Visitors today", "Σημερινοί εποχικοί", decimals=0),
    _PEOPLE,
    real("outflow_lps", "Flow at the outfalls", "Παροχή στις εκβολές", "L/s"),
)
_FLOWS = (
    _CASE,
    text("place", "Place", "Θέση", choices=PLACES),
    text("feature", "Feature", "Στοιχείο", "The id of a gravity segment, a station or an outfall."),
    real("area_ha", "Area", "Έκταση", "ha", "Like the population: all that drains here by gravity."),
    real("sewer_km", "Sewers", "Μήκος δικτύου", "km", decimals=3),
    _PEOPLE,
    real("water_lps", "Water use", "Κατανάλωση νερού", "L/s"),
    real("mean_lps", "Mean flow", "Μέση παροχή", "L/s"),
    real("max_day_lps", "Peak day", "Μέγιστη ημερήσια", "L/s"),
    real(
        "factor_population",
        "Population for the peak factor",
        "Πληθυσμός συντελεστή αιχμής",
        help="Below a split, the population that the peak factor is taken for. Empty: its own.",
        decimals=0,
    ),
    real("peak_factor", "Peak factor", "Συντελεστής αιχμής"),
    real("peak_lps", "Peak flow", "Παροχή αιχμής", "L/s"),
    real("infiltration_lps", "Infiltration", "Παρασιτικές εισροές", "L/s"),
    real("fixed_lps", "Fixed inflows", "Σταθερές εισροές", "L/s"),
    real("pumped_lps", "Pumped inflows", "Αντλούμενες εισροές", "L/s"),
    real("design_lps", "Design flow", "Παροχή σχεδιασμού", "L/s"),
    real("fill", "Fill", "Πλήρωση", help="Of a segment."),
    real("velocity_ms", "Velocity", "Ταχύτητα", "m/s", "Of a segment."),
)
_STATIONS = (
    _STATION,
    text("delivers_to", "Delivers to", "Καταθλίβει προς", "The node where its main ends; itself, if it has none."),
    text("load_case", "Case that sizes it", "Περίπτωση σχεδιασμού"),
    text("curve", "Pump curve", "Καμπύλη αντλίας"),
    real("inflow_lps", "Largest inflow", "Μέγιστη εισροή", "L/s"),
    real("min_inflow_lps", "Peak inflow, smallest case", "Εισροή αιχμής μικρότερης περίπτωσης", "L/s"),
    _FLOW,
    real("first_bore_mm", "Bore for the first velocity", "Διάμετρος προεκτίμησης", "mm", decimals=0),
    real("length_m", "Length of the main", "Μήκος καταθλιπτικού", "m", "0: it lifts into the next sewer.", decimals=1),
    *_MAIN,
    real("wall_mm", "Wall", "Πάχος τοιχώματος", "mm", decimals=1),
    real("roughness_mm", "Roughness", "Τραχύτητα", "mm"),
    _VELOCITY,
    real("suction_m", "Suction level", "Στάθμη αναρρόφησης", "m", "The lowest, at which the pump stops."),
    real("delivery_m", "Delivery level", "Στάθμη εκβολής", "m"),
    real("high_point_m", "High point", "Υψηλό σημείο", "m", "Its axis, where it governs the head."),
    real("high_point_at_m", "High point, from the station", "Θέση υψηλού σημείου", "m", decimals=1),
    *_HEAD_PARTS,
    _HEAD,
    real("well_volume_m3", "Active volume needed", "Απαιτούμενος ενεργός όγκος", "m³"),
    real("well_area_m2", "Area of the well", "Κάτοψη υγρού θαλάμου", "m²"),
    real("active_depth_m", "Active depth", "Ενεργό βάθος", "m"),
    real("stop_depth_m", "Stop level above the floor", "Στάθμη παύσης από τον πυθμένα", "m"),
    real("start_level_m", "Start level", "Στάθμη εκκίνησης", "m"),
    real("floor_m", "Floor level", "Υψόμετρο πυθμένα", "m"),
    real("retention_s", "Retention at the peak flow", "Χρόνος παραμονής στην αιχμή", "s", "Smallest case.", decimals=0),
    real("mean_inflow_lps", "Mean inflow, smallest case", "Μέση εισροή μικρότερης περίπτωσης", "L/s", decimals=3),
    real("mean_retention_s", "Retention at the mean flow", "Χρόνος παραμονής στη μέση παροχή", "s", decimals=0),
    _SHAFT,
    real("input_kw", "Electrical input", "Απορροφούμενη ισχύς", "kW"),
    real("motor_kw", "Standard motor", "Τυποποιημένος κινητήρας", "kW"),
    integer("pumps", "Pumps", "Αντλίες", "One runs at a time; the rest stand by or take turns."),
    real("yearly_m3", "Yearly volume", "Ετήσιος όγκος", "m³", "The mean of the cases.", decimals=0),
    _ENERGY,
    real("wave_speed_ms", "Wave speed", "Ταχύτητα κύματος", "m/s", decimals=1),
    real("return_s", "Return of the wave", "Χρόνος επιστροφής κύματος", "s", "2L/a.", decimals=1),
    real("surge_m", "Pump-trip surge", "Υπερπίεση διακοπής", "m"),
    real("surge_max_m", "Pump head plus surge", "Μανομετρικό συν υπερπίεση", "m"),
    real("surge_min_m", "Pump head less surge", "Μανομετρικό μείον υπερπίεση", "m"),
    real("vessel_l", "Air vessel", "Αεροφυλάκιο", "L", "A first guess. Empty: none is called for.", decimals=0),
    real("vessel_min_m", "Vessel, lowest pressure", "Αεροφυλάκιο, ελάχιστη πίεση", "m"),
    real("vessel_max_m", "Vessel, highest pressure", "Αεροφυλάκιο, μέγιστη πίεση", "m"),
    real("vessel_diameter_m", "Vessel, diameter", "Αεροφυλάκιο, διάμετρος", "m"),
    real("vessel_length_m", "Vessel, length", "Αεροφυλάκιο, μήκος", "m"),
    real("vessel_wall_mm", "Vessel, wall", "Αεροφυλάκιο, πάχος", "mm"),
)
_DUTY_POINTS = (
    _STATION,
    _CASE,
    real("inflow_lps", "Inflow", "Εισροή", "L/s"),
    _FLOW,
    _VELOCITY,
    real("reynolds", "Reynolds number", "Αριθμός Reynolds", decimals=0),
    real("friction_factor", "Friction factor", "Συντελεστής τριβής", decimals=5),
    *_HEAD_PARTS,
    _HEAD,
    _SHAFT,
    real("yearly_m3", "Yearly volume", "Ετήσιος όγκος", "m³", "Were this case to last all year.", decimals=0),
    _ENERGY,
)
_SYSTEM_CURVES = (
    _STATION,
    real("flow_lps", "Flow", "Παροχή", "L/s"),
    real("system_head_m", "System curve", "Καμπύλη συστήματος", "m"),
    real("pump_head_m", "Pump curve", "Καμπύλη αντλίας", "m", "Empty: none is given, or it ends before this flow."),
)
_MAIN_SIZES = (
    _STATION,
    *_MAIN,
    _FLOW,
    _VELOCITY,
    *_HEAD_PARTS,
    _HEAD,
    real("max_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m", "With the pump-trip surge."),
    real("installed_eur_m", "Installed cost", "Κόστος ανά μέτρο", "€/m", decimals=3),
    _ENERGY,
    real("main_eur", "Main", "Αγωγός", "€", decimals=0),
    real("plant_eur", "Plant", "Η/Μ εξοπλισμός", "€", decimals=0),
    real("energy_eur", "Yearly energy cost", "Ετήσια δαπάνη ενέργειας", "€", decimals=0),
    real("present_eur", "Present cost", "Παρούσα αξία", "€", decimals=0),
    text("inadmissible", "Inadmissible", "Μη αποδεκτή", "The first limit that it breaks.", choices=INADMISSIBLE),
    boolean("chosen", "Chosen", "Επιλογή"),
)
_MAIN_LOSSES = (
    _STATION,
    text("item", "Fitting", "Εξάρτημα", choices=LOSS_ITEMS),
    real("distance_m", "From the station", "Απόσταση από το αντλιοστάσιο", "m", decimals=1),
    real("angle_deg", "Angle", "Γωνία", "°", decimals=0),
    real("zeta", "ζ", "ζ", decimals=3),
    real("velocity_ms", "Velocity", "Ταχύτητα", "m/s"),
    real("loss_m", "Loss", "Απώλεια", "m", decimals=3),
)

TABLES = (
    _input(
        "nodes",
        _VISITORS,
        _level("invert_m", "Invert", "Υψόμετρο ροής", "Fixed invert of a manhole, a station's inlet or an outfall."),
        _level("head_m", "Water level", "Στάθμη εκβολής", "Of an outfall, or where a rising main delivers."),
        real("min_pressure_m", "Least pressure", "Ελάχιστη πίεση", "m", "Where a rising main ends.", at_least=0),
        _level("required_head_m", "Required head", "Απαιτούμενο πιεζομετρικό ύψος", "Wins over `min_pressure_m`."),
        boolean("head_manhole", "Head manhole", "Φρεάτιο κεφαλής", "Every sewer here drains away: it breaks a loop."),
        real("pump_flow_lps", "Pump flow", "Παροχή αντλίας", "L/s", "Of a station. Empty: its inflow.", above=0),
        text("curve", "Pump curve", "Καμπύλη αντλίας", "Of a station: a name in the sheet of curves."),
        real("well_area_m2", "Area of the well", "Κάτοψη υγρού θαλάμου", "m²", "Of a station.", above=0),
    ),
    _input(
        "pipes",
        text("kind", "Kind", "Είδος", "Empty: gravity.", choices=PIPE_KINDS),
        _level("invert_up_m", "Invert, up", "Υψόμετρο ροής ανάντη", "Where the sewage enters, however it is drawn."),
        _level("invert_down_m", "Invert, down", "Υψόμετρο ροής κατάντη", "Where the sewage leaves."),
        text("section_shape", "Section", "Διατομή", "Empty: circular.", choices=SHAPES),
        real("height_mm", "Inner height", "Εσωτερικό ύψος", "mm", "Of a section that is not circular.", **_SIZE),
        real(
            "width_mm",
            "Inner width",
            "Εσωτερικό πλάτος",
            "mm",
            "The greatest width of a section that is not circular; the bed of a trapezoid; the crest of a weir.",
            **_SIZE,
        ),
        real("side_slope", "Side slope", "Κλίση πρανών", help="Of a trapezoid: horizontal over vertical.", at_least=0),
        _level("crest_m", "Crest", "Στέψη", "Of a weir, or the sill of an orifice. Empty: its upper invert."),
        real(
            "split_share",
            "Share of the flow",
            "Ποσοστό της παροχής",
            help="The share that this pipe takes where the flow divides at its upper node. Empty: it is computed.",
            at_least=0,
            at_most=1,
            decimals=3,
        ),
        real("manning_n", "Manning's n", "Συντελεστής Manning", at_least=0.005, at_most=0.1, decimals=4),
        real("loss_coefficient", "Σζ", "Σζ", help="Added local losses of a rising main or a siphon.", at_least=0),
    ),
    _input("areas", _VISITORS),
    _result("gh_segments", *_SEGMENTS),
    _result("gh_junctions", *_JUNCTIONS),
    _result("gh_load_cases", *_CASES, label=Text("Load cases", "Περιπτώσεις φόρτισης")),
    _result("gh_flows", *_FLOWS, label=Text("Flows by case", "Παροχές ανά περίπτωση")),
    _result("gh_stations", *_STATIONS, label=Text("Pump stations", "Αντλιοστάσια")),
    _result("gh_duty_points", *_DUTY_POINTS, label=Text("Duty points", "Σημεία λειτουργίας")),
    _result("gh_system_curves", *_SYSTEM_CURVES, label=Text("System curves", "Καμπύλες συστήματος")),
    _result("gh_main_sizes", *_MAIN_SIZES, label=Text("Choice of the rising main", "Επιλογή καταθλιπτικού")),
    _result("gh_main_losses", *_MAIN_LOSSES, label=Text("Losses fitting by fitting", "Τοπικές απώλειες ανά εξάρτημα")),
)
