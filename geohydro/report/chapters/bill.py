"""The bill of quantities, and the measurement of the trenches in it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geohydro.catalogue import trench
from geohydro.fields.declare import integer, real
from geohydro.hydraulics import Ints
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable
from geohydro.report.typography import unit_in

_MOST_DECIMALS = 4
_TRENCH_COLUMNS = (
    "depth=h width=B bedding=z earth_m3=V_e rock_m3=V_r pipe_m3=V_p sand_m3=V_s backfill_m3=V_b spoil_m3=V_x "
    "stone_m3=V_c paving_m2=A"
)
_TRENCH = (
    real("depth", "Trench depth", "m", decimals=3),
    real("width", "Trench width", "m", decimals=3),
    real("bedding", "Bedding zone", "m", decimals=3),
    real("earth_m3", "Earth", "m³", decimals=1),
    real("rock_m3", "Rock", "m³", decimals=1),
    real("backfill_m3", "Backfill", "m³", decimals=1),
    real("pipe_m3", "bill item|Pipe", "m³", decimals=1),
    real("spoil_m3", "Spoil", "m³", decimals=1),
    real("stone_m3", "Crushed stone", "m³", decimals=1),
    real("sand_m3", "Sand", "m³", decimals=1),
    real("paving_m2", "bill item|Paving", "m²", decimals=1),
)


def price_basis(report: ReportContext) -> str:
    return report.say(
        "The built-in prices are those of February 2012, or the program's own estimates where the bill marks them so; "
        "they are not today's. Prices given for this project stand as given. No overheads, contingencies or VAT are "
        "added."
    )


def leaves_rock_unfilled(report: ReportContext) -> bool:
    """Whether the bill was stored by a version that backfilled with the earth alone, and measured no spoil."""
    items = report["gh_quantities"]["item"]
    return bool(items.eq("sand").any() and not items.eq("spoil").any())


def _unfilled(report: ReportContext) -> str:
    rock = report["gh_quantities"].query("item == 'rock'")["quantity"].sum()
    return bool(rock and leaves_rock_unfilled(report)) * report.say(
        "This design was made by an earlier version, whose backfill leaves out the share of the trench that is dug in "
        "rock. The bill is short of {rock:,.1f} m³ of backfill. Design the project again to correct it.",
        rock=rock,
    )


def methods(report: ReportContext) -> list[Block]:
    if report["gh_quantities"].empty:
        return []
    return [
        report.heading("Cost", "Δ22200 §14.2"),
        report.paragraph(
            "Sizes are chosen on the installed cost of a pipe in its standard trench, without fittings, devices or "
            "blocks, which only the bill counts. The bill measures each trench at its mean depth as laid, so it may "
            "differ a little. Existing pipes are not billed, and an item with no price is left out of the total. "
            "{prices}",
            prices=price_basis(report),
        )
        if report.system != "sewer"
        else report.paragraph(
            "The bill measures each trench as laid. Existing pipes are not billed, and an item with no price is left "
            "out of the total. {prices}",
            prices=price_basis(report),
        ),
    ]


def results(report: ReportContext) -> list[Block]:
    return report.section(
        report.chapter("Bill of quantities"),
        [
            *report.section(report.heading("Priced bill"), report.with_remark(_unfilled(report), _bill(report))),
            *report.section(report.heading("Trenches"), [*_trenches(report), *_unit_costs(report)]),
        ],
    )


def _decimals(values: pd.Series, times: pd.Series, least: Any) -> Ints:
    """For each value, enough decimals that its product is right to the euro."""
    enough = [~((values.round(decimals) - values).abs() * times > 0.25) for decimals in range(_MOST_DECIMALS)]
    return np.maximum(np.select(enough, list(range(_MOST_DECIMALS)), _MOST_DECIMALS), least)


def _bill(report: ReportContext) -> list[DataTable]:
    rows = report.localised(report["gh_quantities"], "description")
    quantity, rate = rows["quantity"].astype(float), rows["rate_eur"].astype(float)
    rows = rows.assign(
        number=np.arange(len(rows)) + 1,
        unit=[unit_in(unit, report.language) for unit in rows["unit"]],
        of_quantity=_decimals(quantity, rate, np.where(rows["unit"] == "pc", 0, 2)),
        of_rate=_decimals(rate, quantity, 2),
    )
    unpriced = (rows["price"] == "unpriced").any()
    return report.grid(
        "gh_quantities",
        "number group description unit quantity rate_eur amount_eur price",
        rows,
        derived=[integer("number", "No.")],
        sums="amount_eur",
        special={
            "quantity": {"decimals": "of_quantity"},
            "rate_eur": {"decimals": "of_rate"},
            "amount_eur": {"product": ("quantity", "rate_eur"), "missing": "–"},
        },
        group="group",
        total=report.say("Total of the priced items") if unpriced else report.say("Total"),
        note=report.say("Amount = quantity × rate, before rounding.  ") + price_basis(report),
    )


def _dug(report: ReportContext, material: pd.Series, dn_mm: pd.Series, depth: pd.Series, length: Any) -> pd.DataFrame:
    """The sides and the quantities of trenches."""
    dn, catalogue = dn_mm.to_numpy(), report.catalogue
    volumes = catalogue.trench(material, dn, depth.to_numpy()).set_axis(material.index).mul(length, axis=0)
    width, bedding = (dn / 1000 + catalogue.material(material, name) for name in ("trench_width_m", "bedding_m"))
    volumes = volumes.assign(depth=depth, width=width, bedding=bedding)
    if leaves_rock_unfilled(report):
        zone, pipe = bedding * width * length, np.pi * (dn / 1000) ** 2 / 4 * length
        backfill = np.maximum(volumes["earth_m3"] - zone, 0)
        return volumes.assign(backfill_m3=backfill, sand_m3=zone - pipe, pipe_m3=np.nan, spoil_m3=np.nan)
    return volumes.assign(bedding=np.minimum(bedding, depth), pipe_m3=volumes["spoil_m3"] - volumes["sand_m3"])


def _trench_note(report: ReportContext, length: str) -> str:
    cost = report.settings.cost
    filling = "V_p = (π D²/4){L}.  V_s = z B{L} − V_p.  V_b = (h − z) B{L}.  V_x = V_e + V_r − V_b = V_p + V_s."
    if leaves_rock_unfilled(report):
        filling = "V_s = (z B − π D²/4){L}.  V_b = V_e − z B{L}."
    return report.equation(
        "V_e = {earth} h B{L}.  V_r = {rock} h B{L}.  " + filling + "  V_c = {stone} B{L}.  A = {paved} B{L}.",
        earth=1 - cost.rock_fraction,
        rock=cost.rock_fraction,
        stone=cost.stone_depth_m,
        paved=cost.paved_fraction,
        L=length,
    )


def _trenches(report: ReportContext) -> list[DataTable]:
    pipes = report.pipes[~report.pipes["gh_existing"].eq(True)]
    depth = pipes["gh_trench_depth_m"]
    if report.system == "sewer":
        below_invert = pipes["gh_wall_mm"].fillna(0) / 1000 + report.settings.works.bed_m
        depth = depth.where(pipes["gh_kind"] == "rising_main", pipes["gh_mean_depth_m"].clip(lower=0) + below_invert)
        depth = depth.where(pipes["gh_kind"].isin(["gravity", "siphon", "rising_main"]))
        pipes = pipes.assign(gh_dn_mm=np.fmax(pipes["gh_dn_mm"], pipes["gh_width_mm"]))
    rows = pipes.join(_dug(report, pipes["gh_material"], pipes["gh_dn_mm"], depth, pipes["gh_length_m"]))
    note = _trench_note(report, " L")
    if report.system == "sewer":
        note += report.say(
            "  In a gravity sewer h is the mean depth, plus the wall, plus a bed of {bed} m; its shoring is B L times "
            "the part of h within each band of 2 m.  The bill lists gravity sewers and rising mains apart.",
            bed=report.settings.works.bed_m,
        )
    if (depth.notna() & rows["earth_m3"].isna()).any():
        note += report.say(
            "  Pipes of a material that the materials sheet lacks are in the bill, but not in this table."
        )
    return report.grid(
        "gh_segments",
        f"id gh_dn_mm=D gh_length_m=L {_TRENCH_COLUMNS}",
        rows.dropna(subset="earth_m3"),
        title=report.say("Earthworks by pipe"),
        derived=_TRENCH,
        sums="gh_length_m pipe_m3 " + " ".join(trench.rates(report.settings.cost).index),
        note=note,
    )


def _unit_costs(report: ReportContext) -> list[DataTable]:
    """How the installed cost is built up, for the new pressure pipes whose catalogue does not give it."""
    pressure = report.pipes["gh_kind"] == "rising_main" if report.system == "sewer" else True
    used = report.pipes[report.pipes["gh_trench_depth_m"].notna() & pressure].drop_duplicates("size")
    keys, pipes = ["material", "dn_mm", "pn_bar"], report.catalogue.pipes
    rows = pipes[pipes["built_up"] & pipes["installed_eur_m"].notna()].merge(
        used, left_on=keys, right_on=[f"gh_{key}" for key in keys]
    )
    material, dn = rows["material"], rows["dn_mm"]
    depth = dn / 1000 + report.catalogue.material(material, "trench_depth_m")
    protection = report.catalogue.material(material, "protection_eur_m")
    rows = rows.join(_dug(report, material, dn, depth, 1)).assign(
        protection_eur_m=np.where(protection > 0, protection, np.nan), installed_eur_m=rows["gh_unit_eur_m"]
    )
    prices = zip(trench.rates(report.settings.cost), ("V_e", "V_r", "V_b", "V_c", "V_s", "A", "V_x"), strict=True)
    terms = " + ".join(report.equation("{rate} {symbol}", rate=rate, symbol=symbol) for rate, symbol in prices if rate)
    return report.grid(
        "catalogue",
        f"size pipe_eur_m=c_0 {_TRENCH_COLUMNS} protection_eur_m=c_p installed_eur_m=c",
        rows,
        title=report.say("Cost of a metre of pipe"),
        derived=[*(replace(field, decimals=3) for field in _TRENCH), report.field("materials", "protection_eur_m")],
        note=f"{_trench_note(report, '')}  c = c_0 + {terms}{' + c_p' * bool(np.any(protection > 0))}.",
    )
