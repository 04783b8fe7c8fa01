"""The refusals of a town supply: what is wrong with its input."""

import numpy as np

from geohydro.catalogue.sizes import has_size, without_candidates
from geohydro.errors import Problem
from geohydro.hydraulics import Floats
from geohydro.locale import tr
from geohydro.network.connection import components, is_open, listed, unreached
from geohydro.network.faults import problems_of
from geohydro.network.model import Network
from geohydro.results import DesignInputs
from geohydro.supply import demand_allocation
from geohydro.supply.devices import device_kinds, directions, has_curve_or_power, is_closed, is_feeding
from geohydro.supply.model import build_model, curves_of, is_pipe, link_kinds
from geohydro.supply.pipes import given_supply_sizes, with_inputs_interpreted
from geohydro.supply.pumping import has_open_head


def model_problems(network: Network, inputs: DesignInputs) -> list[Problem]:
    """Every reason why no EPANET model can be made of the network."""
    network, curves = with_inputs_interpreted(network, inputs.settings), curves_of(inputs.lookup_tables["curves"])
    pipes = network.only(is_pipe(network))
    return [
        *unreached(network, network.is_kind("source", "pump"), "source or pump"),
        *_node_problems(network, curves),
        *_link_problems(network, curves),
        *_curve_problems(network, curves),
        *given_supply_sizes(network, inputs.catalogue).problems,
        *(without_candidates(pipes, inputs.catalogue) if len(pipes.links) else ()),
        *demand_allocation.problems(network, inputs.settings.supply),
    ]


def check(network: Network, inputs: DesignInputs) -> list[Problem]:
    """Every reason why the network cannot be designed."""
    return model_problems(network, inputs) or _cut_off(with_inputs_interpreted(network, inputs.settings), inputs)


def _node_problems(network: Network, curves: dict[str, Floats]) -> list[Problem]:
    head, curve, roots = network.node("head_m"), network.nodes["curve"], is_feeding(network)
    pump, booster = (network.is_kind(kind) & ~is_closed(network) for kind in ("pump", "booster"))
    part, on_curve, kinds = components(network, is_open(network)), curve.notna().to_numpy(), device_kinds(network)
    duties = network.nodes[["head_m", "curve", "water_power_kw"]].notna().sum(axis=1).to_numpy()
    evidence = np.full(len(head), "", object)
    for row, direction in directions(network).items():
        evidence[row] = direction.evidence
    unsized, rows = ~has_size(network), np.arange(len(head))
    no_bore = np.isnan(network.node("valve_bore_mm")) & np.isin(rows, [network.start[unsized], network.end[unsized]])
    faults = (
        (
            network.is_kind("source") & np.isnan(head),
            tr("The source has no head."),
            tr("Give its lowest level."),
            "head_m",
        ),
        (
            booster & ~(head > 0) & ~has_curve_or_power(network),
            tr("The booster has no head."),
            tr("Give the head that it adds, its `{field.curve}` or its `{field.water_power_kw}`."),
            "head_m",
        ),
        (
            (pump | booster) & (duties > 1),
            tr("The pump has more than one of a head, a curve and a power."),
            tr("Keep one of `{field.head_m}`, `{field.curve}` and `{field.water_power_kw}`, and empty the others."),
            "head_m",
        ),
        (
            (((pump | booster) & on_curve) | (kinds == "gpv")) & ~curve.isin(list(curves)).to_numpy(),
            tr("The sheet of curves has no such curve."),
            tr("Name its file in the setting `{setting.curves}`, or mend the name."),
            "curve",
        ),
        (
            network.is_kind("valve") & ~is_closed(network) & (network.node("valve_loss_coefficient") > 0) & no_bore,
            tr("The valve has a loss coefficient but no bore, and a pipe at it has no size yet."),
            tr("Give the valve's bore."),
            "valve_bore_mm",
        ),
        (
            pump & np.isnan(head) & np.isnan(network.node("suction_m")),
            tr("A pump with no head needs its suction level."),
            tr("Give it, or give `{field.head_m}`."),
            "suction_m",
        ),
        (
            has_open_head(network) & (np.bincount(part, roots)[part] > 1),
            tr("The economic head is found only for a pump that feeds its network alone."),
            tr("Give the head that it delivers, or its `{field.curve}`."),
            "head_m",
        ),
        (
            roots & (network.node("static_head_m") < head),
            tr("The static head is below the working head."),
            tr("Give the highest level at rest, or empty it."),
            "static_head_m",
        ),
        (
            (evidence == "nothing") & roots.any(),
            tr(
                "The pipes and sources do not tell which side of this valve or booster is its outlet, so its "
                "direction is not known."
            ),
            tr(
                "Give the id of the pipe that it feeds in `{field.outlet_pipe}` (that pipe must end here), or draw it "
                "as a short line among the pipes."
            ),
            "outlet_pipe",
        ),
        (
            evidence == "wrong outlet",
            tr("No pipe with that id meets this node."),
            tr("Give the id of the pipe that this valve or booster feeds, or empty it."),
            "outlet_pipe",
        ),
    )
    return problems_of(faults, network.node_problem)


