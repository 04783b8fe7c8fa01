"""All the fittings and devices of a network, each with its thrust, its block and its price."""

import numpy as np
import pandas as pd

from geohydro.cost.bill_rates import BLOCK_ITEMS, look_up
from geohydro.fields import table
from geohydro.fields.column_checks import check_table_columns
from geohydro.hydraulics import Floats
from geohydro.network.model import Network
from geohydro.results import DesignInputs, Results
from geohydro.works import rules
from geohydro.works.air import air_valves_and_washouts
from geohydro.works.blocks import block_types, choose_blocks, steel_kg, thrust_t
from geohydro.works.geometry import Legs, node_devices, plan_fittings
from geohydro.works.profile import Profile, outer_m
from geohydro.works.runs import Runs


def fittings(network: Network, profile: Profile, runs: Runs, thrust_pressure: Floats, inputs: DesignInputs) -> Results:
    """The tables `gh_fittings` and `gh_block_types`. `thrust_pressure` sets each link's thrusts, in m."""
    settings, legs = inputs.settings, Legs.of(network)
    parts = [
        *plan_fittings(network, legs, settings),
        *node_devices(network, legs, settings),
        *air_valves_and_washouts(network, profile, runs, settings),
    ]
    rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    declared = table("gh_fittings", settings.system)
    check_table_columns(declared, rows.columns)
    rows = rows.reindex(columns=[*declared.names, "link", "share", "other"])
    rows = _located(rows.iloc[np.lexsort((rows["share"], rows["link"]))].reset_index(drop=True), network, profile)

    link, other = rows["link"].to_numpy(), rows["other"].fillna(rows["link"]).to_numpy(np.int64)
    kind = rows["kind"].to_numpy(object)
    pressure = np.where(kind == "tee", thrust_pressure[link], np.fmax(thrust_pressure[link], thrust_pressure[other]))
    thrust = thrust_t(pressure, *rows[["inner_mm", "inner2_mm", "angle_deg"]].to_numpy(float).T)
    welded = inputs.catalogue.material(network.links["gh_material"], "welded") == 1
    needs_no_block = welded[link] & welded[other]

    blocks = block_types(inputs)
    chosen, most = choose_blocks(blocks, kind, thrust, outer_m(network)[link])
    chosen[needs_no_block] = -1
    rows = rows.assign(
        test_pressure_m=pressure,
        thrust_t=thrust,
        block=pd.Series(np.array([*blocks["block"], None], object)[chosen], dtype=object),
        concrete_m3=np.where(needs_no_block, 0.0, np.append(blocks["concrete_m3"], np.nan)[chosen]),
        steel_kg=np.where(needs_no_block, 0.0, steel_kg(blocks, chosen, thrust, rows["dn_mm"].to_numpy(float))),
    )
    without_block = np.flatnonzero((chosen < 0) & ~needs_no_block)
    pipes, xy = network.links["pipe"].iloc[link[without_block]], rows[["x", "y"]].to_numpy(float)[without_block]
    found = rules.NO_BLOCK.at("pipes", pipes, xy, value=thrust[without_block], limit=most[without_block])
    used = blocks.assign(count=np.bincount(chosen[chosen >= 0], minlength=len(blocks)))
    return Results(network, [found], {"gh_fittings": _priced(rows, inputs), "gh_block_types": used})


def _located(rows: pd.DataFrame, network: Network, profile: Profile) -> pd.DataFrame:
    """Add the coordinates, node, segment, chainage and level of each fitting."""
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
    """Add `cost_eur`, `block_eur` and `estimate`. A relief valve may have the price of its type."""
    dn = np.fmax(rows["dn_mm"].to_numpy(float), rows["dn2_mm"].to_numpy(float))
    rate, estimate = look_up(inputs, rows["kind"], dn)
    own = np.flatnonzero(rows["cost_eur"].notna())
    types = inputs.lookup_tables.get("relief_valves", pd.DataFrame(columns=["type", "estimate"]))
    rate[own] = rows["cost_eur"].iloc[own]
    estimate[own] = rows["type"].iloc[own].isin(types["type"][types["estimate"].eq(True)])

    rates = look_up(inputs, [item.key for item in BLOCK_ITEMS.values()], np.full(len(BLOCK_ITEMS), np.nan))[0]
    amounts = rows[list(BLOCK_ITEMS)].to_numpy(float)
    return rows.assign(cost_eur=rate, estimate=estimate, block_eur=np.where(amounts == 0, 0, amounts * rates).sum(1))
