"""Measures: the second objective, which is traded against cost."""

from collections.abc import Iterable, Mapping
from functools import cache

from rrap_runner.model.measures.availability import Availability
from rrap_runner.model.measures.durability import Durability
from rrap_runner.model.measures.pfd import Pfd
from rrap_runner.model.measures.production import Production
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.parameters import default_of, registry

MEASURES: dict[str, type[Measure]] = registry(Reliability, Availability, Production, Pfd, Durability)
DEFAULT_MEASURE = MEASURES[default_of(MEASURES)]()


def measure_named(name: str, variant: str = "") -> Measure:
    return next(each for each in (MEASURES[name], *MEASURES[name].variants) if each.variant == variant)()


@cache
def unread_by(measure: Measure) -> Mapping[str, str]:
    """Return the keys that have no effect under a measure, each with the first measure under which it has."""
    return {key: name for name, each in reversed(MEASURES.items()) for key in each.reads - measure.reads}


def common_measure(measures: Iterable[Measure]) -> Measure:
    """Return the measure whose words serve for several systems. Where they differ, reliability is the wider word."""
    distinct = set(measures)
    if len(distinct) > 1 and len(names := {each.name for each in distinct}) == 1:
        return measure_named(names.pop())
    return distinct.pop() if len(distinct) == 1 else DEFAULT_MEASURE
