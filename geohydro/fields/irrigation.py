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
            real("outlet_flow_lps", "Outlet flow", "L/s", "Empty: the setting.", above=0),
            real("area_ha", "Area", "ha", "Irrigated from this hydrant.", at_least=0),
            real("yearly_m3", "Yearly water", "m³", "Of a pump. Empty: from its area.", at_least=0),
        ),
        systems=("irrigation",),
    ),
    _result(
        "gh_segments",
        integer("gh_hydrants", "Hydrants", "Downstream.", gather="max"),
        integer("gh_outlets", "Outlets", "Downstream."),
        real("gh_open_outlets", "Open outlets", help="Provided for at one time.", decimals=1),
        real("gh_fixed_lps", "Fixed draws", "L/s", "Downstream."),
        real("gh_hazen_williams_c", "Hazen-Williams C", decimals=0),
    ),
    _result(
        "gh_junctions",
        integer("gh_outlets", "Outlets"),
        real("gh_outlet_flow_lps", "Outlet flow", "L/s"),
        real("gh_unit_top_m", "Highest ground", "m", "Of the unit that it serves."),
        real("gh_area_ha", "Area", "ha", "Irrigated from it."),
        real("gh_through_lps", "Flow beyond", "L/s", "Design flow of it and all that it feeds."),
        real("gh_yearly_m3", "Yearly water", "m³", "Of it and all that it feeds.", decimals=0),
        real("gh_probability", "Probability", help="Of an outlet being open.", decimals=3),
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
        boolean("chosen", "Chosen", "The head of the design."),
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
        real("z", "J/Q²", "s²/m⁶", "At the highest velocity.", decimals=4),
        real("installed_eur_m", "Installed cost", "€/m"),
        boolean("economic", "Economic", "On the lower convex hull of its class."),
        label=Text("Choice of series"),
    ),
)
