"""The engine's command line, as a function from arguments to a result."""

from __future__ import annotations

import configparser
import json
import re
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Sequence

from ..messages import tr
from . import process
from .errors import Cancelled, Failure, Refused, Unavailable
from .process import Watcher

PLUGIN_FOLDER = Path(__file__).parents[1]
FINISHED_MARK = "installed.txt"
_VERSION_TIMEOUT_S = 120
_versions: dict[Engine, str] = {}


@lru_cache(maxsize=None)
def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def forget_versions() -> None:
    _versions.clear()


class Engine(NamedTuple):
    """An install of the engine: an `own` one is made by the plugin.

    `place` is a Python environment, its Python, or its `geohydro` program.
    """

    place: Path
    own: bool

    def program(self) -> list[str]:
        if self.own and not (self.place / FINISHED_MARK).is_file():
            message = tr("The engine is not installed yet.")
            raise Unavailable(message)
        choices = (self.place, python_in(self.place), self.place / "python.exe")
        found = next((path for path in choices if path.is_file()), None)
        if found is None:
            raise Unavailable(tr("There is no engine at {path}.", path=self.place))
        return [str(found)] if found.stem.lower() == "geohydro" else [str(found), "-m", "geohydro"]

    def version(self, watcher: Watcher) -> str:
        """The engine's version. It is refused unless its first two numbers are those of the plugin's."""
        program = self.program()
        if self not in _versions:
            found, wanted = _version_of(program, watcher), plugin_version()
            if wanted and found.split(".")[:2] != wanted.split(".")[:2]:
                raise Unavailable(mismatch(found))
            _versions[self] = found
        return _versions[self]

    def run(self, arguments: Sequence[Any], watcher: Watcher) -> dict[str, Any]:
        """The result of a command. One that has begun to write is left to finish: a cancelled run wrote nothing."""
        self.version(watcher)
        return run_command(self.program(), arguments, watcher)


def mismatch(found: str) -> str:
    return tr("The engine is version {engine}, and the plugin {plugin}.", engine=found, plugin=plugin_version())


def _version_of(program: list[str], watcher: Watcher) -> str:
    try:
        finished = process.run([*program, "--version"], watcher.cancelled, timeout_s=_VERSION_TIMEOUT_S)
    except Cancelled:
        raise
    except Failure as failure:
        raise Unavailable(str(failure)) from failure
    named = re.search(r"^geohydro (\S+)", finished.output, re.MULTILINE)
    if finished.status or not named:
        raise Unavailable(tr("{program} does not run geohydro.", program=program[0]), finished.errors)
    return named.group(1)


def run_command(program: list[str], arguments: Sequence[Any], watcher: Watcher) -> dict[str, Any]:
    last: dict[str, dict[str, Any]] = {}

    def take(line: str) -> None:
        try:
            event = json.loads(line)
            last[event["event"]] = event
        except (ValueError, TypeError, KeyError):  # a library may print too
            return
        if event["event"] == "progress":
            watcher.progress(event["step"], event["share"])

    def cancelled() -> bool:
        writing = "result" in last or last.get("progress", {}).get("step") in ("write", "done")
        return not writing and watcher.cancelled()

    finished = process.run([*program, *arguments, "--json"], cancelled, take)
    if "result" in last:
        return last["result"]
    if "refused" in last:
        raise Refused(last["refused"]["problems"])
    raise Failure(tr("The engine stopped without a result (status {status}).", status=finished.status), finished.errors)
