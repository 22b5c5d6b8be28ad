"""A Numba compiler that puts `vector_math` in the place of a user's `log`, `exp` and powers.

A loop over their function can then use vector instructions, as the loops over our own formulas do. Ours take only
ordinary arguments, so these wrap them to give what the C library gives for all others.
"""

import math
import operator
from contextlib import suppress
from typing import Any

import numpy as np
from numba.core import compiler, compiler_machinery, ir, ir_utils, untyped_passes
from numba.core.errors import ConstantInferenceError

from rrap_runner.jit import inline, vector_math

_LEAST_NORMAL = 2.0**-1022


@inline
def log(x: float) -> float:
    is_tiny = x < _LEAST_NORMAL
    usual = vector_math.log(x * (2.0**54 if is_tiny else 1.0)) - (54 * math.log(2) if is_tiny else 0.0)
    return usual if (x > 0) & (x < np.inf) else -np.inf if x == 0 else x if x > 0 else np.nan


@inline
def exp(x: float) -> float:
    root = vector_math.exp(x / 2)  # so that it overflows and underflows where it should
    return root * root if x == x else np.nan


@inline
def power(x: float, y: float) -> float:
    size = 1.0 if (y == 0) | (abs(x) == 1) else exp(y * log(abs(x)))
    sign = np.nan if np.floor(y) != y else 1.0 if np.floor(y / 2) == y / 2 else -1.0
    return size * sign if x < 0 else size


_IN_PLACE_OF: dict[object, object] = {
    **dict.fromkeys([math.log, np.log], log),
    **dict.fromkeys([math.exp, np.exp], exp),
    **dict.fromkeys([math.pow, np.power, pow, operator.pow], power),
}


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _Replace(compiler_machinery.FunctionPass):  # type: ignore[misc]
    _name = "rrap_runner_vector_math"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                if call := _replacement(state.func_ir, statement.value):
                    (ours, arguments), place = call, statement.loc
                    name = block.scope.make_temp(place)
                    block.body.insert(block.body.index(statement), ir.Assign(ir.Global("", ours, place), name, place))
                    statement.value = ir.Expr.call(name, arguments, (), place)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


def _replacement(function: Any, value: Any) -> tuple[object, list[Any]] | None:
    """Return what to call in the place of an expression, and with which arguments."""

    def constant(variable: Any) -> object:
        with suppress(ConstantInferenceError):
            return function.infer_constant(variable)
        return None

    if not isinstance(value, ir.Expr) or value.op not in ("binop", "call"):
        return None
    called, arguments = (
        (value.fn, [value.lhs, value.rhs]) if value.op == "binop" else (constant(value.func), value.args)
    )
    ours = _IN_PLACE_OF.get(called)
    if ours is power and isinstance(constant(arguments[-1]), int):  # which is a product already
        return None
    return (ours, arguments) if ours else None


class Vectorising(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_Replace, untyped_passes.IRProcessing)
        pipeline.finalize()
        return [pipeline]
