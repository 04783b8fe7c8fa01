"""What an irrigation design adds to the common results."""

from geohydro.fields.declare import Field, Table, boolean, integer, real, text
from geohydro.locale import Text


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("irrigation",))


TABLES = (
    Table(
        "nodes",
        "input",
        (
            real(
                "outlet_flow_lps",
                "Outlet flow",
                "L/s",
                "If empty, `{setting.irrigation.outlet_flow_lps}` is used.",
                above=0,
            ),
            real("area_ha", "Area", "ha", "The area that this hydrant irrigates.", at_least=0),
            real(
                "yearly_m3",
                "Yearly water",
                "m³",
                "The water that a pump delivers in a year. If empty, it is computed from the area that it serves.",
                at_least=0,
            ),
        ),
        systems=("irrigation",),
    ),
    _result(
        "gh_segments",
        integer("gh_hydrants", "Hydrants", "The total downstream of this segment.", gather="max"),
        integer("gh_outlets", "Outlets", "The total downstream of this segment."),
        real(
            "gh_open_outlets",
            "Open outlets",
            help="The number of outlets that the design flow lets be open at one time.",
            decimals=1,
        ),
        real("gh_fixed_lps", "Fixed draws", "L/s", "The total downstream of this segment."),
        real("gh_hazen_williams_c", "Hazen-Williams C", decimals=0),
    ),
    _result(
        "gh_junctions",
        integer("gh_outlets", "Outlets"),
        real("gh_outlet_flow_lps", "Outlet flow", "L/s"),
        real(
            "gh_unit_top_m", "Highest ground", "m", "The highest ground of the irrigation unit that the hydrant serves."
        ),
        real("gh_area_ha", "Area", "ha", "The area that this hydrant irrigates."),
        real("gh_through_lps", "Flow beyond", "L/s", "The design flow of this node and of all that it feeds."),
        real(
            "gh_yearly_m3", "Yearly water", "m³", "The yearly water of this node and of all that it feeds.", decimals=0
        ),
        real("gh_probability", "Probability", help="The probability that an outlet is open.", decimals=3),
    ),
    _result(
        "gh_cost_curve",
        text("source", "Source"),
        real("head_m", "Head", "m"),
        real("network_eur", "Network", "€", "Least cost of the pipes at this head.", decimals=0),
        real("pump_head_m", "Pump head", "m"),
        real("power_kw", "Installed power", "kW", decimals=1),
        real("energy_kwh", "Yearly energy", "kWh", decimals=0),
        real("plant_eur", "Plant", "€", decimals=0),
        real("energy_eur", "Yearly energy cost", "€", decimals=0),
        real("present_eur", "Present cost", "€", decimals=0),
        boolean("chosen", "Chosen", "The design uses this head."),
        boolean("head_given", "Head given", "The node's `{field.head_m}` fixed the head of the design."),
        label=Text("Cost against head"),
    ),
    _result(
        "gh_series",
        text("material", "Material"),
        real("dn_mm", "Size DN", "mm", decimals=0),
        real("pn_bar", "Class PN", "bar", decimals=1),
        real("inner_mm", "Bore", "mm", decimals=1),
        real("flow_lps", "Largest flow", "L/s", decimals=1),
        real(
            "z",
            "J/Q²",
            "s²/m⁶",
            "The head loss per metre over the square of the flow, at the highest velocity.",
            decimals=4,
        ),
        real("installed_eur_m", "Installed cost", "€/m"),
        boolean(
            "economic",
            "Economic",
            "The pipe lies on the lower convex hull of cost against head loss, among the pipes that hold its class.",
        ),
        label=Text("Choice of series"),
    ),
)
