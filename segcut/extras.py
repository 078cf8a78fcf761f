"""Optional dependencies, imported when a feature first needs them, and kept from printing."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from types import ModuleType

STDERR = threading.RLock()  # held while stderr is silenced, and by whoever must be heard on it


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module, or say which of segcut's extras would install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {module}: pip install 'segcut[{extra}]'") from error


@contextmanager
def silenced_stderr() -> Iterator[None]:
    """Discard what compiled libraries print about a damaged file, which they also raise."""
    with STDERR, ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            original = os.dup(2)  # fails in a program that has no console
            undo.callback(os.close, original)
            undo.callback(os.dup2, original, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
