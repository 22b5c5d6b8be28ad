"""Optimising a kernel once, as a whole.

Left to itself, Numba optimises every function three times and makes machine code of it, and then does so again within
each of its callers, and theirs. For a search that is five calls deep, this was most of the time to compile.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

_UNPACKER = "_ZN7cpython"  # starts the name of the code that unpacks Python's arguments. It is long, and runs once.


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """A kernel, with all that it calls."""

    is_inlined = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not (self.is_inlined or function.is_declaration) and function.linkage == Linkage.external:
                function.add_function_attribute("noinline")
            if function.name.startswith(_UNPACKER) and not function.is_declaration:
                function.add_function_attribute("optnone")

    def _optimize_final_module(self) -> None:
        # A kernel runs its own copy of each callee, as another's may round otherwise. LLVM may change the arguments of
        # such a copy, and yet its loader would offer it to others by name.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage, function.name = Linkage.internal, f"{function.name}.own"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Piece(_Whole):
    """A function that only kernels call. It stays as Numba wrote it, and never becomes machine code by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> "_Piece":
        return self  # Numba asks it for nothing but `set_env`

    def set_env(self, *_: object) -> None:
        pass


class _Flags(Flags):  # type: ignore[misc]
    """Numba looks them up for every operator. With its own comparison, that is an eighth of the time."""

    def __hash__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


class Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.flags = _Flags(self.state.flags)
        kind = _Piece if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.is_inlined = self.state.flags.forceinline
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
