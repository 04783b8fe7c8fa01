"""A plan whose nodes are coloured by a value."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from geohydro.report.context import ReportContext
from geohydro.report.document import Picture
from geohydro.report.drawing.labels import Labeller
from geohydro.report.drawing.legend import Entry
from geohydro.report.drawing.plan import Plan, drawn, fit, framed
from geohydro.report.drawing.sketch import TEXT_MM
from geohydro.report.typography import shortened

_HALF_MM = np.array([177.6, 100.0])
_RAMP = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e")
_FAILED = "#e8261c"


def value_map(
    report: ReportContext,
    caption: str,
    values: pd.Series,
    failed: pd.Series,
    unit: str,
    named: Iterable[str | None],
    among: pd.Series,
) -> Picture:
    """The nodes coloured by their `values`, and in red where they have `failed`; the `named` ones get a label.

    The colours span the values `among`, so that several maps can share them.
    """

    def draw() -> str:
        plan = Plan.of(report, for_cad=False)
        origin, scale, size = fit(plan, _HALF_MM)
        paper = plan.on_paper(origin, scale / 1000)
        sketch = drawn(Plan(paper.pipes.assign(layer="PIPES_EXISTING"), paper.points), details=False)
        places = paper.points[paper.points["layer"] == "NODES"].set_index("name")[["x", "y"]]
        classes = _classes(report, values[~failed].dropna(), among, unit)
        classes.append((Entry("TITLES", "dot", report.say("Fails"), _FAILED), values.index[failed]))
        for entry, nodes in classes:
            for x, y in places.loc[nodes].to_numpy().tolist():
                sketch.symbol(entry.layer, "dot", x, y, colour=entry.colour)
        labeller = Labeller(sketch, (0.5, 0.5, size[0] - 0.5, size[1] - 0.5))
        for name in dict.fromkeys(name for name in named if name and name in values.index):
            words = f"{shortened(name, 30, TEXT_MM)}: {report.number(values[name], 1) or '–'} {unit}"
            labeller.beside("NODE_LABELS", [words], places.loc[name].to_numpy(float), (4, 8, 13, 20))
        return framed(sketch, size, scale, [entry for entry, nodes in classes if len(nodes)], report)

    return Picture(caption, draw)


def _classes(report: ReportContext, values: pd.Series, among: pd.Series, unit: str) -> list[tuple[Entry, pd.Index]]:
    """Ranges between round values, each with its nodes."""
    from matplotlib.ticker import MaxNLocator

    if values.empty:
        return []
    if among.max() - among.min() < 0.05:
        return [(Entry("LEADERS", "dot", f"{report.number(values.min(), 1)} {unit}", _RAMP[3]), values.index)]
    edges = np.round(MaxNLocator(len(_RAMP) - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(among.min(), among.max()), 6)
    rank = np.searchsorted(edges[1:-1], values.to_numpy(), side="right")
    ranges = (report.equation("{low} – {high} {unit}", low=low, high=high, unit=unit) for low, high in pairwise(edges))
    return [
        (Entry("LEADERS", "dot", words, _RAMP[step]), values.index[rank == step]) for step, words in enumerate(ranges)
    ]
