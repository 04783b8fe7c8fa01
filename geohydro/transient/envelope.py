"""The highest and lowest heads along the pipes, over all events, and the limits that they are held to."""

from dataclasses import dataclass

import numpy as np

from geohydro.hydraulics import METRES_PER_BAR, Flags, Floats, Ints
from geohydro.transient import tanks
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.grid import Grid
from geohydro.transient.model import Model
from geohydro.transient.network_models import NetworkModel
from geohydro.transient.simulate import Physics, Run
from geohydro.transient.steady import State


@dataclass(frozen=True)
class Stations:
    """The points of the grid and of the profile together, so that no summit between two grid points is missed."""

    places: Floats
    grid_places: Floats
    pipe: Ints
    segment: Ints
    distance: Floats
    """From the start of the segment, in metres."""
    axis: Floats
    on_profile: Flags
    steady: Floats
    max_allowed: Floats
    """The highest pressure allowed; infinite where the class is unknown."""
    min_allowed: Floats
    floor: float

    @classmethod
    def of(
        cls, network: NetworkModel, grid: Grid, model: Model, state: State, design: DesignedNetwork, physics: Physics
    ) -> "Stations":
        places = np.union1d(grid.places, model.places)
        places = places[network.segment[(places // 2).astype(np.int64)] >= 0]
        pipe, settings = (places // 2).astype(np.int64), design.settings
        distance = network.offset[pipe] + (places - 2 * pipe) * model.pipes["length"][pipe]
        axis, segment = np.interp(places, model.places, model.levels), network.segment[pipe]
        steady = model.between_nodes(state.heads, places)
        max_allowed = design.segments["gh_pn_bar"].to_numpy()[segment] * METRES_PER_BAR * (1 + settings.surge.tolerance)

        # Where the pipe has no pressure to spare even at rest, as at an outlet, no vessel keeps it up.
        zone = model.zones(gates=[])
        tank = np.full(zone.max() + 1, np.nan)
        np.fmax.at(tank, zone, np.fmax(model.nodes["held"], tanks.levels(network)))
        spare = np.fmin(steady, tank[zone[model.pipes["start"][pipe]]]) - axis
        limit, slack = settings.transient.min_pressure_m, settings.transient.outlet_slack_m
        min_allowed = np.clip(spare - slack, limit - slack, limit)
        on_profile, max_allowed = np.isin(places, model.places), np.nan_to_num(max_allowed, nan=np.inf)
        return cls(
            places,
            grid.places,
            pipe,
            segment,
            distance,
            axis,
            on_profile,
            steady,
            max_allowed,
            min_allowed,
            physics.floor,
        )

    def pressures(self, run: Run) -> tuple[Floats, Floats]:
        """The highest and the lowest of a run. Its grid may go on past this one, with the stub of a valve."""
        count = len(self.grid_places)
        high, low = (np.interp(self.places, self.grid_places, heads[:count]) for heads in (run.highest, run.lowest))
        return high - self.axis, np.maximum(low - self.axis, self.floor)

    def holds(self, run: Run, where: Flags) -> bool:
        high, low = self.pressures(run)
        return bool(((high <= self.max_allowed) & (low >= self.min_allowed) & (low > self.floor + 1e-3))[where].all())


class Envelope:
    """Pressures at the stations with the number of the event that gave each, and heads at the nodes."""

    def __init__(self, stations: Stations, nodes: int) -> None:
        self.stations, count = stations, len(stations.places)
        self.highest, self.lowest = np.full(count, -np.inf), np.full(count, np.inf)
        self.highest_event, self.lowest_event = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.highest_head, self.lowest_head = np.full(nodes, -np.inf), np.full(nodes, np.inf)

    def add(self, event: int, run: Run) -> tuple[Floats, Floats]:
        """Take in a run, and give its own pressures."""
        high, low = self.stations.pressures(run)
        self.highest_event[high > self.highest + 1e-6] = event
        self.lowest_event[low < self.lowest - 1e-6] = event
        self.highest, self.lowest = np.maximum(self.highest, high), np.minimum(self.lowest, low)
        nodes = run.nodes[: len(self.highest_head)]
        self.highest_head = np.maximum(self.highest_head, nodes["highest"])
        self.lowest_head = np.minimum(self.lowest_head, nodes["lowest"])
        return high, low


def worst_of_each(group: Ints, badness: Floats) -> Ints:
    """The row of the greatest `badness` in each group, by rising group."""
    order = np.argsort(-badness, kind="stable")
    return order[np.unique(group[order], return_index=True)[1]]
