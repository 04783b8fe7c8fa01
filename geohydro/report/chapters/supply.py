"""Town supply: demands, pipes and nodes at the peak hour, scenarios with their pressure maps, and surge."""

import numpy as np
import pandas as pd

from geohydro.exchange.epanet.kept import design_hour
from geohydro.fields.declare import real
from geohydro.hydraulics import METRES_PER_BAR
from geohydro.report.chapters import friction, pumps
from geohydro.report.chapters.surge import WAVE_SPEED
from geohydro.report.chapters.valves import valve_settings
from geohydro.report.document import Block, Grid
from geohydro.report.drawing.maps import value_map
from geohydro.report.study import Study, ordered
from geohydro.supply.demand import growth, growth_rate

_SLACK_M = 1e-3
_FIRE_MAPS = 4
_MOST_ROWS = 200_000
"""With more rows of scenarios than this, the workbook too has only the fire that the book shows."""


def methods(study: Study) -> list[Block]:
    supply = study.settings.supply
    blocks = [
        *_demand_method(study),
        *friction.method(study),
        study.heading("The network and its scenarios", "Επίλυση δικτύου και σενάρια"),
        study.paragraph(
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
        study.formula('sum Q_"in" - sum Q_"out" = q', "H_1 - H_2 = Delta h", 'H >= H_"req"'),
    ]
    if study.segments["gh_sized"].eq(True).any():
        blocks.append(
            study.paragraph(
                "Pipes with no given size were sized by a seeded search for the least cost that holds in every "
                "scenario, and the result was solved again. The search does not prove that nothing cheaper exists.",
                "Οι αγωγοί χωρίς δοσμένη διάμετρο διαστασιολογήθηκαν με επαναλήψιμη αναζήτηση της ελάχιστης δαπάνης "
                "που ικανοποιεί όλα τα σενάρια, και το αποτέλεσμα επιλύθηκε εκ νέου. Η αναζήτηση δεν αποδεικνύει ότι "
                "δεν υπάρχει φθηνότερη λύση.",
            )
        )
    return [
        *blocks,
        *pumps.methods(study),
        study.heading("Water hammer", "Υδραυλικό πλήγμα"),
        study.paragraph(
            "Each pipe's highest pressure, plus Joukowsky's surge at its highest velocity in any scenario, must stay "
            "within {share} % of its class.",
            "Η μέγιστη πίεση κάθε αγωγού, μαζί με την υπερπίεση Joukowsky για τη μέγιστη ταχύτητά του σε οποιοδήποτε "
            "σενάριο, δεν πρέπει να υπερβαίνει το {share} % της κλάσης του.",
            share=100 * (1 + study.settings.surge.tolerance),
        ),
        study.formula(WAVE_SPEED, 'Delta H = (a V_"max")/g'),
    ]


def _demand_method(study: Study) -> list[Block]:
    supply = study.settings.supply
    heading = study.heading("Demand", "Υδατικές ανάγκες")
    if study["gh_demands"]["count"].isna().all():
        given = study.paragraph("The demand of each node is given.", "Η ζήτηση κάθε κόμβου είναι δοσμένη.")
        return [heading, given, *_imported_hour(study)]
    forecast: list[Block] = []
    if growth(supply) != 1:
        years = round(np.log(growth(supply)) / np.log1p(growth_rate(supply)))
        forecast = [
            study.paragraph(
                "The residents grow at the yearly rate e for n = {n} years, to {year}.",
                "Ο πληθυσμός αυξάνεται με ετήσιο ρυθμό e επί n = {n} έτη, έως το {year}.",
                n=years,
                year=supply.design_year,
            ),
            study.formula(
                "P = P_0 (1 + e)^n = <f> P_0", "e = <e>", f=round(growth(supply), 4), e=round(growth_rate(supply), 6)
            ),
        ]
    hourly = "min(<most> \\; 1.5 + 2.5/sqrt(Q_d))" if supply.peak_hour_factor is None else "<given>"
    return [
        heading,
        *_imported_hour(study),
        *forecast,
        study.paragraph(
            "Each use has its number N and daily rate q, and is peaked on its own, with the flow Q_d of its peak day "
            "in L/s; public green is not peaked. Leakage adds {leak} %. Demand that is not placed at a node goes to "
            "the pipes by {basis}, and half of each pipe's to each of its ends.",
            "Κάθε χρήση έχει πλήθος N και ειδική κατανάλωση q και λαμβάνει χωριστά συντελεστές αιχμής, με τη μέγιστη "
            "ημερήσια παροχή της Q_d σε L/s· το κοινόχρηστο πράσινο δεν έχει αιχμή. Οι απώλειες προσθέτουν {leak} %. "
            "Η ζήτηση που δεν δίνεται σε κόμβο κατανέμεται στους αγωγούς κατά {basis}, και από κάθε αγωγό κατά το "
            "ήμισυ στα άκρα του.",
            leak=100 * supply.leakage_fraction,
            basis=study.say("area of influence", "επιφάνεια επιρροής")
            if supply.share_by == "area"
            else study.say("length", "μήκος"),
        ),
        study.formula(
            "Q_d = <day> dot (N q)/86400",
            f"lambda = {hourly}",
            "Q_h = lambda Q_d",
            day=supply.peak_day_factor,
            most=supply.max_peak_hour_factor,
            given=supply.peak_hour_factor or 0,
        ),
    ]


def _imported_hour(study: Study) -> list[Block]:
    """Which hour of an EPANET model the project holds. One that the first release imported names none."""
    hour = design_hour(study.sheet("epanet"))
    if hour is None:
        at_time_zero = study.paragraph(
            "The network was imported from an EPANET model at time zero. This study takes the demands of that moment "
            "for both the peak hour and the mean hour, although the model has patterns. Import it again to take its "
            "hour of greatest demand.",
            "Το δίκτυο εισήχθη από μοντέλο EPANET στον χρόνο μηδέν. Η μελέτη λαμβάνει τη ζήτηση εκείνης της στιγμής "
            "τόσο για την ώρα αιχμής όσο και για τη μέση ώρα, αν και το μοντέλο έχει χρονικές κατανομές. Με νέα "
            "εισαγωγή λαμβάνεται η ώρα της μέγιστης ζήτησης.",
        )
        return [at_time_zero] if study.sheet("epanet")["section"].eq("PATTERNS").any() else []
    return [
        study.paragraph(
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


def results(study: Study) -> list[Block]:
    return [
        study.chapter("Demand", "Υδατικές ανάγκες"),
        *_demands(study),
        study.chapter("Pipes and nodes", "Αγωγοί και κόμβοι"),
        study.heading("Pipes at the peak hour", "Αγωγοί την ώρα αιχμής"),
        *_pipes(study),
        study.heading("Nodes at the peak hour", "Κόμβοι την ώρα αιχμής"),
        *_nodes(study),
        *valve_settings(study),
        *pumps.duties(study),
        study.heading("Water hammer", "Υδραυλικό πλήγμα"),
        *_surge(study),
        study.chapter("Scenarios", "Σενάρια λειτουργίας"),
        *_scenarios(study),
    ]


def _named(study: Study, scenarios: pd.Series) -> pd.Series:
    """Stored names, such as `fire K7`, in words."""
    rows = study["gh_scenarios"].set_index("scenario")
    kinds = study.shown(study.field("gh_scenarios", "kind"), rows["kind"])
    return scenarios.map(kinds.mask(rows["kind"] == "fire", kinds + " " + rows["hydrant"].astype(str)))


def _demands(study: Study) -> list[Grid]:
    supply, rows, pipes = study.settings.supply, study.localised(study["gh_demands"], "use"), study.pipes
    hourly = "min({most}; 1.5 + 2.5 / √(V_d / 86.4))" if supply.peak_hour_factor is None else "{given}"
    note = study.equation(
        f"V = N q / 1000.  V_d = {{day}} V.  λ = {hourly}.  Q_h = λ V_d / 86.4.",
        day=supply.peak_day_factor,
        most=supply.max_peak_hour_factor,
        given=supply.peak_hour_factor,
    )
    note += study.say(
        "  Public green is not peaked.  Leakage: {leak} % of the uses.",
        "  Το πράσινο δεν έχει αιχμή.  Απώλειες: {leak} % των χρήσεων.",
        leak=100 * supply.leakage_fraction,
    )
    return [
        *study.grid(
            "gh_demands",
            "use count=N rate_lpd=q mean_day_m3=V peak_day_m3=V_d peak_factor=λ peak_hour_lps=Q_h",
            rows,
            strong=rows["key"] == "total",
            note=note * bool(rows["count"].notna().any()),
        ),
        *study.grid(
            "gh_segments",
            "id from_node to_node gh_length_m gh_area_ha gh_demand_lps",
            pipes[pipes["gh_demand_lps"] > 0],
            title=study.say("Demand by pipe", "Κατανομή ζήτησης στους αγωγούς"),
            sums="gh_length_m gh_demand_lps" + " gh_area_ha" * bool(pipes["gh_area_ha"].notna().any()),
            note=study.say(
                "At the peak hour, in proportion to the {basis} within each zone. Half goes to each end, or all to "
                "the other end where one is a source.",
                "Την ώρα αιχμής, ανάλογα με {basis} σε κάθε ζώνη. Αποδίδεται κατά το ήμισυ σε κάθε άκρο, ή ολόκληρη "
                "στο άλλο άκρο όταν το ένα είναι υδροδότηση.",
                basis=study.say("area", "την επιφάνεια")
                if supply.share_by == "area"
                else study.say("length", "το μήκος"),
            ),
        ),
    ]


def _pipes(study: Study) -> list[Grid]:
    is_pipe = study.pipes["gh_kind"].isin(["pipe", "check_valve"])
    (rows, columns), note = friction.followed(study, study.pipes[is_pipe]), friction.note(study)
    if np.any(rows.get("gh_loss_coefficient", 0) > 0):
        columns += " gh_loss_coefficient=ζ"
        note += study.say("  To it is added ζ V² / (2 g).", "  Σε αυτές προστίθεται ζ V² / (2 g).")
    return [
        *study.grid(
            "gh_segments",
            f"id from_node to_node size gh_length_m=L gh_flow_lps=Q gh_inner_mm=D {columns} gh_headloss_m=Δh "
            "gh_head_up_m=H_1 gh_head_down_m=H_2",
            rows,
            title=study.say("Pipes at the peak hour", "Αγωγοί την ώρα αιχμής"),
            derived=friction.FIELDS,
            sums="gh_length_m",
            note=note
            + study.say(
                "  H_2 = H_1 − Δh.  From and To follow the flow.",
                "  H_2 = H_1 − Δh.  Τα Από και Προς ακολουθούν τη ροή.",
            ),
        ),
        *study.grid(
            "gh_segments",
            "id gh_kind from_node to_node gh_flow_lps=Q gh_headloss_m=Δh gh_head_up_m=H_1 gh_head_down_m=H_2",
            study.pipes[~is_pipe & (study.pipes["gh_kind"] != "placeholder")],
            title=study.say("Pumps and control valves", "Αντλίες και βαλβίδες ελέγχου"),
            note="H_2 = H_1 − Δh.",
        ),
    ]


def _nodes(study: Study) -> list[Grid]:
    nodes = study.nodes_in_order
    return study.grid(
        "gh_junctions",
        "id kind gh_ground_m=z_g gh_axis_m=z gh_residents gh_mean_lps gh_demand_lps=q gh_required_head_m=H_req "
        "gh_head_m=H gh_margin_m gh_pressure_m=p gh_static_pressure_m=p_s",
        nodes.assign(gh_residents=nodes["gh_residents"] if nodes["gh_residents"].any() else np.nan),
        title=study.say("Nodes at the peak hour", "Κόμβοι την ώρα αιχμής"),
        sums="gh_mean_lps gh_demand_lps",
        failed=_fails(nodes["gh_margin_m"], nodes["gh_pressure_m"]),
        note=study.say(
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


def _surge(study: Study) -> list[Grid]:
    pipes = study.pipes[study.pipes["gh_surge_m"].notna()]
    allowed = pipes["gh_pn_bar"] * METRES_PER_BAR * (1 + study.settings.surge.tolerance)
    return study.grid(
        "gh_segments",
        "id size gh_worst_scenario gh_worst_velocity_ms=V_max gh_wave_speed_ms=a gh_surge_m=ΔH steady=p_s "
        "gh_max_pressure_m=p_max allowed",
        pipes.assign(
            gh_worst_scenario=_named(study, pipes["gh_worst_scenario"]),
            steady=pipes["gh_max_pressure_m"] - pipes["gh_surge_m"],
            allowed=allowed,
        ),
        title=study.say("Surge against the class", "Πλήγμα και κλάση αγωγών"),
        derived=[
            real("steady", "Pressure without surge", "Πίεση χωρίς πλήγμα", "m"),
            real("allowed", "Allowed", "Επιτρεπόμενη", "m", decimals=1),
        ],
        failed=pipes["gh_max_pressure_m"] > allowed + 5 * _SLACK_M,
        note=study.say(
            "ΔH = a V_max / g.  p_max = p_s + ΔH, at the worst point of the long section.",
            "ΔH = a V_max / g.  p_max = p_s + ΔH, στο δυσμενέστερο σημείο της μηκοτομής.",
        ),
    )


def _scenarios(study: Study) -> list[Block]:
    rows, nodes = study["gh_scenarios"], study.nodes_in_order
    solved = rows[rows["solved"].eq(True)]
    fires = solved[solved["kind"] == "fire"].sort_values("margin_m", na_position="first", kind="stable")
    mapped = pd.concat([solved[solved["kind"] != "fire"], fires.head(_FIRE_MAPS)])
    return [
        study.heading("All the scenarios", "Σύνοψη σεναρίων"),
        *study.grid(
            "gh_scenarios",
            f"scenario {'solved' * (len(solved) < len(rows))} demand_lps node pressure_m margin_m max_pressure_m "
            "segment velocity_ms",
            rows.assign(scenario=_named(study, rows["scenario"])),
            failed=~rows["solved"].eq(True) | (rows["node"].notna() & _fails(rows["margin_m"], rows["pressure_m"])),
            note=study.say(
                "The maps show the {n} worst fires.",
                "Οι χάρτες δείχνουν τις {n} δυσμενέστερες πυρκαγιές.",
                n=_FIRE_MAPS,
            )
            * (len(fires) > _FIRE_MAPS),
        ),
        *study.grid(
            "gh_junctions",
            "id gh_worst_scenario gh_worst_pressure_m gh_worst_margin_m gh_fire_flow_lps gh_fire_limit",
            nodes.assign(gh_worst_scenario=_named(study, nodes["gh_worst_scenario"])),
            title=study.say("Worst case by node", "Δυσμενέστερη κατάσταση κόμβων"),
            failed=_fails(nodes["gh_worst_margin_m"], nodes["gh_worst_pressure_m"]),
            note=study.say(
                "The available fire flow is the most that the node can give in the mean hour while every node keeps "
                "its pressure and no high point of a pipe is under suction.",
                "Διαθέσιμη παροχή πυρόσβεσης είναι η μέγιστη που δίνει ο κόμβος τη μέση ώρα, όσο όλοι οι κόμβοι "
                "διατηρούν την πίεσή τους και κανένα ψηλό σημείο αγωγού δεν έχει υποπίεση.",
            ),
        ),
        study.heading("Pressure maps", "Χάρτες πιέσεων"),
        *(
            _map(study, scenario)
            for scenario in mapped.assign(name=_named(study, mapped["scenario"])).to_dict("records")
        ),
        *study.section(
            study.heading("The worst fire", "Η δυσμενέστερη πυρκαγιά"),
            _in_full(study, fires["scenario"].head(1), "pdf"),
        ),
        *_in_full(
            study,
            rows["scenario"] if len(study["gh_scenario_pipes"]) <= _MOST_ROWS else fires["scenario"].head(1),
            "xlsx",
        ),
    ]


def _map(study: Study, scenario: dict) -> Block:
    rows = study["gh_scenario_nodes"]
    rows = rows[rows["scenario"] == scenario["scenario"]].set_index("node")
    rows = rows[~study.nodes["kind"].reindex(rows.index).eq("source")]
    pressure = rows["pressure_m"]
    failed = _fails(rows["margin_m"], pressure) | (pressure > study.settings.supply.max_pressure_m + _SLACK_M)
    named = [scenario["hydrant"], scenario["node"], *([pressure.idxmax()] if pressure.notna().any() else [])]
    return value_map(
        study,
        study.say("Pressure: {name}", "Πίεση: {name}", name=scenario["name"]),
        pressure,
        failed,
        "m",
        named,
        study["gh_scenario_nodes"]["pressure_m"],
    )


def _in_full(study: Study, scenarios: pd.Series, only: str) -> list[Grid]:
    """The nodes and pipes of some scenarios."""
    nodes, pipes = (
        study[name][study[name]["scenario"].isin(scenarios)] for name in ("gh_scenario_nodes", "gh_scenario_pipes")
    )
    roughness = (
        "gh_hazen_williams_c=C" if study.settings.hydraulics.friction == "hazen-williams" else "gh_roughness_mm=k"
    )
    sizes = ["from_node", "to_node", "gh_length_m", "gh_inner_mm", roughness.partition("=")[0]]
    nodes, pipes = (
        ordered(nodes, "node", study.nodes_in_order, "scenario"),
        ordered(pipes, "segment", study.pipes, "scenario"),
    )
    pipes = pipes.join(study.segments.set_index("id")[sizes], on="segment")
    return [
        *study.grid(
            "gh_scenario_nodes",
            "scenario node demand_lps=q gh_axis_m=z head_m=H pressure_m=p margin_m",
            nodes.assign(
                scenario=_named(study, nodes["scenario"]), gh_axis_m=nodes["node"].map(study.nodes["gh_axis_m"])
            ),
            derived=[study.field("gh_junctions", "gh_axis_m")],
            failed=_fails(nodes["margin_m"], nodes["pressure_m"]),
            group="scenario",
            note="p = H − z.",
            only=only,
        ),
        *study.grid(
            "gh_scenario_pipes",
            f"scenario segment from_node to_node gh_length_m=L gh_inner_mm=D {roughness} flow_lps=Q velocity_ms=V "
            "headloss_m=Δh",
            pipes.assign(scenario=_named(study, pipes["scenario"])),
            derived=[study.field("gh_segments", name) for name in sizes],
            group="scenario",
            note=friction.note(study)
            + study.say("  A negative flow runs from To to From.", "  Αρνητική παροχή: από το Προς στο Από."),
            only=only,
        ),
    ]
