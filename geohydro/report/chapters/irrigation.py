"""Irrigation: flows, and Labye's sizes and heads."""

from statistics import NormalDist

import numpy as np

from geohydro.fields.declare import real, text
from geohydro.irrigation.demand import working_need
from geohydro.report.chapters import curves, friction, pumps, surge
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable

_SLACK_M = 1e-3
_SUMS = (
    real("whole", "All outlets open", "L/s"),
    real("mean", "Mean flow", "L/s"),
    real("spread", "Standard deviation", "L/s"),
    real("clement", "By Clément", "L/s"),
)


def methods(report: ReportContext) -> list[Block]:
    return [
        *_flow_method(report),
        *friction.method(report),
        report.heading("Least-cost sizes (Labye)", "Δ22200 §3.4, §4, §5.1, §14.1"),
        report.paragraph(
            "A hydrant needs {p} m above the highest ground of its unit, and any other node the level of the ground, "
            "unless a node states its own requirement. A pipe may take the sizes that lie within the limits of "
            "velocity and whose class holds the static pressure. Labye's discontinuous method joins their curves of "
            "cost against head loss, from the ends of the network to its source, and gives the exact optimum of:",
            p=report.settings.irrigation.min_pressure_m,
        ),
        report.formula("min sum c_j L_j", 'H_0 - sum Delta h_j >= H_"req"'),
        report.paragraph(
            "where a length L_j of one size costs c_j a metre, and the second sum runs from the source to each node. "
            "A pipe may so be split in two sizes, the larger upstream."
        )
        if report.settings.irrigation.split_pipes
        else report.paragraph(
            "where a length L_j of one size costs c_j a metre, and the second sum runs from the source to each node. "
            "A pipe that this splits in two sizes is then given the larger throughout."
        ),
        *pumps.methods(report),
        *surge.methods(report),
    ]


def _quality_u(report: ReportContext) -> float:
    return NormalDist().inv_cdf(report.settings.irrigation.quality)


def _flow_method(report: ReportContext) -> list[Block]:
    settings = report.settings.irrigation
    heading = report.heading("Design flows", "Δ22200 §3")
    if settings.demand == "rotation":
        return [
            heading,
            report.paragraph(
                "Water is given by rotation: a pipe carries the flow d of every outlet downstream, and the fixed "
                "draws Q_f."
            ),
            report.formula("Q = sum d + Q_f"),
        ]
    return [
        heading,
        report.paragraph(
            "Water is taken on demand. Each outlet of flow d is open with the probability p, and Clément's formula "
            "gives the flow that is not passed for {quality} % of the time (u = {u:.3f}). It is rounded up to whole "
            "outlets where they are alike, and is never less than that of {least} outlets or of a pipe downstream, "
            "nor more than that of all. The fixed draws Q_f add as they are.",
            quality=100 * settings.quality,
            u=_quality_u(report),
            least=settings.simple_outlets,
        ),
        report.formula("Q = sum p d + u sqrt(sum p (1 - p) d^2) + Q_f"),
    ]


def results(report: ReportContext) -> list[Block]:
    return [
        report.chapter("Flows, sizes and heads"),
        report.heading("Flows", "Δ22200 §3"),
        *_hydrants(report),
        *_flows(report),
        report.heading("Sizes and head losses", "Δ22200 §2, §4"),
        *_sizes(report),
        report.heading("Heads at the nodes", "Δ22200 §3.4"),
        *_heads(report),
        *pumps.duties(report),
        *pumps.yearly_volumes(report),
        *curves.results(report),
        *surge.results(report),
    ]


def _hydrants(report: ReportContext) -> list[DataTable]:
    settings, nodes = report.settings.irrigation, report.nodes_in_order
    note = report.say(
        "Q = n d + Q_f.  Through {hours} working hours a day, a hectare takes {need} · 24 / ({hours} · {kept}) = "
        "{flow:.5f} L/s, so an outlet must give q = {flow:.5f} A / n.  ",
        need=settings.need_lps_ha,
        hours=settings.working_hours,
        kept=1 - settings.field_loss_fraction,
        flow=working_need(settings),
    )
    given = report.say("p is given in {setting.irrigation.probability}.")
    note += given if settings.probability else "p = min(1; q / d)."
    if settings.demand == "rotation":
        note += report.say("  Flows by rotation do not depend on p.")
    rows = nodes[nodes["gh_demand_lps"] > 0]
    fixed = (rows["gh_demand_lps"] - (rows["gh_outlets"] * rows["gh_outlet_flow_lps"]).fillna(0)).round(9)
    need = working_need(settings) * rows["gh_area_ha"] / rows["gh_outlets"].where(rows["gh_outlets"] > 0)
    return report.grid(
        "gh_junctions",
        "id kind gh_outlets=n gh_outlet_flow_lps=d gh_area_ha=A need=q gh_probability=p fixed=Q_f gh_demand_lps=Q",
        rows.assign(fixed=fixed, need=need),
        title=report.say("Hydrants and draws"),
        derived=[
            real("fixed", "Fixed draw", "L/s"),
            real("need", "Need of an outlet", "L/s", decimals=3),
        ],
        sums="gh_outlets gh_area_ha gh_demand_lps",
        failed=need > rows["gh_outlet_flow_lps"] + 1e-9,
        note=note,
    )


