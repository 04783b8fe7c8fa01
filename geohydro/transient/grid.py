"""The time step, and the points at which the pipes are solved.

A wave crosses each pipe in a whole number of steps, one at least. That adjusts its speed, and nothing else: the pipe
keeps its true impedance and friction, so surges and reflections keep their size and only their timing is rounded.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from geohydro.hydraulics import Floats, Ints
from geohydro.locale import Text
from geohydro.transient.model import Model, Unsolvable

_LONGEST_STEP_S = 0.03
_STEPS_OF_A_CLOSURE = 100
_FEWEST_REACHES, _MOST_REACHES = 50, 2000
"""Along the longest path through the network."""
_MOST_POINTS, _MOST_STEPS_ACROSS = 20_000_000, 100_000
_TOO_FINE = Text("the grid is too fine to solve; set a longer {setting.transient.time_step_s}")


@dataclass(frozen=True)
class Grid:
    step: float
    reaches: Ints
    crossing: float
    """The time in which a wave crosses the whole network."""
    adjustment: Floats
    """The share by which each pipe's wave speed was changed."""

    @classmethod
    def of(cls, model: Model, step: float | None = None, closure: float = np.inf) -> "Grid":
        """The grid of a given `step`, or of one that suits the network and the quickest `closure`."""
        travel = model.pipes["length"] / model.pipes["speed"]
        crossing = _crossing(model, travel)
        step = step or _step(travel, crossing, closure)
        reaches = _reaches(travel, step)
        if reaches.sum() > _MOST_POINTS or crossing / step > _MOST_STEPS_ACROSS:
            raise Unsolvable(_TOO_FINE)
        return cls(step, reaches, crossing, travel / (reaches * step) - 1)

    @property
    def last(self) -> Ints:
        """The last point of each pipe."""
        return np.cumsum(self.reaches + 1) - 1

    @property
    def first(self) -> Ints:
        return self.last - self.reaches

    @property
    def pipe(self) -> Ints:
        """The pipe of each point."""
        return np.repeat(np.arange(len(self.reaches)), self.reaches + 1)

    @property
    def places(self) -> Floats:
        """The place of each point, as `Model` counts them."""
        pipe = self.pipe
        return np.asarray(2 * pipe + (np.arange(len(pipe)) - self.first[pipe]) / self.reaches[pipe], float)


def _reaches(travel: Floats, step: float) -> Ints:
    return np.maximum(np.rint(travel / step), 1).astype(np.int64)


def _crossing(model: Model, travel: Floats) -> float:
    """From the node farthest from the first to the one farthest from that: exact where there are no loops."""
    graph, node = model.graph(travel), int(model.pipes["start"][0])
    for _ in range(2):
        times = np.nan_to_num(dijkstra(graph, directed=False, indices=node), posinf=0.0)
        node = int(times.argmax())
    return float(max(times[node], travel.max()))


def _step(travel: Floats, crossing: float, closure: float) -> float:
    """Of the steps between the longest that will do and half of it, the one that rounds the travel times least.

    The shortest pipe has no say in the range, so it cannot make a run endless.
    """
    longest = min(_LONGEST_STEP_S, closure / _STEPS_OF_A_CLOSURE, crossing / _FEWEST_REACHES)
    longest = max(longest, min(crossing / _MOST_REACHES, _LONGEST_STEP_S))
    fewest = np.ceil(travel.max() / longest - 1e-9)
    steps = travel.max() / np.unique(np.rint(np.linspace(fewest, 2 * fewest, 200)))
    rounding = np.array([np.abs(_reaches(travel, step) * step - travel).sum() for step in steps.tolist()])
    return float(steps[np.argmin(np.round(rounding / travel.sum(), 6) / steps)])
