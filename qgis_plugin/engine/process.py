"""A child process that inherits nothing of QGIS's own Python, GDAL or PROJ, and that can be stopped."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any, Callable, Mapping, NamedTuple, Sequence

from ..languages import language
from ..messages import tr
from .errors import Cancelled, Failure

_QGIS_VARIABLES = (
    *("PYTHON", "__PYVENV", "VIRTUAL_ENV", "PROJ_", "GDAL_", "GEOTIFF_", "OGR_", "CPL_", "QT_", "QGIS_", "MPL"),
    *("LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "PIP_USER", "PIP_TARGET", "PIP_PREFIX", "PIP_REQUIRE_"),
)
_ENGINE_VARIABLES = {
    "PYTHONUTF8": "1",
    "PYTHONIOENCODING": "utf-8",
    "PYTHONSAFEPATH": "1",
    "NO_COLOR": "1",
    "MPLBACKEND": "Agg",
}
_POLL_S, _GRACE_S = 0.05, 1.0


class Watcher(NamedTuple):
    """The callbacks of a long task: one takes its step and the share done (0 to 1), and one says whether to stop."""

    progress: Callable[[str, float], None] = lambda step, share: None
    cancelled: Callable[[], bool] = lambda: False


class Finished(NamedTuple):
    status: int
    output: str
    errors: str


def clean_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    """The engine's variables. They also ask it for messages in the plugin's language, with labels in place of keys."""
    kept = {name: value for name, value in inherited.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    root = inherited.get("OSGEO4W_ROOT")
    if root:  # Windows looks for libraries along PATH, where QGIS has put its own first
        folders = kept.get("PATH", "").split(os.pathsep)
        kept["PATH"] = os.pathsep.join(folder for folder in folders if not folder.lower().startswith(root.lower()))
    return {**kept, **_ENGINE_VARIABLES, "GEOHYDRO_LANG": language(), "GEOHYDRO_INTERFACE": "qgis"}


def run(
    command: Sequence[Any],
    cancelled: Callable[[], bool] = lambda: False,
    on_line: Callable[[str], None] = lambda line: None,
    timeout_s: float = float("inf"),
) -> Finished:
    """Run a program to its end, passing on each line that it prints."""
    deadline, printed = time.monotonic() + timeout_s, []
    with tempfile.TemporaryFile() as errors:
        child = _start([str(word) for word in command], errors)
        lines: queue.Queue = queue.Queue()
        threading.Thread(target=_read, args=(child.stdout, lines), daemon=True).start()
        try:
            while True:
                with suppress(queue.Empty):
                    line = lines.get(timeout=_POLL_S)
                    if line is None:
                        break
                    printed.append(line)
                    on_line(line)
                if lines.empty() and cancelled():
                    raise Cancelled(tr("Cancelled."))
                if time.monotonic() > deadline:
                    raise Failure(tr("{program} does not answer.", program=command[0]))
            child.wait()
        finally:
            _stop(child)
        errors.seek(0)
        return Finished(child.returncode, "".join(printed), errors.read().decode("utf-8", "replace"))


def _start(command: list[str], errors: Any) -> subprocess.Popen:
    try:
        # Bandit asks about every child process. This one has no shell, and is our own install or the user's choice.
        return subprocess.Popen(  # nosec B603
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=clean_environment(os.environ),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            start_new_session=sys.platform != "win32",
        )
    except (OSError, ValueError) as error:
        raise Failure(
            tr("{program} cannot be started ({reason}).", program=command[0], reason=getattr(error, "strerror", error))
        ) from error


def _read(stream: Any, lines: queue.Queue) -> None:
    with stream:
        for line in stream:
            lines.put(line.decode("utf-8", "replace"))
    lines.put(None)


def _stop(child: subprocess.Popen) -> None:
    """An interrupt lets it clear its drafts away; a kill follows if it is slow to notice."""
    if child.poll() is not None:
        return
    if sys.platform == "win32":
        child.kill()
    else:
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(child.pid, signal.SIGINT)
            child.wait(_GRACE_S)
        if child.poll() is None:
            with suppress(OSError):
                os.killpg(child.pid, signal.SIGKILL)
    child.wait()
