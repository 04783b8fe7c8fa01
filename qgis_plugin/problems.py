"""The problems of a refusal, with their layers and fields named as QGIS shows them."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Iterable, Mapping

from .engine.errors import Refused, problem_text
from .project import Project
from .themes import Styles


def problem_lines(problems: Iterable[Mapping[str, Any]], use_open_layers: bool = True) -> list[str]:
    """A line for each problem. The names come from the open layer, or else from the style stored in the file.

    Only the window's thread may use the open layers.
    """

    @lru_cache(maxsize=None)
    def names(file: str, table: str) -> tuple[str, Mapping[str, str]]:
        project = Project(file)
        layer = project.layer(table) if use_open_layers else None
        if layer is not None:
            return layer.name(), layer.attributeAliases()
        styles = Styles(project)
        return styles.title(project.table(table)), styles.aliases(project.table(table))

    def with_labels(problem: Mapping[str, Any]) -> Mapping[str, Any]:
        if not (problem.get("file") and problem.get("layer")):
            return problem
        title, aliases = names(problem["file"], problem["layer"])
        return {**problem, "layer": title, "field": aliases.get(problem.get("field") or "") or problem.get("field")}

    return [problem_text(with_labels(problem)) for problem in problems]


def failure_text(failure: Exception, use_open_layers: bool = True) -> str:
    return "\n".join(problem_lines(failure.problems, use_open_layers)) if isinstance(failure, Refused) else str(failure)
