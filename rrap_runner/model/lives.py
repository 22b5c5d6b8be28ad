"""Lifetime laws, and the standby of units whose failure rate changes with their age.

A law says how a part's chance to have failed grows with its age. SciPy is imported late, as most systems need none.

In standby, each spare takes over as the one before fails. One that waits ages at the share d of a running unit's pace.
If F is the distribution of one life, and F_j that of the time at which j spares are spent as well,

    F_(j+1)(t) = F(d t) F_j(t) + integral from d t to t of F_j((t - y) / (1 - d)) dF(y)

Each ln F_j is kept on an even grid of ages, where it is smooth and starts as a straight line. So a tiny chance keeps
its digits, and one table serves every mission time, fuzzy corner and point of a curve. The integral is a trapezoid sum
in the log odds of y between its ends, which converges fast whatever the density does there.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Protocol, Self

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel
from rrap_runner.jit.vector_math import exp

MIN_SHAPE, MAX_SHAPE = 0.2, 20
_LEAST = 1e-280  # SciPy's chances underflow soon after
_UNFELT = 1e-16  # a hazard that shortens a life by less than its last digit
_STRAIGHT = 28.0  # this far back in age, ln F is a straight line to 12 digits
_SPENT = 36.0  # the hazard from which failure counts as certain
_AGE_STEP, _ODDS_STEP = 0.15, 0.3  # for one exponential life
_TAIL = 40.0  # the integrand is followed until its logarithm has fallen by this
_ORDER = 12  # points of an interpolating polynomial
_POINTS = np.arange(_ORDER)
_DIVISORS = (_POINTS[:, None] - _POINTS + np.eye(_ORDER)).prod(axis=1)


class Life(Protocol):
    """A lifetime law, as a frozen dataclass. An **age** is ln(time / scale), so lives of one shape share tables."""

    name: ClassVar[str]

    @property
    def shape(self) -> float:
        """Early on, the chance to have failed grows as this power of the time. At 1 the failure rate is constant."""

    @property
    def scale(self) -> float: ...

    @property
    def mean(self) -> float: ...

    @property
    def steepness(self) -> float:
        """About how many times as narrow as an exponential life this one is, in age."""

    @property
    def bend(self) -> float:
        """Early on, ln(failure) is straight in age but for a term in this power of the time."""

    def log_hazard(self, age: Floats) -> Floats:
        """Return ln(-ln reliability) at each age."""

    def log_density(self, age: Floats) -> Floats:
        """Return the logarithm of the density of the age at failure, but for a constant."""

    def age_at(self, hazard: Floats) -> Floats:
        """Return the age at which -ln reliability reaches each hazard."""

    def share_survived(self, time: Floats) -> Floats:
        """Return the share of each time, from new, that a unit lasts on average."""

    def age(self, time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(time / self.scale)

    def hazard(self, time: Floats) -> Floats:
        """Return -ln reliability at each time."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_hazard(self.age(time)))


