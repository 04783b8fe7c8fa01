"""What `geohydro transient` reads besides the design, and what it adds to it. Pressures are above the pipe's axis."""

from geohydro.fields.declare import PRESSURISED, Table, boolean, real, text
from geohydro.words import Text

CLOSURE_LAWS = {
    "flow": Text("The flow falls", "Μείωση παροχής"),
    "opening": Text("The opening falls", "Μείωση ανοίγματος"),
}
DELIVERY_TYPES = {
    "draw": Text("Open outlet", "Ανοικτό στόμιο"),
    "tank": Text("Tank, inlet under the water", "Δεξαμενή με βυθισμένη είσοδο"),
    "tank_top_inlet": Text("Tank, inlet above the water", "Δεξαμενή με είσοδο πάνω από το νερό"),
}
EVENT_KINDS = {"closure": Text("Closure", "Κλείσιμο"), "trip": Text("Pump trip", "Διακοπή άντλησης")}
STARTS = {
    "design": Text("From the design flows", "Από τις παροχές σχεδιασμού"),
    "alone": Text("With no other draw", "Χωρίς άλλη κατανάλωση"),
}

_EVENT = text("event", "Event", "Συμβάν", "Such as `close H7`, `close H7 alone` or `trip P1`.")
_NODE = text("node", "Node", "Κόμβος")
_AXIS = real("axis_m", "Axis level", "Υψόμετρο άξονα", "m")
_EXTREMES = (
    ("gh_transient_max_m", "Highest pressure, simulated", "Μέγιστη πίεση προσομοίωσης", "m", "Of all events run."),
    ("gh_transient_min_m", "Lowest pressure, simulated", "Ελάχιστη πίεση προσομοίωσης", "m", "Of all events run."),
)

