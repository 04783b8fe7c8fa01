"""The rules for existing networks: splits, overflows, siphons, and missing or doubtful data."""

from geohydro.findings import Rule
from geohydro.locale import Text

BY_LEVEL = Text("Each outlet takes what it carries at the water level that they share.")
AS_STATED = Text("The shares follow {field.split_share}.")
AS_STATED_THEN_BY_LEVEL = Text(
    "The shares follow {field.split_share} where it is given; the other outlets divide the rest at one water level."
)
BY_THE_PUMP = Text(
    "An overflow takes only what the pump leaves, which is nothing unless {field.pump_flow_lps} or a curve limits the "
    "pump."
)

SPLIT = Rule(
    "sewer_split",
    "note",
    "",
    Text("The flow divides nowhere"),
    Text("The flow of {value:.2f} L/s can leave by more than one way: {shares}. {how}"),
    "L/s",
)
SPLIT_ASSUMED = Rule(
    "sewer_split_assumed",
    "warning",
    "",
    Text("Every split can be computed"),
    Text(
        "The flow of {value:.2f} L/s divides here, but an outlet lacks a size or a level, so the shares go by area, "
        "or equally where an area is missing: {shares}. The flows downstream rest on this. Give what is missing, or "
        "{field.split_share}."
    ),
    "L/s",
)
SPLIT_BACKED_UP = Rule(
    "sewer_split_backwater",
    "warning",
    "",
    Text("No other sewer backs up into a split"),
    Text(
        "This outlet of a split ends where other sewers raise the water to {value:.3f} m, above its sill at "
        "{limit:.3f} m. It takes less than its computed share, or even flows backward, and the other outlets take "
        "more. Run the SWMM export to find the flows here."
    ),
    "m",
)
OVERFLOW = Rule(
    "sewer_overflow",
    "warning",
    "",
    Text("No overflow spills at the design flow"),
    Text("This overflow spills {value:.2f} L/s at the design flow."),
    "L/s",
)
FLOODED = Rule(
    "manhole_flooded",
    "error",
    "",
    Text("Every manhole stands above the water that it drains to"),
    Text(
        "The ground here is at {value:.2f} m, below the water level of {limit:.2f} m in the outfall or wet well that "
        "it drains to, so the sewage overflows. Check that level, or pump the sewage to it."
    ),
    "m",
)
SIPHON_HEAD = Rule(
    "siphon_head",
    "error",
    "",
    Text("Every siphon has the head that it needs"),
    Text(
        "The siphon loses {value:.3f} m, but the fall from the sewer that feeds it to the one that leaves it is "
        "{limit:.3f} m: the sewage backs up."
    ),
    "m",
)
SIPHON_SLOW = Rule(
    "siphon_velocity_low",
    "warning",
    "",
    Text("Every siphon is scoured"),
    Text("The siphon runs full at {value:.2f} m/s at the design flow, below {limit:.2f} m/s, so solids settle in it."),
    "m/s",
)
TURNED = Rule(
    "sewer_turned",
    "warning",
    "",
    Text("Every sewer flows as it is recorded"),
    Text(
        "The pipe is recorded from {lower} to {upper}, but the sewage reaches an outfall only if it flows from "
        "{upper} to {lower}. The inverts stay at their recorded ends. Check the record, and whether an outfall is "
        "missing."
    ),
)
INVERTS_TURNED = Rule(
    "sewer_inverts_turned",
    "warning",
    "",
    Text("Given inverts belong clearly to their ends"),
    Text(
        "The pipe is drawn or stated from {lower} to {upper}, but flows the other way, and {field.invert_up_m} was "
        "taken at {upper}, where the sewage enters. If it was measured at {lower}, the pipe slopes the opposite way "
        "and may have a backfall: exchange the two inverts. If not, give {field.from_node} = {upper} and "
        "{field.to_node} = {lower}."
    ),
)
NOT_VERIFIED = Rule(
    "sewer_not_verified",
    "warning",
    "",
    Text("Every existing sewer can be verified"),
    Text(
        "The sewer carries {value:.2f} L/s, but lacks {what}. Its capacity, fill, velocity and cover are not checked."
    ),
    "L/s",
)
HEIGHT_ASSUMED = Rule(
    "section_height_assumed",
    "warning",
    "",
    Text("Every section has its height"),
    Text(
        "Sewers that are not circular have a diameter and no {field.height_mm}, so the diameter is taken as their "
        "height: {value:d} in all. If it is their width, their capacity is wrong. Give {field.height_mm} or "
        "{field.width_mm} in its place."
    ),
)
TAKEN_AS_NEW = Rule(
    "sewer_taken_as_new",
    "warning",
    "",
    Text("No recorded sewer is taken for a new one"),
    Text(
        "The sewer has its levels but no size, so it is sized and billed as a new one. If it is in the ground, give "
        "its size or set {field.existing} to {choice.true}. If it is new, set {field.existing} to {choice.false}."
    ),
)
ROUGHNESS_ASSUMED = Rule(
    "sewer_roughness_assumed",
    "note",
    "",
    Text("Every existing sewer has its own roughness"),
    Text("Existing sewers with no {field} take the setting {setting}, which is {limit:g}: {value:d} in all."),
)
RING_MATERIAL = Rule(
    "ring_material_unknown",
    "note",
    "",
    Text("Every sewer is known to be rigid or flexible"),
    Text(
        "Sewers whose material is not given, or is not in the materials sheet, are not checked for ring deflection: "
        "{value:d} in all."
    ),
)
STATION_ASSUMED = Rule(
    "station_assumed",
    "warning",
    "",
    Text("Every rising main starts at a drawn station"),
    Text(
        "A rising main starts here, so this node is taken as a pump station. Set its {field.kind} to "
        "{choice.pump_station}."
    ),
)
PUMP_UNKNOWN = Rule(
    "pump_not_verified",
    "warning",
    "",
    Text("The pump of every existing station is known"),
    Text(
        "The rising main exists, but its pump is not given. It is taken to deliver just its inflow, {value:.2f} L/s, "
        "and the station's figures and findings are those of such a pump. A real one delivers more, into the sewers "
        "below too. Give {field.pump_flow_lps} or a curve."
    ),
    "L/s",
)
