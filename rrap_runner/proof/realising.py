"""From a point of the relaxation, which is a little too good, to a design that meets a question's cap."""

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.compiled.objectives import Found, objectives
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.proof.question import Least, Question

_REACH, _POINTS, _ROUNDS = 0.5, 129, 4  # of the scan over ln(top - r)
_LAST_BITS = 1e-15  # of a reliability near 1
_NOTHING = 1e-5


def realised(tables: Tables, choice: Ints, r: Floats, question: Question) -> Found | None:
    """The design [subsystem, 1], with all its searched reliabilities moved together until the cap is just met."""
    at_edge = _scan(tables, choice, r, question, question.cap)
    if at_edge is None or not tables.searched.any():
        return at_edge
    # Where that costs nothing, it stays clear of the cap, and so meets it in whichever order its sums are taken.
    clearance = max(2 * TOLERANCE * question.cap, min(_LAST_BITS, question.cap / 1000))
    clear = _scan(tables, choice, r, question, question.cap - clearance)
    return clear if clear and question.figure_of(clear) <= question.figure_of(at_edge) * (1 + _NOTHING) else at_edge


def _scan(tables: Tables, choice: Ints, r: Floats, question: Question, cap: float) -> Found | None:
    """The better of two tries: a subsystem at the foot of its range has often been given up, and is best left there."""
    free = r > tables.r_low[choice]
    tries = [tables.searched[:, None], *[free] * int(0 < free.sum() < tables.searched.sum())]
    designs = (_moved(tables, choice, r, moving, question, cap) for moving in tries)
    return min(filter(None, designs), key=question.figure_of, default=None)


def _moved(tables: Tables, choice: Ints, r: Floats, moving: Mask, question: Question, cap: float) -> Found | None:
    top, low, high = tables.top()[choice], tables.r_low[choice], tables.r_high[choice]
    by_cost = question.least is Least.COST
    shifts = np.linspace(_REACH, -_REACH, _POINTS) * (1 if by_cost else -1) if moving.any() else np.zeros(1)
    for _ in range(_ROUNDS if moving.any() else 1):
        moved = np.clip(r - (top - r) * np.expm1(shifts * moving), low, high)
        cost, failure, _ = objectives(tables, np.broadcast_to(choice, moved.shape), moved)
        meets = (failure if by_cost else cost) <= cap
        if not meets.any():
            return None
        first = int(meets.argmax())
        shifts = np.linspace(shifts[max(0, first - 1)], shifts[first], _POINTS)
    return Found(choice, moved[:, [first]], cost[[first]], failure[[first]])
