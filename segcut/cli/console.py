"""What every subcommand says on stderr: notes, complaints and progress."""

import logging
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from segcut.extras import STDERR

# The exceptions by which the library refuses its input. Any other is a bug and keeps its traceback.
MISTAKES = (ValueError, OSError, OverflowError, MemoryError, ImportError)
FILE_LIBRARIES = r"(PIL|nibabel|rasterio|tifffile|zarr)\b"


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    with STDERR:
        print(message, file=sys.stderr, flush=True)


def complain(message: str) -> None:
    """Report a failure in one line."""
    note("segcut: " + " ".join(message.split()))


def explain(error: BaseException) -> str:
    """The sentence for one of the MISTAKES."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return str(error) or "there is not enough memory"
    if isinstance(error, TimeoutError):
        return str(error) or "the time limit was reached"
    return str(error)


@contextmanager
def progress_bar(description: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show a bar while the block runs, and yield the function that steps it.

    There is none for a single step, or unless stderr is a terminal. Lines appear above the bar.
    """
    if total == 1 or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as progress:
        task = progress.add_task(description, total=total)
        yield lambda: progress.advance(task)


class PlainLines(logging.Handler):
    """Passes on what the library logs. One line explains the wait for all the kernels."""

    has_compiled = False

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            complain(f"warning: {message}")
        elif not message.startswith("compiling "):
            note(message)
        elif not self.has_compiled:
            self.has_compiled = True
            note("Compiling for this machine; later runs will start at once.")


@contextmanager
def plain_logs() -> Iterator[None]:
    handler = PlainLines()
    with ExitStack() as undo:
        for logger in map(logging.getLogger, ("segcut", "maxflow_core")):
            undo.callback(logger.setLevel, logger.level)
            undo.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each of our warnings once, as a line; and none of the file libraries' own."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        with STDERR:
            if str(message) not in shown:
                shown.add(str(message))
                complain(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=FILE_LIBRARIES)
        warnings.showwarning = show
        yield


@contextmanager
def terminating_as_interrupted() -> Iterator[None]:
    """Let `kill`, a batch system's time limit or a closed terminal tidy up, as Ctrl-C does."""
    with ExitStack() as undo:

        def handle(number: int, handler: Callable[..., object]) -> None:
            undo.callback(signal.signal, number, signal.signal(number, handler))

        if threading.current_thread() is threading.main_thread():
            handle(signal.SIGTERM, signal.default_int_handler)
            # Windows has no such signal, and nohup has it ignored.
            if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
                handle(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
        yield
