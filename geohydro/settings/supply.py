"""Settings of town supply."""

from itertools import pairwise
from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, field_validator

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Supply(Section):
    label = Text("Town supply")
    systems = ("supply",)

    residents: float | None = setting(
        None,
        "Residents",
        help="Of the whole town, those on nodes and areas included. Empty: the last census, else only those.",
        ge=0,
    )
    censuses: tuple[tuple[int, PositiveFloat], ...] = setting((), "Censuses", help="Pairs of a year and its residents.")
    base_year: int | None = setting(
        None, "Base year", help="In which the residents were counted. Empty: the last census.", ge=1800
    )
    design_year: int | None = setting(None, "Design year", help="Empty: no forecast.", le=2300)
    growth_rate: float | None = setting(
        None, "Yearly growth", help="0.003 is 0.3 %. Empty: fitted to the censuses.", ge=-0.1, le=0.1
    )
    seasonal_fraction: float = setting(0.0, "Visitors", help="As a share of the residents.", ge=0)
    resident_lpd: float = setting(200, "Use of a resident", "L/day", ge=0)
    visitor_lpd: float = setting(200, "Use of a visitor", "L/day", ge=0)
    green_m2: float = setting(0, "Public green", "m²", ge=0)
    green_lpd: float = setting(4, "Use of 1 m² of green", "L/day", "Never peaked.", ge=0)
    animals: float = setting(0, "Sheep and goats", ge=0)
    animal_lpd: float = setting(10, "Use of an animal", "L/day", ge=0)
    other_uses: tuple[tuple[str, NonNegativeFloat, NonNegativeFloat], ...] = setting(
        (), "Other uses", help="For each, its name, its number, and the litres a day of one."
    )
    peak_day_factor: float = setting(1.5, "Daily peak factor", ge=1)
    peak_hour_factor: float | None = setting(
        None, "Hourly peak factor", help="Empty: 1.5 + 2.5/√Q, for each use.", ge=1
    )
    max_peak_hour_factor: float = setting(3.0, "Highest hourly peak factor", ge=1)
    leakage_fraction: float = setting(0.15, "Leakage", help="Share added to the uses.", ge=0, le=5)
    share_by: Literal["area", "length"] = setting(
        "area", "Demand shared by", help="A pipe's area of influence, or its length."
    )
    reach_m: float = setting(50, "Reach of a pipe", "m", "How far it serves, where no `areas` are drawn.", gt=0)

    storeys: int = setting(2, "Storeys", help="Where a node gives none.", ge=1)
    storey_pressures_m: tuple[NonNegativeFloat, ...] = setting(
        (12, 16, 20, 24),
        "Least pressure by storeys",
        "m",
        "For one storey, two, and so on; higher buildings go on by the last step.",
        min_length=2,
    )
    min_pressure_m: float | None = setting(None, "Least pressure", "m", "In the place of `{field.storeys}`.", ge=0)
    max_pressure_m: float = setting(60, "Highest pressure", "m", "Without a surge.", gt=0)
    fire_flow_lps: float = setting(5, "Fire flow", "L/s", unconfirmed=True, gt=0)
    fire_pressure_m: float | None = setting(None, "Least pressure in a fire", "m", "Empty: as at the peak hour.", ge=0)
    fire_flow_nodes: int = setting(
        3000,
        "Most nodes for the fire flow",
        help="A larger network gets its available fire flow at its fire hydrants alone.",
        ge=0,
    )

    sizing_solves: int | None = setting(
        None, "Budget of the sizing", help="In network solves. Empty: by the size of the network.", ge=0
    )
    seed: int = setting(1, "Seed of the sizing", ge=0)
    dn_is_bore: bool = setting(
        False, "DN is the bore", help="Of a pipe with no material or class, as in a network from EPANET."
    )

    @field_validator("censuses")
    @classmethod
    def _years_rise(cls, pairs: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
        if any(earlier[0] >= later[0] for earlier, later in pairwise(pairs)):
            raise ValueError("the years must rise from pair to pair")
        return pairs
