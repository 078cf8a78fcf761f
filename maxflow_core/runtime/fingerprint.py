"""A digest of everything that numba reads when it compiles a kernel.

It is taken from the objects in memory. The files on disk may have been upgraded since they were
imported, and an edit to a comment, or to other code in the same file, should cost no compile.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_LIBRARIES = ("builtins", "math", "numba", "numpy")  # their versions stand for their code


def fingerprint(value: Any) -> str:
    """A digest of a kernel, with its helpers and constants, or of a kernel's argument types."""
    return hashlib.sha256("\0".join(_describe(value, set())).encode()).hexdigest()[:16]


def _describe(value: Any, seen: set[Any]) -> Iterator[str]:
    """Words that change whenever the value, or anything that it refers to, does."""
    if isinstance(value, numba.types.Type):
        yield str(value)
        if isinstance(value, numba.types.BaseTuple):
            parts = getattr(value, "instance_class", None), getattr(value, "types", ())
            yield from _describe(parts, seen)
    elif hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
        yield from _describe(value.py_func, seen)
    elif isinstance(value, FunctionType | type):
        yield f"{value.__module__}.{value.__qualname__}"
        if value not in seen and value.__module__.partition(".")[0] not in _LIBRARIES:
            seen.add(value)
            yield from _describe(_parts_of(value), seen)
    elif isinstance(value, tuple | list):
        yield f"{type(value).__name__} of {len(value)}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames))
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    else:
        yield value.__name__ if isinstance(value, ModuleType) else repr(value)


def _parts_of(value: FunctionType | type) -> list[Any]:
    """A NamedTuple's fields and methods, or a function's code and all that it refers to."""
    if isinstance(value, type):
        public = [member for name, member in vars(value).items() if not name.startswith("_")]
        methods = [member for member in public if isinstance(member, FunctionType)]
        return [getattr(value, "_fields", ()), *methods]
    code, names = value.__code__, _names_in(value.__code__)
    used = [value.__globals__[name] for name in names if name in value.__globals__]
    for module in used:  # this grows as it goes, so that it follows `package.module.helper`
        if isinstance(module, ModuleType) and module.__name__.partition(".")[0] not in _LIBRARIES:
            members = [vars(module)[name] for name in names if name in vars(module)]
            used += [member for member in members if not any(member is old for old in used)]
    if value.__doc__ and code.co_consts[:1] == (value.__doc__,):
        code = code.replace(co_consts=code.co_consts[1:])
    cells = [cell.cell_contents for cell in value.__closure__ or ()]
    return [code, value.__defaults__, cells, used]


def _names_in(code: CodeType) -> list[str]:
    """The globals and attributes that some code names, with those of its inner functions."""
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for constant in inner for name in _names_in(constant))]
