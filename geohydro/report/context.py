"""A stored design as a report reads it: in one language, with its declarations at hand."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohydro import fields
from geohydro.catalogue import Catalogue
from geohydro.clauses import binding
from geohydro.fields import Field, System
from geohydro.fields.declare import text
from geohydro.locale import Language, Text, localised_digits
from geohydro.network.frame import Frame
from geohydro.network.tree import Tree
from geohydro.project.file import StoredDesign
from geohydro.readers import of_book
from geohydro.report.document import Block, Column, DataTable, Formula, Heading, Mark, Paragraph
from geohydro.report.routes import Route, routes
from geohydro.report.sizes import size_names
from geohydro.report.typography import number, unit_in
from geohydro.settings import Settings
from geohydro.stored_messages import worded

YES, NO = Text("yes"), Text("no")
_NAMED = (text("line", "Line"), text("size", "bill item|Pipe"))


def ordered(rows: pd.DataFrame, column: str, like: pd.DataFrame, within: str | None = None) -> pd.DataFrame:
    """The rows in the order in which `like` lists the ids of their `column`, within each value of another."""
    place = pd.Index(like["id"]).get_indexer(rows[column])
    return rows.iloc[np.lexsort((place, pd.factorize(rows[within])[0] if within else 0 * place))]


@dataclass(frozen=True)
class ReportContext:
    design: StoredDesign
    language: Language

    @property
    def settings(self) -> Settings:
        return self.design.project.setup.settings

    @property
    def system(self) -> System:
        return self.settings.system

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A result table. One that the system does not have is empty."""
        return self.design.tables.get(name, pd.DataFrame())

    def lookup_table(self, name: str) -> pd.DataFrame:
        return self.design.project.setup.lookup_tables[name]

    @property
    def segments(self) -> pd.DataFrame:
        return self["gh_segments"]

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """`gh_junctions` by id."""
        return self["gh_junctions"].set_index("id", drop=False).rename_axis(None)

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue.of(self.lookup_table("catalogue"), self.lookup_table("materials"), self.settings)

    @cached_property
    def frame(self) -> Frame:
        west, south, east, north = shapely.total_bounds(self.segments["geometry"].to_numpy())
        return Frame.around(self.design.crs, (west + east) / 2, (south + north) / 2)

    @cached_property
    def routes(self) -> list[Route]:
        return routes(self.segments.assign(geometry=self.in_metres(self.segments)), self.nodes, self.system)

    @cached_property
    def pipes(self) -> pd.DataFrame:
        """`gh_segments`, line by line, with the name of each one's `line` and the `size` in a few words."""
        rows = self.segments.iloc[np.concatenate([route.segments for route in self.routes])]
        lines = [f"{route.name}: {route.ends}" for route in self.routes for _ in route.segments]
        return rows.assign(line=lines, size=size_names(rows, self.language))

    @cached_property
    def nodes_in_order(self) -> pd.DataFrame:
        """`gh_junctions`, as the lines reach them; in a looped network, by id, with K2 before K10."""
        if self.system == "supply":
            return self.nodes.loc[sorted(self.nodes.index, key=lambda id: re.sub(r"\d+", lambda n: n[0].zfill(20), id))]
        ids = pd.unique(np.array([*(node for route in self.routes for node in route.nodes), *self.nodes.index], object))
        return self.nodes.loc[[node for node in ids if node in self.nodes.index]]

    @cached_property
    def tree(self) -> tuple[Tree, pd.Index]:
        """A branched network from its sources, over the rows of `pipes`; and the ids of its nodes, reducers too."""
        pipes = self.pipes
        codes, ids = pd.factorize(np.concatenate([pipes["from_node"].to_numpy(object), pipes["to_node"]]))
        roots = np.flatnonzero(self.nodes["kind"].reindex(ids).isin(["source", "pump"]))
        start, end = codes.reshape(2, -1)
        return Tree.grow(len(ids), start, end, roots, pipes["gh_flow_lps"].to_numpy() > 0), pd.Index(ids)

    def figures(self, command: str | None = None) -> pd.DataFrame:
        """The rows of `gh_summary` that the design wrote, or a later `command`."""
        rows = self.localised(self["gh_summary"], "label")
        return rows[rows["command"].isna() if command is None else rows["command"] == command]

    def in_metres(self, rows: pd.DataFrame) -> Any:
        return self.frame.shapes_to_metres(rows["geometry"].to_numpy())

    def field(self, table: str, name: str) -> Field:
        return fields.table(table, self.system)[name]

    def say(self, words: str | Text, /, **values: Any) -> str:
        """A message of ours, with `values` filled in."""
        return (Text(words) if isinstance(words, str) else words).filled(**values).say(of_book(self.language))

    def equation(self, symbols: str, **values: Any) -> str:
        """A line of symbols, which differs between the languages only in its decimal marks."""
        return self.say(re.sub(r"(?<=\d)\.(?=\d)", localised_digits(".", self.language), symbols), **values)

    def number(self, value: float, decimals: int = 2, grouped: bool = False) -> str:
        return number(value, decimals, self.language, grouped)

    def chapter(self, words: str) -> Heading:
        return Heading(self.say(words), 1)

    def heading(self, words: str, /, clause: str = "", **values: Any) -> Heading:
        return Heading(self.say(words, **values), 2, binding(clause, self.system))

    @staticmethod
    def section(heading: Heading, blocks: Sequence[Block]) -> list[Block]:
        """The blocks under their heading, or nothing if there are none."""
        return [heading, *blocks] if blocks else []

    @staticmethod
    def with_remark(remark: str, grids: Sequence[DataTable]) -> list[Block]:
        """Tables with a remark that no reader may miss: a paragraph in the book, part of the note in the workbook."""
        if not remark:
            return list(grids)
        in_workbook = [replace(grid, only="xlsx", note=f"{remark}  {grid.note}") for grid in grids]
        return [Paragraph(remark), *(replace(grid, only="pdf") for grid in grids), *in_workbook]

    def paragraph(self, words: str, /, **values: Any) -> Paragraph:
        return Paragraph(self.say(words, **values))

    def formula(self, *equations: str, **values: float) -> Formula:
        """Equations, with each `<name>` replaced by its value, and decimals as the language writes them."""

        def filled(equation: str) -> str:
            equation = re.sub(
                r"<(\w+)>", lambda name: np.format_float_positional(values[name[1]], 8, trim="-"), equation
            )
            return re.sub(r"\d+\.\d+", lambda digits: f"#[{localised_digits(digits[0], self.language)}]", equation)

        return Formula([filled(equation) for equation in equations])

    def shown(self, field: Field, values: pd.Series) -> pd.Series:
        """Values as a reader sees them: choices and truths in words, numbers as they are."""
        if field.type == "boolean":
            return values.map({True: YES.say(self.language), False: NO.say(self.language)})
        if field.choices:
            return values.map(lambda key: field.choices[key].say(self.language) if key in field.choices else key)
        return values if field.type == "text" else values.astype(float)

    def column(self, field: Field, symbol: str = "") -> Column:
        label = field.label.say(self.language).removesuffix(f" {symbol.replace('_', '')}")
        decimals = field.decimals if field.type in ("real", "integer") else None
        return Column(field.name, label, unit_in(field.unit, self.language), symbol, decimals)

    def grid(
        self,
        table: str | None,
        columns: str,
        rows: pd.DataFrame | None = None,
        *,
        title: str = "",
        derived: Sequence[Field] = (),
        sums: str = "",
        special: Mapping[str, Mapping[str, Any]] = {},
        failed: Iterable[bool] | None = None,
        strong: Iterable[bool] | None = None,
        **more: Any,
    ) -> list[DataTable]:
        """A table of `rows` (default: all those of `table`), or nothing if there are none.

        `columns` lists names, each with `=` and its symbol if it has one. They are declared by `table` or among the
        `derived` fields. `sums` names those that a last row adds up, and `special` sets other attributes of some
        columns. Any other column that is wholly empty is left out.
        """
        rows = self[table or ""] if rows is None else rows
        if rows.empty:
            return []
        declaration = fields.table(table, self.system) if table else None
        declared = {field.name: field for field in (*_NAMED, *(declaration.fields if declaration else ()), *derived)}
        chosen, cells = [], {}
        for name, _, symbol in (word.partition("=") for word in columns.split()):
            if rows[name].notna().any() or name in special:
                column = replace(
                    self.column(declared[name], symbol), summed=name in sums.split(), **special.get(name, {})
                )
                chosen.append(column)
                cells[name] = self.shown(declared[name], rows[name]).to_numpy()
                if isinstance(column.decimals, str):
                    cells[column.decimals] = rows[column.decimals].to_numpy()
        marks: list[Mark] = [""] * len(rows)
        for row in np.flatnonzero(np.array([] if strong is None else strong, bool)):
            marks[row] = "strong"
        for row in np.flatnonzero(np.array([] if failed is None else failed, bool)):
            marks[row] = "failed"
        if not title and declaration and declaration.label:
            title = declaration.label.say(self.language)
        more.setdefault("total", self.say("Total") if sums else "")
        return [DataTable(title, chosen, pd.DataFrame(cells), marks=marks, **more)]

    def localised(self, rows: pd.DataFrame, *names: str) -> pd.DataFrame:
        """With the stored messages of each named column in the words of this report."""
        return rows.assign(**{name: worded(rows, name, of_book(self.language)) for name in names})
