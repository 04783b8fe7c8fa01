"""Settings of on-demand reliability."""

from typing import Annotated

from pydantic import Field

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Reliability(Section):
    label = Text("On-demand reliability")
    systems = ("irrigation",)

    draws: int = setting(
        10_000, "Draws", help="The number of random sets of open outlets that are tried.", ge=1, le=10_000_000
    )
    seed: int = setting(1, "Seed", help="The same seed gives the same draws.", ge=0, lt=2**31)
    probability: float | None = setting(
        None,
        "Probability p",
        help="The probability that an outlet is open. If empty, it is as in the design.",
        gt=0,
        le=1,
    )
    min_network_share: float = setting(
        0.90,
        "Lowest reliability of a network",
        help="The required share of the draws in which every open hydrant is served.",
        ge=0,
        le=1,
    )
    min_hydrant_share: float = setting(
        0.95,
        "Lowest reliability of a hydrant",
        help="The default is our own, since the circular gives none.",
        unconfirmed=True,
        ge=0,
        le=1,
    )
    curve_draws: int = setting(
        1000,
        "Draws for the curves",
        help="The number of sets of open outlets that are tried at each flow. With 0, no curves are computed.",
        ge=0,
        le=1_000_000,
    )
    curve_shares: tuple[Annotated[float, Field(gt=0, le=1)], ...] = setting(
        (0.1, 0.5, 0.9, 0.99),
        "Shares of the curves",
        help="One curve is computed for each of these shares of the sets served.",
        min_length=1,
    )
