"""Advice on why a node is short of head and how to serve it. Irrigation and town supply share these sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue, describe
from geohydro.catalogue.enlarging import MOST_PIPES, Solve, enlargements
from geohydro.catalogue.rules import SOURCE_UNDERGROUND, TOO_SMALL
from geohydro.findings import Findings
from geohydro.hydraulics import HEAD_SLACK_M, Flags, Floats, Ints
from geohydro.locale import Text, joined
from geohydro.network.model import Network

_MOST_NAMED = 3
_MORE = Text("Further causes, each with a finding: {count}.")
_STILL = Text("Even then {lacking:.2f} m would be lacking.")
_UNDERGROUND = Text(
    "The level of source {source} is under the ground: correct its {field.head_m}. This node lacks {lacking:.2f} m."
)
_AS_PRESSURE = Text("for {pressure:.2f} m above the ground, give {level:.2f}.")
_AS_DEPTH = Text("give the level of the water.")
_ABOVE = Text("The node needs more than the level of source {source}, {level:.2f} m, so no size of pipe can serve it.")
_BOOSTER = Text("A booster of {lacking:.2f} m before it would mend it.")
_SUCTION = Text(
    "This is the suction of the pump: set the pump {lacking:.2f} m lower in {field.axis_m}, or let it draw less."
)
ACCEPT = Text("Or accept the shortfall in {field.accepted_deficit_m}.")


def underground_sources(network: Network, pipes: Flags) -> tuple[Flags, Findings]:
    """The sources and pumps whose given level lies under both the ground and one of the `pipes` that leave them."""
    head, ground = network.node("head_m"), network.node("gh_ground_m")
    piped = np.isin(np.arange(len(head)), [network.start[pipes], network.end[pipes]])
    under = network.is_kind("source", "pump") & piped & (head < np.fmin(ground, network.node("gh_axis_m")) - 0.01)
    remedy = np.full(len(head), "", object)
    for row in np.flatnonzero(under).tolist():
        remedy[row] = (
            _AS_PRESSURE.filled(pressure=head[row], level=ground[row] + head[row]) if head[row] > 0 else _AS_DEPTH
        )
    return under, SOURCE_UNDERGROUND.at_nodes(network, under, value=head, limit=ground, remedy=remedy)


class Advice:
    """Collects the causes of the nodes' shortfalls, one after another. Each remedy assumes that the earlier ones are
    applied.
    """

    def __init__(self, network: Network, shortfall: Floats) -> None:
        self.network, self.shortfall = network, shortfall
        self.findings: list[Findings] = [TOO_SMALL.at(None, [], np.empty((0, 2)))]
        self._causes: dict[int, list[Text]] = {node: [] for node in np.flatnonzero(self.failing).tolist()}

    @property
    def failing(self) -> Flags:
        """The nodes that the remedies so far do not mend."""
        return self.shortfall > HEAD_SLACK_M

    def add(self, cause: Findings, helps: Flags) -> None:
        """Record the finding of a cause. Its message is repeated at the failing nodes that its remedy `helps`."""
        self.findings.append(cause)
        message = cause.texts()[0]
        for node in np.flatnonzero(helps & self.failing).tolist():
            self._causes.setdefault(node, []).append(message)

    def enlarge(
        self, catalogue: Catalogue, fastest_ms: Floats, loss_m: Floats, solve: Solve, most: int = MOST_PIPES
    ) -> pd.DataFrame:
        """Record the given pipes that are too small, and return their new sizes in the form that `solve` takes."""
        network = self.network
        pipes, sizes = enlargements(network, catalogue, fastest_ms, solve, most)
        for pipe in pipes:
            size, link = catalogue.pipes.iloc[pipe.size], pipe.links[:1]
            about = {"pipe": network.links["pipe"], "bore": network.link("gh_inner_mm")}
            name = describe(size["material"], size["dn_mm"], size["pn_bar"])
            self.add(TOO_SMALL.on_links(network, link, value=loss_m[pipe.links].sum(), size=name, **about), pipe.helps)
        if pipes:
            self.shortfall = solve(sizes).shortfall
        return sizes

    def sentences(
        self,
        source: Ints,
        under_low_source: Flags,
        above: Flags,
        alternatives: Sequence[Text | None],
        suction: Flags | None = None,
    ) -> np.ndarray:
        """For each node that was short of head, its causes and what remains to be done.

        `source` is the row of each node's source. `under_low_source` marks the nodes whose source is under the ground,
        `above` those that need more than its level, and `suction` the inlets of pumps. `alternatives` is each node's
        alternative to a booster.
        """
        ids, level = self.network.nodes["id"].to_numpy(object), self.network.node("head_m")
        advice = np.full(len(self.shortfall), "", object)
        for node, causes in self._causes.items():
            parts, lacking, root = causes[:_MOST_NAMED], float(self.shortfall[node]), source[node]
            if len(causes) > len(parts):
                parts.append(_MORE.filled(count=len(causes) - len(parts)))
            if lacking > HEAD_SLACK_M and under_low_source[node]:
                parts.append(_UNDERGROUND.filled(source=ids[root], lacking=lacking))
            elif lacking > HEAD_SLACK_M and suction is not None and suction[node]:
                parts.append(_SUCTION.filled(lacking=lacking))
            elif lacking > HEAD_SLACK_M:
                parts += [_STILL.filled(lacking=lacking)] * bool(causes)
                parts += [_ABOVE.filled(source=ids[root], level=float(level[root]))] * bool(above[node])
                parts += [_BOOSTER.filled(lacking=lacking), *filter(None, [alternatives[node]])]
            advice[node] = joined(parts)
        return advice
