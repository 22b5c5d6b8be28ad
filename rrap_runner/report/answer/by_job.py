"""What a sweep's answer says of each job: the designs that its report can select, and the metrics for MLflow."""

from collections.abc import Iterator, Sequence

from rrap_runner.analysis.sweep.goals import Goal, Target
from rrap_runner.model.measure import Measure
from rrap_runner.report.answer.answer import Answer
from rrap_runner.report.answer.cases import grouped
from rrap_runner.report.jobs import Job
from rrap_runner.report.outline import Json, measure_in


def main_designs(answers: Sequence[Answer], jobs: Sequence[Job]) -> dict[int, tuple[Goal, Json]]:
    """The design that meets the main goal, by the number of each job that has one."""
    return {
        job.number: (answer.study.main, designs[answer.study.main])
        for answer in answers
        for job, _, designs in _answered(answer, jobs)
        if answer.study.main in designs
    }


def job_metrics(answers: Sequence[Answer], jobs: Sequence[Job]) -> dict[int, dict[str, float]]:
    """The cost of each target and the reliability of each budget, by job number. The main goal comes first."""
    return {
        job.number: {measure.words(_key(goal)): float(row[_figure(goal)]) for goal, row in designs.items()}
        for answer in answers
        for job, measure, designs in _answered(answer, jobs)
    }


def _answered(answer: Answer, jobs: Sequence[Job]) -> Iterator[tuple[Job, Measure, dict[Goal, Json]]]:
    """A job whose picks have to be its solver's own is left out, as these designs are not."""
    (key, others, cases), study, _ = answer
    goals = sorted(study.goals, key=lambda goal: (goal != study.main, goal.name != study.main.name, -goal.value))
    by_case = grouped(jobs, [key, *others])
    for case, best in zip(cases, study.best, strict=True):
        for job in by_case[case.value, *others.values()]:
            if job.status == "finished" and job.spec and not job.spec.settings().pick.from_front:
                yield job, measure_in(case.system), {goal: best[goal].row for goal in goals if goal in best}


def _figure(goal: Goal) -> str:
    return "cost" if isinstance(goal, Target) else "reliability"


def _key(goal: Goal) -> str:
    """
    >>> _key(Target(0.9999))
    'answer.cost_at_0.9999'
    """
    return f"answer.{_figure(goal)}_at_{goal.value:.15g}".replace("+", "")
