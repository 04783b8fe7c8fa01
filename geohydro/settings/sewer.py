"""Settings of sewers and their pump stations."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, NonNegativeFloat, PositiveFloat, ValidationInfo, field_validator

from geohydro.locale import Text, tr
from geohydro.settings.declare import Section, setting

_Share = Annotated[float, Field(ge=0, le=1)]
_Fill = Annotated[float, Field(gt=0, le=1)]
_MOTORS_KW = (0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200, 250)


class Case(NamedTuple):
    """A load case: the years of growth that it counts, and the share of the visitors that are present."""

    name: Annotated[str, Field(min_length=1)]
    years: Annotated[float, Field(ge=0, le=200)] = 0
    visitors: _Share = 1


class Sewer(Section):
    label = Text("Sewers")
    systems = ("sewer",)

    residents: float | None = setting(
        None,
        "Residents",
        help="The residents of the whole town. Those that are not given on a node or an area are spread along the "
        "sewers. If empty, only those on nodes and areas count.",
        ge=0,
    )
    residents_per_ha: float = setting(
        100, "Density", "1/ha", "It is used where an area is given without its residents.", ge=0
    )
    seasonal_fraction: float = setting(
        0,
        "seasonal population|Visitors",
        help="The visitors as a share of the residents, where `{field.visitors}` is empty.",
        ge=0,
    )
    growth_rate: float = setting(
        0, "of the population|Yearly growth", help="It is a fraction: 0.007 means 0.7 % a year.", ge=-0.1, le=0.1
    )
    cases: tuple[Case, ...] = setting(
        (("design", 0, 1),),
        "Load cases",
        help="Each case has a name, its years of growth, and the share of the visitors that are present.",
        min_length=1,
    )
    resident_lpd: float = setting(200, "Water use", "L/day", "The water that one person uses in a day.", gt=0)
    return_fraction: float = setting(0.8, "Share that reaches the sewer", gt=0, le=1)
    peak_day_factor: float = setting(1.5, "Peak day factor", ge=1)
    peak_basis: Literal["max_day", "mean"] = setting(
        "max_day",
        "Basis of the peak factor",
        help="The flow that is taken as Q in the peak factor 1.5 + 2.5/√Q: that of the peak day, or the mean.",
    )
    max_peak_hour_factor: float = setting(3, "Highest peak factor", ge=1)
    infiltration_fraction: float | None = setting(
        None,
        "Infiltration as a share",
        help="Infiltration as a share of the peak flow. If empty, it is 0.10, or 0 where infiltration is given by "
        "area or by length.",
        ge=0,
        le=5,
    )
    infiltration_lps_ha: float = setting(0, "Infiltration by area", "L/s/ha", ge=0)
    infiltration_lps_km: float = setting(0, "Infiltration by length", "L/s/km", ge=0)

    friction: Literal["manning", "colebrook"] = setting("manning", "Friction law")
    manning_n: float = setting(0.0133, "Manning's n", help="The value for a pipe that runs full.", ge=0.005, le=0.1)
    varying_n: bool = setting(False, "n varies with depth")
    roughness_mm: float = setting(1.5, "Roughness", "mm", "It is used by the Prandtl-Colebrook law.", ge=0, le=20)
    viscosity_m2s: float = setting(1.31e-6, "Viscosity", "m²/s", "It applies to gravity sewers.", ge=1e-7, le=1e-4)

    materials: tuple[str, ...] = setting(
        (), "Materials", help="The materials that new gravity sewers may be made of. If empty, any may be chosen."
    )
    min_dn_mm: float = setting(200, "Smallest size", "mm", ge=0)
    max_fill: tuple[tuple[PositiveFloat, _Fill], ...] = setting(
        ((400, 0.5), (600, 0.6), (10000, 0.7)),
        "Highest fill by size",
        "mm, -",
        "Pairs of a DN and the limit for pipes up to and including that DN.",
        unconfirmed=True,
        min_length=1,
    )
    cleansing_velocity_ms: float = setting(
        0.3,
        "Self-cleansing velocity",
        "m/s",
        "The velocity that is required when the flow is a tenth of the full capacity.",
        unconfirmed=True,
        ge=0,
        le=2,
    )
    max_velocity_ms: float = setting(6, "Highest velocity", "m/s", unconfirmed=True, gt=0)
    min_slope: float = setting(0.003, "Least slope", "m/m", ge=0, le=0.1)
    large_flow_lps: float | None = setting(
        None,
        "Large flow",
        "L/s",
        "A sewer that carries more than this in the smallest load case must keep `{setting.sewer.min_velocity_ms}` "
        "instead of `{setting.sewer.min_slope}`. If empty, the least slope always applies.",
        gt=0,
    )
    min_velocity_ms: tuple[tuple[PositiveFloat, NonNegativeFloat], ...] = setting(
        ((10000, 0.6),),
        "Lowest velocity of a large flow",
        "mm, m/s",
        "Pairs of a DN and the limit for pipes up to and including that DN.",
        unconfirmed=True,
        min_length=1,
    )
    min_cover_m: float = setting(
        1.2, "Least cover", "m", "It is measured from the ground to the top of the pipe.", ge=0, le=20
    )
    max_depth_m: float = setting(
        6, "Greatest depth", "m", "It is measured from the ground to the invert.", unconfirmed=True, gt=0, le=50
    )
    manhole_spacing_m: float = setting(50, "Greatest spacing of manholes", "m", unconfirmed=True, ge=5)
    bend_offset_m: float = setting(
        0.25,
        "Offset that makes a bend",
        "m",
        "The drawn line may lie at most this far from the straight line between two manholes.",
        ge=0.01,
    )
    drop_m: float = setting(
        0.5,
        "Drop manhole from",
        "m",
        "A manhole is a drop manhole if the crowns step down by more than this.",
        unconfirmed=True,
        gt=0,
    )
    level_step_m: float = setting(
        0.001, "Step of inverts", "m", "The inverts that the design chooses are multiples of this.", ge=1e-4, le=0.5
    )

    @field_validator("max_fill", "min_velocity_ms")
    @classmethod
    def _sizes_rise(cls, pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(smaller[0] >= larger[0] for smaller, larger in pairwise(pairs)):
            raise ValueError(tr("the sizes must rise from pair to pair"))
        return pairs

    @field_validator("cases")
    @classmethod
    def _names_differ(cls, cases: tuple[Case, ...]) -> tuple[Case, ...]:
        if len({case.name for case in cases}) < len(cases):
            raise ValueError(tr("each case needs a name of its own"))
        return cases

    @field_validator("max_depth_m")
    @classmethod
    def _below_the_cover(cls, depth: float, info: ValidationInfo) -> float:
        if depth <= info.data.get("min_cover_m", 0):
            raise ValueError(tr("it must be more than {setting.sewer.min_cover_m}"))
        return depth

    @property
    def infiltration_share(self) -> float:
        """The share of the peak flow that infiltration adds."""
        if self.infiltration_fraction is not None:
            return self.infiltration_fraction
        return 0.0 if self.infiltration_lps_ha or self.infiltration_lps_km else 0.1


class Station(Section):
    label = Text("Pump stations")
    systems = ("sewer",)

    sizing: Literal["economic", "velocity"] = setting(
        "economic",
        "Choice of the main",
        help="Among the sizes within the range of velocities, the design takes the one of least present cost, or the "
        "one nearest to `{setting.station.first_velocity_ms}`.",
    )
    min_dn_mm: float = setting(
        90, "Smallest main", "mm", "It keeps the rising main wide enough for solids to pass.", unconfirmed=True, ge=0
    )
    first_velocity_ms: float = setting(1, "First velocity", "m/s", gt=0)
    min_velocity_ms: float = setting(0.6, "Lowest velocity aimed at", "m/s", ge=0)
    high_velocity_ms: float = setting(1.3, "Highest velocity aimed at", "m/s", gt=0)
    max_velocity_ms: float = setting(4, "Highest velocity allowed", "m/s", gt=0)
    local_losses: Literal["share", "fittings"] = setting(
        "share",
        "Local losses of the main",
        help="They are taken as a share of the friction loss, or added up fitting by fitting.",
    )
    bend_zeta: float = setting(
        0.4, "ζ of a right-angled bend", help="Other bends lose in proportion to their angle.", unconfirmed=True, ge=0
    )
    valve_zeta: float = setting(0.2, "ζ of an open valve", unconfirmed=True, ge=0)
    exit_zeta: float = setting(1, "ζ of the exit", ge=0)
    zeta: float = setting(6.9, "Σζ in the station", help="It is applied to the velocity in the rising main.", ge=0)
    min_loss_m: float = setting(1, "Least loss in the station", "m", ge=0)

    starts_per_hour: float = setting(10, "Starts an hour", gt=0, le=60)
    pumps_in_turn: int = setting(
        1, "Pumps that take turns", help="The starts are shared among this number of pumps.", ge=1, le=10
    )
    min_active_depth_m: float = setting(0.3, "Least active depth", "m", gt=0)
    max_active_depth_m: float = setting(0.6, "Greatest active depth", "m", gt=0)
    min_well_area_m2: float = setting(1.8, "Smallest wet well", "m²", unconfirmed=True, gt=0)
    freeboard_m: float = setting(0.1, "Inlet above the start level", "m", unconfirmed=True, ge=0)
    max_retention_s: float = setting(1800, "Longest retention", "s", unconfirmed=True, gt=0)

    pump_efficiency: float = setting(0.60, "Pump efficiency", gt=0, le=1)
    motor_efficiency: float = setting(0.85, "Motor efficiency", gt=0, le=1)
    motor_margin: float = setting(
        0.2, "Margin of the motor", help="The share that is added to the shaft power.", unconfirmed=True, ge=0
    )
    motors_kw: tuple[PositiveFloat, ...] = setting((*_MOTORS_KW, 315, 355, 400), "Standard motors", "kW", min_length=1)
    stop_s: float = setting(
        0, "Time in which a tripped pump stops", "s", "0 means that it stops at once.", ge=0, le=600
    )
    vessel_stress_mpa: float = setting(
        117.7, "Allowed stress of a vessel", "MPa", "The default equals 1,200 kg/cm².", gt=0
    )
    vessel_weld_factor: float = setting(0.66, "Weld factor of a vessel", gt=0, le=1)
