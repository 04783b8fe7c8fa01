"""Every setting, declared once, with its default, limits, unit and labels."""

from geohydro.fields import System
from geohydro.locale import Text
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

_LOOKUP_FILE = Text("A CSV or XLSX file. If empty, the built-in lookup table is used.")


class Settings(Section):
    """All the settings of a project. A file is named relative to where the setting is given."""

    label = Text("Project")

    system: System = setting("irrigation", "System")
    dem: str = setting("", "DEM", help="A raster of ground levels.")
    catalogue: str = setting("", "Pipe catalogue", help=_LOOKUP_FILE.message)
    materials: str = setting("", "Materials", help=_LOOKUP_FILE.message)
    rates: str = setting("", "Rates", help=_LOOKUP_FILE.message)
    relief_valves: str = setting("", "Relief valves", help=_LOOKUP_FILE.message)
    blocks: str = setting("", "Standard blocks", help=_LOOKUP_FILE.message)
    curves: str = setting("", "Pump curves", help="A CSV or XLSX file.")
    units: dict[str, str] = setting({}, "Units", help="For a field, the unit that its column is in.")
    values: dict[str, dict[str, str | bool | float | dict[str, str | bool | float]]] = setting(
        {},
        "Values",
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
