"""The errors with which a run of the engine can end."""

from __future__ import annotations

from typing import Any, Mapping


class Failure(Exception):
    """The message says what to do; `details` holds what the process printed."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class Unavailable(Failure):
    """There is no engine that the plugin can work with."""


class Cancelled(Failure):
    """The user stopped the run."""


class Refused(Failure):
    """The engine refused its input and wrote nothing."""

    def __init__(self, problems: list[dict[str, Any]]) -> None:
        super().__init__("\n".join(map(problem_text, problems)))
        self.problems = problems


def problem_text(problem: Mapping[str, Any]) -> str:
    """Where a problem is, what it is, and how to mend it."""
    names = [problem.get(key) for key in ("layer", "feature", "field")]
    place = " · ".join(str(name) for name in names if name) or problem.get("file")
    return ": ".join(filter(None, [place, f"{problem['message']} {problem['remedy']}"]))
