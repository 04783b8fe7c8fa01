"""The items of a bill, and their rates from the lookup table `rates`."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.errors import InputError, Problem
from geohydro.fields.works import GROUPS
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text, tr
from geohydro.results import DesignInputs
from geohydro.stored_messages import message_columns


@dataclass(frozen=True)
class Item:
    """A line of the bill. One with no quantity is left out."""

    group: str
    """One of `fields.works.GROUPS`."""
    key: str
    """The name under which the lookup table `rates` lists it."""
    description: Text
    unit: str
    quantity: float
    dn_mm: float = np.nan
    """Chooses among the rates of the key: that of the smallest `dn_mm` that is no less, else the one with no size."""
    rate_eur: float | None = None
    """A rate of its own, which replaces that of the lookup table. NaN leaves the item unpriced."""
    estimate: bool = False
    """Whether its own rate is an estimate."""
    included: bool = False
    """Whether the installed cost of the pipes includes it, so that it is measured but not priced."""


BLOCK_ITEMS = {
    "concrete_m3": Item("blocks", "block_concrete", Text("Concrete of blocks"), "m³", 0.0),
    "steel_kg": Item("blocks", "block_steel", Text("Reinforcement of blocks"), "kg", 0.0),
}
"""The items of thrust blocks, by the column of `gh_fittings` that holds the quantity of each."""


def look_up(inputs: DesignInputs, keys: Iterable[str], dn_mm: Floats) -> tuple[Floats, Flags]:
    """The rate for each key and size, or NaN where there is none, and whether that rate is an estimate."""
    rates = _sorted_rates(inputs)
    codes, distinct = pd.factorize(np.asarray(keys, object))
    rate, estimate = np.full(len(codes), np.nan), np.zeros(len(codes), bool)
    for code, key in enumerate(distinct.tolist()):
        rows, has_key = rates[rates["item"] == key], codes == code
        found = np.searchsorted(rows["dn_mm"], np.where(np.isnan(dn_mm[has_key]), np.inf, dn_mm[has_key]))
        rate[has_key] = np.append(rows["rate_eur"], np.nan)[found]
        estimate[has_key] = np.append(rows["estimate"].eq(True), False)[found]
    return rate, estimate


def _sorted_rates(inputs: DesignInputs) -> pd.DataFrame:
    """The lookup table of rates in order of size. A row that serves any size gets an infinite one."""
    rates = inputs.lookup_tables["rates"]
    rates = rates.assign(item=[item.casefold().replace(" ", "_") for item in rates["item"]])
    return rates.fillna({"dn_mm": np.inf}).sort_values("dn_mm")


def rate_problems(inputs: DesignInputs) -> list[Problem]:
    """The faults of the lookup table `rates`."""
    rates, file = _sorted_rates(inputs), inputs.settings.rates or None
    return [
        Problem(tr("The item is listed twice for one size."), tr("Delete one row."), file, "rates", item, None, "dn_mm")
        for item in rates["item"][rates.duplicated(["item", "dn_mm"])].unique()
    ]


def priced(items: Iterable[Item], inputs: DesignInputs) -> pd.DataFrame:
    """The rows of `gh_quantities`, group by group."""
    if problems := rate_problems(inputs):
        raise InputError(problems)
    lines = sorted((item for item in items if item.quantity > 0), key=lambda item: list(GROUPS).index(item.group))
    rate, estimate = look_up(inputs, [item.key for item in lines], np.array([item.dn_mm for item in lines], float))
    for row, item in enumerate(lines):
        if item.rate_eur is not None:
            rate[row], estimate[row] = item.rate_eur, item.estimate
    included = np.array([item.included for item in lines], bool)
    rate[included] = np.nan
    rows = pd.DataFrame([(item.group, item.key, item.unit) for item in lines], columns=["group", "item", "unit"])
    rows = rows.assign(**message_columns("description", (item.description for item in lines)))
    quantity = np.array([item.quantity for item in lines], float)
    price = np.select([included, np.isnan(rate), estimate], ["included", "unpriced", "estimate"], "published")
    return rows.assign(quantity=quantity, rate_eur=rate, amount_eur=quantity * rate, price=price)
