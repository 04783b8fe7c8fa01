"""Water hammer in a branched network by the circular's shortcuts: paths, closures, relief valves and pump trips."""

import numpy as np

from geohydro.fields.declare import real, text
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.hydraulics.friction import velocity
from geohydro.hydraulics.hammer import joukowsky, michaud
from geohydro.report.context import ReportContext, ordered
from geohydro.report.document import Block, DataTable

WAVE_SPEED = "a = sqrt(K slash rho)/sqrt(1 + c K D slash (E e))"
_SLACK_M = 5e-3


def methods(report: ReportContext) -> list[Block]:
    if report["gh_surges"].empty and report["gh_pump_trips"].empty:
        return []
    surge = report.settings.surge
    slow = "(2 L V)/(g T)"
    blocks: list[Block] = [
        report.heading("Water hammer", "Δ22200 §11, §12"),
        report.paragraph(
            "One device closes at a time, in the time T. Its wave runs upstream to the nearest point of "
            "relief{larger}, over an equivalent length L in the bore D_1 of the pipe at the device, where the flow "
            "that is stopped has the velocity V. {rule} The static pressure plus ΔH must stay within {share} % of the "
            "class.",
            rule=report.say("Michaud's formula is always taken.")
            if surge.method == "michaud"
            else report.say("A slow closure (T > 2L/a) follows Michaud, and a fast one Joukowsky."),
            larger=report.say(" (a junction with a bore {n} times as large counts as one)", n=surge.reflecting_ratio)
            if surge.reflecting_ratio
            else "",
            share=100 * (1 + surge.tolerance),
        ),
        report.formula(
            WAVE_SPEED,
            "L = D_1^2 sum L_j/D_j^2",
            f"Delta H = {slow}" if surge.method == "michaud" else f"Delta H = min({slow} \\; (a V)/g)",
        ),
    ]
    if len(report["gh_pump_trips"]):
        blocks.append(report.paragraph("When a pump trips, its pressure swings by a V/g each way."))
    if len(report["gh_relief"]):
        blocks += [
            report.heading("Relief valves", "Δ22200 §12.7"),
            report.paragraph(
                "A valve of rated flow q, rated pressure P_m and overpressure p seals at P_s, can pass q′, and adds "
                "Δp when it takes the flow Q. It suits if Q < q′ ≤ q and the class holds P_s + Δp + the depth of the "
                "pipe."
            ),
            report.formula(
                "P_s = <f> (H_s - z_g)", "q' = q sqrt((P_s + p)/P_m)", "Delta p = p Q/q'", f=surge.sealing_factor
            ),
        ]
    return blocks


def results(report: ReportContext) -> list[Block]:
    if report["gh_surges"].empty and report["gh_pump_trips"].empty:
        return []
    return [
        report.chapter("Water hammer"),
        report.heading("Path by path", "Δ22200 §12.3, §12.5"),
        *_paths(report),
        *_closures(report),
        *report.section(report.heading("Relief valves", "Δ22200 §12.7"), _relief(report)),
        *report.section(report.heading("Pump trip", "Δ22200 §11"), _trips(report)),
    ]


def _paths(report: ReportContext) -> list[DataTable]:
    (tree, ids), pipes = report.tree, report.pipes
    own = (pipes["gh_length_m"] / (pipes["gh_inner_mm"] / 1000) ** 2).to_numpy()
    reach, end = tree.from_root(tree.on_nodes(own)), ids.get_indexer(pipes["to_node"])
    above, reached = ids.get_indexer(pipes["gh_relief_node"]), tree.link[end] == np.arange(len(pipes))
    allowed = pipes["gh_pn_bar"] * METRES_PER_BAR * (1 + report.settings.surge.tolerance)
    rows = pipes.assign(
        own=own,
        since=np.where(reached, reach[end] - reach[above], np.nan),
        rise=pipes["gh_max_head_down_m"] - pipes["gh_static_head_m"],
        allowed_m=allowed,
    )
    return report.grid(
        "gh_segments",
        "id to_node gh_relief_node gh_length_m=L_j gh_inner_mm=D_j own=L_j/D_j² since=S gh_static_head_m=H_s rise=ΔH "
        "gh_max_pressure_m=p_max allowed_m",
        rows,
        title=report.say("Surge along each path"),
        derived=[
            real("own", "Term of the sum", "1/m", decimals=0),
            real("since", "Sum from the relief", "1/m", decimals=0),
            real("rise", "Surge at its end", "m", decimals=1),
            report.field("gh_surges", "allowed_m"),
        ],
        failed=pipes["gh_max_pressure_m"] > allowed + _SLACK_M,
        note=report.say(
            "S = Σ L_j/D_j² from the point of relief.  ΔH: the worst closure at or beyond the end, 8 Q S / (g π T), "
            "or as the next tables limit it.  p_max: H_s + ΔH − axis, at the worst point of the long section."
        ),
    )


