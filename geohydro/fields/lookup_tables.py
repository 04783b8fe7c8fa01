"""The editable lists that every system uses."""

from dataclasses import replace

from geohydro.fields.declare import Table, boolean, real, text
from geohydro.fields.inputs import DN, INNER, MATERIAL, PN, ROUGHNESS, WALL
from geohydro.locale import Text

_C = real("hazen_williams_c", "Hazen-Williams C", above=0, decimals=0)
_CATALOGUE = (
    replace(MATERIAL, required=True, help=Text("")),
    replace(DN, required=True, help=Text("")),
    replace(PN, help=Text("Empty: a gravity pipe."), above=None, at_least=0),
    replace(INNER, help=Text("Empty: DN less two walls, for a material sized by its outside.")),
    WALL,
    replace(ROUGHNESS, help=Text("Empty: that of the material.")),
    replace(_C, help=Text("Empty: that of the material.")),
    real("max_velocity_ms", "Highest velocity", "m/s", "Empty: the limit for its bore.", above=0),
    real("pipe_eur_m", "Pipe price", "€/m", "The pipe alone.", at_least=0),
    real("installed_eur_m", "Installed cost", "€/m", "Replaces the build-up.", at_least=0),
    boolean("estimate", "Estimate", "The price is an estimate, not a published one."),
)
_MATERIALS = (
    replace(MATERIAL, required=True, help=Text("")),
    text("aliases", "Other names", "Separated by `|`."),
    boolean("outer_dn", "DN is outside", "DN is the outer diameter, as for plastics."),
    ROUGHNESS,
    _C,
    real("modulus_gpa", "Elastic modulus", "GPa", above=0),
    boolean("flexible", "Flexible", "Checked for ring deflection."),
    boolean("welded", "Welded", "Needs no thrust blocks."),
    real("trench_depth_m", "Trench depth", "m", "Added to DN.", above=0),
    real("trench_width_m", "Trench width", "m", "Added to DN.", above=0),
    real("bedding_m", "lookup tables|Bedding zone", "m", "Added to DN.", at_least=0),
    real("protection_eur_m", "Cathodic protection", "€/m", at_least=0),
)
_CURVES = (
    text("curve", "Curve", "The name by which a pump points to it.", required=True),
    real("flow_lps", "Flow", "L/s", at_least=0, required=True),
    real("head_m", "lookup tables|Head", "m", at_least=0, required=True),
)

TABLES = (
    Table("catalogue", "lookup", _CATALOGUE, Text("Pipe catalogue")),
    Table("materials", "lookup", _MATERIALS, Text("Materials")),
    Table("curves", "lookup", _CURVES, Text("Pump curves"), systems=("supply", "sewer")),
)
