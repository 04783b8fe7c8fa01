"""The hydraulics of one pump station: the size of its main, its duty points, its system curve and its surge."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geohydro.cost.economics import KW_PER_HP, present_cost, shaft_power_kw, yearly_energy_kwh
from geohydro.hydraulics import GRAVITY, METRES_PER_BAR, Floats
from geohydro.hydraulics.friction import gradient
from geohydro.hydraulics.hammer import joukowsky, michaud, wave_speed
from geohydro.results import DesignInputs
from geohydro.sewer.mains import Bores, RequiredHead, Route
from geohydro.sewer.plant import PumpCurve

_HALVINGS = 36
_CURVE_POINTS, _CURVE_REACH = 16, 1.5
_SHOWN_MS = 0.3
"""Slower sizes are left out of the table of choices."""


class Trip(NamedTuple):
    """A pump trip, for each of several sizings."""

    wave_speed: Floats
    """This and `max_pressure` have a column for each link of the main."""
    return_s: Floats
    """The time 2L/a in which a wave returns to the pump."""
    surge: Floats
    max_pressure: Floats


@dataclass(frozen=True)
class Pumping:
    """One station with its rising main.

    The methods compare several sizings of the main at once. They take these as rows like the catalogue's: one row for
    each link of the first sizing, then those of the second, and so on.
    """

    route: Route
    suction: float
    inflow_lps: Floats
    """This and `yearly_m3` have a value for each load case."""
    yearly_m3: Floats
    given_lps: float
    curve: PumpCurve | None
    inputs: DesignInputs

    @property
    def pumps(self) -> int:
        return max(self.inputs.settings.station.pumps_in_turn, 2)

    @property
    def static_head(self) -> float:
        """The highest level at which sewage can stand in the main."""
        return self.route.axis.max(initial=self.route.main.delivery)

    def _by_link(self, values: Floats | pd.Series) -> Floats:
        links = len(self.route.length)
        return np.asarray(values, float).reshape(-1, links) if links else np.empty((1, 0))

    def bores(self, sizes: pd.DataFrame) -> Bores:
        return Bores(*(self._by_link(sizes[name]) for name in Bores._fields))

    def pump_head(self, required_head: RequiredHead) -> Floats:
        return np.maximum(required_head.head + required_head.station_loss - self.suction, 0)

    def _head_parts(self, required_head: RequiredHead) -> dict[str, Floats]:
        return {
            "lift_m": required_head.level - self.suction,
            "friction_m": required_head.friction,
            "local_m": required_head.local,
            "station_loss_m": required_head.station_loss,
        }

    def flow_lps(self, bores: Bores, inflow_lps: Floats) -> Floats:
        """The pump's flow: where the maker's curve meets the system curve, else the given flow, else the inflow."""
        shape = np.broadcast_shapes(inflow_lps.shape, bores.inner_mm.shape[:1])
        if self.curve is None:
            return np.broadcast_to(inflow_lps if np.isnan(self.given_lps) else self.given_lps, shape)
        low, high = np.zeros(shape), np.full(shape, self.curve.runout_lps)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            delivers = self.curve.at(middle) > self.pump_head(self.route.required_head(middle, bores))
            low, high = np.where(delivers, middle, low), np.where(delivers, high, middle)
        return low

    def trip(self, sizes: pd.DataFrame, required_head: RequiredHead) -> Trip:
        """The surge of a pump trip.

        It is Joukowsky's `a V / g` in the link where that is greatest, or Michaud's if the pump takes longer than 2L/a
        to stop.
        """
        surge, stop, route = self.inputs.settings.surge, self.inputs.settings.station.stop_s, self.route
        modulus = self._by_link(self.inputs.catalogue.material(sizes["material"], "modulus_gpa")) * 1e9
        bore, wall = self._by_link(sizes["inner_mm"]), self._by_link(sizes["wall_mm"])
        speed = wave_speed(bore, wall, modulus, surge.bulk_modulus_gpa * 1e9, surge.restraint)
        returns = 2 * (route.length / speed).sum(axis=1)
        rise = joukowsky(speed, required_head.velocity).max(axis=1, initial=0)
        if stop:
            slow = (stop > returns) | (surge.method == "michaud")
            rise = np.where(slow, michaud(route.length, required_head.velocity, stop).sum(axis=1), rise)
        pressure = np.maximum(self.heads(required_head), self.static_head) + rise[:, None] - route.axis
        highest = np.maximum.reduceat(pressure, np.flatnonzero(np.diff(route.link, prepend=-1)), axis=1)
        return Trip(speed, returns, rise, highest)

    def heads(self, required_head: RequiredHead) -> Floats:
        """The working head at each point."""
        return required_head.head[:, None] - self.route.running_total(required_head.loss)

    def overload(self, sizes: pd.DataFrame, pressure: Floats) -> Floats:
        """How far each link's pressure exceeds its class. It is 0 where the class holds or is not known."""
        allowed = self._by_link(sizes["pn_bar"]) * METRES_PER_BAR * (1 + self.inputs.settings.surge.tolerance)
        return np.fmax(pressure - allowed, 0)

    def energy_kwh(self, yearly_m3: Floats | float, head: Floats | float) -> Floats:
        station = self.inputs.settings.station
        return yearly_energy_kwh(yearly_m3, head, station.pump_efficiency * station.motor_efficiency)

    def plant_eur(self, motor_kw: Floats | float) -> Floats:
        return np.multiply(motor_kw, self.pumps / KW_PER_HP * self.inputs.settings.economics.plant_eur_hp)

    def choices(self, offer: pd.DataFrame, sizes: pd.DataFrame, free: np.ndarray) -> pd.DataFrame:
        """Rows of `gh_main_sizes` that compare the pipes on `offer` for the `free` links, with the best first.

        `sizes` holds one sizing for each of those pipes. They are ranked by these tests, in order: the class holds the
        pressure; the pump keeps up with the inflow; the velocity is below its limit; it lies in the recommended range,
        or nearest to it; and the present cost is least.

        Of each DN only the cheapest class that holds is listed. `inadmissible` names the first test that a pipe fails.
        """
        settings, station, bores = self.inputs.settings, self.inputs.settings.station, self.bores(sizes)
        flow = self.flow_lps(bores, self.inflow_lps.max(keepdims=True))
        required_head = self.route.required_head(flow, bores)
        trip, head, speed = (
            self.trip(sizes, required_head),
            self.pump_head(required_head),
            required_head.velocity[:, np.argmax(free)],
        )
        motor = shaft_power_kw(flow, head, station.pump_efficiency) * (1 + station.motor_margin)
        main, plant = offer["installed_eur_m"].to_numpy() * self.route.length[free].sum(), self.plant_eur(motor)
        energy_kwh = self.energy_kwh(self.yearly_m3.mean(), head)
        energy = energy_kwh * settings.economics.energy_eur_kwh
        checked_pressure = trip.max_pressure - (0 if settings.surge.protect else trip.surge[:, None])
        slowest = speed * self.flow_lps(bores, self.inflow_lps.min(keepdims=True)) / np.maximum(flow, 1e-12)
        rows = offer.assign(
            flow_lps=flow,
            velocity_ms=speed,
            **self._head_parts(required_head),
            pump_head_m=head,
            energy_kwh=energy_kwh,
            max_pressure_m=trip.max_pressure[:, free].max(axis=1),
            main_eur=main,
            plant_eur=plant,
            energy_eur=energy,
            present_eur=present_cost(main, plant, energy, settings.economics),
            overload=self.overload(sizes, checked_pressure)[:, free].max(axis=1),
            short=np.maximum(self.inflow_lps.max() - flow, 0).round(2),
            too_fast=speed > offer["max_velocity_ms"].to_numpy(),
            outside=np.maximum(np.maximum(speed - station.high_velocity_ms, station.min_velocity_ms - speed), 0),
            silts=slowest < station.min_velocity_ms,
            off_first=np.abs(speed - station.first_velocity_ms),
        )
        rows = rows.sort_values(["overload", "main_eur"]).drop_duplicates(["material", "dn_mm"])
        last = "present_eur" if station.sizing == "economic" else "off_first"
        rows = rows.sort_values(["overload", "short", "too_fast", "outside", "silts", last, "present_eur"])
        broken = {
            "class": rows["overload"] > 0,
            "short": rows["short"] > 0,
            "too_fast": rows["too_fast"] | (rows["velocity_ms"] > station.high_velocity_ms),
            "too_slow": rows["outside"] > 0,
            "silts": rows["silts"],
        }
        reasons = np.select(list(broken.values()), [np.array(key, object) for key in broken], np.array(None))
        rows = rows.assign(chosen=np.arange(len(rows)) == 0, inadmissible=pd.Series(reasons, rows.index, object))
        return rows[rows["chosen"] | rows["velocity_ms"].between(_SHOWN_MS, station.max_velocity_ms)]

    def duty_points(self, bores: Bores) -> pd.DataFrame:
        """Rows of `gh_duty_points`. The velocity and the friction factor are those of the narrowest link."""
        settings, flow = self.inputs.settings, self.flow_lps(bores, self.inflow_lps)
        required_head, law = self.route.required_head(flow, bores), settings.hydraulics
        head = self.pump_head(required_head)
        points = pd.DataFrame(
            {
                "load_case": [case.name for case in settings.sewer.cases],
                "inflow_lps": self.inflow_lps,
                "flow_lps": flow,
                **self._head_parts(required_head),
                "pump_head_m": head,
                "shaft_kw": shaft_power_kw(flow, head, settings.station.pump_efficiency),
                "yearly_m3": self.yearly_m3,
                "energy_kwh": self.energy_kwh(self.yearly_m3, head),
            }
        )
        if not len(self.route.length):
            return points
        link = np.argmin(bores.inner_mm[0])
        (bore, rough, c), speed = (column[0, link] for column in bores), required_head.velocity[:, link]
        slope = gradient(flow / 1000, bore / 1000, rough / 1000, law.viscosity_m2s, law.friction, c)
        factor = slope * 2 * GRAVITY * bore / 1000 / np.where(speed > 0, speed, np.nan) ** 2
        return points.assign(
            velocity_ms=speed, reynolds=speed * bore / 1000 / law.viscosity_m2s, friction_factor=factor
        )

    def system_curve(self, bores: Bores, duty_lps: Floats) -> pd.DataFrame:
        """Rows of `gh_system_curves`: at even steps of flow, at each duty point, and at the maker's points."""
        maker_flows = np.empty(0) if self.curve is None else self.curve.flow_lps
        max_flow = max(_CURVE_REACH * duty_lps.max(), self.inflow_lps.max(), maker_flows.max(initial=0))
        flow = np.unique(np.r_[np.linspace(0, max_flow, _CURVE_POINTS), duty_lps, maker_flows].round(6))
        rows = pd.DataFrame({"flow_lps": flow, "system_head_m": self.pump_head(self.route.required_head(flow, bores))})
        if self.curve is None:
            return rows
        return rows.assign(pump_head_m=np.where(self.curve.covers(flow), self.curve.at(flow), np.nan))