_PLANT = (
    real("inertia_kgm2", "Inertia", "Ροπή αδράνειας", "kg·m²", "Of the running pumps and their motors.", at_least=0),
    real("speed_rpm", "Pump speed", "Στροφές αντλίας", "rpm", "Empty: the setting.", above=0, decimals=0),
    real("vessel_l", "Air vessel", "Αεροφυλάκιο", "L", "Its whole volume; 0 for none.", at_least=0, decimals=0),
    real(
        "vessel_air_l",
        "Air in the vessel",
        "Αέρας αεροφυλακίου",
        "L",
        "At the working pressure. Empty: the most with which it does not empty.",
        above=0,
        decimals=0,
    ),
    boolean(
        "vessel_existing", "Existing vessel", "Υφιστάμενο αεροφυλάκιο", "It is simulated, and left out of the bill."
    ),
)
_DELIVERY = text(
    "delivery_type",
    "Delivers into",
    "Είδος εκροής",
    "For `geohydro transient`. Empty: a tank at a dead end with `demand_lps` and `required_head_m`, else an outlet.",
    choices=DELIVERY_TYPES,
)
_CLOSING = (
    text("closure_law", "Closing law", "Νόμος κλεισίματος", "Empty: the setting.", choices=CLOSURE_LAWS),
    text(
        "closure_curve",
        "Closing curve",
        "Καμπύλη κλεισίματος",
        "Pairs of a share of the time and the share left, such as `0.2:0.3; 0.6:0.1`. Empty: the setting.",
    ),
)
_SEGMENTS = (
    real(*_EXTREMES[0], gather="max"),
    real(*_EXTREMES[1], gather="min"),
    text("gh_transient_max_event", "Event of the highest", "Συμβάν μέγιστης πίεσης"),
    text("gh_transient_min_event", "Event of the lowest", "Συμβάν ελάχιστης πίεσης"),
    real(
        "gh_wave_adjustment",
        "Wave speed adjustment",
        "Προσαρμογή ταχύτητας κύματος",
        help="Share by which the grid changed the wave's speed.",
        decimals=3,
    ),
)
_EVENTS = (
    _EVENT,
    text("kind", "Kind", "Είδος", choices=EVENT_KINDS),
    text("node", "Node", "Κόμβος", "Where all pumps trip together, that of the largest."),
    text("start", "Start", "Αρχική κατάσταση", choices=STARTS),
    real("flow_lps", "Flow stopped", "Διακοπτόμενη παροχή", "L/s", decimals=1),
    real("closure_s", "Closure time", "Χρόνος κλεισίματος", "s", decimals=1),
    real("rise_m", "Rise", "Υπερπίεση", "m", "At the node, above its head at the start."),
    real("drop_m", "Drop", "Υποπίεση", "m", "At the node, below its head at the start."),
    real("shortcut_m", "Surge by the shortcut", "Υπερπίεση απλοποιημένης μεθόδου", "m"),
    real("max_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m"),
    text("max_pipe", "Pipe of the highest", "Αγωγός μέγιστης πίεσης"),
    real("min_pressure_m", "Lowest pressure", "Ελάχιστη πίεση", "m"),
    text("min_pipe", "Pipe of the lowest", "Αγωγός ελάχιστης πίεσης"),
    real("time_step_s", "Time step", "Χρονικό βήμα", "s", decimals=4),
    real("duration_s", "Duration", "Διάρκεια", "s", decimals=1),
    boolean("governing", "Governing", "Κρίσιμο", "Its course is kept in `gh_transient_series`."),
)
_ENVELOPE = (
    text("segment", "Segment", "Τμήμα", "An id of `gh_segments`."),
    real("distance_m", "Distance", "Απόσταση", "m", "From the segment's `from_node`.", decimals=1),
    _AXIS,
    real("steady_head_m", "Steady head", "Πιεζομετρικό ύψος μόνιμης ροής", "m", "At the design flows."),
    real("max_head_m", "Highest head", "Μέγιστο πιεζομετρικό ύψος", "m"),
    real("min_head_m", "Lowest head", "Ελάχιστο πιεζομετρικό ύψος", "m"),
)
_SERIES = (
    _EVENT,
    _NODE,
    real("time_s", "Time", "Χρόνος", "s", decimals=3),
    real("head_m", "Head", "Πιεζομετρικό ύψος", "m"),
    real("pressure_m", "Pressure", "Πίεση", "m"),
    real("flow_lps", "Flow", "Παροχή", "L/s", "Through the node's pump or valve, or drawn there."),
    real("gas_l", "Air or vapour", "Αέρας ή ατμός", "L", "In the node's vessel, air pocket or cavity.", decimals=1),
)
_VESSELS = (
    _NODE,
    real(
        "volume_l", "Vessel as designed", "Αεροφυλάκιο μελέτης", "L", "Simulated and billed. Empty: none.", decimals=0
    ),
    real("air_l", "Its air at work", "Αέρας σε λειτουργία", "L", decimals=0),
    real("max_air_l", "Its air, expanded", "Μέγιστος όγκος αέρα", "L", "Past the volume, it empties.", decimals=0),
    real("sized_l", "Smallest vessel", "Ελάχιστο αεροφυλάκιο", "L", "0: none is needed. Empty: not sized.", decimals=0),
    real("sized_air_l", "Air of the smallest", "Αέρας ελάχιστου αεροφυλακίου", "L", "At work.", decimals=0),
    real("sized_max_pressure_m", "Highest pressure with it", "Μέγιστη πίεση με αυτό", "m"),
    real("sized_min_pressure_m", "Lowest pressure with it", "Ελάχιστη πίεση με αυτό", "m"),
)

TABLES = (
    Table("nodes", "input", (*_CLOSING, _DELIVERY), systems=PRESSURISED),
    Table("nodes", "input", _PLANT),
    Table(
        "pipes",
        "input",
        (
            real(
                "wave_speed_ms",
                "Wave speed",
                "Ταχύτητα κύματος",
                "m/s",
                "For `geohydro transient`. Empty: from the wall.",
                at_least=20,
                at_most=2000,
                decimals=0,
            ),
        ),
    ),
    Table("gh_segments", "result", _SEGMENTS),
    Table("gh_junctions", "result", tuple(real(*extreme, gather="first") for extreme in _EXTREMES)),
    Table("gh_transient_events", "result", _EVENTS, Text("Transient events", "Συμβάντα μη μόνιμης ροής")),
    Table("gh_transient_envelope", "result", _ENVELOPE, Text("Envelope of heads", "Περιβάλλουσα πιέσεων")),
    Table("gh_transient_series", "result", _SERIES, Text("Course of the events", "Χρονική εξέλιξη συμβάντων")),
    Table("gh_transient_vessels", "result", _VESSELS, Text("Air vessels", "Αεροφυλάκια")),
)