def _flows(report: ReportContext) -> list[DataTable]:
    (tree, ids), pipes = report.tree, report.pipes
    nodes = report.nodes.reindex(ids)[["gh_outlets", "gh_outlet_flow_lps", "gh_probability"]]
    (count, flow, chance), end = np.nan_to_num(nodes.to_numpy(float)).T, ids.get_indexer(pipes["to_node"])
    whole, mean, variance = (
        tree.from_leaves(count * flow * each)[end] * (pipes["gh_outlets"].to_numpy() > 0)
        for each in (1, chance, chance * (1 - chance) * flow)
    )
    rows = pipes.assign(
        whole=whole, mean=mean, spread=np.sqrt(variance), clement=mean + _quality_u(report) * np.sqrt(variance)
    )
    columns, note = "", report.equation("Q = Σd + Q_f.")
    if report.settings.irrigation.demand == "clement":
        columns = "mean=Σpd spread=s clement=Q_c gh_open_outlets=N_o"
        note = report.say(
            "s = √(Σ p (1 − p) d²).  Q_c = Σpd + {u:.3f} s.  With the mean outlet d = Σd / N: N_o = Q_c / d, rounded "
            "up where the outlets are alike, at least {least} and at most N.  Q = N_o d + Q_f.",
            u=_quality_u(report),
            least=report.settings.irrigation.simple_outlets,
        )
    return report.grid(
        "gh_segments",
        f"id from_node to_node gh_hydrants gh_outlets=N whole=Σd {columns} gh_fixed_lps=Q_f gh_flow_lps=Q",
        rows,
        title=report.say("Design flows"),
        derived=_SUMS,
        note=note + report.say("  All count what lies downstream."),
    )


def _sizes(report: ReportContext) -> list[DataTable]:
    (rows, columns), note = friction.followed(report, report.pipes), friction.note(report)
    return report.grid(
        "gh_segments",
        f"id to_node size gh_length_m=L gh_flow_lps=Q gh_inner_mm=D {columns} gh_headloss_m=Δh gh_head_up_m=H_1 "
        "gh_head_down_m=H_2 gh_unit_eur_m=c gh_cost_eur",
        rows,
        title=report.say("Sizes and heads"),
        derived=friction.FIELDS,
        sums="gh_length_m gh_cost_eur",
        note=note
        + report.say(
            "  H_2 = H_1 − Δh.  Cost = c L, in a standard trench.  A pipe in several lengths is numbered /1, /2."
        ),
    )


def _heads(report: ReportContext) -> list[DataTable]:
    nodes, pressure = report.nodes_in_order, report.settings.irrigation.min_pressure_m
    usual = nodes["gh_unit_top_m"].fillna(nodes["gh_ground_m"]) + pressure * (nodes["kind"] == "hydrant")
    own = (nodes["gh_required_head_m"] - usual).abs() > _SLACK_M
    return report.grid(
        "gh_junctions",
        "id kind gh_ground_m=z_g gh_axis_m=z gh_unit_top_m own gh_required_head_m=H_req gh_head_m=H gh_margin_m "
        "gh_pressure_m=p gh_static_head_m=H_s gh_max_pressure_m=p_max",
        nodes.assign(own=np.where(own, report.say("given"), np.array(None))),
        title=report.say("Heads at the nodes"),
        derived=[text("own", "Requirement")],
        failed=nodes["gh_margin_m"] < -_SLACK_M,
        note=report.say(
            "Unless it is given, H_req is z_g, or at a hydrant {p} m above the highest ground of its unit.  Margin = "
            "H − H_req.  p = H − z.  p_max includes the surge of closures, and at a pump that of its trip.  A shaded "
            "node has less than its required head.",
            p=pressure,
        ),
    )
