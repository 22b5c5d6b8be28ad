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
        """That of a subsystem which states none."""

    @property
    def widest_key(self) -> str:
        """The parameter that sets it."""
        return "I"

    @property
    def narrowest_key(self) -> str:
        """And the one that sets the narrowest spread on offer."""
        return self.widest_key

    def offsets(self, spreads: Floats) -> Floats:
        """[spread, corner], lowest corner first."""

    def own_offsets(self, spreads: Floats) -> Floats:
        """The same, for a subsystem that states its own spread."""
        return self.offsets(spreads)

    def spreads(self, stated: float) -> Floats:
        """Those that a subsystem can have: widest, and so cheapest, first."""
        return np.array([stated])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        """The factor on a subsystem's cost."""
        return np.ones(len(spreads))
