"""A user's function `law(r, alpha, beta, mission_time)` as a cost law. It gives the price of one unit."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from rrap_runner.arrays import Floats, evenly
from rrap_runner.errors import InputError
from rrap_runner.jit import own
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.formulas import COSTS
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.subsystem import MARGIN, Component, Subsystem
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.own_code import OwnFunction
from rrap_runner.text import shown

ARGUMENTS = ("r", "alpha", "beta", "mission_time")

_POINTS = 10_000  # of the check, evenly in r, and as many evenly in its log odds
_IN_PYTHON = 9  # of those, at which the compiled law is compared with the user's own
_AGREEMENT = 1e-6
_SAME = 1e-13  # far below the tolerance of any comparison of costs
_ROUNDING = 1e-9  # by which a search or a proof may pass the end of a range
_DEAREST = 1e250  # so that no sum overflows


@cache
def _formula_of(law: Callable[..., float]) -> Callable[..., float]:
    def price(r: float, alpha: float, beta: float, mission_time: float, low: float, high: float) -> float:
        inside = min(max(r, low), high)  # the law was checked only there
        return float(law(inside, alpha, beta, mission_time)) + (0.0 if abs(inside - r) < _ROUNDING else np.nan)

    return COSTS.formula(own.uncached(price), own.uncached)


@dataclass(frozen=True)
class OwnLaw(CostLaw):
    is_smooth: ClassVar = False

    function: OwnFunction
    # What `fitted` finds out.
    price: Callable[..., float] | None = field(default=None, compare=False, repr=False)
    ranges: Mapping[Component, tuple[float, float]] = field(default_factory=dict, compare=False, repr=False)
    fall: str = field(default="", compare=False)  # where the price falls as r rises, in words

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.function.name

    @property
    def never_falls(self) -> bool:
        return not self.fall

    @property
    def assumption(self) -> str:
        return f"that the price by {self.name} never falls as r rises" if self.ranges and not self.fall else ""

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.ranges:
            return (f"cost={self.name} is not used, as no subsystem has a searched reliability.",)
        if self.fall:
            return (f"Nothing is proved, because the price by {self.name} falls as r rises: {self.fall}.",)
        checked = f"It did not at {2 * _POINTS:,} values of r for each subsystem."
        return (f"A proof assumes {self.assumption}. {checked}",)

    def settings(self) -> dict[str, Any]:
        return dict(self.function.keywords)

    def factor(self, component: Component) -> float:
        return 1.0

    def formula(self, component: Component, mission_time: float) -> Formula:
        assert self.price
        return Formula(self.price, (component.alpha, component.beta, mission_time, *self.ranges[component]))

    def fitted(self, subsystems: Sequence[Subsystem], mission_time: float, shape: Shape) -> Self:
        """Compile the function, and check it at all the corners that the subsystems' reliabilities can have."""
        ranges, names = dict[Component, tuple[float, float]](), dict[Component, str]()
        for subsystem in subsystems:
            if component := subsystem.component:
                offsets = subsystem.offsets(shape, subsystem.spreads_on_offer(shape))
                low = max(component.r_min + float(offsets.min()), MARGIN / 2)
                high = min(component.r_max + float(offsets.max()), 1 - MARGIN)
                known = ranges.get(component, (low, high))
                ranges[component] = min(low, known[0]), max(high, known[1])
                names.setdefault(component, subsystem.name)
        if not ranges:
            return self
        first = next(iter(ranges))
        self._in_python(sum(ranges[first]) / 2, first, mission_time)  # a plain fault shows its traceback
        law = replace(self, price=self._compiled(), ranges=ranges)
        falls = [law._check(component, name, mission_time) for component, name in names.items()]
        return replace(law._quickened(mission_time), fall=next(filter(None, falls), ""))

    def _quickened(self, mission_time: float) -> Self:
        """Return the law with vector instructions, if its prices stay the same."""
        with suppress(Exception):  # the law is right as it is, whatever goes wrong with the other
            fast = replace(self, price=self._compiled(fast=True))
            pairs = ([law._prices(each, mission_time)[1] for law in (fast, self)] for each in self.ranges)
            if all(np.allclose(quick, plain, rtol=_SAME, atol=0) for quick, plain in pairs):
                return fast
        return self

    def _compiled(self, *, fast: bool = False) -> Callable[..., float]:
        function, keywords = self.function.function, dict(self.function.keywords)
        try:
            return _formula_of(own.compiled(function, keywords, len(ARGUMENTS), fast=fast))
        except own.NotCompilable as cause:
            raise InputError(
                f"cost={self.name}: Numba cannot compile it: {cause}. A cost law is a plain function of numbers. "
                "It may use math, the part of NumPy that Numba supports, constants, and other such functions."
            ) from None

    def _in_python(self, r: float, component: Component, mission_time: float) -> float:
        price = self.function(r, component.alpha, component.beta, mission_time)
        if not isinstance(price, Real):
            found = "an array" if isinstance(price, np.ndarray) else shown(price)
            hint = " In place of np.where, write `a if condition else b`." if isinstance(price, np.ndarray) else ""
            raise InputError(f"cost={self.name}: it returns {found} at r={r:.10g}. Return a price as one number.{hint}")
        return float(price)

    def _prices(self, component: Component, mission_time: float) -> tuple[Floats, Floats]:
        """Return the values of r at which the law is checked, and its prices."""
        r, formula = _grid(*self.ranges[component]), self.formula(component, mission_time)
        prices = np.zeros(len(r))
        try:
            COSTS.loop_of(formula.function)(formula.packed(1)[0], r, 1.0, prices)
        except Exception:  # compiled code has no traceback
            for each in r.tolist():
                self._in_python(each, component, mission_time)
            raise
        return r, prices

    def _check(self, component: Component, name: str, mission_time: float) -> str:
        """Say where the price falls, if it does. Raises InputError where it is no price, or is compiled wrongly."""
        r, prices = self._prices(component, mission_time)
        if len(bad := np.flatnonzero(~((prices >= 0) & (prices <= _DEAREST)))):
            raise InputError(
                f"cost={self.name}: it gives {prices[bad[0]]:.6g} for {name} at r={r[bad[0]]:.10g}, and a price is a "
                f"number from 0 to {_DEAREST:g}. With its spread, r runs from {r[0]:.10g} to {r[-1]:.10g}. Change the "
                f"law, or narrow system.subsystems.{name}.reliability."
            )
        for at in evenly(len(r), _IN_PYTHON):
            meant = self._in_python(float(r[at]), component, mission_time)
            if not abs(prices[at] - meant) <= _AGREEMENT * max(meant, TOLERANCE * prices[len(r) // 2]):
                raise InputError(
                    f"cost={self.name}: for {name} at r={r[at]:.10g} it gives {meant:.10g} in Python, but "
                    f"{prices[at]:.10g} when compiled. It has to give one price for one r. Write whole numbers as "
                    "floats, as in 10.0 ** -k, because Numba's overflow and take no negative power. Define again "
                    "any @njit helper whose constants have changed."
                )
        highest = np.maximum.accumulate(prices)
        if not len(falls := np.flatnonzero(prices < highest * (1 - TOLERANCE))):
            return ""
        after = falls[(prices[falls] / highest[falls]).argmin()]
        before = prices[:after].argmax()
        return (
            f"for {name}, it is {prices[before]:.10g} at r={r[before]:.10g} "
            f"and {prices[after]:.10g} at r={r[after]:.10g}"
        )


def _grid(low: float, high: float) -> Floats:
    odds = np.linspace(np.log(low / (1 - low)), np.log(high / (1 - high)), _POINTS)
    r: Floats = np.sort(np.append(np.linspace(low, high, _POINTS), 1 / (1 + np.exp(-odds)))).clip(low, high)
    return r
