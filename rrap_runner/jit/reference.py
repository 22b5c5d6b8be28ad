"""Named tuples that compiled code hands on by their address.

Numba passes a tuple as all its numbers, and an array as seven or more: over 400 arguments for a call within the swarm.
Taking these apart and putting them together again is slow to compile.
"""

import hashlib
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, register_model, typeof_impl, unbox

Fields = TypeVar("Fields", bound=type[tuple[Any, ...]])


def by_reference(kind: Fields) -> Fields:
    """Mark a named tuple of arrays. Kernels can read its fields and pass it on, but cannot make or return one."""

    @typeof_impl.register(kind)  # type: ignore[untyped-decorator]
    def _(value: Any, context: Any) -> Reference:
        fields = {name: typeof_impl(field, context) for name, field in zip(value._fields, value, strict=True)}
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


@register_model(Reference)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    """Of the fields, which lie on a caller's stack. So it must not outlive the call."""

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


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    """The fields never change, and are always there. Told so, LLVM reads them before a loop, which can vectorise."""
    field = builder.load(cgutils.gep_inbounds(builder, address, 0, list(kind.fields).index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind.fields[name], field)


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, value: Any, state: Any) -> NativeValue:
    fields = state.unbox(kind.plain, value)
    return NativeValue(cgutils.alloca_once_value(state.builder, fields.value), fields.is_error, fields.cleanup)
