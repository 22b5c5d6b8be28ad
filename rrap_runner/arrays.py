"""The kinds of array that the model and the solvers pass around."""

import ctypes
import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def lanes_of(*shape: int, dtype: type[np.float64 | np.int64] = np.float64) -> NDArray[Any]:
    """Return zeros that start on a cache line, as vector loads that straddle two are slow."""
    raw = bytearray(8 * math.prod(shape) + 64)
    return np.ndarray(shape, dtype, raw, -ctypes.addressof(ctypes.c_char.from_buffer(raw)) % 64)


def distinct_rows(table: NDArray[Any]) -> tuple[Ints, Ints]:
    """Return the first of each set of equal rows, and the number of each row's set."""
    flat = np.ascontiguousarray(table).reshape(len(table), -1)
    as_bytes = flat.view(f"V{flat[0].nbytes}")  # far quicker to compare than rows
    _, rows, among = np.unique(as_bytes, return_index=True, return_inverse=True)
    return rows, among.ravel()


def evenly(total: int, most: int) -> list[int]:
    """Return at most `most` positions below `total`, evenly spaced, with the first and the last."""
    positions: list[int] = np.linspace(0, total - 1, min(total, most)).round().astype(int).tolist()
    return positions
