"""Pumps, and the present cost of a pumped scheme."""

import numpy as np

from geohydro.cost.economics import factors
from geohydro.fields.declare import real, text
from geohydro.irrigation.demand import working_need
from geohydro.report.context import ReportContext
from geohydro.report.document import Block, DataTable


def methods(report: ReportContext) -> list[Block]:
    if report.nodes["gh_pump_head_m"].isna().all():
        return []
    economics = report.settings.economics
    return [
        report.heading("Pumping and the economic head", "Δ22200 §14"),
        report.paragraph(
            "The pump head H_p is the head delivered, less the suction level, plus {loss} m lost in the station. With "
            "Q in L/s and the yearly volume W in m³, the installed power in hp and the yearly energy in kWh are:",
            loss=economics.station_loss_m,
        ),
        report.formula(
            "N = <m> dot (Q H_p)/(75 eta)",
            "E = (W H_p)/(367 eta)",
            "eta = <eta>",
            m=1 + economics.power_margin,
            eta=economics.efficiency,
        ),
        *present_cost(report),
    ]


def duties(report: ReportContext) -> list[DataTable]:
    economics = report.settings.economics
    return report.grid(
        "gh_junctions",
        "id kind gh_head_m gh_pump_flow_lps=Q gh_pump_head_m=H_p gh_power_kw=N_s gh_plant_eur=C_p",
        report.nodes[report.nodes["gh_pump_head_m"].notna()],
        title=report.say("Pumps and boosters"),
        note=report.equation(
            "N_s = Q H_p / (102 · {eta}).  C_p = {price} €/hp · {margin} Q H_p / (75 · {eta}).",
            eta=economics.efficiency,
            price=economics.plant_eur_hp,
            margin=1 + economics.power_margin,
        ),
    )


def yearly_volumes(report: ReportContext) -> list[DataTable]:
    """The volume that each pump lifts in a year, beside the one that its area would take."""
    (tree, ids), settings = report.tree, report.settings.irrigation
    nodes = report.nodes.reindex(ids)
    fixed = nodes["gh_demand_lps"] - (nodes["gh_outlets"] * nodes["gh_outlet_flow_lps"]).fillna(0)
    area, fixed = (tree.from_leaves(each.fillna(0).round(9)) for each in (nodes["gh_area_ha"], fixed))
    by_area = settings.yearly_m3_ha * (area + fixed / working_need(settings))
    given = ~np.isclose(by_area, nodes["gh_yearly_m3"])
    origin = np.where(given, report.say("pump head|given"), report.say("from the area"))
    return report.grid(
        "gh_junctions",
        "id area=ΣA fixed=ΣQ_f by_area=W_A origin gh_yearly_m3=W",
        nodes.assign(area=area, fixed=fixed, by_area=by_area, origin=origin)[nodes["kind"].eq("pump").to_numpy()],
        title=report.say("Yearly volume pumped"),
        derived=[
            real("area", "Area served", "ha"),
            real("fixed", "Fixed draws", "L/s"),
            real("by_area", "Volume by area", "m³", decimals=0),
            text("origin", "Volume taken"),
        ],
        note=report.say(
            "W_A = {yearly} m³/ha · (ΣA + ΣQ_f / {flow:.5f}): a fixed draw counts as the land that it would water.  W "
            "= W_A, unless the designer gave the pump's own volume.",
            yearly=settings.yearly_m3_ha,
            flow=working_need(settings),
        ),
    )


def present_cost(report: ReportContext) -> list[Block]:
    economics = report.settings.economics
    sigma = factors(economics)
    return [
        report.paragraph(
            "The present cost C of pipes C_n, plant C_p and yearly energy C_e is taken over n = {n} years at r = {r} "
            "%, with the plant renewed every m = {m} years. The use u_y starts at {first} % and grows by {growth} "
            "points a year to 100 %.",
            n=economics.life_years,
            r=100 * economics.interest,
            m=economics.plant_life_years,
            first=100 * economics.first_use,
            growth=100 * economics.use_growth,
        ),
        report.formula(
            "C = (1 + <a> sigma_1) C_n + (sigma_2 + <b> sigma_1) C_p + sigma_3 C_e",
            "lambda = 1/(1 + r)",
            a=economics.network_upkeep,
            b=economics.plant_upkeep,
        ),
        report.formula(
            "sigma_1 = sum_(y=1)^n lambda^y = <one>",
            "sigma_2 = (1 - lambda^n)/(1 - lambda^m) = <two>",
            "sigma_3 = sum_(y=1)^n u_y lambda^y = <three>" if economics.energy_factor is None else "sigma_3 = <three>",
            **{name: round(value, 3) for name, value in zip(("one", "two", "three"), sigma, strict=True)},
        ),
    ]


def present_cost_note(report: ReportContext) -> str:
    economics = report.settings.economics
    sigma = factors(economics)
    return report.equation(
        "C = {n:.5f} C_n + {p:.5f} C_p + {e:.4f} C_e.",
        n=1 + economics.network_upkeep * sigma.yearly,
        p=sigma.plant + economics.plant_upkeep * sigma.yearly,
        e=sigma.energy,
    )
