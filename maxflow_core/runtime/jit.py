"""The decorators that compile. They change nothing for other numba code in the process.

Python validates and allocates; compiled code only computes. It normally has no runtime to
allocate with.
"""

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code. numba widens sums to int64, and tests a signed index for wrapping round.
int32, int64, uint32, uint64 = cast(
    list[Callable[[Any], int]], [np.int32, np.int64, np.uint32, np.uint64]
)


def _plain_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.jit` with numba's own cache, if there is a folder that it can write to."""
    try:
        return numba.jit(cache=True, **options)(function)
    except RuntimeError:
        return numba.jit(**options)(function)


def _choose_compiler() -> tuple[Callable[..., Any], dict[str, Any]]:
    """How to compile a kernel, and the options of a helper: by private parts, if those work."""
    try:
        from maxflow_core.runtime import numba_internals

        numba_internals.check()
    except Exception as error:  # a later numba may have changed them in any way
        logging.getLogger("maxflow_core").warning(
            "using only the public parts of numba %s, which is slower: %s", numba.__version__, error
        )
        return _plain_kernel, {}
    return numba_internals.cached_kernel, numba_internals.HELPER_OPTIONS


_compile_kernel, _helper_options = _choose_compiler()
_KERNEL: dict[str, Any] = {"nopython": True, "nogil": True, "error_model": "numpy"}
_HELPER: dict[str, Any] = {"error_model": "numpy", **_helper_options}


def kernel(function: Function) -> Function:
    """Compile, on first call, a function that Python calls. It is cached and releases the GIL."""
    return cast(Function, _compile_kernel(function, **_KERNEL))


def summing_kernel(function: Function) -> Function:
    """A kernel that may add floats in any order, and so several at a time."""
    return cast(Function, _compile_kernel(function, **_KERNEL, fastmath={"reassoc"}))


def inline(function: Function) -> Function:
    """Compile a helper into each of its callers. Only compiled code may call it."""
    return cast(Function, numba.jit(nopython=True, forceinline=True, **_HELPER)(function))


def routine(function: Function) -> Function:
    """Compile a long helper once for all of its callers. Only compiled code may call it."""
    return cast(Function, numba.jit(nopython=True, **_HELPER)(function))


def by_class(function: Function) -> Function:
    """In compiled code, inline the method of this name of the first argument, a NamedTuple.

    One kernel can then serve every class that has the method. It is called as a function because
    numba can only add a method to all NamedTuples at once, the host program's among them.
    """
    options: Any = {**_HELPER, "forceinline": True}

    @overload(function, jit_options=options, strict=False)
    @functools.wraps(function)
    def choose(instance: Any, *_: Any) -> Any:
        return getattr(instance.instance_class, function.__name__)

    return function
