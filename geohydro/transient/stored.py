"""What the simulation reads of a stored design."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geohydro.settings import Settings


@dataclass(frozen=True)
class Stored:
    """The result `tables` of a design, and the fields of the nodes and pipes as the user drew them."""

    tables: Mapping[str, pd.DataFrame]
    drawn_nodes: pd.DataFrame
    drawn_pipes: pd.DataFrame
    settings: Settings
    lookup_tables: Mapping[str, pd.DataFrame]
    vessels: pd.Series
    """The litres of each air vessel by the id of its node, as the bill has them."""

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """`gh_junctions` by id, with the user's fields. Those that the system lacks are empty."""
        own = "head_m suction_m cut_flow_lps closure_s closure_law closure_curve inertia_kgm2 speed_rpm"
        own += " vessel_air_l curve set_pressure_m fire_flow_lps demand_lps required_head_m delivery_type residents"
        own += " storeys valve_kind valve_flow_lps device_status water_power_kw relative_speed tank_state vessel_l"
        nodes = _with_own(self.tables["gh_junctions"], "node_fid", self.drawn_nodes, own.split())
        return nodes.set_index(nodes["id"].astype(object).rename(None))

    @cached_property
    def segments(self) -> pd.DataFrame:
        """`gh_segments`, with the user's fields."""
        own = ["status", "wave_speed_ms", "curve", "speed", "set_pressure_m"]
        segments = _with_own(self.tables["gh_segments"], "pipe_fid", self.drawn_pipes, own)
        return segments if "gh_kind" in segments else segments.assign(gh_kind="pipe")

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        """Columns of a result table, which has no rows if the system has no such table."""
        return self.tables.get(name, pd.DataFrame()).reindex(columns=columns)


def _with_own(results: pd.DataFrame, key: str, drawn: pd.DataFrame, fields: list[str]) -> pd.DataFrame:
    own = drawn.set_index(drawn["fid"].astype(np.float64)).reindex(index=results[key], columns=fields)
    return results.assign(**{name: own[name].to_numpy() for name in fields})
