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
_CHAINAGE = real("chainage_m", "Chainage", "m", "It is measured from the start of the segment.", decimals=1)
_AXIS = real("axis_m", "Axis level", "m")
_BLOCK = text("block", "Block")
_CONCRETE = real("concrete_m3", "Concrete", "m³")
_STEEL = real("steel_kg", "Reinforcement", "kg", decimals=0, at_least=0)
_TEST_PRESSURE = real("test_pressure_m", "Test pressure", "m", "The pressure of the test at the lowest point.")
_ITEM = text("item", "Item")
_UNIT = text("unit", "Unit")
_RATE = real("rate_eur", "Rate", "€", "If empty, the item has no price.", at_least=0)

_RATES = (
    replace(_ITEM, required=True),
    replace(DN, help=Text("The largest size to which the rate applies. If empty, it applies to any size.")),
    replace(_UNIT, help=Text("It only informs the reader; no calculation uses it.")),
    _RATE,
    boolean("estimate", "Estimate", "The rate is an estimate, not a published one."),
)
_BLOCKS = (
    replace(_BLOCK, required=True),
    text("type", "Type", choices=BLOCK_TYPES, required=True),
    real(
        "width_m",
        "Width L",
        "m",
        "It is measured across the direction of the thrust.",
        above=0,
        at_most=30,
        required=True,
    ),
    real("height_m", "Height H", "m", above=0, at_most=15, required=True),
    real(
        "a_m",
        "Depth a",
        "m",
        "It is measured along the direction of the thrust.",
        above=0.05,
        at_most=15,
        required=True,
    ),
    real(
        "b_m",
        "Taper b",
        "m",
        "For type A, the length over which the block narrows from its full width to the pipe.",
        at_least=0,
        at_most=15,
    ),
    real(
        "contact_m", "Contact width c", "m", "For type A, the width of the block at the pipe.", at_least=0, at_most=15
    ),
    replace(DN, help=Text("For types B and D, the size of the pipe for which the block is reinforced.")),
    _STEEL,
)
_FITTINGS = (
    text("kind", "Kind", choices=FITTING_KINDS),
    text("node", "Node", "It is empty for a fitting that stands along a pipe, between nodes."),
    _SEGMENT,
    _CHAINAGE,
    _AXIS,
    replace(DN, help=Text("The size of the run of a tee, of the larger end of a reducer, or of a device itself.")),
    real(
        "dn2_mm",
        "Second size",
        "mm",
        "The size of the branch of a tee, or of the smaller end of a reducer.",
        decimals=0,
    ),
    replace(INNER, help=Text("The bore for which the thrust is computed.")),
    real("inner2_mm", "Second bore", "mm", "The bore at the other end of a reducer.", decimals=1),
    real("angle_deg", "Angle", "°", "The angle of a bend, in plan.", decimals=1),
    text("type", "Type", "The type of a relief valve."),
    text("reason", "Reason", "Why an air valve stands here.", choices=REASONS),
    real(
        "orifice_mm",
        "Release orifice",
        "mm",
        "The diameter of the orifice through which an air valve releases air.",
        decimals=1,
    ),
    real(
        "air_lps", "Air inflow", "L/s", "The air that must enter if the pipe bursts at the next low point.", decimals=0
    ),
    real(
        "test_pressure_m",
        "Pressure for thrust",
        "m",
        "The pressure for which the thrust is computed. The pressures of the tests are in `{layer.gh_test_sections}`.",
        decimals=1,
    ),
    real("thrust_t", "Thrust", "t"),
    replace(_BLOCK, help=Text("It is empty if the pipe is welded, or if no block is large enough.")),
    _CONCRETE,
    _STEEL,
    real("cost_eur", "Cost", "€", "The cost of the fitting alone. It is empty if the fitting has no price."),
    real("block_eur", "Cost of the block", "€", "It is empty if the block has no price."),
)
_PROFILE = (
    _SEGMENT,
    _CHAINAGE,
    real("ground_m", "Ground level", "m"),
    _AXIS,
    real("invert_m", "Invert level", "m"),
    real("head_m", "Head", "m", "In a gravity sewer, it is the water level."),
    real("max_head_m", "short heading|Highest head", "m", "The highest value among all events."),
    real("class_head_m", "Class limit", "m", "The level of the axis plus the pressure that the class holds."),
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
    real("static_pressure_m", "Highest pressure", "m", "The highest pressure at rest or in operation, without surge."),
    real(
        "design_pressure_m",
        "pressure|With surge",
        "m",
        "The maximum design pressure (MDP) of EN 805. It is empty in irrigation.",
    ),
    _TEST_PRESSURE,
    real("top_pressure_m", "At the highest point", "m", "The pressure at the highest point during the test."),
    real("top_required_m", "Required there", "m", "The least pressure that the test should put on the highest point."),
)
_NETWORK_TESTS = (
    ID,
    integer("segments", "Segments", "The number of segments that name this part in `{field.gh_network_test}`."),
    real("length_m", "Length", "m", decimals=1),
    text("lowest_segment", "Lowest segment"),
    real("lowest_m", "Lowest axis", "m"),
    real("max_pressure_m", "Highest pressure", "m", "It includes the surge."),
    real(
        "pn_bar",
        "Class needed",
        "bar",
        "The class that the pressures alone call for. It is empty if the pipes have no class.",
        decimals=1,
    ),
    _TEST_PRESSURE,
)
_BLOCK_TYPES = (
    *(replace(field, required=False) for field in _BLOCKS[:-2]),
    real("plan_m2", "Plan area", "m²", decimals=3),
    real("base_t", "force|Base friction", "t"),
    real("side_t", "Side friction", "t"),
    real("passive_t", "Passive pressure", "t", "The part of the passive earth pressure that is counted."),
    real("resistance_t", "Resistance", "t", "The resistance to sliding, after the safety factor."),
    real("bearing_t", "Bearing", "t", "The thrust that the soil behind the block can bear."),
    real(
        "overturning_t",
        "Overturning",
        "t",
        "The thrust that the block takes without overturning, after the safety factor.",
    ),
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
    real("amount_eur", "Amount", "€", "It is empty where there is no rate."),
    text("price", "Price", choices=PRICES),
)
_SEGMENTS = (
    real(
        "gh_trench_depth_m",
        "Mean trench depth",
        "m",
        "The mean depth of the trench of a new pressure pipe, as it is laid.",
    ),
    real("gh_deflection_pct", "Ring deflection", "%", "It is computed for flexible pressure pipes."),
    real("gh_deflection_cover_m", "Cover", "m", "The cover at the point where the ring deflection is greatest."),
    real(
        "gh_billed_eur",
        "In the bill",
        "€",
        "The amount in the bill for the pipe and its own trench, as far as they have prices.",
    ),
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
        (
            text(
                "gh_network_test",
                "Large part",
                "The id, in `{layer.gh_network_tests}`, of the part with which it is tested.",
            ),
        ),
        systems=("irrigation",),
    ),
    Table("gh_block_types", "result", _BLOCK_TYPES, Text("Resistance of the blocks")),
    Table("gh_quantities", "result", _QUANTITIES, Text("Bill of quantities")),
)
