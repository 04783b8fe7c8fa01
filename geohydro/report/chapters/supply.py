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
        report.heading("The network and its scenarios", "Επίλυση δικτύου και σενάρια"),
        report.paragraph(
            "The network is solved by the gradient method (EPANET): flows balance at every node, and losses around "
            "every loop. It is solved at the peak hour, at rest, and in the mean hour with one fire hydrant open at "
            "a time ({fire} L/s, unless it states its own). Each node that draws water must keep its required head, "
            "and no pressure may pass {most} m.",
            "Το δίκτυο επιλύεται με τη μέθοδο των κλίσεων (EPANET): ικανοποιούνται η συνέχεια σε κάθε κόμβο και η "
            "διατήρηση της ενέργειας σε κάθε βρόχο. Εξετάζονται η ώρα αιχμής, η στατική κατάσταση και η μέση ώρα με "
            "έναν πυροσβεστικό κρουνό ανοικτό κάθε φορά ({fire} L/s, αν δεν έχει δική του παροχή). Κάθε κόμβος με "
            "κατανάλωση πρέπει να διατηρεί το απαιτούμενο ύψος του, και καμία πίεση δεν πρέπει να υπερβαίνει τα "
            "{most} m.",
            fire=supply.fire_flow_lps,
            most=supply.max_pressure_m,
        ),
        report.formula('sum Q_"in" - sum Q_"out" = q', "H_1 - H_2 = Delta h", 'H >= H_"req"'),
    ]
    if report.segments["gh_sized"].eq(True).any():
        blocks.append(
            report.paragraph(
                "Pipes with no given size were sized by a seeded search for the least cost that holds in every "
                "scenario, and the result was solved again. The search does not prove that nothing cheaper exists.",
                "Οι αγωγοί χωρίς δοσμένη διάμετρο διαστασιολογήθηκαν με επαναλήψιμη αναζήτηση της ελάχιστης δαπάνης "
                "που ικανοποιεί όλα τα σενάρια, και το αποτέλεσμα επιλύθηκε εκ νέου. Η αναζήτηση δεν αποδεικνύει ότι "
                "δεν υπάρχει φθηνότερη λύση.",
            )
        )
    return [
        *blocks,
        *pumps.methods(report),
        report.heading("Water hammer", "Υδραυλικό πλήγμα"),
        report.paragraph(
            "Each pipe's highest pressure, plus Joukowsky's surge at its highest velocity in any scenario, must stay "
            "within {share} % of its class.",
            "Η μέγιστη πίεση κάθε αγωγού, μαζί με την υπερπίεση Joukowsky για τη μέγιστη ταχύτητά του σε οποιοδήποτε "
            "σενάριο, δεν πρέπει να υπερβαίνει το {share} % της κλάσης του.",
            share=100 * (1 + report.settings.surge.tolerance),
        ),
        report.formula(WAVE_SPEED, 'Delta H = (a V_"max")/g'),
    ]


