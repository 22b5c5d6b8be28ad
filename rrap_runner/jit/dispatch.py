"""Choosing one of a registry's formulas at run time, outside the loop over lanes.

A formula is a compiled function of scalars. Each gets a loop of its own, into which it is inlined, so that the loop
uses vector instructions as if it had been written out. A table holds the formula's number and its parameters.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline

MAX_PARAMETERS = 4  # `unpacked` reads this many

Function: TypeAlias = Callable[..., Any]


class Formula(NamedTuple):
    """A function, and the values of its last arguments."""

    function: Callable[..., float]
    parameters: tuple[float, ...] = ()


class Switch:
    """`run(number, *arguments)` runs the loop of the formula with that number.

    `loop(function, count)` gives the loop for a function that has `count` parameters after its `variables`.
    """

    def __init__(
        self, functions: Iterable[Function], loop: Callable[[Function, int], Function], variables: int
    ) -> None:
        self._numbers = {function: number for number, function in enumerate(dict.fromkeys(functions))}
        self.run: Function = _no_formula
        for function, number in reversed(self._numbers.items()):
            name = f"{function.__module__}.{function.__name__}"
            own = _named(loop(function, len(inspect.signature(function).parameters) - variables), f"{name}.loop")
            self.run = _named(_branch(number, own, self.run), f"{name}.branch")

    def encode(self, formula: Formula) -> tuple[int, Floats]:
        """Its number, and its parameters as `unpacked` reads them."""
        padding = (0.0,) * (MAX_PARAMETERS - len(formula.parameters))
        return self._numbers[formula.function], np.array((*formula.parameters, *padding), dtype=float)

    def tabulate(self, formulas: Sequence[Formula]) -> tuple[Ints, Floats]:
        numbers, parameters = zip(*map(self.encode, formulas), strict=True)
        return np.array(numbers, dtype=np.int64), np.array(parameters)


@inline
def unpacked(parameters: Floats) -> tuple[float, ...]:
    """Read before a loop, they stay in registers: an array might be the one that the loop writes to."""
    return parameters[0], parameters[1], parameters[2], parameters[3]


def _branch(own: int, loop: Function, otherwise: Function) -> Function:
    def branch(number: int, *arguments: Any) -> None:
        if number == own:
            loop(*arguments)
        else:
            otherwise(number, *arguments)

    return branch


def _named(closure: Function, name: str) -> Function:
    """Machine code is linked by name, so closures that share one could be taken for each other."""
    closure.__qualname__ = name
    return inline(closure)


@inline
def _no_formula(number: int, *arguments: Any) -> None:
    pass
