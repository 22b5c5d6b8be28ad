"""Decisions: what a subsystem's option chooses beside its part, its count and a searched reliability."""

from functools import cache

from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.protocol import Decision
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.decisions.trains import Trains
from rrap_runner.model.parameters import parameters_of, registry
from rrap_runner.model.subsystem import Subsystem

DECISIONS: dict[str, type[Decision]] = registry(Trains, Needed, Running, Spread)


@cache
def _decisions_with(parameters: tuple[tuple[str, float], ...]) -> tuple[Decision, ...]:
    """Return the decisions of a subsystem that states these keys: those that own one of them, and those with none."""
    stated = {kind: {key: x for key, x in parameters if key in parameters_of(kind)} for kind in DECISIONS.values()}
    return tuple(kind(**own) for kind, own in stated.items() if own or not parameters_of(kind))


def decisions_of(subsystem: Subsystem) -> tuple[Decision, ...]:
    return tuple(each for each in _decisions_with(subsystem.decision_parameters) if each.applies_to(subsystem))
