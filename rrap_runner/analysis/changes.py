"""What to change, to get from the units that are there to those of a design."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rrap_runner.model.columns import decision_columns
from rrap_runner.model.designs import Allocation
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.text import TIMES, chance, counted

KEEP, ADD, REPLACE, RETIRE, SET = "keep", "add", "replace", "retire", "set"


class Change(NamedTuple):
    """One step of a plan. `old` and `new` name parts, and are empty for a plain block.

    A searched unit goes by its reliability, as `r=0.93`. A step that sets a decision has its column and value, and no
    units.
    """

    subsystem: str
    action: str
    count: int  # type: ignore[assignment]  # of units, in all trains
    old: str | None  # None if units are only added
    new: str | None  # None if units are kept or retired

    def __str__(self) -> str:
        if self.action == SET:
            return f"{SET} {self.new}"
        kind = self.new if self.old is None else self.old
        units = f"{self.count} {TIMES} {kind}" if kind else counted(self.count, "unit")
        return f"{self.action} {units}" + (f" by {self.new}" if self.action == REPLACE else "")


def from_owned(design: Evaluation) -> tuple[Change, ...]:
    """Return the plan that leads from the owned units to a design. It is empty if nothing is owned."""
    subsystems = design.problem.system.equipment
    if not any(part.owned for each in subsystems for part in each.parts):
        return ()
    return tuple(
        change
        for subsystem, allocation in zip(subsystems, design.designs, strict=False)
        for change in _of_units(
            subsystem.name, Counter({part.name: part.owned for part in subsystem.parts}), _units(subsystem, allocation)
        )
    )


def between(before: Evaluation, after: Evaluation) -> Iterator[Change]:
    """Yield the steps that turn one design into another, without those that keep units."""
    for subsystem, old, new in zip(before.problem.system.equipment, before.designs, after.designs, strict=False):
        steps = _of_units(subsystem.name, _units(subsystem, old), _units(subsystem, new))
        yield from (each for each in steps if each.action != KEEP)
        for column, decision in decision_columns(subsystem).items() if new.counts[0] else ():
            was, is_now = (float(each.decided[decision.name][0]) for each in (old, new))
            if was != is_now and decision.is_reported(after.problem.shape):
                yield Change(subsystem.name, SET, 0, f"{column}={was:g}", f"{column}={is_now:g}")


def by_subsystem(changes: Sequence[Change]) -> dict[str, str]:
    """Return each subsystem's steps in words."""
    return {name: ", ".join(map(str, steps)) for name, steps in groupby(changes, lambda each: each.subsystem)}


def _units(subsystem: Subsystem, allocation: Allocation) -> Counter[str]:
    kinds = [part.name for part in subsystem.parts] or [f"r={chance(float(allocation.r[0]))}"]
    return Counter(dict(zip(kinds, allocation.installed[0].tolist(), strict=True)))


def _of_units(subsystem: str, before: Counter[str], after: Counter[str]) -> Iterator[Change]:
    """Yield the steps in one subsystem. A unit that goes is replaced for as long as another one comes."""
    going, coming = before - after, after - before
    yield from (Change(subsystem, KEEP, count, kind, None) for kind, count in (before & after).items())
    for old in going:
        for new in coming:
            if count := min(going[old], coming[new]):
                going[old], coming[new] = going[old] - count, coming[new] - count
                yield Change(subsystem, REPLACE, count, old, new)
    yield from (Change(subsystem, ADD, count, None, kind) for kind, count in (+coming).items())
    yield from (Change(subsystem, RETIRE, count, kind, None) for kind, count in (+going).items())
