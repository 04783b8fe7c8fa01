"""The layers that the user draws. An empty value means "work it out" or "use the setting"."""

from geohydro.fields.declare import PRESSURISED, Field, System, Table, boolean, integer, real, text
from geohydro.words import Text

NODE_KINDS = {
    "junction": Text("Junction", "Κόμβος"),
    "source": Text("Source", "Υδροδότηση"),
    "pump": Text("Pump", "Αντλιοστάσιο"),
    "booster": Text("Booster", "Ενισχυτικό αντλιοστάσιο"),
    "hydrant": Text("Hydrant", "Υδροληψία"),
    "valve": Text("Line valve", "Δικλίδα"),
    "relief": Text("Relief valve", "Αντιπληγματική βαλβίδα"),
    "fire_hydrant": Text("Fire hydrant", "Πυροσβεστικός κρουνός"),
    "manhole": Text("Manhole", "Φρεάτιο"),
    "pump_station": Text("Pump station", "Αντλιοστάσιο λυμάτων"),
    "outfall": Text("Outfall", "Εκβολή"),
}
_KINDS_OF: dict[System, tuple[str, ...]] = {
    "irrigation": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief"),
    "supply": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief", "fire_hydrant"),
    "sewer": ("junction", "manhole", "pump_station", "outfall", "valve"),
}
_LEVEL = {"at_least": -1000, "at_most": 9000}

ID = text("id", "Id", "Κωδικός", "Any text, unique in its layer.")
MATERIAL = text("material", "Material", "Υλικό", "As the catalogue names it.")
DN = real("dn_mm", "Size DN", "Ονομαστική διάμετρος", "mm", "Empty: the pipe is sized.", above=0, decimals=0)
PN = real("pn_bar", "Class PN", "Κλάση πίεσης", "bar", "1 bar is taken as 10 m of water.", above=0, decimals=1)
INNER = real("inner_mm", "Bore", "Εσωτερική διάμετρος", "mm", above=0, decimals=1)
WALL = real("wall_mm", "Wall", "Πάχος τοιχώματος", "mm", above=0, decimals=1)
ROUGHNESS = real("roughness_mm", "Roughness", "Τραχύτητα", "mm", "Absolute roughness after use.", at_least=0)
RESIDENTS = real("residents", "Residents", "Κάτοικοι", help="Residents served here.", at_least=0, decimals=0)


def _kind(system: System) -> Field:
    choices = {kind: NODE_KINDS[kind] for kind in _KINDS_OF[system]}
    return text("kind", "Kind", "Είδος", "Empty: a junction.", choices=choices)


def _level(name: str, en: str, el: str, help: str) -> Field:
    return real(name, en, el, "m", help, **_LEVEL)


_NODES = (
    _level("ground_m", "Ground level", "Υψόμετρο εδάφους", "Surveyed level; wins over the DEM."),
    _level("axis_m", "Axis level", "Υψόμετρο άξονα", "Empty: the ground less the laying depth."),
    _level("suction_m", "Suction level", "Στάθμη αναρρόφησης", "Lowest suction level of a pump or pump station."),
    real("demand_lps", "Fixed flow", "Σταθερή παροχή", "L/s", "A draw (sewers: an inflow), never peaked.", at_least=0),
)
_PRESSURISED_NODES = (
    _level(
        "head_m",
        "Head",
        "Πιεζομετρικό ύψος",
        "Source: lowest working level. Pump: head delivered; empty: the economic head. Booster: head added.",
    ),
    _level("static_head_m", "Static head", "Στατική στάθμη", "Highest level at rest. Empty: `head_m`."),
    real("min_pressure_m", "Least pressure", "Ελάχιστη πίεση", "m", "This node's own requirement.", at_least=0),
    _level("required_head_m", "Required head", "Απαιτούμενο πιεζομετρικό ύψος", "Wins over `min_pressure_m`."),
    real("accepted_deficit_m", "Accepted deficit", "Αποδεκτό έλλειμμα", "m", "Shortfall accepted here.", at_least=0),
    boolean("relief", "Relief valve", "Αντιπληγματική βαλβίδα", "A relief valve stands on this node."),
    real("cut_flow_lps", "Cut flow", "Διακοπτόμενη παροχή", "L/s", "The flow stopped at this node.", at_least=0),
    real("closure_s", "Closure time", "Χρόνος κλεισίματος", "s", "The time in which it is stopped.", above=0),
)
_LOADS = (RESIDENTS, real("area_ha", "Area", "Έκταση", "ha", "Area served here.", at_least=0))
STATUS = {"open": Text("Open", "Ανοικτός"), "closed": Text("Closed", "Κλειστός")}
_PIPES = (
    ID,
    MATERIAL,
    DN,
    PN,
    INNER,
    WALL,
    ROUGHNESS,
    real("length_m", "Length", "Μήκος", "m", "Wins over the drawn length.", above=0),
    text("from_node", "From node", "Από κόμβο", "The id of a node; wins over the drawn end."),
    text("to_node", "To node", "Προς κόμβο", "The id of a node; wins over the drawn end."),
    text("status", "Status", "Κατάσταση", "Empty: open.", choices=STATUS),
    boolean("existing", "Existing", "Υφιστάμενος", "Already in the ground: verified, and left out of the bill."),
)
_AREAS = (ID, text("node", "Node", "Κόμβος", "The id of the node that serves this area."), RESIDENTS)

TABLES = (
    *(
        Table("nodes", "input", (ID, _kind(system), *_NODES), Text("Nodes", "Κόμβοι"), "POINT", (system,))
        for system in _KINDS_OF
    ),
    Table("nodes", "input", _PRESSURISED_NODES, systems=PRESSURISED),
    Table(
        "nodes",
        "input",
        (integer("outlets", "Outlets", "Στόμια", "Outlets of a hydrant. Empty: 1.", at_least=0),),
        systems=("irrigation",),
    ),
    Table("nodes", "input", _LOADS, systems=("supply", "sewer")),
    Table("pipes", "input", _PIPES, Text("Pipes", "Αγωγοί"), "LINESTRING"),
    Table("areas", "input", _AREAS, Text("Areas", "Περιοχές"), "POLYGON"),
)
