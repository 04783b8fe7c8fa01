"""What sewers add to the common inputs and results. "Up" and "down" are the ends of a pipe as the sewage flows."""

from geohydro.fields.declare import Field, Table, boolean, level, real, text
from geohydro.locale import Text

PIPE_KINDS = {
    "gravity": Text("Gravity"),
    "rising_main": Text("kind of pipe|Rising main"),
    "siphon": Text("Inverted siphon"),
    "weir": Text("Weir"),
    "orifice": Text("Orifice"),
    "virtual": Text("Link with no pipe"),
}
SHAPES = {
    "circular": Text("Circular"),
    "egg": Text("Egg"),
    "box": Text("Box"),
    "ellipse": Text("Ellipse"),
    "horseshoe": Text("Horseshoe"),
    "vaulted": Text("Vaulted"),
    "u_shaped": Text("U-shaped"),
    "open_rectangle": Text("Open rectangle"),
    "trapezoid": Text("Open trapezoid"),
    "triangle": Text("Open triangle"),
}
MANHOLES = {
    "head": Text("kind of manhole|Head"),
    "through": Text("Through"),
    "junction": Text("kind of manhole|Junction"),
    "drop": Text("kind of manhole|Drop"),
}
PLACES = {
    "segment": Text("Sewer"),
    "station": Text("Pump station"),
    "outfall": Text("Outfall"),
}


def _input(name: str, *fields: Field) -> Table:
    return Table(name, "input", fields, systems=("sewer",))


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("sewer",))


_VISITORS = real(
    "visitors",
    "seasonal residents|Visitors",
    help="The people who are added to the residents in season.",
    at_least=0,
    decimals=0,
)
_SIZE = {"above": 0, "at_most": 100_000, "decimals": 0}
LOAD_CASE = text("load_case", "Case")
_PEOPLE = real("population", "Population", help="Residents and visitors, after growth.", decimals=0)

_SEGMENTS = (
    text("gh_kind", "Kind", "It is empty for a pipe whose `{field.status}` is closed.", choices=PIPE_KINDS),
    text("gh_station", "Station", "For a rising main, the station that pumps into it."),
    text("gh_shape", "Section", "It is empty for a rising main, a weir or a link with no pipe.", choices=SHAPES),
    real("gh_height_mm", "Inner height", "mm", decimals=0),
    real(
        "gh_width_mm",
        "Inner width",
        "mm",
        "It is measured in the same way as `{field.sewer.width_mm}` of the pipes.",
        decimals=0,
    ),
    real("gh_side_slope", "Side slope", help="The slope of the sides of a trapezoid."),
    real("gh_full_area_m2", "Full area", "m²", decimals=4),
    real("gh_crest_m", "Crest", "m", "The level from which a weir or an orifice takes water.", decimals=3),
    real(
        "gh_split_share",
        "Share of the flow",
        help="Its share of the flow that divides at its upper node, in the largest load case. It is empty if no flow "
        "divides there.",
        decimals=3,
    ),
    real(
        "gh_split_sill_m",
        "Sill",
        "m",
        "Where the flow divides, the level from which this link takes water.",
        decimals=3,
    ),
    real(
        "gh_split_level_m",
        "Water level",
        "m",
        "Where the flow divides, the water level at which the shares were computed.",
        decimals=3,
    ),
    real(
        "gh_available_head_m",
        "Available head",
        "m",
        "The head that is available to drive the flow through an inverted siphon.",
        decimals=3,
    ),
    real("gh_min_flow_lps", "Flow in the smallest case", "L/s"),
    real("gh_slope", "Slope", "m/m", "A drawn pipe gets the slope of its flattest segment.", decimals=5, gather="min"),
    real(
        "gh_fill",
        "Fill",
        help="The depth of flow over the inner height. It is 1 when the sewer is surcharged.",
        gather="max",
    ),
    real("gh_invert_up_m", "Invert, up", "m", decimals=3, gather="first"),
    real("gh_invert_down_m", "Invert, down", "m", decimals=3, gather="last"),
    real(
        "gh_manning_n", "Manning's n", help="The given value, or the equivalent one for the pipe when full.", decimals=4
    ),
    real("gh_full_flow_lps", "Full capacity", "L/s"),
    real("gh_full_velocity_ms", "Full velocity", "m/s"),
    real(
        "gh_cleansing_ms", "Velocity at a tenth", "m/s", "The velocity when the flow is a tenth of the full capacity."
    ),
    real("gh_max_fill", "Fill allowed"),
    real("gh_min_cover_m", "Least cover", "m"),
    real("gh_mean_depth_m", "Mean depth", "m", "It is measured from the ground to the invert."),
    real("gh_max_depth_m", "Greatest depth", "m", "It is measured from the ground to the invert."),
    real("gh_trench_width_m", "Trench width", "m"),
)
_JUNCTIONS = (
    text("gh_manhole", "Manhole", "It is empty where no manhole stands.", choices=MANHOLES),
    real("gh_invert_m", "Invert", "m", "The lowest invert of the gravity sewers at this node.", decimals=3),
    real("gh_depth_m", "Depth", "m", "It is measured from the ground to the invert."),
    real("gh_drop_m", "Drop", "m", "The fall from the highest crown that arrives to the crown that leaves."),
    real("gh_well_volume_m3", "Wet well", "m³", "The active volume that the wet well needs.", gather="first"),
)
_CASES = (
    LOAD_CASE,
    real("years", "Years", decimals=0),
    real("growth_factor", "Growth factor", decimals=4),
    real("visitor_share", "Visitors present"),
    real("residents", "Residents today", decimals=0),
    real("visitors", "Visitors today", decimals=0),
    _PEOPLE,
    real("outflow_lps", "Flow at the outfalls", "L/s"),
)
_FLOWS = (
    LOAD_CASE,
    text("place", "Place", choices=PLACES),
    text("feature", "Feature", "The id of a gravity segment, a station or an outfall."),
    real(
        "area_ha", "Area", "ha", "All the area that drains here by gravity. The population is counted in the same way."
    ),
    real("sewer_km", "their length|Sewers", "km", decimals=3),
    _PEOPLE,
    real("water_lps", "as a flow|Water use", "L/s"),
    real("mean_lps", "Mean flow", "L/s"),
    real("max_day_lps", "Peak day", "L/s"),
    real(
        "factor_population",
        "Population for the peak factor",
        help="Below a node where the flow divides, the population for which the peak factor is taken. If empty, the "
        "row's own population is used.",
        decimals=0,
    ),
    real("peak_factor", "Peak factor"),
    real("peak_lps", "Peak flow", "L/s"),
    real("infiltration_lps", "Infiltration", "L/s"),
    real("fixed_lps", "Fixed inflows", "L/s"),
    real("pumped_lps", "Pumped inflows", "L/s"),
    real("design_lps", "Design flow", "L/s"),
    real("fill", "Fill", help="It is given for segments only."),
    real("velocity_ms", "Velocity", "m/s", "It is given for segments only."),
)

