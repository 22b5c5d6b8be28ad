"""The fuzzy expected value: half the integral, over the level h, of an objective at both ends of its cut.

Searches, proofs and reports all use one set of nodes, so that a bound holds for the very figures that are shown. Each
node slows them. So each side gets the fewest that serve on trial designs, among which are the steepest of the problem.

The rules are Gauss and Legendre's, in u from 0 to 1 with h = expm1(grading * u) / expm1(grading). A grading draws the
nodes towards h = 0. That is where a cost law has its pole, and where 1 / MTBF is steep.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.menu import Terms
from rrap_runner.model.compiled.profile import profile
from rrap_runner.model.compiled.scenarios import Rule
from rrap_runner.model.expectation.kinks import kinks
from rrap_runner.model.expectation.trials import trial_designs
from rrap_runner.model.fuzzy.figure import position_of
from rrap_runner.model.structure.diagram import Diagram

_AIM = 1e-6  # the relative error of one side on the trials, which leaves a margin for the other designs
_AIM_OF_ONE = 1e-11  # where there is only one design, and so no search to be slowed
_SIZES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 48)
_GRADINGS = (0, 2, 4, 7, 11, 16)
_REFERENCE = 96, 20
_LEAST = 1e-280  # below this, a figure has lost digits to underflow
_AT_ONCE = 100  # positions
_legendre = cache(np.polynomial.legendre.leggauss)


def integral(terms: Terms, diagram: Diagram) -> tuple[Rule, Rule]:
    designs, breaks = trial_designs(terms), kinks(terms)

    @cache
    def halves(size: int, gradings: tuple[int, ...]) -> Floats:
        """[grading, objective, side, design]: each side's part of the expected cost and unreliability."""
        upper, weights = np.stack([_nodes(size, each, breaks) for each in gradings], axis=1)
        positions = np.concatenate([-upper.ravel(), upper.ravel()]).tolist()
        pieces = [positions[start : start + _AT_ONCE] for start in range(0, len(positions), _AT_ONCE)]
        figures = np.dstack([profile(terms, diagram, designs, each)[:2] for each in pieces])
        sums: Floats = np.einsum("odsgn,gn->gosd", figures.reshape(2, -1, 2, *upper.shape), weights)
        return sums

    (truth,) = halves(_REFERENCE[0], _REFERENCE[1:])
    allowed = (_AIM if len(designs[0].r) > 1 else _AIM_OF_ONE) * truth.sum(axis=1, keepdims=True) + _LEAST

    def fewest(objective: int, sides: Callable[[Floats], Floats]) -> Floats:
        for size in _SIZES:
            errors = np.nan_to_num(np.abs(halves(size, _GRADINGS) - truth) / allowed)
            worst = [sides(each[objective]).max() for each in errors]
            if min(worst) <= 1:
                return _nodes(size, _GRADINGS[next(at for at, each in enumerate(worst) if each <= 1)], breaks)
        raise InputError(
            f"fuzzy.expectation=integral cannot be held to five digits here, as {('cost', 'failure')[objective]} is "
            "too steep in the fuzzy figures. Narrow the widest one, lower count.max, or use fuzzy.expectation=corners."
        )

    cost, worse, better = fewest(0, np.asarray), fewest(1, lambda both: both[0]), fewest(1, lambda both: both[1])
    return dict(chain(_side(-1, cost), _side(1, cost))), dict(chain(_side(-1, worse), _side(1, better)))


def _side(sign: int, nodes: Floats) -> Iterator[tuple[float, float]]:
    return zip((sign * nodes[0]).tolist(), nodes[1].tolist(), strict=True)


def _nodes(size: int, grading: int, breaks: tuple[float, ...]) -> Floats:
    """The positions on the upper side, and their weights, which add up to 1/2. Each piece between breaks has `size`."""
    ends = np.array([0, *breaks, 1])
    ends = np.log1p(ends * np.expm1(grading)) / grading if grading else ends
    (x, weights), halves = _legendre(size), np.diff(ends)[:, None] / 2
    u, weights = (ends[:-1, None] + halves * (x + 1)).ravel(), (halves * weights).ravel()
    level = np.expm1(grading * u) / np.expm1(grading) if grading else u
    weights = weights * np.exp(grading * u)
    return np.stack([position_of(level), weights / (2 * weights.sum())])
