"""What a fuzzy shape has to offer."""

from typing import ClassVar, Protocol

import numpy as np

from rrap_runner.arrays import Floats


class Shape(Protocol):
    """With a spread, a reliability r stands for the trapezoid r + offsets.

    A shape is a frozen dataclass. Its parameters are set as `fuzzy.<name>`, and `__post_init__` raises ValueError for
    those that do not go together.
    """

    name: ClassVar[str]
    sells_spreads: ClassVar[bool] = False  # a design chooses its spreads, and has a column for each

    @property
    def spread(self) -> float:
        """The spread of a subsystem that states none."""

    @property
    def widest_key(self) -> str:
        """The name of the parameter that sets `spread`, for messages."""
        return "I"

    @property
    def narrowest_key(self) -> str:
        """The name of the parameter that sets the narrowest spread on offer, for messages."""
        return self.widest_key

    def offsets(self, spreads: Floats) -> Floats:
        """Return how far the four corners lie from r, as [spread, corner] with the lowest corner first."""

    def own_offsets(self, spreads: Floats) -> Floats:
        """Return the offsets for a subsystem that states a spread of its own."""
        return self.offsets(spreads)

    def spreads(self, stated: float) -> Floats:
        """Return the spreads on offer to a subsystem with this stated one. The widest, and so cheapest, is first."""
        return np.array([stated])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        """Return for each spread the factor on the cost of a subsystem that buys it in place of the stated one."""
        return np.ones(len(spreads))
