"""Sets of small numbers as the bits of one word.

A test whose outcome the processor cannot guess costs as much as twenty that it can. Gathering the
outcomes in a word, and then visiting its members, takes one such branch in place of many.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from maxflow_core.runtime.jit import inline, uint64

WORD = 64


@intrinsic
def _trailing_zeros(typing: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.uint64(types.uint64), emit


@inline
def take_lowest(bits: int) -> tuple[int, int]:
    """The least member of a set that is not empty, and the set without it."""
    return _trailing_zeros(bits), bits & (bits - uint64(1))  # type: ignore[call-arg]


@inline
def shifted_in(bits: int, is_member: bool) -> int:
    """The set with 1 added to each member, and perhaps with 0 as a new one."""
    return bits + bits + uint64(is_member)
