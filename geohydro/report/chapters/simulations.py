"""What later commands added to the design: the transient run, and on-demand reliability."""

import pandas as pd

from geohydro.cost.vessels import FIGURE, ITEM, vessel_name
from geohydro.fields import Field
from geohydro.fields.declare import real
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.locale import Text
from geohydro.report.chapters.assumptions import settings_grid
from geohydro.report.chapters.summary import events_named, figures
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable, Picture
from geohydro.report.drawing.charts import Series, chart
from geohydro.report.drawing.maps import value_map
from geohydro.report.drawing.profiles import along_route

_MOST_ENVELOPES, _MOST_COURSES, _NODES_OF_A_COURSE = 4, 6, 6


def transients(report: ReportContext) -> list[Block]:
    events = report["gh_transient_events"]
    if events.empty:
        return []
    return [
        report.chapter("Transient analysis"),
        report.heading("Method", "Δ22200 §11, §12"),
        report.paragraph(
            "Each event is simulated by the method of characteristics, from the steady state of the design or, where "
            "it is marked “alone”, from the static head with no other draw. Along the characteristics that reach a "
            "point P from upstream (A) and from downstream (B), with h_f the friction of a reach, the equations below "
            "hold. Where the pressure falls to that of vapour, a cavity opens. The air of a vessel keeps p Wⁿ "
            "constant. A wave crosses each pipe in a whole number of steps, which adjusts its speed as the table "
            "states."
        ),
        report.formula(
            "H_P = H_A - a/(g F) (Q_P - Q_A) - h_f", "H_P = H_B + a/(g F) (Q_P - Q_B) + h_f", "F = (pi D^2)/4"
        ),
        *figures(report, report.figures("transient"), report.say("Transients: main figures")),
        *settings_grid(report, report.say("Transients: assumptions"), "transient"),
        report.heading("Events and pipes"),
        *report.grid(
            "gh_transient_events",
            "event flow_lps closure_s shortcut_m rise_m drop_m max_pressure_m max_pipe min_pressure_m min_pipe "
            "duration_s",
            events.assign(event=events_named(report, events["event"])),
            strong=events["governing"].eq(True),
            note=report.say(
                "Rise and drop are at the node, from its head at the start.  The governing events are in bold."
            ),
        ),
        *_pipes(report),
        *report.section(
            report.heading("Air vessels"),
            report.grid(
                "gh_transient_vessels",
                "node volume_l air_l max_air_l sized_l sized_air_l sized_max_pressure_m sized_min_pressure_m",
                failed=report["gh_transient_vessels"]["max_air_l"] > report["gh_transient_vessels"]["volume_l"],
                note=report.say(
                    "The smallest vessel holds both limits of pressure without emptying; 0 means that none is needed. "
                    "It is advice only: the events, the envelopes and the bill have the vessel as designed, or none "
                    "where that is not shown."
                ),
            ),
        ),
        *_unbilled_vessels(report),
        *report.section(report.heading("Envelopes"), _envelopes(report)),
        *report.section(report.heading("Course in time"), _courses(report)),
        *report.grid(
            "gh_transient_envelope", "segment distance_m axis_m steady_head_m max_head_m min_head_m", only="xlsx"
        ),
        *report.grid("gh_transient_series", "event node time_s head_m pressure_m flow_lps gas_l", only="xlsx"),
    ]


def _unbilled_vessels(report: ReportContext) -> list[Block]:
    """A project of an earlier version may hold a run whose vessels are not those of its bill."""
    simulated = report["gh_transient_vessels"].dropna(subset="volume_l").set_index("node")["volume_l"]
    bill, listed = report["gh_quantities"], set(report["gh_summary"]["feature"][report["gh_summary"]["key"] == FIGURE])
    billed = 1000 * bill[bill["item"] == ITEM].groupby("description")["quantity"].sum()
    others = [
        str(node)
        for node, litres in simulated.items()
        if node not in listed and abs(billed.get(vessel_name(str(node)).en, 0.0) - litres) > 0.5
    ]
    if not others:
        return []
    return [
        report.paragraph(
            "The bill does not hold the vessels that were simulated at: {nodes}. A new transient run puts them in it.",
            nodes=", ".join(others),
        )
    ]


def _simulated(report: ReportContext) -> pd.DataFrame:
    pipes = report.pipes[report.pipes["gh_transient_max_m"].notna()]
    return pipes.assign(allowed=pipes["gh_pn_bar"] * METRES_PER_BAR * (1 + report.settings.surge.tolerance))


def _pipes(report: ReportContext) -> list[DataTable]:
    pipes, found = _simulated(report), report["gh_findings"]
    found = found[found["command"].eq("transient") & found["layer"].eq("pipes") & found["severity"].ne("note")]
    named = {name: events_named(report, pipes[name]) for name in ("gh_transient_max_event", "gh_transient_min_event")}
    return report.grid(
        "gh_segments",
        "id size allowed gh_max_pressure_m gh_transient_max_m gh_transient_max_event gh_transient_min_m "
        "gh_transient_min_event",
        pipes.assign(**named),
        title=report.say("Simulated pressures by pipe"),
        derived=[
            real("allowed", "Allowed", "m", decimals=1),
            real("gh_max_pressure_m", "Highest pressure, by the shortcut", "m"),
        ],
        failed=pipes["pipe"].isin(found["feature"]),
        note=report.say("A shaded pipe has an error or a warning from this run."),
    )


