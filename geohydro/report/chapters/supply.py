"""Town supply: demands, pipes and nodes at the peak hour, scenarios with their pressure maps, and surge."""

import numpy as np
import pandas as pd

from geohydro.exchange.epanet.passthrough import design_hour
from geohydro.fields.declare import real
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.report.chapters import friction, pumps
from geohydro.report.chapters.surge import WAVE_SPEED
from geohydro.report.chapters.valves import valve_settings
from geohydro.report.context import ReportContext, ordered
from geohydro.report.document import Block, DataTable
from geohydro.report.drawing.maps import value_map
from geohydro.supply.demand import growth, growth_rate

_SLACK_M = 1e-3
_FIRE_MAPS = 4
_MOST_ROWS = 200_000
"""With more rows of scenarios than this, the workbook too has only the fire that the book shows."""


def methods(report: ReportContext) -> list[Block]:
    supply = report.settings.supply
    blocks = [
        *_demand_method(report),
        *friction.method(report),
        report.heading("The network and its scenarios"),
        report.paragraph(
            "The network is solved by the gradient method (EPANET): flows balance at every node, and losses around "
            "every loop. It is solved at the peak hour, at rest, and in the mean hour with one fire hydrant open at a "
            "time ({fire} L/s, unless it states its own). Each node that draws water must keep its required head, and "
            "no pressure may pass {most} m.",
            fire=supply.fire_flow_lps,
            most=supply.max_pressure_m,
        ),
        report.formula('sum Q_"in" - sum Q_"out" = q', "H_1 - H_2 = Delta h", 'H >= H_"req"'),
    ]
    if report.segments["gh_sized"].eq(True).any():
        blocks.append(
            report.paragraph(
                "Pipes with no given size were sized by a seeded search for the least cost that holds in every "
                "scenario, and the result was solved again. The search does not prove that nothing cheaper exists."
            )
        )
    return [
        *blocks,
        *pumps.methods(report),
        report.heading("Water hammer"),
        report.paragraph(
            "Each pipe's highest pressure, plus Joukowsky's surge at its highest velocity in any scenario, must stay "
            "within {share} % of its class.",
            share=100 * (1 + report.settings.surge.tolerance),
        ),
        report.formula(WAVE_SPEED, 'Delta H = (a V_"max")/g'),
    ]


def _demand_method(report: ReportContext) -> list[Block]:
    supply = report.settings.supply
    heading = report.heading("chapter|Demand")
    if report["gh_demands"]["count"].isna().all():
        given = report.paragraph("The demand of each node is given.")
        return [heading, given, *_imported_hour(report)]
    forecast: list[Block] = []
    if growth(supply) != 1:
        years = round(np.log(growth(supply)) / np.log1p(growth_rate(supply)))
        forecast = [
            report.paragraph(
                "The residents grow at the yearly rate e for n = {n} years, to {year}.",
                n=years,
                year=supply.design_year,
            ),
            report.formula(
                "P = P_0 (1 + e)^n = <f> P_0", "e = <e>", f=round(growth(supply), 4), e=round(growth_rate(supply), 6)
            ),
        ]
    hourly = "min(<most> \\; 1.5 + 2.5/sqrt(Q_d))" if supply.peak_hour_factor is None else "<given>"
    return [
        heading,
        *_imported_hour(report),
        *forecast,
        report.paragraph(
            "Each use has its number N and daily rate q, and is peaked on its own, with the flow Q_d of its peak day "
            "in L/s; public green is not peaked. Leakage adds {leak} %. Demand that is not placed at a node goes to "
            "the pipes by {basis}, and half of each pipe's to each of its ends.",
            leak=100 * supply.leakage_fraction,
            basis=report.say("area of influence") if supply.share_by == "area" else report.say("length"),
        ),
        report.formula(
            "Q_d = <day> dot (N q)/86400",
            f"lambda = {hourly}",
            "Q_h = lambda Q_d",
            day=supply.peak_day_factor,
            most=supply.max_peak_hour_factor,
            given=supply.peak_hour_factor or 0,
        ),
    ]


