"""Choosing one of a registry's formulas at run time, outside the loop over lanes.

A formula is a compiled function of scalars. Each gets a loop of its own, into which it is inlined, so that the loop
uses vector instructions as if it had been written out. A table holds the formula's number and its parameters.
Kernels call a loop by its address, so it is compiled only once a problem has that formula.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias, get_type_hints

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import COMPILES, inline, kernel

MAX_PARAMETERS = 4  # `unpacked` reads this many

Function: TypeAlias = Callable[..., Any]

_TYPES = {Floats: types.float64[::1], Ints: types.int64[::1], float: types.float64, int: types.int64}


class Formula(NamedTuple):
    """A function, and the values of its last arguments."""

    function: Callable[..., float]
    parameters: tuple[float, ...] = ()


class Switch:
    """Python calls `loops[number](*arguments)`, and a kernel `run(addresses[number], *arguments)`.

    `loop(function, count)` gives the loop for a function that has `count` parameters after its `variables`.
    """

    def __init__(
        self, functions: Iterable[Function], loop: Callable[[Function, int], Function], variables: int
    ) -> None:
        self._numbers = {function: number for number, function in enumerate(dict.fromkeys(functions))}
        self.loops: list[Any] = []
        for function in self._numbers:
            own = loop(function, len(inspect.signature(function).parameters) - variables)
            own.__qualname__ = f"{function.__module__}.{function.__name__}.loop"  # code is stored and linked by name
            self.loops.append(kernel(own))
        self._types = tuple(_TYPES[hint] for name, hint in get_type_hints(own).items() if name != "return")
        self._addresses = np.zeros(len(self.loops), dtype=np.int64) if COMPILES else np.arange(len(self.loops))
        self.run: Function = _caller(self._types) if COMPILES else lambda at, *arguments: self.loops[at](*arguments)

    def encode(self, formula: Formula) -> tuple[int, Floats]:
        """Its number, and its parameters as `unpacked` reads them."""
        padding = (0.0,) * (MAX_PARAMETERS - len(formula.parameters))
        return self._numbers[formula.function], np.array((*formula.parameters, *padding), dtype=float)

    def tabulate(self, formulas: Sequence[Formula]) -> tuple[Ints, Floats]:
        numbers, parameters = zip(*map(self.encode, formulas), strict=True)
        return np.array(numbers, dtype=np.int64), np.array(parameters)

    def addresses(self, needed: Ints) -> Ints:
        """By number. They hold in this process, and for the numbers that are `needed`."""
        for number in set(needed.ravel().tolist()):
            if COMPILES and not self._addresses[number]:
                self.loops[number].compile(self._types)
                compiled = self.loops[number].overloads[self._types]
                self._addresses[number] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        return self._addresses


@inline
def unpacked(parameters: Floats) -> tuple[float, ...]:
    """Read before a loop, they stay in registers: an array might be the one that the loop writes to."""
    return parameters[0], parameters[1], parameters[2], parameters[3]


def _caller(kinds: tuple[Any, ...]) -> Function:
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

    caller: Function = intrinsic(typer)
    return caller
