"""Settings of pumping and of present cost."""

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Economics(Section):
    label = Text("Pumping and economics")

    station_loss_m: float = setting(3.0, "Losses in the station", "m", ge=0)
    efficiency: float = setting(0.70, "Efficiency", gt=0, le=1)
    power_margin: float = setting(0.10, "Margin of installed power", ge=0, le=2)
    plant_eur_hp: float = setting(600, "Plant (February 2012)", "€/hp", ge=0)
    energy_eur_kwh: float = setting(0.065, "Energy (February 2012)", "€/kWh", ge=0)
    interest: float = setting(0.08, "Interest rate", ge=0, le=1)
    life_years: int = setting(50, "Life of the works", "years", ge=1, le=500)
    plant_life_years: int = setting(17, "Life of the plant", "years", ge=1)
    network_upkeep: float = setting(
        0.01, "Upkeep of the network", help="The yearly upkeep, as a share of the cost.", ge=0
    )
    plant_upkeep: float = setting(0.02, "Upkeep of the plant", help="The yearly upkeep, as a share of the cost.", ge=0)
    first_use: float = setting(0.5, "Use in the first year", ge=0, le=1)
    use_growth: float = setting(0.1, "Yearly growth of use", ge=0, le=1)
    energy_factor: float | None = setting(
        None,
        "Energy factor σ3",
        help="It turns the yearly cost of energy into a present cost. If empty, it is the sum of each year's "
        "discounted use.",
        ge=0,
    )
    flat_range: float = setting(
        0.01,
        "Flat range",
        help="A head counts as economic if its present cost is within this share of the least.",
        ge=0,
        le=1,
    )
