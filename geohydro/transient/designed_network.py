"""What the simulation reads of a design."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import shapely

from geohydro import fields
from geohydro.cost.vessels import air_vessels_of_segments
from geohydro.network.model import NOT_DRAWN
from geohydro.results import DesignInputs, Results
from geohydro.settings import Settings

NODE_INPUTS = (
    *("head_m", "suction_m", "required_head_m", "demand_lps", "fire_flow_lps", "residents", "storeys"),
    *("delivery_type", "tank_state", "cut_flow_lps", "closure_s", "closure_law", "closure_curve"),
    *("curve", "water_power_kw", "relative_speed", "inertia_kgm2", "speed_rpm", "vessel_l", "vessel_air_l"),
    *("valve_kind", "valve_flow_lps", "set_pressure_m", "device_status"),
)
PIPE_INPUTS = ("status", "wave_speed_ms", "curve", "speed", "set_pressure_m")
"""The input fields of the nodes and of the pipes that the simulation reads."""


@dataclass(frozen=True)
class DesignedNetwork:
    """A network with its sizes, steady flows and devices. Its geometries may be in any one system of coordinates."""

    nodes: pd.DataFrame
    """The columns of `gh_junctions` and the `NODE_INPUTS`, indexed by id. A field that the system lacks is empty."""
    segments: pd.DataFrame
    """The columns of `gh_segments` and the `PIPE_INPUTS`. Its rows count from 0."""
    tables: Mapping[str, pd.DataFrame]
    """The design's other result tables, such as `gh_profile`. Of `gh_findings`, only `rule` and `feature` are read."""
    vessels: pd.Series
    """The litres of each air vessel by the id of its node, as the bill has them."""
    settings: Settings
    pump_curves: pd.DataFrame
    """The lookup table `curves`, which is empty if the system has none."""

    @classmethod
    def of(cls, results: Results, inputs: DesignInputs) -> "DesignedNetwork":
        """The network of a design in memory. Its geometries are in the metres of the design's frame."""
        network, ids = results.network, results.network.nodes["id"].to_numpy()
        nodes = network.nodes.assign(
            node_fid=network.nodes["fid"].mask(network.nodes["fid"] == NOT_DRAWN), geometry=shapely.points(network.xy)
        )[~network.is_kind("reducer")]
        links = network.links.assign(
            pipe_fid=network.links["fid"], from_node=ids[network.start], to_node=ids[network.end]
        )
        findings = [(found.rule.id, feature) for found in results.findings for feature in found.rows["feature"]]
        tables = {**results.tables, "gh_findings": pd.DataFrame(findings, columns=["rule", "feature"])}
        stations = tables.get("gh_stations", pd.DataFrame())
        vessels = air_vessels_of_segments(nodes, links, stations, inputs.settings)["litres"]
        return cls.from_tables(nodes, links, tables, vessels, inputs.settings, inputs.lookup_tables)

    @classmethod
    def from_tables(
        cls,
        nodes: pd.DataFrame,
        segments: pd.DataFrame,
        tables: Mapping[str, pd.DataFrame],
        vessels: pd.Series,
        settings: Settings,
        lookup_tables: Mapping[str, pd.DataFrame],
    ) -> "DesignedNetwork":
        """Keeps only the declared results of the nodes and segments, so that a stored design gives the same."""

        def selected(rows: pd.DataFrame, table: str, inputs: tuple[str, ...]) -> pd.DataFrame:
            names = dict.fromkeys([*fields.table(table, settings.system).names, *inputs, "geometry"])
            return rows.reindex(columns=list(names)).reset_index(drop=True)

        nodes, segments = selected(nodes, "gh_junctions", NODE_INPUTS), selected(segments, "gh_segments", PIPE_INPUTS)
        return cls(
            nodes.set_index(nodes["id"].astype(object).rename(None)),
            segments if "gh_kind" in segments else segments.assign(gh_kind="pipe"),
            tables,
            vessels,
            settings,
            lookup_tables.get("curves", pd.DataFrame()),
        )

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        """Columns of a result table, which has no rows if the system has no such table."""
        return self.tables.get(name, pd.DataFrame()).reindex(columns=columns)
