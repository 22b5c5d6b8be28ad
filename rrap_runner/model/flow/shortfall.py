"""What an output leaves of the demand. A load that it just meets is no loss."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints


class Loss(NamedTuple):
    """A share of the whole demand that each output loses, and the share that it keeps."""

    lost: Floats
    kept: Floats


def of_time(outputs: Ints, loads: Ints, shares: Floats) -> Loss:
    """Return the share of the time in which each output falls short of the load. `loads` rise.

    >>> of_time(np.array([0, 50, 100]), np.array([50, 100]), np.array([0.75, 0.25])).lost.tolist()
    [1.0, 0.25, 0.0]
    """
    met = np.searchsorted(loads, outputs, side="right")
    return Loss(_from_each_on(shares)[met], np.append(0.0, shares.cumsum())[met])


def of_amount(outputs: Ints, loads: Ints, shares: Floats) -> Loss:
    """Return the mean amount by which each output falls short of the load, and the mean amount that it delivers.

    >>> of_amount(np.array([0, 50, 100]), np.array([50, 100]), np.array([0.75, 0.25])).lost.tolist()
    [62.5, 12.5, 0.0]
    """
    met, above = np.searchsorted(loads, outputs, side="right"), _from_each_on(shares)
    beyond_load = np.append(_from_each_on(above[1:-1] * np.diff(loads)), 0.0)
    lost = beyond_load[met] + above[met] * (np.append(loads, 0)[met] - outputs)
    return Loss(lost, np.append(0.0, (shares * loads).cumsum())[met] + above[met] * outputs)


def _from_each_on(values: Floats) -> Floats:
    """Return the sum from each entry to the last, and then 0."""
    return np.append(values[::-1].cumsum()[::-1], 0.0)