def _imported_hour(report: ReportContext) -> list[Block]:
    """Which hour of an EPANET model the project holds. One that the first release imported names none."""
    hour = design_hour(report.lookup_table("epanet"))
    if hour is None:
        at_time_zero = report.paragraph(
            "The network was imported from an EPANET model at time zero. This study takes the demands of that moment "
            "for both the peak hour and the mean hour, although the model has patterns. Import it again to take its "
            "hour of greatest demand."
        )
        return [at_time_zero] if report.lookup_table("epanet")["section"].eq("PATTERNS").any() else []
    return [
        report.paragraph(
            "The network was imported from an EPANET model, with the demands, tank levels and states of pumps and "
            "valves that it has at {hour} from the start of its run. That is the peak hour of this study. In the mean "
            "hour each node draws the mean of its demand patterns, and the levels and states are the same.",
            hour=str(hour),
        )
    ]


def results(report: ReportContext) -> list[Block]:
    return [
        report.chapter("chapter|Demand"),
        *_demands(report),
        report.chapter("Pipes and nodes"),
        report.heading("Pipes at the peak hour"),
        *_pipes(report),
        report.heading("Nodes at the peak hour"),
        *_nodes(report),
        *valve_settings(report),
        *pumps.duties(report),
        report.heading("Water hammer"),
        *_surge(report),
        report.chapter("Scenarios"),
        *_scenarios(report),
    ]


def _named(report: ReportContext, scenarios: pd.Series) -> pd.Series:
    """Stored names, such as `fire K7`, in words."""
    rows = report["gh_scenarios"].set_index("scenario")
    kinds = report.shown(report.field("gh_scenarios", "kind"), rows["kind"])
    return scenarios.map(kinds.mask(rows["kind"] == "fire", kinds + " " + rows["hydrant"].astype(str)))


def _demands(report: ReportContext) -> list[DataTable]:
    supply, rows, pipes = report.settings.supply, report.localised(report["gh_demands"], "use"), report.pipes
    hourly = "min({most}; 1.5 + 2.5 / √(V_d / 86.4))" if supply.peak_hour_factor is None else "{given}"
    note = report.equation(
        f"V = N q / 1000.  V_d = {{day}} V.  λ = {hourly}.  Q_h = λ V_d / 86.4.",
        day=supply.peak_day_factor,
        most=supply.max_peak_hour_factor,
        given=supply.peak_hour_factor,
    )
    note += report.say(
        "  Public green is not peaked.  Leakage: {leak} % of the uses.", leak=100 * supply.leakage_fraction
    )
    return [
        *report.grid(
            "gh_demands",
            "use count=N rate_lpd=q mean_day_m3=V peak_day_m3=V_d peak_factor=λ peak_hour_lps=Q_h",
            rows,
            strong=rows["key"] == "total",
            note=note * bool(rows["count"].notna().any()),
        ),
        *report.grid(
            "gh_segments",
            "id from_node to_node gh_length_m gh_area_ha gh_demand_lps",
            pipes[pipes["gh_demand_lps"] > 0],
            title=report.say("Demand by pipe"),
            sums="gh_length_m gh_demand_lps" + " gh_area_ha" * bool(pipes["gh_area_ha"].notna().any()),
            note=report.say(
                "At the peak hour, in proportion to the {basis} within each zone. Half goes to each end, or all to "
                "the other end where one is a source.",
                basis=report.say("area") if supply.share_by == "area" else report.say("in proportion to the|length"),
            ),
        ),
    ]


