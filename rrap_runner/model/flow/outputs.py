"""The outputs that a subsystem can have. Its **steps** are those above 0, and none counts as more than the peak."""

from fractions import Fraction

from rrap_runner.model.subsystem import Subsystem, exact
from rrap_runner.model.subsystem_model import totals_below


def steps_of(subsystem: Subsystem, peak: float) -> tuple[Fraction, ...]:
    """Return the steps of all its options together, rising. Raises InputError if there are too many.

    >>> from rrap_runner.model.subsystem import Part
    >>> parts = Part("large", 0.1, 1.0, capacity=60), Part("small", 0.1, 1.0, capacity=25)
    >>> list(map(int, steps_of(Subsystem("pumps", parts=parts, max_count=2), 100)))
    [25, 50, 60, 100]
    """
    top, most = exact(peak), max(1, subsystem.max_count)
    if not subsystem.has_capacity:
        return (top,)
    kinds = {frozenset(map(exact, kind.outputs)) for kind in subsystem.kinds}
    steps: set[Fraction] = set()
    for capacities in [frozenset[Fraction]().union(*kinds)] if subsystem.mixing else kinds:
        steps.update(
            totals_below(subsystem, capacities, top, most, known=len(steps)), [min(top, most * max(capacities))]
        )
    return tuple(sorted(steps - {Fraction(0)})) or (top,)
