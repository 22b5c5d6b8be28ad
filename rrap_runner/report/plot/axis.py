"""Works out an axis: its range, its ticks at round values, and where a reliability stands on it."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.arrays import Floats
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.text import capitalized, number

_MARGIN = 0.05
_LOG_FROM = 25  # an axis is logarithmic from this ratio of its ends


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False

    def share(self, values: Floats) -> Floats:
        """Return where values lie, from 0 at the low end to 1 at the high end. Those beyond the ends are clipped."""
        values, ends = np.clip(values, self.low, self.high), np.array([self.low, self.high])
        if self.log:
            values, ends = np.log(values), np.log(ends)
        return (values - float(ends[0])) / float(ends[1] - ends[0])


def number_axis(label: str, values: Floats, *, may_log: bool = True, whole: bool = False) -> Axis:
    """Return an axis for the values. It is logarithmic if they span too wide a ratio to be told apart otherwise."""
    low, high = _ends(values)
    if may_log and low > 0 and high > _LOG_FROM * low:
        low, high = (10**each for each in _padded(math.log10(low), math.log10(high), 1))
        ticks = tuple((tick, number(tick)) for tick in _log_ticks(low, high))
        return Axis(f"{label} (log scale)", low, high, ticks, log=True)
    least, (low, high) = low, _padded(low, high, abs(high) / 10 or 1.0)
    steps = [tick for tick in _even_ticks(low, high) if (tick >= 0 or least < 0) and not (whole and tick % 1)]
    return Axis(label, low, high, tuple((tick, number(tick, 9)) for tick in steps))


def category_axis(label: str, names: list[str]) -> Axis:
    return Axis(label, -0.5, len(names) - 0.5, tuple(enumerate(names)))


def nines_axis(values: Floats, perfect: float | None = None, label: str = "Reliability") -> Axis:
    """Return an axis in nines, whose ticks read as reliabilities. Designs that cannot fail stand at `perfect`."""
    low, high = _padded(*_ends(values), 0.5)
    least, most = 10 ** -min(high, 300), min(1.0, 10 ** -min(low, 299))
    failures = _log_ticks(least, most) if most > 6 * least else _even_ticks(least, most)
    ticks = [(abs(math.log10(each)), _reliability(each, least)) for each in reversed(failures) if each > 0]
    if perfect is not None:
        ticks = [*(tick for tick in ticks if tick[0] < perfect - 0.4), (perfect, "1")]
    return Axis(f"{label} (scale of nines)", low, high, tuple(ticks))


def loss_axis(values: Floats, perfect: float | None, label: str, *, in_percent: bool = True) -> Axis:
    """Return an axis in nines, whose ticks read as the percentage or the share that is lost."""
    axis = nines_axis(values, perfect)
    factor, sign = (100, "%") if in_percent else (1, "")
    ticks = tuple((at, f"{number(0 if at == perfect else factor * 10**-at, 9)}{sign}") for at, _ in axis.ticks)
    return Axis(f"{label} (log scale)", axis.low, axis.high, ticks)


def _reliability(failure: float, least: float) -> str:
    if least > 1e-7 or failure >= 1e-5:
        return f"{(1 - Decimal(f'{failure:.12g}')).normalize():f}"
    count = -math.log10(failure)
    return f"{count:.0f} nines" if abs(count - round(count)) < 1e-9 else f"1 - {number(failure, 9)}"


def _ends(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)


def _padded(low: float, high: float, around_a_point: float) -> tuple[float, float]:
    margin = (high - low) * _MARGIN if high - low > 1e-7 * max(abs(high), 1e-5) else around_a_point
    return low - margin, high + margin


def _even_ticks(low: float, high: float) -> list[float]:
    exponent = math.floor(math.log10((high - low) / 7))
    step = next(each for each in (1, 2, 5, 10) if (high - low) / (each * 10.0**exponent) <= 7.5)
    size = step * 10.0**exponent
    return [float(f"{index * step}e{exponent}") for index in range(math.ceil(low / size), math.floor(high / size) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high) - math.log10(low)
    stride, leads = math.ceil(decades / 9), (1, 2, 5) if decades < 2.7 else (1,)
    ticks = (float(f"{lead}e{power}") for power in range(first, last + 1) if power % stride == 0 for lead in leads)
    return [tick for tick in ticks if low <= tick <= high]


@dataclass(frozen=True)
class Heights:
    """Converts unreliabilities to nines for plotting, with one height, `perfect`, for all that are 0."""

    perfect: float
    label: str
    as_loss: bool = False  # its ticks give what is lost
    in_percent: bool = True

    @classmethod
    def of(cls, unreliability: Floats, measure: Measure, label: str = "") -> "Heights":
        """Scale them for a measure. `label` names it where there are several."""
        perfect, words = float(nines(np.append(unreliability, 0.0))[-1]), measure.words
        if measure.weighs_output or measure.scale.leads_with_loss:
            return cls(perfect, capitalized(words.unreliability), as_loss=True, in_percent=measure.weighs_output)
        return cls(perfect, label or words.reliability.capitalize())

    def __call__(self, unreliability: Floats) -> Floats:
        return np.minimum(nines(unreliability, self.perfect), self.perfect)

    def axis(self, heights: Floats, *, marks_perfect: bool = True) -> Axis:
        perfect = self.perfect if marks_perfect and (heights == self.perfect).any() else None
        if self.as_loss:
            return loss_axis(heights, perfect, self.label, in_percent=self.in_percent)
        return nines_axis(heights, perfect, self.label)
