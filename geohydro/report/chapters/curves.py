"""The economics of an irrigation network: cost against head, and the choice of material and series."""

import numpy as np
import pandas as pd

from geohydro.fields.declare import real, text
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.report.chapters import pumps
from geohydro.report.context import ReportContext
from geohydro.report.document import Block
from geohydro.report.drawing.charts import Series, chart

_SLACK_M = 5e-3


def results(report: ReportContext) -> list[Block]:
    return [report.chapter("Economics"), *_cost_curves(report), *_series(report)]


def _cost_curves(report: ReportContext) -> list[Block]:
    blocks: list[Block] = [report.heading("Cost against head", "Δ22200 §14.1")]
    for source, rows in report["gh_cost_curve"].groupby("source", sort=False):
        chosen, title = (
            rows[rows["chosen"].eq(True)],
            report.say("Cost against head at {id}", id=source),
        )
        cost = "present_eur" if rows["present_eur"].notna().any() else "network_eur"
        names = {
            name: report.field("gh_cost_curve", name).label.say(report.language)
            for name in ("network_eur", "present_eur")
        }
        series = [Series(words, rows["head_m"], rows[name], "marked") for name, words in names.items()]
        series.append(Series(report.say("point on a curve|Design"), chosen["head_m"], chosen[cost], "chosen"))
        axes = (
            report.say("Head at the source (m)"),
            report.say("Cost (€)"),
        )
        blocks += chart(title, axes, series, report.language)
        limit = _highest_head(report, str(source), rows)
        too_high = (rows["head_m"] > limit + _SLACK_M) & ~rows["chosen"].eq(True)
        grids = report.grid(
            "gh_cost_curve",
            "head_m=H_0 network_eur=C_n pump_head_m=H_p power_kw=N energy_kwh=E plant_eur=C_p energy_eur=C_e "
            "present_eur=C inadmissible",
            rows.assign(inadmissible=np.where(too_high, report.say("Class too low"), np.array(None))),
            title=title,
            derived=[text("inadmissible", "point on a curve|Inadmissible")],
            failed=too_high,
            strong=rows["chosen"].eq(True),
            note=_cost_note(report, report.nodes.loc[source])
            + report.say("  Above {limit:.2f} m, a pipe of the design would pass its class at rest.", limit=limit)
            * bool(too_high.any()),
        )
        blocks += report.with_remark(_choice(report, str(source), rows[~too_high]), grids)
    return blocks


def _highest_head(report: ReportContext, source: str, rows: pd.DataFrame) -> float:
    """The highest head at a source that the classes of its curve hold at rest.

    The curve of a given head keeps the classes of the design. That of a head left open raises them as it goes.
    """
    if not rows["head_given"].eq(True).any():
        return np.inf
    (tree, ids), pipes = report.tree, report.pipes
    lowest = pipes["id"].map(report["gh_profile"].groupby("segment")["axis_m"].min())
    room = pipes["gh_pn_bar"] * METRES_PER_BAR - (pipes["gh_static_head_m"] - lowest)
    fed = ids[tree.root[ids.get_indexer(pipes["from_node"])]] == source
    return report.nodes.at[source, "gh_head_m"] + np.nan_to_num(room[fed].min(), nan=np.inf, posinf=np.inf)


