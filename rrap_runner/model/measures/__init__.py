"""Measures: the second objective, which is traded against cost."""

from collections.abc import Iterable

from rrap_runner.model.measures.availability import Availability
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.parameters import default_of, registry

MEASURES: dict[str, type[Measure]] = registry(Reliability, Availability)
DEFAULT_MEASURE = MEASURES[default_of(MEASURES)]()


def common_measure(measures: Iterable[Measure]) -> Measure:
    """Return the measure whose words serve for several systems. Where they differ, reliability is the wider word."""
    distinct = set(measures)
    return distinct.pop() if len(distinct) == 1 else DEFAULT_MEASURE