def _demand_method(report: ReportContext) -> list[Block]:
    supply = report.settings.supply
    heading = report.heading("Demand", "Υδατικές ανάγκες")
    if report["gh_demands"]["count"].isna().all():
        given = report.paragraph("The demand of each node is given.", "Η ζήτηση κάθε κόμβου είναι δοσμένη.")
        return [heading, given, *_imported_hour(report)]
    forecast: list[Block] = []
    if growth(supply) != 1:
        years = round(np.log(growth(supply)) / np.log1p(growth_rate(supply)))
        forecast = [
            report.paragraph(
                "The residents grow at the yearly rate e for n = {n} years, to {year}.",
                "Ο πληθυσμός αυξάνεται με ετήσιο ρυθμό e επί n = {n} έτη, έως το {year}.",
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
            "Κάθε χρήση έχει πλήθος N και ειδική κατανάλωση q και λαμβάνει χωριστά συντελεστές αιχμής, με τη μέγιστη "
            "ημερήσια παροχή της Q_d σε L/s· το κοινόχρηστο πράσινο δεν έχει αιχμή. Οι απώλειες προσθέτουν {leak} %. "
            "Η ζήτηση που δεν δίνεται σε κόμβο κατανέμεται στους αγωγούς κατά {basis}, και από κάθε αγωγό κατά το "
            "ήμισυ στα άκρα του.",
            leak=100 * supply.leakage_fraction,
            inputs=report.say("area of influence", "επιφάνεια επιρροής")
            if supply.share_by == "area"
            else report.say("length", "μήκος"),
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
            "hour of greatest demand.",
            "Το δίκτυο εισήχθη από μοντέλο EPANET στον χρόνο μηδέν. Η μελέτη λαμβάνει τη ζήτηση εκείνης της στιγμής "
            "τόσο για την ώρα αιχμής όσο και για τη μέση ώρα, αν και το μοντέλο έχει χρονικές κατανομές. Με νέα "
            "εισαγωγή λαμβάνεται η ώρα της μέγιστης ζήτησης.",
        )
        return [at_time_zero] if report.lookup_table("epanet")["section"].eq("PATTERNS").any() else []
    return [
        report.paragraph(
            "The network was imported from an EPANET model, with the demands, tank levels and states of pumps and "
            "valves that it has at {hour} from the start of its run. That is the peak hour of this study. In the mean "
            "hour each node draws the mean of its demand patterns, and the levels and states are the same.",
            "Το δίκτυο εισήχθη από μοντέλο EPANET, με τη ζήτηση, τις στάθμες των δεξαμενών και την κατάσταση αντλιών "
            "και βαλβίδων που έχει σε χρόνο {hour} από την έναρξη της προσομοίωσης. Αυτή είναι η ώρα αιχμής της "
            "μελέτης. Τη μέση ώρα κάθε κόμβος έχει τη μέση τιμή της χρονικής κατανομής της ζήτησής του, με τις ίδιες "
            "στάθμες και καταστάσεις.",
            hour=str(hour),
        )
    ]


def results(report: ReportContext) -> list[Block]:
    return [
        report.chapter("Demand", "Υδατικές ανάγκες"),
        *_demands(report),
        report.chapter("Pipes and nodes", "Αγωγοί και κόμβοι"),
        report.heading("Pipes at the peak hour", "Αγωγοί την ώρα αιχμής"),
        *_pipes(report),
        report.heading("Nodes at the peak hour", "Κόμβοι την ώρα αιχμής"),
        *_nodes(report),
        *valve_settings(report),
        *pumps.duties(report),
        report.heading("Water hammer", "Υδραυλικό πλήγμα"),
        *_surge(report),
        report.chapter("Scenarios", "Σενάρια λειτουργίας"),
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
        "  Public green is not peaked.  Leakage: {leak} % of the uses.",
        "  Το πράσινο δεν έχει αιχμή.  Απώλειες: {leak} % των χρήσεων.",
        leak=100 * supply.leakage_fraction,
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
            title=report.say("Demand by pipe", "Κατανομή ζήτησης στους αγωγούς"),
            sums="gh_length_m gh_demand_lps" + " gh_area_ha" * bool(pipes["gh_area_ha"].notna().any()),
            note=report.say(
                "At the peak hour, in proportion to the {basis} within each zone. Half goes to each end, or all to "
                "the other end where one is a source.",
                "Την ώρα αιχμής, ανάλογα με {basis} σε κάθε ζώνη. Αποδίδεται κατά το ήμισυ σε κάθε άκρο, ή ολόκληρη "
                "στο άλλο άκρο όταν το ένα είναι υδροδότηση.",
                inputs=report.say("area", "την επιφάνεια")
                if supply.share_by == "area"
                else report.say("length", "το μήκος"),
            ),
        ),
    ]


