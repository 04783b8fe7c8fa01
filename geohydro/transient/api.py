"""The entry point of the simulation. It reads and writes no file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from geohydro.findings import Findings
from geohydro.progress import Progress, silent
from geohydro.results import Figure
from geohydro.transient import checks, results
from geohydro.transient.analysis import analyse
from geohydro.transient.designed_network import DesignedNetwork


@dataclass(frozen=True)
class TransientResults:
    """The extremes that a simulation found, and the rules that they break."""

    tables: Mapping[str, pd.DataFrame]
    """The tables of `fields.transient`. `gh_segments` and `gh_junctions` hold the simulated ones, indexed by id."""
    findings: Sequence[Findings]
    """Their places are in the coordinates of the network's geometries."""
    summary: Sequence[Figure]


def simulate_transients(
    design: DesignedNetwork, events: Collection[str] = (), jobs: int | None = None, progress: Progress = silent
) -> TransientResults:
    """Simulate the `events` at the nodes of those ids, or else every pump trip and the worst closures.

    A design calls `simulate_transients(DesignedNetwork.of(results, inputs))`. Up to `jobs` events run at once. If there
    is nothing to simulate, or a field cannot be used, it raises an `InputError`.
    """
    analysis = analyse(design, events, jobs, progress)
    tables = results.result_tables(analysis, design)
    return TransientResults(
        tables | {"gh_segments": tables["gh_segments"].drop(columns="short")},
        checks.findings(analysis, tables, design, bool(events)),
        results.summary(tables, design),
    )
