"""Settings of on-demand reliability."""

from typing import Annotated

from pydantic import Field

from geohydro.locale import Text
from geohydro.settings.declare import Section, setting


class Reliability(Section):
    label = Text("On-demand reliability")
    systems = ("irrigation",)

    draws: int = setting(10_000, "Draws", help="Sets of open outlets.", ge=1, le=10_000_000)
    seed: int = setting(1, "Seed", help="The same seed gives the same draws.", ge=0, lt=2**31)
    probability: float | None = setting(
        None, "Probability p", help="Of an outlet being open. Empty: as in the design.", gt=0, le=1
    )
    min_network_share: float = setting(
        0.90,
        "Lowest reliability of a network",
        help="Share of the draws in which every open hydrant is served.",
        ge=0,
        le=1,
    )
    min_hydrant_share: float = setting(
        0.95,
        "Lowest reliability of a hydrant",
        help="Our own default: the circular gives none.",
        unconfirmed=True,
        ge=0,
        le=1,
    )
    curve_draws: int = setting(
        1000, "Draws for the curves", help="Sets at each flow. 0: no curves.", ge=0, le=1_000_000
    )
    curve_shares: tuple[Annotated[float, Field(gt=0, le=1)], ...] = setting(
        (0.1, 0.5, 0.9, 0.99), "Shares of the curves", help="One curve for each.", min_length=1
    )