def _link_problems(network: Network, curves: dict[str, Floats]) -> list[Problem]:
    links, kind, pipe = network.links, link_kinds(network).to_numpy(object), is_pipe(network)
    on_curve, regulates = links["curve"].notna().to_numpy(), np.isin(kind, ["prv", "psv", "fcv"])
    sources = network.is_kind("source", "pump") & ~has_curve_or_power(network)
    faults = (
        (
            pipe & links["existing"].eq(True).to_numpy() & ~has_size(network),
            tr("The existing pipe has no size."),
            tr("Give it."),
            "dn_mm",
        ),
        (
            (kind == "pump") & ~on_curve & links["power_kw"].isna().to_numpy(),
            tr("The pump has no curve."),
            tr("Give its `{field.curve}`, or its `{field.power_kw}`."),
            "curve",
        ),
        (
            ((kind == "gpv") | ((kind == "pump") & on_curve)) & ~links["curve"].isin(list(curves)).to_numpy(),
            tr("The sheet of curves has no such curve."),
            tr("Name its file in the setting `{setting.curves}`, or mend the name."),
            "curve",
        ),
        (
            ~pipe
            & ~np.isin(kind, ["pump", "placeholder"])
            & (network.link("loss_coefficient") > 0)
            & ~has_size(network),
            tr("The valve has a loss coefficient but no size."),
            tr("Give it."),
            "dn_mm",
        ),
        (
            regulates & (sources[network.start] | sources[network.end]),
            tr("EPANET cannot have this valve directly at a source."),
            tr("Put a short pipe between them."),
            "kind",
        ),
        (
            ~pipe & links["fid"].duplicated().to_numpy(),
            tr("A node or pipe joins this pump or valve on its side."),
            tr("Draw it as a short line of its own, from one node to the next."),
            "kind",
        ),
        (
            pipe & ~has_size(network) & (network.link("roughness_mm") > 20),
            tr("That is no roughness in mm."),
            tr("Give mm; a Hazen-Williams C needs the setting {setting.hydraulics.friction}."),
            "roughness_mm",
        ),
    )
    return problems_of(faults, network.link_problem)


def _curve_problems(network: Network, curves: dict[str, Floats]) -> list[Problem]:
    used = {
        *network.links["curve"][link_kinds(network) == "pump"],
        *network.nodes["curve"][network.is_kind("pump", "booster")],
    }
    remedy = tr("Give one duty point, or several whose heads fall as their flows rise.")
    return [
        Problem(tr("That is no pump's curve."), remedy, layer="curves", feature=name, field="head_m")
        for name, points in curves.items()
        if name in used and not (points.all() if len(points) == 1 else np.all(np.diff(points, axis=0) * [1, -1] > 0))
    ]


def _cut_off(network: Network, inputs: DesignInputs) -> list[Problem]:
    """The parts that draw water but lie behind a closed pipe, or behind a pump or valve that points away."""
    unknown, count = np.full(len(network.links), np.nan), len(network.nodes)
    with_heads = network.with_nodes(head_m=network.nodes["head_m"].mask(has_open_head(network), 0.0))
    model = build_model(with_heads, curves_of(inputs.lookup_tables["curves"]), unknown, unknown)
    reached = model.reachable(model.fixed | model.padded(network.node("inflow_lps") > 0))
    dry = ~reached[:count] & (
        demand_allocation.may_draw(network, inputs.settings.supply) | network.is_kind("fire_hydrant")
    )
    part, ids = model.parts(~reached[model.start] & ~reached[model.end]), network.nodes["id"]
    barriers = np.array([*network.links["pipe"], *ids.iloc[model.end[len(network.links) :]]], object)
    problems = []
    for number in np.unique(part[:count][dry]).tolist():
        inside = part == number
        blocking, here = barriers[inside[model.start] != inside[model.end]], inside[:count] & dry
        message = tr(
            "The nodes here ({nodes}) are cut off from every source: {links} is closed or points away.",
            nodes=listed(ids[here]),
            links=listed(blocking),
        )
        remedy = tr("Open a pipe or valve that leads here, turn its valve or pump, or delete this part.")
        problems.append(network.node_problem(int(np.argmax(here)), message, remedy))
    return problems
