"""A list of models, of which a design takes one. How many units run tells which."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.redundancy.hybrid import any_strategy
from rrap_runner.model.redundancy.protocol import Redundancy, Spares


@dataclass(frozen=True)
class Choice(Redundancy):
    name: ClassVar = "choice"
    label: ClassVar = "optional standby"
    independent: ClassVar = False
    chooses: ClassVar = True
    formulas: ClassVar = (any_strategy,)

    models: tuple[Redundancy, ...]  # each has `spares`

    def formula(self, needed: int, most_units: int) -> Formula:
        return Formula(any_strategy, self.spares())

    def running(self, counts: Ints, needed: Ints) -> Ints:
        return np.sort(np.hstack([model.running(counts, needed) for model in self.models]), axis=1)

    def spares(self) -> Spares:
        """A cold spare is better than a warm one in every way, so it is taken where both are on offer."""
        return min(spares for model in self.models if not model.independent and (spares := model.spares()))
