"""Turn a position in a relaxation into a real design, whose searched reliabilities just meet a question's cap."""

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.proof.question import Least, Question

_REACH, _POINTS, _ROUNDS = 0.5, 129, 4  # of the scan over ln(top - r) in `_shift_to_cap`
_LAST_BITS = 1e-15  # of a reliability near 1
_NEGLIGIBLE = 1e-5  # the share by which a design may be worse for staying clear of the cap


def design_near(tables: Tables, choice: Ints, r: Floats, question: Question) -> EncodedDesigns | None:
    """Shift the searched reliabilities of a design [subsystem, 1] to just meet the cap.

    Return None if no shift does, or if the design breaks a limit.
    """
    if (tables.usage(choice) > tables.limits).any():
        return None
    at_edge = _best_shift(tables, choice, r, question, question.cap)
    if at_edge is None or not tables.searched.any():
        return at_edge
    # Where that costs nothing, it stays clear of the cap, and so meets it in whichever order its sums are taken.
    clearance = max(2 * TOLERANCE * question.cap, min(_LAST_BITS, question.cap / 1000))
    clear = _best_shift(tables, choice, r, question, question.cap - clearance)
    return clear if clear and question.figure_of(clear) <= question.figure_of(at_edge) * (1 + _NEGLIGIBLE) else at_edge


def _best_shift(tables: Tables, choice: Ints, r: Floats, question: Question, cap: float) -> EncodedDesigns | None:
    """Shift all subsystems, or only those above their least r, and return the better design.

    A subsystem at its least r is often not worth any money, and is best left there.
    """
    free = r > tables.r_low[choice]
    tries = [tables.searched[:, None]]
    if 0 < free.sum() < tables.searched.sum():
        tries.append(free)
    designs = (_shift_to_cap(tables, choice, r, moving, question, cap) for moving in tries)
    return min(filter(None, designs), key=question.figure_of, default=None)


def _shift_to_cap(
    tables: Tables, choice: Ints, r: Floats, moving: Mask, question: Question, cap: float
) -> EncodedDesigns | None:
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
    return EncodedDesigns(choice, moved[:, [first]], cost[[first]], failure[[first]])
