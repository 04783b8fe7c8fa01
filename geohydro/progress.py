"""How a long calculation reports its progress to its caller."""

from collections.abc import Callable

from geohydro.locale import Text

Progress = Callable[[str, float], None]
"""Takes the name of the step under way and the share of the work done, from 0 to 1."""

STEP_LABELS = {
    "read": Text("reading the layers"),
    "network": Text("building the network"),
    "levels": Text("ground levels"),
    "flows": Text("flows"),
    "sizes": Text("sizing"),
    "water hammer": Text("water hammer"),
    "profile and fittings": Text("profile and fittings"),
    "demand": Text("demand"),
    "scenarios": Text("scenarios"),
    "manholes": Text("manholes"),
    "works": Text("works and bill"),
    "map": Text("mapping"),
    "match": Text("matching"),
    "check": Text("checking"),
    "fire flow": Text("fire flow"),
    "steady state": Text("steady state"),
    "air vessels": Text("charging the air vessels"),
    "events": Text("simulating the events"),
    "size vessels": Text("sizing the air vessels"),
    "plots": Text("recording the worst events"),
    "draws": Text("random sets of outlets"),
    "curves": Text("curves"),
    "tables": Text("tables"),
    "plan": Text("plan"),
    "sections": Text("long sections"),
    "book": Text("book"),
    "export": Text("exporting"),
    "write": Text("writing"),
    "done": Text("finishing"),
}
"""What a person is shown for each step. A program gets the step's name, which is the same in every language."""


def silent(step: object, share: float) -> None:
    """The progress of a caller that does not ask."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a step that counts from 0 to 1 and fills `start` to `end` of the whole."""
    return lambda step, share: progress(step, start + share * (end - start))
