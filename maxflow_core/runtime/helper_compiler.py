"""Compiling a helper no further than its callers need.

numba optimises every function, and makes machine code for it, together with everything that it
calls. A helper five calls deep is thus compiled six times, though only the kernel's copy runs.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _UnfinishedLibrary(JITCodeLibrary):
    """LLVM code that is only ever linked into other code."""

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, *_: Any) -> None:
        """There is no machine code to attach Python objects to."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class HelperCompiler(Compiler):
    """numba's usual pipeline, less the optimiser and the code generator."""

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _UnfinishedLibrary(target.codegen(), "helper"), *rest)
