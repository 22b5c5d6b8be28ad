"""Decisions: what a subsystem's option chooses beside its part, its count and a searched reliability."""

from functools import cache
from typing import Any, TypeVar

from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.protocol import Decision
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.decisions.trains import Trains
from rrap_runner.model.parameters import parameters_of, registry
from rrap_runner.model.subsystem import Subsystem

DECISIONS: dict[str, type[Decision]] = registry(Trains, Needed, Running, Spread, Stock, Replacement, Interval)
SomeDecision = TypeVar("SomeDecision", bound=Decision)


@cache
def _decisions_with(parameters: tuple[tuple[str, Any], ...]) -> tuple[Decision, ...]:
    """Return the decisions of a subsystem that states these keys: those that own one of them, and those with none."""
    stated = {kind: {key: x for key, x in parameters if key in parameters_of(kind)} for kind in DECISIONS.values()}
    return tuple(kind(**own) for kind, own in stated.items() if own or not parameters_of(kind))


def decisions_of(subsystem: Subsystem) -> tuple[Decision, ...]:
    return tuple(each for each in _decisions_with(subsystem.decision_parameters) if each.applies_to(subsystem))


def decision_of(subsystem: Subsystem, kind: type[SomeDecision]) -> SomeDecision | None:
    """Return the subsystem's decision of this kind, if it makes one."""
    return next((each for each in decisions_of(subsystem) if isinstance(each, kind)), None)
