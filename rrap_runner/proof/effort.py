"""How far a proof is to go, and the loop that drives its steps."""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

Value = TypeVar("Value")
Working: TypeAlias = Generator[int, None, Value]

Stop: TypeAlias = Callable[[], bool]
Progress: TypeAlias = Callable[[int, int, str], object]  # called with (done, total, unit)

DEFAULT_GAP = 0.001
_WORK_PER_REPORT = 50_000_000


class Effort(NamedTuple):
    persists: bool = False  # go on until the gap closes, instead of for a fixed amount of work
    gap: float = DEFAULT_GAP
    improves: bool = True  # designs that the proof finds replace those that they beat


def work_through(steps: Working[object], stop: Stop | None, report: Callable[[], object] | None) -> None:
    """Run the steps to their end, or until `stop()` is true. Call `report` now and then."""
    unreported = 0
    while not (stop and stop()) and (done := next(steps, None)) is not None:
        if report and (unreported := unreported + done) > _WORK_PER_REPORT:
            unreported = 0
            report()
    steps.close()


def gap_so_far(gap: float) -> str:
    """Word a gap for a line of progress. One past 100% is left out: it only says that some design has no bound yet."""
    return f", with a gap of {gap:.2%}" if gap < 1 else ""
