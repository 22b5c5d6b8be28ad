"""Sums up the runs of `experiment=benchmark` as papers do: by problem and contender, over the seeds."""

import math
from collections.abc import Iterator, Sequence
from statistics import mean, median, stdev
from typing import NamedTuple

from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.measures.scales import BANDS
from rrap_runner.results.contests import contender_of, problem_name
from rrap_runner.results.jobs import Job, grouped, read_summary
from rrap_runner.results.summary import Summary
from rrap_runner.settings.benchmarks import EXPERIMENT, WINDOW_ENDS, best_known, is_recalled


class Score(NamedTuple):
    """Tells how a contender did. Its figures are over the runs that found a design."""

    contender: str
    runs: int
    runs_without: int  # a design
    evaluations: int | None = None  # the median
    best: float | None = None
    mean: float | None = None
    worst: float | None = None
    deviation: float | None = None  # of the sample


class Scoreboard(NamedTuple):
    problem: str
    pick: str
    value: float
    figure: str  # the measure's name for a budget, and cost for a target
    scores: list[Score]
    best_known: float | None
    bound: float | None  # that no design passes: the tightest that the proof of any run has shown
    assumes: str | None  # what that proof takes on trust
    recalled: bool  # the system's figures were not checked against the printed paper


def scoreboards(jobs: Sequence[Job]) -> Iterator[Scoreboard]:
    """Yield one for each problem and question, if the sweep is the benchmark. A job that failed found no design."""
    ended = [job for job in jobs if job.experiment == EXPERIMENT and job.status in ("finished", "infeasible", "failed")]
    for (key, pick, value, _), group in grouped(ended, _question_of).items():
        scores, summaries = [], list[Summary]()
        for name, own in grouped(group, contender_of).items():
            found = list(filter(None, (read_summary(job) for job in own if job.status == "finished")))
            scores.append(_score(name, len(own), found, pick))
            summaries += found
        proofs = [each.proof for each in summaries if each.proof]
        bounds = [x for proof in proofs for x in (proof.picks.get(pick) or {}).values() if x is not None and x > 0]
        assert group[0].spec
        yield Scoreboard(
            problem_name(group),
            pick,
            value,
            group[0].spec.system.measure.keys.reliability if pick == "budget" else "cost",
            scores,
            None if _question_of(group[0])[-1] else best_known(group[0].system, key, pick, value),
            _as_asked(max(bounds), pick, group[0].spec.system.measure) if bounds else None,
            proofs[0].assumes if proofs else None,
            is_recalled(group[0].system),
        )


def _question_of(job: Job) -> tuple[str, str, float, float | None]:
    """Return a job's problem, its pick with the value, and the credibility."""
    assert job.spec
    asked = job.spec.config["pick"]
    pick = next(name for name in WINDOW_ENDS if asked[name] is not None)
    value = BANDS.get(asked[pick], asked[pick])
    return job.problem_key, pick, value, 1.0 if asked["pessimistic"] else asked["credibility"]


def _score(contender: str, runs: int, summaries: Sequence[Summary], pick: str) -> Score:
    designs = filter(None, (each.picks[pick] for each in summaries))
    least = [each.unreliability if pick == "budget" else each.cost for each in designs]  # which have the digits
    evaluations = math.ceil(median(each.evaluations for each in summaries)) if summaries else None
    if not least:
        return Score(contender, runs, runs, evaluations)
    figures = [_as_asked(each, pick, summaries[0].system.measure) for each in (min(least), mean(least), max(least))]
    deviation = stdev(least) if len(least) > 1 else None
    return Score(contender, runs, runs - len(least), evaluations, figures[0], figures[1], figures[2], deviation)


def _as_asked(least: float, pick: str, measure: Measure) -> float:
    return float(measure.scale.figure(1 - least, least)) if pick == "budget" else least
