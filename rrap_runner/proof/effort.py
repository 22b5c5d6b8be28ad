"""How far a proof is to go."""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

Value = TypeVar("Value")
Working: TypeAlias = Generator[int, None, Value]

Stop: TypeAlias = Callable[[], bool]
Progress: TypeAlias = Callable[[int, int, str], object]  # so many of so many, and of what

DEFAULT_GAP = 0.001
_WORK_PER_TELLING = 50_000_000


class Effort(NamedTuple):
    persists: bool = False  # until the gap closes, or else for a fixed amount of work
    gap: float = DEFAULT_GAP
    improves: bool = True  # designs that the proof finds replace those that they beat


def work_through(steps: Working[object], stop: Stop | None, tell: Callable[[], object] | None) -> None:
    """To the end, or until `stop()`. `tell` is called now and then."""
    untold = 0
    while not (stop and stop()) and (done := next(steps, None)) is not None:
        if tell and (untold := untold + done) > _WORK_PER_TELLING:
            untold = 0
            tell()
    steps.close()


def so_far(gap: float) -> str:
    """For a line of progress. A gap past 100% only says that some design has no bound of its own yet."""
    return f", with a gap of {gap:.2%}" if gap < 1 else ""
