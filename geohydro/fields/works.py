"""Profiles, fittings, pressure tests and the bill of quantities, with the sheets of rates and standard blocks."""

from dataclasses import replace

from geohydro.fields.declare import Table, boolean, integer, real, text
from geohydro.fields.inputs import DN, ID, INNER, NODE_KINDS
from geohydro.words import Text

FITTING_KINDS = {
    "tee": Text("Tee", "Ταυ"),
    "bend": Text("Bend", "Καμπύλη"),
    "reducer": Text("Reducer", "Συστολή"),
    "end_cap": Text("End cap", "Πώμα"),
    **{kind: NODE_KINDS[kind] for kind in ("valve", "relief", "hydrant", "fire_hydrant")},
    "air_valve": Text("Air valve", "Αερεξαγωγός"),
    "washout": Text("Washout", "Εκκενωτής"),
}
REASONS = {
    "high_point": Text("High point", "Υψηλό σημείο"),
    "grade_break": Text("Break of grade", "Θλάση μηκοτομής"),
    "line_valve": Text("Beside a line valve", "Δίπλα σε δικλίδα"),
}
GROUPS = {
    "pipes": Text("Pipes", "Αγωγοί"),
    "earthworks": Text("Earthworks", "Χωματουργικά"),
    "fittings": Text("Fittings", "Ειδικά τεμάχια"),
    "devices": Text("Devices", "Συσκευές"),
    "blocks": Text("Thrust blocks", "Σώματα αγκύρωσης"),
    "structures": Text("Structures", "Τεχνικά έργα"),
    "plant": Text("Plant", "Η/Μ εξοπλισμός"),
}
PRICES = {
    "published": Text("Published or given", "Δημοσιευμένη ή δοσμένη"),
    "estimate": Text("Estimate", "Εκτίμηση"),
    "included": Text("In the pipe's price", "Στην τιμή του αγωγού"),
    "unpriced": Text("Unpriced", "Χωρίς τιμή"),
}
BLOCK_TYPES = {
    "a": Text("A: tees, bends, ends and devices", "A: ταυ, καμπύλες, πώματα και συσκευές"),
    "b": Text("B: reducers", "B: συστολές"),
    "d": Text("D: line valves", "D: δικλίδες"),
}

_SEGMENT = text("segment", "Segment", "Τμήμα", "Its id in `gh_segments`.")
_CHAINAGE = real("chainage_m", "Chainage", "Χιλιομετρική θέση", "m", "From the start of the segment.", decimals=1)
_AXIS = real("axis_m", "Axis level", "Υψόμετρο άξονα", "m")
_BLOCK = text("block", "Block", "Σώμα αγκύρωσης")
_CONCRETE = real("concrete_m3", "Concrete", "Σκυρόδεμα", "m³")
_STEEL = real("steel_kg", "Reinforcement", "Οπλισμός", "kg", decimals=0, at_least=0)
_TEST_PRESSURE = real("test_pressure_m", "Test pressure", "Πίεση δοκιμής", "m", "At the lowest point.")
_ITEM = text("item", "Item", "Άρθρο")
_UNIT = text("unit", "Unit", "Μονάδα")
_RATE = real("rate_eur", "Rate", "Τιμή μονάδας", "€", "Empty: unpriced.", at_least=0)