@dataclass(frozen=True)
class Weibull(Life):
    name: ClassVar = "weibull"

    shape: float = 1.0
    scale: float = 1.0

    @classmethod
    def of_rate(cls, rate: float) -> Self:
        """Return the exponential life with this failure rate."""
        return cls(1.0, 1 / rate if rate else math.inf)

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def steepness(self) -> float:
        return self.shape

    @property
    def bend(self) -> float:
        return self.shape

    def log_hazard(self, age: Floats) -> Floats:
        return self.shape * age

    def log_density(self, age: Floats) -> Floats:
        return self.shape * age - np.exp(self.shape * age)

    def age_at(self, hazard: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(hazard) / self.shape

    def hazard(self, time: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (time / self.scale) ** self.shape

    def share_survived(self, time: Floats) -> Floats:
        from scipy.special import gammainc

        hazard = self.hazard(time)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(hazard < _UNFELT, 1.0, self.mean / time * gammainc(1 / self.shape, hazard))


@dataclass(frozen=True)
class Gamma(Life):
    """R(t) = gammaincc(shape, t / scale). With a whole shape it is Erlang's law of so many exponential stages."""

    name: ClassVar = "gamma"

    shape: float = 1.0
    scale: float = 1.0

    @property
    def mean(self) -> float:
        return self.scale * self.shape

    @property
    def steepness(self) -> float:
        return math.sqrt(self.shape)

    @property
    def bend(self) -> float:
        return min(1.0, self.shape)

    def log_hazard(self, age: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc

        failed, works = gammainc(self.shape, np.exp(age)), gammaincc(self.shape, np.exp(age))
        hazard = np.where(failed < 0.5, -np.log1p(-failed.clip(_LEAST, 0.5)), -np.log(works.clip(_LEAST, 0.5)))
        return np.where(failed > _LEAST, np.log(hazard), self.shape * age - math.lgamma(self.shape + 1))

    def log_density(self, age: Floats) -> Floats:
        return self.shape * age - np.exp(age)

    def age_at(self, hazard: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        early, late = gammaincinv(self.shape, -np.expm1(-hazard)), gammainccinv(self.shape, np.exp(-hazard))
        time: Floats = np.where(hazard < 1, early, late)
        with np.errstate(divide="ignore"):
            return np.log(time)

    def share_survived(self, time: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc

        stages = np.maximum(time / self.scale, _LEAST)
        share: Floats = gammaincc(self.shape, stages) + self.shape / stages * gammainc(self.shape + 1, stages)
        return share


class Curve(Protocol):
    """A unit's chance to be down at each time of a mission, in hours. It is a frozen dataclass."""

    def chance(self, time: Floats) -> Floats: ...

    def breaks(self, mission_time: float) -> Floats:
        """Return the times between which it is smooth. Raises ValueError if they are too many."""


class Succession:
    """The tables of F_j for up to so many `spares`. The share `shared` of the hazard, a common cause, is left out."""

    def __init__(self, life: Life, shared: float, dormancy: float, spares: int) -> None:
        self._life, self._shared, self._dormancy, self._spares = life, shared, dormancy, spares
        self._tables: dict[int, list[Floats]] = {}
        self._step = _AGE_STEP / (max(1.0, life.steepness) * math.sqrt(spares + 1))
        self._first = -_STRAIGHT / life.bend
        steps = math.ceil((self._last_age() - self._first) / self._step)
        self._ages = self._first + self._step * np.arange(steps + _ORDER)
        self._one = self._log_failure(self._ages)

    def spent(self, running: int, spares: int, age: Floats) -> Floats:
        """Return the chance that by this age the longest of `running` lives has ended, and `spares` more after it."""
        tables = self._tables.setdefault(running, [running * self._one])
        while len(tables) <= spares:
            tables.append(self._next(tables[-1], running + len(tables) - 1))
        table, last = tables[spares], self._ages[-_ORDER // 2 - 1]
        within = np.clip(age, self._first + _ORDER * self._step, last)
        starts, weights = _stencil((within.ravel() - self._first) / self._step)
        logs = (table[starts[:, None] + _POINTS] * weights).sum(axis=1).reshape(age.shape)
        logs += (running + spares) * self._life.shape * np.minimum(age - within, 0.0)
        return np.where(age < last, np.exp(np.minimum(logs, 0.0)), 1.0)

    def _next(self, table: Floats, lives: int) -> Floats:
        """Return the table of ln F_(j+1) from that of ln F_j, which covers so many `lives`."""
        starts, stencils, weights, failed_dormant = self._integral()
        earlier = table[0] + lives * self._life.shape * self._step * np.arange(starts.min(), 0)
        padded = np.concatenate([earlier, table, np.full(_ORDER, table[-1])])
        share = failed_dormant.copy()  # of F_j(t) F(t)
        _add_integral(table, padded, starts - starts.min(), stencils, weights, np.empty(len(table)), share)
        return table + self._one + np.log(share)

    @lru_cache(maxsize=4)  # noqa: B019 - it is a hundred times as large as a table, and idle once they are made
    def _integral(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Return each node's stencil at t - y (its start and its weights), weights [node, age], and F(d t) / F(t)."""
        life, dormancy = self._life, self._dormancy
        core = max(self._last_age(), 0.0) + 2
        odds, widths = _nodes(core, _ODDS_STEP / max(1.0, life.steepness), min(1.0, life.shape))
        log_before, log_after = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
        # y = t (d + (1 - d) / (1 + exp(-odds)))
        with np.errstate(divide="ignore"):
            log_y = np.logaddexp(np.log(dormancy), np.log1p(-dormancy) + log_before)
            failed_dormant = np.exp(self._log_failure(self._ages + np.log(dormancy)) - self._one)
        ages = self._ages + log_y[:, None]
        weights = life.log_density(ages) + (log_before + log_after - log_y + np.log(widths))[:, None]
        weights += self._shared * np.exp(life.log_hazard(ages)) if self._shared else 0.0
        weights = np.exp(weights - weights.max(axis=0))
        weights *= (1 - failed_dormant) / weights.sum(axis=0)
        return *_stencil(log_after / self._step), weights, failed_dormant

    def _log_failure(self, age: Floats) -> Floats:
        log_hazard = math.log1p(-self._shared) + self._life.log_hazard(age)
        tiny = log_hazard < -_SPENT
        return np.where(tiny, log_hazard, np.log(-np.expm1(-np.exp(log_hazard.clip(-_SPENT, _SPENT)))))

    def _last_age(self) -> float:
        """Return the age by which every unit has failed, or a common cause has struck."""
        longest = float(self._life.age_at(np.array(_SPENT / max(self._shared, 1 - self._shared))))
        return longest if self._shared > 0.5 else longest + math.log(self._spares + 1)


@lru_cache(maxsize=20_000)  # every part of a system may have a shape of its own
def succession(law: type[Life], shape: float, shared: float, dormancy: float, spares: int) -> Succession:
    return Succession(law(shape), shared, dormancy, spares)  # type: ignore[call-arg]


@kernel
def _add_integral(
    table: Floats, padded: Floats, starts: Ints, stencils: Floats, weights: Floats, fall: Floats, share: Floats
) -> None:
    for node in range(len(starts)):
        for age in range(len(table)):
            fall[age] = -table[age]
        for point in range(_ORDER):
            factor, earlier = stencils[node, point], padded[starts[node] + point :]
            for age in range(len(table)):
                fall[age] += factor * earlier[age]
        for age in range(len(table)):
            share[age] += weights[node, age] * exp(fall[age])


def _nodes(core: float, step: float, power: float) -> tuple[Floats, Floats]:
    """Return the integral's nodes in log odds, and their widths. They are even within +-core, and spread out beyond."""
    reach = core + math.log(_TAIL / power)
    even = np.arange(-reach, reach + step, step)
    return even + np.exp(even - core) - np.exp(-even - core), 1 + np.exp(even - core) + np.exp(-even - core)


def _stencil(places: Floats) -> tuple[Ints, Floats]:
    """Return the first of the grid points around each place, and their Lagrange weights. The grid is whole numbers."""
    starts = np.floor(places).astype(np.int64) - (_ORDER // 2 - 1)
    gaps, products = (places - starts)[:, None] - _POINTS, np.ones((len(places), _ORDER))
    products[:, 1:] = gaps[:, :-1].cumprod(axis=1)
    products[:, :-1] *= gaps[:, :0:-1].cumprod(axis=1)[:, ::-1]
    return starts, products / _DIVISORS


def exhausted(lives: Succession, age: Floats, n: int, k: int, running: int) -> Floats:
    """Return the chance that a perfect switch has run out of spares. With k above 1, k units run and spares are cold.

    Each of the k places then uses up its own run of lives, and more than n - k failures in all are too many.
    """
    if k == 1:
        return lives.spent(running, n - running, age)
    more_than = np.array([lives.spent(1, failures, age) for failures in range(n - k + 1)])  # in one place
    exactly = -np.diff(more_than, axis=0, prepend=1.0).clip(max=0.0)
    in_all = more_than
    for _ in range(k - 1):
        in_all = more_than + [(exactly[: j + 1] * in_all[j::-1]).sum(axis=0) for j in range(n - k + 1)]
    chance: Floats = in_all[-1].clip(max=1.0)
    return chance
