"""Every private part of numba that we use. `jit` does without this module if any of it fails.

Each part saves real time, and applies only to our own functions:

- Without numba's runtime there are no reference counts, so a helper that takes a tuple of arrays
  costs nothing once it is inlined.
- numba optimises every function, and makes machine code for it, together with all that it calls.
  A helper five calls deep would be compiled six times, though only the kernel's copy ever runs.
- numba's cache is given `KernelFiles` to store in, which notices edits to a kernel's helpers.
- Before it loads a cached function, numba imports all that it could compile and every installed
  extension, which takes a fifth of a second. Ours load without that. numba still does it for
  any other function, and before it compiles one of ours.
"""

import contextlib
import functools
import logging
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from maxflow_core.runtime.kernel_cache import KernelFiles

_IS_TESTED = numba.version_info.short <= (0, 68)


class _UnfinishedLibrary(JITCodeLibrary):
    """LLVM code that is only ever linked into other code."""

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, *_: Any) -> None:
        """There is no machine code to attach Python objects to."""

    def _optimize_functions(self, module: Any) -> None:
        """numba would also set up its optimiser for each function that is merely declared."""
        module.data_layout = self._final_module.data_layout
        defined = [function for function in module.functions if not function.is_declaration]
        super()._optimize_functions(SimpleNamespace(functions=defined))

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _HelperCompiler(Compiler):
    """numba's usual pipeline, less the optimiser and the code generator."""

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _UnfinishedLibrary(target.codegen(), "helper"), *rest)


class _KernelCache(caching.NullCache):
    """Loads and saves a kernel. It logs each compile, so that a program can say why it pauses."""

    def __init__(self, kernel: Any) -> None:
        self.kernel = kernel

    @functools.cached_property
    def stored(self) -> Any:
        """numba's cache with our files, in the first folder that it can write to, or None."""
        try:
            cache: Any = caching.FunctionCache(self.kernel.py_func)
        except RuntimeError:
            return None
        cache._cache_file = KernelFiles(Path(cache.cache_path), self.kernel, serialize.dumps)
        return cache

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self.stored:
            key = self.stored._index_key(sig, target_context.codegen())
            if payload := self.stored._cache_file.load(key):
                if not _IS_TESTED or _calls_runtime(payload):
                    target_context.refresh()
                return self.stored._impl.rebuild(target_context, payload)
        logging.getLogger("maxflow_core").info("compiling %s", self.kernel.__name__)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self.stored:
            with contextlib.suppress(OSError):
                self.stored.save_overload(sig, cres)


def _calls_runtime(payload: Any) -> bool:
    """Whether a stored kernel needs numba's runtime, which only the full import sets up.

    That happens if it shares a routine of numba's that the host program had compiled first.
    """
    _, _, (machine_code, _) = payload[0]
    return b"NRT_" in machine_code


_NO_RUNTIME: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
HELPER_OPTIONS = {**_NO_RUNTIME, "no_cpython_wrapper": True, "pipeline_class": _HelperCompiler}


def cached_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.jit` with our cache, and without numba's search for extensions."""
    kernel: Any = numba.jit(**options, **_NO_RUNTIME)(function)
    kernel._cache = _KernelCache(kernel)
    kernel._compilation_chain_init_hook = lambda: None
    return kernel


def check() -> None:
    """On a numba newer than any tested, try all of the above, and raise if some part fails."""
    if _IS_TESTED:
        return
    # Setting an attribute that numba has renamed would do nothing, and raise nothing.
    has_hooks = hasattr(_doubled, "_cache")
    with contextlib.suppress(RuntimeError):  # there is nowhere to cache
        has_hooks &= hasattr(caching.FunctionCache(_probe), "_cache_file")
    # The second of these kernels is loaded from the file that the first has saved.
    answers = [cached_kernel(_probe, nopython=True)(np.array([21])) for _ in range(2)]
    if not has_hooks or answers != [42, 42]:
        raise RuntimeError("numba's private parts have changed")


@numba.jit(nopython=True, **HELPER_OPTIONS)
def _doubled(values: Any) -> int:
    return 2 * values[0]


def _probe(values: Any) -> int:
    return _doubled(values)
