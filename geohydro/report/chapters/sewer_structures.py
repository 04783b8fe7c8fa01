"""Where the flow of a sewer network divides, and its siphons, weirs and orifices."""

import pandas as pd

from geohydro.fields.declare import real, text
from geohydro.hydraulics.outlets import ORIFICE_COEFFICIENT, SIPHON_ZETA, WEIR_COEFFICIENT
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable


def _outlets(report: ReportContext) -> pd.DataFrame:
    return report.pipes.dropna(subset="gh_split_share")


def _of_kind(report: ReportContext, *kinds: str) -> pd.DataFrame:
    return report.pipes[report.pipes["gh_kind"].isin(kinds)]


def methods(report: ReportContext) -> list[Block]:
    return [*(_split_method(report) if len(_outlets(report)) else []), *_siphon_method(report)]


def _split_method(report: ReportContext) -> list[Block]:
    outlets = [("weir", "Q = <weir> B h^(1.5)"), ("orifice", "Q = <orifice> A sqrt(2 g h)")]
    formulas = [formula for kind, formula in outlets if len(_of_kind(report, kind))]
    return [
        report.heading("Division of the flow"),
        report.paragraph(
            "Where several links leave a node, a share that is given stands. The rest of the flow divides so that the "
            "water stands at one level for all the other outlets, and an outlet takes nothing below its sill. A pipe "
            "takes its uniform flow at that depth. If it is flat, full or backed up, it takes the flow whose friction "
            "equals the fall of the water along it. The sewers below an outlet are taken to carry that outlet's flow "
            "alone. The overflow of a pump station takes what the pump leaves."
        ),
        report.paragraph(
            "A sewer below a split serves a share w of each population p upstream. Its peak factor is that of the "
            "population P_λ. So the branches keep the factor of the sewer that feeds them, their flows add up to its "
            "flow, and everyone is counted once where they join again."
        ),
        report.formula(
            "P = sum w p",
            "P_lambda = P^2/(sum w^2 p)",
            *formulas,
            weir=WEIR_COEFFICIENT,
            orifice=ORIFICE_COEFFICIENT,
        ),
    ]


def _siphon_method(report: ReportContext) -> list[Block]:
    if _of_kind(report, "siphon").empty:
        return []
    return [
        report.heading("Inverted siphons"),
        report.paragraph(
            "A siphon runs full. Its friction and its local losses (Σζ = {zeta}, unless it is given) must not exceed "
            "the fall from the invert of the sewer that feeds it to that of the sewer that leaves it. Its course "
            "between its ends is not known, so its cover is not checked.",
            zeta=SIPHON_ZETA,
        ),
        report.formula("V = Q/A_0", "Delta h = S_f L + Sigma zeta V^2/(2 g)"),
    ]


def results(report: ReportContext) -> list[Block]:
    return [
        *report.section(report.heading("Splits and overflows"), _splits(report)),
        *report.section(report.heading("Structures"), _structures(report)),
    ]


def _splits(report: ReportContext) -> list[DataTable]:
    rows = _outlets(report).sort_values("from_node", kind="stable")
    return report.grid(
        "gh_segments",
        "from_node id to_node size gh_split_sill_m gh_split_level_m percent gh_flow_lps=Q",
        rows.assign(percent=100 * rows["gh_split_share"]),
        title=report.say("Division of the flow"),
        derived=[text("from_node", "Node"), real("percent", "Share", "%", decimals=1)],
        note=report.say(
            "For the largest case.  Q includes what enters along the outlet itself.  No water level is given where "
            "the shares are stated or assumed, nor at a pump station."
        ),
    )


def _structures(report: ReportContext) -> list[DataTable]:
    siphons = _of_kind(report, "siphon")
    return [
        *report.grid(
            "gh_segments",
            "id from_node to_node size gh_length_m=L gh_full_area_m2=A_0 gh_manning_n=n gh_flow_lps=Q "
            "gh_velocity_ms=V gh_headloss_m=Δh gh_available_head_m",
            siphons,
            title=report.say("Inverted siphons"),
            special={"gh_headloss_m": {"decimals": 3}},
            failed=siphons["gh_status"].eq("error"),
        ),
        *report.grid(
            "gh_segments",
            "id from_node to_node size gh_invert_up_m gh_invert_down_m gh_crest_m gh_width_mm=B gh_flow_lps=Q",
            _of_kind(report, "weir", "orifice", "virtual"),
            title=report.say("Weirs, orifices and links with no pipe"),
            note=report.say("They pass the flow on. The depth of water in them is not checked."),
        ),
    ]
