"""Where a reliability stands on the vertical axis."""

from dataclasses import dataclass

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.arrays import Floats
from rrap_runner.report.plot.axis import Axis, nines_axis


@dataclass(frozen=True)
class Heights:
    """Unreliabilities as nines, with one place for all that are 0."""

    perfect: float
    label: str

    @classmethod
    def of(cls, unreliability: Floats, label: str) -> "Heights":
        return cls(float(nines(np.append(unreliability, 0.0))[-1]), label)

    def __call__(self, unreliability: Floats) -> Floats:
        return np.minimum(nines(unreliability, self.perfect), self.perfect)

    def axis(self, heights: Floats) -> Axis:
        return nines_axis(heights, self.perfect if (heights == self.perfect).any() else None, self.label)
