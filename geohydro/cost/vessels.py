"""The air vessels of a design. The bill and the simulation both take their volumes from here."""

from collections.abc import Collection

import pandas as pd

from geohydro import resources
from geohydro.cost.bill_rates import Item
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.results import DesignInputs, Figure
from geohydro.settings import Settings

ITEM, FIGURE = "air_vessel", "air_vessel_l"
BUILT_IN_RATE = Rule(
    "vessel_rate_built_in",
    "note",
    "",
    Text("The project's rates price an air vessel"),
    Text(
        "The project's copy of the rates has no air_vessel, so the built-in estimate of {value:.0f} €/m³ is used. Add "
        "the item to the rates to use another price."
    ),
    "€/m³",
)


def air_vessels(
    nodes: pd.DataFrame, stations: pd.DataFrame, on_mains: Collection[str], outlets: Collection[str], settings: Settings
) -> pd.DataFrame:
    """The `litres` of each vessel and whether it is `existing`, by the id of its node.

    A node's own `vessel_l` wins. Without one, a sewage station has the vessel of its row in `stations`, and any other
    pump that of `transient.vessel_l`. Pumps drawn as lines have theirs at their `outlets`. In a sewer a vessel counts
    only at a station or `on_mains`, the nodes of the rising mains.
    """
    nodes = nodes.reindex(columns=["id", "kind", "vessel_l", "vessel_existing"]).set_index("id")
    litres = nodes["vessel_l"].astype(float)
    if settings.system == "sewer":
        designed = stations.reindex(columns=["station", "vessel_l"]).set_index("station")["vessel_l"].astype(float)
        litres = litres.where(nodes.index.isin([*on_mains, *designed.index])).fillna(designed)
    elif settings.transient.vessel_l:
        at_pump = nodes["kind"].isin(("pump", "booster")) | nodes.index.isin(list(outlets))
        litres = litres.mask(litres.isna() & at_pump, settings.transient.vessel_l)
    return pd.DataFrame({"litres": litres, "existing": nodes["vessel_existing"].eq(True)})[litres > 0]


def air_vessels_of_segments(
    nodes: pd.DataFrame, segments: pd.DataFrame, stations: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """As `air_vessels`, with the rising mains and the running pumps taken from rows like those of `gh_segments`."""
    links = segments.reindex(columns=["from_node", "to_node", "gh_kind", "gh_flow_lps"])
    on_mains = links.loc[links["gh_kind"] == "rising_main", ["from_node", "to_node"]].to_numpy().ravel()
    outlets = links["to_node"][(links["gh_kind"] == "pump") & (links["gh_flow_lps"] > 0)]
    return air_vessels(nodes, stations, on_mains, outlets, settings)


def vessel_items(vessels: pd.DataFrame, inputs: DesignInputs) -> list[Item]:
    """A line for each new vessel."""
    rate = _built_in_rate(inputs)
    return [
        Item("plant", ITEM, vessel_name(str(id)), "m³", litres / 1000, rate_eur=rate, estimate=True)
        for id, litres in vessels["litres"][~vessels["existing"]].items()
    ]


def vessel_name(node: str) -> Text:
    return Text("Air vessel at {node}", node=node)


def vessel_figures(vessels: pd.DataFrame) -> list[Figure]:
    labels = {False: Text("Air vessel"), True: Text("Existing air vessel")}
    return [
        Figure(FIGURE, labels[existing], litres, "L", 0, id) for id, litres, existing in vessels.itertuples(name=None)
    ]


def rate_findings(vessels: pd.DataFrame, inputs: DesignInputs, xy: Floats) -> list[Findings]:
    """A note at `xy` if a vessel is billed at a rate that the project's own rates lack."""
    rate = _built_in_rate(inputs)
    return [] if rate is None or vessels["existing"].all() else [BUILT_IN_RATE.at(None, [None], xy, value=rate)]


def _built_in_rate(inputs: DesignInputs) -> float | None:
    """The rate for a project whose stored copy of the built-in rates is older than the item; else None.

    A file of the user's own is never completed in this way: what it lacks is unpriced, with a warning.
    """
    listed = inputs.lookup_tables["rates"]["item"].astype(str).str.casefold().str.replace(" ", "_")
    if inputs.settings.rates or (listed == ITEM).any():
        return None
    built_in = pd.read_csv(resources.FOLDER / "rates.csv")
    return float(built_in["rate_eur"][built_in["item"] == ITEM].item())
