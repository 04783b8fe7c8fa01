"""Installing the engine that the plugin carries, in an environment of its own."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from ..messages import tr
from . import process
from .client import FINISHED_MARK, PLUGIN_FOLDER, forget_versions, python_in, run_command
from .errors import Cancelled, Failure
from .process import Watcher
from .pythons import find_python, why_unsuitable

_LIBRARIES = 50
"""About as many as pip collects; it only paces the progress bar."""

_PIP = ("-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--no-compile", "--progress-bar=off")


def carried_wheel() -> Path:
    wheel = next((PLUGIN_FOLDER / "wheel").glob("geohydro-*.whl"), None)
    if wheel is None:
        message = tr("This copy of the plugin carries no engine. Install the plugin from its zip.")
        raise Failure(message)
    return wheel


def install(wheel: Path, environment: Path, pythons: Iterable[Path], watcher: Watcher) -> None:
    """Install or upgrade. The environment counts as installed only once it has designed the example."""
    python, mark = python_in(environment), environment / FINISHED_MARK
    forget_versions()
    try:
        watcher.progress(tr("looking for Python"), 0.0)
        upgrade = mark.exists() and not why_unsuitable(python, watcher)
        if mark.exists():
            mark.unlink()
        if upgrade:  # pip would keep an engine of the same version, however damaged
            _step([python, *_PIP, "--force-reinstall", "--no-deps", "--no-index", wheel], watcher)
        else:
            base = find_python(pythons, watcher)
            watcher.progress(tr("making its environment"), 0.03)
            _step([base, "-m", "venv", "--clear", environment], watcher)
        _step([python, *_PIP, "--only-binary=:all:", wheel], watcher, _pip_progress(watcher))
        watcher.progress(tr("trying it on the example"), 0.85)
        _try_out([str(python), "-m", "geohydro"], Watcher(cancelled=watcher.cancelled))
        mark.write_text(wheel.name, encoding="utf-8")
    except OSError as error:
        raise Failure(_advice(str(error)), str(error)) from error


def _step(command: Sequence[Any], watcher: Watcher, on_line: Callable[[str], None] = lambda line: None) -> None:
    finished = process.run(command, watcher.cancelled, on_line)
    if finished.status:
        printed = finished.output + finished.errors
        raise Failure(_advice(printed), printed)


def _pip_progress(watcher: Watcher) -> Callable[[str], None]:
    collected = []

    def take(line: str) -> None:
        if line.startswith("Collecting "):
            collected.append(line.split()[1])
            share = 0.1 + 0.5 * min(1, len(collected) / _LIBRARIES)
            watcher.progress(tr("fetching {library}", library=collected[-1]), share)
        elif line.startswith("Installing collected"):
            watcher.progress(tr("unpacking the libraries"), 0.65)

    return take


def _try_out(program: list[str], watcher: Watcher) -> None:
    with tempfile.TemporaryDirectory() as folder:
        try:
            example = run_command(program, ["example", "irrigation", folder], watcher)["file"]
            run_command(program, ["design", example], watcher)
        except Cancelled:
            raise
        except Failure as failure:
            message = tr("The engine was installed, but does not work.")
            raise Failure(message, f"{failure}\n{failure.details}") from failure


def _advice(printed: str) -> str:
    failed = tr("The engine could not be installed.")
    if "No space left" in printed or "not enough space" in printed:
        remedy = tr("The disk is full: it needs about 1 GB.")
    elif "No matching distribution" in printed or "Connection" in printed or "timed out" in printed:
        remedy = tr(
            "pip could not fetch its libraries. Check the connection and the proxy (HTTPS_PROXY); a very new Python "
            "may have no libraries yet. Or use an existing install, under Preferences."
        )
    else:
        remedy = tr("The details say why. An existing install can be named under Preferences.")
    return f"{failed} {remedy}"
