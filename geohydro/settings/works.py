"""Settings of laying, fittings and thrust blocks."""

from pydantic import PositiveFloat

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Works(Section):
    label = Text("Laying and fittings")

    cover_m: float = setting(1.0, "Least cover", "m", "The depth of soil over the crown of the pipe.", ge=0, le=10)
    bed_m: float = setting(0.1, "Bed", "m", "The depth that is dug below the pipe.", ge=0, le=1)
    max_depth_m: float = setting(2.5, "Greatest trench depth", "m", gt=0)
    rising_slope: float = setting(0.001, "Least slope, rising", "m/m", ge=0, le=0.1)
    falling_slope: float = setting(
        0.004,
        "Least slope, falling",
        "m/m",
        "In town supply, where the flow reverses, the steeper of the two least slopes applies in both directions.",
        ge=0,
        le=0.1,
    )
    smoothing_m: float = setting(0.0, "Smoothing of the ground", "m", "A noisy DEM is averaged over this length.", ge=0)
    high_point_m2: float = setting(
        100.0,
        "Worth of a high point",
        "m²",
        "A high point, with its air valve and washout, is made where it saves this much excavated area in the long "
        "section.",
        gt=0,
        le=10_000,
    )
    short_pipe_m: float = setting(
        100.0,
        "Short pipe",
        "m",
        "Up to this length a pipe gets no high or low point for the sake of its slope alone.",
        ge=0,
    )

    least_rise_m: float = setting(
        0.1, "Least high point", "m", "A smaller rise or dip gets no air valve or washout.", gt=0
    )
    grade_break: float = setting(
        0.1, "Marked break of grade", "m/m", "The fall in slope that calls for an air valve.", gt=0, unconfirmed=True
    )
    orifice_ratio: float = setting(63.0, "Bore to release orifice", gt=1)
    air_speed_ms: float = setting(
        100.0,
        "Speed of entering air",
        "m/s",
        "The speed of the air as it enters through an air valve.",
        gt=0,
        unconfirmed=True,
    )
    washout_ratio: float = setting(4.0, "Bore to washout", ge=1, unconfirmed=True)
    device_sizes_mm: tuple[PositiveFloat, ...] = setting(
        (50, 80, 100, 150, 200, 250, 300), "Sizes of air valves and washouts", "mm", min_length=1
    )
    hydrant_dn_mm: float = setting(
        100.0,
        "Hydrant size",
        "mm",
        "A hydrant takes this size, or that of its pipe if that is smaller.",
        gt=0,
        unconfirmed=True,
    )
    least_bend_deg: float = setting(
        5.0,
        "Least bend",
        "°",
        "A smaller turn is taken up by the pipe's joints, and gets no bend.",
        ge=0.1,
        le=90,
        unconfirmed=True,
    )

    test_length_m: float = setting(500.0, "Length of a test", "m", ge=10)
    least_test_length_m: float = setting(50.0, "Shortest test", "m", ge=1)
    test_factor: float = setting(
        1.5,
        "Test factor",
        help="For a test, it multiplies the static pressure in irrigation, and the pressure with surge elsewhere. For "
        "thrust, it multiplies the class.",
        ge=1,
        le=5,
    )
    test_top_factor: float = setting(
        1.4,
        "Test factor at the top",
        help="The factor that the test must still reach at the highest point. If it is left at its default, town "
        "mains and rising mains take 1.1.",
        ge=0,
        le=5,
    )
    test_margin_bar: float = setting(
        5.0,
        "Greatest margin of a test",
        "bar",
        "Town mains and rising mains are tested at no more than this above their pressure with surge (EN 805).",
        gt=0,
        le=100,
        unconfirmed=True,
    )

    soil_t_m3: float = setting(1.8, "Weight of soil", "t/m³", gt=0, le=3)
    concrete_t_m3: float = setting(2.2, "Weight of concrete", "t/m³", gt=0, le=5)
    block_cover_m: float = setting(1.0, "Soil over a block", "m", ge=0, le=10)
    base_friction: float = setting(0.6, "Base friction", ge=0, le=2)
    side_friction_t_m2: float = setting(2.0, "Side friction", "t/m²", ge=0)
    passive_factor: float = setting(3.0, "Passive pressure factor", ge=0)
    passive_share: float = setting(0.5, "Share of passive pressure", ge=0, le=1)
    bearing_t_m2: float = setting(10.0, "Bearing of soil", "t/m²", gt=0)
    sliding_safety: float = setting(1.2, "Safety against sliding", ge=1)
    overturning_safety: float = setting(1.3, "Safety against overturning", ge=1)

    soil_modulus_mpa: float = setting(3.0, "Soil reaction modulus E'", "MPa", ge=0, unconfirmed=True)
    wheel_load_kn: float = setting(
        100.0, "Wheel load", "kN", "It includes the allowance for impact.", ge=0, unconfirmed=True
    )
    max_deflection_pct: float = setting(5.0, "limit|Greatest ring deflection", "%", gt=0, unconfirmed=True)