def _closures(report: ReportContext) -> list[DataTable]:
    rows = ordered(report["gh_surges"], "node", report.nodes_in_order)
    speed = velocity(rows["cut_flow_lps"].to_numpy() / 1000, rows["inner_mm"].to_numpy() / 1000)
    circular = report.settings.surge.method == "circular"
    rows = rows.assign(
        speed=speed,
        slow=michaud(rows["equivalent_length_m"], speed, rows["closure_s"]),
        fast=joukowsky(rows["wave_speed_ms"], speed),
        what=report.shown(report.field("gh_surges", "device"), rows["device"]).mask(
            rows["branch"].notna(), report.say("Valve, ") + rows["branch"].fillna("").astype(str)
        ),
        relieved=rows["formula"].map({"relief": "*"}),
    )
    note = "V = 4 Q / (π D_1²).  L = D_1² S.  ΔH_M = 2 L V / (g T).  "
    note += "ΔH_J = a V / g.  ΔH = min(ΔH_M; ΔH_J).  " if circular else "ΔH = ΔH_M.  "
    relieved = report.say("  * ΔH is that of the relief valve on the node.")
    return report.grid(
        "gh_surges",
        "node what relief_node cut_flow_lps=Q closure_s=T inner_mm=D_1 speed=V equivalent_length_m=L slow=ΔH_M "
        f"{'wave_speed_ms=a fast=ΔH_J' * circular} surge_m=ΔH relieved static_m=p_s max_pressure_m=p_max allowed_m",
        rows,
        title=report.say("Closures"),
        derived=[
            text("what", "Device"),
            text("relieved", "Relief"),
            real("speed", "Velocity", "m/s", decimals=3),
            real("slow", "Michaud", "m", decimals=1),
            real("fast", "Joukowsky", "m", decimals=1),
        ],
        failed=rows["max_pressure_m"] > rows["allowed_m"] + _SLACK_M,
        note=note + "p_max = p_s + ΔH." + relieved * bool(rows["relieved"].notna().any()),
    )


def _relief(report: ReportContext) -> list[DataTable]:
    rows = report["gh_relief"]
    return report.grid(
        "gh_relief",
        "node type static_head_m=H_s ground_m=z_g depth=t sealing_m=P_s rated_flow_lps=q rated_pressure_m=P_m "
        "rated_overpressure_m=p capacity_lps=q' cut_flow_lps=Q overpressure_m=Δp max_pressure_m=p_max allowed_m",
        rows.assign(depth=rows["node"].map(report.nodes["gh_ground_m"] - report.nodes["gh_axis_m"])),
        derived=[real("depth", "of a relief valve|Depth", "m")],
        failed=rows["type"].isna(),
        note=report.equation(
            "P_s = {f} (H_s − z_g).  q' = q √((P_s + p) / P_m).  Δp = p Q / q'.  p_max = P_s + Δp + t.",
            f=report.settings.surge.sealing_factor,
        ),
    )


def _trips(report: ReportContext) -> list[DataTable]:
    rows = report["gh_pump_trips"]
    return report.grid(
        "gh_pump_trips",
        "node velocity_ms=V wave_speed_ms=a pressure_m=H surge_m=aV/g max_pressure_m=p_max min_pressure_m=p_min "
        "allowed_m",
        failed=(rows["max_pressure_m"] > rows["allowed_m"]) | (rows["min_pressure_m"] < 0),
        note=report.say(
            "p_max = H + aV/g.  p_min = H − aV/g.  These are at the pump.  The findings apply the same swing to the "
            "working pressure at the worst point of the pipes that it feeds."
        ),
    )