def _pipes(report: ReportContext) -> list[DataTable]:
    is_pipe = report.pipes["gh_kind"].isin(["pipe", "check_valve"])
    (rows, columns), note = friction.followed(report, report.pipes[is_pipe]), friction.note(report)
    if np.any(rows.get("gh_loss_coefficient", 0) > 0):
        columns += " gh_loss_coefficient=ζ"
        note += report.say("  To it is added ζ V² / (2 g).", "  Σε αυτές προστίθεται ζ V² / (2 g).")
    return [
        *report.grid(
            "gh_segments",
            f"id from_node to_node size gh_length_m=L gh_flow_lps=Q gh_inner_mm=D {columns} gh_headloss_m=Δh "
            "gh_head_up_m=H_1 gh_head_down_m=H_2",
            rows,
            title=report.say("Pipes at the peak hour", "Αγωγοί την ώρα αιχμής"),
            derived=friction.FIELDS,
            sums="gh_length_m",
            note=note
            + report.say(
                "  H_2 = H_1 − Δh.  From and To follow the flow.",
                "  H_2 = H_1 − Δh.  Τα Από και Προς ακολουθούν τη ροή.",
            ),
        ),
        *report.grid(
            "gh_segments",
            "id gh_kind from_node to_node gh_flow_lps=Q gh_headloss_m=Δh gh_head_up_m=H_1 gh_head_down_m=H_2",
            report.pipes[~is_pipe & (report.pipes["gh_kind"] != "placeholder")],
            title=report.say("Pumps and control valves", "Αντλίες και βαλβίδες ελέγχου"),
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
        title=report.say("Nodes at the peak hour", "Κόμβοι την ώρα αιχμής"),
        sums="gh_mean_lps gh_demand_lps",
        failed=_fails(nodes["gh_margin_m"], nodes["gh_pressure_m"]),
        note=report.say(
            "Fixed draws aside, q is in proportion to the residents.  "
            "Margin = H − H_req.  p = H − z.  An empty pressure is below zero, or cut off.  A shaded node lacks its "
            "required head.",
            "Πλην των σταθερών παροχών, η q είναι ανάλογη των κατοίκων.  "
            "Περιθώριο = H − H_req.  p = H − z.  Κενή πίεση: αρνητική ή κόμβος αποκομμένος.  Οι σκιασμένοι κόμβοι "
            "δεν έχουν το απαιτούμενο ύψος.",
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
        title=report.say("Surge against the class", "Πλήγμα και κλάση αγωγών"),
        derived=[
            real("steady", "Pressure without surge", "Πίεση χωρίς πλήγμα", "m"),
            real("allowed", "Allowed", "Επιτρεπόμενη", "m", decimals=1),
        ],
        failed=pipes["gh_max_pressure_m"] > allowed + 5 * _SLACK_M,
        note=report.say(
            "ΔH = a V_max / g.  p_max = p_s + ΔH, at the worst point of the long section.",
            "ΔH = a V_max / g.  p_max = p_s + ΔH, στο δυσμενέστερο σημείο της μηκοτομής.",
        ),
    )


def _scenarios(report: ReportContext) -> list[Block]:
    rows, nodes = report["gh_scenarios"], report.nodes_in_order
    solved = rows[rows["solved"].eq(True)]
    fires = solved[solved["kind"] == "fire"].sort_values("margin_m", na_position="first", kind="stable")
    mapped = pd.concat([solved[solved["kind"] != "fire"], fires.head(_FIRE_MAPS)])
    return [
        report.heading("All the scenarios", "Σύνοψη σεναρίων"),
        *report.grid(
            "gh_scenarios",
            f"scenario {'solved' * (len(solved) < len(rows))} demand_lps node pressure_m margin_m max_pressure_m "
            "segment velocity_ms",
            rows.assign(scenario=_named(report, rows["scenario"])),
            failed=~rows["solved"].eq(True) | (rows["node"].notna() & _fails(rows["margin_m"], rows["pressure_m"])),
            note=report.say(
                "The maps show the {n} worst fires.",
                "Οι χάρτες δείχνουν τις {n} δυσμενέστερες πυρκαγιές.",
                n=_FIRE_MAPS,
            )
            * (len(fires) > _FIRE_MAPS),
        ),
        *report.grid(
            "gh_junctions",
            "id gh_worst_scenario gh_worst_pressure_m gh_worst_margin_m gh_fire_flow_lps gh_fire_limit",
            nodes.assign(gh_worst_scenario=_named(report, nodes["gh_worst_scenario"])),
            title=report.say("Worst case by node", "Δυσμενέστερη κατάσταση κόμβων"),
            failed=_fails(nodes["gh_worst_margin_m"], nodes["gh_worst_pressure_m"]),
            note=report.say(
                "The available fire flow is the most that the node can give in the mean hour while every node keeps "
                "its pressure and no high point of a pipe is under suction.",
                "Διαθέσιμη παροχή πυρόσβεσης είναι η μέγιστη που δίνει ο κόμβος τη μέση ώρα, όσο όλοι οι κόμβοι "
                "διατηρούν την πίεσή τους και κανένα ψηλό σημείο αγωγού δεν έχει υποπίεση.",
            ),
        ),
        report.heading("Pressure maps", "Χάρτες πιέσεων"),
        *(
            _map(report, scenario)
            for scenario in mapped.assign(name=_named(report, mapped["scenario"])).to_dict("records")
        ),
        *report.section(
            report.heading("The worst fire", "Η δυσμενέστερη πυρκαγιά"),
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
        report.say("Pressure: {name}", "Πίεση: {name}", name=scenario["name"]),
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
            note=friction.note(report)
            + report.say("  A negative flow runs from To to From.", "  Αρνητική παροχή: από το Προς στο Από."),
            only=only,
        ),
    ]
