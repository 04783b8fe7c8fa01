"""The lines of a bill, and their rates from the `rates` sheet."""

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
    """Its `item` in the `rates` sheet."""
    description: Text
    unit: str
    quantity: float
    dn_mm: float = np.nan
    """Chooses among the sheet's rows for the key: the smallest `dn_mm` that is no less, else the row without one."""
    rate_eur: float | None = None
    """Its own rate, with NaN for unpriced, in place of the sheet's."""
    estimate: bool = False
    """Its own rate is an estimate."""
    included: bool = False
    """It is paid in the installed cost of the pipes, so it is measured and not priced."""


BLOCK_ITEMS = {
    "concrete_m3": Item("blocks", "block_concrete", Text("Concrete of blocks"), "m³", 0.0),
    "steel_kg": Item("blocks", "block_steel", Text("Reinforcement of blocks"), "kg", 0.0),
}
"""By the column of `gh_fittings` that measures each."""


def look_up(inputs: DesignInputs, keys: Iterable[str], dn_mm: Floats) -> tuple[Floats, Flags]:
    """The sheet's rate for each key and size, NaN where it has none, and whether that rate is an estimate."""
    lookup_table = _sheet(inputs)
    codes, distinct = pd.factorize(np.asarray(keys, object))
    rate, estimate = np.full(len(codes), np.nan), np.zeros(len(codes), bool)
    for code, key in enumerate(distinct.tolist()):
        rows, asked = lookup_table[lookup_table["item"] == key], codes == code
        found = np.searchsorted(rows["dn_mm"], np.where(np.isnan(dn_mm[asked]), np.inf, dn_mm[asked]))
        rate[asked] = np.append(rows["rate_eur"], np.nan)[found]
        estimate[asked] = np.append(rows["estimate"].eq(True), False)[found]
    return rate, estimate


def _sheet(inputs: DesignInputs) -> pd.DataFrame:
    """In order of size, with an infinite one for a row that serves any."""
    lookup_table = inputs.lookup_tables["rates"]
    lookup_table = lookup_table.assign(item=[item.casefold().replace(" ", "_") for item in lookup_table["item"]])
    return lookup_table.fillna({"dn_mm": np.inf}).sort_values("dn_mm")


def rate_problems(inputs: DesignInputs) -> list[Problem]:
    """The faults of the `rates` sheet."""
    lookup_table, file = _sheet(inputs), inputs.settings.rates or None
    return [
        Problem(tr("The item is listed twice for one size."), tr("Delete one row."), file, "rates", item, None, "dn_mm")
        for item in lookup_table["item"][lookup_table.duplicated(["item", "dn_mm"])].unique()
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
