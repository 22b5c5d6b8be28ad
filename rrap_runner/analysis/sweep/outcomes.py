"""How designs that were made for one problem fare in another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.best import Seeker
from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.compiled.objectives import failures_through
from rrap_runner.model.compiled.scenarios import EXPECTED, Reading
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.problem import Problem


class Outcomes(NamedTuple):
    """By design. What is `held` is so with the credibility that was asked for, or else as expected."""

    cost: Floats  # NaN where a spread carries r out of the cost law's range
    unreliability: Floats
    held_cost: Floats
    held_unreliability: Floats
    fits: Mask  # its counts, parts and resources are allowed
    feasible: Mask  # and so are its searched reliabilities


def least_row(allowed: Mask, *figures: Floats) -> int | None:
    """By the first figure. The others settle ties."""
    rows = np.flatnonzero(allowed)
    return int(rows[np.lexsort([each[rows] for each in figures[::-1]])[0]]) if len(rows) else None


def form_of(problem: Problem) -> object:
    """Equal for problems whose designs make sense in each other."""
    return problem.shape.sells_spreads, [
        (each.name, [part.name for part in each.parts]) for each in problem.system.subsystems
    ]


def pooled(several: Sequence[Designs]) -> Designs:
    return tuple(Allocation._make(map(np.concatenate, zip(*each, strict=True))) for each in zip(*several, strict=True))


def try_out(seeker: Seeker, designs: Designs) -> tuple[Evaluation, Outcomes]:
    problem, credibility = seeker.front.problem, seeker.credibility
    tried = evaluate(problem, _with_spreads_of(problem, designs))
    fits = feasible = np.array([not reason for reason in tried.reasons])
    failure, held = tried.unreliability, 1 - seeker.reliability(tried) if credibility else tried.unreliability
    if problem.tables.searched.any() and not feasible.all():
        fits = np.array([not reason for reason in evaluate(problem, _within_ranges(problem, tried.designs)).reasons])
        failure, held = (
            np.where(np.isnan(each), _failure_as_built(problem, tried.designs, reading), each)
            for each, reading in ((failure, EXPECTED), (held, credibility and -credibility))
        )
    return tried, Outcomes(tried.cost, failure, seeker.cost(tried), held, fits, feasible)


def _with_spreads_of(problem: Problem, designs: Designs) -> Designs:
    """A spread that was bought is kept, as far as it is on offer."""
    offers = (each.spreads_on_offer(problem.shape) for each in problem.system.subsystems)
    return tuple(
        each._replace(spread=each.spread.clip(offer[-1], offer[0])) for each, offer in zip(designs, offers, strict=True)
    )


def _within_ranges(problem: Problem, designs: Designs) -> Designs:
    return tuple(
        each._replace(r=each.r.clip(*problem.terms.reliability_range(subsystem, each.spread)))
        if subsystem.component
        else each
        for subsystem, each in zip(problem.system.subsystems, designs, strict=True)
    )


def _failure_as_built(problem: Problem, designs: Designs, reading: Reading) -> Floats:
    """With each unit's reliability held between 0 and 1. A cost law has no value there, but the structure has."""
    terms, size = problem.terms, len(designs[0].r)
    failures = [
        terms.figure(subsystem, each, lambda bank: bank.failure()).reshape(size, -1)
        for subsystem, each in zip(problem.system.subsystems, designs, strict=True)
    ]
    first = np.arange(len(designs) + 1) * size
    choice, weights = first[:-1, None] + np.arange(size), terms.scenarios.weights(reading)
    return failures_through(problem.tables.diagram, first, np.concatenate(failures), weights, choice)
