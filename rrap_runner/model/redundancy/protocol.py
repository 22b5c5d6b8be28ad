"""What a redundancy model has to offer."""

from typing import ClassVar, NamedTuple, Protocol

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit.dispatch import Formula

# For the series that models sum.
NEGLIGIBLE = 1e-17  # as a share of a sum
RESCALE = 1e100  # a sum past this is moved into its logarithm, before it overflows

MAX_SPARES = 30
"""The most spares in hybrid standby, and in any standby of units whose failure rate changes."""


class Spares(NamedTuple):
    """How the units behave that do not run."""

    dormancy: float = 0.0
    switch: float = 1.0


class Redundancy(Protocol):
    """Of n like units, k are needed, and each would fail with the chance q if it ran throughout.

    A model is a frozen dataclass. Its parameters are keys of a subsystem, and columns of a parts table.
    """

    name: ClassVar[str]
    label: ClassVar[str]  # in diagrams and messages
    independent: ClassVar[bool]  # its units fail apart from each other, so that mixes and states have a meaning
    chooses: ClassVar[bool] = False  # how many units run is a decision, and has a column

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        """Return the `FAILURES` formula of their chance to fail together, for any n from 0 to `most_units`.

        `running` is how many units each option switches on. The formula takes q from 0 to 1, and is a sum of positive
        terms, so that a tiny result keeps its digits.
        """

    def running(self, counts: Ints, needed: Ints) -> Ints:
        """Return how many units may run as [count, strategy], fewest first. A count with fewer repeats one."""
        return counts[:, None]

    def spares(self) -> Spares | None:
        """Say how its spares behave. Repair, common cause and lifetimes follow from that, and are refused with None."""
        return None
