"""Settings of town supply."""

from itertools import pairwise
from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, field_validator

from geohydro.locale import Text, tr
from geohydro.settings.declare import Section, setting


class Supply(Section):
    label = Text("Town supply")
    systems = ("supply",)

    residents: float | None = setting(
        None,
        "Residents",
        help="The residents of the whole town, including those given on nodes and areas. If empty, the last census is "
        "used; with no census, only those on nodes and areas count.",
        ge=0,
    )
    censuses: tuple[tuple[int, PositiveFloat], ...] = setting((), "Censuses", help="Pairs of a year and its residents.")
    base_year: int | None = setting(
        None,
        "Base year",
        help="The year in which the residents were counted. If empty, it is that of the last census.",
        ge=1800,
    )
    design_year: int | None = setting(
        None, "Design year", help="If empty, no growth of the population is forecast.", le=2300
    )
    growth_rate: float | None = setting(
        None,
        "Yearly growth",
        help="It is a fraction: 0.003 means 0.3 % a year. If empty, it is fitted to the censuses.",
        ge=-0.1,
        le=0.1,
    )
    seasonal_fraction: float = setting(0.0, "Visitors", help="The visitors as a share of the residents.", ge=0)
    resident_lpd: float = setting(200, "Use of a resident", "L/day", ge=0)
    visitor_lpd: float = setting(200, "Use of a visitor", "L/day", ge=0)
    green_m2: float = setting(0, "Public green", "m²", ge=0)
    green_lpd: float = setting(4, "Use of 1 m² of green", "L/day", "No peak factor is applied to it.", ge=0)
    animals: float = setting(0, "Sheep and goats", ge=0)
    animal_lpd: float = setting(10, "Use of an animal", "L/day", ge=0)
    other_uses: tuple[tuple[str, NonNegativeFloat, NonNegativeFloat], ...] = setting(
        (), "Other uses", help="Each use has a name, a number of units, and the litres that one unit uses in a day."
    )
    peak_day_factor: float = setting(1.5, "Daily peak factor", ge=1)
    peak_hour_factor: float | None = setting(
        None, "Hourly peak factor", help="If empty, it is 1.5 + 2.5/√Q, computed for each use on its own.", ge=1
    )
    max_peak_hour_factor: float = setting(3.0, "Highest hourly peak factor", ge=1)
    leakage_fraction: float = setting(
        0.15, "Leakage", help="The share of the uses that is added for leakage.", ge=0, le=5
    )
    share_by: Literal["area", "length"] = setting(
        "area",
        "Demand shared by",
        help="Each pipe takes a share of the demand by its area of influence, or by its length.",
    )
    reach_m: float = setting(
        50,
        "Reach of a pipe",
        "m",
        "The distance up to which a pipe serves, where the layer `{layer.areas}` has no features.",
        gt=0,
    )

    storeys: int = setting(2, "Storeys", help="It is used for a node whose `{field.storeys}` is empty.", ge=1)
    storey_pressures_m: tuple[NonNegativeFloat, ...] = setting(
        (12, 16, 20, 24),
        "Least pressure by storeys",
        "m",
        "The pressures for one storey, two storeys, and so on. Each further storey adds the difference between the "
        "last two.",
        min_length=2,
    )
    min_pressure_m: float | None = setting(
        None, "Least pressure", "m", "If given, it is used instead of the pressure for the number of storeys.", ge=0
    )
    max_pressure_m: float = setting(
        60, "Highest pressure", "m", "The highest pressure that is allowed, without a surge.", gt=0
    )
    fire_flow_lps: float = setting(5, "Fire flow", "L/s", unconfirmed=True, gt=0)
    fire_pressure_m: float | None = setting(
        None, "Least pressure in a fire", "m", "If empty, the same pressure is required as at the peak hour.", ge=0
    )
    fire_flow_nodes: int = setting(
        3000,
        "Most nodes for the fire flow",
        help="In a network with more nodes than this, the available fire flow is computed at the fire hydrants only.",
        ge=0,
    )

    sizing_solves: int | None = setting(
        None,
        "Budget of the sizing",
        help="How many times the sizing may solve the network. If empty, it depends on the size of the network.",
        ge=0,
    )
    seed: int = setting(1, "Seed of the sizing", ge=0)
    dn_is_bore: bool = setting(
        False,
        "DN is the bore",
        help="The DN of a pipe with no material or class is taken as its bore, as in a network from EPANET.",
    )

    @field_validator("censuses")
    @classmethod
    def _years_rise(cls, pairs: tuple[tuple[int, float], ...]) -> tuple[tuple[int, float], ...]:
        if any(earlier[0] >= later[0] for earlier, later in pairwise(pairs)):
            raise ValueError(tr("the years must rise from pair to pair"))
        return pairs