def _pipes(report: ReportContext) -> list[DataTable]:
    is_pipe = report.pipes["gh_kind"].isin(["pipe", "check_valve"])
    (rows, columns), note = friction.followed(report, report.pipes[is_pipe]), friction.note(report)
    if np.any(rows.get("gh_loss_coefficient", 0) > 0):
        columns += " gh_loss_coefficient=ζ"
        note += report.say("  To it is added ζ V² / (2 g).")
    return [
        *report.grid(
            "gh_segments",
            f"id from_node to_node size gh_length_m=L gh_flow_lps=Q gh_inner_mm=D {columns} gh_headloss_m=Δh "
            "gh_head_up_m=H_1 gh_head_down_m=H_2",
            rows,
            title=report.say("Pipes at the peak hour"),
            derived=friction.FIELDS,
            sums="gh_length_m",
            note=note + report.say("  H_2 = H_1 − Δh.  From and To follow the flow."),
        ),
        *report.grid(
            "gh_segments",
            "id gh_kind from_node to_node gh_flow_lps=Q gh_headloss_m=Δh gh_head_up_m=H_1 gh_head_down_m=H_2",
            report.pipes[~is_pipe & (report.pipes["gh_kind"] != "placeholder")],
            title=report.say("Pumps and control valves"),
            note="H_2 = H_1 − Δh.",
        ),
    ]


def _nodes(report: ReportContext) -> list[DataTable]:
    nodes = report.nodes_in_order
    return report.grid(
        "gh_junctions",
        "id kind gh_ground_m=z_g gh_axis_m=z gh_residents gh_mean_lps gh_demand_lps=q gh_required_head_m=H_req "
        "gh_head_m=H gh_margin_m gh_pressure_m=p gh_static_pressure_m=p_s",
        nodes.assign(gh_residents=nodes["gh_residents"] if nodes["gh_residents"].any() else np.nan),
        title=report.say("Nodes at the peak hour"),
        sums="gh_mean_lps gh_demand_lps",
        failed=_fails(nodes["gh_margin_m"], nodes["gh_pressure_m"]),
        note=report.say(
            "Fixed draws aside, q is in proportion to the residents.  Margin = H − H_req.  p = H − z.  An empty "
            "pressure is below zero, or cut off.  A shaded node lacks its required head."
        ),
    )


def _fails(margin: pd.Series, pressure: pd.Series) -> pd.Series:
    return (margin < -_SLACK_M) | pressure.isna()


def _surge(report: ReportContext) -> list[DataTable]:
    pipes = report.pipes[report.pipes["gh_surge_m"].notna()]
    allowed = pipes["gh_pn_bar"] * METRES_PER_BAR * (1 + report.settings.surge.tolerance)
    return report.grid(
        "gh_segments",
        "id size gh_worst_scenario gh_worst_velocity_ms=V_max gh_wave_speed_ms=a gh_surge_m=ΔH steady=p_s "
        "gh_max_pressure_m=p_max allowed",
        pipes.assign(
            gh_worst_scenario=_named(report, pipes["gh_worst_scenario"]),
            steady=pipes["gh_max_pressure_m"] - pipes["gh_surge_m"],
            allowed=allowed,
        ),
        title=report.say("Surge against the class"),
        derived=[
            real("steady", "Pressure without surge", "m"),
            real("allowed", "Allowed", "m", decimals=1),
        ],
        failed=pipes["gh_max_pressure_m"] > allowed + 5 * _SLACK_M,
        note=report.say("ΔH = a V_max / g.  p_max = p_s + ΔH, at the worst point of the long section."),
    )


