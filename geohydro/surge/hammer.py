"""Water hammer in one sized, branched network, for any choice of relief valves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro.hydraulics import Flags, Floats
from geohydro.hydraulics.hammer import wave_speed
from geohydro.network.model import Network
from geohydro.network.tree import Tree
from geohydro.results import DesignInputs
from geohydro.surge.allowance import Allowance
from geohydro.surge.closures import branch_valves, closures
from geohydro.surge.relief import relief_valves
from geohydro.surge.waves import Rises, Waves


def wave_speeds(network: Network, inputs: DesignInputs) -> Floats:
    """The wave speed in each sized link. A pipe whose wall or modulus is unknown is taken as rigid."""
    settings, modulus = inputs.settings.surge, inputs.catalogue.material(network.links["gh_material"], "modulus_gpa")
    bore, wall = network.link("gh_inner_mm"), network.link("gh_wall_mm")
    return wave_speed(bore, wall, modulus * 1e9, settings.bulk_modulus_gpa * 1e9, settings.restraint)


@dataclass(frozen=True)
class Envelope:
    """The greatest rise above the static head, with a given set of relief valves."""

    relief: Flags
    rises: Rises
    at_nodes: Floats
    up: Floats
    """The rise at the upstream end of each link. `down` is that at its downstream end."""
    down: Floats
    highest_m: Floats
    """The highest pressure along each link."""


class WaterHammer:
    """The closures of a network, with the type of relief valve that would suit each node.

    A valve's type is chosen for the greatest flow that is stopped at its node or anywhere downstream.
    """

    def __init__(self, network: Network, tree: Tree, allowance: Allowance, inputs: DesignInputs) -> None:
        settings = inputs.settings.surge
        self.network = network = network.with_links(
            gh_wave_speed_ms=wave_speeds(network, inputs), gh_valve_up=branch_valves(network, tree, settings)
        )
        self.tree, self.allowance = tree, allowance
        self.waves = Waves.of(network, tree, closures(network, tree, settings), settings)
        self.static_m = network.node("gh_static_head_m") - network.node("gh_axis_m")
        self.drawn = network.is_kind("relief") | network.nodes["relief"].eq(True).to_numpy()
        cut = np.zeros(len(network.nodes))
        np.maximum.at(cut, self.waves.closures["node"], self.waves.closures["flow_lps"])
        self.valves: pd.DataFrame = relief_valves(
            network,
            tree.highest_beyond(cut),
            allowance.at_nodes,
            inputs.lookup_tables["relief_valves"],
            settings.sealing_factor,
        )
        self.suits = self.valves["type"].notna().to_numpy()

    def fewest(self, among: Flags | bool = True) -> Flags:
        """The drawn relief valves, and the fewest more, `among` some nodes, that keep every point within its class."""
        possible = self.suits & among & ~self.network.is_kind("reducer")
        return self.waves.fewest_valves(self.allowance, self.allowance.at_nodes - self.static_m, self.drawn, possible)

    def envelope(self, relief: Flags) -> Envelope:
        """The greatest rises with relief valves at these nodes.

        A drawn valve that no type suits still reflects the waves, but its own node keeps the unrelieved rise.
        """
        network, rises = self.network, self.waves.rises(relief)
        relieved = self.valves["max_pressure_m"].to_numpy() - self.static_m
        at_nodes = np.where(relief & self.suits, relieved, rises.at_node)
        held = np.zeros(len(network.links))
        held[self.tree.link[self.tree.children]] = rises.held[self.tree.children]
        up, down = np.maximum(at_nodes[network.start], held), at_nodes[network.end]
        return Envelope(relief, rises, at_nodes, up, down, self.allowance.highest(up, down))
