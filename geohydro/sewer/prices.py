"""What gravity sewers, manholes and stations cost: as tables for the search, and as lines of the bill."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geohydro.catalogue import trench
from geohydro.cost.bill_rates import Item, look_up
from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.sewer.kinds import count_at
from geohydro.sewer.stations import Stations

_USUAL_WIDTH_M, _USUAL_BEDDING_M = 0.6, 0.3
"""Added to the DN to give the trench's width and the bedding's height, for a material that is not in the materials
table.
"""
_MANHOLE_DEPTH_M = 2.0
"""The depth that the rate of a manhole includes."""
_LAYERS = {"trench_to_2m": (0, 2), "trench_to_4m": (2, 4), "trench_to_6m": (4, 6), "trench_over_6m": (6, np.inf)}
_EARTHWORKS = {
    "earth_m3": Text("Sewer trench in earth"),
    "rock_m3": Text("Sewer trench in rock"),
    "trench_to_2m": Text("Excavation to 2 m deep: shoring and lifting"),
    "trench_to_4m": Text("Excavation 2 to 4 m deep: shoring and lifting"),
    "trench_to_6m": Text("Excavation 4 to 6 m deep: shoring and lifting"),
    "trench_over_6m": Text("Excavation below 6 m: shoring and lifting"),
    "backfill_m3": Text("Backfill of sewers"),
    "stone_m3": Text("Crushed stone over sewers"),
    "sand_m3": Text("Sand bedding of sewers"),
    "paving_m2": Text("Paving over sewers"),
    "spoil_m3": Text("Surplus spoil of sewers"),
}


def _rate(inputs: DesignInputs, key: str, dn_mm: Floats | float = np.nan) -> Floats:
    """The rate of an item in the lookup table. It is 0 where there is none, and the bill then reports the item as
    unpriced.
    """
    dn_mm = np.atleast_1d(dn_mm)
    return np.nan_to_num(look_up(inputs, [key] * len(dn_mm), dn_mm)[0])


def trench_width(sizes: pd.DataFrame, inputs: DesignInputs) -> Floats:
    added = inputs.catalogue.material(sizes["material"], "trench_width_m")
    return sizes["dn_mm"].to_numpy(float) / 1000 + np.nan_to_num(added, nan=_USUAL_WIDTH_M)


def _earthworks_per_metre(sizes: pd.DataFrame, depth: Floats, inputs: DesignInputs) -> pd.DataFrame:
    """The earthworks for a metre of each sewer whose invert lies `depth` below the ground."""
    diameter, width = sizes["dn_mm"].to_numpy(float) / 1000, trench_width(sizes, inputs)
    bedding = diameter + np.nan_to_num(inputs.catalogue.material(sizes["material"], "bedding_m"), nan=_USUAL_BEDDING_M)
    floor = np.maximum(depth, 0) + np.nan_to_num(sizes["wall_mm"].to_numpy(float)) / 1000 + inputs.settings.works.bed_m
    layers = {key: width * (np.clip(floor, top, bottom) - top) for key, (top, bottom) in _LAYERS.items()}
    return trench.quantities(diameter, floor, width, bedding, inputs.settings.cost).assign(**layers)


def _trench_eur_m(sizes: pd.DataFrame, depth: Floats, inputs: DesignInputs) -> Floats:
    rates = np.r_[trench.rates(inputs.settings.cost), [_rate(inputs, key)[0] for key in _LAYERS]]
    return _earthworks_per_metre(sizes, depth, inputs).to_numpy() @ rates


def installed_eur_m(sizes: pd.DataFrame, depth: Floats, inputs: DesignInputs) -> Floats:
    """The cost of a metre of each size at its mean `depth`: the catalogue's installed cost, else pipe plus trench."""
    protection = np.nan_to_num(inputs.catalogue.material(sizes["material"], "protection_eur_m"))
    built_up = sizes["pipe_eur_m"].to_numpy(float) + protection + _trench_eur_m(sizes, depth, inputs)
    return np.where(sizes["built_up"].to_numpy(bool), built_up, sizes["installed_eur_m"].to_numpy(float))