_RATES = (
    replace(_ITEM, required=True),
    replace(DN, help="The largest size that the rate serves. Empty: any."),
    replace(_UNIT, help="For the reader alone."),
    _RATE,
    boolean("estimate", "Estimate", "Εκτίμηση", "The rate is an estimate, not a published one."),
)
_BLOCKS = (
    replace(_BLOCK, required=True),
    text("type", "Type", "Τύπος", choices=BLOCK_TYPES, required=True),
    real("width_m", "Width L", "Πλάτος L", "m", "Across the thrust.", above=0, at_most=30, required=True),
    real("height_m", "Height H", "Ύψος H", "m", above=0, at_most=15, required=True),
    real("a_m", "Depth a", "Πάχος a", "m", "Along the thrust.", above=0.05, at_most=15, required=True),
    real("b_m", "Taper b", "Μήκος b", "m", "Type A: from the full width to the pipe.", at_least=0, at_most=15),
    real("contact_m", "Contact width c", "Πλάτος επαφής c", "m", "Type A: at the pipe.", at_least=0, at_most=15),
    replace(DN, help="Types B and D: the pipe for which it is reinforced."),
    _STEEL,
)
_FITTINGS = (
    text("kind", "Kind", "Είδος", choices=FITTING_KINDS),
    text("node", "Node", "Κόμβος", "Empty: along a pipe."),
    _SEGMENT,
    _CHAINAGE,
    _AXIS,
    replace(DN, help="Of the run of a tee, the larger end of a reducer, or a device itself."),
    real("dn2_mm", "Second size", "Δεύτερη διάμετρος", "mm", "A tee's branch; a reducer's smaller end.", decimals=0),
    replace(INNER, help="On which the thrust is taken."),
    real("inner2_mm", "Second bore", "Δεύτερη εσωτερική διάμετρος", "mm", "Of a reducer.", decimals=1),
    real("angle_deg", "Angle", "Γωνία", "°", "Of a bend, in plan.", decimals=1),
    text("type", "Type", "Τύπος", "Of a relief valve."),
    text("reason", "Reason", "Αιτία", "For an air valve.", choices=REASONS),
    real("orifice_mm", "Release orifice", "Οπή εξαερισμού", "mm", "Of an air valve.", decimals=1),
    real("air_lps", "Air inflow", "Εισροή αέρα", "L/s", "On a burst at the next low point.", decimals=0),
    real(
        "test_pressure_m",
        "Pressure for thrust",
        "Πίεση υπολογισμού",
        "m",
        "For which the thrust is taken. The pressures of the tests are in `gh_test_sections`.",
        decimals=1,
    ),
    real("thrust_t", "Thrust", "Ώθηση", "t"),
    replace(_BLOCK, help="Empty: a welded pipe, or none is large enough."),
    _CONCRETE,
    _STEEL,
    real("cost_eur", "Cost", "Δαπάνη", "€", "The fitting alone; empty if unpriced."),
    real("block_eur", "Cost of the block", "Δαπάνη σώματος", "€", "Empty if unpriced."),
)
_PROFILE = (
    _SEGMENT,
    _CHAINAGE,
    real("ground_m", "Ground level", "Υψόμετρο εδάφους", "m"),
    _AXIS,
    real("invert_m", "Invert level", "Υψόμετρο πυθμένα", "m"),
    real("head_m", "Head", "Πιεζομετρικό ύψος", "m", "In a gravity sewer, the water level."),
    real("max_head_m", "Highest head", "Μέγιστο ύψος", "m", "The worst of all events."),
    real("class_head_m", "Class limit", "Όριο κλάσης", "m", "The axis plus the pressure that the class holds."),
)
_TEST_SECTIONS = (
    ID,
    text("from_segment", "From segment", "Από τμήμα"),
    real("from_chainage_m", "From chainage", "Από θέση", "m", decimals=1),
    text("to_segment", "To segment", "Έως τμήμα"),
    real("to_chainage_m", "To chainage", "Έως θέση", "m", decimals=1),
    real("length_m", "Length", "Μήκος", "m", decimals=1),
    real("lowest_m", "Lowest axis", "Χαμηλότερος άξονας", "m"),
    real("highest_m", "Highest axis", "Υψηλότερος άξονας", "m"),
    real("static_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m", "At rest or at work, without surge."),
    real("design_pressure_m", "With surge", "Με το πλήγμα", "m", "MDP of EN 805. Empty in irrigation."),
    _TEST_PRESSURE,
    real("top_pressure_m", "At the highest point", "Στο υψηλότερο σημείο", "m", "During the test."),
    real("top_required_m", "Required there", "Απαιτούμενη εκεί", "m", "The least that the highest point should see."),
)
_NETWORK_TESTS = (
    ID,
    integer("segments", "Segments", "Τμήματα", "How many name it in `gh_network_test`."),
    real("length_m", "Length", "Μήκος", "m", decimals=1),
    text("lowest_segment", "Lowest segment", "Χαμηλότερο τμήμα"),
    real("lowest_m", "Lowest axis", "Χαμηλότερος άξονας", "m"),
    real("max_pressure_m", "Highest pressure", "Μέγιστη πίεση", "m", "With surge."),
    real(
        "pn_bar",
        "Class needed",
        "Απαιτούμενη κλάση",
        "bar",
        "For the pressures alone. Empty: the pipes have no class.",
        decimals=1,
    ),
    _TEST_PRESSURE,
)
_BLOCK_TYPES = (
    *(replace(field, required=False) for field in _BLOCKS[:-2]),
    real("plan_m2", "Plan area", "Εμβαδόν κάτοψης", "m²", decimals=3),
    real("base_t", "Base friction", "Τριβή βάσης", "t"),
    real("side_t", "Side friction", "Πλευρική τριβή", "t"),
    real("passive_t", "Passive pressure", "Παθητική ώθηση", "t", "The share that is counted."),
    real("resistance_t", "Resistance", "Αντίσταση", "t", "To sliding, after the safety factor."),
    real("bearing_t", "Bearing", "Φέρουσα ικανότητα", "t", "The thrust that the soil behind it bears."),
    real("overturning_t", "Overturning", "Ανατροπή", "t", "The thrust that it stands, after the safety factor."),
    real("moment_tm", "Moment", "Ροπή", "t·m"),
    real("steel_cm2", "Steel area", "Διατομή οπλισμού", "cm²"),
    _CONCRETE,
    _STEEL,
    integer("count", "Used", "Πλήθος"),
)
_QUANTITIES = (
    text("group", "Group", "Ομάδα", choices=GROUPS),
    _ITEM,
    text("description", "Description", "Περιγραφή"),
    text("description_el", "Description in Greek", "Περιγραφή"),
    _UNIT,
    real("quantity", "Quantity", "Ποσότητα"),
    _RATE,
    real("amount_eur", "Amount", "Δαπάνη", "€", "Empty where there is no rate."),
    text("price", "Price", "Προέλευση τιμής", choices=PRICES),
)
_SEGMENTS = (
    real("gh_trench_depth_m", "Mean trench depth", "Μέσο βάθος ορύγματος", "m", "Of a new pressure pipe, as laid."),
    real("gh_deflection_pct", "Ring deflection", "Παραμόρφωση δακτυλίου", "%", "Of a flexible pressure pipe."),
    real("gh_deflection_cover_m", "Cover", "Επικάλυψη", "m", "Where the ring deflection is greatest."),
    real("gh_billed_eur", "In the bill", "Στον προϋπολογισμό", "€", "What is priced of the pipe and its own trench."),
)

