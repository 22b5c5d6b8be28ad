"""What a fuzzy shape has to offer."""

from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from rrap_runner.arrays import Floats


class Weights(NamedTuple):
    """Of each corner, adding up to 1."""

    expected: tuple[float, ...]
    mode: tuple[float, ...]


class Shape(Protocol):
    """A reliability r stands for the corners r + offset, and each objective is a weighted sum over them.

    A shape is a frozen dataclass. Its parameters are set as `fuzzy.<name>`, and `__post_init__` raises ValueError for
    those that do not go together.
    """

    name: ClassVar[str]
    sells_spreads: ClassVar[bool] = False  # a design chooses its spreads, and has a column for each
    narrowest_key: ClassVar[str] = "I"  # the parameter that sets the narrowest spread

    @property
    def I(self) -> float:  # noqa: E743 (the paper's name)
        """The spread of a subsystem that states none."""

    def offsets(self, spreads: Floats) -> Floats:
        """[spread, corner], lowest corner first."""

    def weights(self) -> Weights: ...

    def spreads(self, stated: float) -> Floats:
        """Those that a subsystem can have: widest, and so cheapest, first."""
        return np.array([stated])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        """The factor on a subsystem's cost."""
        return np.ones(len(spreads))
