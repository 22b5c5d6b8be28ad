"""How a design would fare under other assumptions: without the stated common causes, or with a usual one."""

from collections.abc import Callable
from dataclasses import replace

from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.plant.common_cause import CommonCause
from rrap_runner.model.system import Subsystem

USUAL_BETA = 0.05
_MANY = 3  # like units, from which independence is much to ask


def share_of_common_cause(design: Evaluation) -> float | None:
    """Of its failure: the share that would go if units failed independently. None where they do."""
    if not any(subsystem.beta for subsystem in design.problem.system.subsystems):
        return None
    failure = float(design.unreliability[0])
    return max(0.0, 1 - _unreliability_with(design, None) / failure) if failure else 0.0


def with_usual_common_cause(design: Evaluation) -> float | None:
    """Its unreliability under `USUAL_BETA`, if it rests on many like units and the system says nothing on this."""
    subsystems = design.problem.system.subsystems
    exposed = any(
        _can_have_one(subsystem) and each.units.max() >= _MANY and each.units.sum() > subsystem.needed
        for subsystem, each in zip(subsystems, design.designs, strict=True)
    )
    if not exposed or any(subsystem.common_cause for subsystem in subsystems):
        return None
    failure = _unreliability_with(design, CommonCause(USUAL_BETA, USUAL_BETA))
    return failure if failure > design.unreliability[0] else None


def _can_have_one(subsystem: Subsystem) -> bool:
    return bool(subsystem.redundancy.spares()) and not any(part.states for part in subsystem.parts)


def _unreliability_with(design: Evaluation, cause: CommonCause | None) -> float:
    changed = with_subsystems(design, lambda each: replace(each, common_cause=cause) if _can_have_one(each) else each)
    return float(changed.unreliability[0])


def with_subsystems(design: Evaluation, change: Callable[[Subsystem], Subsystem]) -> Evaluation:
    """The same design, in a system whose subsystems have each been changed."""
    problem = design.problem
    system = replace(problem.system, subsystems=tuple(map(change, problem.system.subsystems)))
    if system == problem.system:
        return design
    return evaluate(replace(problem, system=system, terms=replace(problem.terms, system=system)), design.designs)
