"""What the title block of the book and the drawings says, and the scales of the drawings."""

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Report(Section):
    label = Text("Title block and scales")

    title: str = setting("", "Title of the works", help="If empty, the name of the file is used.", max_length=300)
    client: str = setting("", "Client", max_length=300)
    location: str = setting("", "Location", max_length=300)
    designer: str = setting("", "Designer", max_length=300)
    date: str = setting("", "Date", help="If empty, the date of the design is used.", max_length=60)
    plan_scale: int | None = setting(
        None, "Scale of the plan, 1:", help="If empty, a scale is chosen at which the labels fit.", ge=10
    )
    length_scale: int = setting(2000, "Scale of lengths, 1:", help="It applies to the long sections.", ge=10)
    height_scale: int = setting(200, "Scale of heights, 1:", help="It applies to the long sections.", ge=10)
