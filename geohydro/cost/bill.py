"""The bill of quantities: pipes, earthworks, fittings, devices, blocks and plant."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.catalogue import describe, trench
from geohydro.cost.bill_rates import BLOCK_ITEMS, Item, look_up, priced
from geohydro.cost.vessels import air_vessels, rate_findings, vessel_figures, vessel_items
from geohydro.fields.works import FITTING_KINDS, GROUPS
from geohydro.findings import Findings, Rule
from geohydro.hydraulics import Flags, Floats
from geohydro.locale import Text, joined
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Figure, Results
from geohydro.settings import Settings
from geohydro.settings.common import Cost
from geohydro.stored_messages import stored_texts

__all__ = ["Item", "bill"]

UNPRICED = Rule(
    "item_unpriced",
    "warning",
    "",
    Text("Every item of the bill has a price"),
    Text("{what} ({value:.6g} {unit}) has no price, so the total leaves it out."),
)
_OF_GROUP = {
    "pipes": Text("Bill: pipes"),
    "earthworks": Text("Bill: earthworks"),
    "fittings": Text("Bill: fittings"),
    "devices": Text("Bill: devices"),
    "blocks": Text("Bill: thrust blocks"),
    "structures": Text("Bill: structures"),
    "plant": Text("Bill: plant"),
}
TOTALS = "bill_.*_eur|total_eur|estimated_eur|unpriced_items"
"""A pattern for the keys of the figures that `totals` gives."""
_EARTHWORKS = {
    "earth_m3": Text("item of a bill|Excavation in earth"),
    "rock_m3": Text("item of a bill|Excavation in rock"),
    "backfill_m3": Text("item of a bill|Backfill"),
    "stone_m3": Text("Crushed stone"),
    "sand_m3": Text("Sand bedding"),
    "paving_m2": Text("Paving"),
    "spoil_m3": Text("Surplus spoil"),
}
_FITTINGS = ("tee", "bend", "reducer", "end_cap")
_STANDARD_BENDS = np.array([11.25, 22.5, 30, 45, 60, 90])
_TOTAL = Text("Total of the bill")
_PRICED_TOTAL = Text("Total of the priced items")


def bill(results: Results, inputs: DesignInputs, extra: Iterable[Item] | None = None) -> Results:
    """Price a design whose works are detailed. Use it as `results.then(bill(results, inputs))`.

    It gives `gh_quantities`, the links' `gh_billed_eur`, a finding for each unpriced item, and the summary's
    `total_eur`. It bills:

    - every new link. One with an installed cost in the catalogue is billed at that. Any other is billed as the pipe
      alone, and its trench apart, at `gh_trench_depth_m`, or at the standard depth where that is empty;
    - the rows of `gh_fittings`, with their blocks;
    - plant at each node of kind `pump` or `booster`, and wherever else `gh_plant_eur` is given;
    - every new air vessel;
    - the `extra` items, each at its own rate or at that of its key in the table `rates`, to which a system adds rows
      in `resources/<system>/rates.csv`.

    A sewer's gravity links (`kind` is `gravity` or empty) are billed as pipes, but their earthworks belong in `extra`:
    only for those with `gh_built_up`, since an installed cost holds the trench already.
    """
    network = results.network
    new = ~network.links["gh_existing"].to_numpy(bool)
    pipes, pipes_eur = _pipes(network, new, inputs)
    earthworks, earthworks_eur = _earthworks(network, new & ~_gravity(network, inputs), inputs)
    fittings = results.tables.get("gh_fittings", pd.DataFrame())
    along_pipes = [*_fittings(fittings), *_blocks(fittings)] if len(fittings) else []
    vessels = _vessels(results, inputs)
    rows = priced(
        [*pipes, *earthworks, *along_pipes, *_plant(network), *(extra or ()), *vessel_items(vessels, inputs)], inputs
    )

    found = [unpriced_findings(rows, network.xy[:1]), *rate_findings(vessels, inputs, network.xy[:1])]
    network = network.with_links(gh_billed_eur=pipes_eur + earthworks_eur)
    return Results(network, found, {"gh_quantities": rows}, [*vessel_figures(vessels), *totals(rows, inputs.settings)])


def unpriced_findings(rows: pd.DataFrame, xy: Floats) -> Findings:
    """A warning, at the one place `xy`, for each row of a bill that has no price."""
    unpriced = rows[rows["price"] == "unpriced"]
    what = stored_texts(unpriced, "description")
    values = {"what": what, "value": unpriced["quantity"].to_numpy(), "unit": unpriced["unit"].to_numpy()}
    return UNPRICED.at(None, [None] * len(what), xy[[0] * len(what)], **values)


def _vessels(results: Results, inputs: DesignInputs) -> pd.DataFrame:
    """The air vessels of a design. `gh_pump_outlet` may mark the outlets of pumps that are drawn as lines."""
    network, ids = results.network, results.network.nodes["id"].to_numpy()
    rising = (network.links.reindex(columns=["gh_kind"])["gh_kind"] == "rising_main").to_numpy(bool)
    outlets = network.nodes.reindex(columns=["gh_pump_outlet"])["gh_pump_outlet"].eq(True).to_numpy(bool)
    on_mains, stations = ids[np.r_[network.start[rising], network.end[rising]]], results.tables.get("gh_stations")
    return air_vessels(
        network.nodes, pd.DataFrame() if stations is None else stations, on_mains, ids[outlets], inputs.settings
    )


def _gravity(network: Network, inputs: DesignInputs) -> Flags:
    if inputs.settings.system != "sewer":
        return np.zeros(len(network.links), bool)
    return (network.links["kind"] != "rising_main").to_numpy(bool)


def _pipes(network: Network, new: Flags, inputs: DesignInputs) -> tuple[list[Item], Floats]:
    """The pipes by material, size and class, and the priced amount of each link."""
    links, length = network.links, network.link("gh_length_m") * new
    trench_priced_apart = links["gh_built_up"].to_numpy(bool)
    rate = np.where(trench_priced_apart, network.link("gh_pipe_eur_m"), network.link("gh_unit_eur_m"))
    keys = links[["gh_material", "gh_dn_mm", "gh_pn_bar", "gh_estimate"]].assign(
        trench_priced_apart=trench_priced_apart, rate=rate
    )
    lengths = keys.assign(length=length)[new].groupby(list(keys.columns), dropna=False)["length"].sum()
    items = []
    for material, dn, pn, estimate, pipe_only, price, metres in lengths.reset_index().itertuples(index=False):
        name = describe(material, dn, pn)
        installed = Text("Pipe {name}, with its trench", name=name)
        description = Text("Pipe {name}", name=name) if pipe_only else installed
        items.append(Item("pipes", "pipe", description, "m", metres, rate_eur=price, estimate=estimate))

    protection = np.nan_to_num(inputs.catalogue.material(links["gh_material"], "protection_eur_m")) * (
        trench_priced_apart & new
    )
    description = Text("Cathodic protection")
    for price in np.unique(protection[protection > 0]).tolist():
        items.append(Item("pipes", "protection", description, "m", length[protection == price].sum(), rate_eur=price))
    return items, (np.nan_to_num(rate) + protection) * length


def _earthworks(network: Network, is_dug: Flags, inputs: DesignInputs) -> tuple[list[Item], Floats]:
    """The trenches of the links marked in `is_dug`, and the priced amount of each link."""
    links, length = network.links, network.link("gh_length_m") * is_dug
    material, dn = links["gh_material"], network.link("gh_dn_mm")
    standard = inputs.catalogue.trench(material, dn)
    depth = network.link("gh_trench_depth_m") if "gh_trench_depth_m" in links else np.full(len(links), np.nan)
    volumes = inputs.catalogue.trench(material, dn, depth).fillna(standard).mul(length, axis=0)
    trench_priced_apart, known = links["gh_built_up"].to_numpy(bool), volumes.notna().all(axis=1).to_numpy()
    rates = trench.rates(inputs.settings.cost)
    items = []
    for name, description in _EARTHWORKS.items():
        key, _, unit = name.partition("_")
        item = Item("earthworks", key, description, {"m3": "m³", "m2": "m²"}[unit], 0.0)
        items.append(replace(item, quantity=volumes[name][trench_priced_apart & known].sum(), rate_eur=rates[name]))
        items.append(replace(item, quantity=volumes[name][~trench_priced_apart & known].sum(), included=True))
    description = Text("Trench of a material that the materials sheet lacks")
    items.append(Item("earthworks", "trench", description, "m", length[trench_priced_apart & ~known].sum()))
    unknown = look_up(inputs, ["trench"], np.array([np.nan]))[0][0] * length
    return items, np.nan_to_num(np.where(known, volumes.to_numpy() @ rates.to_numpy(), unknown)) * trench_priced_apart


def _fittings(fittings: pd.DataFrame) -> list[Item]:
    """By kind and size, and bends by the nearest standard angle, at the prices that `gh_fittings` shows."""
    angle = fittings["angle_deg"].to_numpy(float)
    nearest = _STANDARD_BENDS[np.searchsorted((_STANDARD_BENDS[1:] + _STANDARD_BENDS[:-1]) / 2, angle)]
    keys = fittings[["kind", "dn_mm", "dn2_mm", "type", "cost_eur", "estimate"]]
    keys = keys.assign(angle=np.where(angle > 0, nearest, np.nan))
    counts = keys.groupby(list(keys.columns), dropna=False).size().reset_index()
    counts = counts.sort_values("kind", key=lambda kinds: kinds.map(list(FITTING_KINDS).index), kind="stable")
    items = []
    for kind, dn, dn2, model, price, estimate, degrees, count in counts.itertuples(index=False):
        size = f"DN {dn:g}" + (f"/{dn2:g}" if dn2 > 0 else "") + (f", {model}" if isinstance(model, str) else "")
        turn = [Text("{degrees:g}°", degrees=degrees)] if degrees > 0 else []
        description = joined([joined([FITTING_KINDS[kind], size]), *turn], ", ")
        group = "fittings" if kind in _FITTINGS else "devices"
        items.append(Item(group, kind, description, "pc", count, rate_eur=price, estimate=estimate))
    return items


def _blocks(fittings: pd.DataFrame) -> list[Item]:
    description = Text("Thrust block beyond the standard ones")
    return [
        *(replace(item, quantity=fittings[column].sum()) for column, item in BLOCK_ITEMS.items()),
        Item("blocks", "special_block", description, "pc", fittings["concrete_m3"].isna().sum(), rate_eur=np.nan),
    ]


def _plant(network: Network) -> list[Item]:
    nodes = network.nodes
    cost = network.node("gh_plant_eur") if "gh_plant_eur" in nodes else np.full(len(nodes), np.nan)
    rows = np.flatnonzero(network.is_kind("pump", "booster") | (cost > 0))
    return [
        Item("plant", "plant", Text("Pumping plant at {name}", name=name), "pc", 1, rate_eur=price)
        for name, price in zip(nodes["id"].iloc[rows], cost[rows].tolist(), strict=True)
        if price != 0
    ]


def totals(rows: pd.DataFrame, settings: Settings) -> list[Figure]:
    """The figures of the summary that add up the rows of a bill."""
    billed = rows[rows["price"] != "included"]
    groups = billed.groupby("group", sort=False)["amount_eur"].sum(min_count=1)
    unpriced, estimated = (rows["price"] == "unpriced").sum(), rows["amount_eur"][rows["price"] == "estimate"].sum()
    figures = [Figure(f"bill_{group}_eur", _OF_GROUP[group], groups[group], "€") for group in GROUPS if group in groups]
    total = np.nan if len(billed) and unpriced == len(billed) else groups.sum()
    label = _PRICED_TOTAL if unpriced else _TOTAL
    if not settings.catalogue or settings.cost == Cost():
        label = Text("{label} (built-in prices: February 2012)", label=label)
    figures.append(Figure("total_eur", label, total, "€"))
    if estimated:
        figures.append(Figure("estimated_eur", Text("Of it, at estimated rates"), estimated, "€"))
    if unpriced:
        figures.append(Figure("unpriced_items", Text("Unpriced items"), unpriced))
    return figures
