"""This module compiles fast by way of Numba's internals. It changes how code is optimised, passed and stored."""

import hashlib
import os
import pickle
import sys
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock
from llvmlite.binding import Linkage
from numba import extending, njit, types
from numba.core import cgutils, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.core.datamodel import models
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing.templates import AttributeTemplate

from rrap_runner.jit.waiting import watched

_BARE = {"_nrt": False, "no_cfunc_wrapper": True}  # with no reference counts, what allocates does not compile
_CHECKSUM = hashlib.sha256().digest_size
_UNPACKER = "_ZN7cpython"  # starts the name of the code that unpacks Python's arguments. It is long, and runs once.


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """This optimises a kernel once, with all that it calls. Numba would optimise each function in every caller."""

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
    """A function that only kernels call stays as Numba wrote it, and never becomes machine code by itself."""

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
    """Numba looks its flags up for every operator. With its own comparison, that is an eighth of the time."""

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


piece = partial(njit, no_cpython_wrapper=True, pipeline_class=Pipeline, **_BARE)
Fields = TypeVar("Fields", bound=type[tuple[Any, ...]])


def by_reference(kind: Fields) -> Fields:
    """Have kernels pass a named tuple of arrays by its address. They can read it, but cannot make or return one.

    Numba would pass each array as seven or more numbers, and a call with hundreds of them is slow to compile.
    """

    @extending.typeof_impl.register(kind)  # type: ignore[untyped-decorator]
    def _(value: Any, context: Any) -> Reference:
        fields = {name: extending.typeof_impl(field, context) for name, field in zip(value._fields, value, strict=True)}
        return Reference(f"{kind.__module__}.{kind.__name__}", fields)

    return kind


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, label: str, fields: dict[str, Any]) -> None:
        self.label, self.fields, self.plain = label, fields, types.Tuple.from_types(list(fields.values()))
        super().__init__(f"{label}({', '.join(map(str, fields.values()))})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        # In full, the fields would make the names of functions thousands of letters long.
        return f"{self.label}_{hashlib.sha256(self.name.encode()).hexdigest()[:16]}", ()


@extending.register_model(Reference)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    """A reference points to fields on a caller's stack, so it must not outlive the call."""

    def __init__(self, manager: Any, kind: Reference) -> None:
        self.layout = manager[kind.plain].get_value_type()
        super().__init__(manager, kind, self.layout.as_pointer())

    def as_data(self, builder: Any, address: Any) -> Any:
        raise TypeError(f"{self.fe_type.label} is passed by reference, and cannot be returned or stored")

    as_return = as_data

    def from_argument(self, builder: Any, address: Any) -> Any:
        address.attributes.dereferenceable = self.layout.get_abi_size(cpu_target.target_context.target_data)
        address.attributes.align = 8
        return address


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


@extending.lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    """The fields never change, and are always there. Told so, LLVM reads them before a loop, which can vectorise."""
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, list(kind.fields).index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind.fields[name], field)


@extending.unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, value: Any, state: Any) -> Any:
    fields = state.unbox(kind.plain, value)
    address = cgutils.alloca_once_value(state.builder, fields.value)
    return extending.NativeValue(address, fields.is_error, fields.cleanup)


class Store(NullCache):  # type: ignore[misc]
    """This keeps a kernel on disk with a checksum. Numba's own cache trusts its files, and two writers can spoil it."""

    def __init__(self, folder: Path, name: str, context: Any) -> None:
        self._folder, self._name, self._context = folder, name, context

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, which takes longer than a whole search of a small system.
        payload = self.read(signature)
        return payload and CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        assert not result.library.has_dynamic_globals, f"{self._name} holds an address of this process"
        path, payload = self.path(signature), serialize.dumps(result._reduce())
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with suppress(OSError):  # on a full disk, the kernel still serves this process
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def read(self, signature: Any) -> bytes | None:
        try:
            content = self.path(signature).read_bytes()
        except OSError:
            return None
        payload = content[_CHECKSUM:]
        return payload if hashlib.sha256(payload).digest() == content[:_CHECKSUM] else None

    def path(self, signature: Any) -> Path:
        key = self._name, signature, self._context.codegen().magic_tuple(), sys.implementation.cache_tag
        return self._folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as held:  # before the file's lock, or two threads could deadlock
            if not (signature in self.overloads or self._cache.read(signature)):
                held.enter_context(watched(self))
                with suppress(OSError):  # one process compiles, and any other waits for its file
                    held.enter_context(FileLock(self._cache.path(signature).with_suffix(".lock")))
            return super().compile(signature)


def kernel(function: Any, folder: Path, name: str, **options: Any) -> Any:
    compiled = _Kernel(function, targetoptions={"nopython": True, **_BARE, **options}, pipeline_class=Pipeline)
    compiled._cache = Store(folder, name, compiled.targetctx)
    return compiled


def address_of(loop: Any, kinds: tuple[Any, ...]) -> int:
    loop.compile(kinds)
    return int(loop.overloads[kinds].library.get_pointer_to_function(loop.overloads[kinds].fndesc.llvm_func_name))


def caller(kinds: tuple[Any, ...]) -> Any:
    """Make a function that calls, by its address, a compiled loop with these kinds of argument."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, given = context.call_conv, cgutils.unpack_tuple(builder, values[1])
        arguments = [context.cast(builder, *each) for each in zip(given, signature.args[1], kinds, strict=True)]
        loop = builder.inttoptr(values[0], convention.get_function_type(types.none, kinds).as_pointer())
        status, _ = convention.call_function(builder, loop, types.none, kinds, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    def typer(context: Any, address: Any, *arguments: Any) -> Any:
        fit = all(context.can_convert(*pair) for pair in zip(arguments, kinds, strict=True))
        return (types.none(types.int64, types.StarArgTuple(arguments)), generate) if fit else None

    return extending.intrinsic(typer)
