"""What a redundancy model has to offer."""

from collections.abc import Callable
from typing import ClassVar, Protocol

from rrap_runner.jit.dispatch import Formula

# For the series that models sum.
NEGLIGIBLE = 1e-17  # as a share of a sum
RESCALE = 1e100  # a sum past this is moved into its logarithm, before it overflows


class Redundancy(Protocol):
    """n like units, of which k are needed and each would fail with the chance q, fail together with h(q, n, k).

    A model is a frozen dataclass. Its parameters are keys of a subsystem, and columns of a parts table.
    """

    name: ClassVar[str]
    label: ClassVar[str]  # in diagrams and messages
    independent: ClassVar[bool]  # its units fail apart from each other, so that mixes and capacities have a meaning
    formulas: ClassVar[tuple[Callable[..., float], ...]]  # all that `formula` can give

    def formula(self, needed: int, most_units: int) -> Formula:
        """h, as a function of q, n, k and its parameters, for this k and any n from 0 to `most_units`.

        It takes q from 0 to 1, and is a sum of positive terms, so that a tiny result keeps its digits.
        """
