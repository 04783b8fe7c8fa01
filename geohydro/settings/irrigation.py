"""Settings of pressurised irrigation."""

from typing import Literal

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Irrigation(Section):
    label = Text("Irrigation")
    systems = ("irrigation",)

    demand: Literal["rotation", "clement"] = setting("rotation", "Distribution")
    outlet_flow_lps: float = setting(6, "Outlet flow", "L/s", gt=0)
    min_pressure_m: float = setting(
        35,
        "Pressure at a hydrant",
        "m",
        "The pressure that a hydrant requires, above the highest ground of its irrigation unit.",
        ge=0,
    )
    probability: float | None = setting(
        None,
        "Probability p",
        help="The probability that an outlet is open. If empty, it is computed from the crop's need.",
        gt=0,
        le=1,
    )
    quality: float = setting(
        0.99,
        "Quality of operation",
        help="The probability that the design flow is not exceeded, in one use of Clément's formula.",
        ge=0.5,
        lt=1,
    )
    simple_outlets: int = setting(
        10,
        "Outlets that simply add",
        help="Up to this number of outlets, the flows are simply added. Clément's formula never provides for fewer.",
        ge=0,
    )
    need_lps_ha: float = setting(
        0.526, "Specific flow", "L/s/ha", "The crop's need in the peak month, as a flow over 24 hours.", gt=0
    )
    field_loss_fraction: float = setting(
        0.0,
        "Field losses",
        help="The share of the water that is lost in the field, if `{setting.irrigation.need_lps_ha}` does not "
        "include it.",
        ge=0,
        lt=1,
    )
    working_hours: float = setting(18, "Working hours", "h/day", gt=0, le=24)
    outlet_area_ha: float = setting(
        6.0,
        "Area of an outlet",
        "ha",
        "It is used for a hydrant that has neither `{field.area_ha}` nor a drawn irrigation unit.",
        gt=0,
    )
    yearly_m3_ha: float = setting(4490, "per hectare|Yearly water", "m³/ha", ge=0)
    split_pipes: bool = setting(
        True,
        "Split pipes",
        help="A pipe may be laid in two sizes. If false, such a pipe takes the larger size throughout.",
    )
