"""The rules that any pressure pipe is checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

CLASS_STATIC = Rule(
    "class_static",
    "error",
    "Δ22200 §5.1",
    Text("The class holds the static pressure"),
    Text("The pressure without surge reaches {value:.1f} m, above the {limit:.1f} m of class PN {pn:g}."),
    "m",
)
CLASS_SURGE = Rule(
    "class_surge",
    "error",
    "Δ22200 §5.1, §12.3",
    Text("The class holds the water hammer"),
    Text("With water hammer the pressure reaches {value:.1f} m, above the {limit:.1f} m allowed in class PN {pn:g}."),
    "m",
)
CLASS_UNKNOWN = Rule(
    "class_unknown",
    "warning",
    "Δ22200 §5.1",
    Text("Every pressure pipe has a class"),
    Text(
        "Pipes with no class are not checked against their pressure: {count:d} in all. This one bears the most, "
        "{value:.1f} m. Give {field.pn_bar}."
    ),
    "m",
)
HEAD_LINE = Rule(
    "head_below_pipe",
    "error",
    "",
    Text("The head line stays above the pipe"),
    Text(
        "The pipe stands above the head line: at an axis level of {axis:.2f} m the pressure is {value:.2f} m. Raise "
        "the head, enlarge the pipes upstream, or go round the ridge."
    ),
    "m",
)
COVER = Rule(
    "pipe_cover",
    "warning",
    "Δ22200 §9.1",
    Text("Least cover of pressure pipes"),
    Text(
        "The cover is {value:.2f} m, less than {limit:.2f} m. Lower the node's {field.axis_m}, or raise "
        "{setting.network.laying_depth_m}."
    ),
    "m",
)
DEPTH = Rule(
    "trench_depth",
    "warning",
    "Δ22200 §9.1",
    Text("Greatest trench depth of pressure pipes"),
    Text("The trench is {value:.2f} m deep, more than the {limit:.2f} m allowed in bad ground."),
    "m",
)
SLOPE = Rule(
    "pipe_slope",
    "note",
    "Δ22200 §9.1",
    Text("Least slope of pressure pipes"),
    Text(
        "The levels of the nodes leave {length:.0f} m of short pipes too flat: here {value:.1f} ‰, against "
        "{limit:.1f} ‰. Set {field.axis_m} on the nodes, or lower {setting.works.short_pipe_m}."
    ),
    "‰",
)
DEFLECTION = Rule(
    "ring_deflection",
    "error",
    "Δ22200 §5.2",
    Text("Ring deflection of flexible pipes"),
    Text(
        "Soil and traffic deflect the pipe by {value:.1f} %, more than {limit:.1f} %. Take a thicker wall, or better "
        "bedding ({setting.works.soil_modulus_mpa})."
    ),
    "%",
)
WALL_UNKNOWN = Rule(
    "ring_unchecked",
    "note",
    "Δ22200 §5.2",
    Text("Every flexible pipe has a wall and a modulus"),
    Text(
        "Flexible pipes with no wall or modulus are not checked for ring deflection: {count:d} in all, up to DN "
        "{value:g}. Give {field.wall_mm}."
    ),
    "mm",
)
NO_BLOCK = Rule(
    "thrust_block",
    "error",
    "Δ22200 §6",
    Text("A standard block holds every thrust"),
    Text(
        "The thrust is {value:.1f} t, and the largest standard block that fits holds {limit:.1f} t. Design one, and "
        "add it to the blocks sheet."
    ),
    "t",
)
VERTICAL_BEND = Rule(
    "vertical_bend",
    "note",
    "Δ22200 §6",
    Text("The long section needs no bends"),
    Text("The pipe turns by {value:.0f}° in its long section. Such a bend and its anchor are not among the fittings."),
    "°",
)
TEST_TOP = Rule(
    "test_pressure_top",
    "note",
    "Δ22200 §10.2; EN 805",
    Text("A pressure test reaches the highest point"),
    Text(
        "Test sections too steep for their pressure even at the shortest length: {count:d}. In the worst, {section}, "
        "the highest point sees {value:.1f} m and not {limit:.1f} m."
    ),
    "m",
)
TEST_CLASS = Rule(
    "test_pressure_class",
    "warning",
    "Δ22200 §5.1.3, §10.1",
    Text("The class bears the pressure test"),
    Text(
        "The test puts {value:.1f} m on this pipe, above the {limit:.1f} m that class PN {pn:g} is taken to bear in a "
        "test. Take a higher class, or lower {setting.works.test_factor}."
    ),
    "m",
)
