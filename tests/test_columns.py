"""Every `gh_` name in the source is declared, every declared one is used, and a misspelt one fails at once."""

import ast
import pickle
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS

from geohydro import fields
from geohydro.fields import working
from geohydro.fields.column_checks import UndeclaredError, network_columns
from geohydro.network.frame import Frame
from geohydro.network.ground import Ground
from geohydro.network.model import Network
from geohydro.project.result_tables import declared_columns, tabulate
from geohydro.results import Results

ROOT = Path(__file__).parents[1]
TABLES = [table for system in fields.SYSTEMS for table in fields.tables(system).values()]
BOOKKEEPING = {
    *("gh_meta", "gh_settings"),  # tables of every project
    *("gh_origin", "gh_layer", "gh_merged"),  # what an import records
    *("gh_updates", "gh_history", "gh_retired", "gh_successor", "gh_laid"),  # what an update writes in a register
}


def names_of(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Constant):
        return re.findall(r"\w+", node.value) if isinstance(node.value, str) else []
    return [name for key in ("arg", "attr", "id") if isinstance(name := getattr(node, key, None), str)]


@cache
def names_in_source() -> dict[str, str]:
    """Each word of a string, keyword, attribute and variable outside the declarations, with one of its places.

    Docstrings do not count. In an f-string, `*` stands for each value.
    """
    found = {}
    for file in (*ROOT.glob("geohydro/**/*.py"), *ROOT.glob("qgis_plugin/**/*.py")):
        if file.parent == ROOT / "geohydro" / "fields":
            continue
        nodes, path = [ast.parse(file.read_bytes())], file.relative_to(ROOT)
        while nodes:
            node = nodes.pop()
            names, children = names_of(node), list(ast.iter_child_nodes(node))
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                continue
            if isinstance(node, ast.JoinedStr):
                text = "".join(part.value if isinstance(part, ast.Constant) else "*" for part in node.values)
                names = re.findall(r"[\w*]+", text)
                children = [part for part in node.values if not isinstance(part, ast.Constant)]
            found.update(dict.fromkeys(names, f"{path}:{getattr(node, 'lineno', 0)}"))
            nodes += children
    return found


def test_every_gh_name_in_the_source_is_declared():
    declared = {*BOOKKEEPING, *network_columns("nodes"), *network_columns("links"), "gh_"}
    declared |= {f"gh_{table.name}" if table.role == "lookup" else table.name for table in TABLES}
    undeclared = {
        name: place
        for name, place in names_in_source().items()
        if name.startswith("gh_") and not any(re.fullmatch(name.replace("*", ".+"), one) for one in declared)
    }
    assert undeclared == {}


def test_every_declared_column_and_table_is_used():
    columns = {name for table in TABLES for name in table.names}
    # The Greek and the JSON of a column of messages are filled together with that column.
    names = {re.sub(r"_(el|json)$", "", name) for name in columns}
    names |= {table.name for table in TABLES} | BOOKKEEPING
    names = names.union(working.LINKS, working.NODES, *working.OF_TABLES.values())
    assert names - names_in_source().keys() == set()


def test_working_columns_belong_to_result_tables_and_are_not_fields():
    assert working.OPEN_TABLES | working.OF_TABLES.keys() <= {table.name for table in TABLES if table.role == "result"}
    unstored = {"gh_segments": working.LINKS, "gh_junctions": working.NODES, **working.OF_TABLES}
    assert [name for table in TABLES for name in table.names if name in unstored.get(table.name, ())] == []


@pytest.fixture
def network():
    nodes = pd.DataFrame({"id": ["A", "B"], "kind": "junction", "fid": [1, 2], "x": [0.0, 10.0], "y": 0.0})
    links = pd.DataFrame({"id": ["P"], "pipe": "P", "fid": 1, "start": 0, "end": 1})
    ground, frame = Ground.straight(np.zeros(1), np.zeros(1)), Frame.around(CRS(2100), 500_000, 4_200_000)
    return Network(nodes, links, pd.DataFrame(), ground, frame)


def test_a_misspelt_column_cannot_be_set_or_read(network):
    assert network.with_links(gh_velocity_ms=1.5).link("gh_velocity_ms").tolist() == [1.5]
    with pytest.raises(UndeclaredError, match="nearest is 'gh_velocity_ms'"):
        network.with_links(gh_velocty_ms=1.5)
    with pytest.raises(UndeclaredError, match="nearest is 'gh_head_m'"):
        network.node("gh_haed_m")


def test_a_column_of_the_links_cannot_be_set_on_the_nodes(network):
    with pytest.raises(UndeclaredError, match="column of the nodes"):
        network.with_nodes(gh_velocity_ms=1.5)


def test_a_column_that_was_set_on_the_rows_themselves_is_not_stored(network):
    network.links["gh_flow_lsp"] = 1.0
    with pytest.raises(UndeclaredError, match="nearest is 'gh_flow_lps'"):
        tabulate(Results(network), "supply")


def test_a_misspelt_table_is_not_stored(network):
    with pytest.raises(UndeclaredError, match="nearest is 'gh_profile'"):
        tabulate(Results(network, tables={"gh_profiles": pd.DataFrame()}), "supply")


@pytest.mark.parametrize(
    ("table", "wrong", "right"), [("gh_duty_points", "shaft_power", "shaft_kw"), ("gh_stations", "surg_m", "surge_m")]
)
def test_a_misspelt_column_of_a_table_is_not_dropped(table, wrong, right):
    with pytest.raises(UndeclaredError, match=f"nearest is '{right}'"):
        declared_columns(pd.DataFrame({wrong: [1.0]}), fields.table(table, "sewer"))


def test_an_open_table_drops_other_columns():
    table = fields.table("gh_stations", "sewer")
    rows = declared_columns(pd.DataFrame({"surge_m": [1.0], "surge2_m": 2.0, "unsafe": True, "other": 0}), table)
    assert rows.columns.tolist() == table.names
    assert rows["surge_m"].tolist() == [1.0]


def test_the_error_can_come_back_from_another_process():
    error = UndeclaredError("gh_haed_m", "column", {"gh_head_m"})
    assert str(pickle.loads(pickle.dumps(error))) == str(error)
