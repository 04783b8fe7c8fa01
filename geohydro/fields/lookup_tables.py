"""The editable lists that every system uses."""

from dataclasses import replace

from geohydro.fields.declare import Table, boolean, real, text
from geohydro.fields.inputs import DN, INNER, MATERIAL, PN, ROUGHNESS, WALL
from geohydro.locale import Text

_C = real("hazen_williams_c", "Hazen-Williams C", above=0, decimals=0)
_CATALOGUE = (
    replace(MATERIAL, required=True, help=Text("")),
    replace(DN, required=True, help=Text("")),
    replace(PN, help=Text("Leave it empty for a gravity pipe."), above=None, at_least=0),
    replace(
        INNER, help=Text("If empty, and the material's DN is its outer diameter, the bore is the DN less two walls.")
    ),
    WALL,
    replace(ROUGHNESS, help=Text("If empty, the material's value is used.")),
    replace(_C, help=Text("If empty, the material's value is used.")),
    real(
        "max_velocity_ms",
        "Highest velocity",
        "m/s",
        "If empty, the limit for its bore in `{setting.hydraulics.max_velocity_ms}` is used.",
        above=0,
    ),
    real("pipe_eur_m", "Pipe price", "€/m", "The price of the pipe alone, without its trench.", at_least=0),
    real(
        "installed_eur_m",
        "Installed cost",
        "€/m",
        "If given, it is used instead of the cost that is built up from the pipe and its trench.",
        at_least=0,
    ),
    boolean("estimate", "Estimate", "The price is an estimate, not a published one."),
)
_MATERIALS = (
    replace(MATERIAL, required=True, help=Text("")),
    text("aliases", "Other names", "Other names of the material, separated by `|`."),
    boolean("outer_dn", "DN is outside", "DN is the outer diameter, as for plastics."),
    ROUGHNESS,
    _C,
    real("modulus_gpa", "Elastic modulus", "GPa", above=0),
    boolean("flexible", "Flexible", "Pipes of this material are checked for ring deflection."),
    boolean("welded", "Welded", "Pipes of this material are welded, and need no thrust blocks."),
    real("trench_depth_m", "Trench depth", "m", "The trench is as deep as the DN plus this.", above=0),
    real("trench_width_m", "Trench width", "m", "The trench is as wide as the DN plus this.", above=0),
    real("bedding_m", "trench|Bedding zone", "m", "The bedding zone is as high as the DN plus this.", at_least=0),
    real("protection_eur_m", "Cathodic protection", "€/m", at_least=0),
)
_CURVES = (
    text("curve", "Curve", "The name by which a pump refers to this curve.", required=True),
    real("flow_lps", "Flow", "L/s", at_least=0, required=True),
    real("head_m", "of a pump|Head", "m", at_least=0, required=True),
)

TABLES = (
    Table("catalogue", "lookup", _CATALOGUE, Text("Pipe catalogue")),
    Table("materials", "lookup", _MATERIALS, Text("Materials")),
    Table("curves", "lookup", _CURVES, Text("Pump curves"), systems=("supply", "sewer")),
)
