"""The editable lists that every system uses."""

from dataclasses import replace

from geohydro.fields.declare import Table, boolean, real, text
from geohydro.fields.inputs import DN, INNER, MATERIAL, PN, ROUGHNESS, WALL
from geohydro.words import Text

_C = real("hazen_williams_c", "Hazen-Williams C", "Συντελεστής Hazen-Williams", above=0, decimals=0)
_CATALOGUE = (
    replace(MATERIAL, required=True, help=""),
    replace(DN, required=True, help=""),
    replace(PN, help="Empty: a gravity pipe.", above=None, at_least=0),
    replace(INNER, help="Empty: DN less two walls, for a material sized by its outside."),
    WALL,
    replace(ROUGHNESS, help="Empty: that of the material."),
    replace(_C, help="Empty: that of the material."),
    real("max_velocity_ms", "Highest velocity", "Μέγιστη ταχύτητα", "m/s", "Empty: the limit for its bore.", above=0),
    real("pipe_eur_m", "Pipe price", "Τιμή σωλήνα", "€/m", "The pipe alone.", at_least=0),
    real("installed_eur_m", "Installed cost", "Κόστος τοποθετημένου", "€/m", "Replaces the build-up.", at_least=0),
    boolean("estimate", "Estimate", "Εκτίμηση", "The price is an estimate, not a published one."),
)
_MATERIALS = (
    replace(MATERIAL, required=True, help=""),
    text("aliases", "Other names", "Άλλες ονομασίες", "Separated by `|`."),
    boolean("outer_dn", "DN is outside", "Εξωτερική DN", "DN is the outer diameter, as for plastics."),
    ROUGHNESS,
    _C,
    real("modulus_gpa", "Elastic modulus", "Μέτρο ελαστικότητας", "GPa", above=0),
    boolean("flexible", "Flexible", "Εύκαμπτος", "Checked for ring deflection."),
    boolean("welded", "Welded", "Συγκολλητός", "Needs no thrust blocks."),
    real("trench_depth_m", "Trench depth", "Βάθος ορύγματος", "m", "Added to DN.", above=0),
    real("trench_width_m", "Trench width", "Πλάτος ορύγματος", "m", "Added to DN.", above=0),
    real("bedding_m", "Bedding zone", "Ζώνη εγκιβωτισμού", "m", "Added to DN.", at_least=0),
    real("protection_eur_m", "Cathodic protection", "Καθοδική προστασία", "€/m", at_least=0),
)
_CURVES = (
    text("curve", "Curve", "Καμπύλη", "The name by which a pump points to it.", required=True),
    real("flow_lps", "Flow", "Παροχή", "L/s", at_least=0, required=True),
    real("head_m", "Head", "Μανομετρικό", "m", at_least=0, required=True),
)

TABLES = (
    Table("catalogue", "lookup", _CATALOGUE, Text("Pipe catalogue", "Κατάλογος σωλήνων")),
    Table("materials", "lookup", _MATERIALS, Text("Materials", "Υλικά")),
    Table("curves", "lookup", _CURVES, Text("Pump curves", "Καμπύλες αντλιών"), systems=("supply", "sewer")),
)