TABLES = (
    _input(
        "nodes",
        _VISITORS,
        level(
            "invert_m", "Invert", "It fixes the invert of a manhole, of a station's inlet or of an outfall.", decimals=3
        ),
        level(
            "head_m",
            "at an outfall|Water level",
            "The water level at an outfall, or where a rising main delivers.",
            decimals=3,
        ),
        real(
            "min_pressure_m",
            "Least pressure",
            "m",
            "The pressure that is required where a rising main ends.",
            at_least=0,
        ),
        level(
            "required_head_m", "Required head", "If given, it is used instead of `{field.min_pressure_m}`.", decimals=3
        ),
        boolean(
            "head_manhole", "Head manhole", "Every sewer at this node drains away from it. Use it to break a loop."
        ),
        real(
            "pump_flow_lps",
            "Pump flow",
            "L/s",
            "The flow that a station pumps. If empty, it pumps its inflow.",
            above=0,
        ),
        text("curve", "Pump curve", "For a station, the name of a curve in the lookup table `{layer.curves}`."),
        real("well_area_m2", "Area of the well", "m²", "The plan area of a station's wet well.", above=0),
    ),
    _input(
        "pipes",
        text("kind", "Kind", "If empty, the pipe is a gravity sewer.", choices=PIPE_KINDS),
        level(
            "invert_up_m",
            "Invert, up",
            "The invert at the end where the sewage enters, whichever way the pipe is drawn.",
            decimals=3,
        ),
        level("invert_down_m", "Invert, down", "The invert at the end where the sewage leaves.", decimals=3),
        text("section_shape", "Section", "If empty, the section is circular.", choices=SHAPES),
        real("height_mm", "Inner height", "mm", "The height of a section that is not circular.", **_SIZE),
        real(
            "width_mm",
            "Inner width",
            "mm",
            "The greatest width of a section that is not circular. For a trapezoid it is the width of the bed, and "
            "for a weir that of the crest.",
            **_SIZE,
        ),
        real(
            "side_slope",
            "Side slope",
            help="The slope of the sides of a trapezoid, as horizontal over vertical.",
            at_least=0,
        ),
        level(
            "crest_m",
            "Crest",
            "The level of the crest of a weir, or of the sill of an orifice. If empty, its upper invert is used.",
            decimals=3,
        ),
        real(
            "split_share",
            "Share of the flow",
            help="The share that this pipe takes where the flow divides at its upper node. If empty, it is computed.",
            at_least=0,
            at_most=1,
            decimals=3,
        ),
        real("manning_n", "Manning's n", at_least=0.005, at_most=0.1, decimals=4),
        real(
            "loss_coefficient",
            "Σζ",
            help="The sum of the coefficients of further local losses in a rising main or a siphon.",
            at_least=0,
        ),
    ),
    _input("areas", _VISITORS),
    _result("gh_segments", *_SEGMENTS),
    _result("gh_junctions", *_JUNCTIONS),
    _result("gh_load_cases", *_CASES, label=Text("Load cases")),
    _result("gh_flows", *_FLOWS, label=Text("Flows by case")),
)
