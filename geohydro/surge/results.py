"""Water hammer as results: pressures on the network, the tables of closures and valves, and findings."""

import numpy as np
import pandas as pd

from geohydro.findings import Findings
from geohydro.hydraulics import Floats
from geohydro.locale import Text
from geohydro.network.connection import is_open
from geohydro.results import DesignInputs, Figure, Results
from geohydro.surge import rules
from geohydro.surge.hammer import Envelope, WaterHammer
from geohydro.surge.rigid import rigid_pipes
from geohydro.surge.trip import with_pump_trips

_NARROWER = 0.8


def with_surge(hammer: WaterHammer, envelope: Envelope, inputs: DesignInputs) -> Results:
    """Add the surges and relief valves to the network, with their tables and findings and those of pump trips."""
    network, relief, valves = hammer.network, envelope.relief, hammer.valves
    surges, nodes = _surges(hammer, envelope), hammer.waves.closures["node"].to_numpy()
    own = np.full(len(relief), np.nan)
    np.fmax.at(own, nodes, surges["surge_m"].to_numpy())
    static = network.link("gh_static_head_m")
    relief_node = network.nodes["id"].to_numpy(object)[hammer.waves.points_of_relief(relief)[network.end]]
    network = network.with_links(
        gh_max_head_up_m=static + envelope.up,
        gh_max_head_down_m=static + envelope.down,
        gh_relief_node=np.where(is_open(network), relief_node, None),
    )
    network = network.with_nodes(
        gh_surge_m=own,
        gh_max_pressure_m=hammer.static_m + envelope.at_nodes,
        gh_relief=relief,
        gh_relief_type=valves["type"].where(relief),
        gh_relief_dn_mm=valves["dn_mm"].where(relief),
        gh_relief_eur=valves["price_eur"].where(relief),
    )

    findings = [
        rules.NO_VALVE_TYPE.at_nodes(
            network, relief & ~hammer.suits, value=valves["cut_flow_lps"], sealing=valves["sealing_m"]
        ),
        rules.IDLE_VALVE.at_nodes(network, relief & (valves["cut_flow_lps"] == 0)),
        rigid_pipes(network, inputs.catalogue),
        _side_branches(hammer, envelope, surges["surge_m"].to_numpy(), inputs.settings.surge.small_branch),
        _narrowings(hammer, nodes[(surges["formula"] == "joukowsky").to_numpy()], own),
    ]
    tables = {"gh_surges": surges, "gh_relief": valves.assign(node=network.nodes["id"], drawn=hammer.drawn)[relief]}
    summary = [Figure("relief_valves", Text("Relief valves"), relief.sum())]
    return Results(network, findings, tables, summary).then(with_pump_trips(network, hammer.tree, hammer.allowance))


def _surges(hammer: WaterHammer, envelope: Envelope) -> pd.DataFrame:
    """The rows of `gh_surges`: one for each closure."""
    network, waves, closures = hammer.network, hammer.waves, hammer.waves.closures
    node, ids = closures["node"].to_numpy(), network.nodes["id"].to_numpy()
    link, above = hammer.tree.link[node], waves.points_of_relief(envelope.relief)[node]
    bore, s_from_relief = network.link("gh_inner_mm")[link], waves.reach[node] - waves.reach[above]
    slow, fast = closures["slope"].to_numpy() * s_from_relief, closures["cap"].to_numpy()
    relieved = (envelope.relief & hammer.suits)[node]
    surge = np.where(relieved, envelope.at_nodes[node], np.minimum(slow, fast))
    return closures.assign(
        node=ids[node],
        branch=np.append(network.links["id"].to_numpy(object), np.array([None]))[closures["branch"]],
        relief_node=ids[above],
        cut_flow_lps=closures["flow_lps"],
        inner_mm=bore,
        equivalent_length_m=s_from_relief * (bore / 1000) ** 2,
        wave_speed_ms=network.link("gh_wave_speed_ms")[link],
        formula=np.select([relieved, fast < slow], ["relief", "joukowsky"], "michaud"),
        static_m=hammer.static_m[node],
        surge_m=surge,
        max_pressure_m=hammer.static_m[node] + surge,
        allowed_m=hammer.allowance.at_nodes[node],
    )


def _side_branches(hammer: WaterHammer, envelope: Envelope, surge: Floats, small: float) -> Findings:
    """The findings on small branches that a wave from the main may overload.

    A wave passes a junction with the factor `2 (F1/a1) / Σ(Fi/ai)`, and doubles at a dead end.
    """
    network, tree, closures = hammer.network, hammer.tree, hammer.waves.closures
    child, count = tree.children, len(tree.parent)
    area = network.link("gh_inner_mm") ** 2
    admittance = area / network.link("gh_wave_speed_ms")
    at_junction = tree.on_nodes(admittance) + np.bincount(tree.parent[child], admittance[tree.link[child]], count)

    # The waves at each junction: those that come up a pipe, and those of its own closures, which load the main there.
    origin = pd.DataFrame(
        {
            "junction": np.r_[tree.parent[child], closures["node"]],
            "shut": np.r_[tree.link[child], closures["branch"]],
            "rise": np.r_[envelope.rises.passed[child], surge],
            "main": np.r_[tree.link[child], tree.link[closures["node"]]],
        }
    )
    origin["passed"] = 2 * admittance[origin["main"]] / at_junction[origin["junction"]] * origin["rise"]
    branches = pd.DataFrame({"junction": tree.parent[child], "link": tree.link[child]})
    unprotected = (tree.from_leaves(envelope.relief)[child] == 0) & ~envelope.relief[tree.parent[child]]
    forks = np.bincount(tree.parent[child], minlength=count) + network.is_kind("valve") > 1
    pairs = branches[unprotected & forks[tree.parent[child]]].merge(origin, on="junction")
    pairs = pairs[(pairs["link"] != pairs["shut"]) & (area[pairs["link"]] <= small * area[pairs["main"]])]
    wave = np.zeros(len(area))
    np.maximum.at(wave, pairs["link"], 2 * pairs["passed"])

    allowance = hammer.allowance
    least = np.minimum.reduceat(allowance.rise_m, np.searchsorted(allowance.link, np.arange(len(area))))
    room = -tree.highest_beyond(-tree.on_nodes(least, np.inf))[network.end]
    return rules.BRANCH_WAVE.on_links(network, (wave > 0) & (wave > room), share=0.1, value=wave, limit=room)


def _narrowings(hammer: WaterHammer, fast: np.ndarray, surge: Floats) -> Findings:
    """The findings on fast closures whose wave goes on into a narrower pipe.

    Joukowsky's rise is taken in the pipe at the device, and is then too low.
    """
    tree = hammer.tree
    bore = tree.on_nodes(hammer.network.link("gh_inner_mm"), np.inf)
    narrowest = -tree.highest_from_root(-bore)
    grows = np.unique(fast[narrowest[fast] < _NARROWER * bore[fast]])
    return rules.NARROW_UPSTREAM.at_nodes(hammer.network, grows, value=surge)
