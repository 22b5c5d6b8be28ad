"""Statistics that compare searches over many seeds, and fronts over a sweep. Fronts are `pareto.log_points`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple, TypeAlias

import moocore
import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.pareto import undominated

Sample: TypeAlias = Sequence[float] | Floats

SIGNIFICANCE = 0.05
MAX_FOLLOWED = 2_000


class Quartiles(NamedTuple):
    q1: float
    median: float
    q3: float

    @property
    def iqr(self) -> float:
        return self.q3 - self.q1 if self.q3 < np.inf else np.inf


class RankTest(NamedTuple):
    """The result of a two-sided Mann-Whitney test between two samples."""

    first: str
    second: str
    p: float
    p_holm: float
    effect: float  # Vargha and Delaney's A12: the chance that a run of `first` scores higher, with ties as half

    @property
    def higher(self) -> str | None:
        """The name of the sample that scores significantly higher, or None if neither does."""
        if self.p_holm >= SIGNIFICANCE:
            return None
        return self.first if self.effect > 0.5 else self.second


def quartiles(values: Sample) -> Quartiles:
    """Return the quartiles, interpolated linearly. One that borders on an infinite value is infinite."""
    ordered = np.sort(values)
    at = np.array([0.25, 0.5, 0.75]) * (len(ordered) - 1)
    finite = np.interp(at, np.arange(len(ordered)), np.where(np.isinf(ordered), 0.0, ordered))
    return Quartiles(*np.where(np.isinf(ordered[np.ceil(at).astype(int)]), np.inf, finite).tolist())


def holm(p_values: Sample) -> Floats:
    """Adjust p-values by Holm's step-down method, which bounds the chance of any false finding among the tests.

    >>> holm([0.01, 0.04, 0.03]).tolist()
    [0.03, 0.06, 0.06]
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def rank_tests(samples: Mapping[str, Sample]) -> list[RankTest]:
    """Test every pair of the named samples, with p-values adjusted for all pairs as one family."""
    pairs = list(combinations(samples, 2))
    # Runs that find the same front differ by rounding alone, which must not be ranked.
    rounded = {name: [float(f"{value:.11e}") for value in values] for name, values in samples.items()}
    results = [_mann_whitney(rounded[first], rounded[second]) for first, second in pairs]
    adjusted = holm([p for p, _ in results]).tolist()
    return [RankTest(*pair, p, p_holm, a12) for pair, (p, a12), p_holm in zip(pairs, results, adjusted, strict=True)]


def _mann_whitney(first: list[float], second: list[float]) -> tuple[float, float]:
    from scipy.stats import mannwhitneyu  # late, as it is slow to load and most sweeps compare no solvers

    if len({*first, *second}) == 1:
        return 1.0, 0.5
    u, p = mannwhitneyu(first, second)
    return float(p), float(u) / (len(first) * len(second))


def best_known(fronts: Sequence[Floats]) -> Floats:
    """Return the non-dominated points of all the fronts, cheapest first."""
    points = np.vstack(fronts)
    points = points[undominated(points)]
    return points[np.argsort(points[:, 0])]


def igd_plus(front: Floats, reference: Floats) -> float:
    """Return the mean distance by which the front falls short of a reference point, or infinity if it is empty."""
    if not len(front):
        return np.inf
    distance = float(moocore.igd_plus(front, ref=reference))
    return distance if distance > 1e-12 else 0.0


def attainment(fronts: Sequence[Floats], share: float) -> Floats:
    """Return the corners of the region that at least `share` of the runs dominate, cheapest first."""
    needed, found = max(1, int(np.ceil(share * len(fronts)))), [front for front in fronts if len(front)]
    if needed > len(found):
        return np.empty((0, 2))
    runs = np.repeat(np.arange(len(found)), [len(front) for front in found])
    corners: Floats = moocore.eaf(np.vstack(found), runs, percentiles=[100 * (needed - 0.5) / len(found)])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def progress(histories: Sequence[tuple[Sample, Sample]], points: int = 200) -> tuple[Floats, Floats]:
    """Return marks along the runs' (effort, score) histories, and the scores' quartiles there, [quartile, mark].

    A run holds its last recorded score. The marks start once every run has recorded one.
    """
    # A checkpoint's time includes choosing its front, so a later one can be the shorter.
    histories = [(np.maximum.accumulate(effort), score) for effort, score in histories]
    start, end = max(effort[0] for effort, _ in histories), max(effort[-1] for effort, _ in histories)
    marks = np.geomspace(max(start, 1e-9), max(end, 1e-9), points).clip(start, end)
    marks[-1] = end
    scores = [np.asarray(score)[np.searchsorted(effort, marks, side="right") - 1] for effort, score in histories]
    return marks, np.quantile(scores, [0.25, 0.5, 0.75], axis=0)


class Occurrence(NamedTuple):
    """How many fronts hold one count vector, and over what range of costs."""

    fronts: int
    lowest_cost: float
    highest_cost: float


@dataclass
class CountVectors:
    """A tally of the vectors of unit counts that occur on the fronts of a sweep.

    Every vector of the first front is followed, so none is missed that stays throughout. Later ones are
    followed while there is room, so that a long sweep stays small in memory.
    """

    fronts: int = 0
    stays: dict[tuple[str, ...], Occurrence] = field(default_factory=dict)

    def add(self, designs: Iterable[tuple[tuple[str, ...], float]]) -> None:
        """Count one front, given as the count vector and the cost of each row."""
        seen = set()
        for vector, cost in designs:
            if vector in self.stays or not self.fronts or len(self.stays) < MAX_FOLLOWED:
                fronts, low, high = self.stays.get(vector, (0, cost, cost))
                self.stays[vector] = Occurrence(fronts + (vector not in seen), min(low, cost), max(high, cost))
                seen.add(vector)
        self.fronts += 1

    def ranked(self) -> list[tuple[tuple[str, ...], Occurrence]]:
        """Return the vectors, those on the most fronts first, and of these the cheapest."""
        return sorted(self.stays.items(), key=lambda item: (-item[1].fronts, item[1].lowest_cost))
