"""A search has found no design in the window. The proof finds some, shows that there is none, or bounds the best."""

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.compiled.objectives import Found
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.problem import Problem
from rrap_runner.model.tolerance import within
from rrap_runner.proof.effort import Effort, Progress, Stop
from rrap_runner.proof.reach import across_window, reach

_ADVICE = "Lower system.min_reliability, or raise system.max_cost or a limit."


def found_by_proof(
    problem: Problem, nearest: Found, effort: Effort | None, stop: Stop | None, progress: Progress | None
) -> Found:
    """Designs among which some are in the window. Raises InfeasibleError."""
    if effort is None:
        raise _refusal(problem, _none_found(problem, nearest, "Without proof=none, the proof looks for one."))
    known = nearest.unreliability[within(nearest.cost, problem.window.max_cost)].min(initial=1.0)
    shown = reach(problem, problem.task, float(known), effort, stop=stop, progress=progress)
    found = Found.joined([nearest, *shown.designs])
    designs = _evaluated(problem, found)
    if len(rows := problem.window.rows_within(designs.cost, designs.reliability)):
        if not effort.improves:
            raise _refusal(problem, _missed(designs.take(rows[:1])))
        return Found.joined([found, *across_window(problem, designs.unreliability[rows].min(), effort, stop, progress)])
    if shown.ruled_out:
        raise none_exists(problem, found)
    bound = f"Proved: none has a reliability above {1 - shown.bound:.15g}. " * (shown.bound > 0)
    raise _refusal(
        problem, _none_found(problem, found, bound + "To look further, add proof=full." * (not effort.persists))
    )


def none_exists(problem: Problem, nearest: Found) -> InfeasibleError:
    """For a window that is proved to be empty."""
    floor = f"system.min_reliability={problem.window.min_reliability:.15g}"
    return _refusal(problem, f"No design reaches {floor}. {_nearest(problem, nearest)} {_ADVICE}")


def _none_found(problem: Problem, nearest: Found, further: str) -> str:
    opening = f"None was found that reaches system.min_reliability={problem.window.min_reliability:.15g}"
    sentences = f"{opening}, but such a design is not ruled out.", _nearest(problem, nearest), further.strip(), _ADVICE
    return " ".join(filter(None, sentences))


def _nearest(problem: Problem, found: Found) -> str:
    window, designs = problem.window, _evaluated(problem, found)
    limits = f"Within the resource limits and a cost of {window.max_cost:.10g}"
    if not len(affordable := designs.reliability[within(designs.cost, window.max_cost)]):
        return f"{limits}, the search found no design at all, although one exists: raise solver.evaluations."
    return (
        f"{limits}, the most reliable one found reaches {affordable.max():.15g}, which misses it by "
        f"{window.min_reliability - affordable.max():.3g}."
    )


def _missed(design: Evaluation) -> str:
    return (
        f"The search found no design in the window, although one exists: the proof found a reliability of "
        f"{design.reliability[0]:.15g} at a cost of {design.cost[0]:.10g}. Raise solver.evaluations, or add "
        "proof.improve=true to take the proof's designs."
    )


def _evaluated(problem: Problem, found: Found) -> Evaluation:
    return evaluate(problem, problem.decode(found.choice, found.r))


def _refusal(problem: Problem, message: str) -> InfeasibleError:
    return InfeasibleError(problem.system.measure.words(message))
