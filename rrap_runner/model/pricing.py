"""The parts of cost and resource use that do not depend on a searched reliability."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.system import MARGIN, Component, CostLaw, Discount, Growth

_MAX_EXPONENT = 500.0  # of the feasibility law, whose cost would otherwise overflow


def discount_factor(discount: Discount, counts: Ints) -> Floats:
    """d(n): the factor of the tier that n falls in or, if incremental, the mean over the n units."""
    factors = np.array(discount.factors, dtype=float)
    if not discount.incremental:
        return factors[np.searchsorted(discount.up_to, counts)]
    edges = np.array([0, *discount.up_to, np.inf])
    counts = np.maximum(counts, 1)
    in_tier = np.diff(np.minimum(counts[..., None], edges))
    mean: Floats = (in_tier * factors).sum(axis=-1) / counts
    return mean


def units_paid(law: CostLaw, counts: Ints) -> Floats:
    """The classic law adds exp(n/4) units' worth for the hardware that connects them."""
    paid: Floats = counts.astype(float)
    return paid + np.exp(paid / 4) if law.name == "classic" else paid


def growth_per_unit(growth: Growth, counts: Ints) -> Floats:
    """n units use n times this multiple of what is stated for one."""
    if growth == "interconnect":
        return np.exp(counts / 4)
    return counts.astype(float) if growth == "square" else np.ones(counts.shape)


def steepness(component: Component, law: CostLaw) -> float:
    """The law's one shape parameter: beta, or 1 - feasibility."""
    if law.name != "feasibility":
        return component.beta
    return 1 - (law.feasibility if component.feasibility is None else component.feasibility)


def pole(component: Component, law: CostLaw) -> float:
    """The reliability at which a unit's cost is infinite."""
    return component.r_max if law.name == "feasibility" else 1.0


def reliability_range(component: Component, law: CostLaw, spread: Floats) -> tuple[Floats, Floats]:
    """Where r may lie, so that every corner of its triangle has a finite cost."""
    low = np.maximum(component.r_min, spread + MARGIN)
    high = np.minimum(component.r_max, pole(component, law) - spread - MARGIN)
    if law.name == "feasibility":
        shape = steepness(component, law)
        gap = (component.r_max - component.r_min) * shape / (_MAX_EXPONENT + shape)
        high = np.minimum(high, np.maximum(low, component.r_max - spread - gap))
    return low, np.where(np.abs(high - low) < 1e-15, low, high)  # rounding must not empty a one-point range
