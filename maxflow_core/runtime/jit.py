"""The decorators that compile, and the only home of numba's options.

Compiled code has no runtime to allocate with. Python validates and allocates; kernels compute.
Without reference counts, a helper that takes a tuple of arrays costs nothing once inlined.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload_method

from maxflow_core.runtime.helper_compiler import HelperCompiler
from maxflow_core.runtime.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code. numba widens sums to int64, and tests a signed index for wrapping round.
int32, int64, uint32, uint64 = cast(
    list[Callable[[Any], int]], [np.int32, np.int64, np.uint32, np.uint64]
)

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
_method_names: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile, on first call, a function that Python calls. It is cached and releases the GIL."""
    compiled: Any = numba.jit(nopython=True, nogil=True, **_OPTIONS)(function)
    compiled._cache = cache_for(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a helper into each of its callers. Only compiled code may call it."""
    return cast(Function, numba.jit(nopython=True, forceinline=True, **_HELPER)(function))


def routine(function: Function) -> Function:
    """Compile a long helper once for all of its callers. Only compiled code may call it."""
    return cast(Function, numba.jit(nopython=True, **_HELPER)(function))


def method(function: Function) -> Function:
    """Let compiled code call a NamedTuple's method, chosen by class and inlined.

    One kernel can then serve every class that has the methods it calls. In compiled code the name
    hides any field of that name, in every NamedTuple.
    """
    name = function.__name__

    @functools.wraps(function)
    def choose(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, name, None)

    if name not in _method_names:
        _method_names.add(name)
        options: dict[str, Any] = {"jit_options": {**_HELPER, "forceinline": True}, "strict": False}
        overload_method(numba.types.BaseNamedTuple, name, **options)(choose)
    return function