def _choice(report: ReportContext, source: str, rows: pd.DataFrame) -> str:
    """Why a pump works at its head, and how that compares with the cheapest of the admissible `rows`."""
    if rows["present_eur"].isna().all():
        return ""
    chosen, least = rows[rows["chosen"].eq(True)].iloc[0], rows.loc[rows["present_eur"].idxmin()]
    more = chosen["present_eur"] - least["present_eur"]
    values = {"id": source, "head": chosen["head_m"]}
    if pd.isna(chosen["head_given"]):
        words = report.say(
            "The head at {id} is {head:.2f} m. A head that the designer gives is kept, even if another costs less; "
            "one left open is that of least present cost.",
            **values,
        )
    elif chosen["head_given"]:
        words = report.say(
            "The head of {head:.2f} m at {id} was given by the designer, so the program did not choose it.", **values
        )
    else:
        words = report.say(
            "The head of {head:.2f} m at {id} is the one of least present cost along the curve.", **values
        )
        words += bool(more >= 1) * report.say(
            " Its row holds the pipes as finally designed, which cost more than the curve where protection against "
            "water hammer changed them or a split pipe took its larger size."
        )
    if more >= 1:
        share, flat = more / least["present_eur"], report.settings.economics.flat_range
        words += report.say(
            " It costs {more:,.0f} € ({share:.2f} %) more than the cheapest row, {cheapest:.2f} m. That is {place} "
            "the {flat} % in which heads count as equally economic. Water hammer was checked at the design's head "
            "alone.",
            more=more,
            share=100 * share,
            cheapest=least["head_m"],
            place=report.say("within") if share <= flat else report.say("beyond"),
            flat=100 * flat,
        )
    return words


def _cost_note(report: ReportContext, node: pd.Series) -> str:
    note = report.say("C_n: the least cost of the pipes at that head, by Labye. The design is in bold.")
    if np.isnan(node["gh_pump_head_m"]):
        return note
    economics = report.settings.economics
    pumping = report.equation(
        "H_p = H_0 − {suction:.2f} + {loss}.  N = {margin} Q H_p / (102 η), Q = {flow:.2f} L/s, η = {eta}.  "
        "E = W H_p / (367 η), W = {volume:,.0f} m³.  C_p = {plant} €/hp · N · 102/75.  C_e = {energy} €/kWh · E.",
        suction=node["gh_head_m"] + economics.station_loss_m - node["gh_pump_head_m"],
        loss=economics.station_loss_m,
        margin=1 + economics.power_margin,
        flow=node["gh_pump_flow_lps"],
        eta=economics.efficiency,
        volume=node["gh_yearly_m3"],
        plant=economics.plant_eur_hp,
        energy=economics.energy_eur_kwh,
    )
    return f"{pumping}  {pumps.present_cost_note(report)}  {note}"


def _series(report: ReportContext) -> list[Block]:
    rows = report["gh_series"]
    if rows.empty or not report.pipes["gh_sized"].eq(True).any():
        return []
    used = rows[rows["pn_bar"].isin(report.pipes["gh_pn_bar"])].sort_values(["pn_bar", "material", "dn_mm"])
    blocks: list[Block] = [report.heading("Choice of material and series", "Δ22200 §8")]
    for pn, alike in used.groupby("pn_bar"):
        series = [
            Series(str(name), each["z"], each["installed_eur_m"], "marked") for name, each in alike.groupby("material")
        ]
        hull = alike[alike["economic"].eq(True)]
        series.append(Series(report.say("point on a curve|Economic"), hull["z"], hull["installed_eur_m"], "chosen"))
        title = report.say("Material curves, PN {pn}", pn=pn)
        axes = "Z = J/Q² (s²/m⁶)", report.say("Installed cost (€/m)")
        blocks += chart(title, axes, series, report.language, logarithmic=True)
    return blocks + report.grid(
        "gh_series",
        "material dn_mm pn_bar inner_mm=D flow_lps=Q slope=J z=Z installed_eur_m=c economic",
        used.assign(slope=1000 * used["z"] * (used["flow_lps"] / 1000) ** 2),
        derived=[real("slope", "Head loss", "m/km", decimals=3)],
        special={"z": {"decimals": 6}},
        note=report.say(
            "Q at the highest velocity of the size, and J with its local losses.  Z = J / Q², in m/m and m³/s.  A "
            "size is economic if it lies on the lower convex hull of c against Z, among the pipes that hold its "
            "class.  Here c includes the standard trench, which §8 leaves out."
        ),
    )
