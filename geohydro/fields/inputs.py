"""The layers that the user draws. An empty value means "work it out" or "use the setting"."""

from geohydro.fields.declare import PRESSURISED, Field, System, Table, boolean, integer, level, real, text
from geohydro.locale import Text

NODE_KINDS = {
    "junction": Text("Junction"),
    "source": Text("Source"),
    "pump": Text("kind of node|Pump"),
    "booster": Text("Booster"),
    "hydrant": Text("Hydrant"),
    "valve": Text("Line valve"),
    "relief": Text("Relief valve"),
    "fire_hydrant": Text("Fire hydrant"),
    "manhole": Text("Manhole"),
    "pump_station": Text("sewage|Pump station"),
    "outfall": Text("Outfall"),
}
_KINDS_OF: dict[System, tuple[str, ...]] = {
    "irrigation": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief"),
    "supply": ("junction", "source", "pump", "booster", "hydrant", "valve", "relief", "fire_hydrant"),
    "sewer": ("junction", "manhole", "pump_station", "outfall", "valve"),
}


ID = text("id", "Id", "Any text, unique in its layer.")
MATERIAL = text("material", "Material", "The material's name, as the catalogue writes it.")
DN = real("dn_mm", "Size DN", "mm", "If empty, the design chooses the size.", above=0, decimals=0)
PN = real("pn_bar", "Class PN", "bar", "1 bar is taken as 10 m of water.", above=0, decimals=1)
INNER = real("inner_mm", "Bore", "mm", above=0, decimals=1)
WALL = real("wall_mm", "Wall", "mm", above=0, decimals=1)
ROUGHNESS = real("roughness_mm", "Roughness", "mm", "Absolute roughness after use.", at_least=0)
RESIDENTS = real("residents", "Residents", help="Residents served here.", at_least=0, decimals=0)


def _kind(system: System) -> Field:
    choices = {kind: NODE_KINDS[kind] for kind in _KINDS_OF[system]}
    return text("kind", "Kind", "If empty, the node is a junction.", choices=choices)


_NODES = (
    level("ground_m", "Ground level", "The surveyed level. It is used instead of the DEM."),
    level("axis_m", "Axis level", "If empty, the axis lies `{setting.network.laying_depth_m}` below the ground."),
    level("suction_m", "Suction level", "Lowest suction level of a pump or pump station."),
    real(
        "demand_lps",
        "Fixed flow",
        "L/s",
        "A flow that is drawn here or, in sewers, that enters here. No peak factor is applied to it.",
        at_least=0,
    ),
)
_PRESSURISED_NODES = (
    level(
        "head_m",
        "Head",
        "At a source, the lowest working level. At a pump, the head that it delivers; if empty, the economic head is "
        "used. At a booster, the head that it adds.",
    ),
    level("static_head_m", "Static head", "The highest level when no water flows. If empty, `{field.head_m}` is used."),
    real(
        "min_pressure_m",
        "Least pressure",
        "m",
        "The pressure that this node requires, instead of the general requirement.",
        at_least=0,
    ),
    level("required_head_m", "Required head", "If given, it is used instead of `{field.min_pressure_m}`."),
    real(
        "accepted_deficit_m", "Accepted deficit", "m", "The shortfall of head that you accept at this node.", at_least=0
    ),
    boolean("relief", "Relief valve", "A relief valve stands on this node."),
    real(
        "cut_flow_lps", "Cut flow", "L/s", "The flow that a closure at this node stops, for water hammer.", at_least=0
    ),
    real("closure_s", "Closure time", "s", "The time in which a closure at this node stops the flow.", above=0),
)
_LOADS = (RESIDENTS, real("area_ha", "Area", "ha", "Area served here.", at_least=0))
STATUS = {"open": Text("status of a pipe|Open"), "closed": Text("status of a pipe|Closed")}
_PIPES = (
    ID,
    MATERIAL,
    DN,
    PN,
    INNER,
    WALL,
    ROUGHNESS,
    real("length_m", "Length", "m", "If given, it is used instead of the drawn length.", above=0),
    text("from_node", "From node", "The id of a node. If given, the pipe joins that node, wherever its end is drawn."),
    text("to_node", "To node", "The id of a node. If given, the pipe joins that node, wherever its end is drawn."),
    text("status", "Status", "If empty, the pipe is open.", choices=STATUS),
    boolean("existing", "Existing", "The pipe is already in the ground. It is checked, and left out of the bill."),
)
_AREAS = (ID, text("node", "Node", "The id of the node that serves this area."), RESIDENTS)

TABLES = (
    *(Table("nodes", "input", (ID, _kind(system), *_NODES), Text("Nodes"), "POINT", (system,)) for system in _KINDS_OF),
    Table("nodes", "input", _PRESSURISED_NODES, systems=PRESSURISED),
    Table(
        "nodes",
        "input",
        (integer("outlets", "Outlets", "The number of outlets of a hydrant. If empty, it has one.", at_least=0),),
        systems=("irrigation",),
    ),
    Table("nodes", "input", _LOADS, systems=("supply", "sewer")),
    Table("pipes", "input", _PIPES, Text("Pipes"), "LINESTRING"),
    Table("areas", "input", _AREAS, Text("Areas"), "POLYGON"),
)
