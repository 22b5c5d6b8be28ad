"""How the figures of a target and of a budget are put."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from rrap_runner.report.outline import Json, amount_of_money, in_currency, measure_in
from rrap_runner.report.views import losses_in
from rrap_runner.report.words import TIMES, money, number, reliability_of


def change(ratio: float) -> str:
    """
    >>> change(5.22), change(1.004), change(0.5), change(1)
    ('+422%', '+0.4%', '-50%', '0%')
    """
    percent = 100 * (ratio - 1)
    return f"{percent:+,.{int(abs(percent) < 9.95)}f}%" if abs(percent) >= 0.05 else "0%"


def times(ratio: float) -> str:
    return TIMES + (f"{ratio:.2f}" if 0.1 <= ratio < 10 else number(ratio, 3))


class GoalWords(Protocol):
    """Each pair of texts is for a table, and for a sentence."""

    verb: ClassVar[str]

    def named(self, value: float) -> str: ...

    def caption(self, per: str) -> str:
        """`per` is the unit of a swept limit, or empty."""

    def figure(self, row: Json) -> tuple[str, str]: ...

    def compared(self, ratio: float) -> tuple[str, str]: ...

    def worth(self, before: float, after: float, units: float) -> tuple[str, str]:
        """What each of so many more units of a resource saves."""


@dataclass(frozen=True)
class TargetWords(GoalWords):
    verb: ClassVar = "costs"

    system: Json

    def named(self, value: float) -> str:
        return measure_in(self.system).words(" a reliability of ").lstrip() + number(value, 15)

    def caption(self, per: str) -> str:
        beside = f"what one more {per} saves, since the row above" if per else "against the first row"
        return f"{in_currency(self.system, 'Least cost')} for each {measure_in(self.system)} (in brackets, {beside})"

    def figure(self, row: Json) -> tuple[str, str]:
        return money(row["cost"]), amount_of_money(self.system, row["cost"])

    def compared(self, ratio: float) -> tuple[str, str]:
        return change(ratio), change(ratio)

    def worth(self, before: float, after: float, units: float) -> tuple[str, str]:
        saving = (before - after) / units + 0.0  # never -0
        return number(saving, 3), amount_of_money(self.system, saving)


@dataclass(frozen=True)
class BudgetWords(GoalWords):
    verb: ClassVar = "buys"

    system: Json

    def named(self, value: float) -> str:
        return f"a budget of {number(value, 15)} {self.system.get('currency', '')}".rstrip()

    def caption(self, per: str) -> str:
        losses = losses_in(self.system)
        beside = f"the share of the {losses} that one more {per} saves" if per else f"{losses} against the first row"
        return f"Highest {measure_in(self.system)} within each budget (in brackets, {beside})"

    def figure(self, row: Json) -> tuple[str, str]:
        return reliability_of(row), reliability_of(row)

    def compared(self, ratio: float) -> tuple[str, str]:
        size = f"{number(ratio, 3)} times the" if ratio >= 2 else change(ratio)
        return times(ratio), f"{size} {losses_in(self.system)}"

    def worth(self, before: float, after: float, units: float) -> tuple[str, str]:
        """Each takes the same share of what is left."""
        kept = min(before, after) / max(before, after)
        share = f"{1 - kept ** (1 / abs(units)):.2%}"
        return share, f"{share} of the {losses_in(self.system)}"
