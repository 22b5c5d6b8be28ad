"""Quantity discounts."""

from dataclasses import dataclass

import numpy as np

from rrap_runner.arrays import Floats, Ints


@dataclass(frozen=True)
class Discount:
    """Price factors by quantity: `factors[i]` holds up to `up_to[i]` units, and the last one above."""

    up_to: tuple[int, ...] = ()
    factors: tuple[float, ...] = (1.0,)
    incremental: bool = False

    def factor(self, counts: Ints) -> Floats:
        """d(n): the factor of the tier that n falls in or, if incremental, the mean over the n units.

        >>> Discount(up_to=(2,), factors=(1, 0.5), incremental=True).factor(np.array([2, 4])).tolist()
        [1.0, 0.75]
        """
        factors = np.array(self.factors, dtype=float)
        if not self.incremental:
            return factors[np.searchsorted(self.up_to, counts)]
        edges = np.array([0, *self.up_to, np.inf])
        distinct, among = np.unique(np.maximum(counts, 1), return_inverse=True)
        mean: Floats = (np.diff(np.minimum(distinct[:, None], edges)) * factors).sum(axis=1) / distinct
        return mean[among].reshape(np.shape(counts))
