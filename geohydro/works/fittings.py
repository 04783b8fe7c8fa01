"""All the fittings and devices of a network, each with its thrust, its block and its price."""

import numpy as np
import pandas as pd

from geohydro.cost.bill_rates import BLOCK_ITEMS, look_up
from geohydro.fields import table
from geohydro.hydraulics import Floats
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Results
from geohydro.works import rules
from geohydro.works.air import air_valves_and_washouts
from geohydro.works.blocks import block_types, choose, steel_kg, thrust_t
from geohydro.works.geometry import Legs, from_nodes, from_plan
from geohydro.works.profile import Profile, outer_m
from geohydro.works.runs import Runs


def fittings(network: Network, profile: Profile, runs: Runs, tested: Floats, inputs: DesignInputs) -> Results:
    """`gh_fittings` and `gh_block_types`. `tested` is the pressure for which each link's thrusts are taken, in m."""
    settings, legs = inputs.settings, Legs.of(network)
    parts = [
        *from_plan(network, legs, settings),
        *from_nodes(network, legs, settings),
        *air_valves_and_washouts(network, profile, runs, settings),
    ]
    rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    rows = rows.reindex(columns=[*table("gh_fittings", settings.system).names, "link", "share", "other"])
    rows = _located(rows.iloc[np.lexsort((rows["share"], rows["link"]))].reset_index(drop=True), network, profile)

    link, other = rows["link"].to_numpy(), rows["other"].fillna(rows["link"]).to_numpy(np.int64)
    kind = rows["kind"].to_numpy(object)
    pressure = np.where(kind == "tee", tested[link], np.fmax(tested[link], tested[other]))
    thrust = thrust_t(pressure, *rows[["inner_mm", "inner2_mm", "angle_deg"]].to_numpy(float).T)
    welded = inputs.catalogue.material(network.links["gh_material"], "welded") == 1
    free = welded[link] & welded[other]

    blocks = block_types(inputs)
    chosen, most = choose(blocks, kind, thrust, outer_m(network)[link])
    chosen[free] = -1
    rows = rows.assign(
        test_pressure_m=pressure,
        thrust_t=thrust,
        block=pd.Series(np.array([*blocks["block"], None], object)[chosen], dtype=object),
        concrete_m3=np.where(free, 0.0, np.append(blocks["concrete_m3"], np.nan)[chosen]),
        steel_kg=np.where(free, 0.0, steel_kg(blocks, chosen, thrust, rows["dn_mm"].to_numpy(float))),
    )
    none = np.flatnonzero((chosen < 0) & ~free)
    pipes, xy = network.links["pipe"].iloc[link[none]], rows[["x", "y"]].to_numpy(float)[none]
    found = rules.NO_BLOCK.at("pipes", pipes, xy, value=thrust[none], limit=most[none])
    used = blocks.assign(count=np.bincount(chosen[chosen >= 0], minlength=len(blocks)))
    return Results(network, [found], {"gh_fittings": _priced(rows, inputs), "gh_block_types": used})


def _located(rows: pd.DataFrame, network: Network, profile: Profile) -> pd.DataFrame:
    link, share = rows["link"].to_numpy(), rows["share"].to_numpy(float)
    node = np.select([share == 0, share == 1], [network.start[link], network.end[link]], -1)
    xy = network.lines.at(link, share)
    return rows.assign(
        x=xy[:, 0],
        y=xy[:, 1],
        node=pd.Series(np.append(network.nodes["id"].to_numpy(object), np.array([None]))[node], dtype=object),
        segment=pd.Series(network.links["id"].to_numpy(object)[link], dtype=object),
        chainage_m=share * network.link("gh_length_m")[link],
        axis_m=np.interp(2.0 * link + share, 2.0 * profile.link + profile.share, profile.axis),
    )


def _priced(rows: pd.DataFrame, inputs: DesignInputs) -> pd.DataFrame:
    """With `cost_eur` and `block_eur`, and `estimate` for the bill. A relief valve's type may bring its own price."""
    dn = np.fmax(rows["dn_mm"].to_numpy(float), rows["dn2_mm"].to_numpy(float))
    rate, estimate = look_up(inputs, rows["kind"], dn)
    own = np.flatnonzero(rows["cost_eur"].notna())
    types = inputs.lookup_tables.get("relief_valves", pd.DataFrame(columns=["type", "estimate"]))
    rate[own] = rows["cost_eur"].iloc[own]
    estimate[own] = rows["type"].iloc[own].isin(types["type"][types["estimate"].eq(True)])

    rates = look_up(inputs, [item.key for item in BLOCK_ITEMS.values()], np.full(len(BLOCK_ITEMS), np.nan))[0]
    amounts = rows[list(BLOCK_ITEMS)].to_numpy(float)
    return rows.assign(cost_eur=rate, estimate=estimate, block_eur=np.where(amounts == 0, 0, amounts * rates).sum(1))
