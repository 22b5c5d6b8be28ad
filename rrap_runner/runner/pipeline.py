"""Solves, proves, picks and explains. Every run goes this way, from the command line and from Python."""

from collections.abc import Callable
from dataclasses import replace

from rrap_runner.analysis.picks import choose, floor_of
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import Problem
from rrap_runner.proof.question import Progress, Stop
from rrap_runner.readers.designs import DesignsFile
from rrap_runner.results.run import RunResult, explain
from rrap_runner.schema.settings import SearchSettings
from rrap_runner.solvers import driver
from rrap_runner.solvers.front import SolvedFront


def run(
    problem: Problem,
    settings: SearchSettings,
    given: DesignsFile | None = None,
    *,
    progress: Progress = lambda *_: None,
    stop: Stop = lambda: False,
    on_front: Callable[[SolvedFront], object] | None = None,
) -> RunResult:
    """Return all that a run finds. Raises InfeasibleError if no design was found within the limits.

    Args:
        given: Designs to compare with the front.
        progress: Is told (done, total, of what), or (0, 0, the step's name).
        stop: Is asked between short chunks of work. If it says so, the result has what was found by then.
        on_front: Gets the front as soon as it is proved, so that it can be saved.
    """
    floor_of(problem.system, settings.pick.target)  # refuses it before the search
    front = driver.solve(
        problem, settings.solver.build(), settings.seed, settings.effort(), progress=progress, stop=stop
    )
    if on_front:
        progress(0, 0, "Writing the front")
        on_front(front)
    progress(0, 0, "Picking designs")
    picks = None if front.partial else choose(front, **settings.pick.model_dump(), stop=stop, progress=progress)
    if picks and stop():  # they may have been cut short, which only a bound can tell
        picks = replace(picks, out_of_reach={}) if front.proof else None
    progress(0, 0, "Evaluating the given designs" if given else "Writing the summary")
    if not given:
        return explain(front, picks)
    return explain(front, picks, evaluate(problem, given.designs), given.names, stop)
