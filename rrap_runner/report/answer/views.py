"""An answer as sentences and tables. The terminal and the report show the same ones."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from rrap_runner.analysis.sweep.goals import Budget, Goal, Target
from rrap_runner.analysis.sweep.study import Loss
from rrap_runner.report import proof_words
from rrap_runner.report.answer.answer import Answer
from rrap_runner.report.answer.subject import subject_of
from rrap_runner.report.outline import amount_of_money, choices, in_currency, measure_in
from rrap_runner.report.views import MAX_COUNTS, Table, evenly, table
from rrap_runner.report.words import TIMES, listed, money, number, printable, reliability_of

_OUT_OF_REACH = "out of reach"
_PREFIX = re.compile(r"^system\.(resources\.|subsystems\.)?")


def _change(ratio: float) -> str:
    """
    >>> _change(5.22), _change(1.004), _change(0.5), _change(1)
    ('+422%', '+0.4%', '-50%', '0%')
    """
    percent = 100 * (ratio - 1)
    return f"{percent:+,.{int(abs(percent) < 9.95)}f}%" if abs(percent) >= 0.05 else "0%"


def _times(ratio: float) -> str:
    return TIMES + (f"{ratio:.2f}" if 0.1 <= ratio < 10 else number(ratio, 3))


class AnswerViews:
    def __init__(self, answer: Answer) -> None:
        self.answer, self.study, self.key = answer, answer.study, printable(_PREFIX.sub("", answer.family.key))
        self.subject, self.system = subject_of(answer.family), answer.family.cases[0].system
        self.measure = measure_in(self.system)
        self.losses = "downtime" if self.measure.repairs else "failures"

    def goals(self, kind: type[Target | Budget]) -> list[Goal]:
        return [goal for goal in self.study.goals if isinstance(goal, kind)]

    def figures(self, goal: Goal) -> dict[int, float]:
        """By case, where it is within reach."""
        return {at: float(best[goal].row[goal.least]) for at, best in enumerate(self.study.best) if goal in best}

    def lead(self) -> str:
        """Of the user's own goal, or else the highest target; and of the budget at which most changes."""
        telling = sorted(self.goals(Budget), key=self._span)[-1:]
        told = {goal.name: goal for goal in (*self.goals(Target)[-1:], *telling, self.study.main)}
        return " ".join(sentence for goal in told.values() for sentence in self._of_goal(goal))

    def _span(self, goal: Goal) -> float:
        figures = self.figures(goal).values()
        return 1 - min(figures) / max(figures) if any(figures) else 0.0

    def _of_goal(self, goal: Goal) -> Iterator[str]:
        figures, numbers, per = self.figures(goal), self.subject.numbers, self.subject.per
        if not figures:
            yield f"{self._named(goal).capitalize()} is {_OUT_OF_REACH} at every {self.key}."
            return
        ordered = sorted(figures, key=numbers.__getitem__ if numbers else figures.__getitem__)
        first, last, values = ordered[0], ordered[-1], self.subject.values
        named = self._named(goal)
        start = (
            f"{named[0].upper()}{named[1:]} {'costs' if isinstance(goal, Target) else 'buys'} {self._said(goal, first)}"
        )
        if len(set(figures.values())) == 1:
            yield f"{start} at {f'every {self.key}' if len(figures) == len(values) else f'{self.key}={values[first]}'}."
            return
        ending = f" ({self._compared(goal, figures[last] / figures[first])})" if figures[first] else ""
        yield f"{start} at {self.key}={values[first]}, and {self._said(goal, last)} at {values[last]}{ending}."
        if per and (worth := self._worth(goal, first, last)):
            saving = (
                amount_of_money(self.system, worth) if isinstance(goal, Target) else f"{worth:.2%} of the {self.losses}"
            )
            yield f"On average, each further {per} saves {saving}."

    def _named(self, goal: Goal) -> str:
        if isinstance(goal, Target):
            return self.measure.words(" a reliability of ").lstrip() + number(goal.value, 15)
        return f"a budget of {number(goal.value, 15)} {self.system.get('currency', '')}".rstrip()

    def _said(self, goal: Goal, case: int) -> str:
        row: Any = self.study.best[case][goal].row
        return amount_of_money(self.system, row["cost"]) if isinstance(goal, Target) else reliability_of(row)

    def _compared(self, goal: Goal, ratio: float) -> str:
        return _change(ratio) if isinstance(goal, Target) else f"{number(ratio, 3)} times the {self.losses}"

    def _worth(self, goal: Goal, first: int, last: int) -> float | None:
        """Of one unit between two limits: the cost that it saves, or the share of the failures."""
        figures, limits = self.figures(goal), self.subject.numbers or []
        if first not in figures or not figures[first]:
            return None
        units = limits[last] - limits[first]
        if isinstance(goal, Target):
            return (figures[first] - figures[last]) / units + 0.0
        return 1 - float((figures[last] / figures[first]) ** (1 / units)) if figures[last] else None

    def tables(self, most: int) -> list[tuple[str, Table]]:
        """The cost of each target, and the reliability of each budget, each under its caption."""
        cases, per = evenly(len(self.study.best), most), self.subject.per
        beside = f"what one more {per} saves, since the row above" if per else "against the first row"
        of_losses = f"the share of the {self.losses} that one more {per} saves" if per else f"{self.losses} {beside}"
        captions: dict[type[Target | Budget], str] = {
            Target: f"{in_currency(self.system, 'Least cost')} for each {self.measure} (in brackets, {beside})",
            Budget: f"Highest {self.measure} within each budget (in brackets, {of_losses})",
        }
        return [
            (printable(caption), self._table(goals, cases))
            for kind, caption in captions.items()
            if (goals := self.goals(kind))
        ]

    def _table(self, goals: Sequence[Goal], cases: Sequence[int]) -> Table:
        """Each goal has two columns: its figure, and how that compares."""
        others = [cases[0], *cases[:-1]] if self.subject.per else [cases[0]] * len(cases)
        rows = [
            [self.subject.values[case], *(text for goal in goals for text in self._cells(goal, case, other))]
            for case, other in zip(cases, others, strict=True)
        ]
        header = [self.key, *(text for goal in goals for text in (number(goal.value, 15), ""))]
        return Table(header, [False, *(True, False) * len(goals)], rows, [])

    def _cells(self, goal: Goal, case: int, other: int) -> tuple[str, str]:
        figures, of_cost = self.figures(goal), isinstance(goal, Target)
        if case not in figures:
            return _OUT_OF_REACH, ""
        text = money(figures[case]) if of_cost else self._said(goal, case)
        if case == other or not figures.get(other):
            return text, ""
        if not self.subject.per:
            ratio = figures[case] / figures[other]
            return text, f"({_change(ratio) if of_cost else _times(ratio)})"
        worth = self._worth(goal, other, case)
        return text, "" if worth is None else f"({number(worth, 3) if of_cost else f'{worth:.2%}'})"

    def notes(self, most: int) -> str:
        """What the figures are, and how surely they are the best."""
        pairs = [(float(each.row[goal.least]), each.bound) for best in self.study.best for goal, each in best.items()]
        rooms = [proof_words.room(*each) for each in pairs]
        widest = max((each for each in rooms if each is not None), default=0.0)
        sureness = f"Proved: no cost or un{self.measure} here can be lowered by more than {proof_words.share(widest)}."
        if None in rooms or not rooms:
            sureness = "These are the best designs that were found, with no proof."
        elif not widest:
            sureness = "Each of these is proved optimal."
        levels = {case.credibility for case in self.answer.family.cases} - {None}
        held = f"a credibility of {levels.copy().pop():g}" if len(levels) == 1 else "the swept credibility"
        sentences = [f"Targets and budgets hold with {held}." * bool(levels), sureness, self.answer.note]
        sentences.append("answer.csv has every value." * (len(self.study.best) > most))
        return " ".join(filter(None, sentences))

    def regret(self, most: int) -> tuple[str, Table]:
        """What is lost by designing for one value, and meeting another."""
        cases, values, goal = evenly(len(self.study.best), most), self.subject.values, self.study.main
        corner, losses = "Designed for", self.study.losses
        rows = [
            {corner: values[made_for]} | {f"Meets {values[met]}": self._lost(losses[made_for, met]) for met in cases}
            for made_for in cases
            if (made_for, made_for) in losses
        ]
        caps = {"cost": "cost", "unreliability": self.losses}
        note = (
            f"A design that misses the {goal.name} shows its {caps[goal.capped]} against what the {goal.name} allows. "
            f"Any other shows its {caps[goal.least]} against the best design for that value."
        )
        return f"Designing for one {self.key} and meeting another, at {self._named(goal)}", table(rows, [corner], note)

    def _lost(self, loss: Loss) -> str:
        if not loss.fits:
            return "does not fit"
        if math.isnan(loss.ratio):
            return "out of range"
        if _change(loss.ratio) == "0%" and loss.is_met:
            return "no loss"
        if (self.study.main.least if loss.is_met else self.study.main.capped) == "cost":
            return f"{_change(loss.ratio)} cost"
        return f"{_times(loss.ratio)} {self.losses}" if math.isfinite(loss.ratio) else "can fail"

    def safest(self) -> str:
        if not (safest := self.study.safest):
            return f"No design that was found is allowed at every {self.key}." * bool(self.study.losses)
        rows: list[Any] = safest.rows
        named, worst = self._named(self.study.main), max(rows, key=lambda row: row["unreliability"])
        whose = f", the best at {self.key}={self.subject.values[safest.best_in[0]]}" if safest.best_in else ""
        names = (each["name"] for each in self.system["subsystems"])
        design = listed(
            [f"{name}: {text}" for name, text in zip(names, choices(self.system, worst), strict=True)], MAX_COUNTS, "; "
        )
        cost = amount_of_money(self.system, max(row["cost"] for row in rows))
        verdict = (
            f"It meets {named} at every value"
            if safest.is_met
            else f"It comes nearest to {named}, which no design that was found meets at every value"
        )
        return printable(
            f"The safest design{whose}{',' * bool(whose)} is {design}. {verdict}. At worst it costs {cost}, "
            f"and its expected {self.measure} is {reliability_of(worst)}."
        )
