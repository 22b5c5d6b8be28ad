"""Why a budget or a target has no design. That none exists is said only where a bound has shown it."""

from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.best import Seeker, Sought, best
from rrap_runner.analysis.nines import budget_for, ceiling_of, target_for
from rrap_runner.analysis.obstacle import obstacles
from rrap_runner.arrays import Mask
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.fuzzy.figure import HIGH
from rrap_runner.model.tolerance import TOLERANCE, reaches, upper_edge, within

_OWN_ROWS = "Picks are rows of this solver's front. To solve for them, add pick.from_front=false."
_BARELY = 1e-9  # a reliability that only keeps out the designs which never work


class OutOfReach(NamedTuple):
    message: str
    nearest: float | None  # the lowest budget, or the highest target, that gave a design


class Cheapest(NamedTuple):
    """The design that takes the least budget, of those that a budget may pick."""

    design: Evaluation | None
    sought: Sought
    needs: str  # what it has to do, in words


def cheapest_that_serves(seeker: Seeker) -> Cheapest:
    system = seeker.front.problem.system
    floor = system.min_reliability
    sought, needs = seeker.cheapest(floor or 0.0), ""
    if floor:
        needs = f" that reaches system.min_{system.measure}={floor:.15g}"
    elif (cheapest := best(sought.candidates, _any, seeker.cost)) and not cheapest.reliability[0]:
        sought, needs = seeker.cheapest(_BARELY), " that can work"
    design = best(sought.candidates, lambda d: reaches(d.reliability, floor) & (d.reliability > 0), seeker.cost)
    return Cheapest(design, sought, needs)


def of_budget(seeker: Seeker, budget: float, bought: Evaluation | None, serving: Cheapest) -> OutOfReach:
    """`bought` is the best design that the budget covers, if that can work but misses `min_reliability`."""
    system, asked = seeker.front.problem.system, f"pick.budget={budget:.15g}"
    floor, words, standard = system.min_reliability, system.measure.words, _standard(seeker, "its highest cost")
    cheapest, sought, needs = serving
    proved = sought.ruled_out or sought.bound > upper_edge(budget)
    opening = (
        f"{asked} buys no design{needs}{standard}."
        if proved
        else f"For {asked}{standard}, none was found{needs}, but such a design is not ruled out."
    )
    sentences = [opening]
    if bought:
        sentences.append(
            words(f"The best that was found for it has a reliability of {target_for(bought.reliability[0])}.")
        )
    nearest = float(seeker.cost(cheapest)[0]) if cheapest else None
    if nearest is None:
        sentences.append(
            words("None was found at a higher cost either." + " Lower system.min_reliability." * bool(floor))
        )
    else:
        sentences.append(f"The nearest budget {_how_near(seeker, nearest, sought.bound)} is {budget_for(nearest)}.")
        sentences.append(words("Raise pick.budget to that" + (", or lower system.min_reliability." if bought else ".")))
    return OutOfReach(" ".join([*sentences, *[_OWN_ROWS] * (seeker.rows_only and not proved)]), nearest)


def of_target(seeker: Seeker, target: float, sought: Sought, at_any_cost: Sought) -> OutOfReach:
    """`sought` is within `max_cost`, and `at_any_cost` without it."""
    ceiling, asked = seeker.front.problem.system.max_cost, f"pick.target={target:.15g}"
    affordable = "" if ceiling is None else f" within system.max_cost={ceiling:.15g}"
    dearer = best(at_any_cost.candidates, lambda d: reaches(seeker.reliability(d), target), lambda d: d.cost)
    standard = _standard(seeker, seeker.front.problem.system.measure.words("the lowest reliability"))
    if at_any_cost.ruled_out:
        sentences = [f"{asked} is out of reach{standard}{' at any cost' * (ceiling is not None)}."]
    elif sought.ruled_out:
        sentences = [f"{asked} is out of reach{standard}{affordable}."]
    else:
        sentences = [f"For {asked}{standard}, none was found{affordable}, but such a design is not ruled out."]
        if 1 - sought.least_failure < 1:
            sentences.append(f"Proved: none passes {ceiling_of(sought.least_failure)}.")
    nearest = best(sought.candidates, lambda d: within(d.cost, ceiling), seeker.failure)
    if nearest:
        how = _how_near(seeker, float(seeker.failure(nearest)[0]), sought.least_failure)
        scope = affordable * (at_any_cost.ruled_out and ceiling is not None)
        sentences.append(f"The nearest target {how}{scope} is {target_for(float(seeker.reliability(nearest)[0]))}.")
    if seeker.rows_only and not at_any_cost.ruled_out:
        sentences.append(_OWN_ROWS)
    elif dearer:
        sentences.append(f"To reach it, raise system.max_cost to {budget_for(float(dearer.cost[0]))}.")
    elif not seeker.rows_only and (utmost := best(at_any_cost.candidates, _any, seeker.failure)):
        sentences += obstacles(utmost, 1 - target, seeker.failure)
    return OutOfReach(" ".join(sentences), float(seeker.reliability(nearest)[0]) if nearest else None)


def _any(designs: Evaluation) -> Mask:
    return np.ones(len(designs), dtype=bool)


def _how_near(seeker: Seeker, figure: float, bound: float) -> str:
    is_nearest = seeker.effort and figure <= bound * (1 + seeker.effort.gap + 4 * TOLERANCE)
    return "within reach" if is_nearest else "that was found"


def _standard(seeker: Seeker, worst: str) -> str:
    if not seeker.credibility:
        return ""
    return f" at {worst}" if seeker.credibility == HIGH else f" with a credibility of {seeker.credibility:g}"
