"""A network as the solver sees it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.transient.kernel import GATE, NODE, PIPE, PUMP, Records


class Unsolvable(Exception):
    """An event cannot be simulated. The argument is a `Text` that says why."""


@dataclass(frozen=True)
class Model:
    """Pipes, nodes and gates, as the records of `kernel`. No node but a reservoir has more than one gate.

    A place along the pipes is twice the pipe's row plus the share of its length, so that one `np.interp` serves all.
    `places` rise, hold both ends of every pipe, and have the axis `levels`.
    """

    pipes: Records
    nodes: Records
    gates: Records
    places: Floats
    levels: Floats

    @classmethod
    def straight(cls, pipes: Records, nodes: Records, gates: Records | None = None) -> "Model":
        """A model whose pipes run straight from node to node."""
        levels = np.column_stack([nodes["level"][pipes["start"]], nodes["level"][pipes["end"]]]).ravel()
        return cls(pipes, nodes, new_gates(0) if gates is None else gates, np.arange(2.0 * len(pipes)), levels)

    @property
    def held(self) -> Flags:
        """The reservoirs."""
        return ~np.isnan(self.nodes["held"])

    def with_nodes(self, rows: Any = slice(None), **values: Any) -> "Model":
        return replace(self, nodes=_changed(self.nodes, rows, values))

    def with_pipes(self, rows: Any = slice(None), **values: Any) -> "Model":
        return replace(self, pipes=_changed(self.pipes, rows, values))

    def with_gates(self, rows: Any = slice(None), **values: Any) -> "Model":
        return replace(self, gates=_changed(self.gates, rows, values))

    def between_nodes(self, values: Floats, places: Floats) -> Floats:
        """Values at places, running straight along each pipe between those at its nodes."""
        ends = np.column_stack([values[self.pipes["start"]], values[self.pipes["end"]]]).ravel()
        return np.interp(places, np.arange(len(ends)), ends)

    def graph(self, weights: Floats | float = 1.0, gates: Any = slice(None)) -> csr_array:
        """The pipes with their `weights`, and the chosen gates with next to none. Of parallel pipes, the lightest."""
        joining = self.gates[gates]
        ends = np.c_[np.r_[self.pipes["start"], joining["up"]], np.r_[self.pipes["end"], joining["down"]]]
        weight = np.r_[np.broadcast_to(weights, len(self.pipes)), np.full(len(joining), 1e-12)]
        order = np.argsort(weight)
        pairs, first = np.unique(np.sort(ends[order], axis=1), axis=0, return_index=True)
        return coo_array((weight[order][first], tuple(pairs.T)), shape=(len(self.nodes),) * 2).tocsr()

    def zones(self, gates: Any) -> Ints:
        """A label for each node, shared by those that pipes and the chosen gates join."""
        return connected_components(self.graph(gates=gates), directed=False)[1]


def _changed(records: Records, rows: Any, values: dict[str, Any]) -> Records:
    records = records.copy()
    for name, value in values.items():
        records[name][rows] = value
    return records


def new_pipes(count: int, **values: Any) -> Records:
    return _changed(np.zeros(count, PIPE), slice(None), values)


def new_nodes(count: int, **values: Any) -> Records:
    return _changed(np.zeros(count, NODE), slice(None), {"held": np.nan, **values})


def new_gates(count: int, **values: Any) -> Records:
    return _changed(np.zeros(count, GATE), slice(None), {"kind": PUMP, "run_down": np.inf, "speed": 1.0, **values})


def pump_curve(flow: float, lift: float) -> dict[str, float]:
    """The usual curve through a duty point: a third more head at rest, and none at twice the flow."""
    return {"shutoff": 4 * lift / 3, "slope": 0.0, "fall": lift / (3 * flow**2)}
