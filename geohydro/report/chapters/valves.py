"""The settings of a supply's valves, as the designer gave them."""

import numpy as np
import pandas as pd

from geohydro.project.file import read_project
from geohydro.report.context import ReportContext
from geohydro.report.document import DataTable

_ON_NODES = "valve_kind set_pressure_m valve_flow_lps valve_loss_coefficient valve_bore_mm curve device_status"
_ON_LINES = "kind set_pressure_m set_flow_lps loss_coefficient curve status"
_NOT_VALVES = ("pipe", "check_valve", "pump", "placeholder")


def valve_settings(report: ReportContext) -> list[DataTable]:
    """A table of the valves drawn as points, but for plain line valves, and one of those drawn as lines."""
    points = report.nodes_in_order[report.nodes_in_order["kind"] == "valve"]
    lines = report.pipes[~report.pipes["gh_kind"].isin(_NOT_VALVES)]
    if points.empty and lines.empty:
        return []
    drawing = read_project(report.design.project.path, {})[1]
    points = _given(points, "node_fid", drawing.nodes, _ON_NODES)
    kinds = points["valve_kind"].astype(object)
    points["valve_kind"] = kinds.mask(kinds.isna() & points["set_pressure_m"].notna(), "prv")
    note = report.say(
        "The set pressure is kept behind a reducing valve or before a sustaining one, and is lost in a breaker valve."
    )
    return [
        *report.grid(
            "nodes",
            f"id {_ON_NODES}",
            points.dropna(subset=_ON_NODES.split(), how="all"),
            title=report.say("Valve settings at nodes"),
            note=note,
        ),
        *report.grid(
            "pipes",
            f"id {_ON_LINES}",
            _given(lines, "pipe_fid", drawing.pipes, _ON_LINES),
            title=report.say("Valve settings on links"),
            note=note,
        ),
    ]


def _given(results: pd.DataFrame, key: str, drawn: pd.DataFrame, names: str) -> pd.DataFrame:
    """The fields `names` of the drawn features, under the ids that they have in the `results`."""
    rows = drawn.set_index(drawn["fid"].astype(np.float64)).reindex(index=results[key], columns=names.split())
    return rows.reset_index(drop=True).assign(id=results["id"].to_numpy())
