"""What pumping costs, and the present cost of a scheme (circular Δ22200/1977, §14)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geohydro.hydraulics import Floats
from geohydro.settings.economics import Economics

KW_PER_HP = 75 / 102


class Factors(NamedTuple):
    """The factors that turn costs into present values.

    `yearly` (σ1) is for a cost of 1 each year, `plant` (σ2) for a plant that costs 1 and is renewed, and `energy` (σ3)
    for a yearly cost that grows with the use of the network up to 1.
    """

    yearly: float
    plant: float
    energy: float


def factors(economics: Economics) -> Factors:
    """The factors `σ1 = Σ λʸ`, `σ2 = (1-λⁿ)/(1-λᵐ)` and `σ3 = Σ use(y) λʸ`, where λ = 1/(1+r).

    With the default settings they are 12.233, 1.341 and 10.974.
    """
    years = np.arange(1, economics.life_years + 1)
    discount = (1 + economics.interest) ** -years.astype(float)
    use = np.minimum(economics.first_use + economics.use_growth * (years - 1), 1)
    energy = float(use @ discount) if economics.energy_factor is None else economics.energy_factor
    return Factors(discount.sum(), discount.sum() / discount[: economics.plant_life_years].sum(), energy)


def shaft_power_kw(flow_lps: ArrayLike, head_m: ArrayLike, efficiency: float) -> Floats:
    """The shaft power `Q H / (102 η)`. For example, 53.79 L/s over 59 m at an efficiency of 0.6 takes 51.86 kW."""
    return np.multiply(flow_lps, head_m) / (102 * efficiency)


def installed_power_hp(flow_lps: ArrayLike, head_m: ArrayLike, economics: Economics) -> Floats:
    """The installed power with its margin, `1.10 Q H / (75 η)`. For example, 210 L/s over 46 m takes 202 hp."""
    return (1 + economics.power_margin) * shaft_power_kw(flow_lps, head_m, economics.efficiency) / KW_PER_HP


def yearly_energy_kwh(volume_m3: ArrayLike, head_m: ArrayLike, efficiency: float) -> Floats:
    """The energy `V H / (367 η)`. For example, 836,083 m³ over 46 m at an efficiency of 0.7 takes 149,707 kWh."""
    return np.multiply(volume_m3, head_m) / (367 * efficiency)


def present_cost(network_eur: ArrayLike, plant_eur: ArrayLike, energy_eur: ArrayLike, economics: Economics) -> Floats:
    """The present cost of a scheme: `network (1 + 0.01 σ1) + plant (σ2 + 0.02 σ1) + σ3 × yearly energy`."""
    sigma = factors(economics)
    return (
        np.multiply(network_eur, 1 + economics.network_upkeep * sigma.yearly)
        + np.multiply(plant_eur, sigma.plant + economics.plant_upkeep * sigma.yearly)
        + np.multiply(energy_eur, sigma.energy)
    )


def pumping_costs(
    network_eur: ArrayLike, pump_head_m: ArrayLike, flow_lps: ArrayLike, volume_m3: ArrayLike, economics: Economics
) -> dict[str, Floats]:
    """For schemes of these network costs and pump heads: installed power, yearly energy, and what each costs."""
    power = installed_power_hp(flow_lps, pump_head_m, economics)
    energy = yearly_energy_kwh(volume_m3, pump_head_m, economics.efficiency)
    plant_eur, energy_eur = power * economics.plant_eur_hp, energy * economics.energy_eur_kwh
    return {
        "power_kw": power * KW_PER_HP,
        "energy_kwh": energy,
        "plant_eur": plant_eur,
        "energy_eur": energy_eur,
        "present_eur": present_cost(network_eur, plant_eur, energy_eur, economics),
    }
