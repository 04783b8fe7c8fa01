"""Settings of pressurised irrigation."""

from typing import Literal

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Irrigation(Section):
    label = Text("Irrigation")
    systems = ("irrigation",)

    demand: Literal["rotation", "clement"] = setting("rotation", "Distribution")
    outlet_flow_lps: float = setting(6, "Outlet flow", "L/s", gt=0)
    min_pressure_m: float = setting(35, "Pressure at a hydrant", "m", "Above the highest ground of its unit.", ge=0)
    probability: float | None = setting(
        None, "Probability p", help="Of an outlet being open. Empty: from the crop's need.", gt=0, le=1
    )
    quality: float = setting(0.99, "Quality of operation", help="Of one use of Clément's formula.", ge=0.5, lt=1)
    simple_outlets: int = setting(10, "Outlets that simply add", help="Clément never provides for fewer.", ge=0)
    need_lps_ha: float = setting(0.526, "Specific flow", "L/s/ha", "Over 24 h in the peak month.", gt=0)
    field_loss_fraction: float = setting(0.0, "Field losses", help="Share lost, if the need leaves it out.", ge=0, lt=1)
    working_hours: float = setting(18, "Working hours", "h/day", gt=0, le=24)
    outlet_area_ha: float = setting(
        6.0, "Area of an outlet", "ha", "Where no `{field.area_ha}` or unit is given.", gt=0
    )
    yearly_m3_ha: float = setting(4490, "irrigation|Yearly water", "m³/ha", ge=0)
    split_pipes: bool = setting(True, "Split pipes", help="False: a split pipe takes its larger size throughout.")
