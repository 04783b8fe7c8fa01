"""On-demand reliability: how a designed network serves random sets of open outlets (circular Δ22200/1977, §3.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd
import shapely

from geohydro.findings import Findings, Rule
from geohydro.hydraulics import HEAD_SLACK_M, Flags, Floats, Ints
from geohydro.irrigation import reliability_rules as rules
from geohydro.irrigation.reliability_heads import BranchedNetwork
from geohydro.locale import Text
from geohydro.progress import Progress, part, silent
from geohydro.results import Figure
from geohydro.settings.reliability import Reliability

_MOST_CELLS = 2**22
"""The number of nodes times the number of sets that are solved at one time. It bounds the memory."""
_MOST_SETS = 512
_POINTS = 1000
_CURVE_STEPS = 20
_ENOUGH_DRAWS = 100
_RESULTS = ["gh_reliability", "gh_shortfall_m", "gh_open_draws"]
_FIGURES = {
    "draws": Text("Draws"),
    "design_lps": Text("Design flow"),
    "served": Text("Draws with every hydrant served"),
    "lowest": Text("Lowest reliability"),
    "shortfall_m": Text("Worst shortfall"),
}


@dataclass(frozen=True)
class Assessment:
    nodes: pd.DataFrame
    """The results of the hydrants and fixed draws, by id."""
    curves: pd.DataFrame
    findings: list[Findings]
    """With their places in the CRS of the junctions."""
    summary: list[Figure]


class Service:
    """Finds the shortfalls of head for sets of open outlets.

    Heads are computed as changes from those of the design, so each booster adds what it adds in the design. `takers`
    are the nodes that draw water and have a required head.
    """

    def __init__(self, network: BranchedNetwork) -> None:
        self.network = network
        required = ~np.isnan(network.column("gh_margin_m"))
        self.takers = np.flatnonzero(required & ((network.outlets > 0) | (network.fixed_lps > 0)))
        self.accepted = np.nan_to_num(network.column("accepted_deficit_m"))[self.takers]
        self._always = network.outlets[self.takers] == 0
        self._spare = (network.column("gh_margin_m") + network.design_loss)[self.takers] + self.accepted

    def shortfalls(self, is_open: Flags) -> tuple[Floats, Floats]:
        """The head that each taker lacks beyond its accepted deficit, and the head lost up to each node.

        The shortfall of a hydrant is -inf while it is shut.
        """
        lost, drawing = self.network.solve(is_open)
        drawing = drawing[self.takers] | self._always[:, None]
        return np.where(drawing, lost[self.takers] - self._spare[:, None], -np.inf), lost

    def needed_head(self, short: Floats) -> Floats:
        """For each set, the head at the source that just serves it; -inf for one that draws nothing."""
        return self.network.column("gh_head_m")[0] + short.max(axis=0, initial=-np.inf)


def open_probabilities(network: BranchedNetwork, settings: Reliability) -> Floats:
    """The probability of each outlet being open."""
    own = network.column("gh_probability")[network.hydrant]
    return own if settings.probability is None else np.full(len(own), settings.probability)


def _random_numbers(
    network: BranchedNetwork, count: int, seed: int, stream: int, progress: Progress
) -> Iterator[Floats]:
    """A random number for each outlet in each of `count` sets, yielded in batches.

    The numbers are assigned in order of id, so neither the order of the features nor another network in the project
    changes them.
    """
    generator = np.random.default_rng([seed, stream, crc32(network.source.encode())])
    by_id = np.argsort(network.nodes["id"].to_numpy(str)[network.hydrant], kind="stable")
    rank, most = np.argsort(by_id), min(_MOST_CELLS // max(len(network.nodes), len(by_id)) + 1, _MOST_SETS)
    for done in range(0, count, most):
        progress("curves" if stream else "draws", done / count)
        yield generator.random((min(most, count - done), len(rank)), np.float32).T[rank]


def drawn_sets(network: BranchedNetwork, settings: Reliability, progress: Progress = silent) -> Iterator[Flags]:
    """Random sets of open outlets. Each outlet is open with its own probability, independently of the others."""
    probability = open_probabilities(network, settings).astype(np.float32)[:, None]
    return (numbers < probability for numbers in _random_numbers(network, settings.draws, settings.seed, 0, progress))


class Draws(NamedTuple):
    nodes: pd.DataFrame
    """The nodes of the network, with their reliability, worst shortfall and number of draws."""
    needed: Floats
    """For each draw, the head that it needs at the source."""
    suction: pd.DataFrame
    """Each segment in which the pressure fell below atmospheric: `pipe`, and at its worst point `geometry`, `lowest_m`
    and the `share` of the draws."""


def simulate(network: BranchedNetwork, settings: Reliability, progress: Progress = silent) -> Draws:
    """Solve the network for each random set of open outlets, and count the failures."""
    service = Service(network)
    opened, failed, worst = np.zeros(len(service.takers)), np.zeros(len(service.takers)), -service.accepted
    under_suction, lowest, needed = np.zeros(len(network.profile)), np.zeros(len(network.profile)), []
    for is_open in drawn_sets(network, settings, progress):
        short, lost = service.shortfalls(is_open)
        opened += np.count_nonzero(short > -np.inf, axis=1)
        failed += np.count_nonzero(short > HEAD_SLACK_M, axis=1)
        worst = np.maximum(worst, short.max(axis=1))
        needed.append(service.needed_head(short))
        for exposed in _points_at_risk(network, lost):
            pressure = network.pressures(exposed, lost)
            under_suction[exposed] += np.count_nonzero(pressure < -HEAD_SLACK_M, axis=1)
            lowest[exposed] = np.minimum(lowest[exposed], pressure.min(axis=1))

    known, worst = np.where(opened > 0, 1, np.nan), worst + service.accepted
    of_takers = {
        "gh_reliability": known - failed / np.maximum(opened, 1),
        "gh_shortfall_m": known * np.where(worst > HEAD_SLACK_M, worst, 0),
        "gh_open_draws": opened,
    }
    points = network.profile.assign(lowest_m=lowest, draws=under_suction / settings.draws)[under_suction > 0]
    nodes = network.nodes.join(pd.DataFrame(of_takers, service.takers))
    return Draws(nodes, np.concatenate(needed), _worst_points(network, points))


def _points_at_risk(network: BranchedNetwork, lost: Floats) -> list[Ints]:
    """The points of the profile that the largest of these losses would put under suction, some at a time."""
    at_worst = network.pressures(np.arange(len(network.profile)), lost.max(axis=1, keepdims=True))
    points = np.flatnonzero(at_worst < -HEAD_SLACK_M)
    return np.array_split(points, len(points) // _POINTS + 1)


def _worst_points(network: BranchedNetwork, points: pd.DataFrame) -> pd.DataFrame:
    """The point of lowest pressure on each segment."""
    points = points.sort_values("lowest_m", kind="stable").drop_duplicates("node")
    feeds = network.nodes.iloc[points["node"]]
    places = shapely.line_interpolate_point(feeds["line"].to_numpy(object), points["share"].to_numpy(), normalized=True)
    return points[["lowest_m"]].assign(share=points["draws"], pipe=feeds["pipe"].to_numpy(), geometry=places)


def curves(network: BranchedNetwork, settings: Reliability, progress: Progress = silent) -> pd.DataFrame:
    """For flows up to that of all the outlets, the head at the source that serves each share of the sets of that flow.

    Each draw puts the outlets in a random order, weighted by their odds of being open, and opens them one by one until
    their flow is nearest to that wanted. A set so holds those of the lower flows, and no curve ever falls.

    These are the indexed characteristic curves of the network.
    """
    rated, fixed, service = network.rated_lps, network.fixed_lps.sum(), Service(network)
    if not len(rated) or not settings.curve_draws:
        return pd.DataFrame({name: [] for name in ("source", "share", "flow_lps", "head_m")})
    counts = np.ceil(np.arange(1, _CURVE_STEPS + 1) * len(rated) / _CURVE_STEPS)
    flows = np.unique(np.round(np.append(counts * rated.mean(), network.design_lps - fixed), 6))
    probability = np.clip(open_probabilities(network, settings), 1e-12, 1 - 1e-12)[:, None]

    needed = []
    for numbers in _random_numbers(network, settings.curve_draws, settings.seed, 1, progress):
        order = np.argsort(numbers / (1 - numbers) * ((1 - probability) / probability), axis=0)
        halfway = np.cumsum(rated[order], axis=0) - rated[order] / 2
        halfway[0] = 0  # however small the flow, one outlet is open
        opens_at = np.empty(numbers.shape)
        np.put_along_axis(opens_at, order, halfway, axis=0)
        needed.append([service.needed_head(service.shortfalls(opens_at < flow)[0]) for flow in flows])
    shares = np.unique(settings.curve_shares)
    heads = _head_serving(np.concatenate(needed, axis=1), shares)
    rows = {
        "share": shares.repeat(len(flows)),
        "flow_lps": np.tile(flows + fixed, len(shares)),
        "head_m": heads.ravel(),
    }
    return pd.DataFrame({"source": network.source, **rows})


def _head_serving(needed: Floats, shares: Floats | float) -> Floats:
    """The lowest head that serves at least each of the `shares` of the sets. The sets run along the last axis."""
    return np.quantile(needed, shares, axis=-1, method="inverted_cdf")


def assess(networks: Sequence[BranchedNetwork], settings: Reliability, progress: Progress = silent) -> Assessment:
    """The reliability of each network, and of each hydrant and fixed draw in it."""
    done = np.cumsum([0, *(len(network.nodes) for network in networks)]) / sum(len(one.nodes) for one in networks)
    split = settings.draws / (settings.draws + _CURVE_STEPS * settings.curve_draws)
    drawn, curve_tables, sources = [], [], []
    for network, start, end in zip(networks, done, done[1:], strict=False):
        own = part(progress, start, end)
        drawn.append(simulate(network, settings, part(own, 0, split)))
        needed = drawn[-1].needed
        curve_tables.append(curves(network, settings, part(own, split, 1)))
        served = np.mean(needed <= network.column("gh_head_m")[0] + HEAD_SLACK_M)
        sources.append((served, float(_head_serving(needed, settings.min_network_share)), network.design_lps))

    nodes = pd.concat([draws.nodes for draws in drawn], ignore_index=True)
    suction = pd.concat([draws.suction for draws in drawn], ignore_index=True)
    roots = nodes[nodes["pipe"].isna()].reset_index(drop=True)
    roots = roots.join(pd.DataFrame(sources, columns=["served", "needed_m", "design_lps"]))
    results = nodes[nodes["gh_open_draws"].notna()].set_index("id")[_RESULTS]
    findings, summary = _findings(nodes, roots, suction, settings), _summary(results, roots, settings)
    return Assessment(results, pd.concat(curve_tables, ignore_index=True), findings, summary)


def _findings(nodes: pd.DataFrame, roots: pd.DataFrame, suction: pd.DataFrame, settings: Reliability) -> list[Findings]:
    def at(rule: Rule, rows: pd.DataFrame, where: pd.Series, limit: float, **values: pd.Series) -> Findings:
        xy = shapely.get_coordinates(rows["geometry"][where].to_numpy())
        at_rows = {name: column[where].to_numpy() for name, column in values.items()}
        return rule.at("nodes", rows["id"][where], xy, limit=limit, **at_rows)

    served, share, short = 100 * roots["served"], 100 * nodes["gh_reliability"], nodes["gh_shortfall_m"]
    of_network, of_hydrant = 100 * settings.min_network_share, 100 * settings.min_hydrant_share
    draws, places = nodes["gh_open_draws"], shapely.get_coordinates(suction["geometry"].to_numpy(object))
    under_suction = {"value": suction["lowest_m"], "limit": 0, "share": 100 * suction["share"]}
    return [
        at(rules.NETWORK, roots, served < of_network - 1e-9, of_network, value=served, head=roots["needed_m"]),
        at(rules.HYDRANT, nodes, share < of_hydrant - 1e-9, of_hydrant, value=share, shortfall=short),
        rules.SUCTION.at("pipes", suction["pipe"], places, **under_suction),
        at(rules.FEW_DRAWS, nodes, draws < _ENOUGH_DRAWS, _ENOUGH_DRAWS, value=draws),
    ]


def _summary(results: pd.DataFrame, roots: pd.DataFrame, settings: Reliability) -> list[Figure]:
    def figure(key: str, value: float, unit: str = "", decimals: int = 0, feature: str | None = None) -> Figure:
        return Figure(f"reliability_{key}", _FIGURES[key], value, unit, decimals, feature)

    figures = [figure("draws", settings.draws)]
    for source, flow, served in zip(roots["id"], roots["design_lps"], roots["served"], strict=True):
        figures += [figure("design_lps", flow, "L/s", 1, source), figure("served", 100 * served, "%", 1, source)]
    known = results.dropna().sort_index()
    if len(known):
        share, short = known["gh_reliability"], known["gh_shortfall_m"]
        figures += [
            figure("lowest", 100 * share.min(), "%", 1, share.idxmin() if share.min() < 1 else None),
            figure("shortfall_m", short.max(), "m", 2, short.idxmax() if short.max() > 0 else None),
        ]
    return figures
