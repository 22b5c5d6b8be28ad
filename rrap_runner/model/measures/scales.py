"""How users read and state the figure that the code calls reliability. For most measures it is that chance itself."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import numpy as np

from rrap_runner.text import NOTHING, chance, decimals, is_missing, number

_FIGURES = ("reliability", "reliability_low", "reliability_mode", "reliability_high", "mean_reliability")
BANDS = {f"SIL{level}": float(f"9.99999999e-{level + 1}") for level in range(1, 5)}
"""The largest PFDavg in each band. One of just 10^-level is outside it."""


class Chances:
    """Columns hold the chance to work, and a target is the least of that."""

    loosen = "Lower"  # what to do with a target or a floor that is too hard
    leads_with_loss = False  # users state the unreliability, and the ticks of an axis read as that

    def figure(self, reliability: Any, unreliability: Any) -> Any:
        """Return what the columns of reliability hold, for numbers or arrays."""
        return reliability

    def reliability(self, figure: Any) -> Any:
        """Return the inverse of `figure`."""
        return figure

    def floor(self, stated: float | str) -> float:
        """Return the least reliability that meets a target as it was stated. Raises ValueError with the fix."""
        if isinstance(stated, str):
            raise ValueError(f"{stated} is a band of PFDavg. Set system.measure=pfd, or write a fraction.")
        return stated

    def stated(self, floor: float) -> float:
        """Return the number that users state for a floor."""
        return floor

    def shown(self, key: str, value: Any) -> Any:
        """Return the value that users see under one of the code's own keys."""
        if isinstance(value, float) and key in _FIGURES:
            return float(self.figure(value, 1 - value))
        return self.stated(value) if isinstance(value, float) and key == "min_reliability" else value

    def read(self, key: str, value: Any) -> Any:
        """Return the inverse of `shown`."""
        if value is not None and key in _FIGURES:
            return self.reliability(value)
        return self.stated(value) if value is not None and key == "min_reliability" else value

    def text(self, reliability: float | None, unreliability: float | None = None) -> str:
        return chance(reliability, unreliability)

    def in_full(self, reliability: float, unreliability: float) -> str:
        """Write a figure for a sentence that gives an answer."""
        return self.text(reliability, unreliability)

    def to_all_digits(self, reliability: float) -> str:
        """Write a figure for a message on how near to a floor it comes."""
        return f"{reliability:.15g}"

    def target(self, stated: float) -> str:
        """Write a target as users state it."""
        return f"{stated:.15g}"

    def goal(self, stated: float, a_reliability: str = "") -> str:
        """Write a target for a sentence, after the measure's name if that is given."""
        return f"{a_reliability} of {number(stated, 15)}".removeprefix(" of ")

    def setting(self, floor: float) -> str:
        """Write the least reliability as the target or the floor that states it."""
        return self.target(self.stated(floor))

    def reached_by(self, reliability: float) -> str:
        """Return a short number that, typed as a target, `reliability` reaches."""
        digits = min(15, decimals(1 - reliability) or 15)
        return f"{float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(float(reliability))))):.15g}"

    def beyond(self, unreliability: float) -> str:
        """Return a short target that is no easier than this unreliability.

        >>> Chances().beyond(0.000123456), RiskReduction().beyond(0.000123456)
        ('0.99987655', '0.00012345')
        """
        step = Decimal(10) ** -min(15, decimals(unreliability))
        return f"{float((1 - Decimal(repr(unreliability))).quantize(step, ROUND_CEILING)):.15g}"


class RiskReduction(Chances):
    """Columns hold 1 / PFDavg, and a target is the largest PFDavg."""

    loosen, leads_with_loss = "Raise", True

    def figure(self, reliability: Any, unreliability: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.divide(1.0, unreliability)

    def reliability(self, figure: Any) -> Any:
        return 1 - 1 / figure

    def floor(self, stated: float | str) -> float:
        largest = BANDS[stated] if isinstance(stated, str) else stated
        if largest >= 0.9:
            raise ValueError(
                f"{largest:g} would be the largest PFDavg allowed, as the measure is pfd. Write one such as 0.001, "
                "or a band such as SIL2."
            )
        return self.stated(largest)

    def stated(self, floor: float) -> float:
        return float(1 - Decimal(repr(float(floor))))

    def text(self, reliability: float | None, unreliability: float | None = None) -> str:
        failure = unreliability if unreliability is not None or reliability is None else 1 - reliability
        if failure is None or is_missing(failure):
            return NOTHING
        return number(1 / failure, 5) if failure else "infinity"

    def in_full(self, reliability: float, unreliability: float) -> str:
        return f"{self.text(reliability, unreliability)} (a PFDavg of {number(unreliability)})"

    def to_all_digits(self, reliability: float) -> str:
        return self.in_full(reliability, 1 - reliability)

    def target(self, stated: float) -> str:
        band = (name for name, largest in BANDS.items() if math.isclose(stated, largest, rel_tol=1e-10))
        return next(band, f"{stated:.10g}")

    def goal(self, stated: float, a_reliability: str = "") -> str:
        target = self.target(stated)
        return f"the PFDavg band of {target}" if target in BANDS else f"a PFDavg of {target}"

    def reached_by(self, reliability: float) -> str:
        return f"{float(Context(5, ROUND_CEILING).create_decimal(f'{1 - reliability:.11g}')):.5g}"

    def beyond(self, unreliability: float) -> str:
        return f"{float(Context(5, ROUND_FLOOR).create_decimal(repr(unreliability))):.5g}"


def band_of(pfd: float) -> int:
    """Return the highest SIL whose band of PFDavg is reached, or 0.

    >>> band_of(0.1), band_of(0.001), band_of(0.00087), band_of(1e-9)
    (0, 2, 3, 4)
    """
    return sum(pfd <= largest for largest in BANDS.values())
