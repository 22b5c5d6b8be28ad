"""What keeps the most reliable design from a target that is out of reach."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis import explanation
from rrap_runner.analysis.what_if import with_subsystems
from rrap_runner.arrays import Floats
from rrap_runner.model.evaluation import Evaluation, break_down
from rrap_runner.model.redundancy.choice import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.system import Subsystem

_NAMED = 3
_MATTERS = 0.1  # of the criticality of the subsystem that has most


class _Cause(NamedTuple):
    """Of failures that stay, however many spares there are."""

    name: str
    advice: str
    removed: Callable[[Subsystem], Subsystem]


def _with_sure_switch(model: Redundancy) -> Redundancy:
    if isinstance(model, Choice):
        return Choice(tuple(map(_with_sure_switch, model.models)))
    return replace(model, switch=1.0) if hasattr(model, "switch") else model  # type: ignore[type-var]


_CAUSES = (
    _Cause(
        "common cause",
        "Lower common_cause, or use units that fail less often",
        lambda each: replace(each, common_cause=None),
    ),
    _Cause(
        "the switch to standby units",
        "Raise switch, or let more units run",
        lambda each: replace(each, redundancy=_with_sure_switch(each.redundancy)),
    ),
    _Cause("the wait for a crew", "Raise crews", lambda each: replace(each, crews=None)),
)


def obstacles(design: Evaluation, allowed: float, failure_of: Callable[[Evaluation], Floats]) -> Iterator[str]:
    """Sentences on why `design` fails more than is `allowed`, and on what to change."""
    failure = rest = float(failure_of(design)[0])
    for cause in _CAUSES:
        relieved = with_subsystems(design, cause.removed)
        if (own := failure - float(failure_of(relieved)[0])) > allowed:
            which, rest = "The" if rest == failure else "Another", rest - own
            yield (
                f"{which} obstacle is {cause.name}, most of all in {_most_relieved(design, relieved)}: it adds "
                f"{own:.2g} to the un{design.problem.system.measure}, where the target allows {allowed:.2g} in all. "
                f"More spares do not remove it. {cause.advice}."
            )
    if rest > allowed:
        yield _limits(design, also=rest < failure)


def _most_relieved(design: Evaluation, relieved: Evaluation) -> str:
    before, after = break_down(design, 0), break_down(relieved, 0)
    gains = before.birnbaum * (before.unreliability - after.unreliability)
    return design.problem.system.subsystems[int(gains.argmax())].name


def _limits(design: Evaluation, *, also: bool) -> str:
    """Those that bind in the subsystems which matter most."""
    subsystems, criticality = design.problem.system.subsystems, break_down(design, 0).criticality
    order = np.argsort(-criticality, kind="stable")[:_NAMED]
    weakest = [subsystems[at].name for at in order if criticality[at] >= _MATTERS * criticality.max()]
    keys = [
        f"system.resources.{usage.resource}.limit"
        for usage in explanation.resource_usage(design)
        if set(usage.no_room_in) & set(weakest) or not usage.slack
    ]
    reached = set(explanation.ranges_reached(design))
    ranges = (f"system.subsystems.{name}.{key}" for name in weakest for key in ("count.max", "reliability.max"))
    keys += [key for key in ranges if key in reached]
    advice = f"Raise {' or '.join(keys[:_NAMED])}, or list better parts" if keys else "List better parts, or more units"
    return f"It is {'also ' * also}held back most by {', '.join(weakest)}. {advice}."
