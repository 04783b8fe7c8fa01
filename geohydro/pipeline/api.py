"""The Python interface."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geohydro.errors import InputError, Problem
from geohydro.pipeline.design import PathName, given_settings, prepared, run
from geohydro.progress import silent
from geohydro.project.layers import read_layer


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Design:
    """The results of a run, as they were written to `path`."""

    path: Path
    pipes: gpd.GeoDataFrame
    """The user's pipes with their `gh_` columns, by feature id."""
    nodes: gpd.GeoDataFrame
    """The user's nodes with their `gh_` columns, by feature id."""
    tables: Mapping[str, pd.DataFrame]
    """Every result table by its name in the file; those with places are GeoDataFrames."""

    @property
    def segments(self) -> gpd.GeoDataFrame:
        return self.tables["gh_segments"]

    @property
    def junctions(self) -> gpd.GeoDataFrame:
        return self.tables["gh_junctions"]

    @property
    def fittings(self) -> gpd.GeoDataFrame:
        return self.tables["gh_fittings"]

    @property
    def findings(self) -> gpd.GeoDataFrame:
        return self.tables["gh_findings"]

    @property
    def quantities(self) -> pd.DataFrame:
        return self.tables["gh_quantities"]

    def __repr__(self) -> str:
        return f"<Design of {self.path}: {len(self.pipes)} pipes, {len(self.findings)} findings>"


def design(
    path: PathName,
    *,
    dem: PathName | None = None,
    config: PathName | None = None,
    settings: Mapping[str, Any] | None = None,
    output: PathName | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Design:
    """Design a project, write the results into it (or into the copy `output`), and return them.

    `settings` takes dotted keys or nested tables, and wins over the file `config`. `progress` is called with the name
    of each step and the share of the work done. Raises `InputError`, with nothing written, if the input is refused.
    """
    copy = None if output is None else Path(output)
    project, tables = run(Path(path), given_settings(dem, config, settings), copy, progress or silent)
    written = copy or Path(path)
    pipes = read_layer(written, project.sources["pipes"].layer)
    points = [read_layer(written, part.layer) for part in project.sources["nodes"].parts]
    nodes = pd.concat([layer.to_crs(points[0].crs) for layer in points]) if len(points) > 1 else points[0]
    mapped = {
        name: gpd.GeoDataFrame(rows, geometry="geometry", crs=pipes.crs)
        for name, rows in tables.items()
        if "geometry" in rows
    }
    return Design(path=written, pipes=pipes, nodes=nodes, tables=tables | mapped)


def check(
    path: PathName,
    *,
    dem: PathName | None = None,
    config: PathName | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[Problem]:
    """Every problem for which `design` would refuse the project. Changes nothing."""
    try:
        with prepared(Path(path), given_settings(dem, config, settings)):
            return []
    except InputError as error:
        return list(error.problems)
