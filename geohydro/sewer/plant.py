"""The parts of a pump station that follow from its duty: pump curve, wet well, motor and air vessel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.settings import Settings
from geohydro.settings.sewer import Station

VESSEL_COLUMNS = ("vessel_l", "vessel_min_m", "vessel_max_m", "vessel_diameter_m", "vessel_length_m", "vessel_wall_mm")
_AREA_STEP_M2 = 0.25
_VESSEL_ABOVE_M, _VESSEL_RATIO, _VESSEL_SLENDERNESS, _CORROSION_MM = 5.0, 0.75, 1.5, 1.0
_MPA_PER_M = 0.00981


@dataclass(frozen=True)
class PumpCurve:
    """A maker's points, with straight lines between them and beyond them."""

    flow_lps: Floats
    head_m: Floats

    @classmethod
    def named(cls, name: str, lookup_table: pd.DataFrame) -> "PumpCurve":
        """The curve of this name in the lookup table.

        A single point stands for the parabola through it that starts at 4/3 of its head and ends at twice its flow.
        """
        points = lookup_table[lookup_table["curve"] == name].sort_values("flow_lps")
        flow, head = points["flow_lps"].to_numpy(float), points["head_m"].to_numpy(float)
        share = np.linspace(0, 2, 41)
        return cls(flow * share, head * (4 - share**2) / 3) if len(points) == 1 else cls(flow, head)

    @property
    def falls(self) -> bool:
        """Whether the head falls as the flow grows, so that the curve meets a system curve at only one point."""
        drop = -np.diff(self.head_m)
        return bool(len(drop) and (np.diff(self.flow_lps) > 0).all() and (drop >= 0).all() and drop[-1] > 0)

    @property
    def runout_lps(self) -> float:
        """The flow at which the last line of the curve, extended, reaches zero head."""
        return self.flow_lps[-1] - self.head_m[-1] * np.diff(self.flow_lps)[-1] / np.diff(self.head_m)[-1]

    def at(self, flow_lps: Floats) -> Floats:
        line = np.clip(np.searchsorted(self.flow_lps, flow_lps) - 1, 0, len(self.flow_lps) - 2)
        slope = np.diff(self.head_m) / np.diff(self.flow_lps)
        return self.head_m[line] + slope[line] * (flow_lps - self.flow_lps[line])

    def covers(self, flow_lps: Floats) -> np.ndarray:
        return (flow_lps >= self.flow_lps[0] - 1e-6) & (flow_lps <= self.flow_lps[-1] + 1e-6)


def wet_well(flow_lps: float, min_inflow_lps: float, area_m2: float, settings: Station) -> dict[str, float]:
    """The dimensions of a wet well: its active volume `V = Q T / (4 n)`, and its stop depth `0.04 √Q + 0.2`.

    For example, 53.79 L/s with 10 starts an hour gives 4.84 m³ and 0.49 m. If `area_m2` is NaN, the well is the
    smallest that stays within the greatest active depth.
    """
    volume = flow_lps / 1000 * 3600 / settings.starts_per_hour / (4 * settings.pumps_in_turn)
    if np.isnan(area_m2):
        area_m2 = np.ceil(volume / settings.max_active_depth_m / _AREA_STEP_M2) * _AREA_STEP_M2
        area_m2 = max(area_m2, settings.min_well_area_m2)
    depth = max(volume / area_m2, settings.min_active_depth_m)
    return {
        "well_volume_m3": volume,
        "well_area_m2": area_m2,
        "active_depth_m": depth,
        "stop_depth_m": 0.04 * np.sqrt(flow_lps) + 0.2,
        "retention_s": 1000 * area_m2 * depth / min_inflow_lps if min_inflow_lps > 0 else np.nan,
    }


def motor_kw(shaft_kw: float, settings: Station) -> float:
    """The smallest standard motor that gives the shaft power with its margin; NaN if none does."""
    needed = shaft_kw * (1 + settings.motor_margin)
    return min((size for size in settings.motors_kw if size >= needed), default=np.nan)


def station_vessel(flow_lps: float, head_m: float, litres: float, unsafe: bool, settings: Settings) -> dict[str, float]:
    """The `VESSEL_COLUMNS` of a station, or an empty dictionary if it has no air vessel.

    The volume is the station's own `litres`, else the setting `transient.vessel_l`. With neither, a main that is
    `unsafe` gets the first estimate of `air_vessel`.
    """
    if np.isnan(litres) and settings.transient.vessel_l is not None:
        litres = settings.transient.vessel_l
    fitted = litres > 0 or (np.isnan(litres) and unsafe and settings.surge.protect)
    return air_vessel(flow_lps, head_m, settings.station, litres) if fitted else {}


def vessel_provided(litres: float) -> Text:
    """The sentence by which a finding names the vessel of a station."""
    if np.isnan(litres):
        return Text("No air vessel is provided.")
    return Text("An air vessel of {litres:.0f} L is provided.", litres=litres)


def air_vessel(flow_lps: float, head_m: float, settings: Station, litres: float = np.nan) -> dict[str, float]:
    """The dimensions of an air vessel of given `litres`, or of a first estimate that ignores the length of the main.

    `Pmin = H + 5`, `Pmax = Pmin/0.75`, litres `= 20 Q Pmax / (i (Pmax - Pmin))` with i the minutes between starts.
    The wall is the larger of `Pmax D / (2 σ z)` and D/130, plus 1 mm. 83.58 L/s: 1,114 L, 1.0 m across, 8.69 mm.
    """
    lowest = head_m + _VESSEL_ABOVE_M
    highest = lowest / _VESSEL_RATIO
    if np.isnan(litres):
        litres = 20 * flow_lps * highest / (60 / settings.starts_per_hour * (highest - lowest))
    diameter = max(round(np.cbrt(4 * litres / 1000 / (np.pi * _VESSEL_SLENDERNESS)), 1), 0.1)
    hoop = highest * _MPA_PER_M * diameter / (2 * settings.vessel_stress_mpa * settings.vessel_weld_factor)
    return {
        "vessel_l": litres,
        "vessel_min_m": lowest,
        "vessel_max_m": highest,
        "vessel_diameter_m": diameter,
        "vessel_length_m": litres / 1000 / (np.pi * diameter**2 / 4),
        "vessel_wall_mm": 1000 * max(hoop, diameter / 130) + _CORROSION_MM,
    }
