"""The layers that the user draws. An empty value means "work it out" or "use the setting"."""

from geohydro.fields.declare import PRESSURISED, Field, System, Table, boolean, integer, level, real, text
from geohydro.locale import Text

NODE_KINDS = {
    "junction": Text("Junction"),
    "source": Text("Source"),
    "pump": Text("inputs|Pump"),
    "booster": Text("Booster"),
    "hydrant": Text("Hydrant"),
    "valve": Text("Line valve"),
    "relief": Text("Relief valve"),
    "fire_hydrant": Text("Fire hydrant"),
    "manhole": Text("Manhole"),
    "pump_station": Text("inputs|Pump station"),
    "outfall": Text("Outfall"),
}
_KINDS_OF: dict[System, tuple[str, ...]] = {
    "irrigation": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief"),
    "supply": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief", "fire_hydrant"),
    "sewer": ("junction", "manhole", "pump_station", "outfall", "valve"),
}


ID = text("id", "Id", "Any text, unique in its layer.")
MATERIAL = text("material", "Material", "As the catalogue names it.")
DN = real("dn_mm", "Size DN", "mm", "Empty: the pipe is sized.", above=0, decimals=0)
PN = real("pn_bar", "Class PN", "bar", "1 bar is taken as 10 m of water.", above=0, decimals=1)
INNER = real("inner_mm", "Bore", "mm", above=0, decimals=1)
WALL = real("wall_mm", "Wall", "mm", above=0, decimals=1)
ROUGHNESS = real("roughness_mm", "Roughness", "mm", "Absolute roughness after use.", at_least=0)
RESIDENTS = real("residents", "Residents", help="Residents served here.", at_least=0, decimals=0)


def _kind(system: System) -> Field:
    choices = {kind: NODE_KINDS[kind] for kind in _KINDS_OF[system]}
    return text("kind", "Kind", "Empty: a junction.", choices=choices)


_NODES = (
    level("ground_m", "Ground level", "Surveyed level; wins over the DEM."),
    level("axis_m", "Axis level", "Empty: the ground less the laying depth."),
    level("suction_m", "Suction level", "Lowest suction level of a pump or pump station."),
    real("demand_lps", "Fixed flow", "L/s", "A draw (sewers: an inflow), never peaked.", at_least=0),
)
_PRESSURISED_NODES = (
    level(
        "head_m",
        "Head",
        "Source: lowest working level. Pump: head delivered; empty: the economic head. Booster: head added.",
    ),
    level("static_head_m", "Static head", "Highest level at rest. Empty: `{field.head_m}`."),
    real("min_pressure_m", "Least pressure", "m", "This node's own requirement.", at_least=0),
    level("required_head_m", "Required head", "Wins over `{field.min_pressure_m}`."),
    real("accepted_deficit_m", "Accepted deficit", "m", "Shortfall accepted here.", at_least=0),
    boolean("relief", "Relief valve", "A relief valve stands on this node."),
    real("cut_flow_lps", "Cut flow", "L/s", "The flow stopped at this node.", at_least=0),
    real("closure_s", "Closure time", "s", "The time in which it is stopped.", above=0),
)
_LOADS = (RESIDENTS, real("area_ha", "Area", "ha", "Area served here.", at_least=0))
STATUS = {"open": Text("inputs|Open"), "closed": Text("inputs|Closed")}
_PIPES = (
    ID,
    MATERIAL,
    DN,
    PN,
    INNER,
    WALL,
    ROUGHNESS,
    real("length_m", "Length", "m", "Wins over the drawn length.", above=0),
    text("from_node", "From node", "The id of a node; wins over the drawn end."),
    text("to_node", "To node", "The id of a node; wins over the drawn end."),
    text("status", "Status", "Empty: open.", choices=STATUS),
    boolean("existing", "Existing", "Already in the ground: verified, and left out of the bill."),
)
_AREAS = (ID, text("node", "Node", "The id of the node that serves this area."), RESIDENTS)

TABLES = (
    *(Table("nodes", "input", (ID, _kind(system), *_NODES), Text("Nodes"), "POINT", (system,)) for system in _KINDS_OF),
    Table("nodes", "input", _PRESSURISED_NODES, systems=PRESSURISED),
    Table(
        "nodes",
        "input",
        (integer("outlets", "Outlets", "Outlets of a hydrant. Empty: 1.", at_least=0),),
        systems=("irrigation",),
    ),
    Table("nodes", "input", _LOADS, systems=("supply", "sewer")),
    Table("pipes", "input", _PIPES, Text("Pipes"), "LINESTRING"),
    Table("areas", "input", _AREAS, Text("Areas"), "POLYGON"),
)
