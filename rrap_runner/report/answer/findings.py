"""All that a sweep has found out about what it sweeps."""

from collections.abc import Sequence
from typing import NamedTuple

from rrap_runner.proof.effort import Progress, Stop
from rrap_runner.report.answer.answer import answers
from rrap_runner.report.answer.files import answer_files
from rrap_runner.report.answer.resource_front import resource_front
from rrap_runner.report.answer.views import AnswerViews
from rrap_runner.report.jobs import Job


class Findings(NamedTuple):
    answers: Sequence[AnswerViews] = ()
    on_resources: str = ""

    @property
    def description(self) -> str:
        return " ".join(f"{each.subject.heading}: {each.lead()}" for each in self.answers)


NO_FINDINGS = Findings()


def findings_of(
    jobs: Sequence[Job], stop: Stop | None = None, progress: Progress | None = None
) -> tuple[Findings, dict[str, bytes]]:
    """With their tables. A stop leaves none, as it may have cut any search short."""
    found, (files, sentence) = answers(jobs, stop, progress), resource_front(jobs) or ({}, "")
    if stop and stop():
        return NO_FINDINGS, {}
    return Findings(list(map(AnswerViews, found)), sentence), answer_files(found) | files
