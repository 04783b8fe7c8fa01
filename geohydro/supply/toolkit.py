"""The EPANET 2.2 library that ships in wntr, with a project kept open.

It is called directly: wntr's own wrapper lacks half the calls, encodes paths as Latin-1, and takes seconds to import.
"""

import ctypes
import locale
import os
import platform
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from ctypes import byref, c_double, c_int, c_long, c_void_p
from enum import IntEnum
from functools import cache
from importlib.util import find_spec
from itertools import repeat
from pathlib import Path
from typing import Any, Self

import numpy as np

from geohydro.hydraulics import Floats

Count = IntEnum("Count", {"NODES": 0, "LINKS": 2, "PATTERNS": 3})
Node = IntEnum(
    "Node",
    {"ELEVATION": 0, "BASE_DEMAND": 1, "PATTERN": 2, "EMITTER": 3, "LEVEL": 8, "HEAD": 10, "PRESSURE": 11, "TOP": 21},
)
Link = IntEnum(
    "Link",
    {
        "BORE": 0,
        "LENGTH": 1,
        "ROUGHNESS": 2,
        "ZETA": 3,
        "FIRST_STATUS": 4,
        "FLOW": 8,
        "SETTING": 12,
        "STATE": 16,
        "POWER": 18,
        "CURVE": 19,
    },
)
State = IntEnum("State", {"CANNOT_LIFT": 0, "SHUT_BY_TANK": 1, "CLOSED": 2, "OPEN": 3, "ACTIVE": 4, "OFF_CURVE": 5})
Option = IntEnum("Option", {"EMITTER_EXPONENT": 3, "DEMAND_MULTIPLIER": 4, "HEADLOSS": 7, "VISCOSITY": 13})
Statistic = IntEnum("Statistic", {"TRIALS": 0, "HEAD_ERROR": 2})
Time = IntEnum("Time", {"DURATION": 0, "STEP": 1, "PATTERN_STEP": 3, "PATTERN_START": 4})

_FIRST_ERROR = 100
_COLD, _WARM = 10, 0
_PARSING = threading.Lock()


class EpanetError(Exception):
    """EPANET refused a file or a call. `lines` holds EPANET's own messages."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(" ".join(lines))
        self.lines = lines


@cache
def _library() -> ctypes.CDLL:
    mac = "darwin-arm/libepanet2.dylib" if platform.machine() == "arm64" else "darwin-x64/libepanet22.dylib"
    name = {"win32": "windows-x64/epanet22.dll", "darwin": mac}.get(sys.platform, "linux-x64/libepanet22.so")
    package = find_spec("wntr")
    file = Path(package.origin or "" if package else "").parent / "epanet" / "libepanet" / name
    if file.exists():
        return ctypes.CDLL(str(file))
    from wntr.epanet.toolkit import ENepanet

    return ENepanet().ENlib


def _c_path(path: Path) -> bytes:
    """A path as C's `fopen` reads it. On Windows the short name stands in for letters outside the code page."""
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(32768)
        found = ctypes.windll.kernel32.GetShortPathNameW(str(path.parent), short, len(short))
        return str(Path(short.value, path.name) if found else path).encode("mbcs", "replace")
    return os.fsencode(path)


