"""A formula is a compiled function of scalars, which a kernel chooses at run time, outside its loop over lanes.

Each formula gets a loop of its own, into which it is inlined, so that the loop uses vector instructions as if it had
been written out. A table holds the formula's number and where its parameters start. Kernels call a loop by its address,
so it is compiled only once a problem has that formula.
"""

import inspect
import threading
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast, get_type_hints

import numpy as np
from numba import typeof, types
from numba.core import cgutils
from numba.extending import intrinsic

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import COMPILES, compiler, kernel

Function: TypeAlias = Callable[..., Any]
SomeFunction = TypeVar("SomeFunction", bound=Function)

NO_FORMULA = -1

_TYPES = {Floats: types.float64[::1], Ints: types.int64[::1], float: types.float64, int: types.int64}


class Formula(NamedTuple):
    """This pairs a function with its last arguments. Each is one number, or an array with one for each option."""

    function: Callable[..., float]
    parameters: tuple[float | Floats | Ints, ...] = ()

    def packed(self, options: int) -> Floats:
        """Return the parameters as [option, parameter]."""
        packed = np.empty((options, len(self.parameters)))
        for column, values in enumerate(self.parameters):
            packed[:, column] = values
        return packed


class Switch:
    """A switch holds the formulas that share one kind of loop.

    `make_loop(function, read, count)` gives the loop of a function that has `count` parameters after its `variables`.
    In it, `read(parameters, start)` gives them as a tuple. Python calls `loop_of(function)(*arguments)`, and a kernel
    calls `run(addresses[number], *arguments)`.
    """

    def __init__(self, make_loop: Callable[[Function, Function, int], Function], variables: int) -> None:
        self._make_loop, self._variables = make_loop, variables
        self._numbers: dict[Function, int] = {}
        self._addresses: dict[int, int] = {}
        self._registering = threading.Lock()
        self.loops: list[Any] = []
        hints = get_type_hints(make_loop(float, tuple, 0))
        self._types = tuple(_TYPES[hint] for name, hint in hints.items() if name != "return")
        self.run: Function = compiler.caller(self._types) if COMPILES else lambda at, *given: self.loops[at](*given)

    def formula(self, function: SomeFunction, compile_loop: Callable[[Function], Function] = kernel) -> SomeFunction:
        """Register a compiled function. Ours are registered at import, so their numbers hold in every process."""
        count = len(inspect.signature(function).parameters) - self._variables
        loop = self._make_loop(function, _reader(count), count)
        loop.__qualname__ = f"{function.__module__}.{function.__name__}.loop"  # code is stored and linked by name
        with self._registering:
            self._numbers[function] = len(self.loops)
            self.loops.append(compile_loop(loop))
        return function

    def loop_of(self, function: Function) -> Any:
        return self.loops[self._numbers[function]]

    def tabulate(self, formulas: Iterable[tuple[Formula | None, int]]) -> tuple[Ints, Floats]:
        """Lay out formulas, each given with its number of options.

        Returns [formula, (its number, where its parameters start)], and all the parameters. Equal ones are kept once.
        """
        rows, starts, size = [], dict[bytes, int](), 0
        for formula, options in formulas:
            block = formula.packed(options).tobytes() if formula and formula.parameters else b""
            if block not in starts:
                starts[block], size = size, size + len(block) // 8
            rows.append((self._numbers[formula.function] if formula else NO_FORMULA, starts[block]))
        return np.array(rows, dtype=np.int64).reshape(-1, 2), np.frombuffer(b"".join(starts)).copy()

    def addresses(self, needed: Ints) -> Ints:
        """Return each loop's address by its number. They hold in this process, for the numbers that are `needed`."""
        if not COMPILES:
            return np.arange(len(self.loops))
        for number in set(needed.ravel().tolist()) - {NO_FORMULA, *self._addresses}:
            self._addresses[number] = compiler.address_of(self.loops[number], self._types)
        return np.array([self._addresses.get(number, 0) for number in range(len(self.loops))], dtype=np.int64)


class Deferred:
    """A kernel that others call as `run(address(), *arguments)`, so that it is compiled only where it is needed.

    The `examples` are of the types of its arguments.
    """

    def __init__(self, compiled: Function, *examples: object) -> None:
        kinds = tuple(map(typeof, examples)) if COMPILES else ()
        self.run: Function = compiler.caller(kinds) if COMPILES else lambda _, *given: compiled(*given)
        self.address: Callable[[], int] = cache(lambda: compiler.address_of(compiled, kinds) if COMPILES else 0)


def stack_floats(size: int) -> Callable[[], Floats]:
    """Make a function that lends a formula `size` floats, as it may not allocate. They can only be indexed."""
    if not COMPILES:
        return lambda: np.empty(size)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.float64), size=size)

    return cast(Callable[[], Floats], intrinsic(lambda context: (types.CPointer(types.float64)(), generate)))


def _reader(count: int) -> Function:
    """Make a function that reads `count` floats of an array as a tuple, which a loop can keep in registers."""
    if not COMPILES:
        return lambda parameters, start: tuple(parameters[start : start + count])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = cgutils.create_struct_proxy(signature.args[0])(context, builder, values[0]).data
        floats = [builder.load(builder.gep(data, [builder.add(values[1], values[1].type(at))])) for at in range(count)]
        return context.make_tuple(builder, signature.return_type, floats)

    result = types.Tuple([types.float64] * count)
    return cast(Function, intrinsic(lambda context, parameters, start: (result(parameters, types.int64), generate)))
