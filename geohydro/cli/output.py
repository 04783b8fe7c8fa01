"""The output of a command: text for a person, or JSON lines for a program."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from geohydro.cli.problems import grouped
from geohydro.errors import InputError
from geohydro.locale import Text, tr
from geohydro.progress import STEP_LABELS

ERRORS_FOUND, REFUSED = 1, 2


def _json_value(value: Any) -> Any:
    """A value as JSON holds it: no NaN, and no numpy types."""
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Output:
    """With `as_json`, each line has an `event`: any number of `progress`, then one `result` or `refused`."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.console = Console(markup=False, highlight=False, emoji=False)
        errors = Console(stderr=True)
        columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
        self._bar = Progress(*columns, console=errors, transient=True, disable=as_json or not errors.is_terminal)
        self._task = self._bar.add_task("", total=1)

    def _event(self, event: str, **values: Any) -> None:
        print(json.dumps(_json_value({"event": event, **values}), default=str), flush=True)

    def progress(self, step: str | Text, share: float) -> None:
        if self.as_json:
            self._event("progress", step=step.en if isinstance(step, Text) else step, share=round(share, 3))
        elif not self._bar.disable:
            self._bar.start()
            label = step if isinstance(step, Text) else STEP_LABELS.get(step, step)
            self._bar.update(self._task, description=str(label), completed=share)

    def stop(self) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def result(self, *shown: Any, **values: Any) -> None:
        """Print the lines and rich tables `shown` for a person, or the `values` for a program."""
        self.stop()
        if self.as_json:
            self._event("result", **values)
            return
        for item in shown:
            self.console.print(item, soft_wrap=isinstance(item, str))

    def refused(self, error: InputError) -> None:
        self.stop()
        count = len(error.problems)
        if self.as_json:
            self._event("refused", problems=[asdict(problem) for problem in error.problems])
        heading = tr(
            "Refused, and nothing was written: {n} problem.", "Refused, and nothing was written: {n} problems.", n=count
        )
        print(heading, file=sys.stderr)
        print(*grouped(error.problems), sep="\n", file=sys.stderr)


@contextmanager
def command_output(as_json: bool) -> Iterator[Output]:
    """The output of one command. A refusal inside the block is shown, and ends the command with status 2."""
    output = Output(as_json)
    try:
        yield output
    except InputError as error:
        output.refused(error)
        raise typer.Exit(REFUSED) from None
    finally:
        output.stop()
