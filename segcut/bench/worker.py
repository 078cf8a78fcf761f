"""An object kept in another process, so that a hang or a crash costs only the call."""

import multiprocessing
import os
import signal
import threading
from multiprocessing.connection import Connection, wait
from typing import Any


class Crash(Exception):
    """The process died, or the call raised what nobody expected."""


class Worker:
    """Calls the methods of a loaded object. After a death, the next call starts afresh."""

    def __init__(self) -> None:
        self._process: Any = None
        self._target: object = None
        self._is_loaded = False

    def load(self, target: object) -> None:
        self._target, self._is_loaded = target, False

    def call(self, method: str, *arguments: Any, timeout: float | None = None) -> Any:
        """Return or raise as the method does; or raise TimeoutError or Crash."""
        if self._process is None:
            self._start()
        if not self._is_loaded:
            self._exchange((None, self._target), None)
            self._is_loaded = True
        return self._exchange((method, arguments), timeout)

    def close(self) -> int | None:
        """End the process, and return its exit code."""
        if self._process is None:
            return None
        process, self._process, self._is_loaded = self._process, None, False
        process.kill()
        process.join()
        self._pipe.close()
        return process.exitcode

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(far_end,), daemon=True)
        process.start()
        self._process = process
        far_end.close()

    def _exchange(self, request: object, timeout: float | None) -> Any:
        try:
            self._pipe.send(request)
            reply = self._pipe.recv() if self._pipe.poll(timeout) else None
        except (EOFError, OSError):
            self._process.join(1)
            raise Crash(f"the process died with exit code {self.close()}") from None
        if reply is None:
            self.close()
            raise TimeoutError
        result, error = reply
        if error is not None:
            raise error
        return result


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.dup2(2, 1)  # what a library prints goes to stderr, apart from the results
    threading.Thread(target=_die_with_parent, daemon=True).start()
    target = None
    while True:
        try:
            method, arguments = pipe.recv()
        except EOFError:
            return
        if method is None:
            target = arguments
            pipe.send((None, None))
        else:
            pipe.send(_outcome(getattr(target, method), arguments))


def _outcome(function: Any, arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    """Errors travel as plain types, because a library's own may not survive pickling."""
    try:
        return function(*arguments), None
    except TimeoutError:
        return None, TimeoutError()
    except (ValueError, OverflowError, MemoryError) as error:
        return None, ValueError(str(error) or type(error).__name__)
    except Exception as error:
        return None, Crash(f"{type(error).__name__}: {error}")


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