class Toolkit:
    """One EPANET project, made from the text of an input file. Values are in that file's units, and indices count from
    1.

    The text is written to a private folder, which is deleted once EPANET has read it. So parallel runs do not
    interfere, and no file is left behind.
    """

    def __init__(self, text: str, encoding: str = "utf-8") -> None:
        self._library, self._project = _library(), c_void_p()
        self._library.EN_createproject(byref(self._project))
        with tempfile.TemporaryDirectory(prefix="geohydro-") as folder:
            source, report = Path(folder, "network.inp"), Path(folder, "network.rpt")
            source.write_bytes(text.encode(encoding))
            if self._open(source, os.fsencode(os.devnull)) >= _FIRST_ERROR:
                self._library.EN_close(self._project)
                code = self._open(source, _c_path(report))
                self.close()
                report_lines = report.read_text(encoding, "replace").splitlines() if report.exists() else []
                first = next(
                    (row for row, line in enumerate(report_lines) if line.lstrip().startswith("Error")),
                    len(report_lines),
                )
                raise EpanetError(
                    [" ".join(line.split()) for line in report_lines[first:] if line.strip()] or [_error_message(code)]
                )

    def _open(self, source: Path, report: bytes) -> int:
        with _PARSING:  # the parser keeps its place in a static variable, and reads numbers by the process's locale
            before = locale.setlocale(locale.LC_NUMERIC)
            locale.setlocale(locale.LC_NUMERIC, "C")
            try:
                code = self._library.EN_open(self._project, _c_path(source), report, b"")
            finally:
                locale.setlocale(locale.LC_NUMERIC, before)
        if code >= _FIRST_ERROR:
            return code
        self._library.EN_setstatusreport(self._project, 0)
        return self._library.EN_openH(self._project)

    def close(self) -> None:
        if self._project:
            self._library.EN_closeH(self._project)
            self._library.EN_close(self._project)
            self._library.EN_deleteproject(self._project)
            self._project = c_void_p()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, name: str, *arguments: Any) -> None:
        code = getattr(self._library, f"EN_{name}")(self._project, *arguments)
        if code >= _FIRST_ERROR:
            raise EpanetError([_error_message(code)])

    def get(self, name: str, *arguments: Any, kind: Any = c_double, count: int = 1) -> Any:
        """What `EN_get<name>` writes into its last `count` arguments."""
        values = [kind() for _ in range(count)]
        self.call(f"get{name}", *arguments, *map(byref, values))
        return values[0].value if count == 1 else [value.value for value in values]

    def whole(self, name: str, *arguments: Any) -> int:
        """The integer that `EN_get<name>` returns."""
        return self.get(name, *arguments, kind=c_int)

    def word(self, name: str, *arguments: Any) -> str:
        """The text that `EN_get<name>` returns."""
        text_buffer = ctypes.create_string_buffer(256)
        self.call(f"get{name}", *arguments, text_buffer)
        return text_buffer.value.decode(errors="replace")

    def reader(self, what: Node | Link, indices: Iterable[int]) -> Callable[[], Floats]:
        """A function that reads one value of many elements. It runs very often, so its buffers are made once."""
        function = self._library.EN_getnodevalue if isinstance(what, Node) else self._library.EN_getlinkvalue
        numbers = [int(index) for index in indices]
        buffer = (c_double * len(numbers))()
        places, code = [byref(buffer, 8 * row) for row in range(len(numbers))], int(what)

        def read() -> Floats:
            any(map(function, repeat(self._project), numbers, repeat(code), places))
            return np.array(buffer, float)

        return read

    def write(self, what: Node | Link, indices: Any, values: Any) -> None:
        """Set one value of many elements, from two arrays."""
        function = self._library.EN_setnodevalue if isinstance(what, Node) else self._library.EN_setlinkvalue
        numbers = map(c_double, values.tolist())
        if code := max(map(function, repeat(self._project), indices.tolist(), repeat(int(what)), numbers), default=0):
            raise EpanetError([_error_message(code)])

    def reset(self, warm: bool = False) -> None:
        """Restore the initial statuses. With `warm`, the next solve starts from the flows of the last one."""
        self.call("initH", _WARM if warm else _COLD)

    def solve(self, warm: bool = False) -> bool:
        """Solve the steady state at time zero. Returns false if the equations have no solution.

        True does not mean that the solve converged, which the caller must check.
        """
        self.reset(warm)
        return self._library.EN_runH(self._project, byref(c_long())) < _FIRST_ERROR


def _error_message(code: int) -> str:
    text_buffer = ctypes.create_string_buffer(256)
    _library().EN_geterror(code, text_buffer, len(text_buffer) - 1)
    return text_buffer.value.decode(errors="replace") or f"Error {code}"
