"""Settings that every system reads."""

from itertools import pairwise
from typing import Literal

from pydantic import PositiveFloat, field_validator

from geohydro.locale import Text, tr
from geohydro.settings.declare import Section, setting

Friction = Literal["colebrook", "swamee-jain", "chen", "hazen-williams"]


class NetworkSettings(Section):
    label = Text("Drawing")

    snap_m: float = setting(
        0.5, "Snapping tolerance", "m", "Ends that lie within this distance are joined.", ge=0, le=100
    )
    gap_m: float = setting(3.0, "Suspect gap", "m", "A loose end this close to another pipe raises a finding.", ge=0)
    laying_depth_m: float = setting(
        1.5, "Laying depth", "m", "The depth from the ground to the pipe's axis at a node.", ge=0
    )
    ground_step_m: float = setting(
        0.0,
        "Ground step",
        "m",
        "The distance between readings of the DEM along a pipe. 0 means half a cell, and at least 2 m.",
        ge=0,
    )
    dem_nodata: float | None = setting(
        None,
        "DEM nodata",
        help="The value that marks a cell with no level. It is used instead of the one that the DEM declares.",
    )
    dem_unit: Literal["m", "ft"] | None = setting(
        None, "DEM height unit", help="If empty, it is the unit that the DEM declares, or else metres."
    )


class Hydraulics(Section):
    label = Text("calculations|Hydraulics")

    friction: Friction = setting("colebrook", "Friction law")
    viscosity_m2s: float = setting(1.15e-6, "Viscosity", "m²/s", ge=1e-7, le=1e-4)
    local_loss_fraction: float = setting(
        0.10, "Local losses", help="The share of the friction loss that is added for local losses.", ge=0, le=2
    )
    min_velocity_ms: float | None = setting(
        None, "Lowest velocity", "m/s", "If empty, it is 0.5 m/s, or 0.1 m/s in town supply.", ge=0
    )
    max_velocity_ms: tuple[tuple[PositiveFloat, PositiveFloat], ...] = setting(
        ((125, 1.55), (175, 1.85), (350, 2.0), (450, 2.1), (600, 2.2), (800, 2.3), (1000, 2.4), (10000, 2.5)),
        "Highest velocity by bore",
        "mm, m/s",
        "Pairs of a bore and the limit for pipes up to and including that bore.",
        min_length=1,
    )

    @field_validator("max_velocity_ms")
    @classmethod
    def _bores_rise(cls, pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(smaller[0] >= larger[0] for smaller, larger in pairwise(pairs)):
            raise ValueError(tr("the bores must rise from pair to pair"))
        return pairs


class Sizing(Section):
    label = Text("Choice of pipes")

    materials: tuple[str, ...] = setting(
        (), "Materials", help="The materials from which the design may choose. If empty, it may choose any."
    )
    min_dn_mm: float = setting(0, "Smallest size", "mm", "It applies to new pressure pipes.", ge=0)
    min_pn_bar: float = setting(10, "Lowest class", "bar", "It applies to new pressure pipes.", ge=0)


class Cost(Section):
    label = Text("Trench rates (February 2012 prices by default)")

    rock_fraction: float = setting(0.1, "Share of rock", ge=0, le=1)
    stone_depth_m: float = setting(0.02, "Crushed stone, mean depth", "m", ge=0)
    paved_fraction: float = setting(0.05, "Share paved", ge=0, le=1)
    earth_eur_m3: float = setting(0.55, "Excavation in earth", "€/m³", ge=0)
    rock_eur_m3: float = setting(3.60, "Excavation in rock", "€/m³", ge=0)
    backfill_eur_m3: float = setting(0.40, "Backfill", "€/m³", ge=0)
    stone_eur_m3: float = setting(7.00, "Crushed stone", "€/m³", ge=0)
    sand_eur_m3: float = setting(9.00, "Sand bedding", "€/m³", ge=0)
    paving_eur_m2: float = setting(0.34, "Paving", "€/m²", ge=0)
    spoil_eur_m3: float = setting(
        0.0,
        "Removal of surplus spoil",
        "€/m³",
        "0 means that the spoil is left beside the trench, which the rates of excavation include.",
        ge=0,
    )
