"""From results to the tables that a project stores, and to the columns of the user's own layers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro import fields
from geohydro.clauses import binding
from geohydro.fields import Field, System, Table
from geohydro.fields.column_checks import UndeclaredError, check_table_columns
from geohydro.findings import Findings
from geohydro.network.frame import Frame
from geohydro.network.model import NOT_DRAWN, Network
from geohydro.results import Figure, Results
from geohydro.stored_messages import message_columns

Tables = dict[str, pd.DataFrame]
"""Result tables by name, with `geometry`, where they have one, in the CRS of the pipes layer."""

_WORST_FIRST = {"error": 0, "warning": 1, "note": 2}


def result_tables(system: System) -> list[Table]:
    return [table for table in fields.tables(system).values() if table.role == "result"]


def tabulate(results: Results, system: System) -> Tables:
    """Every result table of the system, with its declared columns alone."""
    network = results.network
    given = {
        "gh_segments": _segments(network),
        "gh_junctions": _junctions(network),
        **findings_tables(results.findings, system),
        "gh_summary": summary_table(results.summary),
        **results.tables,
    }
    declared = {table.name for table in result_tables(system)}
    if undeclared := given.keys() - declared:
        raise UndeclaredError(min(undeclared), f"result table of the system {system}", declared)
    empty = pd.DataFrame({"x": [], "y": []})
    return with_status({t.name: on_map(given.get(t.name, empty), t, network.frame) for t in result_tables(system)})


def declared_columns(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The rows without their working columns, and with an empty column for each field that they lack."""
    if len(rows):
        check_table_columns(table, rows.columns.tolist())
    return rows.reindex(columns=table.names).reset_index(drop=True)


def on_map(rows: pd.DataFrame, table: Table, frame: Frame) -> pd.DataFrame:
    """The declared columns of a table, with its places taken from the frame to the project's CRS."""
    declared = declared_columns(rows, table)
    if declared.empty:
        declared = declared.astype({field.name: object for field in table.fields if field.type == "text"})
    if not table.geometry:
        return declared
    if "geometry" in rows:
        return declared.assign(geometry=frame.shapes_to_map(rows["geometry"].to_numpy()))
    return declared.assign(geometry=shapely.points(frame.to_map(rows[["x", "y"]].to_numpy(float))))


def _segments(network: Network) -> pd.DataFrame:
    ids, links = network.nodes["id"].to_numpy(), network.links
    return links.assign(pipe_fid=links["fid"], from_node=ids[network.start], to_node=ids[network.end])


def _junctions(network: Network) -> pd.DataFrame:
    nodes = network.nodes[~network.is_kind("reducer")]
    return nodes.assign(node_fid=nodes["fid"].where(nodes["fid"] != NOT_DRAWN))


def findings_tables(findings: Sequence[Findings], system: System) -> Tables:
    """`gh_findings`, the worst first and still in the frame, and `gh_rules`."""
    places = [pd.DataFrame({"x": [], "y": []})]
    rules: dict[str, dict[str, Any]] = {}
    for found in sorted(findings, key=lambda found: _WORST_FIRST[found.rule.severity]):
        rule = found.rule
        about = {"rule": rule.id, "severity": rule.severity, "clause": binding(rule.clause, system)}
        count = rules.get(rule.id, {}).get("findings", 0) + len(found.rows)
        rules[rule.id] = {**about, "title": rule.title, "findings": count}
        if len(found.rows):
            rows = found.rows[["layer", "feature", "x", "y", "value", "limit"]].astype({"layer": object})
            places.append(rows.assign(**about, unit=rule.unit, **message_columns("message", found.texts())))
    checked = pd.DataFrame(rules.values()).assign(**message_columns("title", (one["title"] for one in rules.values())))
    return {"gh_findings": pd.concat(places, ignore_index=True), "gh_rules": checked}


def summary_table(figures: Sequence[Figure]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, figures)).assign(**message_columns("label", (one.label for one in figures)))


def with_status(tables: Tables) -> Tables:
    """With each segment and node marked by the worst finding on its pipe or on itself."""
    findings, marked = tables["gh_findings"], dict(tables)
    for name, layer, column in (("gh_segments", "pipes", "pipe"), ("gh_junctions", "nodes", "id")):
        ids, status = tables[name][column].astype(object), np.full(len(tables[name]), "ok", object)
        for severity in ("warning", "error"):
            features = findings["feature"][(findings["layer"] == layer) & (findings["severity"] == severity)]
            status[ids.isin(features.astype(object)).to_numpy()] = severity
        marked[name] = tables[name].assign(gh_status=status)
    return marked


def layer_columns(tables: Mapping[str, pd.DataFrame], system: System) -> dict[str, dict[Field, pd.Series]]:
    """For `pipes` and `nodes`, the values of each result column by feature id."""
    columns = {}
    for role, name, key in (("pipes", "gh_segments", "pipe_fid"), ("nodes", "gh_junctions", "node_fid")):
        rows = tables[name][tables[name][key].notna()].astype({key: np.int64})
        carried = [field for field in fields.table(name, system).fields if field.gather]
        picks = {field.gather for field in carried} & {"largest", "first", "last"}
        picked = {pick: _one_row_each(rows, key, pick) for pick in picks}
        columns[role] = {
            field: picked[field.gather][field.name] if field.gather in picked else _gathered(rows, key, field)
            for field in carried
        }
    return columns


def _one_row_each(rows: pd.DataFrame, key: str, pick: str | None) -> pd.DataFrame:
    """Of the rows of each feature, the `first`, the `last` or that of the `largest` pipe, by feature id."""
    if pick == "largest":
        rows = rows.sort_values("gh_dn_mm", ascending=False, kind="stable")
    return rows.drop_duplicates(key, keep="last" if pick == "last" else "first").set_index(key).sort_index()


def _gathered(rows: pd.DataFrame, key: str, field: Field) -> pd.Series:
    values = rows[field.name].astype(float)
    gathered = values.groupby(rows[key]).agg(field.gather)
    return gathered.mask(values.isna().groupby(rows[key]).any()) if field.gather == "sum" else gathered
