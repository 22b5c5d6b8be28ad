"""The k points of a front with the largest hypervolume, by dynamic programming in O(k (n - k)).

Let best[i] be the largest area left of x[i] under a chain of points that ends in i. One more point gives
best'[j] = max over i < j of best[i] + height[i] * (x[j] - x[i]): the upper envelope of lines of rising slope.
"""

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel


def best_subset(x: Floats, height: Floats, count: int) -> Ints:
    """Both `x` and `height` rise. The two ends are always chosen or, if `count` is 1, the last.

    >>> best_subset(np.array([0.0, 1, 2, 3]), np.array([0.0, 5, 6, 7]), 3).tolist()
    [0, 1, 3]
    """
    count = min(count, len(x))
    if count <= 1:
        return np.arange(len(x) - count, len(x))
    width = len(x) - count + 1
    chosen = np.zeros(count, dtype=np.int64)
    _choose(x, height, np.zeros((3, width)), np.empty((count, width), dtype=np.int32), chosen)
    return chosen


@kernel
def _choose(x: Floats, height: Floats, work: Floats, parents: NDArray[np.int32], chosen: Ints) -> None:
    """Step s chooses point s + offset, where the offset never falls."""
    best, intercept, slope, owner = work[0], work[1], work[2], parents[0]
    one, two = np.uint64(1), np.uint64(2)  # unsigned indices spare Numba's check for negative ones
    for step in range(1, len(chosen)):
        head = tail = np.uint64(0)
        xs, heights, parent = x[step - 1 :], height[step - 1 :], parents[step]
        for offset in range(len(best)):
            if step > 1 or offset == 0:
                rise = heights[offset]
                level = best[offset] - rise * xs[offset]
                while tail >= head + two:
                    a, b = tail - two, tail - one
                    if (level - intercept[a]) * (slope[b] - slope[a]) < (intercept[b] - intercept[a]) * (
                        rise - slope[a]
                    ):
                        break
                    tail -= one
                intercept[tail], slope[tail], owner[tail] = level, rise, offset
                tail += one
            at = xs[offset + 1]
            while (
                tail > head + one and (slope[head + one] - slope[head]) * at >= intercept[head] - intercept[head + one]
            ):
                head += one
            best[offset], parent[offset] = intercept[head] + slope[head] * at, owner[head]
    offset = len(best) - 1
    for step in range(len(chosen) - 1, 0, -1):
        chosen[step] = step + offset
        offset = parents[step, offset]
