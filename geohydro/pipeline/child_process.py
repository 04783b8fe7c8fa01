"""Calling a function in a child process, so that a crash there ends that call alone.

A pool of `multiprocessing` would not do: one crash breaks it for every call under way, and a Dask worker may not
start one. Each thread keeps its own child from call to call, which saves loading the libraries again.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
import weakref
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from geohydro.locale import Text

T = TypeVar("T")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_per_thread = threading.local()


class Failed(Exception):
    """The call raised an exception, or its process ended. The argument, a `str` or a `Text`, says which."""


def call_apart(function: Callable[..., T], *arguments: Any) -> T:
    if getattr(_per_thread, "child", None) is None or _per_thread.child.process.poll() is not None:
        _per_thread.child = _Child()
    return _per_thread.child.call(function, arguments)


class _Child:
    def __init__(self) -> None:
        words = [sys.executable, "-c", _START, *sys.path]
        self.process: Any = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._end = weakref.finalize(self, _end, self.process)

    def call(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        try:
            self.process.stdin.write(pickle.dumps(pickle.dumps((function, arguments))))
            self.process.stdin.flush()
            value, failure = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise Failed(Text("its process ended with status {status}", status=self._end())) from None
        if failure:
            self._end()  # a library may be left in any state
            raise Failed(failure)
        return value


def _end(process: Any) -> int:
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def serve() -> None:
    """The child. It ends as soon as its input does, even within a call, and so never outlives its parent."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a library prints is no answer
    calls: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            function, arguments = pickle.loads(calls.get())
            answer = pickle.dumps((function(*arguments), None))
        except Exception as error:
            answer = pickle.dumps((None, traceback.format_exception_only(error)[-1].strip()))
        answers.write(answer)
        answers.flush()
