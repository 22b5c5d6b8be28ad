"""Designs in the engineer's terms, apart from any solver's encoding."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints, Mask


class Allocation(NamedTuple):
    """What one subsystem gets in each of several designs, or in each option of its menu."""

    units: Ints  # [design, part], in each train; one column for a searched component
    r: Floats  # [design]; NaN for catalogue parts
    decided: NDArray[Any]  # [design], with a field for each decision. NaN stands for the first value on offer.

    @classmethod
    def of(cls, units: Ints, r: Floats | None = None, **decided: Floats | Ints | float) -> "Allocation":
        """Make an allocation, with the values of each decision given by its name."""
        record = np.empty(len(units), [(name, float) for name in decided])
        for name, values in decided.items():
            record[name] = values
        return cls(units, np.full(len(units), np.nan) if r is None else r, record)

    @classmethod
    def joined(cls, several: Iterable["Allocation"]) -> "Allocation":
        return cls._make(map(np.concatenate, zip(*several, strict=True)))

    @property
    def counts(self) -> Ints:
        total: Ints = self.units.sum(axis=1)
        return total

    @property
    def trains(self) -> Ints:
        return np.maximum(self.value("trains", 1), 1)

    @property
    def installed(self) -> Ints:
        """The units in all trains together, as [design, part]."""
        return self.units * self.trains[:, None]

    def values(self) -> dict[str, Floats]:
        return {name: self.decided[name] for name in self.decided.dtype.names or ()}

    def value(self, decision: str, otherwise: int) -> Ints:
        """Return a whole-numbered decision's values, or `otherwise` for a subsystem that does not make it."""
        made = decision in (self.decided.dtype.names or ())
        return self.decided[decision].astype(np.int64) if made else np.full(len(self.units), otherwise)

    def time(self, decision: str) -> Floats:
        """Return a decision's times. They are infinite, which means never, for a subsystem that does not make it."""
        return self.values().get(decision, np.full(len(self.units), np.inf))

    def with_values(self, **decided: Floats | Ints | float) -> "Allocation":
        return Allocation.of(self.units, self.r, **(self.values() | decided))

    def take(self, rows: Ints | Mask) -> "Allocation":
        return Allocation._make(column[rows] for column in self)


Designs: TypeAlias = tuple[Allocation, ...]
"""One allocation per subsystem, in the system's order."""
