"""One network, ready for its events: its grid, its limits and its air vessels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geohydro.hydraulics import GRAVITY, Flags
from geohydro.transient.designed_network import DesignedNetwork
from geohydro.transient.envelope import Stations
from geohydro.transient.events import Event, initial_state
from geohydro.transient.grid import Grid
from geohydro.transient.kernel import PUMP
from geohydro.transient.model import Model
from geohydro.transient.network_models import NetworkModel
from geohydro.transient.simulate import Physics, Run, simulate
from geohydro.transient.steady import State
from geohydro.transient.stopping import draining


@dataclass(frozen=True)
class SimulationSetup:
    network: NetworkModel
    design: DesignedNetwork
    grid: Grid
    stations: Stations
    physics: Physics

    @classmethod
    def of(
        cls, network: NetworkModel, working_state: tuple[Model, State], events: list[Event], design: DesignedNetwork
    ) -> "SimulationSetup":
        settings = design.settings.transient
        physics = Physics(settings.atmosphere_m, settings.vapour_m, settings.polytropic)
        quickest = min((event.closing.seconds for event in events if not event.pumps), default=np.inf)
        grid = Grid.of(network.model, settings.time_step_s, quickest)
        return cls(network, design, grid, Stations.of(network, grid, *working_state, design, physics), physics)

    def run(self, event: Event) -> Run:
        """An event for the duration of the settings, if they give one, and checked for extremes after it."""
        return self._simulated(event, self.design.settings.transient.duration_s, look_ahead=True)

    def replay(self, event: Event, duration: float, probes: ArrayLike) -> Run:
        """Run an event again for the duration that it had, and record the time series at the nodes `probes`."""
        return self._simulated(event, duration, probes=probes)

    def trial(self, trip: Event, decided: Callable[[Run], bool] | None = None) -> Run:
        """A trip that tries a vessel. The set duration counts only where it says how long a network is to be fed."""
        duration = self.design.settings.transient.duration_s
        if duration and self.drains(trip):
            return replace(self._simulated(trip, duration), settled=True)
        return self._simulated(trip, None, decided=decided)

    def _simulated(self, event: Event, duration: float | None, **more: Any) -> Run:
        model, state = initial_state(event, self.network, self.design)
        grid = self.grid if len(model.pipes) == len(self.grid.reaches) else Grid.of(model, self.grid.step)
        return simulate(model, state, grid, event.closing, self.physics, duration, **more)

    def with_air(self, node: int, air: float) -> "SimulationSetup":
        """With `air` in a vessel at a node, behind a throat that loses on the velocity of the widest pipe there."""
        model, settings = self.network.model, self.design.settings.transient
        area = model.pipes["area"][(model.pipes["start"] == node) | (model.pipes["end"] == node)].max()
        per_zeta = 1 / (2 * GRAVITY * area**2)
        losses = {
            "outflow_loss": settings.vessel_outflow_loss * per_zeta,
            "inflow_loss": settings.vessel_inflow_loss * per_zeta,
        }
        return replace(self, network=replace(self.network, model=model.with_nodes(node, air=air, **losses)))

    def drains(self, trip: Event) -> bool:
        return bool(draining(initial_state(trip, self.network, self.design)[0])[trip.node])

    def delivery(self, node: int) -> Flags:
        """The stations that a vessel at a node protects: those that it reaches without passing a pump."""
        model = self.network.model
        zone = model.zones((model.gates["kind"] != PUMP) | (model.gates["shutoff"] == 0))
        return zone[model.pipes["start"][self.stations.pipe]] == zone[node]


def designed_vessels(network: NetworkModel, design: DesignedNetwork) -> pd.DataFrame:
    """`volume` and `air` (NaN if it is not given) in m³, by row of the model."""
    nodes = design.nodes.reindex(list(network.rows)).set_axis(list(network.rows.values()))
    volume = design.vessels.reindex(list(network.rows)).set_axis(nodes.index)
    vessels = pd.DataFrame({"volume": volume, "air": nodes["vessel_air_l"].astype(float)}) / 1000
    return vessels[(volume > 0) & ~network.model.held[vessels.index]]
