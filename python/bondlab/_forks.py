"""Work that needs Polars, in a forked process.

Polars has one pool of threads for a whole process, in Rust as in Python. A fork inherits the pool without its threads,
and would wait for them for ever. So a forked process hands such work to a fresh interpreter.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from ._errors import Error

T = TypeVar("T")

_IMPORTED_BY = os.getpid()
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from bondlab._forks import serve; serve()"


def is_forked() -> bool:
    return os.getpid() != _IMPORTED_BY


def call(function: Callable[..., T], *arguments: Any, report: Callable[[float], None] | None = None) -> T:
    """Calls a function where Polars has its threads. It gets `report`, if there is one, after its arguments."""
    if not is_forked():
        return function(*arguments, *filter(None, [report]))
    command = [sys.executable, "-c", _SERVE, *sys.path]
    # In a session of its own it gets Ctrl-C once, from here, and not a second time from the terminal.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as fresh:
        assert fresh.stdin is not None and fresh.stdout is not None
        try:
            pickle.dump((function, arguments, report is not None), fresh.stdin)
            fresh.stdin.flush()
            while isinstance(answer := pickle.load(fresh.stdout), float) and report is not None:
                report(answer)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise Error('a forked process could not do this in a fresh one: start processes by "spawn"') from None
        except BaseException:
            fresh.send_signal(signal.SIGINT)
            fresh.communicate()
            raise
    if isinstance(answer, BaseException):
        raise answer
    result: T = answer[0]
    return result


def serve() -> None:
    """The fresh interpreter's part. It writes each share that is done, and then an error or its result in a list."""

    def send(message: object) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    function, arguments, reports = pickle.load(sys.stdin.buffer)
    try:
        send([function(*arguments, *[send] * reports)])
    except (Exception, KeyboardInterrupt) as error:
        send(error)
