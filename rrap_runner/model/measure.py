"""The second objective: reliability over a mission, or availability in the steady state.

The code says "reliability" for either. What users read goes through `words`, and the keys of results through `keyed`.
"""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline

HOURS_PER_YEAR = 8760
CERTAIN = 1e30
"""The exposure of a unit that never works."""

KEYS = (
    *("reliability", "unreliability", "reliability_low", "reliability_mode", "reliability_high"),
    *("mean_reliability", "min_reliability", "unreliability_bound"),
    *("unreliability_low", "unreliability_high", "reliability_share"),
    *("saving_at_equal_reliability", "unreliability_at_equal_cost"),
)
"""Those of results that hold the word. They go by their whole names, as any other key may be the user's."""


class Measure(StrEnum):
    """A unit's **exposure** is what its causes of failure share out: its hazard -ln r, or its load MTTR / MTBF."""

    RELIABILITY = "reliability"
    AVAILABILITY = "availability"

    @property
    def repairs(self) -> bool:
        return self is Measure.AVAILABILITY

    def chance(self, exposure: Floats) -> Floats:
        """That a unit has failed by the end of the mission, or is down at any one time."""
        return exposure / (1 + exposure) if self.repairs else -np.expm1(-exposure)

    def exposure(self, chance: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.minimum(chance / (1 - chance) if self.repairs else -np.log1p(-chance), CERTAIN)

    def words(self, text: str) -> str:
        """For our own text, before any name of the user's is put in.

        >>> Measure.AVAILABILITY.words("Reliability: a reliability of 1 has no unreliability, and is reliable.")
        'Availability: an availability of 1 has no unavailability, and is available.'
        """
        if not self.repairs:
            return text
        return text.replace(" a reliab", " an reliab").replace("reliab", "availab").replace("Reliab", "Availab")

    def keyed(self, data: Any) -> Any:
        """Plain data, with its keys as users get them."""
        return _renamed(data, {key: self.words(key) for key in KEYS}) if self.repairs else data

    def unkeyed(self, data: Any) -> Any:
        """And back."""
        return _renamed(data, {self.words(key): key for key in KEYS}) if self.repairs else data


@inline
def hazard_of(q: float) -> float:
    """The exposure over a mission, for formulas."""
    return -math.log1p(-q) if q < 1.0 else CERTAIN


def _renamed(data: Any, names: Mapping[str, str]) -> Any:
    if isinstance(data, Mapping):
        return {names.get(key, key): _renamed(value, names) for key, value in data.items()}
    nests = isinstance(data, list) and data and isinstance(data[0], Mapping)
    return [_renamed(each, names) for each in data] if nests else data
