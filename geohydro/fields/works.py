"""Profiles, fittings, pressure tests and the bill of quantities, with the lookup tables of rates and of blocks."""

from dataclasses import replace

from geohydro.fields.declare import Table, as_json, boolean, integer, real, text
from geohydro.fields.inputs import DN, ID, INNER, NODE_KINDS
from geohydro.locale import Text

FITTING_KINDS = {
    "tee": Text("Tee"),
    "bend": Text("Bend"),
    "reducer": Text("Reducer"),
    "end_cap": Text("End cap"),
    **{kind: NODE_KINDS[kind] for kind in ("valve", "relief", "hydrant", "fire_hydrant")},
    "air_valve": Text("Air valve"),
    "washout": Text("Washout"),
}
REASONS = {
    "high_point": Text("High point"),
    "grade_break": Text("Break of grade"),
    "line_valve": Text("Beside a line valve"),
}
GROUPS = {
    "pipes": Text("Pipes"),
    "earthworks": Text("Earthworks"),
    "fittings": Text("Fittings"),
    "devices": Text("Devices"),
    "blocks": Text("Thrust blocks"),
    "structures": Text("Structures"),
    "plant": Text("Plant"),
}
PRICES = {
    "published": Text("Published or given"),
    "estimate": Text("Estimate"),
    "included": Text("In the pipe's price"),
    "unpriced": Text("Unpriced"),
}
BLOCK_TYPES = {
    "a": Text("A: tees, bends, ends and devices"),
    "b": Text("B: reducers"),
    "d": Text("D: line valves"),
}

_SEGMENT = text("segment", "Segment", "Its id in `{layer.gh_segments}`.")
_CHAINAGE = real("chainage_m", "Chainage", "m", "From the start of the segment.", decimals=1)
_AXIS = real("axis_m", "Axis level", "m")
_BLOCK = text("block", "Block")
_CONCRETE = real("concrete_m3", "Concrete", "m³")
_STEEL = real("steel_kg", "Reinforcement", "kg", decimals=0, at_least=0)
_TEST_PRESSURE = real("test_pressure_m", "Test pressure", "m", "At the lowest point.")
_ITEM = text("item", "Item")
_UNIT = text("unit", "Unit")
_RATE = real("rate_eur", "Rate", "€", "Empty: unpriced.", at_least=0)

