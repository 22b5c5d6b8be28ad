"""The hazard of a block, -ln(reliability), which adds up in series."""

import numpy as np

from rrap_runner.arrays import Floats

CERTAIN = 50.0
"""The hazard that stands for certain failure: from 37 on, the unreliability rounds to 1."""
LEAST_FAILURE = 1e-300
"""In place of 0, under a logarithm."""
LEAST_PROVED = 1e-280
"""No proof tells unreliabilities below this apart, so that the floor above cannot matter."""


def hazard_of(failure: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(failure, 1.0)), CERTAIN)


def failure_of(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)
