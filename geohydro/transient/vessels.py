"""Air vessels, charged and sized by simulation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from geohydro.locale import Text
from geohydro.transient.events import Event
from geohydro.transient.model import Unsolvable
from geohydro.transient.simulate import Run
from geohydro.transient.simulation_setup import SimulationSetup

_UNSETTLED = Text("the trials of its smallest vessel did not pass their extremes")
_PRECISION = 1.01
_SMALLEST_M3 = 1e-3
_MOST_SECONDS, _MOST_CROSSINGS = 600, 100
"""No vessel is tried with more air than the pump delivers in the longer of these times."""


@dataclass(frozen=True)
class Sizing:
    """The smallest vessel at a node, in m³; 0 if none is needed, and NaN if even `air` does not hold."""

    node: int
    volume: float
    air: float
    highest: float = np.nan
    lowest: float = np.nan


def with_charged_vessels(setup: SimulationSetup, vessels: pd.DataFrame, trips: list[Event]) -> SimulationSetup:
    """With the vessels in the model. One whose air is not given has the most that leaves its reserve in a trip.

    Where no trip reaches it, or the network drains anyway, or the trip cannot be simulated, it is half full.
    """
    settings = setup.design.settings.transient
    for node, air in vessels["air"].fillna(vessels["volume"] / 2).items():
        setup = setup.with_air(node, air)
    for node, volume in vessels["volume"][vessels["air"].isna()].items():
        feeding = [trip for trip in trips if trip.names and (setup.delivery(trip.node) & setup.delivery(node)).any()]
        trip = max(feeding, key=lambda trip: (trip.node == node, trip.flow), default=None)
        if trip and (settings.duration_s or not setup.drains(trip)):
            room = volume * (1 - settings.vessel_reserve_fraction)
            with suppress(Unsolvable):
                setup = setup.with_air(node, most_that_fits(partial(_expanded, setup, trip, node, room), room))
    return setup


def _expanded(setup: SimulationSetup, trip: Event, node: int, room: float, air: float) -> float:
    """The largest volume of `air` in a trip, or the first that is found to pass the `room`."""
    return setup.with_air(node, air).trial(trip, lambda run: run.nodes["most_air"][node] > room).nodes["most_air"][node]


def sized(setup: SimulationSetup, trip: Event) -> Sizing:
    """The smallest vessel at a pump that holds both limits in its trip, all else being as it is.

    More air always expands to more, so the least air that holds gives the smallest vessel. Both are rounded up to
    litres.
    """
    node, where = trip.node, setup.delivery(trip.node)

    def fails(run: Run) -> bool:
        return not setup.stations.holds(run, where)

    def holds(air: float) -> bool:
        return not fails(setup.with_air(node, air).trial(trip, fails))

    most = max(_MOST_SECONDS, _MOST_CROSSINGS * setup.grid.crossing) * trip.flow
    air = 0.0 if holds(0.0) else least_that_holds(holds, 2 * setup.grid.crossing * trip.flow, most)
    if air is None:
        return Sizing(node, np.nan, most)
    air = np.ceil(1000 * air) / 1000
    run = setup.with_air(node, air).trial(trip)
    if not run.settled:
        raise Unsolvable(_UNSETTLED)
    high, low = setup.stations.pressures(run)
    # The margin covers the precision with which the charge of a vessel of this volume is found again.
    volume = _PRECISION * run.nodes["most_air"][node] / (1 - setup.design.settings.transient.vessel_reserve_fraction)
    return Sizing(node, np.ceil(1000 * volume) / 1000, air, high[where].max(), low[where].min())


def least_that_holds(holds: Callable[[float], bool], guess: float, most: float) -> float | None:
    """The least air, within 1 % and of a litre or more, with which a vessel `holds`; None if `most` does not.

    The search comes from above, since a vessel that is far too small may hold by a chance of timing.
    """
    high = min(guess, most)
    while not holds(high):
        if high >= most:
            return None
        high = min(3 * high, most)
    low = high / 1.5
    while low > _SMALLEST_M3 and holds(low):
        high, low = low, low / 1.5
    return high if low <= _SMALLEST_M3 else _boundary(holds, high, low)


def most_that_fits(expanded: Callable[[float], float], room: float) -> float:
    """The most air that stays inside `room` when `expanded`; or a hundredth of the room, if none does."""
    low = room / 2
    while expanded(low) > room:
        if low <= room / 100:
            return low
        low = max(low / 2, room / 100)
    return _boundary(lambda air: expanded(air) <= room, low, min(2 * low, room), 1 + (_PRECISION - 1) / 4)


def _boundary(passes: Callable[[float], bool], good: float, bad: float, precision: float = _PRECISION) -> float:
    while max(good / bad, bad / good) > precision:
        middle = (good * bad) ** 0.5
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good
