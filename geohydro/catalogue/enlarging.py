"""Which pipes of a given size are too small for the nodes beyond them, and the sizes that would do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.catalogue import Catalogue
from geohydro.hydraulics import HEAD_SLACK_M, METRES_PER_BAR, Flags, Floats, Ints
from geohydro.hydraulics.friction import velocity
from geohydro.network.model import Network

_AMPLE_MS = 0.5
"""A pipe that is slower than this is not too small, whatever it loses."""
MOST_PIPES = 12
_NOTABLE_LOSS_M = 1.0


@dataclass(frozen=True)
class Trial:
    """A network solved with some of its pipes changed."""

    shortfall: Floats
    """The head that each node lacks, in m. It is negative where the node has more than it needs."""
    losses_before: Callable[[int], Floats]
    """For a node, the loss of each link that its water passes, and 0 for the other links."""


Solve = Callable[[pd.DataFrame], Trial]
"""Solves the network with some links replaced. It takes rows of the catalogue, indexed by the link that each replaces.
"""


@dataclass(frozen=True)
class Enlarged:
    """One drawn pipe, with the row of the catalogue to take for it and the nodes that gain by that."""

    links: Ints
    size: int
    helps: Flags


def enlargements(
    network: Network, catalogue: Catalogue, fastest_ms: Floats, solve: Solve, most: int = MOST_PIPES
) -> tuple[list[Enlarged], pd.DataFrame]:
    """A few given pipes whose enlargement serves the nodes that are short of head, and their sizes as `solve` takes
    them.

    `fastest_ms` is each link's highest velocity, and NaN for a link that is no pipe.

    The pipe that loses most on the way to the worst node is made amply large, then the next, until enlarging helps no
    more nodes. Each is then reduced to the smallest size that keeps those nodes served. On the way to a node that no
    sizes can serve, a pipe counts as too small only if it exceeds its velocity limit.
    """
    pipe = pd.factorize(network.links["fid"])[0]
    sizes = _wider_sizes(network, catalogue, pipe, fastest_ms)
    pieces = pd.Series(pipe).groupby(pipe).indices if sizes else {}

    def as_rows(steps: Mapping[int, int]) -> pd.DataFrame:
        rows = {link: sizes[number][step] for number, step in steps.items() if step >= 0 for link in pieces[number]}
        return catalogue.pipes.iloc[list(rows.values())].set_axis(pd.Index(list(rows), dtype=int))

    def tried(steps: Mapping[int, int]) -> Trial:
        return solve(as_rows(steps))

    if not sizes:
        return [], as_rows({})
    ample = {number: len(rows) - 1 for number, rows in sizes.items()}
    curable = tried(ample).shortfall <= HEAD_SLACK_M
    too_fast = np.bincount(pipe, fastest_ms > network.link("gh_max_velocity_ms")) > 0
    free = np.isin(np.arange(len(too_fast)), list(sizes))
    steps: dict[int, int] = {}
    lowest: dict[int, int] = {}
    trial = tried(steps)
    at_first = trial.shortfall
    waiting = trial.shortfall > HEAD_SLACK_M
    while len(steps) < most:
        waiting &= (trial.shortfall > HEAD_SLACK_M) & (curable | (too_fast & free).any())
        if not waiting.any():
            break
        node = int(np.argmax(np.where(waiting, trial.shortfall, -np.inf)))
        loss = np.bincount(pipe, trial.losses_before(node)) * free
        loss = loss if curable[node] else loss * too_fast * (loss > _NOTABLE_LOSS_M)
        number = int(np.argmax(loss))
        if not loss[number] > 0:
            waiting[node] = False
            continue
        steps[number], lowest[number], free[number] = ample[number], -1 if curable[node] else 0, False
        trial = tried(steps)

    served = trial.shortfall <= HEAD_SLACK_M
    for number in reversed(steps):
        low, high = lowest[number], steps[number]  # the step -1 is the pipe as it is
        while low < high:
            middle = (low + high) // 2
            holds = np.all(tried(steps | {number: middle}).shortfall[served] <= HEAD_SLACK_M)
            low, high = (low, middle) if holds else (middle + 1, high)
        steps[number] = high
    left = tried(steps).shortfall
    gains = (at_first > HEAD_SLACK_M) & ((left <= HEAD_SLACK_M) | (left < at_first - _NOTABLE_LOSS_M))
    helps = {
        number: gains & (tried(steps | {number: -1}).shortfall > left + HEAD_SLACK_M)
        for number, step in steps.items()
        if step >= 0
    }
    steps = {number: steps[number] for number, nodes in helps.items() if nodes.any()}
    found = [Enlarged(pieces[number], sizes[number][step], helps[number]) for number, step in steps.items()]
    return found, as_rows(steps)


def _wider_sizes(network: Network, catalogue: Catalogue, pipe: Ints, fastest_ms: Floats) -> dict[int, list[int]]:
    """For each given pipe that is not ample, the wider rows of the catalogue from the first that is slow enough.

    They are of its own material where that has a size for its flow, and of its own class at least.
    """
    links, bore = network.links, network.link("gh_inner_mm")
    lowest = np.minimum.reduceat(network.nominal_axis(), network.ground.offsets[:-1])
    static_bar = (network.link("gh_static_head_m") - lowest) / METRES_PER_BAR
    needs = pd.DataFrame({"flow": fastest_ms * np.pi / 4e6 * bore**2, "bore": bore})
    needs = needs.assign(pn=np.fmax(network.link("gh_pn_bar"), static_bar), material=links["gh_material"].fillna(""))
    needs = needs[~links["gh_sized"].to_numpy(bool) & (fastest_ms > _AMPLE_MS)]
    needs = needs.groupby(pipe[needs.index]).agg({"flow": "max", "bore": "max", "pn": "max", "material": "first"})
    names = ("inner_mm", "pn_bar", "max_velocity_ms", "installed_eur_m")
    inner, classes, limit, price = (catalogue.pipes[name].to_numpy(float) for name in names)
    offered = {name: catalogue.on_offer(name or None) for name in {"", *needs["material"]}}
    by_price, found = np.lexsort((-inner, price)), {}
    for number, flow, own_bore, pn, material in needs.itertuples():
        speed = velocity(flow, inner / 1000)
        suits = (inner > own_bore + 1) & (speed <= limit) & ~(classes < pn)
        suits &= offered[material] if (suits & offered[material]).any() else offered[""]
        rows = by_price[suits[by_price]]
        rows = rows[inner[rows] > np.append(0, np.maximum.accumulate(inner[rows]))[:-1]]
        if len(rows):
            found[number] = rows[: np.sum(speed[rows] > _AMPLE_MS) + 1].tolist()
    return found
