"""Refusals: what is wrong with the input, where, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from geohydro.locale import tr


@dataclass(frozen=True)
class Problem:
    """One fault of the input. `x` and `y` are in the CRS of the pipes layer."""

    message: str
    remedy: str
    file: str | None = None
    layer: str | None = None
    feature: str | None = None
    fid: int | None = None
    field: str | None = None
    x: float | None = None
    y: float | None = None

    def __str__(self) -> str:
        place = [
            self.file,
            self.layer and tr("place of a problem|layer {name}", name=self.layer),
            self.feature and tr("place of a problem|feature {name}", name=self.feature),
            None if self.fid is None else f"fid {self.fid}",
            self.field and tr("place of a problem|field {name}", name=self.field),
            None if self.x is None else tr("place of a problem|at ({x}, {y})", x=f"{self.x:.9g}", y=f"{self.y:.9g}"),
        ]
        where = ", ".join(word for word in place if word)
        return f"{where}{': ' if where else ''}{self.message} {self.remedy}"


class InputError(Exception):
    """The input was refused and nothing was written. `problems` lists every fault found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def within(self, file: str | PathLike[str]) -> "InputError":
        """The same refusal, with `file` named in each problem that names none."""
        return InputError(replace(problem, file=problem.file or str(file)) for problem in self.problems)


def refusal(message: str, remedy: str, file: str | PathLike[str] | None = None, **place: Any) -> InputError:
    """A refusal for a single problem."""
    return InputError([Problem(message, remedy, None if file is None else str(file), **place)])