def cost_tables(sizes: pd.DataFrame, depths: Floats, inputs: DesignInputs) -> tuple[Floats, Floats]:
    """The costs of a metre of pipe and of a manhole, with a row for each size and a column for each depth.

    A pipe with no price counts as free.
    """
    each = sizes.assign(pipe_eur_m=np.nan_to_num(sizes["pipe_eur_m"].to_numpy(float)))
    each = each.iloc[np.repeat(np.arange(len(sizes)), len(depths))]
    pipes = installed_eur_m(each, np.tile(depths, len(sizes)), inputs).reshape(len(sizes), -1)
    shaft = _rate(inputs, "manhole_shaft") * np.maximum(depths - _MANHOLE_DEPTH_M, 0)
    return pipes, _rate(inputs, "manhole", sizes["dn_mm"].to_numpy(float))[:, None] + shaft


def _sizes_of(sewers: Network) -> pd.DataFrame:
    return pd.DataFrame({name: sewers.links[f"gh_{name}"] for name in ("material", "dn_mm", "wall_mm")})


def trench_eur(sewers: Network, inputs: DesignInputs) -> Floats:
    """The part of each sewer's cost that the bill lists as earthworks."""
    trench_priced_apart = (sewers.links["gh_built_up"] & ~sewers.links["gh_existing"]).to_numpy(bool)
    return (
        _trench_eur_m(_sizes_of(sewers), sewers.link("gh_mean_depth_m"), inputs)
        * sewers.link("gh_length_m")
        * trench_priced_apart
    )


def earthwork_items(sewers: Network, inputs: DesignInputs) -> list[Item]:
    """The earthworks of the bill. Those that a catalogue's installed cost includes are measured but not priced."""
    length = sewers.link("gh_length_m") * ~sewers.links["gh_existing"].to_numpy(bool)
    volumes = _earthworks_per_metre(_sizes_of(sewers), sewers.link("gh_mean_depth_m"), inputs).mul(length, axis=0)
    trench_priced_apart, rates = sewers.links["gh_built_up"].to_numpy(bool), trench.rates(inputs.settings.cost)
    items = []
    for name, description in _EARTHWORKS.items():
        key = name if name in _LAYERS else name.partition("_")[0]
        item = Item(
            "earthworks", key, description, "m²" if name.endswith("m2") else "m³", 0.0, rate_eur=rates.get(name)
        )
        items.append(replace(item, quantity=volumes[name][trench_priced_apart].sum()))
        items.append(replace(item, quantity=volumes[name][~trench_priced_apart].sum(), included=True))
    return items


def manhole_items(sewers: Network, dropping: np.ndarray) -> list[Item]:
    """The manholes that no existing sewer meets, and a drop pipe for each new sewer marked as `dropping`."""
    old, dn = sewers.links["gh_existing"].to_numpy(bool), sewers.link("gh_dn_mm")
    new = sewers.nodes["gh_manhole"].notna().to_numpy() & (
        count_at(sewers, np.r_[sewers.start[old], sewers.end[old]]) == 0
    )
    largest = np.zeros(len(new))
    np.maximum.at(largest, np.r_[sewers.start, sewers.end], np.tile(dn, 2))
    kinds = (
        ("manhole", Text("Manhole on DN {dn:g}"), largest[new]),
        ("manhole_drop", Text("Drop pipe DN {dn:g}"), dn[dropping & ~old]),
    )
    items = [
        Item("structures", key, description.filled(dn=size), "pc", count, size)
        for key, description, sizes in kinds
        for size, count in zip(*np.unique(sizes, return_counts=True), strict=True)
    ]
    shaft = np.maximum(sewers.node("gh_depth_m")[new] - _MANHOLE_DEPTH_M, 0).sum()
    description = Text("Depth of manholes beyond 2 m")
    return [*items, Item("structures", "manhole_shaft", description, "m", shaft)]


def station_items(stations: Stations) -> list[Item]:
    """The structures of each new station. The bill itself adds its pumps and its vessel."""
    ground, items = stations.rising.node("gh_ground_m"), []
    for row in stations.rows[~stations.existing[stations.rows["node"]]].to_dict("records"):
        name, height = row["station"], max(ground[row["node"]], row["start_level_m"]) - row["floor_m"]
        chamber = Text("Valve chamber and panel at {name}", name=name)
        well = Text("Wet well at {name}", name=name)
        items += [
            Item("structures", "pump_station", chamber, "pc", 1),
            Item("structures", "wet_well", well, "m³", row["well_area_m2"] * height),
        ]
    return items
