"""Turns a table of possible faults into the problems of the nodes or links that have them."""

from collections.abc import Callable, Iterable

import numpy as np

from geohydro.errors import Problem
from geohydro.hydraulics import Flags

Fault = tuple[Flags, str, str, str]
"""A mask of the nodes or links that have the fault, its message, its remedy, and the field to correct."""


def problems_of(faults: Iterable[Fault], problem: Callable[..., Problem], among: Flags | bool = True) -> list[Problem]:
    """A problem for each row that a fault marks and that is `among` those to report.

    `problem` is a network's `node_problem` or `link_problem`.
    """
    return [problem(row, *fault) for where, *fault in faults for row in np.flatnonzero(where & among).tolist()]