_RATES = (
    replace(_ITEM, required=True),
    replace(DN, help=Text("The largest size that the rate serves. Empty: any.")),
    replace(_UNIT, help=Text("For the reader alone.")),
    _RATE,
    boolean("estimate", "Estimate", "The rate is an estimate, not a published one."),
)
_BLOCKS = (
    replace(_BLOCK, required=True),
    text("type", "Type", choices=BLOCK_TYPES, required=True),
    real("width_m", "Width L", "m", "Across the thrust.", above=0, at_most=30, required=True),
    real("height_m", "Height H", "m", above=0, at_most=15, required=True),
    real("a_m", "Depth a", "m", "Along the thrust.", above=0.05, at_most=15, required=True),
    real("b_m", "Taper b", "m", "Type A: from the full width to the pipe.", at_least=0, at_most=15),
    real("contact_m", "Contact width c", "m", "Type A: at the pipe.", at_least=0, at_most=15),
    replace(DN, help=Text("Types B and D: the pipe for which it is reinforced.")),
    _STEEL,
)
_FITTINGS = (
    text("kind", "Kind", choices=FITTING_KINDS),
    text("node", "Node", "Empty: along a pipe."),
    _SEGMENT,
    _CHAINAGE,
    _AXIS,
    replace(DN, help=Text("Of the run of a tee, the larger end of a reducer, or a device itself.")),
    real("dn2_mm", "Second size", "mm", "A tee's branch; a reducer's smaller end.", decimals=0),
    replace(INNER, help=Text("On which the thrust is taken.")),
    real("inner2_mm", "Second bore", "mm", "Of a reducer.", decimals=1),
    real("angle_deg", "Angle", "°", "Of a bend, in plan.", decimals=1),
    text("type", "Type", "Of a relief valve."),
    text("reason", "Reason", "For an air valve.", choices=REASONS),
    real("orifice_mm", "Release orifice", "mm", "Of an air valve.", decimals=1),
    real("air_lps", "Air inflow", "L/s", "On a burst at the next low point.", decimals=0),
    real(
        "test_pressure_m",
        "Pressure for thrust",
        "m",
        "For which the thrust is taken. The pressures of the tests are in `{layer.gh_test_sections}`.",
        decimals=1,
    ),
    real("thrust_t", "Thrust", "t"),
    replace(_BLOCK, help=Text("Empty: a welded pipe, or none is large enough.")),
    _CONCRETE,
    _STEEL,
    real("cost_eur", "Cost", "€", "The fitting alone; empty if unpriced."),
    real("block_eur", "Cost of the block", "€", "Empty if unpriced."),
)
_PROFILE = (
    _SEGMENT,
    _CHAINAGE,
    real("ground_m", "Ground level", "m"),
    _AXIS,
    real("invert_m", "Invert level", "m"),
    real("head_m", "Head", "m", "In a gravity sewer, the water level."),
    real("max_head_m", "works|Highest head", "m", "The worst of all events."),
    real("class_head_m", "Class limit", "m", "The axis plus the pressure that the class holds."),
)
_TEST_SECTIONS = (
    ID,
    text("from_segment", "From segment"),
    real("from_chainage_m", "From chainage", "m", decimals=1),
    text("to_segment", "To segment"),
    real("to_chainage_m", "To chainage", "m", decimals=1),
    real("length_m", "Length", "m", decimals=1),
    real("lowest_m", "Lowest axis", "m"),
    real("highest_m", "Highest axis", "m"),
    real("static_pressure_m", "Highest pressure", "m", "At rest or at work, without surge."),
    real("design_pressure_m", "works|With surge", "m", "MDP of EN 805. Empty in irrigation."),
    _TEST_PRESSURE,
    real("top_pressure_m", "At the highest point", "m", "During the test."),
    real("top_required_m", "Required there", "m", "The least that the highest point should see."),
)
_NETWORK_TESTS = (
    ID,
    integer("segments", "Segments", "How many name it in `{field.gh_network_test}`."),
    real("length_m", "Length", "m", decimals=1),
    text("lowest_segment", "Lowest segment"),
    real("lowest_m", "Lowest axis", "m"),
    real("max_pressure_m", "Highest pressure", "m", "With surge."),
    real("pn_bar", "Class needed", "bar", "For the pressures alone. Empty: the pipes have no class.", decimals=1),
    _TEST_PRESSURE,
)
_BLOCK_TYPES = (
    *(replace(field, required=False) for field in _BLOCKS[:-2]),
    real("plan_m2", "Plan area", "m²", decimals=3),
    real("base_t", "works|Base friction", "t"),
    real("side_t", "Side friction", "t"),
    real("passive_t", "Passive pressure", "t", "The share that is counted."),
    real("resistance_t", "Resistance", "t", "To sliding, after the safety factor."),
    real("bearing_t", "Bearing", "t", "The thrust that the soil behind it bears."),
    real("overturning_t", "Overturning", "t", "The thrust that it stands, after the safety factor."),
    real("moment_tm", "Moment", "t·m"),
    real("steel_cm2", "Steel area", "cm²"),
    _CONCRETE,
    _STEEL,
    integer("count", "Used"),
)
_QUANTITIES = (
    text("group", "Group", choices=GROUPS),
    _ITEM,
    text("description", "Description"),
    text("description_el", "Description in Greek"),
    as_json("description"),
    _UNIT,
    real("quantity", "Quantity"),
    _RATE,
    real("amount_eur", "Amount", "€", "Empty where there is no rate."),
    text("price", "Price", choices=PRICES),
)
_SEGMENTS = (
    real("gh_trench_depth_m", "Mean trench depth", "m", "Of a new pressure pipe, as laid."),
    real("gh_deflection_pct", "Ring deflection", "%", "Of a flexible pressure pipe."),
    real("gh_deflection_cover_m", "Cover", "m", "Where the ring deflection is greatest."),
    real("gh_billed_eur", "In the bill", "€", "What is priced of the pipe and its own trench."),
)

TABLES = (
    Table("rates", "lookup", _RATES, Text("Rates")),
    Table("blocks", "lookup", _BLOCKS, Text("Standard blocks")),
    Table("gh_segments", "result", _SEGMENTS),
    Table("gh_junctions", "result", (real("gh_plant_eur", "Plant", "€", decimals=0),)),
    Table("gh_fittings", "result", _FITTINGS, Text("Fittings and devices"), "POINT"),
    Table("gh_profile", "result", _PROFILE, Text("Long sections")),
    Table("gh_test_sections", "result", _TEST_SECTIONS, Text("Pressure tests")),
    Table(
        "gh_network_tests",
        "result",
        _NETWORK_TESTS,
        Text("Tests of large parts"),
        systems=("irrigation",),
    ),
    Table(
        "gh_segments",
        "result",
        (text("gh_network_test", "Large part", "Its id in `{layer.gh_network_tests}`."),),
        systems=("irrigation",),
    ),
    Table("gh_block_types", "result", _BLOCK_TYPES, Text("Resistance of the blocks")),
    Table("gh_quantities", "result", _QUANTITIES, Text("Bill of quantities")),
)
