"""The proof of one budget or one target."""

from collections.abc import Sequence

from rrap_runner.model.problem import Problem, Task
from rrap_runner.proof.effort import Effort, Progress, Stop, Working, so_far, work_through
from rrap_runner.proof.inquiry import Inquiry, warm_up
from rrap_runner.proof.question import Question


def settle(
    problem: Problem,
    task: Task,
    questions: Sequence[Question],
    effort: Effort,
    cost: float,
    share: float = 1.0,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> None:
    """Answer the questions with this share of the effort. `cost` is about that of the cheapest answer."""
    inquiry = Inquiry(problem, task, effort, cost)

    def steps() -> Working[None]:
        yield from inquiry.answer(questions, share)
        while inquiry.goes_on(questions):
            yield from inquiry.answer(questions, share)

    if not (stop and stop()):
        warm_up()
        work_through(
            steps(),
            stop,
            progress and (lambda: progress(0, 1, f"picks proved{so_far(max(each.gap for each in questions))}")),
        )