def _scenarios(report: ReportContext) -> list[Block]:
    rows, nodes = report["gh_scenarios"], report.nodes_in_order
    solved = rows[rows["solved"].eq(True)]
    fires = solved[solved["kind"] == "fire"].sort_values("margin_m", na_position="first", kind="stable")
    mapped = pd.concat([solved[solved["kind"] != "fire"], fires.head(_FIRE_MAPS)])
    return [
        report.heading("All the scenarios"),
        *report.grid(
            "gh_scenarios",
            f"scenario {'solved' * (len(solved) < len(rows))} demand_lps node pressure_m margin_m max_pressure_m "
            "segment velocity_ms",
            rows.assign(scenario=_named(report, rows["scenario"])),
            failed=~rows["solved"].eq(True) | (rows["node"].notna() & _fails(rows["margin_m"], rows["pressure_m"])),
            note=report.say("The maps show the {n} worst fires.", n=_FIRE_MAPS) * (len(fires) > _FIRE_MAPS),
        ),
        *report.grid(
            "gh_junctions",
            "id gh_worst_scenario gh_worst_pressure_m gh_worst_margin_m gh_fire_flow_lps gh_fire_limit",
            nodes.assign(gh_worst_scenario=_named(report, nodes["gh_worst_scenario"])),
            title=report.say("Worst case by node"),
            failed=_fails(nodes["gh_worst_margin_m"], nodes["gh_worst_pressure_m"]),
            note=report.say(
                "The available fire flow is the most that the node can give in the mean hour while every node keeps "
                "its pressure and no high point of a pipe is under suction."
            ),
        ),
        report.heading("Pressure maps"),
        *(
            _map(report, scenario)
            for scenario in mapped.assign(name=_named(report, mapped["scenario"])).to_dict("records")
        ),
        *report.section(
            report.heading("The worst fire"),
            _in_full(report, fires["scenario"].head(1), "pdf"),
        ),
        *_in_full(
            report,
            rows["scenario"] if len(report["gh_scenario_pipes"]) <= _MOST_ROWS else fires["scenario"].head(1),
            "xlsx",
        ),
    ]


def _map(report: ReportContext, scenario: dict) -> Block:
    rows = report["gh_scenario_nodes"]
    rows = rows[rows["scenario"] == scenario["scenario"]].set_index("node")
    rows = rows[~report.nodes["kind"].reindex(rows.index).eq("source")]
    pressure = rows["pressure_m"]
    failed = _fails(rows["margin_m"], pressure) | (pressure > report.settings.supply.max_pressure_m + _SLACK_M)
    named = [scenario["hydrant"], scenario["node"], *([pressure.idxmax()] if pressure.notna().any() else [])]
    return value_map(
        report,
        report.say("Pressure: {name}", name=scenario["name"]),
        pressure,
        failed,
        "m",
        named,
        report["gh_scenario_nodes"]["pressure_m"],
    )


def _in_full(report: ReportContext, scenarios: pd.Series, only: str) -> list[DataTable]:
    """The nodes and pipes of some scenarios."""
    nodes, pipes = (
        report[name][report[name]["scenario"].isin(scenarios)] for name in ("gh_scenario_nodes", "gh_scenario_pipes")
    )
    roughness = (
        "gh_hazen_williams_c=C" if report.settings.hydraulics.friction == "hazen-williams" else "gh_roughness_mm=k"
    )
    sizes = ["from_node", "to_node", "gh_length_m", "gh_inner_mm", roughness.partition("=")[0]]
    nodes, pipes = (
        ordered(nodes, "node", report.nodes_in_order, "scenario"),
        ordered(pipes, "segment", report.pipes, "scenario"),
    )
    pipes = pipes.join(report.segments.set_index("id")[sizes], on="segment")
    return [
        *report.grid(
            "gh_scenario_nodes",
            "scenario node demand_lps=q gh_axis_m=z head_m=H pressure_m=p margin_m",
            nodes.assign(
                scenario=_named(report, nodes["scenario"]), gh_axis_m=nodes["node"].map(report.nodes["gh_axis_m"])
            ),
            derived=[report.field("gh_junctions", "gh_axis_m")],
            failed=_fails(nodes["margin_m"], nodes["pressure_m"]),
            group="scenario",
            note="p = H − z.",
            only=only,
        ),
        *report.grid(
            "gh_scenario_pipes",
            f"scenario segment from_node to_node gh_length_m=L gh_inner_mm=D {roughness} flow_lps=Q velocity_ms=V "
            "headloss_m=Δh",
            pipes.assign(scenario=_named(report, pipes["scenario"])),
            derived=[report.field("gh_segments", name) for name in sizes],
            group="scenario",
            note=friction.note(report) + report.say("  A negative flow runs from To to From."),
            only=only,
        ),
    ]
