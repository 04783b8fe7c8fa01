"""The results of the pump stations of sewers, and of their rising mains."""

from geohydro.fields.declare import Field, Table, boolean, integer, real, text
from geohydro.fields.sewer import LOAD_CASE
from geohydro.locale import Text

LOSS_ITEMS = {
    "bend": Text("Bend"),
    "valve": Text("Valve"),
    "exit": Text("Exit"),
    "given": Text("Given"),
}
INADMISSIBLE = {
    "class": Text("Class too low"),
    "short": Text("Pump too small"),
    "too_fast": Text("Too fast"),
    "too_slow": Text("Too slow"),
    "silts": Text("Too slow at least flow"),
}


def _result(name: str, *fields: Field, label: Text) -> Table:
    return Table(name, "result", fields, label, systems=("sewer",))


_STATION = text("station", "Station", "The id of the station's node.")
_FLOW = real("flow_lps", "Pump flow", "L/s")
_VELOCITY = real("velocity_ms", "Velocity", "m/s", "The velocity in the narrowest part of the rising main.")
_HEAD = real("pump_head_m", "Pump head", "m")
_SHAFT = real("shaft_kw", "Shaft power", "kW")
_ENERGY = real("energy_kwh", "Yearly energy", "kWh", decimals=0)
_MAIN = (
    text("material", "Material"),
    real("dn_mm", "Size DN", "mm", decimals=0),
    real("pn_bar", "Class PN", "bar", decimals=1),
    real("inner_mm", "Bore", "mm", decimals=1),
)
_HEAD_PARTS = (
    real("lift_m", "Lift", "m", "The rise to the delivery level, or to the high point that governs the head."),
    real("friction_m", "Friction", "m", "The losses as far as the delivery, or the high point that governs the head."),
    real("local_m", "Local losses", "m", "The losses as far as the delivery, or the high point that governs the head."),
    real("station_loss_m", "Losses in the station", "m"),
)

_STATIONS = (
    _STATION,
    text(
        "delivers_to",
        "Delivers to",
        "The node where the station's rising main ends, or the station itself if it has none.",
    ),
    text("load_case", "Case that sizes it"),
    text("curve", "Pump curve"),
    real("inflow_lps", "Largest inflow", "L/s"),
    real("min_inflow_lps", "Peak inflow, smallest case", "L/s"),
    _FLOW,
    real("first_bore_mm", "Bore for the first velocity", "mm", decimals=0),
    real(
        "length_m",
        "Length of the main",
        "m",
        "0 means that the station lifts straight into the next sewer.",
        decimals=1,
    ),
    *_MAIN,
    real("wall_mm", "Wall", "mm", decimals=1),
    real("roughness_mm", "Roughness", "mm"),
    _VELOCITY,
    real("suction_m", "Suction level", "m", "The lowest water level, at which the pump stops."),
    real("delivery_m", "Delivery level", "m"),
    real(
        "high_point_m", "High point", "m", "The level of the pipe's axis at the high point, where one governs the head."
    ),
    real("high_point_at_m", "High point, from the station", "m", decimals=1),
    *_HEAD_PARTS,
    _HEAD,
    real("well_volume_m3", "Active volume needed", "m³"),
    real("well_area_m2", "Area of the well", "m²"),
    real("active_depth_m", "Active depth", "m"),
    real("stop_depth_m", "Stop level above the floor", "m"),
    real("start_level_m", "Start level", "m"),
    real("floor_m", "Floor level", "m"),
    real("retention_s", "Retention at the peak flow", "s", "It is computed for the smallest load case.", decimals=0),
    real("mean_inflow_lps", "Mean inflow, smallest case", "L/s", decimals=3),
    real("mean_retention_s", "Retention at the mean flow", "s", decimals=0),
    _SHAFT,
    real("input_kw", "Electrical input", "kW"),
    real("motor_kw", "Standard motor", "kW"),
    integer("pumps", "Pumps", "One pump runs at a time; the rest stand by or take turns."),
    real("yearly_m3", "Yearly volume", "m³", "The mean of the load cases.", decimals=0),
    _ENERGY,
    real("wave_speed_ms", "Wave speed", "m/s", decimals=1),
    real(
        "return_s",
        "Return of the wave",
        "s",
        "The time 2L/a in which a wave runs to the end of the main and back.",
        decimals=1,
    ),
    real("surge_m", "Pump-trip surge", "m"),
    real("surge_max_m", "Pump head plus surge", "m"),
    real("surge_min_m", "Pump head less surge", "m"),
    real(
        "vessel_l", "Air vessel", "L", "A first estimate of the volume. It is empty if no vessel is needed.", decimals=0
    ),
    real("vessel_min_m", "Vessel, lowest pressure", "m"),
    real("vessel_max_m", "Vessel, highest pressure", "m"),
    real("vessel_diameter_m", "Vessel, diameter", "m"),
    real("vessel_length_m", "Vessel, length", "m"),
    real("vessel_wall_mm", "Vessel, wall", "mm"),
)
_DUTY_POINTS = (
    _STATION,
    LOAD_CASE,
    real("inflow_lps", "Inflow", "L/s"),
    _FLOW,
    _VELOCITY,
    real("reynolds", "Reynolds number", decimals=0),
    real("friction_factor", "Friction factor", decimals=5),
    *_HEAD_PARTS,
    _HEAD,
    _SHAFT,
    real(
        "yearly_m3",
        "Yearly volume",
        "m³",
        "The volume that would be pumped if this load case lasted all year.",
        decimals=0,
    ),
    _ENERGY,
)
_SYSTEM_CURVES = (
    _STATION,
    real("flow_lps", "Flow", "L/s"),
    real("system_head_m", "System curve", "m"),
    real(
        "pump_head_m",
        "Pump curve",
        "m",
        "It is empty if no pump curve is given, or if the curve ends before this flow.",
    ),
)
_MAIN_SIZES = (
    _STATION,
    *_MAIN,
    _FLOW,
    _VELOCITY,
    *_HEAD_PARTS,
    _HEAD,
    real("max_pressure_m", "Highest pressure", "m", "It includes the surge of a pump trip."),
    real("installed_eur_m", "per metre|Installed cost", "€/m", decimals=3),
    _ENERGY,
    real("main_eur", "Main", "€", decimals=0),
    real("plant_eur", "Plant", "€", decimals=0),
    real("energy_eur", "Yearly energy cost", "€", decimals=0),
    real("present_eur", "Present cost", "€", decimals=0),
    text("inadmissible", "Inadmissible", "The first limit that this size breaks.", choices=INADMISSIBLE),
    boolean("chosen", "Chosen"),
)
_MAIN_LOSSES = (
    _STATION,
    text("item", "Fitting", choices=LOSS_ITEMS),
    real("distance_m", "From the station", "m", decimals=1),
    real("angle_deg", "Angle", "°", decimals=0),
    real("zeta", "ζ", decimals=3),
    real("velocity_ms", "Velocity", "m/s"),
    real("loss_m", "Loss", "m", decimals=3),
)

TABLES = (
    _result("gh_stations", *_STATIONS, label=Text("Pump stations")),
    _result("gh_duty_points", *_DUTY_POINTS, label=Text("Duty points")),
    _result("gh_system_curves", *_SYSTEM_CURVES, label=Text("System curves")),
    _result("gh_main_sizes", *_MAIN_SIZES, label=Text("Choice of the rising main")),
    _result("gh_main_losses", *_MAIN_LOSSES, label=Text("Losses fitting by fitting")),
)
