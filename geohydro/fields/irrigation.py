"""What an irrigation design adds to the common results."""

from geohydro.fields.declare import Field, Table, boolean, integer, real, text
from geohydro.words import Text


def _result(name: str, *fields: Field, label: Text | None = None) -> Table:
    return Table(name, "result", fields, label, systems=("irrigation",))


TABLES = (
    Table(
        "nodes",
        "input",
        (
            real("outlet_flow_lps", "Outlet flow", "Παροχή στομίου", "L/s", "Empty: the setting.", above=0),
            real("area_ha", "Area", "Έκταση", "ha", "Irrigated from this hydrant.", at_least=0),
            real("yearly_m3", "Yearly water", "Ετήσιος όγκος", "m³", "Of a pump. Empty: from its area.", at_least=0),
        ),
        systems=("irrigation",),
    ),
    _result(
        "gh_segments",
        integer("gh_hydrants", "Hydrants", "Υδροληψίες", "Downstream.", gather="max"),
        integer("gh_outlets", "Outlets", "Στόμια", "Downstream."),
        real("gh_open_outlets", "Open outlets", "Ανοικτά στόμια", help="Provided for at one time.", decimals=1),
        real("gh_fixed_lps", "Fixed draws", "Σταθερές παροχές", "L/s", "Downstream."),
        real("gh_hazen_williams_c", "Hazen-Williams C", "Συντελεστής Hazen-Williams", decimals=0),
    ),
    _result(
        "gh_junctions",
        integer("gh_outlets", "Outlets", "Στόμια"),
        real("gh_outlet_flow_lps", "Outlet flow", "Παροχή στομίου", "L/s"),
        real("gh_unit_top_m", "Highest ground", "Μέγιστο υψόμετρο μονάδας", "m", "Of the unit that it serves."),
        real("gh_area_ha", "Area", "Έκταση", "ha", "Irrigated from it."),
        real("gh_through_lps", "Flow beyond", "Παροχή κατάντη", "L/s", "Design flow of it and all that it feeds."),
        real("gh_yearly_m3", "Yearly water", "Ετήσιος όγκος", "m³", "Of it and all that it feeds.", decimals=0),
        real("gh_probability", "Probability", "Πιθανότητα λειτουργίας", help="Of an outlet being open.", decimals=3),
    ),
    _result(
        "gh_cost_curve",
        text("source", "Source", "Υδροδότηση"),
        real("head_m", "Head", "Πιεζομετρικό ύψος", "m"),
        real("network_eur", "Network", "Δίκτυο", "€", "Least cost of the pipes at this head.", decimals=0),
        real("pump_head_m", "Pump head", "Μανομετρικό", "m"),
        real("power_kw", "Installed power", "Εγκατεστημένη ισχύς", "kW", decimals=1),
        real("energy_kwh", "Yearly energy", "Ετήσια ενέργεια", "kWh", decimals=0),
        real("plant_eur", "Plant", "Η/Μ εξοπλισμός", "€", decimals=0),
        real("energy_eur", "Yearly energy cost", "Ετήσια δαπάνη ενέργειας", "€", decimals=0),
        real("present_eur", "Present cost", "Παρούσα αξία", "€", decimals=0),
        boolean("chosen", "Chosen", "Επιλογή", "The head of the design."),
        boolean("head_given", "Head given", "Δοσμένο ύψος", "The node's `head_m` fixed the head of the design."),
        label=Text("Cost against head", "Χαρακτηριστική καμπύλη δικτύου"),
    ),
    _result(
        "gh_series",
        text("material", "Material", "Υλικό"),
        real("dn_mm", "Size DN", "Ονομαστική διάμετρος", "mm", decimals=0),
        real("pn_bar", "Class PN", "Κλάση πίεσης", "bar", decimals=1),
        real("inner_mm", "Bore", "Εσωτερική διάμετρος", "mm", decimals=1),
        real("flow_lps", "Largest flow", "Μέγιστη παροχή", "L/s", decimals=1),
        real("z", "J/Q²", "J/Q²", "s²/m⁶", "At the highest velocity.", decimals=4),
        real("installed_eur_m", "Installed cost", "Κόστος τοποθετημένου", "€/m"),
        boolean("economic", "Economic", "Οικονομική", "On the lower convex hull of its class."),
        label=Text("Choice of series", "Επιλογή σειράς διαμέτρων"),
    ),
)