TABLES = (
    Table("rates", "lookup", _RATES, Text("Rates", "Τιμολόγιο")),
    Table("blocks", "lookup", _BLOCKS, Text("Standard blocks", "Τυπικά σώματα αγκύρωσης")),
    Table("gh_segments", "result", _SEGMENTS),
    Table("gh_junctions", "result", (real("gh_plant_eur", "Plant", "Η/Μ εξοπλισμός", "€", decimals=0),)),
    Table("gh_fittings", "result", _FITTINGS, Text("Fittings and devices", "Ειδικά τεμάχια και συσκευές"), "POINT"),
    Table("gh_profile", "result", _PROFILE, Text("Long sections", "Μηκοτομές")),
    Table("gh_test_sections", "result", _TEST_SECTIONS, Text("Pressure tests", "Δοκιμές πίεσης")),
    Table(
        "gh_network_tests",
        "result",
        _NETWORK_TESTS,
        Text("Tests of large parts", "Δοκιμές μεγάλων τμημάτων"),
        systems=("irrigation",),
    ),
    Table(
        "gh_segments",
        "result",
        (text("gh_network_test", "Large part", "Μεγάλο τμήμα", "Its id in `gh_network_tests`."),),
        systems=("irrigation",),
    ),
    Table("gh_block_types", "result", _BLOCK_TYPES, Text("Resistance of the blocks", "Αντίσταση σωμάτων αγκύρωσης")),
    Table("gh_quantities", "result", _QUANTITIES, Text("Bill of quantities", "Προμέτρηση και προϋπολογισμός")),
)
