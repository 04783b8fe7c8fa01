"""Every setting, declared once, with its default, limits, unit and labels."""

from geohydro.fields import System
from geohydro.settings.common import Cost, Hydraulics, NetworkSettings, Sizing
from geohydro.settings.declare import Section, setting
from geohydro.settings.economics import Economics
from geohydro.settings.irrigation import Irrigation
from geohydro.settings.mapping import Assets, Fields, Layers
from geohydro.settings.register import Register
from geohydro.settings.reliability import Reliability
from geohydro.settings.report import Report
from geohydro.settings.sewer import Sewer, Station
from geohydro.settings.supply import Supply
from geohydro.settings.surge import Surge
from geohydro.settings.transient import Transient
from geohydro.settings.works import Works
from geohydro.words import Text

_SHEET = "A CSV or XLSX file. Empty: the built-in list."


class Settings(Section):
    """All the settings of a project. A file is named relative to where the setting is given."""

    label = Text("Project", "Έργο")

    system: System = setting("irrigation", "System", "Είδος δικτύου")
    dem: str = setting("", "DEM", "Ψηφιακό μοντέλο εδάφους", help="A raster of ground levels.")
    catalogue: str = setting("", "Pipe catalogue", "Κατάλογος σωλήνων", help=_SHEET)
    materials: str = setting("", "Materials", "Υλικά", help=_SHEET)
    rates: str = setting("", "Rates", "Τιμολόγιο", help=_SHEET)
    relief_valves: str = setting("", "Relief valves", "Αντιπληγματικές βαλβίδες", help=_SHEET)
    blocks: str = setting("", "Standard blocks", "Τυπικά σώματα αγκύρωσης", help=_SHEET)
    curves: str = setting("", "Pump curves", "Καμπύλες αντλιών", help="A CSV or XLSX file.")
    units: dict[str, str] = setting({}, "Units", "Μονάδες", help="For a field, the unit that its column is in.")
    values: dict[str, dict[str, str | bool | float | dict[str, str | bool | float]]] = setting(
        {},
        "Values",
        "Τιμές",
        help="For a field, what each of the column's own values stands for: a value, or a table of several fields.",
    )

    network: NetworkSettings = NetworkSettings()
    hydraulics: Hydraulics = Hydraulics()
    sizing: Sizing = Sizing()
    irrigation: Irrigation = Irrigation()
    supply: Supply = Supply()
    sewer: Sewer = Sewer()
    station: Station = Station()
    surge: Surge = Surge()
    works: Works = Works()
    cost: Cost = Cost()
    economics: Economics = Economics()
    transient: Transient = Transient()
    reliability: Reliability = Reliability()
    report: Report = Report()
    assets: Assets = Assets()
    registry: Register = Register()
    layers: Layers = Layers()
    fields: Fields = Fields()

    @property
    def min_velocity_ms(self) -> float:
        """The lowest velocity of a pressure pipe in this system."""
        given = self.hydraulics.min_velocity_ms
        return (0.1 if self.system == "supply" else 0.5) if given is None else given