def _envelopes(report: ReportContext) -> list[Picture]:
    """Along each rising main; else along the first line, and those that come nearest to the class and to a vacuum."""
    pipes, pictures = _simulated(report), []
    over = (pipes["gh_transient_max_m"] - pipes["allowed"].fillna(0)).sort_values(ascending=False)
    route_of = {row: route for route in report.routes for row in route.segments.tolist()}
    rows = [*pipes.index[:1], *pipes["gh_transient_min_m"].nsmallest(1).index, *over.index]
    routes = list({route_of[row].name: route_of[row] for row in rows}.values())
    envelope = report["gh_transient_envelope"].join(pipes.set_index("id")["allowed"], on="segment")
    for route in routes if report.system == "sewer" else routes[:_MOST_ENVELOPES]:
        along = along_route(report, route, envelope, "distance_m")
        series = [
            Series(
                report.field("gh_transient_envelope", name).label.say(report.language), along["chainage"], along[name]
            )
            for name in ("steady_head_m", "max_head_m", "axis_m", "min_head_m")
        ]
        limit = along["axis_m"] + along["allowed"]
        if (limit - along["max_head_m"]).min() < along["max_head_m"].max() - along["axis_m"].min():
            series.append(Series(report.say("Class limit"), along["chainage"], limit, "dashed"))
        axes = report.say("Chainage (m)"), report.say("Level (m)")
        title = report.say("Envelope along {name}: {ends}", name=route.name, ends=route.ends)
        pictures += chart(title, axes, series, report.language)
    return pictures


def _courses(report: ReportContext) -> list[Picture]:
    rows, pictures = report["gh_transient_series"], []
    vessels = report["gh_transient_vessels"].dropna(subset="volume_l")["node"].tolist()
    time = report.say("Time (s)")
    courses = list(rows.assign(event=events_named(report, rows["event"])).groupby("event", sort=False))
    for event, course in courses if report.system == "sewer" else courses[:_MOST_COURSES]:
        nodes = list(course.groupby("node", sort=False))[:_NODES_OF_A_COURSE]
        names = {node: report.say("Node {id}", id=node) for node, _ in nodes}
        pressures = [Series(names[node], each["time_s"], each["pressure_m"]) for node, each in nodes]
        air = [Series(names[node], each["time_s"], each["gas_l"]) for node, each in nodes if node in vessels]
        title = report.say("Pressure: {event}", event=event)
        pictures += chart(title, (time, report.say("Pressure (m)")), pressures, report.language)
        title = report.say("Air in the vessel: {event}", event=event)
        pictures += chart(title, (time, report.say("Air (L)")), air, report.language)
    return pictures


def reliability(report: ReportContext) -> list[Block]:
    if report.system != "irrigation" or report.nodes["gh_open_draws"].isna().all():
        return []
    nodes = report.nodes_in_order[report.nodes_in_order["gh_open_draws"].notna()]
    share, least = nodes["gh_reliability"].dropna(), report.settings.reliability.min_hydrant_share
    title = report.say("Reliability of the hydrants")
    return [
        report.chapter("On-demand reliability"),
        report.heading("Method", "Δ22200 §3.1"),
        report.paragraph(
            "In each of {draws:,} seeded draws, every outlet is open with its probability p, whatever the others do, "
            "and the heads are solved. A hydrant's reliability R is the share of the draws N_o in which it is open "
            "that give it its required head, less any accepted deficit. For the curves, sets of outlets are drawn at "
            "each total flow: a curve gives the head at the source that serves its share of those sets.",
            draws=int(report.figures("reliability").set_index("key").at["reliability_draws", "value"]),
        ),
        report.formula('R = N(H >= H_"req")/N_o'),
        *figures(report, report.figures("reliability"), report.say("Reliability: main figures")),
        *settings_grid(report, report.say("Reliability: assumptions"), "reliability"),
        report.heading("Hydrants"),
        value_map(report, title, 100 * share, share < least, "%", share[share < 1].nsmallest(3).index, 100 * share),
        *report.grid(
            "gh_junctions",
            "id gh_required_head_m=H_req gh_margin_m gh_open_draws=N_o gh_reliability=R gh_shortfall_m",
            nodes,
            title=title,
            failed=nodes["gh_reliability"] < least,
            note=report.say("The margin is that of the design.  A shaded hydrant has R < {least}.", least=least),
        ),
        *report.section(report.heading("Curves of the network"), _curves(report)),
    ]


def _curves(report: ReportContext) -> list[Block]:
    blocks, design = (
        list[Block](),
        report.figures("reliability").query("key == 'reliability_design_lps'").set_index("feature")["value"],
    )
    for source, rows in report["gh_reliability_curves"].groupby("source", sort=False):
        shares = {report.equation("{share} %", share=100 * share): each for share, each in rows.groupby("share")}
        series = [Series(name, each["flow_lps"], each["head_m"]) for name, each in shares.items()]
        series.append(
            Series(
                report.say("point of a simulation|Design"),
                [design[source]],
                [report.nodes.at[source, "gh_head_m"]],
                "chosen",
            )
        )
        title = report.say("Head against flow at {id}", id=source)
        axes = (
            report.say("Flow (L/s)"),
            report.say("Head at the source (m)"),
        )
        heads = {f"head{number}": each["head_m"].to_numpy() for number, each in enumerate(shares.values())}
        blocks += chart(title, axes, series, report.language)
        blocks += report.grid(
            "gh_reliability_curves",
            " ".join(["flow_lps", *heads]),
            pd.DataFrame({"flow_lps": rows["flow_lps"].unique(), **heads}),
            title=title,
            derived=[
                Field(column, "real", Text("Head for {name}", name=name), "m")
                for column, name in zip(heads, shares, strict=True)
            ],
            note=report.say("The head at the source that serves that share of the sets of open outlets of this flow."),
        )
    return blocks
