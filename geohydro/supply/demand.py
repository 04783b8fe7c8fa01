"""How much water a town needs: its population, its uses, their peaks and the leakage."""

import numpy as np
import pandas as pd

from geohydro.errors import Problem
from geohydro.hydraulics import Floats
from geohydro.locale import Text, tr, verbatim
from geohydro.settings.supply import Supply
from geohydro.stored_messages import message_columns

M3_A_DAY = 86.4
"""The cubic metres that 1 L/s gives in a day."""
_USES = {
    "residents": Text("permanent population|Residents"),
    "visitors": Text("Visitors"),
    "green": Text("Public green"),
    "animals": Text("Sheep and goats"),
    "leakage": Text("Leakage"),
    "fixed": Text("Fixed draws"),
    "total": Text("Total"),
}
_SUMMED = ["mean_day_m3", "peak_day_m3", "peak_hour_lps"]


def growth_rate(settings: Supply) -> float:
    """The yearly rate of growth: the given one, else a least-squares fit to the logarithms of the censuses, else 0."""
    if settings.growth_rate is not None or len(settings.censuses) < 2:
        return settings.growth_rate or 0.0
    years, residents = np.array(settings.censuses).T
    return float(np.expm1(np.polyfit(years - years[0], np.log(residents), 1)[0]))


def _base_year(settings: Supply) -> int | None:
    return settings.base_year or (settings.censuses[-1][0] if settings.censuses else None)


def growth(settings: Supply) -> float:
    """The factor `(1 + e)ⁿ` from the base year to the design year. For example, 0.3 % from 2011 to 2058 gives 1.151."""
    base = _base_year(settings)
    return (
        1.0
        if base is None or settings.design_year is None
        else (1 + growth_rate(settings)) ** (settings.design_year - base)
    )


def town_residents(settings: Supply, placed: float) -> float:
    """The town's residents in the base year. `placed` is the number given on its nodes and areas."""
    if settings.residents is not None:
        return settings.residents
    if not settings.censuses:
        return placed
    year, residents = settings.censuses[-1]
    counted = dict(settings.censuses).get(settings.base_year or year)
    return counted or residents * (1 + growth_rate(settings)) ** ((settings.base_year or year) - year)


def forecast_problems(settings: Supply, placed: float) -> list[Problem]:
    base, design, town = _base_year(settings), settings.design_year, town_residents(settings, placed)
    has_rate = settings.growth_rate is not None or len(settings.censuses) > 1
    faults = (
        (
            design and not base,
            tr("The forecast has no base year."),
            tr("Set {setting.supply.base_year}, or {setting.supply.censuses}."),
        ),
        (
            design and not has_rate,
            tr("The forecast has no rate."),
            tr("Set {setting.supply.growth_rate}, or give two censuses."),
        ),
        (
            not design and settings.growth_rate,
            tr("The forecast has no design year."),
            tr("Set {setting.supply.design_year}."),
        ),
        (
            design and base and design < base,
            tr("The design year is before the base year."),
            tr("Mend {setting.supply.design_year}."),
        ),
        (
            placed > town + 0.5,
            tr(
                "The nodes and areas hold {placed:.0f} residents, but the whole town has {town:.0f}.",
                placed=placed,
                town=town,
            ),
            tr("Raise {setting.supply.residents}, which includes them, or empty it."),
        ),
    )
    return [Problem(message, remedy) for broken, message, remedy in faults if broken]


def hourly_peak_factor(peak_day_lps: Floats, settings: Supply) -> Floats:
    """The peak hour over the peak day: `min(3, 1.5 + 2.5/√Q)`, unless it is set. For example, 5.55 L/s gives 2.56."""
    if settings.peak_hour_factor is not None:
        return np.full(len(peak_day_lps), settings.peak_hour_factor)
    return np.minimum(1.5 + 2.5 / np.sqrt(np.maximum(peak_day_lps, 1e-12)), settings.max_peak_hour_factor)


def demand_table(
    residents: float, fixed_lps: float, settings: Supply, fixed_mean_lps: float | None = None
) -> pd.DataFrame:
    """Rows of `gh_demands` for the residents of the design year. Each use has its own peak, and the total comes last.

    The fixed draws are `fixed_lps` at the peak hour, and all day too unless they have a mean of their own.
    """
    counted = [
        ("residents", _USES["residents"], residents, settings.resident_lpd),
        ("visitors", _USES["visitors"], residents * settings.seasonal_fraction, settings.visitor_lpd),
        ("green", _USES["green"], settings.green_m2, settings.green_lpd),
        ("animals", _USES["animals"], settings.animals, settings.animal_lpd),
        *(("other", verbatim(name), count, rate) for name, count, rate in settings.other_uses),
    ]
    rows = [(key, label, count, rate) for key, label, count, rate in counted if count * rate > 0]
    uses = pd.DataFrame(rows, columns=["key", "use", "count", "rate_lpd"])
    peaked, mean = (uses["key"] != "green").to_numpy(), (uses["count"] * uses["rate_lpd"]).to_numpy(float) / 1000
    day = mean * np.where(peaked, settings.peak_day_factor, 1)
    factor = np.where(peaked, hourly_peak_factor(day / M3_A_DAY, settings), 1)
    uses = uses.assign(mean_day_m3=mean, peak_day_m3=day, peak_factor=factor, peak_hour_lps=day / M3_A_DAY * factor)

    used = uses[_SUMMED].to_numpy().sum(axis=0)
    fixed_m3 = (fixed_lps if fixed_mean_lps is None else fixed_mean_lps) * M3_A_DAY
    added = {"leakage": used * settings.leakage_fraction, "fixed": np.array([fixed_m3, fixed_m3, fixed_lps])}
    added = {key: flows for key, flows in added.items() if flows.any()} | {"total": used + sum(added.values())}
    below = pd.DataFrame([(key, _USES[key], *added[key]) for key in added], columns=["key", "use", *_SUMMED])
    table = pd.concat([uses, below], ignore_index=True) if len(uses) else below.reindex(columns=uses.columns)
    return table.assign(**message_columns("use", table["use"]))
