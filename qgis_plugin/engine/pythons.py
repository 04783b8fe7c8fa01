"""Finding a Python that can hold the engine. QGIS's own may be too old, and `sys.executable` may be QGIS itself."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Iterable, Iterator

from ..messages import tr
from . import process
from .errors import Cancelled, Failure

OLDEST = (3, 11)
_MINORS = (13, 12, 11, *range(14, 21))
"""The newest Pythons come last: the libraries are built for them months after they appear."""

_PROBE = f"""
import sys
if sys.version_info < {OLDEST}: sys.exit("Python %d.%d is too old" % sys.version_info[:2])
if sys.maxsize < 2**32: sys.exit("not a 64-bit Python")
import ensurepip, sqlite3, ssl, venv
print("suits")
"""


def candidates() -> Iterator[Path]:
    """Where installers put Python, on this kind of computer."""
    on_path = [Path(folder) for folder in os.get_exec_path() if Path(folder).is_absolute()]
    own = Path(sys.base_prefix)
    if sys.platform == "win32":  # QGIS replaces PATH, so the usual folders are looked in as well
        roots = [Path(os.environ.get("LOCALAPPDATA", ""), "Programs/Python"), Path(os.environ.get("PROGRAMFILES", ""))]
        roots.append(Path(os.environ.get("SYSTEMDRIVE", "C:") + "/"))
        folders = [root / f"Python3{minor}" for minor in _MINORS for root in roots if root.is_absolute()]
        yield from (folder / "python.exe" for folder in (*folders, own, *on_path))
        yield Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "py.exe")
        return
    folders = [Path("/usr/bin"), Path("/usr/local/bin"), Path("/opt/homebrew/bin"), *on_path]
    for minor in _MINORS:
        framework = Path(f"/Library/Frameworks/Python.framework/Versions/3.{minor}/bin")
        yield from (folder / f"python3.{minor}" for folder in (framework, *folders))
    # On macOS /usr/bin/python3 is a stub that offers to install Xcode.
    plain = folders[1:] if sys.platform == "darwin" else folders
    yield from (
        folder / "python3"
        for folder in (own / "bin", Path(sys.executable).parent / "bin", *plain)
        if sys.platform != "darwin" or folder != Path("/usr/bin")
    )


def why_unsuitable(python: Path, watcher: process.Watcher) -> str:
    """Empty if this Python can hold the engine. It is tried without its site packages, as in a new environment."""
    try:
        finished = process.run([python, "-I", "-S", "-c", _PROBE], watcher.cancelled, timeout_s=60)
    except Cancelled:
        raise
    except Failure as failure:
        return str(failure)
    return "" if "suits" in finished.output else (finished.errors.strip().splitlines() or ["not a Python"])[-1]


def find_python(among: Iterable[Path], watcher: process.Watcher) -> Path:
    faults: dict[Path, str] = {}
    for python in among:
        if os.access(python, os.X_OK) and python.resolve() not in faults:
            fault = why_unsuitable(python, watcher)
            if not fault:
                return python
            faults[python.resolve()] = f"{python}: {fault}"
    message = tr(
        "The engine needs a 64-bit Python {version} or later, and none was found. Install one (Windows and macOS: from "
        "python.org; Debian and Ubuntu: the package python3-venv) and try again, or name yours under Preferences.",
        version=".".join(map(str, OLDEST)),
    )
    raise Failure(message, "\n".join(faults.values()))
