"""When a run of lives ends, where each spare takes over as the one before it fails.

A spare that waits ages at the share d of a running unit's pace. If F is the distribution of one life, and F_j that of
the time at which j spares are spent as well,

    F_(j+1)(t) = F(d t) F_j(t) + integral from d t to t of F_j((t - y) / (1 - d)) dF(y)

Each ln F_j is kept on an even grid of ages, where it is smooth and starts as a straight line. So a tiny chance keeps
its digits, and one table serves every mission time, fuzzy corner and point of a curve. The integral is a trapezoid sum
in the log odds of y between its ends, which converges fast whatever the density does there.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.life.protocol import Life

_STRAIGHT = 28.0  # so far back in age, a logarithm is straight to 12 digits
_SPENT = 36.0  # the hazard from which nothing is left
_AGE_STEP, _ODDS_STEP = 0.15, 0.3  # for one exponential life
_TAIL = 40.0  # the integrand is followed until its logarithm has fallen by this
_ORDER = 12  # points of an interpolating polynomial


class Succession:
    """For up to `spares` of them. Of a life's hazard, the share `shared` is common cause, and is left out here."""

    def __init__(self, life: Life, shared: float, dormancy: float, spares: int) -> None:
        self._life, self._shared, self._spares = life, shared, spares
        self._tables: dict[int, list[Floats]] = {}
        steepness, last = max(1.0, life.steepness), self._last_age()
        self._step = _AGE_STEP / (steepness * math.sqrt(spares + 1))
        self._first = -_STRAIGHT / life.bend
        self._ages = self._first + self._step * np.arange(math.ceil((last - self._first) / self._step) + _ORDER)
        self._one = self._log_failure(self._ages)

        odds, widths = _nodes(max(last, 0.0) + 2, _ODDS_STEP / steepness, min(1.0, life.shape))
        log_before, log_after = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
        self._back = _stencil(log_after / self._step)
        # y = t (d + (1 - d) / (1 + exp(-odds)))
        with np.errstate(divide="ignore"):
            log_y = np.logaddexp(np.log(dormancy), np.log1p(-dormancy) + log_before)
            self._dead_already = np.exp(self._log_failure(self._ages + np.log(dormancy)) - self._one)
        ages = self._ages + log_y[:, None]
        weights = life.log_density(ages) + (log_before + log_after - log_y + np.log(widths))[:, None]
        weights += shared * np.exp(life.log_hazard(ages)) if shared else 0.0
        weights = np.exp(weights - weights.max(axis=0))
        self._weights = weights * ((1 - self._dead_already) / weights.sum(axis=0))

    def spent(self, running: int, spares: int, age: Floats) -> Floats:
        """The chance that by this age the longest of `running` lives has ended, and `spares` more after it."""
        tables = self._tables.setdefault(running, [running * self._one])
        while len(tables) <= spares:
            tables.append(self._next(tables[-1], running + len(tables) - 1))
        table, last = tables[spares], self._ages[-_ORDER // 2 - 1]
        within = np.clip(age, self._first + _ORDER * self._step, last)
        starts, weights = _stencil((within.ravel() - self._first) / self._step)
        logs = (table[starts[:, None] + np.arange(_ORDER)] * weights).sum(axis=1).reshape(age.shape)
        logs += (running + spares) * self._life.shape * np.minimum(age - within, 0.0)
        return np.where(age < last, np.exp(np.minimum(logs, 0.0)), 1.0)

    def _next(self, table: Floats, lives: int) -> Floats:
        starts, weights = self._back
        earlier = table[0] + lives * self._life.shape * self._step * np.arange(starts.min(), 0)
        windows = sliding_window_view(np.concatenate([earlier, table, np.full(_ORDER, table[-1])]), len(table))
        fall = -table
        for point in range(_ORDER):
            fall = fall + weights[:, point, None] * windows[starts - starts.min() + point]
        share: Floats = self._dead_already + (self._weights * np.exp(fall)).sum(axis=0)  # of F_j(t) F(t)
        return table + self._one + np.log(share)

    def _log_failure(self, age: Floats) -> Floats:
        log_hazard = math.log1p(-self._shared) + self._life.log_hazard(age)
        tiny = log_hazard < -_SPENT
        return np.where(tiny, log_hazard, np.log(-np.expm1(-np.exp(log_hazard.clip(-_SPENT, _SPENT)))))

    def _last_age(self) -> float:
        """By then every unit is spent, or a common cause has struck."""
        longest = float(self._life.age_at(np.array(_SPENT / max(self._shared, 1 - self._shared))))
        return longest if self._shared > 0.5 else longest + math.log(self._spares + 1)


@lru_cache(maxsize=64)
def succession(law: type[Life], shape: float, shared: float, dormancy: float, spares: int) -> Succession:
    return Succession(law(shape), shared, dormancy, spares)  # type: ignore[call-arg]


def _nodes(core: float, step: float, power: float) -> tuple[Floats, Floats]:
    """Log odds, and the width of each. They are even from -core to core, and spread out fast beyond."""
    reach = core + math.log(_TAIL / power)
    even = np.arange(-reach, reach + step, step)
    return even + np.exp(even - core) - np.exp(-even - core), 1 + np.exp(even - core) + np.exp(-even - core)


def _stencil(places: Floats) -> tuple[Ints, Floats]:
    """For places on a grid of whole numbers: the first of the points about each, and Lagrange's weights of those."""
    starts, points = np.floor(places).astype(np.int64) - (_ORDER // 2 - 1), np.arange(_ORDER)
    others = ~np.eye(_ORDER, dtype=bool)
    gaps = np.where(others, (places - starts)[:, None, None] - points, 1.0)
    return starts, gaps.prod(axis=2) / np.where(others, points[:, None] - points, 1.0).prod(axis=1)
