"""The results that every system gives. "Up" and "down" are the ends of a segment as its line runs: with the flow."""

from geohydro.fields.declare import PRESSURISED, Table, as_json, boolean, integer, real, text
from geohydro.fields.inputs import ID, NODE_KINDS
from geohydro.locale import Text

SEVERITIES = {
    "error": Text("Error"),
    "warning": Text("Warning"),
    "note": Text("Note"),
}
_STATES = {"ok": Text("OK"), "warning": SEVERITIES["warning"], "error": SEVERITIES["error"]}
_STATUS = text("gh_status", "Status", "The severity of its worst finding.", choices=_STATES, gather="first")

_SEGMENTS = (
    ID,
    text("pipe", "Pipe", "The id of the drawn pipe."),
    integer("pipe_fid", "Pipe fid", "The feature id of the drawn pipe."),
    text("from_node", "From", "A node of `{layer.gh_junctions}`, or a reducer."),
    text("to_node", "To"),
    real("gh_length_m", "Length", "m", decimals=1, gather="sum"),
    real("gh_flow_lps", "Flow", "L/s", "The design flow.", gather="max"),
    text("gh_material", "Material", gather="largest"),
    real("gh_dn_mm", "Size DN", "mm", decimals=0, gather="largest"),
    real("gh_pn_bar", "Class PN", "bar", decimals=1, gather="max"),
    real("gh_inner_mm", "Bore", "mm", decimals=1),
    real("gh_wall_mm", "Wall", "mm", decimals=1),
    real("gh_roughness_mm", "Roughness", "mm"),
    boolean("gh_sized", "Sized", "The design chose its size."),
    boolean("gh_existing", "Existing", "The pipe is already in the ground, so it is not in the bill."),
    real("gh_velocity_ms", "Velocity", "m/s", gather="max"),
    real("gh_headloss_m", "Head loss", "m", "Friction and local losses.", gather="sum"),
    real("gh_head_up_m", "Head, up", "m"),
    real("gh_head_down_m", "Head, down", "m"),
    real("gh_static_head_m", "Static head", "m"),
    real("gh_wave_speed_ms", "Wave speed", "m/s", decimals=0),
    real("gh_max_head_up_m", "Highest head, up", "m", "The highest value among all events."),
    real("gh_max_head_down_m", "Highest head, down", "m", "The highest value among all events."),
    real("gh_max_pressure_m", "Highest pressure", "m", "The highest value among all events.", gather="max"),
    real("gh_unit_eur_m", "Unit cost", "€/m", "The cost of one metre of installed pipe."),
    real(
        "gh_cost_eur",
        "Cost",
        "€",
        "The cost of the installed pipe alone. It is empty if the pipe has no price.",
        gather="sum",
    ),
    _STATUS,
)
_JUNCTIONS = (
    ID,
    text("kind", "Kind", choices=NODE_KINDS),
    integer("node_fid", "Node fid", "The feature id of the drawn node, if there is one."),
    real("gh_ground_m", "Ground level", "m", gather="first"),
    real("gh_axis_m", "Axis level", "m"),
    real("gh_demand_lps", "Demand", "L/s", gather="first"),
    real("gh_head_m", "Head", "m", gather="first"),
    real("gh_pressure_m", "Pressure", "m", "It is measured above the pipe's axis.", gather="first"),
    real("gh_required_head_m", "short heading|Required head", "m"),
    real("gh_margin_m", "Margin", "m", "The head less the required head.", gather="first"),
    real("gh_static_head_m", "Static head", "m"),
    real("gh_surge_m", "Surge", "m", "The surge that a closure at this node causes.", gather="first"),
    real("gh_max_pressure_m", "Highest pressure", "m", "The highest value among all events.", gather="first"),
    real("gh_pump_flow_lps", "Pump flow", "L/s", gather="first"),
    real("gh_pump_head_m", "Pump head", "m", gather="first"),
    real("gh_power_kw", "Power", "kW", decimals=1, gather="first"),
    _STATUS,
)
_RULE = text("rule", "Rule")
_SEVERITY = text("severity", "Severity", choices=SEVERITIES)
_CLAUSE = text("clause", "Clause")
_FINDINGS = (
    _RULE,
    _SEVERITY,
    text("layer", "Layer", "`pipes`, `nodes`, or empty for the whole project."),
    text("feature", "Feature", "The id of the pipe or node."),
    real("value", "Value"),
    real("limit", "Limit"),
    text("unit", "Unit"),
    text("message", "Message"),
    text("message_el", "Message in Greek"),
    as_json("message"),
    _CLAUSE,
)
_RULES = (
    _RULE,
    text("title", "Check"),
    text("title_el", "Check in Greek"),
    as_json("title"),
    _CLAUSE,
    _SEVERITY,
    integer("findings", "Findings", "The number of findings. 0 means that the rule holds everywhere."),
)
_SUMMARY = (
    text("key", "Key"),
    text("label", "Figure"),
    text("label_el", "Figure in Greek"),
    as_json("label"),
    text("feature", "Feature", "The node that it concerns, if any."),
    real("value", "Value"),
    text("unit", "Unit"),
    integer("decimals", "Decimals"),
)

TABLES = (
    Table("gh_segments", "result", _SEGMENTS, Text("Designed pipes"), "LINESTRING"),
    Table("gh_junctions", "result", _JUNCTIONS, Text("Computed nodes"), "POINT"),
    Table("gh_findings", "result", _FINDINGS, Text("Findings"), "POINT"),
    Table("gh_rules", "result", _RULES, Text("Rules checked")),
    Table("gh_summary", "result", _SUMMARY, Text("Summary")),
    Table(
        "gh_junctions",
        "result",
        (
            boolean(
                "gh_relief", "Relief valve", "A relief valve stands here, whether you drew it or the design placed it."
            ),
        ),
        systems=PRESSURISED,
    ),
)
