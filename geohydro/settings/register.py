"""Settings of the update of an asset register."""

import datetime

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting
from geohydro.settings.mapping import Names


class Register(Section):
    label = Text("Asset register")

    tolerance_m: float = setting(
        1.0,
        "Matching tolerance",
        "m",
        "An asset that no id matches is matched by its position, within this distance.",
        gt=0,
        le=100,
    )
    attributes: Names = setting(
        ("material", "dn_mm", "pn_bar"),
        "Attributes to change",
        help="The fields and `gh_` results that are carried to assets which stay in service.",
    )
    inherit: Names = setting(
        (), "Inherited columns", help="The columns whose values a new pipe takes from the one that it replaces."
    )
    date: datetime.date | None = setting(
        None,
        "Date of the works",
        help="The date on which assets are retired and laid, written as 2027-03-31. If empty, it is today.",
    )
