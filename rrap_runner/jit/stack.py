"""A few floats on the stack, for a formula of scalars: it has no scratch arrays, and may not allocate."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rrap_runner.arrays import Floats
from rrap_runner.jit import COMPILES


def stack_floats(size: int) -> Callable[[], Floats]:
    """A function that gives its caller `size` floats, until that returns. They can only be indexed."""
    if not COMPILES:
        return lambda: np.empty(size)

    def typer(context: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.alloca_once(builder, context.get_data_type(types.float64), size=size)

        return types.CPointer(types.float64)(), generate

    return cast(Callable[[], Floats], intrinsic(typer))
